//! The cable relaxation and pivoting, on small towns with streets, spurs and dead ends.

use std::sync::{Arc, Mutex};

use fastrand::Rng;

use super::cases::{at_every_stop, optimum, same, strategy, trees};
use super::exact::{branch_out, first_case};
use crate::bound::{CableRelaxation, Detail, Grain};
use crate::control::Control;
use crate::exact::{BranchAndBound, NodeQueue};
use crate::flows::{Cable, Existing, Flows};
use crate::graph::{Arcs, Graph};
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Site, Track};
use crate::reward::Modular;
use crate::search::Pivoting;
use crate::streets::{Limits, Tariff, best_subtree};
use crate::tree::Tree;

/// A tree of long paths and so many more edges. Some are one-way, and some carry little.
///
/// A quarter of the towns are partly built, and a quarter have deadlines.
fn town(seed: u64, cycles: u32, control: &Control) -> Problem {
    let rng = &mut Rng::with_seed(seed);
    let (nodes, scale, sloped) = (rng.u32(6..13), [1.0, 1.0, 0.37][rng.usize(..3)], f64::from(rng.u8(..3) == 0));
    let (mut arcs, mut capacities, largest) = (Arcs::default(), Vec::new(), f64::from(rng.u8(6..25)));
    for at in 1..nodes + cycles {
        let parent = if rng.bool() { at - 1 } else { rng.u32(..at) };
        let (u, v) = if at < nodes { (parent, at) } else { (rng.u32(..nodes), rng.u32(..nodes)) };
        let (length, capacity) = (f64::from(rng.u8(..6)), largest.min(f64::from(rng.u8(2..90))));
        for (tail, head) in [(u, v), (v, u)].into_iter().take(1 + usize::from(rng.u8(..8) > 0)) {
            arcs.tails.push(tail);
            arcs.heads.push(head);
            arcs.costs.push(length + f64::from(rng.u8(..8) / 7));
            arcs.lengths.push(length);
            capacities.push(capacity);
        }
    }
    let cables = vec![
        Cable { fixed: 0.0, per_unit: sloped, capacity: f64::from(rng.u8(1..5)) },
        Cable { fixed: f64::from(rng.u8(1..3)), per_unit: 0.25 * sloped, capacity: f64::from(rng.u8(4..7)) },
        Cable { fixed: f64::from(rng.u8(2..5)), per_unit: 0.0, capacity: largest },
    ];
    let budget = Goal::Earn { budget: f64::from(rng.u8(..60)) + 0.01, max_load: f64::INFINITY };
    let (goal, by_demand, rate) = ([Goal::Connect, Goal::Collect, budget][rng.usize(..3)], rng.bool(), 0.5 * sloped);
    let (built, timed) = (rng.u8(..4) == 0, rng.u8(..4) == 0);
    let (rate, mut flows) = (if built { 0.0 } else { rate }, Flows::new(cables, capacities, 1.0).unwrap());
    if built {
        let line = |cost: &mut f64| {
            if rng.bool() {
                Existing::NOTHING
            } else {
                Existing { flow: [2.0, 5.0, f64::INFINITY][rng.usize(..3)], renewal: std::mem::take(cost) }
            }
        };
        flows = flows.with_existing(arcs.costs.iter_mut().map(line).collect()).unwrap();
    }
    let demands: Vec<f64> = (0..nodes).map(|_| scale * f64::from(rng.u8(..6).saturating_sub(1))).collect();
    let prize = |demand: &f64| if by_demand { 4.0 * demand } else { f64::from(rng.u8(..2) * rng.u8(..25)) };
    let reward = Arc::new(Modular::new(demands.iter().map(prize).collect()));
    let site = |(item, &demand): (u32, &f64)| {
        let required = rng.f64() < if goal == Goal::Connect && demand > 0.0 { 0.9 } else { 0.08 };
        let due = if timed && rng.u8(..5) > 0 { f64::from(rng.u8(5..16)) } else { f64::INFINITY };
        Site { required, due, demand, weight: rate * demand, item, ..Site::RELAY }
    };
    let problem = Problem {
        sites: (0..).zip(&demands).map(site).collect(),
        flows: Some(Arc::new(flows)),
        track: Track::Length,
        load_in_budget: goal == budget,
        ..Problem::new(Graph::new(nodes as usize, arcs).unwrap(), 0, goal, reward)
    };
    problem.prepared(control).unwrap()
}

