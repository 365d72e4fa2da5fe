//! The subset dynamic program for a Steiner tree with few terminals, in best-first order (Dreyfus and Wagner).
//! It takes O(3^k n + 2^k m log n) for k terminals at worst.
//!
//! A label is the cheapest tree from one node to one set of terminals. Labels grow backward along arcs and merge at
//! nodes. Two things keep them few. A dual solution bounds the cost of completing each. And no optimal tree holds a
//! label that costs more than some way to reach its terminals from the rest of the tree, which is the pruning of
//! Hougardy, Silvanus and Vygen's "Dijkstra meets Steiner".

use rustc_hash::FxHashMap;

use crate::bound::Certificate;
use crate::control::Control;
use crate::graph::{ArcId, NONE, Node};
use crate::heap::Heap;
use crate::meter::Meter;
use crate::paths;
use crate::problem::{Goal, Problem};
use crate::tolerance::MARGIN;
use crate::tree::Tree;

struct SubsetsParameters {
    /// The most terminals times nodes in the program's tables.
    most_cells: usize,
    /// The most labels. With the tables, they take about 500 MB.
    most_labels: usize,
    /// A sink with at most so many parents is measured from each of them.
    sink_parents: usize,
}

const SUBSETS: SubsetsParameters =
    SubsetsParameters { most_cells: 4_000_000, most_labels: 5_000_000, sink_parents: 16 };

/// A bit for each terminal, in the order of their nodes.
type Set = u128;

#[derive(Clone, Copy)]
struct Label {
    node: Node,
    subset: u32,
    cost: f64,
    /// The arc that leads to one label, or [`NONE`] if it merges two, or is a terminal alone.
    arc: ArcId,
    from: [u32; 2],
    settled: bool,
}

#[derive(Clone, Copy)]
struct Subset {
    members: Set,
    /// It costs at most this to reach the members from the root and from `anchors`, which are other terminals.
    ceiling: f64,
    anchors: Set,
}

pub(crate) enum SubsetProgress {
    /// No better tree's loss is under this.
    LowerBound(f64),
    Optimal(Tree),
    OutOfMemory,
}

pub(crate) struct SubsetProgram {
    count: usize,
    bound: f64,
    /// For each node and terminal: what that terminal's ball paid before it held the node.
    paid: Vec<f64>,
    /// For each node: its distance from the root in reduced costs.
    approach: Vec<f64>,
    /// For each node: the root and the terminals, by how far the node can be from a tree that has them.
    anchors: Vec<(f64, u8)>,
    labels: Vec<Label>,
    known: FxHashMap<(Node, u32), u32>,
    sets: Vec<Subset>,
    numbers: FxHashMap<Set, u32>,
    /// For each node: its settled labels, with their sets and what they cost beyond what those paid.
    settled: Vec<Vec<(Set, f64, u32)>>,
    heap: Heap<u32>,
    room: f64,
}

fn members(mut set: Set) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        first
    })
}

impl SubsetProgram {
    /// The number of terminals, if the program applies.
    pub fn terminals(problem: &Problem) -> Option<usize> {
        let count = problem.terminals();
        (Self::suits(problem)
            && problem.resources.is_none()
            && (1..Set::BITS as usize).contains(&count)
            && count * problem.graph.node_count() <= SUBSETS.most_cells)
            .then_some(count)
    }

    /// Whether it may solve what is left of a problem once it has shrunk, and its limits on resources no longer bind.
    pub fn suits(problem: &Problem) -> bool {
        problem.goal == Goal::Connect && !problem.tracked()
    }

    /// Whether there is memory for its tables.
    pub fn fits(problem: &Problem, control: &Control) -> bool {
        problem.terminals() * problem.graph.node_count() <= control.room(SUBSETS.most_cells)
    }

    /// `dual` must have kept its shares.
    pub fn new(problem: &Problem, dual: &Certificate, meter: &mut Meter) -> Self {
        let (graph, nodes) = (&*problem.graph, problem.graph.node_count());
        let terminals: Vec<Node> = graph.nodes().filter(|&v| problem.site(v).required).collect();
        let count = terminals.len();
        let (mut paid, mut anchors) = (vec![0.0; nodes * count], vec![(f64::INFINITY, 0); nodes * (count + 1)]);
        for (k, &terminal) in terminals.iter().chain([&problem.root]).enumerate() {
            // A tree that has a sink has one of its parents, and only from there can it go on.
            let parents = graph.entering(terminal).iter().map(|hop| hop.node);
            let sink = graph.leaving(terminal).is_empty() && parents.len() <= SUBSETS.sink_parents;
            let sources: Vec<Node> = if sink { parents.collect() } else { vec![terminal] };
            let mut farthest = vec![0.0; nodes];
            for source in sources {
                meter.spend(5 * graph.arc_count());
                let distances = if meter.expired() {
                    vec![f64::INFINITY; nodes]
                } else {
                    paths::cheapest(graph, source, f64::INFINITY).distance
                };
                farthest.iter_mut().zip(distances).for_each(|(far, distance)| *far = distance.max(*far));
            }
            for (v, far) in farthest.into_iter().enumerate() {
                anchors[v * (count + 1) + k] = (far, k as u8);
                if k < count {
                    paid[v * count + k] = dual.shares[k * nodes + terminal as usize] - dual.shares[k * nodes + v];
                }
            }
        }
        anchors.chunks_mut(count + 1).for_each(|row| row.sort_by(|a, b| a.0.total_cmp(&b.0)));
        let approach = paths::dijkstra(graph, problem.root, f64::INFINITY, |at, hop| at + dual.costs[hop.arc as usize]);
        let mut program = Self {
            count,
            bound: dual.bound - MARGIN * dual.bound.abs(),
            paid,
            approach: approach.distance,
            anchors,
            labels: Vec::new(),
            known: FxHashMap::default(),
            sets: Vec::new(),
            numbers: FxHashMap::default(),
            settled: vec![Vec::new(); nodes],
            heap: Heap::default(),
            room: f64::INFINITY,
        };
        for (k, &node) in terminals.iter().enumerate() {
            let subset = program.number(1 << k);
            program.propose(Label { node, subset, cost: 0.0, arc: NONE, from: [NONE; 2], settled: false }, 0.0);
        }
        program
    }

