//! The numbers that steer the local search. None of them can make a tree invalid or a bound wrong.

pub(super) struct Parameters {
    /// Rounds double in length this many times, so that a short solve still finishes some.
    pub doubling_rounds: u32,
    /// After that, a round tries between these numbers of moves for each key node, evenly on a log scale.
    pub sweeps: (f64, f64),
    /// The same for the descent from a tree that the reduced costs suggest.
    pub guided_sweeps: f64,
    /// Every so many rounds start from the incumbent; the others start from a new tree.
    pub incumbent_period: u32,
    /// The share of moves that go uphill at first, from the incumbent and from a new tree.
    pub incumbent_heat: f64,
    pub new_tree_heat: f64,
    /// A round's heat is the above times up to e to this power, or divided by it.
    pub heat_spread: f64,
    /// A new Steiner tree is grown greedily so many times out of so many, and once more for every two terminals.
    /// Otherwise its terminals are joined in random order.
    pub greedy_starts: (usize, usize),
    /// A step does at least this much work for each node of the tree, as reporting a tree costs that much too.
    pub work_per_member: u64,

    /// The share of the first heat that is left at the end of a round.
    pub final_heat: f64,
    /// From this share of a round on, no move goes uphill. A round also fits itself into this share of the time left.
    pub descent_from: f64,
    /// The first temperature, as a share of a cheap arc's cost.
    pub first_temperature: f64,
    /// The highest temperature, as a share of the mean key path's cost; and the same where prizes count against
    /// cost, since a tree that barely pays melts sooner.
    pub max_temperature: (f64, f64),
    /// The highest rate at which a round adapts; a long round adapts more slowly.
    pub max_rate: f64,
    /// The multiples of that rate at which the temperature, and the prices of the limits, follow what they see.
    pub temperature_rate: f64,
    pub price_rate: f64,

    /// A limit's first price, as a share of the reward for each unit used.
    pub first_price: f64,
    /// The least price as a share of the first, and the highest as a multiple of the least.
    pub price_range: (f64, f64),
    /// Under a limit, the price falls by at most this share.
    pub max_discount: f64,
    /// How sharply the price rises over a limit: at the start of a round, and how much more by its end.
    pub stiffness: (f64, f64),
    /// The price of excess over the resources where none is to be had, as a multiple of all costs and prizes together.
    pub prohibitive: f64,
    /// The share of warm rounds in which that price starts at so many mean key paths, and follows the tree.
    pub soft_rounds: (f64, f64),
    /// How fast it rises while the tree is over a limit, and falls while it is not, as multiples of the other prices' rate.
    pub excess_rates: (f64, f64),

    /// The numbers of nodes that a move may take apart.
    pub sizes: &'static [usize],
    /// The numbers of tree nodes for whose freed arcs a path may get credit.
    pub credits: &'static [u32],
    /// The most by which a move's costs are disturbed, as a share.
    pub noises: &'static [f64],
    /// Moves between two updates of the odds of moves, sizes, credits and noises.
    pub review_period: u32,
    /// The work and the wins that a choice is assumed to have had.
    pub prior: (f64, f64),
    /// The share of work that a choice gets with no wins, relative to the extra share of one with average wins.
    pub exploration: f64,
    /// The share of its record that a choice keeps at each update.
    pub memory: f64,

    pub flows: Crowded,
    pub columns: Columns,
    pub weighting: Weighting,

    /// At a node with more children than this, only so many are cut or looked at.
    pub children_cut: usize,
    /// One time in so many, a ruin takes out a whole branch point in place of one path.
    pub isolation_odds: u8,
    /// A new branch point is at most so many arcs from the tree.
    pub branch_point_steps: usize,
    /// A dropped subtree has at most this many nodes, times the square of the move's size.
    pub dropped_nodes: usize,
    /// The random nodes that are tried for one that would add to the reward.
    pub outsider_tries: usize,
    /// A node is added if its path costs up to the first multiple of its worth, plus a random part of the second.
    pub eagerness: (f64, f64),
    /// How many optional nodes are compared for each one that a cover needs.
    pub cover_rivals: usize,
    /// Substitutes are listed if the mean node has under this share of the others for its own.
    pub substitute_share: f64,
    /// The share of a freed arc's cost that a path is credited. It is under 1, so that no cycle is free.
    pub refund: f64,

