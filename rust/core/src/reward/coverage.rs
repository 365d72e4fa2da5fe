//! The weight of the elements that a set of items covers.

use super::curve::{ConcaveRow, Curve};
use super::interface::{Evaluator, Reward};
use crate::error::{Error, require};
use crate::lists::Lists;
use crate::tolerance::{CompensatedSum, all_whole};

pub struct Coverage {
    sets: Lists<u32>,
    weights: Vec<f64>,
}

impl Coverage {
    /// `covers` lists (item, element) pairs.
    pub fn new(items: usize, mut covers: Vec<(u32, u32)>, weights: Vec<f64>) -> Result<Self, Error> {
        let known = covers.iter().all(|&(item, element)| (item as usize) < items && (element as usize) < weights.len());
        require(known, "a coverage set names no item or no element")?;
        covers.sort_unstable();
        covers.dedup();
        Ok(Self { sets: Lists::group(items, covers.iter().copied()), weights })
    }
}

impl Reward for Coverage {
    fn items(&self) -> usize {
        self.sets.len()
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        Box::new(Covered { reward: self, times: vec![0; self.weights.len()], value: CompensatedSum::default() })
    }

    fn concave_rows(&self) -> Option<Vec<ConcaveRow>> {
        let row = |&weight| ConcaveRow { weight, curve: Curve::Capped(1.0), entries: Vec::new() };
        let mut rows: Vec<ConcaveRow> = self.weights.iter().map(row).collect();
        for (item, elements) in (0..).zip(self.sets.iter()) {
            for &element in elements {
                rows[element as usize].entries.push((item, 1.0));
            }
        }
        Some(rows)
    }

    fn integral(&self) -> bool {
        all_whole(self.weights.iter().copied())
    }
}

struct Covered<'a> {
    reward: &'a Coverage,
    times: Vec<u32>,
    value: CompensatedSum,
}

impl Evaluator for Covered<'_> {
    fn gain(&mut self, item: u32) -> f64 {
        let open = self.reward.sets[item].iter().filter(|&&element| self.times[element as usize] == 0);
        open.fold(0.0, |sum, &element| sum + self.reward.weights[element as usize])
    }

    fn insert(&mut self, item: u32) {
        for &element in &self.reward.sets[item] {
            self.times[element as usize] += 1;
            if self.times[element as usize] == 1 {
                self.value.add(self.reward.weights[element as usize]);
            }
        }
    }

    fn remove(&mut self, item: u32) {
        for &element in &self.reward.sets[item] {
            self.times[element as usize] -= 1;
            if self.times[element as usize] == 0 {
                self.value.add(-self.reward.weights[element as usize]);
            }
        }
    }

    fn value(&mut self) -> f64 {
        self.value.value()
    }
}
