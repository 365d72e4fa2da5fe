//! The tree in the middle of a move: its forest, the subtrees that have lost their parents, and the edits on them.

use fastrand::Rng;

use super::components::{Component, Components, MAIN};
use super::estimates::Estimates;
use super::forest::Forest;
use crate::graph::{ArcId, NONE, Node};
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Site};
use crate::reward::ItemSet;

pub(in crate::search) struct DraftParameters {
    /// At a node with more children than this, a move cuts or looks at only so many.
    pub most_children: usize,
}

pub(in crate::search) const DRAFT: DraftParameters = DraftParameters { most_children: 24 };

/// An orphan's top, and its component.
pub(in crate::search) type Orphan = (Node, Component);

pub(in crate::search) struct Draft<'p> {
    pub forest: Forest<'p>,
    pub orphans: Vec<Orphan>,
    /// Optional nodes that the move may add.
    pub candidates: Vec<Node>,
    /// A model that stands in for a reward which is too slow to be asked about each move.
    pub estimates: Option<Estimates>,
    problem: &'p Problem,
    components: Components,
    /// Nodes that may have become useless leaves.
    loose: Vec<Node>,
    /// Whether a prize is worth just its amount in cost, whatever else the tree holds.
    traded: bool,
    /// The dearest arc that can bring in an optional node at no loss; negative if none can.
    free_arc_cost: f64,
    /// The prizes that this move's paths have picked up, where they are traded.
    picked_up: f64,
    /// Whether labels bear on the load or on a deadline. If not, they are left out of date.
    labelled: bool,
    /// Buffers for a path and for a subtree.
    path: Vec<ArcId>,
    nodes: Vec<Node>,
}

impl<'p> Draft<'p> {
    pub fn new(problem: &'p Problem, estimates: Option<Estimates>) -> Self {
        let traded =
            problem.goal == Goal::Collect && problem.reward.additive() && !problem.sites.iter().any(Site::burdens);
        let free_cost = |v: Node| {
            let worth = if traded { problem.site(v).worth } else { 0.0 };
            if problem.least_in_cost(v) <= worth { worth } else { -1.0 }
        };
        let optional = problem.earners().filter(|&v| !problem.site(v).required);
        Self {
            forest: Forest::new(problem),
            orphans: Vec::new(),
            candidates: Vec::new(),
            estimates,
            problem,
            components: Components::new(problem.graph.node_count()),
            loose: Vec::new(),
            traded,
            free_arc_cost: optional.map(free_cost).fold(-1.0, f64::max),
            picked_up: 0.0,
            labelled: problem.flows.is_none() || problem.timed() || problem.sites.iter().any(|site| site.weight > 0.0),
            path: Vec::new(),
            nodes: Vec::new(),
        }
    }

    /// Starts a move.
    pub fn begin(&mut self) {
        self.components.begin(self.problem.root);
        self.orphans.clear();
        self.candidates.clear();
        self.loose.clear();
        self.picked_up = 0.0;
    }

    /// Whether a prize is worth just its amount in cost, so that a path may be credited with the prizes on it.
    pub fn trades_prizes(&self) -> bool {
        self.traded
    }

    /// Whether the nodes' labels are kept up to date.
    pub fn is_labelled(&self) -> bool {
        self.labelled
    }

    /// The forest's cost, with its excess at this price, less the prizes that the move has picked up.
    pub fn spent(&self, excess_price: f64) -> f64 {
        self.forest.cost + excess_price * self.forest.excess() - self.picked_up
    }

    /// Notes that a node may have become a useless leaf, which [`Self::finish`] then prunes.
    pub fn loosen(&mut self, node: Node) {
        self.loose.push(node);
    }

