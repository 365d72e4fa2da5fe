//! Monotone submodular functions on items `0..n`, with incremental gains.

mod coverage;
mod facility;
mod graphic;
mod linear;
mod matroid;
mod modular;
mod oracle;
mod partition;
mod sum;

use fixedbitset::FixedBitSet;

pub use coverage::Coverage;
pub use facility::FacilityLocation;
pub use graphic::GraphicMatroid;
pub use linear::LinearMatroid;
pub use modular::Modular;
pub use oracle::Oracle;
pub use partition::PartitionMatroid;
pub use sum::Sum;

pub trait Reward: Send + Sync {
    /// How many items it is defined on.
    fn items(&self) -> usize;

    /// Its state on the empty set.
    fn tally(&self) -> Box<dyn Tally + '_>;

    /// Whether every value is known to be a whole number.
    fn integral(&self) -> bool;

    /// Whether an item is known to add the same to every set.
    fn additive(&self) -> bool {
        false
    }

    /// Whether a value can take so long that none should be asked for without need.
    fn slow(&self) -> bool {
        false
    }
}

/// A reward's state on a set that changes one item at a time.
pub trait Tally: Send {
    /// What an item outside the set would add.
    fn gain(&mut self, item: u32) -> f64;

    /// Adds an item that is outside the set.
    fn insert(&mut self, item: u32);

    /// Removes a member. Removing the newest is always cheap.
    fn remove(&mut self, item: u32);

    fn value(&mut self) -> f64;
}

/// The value of a set of items; repeats count once.
pub fn value_of(reward: &dyn Reward, items: &[u32]) -> f64 {
    Earnings::new(reward, items).value()
}

/// A [`Tally`] that knows its members, so that any item may be asked about or inserted.
pub(crate) struct Earnings<'a> {
    tally: Box<dyn Tally + 'a>,
    members: FixedBitSet,
}

impl<'a> Earnings<'a> {
    pub fn new(reward: &'a dyn Reward, items: &[u32]) -> Self {
        let mut earnings = Self { tally: reward.tally(), members: FixedBitSet::with_capacity(reward.items()) };
        for &item in items {
            earnings.insert(item);
        }
        earnings
    }

    #[inline]
    pub fn gain(&mut self, item: u32) -> f64 {
        if self.members.contains(item as usize) { 0.0 } else { self.tally.gain(item) }
    }

    /// Says whether the item is new.
    #[inline]
    pub fn insert(&mut self, item: u32) -> bool {
        let new = !self.members.put(item as usize);
        if new {
            self.tally.insert(item);
        }
        new
    }

    #[inline]
    pub fn remove(&mut self, item: u32) {
        self.members.remove(item as usize);
        self.tally.remove(item);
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
        self.tally.value()
    }
}

pub(crate) fn all_whole(values: impl IntoIterator<Item = f64>) -> bool {
    values.into_iter().all(|value| value.fract() == 0.0)
}
