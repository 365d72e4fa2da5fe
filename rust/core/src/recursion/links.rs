//! The paper's metric, one row at a time: every Pareto-best path out of a node.

use rustc_hash::FxHashMap;

use super::pruning::Pruning;
use crate::control::Stopped;
use crate::graph::{ArcId, NONE, Node};
use crate::heap::Heap;
use crate::problem::{Problem, Track};

/// A path, which the recursion treats as one arc.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub to: Node,
    pub cost: f64,
    pub length: f64,
    /// The worth of `to`.
    pub worth: f64,
    /// The weights of the path's nodes after the first, and their load if the path starts with label 0.
    weight: f64,
    load: f64,
    /// The link's reduced cost, where a dual solution prunes.
    pub reduced: f64,
    /// The next link to the same node.
    pub twin: u32,
    /// The next link to a node of greater worth.
    pub richer: u32,
    trail: u32,
}

impl Link {
    /// The load that the path adds when it starts with `label`. Relay nodes count, as they do in the final tree.
    #[inline]
    pub fn load(&self, label: f64) -> f64 {
        self.load + self.weight * label
    }

    fn as_good_as(&self, other: &Self) -> bool {
        self.cost <= other.cost && self.length <= other.length && self.weight <= other.weight && self.load <= other.load
    }
}

#[derive(Default)]
pub(super) struct Row {
    /// Cheapest first.
    pub links: Vec<Link>,
    /// The nodes that the links reach, each with its cheapest link's cost, in that order.
    pub ends: Vec<(Node, f64)>,
    /// The cheapest link to each node: in a table if the row reaches much of the graph, and else in a map.
    table: Vec<u32>,
    first: FxHashMap<Node, u32>,
    /// Each settled path as its last arc and the path before that.
    trails: Vec<(ArcId, u32)>,
    /// Where a dual solution prunes, the least reduced cost of a path to each node.
    reduced: Vec<f64>,
    /// Whether a Pareto-best path was dropped.
    pub capped: bool,
}

/// What limits the paths of a row.
pub(super) struct RowLimits<'a> {
    /// The nodes at which a link may end.
    pub ends: &'a [bool],
    pub radius: f64,
    /// No path with a larger label leads to a reward.
    pub latest: f64,
    pub max_paths: usize,
    pub pruning: Option<&'a Pruning>,
}

impl Row {
    /// Label-setting search, which is Dijkstra's where paths track nothing.
    pub fn build(
        problem: &Problem,
        from: Node,
        reach: &RowLimits,
        proceed: impl Fn() -> Result<(), Stopped>,
    ) -> Result<Self, Stopped> {
        let start = Link {
            to: from,
            cost: 0.0,
            length: 0.0,
            worth: 0.0,
            weight: 0.0,
            load: 0.0,
            reduced: 0.0,
            twin: NONE,
            richer: NONE,
            trail: NONE,
        };
        let mut row = Self::default();
        // Paths to one node are chained through `twin`, newest first.
        let mut settled: Vec<Link> = Vec::new();
        let mut newest: FxHashMap<Node, u32> = FxHashMap::default();
        let rivals = |settled: &[Link], mut at: u32, path: &Link| {
            let mut count = 0;
            while let Some(rival) = settled.get(at as usize) {
                if rival.as_good_as(path) {
                    return None;
                }
                (at, count) = (rival.twin, count + 1);
            }
            Some(count)
        };
        let mut heap = Heap::default();
        heap.push(0.0, (start, NONE));
        while let Some((_, (mut path, arc))) = heap.pop() {
            path.twin = newest.get(&path.to).copied().unwrap_or(NONE);
            let Some(count) = rivals(&settled, path.twin, &path) else { continue };
            if count >= reach.max_paths && problem.track == Track::Length {
                row.capped = true;
                continue;
            }
            if settled.len().is_multiple_of(1024) {
                proceed()?;
            }
            row.trails.push((arc, path.trail));
            path.trail = settled.len() as u32;
            newest.insert(path.to, path.trail);
            settled.push(path);
            for hop in problem.graph.leaving(path.to).iter().take_while(|hop| path.cost + hop.cost <= reach.radius) {
                let site = problem.site(hop.node);
                let length = problem.track.extend(path.length, problem.graph.length(hop.arc));
                let (weight, load) = (path.weight + site.weight, path.load + site.weight * length);
                let next =
                    Link { to: hop.node, cost: path.cost + hop.cost, length, worth: site.worth, weight, load, ..path };
                let viable = length <= reach.latest && load <= problem.max_load();
                if viable && rivals(&settled, newest.get(&hop.node).copied().unwrap_or(NONE), &next).is_some() {
                    heap.push(next.cost, (next, hop.arc));
                }
            }
        }
        row.reduced = reach.pruning.map_or(Vec::new(), |pruning| pruning.distances(from));
        // A link that is itself too dear stays if other links can reach its end, as it bounds their cost.
        let reached = |node: Node| row.reduced.get(node as usize).is_none_or(|distance| distance.is_finite());
        row.links
            .extend(settled.iter().filter(|path| path.to != from && reach.ends[path.to as usize] && reached(path.to)));
        if let Some(costs) = reach.pruning.map(|pruning| pruning.links(from)) {
            for link in &mut row.links {
                link.reduced = costs[link.to as usize];
            }
        }
        row.index(problem.graph.node_count());
        Ok(row)
    }

    fn index(&mut self, nodes: usize) {
        let mut richer: Vec<u32> = Vec::new();
        for i in (0..self.links.len()).rev() {
            while richer.last().is_some_and(|&j| self.links[j as usize].worth <= self.links[i].worth) {
                richer.pop();
            }
            self.links[i].richer = richer.last().copied().unwrap_or(NONE);
            self.links[i].twin = self.first.insert(self.links[i].to, i as u32).unwrap_or(NONE);
            richer.push(i as u32);
        }
        let firsts = self.links.iter().zip(0..).filter(|(link, i)| self.first[&link.to] == *i);
        self.ends = firsts.map(|(link, _)| (link.to, link.cost)).collect();
        if nodes <= 8 * self.ends.len() {
            self.table = vec![NONE; nodes];
            for (node, link) in std::mem::take(&mut self.first) {
                self.table[node as usize] = link;
            }
        }
    }

    /// The cheapest link to a node, or [`NONE`]; the others follow through `twin`.
    #[inline]
    pub fn first_to(&self, node: Node) -> u32 {
        self.table.get(node as usize).or_else(|| self.first.get(&node)).copied().unwrap_or(NONE)
    }

    #[inline]
    pub fn cost_to(&self, node: Node) -> f64 {
        self.links.get(self.first_to(node) as usize).map_or(f64::INFINITY, |link| link.cost)
    }

    /// No links that reach all these nodes have a smaller reduced cost.
    #[inline]
    pub fn least_reduced(&self, nodes: &[Node]) -> f64 {
        nodes.iter().filter_map(|&node| self.reduced.get(node as usize).copied()).fold(0.0, f64::max)
    }

    /// The input's arcs on a link, last first.
    pub fn arcs(&self, link: u32) -> impl Iterator<Item = ArcId> + '_ {
        let last = self.trails[self.links[link as usize].trail as usize];
        std::iter::successors(Some(last), |&(_, before)| self.trails.get(before as usize).copied())
            .map(|(arc, _)| arc)
            .take_while(|&arc| arc != NONE)
    }

    pub fn heap_bytes(&self) -> usize {
        self.links.capacity() * size_of::<Link>()
            + self.ends.len() * 48
            + (self.trails.capacity() + self.reduced.len()) * 8
    }
}
