//! The numbers that steer the exact methods. They change how soon a proof ends, and never what it proves.

use super::bounding::Effort;

pub(super) struct Parameters {
    pub root_effort: Effort,
    pub branch_effort: Effort,
    /// At the root, while a visit leaves under `fast_shrinking` of the arcs: shrinking it again is then cheaper.
    pub shrinking_effort: Effort,
    pub fast_shrinking: f64,
    /// The least and the largest share of a new ascent in a blend, and the first one below a decision.
    pub shares: (f64, f64),
    pub branch_share: f64,
    /// A blend that fails to raise the bound shrinks the share by this factor.
    pub share_decay: f64,
    /// A subgradient step on the prices, as a multiple of the share.
    pub price_step: f64,
    /// The first step on a budget's price, for each unit by which the logarithm of the reward is off.
    pub first_price_step: f64,
    /// In the size of a cut, an arc that recent trees all used counts as so many more. An optimal dual solution pays
    /// only for cuts that an optimal tree crosses once, so those go first.
    pub used_cut_weight: f32,
    /// A random addition to each arc's weight, so that ascents differ.
    pub cut_weight_noise: f32,
    /// The weight of the latest tree in an arc's usage.
    pub recency: f32,

    /// At the root, each round of the flow relaxation has so many times the steps of the last, for so many rounds.
    pub round_growth: (f64, u32),
    /// Under a limit on the load, that relaxation starts once the blends' share has fallen to this.
    pub load_priced_share: f64,
    /// Under deadlines it has at most so many rounds.
    pub timed_rounds: u32,
    /// Below a branch whose gap is over this share, the blends take over: a decision there moves the dual solution farther
    /// than a round of gradient steps can follow.
    pub widest_flow_gap: f64,
    /// From this round on, each ends with a blend of this share.
    pub finishing: (u32, f64),
    /// The arcs that it uses by more than this are its support.
    pub least_support: f32,
    /// Under deadlines, a branch suggests the arcs of its recent trees each time that the work has grown by this factor.
    /// They are searched for that growth over the second number.
    pub branch_supports: (f64, u64),
    /// A tree grown by it, or on a large graph, has the visit's work over this for a descent.
    /// An arc in full use costs this share there.
    pub guided_by_flows: (u64, f64),

    /// The root is split only once the share is under this, and a visit closes less than `root_progress` of the gap.
    pub root_share: f64,
    pub root_progress: f64,
    /// Reduced costs must decide more than the first share of the arcs for a node to be rebuilt, and more than the
    /// second for it to be visited again in place of being split.
    pub eliminated_shares: (f64, f64),
    /// A graph with more arcs than this is large, and there they are not tried while the gap is over so many mean key paths.
    pub large: usize,
    pub widest_gap: f64,
    /// For the bound on flows: the least step with which a branch starts, and the share that a unit of step counts as.
    pub capacity_step: (f64, f64),
    /// In choosing where to split: what a node's or arc's usage adds to the doubt about it, and what any has.
    pub doubt: (f64, f64),
    /// The share of the work below the root that goes to looking for trees.
    pub search_share: f64,
    /// Under a budget, the best of so many relaxed trees gets a descent of so many sweeps, or the work of so many visits.
    pub relaxed_trees: (usize, f64, u64),
    /// The weights of an arc's reduced cost and of its cost, where a tree is grown by them.
    pub guided_weights: (f64, f64),
    /// The share of the work that goes to plunges, and the share of the gap by which their bounds may exceed the best.
    pub plunges: (f64, f64),
    /// Past this many bytes of open nodes the newest goes next, so that the queue stops growing.
    pub queue_bytes: usize,

    /// Restarts pay on graphs with under so many arcs to a node, as planar ones have, and to a terminal.
    pub restart_arcs_per_node: f64,
    pub restart_arcs_per_terminal: usize,
    /// With no more terminals than this, the subset program is faster.
    pub restart_terminals: usize,
    /// The pairs of forests that a join of regions may try: at first, at most, and the factor between steps.
    pub region_pairs: (usize, usize, usize),
    /// They grow if more than the first share of the nodes stays, though the regions took in the second.
    pub regions_stalled: (f64, f64),
    /// A restart's result is used if less than this share of the nodes stays.
    pub restart_kept: f64,
    /// A restart discards the flow relaxation, so each but the first waits until that has had so many rounds.
    pub restart_rounds: u32,
    /// After a restart that failed, the next waits until this share of the gap is left.
    pub restart_gap: f64,

    /// The subset program's work in one step.
    pub subset_slice: u64,
    /// The most terminals times nodes, and the most labels; about 500 MB together.
    pub subset_table: usize,
    pub subset_labels: usize,
    /// Its dual solution gets a visit's blends once for so much of the squared number of terminals, up to so many
    /// times. With at most so many terminals, one ascent does.
    pub subset_blends: (usize, usize, usize),
    /// The least and the most work that branching gets for each unit of the program's.
    pub subset_lag: (f64, f64),
    /// A sink with at most so many parents is measured from each of them.
    pub sink_parents: usize,
}

pub(super) const PARAMETERS: Parameters = Parameters {
    root_effort: Effort::blends(6),
    branch_effort: Effort { least_progress: 0.06, capacity_steps: 50, ..Effort::blends(12) },
    shrinking_effort: Effort::blends(2),
    fast_shrinking: 0.75,
    shares: (0.01, 0.5),
    branch_share: 0.4,
    share_decay: 0.93,
    price_step: 0.3,
    first_price_step: 0.7,
    used_cut_weight: 50.0,
    cut_weight_noise: 0.3,
    recency: 0.1,
    round_growth: (1.17, 11),
    load_priced_share: 0.2,
    timed_rounds: 3,
    widest_flow_gap: 0.04,
    finishing: (2, 0.12),
    least_support: 0.05,
    branch_supports: (1.15, 3),
    guided_by_flows: (6, 0.02),
    root_share: 0.04,
    root_progress: 0.02,
    eliminated_shares: (0.02, 0.3),
    large: 300_000,
    widest_gap: 30.0,
    capacity_step: (0.1, 4.0),
    doubt: (0.1, 1e-3),
    search_share: 0.15,
    relaxed_trees: (10, 10.0, 2),
    guided_weights: (3.6, 0.36),
    plunges: (0.5, 0.6),
    queue_bytes: 600 << 20,
    restart_arcs_per_node: 3.8,
    restart_arcs_per_terminal: 50,
    restart_terminals: 40,
    region_pairs: (300, 100_000, 4),
    regions_stalled: (0.7, 0.6),
    restart_kept: 0.9,
    restart_rounds: 2,
    restart_gap: 0.5,
    subset_slice: 200_000,
    subset_table: 4_000_000,
    subset_labels: 5_000_000,
    subset_blends: (80, 6, 8),
    subset_lag: (0.3, 8.0),
    sink_parents: 16,
};
