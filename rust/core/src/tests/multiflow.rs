//! The flow relaxation's certificates hold wherever it stops, and it closes gaps that dual ascent leaves.

use std::sync::Arc;

use fastrand::Rng;

use super::cases::{CASES, at_every_stop, optimum, random_problem};
use super::exact::{assert_certifies, first_case, workspace};
use super::undirected;
use crate::bound::Multiflow;
use crate::control::Control;
use crate::exact::{BranchNode, Effort};
use crate::graph::{Arcs, Graph};
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Track};
use crate::reward::Modular;

/// Starts the relaxation, whatever the blends have found, and gives it some rounds.
fn follow(
    node: &mut BranchNode,
    rounds: usize,
    steps: usize,
    cutoff: f64,
    meter: &mut Meter,
    check: impl Fn(&BranchNode),
) {
    node.state.share = 0.1;
    for _ in 0..=rounds {
        // The best certificate so far would hide a later one that is false and lower.
        node.state.dual.costs.clear();
        node.raise_dual(
            Effort { gradient_steps: steps, ..Effort::blends(1).for_root() },
            cutoff,
            &mut workspace(0),
            meter,
        );
        if node.state.dual.costs.len() == node.state.usage.len() {
            check(node);
        }
    }
}

#[test]
fn its_certificates_hold_for_every_goal_after_any_number_of_steps() {
    let control = Control::unlimited(1);
    let (meter, mut tested) = (&mut Meter::new(&control), [0; 4]);
    for seed in 0..3 * CASES {
        let problem = random_problem(seed, &control);
        let Some(mut node) = first_case(&problem, meter).filter(|node| Multiflow::applies(node.problem())) else {
            continue;
        };
        let cutoff = optimum(&problem) + [0.5, 100.0][seed as usize % 2];
        follow(&mut node, 2, seed as usize % 90, cutoff, meter, |node| assert_certifies(node, cutoff, seed));
        let problem = node.problem();
        let kinds =
            [problem.tracked(), !problem.reward.additive(), problem.budget().is_finite(), problem.goal == Goal::Cover];
        tested
            .iter_mut()
            .zip(kinds)
            .for_each(|(count, kind)| *count += usize::from(kind && node.state.usage.len() > 3));
    }
    assert!(tested.iter().all(|&count| count > 100), "{tested:?}");
}

#[test]
fn its_certificates_hold_wherever_it_stops() {
    let (unlimited, mut tested) = (Control::unlimited(1), 0);
    for seed in 0..CASES / 4 {
        let problem = random_problem(seed, &unlimited);
        let node = first_case(&problem, &mut Meter::new(&unlimited));
        let Some(node) = node.filter(|node| Multiflow::applies(node.problem())) else { continue };
        let check = |node: &BranchNode| assert_certifies(node, f64::INFINITY, seed);
        let stops =
            at_every_stop(|control| follow(&mut node.clone(), 1, 10, f64::INFINITY, &mut Meter::new(control), check));
        tested += usize::from(stops > 10);
    }
    assert!(tested > 100);
}

/// A grid of seven nodes by seven with seven terminals, in which each direction has its own cost.
fn grid(seed: u64, control: &Control) -> Problem {
    let (rng, mut arcs) = (&mut Rng::with_seed(seed), Arcs::default());
    for (u, v) in (0..49).flat_map(|v| [(v, v + 7), (v, if v % 7 < 6 { v + 1 } else { 49 })]).filter(|arc| arc.1 < 49) {
        arcs.tails.extend([u, v]);
        arcs.heads.extend([v, u]);
        arcs.costs.extend([f64::from(rng.u8(10..20)), f64::from(rng.u8(10..20))]);
    }
    let mut problem = Problem::new(Graph::new(49, arcs).unwrap(), 0, Goal::Connect, Arc::new(Modular::new(Vec::new())));
    for v in rng.choose_multiple(1..49_usize, 7) {
        problem.sites[v].required = true;
    }
    problem.prepared(control).unwrap()
}

#[test]
fn on_grids_it_closes_most_of_the_gaps_that_one_ascent_leaves() {
    let control = Control::unlimited(1);
    let (meter, mut gaps) = (&mut Meter::new(&control), [0.0; 2]);
    for seed in 0..60 {
        let problem = grid(seed, &control);
        let (best, node) = (undirected::optimum(&problem), first_case(&problem, meter).unwrap());
        for (rounds, gap) in [0, 1].into_iter().zip(&mut gaps) {
            let mut node = node.clone();
            follow(&mut node, rounds, 300, f64::INFINITY, meter, |node| {
                assert!(node.bound() <= best, "seed {seed}");
            });
            *gap += best - node.bound();
        }
    }
    assert!(gaps[0] > 60.0 && 4.0 * gaps[1] < gaps[0], "{gaps:?}");
}

#[test]
fn its_certificates_hold_where_relays_have_weights() {
    let control = Control::unlimited(1);
    let meter = &mut Meter::new(&control);
    for seed in 0..400 {
        // A ring with two chords, so that paths to the few prizes pass several relays, and have a choice.
        let (rng, mut arcs) = (&mut Rng::with_seed(seed), Arcs::default());
        let chords = [(); 2].map(|()| (rng.u32(..9), rng.u32(..9)));
        for (u, v) in (0..9).map(|v| (v, (v + 1) % 9)).chain(chords) {
            arcs.tails.extend([u, v]);
            arcs.heads.extend([v, u]);
            arcs.costs.extend([f64::from(rng.u8(..9)); 2]);
            arcs.lengths.extend([f64::from(rng.u8(..5)); 2]);
        }
        let mut prizes = vec![0.0; 9];
        (0..2).for_each(|_| prizes[rng.usize(1..9)] = f64::from(rng.u8(1..9)));
        let goal = Goal::Earn { budget: f64::from(rng.u8(5..30)), max_load: f64::from(rng.u8(5..50)) };
        let mut problem = Problem::new(Graph::new(9, arcs).unwrap(), 0, goal, Arc::new(Modular::new(prizes)));
        problem.track = Track::Length;
        problem.sites.iter_mut().for_each(|site| site.weight = 1.0);
        let problem = problem.prepared(&control).unwrap();
        let mut node = first_case(&problem, meter).unwrap();
        follow(&mut node, 2, 60, optimum(&problem), meter, |node| assert_certifies(node, f64::INFINITY, seed));
    }
}
