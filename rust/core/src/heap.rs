//! A min-heap on real keys.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

struct Entry<T> {
    /// The key's bits, rearranged so that a smaller key is a larger integer.
    rank: i64,
    item: T,
}

/// Maps a float's bits to an integer in the order of `total_cmp`, and back.
#[inline]
pub(crate) fn ordered(bits: i64) -> i64 {
    bits ^ ((bits >> 63).cast_unsigned() >> 1).cast_signed()
}

#[inline]
fn rank(key: f64) -> i64 {
    !ordered(key.to_bits().cast_signed())
}

#[inline]
fn key(rank: i64) -> f64 {
    f64::from_bits(ordered(!rank).cast_unsigned())
}

impl<T> PartialEq for Entry<T> {
    fn eq(&self, other: &Self) -> bool {
        self.rank == other.rank
    }
}

impl<T> Eq for Entry<T> {}

impl<T> PartialOrd for Entry<T> {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Ord for Entry<T> {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.rank.cmp(&other.rank)
    }
}

pub(crate) struct Heap<T>(BinaryHeap<Entry<T>>);

impl<T> Default for Heap<T> {
    fn default() -> Self {
        Self(BinaryHeap::new())
    }
}

impl<T> Heap<T> {
    #[inline]
    pub fn push(&mut self, key: f64, item: T) {
        self.0.push(Entry { rank: rank(key), item });
    }

    #[inline]
    pub fn pop(&mut self) -> Option<(f64, T)> {
        self.0.pop().map(|entry| (key(entry.rank), entry.item))
    }

    /// The least key, or infinity.
    #[inline]
    pub fn least(&self) -> f64 {
        self.0.peek().map_or(f64::INFINITY, |entry| key(entry.rank))
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

#[cfg(test)]
mod tests {
    use super::Heap;

    #[test]
    fn pops_keys_of_both_signs_in_order() {
        let keys = [f64::NEG_INFINITY, -1e300, -2.5, -1e-300, 0.0, 1e-300, 1.0, 8e19, f64::INFINITY];
        let mut heap = Heap::default();
        for i in [4, 8, 0, 2, 6, 1, 7, 3, 5] {
            heap.push(keys[i], i);
        }
        let popped: Vec<_> = std::iter::from_fn(|| heap.pop()).collect();
        assert_eq!(popped, keys.into_iter().zip(0..).collect::<Vec<_>>());
    }
}
