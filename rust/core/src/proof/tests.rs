//! Each reduction test, the certificates, the branching and the subset program, alone, against brute force.
//!
//! In a whole solve the search finds a small case's optimum at once, which would hide a test that cuts it off.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use fastrand::Rng;

use super::case::{Case, Tools};
use super::subsets::{Progress, Subsets};
use super::{Agenda, Draft, Part, Prover, branch};
use crate::anytime::{self, Board, Log, Settings};
use crate::bound::{Ascent, Certificate};
use crate::meter::Meter;
use crate::reward::{Coverage, FullRank, Modular, Reward};
use crate::tree::Tree;
use crate::{ArcId, Arcs, Control, Goal, Graph, Problem, Site, Stopped, Track, recursion};

const CASES: u64 = 4000;

fn random_problem(seed: u64, control: &Control) -> Problem {
    let rng = &mut Rng::with_seed(seed);
    let (nodes, two_way, scale) = (rng.u32(3..8), rng.f64(), if rng.bool() { 1.0 } else { 0.37 });
    let goal = [Goal::Connect, Goal::Connect, Goal::Collect, Goal::Cover, Goal::Earn { budget: 0.0, max_load: 0.0 }]
        [rng.usize(..5)];
    let tracks = [Track::Nothing, Track::Nothing, Track::Length, Track::Priority];
    let track = if matches!(goal, Goal::Collect | Goal::Cover) { Track::Nothing } else { tracks[rng.usize(..4)] };
    let (loaded, mut arcs) = (track == Track::Length && rng.bool(), Arcs::default());
    for at in 0..nodes + rng.u32(..7) {
        // Many arcs from the root give it the degree at which detours are sought.
        let (u, v) = if at + 1 < nodes {
            (rng.u32(..=at) * u32::from(!seed.is_multiple_of(3)), at + 1)
        } else {
            (rng.u32(..nodes), rng.u32(..nodes))
        };
        for (tail, head) in [(u, v), (v, u)].into_iter().take(1 + usize::from(rng.f64() < two_way)) {
            arcs.tails.push(tail);
            arcs.heads.push(head);
            arcs.costs.push(scale * f64::from(rng.u8(..6)));
            arcs.lengths.extend((track != Track::Nothing).then(|| f64::from(rng.u8(..4))));
        }
    }
    let amount = |rng: &mut Rng| scale * f64::from(rng.u8(..2) * rng.u8(..9));
    let reward: Arc<dyn Reward> = match goal {
        Goal::Connect => Arc::new(Modular::new(vec![0.0; nodes as usize])),
        Goal::Cover | Goal::Earn { .. } if rng.bool() => {
            let covers = (0..nodes).map(|_| (rng.u32(..nodes), rng.u32(..3))).collect();
            Arc::new(Coverage::new(nodes as usize, covers, (0..3).map(|_| 1.0 + amount(rng)).collect()).unwrap())
        }
        _ => Arc::new(Modular::new((0..nodes).map(|_| amount(rng)).collect())),
    };
    let site = |item| {
        let required = rng.f64() < if goal == Goal::Connect { 0.55 } else { 0.1 };
        let due = if track != Track::Nothing && rng.bool() { f64::from(rng.u8(..6)) } else { f64::INFINITY };
        let weight = if loaded && (required || goal != Goal::Connect) { f64::from(rng.u8(1..3)) } else { 0.0 };
        Site { required, due, weight, item, worth: 0.0 }
    };
    let sites = (0..nodes).map(site).collect();
    let max_load = if loaded { f64::from(rng.u8(..14)) + 0.01 } else { f64::INFINITY };
    let goal = if let Goal::Earn { .. } = goal {
        Goal::Earn { budget: scale * (f64::from(rng.u8(..12)) + 0.01), max_load }
    } else {
        goal
    };
    let full = FullRank::of(&*reward);
    let graph = Arc::new(Graph::new(nodes as usize, arcs).unwrap());
    Problem { graph, root: 0, track, sites, goal, reward, given: Vec::new(), full }.prepared(control).unwrap()
}

