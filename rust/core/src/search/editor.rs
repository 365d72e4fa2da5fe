//! The edits from which every move is made: cutting key paths, and adding the paths that a backward search finds.

use fastrand::Rng;

use super::backward::{BackwardSearch, FoundPath, PathQuery};
use super::branches::ForwardSearch;
use super::components::{Component, Components, MAIN};
use super::energy::{Energy, prohibitive_price};
use super::estimates::Estimates;
use super::forest::Forest;
use super::grow;
use super::moves::{Attempt, Exchanges};
use super::neighbours::NeighbourLists;
use super::parameters::PARAMETERS;
use super::partitioning::Partitioning;
use super::roulette::{MoveSelector, MoveSettings};
use super::substitutes::Substitutes;
use crate::graph::{ArcId, NONE, Node};
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Site, Track};
use crate::reward::ItemSet;
use crate::tolerance::noise;

/// An orphan's top, and its component.
pub(super) type Orphan = (Node, Component);

/// A tree under edit, with the buffers and the random numbers that moves share.
pub(super) struct TreeEditor<'p> {
    pub problem: &'p Problem,
    pub forest: Forest<'p>,
    pub rng: Rng,
    pub neighbours: NeighbourLists,
    pub substitutes: Option<Substitutes>,
    pub selector: MoveSelector,
    /// Every wanted node, and those of them that are not required.
    pub wanted: Vec<Node>,
    pub optional: Vec<Node>,
    /// Whether a prize is worth just its amount in cost, whatever else the tree holds.
    traded: bool,
    /// The dearest arc that can bring in an optional node at no loss; negative if none can.
    free_arc_cost: f64,
    /// The prizes that this move's paths have picked up, where they are traded.
    picked_up: f64,
    /// A typical ratio of cost to length, where deadlines make length worth something.
    cost_per_length: f64,
    least_length_price: f64,
    earliest: Vec<f64>,
    pub forward: ForwardSearch,
    /// Empty unless the reward is dense and slow.
    pub estimates: Estimates,
    components: Components,
    searches: Vec<BackwardSearch>,
    /// The share of moves that the recursive greedy makes.
    pub repairs: f64,
    /// The settings that this move's queries share.
    pub query: PathQuery,
    pub orphans: Vec<Orphan>,
    /// Optional nodes that the move may add.
    pub candidates: Vec<Node>,
    /// Nodes that may have become useless leaves.
    pub loose: Vec<Node>,
    pub scratch: Vec<Node>,
    pub exchanges: Exchanges,
    pub partitioning: Option<Partitioning<'p>>,
    /// The loss of the best tree so far, or zero.
    pub known_loss: f64,
    /// Whether the move has made the annealing's test itself, and passed.
    pub accepted: bool,
    /// Whether labels bear on the load or on a deadline. If not, they are left out of date.
    pub labelled: bool,
    path: Vec<ArcId>,
}

impl<'p> TreeEditor<'p> {
    pub fn new(problem: &'p Problem, seed: u64) -> Self {
        let (graph, nodes) = (&problem.graph, problem.graph.node_count());
        let wanted: Vec<Node> = graph.nodes().filter(|&v| problem.site(v).wanted()).collect();
        let optional: Vec<Node> = wanted.iter().copied().filter(|&v| !problem.site(v).required).collect();
        let total = |column: &[f64]| column.iter().sum::<f64>();
        let timed = problem.track == Track::Length && wanted.iter().any(|&v| problem.site(v).due.is_finite());
        let lengths = total(&graph.arcs().lengths);
        let traded =
            problem.goal == Goal::Collect && problem.reward.additive() && !problem.sites.iter().any(Site::burdens);
        let free_cost = |v: Node| {
            let worth = if traded { problem.site(v).worth } else { 0.0 };
            if problem.least_in_cost(v) <= worth { worth } else { -1.0 }
        };
        Self {
            problem,
            forest: Forest::new(problem),
            rng: Rng::with_seed(seed),
            neighbours: NeighbourLists::default(),
            substitutes: Substitutes::new(problem),
            selector: MoveSelector::new(problem),
            traded,
            free_arc_cost: optional.iter().map(|&v| free_cost(v)).fold(-1.0, f64::max),
            picked_up: 0.0,
            wanted,
            optional,
            cost_per_length: if timed && lengths > 0.0 { total(&graph.arcs().costs) / lengths } else { 0.0 },
            least_length_price: if timed { PARAMETERS.earliness * grow::cost_per_length(problem) } else { 0.0 },
            earliest: problem.earliest_paths().map(|paths| paths.distance).unwrap_or_default(),
            forward: ForwardSearch::default(),
            estimates: if problem.thrifty() { Estimates::new(problem) } else { Estimates::default() },
            components: Components::new(nodes),
            searches: (0..if problem.tracked() { 1 } else { 3 }).map(|_| BackwardSearch::new(nodes)).collect(),
            repairs: 0.0,
            query: PathQuery {
                component: NONE,
                avoided: NONE,
                radius: f64::INFINITY,
                credits: 0,
                length_price: 0.0,
                load_price: 0.0,
                reward_price: 0.0,
                flow: 0.0,
                excess_price: prohibitive_price(problem),
                due: f64::INFINITY,
                noise: 0.0,
                noise_seed: 0,
            },
            orphans: Vec::new(),
            candidates: Vec::new(),
            loose: Vec::new(),
            scratch: Vec::new(),
            exchanges: Exchanges::default(),
            accepted: false,
            known_loss: 0.0,
            partitioning: None,
            labelled: problem.flows.is_none() || problem.sites.iter().any(|site| site.weight > 0.0),
            path: Vec::new(),
        }
    }

