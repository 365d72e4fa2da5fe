//! What reduction tests and branching decisions have changed in a problem.

use crate::graph::{ArcId, Hop, NONE, Node};
use crate::heap::Heap;
use crate::problem::{Goal, Problem, Site};
use crate::tolerance::MARGIN;

/// A problem, and the changes to it so far.
pub(crate) struct Presolver<'p> {
    pub problem: &'p Problem,
    /// Whether each arc is still there.
    pub live: Vec<bool>,
    /// How many arcs and nodes reduced costs have decided.
    pub eliminated: usize,
    pub sites: Vec<Site>,
    /// For each node, the arc that merges it into that arc's tail, or [`NONE`].
    pub(super) merged: Vec<ArcId>,
    /// The relays that arcs will skip.
    pub(super) skipped: Vec<bool>,
}

impl<'p> Presolver<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        let (graph, nodes) = (&problem.graph, problem.graph.node_count());
        let live = graph.arc_ids().map(|arc| graph.head(arc) != problem.root).collect();
        Self {
            problem,
            live,
            eliminated: 0,
            sites: problem.sites.clone(),
            merged: vec![NONE; nodes],
            skipped: vec![false; nodes],
        }
    }

    pub(super) fn entering(&self, node: Node) -> impl Iterator<Item = &'p Hop> + Clone {
        self.problem.graph.entering(node).iter().filter(|hop| self.live[hop.arc as usize])
    }

    pub(super) fn leaving(&self, node: Node) -> impl Iterator<Item = &'p Hop> + Clone {
        self.problem.graph.leaving(node).iter().filter(|hop| self.live[hop.arc as usize])
    }

    pub fn require(&mut self, node: Node) {
        self.sites[node as usize].required = node != self.problem.root;
    }

    /// Leaves only the trees that do not serve a node. One with a deadline may still relay.
    ///
    /// A tree that could add the node at no loss is no better than one that does, so such trees go too. They are those
    /// with a node from which free arcs lead to it or, where prizes count against cost, a path that its prizes pay for.
    pub fn forbid(&mut self, node: Node) {
        let (problem, site) = (self.problem, self.sites[node as usize]);
        if site.worth > 0.0 && site.due.is_finite() {
            self.sites[node as usize].worth = 0.0;
            return;
        }
        let traded = problem.goal == Goal::Collect && problem.reward.additive();
        // The nodes that no tree holds, each by minus what the path from there on gains.
        let mut absent = Heap::default();
        absent.push(0.0, node);
        while let Some((loss, v)) = absent.pop() {
            if v == problem.root {
                return self.require(node);
            }
            let own = self.sites[v as usize];
            if site.worth > 0.0 && !own.burdens() && problem.flows.is_none() {
                let gain = if traded && own.due.is_infinite() { own.worth * (1.0 - MARGIN) - loss } else { -loss };
                for hop in self.entering(v).take_while(|hop| hop.cost <= gain) {
                    if problem.uses(hop.arc).is_empty() {
                        absent.push(hop.cost - gain, hop.node);
                    }
                }
            }
            self.keep_only(v, NONE);
        }
    }

    /// Removes every arc into a node but one.
    pub fn keep_only(&mut self, node: Node, arc: ArcId) {
        self.problem.graph.entering(node).iter().for_each(|hop| self.live[hop.arc as usize] &= hop.arc == arc);
    }
}
