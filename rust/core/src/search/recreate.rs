//! The second half of a move: making the tree whole again, greedily.

use super::editor::TreeEditor;
use super::energy::Energy;
use super::moves::Attempt;
use super::parameters::PARAMETERS;
use crate::graph::{NONE, Node};
use crate::meter::Meter;

/// What a move asks of the tree that is recreated.
#[derive(Clone, Copy)]
pub(super) struct Recreation {
    /// A node to connect before the orphans, and the most that its path may cost.
    pub first: Option<(Node, f64)>,
    /// The move is given up once the tree costs more. Infinite for a move that changes the reward on purpose.
    pub ceiling: f64,
}

impl Recreation {
    pub fn within(ceiling: f64) -> Self {
        Self { first: None, ceiling }
    }
}

impl TreeEditor<'_> {
    /// Reconnects the orphans, and adds the candidates that pay. Says whether that gave a tree.
    pub fn recreate(&mut self, attempt: &Attempt, recreation: Recreation, meter: &mut Meter) -> bool {
        self.recreate_after(attempt, recreation, meter, |_, _| {})
    }

    /// The same, but `prepare` first has a go at the orphans.
    pub fn recreate_after(
        &mut self,
        attempt: &Attempt,
        Recreation { first, ceiling }: Recreation,
        meter: &mut Meter,
        prepare: impl FnOnce(&mut Self, &mut Meter),
    ) -> bool {
        self.list_orphans();
        if ceiling == f64::INFINITY && first.is_none() {
            // What was just given up is not taken back.
            self.candidates.clear();
        } else if ceiling.is_finite() && !self.problem.tracked() && self.rng.f64() < self.repairs {
            let repaired = self.repair(ceiling - self.spent(), meter);
            self.finish();
            return repaired && !self.problem.uncovered(&mut self.forest.earnings);
        }
        if let Some((node, radius)) = first
            && (!self.forest.contains(node) || (self.problem.tracked() && !self.forest.serves(node)))
        {
            let Some(found) = self.find_path(node, radius.min(ceiling - self.spent()), meter) else { return false };
            self.serve(found, meter);
            self.loose.push(node);
        }
        prepare(self, meter);
        if !self.reconnect_all(ceiling, meter) {
            return false;
        }
        self.add_candidates(attempt.energy, meter);
        let covered = self.complete_cover(meter);
        self.finish();
        self.release_replaced(meter);
        covered
    }

    /// What a node would add to the tree's reward.
    pub fn gain(&mut self, node: Node, meter: &mut Meter) -> f64 {
        let site = self.problem.site(node);
        if site.worth == 0.0 || self.forest.serves(node) {
            return 0.0;
        }
        if self.problem.thrifty() {
            return self.estimates.of(node);
        }
        meter.spend(self.problem.gain_work());
        self.forest.earnings.gain(site.item)
    }

    pub fn reconnect_all(&mut self, ceiling: f64, meter: &mut Meter) -> bool {
        // Every orphan will cost at least its cheapest arc, so a hopeless move ends early.
        let graph = &*self.problem.graph;
        let in_cost = |orphan: &(Node, u32)| graph.entering(orphan.0).first().map_or(0.0, |hop| hop.cost);
        let mut reserved: f64 = self.orphans.iter().map(in_cost).sum();
        while let Some(orphan) = self.orphans.pop() {
            reserved -= in_cost(&orphan);
            if !self.reconnect(orphan, (ceiling - reserved - self.spent()) * (1.0 + self.query.noise), meter) {
                return false;
            }
        }
        true
    }

    /// Adds each candidate whose gain is about worth its path.
    fn add_candidates(&mut self, energy: &Energy, meter: &mut Meter) {
        self.rng.shuffle(&mut self.candidates);
        let eagerness = PARAMETERS.eagerness.0 + PARAMETERS.eagerness.1 * self.rng.f64().powi(2);
        while let Some(node) = self.candidates.pop() {
            let gain = self.gain(node, meter);
            if gain > 0.0
                && let Some(found) = self.find_path(node, eagerness * energy.price_of(gain), meter)
            {
                self.serve(found, meter);
            }
        }
    }

    /// Adds optional nodes until the whole reward is earned, and says whether it is.
    pub fn complete_cover(&mut self, meter: &mut Meter) -> bool {
        if !self.problem.uncovered(&mut self.forest.earnings) {
            return true;
        }
        let (mut likely, mut all) = (self.replacements(), std::mem::take(&mut self.optional));
        let covered = self.cover_from(&mut likely, meter) || self.cover_from(&mut all, meter);
        self.optional = all;
        covered
    }

    /// The same with some nodes, of which it adds the densest of a few each time.
    fn cover_from(&mut self, nodes: &mut [Node], meter: &mut Meter) -> bool {
        while self.problem.uncovered(&mut self.forest.earnings) {
            let (mut best, mut density, mut rivals) = (NONE, f64::INFINITY, 0);
            let mut unseen = nodes.len();
            while unseen > 0 && rivals < PARAMETERS.cover_rivals && !meter.expired() {
                nodes.swap(self.rng.usize(..unseen), unseen - 1);
                unseen -= 1;
                let node = nodes[unseen];
                let gain = self.gain(node, meter);
                if gain > 0.0 {
                    rivals += 1;
                    if let Some(found) = self.find_path(node, density * gain, meter) {
                        (best, density) = (node, found.price / gain);
                    }
                }
            }
            let Some(found) = (best != NONE).then(|| self.find_path(best, f64::INFINITY, meter)).flatten() else {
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
                let Some(found) = self.find_path(node, f64::INFINITY, meter) else { return false };
                self.serve(found, meter);
            }
        }
        self.forest.complete()
    }
}
