//! Sums of concave functions of linear ones, of which probabilistic coverage is one. A gain costs the item's entries.

use super::curve::{ConcaveRow, Curve};
use super::interface::{Evaluator, Reward};
use crate::error::{Error, require};
use crate::lists::Lists;
use crate::tolerance::{CompensatedSum, all_whole, noise};

/// The load of an entry of probability 1. No sum of uncertain entries gets there before its product underflows.
const CERTAIN: f64 = 1e4;
/// Past this load, the chance of a miss would underflow. It is held there, so that an uncertain row is never full.
const LAST_LOAD: f64 = 650.0;
/// The chance of a miss is kept as a running product while each entry's load, and the row's, are under these.
const MILD_ENTRY_LOAD: f64 = 5.0;
const MILD_ROW_LOAD: f64 = 500.0;

#[derive(Clone, Copy, Default)]
struct Entry {
    row: u32,
    load: f64,
    /// The curve's value at this entry alone.
    alone: f64,
}

pub struct Concave {
    /// Each row's weight and curve.
    rows: Vec<(f64, Curve)>,
    columns: Lists<Entry>,
}

impl Concave {
    /// `entries` lists (row, item, feature), each pair at most once. `rows` has each row's weight and curve.
    pub fn new(items: usize, rows: Vec<(f64, Curve)>, entries: &[(u32, u32, f64)]) -> Result<Self, Error> {
        let sound =
            |&(row, item, x): &(u32, u32, f64)| (row as usize) < rows.len() && (item as usize) < items && x >= 0.0;
        require(entries.iter().all(sound), "a feature is negative, or names no row or no item")?;
        let counts = entries.iter().filter(|entry| entry.2 > 0.0 && rows[entry.0 as usize].0 > 0.0);
        let entry =
            |&(row, item, load): &(u32, u32, f64)| (item, Entry { row, load, alone: rows[row as usize].1.value(load) });
        let columns = Lists::group(items, counts.map(entry));
        Ok(Self { rows, columns })
    }

    /// The weight of each row times the chance that some item detects it. `entries` lists (row, item, probability).
    pub fn probabilistic(items: usize, weights: &[f64], entries: &[(u32, u32, f64)]) -> Result<Self, Error> {
        require(entries.iter().all(|entry| (0.0..=1.0).contains(&entry.2)), "a probability is not from 0 to 1")?;
        let loads: Vec<_> =
            entries.iter().map(|&(row, item, p)| (row, item, (-(-p).ln_1p()).min(2.0 * CERTAIN))).collect();
        Self::new(items, weights.iter().map(|&weight| (weight, Curve::Detection)).collect(), &loads)
    }
}

impl Reward for Concave {
    fn items(&self) -> usize {
        self.columns.len()
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        let rows = vec![RowState { missed: 1.0, ..RowState::default() }; self.rows.len()];
        Box::new(Loads { reward: self, rows, value: CompensatedSum::default() })
    }

    fn integral(&self) -> bool {
        let whole = |&(weight, curve): &(f64, Curve)| matches!(curve, Curve::Capped(cap) if all_whole([weight, cap]));
        self.rows.iter().all(whole) && all_whole(self.columns.items().iter().map(|entry| entry.load))
    }

    fn gain_work(&self) -> usize {
        4 + 2 * self.columns.items().len() / self.items().max(1)
    }

    fn concave_rows(&self) -> Option<Vec<ConcaveRow>> {
        let mut rows: Vec<_> =
            self.rows.iter().map(|&(weight, curve)| ConcaveRow { weight, curve, entries: Vec::new() }).collect();
        for (item, entries) in (0..).zip(self.columns.iter()) {
            for entry in entries {
                rows[entry.row as usize].entries.push((item, entry.load));
            }
        }
        Some(rows)
    }
}

#[derive(Clone, Copy, Default)]
struct RowState {
    load: CompensatedSum,
    value: f64,
    /// For a detection, the chance of none.
    missed: f64,
    members: u32,
}

struct Loads<'a> {
    reward: &'a Concave,
    rows: Vec<RowState>,
    value: CompensatedSum,
}

impl Loads<'_> {
    fn change(&mut self, item: u32, sign: i32) {
        let mut change = CompensatedSum::default();
        for entry in &self.reward.columns[item] {
            let (row, (weight, curve)) = (&mut self.rows[entry.row as usize], self.reward.rows[entry.row as usize]);
            row.members = row.members.wrapping_add_signed(sign);
            row.load.add(f64::from(sign) * entry.load);
            if row.members == 0 {
                row.load = CompensatedSum::default();
            }
            let load = row.load.value().max(0.0);
            change.add(-weight * row.value);
            match curve {
                // Within these loads a product is as exact as the exponential, and much quicker.
                Curve::Detection if row.members > 0 && entry.load < MILD_ENTRY_LOAD && load < MILD_ROW_LOAD => {
                    let missed =
                        if sign > 0 { row.missed * (1.0 - entry.alone) } else { row.missed / (1.0 - entry.alone) };
                    row.value += f64::from(sign) * missed.max(row.missed) * entry.alone;
                    row.missed = missed;
                }
                Curve::Detection if row.members == 0 => (row.value, row.missed) = (0.0, 1.0),
                Curve::Detection => {
                    row.value = curve.value(load);
                    row.missed = if load >= CERTAIN { 0.0 } else { (-load.min(LAST_LOAD)).exp() };
                }
                _ => row.value = curve.value(load),
            }
            change.add(weight * row.value);
        }
        self.value.absorb(change);
    }
}

impl Evaluator for Loads<'_> {
    /// Each term is in a form without a difference, so that a small gain on a large load is not lost.
    fn gain(&mut self, item: u32) -> f64 {
        let term = |entry: &Entry| {
            let (row, (weight, curve)) = (&self.rows[entry.row as usize], self.reward.rows[entry.row as usize]);
            let load = row.load.value();
            let rise = match curve {
                Curve::Detection => row.missed * entry.alone,
                Curve::Sqrt => entry.load / ((load + entry.load).sqrt() + row.value),
                Curve::Log1p => (entry.load / (1.0 + load)).ln_1p(),
                Curve::Capped(cap) if cap.is_finite() && cap - load <= noise(cap) => 0.0,
                Curve::Capped(cap) => entry.load.min(cap - load),
            };
            weight * rise
        };
        self.reward.columns[item].iter().map(term).fold(0.0, |sum, term| sum + term)
    }

    fn insert(&mut self, item: u32) {
        self.change(item, 1);
    }

    fn remove(&mut self, item: u32) {
        self.change(item, -1);
    }

    fn value(&mut self) -> f64 {
        self.value.value().max(0.0)
    }
}
