//! Each directed reduction test keeps an optimal tree.

use super::cases::{CASES, for_each_case, optimum, optimum_of, random_problem, same};

use crate::control::{Control, Stopped};
use crate::exact::{BranchNode, Effort};
use crate::meter::Meter;
use crate::reduce::{Presolver, ReducedProblem, Stage, TESTS};
use crate::tree::Tree;

fn keeps_an_optimum(test: impl Fn(&mut Presolver, &mut Meter) -> Result<(), Stopped>) {
    for_each_case(|seed, problem, meter| {
        let mut presolver = Presolver::new(problem);
        test(&mut presolver, meter).unwrap();
        let removed = presolver.live != Presolver::new(problem).live;
        assert!(same(optimum_of(presolver.finish(meter).unwrap().as_ref(), problem), optimum(problem)), "seed {seed}");
        removed
    });
}

#[test]
fn dead_ends_contractions_and_skipped_relays_keep_an_optimum() {
    keeps_an_optimum(|presolver, meter| presolver.drop_dead_ends(meter.control));
}

#[test]
fn each_listed_test_keeps_an_optimum_and_has_a_use() {
    let control = Control::unlimited(1);
    let (meter, mut uses) = (&mut Meter::new(&control), vec![0; TESTS.len()]);
    for seed in 0..CASES {
        let problem = random_problem(seed, &control);
        let best = optimum(&problem);
        let mut node = BranchNode::fresh(ReducedProblem::all_of(&problem), &Tree::default().score(&problem));
        node.raise_dual(Effort::blends(1), f64::INFINITY, &mut super::exact::workspace(seed), meter);
        let known_reward = (problem.budget().is_finite() && best.is_finite()).then_some(-best);
        let bounded = Stage::Bounded { dual: &node.dual, cutoff: best + 1e-6 };
        let stages = [Stage::First { known_reward }, Stage::Repeat, Stage::Branch, bounded];
        for (test, uses) in TESTS.iter().zip(&mut uses) {
            let mut presolver = Presolver::new(&problem);
            for stage in stages {
                test(&mut presolver, stage, meter).unwrap();
            }
            let required = presolver.sites.iter().filter(|site| site.required).count();
            *uses += usize::from(presolver.live != Presolver::new(&problem).live || required > problem.terminals());
            assert!(same(optimum_of(presolver.finish(meter).unwrap().as_ref(), &problem), best), "seed {seed}");
        }
    }
    assert!(uses.iter().all(|&uses| uses > 10), "{uses:?}");
}
