//! What the recursion and the bounds promise, against brute force.

use proptest::prelude::*;

use super::cases::{optimum, random_problem, seeded, unlimited_problem};

use crate::control::Control;
use crate::recursion::{Recursion, Stride};
use crate::tree::Tree;
use crate::{bound, recursion};

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn no_bound_passes_the_optimum(seed: u64) {
        let control = Control::unlimited(1);
        let problem = random_problem(seed, &control);
        prop_assert!(bound::quick(&problem) <= optimum(&problem) + 1e-9);
        let ascent = bound::dual_ascent(&problem, &Tree::default().score(&problem), &control);
        prop_assert!(ascent <= optimum(&problem) + 1e-9);
    }

    /// Seven links reach every tree of these problems, so the theorem holds against the true optimum.
    #[test]
    fn the_recursion_meets_its_guarantee(seed: u64, levels in 1..=2_usize) {
        let control = Control::unlimited(1);
        let problem = (seed / 2..).map(|seed| unlimited_problem(seed, &control));
        let problem = problem.into_iter().find(|problem| problem.budget().is_finite()).unwrap();
        let settings = recursion::Settings { stride: Stride::Levels(levels), ..recursion::Settings::default() };
        let outcome = Recursion::new(problem.clone(), settings).unwrap().run(4, &control).unwrap();
        let (best, loss) = (optimum(&problem), outcome.trees.first().map(|tree| tree.loss(&problem)));
        prop_assert_eq!(loss.is_some(), best.is_finite());
        prop_assert!(loss.is_none_or(|loss| loss * (4 / levels) as f64 <= best + 1e-9));
    }
}
