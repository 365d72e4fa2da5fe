//! What a reduction test is, and when it is called.

use super::presolver::Presolver;
use crate::bound::Certificate;
use crate::control::Stopped;
use crate::meter::Meter;
use crate::problem::Problem;

/// When the tests are called, with what is known then.
#[derive(Clone, Copy)]
pub(crate) enum Stage<'a> {
    /// The first pass over a problem, of which some tree may be known to earn so much.
    First { known_reward: Option<f64> },
    /// Each later pass, until they stop paying.
    Repeat,
    /// At a branch node, after its decision.
    Branch,
    /// A dual solution is known. Only trees with a loss under the cutoff need be kept.
    Bounded { dual: &'a Certificate, cutoff: f64 },
}

pub(super) trait ReductionTest {
    /// Whether it can have a use on a problem, or on a part of it.
    fn applies(_problem: &Problem) -> bool {
        true
    }

    /// Removes arcs or requires nodes, if the test has a use at this stage.
    fn apply(presolver: &mut Presolver, stage: Stage, meter: &mut Meter) -> Result<(), Stopped>;
}
