//! Which tree of the forest holds a node, during one move.

use super::forest::Forest;
use crate::Node;

pub(super) type Piece = u32;

/// The root's tree.
pub(super) const MAIN: Piece = 0;

/// Answers by walking up the forest, and remembers every node on the way until the move ends.
pub(super) struct Pieces {
    /// For each node, the move in which it was seen and its piece then.
    seen: Vec<(u32, Piece)>,
    current: u32,
    joined: Vec<Piece>,
    /// Steps walked, for the meter.
    pub steps: usize,
}

impl Pieces {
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

    /// A new piece, for the top of an orphan.
    pub fn add(&mut self, top: Node) -> Piece {
        let piece = self.joined.len() as Piece;
        self.joined.push(piece);
        self.place(top, piece);
        piece
    }

    #[inline]
    pub fn place(&mut self, node: Node, piece: Piece) {
        self.seen[node as usize] = (self.current, piece);
    }

    pub fn join(&mut self, piece: Piece, host: Piece) {
        self.joined[piece as usize] = host;
    }

    #[inline]
    pub fn of(&mut self, forest: &Forest, member: Node) -> Piece {
        if self.joined.len() == 1 {
            return MAIN;
        }
        let mut known = member;
        while self.seen[known as usize].0 != self.current {
            known = forest.parent(known);
        }
        let mut piece = self.seen[known as usize].1;
        while self.joined[piece as usize] != piece {
            piece = self.joined[piece as usize];
        }
        let mut node = member;
        while node != known {
            self.place(node, piece);
            node = forest.parent(node);
            self.steps += 1;
        }
        piece
    }
}
