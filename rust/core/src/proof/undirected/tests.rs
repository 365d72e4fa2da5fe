//! Each undirected test alone, and all of them in turn with elimination, against an exhaustive program.

use std::sync::Arc;

use fastrand::Rng;

use super::{Net, Terminals, applies, confine, exclude, include, simplify};
use crate::bound::Ascent;
use crate::meter::Meter;
use crate::proof::case::{Case, Tools};
use crate::proof::tests::at_every_stop;
use crate::proof::{Draft, Part};
use crate::reward::{FullRank, Modular};
use crate::tree::Tree;
use crate::{Arcs, Control, Goal, Graph, Problem, Site, Stopped, Track, search};

const CASES: u64 = 3000;

/// A grid with holes and chords, or a random graph. Costs tie often, and some are zero or not whole.
fn random_problem(seed: u64, control: &Control) -> Problem {
    let rng = &mut Rng::with_seed(seed);
    let (nodes, width, scale) = (rng.u32(5..26), rng.u32(2..6), if rng.bool() { 1.0 } else { 0.1 });
    let costs = [1..2, 1..3, 0..4, 5..9, 1..100][rng.usize(..5)].clone();
    let mut edges: Vec<(u32, u32)> = (0..rng.u32(..4)).map(|_| (rng.u32(..nodes), rng.u32(..nodes))).collect();
    for v in 1..nodes {
        let (first, second) = match (seed % 3, v % width, v.checked_sub(width)) {
            (0, ..) => (rng.u32(..v), Some(rng.u32(..nodes))),
            (_, 0, Some(above)) => (above, None),
            (_, _, above) => (v - 1, above),
        };
        edges.push((first, v));
        edges.extend(second.filter(|_| rng.f64() < 0.85).map(|u| (u, v)));
    }
    let mut arcs = Arcs::default();
    for (u, v) in edges.into_iter().filter(|(u, v)| u != v) {
        arcs.tails.extend([u, v]);
        arcs.heads.extend([v, u]);
        arcs.costs.extend([scale * f64::from(rng.u8(costs.clone())); 2]);
    }
    let mut sites: Vec<Site> = (0..nodes).map(|item| Site { item, ..Site::RELAY }).collect();
    for _ in 0..rng.u32(1..9) {
        sites[rng.usize(1..nodes as usize)].required = true;
    }
    let (graph, reward) = (Graph::new(nodes as usize, arcs).unwrap(), Modular::new(vec![0.0; nodes as usize]));
    let full = FullRank::of(&reward);
    let (graph, reward, given) = (Arc::new(graph), Arc::new(reward), Vec::new());
    let problem = Problem { graph, root: 0, track: Track::Nothing, sites, goal: Goal::Connect, reward, given, full };
    problem.prepared(control).unwrap()
}

/// The cheapest tree from every node to every set of terminals, and so the optimum.
fn optimum(problem: &Problem) -> f64 {
    let graph = &*problem.graph;
    let terminals: Vec<_> = graph.nodes().filter(|&v| problem.site(v).required).collect();
    let mut best = vec![vec![0.0; graph.node_count()]];
    for set in 1..1_usize << terminals.len() {
        let mut costs = vec![f64::INFINITY; graph.node_count()];
        if set.is_power_of_two() {
            costs[terminals[set.trailing_zeros() as usize] as usize] = 0.0;
        }
        for half in (1..=set / 2).filter(|half| half & !set == 0) {
            for (v, cost) in costs.iter_mut().enumerate() {
                *cost = cost.min(best[half][v] + best[set ^ half][v]);
            }
        }
        let shorter = |costs: &[f64], arc| graph.cost(arc) + costs[graph.head(arc) as usize];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for arc in graph.arc_ids() {
                if shorter(&costs, arc) < costs[graph.tail(arc) as usize] {
                    (costs[graph.tail(arc) as usize], changed) = (shorter(&costs, arc), true);
                }
            }
        }
        best.push(costs);
    }
    best[best.len() - 1][problem.root as usize]
}

