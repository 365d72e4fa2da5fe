//! The numbers that steer the reduction tests. They change how much is removed, and never whether that is valid.

pub(super) struct Parameters {
    /// With no more terminals than this, the subset program ends sooner than the undirected tests would pay.
    pub few_terminals: usize,
    /// Another pass follows one that removed this share of the graph.
    pub worthwhile: f64,
    /// On more arcs than this, a pass takes a good part of a solve, and must have removed more.
    pub large: usize,
    pub worthwhile_if_large: f64,
    /// The search for dead ends looks at each arc about so many times at most.
    pub dead_end_passes: usize,
    /// Two-arc detours are sought at nodes with more arcs out than this, beginning with so many of the cheapest.
    pub detour_degree: usize,
    pub detour_first_arcs: usize,
    /// A relay between two neighbours is skipped only if it has at most so many arcs.
    pub most_cables: usize,
    /// At a branch node, distances are tested against a budget only if it is under this multiple of the dearest arc.
    pub tight_budget: f64,
    /// A search for a way round an edge gives up after so many arcs, and so many more for each edge that it may remove.
    pub detour_hops: (usize, usize),
    /// The search around a node on a region's border tries so many arcs.
    pub border_hops: usize,
    /// A node with more edges than this stays on every border.
    pub hub_degree: usize,
    /// In the order of elimination, how much the logarithm of a node's tables counts beside its border's size.
    pub table_weight: f64,
    /// So many of a region's cheapest forests may try to replace the others.
    pub dominators: usize,
    /// The most unions of forests that are remembered, at 8 bytes each.
    pub joins: usize,
}

pub(super) const PARAMETERS: Parameters = Parameters {
    few_terminals: 20,
    worthwhile: 0.05,
    large: 300_000,
    worthwhile_if_large: 0.25,
    dead_end_passes: 10,
    detour_degree: 4,
    detour_first_arcs: 12,
    most_cables: 32,
    tight_budget: 3.0,
    detour_hops: (40, 4),
    border_hops: 150,
    hub_degree: 64,
    table_weight: 0.3,
    dominators: 64,
    joins: 20_000_000,
};
