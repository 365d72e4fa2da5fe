//! Finding and adding the paths that a move needs: to a new node, to an orphan, or through a new branch point.
//!
//! Each takes one or a few [backward searches](BackwardSearch), which scan only the arcs that are nearer than the tree.

use fastrand::Rng;

use super::backward::{BackwardSearch, FoundPath, PathQuery};
use crate::graph::{ArcId, NONE, Node};
use crate::meter::Meter;
use crate::problem::{Problem, Track};
use crate::search::construction::grow;
use crate::search::editing::components::Component;
use crate::search::editing::draft::{Draft, Orphan};
use crate::tolerance::noise;

pub(in crate::search) struct Router {
    /// The prices and the noise that this move's searches share.
    pub query: PathQuery,
    /// The first search finds a path or a trunk. The other two, if paths track nothing, find the branches of a fork.
    searches: Vec<BackwardSearch>,
    /// Each node's least label, where paths track something.
    earliest: Vec<f64>,
    /// A typical ratio of cost to length, where deadlines make length worth something.
    cost_per_length: f64,
    least_length_price: f64,
    /// A buffer for an orphan's nodes.
    nodes: Vec<Node>,
}

impl Router {
    pub fn new(problem: &Problem, excess_price: f64) -> Self {
        let (graph, total) = (&problem.graph, |column: &[f64]| column.iter().sum::<f64>());
        let (timed, lengths) = (problem.track == Track::Length && problem.timed(), total(&graph.arcs().lengths));
        Self {
            query: PathQuery {
                component: NONE,
                avoided: NONE,
                radius: f64::INFINITY,
                credits: 0,
                length_price: 0.0,
                load_price: 0.0,
                reward_price: 0.0,
                flow: 0.0,
                excess_price,
                due: f64::INFINITY,
                noise: 0.0,
                noise_seed: 0,
            },
            searches: (0..if problem.tracked() { 1 } else { 3 })
                .map(|_| BackwardSearch::new(graph.node_count()))
                .collect(),
            earliest: problem.earliest_paths().map(|paths| paths.distance).unwrap_or_default(),
            cost_per_length: if timed && lengths > 0.0 { total(&graph.arcs().costs) / lengths } else { 0.0 },
            least_length_price: if timed { grow::earliness_price(problem) } else { 0.0 },
            nodes: Vec::new(),
        }
    }

    /// Starts a move, with new noise and a new random price of length.
    pub fn begin(&mut self, load_price: f64, reward_price: f64, rng: &mut Rng) {
        self.query.noise_seed = rng.u32(..);
        (self.query.load_price, self.query.reward_price) = (load_price, reward_price);
        self.query.length_price = if self.cost_per_length > 0.0 && rng.bool() {
            self.cost_per_length * rng.f64().powi(3)
        } else {
            self.least_length_price
        };
    }

    fn seek(
        &mut self,
        draft: &mut Draft,
        search: usize,
        target: Node,
        query: &PathQuery,
        meter: &mut Meter,
    ) -> Option<FoundPath> {
        let (search, earliest) = (&mut self.searches[search], &self.earliest);
        search.begin();
        search.aim_at(target, 0.0);
        if query.reward_price != 0.0 && !draft.trades_prizes() {
            return draft.search_with_gains(|forest, components, gain| {
                search.run_with(forest, components, earliest, query, gain, meter)
            });
        }
        let (forest, components) = draft.searchable();
        if query.reward_price == 0.0 {
            return search.run(forest, components, earliest, query, meter);
        }
        // The target's own prize is the caller's to weigh.
        let prize = |node: Node, _: &mut Meter| if node == target { 0.0 } else { forest.problem.site(node).worth };
        search.run_with(forest, components, earliest, query, prize, meter)
    }

    /// A path that serves one node, for [`Self::serve`]. Its price includes the node's own load.
    pub fn find_path(&mut self, draft: &mut Draft, node: Node, radius: f64, meter: &mut Meter) -> Option<FoundPath> {
        let site = draft.forest.problem.site(node);
        let weight = self.query.load_price * site.weight;
        let least = if weight > 0.0 { weight * self.earliest[node as usize] } else { 0.0 };
        let query = PathQuery {
            radius: radius - least,
            length_price: self.query.length_price + weight,
            due: site.due,
            flow: site.demand,
            ..self.query
        };
        self.seek(draft, 0, node, &query, meter).map(|found| FoundPath { price: found.price + least, ..found })
    }

    /// Builds the path that [`Self::find_path`] has just found.
    pub fn serve(&mut self, draft: &mut Draft, found: FoundPath, meter: &mut Meter) {
        self.build_path(draft, 0, found.arc, NONE, meter);
    }

