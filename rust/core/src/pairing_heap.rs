//! Pairing heaps (Fredman, Sedgewick, Sleator and Tarjan) that meld, and shift all their keys, in constant time.

/// No entry.
const NONE: Handle = u32::MAX;

/// A heap, by the position of its least entry; `u32::MAX` if it is empty.
pub(crate) type Handle = u32;

#[derive(Clone, Copy)]
struct Entry {
    /// What its key is above its parent's.
    key: f64,
    item: u32,
    child: Handle,
    sibling: Handle,
}

/// The entries of many heaps.
pub(crate) struct PairingHeaps(Vec<Entry>);

impl PairingHeaps {
    pub fn with_capacity(entries: usize) -> Self {
        Self(Vec::with_capacity(entries))
    }

    /// The least key, or infinity.
    #[inline]
    pub fn least(&self, heap: Handle) -> f64 {
        self.0.get(heap as usize).map_or(f64::INFINITY, |entry| entry.key)
    }

    pub fn shift(&mut self, heap: Handle, amount: f64) {
        if let Some(entry) = self.0.get_mut(heap as usize) {
            entry.key += amount;
        }
    }

    /// Returns the new entry's own handle.
    #[inline]
    pub fn push(&mut self, heap: &mut Handle, key: f64, item: u32) -> Handle {
        let new = self.0.len() as Handle;
        self.0.push(Entry { key, item, child: NONE, sibling: NONE });
        *heap = self.meld(*heap, new);
        new
    }

    #[inline]
    pub fn meld(&mut self, a: Handle, b: Handle) -> Handle {
        if a == NONE || b == NONE {
            return a.min(b);
        }
        let (top, below) = if self.0[a as usize].key <= self.0[b as usize].key { (a, b) } else { (b, a) };
        let Entry { key, child, .. } = self.0[top as usize];
        let entry = &mut self.0[below as usize];
        (entry.key, entry.sibling) = (entry.key - key, child);
        self.0[top as usize].child = below;
        top
    }

    /// Removes the least entry of a heap that is not empty, and returns its item.
    pub fn pop(&mut self, heap: &mut Handle) -> u32 {
        let Entry { key, item, child: mut next, .. } = self.0[*heap as usize];
        let mut pairs = NONE;
        while next != NONE {
            let (first, second) = (next, self.0[next as usize].sibling);
            next = self.0.get(second as usize).map_or(NONE, |entry| entry.sibling);
            let pair = self.meld(first, second);
            self.0[pair as usize].sibling = std::mem::replace(&mut pairs, pair);
        }
        *heap = NONE;
        while pairs != NONE {
            let next = self.0[pairs as usize].sibling;
            (*heap, pairs) = (self.meld(*heap, pairs), next);
        }
        self.shift(*heap, key);
        item
    }
}