/// Checks that a part keeps the optimum, and that a tree of it is as good in the whole.
fn assert_stands_for(part: &Part, (whole, best): (&Problem, f64), seed: u64, meter: &mut Meter) {
    assert!((optimum(&part.problem) + part.offset - best).abs() < 1e-9, "seed {seed}");
    let tree = search::grow(&part.problem, |hop| hop.cost, 1.0, meter);
    assert!(part.lift(whole, &tree).loss(whole) <= tree.loss(&part.problem) + part.offset + 1e-9, "seed {seed}");
}

fn keeps_an_optimum(test: impl Fn(&mut Net, Terminals, u64, &mut Meter) -> Result<(), Stopped>) {
    let control = Control::unlimited(1);
    let (meter, mut tested) = (&mut Meter::new(&control), 0);
    for seed in 0..CASES {
        let problem = random_problem(seed, &control);
        assert!(applies(&problem));
        let mut net = Net::new(&Draft::new(&problem), meter).unwrap();
        net.settle(meter).unwrap();
        let (before, terminals) = (net.size(), Terminals::new(&net, meter).unwrap());
        test(&mut net, terminals, seed, meter).unwrap();
        tested += u64::from(net.size() < before);
        let part = net.finish(&problem, meter).unwrap().unwrap_or_else(|| panic!("seed {seed}"));
        assert_stands_for(&part, (&problem, optimum(&problem)), seed, meter);
    }
    assert!(tested > CASES / 10);
}

#[test]
fn buying_edges_across_cuts_keeps_an_optimum() {
    keeps_an_optimum(|net, terminals, _, meter| include(net, &terminals, meter));
}

#[test]
fn removing_edges_and_bypassing_relays_keeps_an_optimum() {
    keeps_an_optimum(|net, terminals, _, meter| exclude(net, &terminals, meter));
}

#[test]
fn regions_of_any_breadth_keep_an_optimum() {
    keeps_an_optimum(|net, terminals, seed, meter| confine(net, terminals, 4 << (seed % 8), meter).map(drop));
}

#[test]
fn regions_keep_an_optimum_with_the_distances_that_the_cheap_tests_left() {
    keeps_an_optimum(|net, _, seed, meter| {
        let terminals = simplify(net, meter)?;
        confine(net, terminals, 4 << (seed % 8), meter).map(drop)
    });
}

#[test]
fn renewals_between_eliminations_keep_an_optimum() {
    let control = Control::unlimited(1);
    let (meter, mut tested) = (&mut Meter::new(&control), 0);
    for seed in 0..CASES {
        let problem = random_problem(seed, &control);
        let tools = &mut Tools { ascent: Ascent::default(), rng: Rng::with_seed(seed) };
        let (best, mut case) = (optimum(&problem), Case::whole(&problem, &Tree::default(), meter).unwrap().unwrap());
        let cutoff = best + [1e-6, 0.25, 2.5, 100.0][seed as usize % 4];
        for _ in 0..2 {
            case.tighten((1, 0.0), cutoff, tools, meter);
            assert!(case.dual.bound <= best + 1e-9, "seed {seed}");
            case = case.narrowed(None, cutoff, meter).unwrap().unwrap();
            let before = case.usage.len();
            case = case.renewed(cutoff, &mut tools.rng, meter).unwrap().unwrap();
            tested += u64::from(case.usage.len() < before);
            assert_stands_for(&case.part, (&problem, best), seed, meter);
        }
    }
    assert!(tested > CASES / 10);
}

#[test]
fn a_renewal_that_is_stopped_anywhere_says_so_or_keeps_an_optimum() {
    let unlimited = Control::unlimited(1);
    for seed in 0..CASES / 30 {
        let (problem, free) = (random_problem(seed, &unlimited), &mut Meter::new(&unlimited));
        let (best, case) = (optimum(&problem), Case::whole(&problem, &Tree::default(), free).unwrap().unwrap());
        let stops = at_every_stop(|control| {
            if let Ok(renewed) = case.clone().renewed(best + 1.0, &mut Rng::with_seed(seed), &mut Meter::new(control)) {
                assert_stands_for(&renewed.unwrap().part, (&problem, best), seed, free);
            }
        });
        assert!(stops > 1);
    }
}
