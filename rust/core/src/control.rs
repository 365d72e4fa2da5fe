//! The clock, the stop signal and the threads of one solve.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError, mpsc};
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use crate::error::Error;
use crate::tally::Tally;

/// A worker may call a user's oracle, which expects the stack of a main thread. Threaded BLAS overflows Rust's default.
const STACK_BYTES: usize = 16 << 20;

const BEAT: Duration = Duration::from_millis(40);

type Heartbeat = Box<dyn Fn() -> Result<(), Error> + Send + Sync>;

/// Work was cut short, by the clock, by the caller or by a failure. That says nothing about the problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped;

/// What the stores that grow with time, such as open branches, may take together, in bytes.
const USUAL_MEMORY: f64 = 4e9;

/// How often a solve has called an oracle: for one value, and for many gains.
#[derive(Debug, Default)]
pub struct Calls {
    pub values: AtomicU64,
    pub gains: AtomicU64,
}

/// Shared by everything that works on one solve.
pub struct Control {
    pub calls: Calls,
    /// What the meters of the solve have recorded. Each adds its own when it is dropped.
    pub(crate) tallies: Mutex<Vec<Tally>>,
    start: Instant,
    /// The bits of a float, which is infinite without a limit.
    time_limit: AtomicU64,
    threads: usize,
    stopped: AtomicBool,
    failed: AtomicBool,
    failure: Mutex<Option<Error>>,
    heartbeat: Heartbeat,
    next_beat_ms: AtomicU64,
    caller: ThreadId,
    /// The share of their usual size that those stores may have, as the bits of a float.
    memory_share: AtomicU64,
    /// The looks at the stop signal that are left before it is raised.
    #[cfg(test)]
    pub(crate) looks_left: AtomicU64,
}

impl Control {
    /// `heartbeat` runs a few times a second on the calling thread alone, since only that one can see a signal.
    pub fn new(time_limit: Option<f64>, threads: usize, heartbeat: Heartbeat) -> Self {
        Self {
            calls: Calls::default(),
            tallies: Mutex::default(),
            start: Instant::now(),
            time_limit: AtomicU64::new(time_limit.unwrap_or(f64::INFINITY).to_bits()),
            threads: threads.max(1),
            stopped: AtomicBool::new(false),
            failed: AtomicBool::new(false),
            failure: Mutex::new(None),
            heartbeat,
            next_beat_ms: AtomicU64::new(BEAT.as_millis() as u64),
            caller: thread::current().id(),
            memory_share: AtomicU64::new(1_f64.to_bits()),
            #[cfg(test)]
            looks_left: AtomicU64::new(u64::MAX),
        }
    }

    pub fn unlimited(threads: usize) -> Self {
        Self::new(None, threads, Box::new(|| Ok(())))
    }

    pub fn threads(&self) -> usize {
        self.threads
    }

    /// Keeps the stores that grow with time within so many bytes together.
    pub fn limit_memory(&self, bytes: f64) {
        self.memory_share.store((bytes / USUAL_MEMORY).clamp(0.0, 1.0).to_bits(), Relaxed);
    }

    /// The size that a store may have, given its usual one.
    pub fn room(&self, usual: usize) -> usize {
        (usual as f64 * f64::from_bits(self.memory_share.load(Relaxed))) as usize
    }

    pub fn elapsed(&self) -> f64 {
        self.start.elapsed().as_secs_f64()
    }

    /// Seconds until the time limit, if there is one.
    pub fn remaining(&self) -> Option<f64> {
        Some(self.time_limit()).filter(|limit| limit.is_finite()).map(|limit| (limit - self.elapsed()).max(0.0))
    }

    fn time_limit(&self) -> f64 {
        f64::from_bits(self.time_limit.load(Relaxed))
    }

