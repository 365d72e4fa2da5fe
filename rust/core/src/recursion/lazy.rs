//! The tuned split: whole frontiers, solved once for an empty `X` and again only where `X` matters.
//!
//! A call's *stale* frontier is its answer when `X` is empty. It does not depend on the way to the call, so it is
//! memoised. Gains only fall as `X` grows, so a stale partial tree's old gain is at least what Lemma 2.5 asks of the call
//! under any `X`. That gives two shortcuts which keep the guarantee:
//!
//! - a stale partial tree that still has its old gain is an answer;
//! - a stale partial tree, or a pair of them for a guess, that the target would refuse even at its old gain needs no answer.

use std::rc::Rc;
use std::sync::Arc;

use super::cache::Held;
use super::frontier::{Frontier, Limit, PartialTree, Step, Totals};
use super::links::Row;
use super::state::Call;
use super::worker::{Guess, Halves, Scope, Then, Worker};
use crate::tolerance::noise;

fn has_faded(tree: &PartialTree, gain: f64) -> bool {
    gain + noise(gain) < tree.totals.gain
}

impl<'a> Worker<'a> {
    pub(super) fn stale(&mut self, call: &Call) -> Held<Frontier> {
        if let Some(known) = self.memo.get(call) {
            return known;
        }
        let blank = self.spare_scopes.pop().unwrap_or_else(|| Scope::new(self.problem));
        let outer = std::mem::replace(&mut self.scope, blank);
        let ends = || call.responsibilities.iter().chain([&call.root]).map(|&node| node as usize);
        ends().for_each(|node| self.scope.pending.insert(node));
        let limit = Limit {
            cost: self.radius(call.root),
            load: self.problem.max_load(),
            reduced: self.recursion.room_at(call.root),
        };
        let mut scratch = self.frontier_for(call, limit, true);
        self.search(call, Totals::default(), &mut scratch);
        ends().for_each(|node| self.scope.pending.remove(node));
        self.spare_scopes.push(std::mem::replace(&mut self.scope, outer));
        let frontier = scratch.compacted();
        self.spare_frontiers.push(scratch);
        if self.control.stopped() {
            return Rc::new(Arc::new(frontier));
        }
        let bytes = frontier.heap_bytes();
        self.memo.insert(call.clone(), frontier, bytes)
    }

    /// Whether the call can add nothing that the target wants, even with the richest nodes for its free links.
    #[inline]
    pub(super) fn hopeless(&self, call: &Call, cost: f64, gain: f64, target: &Frontier) -> bool {
        cost > target.limit.cost || gain + self.most_gain(call) <= target.to_beat(cost)
    }

    #[inline]
    fn most_gain(&self, call: &Call) -> f64 {
        self.setup.richest((1_usize << (call.level - 1)).saturating_sub(call.responsibilities.len()))
    }

    pub(super) fn solve_lazily(&mut self, call: &Call, spent: Totals, target: &mut Frontier) {
        if self.hopeless(call, spent.cost, spent.gain, target) {
            return;
        }
        let stale = self.stale(call);
        if self.offer_stale(&stale, spent, spent.gain, target) > 0.0 {
            self.search(call, spent, target);
        }
    }

    /// Offers the stale partial trees at their present gains. Returns the highest promise that is still wanted and was not
    /// kept, or 0; `promised` is the gain that the steps so far were promised to have.
    fn offer_stale(&mut self, stale: &Frontier, spent: Totals, promised: f64, target: &mut Frontier) -> f64 {
        let mut promise: f64 = 0.0;
        for tree in stale.trees.iter().rev() {
            let (steps, hoped) = (stale.steps(tree), spent.with_gain(promised) + tree.totals);
            if self.would_want(target, hoped, steps) {
                let mark = self.scope.mark();
                let gain = self.replay(steps);
                target.offer(spent + tree.totals.with_gain(gain), &self.scope.steps);
                if target.wants(hoped, &self.scope.steps) {
                    promise = promise.max(hoped.gain);
                }
                self.scope.undo(mark);
            }
        }
        promise
    }

    /// Whether the target wants the stack with these steps on top.
    #[inline]
    fn would_want(&mut self, target: &Frontier, totals: Totals, steps: &[Step]) -> bool {
        if !self.problem.tracked() {
            return target.wants(totals, &self.scope.steps);
        }
        let before = self.scope.steps.len();
        self.scope.steps.extend_from_slice(steps);
        let wanted = target.wants(totals, &self.scope.steps);
        self.scope.steps.truncate(before);
        wanted
    }