    /// Starts a move, with fresh random settings.
    pub fn begin(&mut self, load_price: f64) {
        self.components.begin(self.problem.root);
        self.orphans.clear();
        self.candidates.clear();
        self.loose.clear();
        let rng = &mut self.rng;
        self.query.noise_seed = rng.u32(..);
        (self.query.load_price, self.query.reward_price) = (load_price, f64::from(self.traded));
        self.picked_up = 0.0;
        self.query.length_price = if self.cost_per_length > 0.0 && rng.bool() {
            self.cost_per_length * rng.f64().powi(3)
        } else {
            self.least_length_price
        };
    }

    /// Tries a random move, and says whether it ended in a tree.
    ///
    /// `leeway` is the rise in energy that would be accepted, and `temperature` its mean.
    pub fn try_move(&mut self, energy: &Energy, (leeway, temperature): (f64, f64), meter: &mut Meter) -> bool {
        self.begin(energy.load_price());
        let MoveSettings { kind, size, credits, noise } = self.selector.draw(&mut self.rng);
        (self.query.credits, self.query.noise) = (credits, noise);
        self.query.excess_price = energy.excess_price();
        let (leeway, temperature) = (leeway / energy.cost_price(), temperature / energy.cost_price());
        (kind.attempt)(self, &Attempt { energy, size, leeway, ceiling: self.spent() + leeway, temperature }, meter)
    }

    /// The forest's cost, with the price of its excess, less the prizes that the move has picked up.
    pub fn spent(&self) -> f64 {
        self.forest.cost + self.query.excess_price * self.forest.excess() - self.picked_up
    }

    /// Ends a move that left no orphan.
    pub fn finish(&mut self) {
        while let Some(node) = self.loose.pop() {
            self.forest.prune(node);
        }
    }

