//! What every reward implements.

use super::curve::ConcaveRow;

/// A monotone submodular function, or a matroid's rank.
pub trait Reward: Send + Sync {
    /// How many items it is defined on.
    fn items(&self) -> usize;

    /// Its state on the empty set.
    fn evaluator(&self) -> Box<dyn Evaluator + '_>;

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

    /// Whether it is slow, but [`Evaluator::gains`] takes little longer for many items than for one.
    fn batched(&self) -> bool {
        false
    }

    /// The work that one gain counts as, in arcs scanned.
    fn gain_work(&self) -> usize {
        4
    }

    /// The most items whose value together should be asked for only to get a bound.
    fn bulk_limit(&self) -> usize {
        usize::MAX
    }

    /// The reward as a sum of concave functions of linear ones, if it is one. Their tangents then bound it.
    fn concave_rows(&self) -> Option<Vec<ConcaveRow>> {
        None
    }
}

/// A reward's state on a set that changes one item at a time.
pub trait Evaluator: Send {
    /// What an item outside the set would add.
    fn gain(&mut self, item: u32) -> f64;

    /// What each of some items outside the set would add alone.
    fn gains(&mut self, items: &[u32]) -> Vec<f64> {
        items.iter().map(|&item| self.gain(item)).collect()
    }

    /// Adds an item that is outside the set.
    fn insert(&mut self, item: u32);

    /// Removes a member. Removing the newest is always cheap.
    fn remove(&mut self, item: u32);

    fn value(&mut self) -> f64;
}
