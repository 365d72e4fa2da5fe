//! The dynamic program over a tree decomposition, as a reduction test.
//!
//! Nodes are eliminated one by one, so that *regions* with narrow borders form and merge. A region keeps its cheapest
//! forest for each pattern on its border, unless another forest can replace that one. Where the tables grow too large,
//! elimination stops, and the edges that no forest kept are removed. If it does not stop, what is left is an optimal
//! tree. The idea is that of Polzin and Vahdati Daneshmand's "Practical partitioning-based methods for the Steiner
//! problem".

use rustc_hash::FxHashMap;

use super::border::BorderDistances;
use super::edges::{EdgeGraph, EdgeId};
use super::pattern::{BorderTable, Mask, Pattern, WIDTH};
use super::terminals::SpecialDistances;
use crate::control::Stopped;
use crate::graph::{NONE, Node};
use crate::heap::Heap;
use crate::meter::Meter;

struct RegionsParameters {
    /// A node with more edges than this stays on every border.
    hub_degree: usize,
    /// In the order of elimination, how much the logarithm of a node's tables counts beside its border's size.
    table_weight: f64,
    /// So many of a region's cheapest forests may try to replace the others.
    dominators: usize,
    /// The most unions of forests that are remembered, at 8 bytes each.
    joins: usize,
}

const REGIONS: RegionsParameters =
    RegionsParameters { hub_degree: 64, table_weight: 0.3, dominators: 64, joins: 20_000_000 };

#[derive(Clone, Copy)]
struct Forest {
    pattern: Pattern,
    cost: f64,
    /// [`NONE`], an edge, or past the edges a position in `joins`.
    edges: u32,
}

#[derive(Default)]
struct Region {
    border: Vec<Node>,
    /// The region's best forests. They are gone once it is part of a larger region.
    forests: Vec<Forest>,
}

struct Program<'a> {
    graph: &'a EdgeGraph,
    distances: BorderDistances,
    max_pairs: usize,
    regions: Vec<Region>,
    /// The regions on whose border each node is or was.
    touching: Vec<Vec<u32>>,
    eliminated: Vec<bool>,
    joins: Vec<[u32; 2]>,
    cheapest: FxHashMap<Pattern, (f64, [u32; 2])>,
}

/// Removes the edges that no region's forests use, and contracts those that all forests of a region use.
///
/// `max_pairs` is the most pairs of forests that one join may try. Returns the share of the nodes that regions took in.
pub(crate) fn solve_regions(
    graph: &mut EdgeGraph,
    terminals: SpecialDistances,
    max_pairs: usize,
    meter: &mut Meter,
) -> Result<f64, Stopped> {
    let nodes = graph.nodes().len();
    let mut program = Program {
        graph,
        distances: BorderDistances::new(graph, terminals),
        max_pairs,
        regions: Vec::new(),
        touching: vec![Vec::new(); nodes],
        eliminated: vec![false; nodes],
        joins: Vec::new(),
        cheapest: FxHashMap::default(),
    };
    program.run(meter)?;
    let (needless, needed) = program.verdicts();
    let present = graph.nodes().filter(|&v| !graph.around(v).is_empty()).count();
    let share = program.eliminated.iter().filter(|&&gone| gone).count() as f64 / present.max(1) as f64;
    for edge in needless {
        graph.remove(edge);
    }
    for edge in needed {
        graph.contract(edge, meter);
    }
    graph.settle(meter).map(|()| share)
}

