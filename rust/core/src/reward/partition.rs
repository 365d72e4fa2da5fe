//! The rank of a partition matroid; with one block, of a uniform matroid.

use super::curve::{ConcaveRow, Curve};
use super::interface::{Evaluator, Reward};
use crate::error::{Error, require};
use crate::graph::NONE;

pub struct PartitionMatroid {
    blocks: Vec<u32>,
    capacities: Vec<u32>,
}

impl PartitionMatroid {
    /// An item whose block is [`NONE`] is a loop.
    pub fn new(blocks: Vec<u32>, capacities: Vec<u32>) -> Result<Self, Error> {
        require(blocks.iter().all(|&b| b == NONE || (b as usize) < capacities.len()), "a block has no capacity")?;
        Ok(Self { blocks, capacities })
    }
}

impl Reward for PartitionMatroid {
    fn items(&self) -> usize {
        self.blocks.len()
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        Box::new(Filled {
            blocks: &self.blocks,
            room: self.capacities.iter().map(|&c| i64::from(c)).collect(),
            rank: 0,
        })
    }

    fn concave_rows(&self) -> Option<Vec<ConcaveRow>> {
        let row =
            |&capacity| ConcaveRow { weight: 1.0, curve: Curve::Capped(f64::from(capacity)), entries: Vec::new() };
        let mut rows: Vec<ConcaveRow> = self.capacities.iter().map(row).collect();
        for (item, &block) in (0..).zip(&self.blocks).filter(|member| *member.1 != NONE) {
            rows[block as usize].entries.push((item, 1.0));
        }
        Some(rows)
    }

    fn integral(&self) -> bool {
        true
    }
}

struct Filled<'a> {
    blocks: &'a [u32],
    /// Capacity less members, for each block.
    room: Vec<i64>,
    rank: u32,
}

impl Evaluator for Filled<'_> {
    fn gain(&mut self, item: u32) -> f64 {
        f64::from(self.room.get(self.blocks[item as usize] as usize).is_some_and(|&room| room > 0))
    }

    fn insert(&mut self, item: u32) {
        if let Some(room) = self.room.get_mut(self.blocks[item as usize] as usize) {
            self.rank += u32::from(*room > 0);
            *room -= 1;
        }
    }

    fn remove(&mut self, item: u32) {
        if let Some(room) = self.room.get_mut(self.blocks[item as usize] as usize) {
            *room += 1;
            self.rank -= u32::from(*room > 0);
        }
    }

    fn value(&mut self) -> f64 {
        f64::from(self.rank)
    }
}
