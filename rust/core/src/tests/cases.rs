//! Small random problems, and their answers by brute force.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use fastrand::Rng;
use proptest::test_runner::{Config, RngSeed};

use crate::control::Control;
use crate::flows::{Cable, Flows};
use crate::graph::{ArcId, Arcs, Graph, NONE};
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Site, Track};
use crate::reduce::ReducedProblem;
use crate::resources::{Resources, Use};
use crate::reward::{
    Concave, Coverage, Curve, FacilityLocation, InformationGain, Modular, PartitionMatroid, Reward, Sum,
};
use crate::solver::{Strategy, Traits};
use crate::tree::Tree;

pub(crate) const CASES: u64 = 4000;

/// A seventh each have resources, a root to choose, and flows.
pub(crate) fn random_problem(seed: u64, control: &Control) -> Problem {
    let (problem, rng) = (plain_problem(seed), &mut Rng::with_seed(seed ^ 0x5EED));
    match rng.u8(..7) {
        0 => with_resources(problem, rng),
        1 => with_open_root(&problem, rng),
        2 => with_flows(&problem, rng),
        _ => problem,
    }
    .prepared(control)
    .unwrap()
}

/// The same without resources, which the recursion does not take.
pub(crate) fn unlimited_problem(seed: u64, control: &Control) -> Problem {
    plain_problem(seed).prepared(control).unwrap()
}

/// Limits on some nodes' children, and one on an amount for every arc.
fn with_resources(problem: Problem, rng: &mut Rng) -> Problem {
    let graph = &problem.graph;
    let mut limits: Vec<f64> = graph.nodes().map(|_| f64::from(rng.u8(1..4))).collect();
    limits.push(f64::from(rng.u8(3..16)));
    let mut uses = Vec::new();
    for arc in graph.arc_ids() {
        uses.push((arc, Use { resource: graph.tail(arc), amount: f64::from(rng.u8(..8) > 0) }));
        uses.push((arc, Use { resource: graph.nodes().end, amount: f64::from(rng.u8(..4)) }));
    }
    let resources = Resources::new(graph.arc_count(), &uses, limits, None).unwrap();
    Problem { resources: Some(Arc::new(resources)), ..problem }
}

/// Two cables, and some arcs that carry less. Half of these problems span their graph, with a demand at every node.
fn with_flows(problem: &Problem, rng: &mut Rng) -> Problem {
    let (mut arcs, spanning, scale) = (problem.graph.arcs().clone(), rng.bool(), [1.0, 1.0, 0.37][rng.usize(..3)]);
    arcs.lengths = arcs.costs.iter().map(|_| f64::from(rng.u8(..4))).collect();
    let (per_unit, largest) = (f64::from(rng.u8(..2)), f64::from(rng.u8(3..9)));
    let cables = vec![
        Cable { fixed: 0.0, per_unit: 0.0, capacity: f64::from(rng.u8(1..4)) },
        Cable { fixed: f64::from(rng.u8(..3)), per_unit: 0.5, capacity: largest },
    ];
    let capacities = arcs.costs.iter().map(|_| largest.min(f64::from(rng.u8(1..16)))).collect();
    let site = |site: &Site| {
        let demand = f64::from(rng.u8(u8::from(spanning)..3)) * if rng.bool() { scale } else { 1.0 };
        Site { required: site.required || spanning, due: f64::INFINITY, weight: per_unit * demand, demand, ..*site }
    };
    let sites = problem.sites.iter().map(site).collect();
    let goal = match problem.goal {
        Goal::Earn { budget, .. } if !spanning => Goal::Earn { budget: 2.0 * budget, max_load: f64::INFINITY },
        Goal::Collect if !spanning => Goal::Collect,
        _ => Goal::Connect,
    };
    let problem = Problem {
        graph: Arc::new(Graph::new(problem.sites.len(), arcs).unwrap()),
        flows: Some(Arc::new(Flows::new(cables, capacities, 1.0).unwrap())),
        load_in_budget: matches!(goal, Goal::Earn { .. }),
        track: Track::Length,
        sites,
        goal,
        ..problem.clone()
    };
    if rng.u8(..4) == 0 { with_resources(problem, rng) } else { problem }
}

