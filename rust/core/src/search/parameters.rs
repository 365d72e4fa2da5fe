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
    /// The highest temperature, as a share of the mean key path's cost.
    pub max_temperature: f64,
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
    /// The share of a freed arc's cost that a path is credited. It is under 1, so that no cycle is free.
    pub refund: f64,

    /// The length of a neighbour list, the arcs followed from each node to fill it, and the nodes visited at most.
    pub neighbours: usize,
    pub neighbour_arcs: usize,
    pub neighbour_visits: usize,
    /// In a first tree, a required node counts as this many of the richest optional one.
    pub required_priority: f64,
    /// The knapsack on a tree keeps about so many states in all, and at least so many for each key path.
    pub knapsack_states: (usize, usize),
    /// The depth of the recursion as a repair step, the nodes that it is given, and the bytes for its memo.
    pub repair_depth: usize,
    pub repair_nodes: usize,
    pub repair_memory: usize,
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
    max_temperature: 0.25,
    max_rate: 0.05,
    temperature_rate: 8.0,
    price_rate: 0.06,
    first_price: 0.5,
    price_range: (1e-3, 1e6),
    max_discount: 0.7,
    stiffness: (0.06, 0.3),
    sizes: &[1, 2, 3, 5, 10],
    credits: &[0, 3, 15, 80, 600],
    noises: &[1e-4, 0.4],
    review_period: 256,
    prior: (100.0, 0.1),
    exploration: 1.5,
    memory: 0.98,
    children_cut: 24,
    isolation_odds: 4,
    branch_point_steps: 4,
    dropped_nodes: 16,
    outsider_tries: 20,
    eagerness: (0.8, 1.5),
    cover_rivals: 6,
    refund: 0.9999,
    neighbours: 12,
    neighbour_arcs: 12,
    neighbour_visits: 4000,
    required_priority: 1e6,
    knapsack_states: (200_000, 50),
    repair_depth: 3,
    repair_nodes: 40,
    repair_memory: 1 << 24,
};
