//! Row weighting on small covering problems, against an exhaustive program.

use std::sync::Arc;

use fastrand::Rng;

use super::undirected::optimum;
use crate::control::Control;
use crate::graph::{Arcs, Graph};
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::reward::Modular;
use crate::search::RowWeighting;

/// The first nodes are the terminals. A chain of other nodes connects them, and more join a few each.
fn covering_problem(seed: u64, control: &Control) -> Problem {
    let rng = &mut Rng::with_seed(seed);
    let (terminals, mut arcs) = (rng.u32(3..10), Arcs::default());
    let nodes = 2 * terminals + rng.u32(..12);
    for v in terminals..nodes {
        let mut ends: Vec<u32> = (0..rng.u32(..4)).map(|_| rng.u32(..terminals)).collect();
        ends.extend([v % terminals, (v + 1) % terminals]);
        for end in ends {
            arcs.tails.extend([v, end]);
            arcs.heads.extend([end, v]);
            arcs.costs.extend([1.0; 2]);
        }
    }
    let graph = Graph::new(nodes as usize, arcs).unwrap();
    let mut problem = Problem::new(graph, 0, Goal::Connect, Arc::new(Modular::new(Vec::new())));
    problem.sites[1..terminals as usize].iter_mut().for_each(|site| site.required = true);
    problem.prepared(control).unwrap()
}

#[test]
fn every_cover_is_a_tree_and_the_last_is_nearly_always_optimal() {
    let control = Control::unlimited(1);
    let (meter, mut optimal) = (&mut Meter::new(&control), 0);
    for seed in 0..200 {
        let problem = covering_problem(seed, &control);
        assert!(RowWeighting::suits(&problem), "seed {seed}");
        let mut weighting = RowWeighting::new(&problem, seed);
        let trees = (0..300).filter_map(|_| weighting.advance(meter.work() + 1, meter));
        let losses: Vec<f64> = trees.map(|tree| tree.loss(&problem)).collect();
        assert!(losses.iter().all(|loss| loss.is_finite()), "seed {seed}");
        optimal += usize::from(losses.last() == Some(&optimum(&problem)));
    }
    assert!(optimal > 190, "{optimal}");
}