    /// The work that the move has done outside its backward searches.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.components.steps) / 2 + 4 * self.forest.edits() + 20
    }

    /// Cuts the key path through a node: the relays above and below it.
    pub fn cut(&mut self, node: Node) {
        if self.forest.up(node).is_some() {
            let parent = self.forest.parent(node);
            self.forest.detach(node);
            self.forest.prune(parent);
            self.orphans.push((node, NONE));
        }
    }

    /// Ends the cutting. An orphan that is one optional node leaves the forest, and becomes a candidate.
    pub fn list_orphans(&mut self) {
        self.orphans.retain_mut(|(top, component)| {
            *top = if self.forest.is_top(*top) { self.forest.strip(*top) } else { NONE };
            if *top == NONE {
                return false;
            }
            if self.forest.is_leaf(*top) && !self.problem.site(*top).required {
                self.forest.remove(*top);
                self.candidates.push(*top);
                return false;
            }
            *component = self.components.add(*top);
            true
        });
        self.rng.shuffle(&mut self.orphans);
    }

    /// The top of the tree that holds a member.
    pub fn top_above(&mut self, member: Node) -> Node {
        let component = self.components.of(&self.forest, member);
        self.orphans.iter().find(|orphan| orphan.1 == component).map_or(self.problem.root, |orphan| orphan.0)
    }

    fn seek(&mut self, search: usize, target: Node, query: &PathQuery, meter: &mut Meter) -> Option<FoundPath> {
        let search = &mut self.searches[search];
        search.begin();
        search.aim_at(target, 0.0);
        if query.reward_price == 0.0 {
            return search.run(&self.forest, &mut self.components, &self.earliest, query, meter);
        }
        if self.traded {
            // The target's own prize is the caller's to weigh.
            let prize = |node: Node, _: &mut Meter| if node == target { 0.0 } else { self.problem.site(node).worth };
            return search.run_with(&self.forest, &mut self.components, &self.earliest, query, prize, meter);
        }
        // The search reads the forest, so the reward's state is lent out beside it.
        let (problem, estimates) = (self.problem, &self.estimates);
        let mut earnings = std::mem::replace(&mut self.forest.earnings, ItemSet::empty());
        let gain = |node: Node, meter: &mut Meter| match problem.site(node) {
            site if site.worth == 0.0 => 0.0,
            _ if problem.reward.slow() => estimates.of(node),
            site => {
                meter.spend(problem.gain_work());
                earnings.gain(site.item)
            }
        };
        let found = search.run_with(&self.forest, &mut self.components, &self.earliest, query, gain, meter);
        self.forest.earnings = earnings;
        found
    }

    /// A path that serves one node, for [`Self::serve`]. Its price includes the node's own load.
    pub fn find_path(&mut self, node: Node, radius: f64, meter: &mut Meter) -> Option<FoundPath> {
        let site = self.problem.site(node);
        let weight = self.query.load_price * site.weight;
        let least = if weight > 0.0 { weight * self.earliest[node as usize] } else { 0.0 };
        let query = PathQuery {
            radius: radius - least,
            length_price: self.query.length_price + weight,
            due: site.due,
            flow: site.demand,
            ..self.query
        };
        self.seek(0, node, &query, meter).map(|found| FoundPath { price: found.price + least, ..found })
    }

    /// Builds the path that [`Self::find_path`] has just found.
    pub fn serve(&mut self, found: FoundPath, meter: &mut Meter) {
        self.build_path(0, found.arc, NONE, meter);
    }

    /// Gives an orphan a parent, and says whether one was within the radius.
    pub fn reconnect(&mut self, (top, component): Orphan, radius: f64, meter: &mut Meter) -> bool {
        // An earlier path may have run through this orphan.
        let top = if self.forest.is_top(top) { self.forest.strip(top) } else { NONE };
        if top == NONE {
            return true;
        }
        self.components.place(top, component);
        let mut query = PathQuery { component, radius, ..self.query };
        if self.problem.tracked() {
            self.describe(top, &mut query, meter);
        }
        self.seek(0, top, &query, meter).map(|found| self.build_path(0, found.arc, component, meter)).is_some()
    }

    /// Sets an query's price of length and deadline from the nodes of an orphan.
    fn describe(&mut self, top: Node, query: &mut PathQuery, meter: &mut Meter) {
        query.radius = f64::INFINITY;
        query.flow = if self.problem.flows.is_some() { self.forest.flow(top) } else { 0.0 };
        if !self.labelled {
            return;
        }
        self.forest.subtree(top, usize::MAX, &mut self.scratch);
        meter.spend(2 * self.scratch.len());
        let additive = self.problem.track == Track::Length;
        for &node in &self.scratch {
            let site = self.problem.site(node);
            query.length_price += query.load_price * site.weight;
            if self.forest.matters(node) {
                let lag = if additive { self.forest.label(node) - self.forest.label(top) } else { 0.0 };
                query.due = query.due.min(site.due - lag);
            }
        }
    }

    /// Gives two orphans a parent through the best branch point for both. Paths must track nothing.
    pub fn reconnect_pair(&mut self, pair: [Orphan; 2], radius: f64, meter: &mut Meter) -> bool {
        for (search, (top, component)) in [1, 2].into_iter().zip(pair) {
            // A branch point is of use only if it is nearer to each orphan than any other parent is.
            self.seek(search, top, &PathQuery { component, radius, ..self.query }, meter);
        }
        let [trunk, first, second] = &mut self.searches[..] else { return false };
        trunk.begin();
        for &node in first.settled.iter().filter(|&&node| !self.forest.contains(node)) {
            if let (Some(one), Some(other)) = (first.distance(node), second.distance(node)) {
                trunk.aim_at(node, one + other);
            }
        }
        let query = PathQuery { component: pair[0].1, avoided: pair[1].1, radius, ..self.query };
        let Some(found) = trunk.run(&self.forest, &mut self.components, &self.earliest, &query, meter) else {
            return false;
        };
        let branch = self.build_path(0, found.arc, NONE, meter);
        for (search, (_, component)) in [1, 2].into_iter().zip(pair) {
            self.build_path(search, self.searches[search].onward(branch), component, meter);
        }
        self.loose.push(branch);
        true
    }

    /// Adds the branch point that saves the orphans most, after reconnecting those that no branch point could help.
    /// Says whether it did. Paths must track nothing.
    pub fn add_branch_point(&mut self, radius: f64, meter: &mut Meter) -> bool {
        self.searches[0].begin();
        for (top, component) in std::mem::take(&mut self.orphans) {
            let found = self.seek(1, top, &PathQuery { component, radius, ..self.query }, meter);
            let [trunk, search, _] = &mut self.searches[..] else { return false };
            let (price, mut helped) = (found.map_or(radius, |found| found.price), false);
            for &node in search.settled.iter().filter(|&&node| !self.forest.contains(node)) {
                let saving = price - search.distance(node).unwrap_or(price);
                if saving > noise(price) {
                    trunk.favour(node, saving);
                    helped = true;
                }
            }
            match found {
                Some(found) if !helped => _ = self.build_path(1, found.arc, component, meter),
                _ => self.orphans.push((top, component)),
            }
        }
        if self.orphans.len() < 2 {
            return false;
        }
        self.searches[0].aim_at_favoured(|node| !self.forest.contains(node));
        let found = self.searches[0].run(
            &self.forest,
            &mut self.components,
            &self.earliest,
            &PathQuery { radius, ..self.query },
            meter,
        );
        let branch = found.map(|found| self.build_path(0, found.arc, NONE, meter));
        self.loose.extend(branch);
        branch.is_some()
    }

    /// Builds a backward search's path from an arc on, and returns its last node.
    fn build_path(&mut self, search: usize, mut arc: ArcId, component: Component, meter: &mut Meter) -> Node {
        let (graph, tracked) = (&*self.problem.graph, self.problem.tracked());
        let (mut host, mut end) = (MAIN, NONE);
        self.path.clear();
        while arc != NONE {
            let tail = graph.tail(arc);
            if !tracked && self.forest.contains(tail) {
                let holder = self.components.of(&self.forest, tail);
                if holder != component {
                    // The path starts at its last node in another component.
                    self.path.clear();
                    host = holder;
                }
            }
            self.path.push(arc);
            end = graph.head(arc);
            arc = self.searches[search].onward(end);
        }
        let unchecked = self.loose.len();
        for at in 0..self.path.len() {
            let arc = self.path[at];
            self.loose.push(self.forest.parent(graph.head(arc)));
            self.hang(arc);
            self.components.place(graph.head(arc), host);
        }
        if tracked {
            self.relabel(graph.head(self.path[0]), meter);
        } else if component != NONE {
            self.components.join(component, host);
        }
        if self.free_arc_cost >= 0.0 {
            self.take_free(host);
        }
        for node in self.loose.drain(unchecked..) {
            self.forest.prune(node);
        }
        end
    }

    fn hang(&mut self, arc: ArcId) {
        let head = self.problem.graph.head(arc);
        if self.traded && !self.forest.contains(head) {
            self.picked_up += self.problem.site(head).worth;
        }
        self.forest.hang(arc);
    }

    /// Brings a subtree that has joined the root's tree up to date.
    pub fn relabel(&mut self, top: Node, meter: &mut Meter) {
        self.forest.subtree(top, usize::MAX, &mut self.scratch);
        meter.spend(2 * self.scratch.len());
        for &node in &self.scratch {
            let mattered = self.forest.matters(node);
            if let Some(arc) = self.forest.up(node).filter(|_| self.labelled) {
                self.forest.hang(arc);
            }
            self.components.place(node, MAIN);
            self.loose.extend((mattered && !self.forest.matters(node)).then_some(node));
        }
    }

    /// Adds the optional nodes that the new path reaches at no loss, such as the sinks of a coverage reward.
    fn take_free(&mut self, host: Component) {
        let (graph, dearest) = (&*self.problem.graph, self.free_arc_cost);
        while let Some(arc) = self.path.pop() {
            for hop in graph.leaving(graph.head(arc)).iter().take_while(|hop| hop.cost <= dearest) {
                let site = self.problem.site(hop.node);
                let free = hop.cost <= site.worth && !site.burdens() && self.forest.usage.fits(hop.arc);
                if site.worth > 0.0 && free && !site.required && !self.forest.contains(hop.node) {
                    self.hang(hop.arc);
                    self.components.place(hop.node, host);
                    self.loose.push(hop.node);
                    self.path.push(hop.arc);
                }
            }
        }
    }
}
