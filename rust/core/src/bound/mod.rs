//! Lower bounds on a problem's loss.
//!
//! Dual ascent gives the strong ones, each as a certificate with reduced costs, and branch and bound calls it. A bound
//! that stands alone implements `QuickBound` in a file of its own, and is listed in `QUICK_BOUNDS`.

mod ball;
mod blocks;
mod cables;
mod capacitated;
mod certificate;
mod cheapest_arcs;
mod dual_ascent;
mod farthest_terminal;
mod majorant;
mod multiflow;
mod overlap;
mod prices;
mod quick;
mod relaxation;
mod trace;

#[cfg(test)]
pub(crate) use cables::Detail;
pub(crate) use cables::{CableRelaxation, Grain};
pub(crate) use capacitated::CapacityPrices;
pub(crate) use certificate::Certificate;
pub(crate) use dual_ascent::DualAscent;
pub(crate) use multiflow::{Aims, Multiflow};
pub(crate) use overlap::OverlapBound;
pub(crate) use prices::Prices;
pub(crate) use relaxation::Relaxation;

use quick::QuickBound;

use crate::control::Control;
use crate::incumbent::Granularity;
use crate::meter::Meter;
use crate::problem::{Problem, Score};
use crate::selection::Selection;

pub(crate) struct ListedBound {
    /// What the strategy's description calls it.
    pub name: &'static str,
    of: fn(&Problem) -> f64,
}

const fn listed<B: QuickBound>(name: &'static str) -> ListedBound {
    ListedBound { name, of: B::of }
}

pub(crate) const QUICK_BOUNDS: &[ListedBound] = &[
    listed::<cheapest_arcs::CheapestArcs>("cheapest arcs"),
    listed::<farthest_terminal::FarthestTerminal>("farthest terminal"),
];

/// The best of the bounds that cost about one shortest-path search, rounded up to a loss that a tree can have.
pub fn quick(problem: &Problem) -> f64 {
    best_quick(problem, Selection::ALL)
}

/// The best of some of [`QUICK_BOUNDS`], rounded up to a loss that a tree can have.
pub(crate) fn best_quick(problem: &Problem, bounds: Selection) -> f64 {
    let best = bounds.of(QUICK_BOUNDS).map(|bound| (bound.of)(problem)).fold(f64::NEG_INFINITY, f64::max);
    Granularity::of(problem).round_up(best)
}

/// The bound of one dual ascent at the first Lagrangian prices, which take their scale from a feasible tree's totals.
pub fn dual_ascent(problem: &Problem, tree: &Score, control: &Control) -> f64 {
    let (blank, prices) = (Certificate::blank(0), Prices::new(problem, tree));
    let (ascent, meter) = (&mut DualAscent::default(), &mut Meter::new(control));
    Relaxation::new(problem, 0.0).blend(&blank, (1.0, &prices), f64::INFINITY, ascent, meter).bound
}
