//! A reward known only by its values, which are cached and checked.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, OnceLock};

use rustc_hash::FxHashMap;

use super::interface::{Evaluator, Reward};
use crate::control::{Control, lock};
use crate::error::Error;
use crate::tolerance::{BULK_GAINS, clearly_below, rise};

/// The cache starts afresh at this many values, about 100 MB.
const CACHED_VALUES: usize = 3_000_000;
/// The work that a call counts as: a few tens of microseconds.
const CALL_WORK: usize = 2000;

/// How a user's `gains` is checked against its values.
struct CheckParameters {
    /// How many gains are checked in each of the first calls.
    gains: usize,
    /// How many calls count as the first.
    first_calls: u64,
    /// After those, one gain is checked in one call in so many.
    period: u64,
}

const CHECKS: CheckParameters = CheckParameters { gains: 12, first_calls: 3, period: 8 };

type Function = Box<dyn Fn(&[u32]) -> Result<f64, Error> + Send + Sync>;

/// What each of the second items would add to the first. It must give a number for each.
type Gains = Box<dyn Fn(&[u32], &[u32]) -> Result<Vec<f64>, Error> + Send + Sync>;

pub struct Oracle {
    items: usize,
    function: Function,
    gains: Option<Gains>,
    control: Arc<Control>,
    /// Held during a call too, so that the function never runs twice at once.
    values: Mutex<FxHashMap<u128, f64>>,
    /// The value of all items, once it has been asked for. No other may exceed it.
    full: OnceLock<f64>,
}

impl Oracle {
    /// An error from `function`, a value that is not finite, or a drop in value fails `control`.
    pub fn new(items: usize, function: Function, control: Arc<Control>) -> Self {
        Self { items, function, gains: None, control, values: Mutex::default(), full: OnceLock::new() }
    }

    /// Adds a function that gives many gains in one call. Some of them are checked against the values.
    #[must_use]
    pub fn with_gains(self, gains: Gains) -> Self {
        Self { gains: Some(gains), ..self }
    }

    fn checked(&self, set: &[u32], value: f64) -> Result<f64, Error> {
        if !(value.is_finite() && value >= 0.0) {
            return Err(Error::OutOfRange { set: set.to_vec(), value });
        }
        let full = if set.len() == self.items { Some(self.full.get_or_init(|| value)) } else { self.full.get() };
        match full {
            Some(&after) if clearly_below(after, value) => Err(Error::NotMonotone {
                smaller: set.to_vec(),
                before: value,
                larger: (0..self.items as u32).collect(),
                after,
            }),
            _ => Ok(value),
        }
    }

    fn value(&self, fingerprint: u128, set: &[u32]) -> f64 {
        let mut values = lock(&self.values);
        if let Some(&value) = values.get(&fingerprint) {
            return value;
        }
        if self.control.failed() {
            return 0.0;
        }
        self.control.calls.values.fetch_add(1, Relaxed);
        match (self.function)(set).and_then(|value| self.checked(set, value)) {
            Ok(value) => {
                if values.len() >= self.control.room(CACHED_VALUES) {
                    values.clear();
                }
                values.insert(fingerprint, value);
                drop(values);
                self.control.poll();
                value
            }
            Err(error) => {
                self.control.fail(error);
                0.0
            }
        }
    }
}

impl Reward for Oracle {
    fn items(&self) -> usize {
        self.items
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        Box::new(Asked { oracle: self, members: Vec::new(), fingerprint: 0, value: None })
    }

    fn integral(&self) -> bool {
        false
    }

    fn slow(&self) -> bool {
        true
    }

    fn batched(&self) -> bool {
        self.gains.is_some()
    }

    fn gain_work(&self) -> usize {
        CALL_WORK
    }
}

/// A set's fingerprint is the exclusive or of its items' 128 random bits.
fn fingerprint(item: u32) -> u128 {
    let mut bits = fastrand::Rng::with_seed(u64::from(item).wrapping_mul(0x9E37_79B9_7F4A_7C15));
    bits.u128(..)
}

struct Asked<'a> {
    oracle: &'a Oracle,
    members: Vec<u32>,
    fingerprint: u128,
    value: Option<f64>,
}

impl Asked<'_> {
    fn ask_in_bulk(&mut self, function: &Gains, items: &[u32]) -> Result<Vec<f64>, Error> {
        let call = self.oracle.control.calls.gains.fetch_add(1, Relaxed);
        let gains = {
            let _alone = lock(&self.oracle.values);
            function(&self.members, items)?
        };
        self.oracle.control.poll();
        let lowest = (0..gains.len()).min_by(|&a, &b| gains[a].total_cmp(&gains[b]));
        let suspect = gains.iter().position(|gain| !gain.is_finite()).or(lowest.filter(|&at| gains[at] < 0.0));
        let largest = (0..gains.len()).max_by(|&a, &b| gains[a].total_cmp(&gains[b]));
        let count =
            if call < CHECKS.first_calls { CHECKS.gains } else { usize::from(call.is_multiple_of(CHECKS.period)) };
        let spread = (call as usize..).step_by(items.len().div_ceil(CHECKS.gains)).map(|at| at % items.len());
        for at in suspect.into_iter().chain(largest.into_iter().chain(spread).take(count)) {
            if suspect != Some(at) && self.oracle.control.stopped() {
                break;
            }
            let (said, seen) = (gains[at], self.gain(items[at]));
            if !said.is_finite() || (said - seen).abs() > BULK_GAINS * (self.value() + seen) {
                return Err(Error::WrongGain { set: self.members.clone(), item: items[at], said, seen });
            }
        }
        // Those that are not exact are rounded up, as bounds are made of them.
        let trusted = |gain: f64| if gain.fract() == 0.0 { gain.max(0.0) } else { gain.max(0.0) * (1.0 + BULK_GAINS) };
        Ok(gains.into_iter().map(trusted).collect())
    }
}

impl Evaluator for Asked<'_> {
    fn gains(&mut self, items: &[u32]) -> Vec<f64> {
        let oracle = self.oracle;
        let Some(function) = oracle.gains.as_ref().filter(|_| !(items.is_empty() || oracle.control.failed())) else {
            return items.iter().map(|&item| self.gain(item)).collect();
        };
        self.ask_in_bulk(function, items).unwrap_or_else(|error| {
            oracle.control.fail(error);
            vec![0.0; items.len()]
        })
    }

    fn gain(&mut self, item: u32) -> f64 {
        let before = self.value();
        self.members.push(item);
        let after = self.oracle.value(self.fingerprint ^ fingerprint(item), &self.members);
        if clearly_below(after, before) && !self.oracle.control.failed() {
            let (smaller, larger) = (self.members[..self.members.len() - 1].to_vec(), self.members.clone());
            self.oracle.control.fail(Error::NotMonotone { smaller, before, larger, after });
        }
        self.members.pop();
        rise(before, after)
    }

    fn insert(&mut self, item: u32) {
        self.members.push(item);
        self.fingerprint ^= fingerprint(item);
        self.value = None;
    }

    fn remove(&mut self, item: u32) {
        if let Some(at) = self.members.iter().rposition(|&member| member == item) {
            self.members.swap_remove(at);
            self.fingerprint ^= fingerprint(item);
            self.value = None;
        }
    }

    fn value(&mut self) -> f64 {
        *self.value.get_or_insert_with(|| self.oracle.value(self.fingerprint, &self.members))
    }
}
