//! Large neighbourhood search: the best tree is fixed outside a *window*, which is a small region of the graph, and
//! solved exactly within.
//!
//! The work for one window does not grow with the graph, and each thread has its own. A part of the tree that hangs
//! outside from a node of the window makes that node required, and free arcs lead from there to where it comes back.

use std::sync::Arc;

use fastrand::Rng;

use super::recombination::solve_within;
use crate::exact::ExactPlan;
use crate::graph::{ArcId, Arcs, Graph, NONE, Node};
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Site};
use crate::reduce::{self, Presolver};
use crate::tolerance::noise;
use crate::tree::Tree;

struct WindowsParameters {
    /// A window has at most the graph's arcs divided by this.
    least_divisor: usize,
    /// The share of a search's work that windows get while they find better trees.
    paying_share: f64,
    /// The share that windows get once they have stopped paying.
    idle_share: f64,
    /// Windows have stopped paying once they have covered the graph so many times in vain.
    patience: f64,
    /// A window's centre is the one of so many random nodes that has waited longest.
    draws: usize,
    /// The work for each arc of a window.
    work_per_arc: u64,
    /// The wanted nodes in the first window.
    first_size: f64,
    /// The fewest wanted nodes in a window.
    least_size: f64,
    /// The factor on the size after a window in which the tree was proven optimal already.
    growth_if_optimal: f64,
    /// The factor on the size after a window that was not solved.
    growth_if_open: f64,
}

const WINDOWS: WindowsParameters = WindowsParameters {
    least_divisor: 4,
    paying_share: 0.45,
    idle_share: 0.1,
    patience: 2.0,
    draws: 6,
    work_per_arc: 1000,
    first_size: 6.0,
    least_size: 2.0,
    growth_if_optimal: 1.04,
    growth_if_open: 0.9,
};

pub(super) struct Windows<'p> {
    problem: &'p Problem,
    /// Each node's number in the window, or [`NONE`]. The root is always in it, and first.
    numbers: Vec<Node>,
    /// For each node of the tree, its nearest ancestor in the window.
    anchors: Vec<Node>,
    /// The last window in whose inner half each node was.
    solved: Vec<u32>,
    count: u32,
    /// The wanted nodes in a window.
    size: f64,
    /// The share of the graph that windows have covered since one was last improved, as often as they have.
    idle: f64,
    pub work: u64,
}

/// The problem within a window.
struct Inside {
    problem: Problem,
    /// The whole's arc behind each, or [`NONE`] for one that stands for a path outside.
    origins: Vec<ArcId>,
    /// What the best tree is here.
    tree: Tree,
}

impl<'p> Windows<'p> {
    /// Whether a tree's loss is a sum over its parts, so that what a window gains, the whole gains too.
    pub fn applies(problem: &Problem) -> bool {
        let additive = problem.goal == Goal::Connect || (problem.goal == Goal::Collect && problem.reward.additive());
        additive && !problem.tracked() && !problem.limited()
    }

    pub fn new(problem: &'p Problem) -> Self {
        let nodes = problem.graph.node_count();
        let (numbers, anchors, solved) = (vec![NONE; nodes], vec![NONE; nodes], vec![0; nodes]);
        Self { problem, numbers, anchors, solved, count: 0, idle: 0.0, work: 0, size: WINDOWS.first_size }
    }

    /// The share of a search's work that windows deserve.
    pub fn share(&self) -> f64 {
        if self.idle < WINDOWS.patience { WINDOWS.paying_share } else { WINDOWS.idle_share }
    }

