//! A start under a budget, where few nodes of a large graph have a prize: the best tree in their distance network.
//!
//! Annealing is slow to move a tree from one district to another. The distance network has only the wanted nodes, so a
//! short solve there chooses among the districts, and finds the budget's price, on which the bounds' pace depends. As in
//! Mehlhorn's heuristic, it has an arc only between nodes whose Voronoi regions meet.

use rustc_hash::FxHashMap;

use super::interface::{Outcome, Settings};
use super::pricing;
use crate::control::{Control, Stopped};
use crate::exact::ExactPlan;
use crate::graph::{ArcId, Arcs, Graph, Hop, NONE, Node, Paths};
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::tree::Tree;
use crate::{paths, search};

struct DistanceNetworkParameters {
    /// It is used if there are at least so many nodes for each that is wanted.
    least_nodes_per_wanted: usize,
    /// Its budget is this multiple of the real one, as its paths overlap once they are laid in the graph.
    budget_factor: f64,
    /// The real price is about this multiple of its own, as a Steiner tree is that much cheaper than a spanning tree.
    price_factor: f64,
    /// Its budget is priced as if only this share of the time were left.
    pricing_share: f64,
    /// The solve after that may take this share of the time left.
    solve_share: f64,
    /// That solve's share of the usual work.
    effort: f64,
    /// That solve ends at this gap.
    gap: f64,
}

const DISTANCE_NETWORK: DistanceNetworkParameters = DistanceNetworkParameters {
    least_nodes_per_wanted: 15,
    budget_factor: 1.06,
    price_factor: 1.15,
    pricing_share: 0.5,
    solve_share: 0.03,
    effort: 0.1,
    gap: 0.015,
};

pub(super) fn applies(problem: &Problem) -> bool {
    let wanted = || problem.sites.iter().filter(|site| site.wanted()).count();
    pricing::applies(problem)
        && !(problem.tracked() || problem.limited())
        && DISTANCE_NETWORK.least_nodes_per_wanted * wanted() <= problem.sites.len()
}

/// Offers the incumbent a tree, and returns an estimate of the budget's price. `solve` is the solver.
pub(super) fn run(
    (problem, plan): (&Problem, ExactPlan),
    settings: &Settings,
    solve: &dyn Fn(&Problem, &Settings) -> Outcome,
    incumbent: &Incumbent,
    meter: &mut Meter,
) -> Option<f64> {
    let (control, network) = (meter.control, DistanceNetwork::new(problem, meter.control).ok()?);
    let (small, best) = (&network.problem, Incumbent::empty(&network.problem));
    let distances = paths::cheapest(&small.graph, small.root, f64::INFINITY).distance;
    // On one-way streets the regions may not lead to every node.
    if small.sites.iter().zip(distances).any(|(site, distance)| site.required && distance.is_infinite()) {
        return None;
    }
    let price = meter.on_subproblem(|meter| {
        let greedy = search::grow(small, search::surcharged(small), 1.0, meter);
        best.offer(small, search::trim(small, greedy, meter), meter);
        control.within(control.remaining().map(|left| DISTANCE_NETWORK.pricing_share * left), || {
            pricing::run((small, plan), (settings, &|| control.poll()), solve, &best, meter)
        })
    });
    let own = Settings {
        gap: DISTANCE_NETWORK.gap,
        effort: DISTANCE_NETWORK.effort * settings.effort,
        seed: settings.seed,
        initial: best.solved().then(|| Tree::clone(&best.best())),
        ..Settings::default()
    };
    let found = control
        .within(control.remaining().map(|left| DISTANCE_NETWORK.solve_share * left), || solve(small, &own))
        .tree?;
    let tree = Tree::spanning(problem, &network.paths(&problem.graph, &found)).pruned(problem, control);
    incumbent.offer(problem, search::trim(problem, tree, meter), meter);
    Some(DISTANCE_NETWORK.price_factor * price?).filter(|price| price.is_normal())
}

struct DistanceNetwork {
    problem: Problem,
    /// For each of its arcs, the graph's arc that leads from the one region into the other.
    links: Vec<ArcId>,
    /// The paths from each node's nearest wanted one, and those to it.
    outward: Paths,
    inward: Paths,
}

