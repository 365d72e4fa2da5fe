//! The root's subtrees as sets of nodes, which a move takes nodes out of and puts them back into.
//!
//! Meanwhile each node keeps a parent, but no arc. That is enough to estimate what an insertion costs.

use arrayvec::ArrayVec;
use fastrand::Rng;

use crate::graph::{ArcId, NONE, Node};
use crate::problem::Problem;

pub(super) const MOST_NODES: usize = 48;

struct BranchesParameters {
    /// A move takes out about so many nodes.
    mean_removed: usize,
    /// It takes at most so many out of one branch.
    longest_removal: usize,
    /// A node is put beside one of so many of its nearest, if one of their branches has room.
    near_nodes: usize,
    /// One place in so many is overlooked.
    blink_odds: u8,
}

const BRANCHES: BranchesParameters =
    BranchesParameters { mean_removed: 10, longest_removal: 10, near_nodes: 16, blink_odds: 50 };

#[derive(Clone, Default)]
pub(super) struct Branch {
    /// The first hangs from the root.
    pub nodes: ArrayVec<Node, MOST_NODES>,
    /// The arc into each node, parents first, and their cost with their load. A move leaves these as they were.
    pub arcs: ArrayVec<ArcId, MOST_NODES>,
    pub cost: f64,
    pub demand: f64,
}

pub(super) struct Branches<'p> {
    problem: &'p Problem,
    /// The price of the cheapest path between each two nodes, by head and then by tail.
    distances: Vec<f32>,
    /// For each node, all others but the root, nearest first.
    near: Vec<Vec<Node>>,
    capacity: f64,
    pub all: Vec<Branch>,
    /// The branches that this move has changed, as they were before it.
    pub changed: Vec<(usize, Branch)>,
    owners: Vec<u32>,
    parents: Vec<Node>,
    removed: Vec<Node>,
}

/// What an arc costs with the demand of its head alone.
#[inline]
pub(super) fn price(problem: &Problem, arc: ArcId) -> f64 {
    let (graph, site) = (&*problem.graph, problem.site(problem.graph.head(arc)));
    let surcharge = problem.flows.as_ref().map_or(0.0, |flows| flows.toll(graph, arc, site.demand).0);
    graph.cost(arc) + surcharge + graph.length(arc) * site.weight
}

/// The most that a branch can carry.
pub(super) fn capacity(problem: &Problem) -> f64 {
    problem.graph.leaving(problem.root).iter().map(|hop| problem.capacity(hop.arc)).fold(0.0, f64::max)
}

impl<'p> Branches<'p> {
    /// It takes the cube of the nodes, for Floyd and Warshall's shortest paths.
    pub fn new(problem: &'p Problem) -> Self {
        let (graph, count) = (&*problem.graph, problem.sites.len());
        let mut distances = vec![f32::MAX.sqrt(); count * count];
        for arc in graph.arc_ids() {
            let known = &mut distances[graph.head(arc) as usize * count + graph.tail(arc) as usize];
            *known = known.min(price(problem, arc) as f32);
        }
        for via in (0..count).filter(|&via| via != problem.root as usize) {
            let before = distances[via * count..][..count].to_vec();
            for row in distances.chunks_mut(count) {
                let last = row[via];
                row.iter_mut().zip(&before).for_each(|(known, first)| *known = known.min(first + last));
            }
        }
        let nearest = |v: Node| {
            let mut others: Vec<Node> = graph.nodes().filter(|&u| u != v && u != problem.root).collect();
            let row = &distances[v as usize * count..];
            others.sort_by(|&a, &b| row[a as usize].total_cmp(&row[b as usize]));
            others
        };
        Self {
            near: graph.nodes().map(nearest).collect(),
            capacity: capacity(problem),
            all: Vec::new(),
            changed: Vec::new(),
            owners: vec![NONE; count],
            parents: vec![NONE; count],
            removed: Vec::new(),
            distances,
            problem,
        }
    }

