//! A prize for each item.

use super::curve::{ConcaveRow, Curve};
use super::interface::{Evaluator, Reward};
use crate::tolerance::{CompensatedSum, all_whole};

pub struct Modular {
    prizes: Vec<f64>,
}

impl Modular {
    pub fn new(prizes: Vec<f64>) -> Self {
        Self { prizes }
    }
}

impl Reward for Modular {
    fn items(&self) -> usize {
        self.prizes.len()
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        Box::new(Collected { prizes: &self.prizes, value: CompensatedSum::default() })
    }

    fn integral(&self) -> bool {
        all_whole(self.prizes.iter().copied())
    }

    fn concave_rows(&self) -> Option<Vec<ConcaveRow>> {
        let row = |(item, &weight)| ConcaveRow { weight, curve: Curve::Capped(1.0), entries: vec![(item, 1.0)] };
        Some((0..).zip(&self.prizes).filter(|prize| *prize.1 > 0.0).map(row).collect())
    }

    fn additive(&self) -> bool {
        true
    }
}

struct Collected<'a> {
    prizes: &'a [f64],
    value: CompensatedSum,
}

impl Evaluator for Collected<'_> {
    fn gain(&mut self, item: u32) -> f64 {
        self.prizes[item as usize]
    }

    fn insert(&mut self, item: u32) {
        self.value.add(self.prizes[item as usize]);
    }

    fn remove(&mut self, item: u32) {
        self.value.add(-self.prizes[item as usize]);
    }

    fn value(&mut self) -> f64 {
        self.value.value()
    }
}
