//! The quick prize-collecting forest: each pruning gives a forest, and keeps its guarantee.

use fastrand::Rng;

use super::cases::CASES;

use crate::primal_dual::{Forest, Network, Pruning};
use crate::walk::Walk;

/// The number of trees, if the edges are a forest on the nodes.
fn trees(network: &Network, Forest { nodes, edges }: &Forest) -> Option<usize> {
    let (tails, heads): (Vec<u32>, Vec<u32>) = edges.iter().map(|&edge| network.ends[edge as usize].into()).unzip();
    let acyclic = Walk::of_each_part(network.prizes.len(), None, &tails, &heads).order.len() == edges.len();
    (acyclic && tails.iter().chain(&heads).all(|v| nodes.contains(v))).then(|| nodes.len() - edges.len())
}

fn totals(network: &Network, forest: &Forest) -> (f64, f64) {
    let left = (0..).zip(network.prizes).filter(|(v, _)| !forest.nodes.contains(v)).map(|(_, prize)| prize);
    (forest.edges.iter().map(|&edge| network.costs[edge as usize]).sum(), left.sum())
}

fn optimum(network: &Network) -> f64 {
    let count = network.prizes.len() as u32;
    let mut best = f64::INFINITY;
    for chosen in 0..1_u32 << network.costs.len() {
        let edges: Vec<u32> = (0..network.costs.len() as u32).filter(|edge| chosen >> edge & 1 == 1).collect();
        let held =
            |v: &u32| network.root == Some(*v) || edges.iter().any(|&edge| network.ends[edge as usize].contains(v));
        let (nodes, mut others): (Vec<u32>, Vec<u32>) = (0..count).partition(held);
        let mut forest = Forest { nodes, edges };
        let Some(spare) = trees(network, &forest).and_then(|trees| network.trees.checked_sub(trees)) else { continue };
        others.sort_by(|&a, &b| network.prizes[b as usize].total_cmp(&network.prizes[a as usize]));
        forest.nodes.extend(others.iter().take(spare));
        let (cost, left) = totals(network, &forest);
        best = best.min(cost + left);
    }
    best
}

#[test]
fn each_pruning_gives_a_forest_with_its_guarantee() {
    let mut optimal = 0;
    for seed in 0..CASES / 2 {
        let rng = &mut Rng::with_seed(seed);
        let (count, scale) = (rng.u32(3..8), if rng.bool() { 1.0 } else { 0.37 });
        let ends: Vec<[u32; 2]> = (0..rng.u8(..9)).map(|_| [rng.u32(..count), rng.u32(..count)]).collect();
        let costs: Vec<f64> = ends.iter().map(|_| scale * f64::from(rng.u8(..6))).collect();
        let prizes: Vec<f64> = (0..count).map(|_| f64::from(rng.u8(..3).min(1) * rng.u8(..7))).collect();
        let root = rng.bool().then(|| rng.u32(..count));
        let network =
            Network { ends: &ends, costs: &costs, prizes: &prizes, root, trees: root.map_or(rng.usize(1..4), |_| 1) };
        let [all, simple, pruned, strong] =
            [Pruning::None, Pruning::Simple, Pruning::GoemansWilliamson, Pruning::Strong]
                .map(|each| network.forest(each).unwrap());
        assert!(
            trees(&network, &all).is_some() && simple.edges.iter().all(|edge| all.edges.contains(edge)),
            "seed {seed}"
        );
        for forest in [&simple, &pruned, &strong] {
            assert_eq!(trees(&network, forest), Some(network.trees), "seed {seed}");
            assert!(root.is_none_or(|root| forest.nodes.contains(&root)), "seed {seed}");
        }
        let (best, (cost, left), strong) = (optimum(&network), totals(&network, &pruned), totals(&network, &strong));
        assert!(cost + 2.0 * left <= 2.0 * best + 1e-6 && strong.0 + strong.1 <= 2.0 * best + 1e-6, "seed {seed}");
        optimal += u64::from(strong.0 + strong.1 <= best + 1e-6);
    }
    assert!(optimal > CASES / 2 * 9 / 10);
}
