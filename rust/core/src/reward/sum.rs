//! A non-negative combination of rewards.

use std::sync::Arc;

use super::{Reward, Tally};
use crate::Error;
use crate::error::require;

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

    fn tally(&self) -> Box<dyn Tally + '_> {
        Box::new(Tallies(self.terms.iter().map(|(weight, term)| (*weight, term.tally())).collect()))
    }

    fn integral(&self) -> bool {
        self.terms.iter().all(|(weight, term)| weight.fract() == 0.0 && term.integral())
    }

    fn slow(&self) -> bool {
        self.terms.iter().any(|(_, term)| term.slow())
    }
}

struct Tallies<'a>(Vec<(f64, Box<dyn Tally + 'a>)>);

impl Tally for Tallies<'_> {
    fn gain(&mut self, item: u32) -> f64 {
        self.0.iter_mut().fold(0.0, |sum, (weight, tally)| sum + *weight * tally.gain(item))
    }

    fn insert(&mut self, item: u32) {
        self.0.iter_mut().for_each(|(_, tally)| tally.insert(item));
    }

    fn remove(&mut self, item: u32) {
        self.0.iter_mut().for_each(|(_, tally)| tally.remove(item));
    }

    fn value(&mut self) -> f64 {
        self.0.iter_mut().fold(0.0, |sum, (weight, tally)| sum + *weight * tally.value())
    }
}
