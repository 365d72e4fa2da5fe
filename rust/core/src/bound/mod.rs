//! Lower bounds on a problem's loss.
//!
//! Dual ascent gives the strong ones, each as a certificate with reduced costs, and branch and bound calls it. A bound
//! that stands alone implements `Bound` in a file of its own, and is listed in `BOUNDS`.

mod ball;
mod blocks;
mod capacitated;
mod certificate;
mod cheapest_arcs;
mod dual_ascent;
mod farthest_terminal;
mod majorant;
mod multiflow;
mod overlap;
mod parameters;
mod prices;
mod trace;

pub(crate) use capacitated::CapacityPrices;
pub(crate) use certificate::{Certificate, Relaxation};
pub(crate) use dual_ascent::DualAscent;
pub(crate) use multiflow::{Aims, Multiflow};
pub(crate) use overlap::OverlapBound;
pub(crate) use prices::Prices;

use crate::control::Control;
use crate::graph::Paths;
use crate::incumbent::Granularity;
use crate::meter::Meter;
use crate::problem::{Problem, Score};

/// A bound that costs about one shortest-path search, so that every solve can have it with its first tree.
trait Bound {
    /// No feasible tree's loss is below this. It may be minus infinity, and it gives up what rounding can have added.
    fn of(problem: &Problem) -> f64;
}

const BOUNDS: &[fn(&Problem) -> f64] = &[cheapest_arcs::CheapestArcs::of, farthest_terminal::FarthestTerminal::of];

/// The best of the bounds that cost about one shortest-path search, rounded up to a loss that a tree can have.
pub fn quick(problem: &Problem) -> f64 {
    Granularity::of(problem).round_up(BOUNDS.iter().map(|bound| bound(problem)).fold(f64::NEG_INFINITY, f64::max))
}

/// The bound of one dual ascent at the first Lagrangian prices, which take their scale from a feasible tree's totals.
pub fn dual_ascent(problem: &Problem, tree: &Score, control: &Control) -> f64 {
    let (blank, prices) = (Certificate::blank(0), Prices::new(problem, tree));
    let (ascent, meter) = (&mut DualAscent::default(), &mut Meter::new(control));
    Relaxation::new(problem, 0.0).blend(&blank, (1.0, &prices), f64::INFINITY, ascent, meter).bound
}

/// The load that the required nodes put on every tree.
fn least_load(problem: &Problem) -> f64 {
    let load =
        |earliest: Paths| problem.required().map(|v| problem.site(v).weight * earliest.distance[v as usize]).sum();
    problem.earliest_paths().map_or(0.0, load)
}
