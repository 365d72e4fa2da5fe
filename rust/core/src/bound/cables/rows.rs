//! The priced constraints, and what one street or crossing puts into them.

/// The row that constrains nothing, and so has no price.
pub(super) const FREE: u32 = 0;

/// An amount under this is dropped, as products of tiny numbers are slow.
pub(super) const NEGLIGIBLE: f64 = 1e-100;

/// Constraints that a sum be at most a limit, in the method of multipliers.
#[derive(Clone, Default)]
pub(super) struct Rows {
    /// The multipliers, which are never negative.
    pub prices: Vec<f64>,
    /// Each price, plus the penalty times the row's excess in the current solution. It counts as 0 if it is negative.
    pub raised: Vec<f64>,
    pub penalties: Vec<f64>,
}

impl Rows {
    /// Moves each price a share of the way to its raised one.
    pub fn update(&mut self, share: f64) {
        for (price, raised) in self.prices.iter_mut().zip(&mut self.raised) {
            let step = if *price < NEGLIGIBLE && *raised < 0.0 { -*price } else { share * (raised.max(0.0) - *price) };
            *price += step;
            *raised += step;
        }
    }
}

#[inline]
pub(super) fn price(prices: &[f64], row: u32) -> f64 {
    let price = prices[row as usize];
    if price > 0.0 { price } else { 0.0 }
}

/// What a part's current solution, a mean of its choices, adds to one row.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub row: u32,
    pub amount: f64,
}

/// The slope and the curvature of the penalised objective on the way from a part's solution to its best choice.
#[derive(Default)]
pub(super) struct Descent {
    pub fall: f64,
    pub curvature: f64,
}

impl Descent {
    pub fn add(&mut self, entries: &[Entry], targets: &[f64], rows: &Rows) {
        for (entry, target) in entries.iter().zip(targets) {
            let change = target - entry.amount;
            self.fall -= change * price(&rows.raised, entry.row);
            self.curvature += change * change * rows.penalties[entry.row as usize];
        }
    }

    /// The share of the way that is best.
    pub fn step(&self) -> f64 {
        if self.fall <= 0.0 { 0.0 } else { (self.fall / self.curvature).min(1.0) }
    }
}

pub(super) fn advance(entries: &mut [Entry], targets: &[f64], step: f64, rows: &mut Rows) {
    for (entry, target) in entries.iter_mut().zip(targets) {
        let change = if (target - entry.amount).abs() > NEGLIGIBLE { step * (target - entry.amount) } else { 0.0 };
        entry.amount += change;
        rows.raised[entry.row as usize] += change * rows.penalties[entry.row as usize];
    }
}

/// Moves the shares of a part's earners a step toward those that a choice serves.
pub(super) fn serve(shares: &mut [f32], served: u64, step: f64) {
    for (at, share) in shares.iter_mut().enumerate() {
        blend(share, served >> at & 1 == 1, step);
    }
}

#[inline]
pub(super) fn blend(share: &mut f32, held: bool, step: f64) {
    *share = if held || *share > 1e-9 { *share + step as f32 * (f32::from(held) - *share) } else { 0.0 };
}