    /// Prunes every useless leaf.
    pub fn prune_all(&mut self) {
        self.loose.extend(self.forest.members());
        self.finish();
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
    pub fn list_orphans(&mut self, rng: &mut Rng) {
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
        rng.shuffle(&mut self.orphans);
    }

    /// The top of the tree that holds a member.
    pub fn top_above(&mut self, member: Node) -> Node {
        let component = self.components.of(&self.forest, member);
        self.orphans.iter().find(|orphan| orphan.1 == component).map_or(self.problem.root, |orphan| orphan.0)
    }

    /// The key node at the lower end of a member's key path.
    pub fn key_below(&self, mut node: Node) -> Node {
        while let Some(child) = self.forest.relays_to(node) {
            node = child;
        }
        node
    }

    /// The first key node above a member, or [`NONE`].
    pub fn key_above(&self, node: Node) -> Node {
        let mut above = self.forest.parent(node);
        while above != NONE && self.forest.relays_to(above).is_some() && !self.forest.is_top(above) {
            above = self.forest.parent(above);
        }
        above
    }

    /// Cuts every key path at a node.
    pub fn isolate(&mut self, node: Node) {
        self.cut(node);
        for _ in 0..DRAFT.most_children {
            let Some(child) = self.forest.children(node).next() else { break };
            self.cut(child);
        }
    }

    /// Removes a subtree of at most `most` nodes, none of them required. Says whether it could.
    pub fn drop_subtree(&mut self, top: Node, most: usize) -> bool {
        self.forest.subtree(top, most, &mut self.nodes);
        let required = self.nodes.iter().any(|&node| self.problem.site(node).required);
        if required || self.nodes.len() > most || self.forest.up(top).is_none() {
            return false;
        }
        let parent = self.forest.parent(top);
        self.nodes.iter().rev().for_each(|&node| self.forest.remove(node));
        self.forest.prune(parent);
        true
    }

    /// What a node would add to the tree's reward.
    pub fn gain(&mut self, node: Node, meter: &mut Meter) -> f64 {
        let site = self.problem.site(node);
        if site.worth == 0.0 || self.forest.serves(node) {
            return 0.0;
        }
        if let Some(estimates) = &self.estimates {
            return estimates.of(node);
        }
        meter.spend(self.problem.gain_work());
        self.forest.earnings.gain(site.item)
    }

    /// The top that an orphan has now, as an earlier path may have run through it. `None` if nothing is left of it.
    pub fn current_top(&mut self, (top, component): Orphan) -> Option<Node> {
        let top = Some(top).filter(|&top| self.forest.is_top(top)).map(|top| self.forest.strip(top))?;
        (top != NONE).then(|| self.components.place(top, component)).map(|()| top)
    }

    /// The forest and its components, for a path search.
    pub fn searchable(&mut self) -> (&Forest<'p>, &mut Components) {
        (&self.forest, &mut self.components)
    }

    /// Runs a path search that also asks what each node outside the forest would add to the reward.
    #[inline]
    pub fn search_with_gains<T>(
        &mut self,
        search: impl FnOnce(&Forest<'p>, &mut Components, &mut dyn FnMut(Node, &mut Meter) -> f64) -> T,
    ) -> T {
        // The search reads the forest, so the reward's state is lent out beside it.
        let (problem, estimates) = (self.problem, self.estimates.as_ref());
        let mut earnings = std::mem::replace(&mut self.forest.earnings, ItemSet::empty());
        let mut gain = |node: Node, meter: &mut Meter| match (problem.site(node), estimates) {
            (site, _) if site.worth == 0.0 => 0.0,
            (_, Some(estimates)) => estimates.of(node),
            (site, None) => {
                meter.spend(problem.gain_work());
                earnings.gain(site.item)
            }
        };
        let found = search(&self.forest, &mut self.components, &mut gain);
        self.forest.earnings = earnings;
        found
    }

    /// Adds a path to `component`, or to a new node, and returns its last node.
    ///
    /// The path starts with `arc`, and `onward` gives the next arc from each of its nodes, or [`NONE`] at its end.
    pub fn lay_path(
        &mut self,
        mut arc: ArcId,
        onward: impl Fn(Node) -> ArcId,
        component: Component,
        meter: &mut Meter,
    ) -> Node {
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
            arc = onward(end);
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
        self.forest.subtree(top, usize::MAX, &mut self.nodes);
        meter.spend(2 * self.nodes.len());
        for &node in &self.nodes {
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
