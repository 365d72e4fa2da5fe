//! A non-negative combination of rewards.

use std::sync::Arc;

use super::{Evaluator, Reward};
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
}

struct Evaluators<'a>(Vec<(f64, Box<dyn Evaluator + 'a>)>);

impl Evaluator for Evaluators<'_> {
    fn gain(&mut self, item: u32) -> f64 {
        self.0.iter_mut().fold(0.0, |sum, (weight, evaluator)| sum + *weight * evaluator.gain(item))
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
