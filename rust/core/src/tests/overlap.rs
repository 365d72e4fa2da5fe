//! Dense rewards: their bound and their solve against brute force, whole and stopped at any step.

use super::cases::{at_every_stop, dense_problem, dense_strategy, optimum, trees};
use crate::bound::OverlapBound;
use crate::control::Control;
use crate::meter::Meter;
use crate::problem::Problem;
use crate::solver::{self, History, Settings};

/// The bound after some steps, if it got as far as those.
fn bound_after(steps: usize, problem: &Problem, seed: u64, control: &Control) -> Option<f64> {
    let (all, meter) = (trees(problem), &mut Meter::new(control));
    let mut bound = OverlapBound::new(problem, &all[seed as usize % all.len()].0, meter).ok()?;
    (0..steps).map(|_| bound.step(meter)).last()
}

fn cases(count: u64) -> impl Iterator<Item = (u64, Problem, f64)> {
    let case = |seed| {
        let problem = dense_problem(seed, &Control::unlimited(1));
        let best = optimum(&problem);
        best.is_finite().then_some((seed, problem, best))
    };
    (0..count).filter_map(case)
}

fn requires_no_earner(case: &(u64, Problem, f64)) -> bool {
    case.1.sites.iter().all(|site| !site.required || site.worth == 0.0)
}

#[test]
fn the_overlap_bound_never_passes_the_optimum_and_often_comes_close() {
    let mut close = 0;
    for (seed, problem, best) in cases(1000).filter(requires_no_earner) {
        let bound =
            bound_after(if problem.tracked() { 150 } else { 40 }, &problem, seed, &Control::unlimited(1)).unwrap();
        assert!(bound <= best + 1e-9, "seed {seed}");
        close += u32::from(bound >= 1.05 * best);
    }
    assert!(close > 250, "{close}");
}

#[test]
fn an_overlap_bound_that_is_stopped_anywhere_holds() {
    let mut stops = 0;
    for (seed, problem, best) in cases(200).filter(requires_no_earner) {
        stops += at_every_stop(|control| {
            assert!(bound_after(3, &problem, seed, control).is_none_or(|bound| bound <= best + 1e-9), "seed {seed}");
        });
    }
    assert!(stops > 200, "{stops}");
}

#[test]
fn a_dense_solve_proves_nothing_false_wherever_it_is_stopped() {
    let mut optimal = 0;
    for (seed, problem, best) in cases(300) {
        let settings = Settings { seed, effort: 1e-4, ..Settings::default() };
        let solve = |control: &Control| {
            let outcome = solver::solve_by(&problem, dense_strategy(&problem), &settings, &History::default(), control);
            let loss = outcome.tree.map(|tree| tree.loss(&problem));
            assert!(outcome.bound <= best + 1e-9 && loss.is_none_or(f64::is_finite), "seed {seed}");
            let optimal = loss.is_some_and(|loss| loss <= best + 1e-6);
            assert!(optimal || !outcome.proven, "seed {seed}");
            optimal
        };
        optimal += u32::from(solve(&Control::unlimited(1)));
        if seed % 10 == 0 {
            at_every_stop(|control| _ = solve(control));
        }
    }
    assert!(optimal > 200, "{optimal}");
}
