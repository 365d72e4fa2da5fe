//! The numbers that steer the bounds. They change how tight a bound is, and never whether it holds.

pub(super) struct Parameters {
    /// The balls of an ascent may hold this many nodes and arcs together, besides so many for each arc of the graph.
    pub stored: (usize, usize),
    /// The buffers of a finished ball with more nodes than this are freed at once.
    pub freed_ball: usize,
    /// A ball goes on growing until its cut is this multiple of the next smallest.
    pub cut_excess: f64,
    /// Even so, it grows until resuming it has cost at most this multiple of the growing.
    pub resume_overhead: usize,
    /// The most work in one turn, so that the clock is seen.
    pub turn_work: usize,
    /// So many growing sinks are checked for lying inside a ball.
    pub sinks_watched: usize,
    /// The first price of the limits together, as a share of a known tree's reward for each unit of them.
    pub first_limit_price: f64,
    /// The first price of rank, as a multiple of a known tree's cost for each unit of it.
    pub first_rank_price: f64,
    /// How much faster the prices of cost and load move against each other than together.
    pub tilt: f64,
    /// A step on the prices of resources, as a multiple of Polyak's and of the share of a new ascent.
    pub resource_step: f64,
    /// Until there is a tree, that step aims to raise the bound by this share.
    pub hoped_rise: f64,

    /// For a dense reward: the budget's first price, as a multiple of a known tree's reward for each unit of it.
    pub first_overlap_price: f64,
    /// The least share of a new ascent in a blend, and the step at which the share has fallen to a half.
    pub overlap_shares: (f64, f64),
    /// The price moves by this multiple of the share for each budget by which a tree is off, up to so many budgets.
    pub overlap_price_step: (f64, f64),
    /// The random part of an arc's weight in the size of a cut, and the part for an arc that recent trees all used.
    pub overlap_cut_weights: (f32, f32),
    /// In the relaxation's tree, a prize that the ascent left unspent counts so many times more. The bound rests on the
    /// nodes with such prizes, so the tree that shows how it would change must hold them.
    pub unspent_weight: f64,
    /// The bound is given up after so many steps that did not raise it by this share.
    pub overlap_patience: (u32, f64),
    /// Before any tree is seen, a term is fitted so many times to trees that hold this share of its nodes.
    pub first_fits: u32,
    pub first_share_held: f64,
    /// A row has up to so many tiers, of at least so many nodes.
    pub tiers: usize,
    pub least_tier: usize,
    /// The weight that the earlier trees keep when one more touches a term.
    pub fit_memory: f64,
    /// A subgradient step on a term's prizes, for a term that one tree has touched.
    pub table_step: f64,
    /// A reward without rows is cut into blocks of so many nodes, in so many ways, if at most so many nodes earn.
    pub block_size: usize,
    pub partitions: usize,
    pub most_clustered: usize,
    /// Two nodes are linked if one takes this share off the other's gain.
    pub least_overlap: f64,
    /// A link that one partition has cut counts so many times as much in the next.
    pub parted_weight: f64,

    pub multiflow: Multiflow,
    pub capacitated: Capacitated,
}

/// For the flow relaxation. Costs and potentials are in units of a typical arc.
pub(super) struct Multiflow {
    /// The balls of one ascent may have this many nodes together, besides so many for each node of the graph.
    pub traced: (usize, usize),
    /// The arcs from which the typical one is chosen.
    pub sampled_arcs: usize,
    /// A neighbourhood starts at this multiple of the sum of its ball, the sink's prepaid arcs, and a margin.
    pub breadth: f64,
    /// That margin is a share of the graph's nodes for each commodity, and so many more.
    pub margin: (f64, f64),
    /// After a round, a ball counts up to this multiple of the nodes in use, and so many more. Its last nodes pay little.
    pub ball_growth: (usize, usize),
    /// An arc counts as prepaid there if it costs at most this multiple of what is.
    pub nearly_prepaid: f64,
    /// Widening multiplies the breadth by the first number. It has paid if it closes the second's share of the gap.
    pub widening: (f64, f64),
    /// It ends once the mean node is in this share of the neighbourhoods, or they hold so many arcs together.
    pub widest: (f64, f64),
    /// Arcs times layers are kept under this, but there may always be so many layers.
    pub entries: usize,
    pub least_layers: usize,
    /// The method is given up if its first packing has more entries than this, or leaves out too much.
    pub first_entries: usize,
    pub least_fitted: f64,

