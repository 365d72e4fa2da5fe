//! Work, counted the same on every machine.

use crate::Control;

/// Work between two looks at the clock, about a tenth of a millisecond.
const STRIDE: u64 = 20_000;

/// Counts one thread's work, in units of about one arc scanned, and watches the clock meanwhile.
pub(crate) struct Meter<'c> {
    pub control: &'c Control,
    work: u64,
    next_poll: u64,
}

impl<'c> Meter<'c> {
    pub fn new(control: &'c Control) -> Self {
        Self { control, work: 0, next_poll: 0 }
    }

    pub fn work(&self) -> u64 {
        self.work
    }

    #[inline]
    pub fn spend(&mut self, work: usize) {
        self.work += work as u64;
    }

    /// Spends work, and gives `None` if work must end.
    pub fn pass(&mut self, work: usize) -> Option<()> {
        self.spend(work);
        (!self.expired()).then_some(())
    }

    /// Whether work must end.
    #[inline]
    pub fn expired(&mut self) -> bool {
        if self.work < self.next_poll {
            return self.control.stopped();
        }
        self.next_poll = self.work + STRIDE;
        self.control.poll()
    }
}