    /// Solves one window, and offers the incumbent what that gains.
    pub fn step(&mut self, plan: ExactPlan, incumbent: &Incumbent, rng: &mut Rng, meter: &mut Meter) {
        let (problem, best, began) = (self.problem, incumbent.best(), meter.work());
        meter.spend(100 + best.arcs.len());
        let heads = (0..WINDOWS.draws).filter_map(|_| rng.choice(&best.arcs)).map(|&arc| problem.graph.head(arc));
        if let Some(centre) = heads.min_by_key(|&v| self.solved[v as usize]) {
            let nodes = self.around(centre, meter);
            let inside = self.inside(&nodes, &best, meter);
            let gains = self.improve(plan, &inside, incumbent, rng, meter);
            self.idle = if gains { 0.0 } else { self.idle + nodes.len() as f64 / self.numbers.len() as f64 };
            for v in nodes {
                self.numbers[v as usize] = NONE;
            }
        }
        self.work += meter.work() - began;
    }

    /// Says whether it found a better tree for the window.
    fn improve(
        &mut self,
        plan: ExactPlan,
        inside: &Inside,
        incumbent: &Incumbent,
        rng: &mut Rng,
        meter: &mut Meter,
    ) -> bool {
        let Ok(Some(reduced)) = reduce::presolve(Presolver::new(&inside.problem), plan.reductions, None, meter) else {
            return false;
        };
        let before = inside.tree.loss(&inside.problem);
        let allowance = WINDOWS.work_per_arc * inside.origins.len() as u64;
        let (tree, closed) =
            solve_within((&inside.problem, plan), &reduced, (&inside.tree, before), allowance, rng, meter);
        let gain = before - tree.loss(&inside.problem);
        let gains = gain > noise(before);
        let factor = match (closed, gains) {
            (true, false) => WINDOWS.growth_if_optimal,
            (true, true) => 1.0,
            (false, _) => WINDOWS.growth_if_open,
        };
        self.size = (self.size * factor).max(WINDOWS.least_size);
        if !gains {
            return false;
        }
        // Another thread may have changed the best tree meanwhile, most likely elsewhere.
        incumbent.offer(self.problem, self.spliced(&incumbent.best(), inside, &tree, meter), meter);
        true
    }

    /// A tree of the whole, with another in place of its part within the window.
    fn spliced(&self, whole: &Tree, inside: &Inside, part: &Tree, meter: &mut Meter) -> Tree {
        let (problem, graph) = (self.problem, &*self.problem.graph);
        let (within, mut arcs) = (|v: Node| self.numbers[v as usize] != NONE, whole.arcs.clone());
        arcs.retain(|&arc| !(within(graph.tail(arc)) && within(graph.head(arc))));
        arcs.extend(part.arcs.iter().map(|&arc| inside.origins[arc as usize]).filter(|&arc| arc != NONE));
        if let Some(twins) = graph.twins() {
            arcs = arcs.into_iter().flat_map(|arc| [arc, twins[arc as usize]]).collect();
        }
        meter.spend(20 * arcs.len());
        Tree::spanning(problem, &arcs).pruned(problem, meter.control)
    }

    /// Numbers the root and the nodes that are the fewest arcs from a centre, either way, and lists them.
    fn around(&mut self, centre: Node, meter: &mut Meter) -> Vec<Node> {
        let (problem, graph) = (self.problem, &*self.problem.graph);
        let most = graph.arc_count() / WINDOWS.least_divisor;
        let (mut nodes, mut next, mut wanted, mut arcs) = (vec![problem.root, centre], 1, 0.0, 0);
        (self.numbers[problem.root as usize], self.numbers[centre as usize]) = (0, 1);
        while let Some(&v) = nodes.get(next).filter(|_| wanted < self.size && arcs < most) {
            for hop in graph.entering(v).iter().chain(graph.leaving(v)) {
                if self.numbers[hop.node as usize] == NONE {
                    self.numbers[hop.node as usize] = nodes.len() as Node;
                    nodes.push(hop.node);
                    wanted += f64::from(problem.site(hop.node).wanted());
                    arcs += graph.entering(hop.node).len();
                }
            }
            next += 1;
        }
        meter.spend(4 * arcs);
        self.count += 1;
        for &v in &nodes[..nodes.len() / 2] {
            self.solved[v as usize] = self.count;
        }
        nodes
    }

