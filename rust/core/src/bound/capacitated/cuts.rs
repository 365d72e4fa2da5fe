//! Rounded capacity cuts: a set of nodes needs as many arcs into it as its demand needs full cables.
//!
//! Each node has one parent, so a cut is stated as a limit on the arcs *within* its set, which keeps every cost positive.

use std::sync::Arc;

use fastrand::Rng;
use fixedbitset::FixedBitSet;

use super::row::Row;
use crate::graph::{ArcId, Node};
use crate::lists::Lists;
use crate::meter::Meter;
use crate::problem::Problem;
use crate::tolerance::RELATIVE;

struct CutsParameters {
    /// How many sets of nodes each search for cuts grows.
    grown_sets: usize,
    /// There are at most so many cuts for each node.
    per_node: usize,
    /// The mean tree must break a new cut by so many arcs. A cut without a price goes once it has as much slack.
    least_violation: f64,
}

const CUTS: CutsParameters = CutsParameters { grown_sets: 40, per_node: 8, least_violation: 0.02 };

#[derive(Clone)]
struct Cut {
    nodes: Arc<[Node]>,
    members: FixedBitSet,
    most_arcs: f64,
    /// The row counts arcs times this, so that large sets do not drown the small ones.
    scale: f64,
    row: Row,
}

#[derive(Clone)]
pub(super) struct Cuts {
    cuts: Vec<Cut>,
    /// The most that any arc carries.
    capacity: f64,
}

impl Cut {
    fn new(nodes: Arc<[Node]>, count: usize, most_arcs: f64, row: Row) -> Self {
        let mut members = FixedBitSet::with_capacity(count);
        nodes.iter().for_each(|&v| members.insert(v as usize));
        Self { scale: (nodes.len() as f64).sqrt().recip(), nodes, members, most_arcs, row }
    }
}

impl Cuts {
    /// Starts with the cut of all nodes but the root.
    pub fn new(problem: &Problem) -> Self {
        let capacity = problem.graph.arc_ids().map(|arc| problem.capacity(arc)).fold(0.0, f64::max);
        let mut cuts = Self { cuts: Vec::new(), capacity };
        let others: Arc<[Node]> = problem.graph.nodes().filter(|&v| v != problem.root).collect();
        if !others.is_empty() {
            let most = cuts.most_arcs(others.len(), problem.sites.iter().map(|site| site.demand).sum());
            cuts.cuts.push(Cut::new(others, problem.sites.len(), most, Row::default()));
        }
        cuts
    }

    fn most_arcs(&self, nodes: usize, demand: f64) -> f64 {
        nodes as f64 - (demand / self.capacity * (1.0 - RELATIVE)).ceil().clamp(1.0, nodes as f64 + 1.0).max(1.0)
    }

    pub fn renumbered(&self, number: &[Node]) -> Self {
        let cut = |old: &Cut| {
            Cut::new(old.nodes.iter().map(|&v| number[v as usize]).collect(), number.len(), old.most_arcs, old.row)
        };
        Self { cuts: self.cuts.iter().map(cut).collect(), ..*self }
    }

    pub fn rows(&mut self) -> impl Iterator<Item = &mut Row> {
        self.cuts.iter_mut().map(|cut| &mut cut.row)
    }

    /// Fills a square matrix with what the trial prices add to an arc between each two nodes. Returns their limits' price.
    pub fn charge(&self, between: &mut [f64], meter: &mut Meter) -> f64 {
        between.fill(0.0);
        let mut limits = 0.0;
        for cut in self.cuts.iter().filter(|cut| cut.row.trial > 0.0) {
            let (price, count) = (cut.row.trial * cut.scale, cut.members.len());
            limits += price * cut.most_arcs;
            for &v in &*cut.nodes {
                let row = &mut between[v as usize * count..][..count];
                cut.nodes.iter().for_each(|&u| row[u as usize] += price);
            }
            meter.spend(cut.nodes.len().pow(2) / 8);
        }
        limits
    }

