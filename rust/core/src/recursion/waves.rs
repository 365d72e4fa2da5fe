//! The top level's guesses, shared out in waves.
//!
//! A task prunes against the best trees of earlier waves only, and results are merged in the tasks' order. So each
//! task is a pure function of its wave, and neither threads nor machines change the result.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use serde::{Deserialize, Serialize};

use super::frontier::{Criteria, Frontier, Limit, Responsibilities, Totals};
use super::setup::Split;
use super::state::{Call, Recursion};
use super::worker::{Guess, Halves, Worker};
use crate::control::{Control, lock};
use crate::error::Error;
use crate::graph::Node;

/// The numbers that steer the waves.
struct WaveParameters {
    /// The tasks in the first wave.
    first_size: usize,
    /// Each later wave has so many times the tasks of the one before.
    growth: usize,
    /// With fewer guesses than this in the whole depth, starting a thread costs more than a wave does.
    least_for_threads: f64,
}

const WAVES: WaveParameters = WaveParameters { first_size: 4, growth: 4, least_for_threads: 1e5 };

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Job {
    /// The whole call, where it is too small to share.
    Call,
    /// The guess, in full.
    Follow,
    /// The guess's pairs of stale partial trees.
    StalePairs,
    /// The guess's second half, in full, after one partial tree for its first.
    Finish(usize),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct GuessTask {
    separator: Node,
    stays: u32,
    job: Job,
}

/// Some of the top level's guesses, with the best trees that are known before them.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Wave {
    depth: usize,
    known: Frontier,
    tasks: Vec<GuessTask>,
}

impl Wave {
    /// Deals the tasks into at most `count` waves. [`TaskResult::gather`] undoes it.
    pub fn deal(&self, count: usize) -> Vec<Self> {
        let hand = |first| self.tasks.iter().copied().skip(first).step_by(count).collect();
        (0..count.min(self.tasks.len()))
            .map(|i| Self { depth: self.depth, known: self.known.clone(), tasks: hand(i) })
            .collect()
    }
}

/// What one task found.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct TaskResult {
    best: Frontier,
    /// Tasks for a later wave, with what they promise.
    more: Vec<(f64, GuessTask)>,
    complete: bool,
    capped: bool,
}

impl TaskResult {
    /// The results of dealt waves, back in the order of their tasks.
    pub fn gather(hands: Vec<Vec<Self>>) -> Vec<Self> {
        let most = hands.iter().map(Vec::len).max().unwrap_or(0);
        let mut hands: Vec<_> = hands.into_iter().map(Vec::into_iter).collect();
        let count = hands.len();
        (0..most * count).filter_map(|i| hands[i % count].next()).collect()
    }
}

impl Recursion {
    fn top_call(&self, depth: usize) -> Call {
        let responsibilities = self.problem.graph.nodes().filter(|&v| self.problem.site(v).required).collect();
        Call { root: self.problem.root, label: 0.0, responsibilities, level: depth }
    }

    /// The best partial trees at a depth, and whether every task was finished.
    pub(super) fn top_level(
        &self,
        depth: usize,
        control: &Control,
        mut work: impl FnMut(&Wave) -> Result<Vec<TaskResult>, Error>,
    ) -> Result<(Frontier, bool), Error> {
        let (settings, call) = (self.setup.settings, self.top_call(depth));
        let limit =
            Limit { cost: self.problem.budget(), load: self.problem.max_load(), reduced: self.room_at(call.root) };
        let all = settings.all_budgets;
        let mut best = Frontier::default();
        best.reset(limit, Criteria { cost: all, load: all && self.loaded, arrivals: Responsibilities::new() }, 0);
        if call.responsibilities.is_empty() {
            best.offer(Totals::default(), &[]);
        }
        let mut tasks = Vec::new();
        if call.responsibilities.len() > self.setup.reach[depth] {
            return Ok((best, true));
        } else if depth == 1 {
            tasks.push(GuessTask { separator: call.root, stays: 0, job: Job::Call });
        } else {
            let job = if settings.split == Split::Frontier && depth > 2 { Job::StalePairs } else { Job::Follow };
            Worker::new(self, control).for_each_guess(&call, limit, |_, Guess { separator, stays }, _| {
                tasks.push(GuessTask { separator, stays, job });
            });
        }
        let mut complete = !control.stopped();
        while !tasks.is_empty() {
            let (mut later, mut rest) = (Vec::new(), &tasks[..]);
            let mut size = if settings.split == Split::Frontier { WAVES.first_size } else { usize::MAX };
            while !rest.is_empty() && complete {
                // A short last wave would leave threads idle.
                let (now, after) = rest.split_at(if rest.len() / 2 < size { rest.len() } else { size });
                for result in work(&Wave { depth, known: best.compacted(), tasks: now.to_vec() })? {
                    best.absorb(&result.best);
                    later.extend(result.more);
                    complete &= result.complete;
                    self.capped.fetch_or(result.capped, Relaxed);
                }
                (rest, size) = (after, size.saturating_mul(WAVES.growth));
            }
            later.sort_by(|a, b| b.0.total_cmp(&a.0));
            tasks = later.into_iter().map(|(_, task)| task).collect();
        }
        Ok((best, complete))
    }

