//! The edits from which every move is made: cutting, and grafting paths that a scout found.

use fastrand::Rng;

use super::dials::Dials;
use super::forest::Forest;
use super::near::Near;
use super::pieces::{MAIN, Piece, Pieces};
use super::scout::{Errand, Found, Scout};
use crate::meter::Meter;
use crate::{ArcId, NONE, Node, Problem, Track, paths};

/// An orphan's top, and its piece.
pub(super) type Orphan = (Node, Piece);

pub(super) struct Editor<'p> {
    pub problem: &'p Problem,
    pub forest: Forest<'p>,
    pub rng: Rng,
    pub near: Near,
    pub dials: Dials,
    /// Every wanted node, and those of them that are not required.
    pub wanted: Vec<Node>,
    pub optional: Vec<Node>,
    /// Whether some wanted node costs nothing from a neighbour.
    free_arcs: bool,
    /// A typical ratio of cost to length, where deadlines make length worth something.
    haste: f64,
    earliest: Vec<f64>,
    pieces: Pieces,
    scouts: Vec<Scout>,
    /// The share of moves that the recursive greedy makes.
    pub repairs: f64,
    /// The settings that this move's errands share.
    pub errand: Errand,
    pub orphans: Vec<Orphan>,
    /// Optional nodes that the move may add.
    pub candidates: Vec<Node>,
    /// Nodes that may have become useless leaves.
    pub loose: Vec<Node>,
    pub scratch: Vec<Node>,
    path: Vec<ArcId>,
}

impl<'p> Editor<'p> {
    pub fn new(problem: &'p Problem, seed: u64) -> Self {
        let (graph, nodes) = (&problem.graph, problem.graph.node_count());
        let wanted: Vec<Node> = graph.nodes().filter(|&v| problem.site(v).wanted()).collect();
        let optional: Vec<Node> = wanted.iter().copied().filter(|&v| !problem.site(v).required).collect();
        let total = |column: &[f64]| column.iter().sum::<f64>();
        let timed = problem.track == Track::Length && wanted.iter().any(|&v| problem.site(v).due.is_finite());
        let lengths = total(&graph.arcs().lengths);
        Self {
            problem,
            forest: Forest::new(problem),
            rng: Rng::with_seed(seed),
            near: Near::default(),
            dials: Dials::new(problem.tracked(), !optional.is_empty()),
            free_arcs: optional.iter().any(|&v| graph.entering(v).first().is_some_and(|hop| hop.cost == 0.0)),
            wanted,
            optional,
            haste: if timed && lengths > 0.0 { total(&graph.arcs().costs) / lengths } else { 0.0 },
            earliest: paths::earliest(problem).map(|paths| paths.distance).unwrap_or_default(),
            pieces: Pieces::new(nodes),
            scouts: (0..if problem.tracked() { 1 } else { 3 }).map(|_| Scout::new(nodes)).collect(),
            repairs: 0.0,
            errand: Errand {
                piece: NONE,
                shunned: NONE,
                radius: f64::INFINITY,
                credits: 0,
                urgency: 0.0,
                load_price: 0.0,
                due: f64::INFINITY,
                noise: 0.0,
                salt: 0,
            },
            orphans: Vec::new(),
            candidates: Vec::new(),
            loose: Vec::new(),
            scratch: Vec::new(),
            path: Vec::new(),
        }
    }

    /// Starts a move, with fresh random settings.
    pub fn begin(&mut self, load_price: f64) {
        self.pieces.begin(self.problem.root);
        self.orphans.clear();
        self.candidates.clear();
        self.loose.clear();
        let rng = &mut self.rng;
        self.errand.salt = rng.u32(..);
        self.errand.load_price = load_price;
        self.errand.urgency = if self.haste > 0.0 && rng.bool() { self.haste * rng.f64().powi(3) } else { 0.0 };
    }

    /// Ends a move that left no orphan.
    pub fn finish(&mut self) {
        while let Some(node) = self.loose.pop() {
            self.forest.prune(node);
        }
    }

