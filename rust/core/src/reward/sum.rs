//! A non-negative combination of rewards.

use std::sync::Arc;

use super::curve::ConcaveRow;
use super::interface::{Evaluator, Reward};
use crate::error::{Error, require};

pub struct Sum {
    items: usize,
    terms: Vec<(f64, Arc<dyn Reward>)>,
}

impl Sum {
    pub fn new(items: usize, terms: Vec<(f64, Arc<dyn Reward>)>) -> Result<Self, Error> {
        require(terms.iter().all(|(_, term)| term.items() == items), "the terms of a sum differ in their items")?;
        Ok(Self { items, terms })
    }
}

impl Reward for Sum {
    fn items(&self) -> usize {
        self.items
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        Box::new(Evaluators(self.terms.iter().map(|(weight, term)| (*weight, term.evaluator())).collect()))
    }

    fn integral(&self) -> bool {
        self.terms.iter().all(|(weight, term)| weight.fract() == 0.0 && term.integral())
    }

    fn slow(&self) -> bool {
        self.terms.iter().any(|(_, term)| term.slow())
    }

    fn batched(&self) -> bool {
        self.slow() && self.terms.iter().all(|(_, term)| term.batched() || !term.slow())
    }

    fn gain_work(&self) -> usize {
        self.terms.iter().map(|(_, term)| term.gain_work()).max().unwrap_or(1)
    }

    fn bulk_limit(&self) -> usize {
        self.terms.iter().map(|(_, term)| term.bulk_limit()).min().unwrap_or(usize::MAX)
    }

    fn concave_rows(&self) -> Option<Vec<ConcaveRow>> {
        let mut rows = Vec::new();
        for (factor, term) in &self.terms {
            rows.extend(term.concave_rows()?.into_iter().map(|row| ConcaveRow { weight: factor * row.weight, ..row }));
        }
        Some(rows)
    }
}

struct Evaluators<'a>(Vec<(f64, Box<dyn Evaluator + 'a>)>);

impl Evaluator for Evaluators<'_> {
    fn gain(&mut self, item: u32) -> f64 {
        self.0.iter_mut().fold(0.0, |sum, (weight, evaluator)| sum + *weight * evaluator.gain(item))
    }

    fn gains(&mut self, items: &[u32]) -> Vec<f64> {
        let mut sums = vec![0.0; items.len()];
        for (weight, evaluator) in &mut self.0 {
            sums.iter_mut().zip(evaluator.gains(items)).for_each(|(sum, gain)| *sum += *weight * gain);
        }
        sums
    }

    fn insert(&mut self, item: u32) {
        self.0.iter_mut().for_each(|(_, evaluator)| evaluator.insert(item));
    }

    fn remove(&mut self, item: u32) {
        self.0.iter_mut().for_each(|(_, evaluator)| evaluator.remove(item));
    }

    fn value(&mut self) -> f64 {
        self.0.iter_mut().fold(0.0, |sum, (weight, evaluator)| sum + *weight * evaluator.value())
    }
}
