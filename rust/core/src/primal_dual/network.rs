//! What the primal-dual algorithm is given, and what it returns.

use crate::graph::Node;

/// An undirected graph with a prize on each node, and what kind of forest is wanted in it.
pub struct Network<'a> {
    pub ends: &'a [[Node; 2]],
    /// An edge of infinite cost is never used.
    pub costs: &'a [f64],
    pub prizes: &'a [f64],
    /// With a root, the forest is one tree that holds it.
    pub root: Option<Node>,
    /// Without a root, the number of trees, if there are so many nodes.
    pub trees: usize,
}

/// Nodes in rising order, and edges by their positions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Forest {
    pub nodes: Vec<Node>,
    pub edges: Vec<u32>,
}