    /// Passes on each partial tree of a call's frontier for the present `X`.
    pub(super) fn whole_frontier(&mut self, call: &Call, spent: Totals, limit: Limit, then: Then<'_, 'a>) {
        let room = limit.less(spent);
        let mut frontier = self.frontier_for(call, room, true);
        if call.level == 1 {
            self.best_leaves(call, Totals::default(), &mut frontier);
        } else {
            let stale = self.stale(call);
            let mut faded = false;
            for tree in stale.trees.iter().filter(|tree| room.allows(tree.totals)) {
                let mark = self.scope.mark();
                let gain = self.replay(stale.steps(tree));
                frontier.offer(tree.totals.with_gain(gain), &self.scope.steps);
                faded |= has_faded(tree, gain);
                self.scope.undo(mark);
            }
            if faded {
                self.search(call, Totals::default(), &mut frontier);
            }
        }
        self.pass_on(&frontier, spent, limit, then);
        self.spare_frontiers.push(frontier);
    }

    /// Solves a call from its guesses: first a look at each, then the promising ones in full, best first.
    fn search(&mut self, call: &Call, spent: Totals, target: &mut Frontier) {
        if call.level <= 2 {
            return self.search_pairs(call, spent, target);
        }
        let (own, row) = (self.waiting.len(), self.row(call.root));
        self.for_each_guess(call, target.limit.less(spent), |worker, guess, halves| {
            if worker.might_help(halves, &row, spent, target) {
                let promise = worker.try_stale_pairs(halves, None, spent, target);
                if promise > 0.0 {
                    worker.waiting.push((-promise, guess));
                }
            }
        });
        self.waiting[own..].sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        for at in own..self.waiting.len() {
            self.with_guess(call, self.waiting[at].1, |worker, halves| {
                if !worker.control.stopped() && worker.try_stale_pairs(halves, None, spent, target) > 0.0 {
                    worker.follow(halves, spent, target);
                }
            });
        }
        self.waiting.truncate(own);
    }

    /// A test on distances alone, to spare a guess's halves from being solved: the first costs at least its longest
    /// path, and gains at most the richest nodes. `row` is the root's.
    fn might_help(&mut self, halves: &Halves, row: &Row, spent: Totals, target: &Frontier) -> bool {
        let (first, second) = (&halves.first, &halves.second);
        let longest =
            |row: &Row, call: &Call| call.responsibilities.iter().map(|&node| row.cost_to(node)).fold(0.0, f64::max);
        let bonus = if halves.fresh { self.problem.site(second.root).worth } else { 0.0 };
        let (cost, gain) = (spent.cost + longest(row, first), spent.gain + bonus + self.most_gain(first));
        let reduced = spent.reduced + row.least_reduced(&first.responsibilities);
        if reduced > target.limit.reduced || self.hopeless(second, cost, gain, target) {
            false
        } else if !second.responsibilities.is_empty() {
            let onward = self.row(second.root);
            reduced + onward.least_reduced(&second.responsibilities) <= target.limit.reduced
                && !self.hopeless(second, cost + longest(&onward, second), gain, target)
        } else if self.problem.tracked() {
            true
        } else {
            // A half without responsibilities is shared by many guesses, so its frontier is as good as free.
            let wanted =
                |tree: &PartialTree| target.wants(Totals { cost, load: 0.0, gain, reduced } + tree.totals, &[]);
            self.stale(second).trees.iter().any(wanted)
        }
    }

