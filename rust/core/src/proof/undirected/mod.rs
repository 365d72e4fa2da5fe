//! Reduction tests for Steiner trees where every arc has a twin, which runs the other way at the same cost.
//!
//! They exchange paths for others that may turn part of a tree around, which a digraph does not allow. Each keeps an
//! optimal tree. Those by special distance and by cuts follow Duin and Volgenant, "Reduction tests for the Steiner
//! problem in graphs".

mod exclusion;
mod inclusion;
mod mending;
mod net;
mod pattern;
mod regions;
mod terminals;
#[cfg(test)]
mod tests;
mod vicinity;

use exclusion::exclude;
use inclusion::include;
use mending::Mending;
pub(super) use net::Net;
pub(super) use regions::confine;
use terminals::Terminals;
use vicinity::Vicinity;

use crate::meter::Meter;
use crate::{Goal, Problem, Stopped};

/// Another pass follows one that removed this share of the edges.
const WORTHWHILE: f64 = 0.05;

pub(super) fn applies(problem: &Problem) -> bool {
    problem.goal == Goal::Connect && !problem.tracked() && problem.graph.twins().is_some()
}

/// Applies the cheap tests until they stop paying.
pub(super) fn simplify(net: &mut Net, meter: &mut Meter) -> Result<Terminals, Stopped> {
    net.settle(meter)?;
    loop {
        let (before, terminals) = (net.size(), Terminals::new(net, meter)?);
        include(net, &terminals, meter)?;
        exclude(net, &terminals, meter)?;
        if net.size() as f64 >= (1.0 - WORTHWHILE) * before as f64 {
            return Ok(terminals);
        }
    }
}
