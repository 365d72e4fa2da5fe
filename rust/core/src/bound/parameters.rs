//! The numbers that steer the bounds. They change how tight a bound is, and never whether it holds.

pub(super) struct Parameters {
    /// The balls of an ascent may hold this many nodes and arcs together, besides so many for each arc of the graph.
    pub stored: (usize, usize),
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

    pub capacitated: Capacitated,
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