    fn inside(&mut self, nodes: &[Node], best: &Tree, meter: &mut Meter) -> Inside {
        let (whole, graph, numbers) = (self.problem, &*self.problem.graph, &self.numbers);
        let mut sites: Vec<Site> = nodes.iter().map(|&v| *whole.site(v)).collect();
        let (mut arcs, mut origins) = (Arcs::default(), Vec::new());
        let mut add = |tail: Node, head: Node, cost: f64, origin: ArcId| {
            arcs.tails.push(tail);
            arcs.heads.push(head);
            arcs.costs.push(cost);
            origins.push(origin);
            origins.len() as ArcId - 1
        };
        let (mut tree, mut used) = (Tree::default(), vec![NONE; nodes.len()]);
        for &arc in &best.arcs {
            let (tail, head) = (numbers[graph.tail(arc) as usize], numbers[graph.head(arc) as usize]);
            let anchor = if tail == NONE { self.anchors[graph.tail(arc) as usize] } else { tail };
            self.anchors[graph.head(arc) as usize] = anchor;
            if tail != NONE && head != NONE {
                used[head as usize] = arc;
                tree.arcs.push(add(tail, head, graph.cost(arc), arc));
                continue;
            }
            sites[anchor as usize].required = anchor != 0;
            if head != NONE {
                tree.arcs.push(add(anchor, head, 0.0, NONE));
                if graph.twins().is_some() {
                    add(head, anchor, 0.0, NONE);
                }
            }
        }
        for (head, &v) in (0..).zip(nodes) {
            for hop in graph.entering(v).iter().filter(|hop| numbers[hop.node as usize] != NONE) {
                if hop.arc != used[head as usize] {
                    add(numbers[hop.node as usize], head, hop.cost, hop.arc);
                }
            }
        }
        meter.spend(8 * origins.len() + best.arcs.len());
        let graph = Arc::new(Graph::trusted(nodes.len(), arcs));
        let (reward, given) = (Arc::clone(&whole.reward), Vec::new());
        let problem = Problem { graph, root: 0, sites, reward, given, resources: None, flows: None, ..*whole };
        Inside { problem, origins, tree }
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::Windows;
    use crate::control::Control;
    use crate::meter::Meter;
    use crate::search;
    use crate::tests::cases::{CASES, random_problem, trees};
    use crate::tests::undirected;

    #[test]
    fn whatever_a_tree_gains_within_a_window_it_gains_in_the_whole() {
        let control = Control::unlimited(1);
        let (meter, mut gains) = (&mut Meter::new(&control), [0, 0]);
        for seed in 0..CASES {
            let (kind, rng) = (usize::from(seed % 4 == 0), &mut Rng::with_seed(seed));
            let problem = [random_problem, undirected::random_problem][kind](seed, &control);
            let prices: Vec<f64> = problem.graph.arc_ids().map(|_| rng.f64()).collect();
            let best = search::grow(&problem, |hop| prices[hop.arc as usize], 1.0, meter);
            if !Windows::applies(&problem) || best.loss(&problem).is_infinite() {
                continue;
            }
            let (mut windows, mut nodes) = (Windows::new(&problem), vec![problem.root]);
            nodes.extend(rng.choose_multiple(problem.graph.nodes().skip(1), 5));
            (0..).zip(&nodes).for_each(|(number, &v)| windows.numbers[v as usize] = number);
            let inside = windows.inside(&nodes, &best, meter);
            let before = inside.tree.loss(&inside.problem);
            assert!(before.is_finite(), "seed {seed}");
            for (part, loss) in trees(&inside.problem) {
                let spliced = windows.spliced(&best, &inside, &part, meter).loss(&problem);
                assert!(spliced <= best.loss(&problem) + loss - before + 1e-9, "seed {seed}");
                gains[kind] += usize::from(loss < before);
            }
        }
        assert!(gains.iter().all(|&count| count > 50), "{gains:?}");
    }
}
