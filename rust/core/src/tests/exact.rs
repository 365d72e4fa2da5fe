//! Dual solutions, branching and the subset program.

use std::sync::Arc;

use fastrand::Rng;

use super::cases::strategy;
use super::cases::{CASES, for_each_case, optimum, random_problem, same, trees};
use crate::reduce::rebuild;

use crate::bound::{Certificate, DualAscent};
use crate::control::Control;
use crate::exact::{BOUNDINGS, BranchNode, DUAL_ASCENT, Effort, SubsetProgram, SubsetProgress, Workspace};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::reduce::Presolver;
use crate::tree::Tree;

pub(super) fn first_case(problem: &Problem, meter: &mut Meter) -> Option<BranchNode> {
    Some(BranchNode::fresh(
        rebuild(Presolver::new(problem), meter).unwrap()?,
        strategy(problem).exact,
        &Tree::default().score(problem),
    ))
}

pub(super) fn workspace(seed: u64) -> Workspace {
    Workspace { ascent: DualAscent::default(), rng: Rng::with_seed(seed) }
}

/// A certificate need hold only for the trees under the cutoff. Those of dual ascent and of the flow relaxation hold for all.
pub(super) fn assert_certifies(node: &BranchNode, cutoff: f64, seed: u64) {
    let (problem, dual) = (node.problem(), &node.state.dual);
    let holds_for_all = [DUAL_ASCENT, "flow relaxation"].contains(&node.method);
    for (tree, loss) in trees(problem).into_iter().filter(|tree| holds_for_all || tree.1 < cutoff) {
        let on_time =
            |v| tree.visits(problem).iter().any(|visit| visit.node == v && visit.label <= problem.site(v).due);
        let left: f64 = problem.earners().filter(|&v| !on_time(v)).map(|v| dual.prizes[v as usize]).sum();
        let paid: f64 = tree.arcs.iter().map(|&arc| dual.costs[arc as usize]).sum();
        assert!(dual.bound + paid + left <= loss + node.state.reduced.offset + 1e-9, "seed {seed}");
    }
}

/// The least loss at the leaves of a full branching, with every certificate on the way checked.
pub(super) fn branch_out(mut node: BranchNode, cutoff: f64, seed: u64, meter: &mut Meter) -> f64 {
    // Odd seeds use the flow relaxation where it applies, with too few steps to be near feasible.
    let effort = Effort { gradient_steps: seed as usize % 50, at_root: seed % 2 == 1, ..Effort::blends(2) };
    for _ in 0..=seed % 2 {
        node.raise_dual(effort, cutoff, &mut workspace(seed), meter);
        assert_certifies(&node, cutoff, seed);
    }
    if node.bound() >= cutoff || !node.attainable(cutoff) {
        return f64::INFINITY;
    }
    let problem = node.problem();
    let Some(decisions) = node.split() else {
        return Tree::spanning(problem, &problem.graph.arc_ids().collect::<Vec<_>>()).loss(problem)
            + node.state.reduced.offset;
    };
    let children = decisions.map(|decision| node.narrowed(Some(decision), cutoff, meter).unwrap());
    children.iter().flatten().for_each(|child| assert_certifies(child, cutoff, seed));
    children.into_iter().flatten().map(|child| branch_out(child, cutoff, seed, meter)).fold(f64::INFINITY, f64::min)
}

#[test]
fn certificates_hold_and_branching_with_elimination_finds_the_optimum() {
    for_each_case(|seed, problem, meter| {
        let best = optimum(problem);
        let Some(node) = first_case(problem, meter).filter(|_| best.is_finite()) else {
            return false;
        };
        // A branch drops the flow relaxation if its gap is wide. Under an infinite cutoff it never does.
        let cutoff = best + [1e-6, 1.5, 100.0, f64::INFINITY][seed as usize / 2 % 4];
        assert!(same(branch_out(node, cutoff, seed, meter), best), "seed {seed}");
        true
    });
}

#[test]
fn each_listed_bounding_method_takes_over_in_some_cases() {
    let mut methods = Vec::new();
    for_each_case(|seed, problem, meter| {
        let Some(mut node) = first_case(problem, meter) else { return false };
        for _ in 0..2 {
            node.raise_dual(Effort::blends(1).for_root(), f64::INFINITY, &mut workspace(seed), meter);
            methods.push(node.method);
        }
        true
    });
    for listed in BOUNDINGS {
        assert!(methods.iter().filter(|&&method| method == listed.name).count() > 10, "{}", listed.name);
    }
}

#[test]
fn the_subset_program_finds_the_optimum() {
    let control = Control::unlimited(1);
    let meter = &mut Meter::new(&control);
    let mut tested = 0;
    for seed in 0..10 * CASES {
        let problem = random_problem(seed, &control);
        let Some(mut node) = SubsetProgram::terminals(&problem).and_then(|_| first_case(&problem, meter)) else {
            continue;
        };
        let reduced = Arc::clone(&node.state.reduced);
        let Some(terminals) = SubsetProgram::terminals(&reduced.problem) else { continue };
        if seed % 4 == 0 {
            for _ in 0..2 {
                node.raise_dual(Effort::blends(1).for_root(), f64::INFINITY, &mut workspace(seed), meter);
            }
            node.raise_dual_with_shares(terminals, &mut workspace(seed), meter);
        } else {
            node.state.dual = Certificate::blank(terminals * reduced.problem.graph.node_count());
            node.raise_dual(Effort::blends(1 + seed as usize % 3), f64::INFINITY, &mut workspace(seed), meter);
        }
        let best = optimum(&problem);
        let cutoff = best + [1e-6, 100.0][seed as usize % 2];
        let SubsetProgress::Optimal(tree) = SubsetProgram::new(&reduced.problem, &node.state.dual, meter).advance(
            &reduced.problem,
            cutoff,
            u64::MAX,
            meter,
        ) else {
            panic!("seed {seed}");
        };
        assert!(same(reduced.lift(&problem, &tree).loss(&problem), best), "seed {seed}");
        tested += usize::from(terminals > 2);
    }
    assert!(tested > 100);
}
