//! The cheapest q-arb (Uchoa, Fukasawa, Lysgaard, Pessoa, Poggi de Aragão and Andrade), by dynamic programming.
//!
//! A q-arb is a tree that carries the total demand within the capacities, but may hold a node any number of times. Each
//! arc's cost is exact for its load. With loads up to Q units, it takes O(m Q + n Q²).

use crate::graph::{ArcId, NONE, Node};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::tolerance::{MARGIN, RELATIVE, common_divisor};

struct QArbParameters {
    /// Q-arbs are used only if a full branch has at most so many nodes of mean demand.
    most_nodes_in_a_branch: f64,
    /// Q-arbs are used only if finding one takes at most this much work.
    most_work: f64,
}

const Q_ARB: QArbParameters = QArbParameters { most_nodes_in_a_branch: 32.0, most_work: 2e6 };

/// The tables have a row for each node, and in it an entry for each load from 0 to `most`.
pub(super) struct QArbs<'p> {
    problem: &'p Problem,
    most: usize,
    /// Each node's demand, and each arc's capacity, in units.
    demands: Vec<usize>,
    capacities: Vec<u16>,
    /// What a unit of length adds to the tree's load at each load.
    rates: Vec<f64>,
    /// The cheapest subtree with the node at its top.
    subtrees: Vec<f64>,
    /// The cheapest branch from the node, which is an arc and a subtree, and that arc.
    branches: Vec<(f64, ArcId)>,
    /// The cheapest set of branches from the node, and the load of one of them.
    bunches: Vec<(f64, usize)>,
    /// The same for the root, up to the total demand.
    whole: Vec<(f64, usize)>,
    prices: Vec<f64>,
}

impl<'p> QArbs<'p> {
    /// `None` unless the demands are positive multiples of a unit, few of which fill an arc, and nothing is built yet.
    pub fn new(problem: &'p Problem) -> Option<Self> {
        let (graph, flows) = (&*problem.graph, problem.flows.as_ref().filter(|_| !problem.partly_built())?);
        let others = || graph.nodes().filter(|&v| v != problem.root).map(|v| problem.site(v));
        let least = others().map(|site| site.demand).reduce(f64::min).filter(|&least| least > 0.0)?;
        let unit = Some(common_divisor(others().map(|site| site.demand))).filter(|&unit| unit > 0.0).unwrap_or(least);
        let per_unit = others().map(|site| site.weight / site.demand).fold(f64::INFINITY, f64::min);
        let total = others().map(|site| site.demand).sum::<f64>() / unit;
        let units = |capacity: f64| (capacity / unit * (1.0 + RELATIVE)).min(total.round()).floor();
        let most = flows.capacities.iter().copied().map(units).fold(0.0, f64::max);
        let work = most * (graph.arc_count() as f64 + graph.node_count() as f64 * most / 2.0 + total);
        let few = most * graph.node_count() as f64 <= Q_ARB.most_nodes_in_a_branch * total;
        if !few || work > Q_ARB.most_work || others().any(|site| (site.demand / unit).fract() != 0.0) {
            return None;
        }
        let (most, entries) = (most as usize, (most as usize + 1) * graph.node_count());
        // A sum of demands may round to either side of a capacity, so the lower price is taken.
        let rate = |flow: f64| per_unit * flow + flows.surcharge(flow).min(flows.surcharge(flow * (1.0 - MARGIN)));
        Some(Self {
            problem,
            most,
            demands: problem.sites.iter().map(|site| (site.demand / unit) as usize).collect(),
            capacities: flows.capacities.iter().map(|&capacity| units(capacity) as u16).collect(),
            rates: (0..=most).map(|load| rate(load as f64 * unit)).collect(),
            subtrees: vec![f64::INFINITY; entries],
            branches: vec![(f64::INFINITY, NONE); entries],
            bunches: vec![(0.0, 0); entries],
            whole: vec![(0.0, 0); total.round() as usize + 1],
            prices: Vec::new(),
        })
    }

    #[inline]
    fn at(&self, node: Node, load: usize) -> usize {
        node as usize * (self.most + 1) + load
    }