    /// Gives an orphan a parent, and says whether one was within the radius.
    pub fn reconnect(&mut self, draft: &mut Draft, (top, component): Orphan, radius: f64, meter: &mut Meter) -> bool {
        let Some(top) = draft.current_top((top, component)) else { return true };
        let mut query = PathQuery { component, radius, ..self.query };
        if draft.forest.problem.tracked() {
            self.describe(draft, top, &mut query, meter);
        }
        self.seek(draft, 0, top, &query, meter)
            .map(|found| self.build_path(draft, 0, found.arc, component, meter))
            .is_some()
    }

    /// Sets a query's flow, price of length and deadline from the nodes of an orphan.
    fn describe(&mut self, draft: &Draft, top: Node, query: &mut PathQuery, meter: &mut Meter) {
        query.radius = f64::INFINITY;
        query.flow = if draft.forest.problem.flows.is_some() { draft.forest.flow(top) } else { 0.0 };
        if !draft.is_labelled() {
            return;
        }
        draft.forest.subtree(top, usize::MAX, &mut self.nodes);
        meter.spend(2 * self.nodes.len());
        let additive = draft.forest.problem.track == Track::Length;
        for &node in &self.nodes {
            let site = draft.forest.problem.site(node);
            query.length_price += query.load_price * site.weight;
            if draft.forest.matters(node) {
                let lag = if additive { draft.forest.label(node) - draft.forest.label(top) } else { 0.0 };
                query.due = query.due.min(site.due - lag);
            }
        }
    }

    /// Gives two orphans a parent through the best branch point for both. Paths must track nothing.
    pub fn reconnect_pair(&mut self, draft: &mut Draft, pair: [Orphan; 2], radius: f64, meter: &mut Meter) -> bool {
        for (search, (top, component)) in [1, 2].into_iter().zip(pair) {
            // A branch point is of use only if it is nearer to each orphan than any other parent is.
            self.seek(draft, search, top, &PathQuery { component, radius, ..self.query }, meter);
        }
        let [trunk, first, second] = &mut self.searches[..] else { return false };
        trunk.begin();
        for &node in first.settled.iter().filter(|&&node| !draft.forest.contains(node)) {
            if let (Some(one), Some(other)) = (first.distance(node), second.distance(node)) {
                trunk.aim_at(node, one + other);
            }
        }
        let query = PathQuery { component: pair[0].1, avoided: pair[1].1, radius, ..self.query };
        let (forest, components) = draft.searchable();
        let Some(found) = trunk.run(forest, components, &self.earliest, &query, meter) else {
            return false;
        };
        let branch = self.build_path(draft, 0, found.arc, NONE, meter);
        for (search, (_, component)) in [1, 2].into_iter().zip(pair) {
            self.build_path(draft, search, self.searches[search].onward(branch), component, meter);
        }
        draft.loosen(branch);
        true
    }

    /// Adds the branch point that saves the orphans most, after reconnecting those that no branch point could help.
    /// Says whether it did. Paths must track nothing.
    pub fn add_branch_point(&mut self, draft: &mut Draft, radius: f64, meter: &mut Meter) -> bool {
        self.searches[0].begin();
        for (top, component) in std::mem::take(&mut draft.orphans) {
            let found = self.seek(draft, 1, top, &PathQuery { component, radius, ..self.query }, meter);
            let [trunk, search, _] = &mut self.searches[..] else { return false };
            let (price, mut helped) = (found.map_or(radius, |found| found.price), false);
            for &node in search.settled.iter().filter(|&&node| !draft.forest.contains(node)) {
                let saving = price - search.distance(node).unwrap_or(price);
                if saving > noise(price) {
                    trunk.favour(node, saving);
                    helped = true;
                }
            }
            match found {
                Some(found) if !helped => _ = self.build_path(draft, 1, found.arc, component, meter),
                _ => draft.orphans.push((top, component)),
            }
        }
        if draft.orphans.len() < 2 {
            return false;
        }
        self.searches[0].aim_at_favoured(|node| !draft.forest.contains(node));
        let (forest, components) = draft.searchable();
        let found =
            self.searches[0].run(forest, components, &self.earliest, &PathQuery { radius, ..self.query }, meter);
        let branch = found.map(|found| self.build_path(draft, 0, found.arc, NONE, meter));
        if let Some(node) = branch {
            draft.loosen(node);
        }
        branch.is_some()
    }

    /// Adds one search's path from an arc on, and returns its last node.
    fn build_path(
        &self,
        draft: &mut Draft,
        search: usize,
        arc: ArcId,
        component: Component,
        meter: &mut Meter,
    ) -> Node {
        draft.lay_path(arc, |node| self.searches[search].onward(node), component, meter)
    }
}
