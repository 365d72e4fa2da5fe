//! Monotone submodular functions on items `0..n`, with incremental gains.
//!
//! To add one, implement [`Reward`] and its [`Evaluator`] in a file of its own, and export it here.

mod concave;
mod coverage;
mod curve;
mod facility;
mod graphic;
mod information;
mod interface;
mod linear;
mod matroid;
mod modular;
mod oracle;
mod partition;
mod sum;

use fixedbitset::FixedBitSet;

pub use concave::Concave;
pub use coverage::Coverage;
pub use curve::{ConcaveRow, Curve};
pub use facility::FacilityLocation;
pub use graphic::GraphicMatroid;
pub use information::InformationGain;
pub use interface::{Evaluator, Reward};
pub use linear::LinearMatroid;
pub use modular::Modular;
pub use oracle::Oracle;
pub use partition::PartitionMatroid;
pub use sum::Sum;

use crate::tolerance::{EXACT, clearly_below, noise};

/// The value of a set of items; repeats count once.
pub fn value_of(reward: &dyn Reward, items: &[u32]) -> f64 {
    ItemSet::new(reward, items).value()
}

/// What some items add to a base set. Unlike a difference of two values, it is not lost beside a huge base.
pub fn gain_of(reward: &dyn Reward, base: &[u32], items: impl IntoIterator<Item = u32>) -> f64 {
    let mut earnings = ItemSet::new(reward, base);
    let (before, mut gain) = (earnings.value(), 0.0);
    for item in items {
        gain += if reward.slow() { 0.0 } else { earnings.gain(item) };
        earnings.insert(item);
    }
    if reward.slow() { (earnings.value() - before).max(0.0) } else { gain }
}

/// What each item alone adds to a base set.
pub fn gains_of(reward: &dyn Reward, base: &[u32], items: &[u32]) -> Vec<f64> {
    ItemSet::new(reward, base).gains(items)
}

/// The value of all items together, and the one test of whether a set has it.
#[derive(Clone, Copy, Debug)]
pub struct FullRank {
    pub value: f64,
    /// Whether a set's value settles it: values are exact, or they are an oracle's, of which nothing more is known.
    by_value: bool,
}

impl FullRank {
    /// What stands for the full rank under a goal that never asks for it.
    pub(crate) const UNKNOWN: Self = Self { value: f64::INFINITY, by_value: true };

    pub fn of(reward: &dyn Reward) -> Self {
        let value = value_of(reward, &(0..reward.items() as u32).collect::<Vec<_>>());
        Self { value, by_value: reward.slow() || (value < EXACT && reward.integral()) }
    }

    /// A set has full rank if no item adds anything to it, however little.
    pub fn is_reached_by(self, reward: &dyn Reward, items: &[u32]) -> bool {
        self.is_reached(&mut ItemSet::new(reward, items))
    }

    pub(crate) fn is_reached(self, earnings: &mut ItemSet) -> bool {
        if self.by_value {
            return earnings.value() >= self.value - noise(self.value);
        }
        !clearly_below(earnings.value(), self.value)
            && (0..earnings.members.len() as u32).all(|item| earnings.gain(item) == 0.0)
    }
}

/// An [`Evaluator`] that knows its members, so that any item may be asked about or inserted.
pub(crate) struct ItemSet<'a> {
    evaluator: Box<dyn Evaluator + 'a>,
    members: FixedBitSet,
}

impl<'a> ItemSet<'a> {
    pub fn new(reward: &'a dyn Reward, items: &[u32]) -> Self {
        let mut earnings = Self { evaluator: reward.evaluator(), members: FixedBitSet::with_capacity(reward.items()) };
        for &item in items {
            earnings.insert(item);
        }
        earnings
    }

    /// A set over no items, which allocates nothing.
    pub fn empty() -> Self {
        Self { evaluator: Box::new(NoItems), members: FixedBitSet::new() }
    }

    #[inline]
    pub fn gain(&mut self, item: u32) -> f64 {
        if self.members.contains(item as usize) { 0.0 } else { self.evaluator.gain(item) }
    }

    pub fn gains(&mut self, items: &[u32]) -> Vec<f64> {
        let is_new = |&item: &u32| !self.members.contains(item as usize);
        let mut gains = self.evaluator.gains(&items.iter().copied().filter(is_new).collect::<Vec<_>>()).into_iter();
        items.iter().map(|item| if is_new(item) { gains.next().unwrap_or(0.0) } else { 0.0 }).collect()
    }

    /// Says whether the item is new.
    #[inline]
    pub fn insert(&mut self, item: u32) -> bool {
        let new = !self.members.put(item as usize);
        if new {
            self.evaluator.insert(item);
        }
        new
    }

    #[inline]
    pub fn remove(&mut self, item: u32) {
        self.members.remove(item as usize);
        self.evaluator.remove(item);
    }

    /// What a member adds to the others.
    pub fn contribution(&mut self, item: u32) -> f64 {
        self.remove(item);
        let gain = self.gain(item);
        self.insert(item);
        gain
    }

    /// Removes a member if the others are worth as much without it, and says whether it did.
    pub fn remove_if_idle(&mut self, item: u32) -> bool {
        self.remove(item);
        let idle = self.gain(item) == 0.0;
        if !idle {
            self.insert(item);
        }
        idle
    }

    pub fn value(&mut self) -> f64 {
        self.evaluator.value()
    }
}

struct NoItems;

impl Evaluator for NoItems {
    fn gain(&mut self, _: u32) -> f64 {
        0.0
    }

    fn insert(&mut self, _: u32) {}

    fn remove(&mut self, _: u32) {}

    fn value(&mut self) -> f64 {
        0.0
    }
}