    pub fn measure(&mut self, problem: &Problem, arcs: &[ArcId]) {
        let ends = arcs.iter().map(|&arc| (problem.graph.head(arc), problem.graph.tail(arc)));
        let parents = Lists::group(problem.sites.len(), ends);
        for cut in &mut self.cuts {
            let within = cut.nodes.iter().flat_map(|&v| &parents[v]).filter(|&&u| cut.members.contains(u as usize));
            cut.row.excess = cut.scale * (within.count() as f64 - cut.most_arcs);
        }
    }

    /// Drops the cuts that neither have a price nor are broken, and adds some that the mean tree breaks.
    ///
    /// A set grows from a random node, each time by the one most tied to it, and the most broken stage is kept.
    pub fn separate(&mut self, problem: &Problem, usage: &[f32], rng: &mut Rng, meter: &mut Meter) {
        let (graph, count) = (&*problem.graph, problem.sites.len());
        let mut first = true;
        self.cuts
            .retain(|cut| std::mem::take(&mut first) || cut.row.price > 0.0 || cut.row.mean > -CUTS.least_violation);
        let used = graph.arc_ids().filter(|&arc| usage[arc as usize] > 1e-3 && graph.tail(arc) != problem.root);
        let ties: Vec<(Node, (Node, f64))> = used
            .map(|arc| (graph.tail(arc), graph.head(arc), f64::from(usage[arc as usize])))
            .flat_map(|(u, v, share)| [(u, (v, share)), (v, (u, share))])
            .collect();
        let ties = Lists::group(count, ties.into_iter());
        for _ in 0..count.min(CUTS.grown_sets) {
            let start = rng.u32(..count as u32);
            if start == problem.root || self.cuts.len() > CUTS.per_node * count {
                continue;
            }
            let (nodes, most_arcs, broken) = self.grow(problem, &ties, start, rng, meter);
            let mut cut = Cut::new(nodes.into(), count, most_arcs, Row::default());
            if broken > CUTS.least_violation && self.cuts.iter().all(|old| old.members != cut.members) {
                cut.row.mean = cut.scale * broken;
                self.cuts.push(cut);
            }
        }
    }

    /// A set, the most arcs within it, and how many more the mean tree has.
    fn grow(
        &self,
        problem: &Problem,
        ties: &Lists<(Node, f64)>,
        start: Node,
        rng: &mut Rng,
        meter: &mut Meter,
    ) -> (Vec<Node>, f64, f64) {
        let count = problem.sites.len();
        let (mut tie, mut border, mut nodes) = (vec![0.0; count], vec![start], Vec::new());
        let (size, demand_weight) =
            ((count as f64).powf(0.2 + 0.8 * rng.f64()) as usize + 1, rng.f64() / self.capacity);
        let (mut within, mut demand, mut best) = (0.0, 0.0, (0, 0.0, f64::NEG_INFINITY));
        while nodes.len() < size {
            let pull = |&at: &usize| tie[border[at] as usize] + demand_weight * problem.site(border[at]).demand;
            let Some(at) = (0..border.len()).max_by(|a, b| pull(a).total_cmp(&pull(b))) else { break };
            let v = border.swap_remove(at);
            nodes.push(v);
            (within, demand) = (within + tie[v as usize], demand + problem.site(v).demand);
            tie[v as usize] = f64::NEG_INFINITY;
            for &(u, share) in &ties[v] {
                border.extend((tie[u as usize] == 0.0).then_some(u));
                tie[u as usize] += share;
            }
            meter.spend(border.len() / 2 + ties[v].len());
            let most = self.most_arcs(nodes.len(), demand);
            if within - most > best.2 {
                best = (nodes.len(), most, within - most);
            }
        }
        nodes.truncate(best.0);
        (nodes, best.1, best.2)
    }
}
