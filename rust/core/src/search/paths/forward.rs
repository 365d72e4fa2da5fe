//! Growing a branch by the densest path: the one whose nodes together add most to the reward for its cost.
//!
//! A forward Dijkstra search gives a tree of paths. For a native reward, a walk over that tree finds each path's exact
//! gain, overlaps included, for one gain, insertion and removal a node. For a slow one, paths are scored on the gains
//! last seen, which are refreshed only on the best path, as in Minoux's lazy greedy.

use super::backward::PATHS;
use super::backward::PathQuery;
use crate::graph::{ArcId, NONE, Node};
use crate::heap::Heap;
use crate::meter::Meter;
use crate::search::editing::draft::Draft;
use crate::search::editing::estimates::ESTIMATES;
use crate::search::editing::estimates::Estimates;
use crate::search::editing::forest::Forest;

pub(in crate::search) struct ForwardParameters {
    /// A search over at least so many nodes has all their gains refreshed, if one call can do that.
    least_batch: usize,
    /// A search for the densest path usually ends after so many nodes, and two more for each node of the tree.
    pub near_visits: usize,
}

pub(in crate::search) const FORWARD: ForwardParameters = ForwardParameters { least_batch: 1000, near_visits: 2500 };

/// Where to look for a path, and what it may use.
#[derive(Clone, Copy, Default)]
pub(in crate::search) struct BranchQuery {
    /// The member around which to look, or `None` for all of the tree.
    pub centre: Option<Node>,
    /// The most nodes to look at.
    pub visits: usize,
    /// The most that the path may add to the cost and to the load.
    pub room: (f64, f64),
    /// Added to each path's cost in its density, which favours long paths to rich regions.
    pub overhead: f64,
    /// No path is taken that is not denser than this.
    pub least_density: f64,
    /// The most calls of a slow reward.
    pub calls: usize,
}

#[derive(Clone, Copy, Default)]
struct Reached {
    /// Twice the number of the search that reached the node, plus one once it is settled.
    mark: u32,
    arc: ArcId,
    /// In the tree of paths.
    first_child: Node,
    next_sibling: Node,
    distance: f64,
    /// The cost of the path to the node, from the last member of the tree on it.
    cost: f64,
    load: f64,
    label: f64,
    gain: f64,
}

#[derive(Default)]
pub(in crate::search) struct ForwardSearch {
    reached: Vec<Reached>,
    mark: u32,
    heap: Heap<Node>,
    /// The settled nodes outside the tree, each after its parent.
    order: Vec<Node>,
    /// The new nodes on one path, last first.
    path: Vec<Node>,
    /// The price of a unit of load in the last search.
    load_price: f64,
}

impl ForwardSearch {
    /// Adds the densest path, and returns its end. `None` if no path within the room adds enough.
    pub fn add_densest_path(
        &mut self,
        draft: &mut Draft,
        prices: &PathQuery,
        query: &BranchQuery,
        meter: &mut Meter,
    ) -> Option<Node> {
        let end = self.find_densest_path(draft, prices, query, meter)?;
        self.add_path(draft, end);
        Some(end)
    }

    /// The end of the densest path, for [`Self::add_path`].
    pub fn find_densest_path(
        &mut self,
        draft: &mut Draft,
        prices: &PathQuery,
        query: &BranchQuery,
        meter: &mut Meter,
    ) -> Option<Node> {
        self.explore(draft, prices, query, meter);
        if let Some(estimates) = &mut draft.estimates {
            self.densest_by_estimates(&mut draft.forest, estimates, query, meter)
        } else {
            self.walk_gains(&mut draft.forest, meter);
            self.densest(&draft.forest, query)
        }
    }

    /// Adds the last search's path to a node.
    pub fn add_path(&mut self, draft: &mut Draft, end: Node) {
        self.path_to(&draft.forest, end);
        while let Some(node) = self.path.pop() {
            draft.forest.hang(self.reached[node as usize].arc);
        }
        draft.estimates.iter_mut().for_each(Estimates::outdate);
    }

    /// How many nodes outside the tree the last search looked at.
    pub fn visited(&self) -> usize {
        self.order.len()
    }

    /// Fills `path` with the new nodes on the path to one.
    fn path_to(&mut self, forest: &Forest, mut node: Node) {
        self.path.clear();
        while !forest.contains(node) {
            self.path.push(node);
            node = forest.problem.graph.tail(self.reached[node as usize].arc);
        }
    }