    /// The work that the move has done outside its scouts.
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.pieces.steps) / 2 + 4 * self.forest.edits() + 20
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
        self.orphans.retain_mut(|(top, piece)| {
            *top = if self.forest.is_top(*top) { self.forest.strip(*top) } else { NONE };
            if *top == NONE {
                return false;
            }
            if self.forest.is_leaf(*top) && !self.problem.site(*top).required {
                self.forest.remove(*top);
                self.candidates.push(*top);
                return false;
            }
            *piece = self.pieces.add(*top);
            true
        });
        self.rng.shuffle(&mut self.orphans);
    }

    /// The top of the tree that holds a member.
    pub fn top_above(&mut self, member: Node) -> Node {
        let piece = self.pieces.of(&self.forest, member);
        self.orphans.iter().find(|orphan| orphan.1 == piece).map_or(self.problem.root, |orphan| orphan.0)
    }

    fn seek(&mut self, scout: usize, target: Node, errand: &Errand, meter: &mut Meter) -> Option<Found> {
        let scout = &mut self.scouts[scout];
        scout.begin();
        scout.aim_at(target, 0.0);
        scout.run(&self.forest, &mut self.pieces, &self.earliest, errand, meter)
    }

    /// A path that serves one node, for [`Self::serve`]. Its price includes the node's own load.
    pub fn quote(&mut self, node: Node, radius: f64, meter: &mut Meter) -> Option<Found> {
        let site = self.problem.site(node);
        let weight = self.errand.load_price * site.weight;
        let least = if weight > 0.0 { weight * self.earliest[node as usize] } else { 0.0 };
        let errand =
            Errand { radius: radius - least, urgency: self.errand.urgency + weight, due: site.due, ..self.errand };
        self.seek(0, node, &errand, meter).map(|found| Found { price: found.price + least, ..found })
    }

    /// Builds the path of the last quote.
    pub fn serve(&mut self, found: Found, meter: &mut Meter) {
        self.graft(0, found.arc, NONE, meter);
    }

    /// Gives an orphan a parent, and says whether one was within the radius.
    pub fn adopt(&mut self, (top, piece): Orphan, radius: f64, meter: &mut Meter) -> bool {
        // An earlier path may have run through this orphan.
        let top = if self.forest.is_top(top) { self.forest.strip(top) } else { NONE };
        if top == NONE {
            return true;
        }
        self.pieces.place(top, piece);
        let mut errand = Errand { piece, radius, ..self.errand };
        if self.problem.tracked() {
            self.describe(top, &mut errand, meter);
        }
        self.seek(0, top, &errand, meter).map(|found| self.graft(0, found.arc, piece, meter)).is_some()
    }

    /// Sets an errand's urgency and deadline from the nodes of an orphan.
    fn describe(&mut self, top: Node, errand: &mut Errand, meter: &mut Meter) {
        self.forest.subtree(top, usize::MAX, &mut self.scratch);
        meter.spend(2 * self.scratch.len());
        let additive = self.problem.track == Track::Length;
        for &node in &self.scratch {
            let site = self.problem.site(node);
            errand.urgency += errand.load_price * site.weight;
            if self.forest.matters(node) {
                let lag = if additive { self.forest.label(node) - self.forest.label(top) } else { 0.0 };
                errand.due = errand.due.min(site.due - lag);
            }
        }
        errand.radius = f64::INFINITY;
    }

    /// Gives two orphans a parent through the best branch point for both. Paths must track nothing.
    pub fn adopt_pair(&mut self, pair: [Orphan; 2], radius: f64, meter: &mut Meter) -> bool {
        for (scout, (top, piece)) in [1, 2].into_iter().zip(pair) {
            // A branch point is of use only if it is nearer to each orphan than any other parent is.
            self.seek(scout, top, &Errand { piece, radius, ..self.errand }, meter);
        }
        let [trunk, first, second] = &mut self.scouts[..] else { return false };
        trunk.begin();
        for &node in first.settled.iter().filter(|&&node| !self.forest.contains(node)) {
            if let (Some(one), Some(other)) = (first.distance(node), second.distance(node)) {
                trunk.aim_at(node, one + other);
            }
        }
        let errand = Errand { piece: pair[0].1, shunned: pair[1].1, radius, ..self.errand };
        let Some(found) = trunk.run(&self.forest, &mut self.pieces, &self.earliest, &errand, meter) else {
            return false;
        };
        let branch = self.graft(0, found.arc, NONE, meter);
        for (scout, (_, piece)) in [1, 2].into_iter().zip(pair) {
            self.graft(scout, self.scouts[scout].onward(branch), piece, meter);
        }
        self.loose.push(branch);
        true
    }

    /// Adds the branch point that saves the orphans most, after adopting those that no branch point could help.
    /// Says whether it did. Paths must track nothing.
    pub fn add_branch_point(&mut self, radius: f64, meter: &mut Meter) -> bool {
        self.scouts[0].begin();
        for (top, piece) in std::mem::take(&mut self.orphans) {
            let found = self.seek(1, top, &Errand { piece, radius, ..self.errand }, meter);
            let [trunk, scout, _] = &mut self.scouts[..] else { return false };
            let (price, mut helped) = (found.map_or(radius, |found| found.price), false);
            for &node in scout.settled.iter().filter(|&&node| !self.forest.contains(node)) {
                let saving = price - scout.distance(node).unwrap_or(price);
                if saving > 1e-3 * price {
                    trunk.favour(node, saving);
                    helped = true;
                }
            }
            match found {
                Some(found) if !helped => _ = self.graft(1, found.arc, piece, meter),
                _ => self.orphans.push((top, piece)),
            }
        }
        if self.orphans.len() < 2 {
            return false;
        }
        self.scouts[0].aim_at_favoured(|node| !self.forest.contains(node));
        let found = self.scouts[0].run(
            &self.forest,
            &mut self.pieces,
            &self.earliest,
            &Errand { radius, ..self.errand },
            meter,
        );
        let branch = found.map(|found| self.graft(0, found.arc, NONE, meter));
        self.loose.extend(branch);
        branch.is_some()
    }

    /// Builds a scout's path from an arc on, and returns its last node.
    fn graft(&mut self, scout: usize, mut arc: ArcId, piece: Piece, meter: &mut Meter) -> Node {
        let (graph, tracked) = (&*self.problem.graph, self.problem.tracked());
        let (mut host, mut end) = (MAIN, NONE);
        self.path.clear();
        while arc != NONE {
            let tail = graph.tail(arc);
            if !tracked && self.forest.contains(tail) {
                let holder = self.pieces.of(&self.forest, tail);
                if holder != piece {
                    // The path starts at its last node in another piece.
                    self.path.clear();
                    host = holder;
                }
            }
            self.path.push(arc);
            end = graph.head(arc);
            arc = self.scouts[scout].onward(end);
        }
        let unchecked = self.loose.len();
        for &arc in &self.path {
            self.loose.push(self.forest.parent(graph.head(arc)));
            self.forest.hang(arc);
            self.pieces.place(graph.head(arc), host);
        }
        if tracked {
            self.relabel(graph.head(self.path[0]), meter);
        } else if piece != NONE {
            self.pieces.join(piece, host);
        }
        if self.free_arcs {
            self.take_free(host);
        }
        for node in self.loose.drain(unchecked..) {
            self.forest.prune(node);
        }
        end
    }

    fn relabel(&mut self, top: Node, meter: &mut Meter) {
        self.forest.subtree(top, usize::MAX, &mut self.scratch);
        meter.spend(2 * self.scratch.len());
        for &node in &self.scratch {
            let mattered = self.forest.matters(node);
            self.forest.up(node).into_iter().for_each(|arc| self.forest.hang(arc));
            self.pieces.place(node, MAIN);
            self.loose.extend((mattered && !self.forest.matters(node)).then_some(node));
        }
    }

    /// Adds the optional nodes that cost nothing from the new path, such as the sinks of a coverage reward.
    fn take_free(&mut self, host: Piece) {
        let graph = &*self.problem.graph;
        while let Some(arc) = self.path.pop() {
            for hop in graph.leaving(graph.head(arc)).iter().take_while(|hop| hop.cost == 0.0) {
                let site = self.problem.site(hop.node);
                if site.worth > 0.0 && site.weight == 0.0 && !site.required && !self.forest.contains(hop.node) {
                    self.forest.hang(hop.arc);
                    self.pieces.place(hop.node, host);
                    self.loose.push(hop.node);
                    self.path.push(hop.arc);
                }
            }
        }
    }
}