    /// The flows' first step is the first number over a typical sink's potential to the second's power.
    pub first_step: (f64, f64),
    /// The least and the largest step, and the least and the largest factor from one round's to the next.
    pub steps: (f64, f64),
    pub step_factors: (f64, f64),
    /// The largest where rows have shares. Those move with the potentials, and do not show in the errors.
    pub step_with_rows: f32,
    /// The step settles where the primal error is this multiple of the dual one, which alone weakens the bound.
    pub balance: f64,
    /// The weight of an epoch in the means of those errors.
    pub error_weight: f64,
    /// An arc's step is scaled by this share of its cost and the rest of a unit, up to so many units.
    pub arc_size: (f32, f32),
    /// Each step goes this multiple of the way. It must be under 2.
    pub relaxation: f32,
    /// A capacity resists change as so many flows do.
    pub inertia: f32,
    /// The most by which one step moves the prizes' rate, as a share of it, and a row's share.
    pub price_steps: (f32, f32),
    /// How far the potentials that are at their prizes resist that.
    pub prize_resistance: f32,
    /// An arc with less of its size left unpaid than this share becomes active, and stays so for so many epochs.
    pub active_slack: f32,
    pub active_epochs: u8,
    /// A smaller flow or potential counts as none.
    pub least_flow: f32,
    /// The steps in the first epoch of a round, and the most in any.
    pub epoch: (usize, usize),
    /// The potentials are averaged from this share of a round on, at one step in so many.
    pub averaged_from: f64,
    pub averaging_period: usize,
    /// A round ends when the time left is under this multiple of what an epoch and the ending last took.
    pub time_kept: f64,
    /// The first ending is expected to take this multiple of the first ascent.
    pub first_ending: f64,
    /// On more arcs than this, the method is given up unless there is time for so many such endings.
    pub affordable: (usize, f64),
    /// Under a budget it is given up on more arcs than this, where the blends find the budget's price sooner.
    pub most_budgeted_arcs: usize,
    /// It is also given up on more arcs than this, where it would take 2 GB.
    pub most_arcs: usize,
    /// The least and the most rounds before a root is split. Between them, the outlook must close this share of the gap.
    pub rounds: (u32, u32),
    pub hope: f64,
    /// Nor may the bound have closed less than this share of the gap in so many rounds.
    pub patience: (f64, u32),
}

/// For the bound on flows under capacities.
pub(super) struct Capacitated {
    /// Its cuts are priced in a square matrix, so it is not for more nodes than this.
    pub most_nodes: usize,
    /// Q-arbs are used if a full branch has at most so many nodes of mean demand, and one takes at most so many steps.
    pub most_nodes_in_a_branch: f64,
    pub most_q_arb_work: f64,
    /// The first step, as a share of Polyak's, and its factors after a step that gains and after `patience` that do not.
    pub first_step: f64,
    pub step_factors: (f64, f64),
    pub patience: usize,
    /// The least and the most weight of a relaxed tree in the running means.
    pub weights: (f64, f64),
    /// The least rise that a step aims at, as a share of the most, and the least squared norm of its direction.
    pub floors: (f64, f64),
    /// The most cuts for each node, and the arcs by which the mean tree must break a new one.
    pub cuts_per_node: usize,
    pub least_violation: f64,
    /// A cut without a price goes once it has this much slack.
    pub least_slack: f64,
    /// The steps between two searches for cuts, and the sets that each grows.
    pub separation: (usize, usize),
}

pub(super) const PARAMETERS: Parameters = Parameters {
    stored: (20_000_000, 8),
    freed_ball: 500,
    cut_excess: 1.05,
    resume_overhead: 8,
    turn_work: 1_000_000,
    sinks_watched: 100,
    first_limit_price: 0.6,
    first_rank_price: 2.0,
    tilt: 2.0,
    resource_step: 2.0,
    hoped_rise: 0.3,
    first_overlap_price: 1.3,
    overlap_shares: (0.02, 10.0),
    overlap_price_step: (0.15, 2.0),
    overlap_cut_weights: (0.3, 200.0),
    unspent_weight: 20.0,
    overlap_patience: (40, 0.003),
    first_fits: 6,
    first_share_held: 0.15,
    tiers: 3,
    least_tier: 2,
    fit_memory: 0.95,
    table_step: 0.5,
    block_size: 12,
    partitions: 2,
    most_clustered: 5000,
    least_overlap: 1e-3,
    parted_weight: 3.0,
    multiflow: Multiflow {
        traced: (2_000_000, 12),
        sampled_arcs: 5000,
        breadth: 1.6,
        margin: (0.6, 2.0),
        ball_growth: (2, 10),
        nearly_prepaid: 1.25,
        widening: (2.0, 0.1),
        widest: (0.7, 4e6),
        entries: 4_000_000,
        least_layers: 3,
        first_entries: 1_500_000,
        least_fitted: 0.8,
        first_step: (2.0, 1.3),
        steps: (1e-3, 1.5),
        step_with_rows: 0.4,
        step_factors: (0.6, 2.0),
        balance: 2.5,
        error_weight: 0.25,
        arc_size: (0.3, 6.0),
        relaxation: 1.8,
        inertia: 0.8,
        price_steps: (0.2, 0.05),
        prize_resistance: 1.2,
        active_slack: 0.15,
        active_epochs: 2,
        least_flow: 1e-5,
        epoch: (10, 40),
        averaged_from: 0.8,
        averaging_period: 3,
        time_kept: 1.2,
        first_ending: 2.0,
        affordable: (300_000, 8.0),
        most_budgeted_arcs: 80_000,
        most_arcs: 10_000_000,
        rounds: (2, 20),
        hope: 0.45,
        patience: (0.1, 3),
    },
    capacitated: Capacitated {
        most_nodes: 700,
        most_nodes_in_a_branch: 32.0,
        most_q_arb_work: 2e6,
        first_step: 0.2,
        step_factors: (1.1, 0.8),
        patience: 6,
        weights: (0.02, 0.1),
        floors: (0.01, 0.1),
        cuts_per_node: 8,
        least_violation: 0.02,
        least_slack: 0.01,
        separation: (5, 40),
    },
};
