//! From potentials that are nearly feasible to a certificate. Nothing that the gradient method computed is trusted.
//!
//! A commodity's *load* on an arc is the rise of its potential there. Where an arc's loads exceed its cost, each is
//! scaled down, and the potentials then fall to the distances from outside the neighbourhood under those loads. Any
//! path from the root to the sink takes loads of at least the sink's potential, so that much is added to the bound.
//! Where paths have a length, a rise is free as far as the commodity's detour on that arc pays for it.

use super::commodity::{Commodity, Positions};
use super::detours::{Cells, detour};
use crate::bound::certificate::Certificate;
use crate::bound::relaxation::Relaxation;
use crate::heap::Heap;
use crate::meter::Meter;

/// Charges a certificate for the commodities' potentials, each of `unit`. It is valid wherever it stops.
pub(super) fn charge(
    relaxation: &Relaxation,
    dual: &mut Certificate,
    commodities: &[Commodity],
    (unit, load_price): (f64, f64),
    meter: &mut Meter,
) {
    let problem = relaxation.problem;
    let cells = &Cells::new(problem);
    // What the load that a commodity answers for pays on an arc.
    let delay = |commodity: &Commodity| {
        let (sink, priced) = (commodity.sink(), problem.tracked() && load_price > 0.0);
        move |arc| {
            let weight =
                if priced { problem.site(sink).weight + cells.weight(sink, problem.graph.head(arc)) } else { 0.0 };
            if weight > 0.0 { load_price * weight * detour(problem, &relaxation.earliest, arc) } else { 0.0 }
        }
    };
    let (graph, mut positions) = (&*problem.graph, Positions::new(problem.graph.node_count()));
    let ceiling = |commodity: &Commodity, dual: &Certificate| {
        let sink = commodity.sink();
        let prize = if problem.site(sink).required { f64::INFINITY } else { dual.prizes[sink as usize] };
        prize.min(unit * f64::from(commodity.nodes[0].1)).min(f64::MAX)
    };
    let (mut shares, mut wanted, mut granted) = (vec![0.0; graph.arc_count()], Vec::new(), Vec::new());
    let read = |commodity: &Commodity, ceiling: f64, into: &mut Vec<f64>| {
        into.clear();
        into.extend(commodity.nodes.iter().map(|node| (unit * f64::from(node.1)).min(ceiling)));
    };
    let at = |potentials: &[f64], position: usize| potentials.get(position).copied().unwrap_or(0.0);
    for commodity in commodities {
        let delay = delay(commodity);
        positions.enter(commodity);
        read(commodity, ceiling(commodity, dual), &mut wanted);
        for (&(v, _), &potential) in commodity.nodes.iter().zip(&wanted).filter(|node| *node.1 > 0.0) {
            meter.spend(2 + graph.entering(v).len());
            for hop in graph.entering(v) {
                shares[hop.arc as usize] += (potential - at(&wanted, positions.of(hop.node)) - delay(hop.arc)).max(0.0);
            }
        }
        positions.leave(commodity);
    }
    shares.iter_mut().zip(&dual.costs).for_each(|(load, cost)| *load = if *load > *cost { cost / *load } else { 1.0 });

    let (mut raised, mut lowered, mut row) = (0.0, Heap::default(), 0);
    for commodity in commodities {
        if meter.expired() {
            break;
        }
        let delay = delay(commodity);
        positions.enter(commodity);
        read(commodity, ceiling(commodity, dual), &mut wanted);
        granted.clone_from(&wanted);
        let load = |arc: u32, tail: usize, head: usize| {
            let (delay, rise) = (delay(arc), at(&wanted, head) - at(&wanted, tail));
            delay + ((rise - delay).max(0.0) * shares[arc as usize]).min(dual.costs[arc as usize])
        };
        for (head, &(v, _)) in commodity.nodes.iter().enumerate().filter(|node| wanted[node.0] > 0.0) {
            for hop in graph.entering(v) {
                let tail = positions.of(hop.node);
                granted[head] = granted[head].min(at(&wanted, tail) + load(hop.arc, tail, head));
            }
            if granted[head] < wanted[head] {
                lowered.push(granted[head], head as u32);
            }
        }
        while let Some((distance, tail)) = lowered.pop() {
            if distance > granted[tail as usize] {
                continue;
            }
            let hops = graph.leaving(commodity.nodes[tail as usize].0);
            meter.spend(6 + hops.len());
            for hop in hops {
                let head = positions.of(hop.node);
                let further = distance + load(hop.arc, tail as usize, head);
                if further < at(&granted, head) {
                    granted[head] = further;
                    lowered.push(further, head as u32);
                }
            }
        }
        let (sink, gain) = (commodity.sink() as usize, granted[0]);
        for potential in &mut granted {
            *potential = potential.min(gain);
        }
        for (&(v, _), &potential) in commodity.nodes.iter().zip(&granted).filter(|node| *node.1 > 0.0) {
            meter.spend(4 + 2 * graph.entering(v).len());
            for hop in graph.entering(v) {
                let (cost, rise) =
                    (&mut dual.costs[hop.arc as usize], potential - at(&granted, positions.of(hop.node)));
                *cost = (*cost - (rise - delay(hop.arc)).max(0.0)).max(0.0);
            }
            if let Some(share) = dual.shares.get_mut(row + v as usize) {
                *share += potential;
            }
        }
        if !problem.sites[sink].required {
            dual.prizes[sink] -= gain;
        }
        (raised, row) = (raised + gain, row + graph.node_count());
        positions.leave(commodity);
    }
    dual.raise(raised, graph.node_count() + commodities.len());
}