    fn number(&mut self, members: Set) -> u32 {
        *self.numbers.entry(members).or_insert_with(|| {
            self.sets.push(Subset { members, ceiling: f64::INFINITY, anchors: 0 });
            self.sets.len() as u32 - 1
        })
    }

    fn excess(&self, node: Node, set: Set, cost: f64) -> f64 {
        cost - members(set).map(|k| self.paid[node as usize * self.count + k]).sum::<f64>()
    }

    fn beaten(&self, label: &Label) -> bool {
        label.cost * (1.0 - MARGIN) > self.sets[label.subset as usize].ceiling
    }

    fn propose(&mut self, label: Label, excess: f64) {
        let subset = &mut self.sets[label.subset as usize];
        let row = &self.anchors[label.node as usize * (self.count + 1)..][..=self.count];
        if let Some(&(distance, anchor)) = row.iter().find(|anchor| subset.members >> anchor.1 & 1 == 0)
            && label.cost + distance < subset.ceiling
        {
            (subset.ceiling, subset.anchors) = (label.cost + distance, 1 << anchor);
        }
        let key = excess + self.approach[label.node as usize];
        if key >= self.room {
            return;
        }
        let index = *self.known.entry((label.node, label.subset)).or_insert(self.labels.len() as u32);
        match self.labels.get_mut(index as usize) {
            None => self.labels.push(label),
            Some(old) if !old.settled && label.cost < old.cost => *old = label,
            Some(_) => return,
        }
        self.heap.push(key, index);
    }

    /// Works until the meter reads `until`, on the trees whose loss is under `cutoff`.
    pub fn advance(&mut self, problem: &Problem, cutoff: f64, until: u64, meter: &mut Meter) -> SubsetProgress {
        self.room = cutoff - self.bound;
        while self.heap.least() < self.room && meter.work() < until && !meter.expired() {
            let Some((_, index)) = self.heap.pop() else { break };
            let label = self.labels[index as usize];
            meter.spend(10);
            if label.settled || self.beaten(&label) {
                continue;
            }
            self.labels[index as usize].settled = true;
            let set = self.sets[label.subset as usize].members;
            if label.node == problem.root && set.count_ones() as usize == self.count {
                return SubsetProgress::Optimal(self.tree(problem, index));
            }
            for hop in problem.graph.entering(label.node) {
                let longer =
                    Label { node: hop.node, cost: label.cost + hop.cost, arc: hop.arc, from: [index, NONE], ..label };
                if self.beaten(&longer) {
                    break;
                }
                meter.spend(6);
                self.propose(longer, self.excess(hop.node, set, longer.cost));
            }
            self.merge(index, meter);
            if self.labels.len() + self.sets.len() > meter.control.room(SUBSETS.most_labels) {
                return SubsetProgress::OutOfMemory;
            }
        }
        SubsetProgress::LowerBound(if self.heap.least() < self.room { self.bound + self.heap.least() } else { cutoff })
    }

    fn merge(&mut self, index: u32, meter: &mut Meter) {
        let label = self.labels[index as usize];
        let own = self.sets[label.subset as usize];
        let excess = self.excess(label.node, own.members, label.cost);
        let spare = self.room - self.approach[label.node as usize] - excess + MARGIN * self.bound.abs();
        let mut others = std::mem::take(&mut self.settled[label.node as usize]);
        // Labels settle in order of excess, so the first that is too dear ends the scan.
        for &(set, more, other) in others.iter().take_while(|other| other.1 < spare) {
            meter.spend(usize::from(other % 8 == 0));
            if set & own.members != 0 {
                continue;
            }
            meter.spend(12);
            let partner = self.labels[other as usize];
            if self.beaten(&partner) {
                continue;
            }
            let (theirs, union) = (self.sets[partner.subset as usize], own.members | set);
            let subset = self.number(union);
            let merged = &mut self.sets[subset as usize];
            // Two ways to reach the halves make one for the union, unless each hangs from the other.
            if (own.anchors & set == 0 || theirs.anchors & own.members == 0)
                && own.ceiling + theirs.ceiling < merged.ceiling
            {
                (merged.ceiling, merged.anchors) =
                    (own.ceiling + theirs.ceiling, (own.anchors | theirs.anchors) & !union);
            }
            let merged = Label {
                subset,
                cost: label.cost + partner.cost,
                arc: NONE,
                from: [index, other],
                settled: false,
                ..label
            };
            if !self.beaten(&merged) {
                self.propose(merged, excess + more);
            }
        }
        others.push((own.members, excess, index));
        self.settled[label.node as usize] = others;
    }

    fn tree(&self, problem: &Problem, last: u32) -> Tree {
        let (mut open, mut arcs) = (vec![last], Vec::new());
        while let Some(index) = open.pop() {
            if let Some(label) = self.labels.get(index as usize) {
                arcs.extend((label.arc != NONE).then_some(label.arc));
                open.extend(label.from);
            }
        }
        Tree::spanning(problem, &arcs)
    }
}