impl DistanceNetwork {
    fn new(problem: &Problem, control: &Control) -> Result<Self, Stopped> {
        let graph = &*problem.graph;
        let wanted = graph.nodes().filter(|&v| v != problem.root && problem.site(v).wanted());
        let nodes: Vec<Node> = [problem.root].into_iter().chain(wanted).collect();
        let (count, sources) = (graph.node_count(), |skipped: usize| nodes[skipped..].iter().map(|&v| (v, 0.0)));
        let extend = |distance, hop: &Hop| distance + hop.cost;
        let outward = paths::spread_in_time(count, sources(0), |v| graph.leaving(v), f64::INFINITY, extend, control)?;
        let inward = paths::spread_in_time(count, sources(1), |v| graph.entering(v), f64::INFINITY, extend, control)?;
        let from = regions(&nodes, &outward, |arc| graph.tail(arc));
        let to = regions(&nodes, &inward, |arc| graph.head(arc));
        let (mut arcs, mut links, mut numbers) = (Arcs::default(), Vec::new(), FxHashMap::default());
        for arc in graph.arc_ids() {
            let (tail, head) = (graph.tail(arc) as usize, graph.head(arc) as usize);
            if from[tail] == to[head] || from[tail] == NONE || to[head] == NONE || to[head] == 0 {
                continue;
            }
            let cost = outward.distance[tail] + graph.cost(arc) + inward.distance[head];
            let at = *numbers.entry((from[tail], to[head])).or_insert(links.len());
            if at == links.len() {
                arcs.tails.push(from[tail]);
                arcs.heads.push(to[head]);
                arcs.costs.push(cost);
                links.push(arc);
            } else if cost < arcs.costs[at] {
                (arcs.costs[at], links[at]) = (cost, arc);
            }
        }
        let problem = Problem {
            graph: Graph::trusted(nodes.len(), arcs).into(),
            root: 0,
            sites: nodes.iter().map(|&v| *problem.site(v)).collect(),
            goal: Goal::Earn { budget: DISTANCE_NETWORK.budget_factor * problem.budget(), max_load: f64::INFINITY },
            reward: problem.reward.clone(),
            resources: None,
            flows: None,
            given: problem.given.clone(),
            ..*problem
        };
        Ok(Self { problem, links, outward, inward })
    }

    /// The graph's arcs behind a tree of the distance network.
    fn paths(&self, graph: &Graph, tree: &Tree) -> Vec<ArcId> {
        let real = |arc: ArcId| (arc != NONE).then_some(arc);
        let before = |&arc: &ArcId| real(self.outward.parent[graph.tail(arc) as usize]);
        let after = |&arc: &ArcId| real(self.inward.parent[graph.head(arc) as usize]);
        let links = tree.arcs.iter().map(|&arc| self.links[arc as usize]);
        links
            .flat_map(|link| {
                std::iter::successors(Some(link), before).chain(std::iter::successors(after(&link), after))
            })
            .collect()
    }
}

/// For each node, the position among `sources` of the one at which its path ends, or [`NONE`].
fn regions(sources: &[Node], paths: &Paths, nearer_end: impl Fn(ArcId) -> Node) -> Vec<u32> {
    let mut regions = vec![NONE; paths.parent.len()];
    (0..).zip(sources).for_each(|(at, &v)| regions[v as usize] = at);
    for &v in paths.order.iter().filter(|&&v| paths.parent[v as usize] != NONE) {
        regions[v as usize] = regions[nearer_end(paths.parent[v as usize]) as usize];
    }
    regions
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::solver::{History, solve};
    use crate::tests::cases::{CASES, at_every_stop, optimum, random_problem, strategy};

    #[test]
    fn it_offers_only_valid_trees_and_no_bound_wherever_it_is_stopped() {
        let loss = |problem: &Problem, control: &Control| {
            let (incumbent, settings) = (Incumbent::empty(problem), Settings { effort: 1e-3, ..Settings::default() });
            let (unbounded, meter) = (incumbent.bound(), &mut Meter::new(control));
            let solver = |small: &Problem, own: &Settings| solve(small, own, &History::default(), control);
            let price = run((problem, strategy(problem).exact), &settings, &solver, &incumbent, meter);
            assert!(incumbent.bound() == unbounded && price.is_none_or(|price| price > 0.0));
            if incumbent.solved() { incumbent.loss() } else { f64::INFINITY }
        };
        let mut optimal = 0;
        for seed in 0..CASES {
            let problem = &random_problem(seed, &Control::unlimited(1));
            if pricing::applies(problem) && !(problem.tracked() || problem.limited()) {
                let (best, found) = (optimum(problem), loss(problem, &Control::unlimited(1)));
                assert!(found >= best - 1e-9, "seed {seed}");
                optimal += usize::from(found.is_finite() && found <= best + 1e-9);
                if seed % 8 == 0 {
                    at_every_stop(|control| assert!(loss(problem, control) >= best - 1e-9, "seed {seed}"));
                }
            }
        }
        assert!(optimal > 60, "only {optimal} optimal trees");
    }
}
