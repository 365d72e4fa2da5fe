//! `RG(r, Y, B, X, i)`: the recursion that every split and every track shares.
//!
//! A call does not return its tree. It leaves each candidate on a stack of steps, with `X` grown to match, and hands
//! the totals to its caller, who goes on from there. So the second subproblem sees the first one's nodes, and nothing
//! is copied until a [`Frontier`] wants the result.

use std::hash::{Hash, Hasher};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use fixedbitset::FixedBitSet;

use super::cache::{Held, Local};
use super::frontier::{Criteria, Frontier, Limit, Responsibilities, Step, Totals, arrival};
use super::links::{Row, RowLimits};
use super::setup::{Setup, Split};
use super::state::{Call, Recursion};
use crate::control::Control;
use crate::graph::{NONE, Node};
use crate::problem::Problem;
use crate::reward::ItemSet;

impl Eq for Call {}

impl Hash for Call {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(u64::from(self.root) << 8 | self.level as u64);
        state.write_u64(self.label.to_bits());
        self.responsibilities.iter().for_each(|&node| state.write_u32(node));
    }
}

/// A separator `v`, and the subset `S` of the responsibilities that stays with the root, as a bit mask.
#[derive(Clone, Copy, Debug)]
pub(super) struct Guess {
    pub separator: Node,
    pub stays: u32,
}

/// The two subproblems of a guess. The second one's label is set once the first has reached the separator.
pub(super) struct Halves {
    pub first: Call,
    pub second: Call,
    /// The separator is neither the root nor a responsibility, so it earns here.
    pub fresh: bool,
}

/// The partial tree being built.
pub(super) struct Scope<'a> {
    pub steps: Vec<Step>,
    /// The paper's `X`.
    pub earnings: ItemSet<'a>,
    /// Items in `X`, in order, for undoing.
    earned: Vec<u32>,
    /// Separators of the calls under way. An optimal tree visits a node once, so they are no one's leaf or separator.
    pub pending: FixedBitSet,
}

impl<'a> Scope<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        let pending = FixedBitSet::with_capacity(problem.graph.node_count());
        Self { steps: Vec::new(), earnings: problem.earnings(), earned: Vec::new(), pending }
    }

    #[inline]
    pub fn mark(&self) -> (usize, usize) {
        (self.steps.len(), self.earned.len())
    }

    #[inline]
    pub fn undo(&mut self, (steps, earned): (usize, usize)) {
        self.steps.truncate(steps);
        for item in self.earned.drain(earned..).rev() {
            self.earnings.remove(item);
        }
    }

    /// Adds an item to `X`, and returns its gain.
    #[inline]
    fn earn(&mut self, item: u32) -> f64 {
        let gain = self.earnings.gain(item);
        if gain > 0.0 {
            self.earnings.insert(item);
            self.earned.push(item);
        }
        gain
    }
}

/// What happens next with each candidate of a subproblem.
pub(super) type Then<'t, 'a> = &'t mut dyn FnMut(&mut Worker<'a>, Totals);

/// One thread's state.
pub(super) struct Worker<'a> {
    pub recursion: &'a Recursion,
    pub problem: &'a Problem,
    pub setup: &'a Setup,
    pub control: &'a Control,
    pub scope: Scope<'a>,
    rows: Local<'a, Node, Row>,
    pub memo: Local<'a, Call, Frontier>,
    pub spare_scopes: Vec<Scope<'a>>,
    pub spare_frontiers: Vec<Frontier>,
    /// Guesses that wait for their second look, with their promise; each call owns the top of this stack.
    pub waiting: Vec<(f64, Guess)>,
    pub calls: u64,
}

impl<'a> Worker<'a> {
    pub fn new(recursion: &'a Recursion, control: &'a Control) -> Self {
        let mut scope = Scope::new(&recursion.problem);
        scope.pending.insert(recursion.problem.root as usize);
        Self {
            recursion,
            problem: &recursion.problem,
            setup: &recursion.setup,
            control,
            scope,
            rows: Local::new(&recursion.rows),
            memo: Local::new(&recursion.memo),
            spare_scopes: Vec::new(),
            spare_frontiers: Vec::new(),
            waiting: Vec::new(),
            calls: 0,
        }
    }

    /// Offers `target` the partial tree so far, completed by this call's best trees.
    pub fn solve(&mut self, call: &Call, spent: Totals, target: &mut Frontier) {
        if self.halted() {
            return;
        }
        match (self.setup.settings.split, call.level) {
            (Split::Frontier, 1) if call.responsibilities.is_empty() => self.best_leaves(call, spent, target),
            (Split::Frontier, 2..) => self.solve_lazily(call, spent, target),
            _ => self.expand(call, spent, target),
        }
    }

    /// [`solve`](Self::solve) as the paper prints it: the base case, or else every guess.
    pub fn expand(&mut self, call: &Call, spent: Totals, target: &mut Frontier) {
        if call.level == 1 {
            let limit = target.limit;
            self.base_case(call, spent, limit, &mut |worker, totals| target.offer(totals, &worker.scope.steps));
        } else {
            self.for_each_guess(call, target.limit.less(spent), |worker, _, halves| {
                worker.follow(halves, spent, target);
            });
        }
    }

