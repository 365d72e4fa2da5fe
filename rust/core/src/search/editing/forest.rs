//! The tree that the search edits. In the middle of a move it is a forest: the root's tree, and *orphans*.

use super::loading::Loading;
use crate::graph::{ArcId, NONE, Node};
use crate::problem::{Problem, Score};
use crate::resources::Usage;
use crate::reward::ItemSet;
use crate::tree::Tree;

/// In place of an arc: the node is outside the forest.
const ABSENT: ArcId = NONE;
/// In place of an arc: the node is the root, or the top of an orphan.
const TOP: ArcId = NONE - 1;

#[derive(Clone, Copy)]
struct Link {
    up: ArcId,
    parent: Node,
    first_child: Node,
    next: Node,
    previous: Node,
    /// The node's position among the members.
    slot: u32,
    label: f64,
}

/// A forest with its totals, and a journal that can undo the edits since the last commit.
///
/// An orphan keeps its old labels, and goes on counting in the totals, until it is reconnected or removed.
pub(in crate::search) struct Forest<'p> {
    pub problem: &'p Problem,
    links: Vec<Link>,
    members: Vec<Node>,
    pub earnings: ItemSet<'p>,
    pub cost: f64,
    pub load: f64,
    pub usage: Usage<'p>,
    loading: Loading,
    missing: usize,
    journal: Vec<(Node, ArcId, f64)>,
    committed: (f64, f64),
    /// Each node's arc at the last [`Self::save`].
    saved: Vec<ArcId>,
    unsaved: Vec<Node>,
    is_unsaved: Vec<bool>,
}

