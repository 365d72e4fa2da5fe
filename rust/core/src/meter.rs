//! Work, counted the same on every machine.

use crate::control::{Control, Stopped};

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
}

impl<'c> Meter<'c> {
    pub fn new(control: &'c Control) -> Self {
        Self { control, work: 0, next_poll: 0, turn_ends: f64::INFINITY, overdue: false }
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
}