    /// The least cost when each node also costs its price each time but the first, and the arcs of that q-arb.
    ///
    /// The cost gives up what rounding can have added.
    pub fn solve(&mut self, costs: &[f64], prices: &[f64], meter: &mut Meter) -> (f64, Vec<ArcId>) {
        let (graph, root) = (&*self.problem.graph, self.problem.root);
        meter.spend(self.most * (costs.len() + prices.len() * self.most / 2) / 3);
        prices.clone_into(&mut self.prices);
        let leaving: Vec<(u32, u16, f64, f64, ArcId)> = graph
            .nodes()
            .flat_map(|u| graph.leaving(u))
            .map(|hop| {
                (hop.node, self.capacities[hop.arc as usize], costs[hop.arc as usize], graph.length(hop.arc), hop.arc)
            })
            .collect();
        let mut subtrees = vec![f64::INFINITY; prices.len()];
        for load in 1..=self.most {
            for v in graph.nodes().filter(|&v| v != root) {
                let below = load.checked_sub(self.demands[v as usize]);
                subtrees[v as usize] =
                    below.map_or(f64::INFINITY, |below| self.bunches[self.at(v, below)].0 + prices[v as usize]);
                let at = self.at(v, load);
                self.subtrees[at] = subtrees[v as usize];
            }
            let (rate, mut rest) = (self.rates[load], &leaving[..]);
            for u in graph.nodes() {
                let (own, row) = (rest.split_off(..graph.leaving(u).len()).unwrap_or_default(), self.at(u, 0));
                if load + self.demands[u as usize] > self.most {
                    continue;
                }
                let mut best = (f64::INFINITY, NONE);
                for &(head, capacity, cost, length, arc) in own {
                    let value = cost + length * rate + subtrees[head as usize];
                    if value < best.0 && usize::from(capacity) >= load {
                        best = (value, arc);
                    }
                }
                self.branches[row + load] = best;
                self.bunches[row + load] = best_split(&self.branches[row..=row + load], &self.bunches[row..row + load]);
            }
        }
        let row = self.at(root, 0);
        for total in 1..self.whole.len() {
            self.whole[total] = best_split(&self.branches[row..=row + self.most], &self.whole[..total]);
        }
        let value = self.whole[self.whole.len() - 1].0;
        if value == f64::INFINITY {
            return (value, Vec::new());
        }
        let arcs = self.arcs();
        let size = prices.iter().map(|price| 2.0 * price.abs()).sum::<f64>() + value.abs();
        (value - prices.iter().sum::<f64>() - MARGIN * size, arcs)
    }

    fn arcs(&self) -> Vec<ArcId> {
        let (mut open, mut arcs) = (vec![(self.problem.root, self.whole.len() - 1)], Vec::new());
        while let Some((node, load)) = open.pop() {
            if load > 0 {
                let part =
                    if node == self.problem.root { self.whole[load].1 } else { self.bunches[self.at(node, load)].1 };
                let arc = self.branches[self.at(node, part)].1;
                let head = self.problem.graph.head(arc);
                arcs.push(arc);
                open.extend([(node, load - part), (head, part - self.demands[head as usize])]);
            }
        }
        arcs
    }

    /// After [`Self::solve`], what the cheapest q-arb with each arc costs more than the cheapest of all.
    pub fn extra_costs(&self, costs: &[f64], meter: &mut Meter) -> Vec<f64> {
        let (graph, root, total) = (&*self.problem.graph, self.problem.root, self.whole.len() - 1);
        meter.spend(self.most * (costs.len() + self.prices.len() * self.most / 2));
        // For each node and load: the cheapest rest of a q-arb in which the node's subtree has that load.
        let (mut outside, mut least) = (vec![f64::INFINITY; self.subtrees.len()], vec![f64::INFINITY; costs.len()]);
        for load in (1..=self.most).rev() {
            for u in graph.nodes() {
                let own = load + self.demands[u as usize];
                let around = |all: usize| outside[self.at(u, all)] + self.bunches[self.at(u, all - own)].0;
                let rest = if u == root {
                    self.whole[total - load].0
                } else {
                    (own..=self.most).map(around).fold(f64::INFINITY, f64::min) + self.prices[u as usize]
                };
                for hop in graph.leaving(u).iter().filter(|hop| usize::from(self.capacities[hop.arc as usize]) >= load)
                {
                    let (arc, at) = (hop.arc as usize, self.at(hop.node, load));
                    let above = rest + costs[arc] + graph.length(hop.arc) * self.rates[load];
                    outside[at] = outside[at].min(above);
                    least[arc] = least[arc].min(above + self.subtrees[at]);
                }
            }
        }
        least.into_iter().map(|least| (least - self.whole[total].0) * (1.0 - MARGIN)).collect()
    }
}

/// The cheapest way to carry one unit more than `rests` reaches, as a branch and a rest, and that branch's load.
#[inline]
fn best_split(branches: &[(f64, ArcId)], rests: &[(f64, usize)]) -> (f64, usize) {
    let mut best = (f64::INFINITY, 0);
    for (at, (branch, rest)) in branches[1..].iter().zip(rests.iter().rev()).enumerate() {
        if branch.0 + rest.0 < best.0 {
            best = (branch.0 + rest.0, at + 1);
        }
    }
    best
}
