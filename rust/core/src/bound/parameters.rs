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
};
