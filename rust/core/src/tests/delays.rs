//! Dual ascent with weights. A node's load pays for the delays of its ball, so none may serve twice or serve another.

use std::sync::Arc;

use super::cases::optimum;
use crate::bound;
use crate::control::Control;
use crate::graph::{Arcs, Graph, Node};
use crate::problem::{Goal, Problem, Score, Track};
use crate::reward::Modular;

/// A prize-collecting problem on nodes 0 to 2, from node 0. Each arc is a tail, a head, a cost and a length.
fn collecting(arcs: &[(Node, Node, f64, f64)], prizes: [f64; 3]) -> Problem {
    let arcs = Arcs {
        tails: arcs.iter().map(|arc| arc.0).collect(),
        heads: arcs.iter().map(|arc| arc.1).collect(),
        costs: arcs.iter().map(|arc| arc.2).collect(),
        lengths: arcs.iter().map(|arc| arc.3).collect(),
    };
    let reward = Arc::new(Modular::new(prizes.to_vec()));
    Problem { track: Track::Length, ..Problem::new(Graph::new(3, arcs).unwrap(), 0, Goal::Collect, reward) }
}

/// Checks a problem's optimum by brute force, and that one ascent reaches `least` and does not pass the optimum.
fn assert_bounded(problem: Problem, least: f64, best: f64) {
    let control = Control::unlimited(1);
    let problem = problem.prepared(&control).unwrap();
    let ascent = bound::dual_ascent(&problem, &Score::default(), &control);
    assert!((optimum(&problem) - best).abs() < 1e-9);
    assert!(least - 1e-9 <= ascent && ascent <= best, "the bound is {ascent}");
}

#[test]
fn a_node_without_weight_inherits_no_delays() {
    // Node 1 waits for node 2, whose prize is spent while the long arc from the root is still delayed.
    // The dear arcs into node 2 make its cut the larger, so that node 1 goes first.
    let mut arcs = vec![(0, 1, 0.5, 10.0), (0, 1, 50.0, 0.0), (1, 2, 0.0, 0.0), (2, 1, 0.0, 0.0)];
    arcs.extend([(0, 2, 50.0, 0.0); 3]);
    let mut problem = collecting(&arcs, [0.0, 20.0, 3.0]);
    problem.sites[2].weight = 1.0;
    assert_bounded(problem, 3.5, 3.5);
}

#[test]
fn a_node_that_joins_a_ball_again_renews_no_delays() {
    // Node 1 joins the ball of node 2 by the long arc, and later by the short one.
    let arcs = [(0, 1, 0.0, 10.0), (0, 1, 50.0, 0.0), (1, 2, 0.0, 2.0), (1, 2, 5.0, 0.0)];
    let mut problem = collecting(&arcs, [0.0, 0.0, 40.0]);
    (problem.sites[2].weight, problem.sites[2].due) = (1.0, 100.0);
    assert_bounded(problem, 12.0, 12.0);
}
