//! The best trees so far, and the best tree within a few of them together.

use std::sync::Mutex;

use fastrand::Rng;

use crate::Problem;
use crate::anytime::Board;
use crate::bound::Grain;
use crate::meter::Meter;
use crate::proof::{self, Agenda, Draft, Prover};
use crate::tolerance::noise;
use crate::tree::Tree;

const KEPT: usize = 10;

#[derive(Default)]
pub(super) struct Elite {
    /// Best first, no two with the same loss.
    trees: Vec<(Tree, f64)>,
}

impl Elite {
    fn admit(&mut self, tree: Tree, loss: f64) {
        if loss.is_finite() {
            self.trees.retain(|other| (other.1 - loss).abs() > noise(loss));
            self.trees.insert(self.trees.partition_point(|other| other.1 < loss), (tree, loss));
            self.trees.truncate(KEPT);
        }
    }

    /// Admits a tree, and solves the problem on its union with the best and some others, within an allowance of work.
    pub fn recombine(
        &mut self,
        problem: &Problem,
        (tree, loss): (Tree, f64),
        board: &Board,
        allowance: u64,
        rng: &mut Rng,
        meter: &mut Meter,
    ) {
        let (best, until) = (board.best(), meter.work() + allowance);
        let mut nodes = vec![false; problem.graph.node_count()];
        let mut arcs = vec![false; problem.graph.arc_count()];
        let count = rng.usize(1..5);
        let others = rng.choose_multiple(self.trees.iter().map(|entry| &entry.0), count);
        for &arc in others.into_iter().chain([&tree, &*best]).flat_map(|tree| &tree.arcs) {
            (arcs[arc as usize], nodes[problem.graph.head(arc) as usize]) = (true, true);
        }
        self.admit(tree, loss);
        if self.trees.len() < 2 || meter.expired() {
            return;
        }
        let mut draft = Draft::new(problem);
        for (arc, live) in problem.graph.arc_ids().zip(&mut draft.live) {
            // A tree may run along the union's edges either way.
            let back = problem.graph.leaving(problem.graph.head(arc)).iter().take(16);
            let reversed = || back.clone().any(|hop| hop.node == problem.graph.tail(arc) && arcs[hop.arc as usize]);
            *live &= arcs[arc as usize]
                || (nodes[problem.graph.tail(arc) as usize] && nodes[problem.graph.head(arc) as usize] && reversed());
        }
        let Ok(Some(union)) = proof::reduce(draft, meter) else { return };
        let start = union.imitate(problem, &best, meter);
        let inner = Board::new(Grain::of(&union.problem), start, board.loss() - union.offset);
        let (agenda, mut prover) = (Mutex::new(Agenda::new()), Prover::new(&union.problem, rng.u64(..)));
        while !meter.expired() && prover.step(&agenda, &inner, meter) && meter.work() < until {}
        let child = union.lift(problem, &inner.best());
        let loss = board.offer(problem, child.clone(), meter);
        self.admit(child, loss);
    }
}
