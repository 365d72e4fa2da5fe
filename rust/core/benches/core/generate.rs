//! Generated graphs and rewards, the same in every run.

use std::sync::Arc;

use fastrand::Rng;
use orientree_core::reward::{
    Concave, Coverage, Curve, FacilityLocation, GraphicMatroid, InformationGain, LinearMatroid, Modular,
    PartitionMatroid, Reward, Sum,
};
use orientree_core::{Arcs, Control, Goal, Graph, Problem};

/// A square grid of two-way streets that cost 1 to 100, the same both ways if `undirected`.
pub fn grid(side: u32, undirected: bool) -> Graph {
    let (mut rng, mut arcs) = (Rng::with_seed(0), Arcs::default());
    for v in 0..side * side {
        for u in [(v % side > 0).then(|| v - 1), v.checked_sub(side)].into_iter().flatten() {
            let (there, back) = (f64::from(rng.u8(1..=100)), f64::from(rng.u8(1..=100)));
            arcs.tails.extend([u, v]);
            arcs.heads.extend([v, u]);
            arcs.costs.extend([there, if undirected { there } else { back }]);
        }
    }
    Graph::new((side * side) as usize, arcs).unwrap()
}

/// Four arcs out of each node, to random nodes, that cost 1 to 10.
fn digraph(nodes: u32) -> Graph {
    let mut rng = Rng::with_seed(0);
    let tails: Vec<u32> = (0..4 * nodes).map(|arc| arc / 4).collect();
    let (heads, costs) = tails.iter().map(|_| (rng.u32(..nodes), f64::from(rng.u8(1..=10)))).unzip();
    Graph::new(nodes as usize, Arcs { tails, heads, costs, lengths: Vec::new() }).unwrap()
}

/// Prizes of 1 to 19 on one node in so many.
fn prizes(nodes: usize, one_in: usize) -> Arc<dyn Reward> {
    let mut rng = Rng::with_seed(1);
    Arc::new(Modular::new((0..nodes).map(|_| f64::from(rng.u8(1..20) * u8::from(rng.usize(..one_in) == 0))).collect()))
}

fn orienteering(graph: Graph, budget: f64, one_in: usize) -> Problem {
    let (reward, goal) = (prizes(graph.node_count(), one_in), Goal::Earn { budget, max_load: f64::INFINITY });
    Problem::new(graph, 0, goal, reward).prepared(&Control::unlimited(1)).unwrap()
}

pub fn small_orienteering(nodes: u32, budget: f64) -> Problem {
    orienteering(digraph(nodes), budget, 1)
}

/// On a grid: a directed and an undirected Steiner tree problem, and orienteering. One node in 20 is wanted.
pub fn problems(side: u32) -> [(&'static str, Problem); 3] {
    let steiner = |undirected| {
        let mut rng = Rng::with_seed(2);
        let mut problem = Problem::new(grid(side, undirected), 0, Goal::Connect, prizes(0, 1));
        problem.sites.iter_mut().for_each(|site| site.required = rng.u8(..20) == 0);
        problem.prepared(&Control::unlimited(1)).unwrap()
    };
    let budgeted = orienteering(grid(side, false), f64::from(2 * side * side), 20);
    [("directed", steiner(false)), ("undirected", steiner(true)), ("orienteering", budgeted)]
}

/// Each native reward on so many items. Where there are rows, each item is in ten of them.
pub fn rewards(items: u32) -> Vec<(&'static str, Arc<dyn Reward>)> {
    let (mut rng, count) = (Rng::with_seed(3), items as usize);
    let entries: Vec<(u32, u32, f64)> =
        (0..10 * items).map(|at| ((at / 10 + at % 10 * 7) % items, at / 10, rng.f64())).collect();
    let covers = entries.iter().map(|entry| (entry.1, entry.0)).collect();
    let coverage = Arc::new(Coverage::new(count, covers, vec![1.0; count]).unwrap());
    let edges = (0..items).map(|_| (rng.u32(..items), rng.u32(..items))).collect();
    let vectors = (0..256 * count).map(|_| rng.f64()).collect();
    let sites: Vec<u32> = (0..items).step_by(count.div_ceil(1000)).collect();
    let covariance =
        (0..sites.len().pow(2)).map(|at| 0.9_f64.powf((at / sites.len()).abs_diff(at % sites.len()) as f64));
    vec![
        ("probabilistic", Arc::new(Concave::probabilistic(count, &vec![1.0; count], &entries).unwrap())),
        ("concave", Arc::new(Concave::new(count, vec![(1.0, Curve::Sqrt); count], &entries).unwrap())),
        ("information", Arc::new(InformationGain::new(count, &sites, covariance.collect(), 0.1).unwrap())),
        ("modular", prizes(count, 1)),
        ("coverage", coverage.clone()),
        ("facility location", Arc::new(FacilityLocation::new(count, count, &entries).unwrap())),
        (
            "partition",
            Arc::new(PartitionMatroid::new((0..items).map(|item| item / 5).collect(), vec![2; count]).unwrap()),
        ),
        ("graphic", Arc::new(GraphicMatroid::new(edges))),
        ("linear", Arc::new(LinearMatroid::new(count, 256, vectors).unwrap())),
        ("sum", Arc::new(Sum::new(count, vec![(1.0, coverage), (0.5, prizes(count, 1))]).unwrap())),
    ]
}