/// Runs a check on seeded towns, and returns the share of them for which it says yes.
fn share_of_towns(count: u64, most_cycles: u32, mut check: impl FnMut(u64, &Problem, &mut Meter) -> bool) -> f64 {
    let control = Control::unlimited(1);
    let problem = |seed: u64| town(seed, (seed % 5) as u32 * most_cycles / 4, &control);
    (0..count).filter(|&seed| check(seed, &problem(seed), &mut Meter::new(&control))).count() as f64 / count as f64
}

#[test]
fn the_cable_relaxation_holds_at_every_grain_and_after_any_number_of_passes() {
    let tight = share_of_towns(2500, 4, |seed, problem, meter| {
        let rng = &mut Rng::with_seed(seed);
        let coarse = Grain {
            limits: Limits {
                earners_at_a_crossing: rng.usize(..5),
                earners_in_a_street: rng.usize(..5),
                nodes_in_a_street: rng.usize(..5),
            },
            detail: Detail { per_member: rng.f64(), extra: 0.0, path_crossings: 3.0 * rng.f64() },
            resolution: 0.4 * rng.f64(),
        };
        let (all, best) = (trees(problem), optimum(problem));
        let (grain, cutoff) = (if seed % 2 == 0 { coarse } else { Grain::default() }, best + 3.0 * rng.f64());
        let mut relaxation = CableRelaxation::new(problem, (grain, cutoff), None, meter).unwrap().unwrap();
        let bounds = [0, 1, 4, 20, 150].map(|passes| {
            let dual = relaxation.raise(problem, (passes, false), cutoff, meter).unwrap();
            for (tree, loss) in all.iter().filter(|tree| tree.1 < cutoff) {
                let paid: f64 = tree.arcs.iter().map(|&arc| dual.costs[arc as usize]).sum();
                assert!(dual.bound + paid <= loss + 1e-9, "seed {seed}");
            }
            dual.bound
        });
        best.is_finite() && bounds[4] > best - 0.01 * best.abs()
    });
    assert!(tight > 0.4, "{tight}");
}

#[test]
fn branching_on_the_cable_relaxation_finds_the_optimum() {
    let tested = share_of_towns(500, 4, |seed, problem, meter| {
        let best = optimum(problem);
        let Some(node) = first_case(problem, meter).filter(|_| best.is_finite()) else { return false };
        assert!(
            same(branch_out(node, best + [1e-6, 0.7][seed as usize % 2], 2 * seed + 1, meter), best),
            "seed {seed}"
        );
        true
    });
    assert!(tested > 0.5);
}

#[test]
fn the_cable_relaxation_proves_nothing_false_wherever_it_is_stopped() {
    let tested = share_of_towns(40, 3, |seed, problem, meter| {
        let Some(node) = first_case(problem, meter) else { return false };
        let (problem, best) = (node.problem(), optimum(node.problem()));
        let stops = at_every_stop(|control| {
            let (incumbent, queue) = (Incumbent::empty(problem), Mutex::new(NodeQueue::new()));
            let (mut exact, meter) =
                (BranchAndBound::new(problem, strategy(problem).exact, seed), &mut Meter::new(control));
            (0..8).all(|_| exact.step(&queue, &incumbent, meter) && !control.stopped());
            assert!(incumbent.bound() <= best + 1e-9, "seed {seed}");
        });
        stops > 100
    });
    assert!(tested > 0.3);
}

#[test]
fn pivoting_alone_finds_the_optimum_of_nearly_every_town() {
    let found = share_of_towns(600, 4, |seed, problem, meter| {
        if problem.timed() {
            return true;
        }
        let (incumbent, mut pivoting) = (Incumbent::empty(problem), Pivoting::new(problem, seed).unwrap());
        (0..10).for_each(|_| pivoting.round(&incumbent, meter));
        same(if incumbent.solved() { incumbent.loss() } else { f64::INFINITY }, optimum(problem))
    });
    assert!(found > 0.92, "{found}");
}

#[test]
fn a_wide_knapsack_finds_the_best_prizes_on_a_tree() {
    let tested = share_of_towns(900, 0, |seed, problem, meter| {
        if problem.goal != Goal::Collect
            || problem.timed()
            || problem.sites.iter().any(|site| site.demand.fract() != 0.0)
        {
            return false;
        }
        let whole = Tree::spanning(problem, &problem.graph.arc_ids().collect::<Vec<_>>());
        let best = best_subtree((problem, &Tariff::new(problem).unwrap()), &whole, (1.0, 1000), meter);
        assert!(same(best.map_or(f64::INFINITY, |tree| tree.loss(problem)), optimum(problem)), "seed {seed}");
        true
    });
    assert!(tested > 0.1);
}
