//! One crossing's part of the relaxation: whether the tree holds it, and what its dead ends draw there.

use super::layout::{Layout, PRIZE_ROW};
use super::rows::{self, Descent, Entry, FREE, Rows, price};
use super::street::cheapest;
use crate::streets::Choice;

/// The places of a crossing's entries. From the last on, each falls by one if the tree holds it.
const DRAWN: usize = 0;
const EARNED: usize = 1;
const PATH: usize = 2;
const ALLOWED: usize = 3;

#[derive(Clone)]
pub(super) struct CrossingPart {
    entries: Vec<Entry>,
    needed: bool,
    pub cost: f64,
    /// The share of the solution that serves each earner.
    pub served: Vec<f32>,
}

impl CrossingPart {
    /// With nothing in it yet.
    pub fn new(layout: &Layout, number: u32) -> Self {
        let (skeleton, commodity) = (&layout.skeleton, layout.crossing_commodities[number as usize]);
        let own =
            [layout.commodity_row(number, commodity), PRIZE_ROW, layout.path_row(number, 0), layout.parent_row(number)];
        let uses = skeleton.around[number].iter().map(|&(street, side)| layout.use_row(street, side.into()));
        let crossing = &skeleton.crossings[number as usize];
        Self {
            entries: own
                .into_iter()
                .chain(uses.filter(|&row| row != FREE))
                .map(|row| Entry { row, amount: 0.0 })
                .collect(),
            needed: skeleton.needed[crossing.node as usize],
            cost: 0.0,
            served: vec![0.0; crossing.earners.len()],
        }
    }

    /// The least value, the choice that has it unless the crossing is left out, and the sum of the prices involved.
    pub fn best(&self, choices: &[Choice], prices: &[f64]) -> (f64, Option<Choice>, f64) {
        let own = |entry: &Entry| price(prices, entry.row);
        let (value, choice) = cheapest(choices, own(&self.entries[EARNED]), own(&self.entries[DRAWN]));
        let (path, allowed) = (own(&self.entries[PATH]), self.entries[ALLOWED..].iter().map(own).sum::<f64>());
        let value = value + path - allowed;
        if self.needed || value < 0.0 { (value, Some(choice), allowed) } else { (0.0, None, allowed) }
    }

    /// A Frank–Wolfe step toward a choice. The `first` goes all the way.
    pub fn step(&mut self, best: Option<Choice>, first: bool, rows: &mut Rows, targets: &mut Vec<f64>) {
        let (held, choice) = (f64::from(best.is_some()), best.unwrap_or_default());
        targets.clear();
        targets.extend([choice.load, -choice.prize, held]);
        targets.resize(self.entries.len(), -held);
        let cost = choice.cost;
        let mut descent = Descent { fall: self.cost - cost, curvature: 0.0 };
        descent.add(&self.entries, targets, rows);
        let step = if first { 1.0 } else { descent.step() };
        self.cost += step * (cost - self.cost);
        rows::advance(&mut self.entries, targets, step, rows);
        rows::serve(&mut self.served, choice.served, step);
    }
}
