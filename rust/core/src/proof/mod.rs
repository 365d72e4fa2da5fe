//! Closing the gap: reduction tests, and branch and bound on dual ascent.

mod agenda;
mod branch;
mod case;
mod degrees;
mod distances;
mod draft;
mod elimination;
mod part;
mod prover;
mod renewal;
mod subsets;
#[cfg(test)]
mod tests;
mod undirected;

pub(crate) use agenda::Agenda;
pub(crate) use draft::Draft;
pub(crate) use part::Part;
pub(crate) use prover::Prover;

use crate::meter::Meter;
use crate::{Problem, Stopped};

/// With so few terminals, the subset program ends sooner than the undirected tests or a split would pay.
const FEW_TERMINALS: usize = 20;

/// Applies the tests that need no bound until they stop paying. `None` if no tree is feasible.
pub(crate) fn reduce(mut draft: Draft, meter: &mut Meter) -> Result<Option<Part>, Stopped> {
    if draft.problem.terminals() > FEW_TERMINALS && undirected::applies(draft.problem) {
        let mut net = undirected::Net::new(&draft, meter)?;
        undirected::simplify(&mut net, meter)?;
        return net.finish(draft.problem, meter);
    }
    let size = |problem: &Problem| problem.graph.arc_count() + problem.graph.node_count();
    let mut before = size(draft.problem);
    draft.drop_detours(meter)?;
    let Some(mut part) = draft.finish(meter)? else { return Ok(None) };
    for pass in 0.. {
        if meter.expired() || (pass > 0 && 20 * size(&part.problem) >= 19 * before) {
            break;
        }
        before = size(&part.problem);
        let mut draft = Draft::new(&part.problem);
        draft.drop_remote(meter)?;
        draft.drop_late(meter);
        let Some(smaller) = draft.finish(meter)? else { return Ok(None) };
        meter.control.proceed()?;
        part = smaller.within(&part);
    }
    Ok(Some(part))
}