    /// Runs some work under an earlier time limit, so many seconds from now. No other work may be under way.
    pub(crate) fn within<T>(&self, seconds: Option<f64>, work: impl FnOnce() -> T) -> T {
        let limit = self.time_limit();
        self.time_limit.store(seconds.map_or(limit, |seconds| limit.min(self.elapsed() + seconds)).to_bits(), Relaxed);
        let result = work();
        self.time_limit.store(limit.to_bits(), Relaxed);
        self.resume();
        result
    }

    /// Whether a [`poll`](Self::poll) has found that work must end. Cheap enough for any loop.
    pub fn stopped(&self) -> bool {
        #[cfg(test)]
        if self.looks_left.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(1)).is_err() {
            return true;
        }
        self.stopped.load(Relaxed)
    }

    /// Reads the clock, beats if a beat is due, and says whether work must end.
    pub fn poll(&self) -> bool {
        let elapsed = self.start.elapsed();
        if elapsed.as_secs_f64() >= self.time_limit() {
            self.stopped.store(true, Relaxed);
        }
        let due = elapsed.as_millis() as u64 >= self.next_beat_ms.load(Relaxed);
        if due && !self.failed() && thread::current().id() == self.caller {
            self.next_beat_ms.store((elapsed + BEAT).as_millis() as u64, Relaxed);
            if let Err(error) = (self.heartbeat)() {
                self.fail(error);
            }
        }
        self.stopped()
    }

    /// A [`poll`](Self::poll) for work that has no result if it ends early.
    pub(crate) fn proceed(&self) -> Result<(), Stopped> {
        if self.poll() { Err(Stopped) } else { Ok(()) }
    }

    /// A cheap [`proceed`](Self::proceed) for a loop over a whole graph.
    pub(crate) fn watch(&self) -> impl Fn() -> Result<(), Stopped> {
        let calls = Cell::new(0_u16);
        move || {
            calls.set(calls.get().wrapping_add(1));
            if calls.get() == 0 || self.stopped() { self.proceed() } else { Ok(()) }
        }
    }

    /// Ends the work that is under way, as the time limit would, until [`Self::resume`].
    pub(crate) fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    pub(crate) fn resume(&self) {
        self.stopped.store(self.failed() || self.remaining() == Some(0.0), Relaxed);
    }

    /// Ends the solve with an error; the first one is kept.
    pub fn fail(&self, error: Error) {
        lock(&self.failure).get_or_insert(error);
        self.failed.store(true, Relaxed);
        self.stopped.store(true, Relaxed);
    }

    /// After a failure an oracle's values are void, so nothing computed since may be trusted.
    pub fn failed(&self) -> bool {
        self.failed.load(Relaxed)
    }

    /// Passes on a conclusion, unless a failure has voided the values behind it.
    pub(crate) fn unless_failed<T>(&self, conclusion: T) -> Result<T, Stopped> {
        if self.failed() { Err(Stopped) } else { Ok(conclusion) }
    }

    /// Hands over the failure, once.
    pub fn check(&self) -> Result<(), Error> {
        lock(&self.failure).take().map_or(Ok(()), Err)
    }

    /// Runs `job(0)` here and `job(1..count)` on threads of their own, beating until all are done.
    ///
    /// A job for which the system refuses a thread runs here too. No pool outlives the call, so a forked process inherits nothing broken.
    pub(crate) fn in_parallel(&self, count: usize, job: impl Fn(usize) + Sync) {
        thread::scope(|scope| {
            let (alive, all_done) = mpsc::channel::<()>();
            let mut here = vec![0];
            for index in 1..count {
                let (alive, job) = (alive.clone(), &job);
                let spawned = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
                    job(index);
                    drop(alive);
                });
                here.extend(spawned.is_err().then_some(index));
            }
            drop(alive);
            here.into_iter().for_each(&job);
            while all_done.recv_timeout(BEAT) == Err(mpsc::RecvTimeoutError::Timeout) {
                self.poll();
            }
        });
    }
}

/// Locks a mutex. A poisoned one is still usable, as the panic behind it reaches the caller anyway.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