    /// Offers the pairs of a guess's stale partial trees, or only those that begin with one partial tree. Returns the highest
    /// promise that is still wanted and was not kept, or 0.
    pub(super) fn try_stale_pairs(
        &mut self,
        halves: &Halves,
        only: Option<usize>,
        spent: Totals,
        target: &mut Frontier,
    ) -> f64 {
        if self.halted() {
            return 0.0;
        }
        let firsts = self.stale(&halves.first);
        let trees = only.map_or(&firsts.trees[..], |at| firsts.trees.get(at..=at).unwrap_or_default());
        let separator = self.problem.site(halves.second.root);
        let bonus = if halves.fresh && separator.worth > 0.0 { self.scope.earnings.gain(separator.item) } else { 0.0 };
        let (start, mut promise) = (self.scope.steps.len(), 0.0_f64);
        let mut known: Option<(f64, Held<Frontier>)> = None;
        for first in trees.iter().rev() {
            let (steps, mut hoped) = (firsts.steps(first), spent + first.totals);
            if !target.limit.allows(hoped) || self.hopeless(&halves.second, hoped.cost, hoped.gain + bonus, target) {
                continue;
            }
            self.scope.steps.extend_from_slice(steps);
            let second = self.second(halves, start);
            let seconds = match &known {
                Some((label, seconds)) if *label == second.label => seconds,
                _ => &known.insert((second.label, self.stale(&second))).1,
            };
            hoped.gain += if second.label <= separator.due { bonus } else { 0.0 };
            let wanted =
                seconds.trees.iter().any(|tree| self.would_want(target, hoped + tree.totals, seconds.steps(tree)));
            self.scope.steps.truncate(start);
            if wanted {
                let mark = self.scope.mark();
                let gain = self.replay(steps);
                self.cross(halves, start, spent + first.totals.with_gain(gain), |worker, _, spent| {
                    promise = promise.max(worker.offer_stale(seconds, spent, hoped.gain, target));
                });
                self.scope.undo(mark);
            }
        }
        promise
    }

    /// Trees of one or two links, where most of the time goes. A separator that earns nothing is of no use here.
    fn search_pairs(&mut self, call: &Call, spent: Totals, target: &mut Frontier) {
        if call.level == 1 {
            return self.solve(call, spent, target);
        }
        let row = self.row(call.root);
        let duties = &call.responsibilities;
        let least = duties.iter().map(|&node| row.cost_to(node)).fold(0.0, f64::max);
        if spent.cost + least > target.limit.cost || spent.reduced + row.least_reduced(duties) > target.limit.reduced {
            return;
        }
        let try_separator = |worker: &mut Self, separator, target: &mut Frontier| {
            for stays in 0..1 << duties.len() {
                worker.with_guess(call, Guess { separator, stays }, |worker, halves| {
                    worker.follow(halves, spent, target);
                });
            }
        };
        for &separator in duties.iter().chain([&call.root]) {
            try_separator(self, separator, target);
        }
        let leaf = match duties.len() {
            0 => self.setup.richest(1),
            1 => 0.0,
            _ => return,
        };
        for &(separator, direct) in &row.ends {
            let (worth, cost) = (self.problem.site(separator).worth, spent.cost + direct.max(least));
            if cost > target.limit.cost || self.control.stopped() {
                break;
            }
            let gain = spent.gain + worth + leaf;
            if worth == 0.0 || gain <= target.to_beat(cost) || duties.contains(&separator) {
                continue;
            }
            let through = spent.cost + direct + duties.first().map_or(0.0, |&node| self.row(separator).cost_to(node));
            if through <= target.limit.cost && gain > target.to_beat(through) {
                try_separator(self, separator, target);
            }
        }
    }

    /// The base case without a responsibility. Links are in order of cost, so one that is too poor rules out all up
    /// to the next richer one.
    pub(super) fn best_leaves(&mut self, call: &Call, spent: Totals, target: &mut Frontier) {
        target.offer(spent, &self.scope.steps);
        let row = self.row(call.root);
        let mut at = 0;
        while let Some(link) = row.links.get(at as usize) {
            let totals = spent
                + Totals { cost: link.cost, load: link.load(call.label), gain: link.worth, reduced: link.reduced };
            if totals.cost > target.limit.cost || self.control.stopped() {
                break;
            }
            if link.worth == 0.0 || totals.gain <= target.to_beat(totals.cost) {
                at = link.richer;
                continue;
            }
            let label = self.problem.track.extend(call.label, link.length);
            if self.can_earn(link.to, label) && target.wants(totals, &self.scope.steps) {
                let gain = self.scope.earnings.gain(self.problem.site(link.to).item);
                self.scope.steps.push(Step { from: call.root, link: at, to: link.to, label, earns: true });
                target.offer(totals.with_gain(spent.gain + gain), &self.scope.steps);
                self.scope.steps.pop();
            }
            at += 1;
        }
    }
}
