//! A dual solution: a bound, with the reduced costs that go with it.

/// Every feasible tree's loss is at least `bound`, plus `costs` over its arcs, plus `prizes` over the nodes that it
/// does not serve. A weighted mean of two certificates is one too.
#[derive(Clone)]
pub(crate) struct Certificate {
    pub bound: f64,
    pub costs: Vec<f64>,
    pub prizes: Vec<f64>,
    /// For each required node and each node, what the former's ball paid while it held the latter. It may be empty.
    pub shares: Vec<f64>,
}

impl Certificate {
    /// One that says nothing, and will keep so many shares.
    pub fn blank(shares: usize) -> Self {
        Self { bound: f64::NEG_INFINITY, costs: Vec::new(), prizes: Vec::new(), shares: vec![0.0; shares] }
    }

    /// Adds a sum of so many terms to the bound, less what rounding can have added to it.
    pub fn raise(&mut self, sum: f64, terms: usize) {
        self.bound += sum;
        if self.bound.is_finite() && sum != 0.0 {
            self.bound -= 2.0 * f64::EPSILON * ((terms + 4) as f64 * sum.abs() + self.bound.abs());
        }
    }
}
