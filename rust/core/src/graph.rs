//! A directed multigraph with a cost and a length on each arc.

use std::ops::Range;
use std::sync::OnceLock;

use crate::control::{Control, Stopped};
use crate::error::{Error, require};
use crate::lists::Lists;

pub type Node = u32;
pub type ArcId = u32;

/// No node, or no arc.
pub const NONE: u32 = u32::MAX;

/// A graph with more arcs than this [is large](Graph::is_large).
const LARGE_ARCS: usize = 300_000;

/// Arcs as columns. `lengths` is empty where paths track nothing.
#[derive(Clone, Debug, Default)]
pub struct Arcs {
    pub tails: Vec<Node>,
    pub heads: Vec<Node>,
    pub costs: Vec<f64>,
    pub lengths: Vec<f64>,
}

/// An arc as seen from one end; `node` is the other.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hop {
    pub node: Node,
    pub arc: ArcId,
    pub cost: f64,
}

/// A tree of best paths from one or more sources.
#[derive(Clone, Debug)]
pub struct Paths {
    /// Infinite where a node is not reached.
    pub distance: Vec<f64>,
    /// The last arc of each node's path.
    pub parent: Vec<ArcId>,
    /// The nodes reached, nearest first.
    pub order: Vec<Node>,
}

/// An immutable multigraph, indexed by the arcs out of and into each node.
#[derive(Debug)]
pub struct Graph {
    arcs: Arcs,
    leaving: Lists<Hop>,
    entering: Lists<Hop>,
    /// The cheapest paths from the root, once a problem has asked for them.
    pub(crate) from_root: OnceLock<Paths>,
    twins: OnceLock<Option<Vec<ArcId>>>,
}

impl Graph {
    pub fn new(nodes: usize, arcs: Arcs) -> Result<Self, Error> {
        let count = arcs.costs.len();
        require(nodes < NONE as usize && count < NONE as usize, "the graph is too large")?;
        require(arcs.tails.len() == count && arcs.heads.len() == count, "the arc columns differ in length")?;
        require(arcs.lengths.is_empty() || arcs.lengths.len() == count, "the arc columns differ in length")?;
        require(arcs.tails.iter().chain(&arcs.heads).all(|&v| (v as usize) < nodes), "an arc ends at no node")?;
        let sound = arcs.costs.iter().chain(&arcs.lengths).all(|x| x.is_finite() && *x >= 0.0);
        require(sound, "costs and lengths must be finite and non-negative")?;
        Ok(Self::trusted(nodes, arcs))
    }

    /// A graph of arcs that were derived from a checked graph, and so need no check.
    pub(crate) fn trusted(nodes: usize, arcs: Arcs) -> Self {
        let (leaving, entering) = (index(nodes, &arcs, true), index(nodes, &arcs, false));
        Self { arcs, leaving, entering, from_root: OnceLock::new(), twins: OnceLock::new() }
    }

    /// [`trusted`](Self::trusted), but it ends when the clock says so.
    pub(crate) fn trusted_in_time(nodes: usize, arcs: Arcs, control: &Control) -> Result<Self, Stopped> {
        let [leaving, entering] = [true, false].map(|forward| control.proceed().map(|()| index(nodes, &arcs, forward)));
        Ok(Self { arcs, leaving: leaving?, entering: entering?, from_root: OnceLock::new(), twins: OnceLock::new() })
    }

    pub fn node_count(&self) -> usize {
        self.leaving.len()
    }

    pub fn arc_count(&self) -> usize {
        self.arcs.costs.len()
    }

    /// Whether one pass over it takes a good part of a usual solve, so that steps of doubtful use are skipped.
    pub(crate) fn is_large(&self) -> bool {
        self.arc_count() > LARGE_ARCS
    }

    pub fn nodes(&self) -> Range<Node> {
        0..self.node_count() as Node
    }

    pub fn arc_ids(&self) -> Range<ArcId> {
        0..self.arc_count() as ArcId
    }

    pub fn arcs(&self) -> &Arcs {
        &self.arcs
    }

    #[inline]
    pub fn tail(&self, arc: ArcId) -> Node {
        self.arcs.tails[arc as usize]
    }

    #[inline]
    pub fn head(&self, arc: ArcId) -> Node {
        self.arcs.heads[arc as usize]
    }

    #[inline]
    pub fn cost(&self, arc: ArcId) -> f64 {
        self.arcs.costs[arc as usize]
    }

    #[inline]
    pub fn length(&self, arc: ArcId) -> f64 {
        self.arcs.lengths.get(arc as usize).copied().unwrap_or(0.0)
    }

    /// For each arc, one that runs the other way at the same cost, if all have one.
    pub(crate) fn twins(&self) -> Option<&[ArcId]> {
        let pair = || {
            let mut twins = Vec::new();
            let (mut leaving, mut entering) = (Vec::new(), Vec::new());
            for v in self.nodes() {
                for (sorted, hops) in [(&mut leaving, self.leaving(v)), (&mut entering, self.entering(v))] {
                    hops.clone_into(sorted);
                    sorted.sort_by(|a, b| a.cost.total_cmp(&b.cost).then(a.node.cmp(&b.node)));
                }
                if !leaving.iter().map(|hop| (hop.node, hop.cost)).eq(entering.iter().map(|hop| (hop.node, hop.cost))) {
                    return None;
                }
                if twins.is_empty() {
                    twins.extend(self.arc_ids());
                }
                leaving.iter().zip(&entering).for_each(|(out, back)| twins[out.arc as usize] = back.arc);
            }
            Some(twins)
        };
        self.twins.get_or_init(pair).as_deref()
    }

    /// The arcs out of a node, cheapest first, loops left out.
    #[inline]
    pub(crate) fn leaving(&self, node: Node) -> &[Hop] {
        &self.leaving[node]
    }

    /// The arcs into a node, cheapest first, loops left out.
    #[inline]
    pub(crate) fn entering(&self, node: Node) -> &[Hop] {
        &self.entering[node]
    }
}

/// Each node's hops out, or in, cheapest first.
fn index(nodes: usize, arcs: &Arcs, forward: bool) -> Lists<Hop> {
    let (from, to) = if forward { (&arcs.tails, &arcs.heads) } else { (&arcs.heads, &arcs.tails) };
    let proper = (0..from.len()).filter(|&a| from[a] != to[a]);
    let hop = |a: usize| (from[a], Hop { node: to[a], arc: a as ArcId, cost: arcs.costs[a] });
    let mut lists = Lists::group(nodes, proper.map(hop));
    lists.sort_each(|a, b| a.cost.total_cmp(&b.cost));
    lists
}
