//! The numbers that share out a solve's time and threads. Work is in the meter's units, of about one arc scanned.

pub(super) struct Parameters {
    /// The work, for each arc, of the descent that comes before the reductions. They take a few times as long, and
    /// until they end no other tree is found.
    pub first_descent: u64,
    /// Between these numbers of arcs, a second thread searches during the reductions. Past them it takes too much memory.
    pub searched_unreduced: (usize, usize),
    /// A prize of more than this multiple of the best loss costs that loss too much of its precision.
    pub huge_prize: f64,
    /// The work between two looks at the incumbent, a few milliseconds.
    pub slice: u64,
    /// The first slice, so that an easy problem ends soon. Each next one adds the work so far over `slice_growth`.
    pub first_slice: u64,
    pub slice_growth: u64,
    /// Without a time limit, search and proof each get this much work for each arc, within these limits.
    pub work_per_arc: f64,
    pub work: (f64, f64),
    /// The share of the time left that one node may take from a lone worker's search.
    pub longest_turn: f64,
    /// Each worker holds about 200 bytes a node, so there are only so many that this is their nodes together.
    pub nodes_in_all: usize,

    /// A solve is young until the proof has had so much work for each arc, or the time left is no longer this multiple
    /// of the time gone. Many cases are proven in the time that a search would need to warm up.
    pub young: (u64, f64),
    /// A search has stalled after so many rounds, once it has had this multiple of the work that found the incumbent.
    pub stalled: (u32, u64),
    /// The share of a lone worker's work that goes to the proof: while young, later, and once the search has stalled.
    pub lone_proof_shares: (f64, f64, f64),
    /// The same for a searching worker beside others, once it has stalled.
    pub stalled_proof_share: f64,
    /// The same for a lone worker on a dense reward, where no proof is near.
    pub dense_proof_share: f64,

    /// The blends in the dual solution that prunes the recursion.
    pub pruning_blends: usize,

    /// The share of a search's work that goes to row weighting, where that applies.
    pub weighting_share: f64,

    /// The trees in the elite pool, and the most of them in one union.
    pub elite_trees: usize,
    pub elite_parents: usize,
    /// A recombination gets the work of its round over this.
    pub recombination_divisor: u64,
    /// So many of a node's cheapest arcs are searched for the reverse of an arc.
    pub reverse_arcs: usize,

    pub windows: Windows,
}

/// For solving windows of the best tree.
pub(super) struct Windows {
    /// It is for graphs with more arcs than this. A window has at most the graph's arcs over the divisor.
    pub least_arcs: usize,
    pub least_divisor: usize,
    /// Their share of a search's work: while they pay, and once they have covered the graph so many times in vain.
    pub shares: (f64, f64),
    pub patience: f64,
    /// A window's centre is the one of so many nodes that has waited longest.
    pub draws: usize,
    /// The work for each arc of a window.
    pub work_per_arc: u64,
    /// The wanted nodes in the first window, and the fewest in any.
    pub sizes: (f64, f64),
    /// The size changes by these after a window that was optimal, one that was improved, and one that stayed open.
    pub size_factors: [f64; 3],
}

pub(super) const PARAMETERS: Parameters = Parameters {
    first_descent: 6,
    searched_unreduced: (100_000, 3_000_000),
    huge_prize: 100.0,
    slice: 400_000,
    first_slice: 20_000,
    slice_growth: 4,
    work_per_arc: 10_000.0,
    work: (8e6, 1.5e8),
    longest_turn: 0.5,
    nodes_in_all: 40_000_000,
    young: (400, 2.0),
    stalled: (7, 4),
    lone_proof_shares: (0.85, 0.5, 0.8),
    stalled_proof_share: 0.7,
    dense_proof_share: 0.3,
    pruning_blends: 150,
    weighting_share: 0.6,
    elite_trees: 10,
    elite_parents: 4,
    recombination_divisor: 4,
    reverse_arcs: 16,
    windows: Windows {
        least_arcs: 20_000,
        least_divisor: 4,
        shares: (0.45, 0.1),
        patience: 2.0,
        draws: 6,
        work_per_arc: 1000,
        sizes: (6.0, 2.0),
        size_factors: [1.04, 0.98, 0.9],
    },
};
