//! How Algorithms 1 and 2 guess the first subproblem's budget. Nothing here is memoised or pruned.

use super::frontier::{Frontier, Limit, PartialTree, Totals};
use super::setup::NEEDS_WHOLE_REWARDS;
use super::state::Call;
use super::worker::{Then, Worker};
use crate::error::Error;

impl<'a> Worker<'a> {
    /// `RG(r, Y, B, X, i)` for one budget: a single best tree or, where paths are tracked, one for each load and
    /// arrival that occurs. No partial tree means infeasible.
    fn best_within(&mut self, call: &Call, cost: f64, load: f64) -> Frontier {
        let mut best = self.frontier_for(call, Limit { cost, load, reduced: f64::INFINITY }, false);
        self.solve(call, Totals::default(), &mut best);
        best
    }

    /// Algorithm 1: for `B1` from 0 to `B`, solve with `B1`, and leave `B - B1` to what follows.
    pub(super) fn every_budget(&mut self, call: &Call, spent: Totals, limit: Limit, then: Then<'_, 'a>) {
        let room = limit.less(spent);
        for share in (0..=room.cost as u64).map(|share| share as f64) {
            if self.control.stopped() {
                return;
            }
            let best = self.best_within(call, share, room.load);
            self.pass_on(&best, spent, limit, &mut |worker, totals| {
                then(worker, Totals { cost: spent.cost + share, ..totals });
            });
            self.spare_frontiers.push(best);
        }
    }

    /// Algorithm 2: for each value `u` from 0 up, solve with the least budget that reaches `u`.
    pub(super) fn every_value(&mut self, call: &Call, spent: Totals, limit: Limit, then: Then<'_, 'a>) {
        let room = limit.less(spent);
        let (poorest, richest) =
            (self.best_within(call, 0.0, room.load), self.best_within(call, room.cost.floor(), room.load));
        let mut value = 0.0;
        while !self.control.stopped() {
            let mut found = self.frontier_for(call, room, true);
            found.mark = 0;
            keep_reaching(&poorest, value, &mut found);
            self.bisect(call, value, (0.0, &poorest), (room.cost.floor(), &richest), &mut found);
            self.pass_on(&found, spent, limit, then);
            let least = found.trees.iter().map(|tree| tree.totals.gain).reduce(f64::min);
            self.spare_frontiers.push(found);
            let Some(least) = least else { break };
            if least.fract() != 0.0 {
                self.control.fail(Error::Invalid(NEEDS_WHOLE_REWARDS.to_owned()));
            }
            // The same trees answer for every value up to the least of their gains.
            value = (least + 1.0).max(least.next_up());
        }
        self.spare_frontiers.extend([poorest, richest]);
    }

    /// Binary search between two solved budgets for the least that reaches `value`.
    ///
    /// Where paths are tracked it searches for every load and arrival at once, so it may enter both halves.
    fn bisect(&mut self, call: &Call, value: f64, low: (f64, &Frontier), high: (f64, &Frontier), found: &mut Frontier) {
        let is_new = |tree: &PartialTree| !low.1.matches(tree.totals.with_gain(value), high.1.steps(tree));
        if self.control.stopped() || !high.1.trees.iter().any(|tree| tree.totals.gain >= value && is_new(tree)) {
            return;
        }
        let middle = f64::midpoint(low.0, high.0).floor();
        if middle <= low.0 || middle >= high.0 {
            return keep_reaching(high.1, value, found);
        }
        let best = self.best_within(call, middle, found.limit.load);
        self.bisect(call, value, low, (middle, &best), found);
        self.bisect(call, value, (middle, &best), high, found);
        self.spare_frontiers.push(best);
    }
}

fn keep_reaching(from: &Frontier, value: f64, found: &mut Frontier) {
    for tree in from.trees.iter().filter(|tree| tree.totals.gain >= value) {
        found.offer(tree.totals, from.steps(tree));
    }
}