    #[inline]
    fn distance(&self, tail: Node, head: Node) -> f32 {
        self.distances[head as usize * self.owners.len() + tail as usize]
    }

    /// Takes the branches of a tree. The nodes that it lacks, or that a branch has no room for, count as taken out.
    pub fn reset(&mut self, arcs: &[ArcId]) {
        let (problem, graph) = (self.problem, &*self.problem.graph);
        self.all.clear();
        self.changed.clear();
        self.owners.fill(NONE);
        for &arc in arcs {
            let opens = graph.tail(arc) == problem.root;
            self.all.extend(opens.then(Branch::default));
            let owner = if opens { self.all.len() as u32 - 1 } else { self.owners[graph.tail(arc) as usize] };
            if let Some(branch) = self.all.get_mut(owner as usize).filter(|branch| !branch.nodes.is_full()) {
                branch.nodes.push(graph.head(arc));
                branch.arcs.push(arc);
                branch.demand += problem.site(graph.head(arc)).demand;
                self.owners[graph.head(arc) as usize] = owner;
            }
        }
        (0..self.all.len()).for_each(|at| self.follow_arcs(at));
        self.removed = graph.nodes().filter(|&v| v != problem.root && self.owners[v as usize] == NONE).collect();
    }

    pub fn is_whole(&self) -> bool {
        self.removed.is_empty()
    }

    /// Gives a branch's nodes the parents that its arcs say.
    pub fn follow_arcs(&mut self, at: usize) {
        for (&node, &arc) in self.all[at].nodes.iter().zip(&self.all[at].arcs) {
            (self.owners[node as usize], self.parents[node as usize]) = (at as u32, self.problem.graph.tail(arc));
        }
    }

    /// Notes that a branch is about to change.
    pub fn touch(&mut self, at: usize) {
        if self.changed.iter().all(|entry| entry.0 != at) {
            self.changed.push((at, self.all[at].clone()));
        }
    }

    pub fn undo(&mut self) {
        while let Some((at, branch)) = self.changed.pop() {
            self.all[at] = branch;
            self.follow_arcs(at);
        }
    }

    /// Takes adjacent nodes out of a few branches around a random node.
    pub fn ruin(&mut self, rng: &mut Rng) {
        let (count, root) = (self.owners.len(), self.problem.root);
        let seed = (root as usize + rng.usize(1..count)) % count;
        let longest = BRANCHES.longest_removal.min(count / self.used().max(1));
        let wanted = 1 + (rng.f64() * ((4 * BRANCHES.mean_removed) as f64 / (1 + longest) as f64 - 1.0)) as usize;
        for rank in 0..count - 1 {
            let centre = rank.checked_sub(1).map_or(seed as Node, |rank| self.near[seed][rank]);
            let at = self.owners[centre as usize] as usize;
            if at == NONE as usize || self.changed.iter().any(|entry| entry.0 == at) {
                continue;
            }
            self.touch(at);
            let mut nodes = self.all[at].nodes.clone();
            let key = |&v: &Node| if v == centre { 0 } else { self.distance(v, centre).to_bits() };
            nodes.sort_unstable_by_key(key);
            nodes[..rng.usize(1..=longest.min(nodes.len()))].iter().for_each(|&v| self.take_out(v));
            if self.changed.len() == wanted {
                break;
            }
        }
    }

    /// The node's first child takes its place, and becomes the parent of the others.
    fn take_out(&mut self, node: Node) {
        let branch = &mut self.all[std::mem::replace(&mut self.owners[node as usize], NONE) as usize];
        branch.nodes.retain(|v| *v != node);
        branch.demand -= self.problem.site(node).demand;
        let mut heir = None;
        for &v in &branch.nodes {
            if self.parents[v as usize] == node {
                self.parents[v as usize] = heir.unwrap_or(self.parents[node as usize]);
                heir.get_or_insert(v);
            }
        }
        let top = branch.nodes.iter().position(|&v| self.parents[v as usize] == self.problem.root);
        if let Some(top) = top {
            branch.nodes.swap(0, top);
        }
        self.removed.push(node);
    }

