//! Work, counted the same on every machine, and the record of which part of a solve did what.

use crate::control::{Control, Stopped, lock};
use crate::tally::{self, Tally};

/// Work between two looks at the clock, about a tenth of a millisecond.
pub(crate) const STRIDE: u64 = 20_000;

/// Counts one thread's work, in units of about one arc scanned, and watches the clock meanwhile.
pub(crate) struct Meter<'c> {
    pub control: &'c Control,
    work: u64,
    next_poll: u64,
    /// The second at which work that is valid wherever it stops should give way to other work.
    turn_ends: f64,
    overdue: bool,
    /// The part that is running, with what it has done so far, and the parts that have ended.
    running: Option<Tally>,
    tallies: Vec<Tally>,
    /// Whether the work is on a subproblem, whose trees and bounds are not the solve's.
    nested: bool,
}

impl<'c> Meter<'c> {
    pub fn new(control: &'c Control) -> Self {
        Self {
            control,
            work: 0,
            next_poll: 0,
            turn_ends: f64::INFINITY,
            overdue: false,
            running: None,
            tallies: Vec::new(),
            nested: false,
        }
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    #[inline]
    pub fn spend(&mut self, work: usize) {
        self.work += work as u64;
    }

    /// Spends work, and fails if work must end.
    pub fn pass(&mut self, work: usize) -> Result<(), Stopped> {
        self.spend(work);
        if self.expired() { Err(Stopped) } else { Ok(()) }
    }

    /// Whether work must end.
    #[inline]
    pub fn expired(&mut self) -> bool {
        if self.work < self.next_poll {
            return self.control.stopped();
        }
        self.next_poll = self.work + STRIDE;
        self.overdue = self.turn_ends.is_finite() && self.control.elapsed() > self.turn_ends;
        self.control.poll()
    }

    /// Starts a turn that may take this share of the time that is left.
    pub fn begin_turn(&mut self, share: f64) {
        self.turn_ends = self.control.remaining().map_or(f64::INFINITY, |left| self.control.elapsed() + share * left);
        self.overdue = false;
    }

    /// Lets the work that is under way run to its end.
    pub fn end_turn(&mut self) {
        (self.turn_ends, self.overdue) = (f64::INFINITY, false);
    }

    /// Whether work must end, or the turn is over.
    pub fn should_yield(&mut self) -> bool {
        self.expired() || self.overdue
    }

    /// Runs some work as a named part, which is credited with its time and with what it finds.
    pub fn as_part<T>(&mut self, part: &'static str, work: impl FnOnce(&mut Self) -> T) -> T {
        if self.nested {
            return work(self);
        }
        let (caller, began) = (self.running.replace(Tally { part, ..Tally::default() }), self.control.elapsed());
        let result = work(self);
        let seconds = self.control.elapsed() - began;
        let caller = caller.map(|caller| Tally { seconds: caller.seconds - seconds, ..caller });
        if let Some(own) = std::mem::replace(&mut self.running, caller) {
            tally::add(&mut self.tallies, Tally { seconds: own.seconds + seconds, ..own });
        }
        result
    }

    /// Runs some work on a subproblem. Its time goes to the running part, and what it finds to none.
    pub fn on_subproblem<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let nested = std::mem::replace(&mut self.nested, true);
        let result = work(self);
        self.nested = nested;
        result
    }

    /// Credits the running part with so many better trees, and a rise of the bound.
    pub fn credit(&mut self, trees: u64, bound_gained: f64) {
        if let Some(running) = self.running.as_mut().filter(|_| !self.nested) {
            running.trees += trees;
            running.bound_gained += bound_gained;
        }
    }
}

impl Drop for Meter<'_> {
    fn drop(&mut self) {
        for tally in self.tallies.drain(..) {
            tally::add(&mut lock(&self.control.tallies), tally);
        }
    }
}