    /// For a dense reward: the share of the budget that counts as each path's overhead in the first tree, and at most
    /// in a later one.
    pub first_overhead: f64,
    pub largest_overhead: f64,
    /// The share of rounds that start from a new tree, at first; it falls to none by the time limit.
    pub new_start_share: f64,
    /// The most of the time that growing those trees may take.
    pub growing_share: f64,
    /// The share of those trees that keep a part of the incumbent.
    pub partial_start_share: f64,
    /// The trees that are kept for more rounds, and the share by which one that has had one round may yet improve.
    pub pool_size: usize,
    pub hoped_gain: f64,
    /// A new tree's sweeps, the power of its rounds by which they grow, and the share of moves that go uphill.
    pub dense_sweeps: f64,
    pub sweep_growth: f64,
    pub dense_heat: f64,
    /// A path is drawn to a node that it passes by up to this share of the node's worth.
    pub passing_price: f64,
    /// The most of the budget that a new tree spends on the way to a random node.
    pub longest_start: f64,
    /// A tree is grown by searches over so many nodes, and two for each of its own. One in so many has no limit.
    pub near_visits: usize,
    pub far_search_odds: u8,
    /// After each of those, searches over so many nodes add the paths that have this share of the best one's density.
    pub local_visits: usize,
    pub nearly_as_dense: f64,
    /// A move looks at so many nodes for a branch, and drops so many for one, each times the square of its size.
    pub branch_visits: usize,
    pub regrown_nodes: usize,
    /// A rerouted stretch has up to so many nodes for each unit of size.
    pub rerouted_nodes: usize,
    /// Its new path may be dearer by this multiple of the old one, and its costs get up to so much more noise.
    pub longest_detour: f64,
    pub reroute_noise: f64,
    /// What a node adds takes at most this share off the arc into it.
    pub largest_discount: f64,
    /// For a slow one: the most calls for one path of a first tree, and the gains refreshed between two choices of path.
    pub calls_per_path: usize,
    pub refreshed_at_once: usize,
    /// The share of the moves that refresh gains before they choose a branch.
    pub refresh_share: f64,
    /// A search over at least so many nodes has all their gains refreshed, if one call can do that.
    pub least_batch: usize,
    /// A move is screened as if what it removes cost a random share of its estimate, raised to this power.
    pub hopefulness: f64,
    /// A call for many gains counts as so many calls for a value.
    pub batch_calls: usize,
    /// A node that was never asked about is taken to add at least this share of the mean, and one
    /// correction leaves at least this share of an estimate.
    pub least_guess: f64,

    /// The length of a neighbour list, the arcs followed from each node to fill it, and the nodes visited at most.
    pub neighbours: usize,
    pub neighbour_arcs: usize,
    pub neighbour_visits: usize,
    /// In a first tree, a required node counts as this many of the richest optional one.
    pub required_priority: f64,
    /// Under deadlines a unit of length costs at least this share of what it typically does, so that of two paths that
    /// cost the same the earlier is taken, and leaves time for more.
    pub earliness: f64,
    /// Prizes are crowded if more than one node in so many has one.
    pub crowded: usize,
    /// The knapsack on a tree keeps about so many states in all, and at least so many for each key path.
    pub knapsack_states: (usize, usize),
    /// The depth of the recursion as a repair step, the nodes that it is given, and the bytes for its memo.
    pub repair_depth: usize,
    pub repair_nodes: usize,
    pub repair_memory: usize,
}

/// Where there are flows, and most nodes have a demand.
pub(super) struct Crowded {
    /// A warm round has so many times the sweeps.
    pub sweep_factor: f64,
    /// Its first temperature, in mean key paths for a unit of heat, and the share of that at its end.
    pub temperature: (f64, f64),
    /// The price of a unit of excess, in mean key paths. The best tree's count, up to so many times this tree's.
    pub excess_price: f64,
    pub most_underrating: f64,
    /// How fast the weight of an overload rises while it lasts, and falls back after.
    pub weight_rates: (f64, f64),
    /// The exchanges of arcs that one move may price, and the rise, in temperatures, past which none is drawn for.
    pub exchange_trials: usize,
    pub hopeless_rise: f64,
    /// The share of a new penalty that ejections are hoped to leave. The most of them, and the trials for each.
    pub hoped_penalty: f64,
    pub ejections: (usize, usize),
    /// One new arc in so many is from the root. The others' ranks by cost have about this median.
    pub root_odds: u8,
    pub arc_rank: f32,
    /// The share of exchanges that surely turn no path around.
    pub plain_share: f32,
    /// One round in so many starts from a new tree, and the others from a dive.
    pub new_tree_period: u32,
    /// The highest power of the rounds so far that gives the sweeps, and the heat.
    pub from_a_new_tree: (f64, f64),
    /// The sweeps and the heat.
    pub after_a_dive: (f64, f64),
    /// The heat varies by a factor of up to the exponential of this.
    pub heat_spread: f64,
}

/// For row weighting.
pub(super) struct Weighting {
    /// It uses the edges that cost at most this multiple of the cheapest.
    pub spread: f64,
    /// It is for graphs in which at least this share of the edges are such, and join a terminal to another node.
    pub least_share: f64,
    /// A dropped node rests for so many steps.
    pub tenure: u64,
}

