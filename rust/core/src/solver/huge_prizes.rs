//! Prizes that are too large to be counted beside the costs.

use crate::problem::{Goal, Problem, Site};
use crate::tolerance::MARGIN;
use crate::worths::require_sure_prizes;

struct HugePrizeParameters {
    /// A prize of more than this multiple of the best loss costs that loss too much of its precision.
    ratio: f64,
}

const HUGE_PRIZE: HugePrizeParameters = HugePrizeParameters { ratio: 100.0 };

/// If some prize dwarfs a tree's loss, the problem with the prizes above that loss required in place of counted.
///
/// Beside such a prize, a loss is the difference of two huge sums, and neither it nor a bound can be trusted.
pub(super) fn with_huge_prizes_required(problem: &Problem, loss: f64) -> Option<Problem> {
    let most = loss + MARGIN * problem.full.value;
    let dwarfs = |site: &Site| site.worth > HUGE_PRIZE.ratio * most;
    if !(problem.goal == Goal::Collect && problem.reward.additive() && problem.sites.iter().any(dwarfs)) {
        return None;
    }
    let mut simpler = problem.clone();
    require_sure_prizes(&mut simpler, |_| most);
    Some(simpler)
}
