//! One move: a ruin, and then the tree is made whole again.

use super::dials::{Kind, Plan};
use super::editor::Editor;
use super::energy::Energy;
use crate::meter::Meter;
use crate::{NONE, Node};

/// How many optional nodes are compared for each one that a cover needs.
const RIVALS: usize = 6;

impl Editor<'_> {
    /// Tries a random move, and says whether it ended in a tree. `leeway` is how much dearer that may be.
    pub fn try_move(&mut self, energy: &Energy, leeway: f64, meter: &mut Meter) -> bool {
        self.begin(energy.load_price());
        let plan = self.dials.draw(&mut self.rng);
        (self.errand.credits, self.errand.noise) = (plan.credits, plan.noise);
        let mut ceiling = self.forest.cost + leeway / energy.cost_price();
        let (mut guest, mut reach) = (None, f64::INFINITY);
        if matches!(plan.kind, Kind::Drop | Kind::Add | Kind::Swap) {
            let (drops, adds) = (plan.kind != Kind::Add, plan.kind != Kind::Drop);
            let newcomer = if adds { self.outsider(meter) } else { None };
            if drops {
                self.give_up(16 * plan.size * plan.size);
            }
            if let Some((node, gain)) = newcomer {
                let size = plan.size;
                reach = energy.price_of(gain) * (1.0 + size as f64 * self.rng.f64()) + leeway / energy.cost_price();
                self.ruin_area(node, size, meter);
                self.candidates.extend(self.near.of(self.problem, node, meter).iter().take(2 * size));
                guest = Some(node);
            }
            ceiling = f64::INFINITY;
        } else {
            guest = self.reshape(plan, meter);
        }
        self.list_orphans();
        if ceiling == f64::INFINITY && guest.is_none() {
            // What was just given up is not taken back.
            self.candidates.clear();
        } else if ceiling.is_finite() && !self.problem.tracked() && self.rng.f64() < self.repairs {
            let repaired = self.repair(ceiling - self.forest.cost, meter);
            self.finish();
            return repaired && !self.problem.uncovered(&mut self.forest.earnings);
        }
        if let Some(node) =
            guest.filter(|&node| !self.forest.contains(node) || (self.problem.tracked() && !self.forest.serves(node)))
        {
            let Some(found) = self.quote(node, reach.min(ceiling - self.forest.cost), meter) else { return false };
            self.serve(found, meter);
            self.loose.push(node);
        }
        if plan.kind == Kind::Star {
            for _ in 0..plan.size {
                if self.orphans.len() < 2 || !self.add_branch_point(ceiling - self.forest.cost, meter) {
                    break;
                }
            }
        }
        if !self.adopt_all(ceiling, plan.kind == Kind::Fork, meter) {
            return false;
        }
        self.add_candidates(energy, meter);
        let covered = self.complete_cover(meter);
        self.finish();
        covered
    }

    /// Ruins the tree's shape somewhere, and perhaps names a new branch point.
    fn reshape(&mut self, Plan { kind, size, .. }: Plan, meter: &mut Meter) -> Option<Node> {
        let member = self.any_member();
        match kind {
            Kind::Branch | Kind::Fork | Kind::Star => self.ruin_branch(member, size),
            Kind::Area => {
                let centre = self.leaf_below(member);
                self.ruin_area(centre, size + 1, meter);
            }
            Kind::Hub => return self.ruin_around_hub(member, size, meter),
            _ => self.cut(member),
        }
        None
    }

    fn leaf_below(&mut self, mut node: Node) -> Node {
        while !self.forest.matters(node) {
            let Some(child) = self.forest.children(node).next() else { break };
            node = child;
        }
        node
    }

    /// An optional node that the tree does not serve, and what it would add.
    fn outsider(&mut self, meter: &mut Meter) -> Option<(Node, f64)> {
        for _ in 0..20 {
            let mut node = self.optional[self.rng.usize(..self.optional.len())];
            if self.rng.bool() {
                let member = self.any_member();
                let centre = self.leaf_below(member);
                node = self.rng.choice(self.near.of(self.problem, centre, meter)).copied().unwrap_or(node);
            }
            let gain = self.gain(node, meter);
            if gain > 0.0 {
                return Some((node, gain));
            }
        }
        None
    }

    fn gain(&mut self, node: Node, meter: &mut Meter) -> f64 {
        let site = self.problem.site(node);
        if site.worth == 0.0 || self.forest.serves(node) {
            return 0.0;
        }
        meter.spend(self.problem.gain_work());
        self.forest.earnings.gain(site.item)
    }

    /// Gives up a small subtree, or else one node's place in the tree.
    fn give_up(&mut self, most: usize) {
        let mut node = self.any_member();
        while !self.drop_subtree(node, most) {
            let children = self.forest.children(node).take(8).count();
            let Some(child) = self.forest.children(node).nth(self.rng.usize(..children.max(1))) else { return };
            if self.forest.matters(node) && self.rng.u8(..4) == 0 {
                return self.isolate(node);
            }
            node = child;
        }
    }

    fn adopt_all(&mut self, ceiling: f64, in_pairs: bool, meter: &mut Meter) -> bool {
        if in_pairs
            && let [.., first, second] = self.orphans[..]
            && self.adopt_pair([first, second], ceiling - self.forest.cost, meter)
        {
            self.orphans.truncate(self.orphans.len() - 2);
        }
        // Every orphan will cost at least its cheapest arc, so a hopeless move ends early.
        let graph = &*self.problem.graph;
        let toll = |orphan: &(Node, u32)| graph.entering(orphan.0).first().map_or(0.0, |hop| hop.cost);
        let mut reserved: f64 = self.orphans.iter().map(toll).sum();
        while let Some(orphan) = self.orphans.pop() {
            reserved -= toll(&orphan);
            if !self.adopt(orphan, (ceiling - reserved - self.forest.cost) * (1.0 + self.errand.noise), meter) {
                return false;
            }
        }
        true
    }

    /// Adds each candidate whose gain is about worth its path.
    fn add_candidates(&mut self, energy: &Energy, meter: &mut Meter) {
        self.rng.shuffle(&mut self.candidates);
        let eagerness = 0.8 + 1.5 * self.rng.f64().powi(2);
        while let Some(node) = self.candidates.pop() {
            let gain = self.gain(node, meter);
            if gain > 0.0
                && let Some(found) = self.quote(node, eagerness * energy.price_of(gain), meter)
            {
                self.serve(found, meter);
            }
        }
    }

    /// Adds optional nodes, each the densest of a few, until the whole reward is earned. Says whether it is.
    pub fn complete_cover(&mut self, meter: &mut Meter) -> bool {
        while self.problem.uncovered(&mut self.forest.earnings) {
            let (mut best, mut density, mut rivals) = (NONE, f64::INFINITY, 0);
            let mut unseen = self.optional.len();
            while unseen > 0 && rivals < RIVALS && !meter.expired() {
                self.optional.swap(self.rng.usize(..unseen), unseen - 1);
                unseen -= 1;
                let node = self.optional[unseen];
                let gain = self.gain(node, meter);
                if gain > 0.0 {
                    rivals += 1;
                    if let Some(found) = self.quote(node, density * gain, meter) {
                        (best, density) = (node, found.price / gain);
                    }
                }
            }
            let Some(found) = (best != NONE).then(|| self.quote(best, f64::INFINITY, meter)).flatten() else {
                return false;
            };
            self.serve(found, meter);
        }
        true
    }

    /// Serves every required node that the tree misses. Says whether it could.
    pub fn complete_required(&mut self, meter: &mut Meter) -> bool {
        self.rng.shuffle(&mut self.wanted);
        for at in 0..self.wanted.len() {
            let node = self.wanted[at];
            if self.problem.site(node).required && !self.forest.serves(node) {
                let Some(found) = self.quote(node, f64::INFINITY, meter) else { return false };
                self.serve(found, meter);
            }
        }
        self.forest.complete()
    }
}
