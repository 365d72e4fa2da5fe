//! A memo that threads share, under a memory cap.

use std::hash::{BuildHasher, Hash};
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::control::lock;

const SHARDS: usize = 64;

/// Values must be pure functions of their keys: when the memo is full, it is emptied.
pub(super) struct Shared<K, V> {
    shards: Vec<Mutex<FxHashMap<K, Arc<V>>>>,
    cap: usize,
    bytes: AtomicUsize,
    flushes: AtomicUsize,
}

impl<K: Hash, V> Shared<K, V> {
    pub fn new(cap: usize) -> Self {
        let shards = (0..SHARDS).map(|_| Mutex::default()).collect();
        Self { shards, cap, bytes: AtomicUsize::new(0), flushes: AtomicUsize::new(0) }
    }

    fn shard(&self, key: &K) -> &Mutex<FxHashMap<K, Arc<V>>> {
        &self.shards[(FxBuildHasher.hash_one(key) >> 40) as usize % SHARDS]
    }

    fn charge(&self, bytes: usize) {
        if self.bytes.fetch_add(bytes, Relaxed) > self.cap {
            self.bytes.store(0, Relaxed);
            self.flushes.fetch_add(1, Relaxed);
            self.shards.iter().for_each(|shard| lock(shard).clear());
        }
    }
}

/// A memoised value. The outer count belongs to one thread, so that using a value writes to no shared memory.
pub(super) type Held<V> = Rc<Arc<V>>;

/// One thread's view of a [`Shared`] memo, read without locks.
pub(super) struct Local<'a, K, V> {
    shared: &'a Shared<K, V>,
    seen: FxHashMap<K, Held<V>>,
    flushes: usize,
}

impl<'a, K: Hash + Eq + Clone, V> Local<'a, K, V> {
    /// What a key costs in one table, with the table's slack and the allocator's.
    const ENTRY_BYTES: usize = 2 * size_of::<K>() + 64;

    pub fn new(shared: &'a Shared<K, V>) -> Self {
        Self { shared, seen: FxHashMap::default(), flushes: 0 }
    }

    #[inline]
    pub fn get(&mut self, key: &K) -> Option<Held<V>> {
        if let Some(held) = self.seen.get(key) {
            return Some(Rc::clone(held));
        }
        let value = lock(self.shared.shard(key)).get(key).cloned()?;
        Some(self.hold(key.clone(), value))
    }

    pub fn insert(&mut self, key: K, value: V, heap_bytes: usize) -> Held<V> {
        let value = Arc::new(value);
        self.shared.charge(heap_bytes + size_of::<V>() + Self::ENTRY_BYTES);
        lock(self.shared.shard(&key)).insert(key.clone(), Arc::clone(&value));
        self.hold(key, value)
    }

    fn hold(&mut self, key: K, value: Arc<V>) -> Held<V> {
        self.shared.charge(Self::ENTRY_BYTES);
        let flushes = self.shared.flushes.load(Relaxed);
        if std::mem::replace(&mut self.flushes, flushes) != flushes {
            self.seen.clear();
        }
        let held = Rc::new(value);
        self.seen.insert(key, Rc::clone(&held));
        held
    }
}
