//! Finished trees: getting one from a set of arcs, and scoring it.

mod fallback;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::control::Control;
use crate::graph::{ArcId, Arcs, Graph, NONE, Node};
use crate::heap::Heap;
use crate::lists::Lists;
use crate::problem::{Problem, Score};
use crate::tolerance::CompensatedSum;

/// An arborescence from the root, as arcs with parents first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tree {
    pub arcs: Vec<ArcId>,
}

/// A tree's node, with its position's parent among the tree's arcs ([`NONE`] under the root).
#[derive(Clone, Copy)]
pub struct Visit {
    pub node: Node,
    pub above: u32,
    pub label: f64,
}

impl Tree {
    /// Gives each node that `arcs` reach from the root one parent: on its path of least label, or else least cost.
    ///
    /// A union of paths can give a node two parents. Choosing so makes no node later than on any of those paths.
    pub fn spanning(problem: &Problem, arcs: &[ArcId]) -> Self {
        let graph = &problem.graph;
        let mut local: FxHashMap<Node, Node> = FxHashMap::from_iter([(problem.root, 0)]);
        let mut number = |node| {
            let next = local.len() as Node;
            *local.entry(node).or_insert(next)
        };
        let union = Arcs {
            tails: arcs.iter().map(|&a| number(graph.tail(a))).collect(),
            heads: arcs.iter().map(|&a| number(graph.head(a))).collect(),
            costs: arcs.iter().map(|&a| graph.cost(a)).collect(),
            lengths: Vec::new(),
        };
        let union = Graph::trusted(local.len(), union);
        // Under a label that ignores cost this is Prim's order, which keeps the cheap arcs.
        let mut label = vec![f64::INFINITY; local.len()];
        let (mut heap, mut tree) = (Heap::default(), Vec::with_capacity(local.len()));
        let mut done = vec![false; local.len()];
        let mut parent = vec![NONE; local.len()];
        label[0] = 0.0;
        heap.push(0.0, 0);
        while let Some((_, u)) = heap.pop() {
            if std::mem::replace(&mut done[u as usize], true) {
                continue;
            }
            tree.extend((u != 0).then(|| arcs[parent[u as usize] as usize]));
            for hop in union.leaving(u).iter().filter(|hop| !done[hop.node as usize]) {
                let v = hop.node as usize;
                let reached = problem.track.extend(label[u as usize], graph.length(arcs[hop.arc as usize]));
                if reached < label[v] || (reached == label[v] && hop.cost < union.cost(parent[v])) {
                    (label[v], parent[v]) = (reached, hop.arc);
                    heap.push(if problem.tracked() { reached } else { hop.cost }, hop.node);
                }
            }
        }
        Self { arcs: tree }
    }

    /// The arcs that the root reaches among some that give no node two parents, in O(n).
    pub(crate) fn ordered(problem: &Problem, arcs: &[ArcId]) -> Self {
        let graph = &problem.graph;
        let leaving = Lists::group(graph.node_count(), arcs.iter().map(|&arc| (graph.tail(arc), arc)));
        let (mut tree, mut next) = (leaving[problem.root].to_vec(), 0);
        while let Some(&arc) = tree.get(next) {
            next += 1;
            tree.extend(&leaving[graph.head(arc)]);
        }
        Self { arcs: tree }
    }

    /// The head of each arc, in order.
    pub fn visits(&self, problem: &Problem) -> Vec<Visit> {
        let mut position = FxHashMap::with_capacity_and_hasher(self.arcs.len(), rustc_hash::FxBuildHasher);
        let mut visits: Vec<Visit> = Vec::with_capacity(self.arcs.len());
        for &arc in &self.arcs {
            let above = position.get(&problem.graph.tail(arc)).copied().unwrap_or(NONE);
            let before = visits.get(above as usize).map_or(0.0, |visit| visit.label);
            let node = problem.graph.head(arc);
            position.insert(node, visits.len() as u32);
            visits.push(Visit { node, above, label: problem.track.extend(before, problem.graph.length(arc)) });
        }
        visits
    }

    /// The tree's totals, computed afresh in time linear in the graph's nodes.
    pub fn score(&self, problem: &Problem) -> Score {
        let mut earnings = problem.earnings();
        let mut score = Score { missing: problem.terminals(), ..Score::default() };
        let (mut cost, mut load) = (CompensatedSum::default(), CompensatedSum::default());
        let visits = self.visits(problem);
        if let Some(flows) = &problem.flows {
            let mut carried = vec![0.0; visits.len()];
            for (at, visit) in visits.iter().enumerate().rev() {
                let flow = carried[at] + problem.site(visit.node).demand;
                let (surcharge, overload) = flows.toll(&problem.graph, self.arcs[at], flow);
                load.add(surcharge);
                score.excess += overload;
                carried.get_mut(visit.above as usize).into_iter().for_each(|above| *above += flow);
            }
        }
        for (&arc, visit) in self.arcs.iter().zip(visits) {
            let site = problem.site(visit.node);
            cost.add(problem.graph.cost(arc));
            load.add(site.weight * visit.label);
            if visit.label <= site.due {
                score.missing -= usize::from(site.required);
                if site.worth > 0.0 {
                    earnings.insert(site.item);
                }
            }
        }
        score.missing += usize::from(problem.uncovered(&mut earnings));
        score.excess += problem.usage(&self.arcs).excess();
        Score { cost: cost.value(), load: load.value(), reward: earnings.value(), ..score }
    }

    pub fn loss(&self, problem: &Problem) -> f64 {
        problem.loss(&self.score(problem))
    }

    /// The tree without the branches that hold no required node and add no reward.
    #[must_use]
    pub fn pruned(&self, problem: &Problem, control: &Control) -> Self {
        let visits = self.visits(problem);
        let earning =
            |visit: &Visit| problem.site(visit.node).worth > 0.0 && visit.label <= problem.site(visit.node).due;
        let mut earnings = problem.earnings();
        for visit in visits.iter().filter(|visit| earning(visit)) {
            earnings.insert(problem.site(visit.node).item);
        }
        let mut kept = vec![false; visits.len()];
        for (i, visit) in visits.iter().enumerate().rev() {
            let site = problem.site(visit.node);
            kept[i] = kept[i]
                || site.required
                || (earning(visit) && (problem.hurried(control) || !earnings.remove_if_idle(site.item)));
            if kept[i] && visit.above != NONE {
                kept[visit.above as usize] = true;
            }
        }
        Self { arcs: self.arcs.iter().zip(kept).filter_map(|(&arc, kept)| kept.then_some(arc)).collect() }
    }
}