/// For set partitioning. Costs are in units of what the best tree pays for each node.
pub(super) struct Columns {
    /// Its arcs are looked up in a square matrix, so it is not for more nodes than this.
    pub most_nodes: usize,
    /// The passes of column generation before the first dive, and before each other.
    pub passes: (usize, usize),
    /// The steps of the volume algorithm in such a pass, and in one within the dive.
    pub steps: (usize, usize),
    /// The share from which a subtree is in use, and that from which a dive takes it at once.
    pub shares: (f64, f64),
    /// The most by which a dive disturbs the shares.
    pub noise: f64,
    /// For each node, the subtrees in the relaxation, and those that the pool keeps.
    pub per_node: (usize, usize),
    /// A subtree may gain any of so many cheapest heads of each of its nodes.
    pub near: usize,
    /// The reduced cost under which a new subtree is pooled, and the estimate under which one is built.
    pub reduced_costs: (f64, f64),
    /// The cost of a required node that no subtree holds.
    pub missing_node: f64,
    /// The weight of the last answer in the running means.
    pub weight: f64,
    /// The most that a price moves in a pass.
    pub reach: f64,
    /// The most and the least step at the start of a pass, and the factors after one that gains and one that does not.
    pub strides: (f64, f64),
    pub stride_factors: (f64, f64),
}

pub(super) const PARAMETERS: Parameters = Parameters {
    doubling_rounds: 9,
    sweeps: (40.0, 1600.0),
    guided_sweeps: 3.0,
    incumbent_period: 3,
    incumbent_heat: 0.08,
    new_tree_heat: 0.15,
    heat_spread: 1.2,
    greedy_starts: (80, 200),
    work_per_member: 100,
    final_heat: 0.1,
    descent_from: 0.93,
    first_temperature: 0.1,
    max_temperature: (0.25, 0.11),
    max_rate: 0.05,
    temperature_rate: 8.0,
    price_rate: 0.06,
    first_price: 0.5,
    price_range: (1e-3, 1e6),
    max_discount: 0.7,
    stiffness: (0.06, 0.3),
    prohibitive: 2.0,
    soft_rounds: (0.5, 3.0),
    excess_rates: (8.0, 4.0),
    sizes: &[1, 2, 3, 5, 10],
    credits: &[0, 3, 15, 80, 600],
    noises: &[1e-4, 0.4],
    review_period: 256,
    prior: (100.0, 0.1),
    exploration: 1.5,
    memory: 0.98,
    flows: Crowded {
        sweep_factor: 40.0,
        temperature: (2.5, 0.11),
        excess_price: 2.3,
        most_underrating: 4.0,
        weight_rates: (0.014, 0.001),
        exchange_trials: 40,
        hopeless_rise: 12.0,
        hoped_penalty: 0.13,
        ejections: (3, 20),
        root_odds: 5,
        arc_rank: 1.5,
        plain_share: 0.37,
        new_tree_period: 4,
        from_a_new_tree: (0.8, 0.13),
        after_a_dive: (0.35, 0.04),
        heat_spread: 0.3,
    },
    columns: Columns {
        most_nodes: 2048,
        passes: (20, 3),
        steps: (80, 50),
        shares: (0.03, 0.75),
        noise: 0.2,
        per_node: (8, 60),
        near: 10,
        reduced_costs: (0.3, 0.8),
        missing_node: 12.0,
        weight: 0.05,
        reach: 0.5,
        strides: (0.05, 0.03),
        stride_factors: (1.1, 0.95),
    },
    weighting: Weighting { spread: 1.25, least_share: 0.75, tenure: 2 },
    children_cut: 24,
    isolation_odds: 4,
    branch_point_steps: 4,
    dropped_nodes: 16,
    outsider_tries: 20,
    eagerness: (0.8, 1.5),
    cover_rivals: 6,
    substitute_share: 0.25,
    refund: 0.9999,
    first_overhead: 0.0,
    largest_overhead: 0.005,
    new_start_share: 0.9,
    partial_start_share: 0.8,
    growing_share: 0.6,
    pool_size: 6,
    hoped_gain: 0.05,
    dense_sweeps: 1.5,
    sweep_growth: 1.0,
    dense_heat: 0.03,
    passing_price: 0.7,
    local_visits: 40,
    nearly_as_dense: 0.88,
    longest_start: 0.6,
    near_visits: 2500,
    far_search_odds: 8,
    branch_visits: 10,
    regrown_nodes: 2,
    rerouted_nodes: 4,
    longest_detour: 1.0,
    reroute_noise: 3.0,
    largest_discount: 0.9,
    calls_per_path: 60,
    refreshed_at_once: 3,
    refresh_share: 0.2,
    least_batch: 1000,
    hopefulness: 0.6,
    batch_calls: 8,
    least_guess: 0.2,
    neighbours: 12,
    neighbour_arcs: 12,
    neighbour_visits: 4000,
    required_priority: 1e6,
    earliness: 0.02,
    crowded: 2,
    knapsack_states: (200_000, 50),
    repair_depth: 3,
    repair_nodes: 40,
    repair_memory: 1 << 24,
};
