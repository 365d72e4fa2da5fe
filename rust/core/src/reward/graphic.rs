//! The rank of a graphic matroid: each item is an edge of some other graph, and forests are independent.

use super::interface::{Evaluator, Reward};
use super::matroid::{Basis, Rank};

pub struct GraphicMatroid {
    endpoints: Vec<(u32, u32)>,
    vertices: u32,
}

impl GraphicMatroid {
    pub fn new(endpoints: Vec<(u32, u32)>) -> Self {
        let vertices = endpoints.iter().map(|&(u, v)| u.max(v).saturating_add(1)).max().unwrap_or(0);
        Self { endpoints, vertices }
    }
}

impl Reward for GraphicMatroid {
    fn items(&self) -> usize {
        self.endpoints.len()
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        let (leader, size) = ((0..self.vertices).collect(), vec![1; self.vertices as usize]);
        Box::new(Rank::new(Forest { endpoints: &self.endpoints, leader, size, joined: Vec::new() }))
    }

    fn integral(&self) -> bool {
        true
    }
}

/// Union by size without path compression, so that a union can be undone.
struct Forest<'a> {
    endpoints: &'a [(u32, u32)],
    leader: Vec<u32>,
    size: Vec<u32>,
    joined: Vec<usize>,
}

impl Forest<'_> {
    fn find(&self, mut vertex: u32) -> usize {
        while self.leader[vertex as usize] != vertex {
            vertex = self.leader[vertex as usize];
        }
        vertex as usize
    }
}

impl Basis for Forest<'_> {
    fn try_push(&mut self, item: u32) -> bool {
        let (u, v) = self.endpoints[item as usize];
        let (u, v) = (self.find(u), self.find(v));
        if u != v {
            let (small, large) = if self.size[u] < self.size[v] { (u, v) } else { (v, u) };
            self.leader[small] = large as u32;
            self.size[large] += self.size[small];
            self.joined.push(small);
        }
        u != v
    }

    fn pop(&mut self) {
        if let Some(small) = self.joined.pop() {
            self.size[self.leader[small] as usize] -= self.size[small];
            self.leader[small] = small as u32;
        }
    }
}
