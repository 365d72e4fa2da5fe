//! Prizes that are too large to be counted beside the costs.

use super::parameters::PARAMETERS;
use crate::problem::{Goal, Problem, Site};
use crate::tolerance::MARGIN;
use crate::worths::require_sure_prizes;

/// If some prize dwarfs a tree's loss, the problem with the prizes above that loss required in place of counted.
///
/// Beside such a prize, a loss is the difference of two huge sums, and neither it nor a bound can be trusted.
pub(super) fn with_huge_prizes_required(problem: &Problem, loss: f64) -> Option<Problem> {
    let most = loss + MARGIN * problem.full.value;
    let dwarfs = |site: &Site| site.worth > PARAMETERS.huge_prize * most;
    if !(problem.goal == Goal::Collect && problem.reward.additive() && problem.sites.iter().any(dwarfs)) {
        return None;
    }
    let mut simpler = problem.clone();
    require_sure_prizes(&mut simpler, |_| most);
    Some(simpler)
}
