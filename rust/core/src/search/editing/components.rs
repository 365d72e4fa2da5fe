//! Which component of the forest holds a node, during one move: the root's tree, or an orphan.

use super::forest::Forest;
use crate::graph::Node;

pub(in crate::search) type Component = u32;

/// The root's tree.
pub(in crate::search) const MAIN: Component = 0;

/// Answers by walking up the forest, and remembers every node on the way until the move ends.
pub(in crate::search) struct Components {
    /// For each node, the move in which it was seen and its component then.
    seen: Vec<(u32, Component)>,
    current: u32,
    joined: Vec<Component>,
    /// Steps walked, for the meter.
    pub steps: usize,
}

impl Components {
    pub fn new(nodes: usize) -> Self {
        Self { seen: vec![(0, MAIN); nodes], current: 0, joined: Vec::new(), steps: 0 }
    }

    pub fn begin(&mut self, root: Node) {
        if self.current == u32::MAX {
            *self = Self::new(self.seen.len());
        }
        self.current += 1;
        self.joined.clear();
        self.add(root);
    }

    /// A new component, for the top of an orphan.
    pub fn add(&mut self, top: Node) -> Component {
        let component = self.joined.len() as Component;
        self.joined.push(component);
        self.place(top, component);
        component
    }

    #[inline]
    pub fn place(&mut self, node: Node, component: Component) {
        self.seen[node as usize] = (self.current, component);
    }

    pub fn join(&mut self, component: Component, host: Component) {
        self.joined[component as usize] = host;
    }

    #[inline]
    pub fn of(&mut self, forest: &Forest, member: Node) -> Component {
        if self.joined.len() == 1 {
            return MAIN;
        }
        let mut known = member;
        while self.seen[known as usize].0 != self.current {
            known = forest.parent(known);
        }
        let mut component = self.seen[known as usize].1;
        while self.joined[component as usize] != component {
            component = self.joined[component as usize];
        }
        let mut node = member;
        while node != known {
            self.place(node, component);
            node = forest.parent(node);
            self.steps += 1;
        }
        component
    }
}
