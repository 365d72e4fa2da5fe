//! How the best loss and the best bound have moved.

use std::sync::Mutex;

use crate::control::{Control, lock};
use crate::incumbent::Incumbent;

/// Seconds into the solve, the best loss, and the best bound on it.
pub type Moment = (f64, f64, f64);

/// Readable from another thread while the solver runs.
#[derive(Default)]
pub struct History(Mutex<Vec<Moment>>);

impl History {
    pub(super) fn note(&self, control: &Control, incumbent: &Incumbent, offset: f64) {
        let (bound, loss) = (incumbent.bound() + offset, incumbent.loss() + offset);
        let mut moments = lock(&self.0);
        let (_, best, highest) = moments.last().copied().unwrap_or((0.0, f64::INFINITY, f64::NEG_INFINITY));
        if (loss < best || bound > highest) && incumbent.solved() {
            let now = control.elapsed();
            // Moments within a hundredth of each other become one, so a long run logs little.
            if matches!(moments[..], [.., before, _] if now < 1.01 * before.0) {
                moments.pop();
            }
            moments.push((now, loss.min(best), bound.max(highest).min(loss.min(best))));
        }
    }

    pub(super) fn clear(&self) {
        lock(&self.0).clear();
    }

    pub(super) fn within(&self, gap: f64) -> bool {
        let close = |(_, loss, bound): Moment| bound.is_finite() && loss - bound <= gap * loss.abs().max(bound.abs());
        self.latest().is_some_and(|moment| gap.is_infinite() || close(moment))
    }

    pub fn latest(&self) -> Option<Moment> {
        lock(&self.0).last().copied()
    }

    pub fn moments(&self) -> Vec<Moment> {
        lock(&self.0).clone()
    }
}