/// Every feasible tree, with its loss.
fn trees(problem: &Problem) -> Vec<(Tree, f64)> {
    fn extend(problem: &Problem, tree: &mut Tree, open: &[ArcId], found: &mut Vec<(Tree, f64)>) {
        let graph = &problem.graph;
        found.extend(Some((tree.clone(), tree.loss(problem))).filter(|entry| entry.1.is_finite()));
        for (at, &arc) in open.iter().enumerate() {
            tree.arcs.push(arc);
            let onward = graph.leaving(graph.head(arc)).iter().map(|hop| hop.arc);
            let new = |&next: &ArcId| {
                graph.head(next) != problem.root && tree.arcs.iter().all(|&old| graph.head(old) != graph.head(next))
            };
            let rest: Vec<ArcId> = open[at + 1..].iter().copied().chain(onward).filter(new).collect();
            extend(problem, tree, &rest, found);
            tree.arcs.pop();
        }
    }
    let (mut found, open) = (Vec::new(), problem.graph.leaving(problem.root).iter().map(|hop| hop.arc));
    extend(problem, &mut Tree::default(), &open.collect::<Vec<_>>(), &mut found);
    found
}

fn optimum(problem: &Problem) -> f64 {
    trees(problem).iter().map(|entry| entry.1).fold(f64::INFINITY, f64::min)
}

/// The best loss in a part, after checking that its best tree is as good in the whole.
fn optimum_of(part: Option<&Part>, whole: &Problem) -> f64 {
    let Some(part) = part else { return f64::INFINITY };
    let Some((tree, loss)) = trees(&part.problem).into_iter().min_by(|a, b| a.1.total_cmp(&b.1)) else {
        return f64::INFINITY;
    };
    assert!(part.lift(whole, &tree).loss(whole) <= loss + part.offset + 1e-9);
    loss + part.offset
}

fn same(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() < 1e-9
}

/// Runs a check on every case. It says whether the case put it to the test, which enough of them must.
fn for_each_case(mut check: impl FnMut(u64, &Problem, &mut Meter) -> bool) {
    let control = Control::unlimited(1);
    let tested = (0..CASES).filter(|&seed| check(seed, &random_problem(seed, &control), &mut Meter::new(&control)));
    assert!(tested.count() > 100);
}

fn keeps_an_optimum(test: impl Fn(&mut Draft, &mut Meter) -> Result<(), Stopped>) {
    for_each_case(|seed, problem, meter| {
        let mut draft = Draft::new(problem);
        test(&mut draft, meter).unwrap();
        let removed = draft.live != Draft::new(problem).live;
        assert!(same(optimum_of(draft.finish(meter).unwrap().as_ref(), problem), optimum(problem)), "seed {seed}");
        removed
    });
}

#[test]
fn dead_ends_contractions_and_skipped_relays_keep_an_optimum() {
    keeps_an_optimum(|draft, meter| draft.drop_dead_ends(meter.control));
}

#[test]
fn dropping_remote_arcs_keeps_an_optimum() {
    keeps_an_optimum(|draft, meter| draft.drop_remote(meter));
}

#[test]
fn dropping_late_arcs_keeps_an_optimum() {
    keeps_an_optimum(|draft, meter| {
        draft.drop_late(meter);
        Ok(())
    });
}

#[test]
fn dropping_detours_keeps_an_optimum() {
    keeps_an_optimum(|draft, meter| draft.drop_detours(meter));
}

fn first_case(problem: &Problem, meter: &mut Meter) -> Option<Case> {
    Some(Case::fresh(Draft::new(problem).finish(meter).unwrap()?, &Tree::default().score(problem)))
}

fn tools(seed: u64) -> Tools {
    Tools { ascent: Ascent::default(), rng: Rng::with_seed(seed) }
}

fn assert_certifies(case: &Case, seed: u64) {
    let (problem, dual) = (&case.part.problem, &case.dual);
    for (tree, loss) in trees(problem) {
        let on_time =
            |v| tree.visits(problem).iter().any(|visit| visit.node == v && visit.label <= problem.site(v).due);
        let left: f64 = problem.earners().filter(|&v| !on_time(v)).map(|v| dual.prizes[v as usize]).sum();
        let paid: f64 = tree.arcs.iter().map(|&arc| dual.costs[arc as usize]).sum();
        assert!(dual.bound + paid + left <= loss + case.part.offset + 1e-9, "seed {seed}");
    }
}

/// The least loss at the leaves of a full branching, with every certificate on the way checked.
fn branch_out(mut case: Case, cutoff: f64, seed: u64, meter: &mut Meter) -> f64 {
    case.tighten((2, 0.0), cutoff, &mut tools(seed), meter);
    assert_certifies(&case, seed);
    if case.dual.bound >= cutoff || !case.attainable(cutoff) {
        return f64::INFINITY;
    }
    let problem = &case.part.problem;
    let Some(decisions) = branch::split(problem, &case.usage, &case.prices.prizes) else {
        return Tree::spanning(problem, &problem.graph.arc_ids().collect::<Vec<_>>()).loss(problem) + case.part.offset;
    };
    let children = decisions.map(|decision| case.narrowed(Some(decision), cutoff, meter).unwrap());
    children.iter().flatten().for_each(|child| assert_certifies(child, seed));
    children.into_iter().flatten().map(|child| branch_out(child, cutoff, seed, meter)).fold(f64::INFINITY, f64::min)
}