/// A new root with arcs to some nodes, of which one or two may be used. Often a tree is as good from any of its nodes.
fn with_open_root(problem: &Problem, rng: &mut Rng) -> Problem {
    let (old, root, symmetric) =
        (problem.graph.arcs(), problem.graph.nodes().end, !problem.tracked() && rng.u8(..3) > 0);
    let (mut arcs, mut sites) = (old.clone(), problem.sites.clone());
    if symmetric {
        let kept = ..old.costs.len().min(7);
        arcs.tails = [&old.tails[kept], &old.heads[kept]].concat();
        arcs.heads = [&old.heads[kept], &old.tails[kept]].concat();
        arcs.costs = old.costs[kept].repeat(2);
    }
    let mut uses = Vec::new();
    for v in (0..root).filter(|&v| v == 0 || rng.u8(..4) > 0) {
        let cost = f64::from(v % 3 / 2);
        uses.push((arcs.costs.len() as ArcId, Use { resource: 0, amount: 1.0 }));
        arcs.tails.push(root);
        arcs.heads.push(v);
        arcs.costs.push(cost);
        arcs.lengths.extend(problem.tracked().then_some(0.0));
        sites[v as usize].may_root = symmetric && cost == 0.0;
    }
    sites.push(Site::RELAY);
    let resources = Resources::new(arcs.costs.len(), &uses, vec![f64::from(1 + rng.u8(..4) / 3)], Some(0)).unwrap();
    let graph = Arc::new(Graph::new(sites.len(), arcs).unwrap());
    Problem { graph, root, sites, resources: Some(Arc::new(resources)), ..problem.clone() }
}

fn plain_problem(seed: u64) -> Problem {
    let rng = &mut Rng::with_seed(seed);
    let (nodes, two_way, scale) = (rng.u32(3..8), rng.f64(), if rng.bool() { 1.0 } else { 0.37 });
    let goal = [Goal::Connect, Goal::Connect, Goal::Collect, Goal::Cover, Goal::Earn { budget: 0.0, max_load: 0.0 }]
        [rng.usize(..5)];
    let tracks = [Track::Nothing, Track::Nothing, Track::Length, Track::Priority];
    let track = if goal == Goal::Cover { Track::Nothing } else { tracks[rng.usize(..4)] };
    let (loaded, mut arcs) = (track == Track::Length && goal != Goal::Collect && rng.bool(), Arcs::default());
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
        _ if seed % 5 == 4 => {
            let blocks = (0..nodes).map(|_| [0, 0, 1, 1, 2, NONE][rng.usize(..6)]).collect();
            Arc::new(PartitionMatroid::new(blocks, (0..3).map(|_| rng.u32(1..3)).collect()).unwrap())
        }
        _ => Arc::new(Modular::new((0..nodes).map(|_| amount(rng)).collect())),
    };
    let site = |item| {
        let required = rng.f64() < if goal == Goal::Connect { 0.55 } else { 0.1 };
        let due = if track != Track::Nothing && rng.bool() { f64::from(rng.u8(..6)) } else { f64::INFINITY };
        let weight = if loaded && (required || goal != Goal::Connect) { f64::from(rng.u8(1..3)) } else { 0.0 };
        Site { required, due, weight, item, ..Site::RELAY }
    };
    let sites = (0..nodes).map(site).collect();
    let max_load = if loaded { f64::from(rng.u8(..14)) + 0.01 } else { f64::INFINITY };
    let goal = if let Goal::Earn { .. } = goal {
        Goal::Earn { budget: scale * (f64::from(rng.u8(..12)) + 0.01), max_load }
    } else {
        goal
    };
    let graph = Graph::new(nodes as usize, arcs).unwrap();
    Problem { track, sites, ..Problem::new(graph, 0, goal, reward) }
}