    /// Builds the tree of paths. A path that meets a member starts afresh from there.
    fn explore(&mut self, draft: &Draft, prices: &PathQuery, query: &BranchQuery, meter: &mut Meter) {
        let (problem, forest) = (draft.forest.problem, &draft.forest);
        self.load_price = prices.load_price;
        if self.reached.is_empty() || self.mark >= u32::MAX - 3 {
            (self.reached, self.mark) = (vec![Reached::default(); problem.graph.node_count()], 0);
        }
        self.mark += 2;
        self.heap.clear();
        self.order.clear();
        let fresh = Reached { mark: self.mark, first_child: NONE, next_sibling: NONE, ..Reached::default() };
        for &source in query.centre.as_ref().map_or(forest.members(), std::slice::from_ref) {
            self.reached[source as usize] = Reached { label: forest.label(source), ..fresh };
            self.heap.push(0.0, source);
        }
        while self.order.len() < query.visits
            && let Some((distance, u)) = self.heap.pop()
        {
            let from = self.reached[u as usize];
            if from.mark != self.mark {
                continue;
            }
            self.reached[u as usize].mark += 1;
            if !forest.contains(u) {
                let parent = &mut self.reached[problem.graph.tail(from.arc) as usize];
                self.reached[u as usize].next_sibling = std::mem::replace(&mut parent.first_child, u);
                self.order.push(u);
            }
            meter.spend(8 + 2 * problem.graph.leaving(u).len());
            for hop in problem.graph.leaving(u) {
                let v = hop.node;
                let worth = draft.estimates.as_ref().map_or_else(|| problem.site(v).worth, |model| model.of(v));
                let discount = (prices.reward_price * worth).min(PATHS.largest_discount * hop.cost);
                let distance = distance + hop.cost * prices.jitter(v) - discount;
                let next = if forest.contains(v) {
                    Reached { distance, label: forest.label(v), ..fresh }
                } else {
                    let label = problem.track.extend(from.label, problem.graph.length(hop.arc));
                    let (cost, load) = (from.cost + hop.cost, from.load + problem.site(v).weight * label);
                    Reached { arc: hop.arc, distance, cost, load, label, ..fresh }
                };
                let old = &mut self.reached[v as usize];
                let better = old.mark < self.mark || (old.mark == self.mark && distance < old.distance);
                let fits = || forest.contains(v) || forest.usage.fits(hop.arc);
                if better && next.cost <= query.room.0 && next.load <= query.room.1 && fits() {
                    *old = next;
                    self.heap.push(distance, v);
                }
            }
        }
    }

    /// Whether a node earns at the end of its path.
    fn earns(&self, forest: &Forest, node: Node) -> bool {
        let site = forest.problem.site(node);
        site.worth > 0.0 && self.reached[node as usize].label <= site.due
    }

    fn parent_gain(&self, forest: &Forest, node: Node) -> f64 {
        self.reached[forest.problem.graph.tail(self.reached[node as usize].arc) as usize].gain
    }

    /// Sets each path's exact gain, by a depth-first walk that keeps the path's nodes in the reward.
    fn walk_gains(&mut self, forest: &mut Forest, meter: &mut Meter) {
        let graph = &*forest.problem.graph;
        let starts = |&&node: &&Node| forest.contains(graph.tail(self.reached[node as usize].arc));
        let mut stack: Vec<(Node, bool)> = self.order.iter().filter(starts).map(|&node| (node, true)).collect();
        while let Some((node, entering)) = stack.pop() {
            let item = forest.problem.site(node).item;
            if !entering {
                forest.earnings.remove(item);
                continue;
            }
            let (mut gain, mut child) = (self.parent_gain(forest, node), self.reached[node as usize].first_child);
            if self.earns(forest, node) && !meter.expired() {
                meter.spend(3 * forest.problem.gain_work());
                gain += forest.earnings.gain(item);
                if child != NONE && forest.earnings.insert(item) {
                    stack.push((node, false));
                }
            }
            self.reached[node as usize].gain = gain;
            while child != NONE {
                stack.push((child, true));
                child = self.reached[child as usize].next_sibling;
            }
        }
    }

    /// What the last search's path to a node adds to the reward for each unit of its cost.
    pub fn density(&self, forest: &Forest, node: Node, query: &BranchQuery) -> f64 {
        let Reached { gain, cost, load, .. } = self.reached[node as usize];
        if gain > self.parent_gain(forest, node) {
            gain / (cost + self.load_price * load + query.overhead)
        } else {
            0.0
        }
    }

    fn densest(&self, forest: &Forest, query: &BranchQuery) -> Option<Node> {
        let (mut best, mut most) = (None, query.least_density);
        for &node in &self.order {
            let density = self.density(forest, node, query);
            if density > most {
                (best, most) = (Some(node), density);
            }
        }
        best
    }

    /// The densest path by the gains last seen. Those on it are refreshed until it stays the densest, or calls run out.
    fn densest_by_estimates(
        &mut self,
        forest: &mut Forest,
        estimates: &mut Estimates,
        query: &BranchQuery,
        meter: &mut Meter,
    ) -> Option<Node> {
        let mut calls = query.calls;
        if calls > 0 && forest.problem.reward.batched() && self.order.len() >= FORWARD.least_batch {
            estimates.refresh(forest.problem, &mut forest.earnings, &self.order, meter);
        }
        loop {
            meter.spend(self.order.len());
            for at in 0..self.order.len() {
                let node = self.order[at];
                let own = if self.earns(forest, node) { estimates.of(node) } else { 0.0 };
                self.reached[node as usize].gain = self.parent_gain(forest, node) + own;
            }
            let end = self.densest(forest, query)?;
            self.path_to(forest, end);
            self.path.retain(|&node| estimates.is_stale(node));
            if self.path.is_empty() || calls == 0 || meter.expired() {
                return Some(end);
            }
            // The nodes nearest the tree have lost most, and the rest of a path that they spoil need not be asked about.
            let nearest = self.path.len().saturating_sub(ESTIMATES.refreshed_at_once.min(calls));
            calls -= self.path.len() - nearest;
            estimates.refresh(forest.problem, &mut forest.earnings, &self.path[nearest..], meter);
        }
    }

    /// The members at which a path of more than some density starts, the best last.
    pub fn places(&self, forest: &Forest, query: &BranchQuery, least: f64) -> Vec<Node> {
        let mut ends: Vec<(f64, Node)> =
            self.order.iter().map(|&node| (self.density(forest, node, query), node)).collect();
        ends.retain(|end| end.0 > least);
        ends.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut places = Vec::new();
        for (_, mut node) in ends.into_iter().take(FORWARD.near_visits) {
            while !forest.contains(node) {
                node = forest.problem.graph.tail(self.reached[node as usize].arc);
            }
            places.extend((!places.contains(&node)).then_some(node));
        }
        places.reverse();
        places
    }
}
