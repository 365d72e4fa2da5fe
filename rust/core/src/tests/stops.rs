//! Work that is stopped at any step proves nothing false.

use std::sync::Mutex;

use super::cases::strategy;
use super::cases::{at_every_stop, for_each_case, optimum, same};

use crate::control::Control;
use crate::exact::{BranchAndBound, NodeQueue};
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::reduce::Presolver;
use crate::solver::History;
use crate::{recursion, reduce, solver};

#[test]
fn a_branch_and_bound_that_is_stopped_anywhere_proves_nothing_false() {
    for_each_case(|seed, problem, meter| {
        // The bound on flows has many more steps to stop at.
        let period = if problem.flows.is_some() { 32 } else { 4 };
        let Some(reduced) = reduce::presolve(Presolver::new(problem), strategy(problem).exact.reductions, None, meter)
            .unwrap()
            .filter(|_| seed % period == 0)
        else {
            return false;
        };
        let best = optimum(&reduced.problem);
        let stops = at_every_stop(|control| {
            // With no first tree, a branch that is lost shows as a bound above the optimum.
            let (incumbent, queue, meter) =
                (Incumbent::empty(&reduced.problem), Mutex::new(NodeQueue::new()), &mut Meter::new(control));
            let mut exact = BranchAndBound::new(&reduced.problem, strategy(&reduced.problem).exact, seed);
            while exact.step(&queue, &incumbent, meter) && !control.stopped() {}
            assert!(incumbent.bound() <= best + 1e-9, "seed {seed}");
        });
        stops > 20
    });
}

#[test]
fn a_solve_that_is_stopped_anywhere_proves_nothing_false() {
    for_each_case(|seed, problem, _| {
        let best = optimum(problem);
        let settings = solver::Settings { seed, effort: 1e-4, ..solver::Settings::default() };
        let check = |control: &Control| {
            let outcome = solver::solve(problem, &settings, &History::default(), control);
            let loss = outcome.tree.map(|tree| tree.loss(problem));
            assert!(outcome.bound <= best + 1e-9 && loss.is_none_or(f64::is_finite), "seed {seed}");
            assert!(!outcome.proven || same(loss.unwrap_or(f64::INFINITY), best), "seed {seed}");
        };
        best.is_finite() && seed % 8 == 0 && at_every_stop(check) > 20
    });
}

#[test]
fn a_recursion_that_is_stopped_anywhere_says_so_or_has_its_whole_answer() {
    for_each_case(|seed, problem, meter| {
        let settings = recursion::Settings::default();
        let fresh = || recursion::Recursion::new(problem.clone(), settings);
        let Ok(whole) = fresh().and_then(|recursion| recursion.run(3, meter.control)) else { return false };
        let check = |control: &Control| {
            let recursion = fresh().unwrap();
            let cut = recursion.run(3, control).unwrap();
            assert!(cut.trees.iter().all(|tree| tree.loss(problem).is_finite()), "seed {seed}");
            assert!(!cut.complete || cut.trees == whole.trees, "seed {seed}");
            // Nor may the memo keep what was cut short.
            assert_eq!(recursion.run(3, &Control::unlimited(1)).unwrap().trees, whole.trees, "seed {seed}");
        };
        seed % 2 == 0 && !problem.limited() && at_every_stop(check) > 10
    });
}