    /// The number of branches that have a node.
    pub fn used(&self) -> usize {
        self.all.iter().filter(|branch| !branch.nodes.is_empty()).count()
    }

    /// Puts each node back where that costs least. It starts a branch beyond `most` only if no other has room.
    pub fn recreate(&mut self, most: usize, rng: &mut Rng) {
        let (problem, mut removed, mut used) = (self.problem, std::mem::take(&mut self.removed), self.used());
        let from_root = |&v: &Node| self.distance(problem.root, v).to_bits();
        rng.shuffle(&mut removed);
        match rng.u8(..11) {
            0..4 => {}
            4..7 => removed.sort_by(|&a, &b| problem.site(b).demand.total_cmp(&problem.site(a).demand)),
            7..10 => removed.sort_unstable_by_key(|v| !from_root(v)),
            _ => removed.sort_unstable_by_key(from_root),
        }
        for &node in &removed {
            let alone = self.distance(problem.root, node);
            let found = self.best_place(node, if used < most { alone } else { f32::INFINITY }, used >= most, rng);
            let at =
                if let Some((_, other)) = found { self.owners[other as usize] as usize } else { self.empty_branch() };
            self.touch(at);
            used += usize::from(found.is_none());
            let (parents, branch) = (&mut self.parents, &mut self.all[at]);
            branch.nodes.push(node);
            branch.demand += problem.site(node).demand;
            self.owners[node as usize] = at as u32;
            parents[node as usize] = match found {
                None => problem.root,
                Some((Place::Below, other)) => other,
                Some((Place::Above, other)) => std::mem::replace(&mut parents[other as usize], node),
                Some((Place::Top, mut other)) => {
                    let mut above = node;
                    while other != problem.root {
                        (above, other) = (other, std::mem::replace(&mut parents[other as usize], above));
                    }
                    problem.root
                }
            };
            let last = branch.nodes.len() - 1;
            branch.nodes.swap(0, if parents[node as usize] == problem.root { last } else { 0 });
        }
        removed.clear();
        self.removed = removed;
    }

    /// The cheapest place for a node under some price. If it `must` have one, it looks further than usual.
    #[inline]
    fn best_place(&self, node: Node, mut least: f32, must: bool, rng: &mut Rng) -> Option<(Place, Node)> {
        let (fullest, root, mut best) = (self.capacity - self.problem.site(node).demand, self.problem.root, None);
        for (rank, &other) in self.near[node as usize].iter().enumerate() {
            if rank >= BRANCHES.near_nodes && (best.is_some() || !must) {
                break;
            }
            let Some(branch) = self.all.get(self.owners[other as usize] as usize) else { continue };
            if branch.demand > fullest || branch.nodes.is_full() || rng.u8(..BRANCHES.blink_odds) == 0 {
                continue;
            }
            let (link, parent) = (self.distance(other, node), self.parents[other as usize]);
            let above = self.distance(parent, node) - self.distance(parent, other);
            let top = self.distance(root, node) - self.distance(root, branch.nodes[0]);
            for (place, more) in [(Place::Below, 0.0), (Place::Above, above), (Place::Top, top)] {
                if link + more < least {
                    (least, best) = (link + more, Some((place, other)));
                }
            }
        }
        best
    }

    fn empty_branch(&mut self) -> usize {
        self.all.iter().position(|branch| branch.nodes.is_empty()).unwrap_or_else(|| {
            self.all.push(Branch::default());
            self.all.len() - 1
        })
    }
}

/// How a node joins another's branch.
#[derive(Clone, Copy)]
enum Place {
    /// As its child.
    Below,
    /// Between it and its parent.
    Above,
    /// As the branch's new first node, and its parent.
    Top,
}