    /// Solves the first half of a guess for each share of the budget, and the second half on top of each.
    pub fn follow(&mut self, halves: &Halves, spent: Totals, target: &mut Frontier) {
        let (limit, start) = (target.limit, self.scope.steps.len());
        self.candidates(&halves.first, spent, limit, &mut |worker, spent| {
            worker.cross(halves, start, spent, |worker, second, spent| worker.solve(second, spent, target));
        });
    }

    /// Passes on each tree for a subproblem that others still follow.
    fn candidates(&mut self, call: &Call, spent: Totals, limit: Limit, then: Then<'_, 'a>) {
        if self.halted() {
            return;
        }
        let commits = self.setup.commits(call.level);
        match self.setup.settings.split {
            Split::Budgets if commits => self.every_budget(call, spent, limit, then),
            Split::Values if commits => self.every_value(call, spent, limit, then),
            Split::Frontier if commits && (call.level > 1 || call.responsibilities.is_empty()) => {
                self.whole_frontier(call, spent, limit, then);
            }
            _ if call.level == 1 => self.base_case(call, spent, limit, then),
            // Inside a step of Section 2.3 nothing is chosen: every guess of the levels below is passed on.
            _ => self.for_each_guess(call, limit.less(spent), |worker, _, halves| {
                let start = worker.scope.steps.len();
                worker.candidates(&halves.first, spent, limit, &mut |worker, spent| {
                    worker.cross(halves, start, spent, |worker, second, spent| {
                        worker.candidates(second, spent, limit, then);
                    });
                });
            }),
        }
    }

    /// Passes on each tree of at most one link. With no responsibility the root alone is one of them.
    fn base_case(&mut self, call: &Call, spent: Totals, limit: Limit, then: Then<'_, 'a>) {
        let row = self.row(call.root);
        let duty = call.responsibilities.first();
        if duty.is_none() {
            then(self, spent);
        }
        let mut at = duty.map_or(0, |&node| row.first_to(node));
        while let Some(link) = row.links.get(at as usize).filter(|link| spent.cost + link.cost <= limit.cost) {
            let label = self.problem.track.extend(call.label, link.length);
            let mut totals =
                spent + Totals { cost: link.cost, load: link.load(call.label), gain: 0.0, reduced: link.reduced };
            let earns = duty.is_none() && self.can_earn(link.to, label);
            // A separator may be late, as it can still relay. A required node may not.
            let fulfils =
                duty.map(|&node| self.problem.site(node)).is_some_and(|site| !site.required || label <= site.due);
            if limit.allows(totals) && (earns || fulfils) && !self.control.stopped() {
                let mark = self.scope.mark();
                self.scope.steps.push(Step { from: call.root, link: at, to: link.to, label, earns });
                if earns {
                    totals.gain += self.scope.earn(self.problem.site(link.to).item);
                }
                then(self, totals);
                self.scope.undo(mark);
            }
            at = if duty.is_some() { link.twin } else { at + 1 };
        }
    }

    #[inline]
    pub fn can_earn(&self, node: Node, label: f64) -> bool {
        let site = self.problem.site(node);
        site.worth > 0.0 && label <= site.due && !self.scope.pending.contains(node as usize)
    }

    /// Visits every separator within the budget, with every way to share the responsibilities.
    pub fn for_each_guess(&mut self, call: &Call, room: Limit, mut visit: impl FnMut(&mut Self, Guess, &Halves)) {
        let row = self.row(call.root);
        let within = row.ends.iter().take_while(|end| end.1 <= room.cost).map(|end| end.0);
        let within = within.filter(|&node| row.least_reduced(&[node]) <= room.reduced);
        for separator in std::iter::once(call.root).chain(within) {
            for stays in 0..1 << call.responsibilities.len() {
                let guess = Guess { separator, stays };
                self.with_guess(call, guess, |worker, halves| visit(worker, guess, halves));
            }
            if self.control.stopped() {
                return;
            }
        }
    }

    /// Runs `body` on a guess's subproblems, unless no tree within the level's reach fits the guess.
    #[inline]
    pub fn with_guess(&mut self, call: &Call, guess: Guess, body: impl FnOnce(&mut Self, &Halves)) {
        let separator = guess.separator;
        let (mut first, mut second) = (Responsibilities::new(), Responsibilities::new());
        let mut fresh = separator != call.root;
        for (i, &node) in call.responsibilities.iter().enumerate() {
            match (node == separator, guess.stays >> i & 1 == 1) {
                (true, false) => return,
                (true, true) => fresh = false,
                (false, true) => first.push(node),
                (false, false) => second.push(node),
            }
        }
        let reach = self.setup.reach[call.level - 1];
        let too_many = first.len() + usize::from(separator != call.root) > reach || second.len() > reach;
        // Two halves with one root may come in either order, so the tuned split tries one.
        let mirrored = separator == call.root && guess.stays & 1 == 0 && !second.is_empty();
        if too_many
            || (mirrored && self.setup.settings.split == Split::Frontier)
            || (fresh && self.scope.pending.contains(separator as usize))
        {
            return;
        }
        if separator != call.root {
            first.insert(first.partition_point(|&node| node < separator), separator);
        }
        let level = call.level - 1;
        let first = Call { root: call.root, label: call.label, responsibilities: first, level };
        let second = Call { root: separator, label: call.label, responsibilities: second, level };
        if fresh {
            self.scope.pending.insert(separator as usize);
        }
        body(self, &Halves { first, second, fresh });
        if fresh {
            self.scope.pending.remove(separator as usize);
        }
    }

