//! The gradient method's step at the sinks, which also moves the prices that the prizes depend on.

use super::objective::{Demand, Objective};
use super::simd::Vector;
use crate::graph::NONE;

struct SinksParameters {
    /// One step moves the prizes' rate by at most this share of it.
    rate_step: f32,
    /// One step moves a row's share by at most this.
    share_step: f32,
    /// How far the potentials that have reached their prizes resist a change of the rate.
    prize_resistance: f32,
}

const SINKS: SinksParameters = SinksParameters { rate_step: 0.2, share_step: 0.05, prize_resistance: 1.2 };

struct Sink {
    row: usize,
    lane: usize,
    demand: Demand,
}

pub(super) struct Sinks<'a> {
    objective: &'a Objective,
    placed: Vec<Sink>,
    pub rate: f32,
    pub shares: Vec<f32>,
    /// For each of the reward's rows: what it lacks of its cap, and how much resists a change of its share.
    balances: Vec<(f32, f32)>,
}

/// The potentials, surpluses and steps of all rows.
pub(super) type Rows<'r> = (&'r [Vector], &'r mut [Vector], &'r [f32]);

impl<'a> Sinks<'a> {
    pub fn new(objective: &'a Objective) -> Self {
        let shares = objective.rows.iter().map(|row| row.1).collect();
        Self { objective, placed: Vec::new(), rate: 1.0, shares, balances: Vec::new() }
    }

    pub fn add(&mut self, row: usize, lane: usize, demand: Demand) {
        self.placed.push(Sink { row, lane, demand });
    }

    pub fn len(&self) -> usize {
        self.placed.len()
    }

    /// At a rate of 1.
    fn prize(&self, sink: &Sink) -> f32 {
        sink.demand.prize * self.shares.get(sink.demand.row as usize).copied().unwrap_or(1.0)
    }

    /// What the potentials earn, up to their prizes.
    pub fn earned(&self, potentials: &[Vector]) -> f64 {
        let earned = |sink: &Sink| potentials[sink.row].0[sink.lane].min(self.rate * self.prize(sink));
        self.placed.iter().map(|sink| f64::from(earned(sink))).sum()
    }

    /// A unit, or less where the sink's potential would otherwise pass its prize.
    fn taken(&self, sink: &Sink, (potentials, surpluses, steps): &Rows) -> f32 {
        let spare = self.rate * self.prize(sink) - potentials[sink.row].0[sink.lane];
        (surpluses[sink.row].0[sink.lane] + spare / steps[sink.row]).min(1.0)
    }

    /// Takes each sink's flow off its surplus. Returns the prizes that are left.
    pub fn serve(&mut self, rows: &mut Rows) -> f32 {
        if !self.shares.is_empty() {
            self.move_shares(rows);
        }
        if let Some(target) = self.objective.target {
            self.move_rate(target, rows);
        }
        let mut left = 0.0;
        for sink in &self.placed {
            let taken = self.taken(sink, rows);
            rows.1[sink.row].0[sink.lane] -= taken;
            left += if sink.demand.prize.is_finite() { self.prize(sink) * (1.0 - taken) } else { 0.0 };
        }
        self.rate * left
    }

    /// A potential that is at its prize moves with it, and so holds a price back. Without that, prices oscillate.
    fn resistance(prize: f32, taken: f32, step: f32) -> f32 {
        if taken < 1.0 { SINKS.prize_resistance * prize * prize / step } else { 0.0 }
    }

    fn move_rate(&mut self, target: f32, rows: &Rows) {
        let granted: f32 = self.objective.rows.iter().zip(&self.shares).map(|(row, share)| row.0 * (1.0 - share)).sum();
        let (mut lack, mut resistance) = (target - granted, target / (self.rate * SINKS.rate_step));
        for sink in self.placed.iter().filter(|sink| sink.demand.prize.is_finite()) {
            let (prize, taken) = (self.prize(sink), self.taken(sink, rows));
            lack -= prize * taken;
            resistance += Self::resistance(prize, taken, rows.2[sink.row]);
        }
        self.rate = (self.rate + lack / resistance).clamp(0.1, 10.0);
    }

    fn move_shares(&mut self, rows: &Rows) {
        let mut balances = std::mem::take(&mut self.balances);
        balances.clear();
        let step = SINKS.share_step;
        balances.extend(self.objective.rows.iter().map(|row| (row.0, row.0 / step + f32::MIN_POSITIVE)));
        for sink in self.placed.iter().filter(|sink| sink.demand.row != NONE) {
            let (balance, taken) = (&mut balances[sink.demand.row as usize], self.taken(sink, rows));
            balance.0 -= sink.demand.prize * taken;
            balance.1 += self.rate * Self::resistance(sink.demand.prize, taken, rows.2[sink.row]);
        }
        for (share, (lack, resistance)) in self.shares.iter_mut().zip(&balances) {
            *share = (*share + lack / resistance).clamp(0.0, self.objective.largest_share);
        }
        self.balances = balances;
    }
}
