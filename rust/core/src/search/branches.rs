//! Growing a branch by the densest path: the one whose nodes together add most to the reward for its cost.
//!
//! A forward Dijkstra search gives a tree of paths. For a native reward, a walk over that tree finds each path's exact
//! gain, overlaps included, for one gain, insertion and removal a node. For a slow one, paths are scored on the gains
//! last seen, which are refreshed only on the best path, as in Minoux's lazy greedy.

use super::editor::TreeEditor;
use super::parameters::PARAMETERS;
use crate::graph::{ArcId, NONE, Node};
use crate::heap::Heap;
use crate::meter::Meter;
use crate::tree::Tree;

/// Where to look for a path, and what it may use.
#[derive(Clone, Copy, Default)]
pub(super) struct BranchQuery {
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
    /// Of the path from the last member on it.
    cost: f64,
    load: f64,
    label: f64,
    gain: f64,
}

#[derive(Default)]
pub(super) struct ForwardSearch {
    reached: Vec<Reached>,
    mark: u32,
    heap: Heap<Node>,
    /// The settled nodes outside the tree, each after its parent.
    order: Vec<Node>,
}

impl TreeEditor<'_> {
    /// Adds the densest path, and returns its end. `None` if no path within the room adds enough.
    pub fn add_densest_path(&mut self, query: &BranchQuery, meter: &mut Meter) -> Option<Node> {
        let end = self.find_densest_path(query, meter)?;
        self.add_path(end);
        Some(end)
    }

    fn find_densest_path(&mut self, query: &BranchQuery, meter: &mut Meter) -> Option<Node> {
        self.explore(query, meter);
        if self.problem.reward.slow() {
            self.densest_by_estimates(query, meter)
        } else {
            self.walk_gains(meter);
            self.densest(query)
        }
    }

    fn add_path(&mut self, end: Node) {
        self.path_to(end);
        while let Some(node) = self.scratch.pop() {
            self.forest.hang(self.forward.reached[node as usize].arc);
        }
        self.estimates.outdate();
    }

    /// Fills `scratch` with the new nodes on the path to one, last first.
    fn path_to(&mut self, mut node: Node) {
        self.scratch.clear();
        while !self.forest.contains(node) {
            self.scratch.push(node);
            node = self.problem.graph.tail(self.forward.reached[node as usize].arc);
        }
    }

    /// Builds the tree of paths. A path that meets a member starts afresh from there.
    fn explore(&mut self, query: &BranchQuery, meter: &mut Meter) {
        let (problem, forest, search) = (self.problem, &self.forest, &mut self.forward);
        if search.reached.is_empty() || search.mark >= u32::MAX - 3 {
            (search.reached, search.mark) = (vec![Reached::default(); problem.graph.node_count()], 0);
        }
        search.mark += 2;
        search.heap.clear();
        search.order.clear();
        let fresh = Reached { mark: search.mark, first_child: NONE, next_sibling: NONE, ..Reached::default() };
        for &source in query.centre.as_ref().map_or(forest.members(), std::slice::from_ref) {
            search.reached[source as usize] = Reached { label: forest.label(source), ..fresh };
            search.heap.push(0.0, source);
        }
        while search.order.len() < query.visits
            && let Some((distance, u)) = search.heap.pop()
        {
            let from = search.reached[u as usize];
            if from.mark != search.mark {
                continue;
            }
            search.reached[u as usize].mark += 1;
            if !forest.contains(u) {
                let parent = &mut search.reached[problem.graph.tail(from.arc) as usize];
                search.reached[u as usize].next_sibling = std::mem::replace(&mut parent.first_child, u);
                search.order.push(u);
            }
            meter.spend(8 + 2 * problem.graph.leaving(u).len());
            for hop in problem.graph.leaving(u) {
                let v = hop.node;
                let worth = if problem.reward.slow() { self.estimates.of(v) } else { problem.site(v).worth };
                let discount = (self.query.reward_price * worth).min(PARAMETERS.largest_discount * hop.cost);
                let distance = distance + hop.cost * self.query.jitter(v) - discount;
                let next = if forest.contains(v) {
                    Reached { distance, label: forest.label(v), ..fresh }
                } else {
                    let label = problem.track.extend(from.label, problem.graph.length(hop.arc));
                    let (cost, load) = (from.cost + hop.cost, from.load + problem.site(v).weight * label);
                    Reached { arc: hop.arc, distance, cost, load, label, ..fresh }
                };
                let old = &mut search.reached[v as usize];
                let better = old.mark < search.mark || (old.mark == search.mark && distance < old.distance);
                let fits = || forest.contains(v) || forest.usage.fits(hop.arc);
                if better && next.cost <= query.room.0 && next.load <= query.room.1 && fits() {
                    *old = next;
                    search.heap.push(distance, v);
                }
            }
        }
    }

    /// Whether a node earns at the end of its path.
    fn earns(&self, node: Node) -> bool {
        let site = self.problem.site(node);
        site.worth > 0.0 && self.forward.reached[node as usize].label <= site.due
    }

    fn parent_gain(&self, node: Node) -> f64 {
        self.forward.reached[self.problem.graph.tail(self.forward.reached[node as usize].arc) as usize].gain
    }

    /// Sets each path's exact gain, by a depth-first walk that keeps the path's nodes in the reward.
    fn walk_gains(&mut self, meter: &mut Meter) {
        let graph = &*self.problem.graph;
        let starts = |&&node: &&Node| self.forest.contains(graph.tail(self.forward.reached[node as usize].arc));
        let mut stack: Vec<(Node, bool)> = self.forward.order.iter().filter(starts).map(|&node| (node, true)).collect();
        while let Some((node, entering)) = stack.pop() {
            let item = self.problem.site(node).item;
            if !entering {
                self.forest.earnings.remove(item);
                continue;
            }
            let (mut gain, mut child) = (self.parent_gain(node), self.forward.reached[node as usize].first_child);
            if self.earns(node) && !meter.expired() {
                meter.spend(3 * self.problem.gain_work());
                gain += self.forest.earnings.gain(item);
                if child != NONE && self.forest.earnings.insert(item) {
                    stack.push((node, false));
                }
            }
            self.forward.reached[node as usize].gain = gain;
            while child != NONE {
                stack.push((child, true));
                child = self.forward.reached[child as usize].next_sibling;
            }
        }
    }

    fn density(&self, node: Node, query: &BranchQuery) -> f64 {
        let Reached { gain, cost, load, .. } = self.forward.reached[node as usize];
        if gain > self.parent_gain(node) { gain / (cost + self.query.load_price * load + query.overhead) } else { 0.0 }
    }

    fn densest(&self, query: &BranchQuery) -> Option<Node> {
        let (mut best, mut most) = (None, query.least_density);
        for &node in &self.forward.order {
            let density = self.density(node, query);
            if density > most {
                (best, most) = (Some(node), density);
            }
        }
        best
    }

    /// The densest path by the gains last seen. Those on it are refreshed until it stays the densest, or calls run out.
    fn densest_by_estimates(&mut self, query: &BranchQuery, meter: &mut Meter) -> Option<Node> {
        let mut calls = query.calls;
        if calls > 0 && self.problem.reward.batched() && self.forward.order.len() >= PARAMETERS.least_batch {
            self.estimates.refresh(self.problem, &mut self.forest.earnings, &self.forward.order, meter);
        }
        loop {
            meter.spend(self.forward.order.len());
            for at in 0..self.forward.order.len() {
                let node = self.forward.order[at];
                let own = if self.earns(node) { self.estimates.of(node) } else { 0.0 };
                self.forward.reached[node as usize].gain = self.parent_gain(node) + own;
            }
            let end = self.densest(query)?;
            self.path_to(end);
            self.scratch.retain(|&node| self.estimates.is_stale(node));
            if self.scratch.is_empty() || calls == 0 || meter.expired() {
                return Some(end);
            }
            // The nodes nearest the tree have lost most, and the rest of a path that they spoil need not be asked about.
            let nearest = self.scratch.len().saturating_sub(PARAMETERS.refreshed_at_once.min(calls));
            calls -= self.scratch.len() - nearest;
            self.estimates.refresh(self.problem, &mut self.forest.earnings, &self.scratch[nearest..], meter);
        }
    }

    /// Completes a tree: its required nodes, and then densest paths, with this share of the budget as their overhead.
    ///
    /// Paths bend toward the nodes that earn, at this price for a unit of their worth.
    pub fn build(&mut self, start: &Tree, overhead: f64, reward_price: f64, meter: &mut Meter) -> Option<Tree> {
        self.forest.reset(start);
        self.begin(0.0);
        if !self.complete_required(meter) {
            self.forest.undo();
            return None;
        }
        self.query.reward_price = reward_price;
        self.fill(overhead * self.problem.budget(), meter);
        self.forest.commit();
        Some(self.forest.tree())
    }

    /// Adds densest paths until none fits the limits. A search from the whole tree finds the densest, and the places
    /// where others are nearly as dense. Short searches then add paths at those places, for as long as they are.
    fn fill(&mut self, overhead: f64, meter: &mut Meter) {
        let (problem, mut far) = (self.problem, true);
        let limited = |editor: &Self, query: BranchQuery, meter: &mut Meter| {
            let room = (problem.budget() - editor.forest.cost, problem.max_load() - editor.forest.load);
            let calls = if meter.expired() { 0 } else { PARAMETERS.calls_per_path };
            BranchQuery { room, overhead: overhead.min(room.0), calls, ..query }
        };
        // Past the time limit a slow reward is not called, and the tree is finished on what is known of it.
        while !meter.expired() || (problem.reward.slow() && !meter.control.failed()) {
            let visits = if far { usize::MAX } else { PARAMETERS.near_visits + 2 * self.forest.members().len() };
            let query = limited(self, BranchQuery { visits, ..BranchQuery::default() }, meter);
            let Some(end) = self.find_densest_path(&query, meter) else {
                if self.forward.order.len() < visits || query.calls == 0 {
                    return;
                }
                far = true;
                continue;
            };
            let least_density = PARAMETERS.nearly_as_dense * self.density(end, &query).min(f64::MAX);
            let mut places = self.places(&query, least_density);
            self.add_path(end);
            places.push(end);
            while let Some(centre) = places.pop().filter(|_| !meter.expired()) {
                let near =
                    BranchQuery { centre: Some(centre), visits: PARAMETERS.local_visits, least_density, ..query };
                let near = limited(self, near, meter);
                places.extend(self.add_densest_path(&near, meter));
            }
            far = query.calls > 0 && (problem.reward.slow() || self.rng.u8(..PARAMETERS.far_search_odds) == 0);
        }
    }

    /// The members at which a path of more than some density starts, the best last.
    fn places(&mut self, query: &BranchQuery, least: f64) -> Vec<Node> {
        let mut ends: Vec<(f64, Node)> =
            self.forward.order.iter().map(|&node| (self.density(node, query), node)).collect();
        ends.retain(|end| end.0 > least);
        ends.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut places = Vec::new();
        for (_, mut node) in ends.into_iter().take(PARAMETERS.near_visits) {
            while !self.forest.contains(node) {
                node = self.problem.graph.tail(self.forward.reached[node as usize].arc);
            }
            places.extend((!places.contains(&node)).then_some(node));
        }
        places.reverse();
        places
    }
}