    /// The second subproblem, once the steps from `start` on have reached its root.
    #[inline]
    pub fn second(&self, halves: &Halves, start: usize) -> Call {
        let mut second = halves.second.clone();
        if self.problem.tracked() && second.root != halves.first.root {
            second.label = arrival(&self.scope.steps[start..], second.root);
        }
        second
    }

    /// Goes from a guess's first half to its second: the separator earns if it is on time.
    #[inline]
    pub fn cross(
        &mut self,
        halves: &Halves,
        start: usize,
        mut spent: Totals,
        then: impl FnOnce(&mut Self, &Call, Totals),
    ) {
        let (second, mark) = (self.second(halves, start), self.scope.mark());
        let site = self.problem.site(second.root);
        if halves.fresh && site.worth > 0.0 && second.label <= site.due {
            self.scope.steps.push(Step {
                from: second.root,
                link: NONE,
                to: second.root,
                label: second.label,
                earns: true,
            });
            spent.gain += self.scope.earn(site.item);
        }
        then(self, &second, spent);
        self.scope.undo(mark);
    }

    /// Puts stored steps on the stack, and returns what they gain on the present `X`.
    #[inline]
    pub fn replay(&mut self, steps: &[Step]) -> f64 {
        self.scope.steps.extend_from_slice(steps);
        let mut gain = 0.0;
        for step in steps {
            if step.earns && !self.scope.pending.contains(step.to as usize) {
                gain += self.scope.earn(self.problem.site(step.to).item);
            }
        }
        gain
    }

    /// Replays each partial tree of a frontier that fits, and passes it on.
    pub fn pass_on(&mut self, frontier: &Frontier, spent: Totals, limit: Limit, then: Then<'_, 'a>) {
        for tree in frontier.trees.iter().filter(|tree| limit.allows(spent + tree.totals)) {
            let mark = self.scope.mark();
            let gain = self.replay(frontier.steps(tree));
            then(self, spent + tree.totals.with_gain(gain));
            self.scope.undo(mark);
        }
    }

    /// An empty frontier for a call's own partial trees; give it back to `spare_frontiers`.
    pub fn frontier_for(&mut self, call: &Call, limit: Limit, by_cost: bool) -> Frontier {
        let arrivals = if self.problem.tracked() { call.responsibilities.clone() } else { Responsibilities::new() };
        let mut frontier = self.spare_frontiers.pop().unwrap_or_default();
        frontier.reset(
            limit,
            Criteria { cost: by_cost, load: self.recursion.loaded, arrivals },
            self.scope.steps.len(),
        );
        frontier
    }

    /// Counts a call, and says whether the run must end.
    #[inline]
    pub fn halted(&mut self) -> bool {
        self.calls += 1;
        if self.calls.is_multiple_of(256) { self.control.poll() } else { self.control.stopped() }
    }

    /// The most that a tree rooted at a node can cost, given that something must lead there.
    pub fn radius(&self, node: Node) -> f64 {
        self.problem.budget() - self.setup.from_root[node as usize]
    }

    /// The links out of a node; none, if the run ends while they are being found.
    #[inline]
    pub fn row(&mut self, from: Node) -> Held<Row> {
        self.rows.get(&from).unwrap_or_else(|| self.build_row(from, true))
    }

    /// The links out of a node, however late it is.
    pub fn whole_row(&mut self, from: Node) -> Held<Row> {
        self.rows.get(&from).unwrap_or_else(|| self.build_row(from, false))
    }

    #[cold]
    fn build_row(&mut self, from: Node, may_stop: bool) -> Held<Row> {
        let (setup, control) = (self.setup, self.control);
        let reach = RowLimits {
            ends: &setup.ends,
            radius: self.radius(from),
            latest: setup.latest,
            max_paths: setup.settings.max_paths,
            pruning: self.recursion.pruning.as_ref(),
        };
        let proceed = || if may_stop { control.proceed() } else { Ok(()) };
        let Ok(row) = Row::build(self.problem, from, &reach, proceed) else {
            return Rc::new(Arc::default());
        };
        self.recursion.capped.fetch_or(row.capped, Relaxed);
        let bytes = row.heap_bytes();
        self.rows.insert(from, row, bytes)
    }
}
