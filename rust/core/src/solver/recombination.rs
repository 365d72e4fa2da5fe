//! Recombination: the best trees so far, and the best tree within the union of a few of them, by branch and bound.
//!
//! It is the solution merging of Applegate, Bixby, Chvátal and Cook, on an elite pool as in Pajor, Uchoa and Werneck.
//! The support of the flow relaxation is merged with the best tree in the same way.

use std::sync::Mutex;

use fastrand::Rng;

use super::projection::project;
use crate::exact::{BranchAndBound, ExactPlan, NodeQueue};
use crate::graph::ArcId;
use crate::incumbent::{Granularity, Incumbent};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::reduce;
use crate::reduce::{Presolver, ReducedProblem};
use crate::tolerance::noise;
use crate::tree::Tree;

struct RecombinationParameters {
    /// The trees in the elite pool.
    elite_trees: usize,
    /// The most trees of the pool in one union.
    most_parents: usize,
    /// So many of a node's cheapest arcs are searched for the reverse of an arc.
    reverse_arcs: usize,
}

const RECOMBINATION: RecombinationParameters =
    RecombinationParameters { elite_trees: 10, most_parents: 4, reverse_arcs: 16 };

#[derive(Default)]
pub(super) struct ElitePool {
    /// Best first, no two with the same loss.
    trees: Vec<(Tree, f64)>,
}

impl ElitePool {
    pub fn admit(&mut self, tree: Tree, loss: f64) {
        if loss.is_finite() {
            self.trees.retain(|other| (other.1 - loss).abs() > noise(loss));
            self.trees.insert(self.trees.partition_point(|other| other.1 < loss), (tree, loss));
            self.trees.truncate(RECOMBINATION.elite_trees);
        }
    }

    /// Admits a tree, and solves the problem on its union with the best and some others, within an allowance of work.
    pub fn recombine(
        &mut self,
        (problem, plan): (&Problem, ExactPlan),
        (tree, loss): (Tree, f64),
        incumbent: &Incumbent,
        allowance: u64,
        rng: &mut Rng,
        meter: &mut Meter,
    ) {
        let count = rng.usize(1..=RECOMBINATION.most_parents);
        let others = rng.choose_multiple(self.trees.iter().map(|entry| &entry.0), count);
        let arcs = others.into_iter().chain([&tree]).flat_map(|tree| &tree.arcs).copied().collect();
        self.admit(tree, loss);
        if self.trees.len() > 1
            && let Some((child, loss)) = best_among((problem, plan), arcs, incumbent, allowance, rng, meter)
        {
            self.admit(child, loss);
        }
    }
}

/// Offers the best tree that an allowance of work finds among some arcs and the incumbent's, and returns it.
pub(super) fn best_among(
    (problem, plan): (&Problem, ExactPlan),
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
    if problem.timed() {
        // Which of the cheap arcs among its nodes a tree takes decides whether they are on time.
        for v in graph.nodes().filter(|&v| nodes[v as usize]) {
            let hops = graph.entering(v);
            let dearest = hops.iter().rfind(|hop| arcs[hop.arc as usize]).map_or(0.0, |hop| hop.cost);
            for hop in hops.iter().take_while(|hop| hop.cost <= dearest) {
                arcs[hop.arc as usize] |= nodes[hop.node as usize] || hop.node == problem.root;
            }
        }
    }
    let mut presolver = Presolver::new(problem);
    for (arc, live) in graph.arc_ids().zip(&mut presolver.live) {
        // A tree may run along the union's edges either way.
        let back = graph.leaving(graph.head(arc)).iter().take(RECOMBINATION.reverse_arcs);
        let reversed = || back.clone().any(|hop| hop.node == graph.tail(arc) && arcs[hop.arc as usize]);
        *live &=
            arcs[arc as usize] || (nodes[graph.tail(arc) as usize] && nodes[graph.head(arc) as usize] && reversed());
    }
    let union = reduce::presolve(presolver, plan.reductions, None, meter).ok()??;
    let allowance = until.saturating_sub(meter.work());
    let (child, _) = solve_within((problem, plan), &union, (&best, incumbent.loss()), allowance, rng, meter);
    let loss = incumbent.offer(problem, child.clone(), meter);
    Some((child, loss))
}

/// The best tree that branch and bound finds in a part of a problem, from a known tree and its loss. It is no better
/// if none is found. Also says whether the part is solved.
pub(super) fn solve_within(
    (problem, plan): (&Problem, ExactPlan),
    part: &ReducedProblem,
    (known, loss): (&Tree, f64),
    allowance: u64,
    rng: &mut Rng,
    meter: &mut Meter,
) -> (Tree, bool) {
    let until = meter.work() + allowance;
    let inner =
        Incumbent::new(Granularity::of(&part.problem), project(part, problem, known, false, meter), loss - part.offset);
    let (queue, mut exact) = (Mutex::new(NodeQueue::new()), BranchAndBound::new(&part.problem, plan, rng.u64(..)));
    meter.on_subproblem(|meter| while !meter.expired() && exact.step(&queue, &inner, meter) && meter.work() < until {});
    (part.lift(problem, &inner.best()), inner.closed())
}
