//! Each undirected test alone, and all of them in turn with elimination, against an exhaustive program.

use std::sync::Arc;

use fastrand::Rng;

use super::cases::strategy;
use crate::bound::DualAscent;
use crate::control::{Control, Stopped};
use crate::exact::{BranchNode, Effort, Workspace};
use crate::graph::{Arcs, Graph};
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Site};
use crate::reduce::undirected::{EdgeGraph, SpecialDistances, UNDIRECTED_TESTS};
use crate::reduce::{Presolver, ReducedProblem, undirected};
use crate::reward::Modular;
use crate::search;
use crate::tree::Tree;

const CASES: u64 = 3000;

/// A grid with holes and chords, or a random graph. Costs tie often, and some are zero or not whole.
pub(crate) fn random_problem(seed: u64, control: &Control) -> Problem {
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
    let graph = Graph::new(nodes as usize, arcs).unwrap();
    let problem =
        Problem { sites, ..Problem::new(graph, 0, Goal::Connect, Arc::new(Modular::new(vec![0.0; nodes as usize]))) };
    problem.prepared(control).unwrap()
}

/// The cheapest tree from every node to every set of terminals, and so the optimum.
pub(super) fn optimum(problem: &Problem) -> f64 {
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
fn assert_stands_for(reduced: &ReducedProblem, (whole, best): (&Problem, f64), seed: u64, meter: &mut Meter) {
    assert!((optimum(&reduced.problem) + reduced.offset - best).abs() < 1e-9, "seed {seed}");
    let tree = search::grow(&reduced.problem, |hop| hop.cost, 1.0, meter);
    assert!(
        reduced.lift(whole, &tree).loss(whole) <= tree.loss(&reduced.problem) + reduced.offset + 1e-9,
        "seed {seed}"
    );
}

fn keeps_an_optimum(test: impl Fn(&mut EdgeGraph, SpecialDistances, u64, &mut Meter) -> Result<(), Stopped>) {
    let control = Control::unlimited(1);
    let (meter, mut tested) = (&mut Meter::new(&control), 0);
    for seed in 0..CASES {
        let problem = random_problem(seed, &control);
        assert!(undirected::applies(&problem));
        let mut graph = EdgeGraph::new(&Presolver::new(&problem), meter).unwrap();
        graph.settle(meter).unwrap();
        let (before, terminals) = (graph.size(), SpecialDistances::new(&graph, meter).unwrap());
        test(&mut graph, terminals, seed, meter).unwrap();
        tested += u64::from(graph.size() < before);
        let reduced = graph.finish(&problem, meter).unwrap().unwrap_or_else(|| panic!("seed {seed}"));
        assert_stands_for(&reduced, (&problem, optimum(&problem)), seed, meter);
    }
    assert!(tested > CASES / 10);
}

#[test]
fn each_listed_test_keeps_an_optimum() {
    for test in UNDIRECTED_TESTS {
        keeps_an_optimum(|graph, distances, _, meter| test(graph, &distances, meter));
    }
}

#[test]
fn regions_of_any_size_keep_an_optimum() {
    keeps_an_optimum(|graph, terminals, seed, meter| {
        undirected::solve_regions(graph, terminals, 4 << (seed % 8), meter).map(drop)
    });
}

#[test]
fn regions_keep_an_optimum_with_the_distances_that_the_cheap_tests_left() {
    keeps_an_optimum(|graph, _, seed, meter| {
        let terminals = undirected::simplify(graph, meter)?;
        undirected::solve_regions(graph, terminals, 4 << (seed % 8), meter).map(drop)
    });
}

#[test]
fn restarts_between_eliminations_keep_an_optimum() {
    let control = Control::unlimited(1);
    let (meter, mut tested) = (&mut Meter::new(&control), 0);
    for seed in 0..CASES {
        let problem = random_problem(seed, &control);
        let workspace = &mut Workspace { ascent: DualAscent::default(), rng: Rng::with_seed(seed) };
        let (best, mut node) = (
            optimum(&problem),
            BranchNode::whole(&problem, strategy(&problem).exact, &Tree::default(), meter).unwrap().unwrap(),
        );
        let cutoff = best + [1e-6, 0.25, 2.5, 100.0][seed as usize % 4];
        for _ in 0..2 {
            node.raise_dual(Effort::blends(1), cutoff, workspace, meter);
            assert!(node.bound() <= best + 1e-9, "seed {seed}");
            node = node.narrowed(None, cutoff, meter).unwrap().unwrap();
            let before = node.state.usage.len();
            node = node.restarted(cutoff, &mut workspace.rng, meter).unwrap().unwrap();
            tested += u64::from(node.state.usage.len() < before);
            assert_stands_for(&node.state.reduced, (&problem, best), seed, meter);
        }
    }
    assert!(tested > CASES / 10);
}

#[test]
fn a_restart_that_is_stopped_anywhere_says_so_or_keeps_an_optimum() {
    let unlimited = Control::unlimited(1);
    for seed in 0..CASES / 30 {
        let (problem, free) = (random_problem(seed, &unlimited), &mut Meter::new(&unlimited));
        let (best, node) = (
            optimum(&problem),
            BranchNode::whole(&problem, strategy(&problem).exact, &Tree::default(), free).unwrap().unwrap(),
        );
        let stops = super::cases::at_every_stop(|control| {
            if let Ok(restarted) =
                node.clone().restarted(best + 1.0, &mut Rng::with_seed(seed), &mut Meter::new(control))
            {
                assert_stands_for(&restarted.unwrap().state.reduced, (&problem, best), seed, free);
            }
        });
        assert!(stops > 1);
    }
}