#[test]
fn certificates_hold_and_branching_with_elimination_finds_the_optimum() {
    for_each_case(|seed, problem, meter| {
        let best = optimum(problem);
        let Some(case) = first_case(problem, meter).filter(|_| best.is_finite()) else {
            return false;
        };
        let cutoff = best + [1e-6, 1.5, 100.0][seed as usize % 3];
        assert!(same(branch_out(case, cutoff, seed, meter), best), "seed {seed}");
        true
    });
}

#[test]
fn the_subset_program_finds_the_optimum() {
    let control = Control::unlimited(1);
    let meter = &mut Meter::new(&control);
    let mut tested = 0;
    for seed in 0..10 * CASES {
        let problem = random_problem(seed, &control);
        let Some(mut case) = Subsets::terminals(&problem).and_then(|_| first_case(&problem, meter)) else {
            continue;
        };
        let part = Arc::clone(&case.part);
        let Some(terminals) = Subsets::terminals(&part.problem) else { continue };
        case.dual = Certificate::blank(terminals * part.problem.graph.node_count());
        case.tighten((1 + seed as usize % 3, 0.0), f64::INFINITY, &mut tools(seed), meter);
        let best = optimum(&problem);
        let cutoff = best + [1e-6, 100.0][seed as usize % 2];
        let Progress::Optimal(tree) =
            Subsets::new(&part.problem, &case.dual, meter).advance(&part.problem, cutoff, u64::MAX, meter)
        else {
            panic!("seed {seed}");
        };
        assert!(same(part.lift(&problem, &tree).loss(&problem), best), "seed {seed}");
        tested += usize::from(terminals > 2);
    }
    assert!(tested > 100);
}

/// Runs some work once for each look at the stop signal that it takes, and stops it there. Returns how many those are.
pub(super) fn at_every_stop(mut work: impl FnMut(&Control)) -> u64 {
    let finishes = |looks: &u64| {
        let control = Control::unlimited(1);
        control.looks_left.store(*looks, Relaxed);
        work(&control);
        control.looks_left.load(Relaxed) > 0
    };
    (0..100_000).find(finishes).unwrap()
}

#[test]
fn a_branch_and_bound_that_is_stopped_anywhere_proves_nothing_false() {
    for_each_case(|seed, problem, meter| {
        let Some(part) = super::reduce(Draft::new(problem), meter).unwrap().filter(|_| seed % 4 == 0) else {
            return false;
        };
        let best = optimum(&part.problem);
        let stops = at_every_stop(|control| {
            // With no first tree, a branch that is lost shows as a bound above the optimum.
            let (board, agenda, meter) =
                (Board::empty(&part.problem), Mutex::new(Agenda::new()), &mut Meter::new(control));
            let mut prover = Prover::new(&part.problem, seed);
            while prover.step(&agenda, &board, meter) && !control.stopped() {}
            assert!(board.floor() <= best + 1e-9, "seed {seed}");
        });
        stops > 20
    });
}

#[test]
fn a_solve_that_is_stopped_anywhere_proves_nothing_false() {
    for_each_case(|seed, problem, _| {
        let best = optimum(problem);
        let settings = Settings { gap: 0.0, seed, effort: 1e-4, repairs: 0.0, initial: None, floor: f64::NEG_INFINITY };
        let check = |control: &Control| {
            let outcome = anytime::solve(problem, &settings, &Log::default(), control);
            let loss = outcome.tree.map(|tree| tree.loss(problem));
            assert!(outcome.floor <= best + 1e-9 && loss.is_none_or(f64::is_finite), "seed {seed}");
            assert!(!outcome.proven || same(loss.unwrap_or(f64::INFINITY), best), "seed {seed}");
        };
        best.is_finite() && seed % 8 == 0 && at_every_stop(check) > 20
    });
}

#[test]
fn a_recursion_that_is_stopped_anywhere_says_so_or_has_its_whole_answer() {
    for_each_case(|seed, problem, meter| {
        let settings = recursion::Settings {
            split: recursion::Split::Frontier,
            stride: recursion::Stride::Levels(1),
            all_budgets: false,
            memory: 1 << 20,
            max_paths: 64,
            most_earners: usize::MAX,
        };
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
        seed % 2 == 0 && at_every_stop(check) > 10
    });
}
