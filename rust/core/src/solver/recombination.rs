//! Recombination: the best trees so far, and the best tree within the union of a few of them, by branch and bound.
//!
//! It is the solution merging of Applegate, Bixby, Chvátal and Cook, on an elite pool as in Pajor, Uchoa and Werneck.
//! The support of the flow relaxation is merged with the best tree in the same way.

use std::sync::Mutex;

use fastrand::Rng;

use super::parameters::PARAMETERS;
use crate::exact::{BranchAndBound, NodeQueue};
use crate::graph::ArcId;
use crate::incumbent::{Granularity, Incumbent, Support};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::reduce;
use crate::reduce::Presolver;
use crate::search::{RoundResult, RowWeighting, Search};
use crate::tolerance::noise;
use crate::tree::Tree;

/// A local search that recombines after each round.
pub(super) struct RecombiningSearch<'p> {
    problem: &'p Problem,
    search: Search<'p>,
    elite: ElitePool,
    /// For the problems that it suits, with the work that it has had.
    weighting: Option<(RowWeighting<'p>, u64)>,
}

impl<'p> RecombiningSearch<'p> {
    pub fn new(problem: &'p Problem, seed: u64, repairs: f64) -> Self {
        let weighting = RowWeighting::new(problem, seed).map(|weighting| (weighting, 0));
        Self { problem, search: Search::new(problem, seed, repairs), elite: ElitePool::default(), weighting }
    }

    pub fn rounds(&self) -> u32 {
        self.search.rounds
    }

    /// Searches for about so much work, or to the end of a round and its recombination.
    pub fn step(&mut self, incumbent: &Incumbent, work: u64, meter: &mut Meter) {
        let before = meter.work();
        if let Some((weighting, had)) = &mut self.weighting
            && (*had as f64) < PARAMETERS.weighting_share * before as f64
        {
            if let Some(tree) = weighting.advance(before + work, meter) {
                let loss = incumbent.offer(self.problem, tree.clone(), meter);
                self.elite.admit(tree, loss);
            }
            *had += meter.work() - before;
        } else if let Some(Support { arcs, work }) = incumbent.take_support() {
            if let Some((tree, loss)) = best_among(self.problem, arcs, incumbent, work, self.search.rng(), meter) {
                self.elite.admit(tree, loss);
            }
        } else if let Some(RoundResult { tree, loss, work }) = self.search.step(incumbent, work, meter)
            // The union of dense trees, or of crowded ones, is too much for branch and bound.
            && !(self.problem.dense || self.problem.too_bulky() || self.problem.crowded_flows())
        {
            let allowance = work / PARAMETERS.recombination_divisor;
            self.elite.recombine(self.problem, (tree, loss), incumbent, allowance, self.search.rng(), meter);
        }
    }
}

#[derive(Default)]
struct ElitePool {
    /// Best first, no two with the same loss.
    trees: Vec<(Tree, f64)>,
}

impl ElitePool {
    fn admit(&mut self, tree: Tree, loss: f64) {
        if loss.is_finite() {
            self.trees.retain(|other| (other.1 - loss).abs() > noise(loss));
            self.trees.insert(self.trees.partition_point(|other| other.1 < loss), (tree, loss));
            self.trees.truncate(PARAMETERS.elite_trees);
        }
    }

    /// Admits a tree, and solves the problem on its union with the best and some others, within an allowance of work.
    fn recombine(
        &mut self,
        problem: &Problem,
        (tree, loss): (Tree, f64),
        incumbent: &Incumbent,
        allowance: u64,
        rng: &mut Rng,
        meter: &mut Meter,
    ) {
        let count = rng.usize(1..=PARAMETERS.elite_parents);
        let others = rng.choose_multiple(self.trees.iter().map(|entry| &entry.0), count);
        let arcs = others.into_iter().chain([&tree]).flat_map(|tree| &tree.arcs).copied().collect();
        self.admit(tree, loss);
        if self.trees.len() > 1
            && let Some((child, loss)) = best_among(problem, arcs, incumbent, allowance, rng, meter)
        {
            self.admit(child, loss);
        }
    }
}

/// Offers the best tree that an allowance of work finds among some arcs and the incumbent's, and returns it.
fn best_among(
    problem: &Problem,
    mut union: Vec<ArcId>,
    incumbent: &Incumbent,
    allowance: u64,
    rng: &mut Rng,
    meter: &mut Meter,
) -> Option<(Tree, f64)> {
    meter.pass(1).ok()?;
    let (graph, best, until) = (&*problem.graph, incumbent.best(), meter.work() + allowance);
    let (mut nodes, mut arcs) = (vec![false; graph.node_count()], vec![false; graph.arc_count()]);
    union.extend(&best.arcs);
    for arc in union {
        (arcs[arc as usize], nodes[graph.head(arc) as usize]) = (true, true);
    }
    let mut presolver = Presolver::new(problem);
    for (arc, live) in graph.arc_ids().zip(&mut presolver.live) {
        // A tree may run along the union's edges either way.
        let back = graph.leaving(graph.head(arc)).iter().take(PARAMETERS.reverse_arcs);
        let reversed = || back.clone().any(|hop| hop.node == graph.tail(arc) && arcs[hop.arc as usize]);
        *live &=
            arcs[arc as usize] || (nodes[graph.tail(arc) as usize] && nodes[graph.head(arc) as usize] && reversed());
    }
    let union = reduce::presolve(presolver, None, meter).ok()??;
    let start = union.project(problem, &best, meter);
    let inner = Incumbent::new(Granularity::of(&union.problem), start, incumbent.loss() - union.offset);
    let (queue, mut exact) = (Mutex::new(NodeQueue::new()), BranchAndBound::new(&union.problem, rng.u64(..)));
    while !meter.expired() && exact.step(&queue, &inner, meter) && meter.work() < until {}
    let child = union.lift(problem, &inner.best());
    let loss = incumbent.offer(problem, child.clone(), meter);
    Some((child, loss))
}