impl Program<'_> {
    /// Eliminates the node with the smallest scope, again and again.
    fn run(&mut self, meter: &mut Meter) -> Result<(), Stopped> {
        let (mut queue, mut ranks) = (Heap::default(), vec![f64::INFINITY; self.eliminated.len()]);
        let mut changed: Vec<Node> = self.graph.nodes().filter(|&v| !self.graph.around(v).is_empty()).collect();
        loop {
            for v in changed.drain(..) {
                meter.pass(20)?;
                ranks[v as usize] = self.scope(v).map_or(f64::INFINITY, |scope| {
                    let sizes =
                        self.touching[v as usize].iter().map(|&at| self.regions[at as usize].forests.len() as f64);
                    scope.len() as f64 + REGIONS.table_weight * sizes.product::<f64>().ln()
                });
                queue.push(ranks[v as usize], v);
            }
            let Some((rank, v)) =
                queue.pop().filter(|next| next.0.is_finite() && self.joins.len() < meter.control.room(REGIONS.joins))
            else {
                return Ok(());
            };
            if rank != ranks[v as usize] {
                continue;
            }
            ranks[v as usize] = f64::INFINITY;
            let remembered = self.joins.len();
            let Some(region) = self.eliminate(v, meter)? else {
                self.joins.truncate(remembered);
                meter.pass(1)?;
                continue;
            };
            self.eliminated[v as usize] = true;
            self.distances.forget(v);
            for at in std::mem::take(&mut self.touching[v as usize]) {
                self.regions[at as usize] = Region::default();
            }
            region.border.iter().for_each(|&u| self.touching[u as usize].push(self.regions.len() as u32));
            changed.extend(&region.border);
            self.regions.push(region);
        }
    }

    /// The border of the region that a node's elimination makes, and last the node. `None` if it cannot go.
    fn scope(&mut self, node: Node) -> Option<Vec<Node>> {
        if node == self.graph.root() || self.graph.around(node).len() > REGIONS.hub_degree {
            return None;
        }
        self.touching[node as usize].retain(|&at| !self.regions[at as usize].forests.is_empty());
        let borders =
            self.touching[node as usize].iter().flat_map(|&at| self.regions[at as usize].border.iter().copied());
        let neighbours = self.graph.around(node).iter().map(|hop| hop.node);
        let mut scope: Vec<Node> =
            borders.chain(neighbours).filter(|&v| v != node && !self.eliminated[v as usize]).collect();
        scope.sort_unstable();
        scope.dedup();
        scope.push(node);
        (scope.len() <= WIDTH).then_some(scope)
    }

    /// `None` if that is too much work, or if no forest is feasible.
    fn eliminate(&mut self, node: Node, meter: &mut Meter) -> Result<Option<Region>, Stopped> {
        let Some(mut scope) = self.scope(node) else { return Ok(None) };
        let bit = |v: &Node| -> Mask { scope.iter().position(|u| u == v).map_or(0, |at| 1 << at) };
        let empty = Forest { pattern: Pattern::default(), cost: 0.0, edges: NONE };
        let mut tables: Vec<Vec<Forest>> = Vec::new();
        for &at in &self.touching[node as usize] {
            let Region { border, forests } = &self.regions[at as usize];
            let bits: Vec<Mask> = border.iter().map(bit).collect();
            meter.spend(4 * forests.len());
            tables.push(
                forests.iter().map(|forest| Forest { pattern: forest.pattern.moved(&bits), ..*forest }).collect(),
            );
        }
        tables.sort_by_key(|table| std::cmp::Reverse(table.len()));
        if tables.iter().take(2).map(Vec::len).product::<usize>() > self.max_pairs {
            return Ok(None);
        }
        for hop in self.graph.around(node).iter().filter(|hop| !self.eliminated[hop.node as usize]) {
            let pattern = Pattern::linking(bit(&node) | bit(&hop.node));
            tables.push(vec![empty, Forest { pattern, cost: hop.cost, edges: hop.arc }]);
        }
        let mut mend = [[0.0; WIDTH]; WIDTH];
        for (i, j) in (0..scope.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
            mend[i][j] = self.distances.cost(self.graph, scope[i], scope[j], meter);
            mend[j][i] = mend[i][j];
        }
        let terminals = Pattern::apart(scope.iter().filter(|&&v| self.graph.is_terminal(v)).map(bit).sum());
        let Some(last) = tables.pop() else { return Ok(None) };
        let mut forests = vec![Forest { pattern: terminals, ..empty }];
        for table in &tables {
            let Some(joined) = self.join(&forests, table, Some, &mend, meter)? else { return Ok(None) };
            forests = joined;
        }
        let (own, mut bits) = (bit(&node), scope.iter().map(bit).collect::<Vec<_>>());
        bits[scope.len() - 1] = 0;
        let forget = |pattern: Pattern| pattern.can_forget(own).then(|| pattern.moved(&bits));
        let forests = self.join(&forests, &last, forget, &mend, meter)?;
        scope.pop();
        Ok(forests.filter(|forests| !forests.is_empty()).map(|forests| Region { border: scope, forests }))
    }

    /// The unions of two tables' forests that no other can replace, cheapest first. `None` if there are too many.
    fn join(
        &mut self,
        left: &[Forest],
        right: &[Forest],
        then: impl Fn(Pattern) -> Option<Pattern>,
        mend: &BorderTable,
        meter: &mut Meter,
    ) -> Result<Option<Vec<Forest>>, Stopped> {
        if left.len() * right.len() > self.max_pairs {
            return Ok(None);
        }
        self.cheapest.clear();
        self.cheapest.shrink_to(4 * left.len() * right.len());
        for a in left {
            meter.pass(6 * right.len())?;
            for b in right {
                if let Some(pattern) = a.pattern.joined(&b.pattern).and_then(&then) {
                    let union = (a.cost + b.cost, [a.edges, b.edges]);
                    let best = self.cheapest.entry(pattern).or_insert(union);
                    *best = if union.0 < best.0 { union } else { *best };
                }
            }
        }
        let mut unions: Vec<_> = self.cheapest.drain().collect();
        unions.sort_unstable_by(|a, b| a.1.0.total_cmp(&b.1.0).then(a.0.held.cmp(&b.0.held)));
        let (mut kept, mut dominators): (Vec<Forest>, Vec<Forest>) = (Vec::new(), Vec::new());
        for (pattern, (cost, halves)) in unions {
            let replaces = |other: &Forest| other.pattern.can_replace(&pattern, cost - other.cost, mend);
            let rival = dominators.iter().position(replaces);
            meter.pass(10 + 6 * rival.unwrap_or(dominators.len()))?;
            if let Some(at) = rival {
                dominators.swap(at, at / 2);
                continue;
            }
            let edges = if halves.contains(&NONE) {
                halves[0].min(halves[1])
            } else {
                self.joins.push(halves);
                (self.graph.edges_ever() + self.joins.len() - 1) as u32
            };
            kept.push(Forest { pattern, cost, edges });
            dominators.extend(kept.last().filter(|_| dominators.len() < REGIONS.dominators));
        }
        Ok(Some(kept))
    }

    /// The edges of regions that no forest uses, and those that all of their region's do.
    fn verdicts(&self) -> (Vec<EdgeId>, Vec<EdgeId>) {
        // For each edge and join: the forests that use it, and all forests of its region, as bits.
        let first = self.graph.edges_ever();
        let mut users = vec![(0_u64, 0_u64); first + self.joins.len()];
        for Region { forests, .. } in &self.regions {
            let (all, last) = if forests.len() < 64 { ((1 << forests.len()) - 1, 63) } else { (u64::MAX, 0) };
            for (at, forest) in forests.iter().enumerate().filter(|(_, forest)| forest.edges != NONE) {
                let (some, _) = users[forest.edges as usize];
                users[forest.edges as usize] = (some | 1 << at.min(last), all);
            }
        }
        for (at, halves) in self.joins.iter().enumerate().rev() {
            let (some, all) = users[first + at];
            for &half in halves {
                users[half as usize] = (users[half as usize].0 | some, users[half as usize].1 | all);
            }
        }
        let inside =
            self.graph.edges().filter(|(u, hop)| self.eliminated[*u as usize] || self.eliminated[hop.node as usize]);
        let decided = inside
            .map(|(_, hop)| hop.arc)
            .filter(|&edge| [0, users[edge as usize].1].contains(&users[edge as usize].0));
        decided.partition(|&edge| users[edge as usize].0 == 0)
    }
}