    /// Does a wave's tasks on this machine's threads, and returns a result for each.
    pub fn work(&self, wave: &Wave, control: &Control) -> Vec<TaskResult> {
        let call = self.top_call(wave.depth);
        let results: Vec<Mutex<TaskResult>> = wave.tasks.iter().map(|_| Mutex::default()).collect();
        let next = AtomicUsize::new(0);
        let small = (self.setup.end_count as f64).powf(wave.depth as f64) < WAVES.least_for_threads;
        control.in_parallel(if small { 1 } else { control.threads().min(wave.tasks.len()) }, |_| {
            let mut worker = Worker::new(self, control);
            call.responsibilities.iter().for_each(|&node| worker.scope.pending.insert(node as usize));
            while let at = next.fetch_add(1, Relaxed)
                && at < wave.tasks.len()
                && !control.poll()
            {
                let mut result = TaskResult { best: wave.known.clone(), ..TaskResult::default() };
                worker.perform(&call, wave.tasks[at], &mut result);
                (result.complete, result.capped) = (!control.stopped(), self.capped());
                *lock(&results[at]) = result;
            }
            self.calls.fetch_add(worker.calls, Relaxed);
        });
        results.iter().map(|result| std::mem::take(&mut *lock(result))).collect()
    }
}

impl Worker<'_> {
    fn perform(&mut self, call: &Call, task: GuessTask, result: &mut TaskResult) {
        let nothing = Totals::default();
        if let Job::Call = task.job {
            return self.solve(call, nothing, &mut result.best);
        }
        let distance = self.setup.from_root[task.separator as usize];
        if self.setup.settings.split == Split::Frontier && self.hopeless(call, distance, 0.0, &result.best) {
            return;
        }
        self.with_guess(call, Guess { separator: task.separator, stays: task.stays }, |worker, halves| {
            match task.job {
                Job::Call | Job::Follow => worker.follow(halves, nothing, &mut result.best),
                Job::StalePairs => worker.first_look(call, halves, task, result),
                Job::Finish(at) => {
                    // At the top, `X` is empty, so the first half's stale partial trees are its true ones.
                    let firsts = worker.stale(&halves.first);
                    let Some(first) = firsts.trees.get(at) else { return };
                    let mark = worker.scope.mark();
                    let gain = worker.replay(firsts.steps(first));
                    worker.cross(halves, 0, first.totals.with_gain(gain), |worker, second, spent| {
                        worker.solve(second, spent, &mut result.best);
                    });
                    worker.scope.undo(mark);
                }
            }
        });
    }

    fn first_look(&mut self, call: &Call, halves: &Halves, task: GuessTask, result: &mut TaskResult) {
        let promise = self.try_stale_pairs(halves, None, Totals::default(), &mut result.best);
        if promise > 0.0 && !(self.setup.commits(halves.first.level) && call.responsibilities.is_empty()) {
            result.more.push((promise, GuessTask { job: Job::Follow, ..task }));
        } else if promise > 0.0 {
            for at in 0..self.stale(&halves.first).trees.len() {
                let promise = self.try_stale_pairs(halves, Some(at), Totals::default(), &mut result.best);
                result.more.extend((promise > 0.0).then_some((promise, GuessTask { job: Job::Finish(at), ..task })));
            }
        }
    }
}
