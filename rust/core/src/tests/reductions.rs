//! Each directed reduction test keeps an optimal tree.

use std::sync::Arc;

use fastrand::Rng;

use super::cases::strategy;
use super::cases::{CASES, at_every_stop, for_each_case, optimum, optimum_of, random_problem, same};
use crate::reduce::rebuild;

use crate::control::{Control, Stopped};
use crate::exact::{BranchNode, Effort};
use crate::graph::{Arcs, Graph};
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Track};
use crate::reduce::{Presolver, ReducedProblem, Stage, TESTS, presolve};
use crate::reward::Modular;
use crate::tree::Tree;

fn keeps_an_optimum(test: impl Fn(&mut Presolver, &mut Meter) -> Result<(), Stopped>) {
    for_each_case(|seed, problem, meter| {
        let mut presolver = Presolver::new(problem);
        test(&mut presolver, meter).unwrap();
        let removed = presolver.live != Presolver::new(problem).live;
        assert!(
            same(optimum_of(rebuild(presolver, meter).unwrap().as_ref(), problem), optimum(problem)),
            "seed {seed}"
        );
        removed
    });
}

#[test]
fn dead_ends_contractions_and_skipped_relays_keep_an_optimum() {
    keeps_an_optimum(|presolver, meter| crate::reduce::drop_dead_ends(presolver, meter.control));
}

#[test]
fn each_listed_test_keeps_an_optimum_and_has_a_use() {
    let control = Control::unlimited(1);
    let (meter, mut uses) = (&mut Meter::new(&control), vec![0; TESTS.len()]);
    for seed in 0..CASES {
        let problem = random_problem(seed, &control);
        let best = optimum(&problem);
        let mut node = BranchNode::fresh(
            ReducedProblem::all_of(&problem),
            strategy(&problem).exact,
            &Tree::default().score(&problem),
        );
        node.raise_dual(Effort::blends(1), f64::INFINITY, &mut super::exact::workspace(seed), meter);
        let known_reward = (problem.budget().is_finite() && best.is_finite()).then_some(-best);
        let bounded = Stage::Bounded { dual: &node.state.dual, cutoff: best + 1e-6 };
        let stages = [Stage::First { known_reward }, Stage::Repeat, Stage::Branch, bounded];
        for (test, uses) in TESTS.iter().zip(&mut uses) {
            let mut presolver = Presolver::new(&problem);
            for stage in stages {
                (test.apply)(&mut presolver, stage, meter).unwrap();
            }
            let required = presolver.sites.iter().filter(|site| site.required).count();
            *uses += usize::from(presolver.live != Presolver::new(&problem).live || required > problem.terminals());
            assert!(same(optimum_of(rebuild(presolver, meter).unwrap().as_ref(), &problem), best), "seed {seed}");
        }
    }
    assert!(uses.iter().all(|&uses| uses > 10), "{uses:?}");
}

/// Paths with a fork or two, on which each street has up to three cables.
fn cabled_problem(seed: u64, control: &Control) -> Problem {
    let (rng, mut arcs) = (&mut Rng::with_seed(seed), Arcs::default());
    let (nodes, proportional) = (rng.u32(3..7), rng.bool());
    for v in 1..=nodes {
        let (u, v, span) = (if v < nodes { v - 1 } else { rng.u32(..nodes) }, v % nodes, 0.1 + rng.f64());
        for cable in [(1.0, 1.0), (1.5, 0.3), (3.0, 0.0)] {
            let (cost, length) = if proportional { cable } else { (f64::from(rng.u8(..5)), f64::from(rng.u8(..4))) };
            arcs.tails.extend([u, v]);
            arcs.heads.extend([v, u]);
            arcs.costs.extend([span * cost; 2]);
            arcs.lengths.extend([span * length; 2]);
        }
    }
    let (graph, reward) = (Graph::new(nodes as usize, arcs).unwrap(), Arc::new(Modular::new(Vec::new())));
    let mut problem = Problem { track: Track::Length, ..Problem::new(graph, 0, Goal::Connect, reward) };
    for _ in 0..2 {
        let site = &mut problem.sites[rng.usize(1..nodes as usize)];
        (site.required, site.weight) = (true, 8.0 * rng.f64().powi(2));
    }
    problem.prepared(control).unwrap()
}

#[test]
fn skipping_relays_between_cables_keeps_an_optimum_wherever_it_stops() {
    let (unlimited, mut skipped) = (Control::unlimited(1), 0);
    for seed in 0..300 {
        let problem = cabled_problem(seed, &unlimited);
        let (best, mut left) = (optimum(&problem), 0);
        at_every_stop(|control| {
            if let Ok(reduced) =
                presolve(Presolver::new(&problem), strategy(&problem).exact.reductions, None, &mut Meter::new(control))
            {
                assert!(same(optimum_of(reduced.as_ref(), &problem), best), "seed {seed}");
                left = reduced.map_or(0, |reduced| reduced.problem.sites.len());
            }
        });
        skipped += usize::from(left + 2 <= problem.sites.len());
    }
    assert!(skipped > 100, "{skipped}");
}