/// A budget and a reward that overlaps.
pub(crate) fn dense_problem(seed: u64, control: &Control) -> Problem {
    let (old, rng) = (random_problem(seed, control), &mut Rng::with_seed(!seed));
    let old = Problem { flows: None, load_in_budget: false, ..old };
    let items = old.sites.len();
    let mut entries: Vec<(u32, u32, f64)> = (0..3 * items as u32).map(|at| (at % 3, at / 3, 0.0)).collect();
    entries.retain_mut(|entry| {
        entry.2 = (1.2 * rng.f64()).min(1.0);
        rng.u8(..4) > 0
    });
    let factors: Vec<[f64; 2]> = (0..items).map(|_| [rng.f64() - 0.3, rng.f64() - 0.3]).collect();
    let covariance = factors.iter().flat_map(|a| factors.iter().map(|b| a[0] * b[0] + a[1] * b[1])).collect();
    let sites: Vec<u32> = (0..items as u32).collect();
    let curves = vec![(1.0, Curve::Sqrt), (2.0, Curve::Log1p), (1.5, Curve::Capped(1.2))];
    let mut rewards: Vec<Arc<dyn Reward>> = vec![
        Arc::new(Concave::new(items, curves, &entries).unwrap()),
        Arc::new(Concave::probabilistic(items, &[1.0, 2.0, 5.0], &entries).unwrap()),
        Arc::new(InformationGain::new(items, &sites, covariance, 0.05).unwrap()),
        Arc::new(FacilityLocation::new(items, 3, &entries).unwrap()),
        Arc::new(Coverage::new(items, entries.iter().map(|entry| (entry.1, entry.0)).collect(), vec![1.0; 3]).unwrap()),
        Arc::new(PartitionMatroid::new(sites.iter().map(|item| item % 2).collect(), vec![1, 2]).unwrap()),
    ];
    let terms = (0..2).map(|_| (0.5 + rng.f64(), Arc::clone(&rewards[rng.usize(..6)]))).collect();
    rewards.push(Arc::new(Sum::new(items, terms).unwrap()));
    let goal = Goal::Earn { budget: f64::from(rng.u8(..9)) + 0.01, max_load: old.max_load() };
    let sites = old
        .sites
        .iter()
        .zip(0..)
        .map(|(site, item)| Site { item, required: site.required && rng.u8(..4) == 0, ..*site })
        .collect();
    let problem = Problem { goal, sites, given: Vec::new(), reward: rewards.swap_remove(rng.usize(..7)), ..old };
    problem.prepared(control).unwrap()
}

pub(crate) fn strategy(problem: &Problem) -> Strategy<'static> {
    Strategy::choose(problem, Traits::of(problem), &[])
}

/// The strategy for a dense reward, which so small a problem would not get.
pub(crate) fn dense_strategy(problem: &Problem) -> Strategy<'static> {
    Strategy::choose(problem, Traits { dense: true, ..Traits::of(problem) }, &[])
}

/// Every feasible tree, with its loss.
pub(crate) fn trees(problem: &Problem) -> Vec<(Tree, f64)> {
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

pub(crate) fn optimum(problem: &Problem) -> f64 {
    trees(problem).iter().map(|entry| entry.1).fold(f64::INFINITY, f64::min)
}

/// The best loss in a part, after checking that its best tree is as good in the whole.
pub(crate) fn optimum_of(reduced: Option<&ReducedProblem>, whole: &Problem) -> f64 {
    let Some(reduced) = reduced else { return f64::INFINITY };
    let Some((tree, loss)) = trees(&reduced.problem).into_iter().min_by(|a, b| a.1.total_cmp(&b.1)) else {
        return f64::INFINITY;
    };
    assert!(reduced.lift(whole, &tree).loss(whole) <= loss + reduced.offset + 1e-9);
    loss + reduced.offset
}

pub(crate) fn same(a: f64, b: f64) -> bool {
    a == b || (a - b).abs() < 1e-9
}

/// Runs a check on every node. It says whether the node put it to the test, which enough of them must.
pub(crate) fn for_each_case(mut check: impl FnMut(u64, &Problem, &mut Meter) -> bool) {
    let control = Control::unlimited(1);
    let tested = (0..CASES).filter(|&seed| check(seed, &random_problem(seed, &control), &mut Meter::new(&control)));
    assert!(tested.count() > 100);
}

/// Runs some work once for each look at the stop signal that it takes, and stops it there. Returns how many those are.
///
/// Past the hundredth look, the stops are one percent apart.
pub(crate) fn at_every_stop(mut work: impl FnMut(&Control)) -> u64 {
    let finishes = |looks: &u64| {
        let control = Control::unlimited(1);
        control.looks_left.store(*looks, Relaxed);
        work(&control);
        control.looks_left.load(Relaxed) > 0
    };
    std::iter::successors(Some(0), |looks| Some(looks + 1 + looks / 100)).take(1000).find(finishes).unwrap()
}

/// So many cases of a property, the same in every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(0), failure_persistence: None, ..Config::default() }
}