impl<'p> Forest<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        let nodes = problem.graph.node_count();
        let absent =
            Link { up: ABSENT, parent: NONE, first_child: NONE, next: NONE, previous: NONE, slot: 0, label: 0.0 };
        let mut links = vec![absent; nodes];
        links[problem.root as usize].up = TOP;
        Self {
            problem,
            links,
            members: vec![problem.root],
            earnings: problem.earnings(),
            cost: 0.0,
            load: 0.0,
            usage: problem.usage(&[]),
            loading: Loading::new(if problem.flows.is_some() { nodes } else { 0 }),
            missing: problem.terminals(),
            journal: Vec::new(),
            committed: (0.0, 0.0),
            saved: vec![ABSENT; nodes],
            unsaved: Vec::new(),
            is_unsaved: vec![false; nodes],
        }
    }

    /// Replaces the forest by a tree, and saves it.
    pub fn reset(&mut self, tree: &Tree) {
        for &arc in self.tree().arcs.iter().rev() {
            self.remove(self.problem.graph.head(arc));
        }
        // Starting the totals afresh sheds the rounding error of earlier edits.
        (self.cost, self.load, self.earnings) = (0.0, 0.0, self.problem.earnings());
        self.usage = self.problem.usage(&[]);
        tree.arcs.iter().for_each(|&arc| self.hang(arc));
        self.commit();
        self.save();
    }

    #[inline]
    fn link(&self, node: Node) -> &Link {
        &self.links[node as usize]
    }

    pub fn members(&self) -> &[Node] {
        &self.members
    }

    #[inline]
    pub fn contains(&self, node: Node) -> bool {
        self.link(node).up != ABSENT
    }

    #[inline]
    pub fn is_top(&self, node: Node) -> bool {
        self.link(node).up == TOP
    }

    #[inline]
    pub fn up(&self, node: Node) -> Option<ArcId> {
        Some(self.link(node).up).filter(|&arc| arc < TOP)
    }

    /// The cost of the arc into a node, or zero.
    #[inline]
    pub fn in_cost(&self, node: Node) -> f64 {
        self.up(node).map_or(0.0, |arc| self.problem.graph.cost(arc))
    }

    /// [`NONE`] above a top.
    #[inline]
    pub fn parent(&self, node: Node) -> Node {
        self.link(node).parent
    }

    #[inline]
    pub fn label(&self, node: Node) -> f64 {
        self.link(node).label
    }

    #[inline]
    pub fn children(&self, node: Node) -> impl Iterator<Item = Node> + '_ {
        let some = |node| (node != NONE).then_some(node);
        std::iter::successors(some(self.link(node).first_child), move |&child| some(self.link(child).next))
    }

    #[inline]
    pub fn is_leaf(&self, node: Node) -> bool {
        self.link(node).first_child == NONE
    }

    /// Whether the forest holds the node on time.
    #[inline]
    pub fn serves(&self, node: Node) -> bool {
        self.contains(node) && self.label(node) <= self.problem.site(node).due
    }

    /// Whether a member is there for its own sake.
    #[inline]
    pub fn matters(&self, node: Node) -> bool {
        let site = self.problem.site(node);
        site.required || (site.worth > 0.0 && self.label(node) <= site.due) || node == self.problem.root
    }

    /// The only child of a member that does nothing but lead to it.
    #[inline]
    pub fn relays_to(&self, node: Node) -> Option<Node> {
        let child = self.link(node).first_child;
        (child != NONE && self.link(child).next == NONE && !self.matters(node)).then_some(child)
    }

    /// Fills `nodes` with a subtree, parents first, or with about `most` nodes of it.
    pub fn subtree(&self, top: Node, most: usize, nodes: &mut Vec<Node>) {
        nodes.clear();
        nodes.push(top);
        let mut next = 0;
        while next < nodes.len() && nodes.len() <= most {
            nodes.extend(self.children(nodes[next]));
            next += 1;
        }
    }

    pub fn complete(&self) -> bool {
        self.missing == 0
    }

    /// How far the forest is over its resources and capacities.
    #[inline]
    pub fn excess(&self) -> f64 {
        self.usage.excess() + self.loading.overload()
    }

    /// The demand at and below a member. The problem must have flows.
    #[inline]
    pub fn flow(&self, node: Node) -> f64 {
        self.loading.flow[node as usize]
    }

    /// Adds a member's arc and its flow to the loading, with a sign of 1, or takes them out, with -1.
    fn carry(&mut self, node: Node, sign: f64) {
        let (Some(flows), Some(arc)) = (&self.problem.flows, self.up(node)) else { return };
        let (graph, change, mut above) = (&*self.problem.graph, sign * self.flow(node), self.parent(node));
        self.load += self.loading.count(flows, graph, (node, arc), sign);
        if change == 0.0 {
            return;
        }
        while let Some(arc) = self.up(above) {
            self.load += self.loading.count(flows, graph, (above, arc), -1.0);
            self.loading.flow[above as usize] += change;
            self.load += self.loading.count(flows, graph, (above, arc), 1.0);
            above = self.parent(above);
        }
        self.loading.flow[above as usize] += change;
    }

    pub fn score(&mut self) -> Score {
        let (reward, excess) = (self.earnings.value(), self.excess());
        Score { cost: self.cost, load: self.load, reward, missing: self.missing, excess }
    }

    /// Makes an arc's tail, which must be a member, the parent of its head.
    #[inline]
    pub fn hang(&mut self, arc: ArcId) {
        let graph = &self.problem.graph;
        let label = self.problem.track.extend(self.label(graph.tail(arc)), graph.length(arc));
        self.edit(graph.head(arc), arc, label);
    }

    /// Makes a member the top of an orphan.
    pub fn detach(&mut self, node: Node) {
        self.edit(node, TOP, self.label(node));
    }

    /// Removes a leaf.
    pub fn remove(&mut self, node: Node) {
        self.edit(node, ABSENT, 0.0);
    }

    /// Removes a node if it is a leaf that does not matter, and so on upward. Returns the first node that stays.
    pub fn prune(&mut self, mut node: Node) -> Node {
        while node != NONE && self.contains(node) && self.is_leaf(node) && !self.matters(node) {
            let parent = self.parent(node);
            self.remove(node);
            node = parent;
        }
        node
    }

    /// Removes the relays at the top of an orphan, and returns its new top, or [`NONE`] if nothing is left.
    pub fn strip(&mut self, mut top: Node) -> Node {
        while let Some(child) = self.relays_to(top) {
            self.detach(child);
            self.remove(top);
            top = child;
        }
        self.prune(top)
    }

    #[inline]
    fn edit(&mut self, node: Node, up: ArcId, label: f64) {
        let old = self.link(node);
        if (old.up, old.label) != (up, label) {
            self.journal.push((node, old.up, old.label));
            self.apply(node, up, label);
        }
    }

    fn apply(&mut self, node: Node, up: ArcId, label: f64) {
        let (old, site, served) = (*self.link(node), self.problem.site(node), self.serves(node));
        if old.up != up {
            self.carry(node, -1.0);
            self.unlink(node, &old);
            self.relink(node, up);
            if let Some(flow) = self.loading.flow.get_mut(node as usize).filter(|_| old.up == ABSENT) {
                *flow = site.demand;
            }
            self.carry(node, 1.0);
            if old.up == ABSENT {
                self.links[node as usize].slot = self.members.len() as u32;
                self.members.push(node);
            } else if up == ABSENT {
                let last = self.members[self.members.len() - 1];
                self.links[last as usize].slot = old.slot;
                self.members.swap_remove(old.slot as usize);
            }
        }
        self.links[node as usize].label = label;
        self.load += site.weight * (label - old.label);
        if site.wanted() && served != self.serves(node) {
            if site.required {
                self.missing = if served { self.missing + 1 } else { self.missing - 1 };
            }
            if site.worth > 0.0 && served {
                self.earnings.remove(site.item);
            } else if site.worth > 0.0 {
                self.earnings.insert(site.item);
            }
        }
    }

    #[inline]
    fn unlink(&mut self, node: Node, old: &Link) {
        if old.up >= TOP {
            return;
        }
        self.cost -= self.problem.graph.cost(old.up);
        self.usage.change(old.up, -1.0);
        self.links[node as usize].parent = NONE;
        match old.previous {
            NONE => self.links[old.parent as usize].first_child = old.next,
            previous => self.links[previous as usize].next = old.next,
        }
        if old.next != NONE {
            self.links[old.next as usize].previous = old.previous;
        }
    }

    #[inline]
    fn relink(&mut self, node: Node, up: ArcId) {
        self.links[node as usize].up = up;
        if up >= TOP {
            return;
        }
        self.cost += self.problem.graph.cost(up);
        self.usage.change(up, 1.0);
        let parent = self.problem.graph.tail(up);
        let next = std::mem::replace(&mut self.links[parent as usize].first_child, node);
        if next != NONE {
            self.links[next as usize].previous = node;
        }
        let link = &mut self.links[node as usize];
        (link.parent, link.next, link.previous) = (parent, next, NONE);
    }

    /// The earning nodes that the edits since the last commit have added, with 1, or taken away, with -1.
    pub fn exchanged(&self) -> Vec<(Node, f64)> {
        let mut before = self.journal.clone();
        before.sort_by_key(|edit| edit.0);
        before.dedup_by_key(|edit| edit.0);
        let change = |(node, up, label): (Node, ArcId, f64)| {
            let (site, serves) = (self.problem.site(node), self.serves(node));
            let on_time = up != ABSENT && label <= site.due;
            (site.worth > 0.0 && on_time != serves).then_some((node, if serves { 1.0 } else { -1.0 }))
        };
        before.into_iter().filter_map(change).collect()
    }

    /// How many edits await a commit or an undo.
    pub fn edits(&self) -> usize {
        self.journal.len()
    }

    pub fn commit(&mut self) {
        for (node, ..) in self.journal.drain(..) {
            if !std::mem::replace(&mut self.is_unsaved[node as usize], true) {
                self.unsaved.push(node);
            }
        }
        self.committed = (self.cost, self.load);
    }

    pub fn undo(&mut self) {
        while let Some((node, up, label)) = self.journal.pop() {
            self.apply(node, up, label);
        }
        (self.cost, self.load) = self.committed;
    }

    /// Remembers the committed tree, in time proportional to what changed since the last call.
    pub fn save(&mut self) {
        for node in self.unsaved.drain(..) {
            self.saved[node as usize] = self.links[node as usize].up;
            self.is_unsaved[node as usize] = false;
        }
    }

    pub fn saved_tree(&self) -> Tree {
        let mut listed = vec![false; self.saved.len()];
        let mut arcs = Vec::new();
        for &start in self.members.iter().chain(&self.unsaved) {
            let (first, mut node) = (arcs.len(), start as usize);
            while self.saved[node] < TOP && !std::mem::replace(&mut listed[node], true) {
                arcs.push(self.saved[node]);
                node = self.problem.graph.tail(self.saved[node]) as usize;
            }
            arcs[first..].reverse();
        }
        Tree { arcs }
    }

    /// The root's tree as it stands.
    pub fn tree(&self) -> Tree {
        let mut nodes = Vec::with_capacity(self.members.len());
        self.subtree(self.problem.root, usize::MAX, &mut nodes);
        Tree { arcs: nodes.iter().filter_map(|&node| self.up(node)).collect() }
    }
}
