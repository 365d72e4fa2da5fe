//! The bound that some prices prove: the sum of each part's least value at them, less the priced limits.
//!
//! A tree gives each part a use and each commodity a flow, and keeps every row. So at prices that are not negative, its
//! parts' values add up to no more than its cost, less its prizes at their price, plus the priced limits.

use super::layout::{Layout, PRIZE_ROW};
use super::solution::Solution;
use super::street::{Terms, Workspace};
use crate::problem::{Goal, Problem};
use crate::streets::Tables;
use crate::tolerance::MARGIN;

/// A bound on the loss, if the tables hold at these prices' price of a prize.
///
/// `extras` gets, for each arc of a street, how much more any tree with that arc loses.
pub(super) fn value(
    (problem, layout, tables): (&Problem, &Layout, &Tables),
    (solution, prices): (&Solution, &[f64]),
    mut extras: Option<&mut [f64]>,
    workspace: &mut Workspace,
) -> f64 {
    let (prize_price, earned) = (prices[PRIZE_ROW as usize], problem.earnings().value());
    let limits = (0..).map(Layout::resource_row).zip(problem.limits()).map(|(row, limit)| prices[row as usize] * limit);
    let mut sum = -limits.sum::<f64>();
    let mut magnitude = 2.0 * prize_price * problem.sites.iter().map(|site| site.worth).sum::<f64>() - sum;
    for (number, part) in (0..).zip(&solution.crossings) {
        let (least, _, size) = part.best(&tables.choices[number], prices);
        (sum, magnitude) = (sum + least, magnitude + least.abs() + size);
    }
    for (at, part) in solution.streets.iter().enumerate() {
        let terms = Terms::of(layout, tables, at, solution.most_flow);
        let least = part.best(problem, terms, prices, workspace).value;
        (sum, magnitude) = (sum + least, magnitude + least.abs() + workspace.magnitude);
        for side in 0..2 {
            let Some(extras) = extras.as_deref_mut().filter(|_| least.is_finite()) else { break };
            for (&arc, held) in terms.street.arcs[side].iter().zip(workspace.least_values(terms, side)) {
                extras[arc as usize] = (held - least).max(0.0) * (1.0 - MARGIN) / prize_price;
            }
        }
    }
    let net = sum - MARGIN * magnitude;
    match problem.goal {
        _ if sum == f64::INFINITY => sum,
        // Prices that have overflowed prove nothing.
        _ if net.is_nan() => f64::NEG_INFINITY,
        Goal::Earn { budget, .. } => (net - budget * (1.0 + MARGIN)) / prize_price - earned * (1.0 + MARGIN),
        Goal::Collect => net + (problem.full.value * (1.0 - MARGIN) - earned),
        Goal::Connect | Goal::Cover => net,
    }
}
