//! The reduction test by a known reward.

use super::presolver::Presolver;
use super::stage::{ReductionTest, Stage};
use crate::control::Stopped;
use crate::meter::Meter;
use crate::problem::Goal;
use crate::problem::Problem;
use crate::tolerance::MARGIN;

/// Requires the nodes without which all the others cannot match a known reward, such as those with a huge prize.
///
/// It takes O(n).
pub(crate) struct DominantPrizes;

impl ReductionTest for DominantPrizes {
    fn applies(problem: &Problem) -> bool {
        matches!(problem.goal, Goal::Earn { .. })
    }

    fn apply(presolver: &mut Presolver, stage: Stage, _: &mut Meter) -> Result<(), Stopped> {
        let Stage::First { known_reward: Some(reward) } = stage else { return Ok(()) };
        let problem = presolver.problem;
        let most = problem.earnings().value() + problem.earners().map(|v| problem.site(v).worth).sum::<f64>();
        for v in problem.earners().filter(|&v| most * (1.0 + MARGIN) - problem.site(v).worth < reward) {
            presolver.require(v);
        }
        Ok(())
    }
}
