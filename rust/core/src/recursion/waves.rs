//! The top level's guesses, shared out in waves.
//!
//! A task prunes against the best trees of earlier waves only, and findings are merged in the tasks' order. So each
//! task is a pure function of its wave, and neither threads nor machines change the result.

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use serde::{Deserialize, Serialize};

use super::Recursion;
use super::piece::{Criteria, Frontier, Limit, Responsibilities, Totals};
use super::plan::Split;
use super::walker::{Call, Guess, Halves, Walker};
use crate::control::lock;
use crate::{Control, Error, Node};

const FIRST_WAVE: usize = 4;
const GROWTH: usize = 4;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
enum Job {
    /// The whole call, where it is too small to share.
    Call,
    /// The guess, in full.
    Follow,
    /// The guess's pairs of stale pieces.
    Glance,
    /// The guess's second half, in full, after one piece for its first.
    Finish(usize),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Task {
    separator: Node,
    stays: u32,
    job: Job,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Wave {
    depth: usize,
    floor: Frontier,
    tasks: Vec<Task>,
}

impl Wave {
    /// Deals the tasks into at most `count` waves. [`Finding::gather`] undoes it.
    pub fn deal(&self, count: usize) -> Vec<Self> {
        let hand = |first| self.tasks.iter().copied().skip(first).step_by(count).collect();
        (0..count.min(self.tasks.len()))
            .map(|i| Self { depth: self.depth, floor: self.floor.clone(), tasks: hand(i) })
            .collect()
    }
}

/// What one task found.
#[derive(Debug, Default, Serialize, Deserialize)]
pub struct Finding {
    best: Frontier,
    /// Tasks for a later wave, with what they promise.
    more: Vec<(f64, Task)>,
    complete: bool,
    capped: bool,
}

impl Finding {
    /// The findings of dealt waves, back in the order of their tasks.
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

    /// The best pieces at a depth, and whether every task was finished.
    pub(super) fn top_level(
        &self,
        depth: usize,
        control: &Control,
        mut work: impl FnMut(&Wave) -> Result<Vec<Finding>, Error>,
    ) -> Result<(Frontier, bool), Error> {
        let (settings, call) = (self.plan.settings, self.top_call(depth));
        let limit = Limit { cost: self.problem.budget(), load: self.problem.max_load() };
        let all = settings.all_budgets;
        let mut best = Frontier::default();
        best.reset(limit, Criteria { cost: all, load: all && self.loaded, arrivals: Responsibilities::new() }, 0);
        if call.responsibilities.is_empty() {
            best.offer(Totals::default(), &[]);
        }
        let mut tasks = Vec::new();
        if call.responsibilities.len() > self.plan.reach[depth] {
            return Ok((best, true));
        } else if depth == 1 {
            tasks.push(Task { separator: call.root, stays: 0, job: Job::Call });
        } else {
            let job = if settings.split == Split::Frontier && depth > 2 { Job::Glance } else { Job::Follow };
            Walker::new(self, control).for_each_guess(&call, limit, |_, Guess { separator, stays }, _| {
                tasks.push(Task { separator, stays, job });
            });
        }
        let mut complete = !control.stopped();
        while !tasks.is_empty() {
            let (mut later, mut rest) = (Vec::new(), &tasks[..]);
            let mut size = if settings.split == Split::Frontier { FIRST_WAVE } else { usize::MAX };
            while !rest.is_empty() && complete {
                // A short last wave would leave threads idle.
                let (now, after) = rest.split_at(if rest.len() / 2 < size { rest.len() } else { size });
                for finding in work(&Wave { depth, floor: best.compacted(), tasks: now.to_vec() })? {
                    best.absorb(&finding.best);
                    later.extend(finding.more);
                    complete &= finding.complete;
                    self.capped.fetch_or(finding.capped, Relaxed);
                }
                (rest, size) = (after, size.saturating_mul(GROWTH));
            }
            later.sort_by(|a, b| b.0.total_cmp(&a.0));
            tasks = later.into_iter().map(|(_, task)| task).collect();
        }
        Ok((best, complete))
    }

    /// Does a wave's tasks on this machine's threads, and returns a finding for each.
    pub fn work(&self, wave: &Wave, control: &Control) -> Vec<Finding> {
        let call = self.top_call(wave.depth);
        let findings: Vec<Mutex<Finding>> = wave.tasks.iter().map(|_| Mutex::default()).collect();
        let next = AtomicUsize::new(0);
        // Below this, starting a thread costs more than the wave does.
        let small = (self.plan.end_count as f64).powf(wave.depth as f64) < 1e5;
        control.in_parallel(if small { 1 } else { control.threads().min(wave.tasks.len()) }, |_| {
            let mut walker = Walker::new(self, control);
            call.responsibilities.iter().for_each(|&node| walker.scope.pending.insert(node as usize));
            while let at = next.fetch_add(1, Relaxed)
                && at < wave.tasks.len()
                && !control.poll()
            {
                let mut finding = Finding { best: wave.floor.clone(), ..Finding::default() };
                walker.perform(&call, wave.tasks[at], &mut finding);
                (finding.complete, finding.capped) = (!control.stopped(), self.capped());
                *lock(&findings[at]) = finding;
            }
            self.calls.fetch_add(walker.calls, Relaxed);
        });
        findings.iter().map(|finding| std::mem::take(&mut *lock(finding))).collect()
    }
}

impl Walker<'_> {
    fn perform(&mut self, call: &Call, task: Task, finding: &mut Finding) {
        let nothing = Totals::default();
        if let Job::Call = task.job {
            return self.solve(call, nothing, &mut finding.best);
        }
        let distance = self.plan.from_root[task.separator as usize];
        if self.plan.settings.split == Split::Frontier && self.hopeless(call, distance, 0.0, &finding.best) {
            return;
        }
        self.with_guess(call, Guess { separator: task.separator, stays: task.stays }, |walker, halves| {
            match task.job {
                Job::Call | Job::Follow => walker.follow(halves, nothing, &mut finding.best),
                Job::Glance => walker.first_look(call, halves, task, finding),
                Job::Finish(at) => {
                    // At the top, `X` is empty, so the first half's stale pieces are its true ones.
                    let firsts = walker.stale(&halves.first);
                    let Some(first) = firsts.pieces.get(at) else { return };
                    let mark = walker.scope.mark();
                    let gain = walker.replay(firsts.steps(first));
                    walker.cross(halves, 0, first.totals.with_gain(gain), |walker, second, spent| {
                        walker.solve(second, spent, &mut finding.best);
                    });
                    walker.scope.undo(mark);
                }
            }
        });
    }

    fn first_look(&mut self, call: &Call, halves: &Halves, task: Task, finding: &mut Finding) {
        let promise = self.glance(halves, None, Totals::default(), &mut finding.best);
        if promise > 0.0 && !(self.plan.commits(halves.first.level) && call.responsibilities.is_empty()) {
            finding.more.push((promise, Task { job: Job::Follow, ..task }));
        } else if promise > 0.0 {
            for at in 0..self.stale(&halves.first).pieces.len() {
                let promise = self.glance(halves, Some(at), Totals::default(), &mut finding.best);
                finding.more.extend((promise > 0.0).then_some((promise, Task { job: Job::Finish(at), ..task })));
            }
        }
    }
}
