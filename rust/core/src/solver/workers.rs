//! Sharing the threads between search and proof.

use std::sync::Mutex;

use super::history::History;
use super::interface::Settings;
use super::proof::Proof;
use super::searcher::Searcher;
use super::strategy::{ProofMethod, Strategy};
use crate::control::{Control, lock};
use crate::exact::NodeQueue;
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::problem::Problem;

pub(super) struct WorkersParameters {
    /// The work between two looks at the best tree, which takes a few milliseconds.
    pub slice: u64,
    /// The first slice is only this long, so that an easy problem ends soon.
    first_slice: u64,
    /// Each later slice adds the work so far, divided by this.
    slice_growth: u64,
    /// Without a time limit, search and proof each get this much work for each arc.
    work_per_arc: f64,
    /// Search and proof each get at least this much work.
    least_work: f64,
    /// With flows or resources, where even a small proof takes longer, they get at least this much.
    least_work_under_limits: f64,
    /// Search and proof each get at most this much work.
    most_work: f64,
    /// While no tree is known, they get so many times as much.
    first_tree_effort: f64,
    /// With one thread, a visit to a branch node may take this share of the time left.
    longest_turn: f64,
    /// Each worker holds about 200 bytes a node, so there are only so many that their nodes together stay under this.
    nodes_in_all: usize,
    /// A solve is *young* until the proof has had this much work for each arc. Many cases are proven in the time that a
    /// search would need to warm up.
    young_work_per_arc: u64,
    /// A solve is also no longer young once the time left is under this multiple of the time gone.
    young_time_left: f64,
    /// A search can have stalled only after so many rounds.
    stalled_rounds: u32,
    /// A search has stalled once it has had this multiple of the work that found the best tree.
    stalled_work: u64,
    /// With one thread, the proof's usual share of the work.
    lone_proof_share: f64,
    /// The proof's share of a thread whose search has stalled, and of a lone thread while the solve is young.
    urgent_proof_share: f64,
    /// With one thread, the share of the overlap bound, which is never near a proof.
    overlap_share: f64,
}

pub(super) const WORKERS: WorkersParameters = WorkersParameters {
    slice: 400_000,
    first_slice: 20_000,
    slice_growth: 4,
    work_per_arc: 10_000.0,
    least_work: 8e6,
    least_work_under_limits: 8e7,
    most_work: 1.5e8,
    first_tree_effort: 10.0,
    longest_turn: 0.5,
    nodes_in_all: 40_000_000,
    young_work_per_arc: 400,
    young_time_left: 2.0,
    stalled_rounds: 7,
    stalled_work: 4,
    lone_proof_share: 0.5,
    urgent_proof_share: 0.8,
    overlap_share: 0.3,
};

/// What the threads of one solve share. `problem` is the reduced one, and `offset` is added to its losses.
pub(super) struct Workers<'a> {
    pub problem: &'a Problem,
    pub strategy: Strategy<'a>,
    pub offset: f64,
    pub incumbent: &'a Incumbent,
    pub settings: &'a Settings,
    pub history: &'a History,
    pub control: &'a Control,
}

impl Workers<'_> {
    /// Works until the gap, the time or the work is used up. Returns the rounds of search and the branches.
    pub fn work(&self) -> (u32, u64) {
        let queue = Mutex::new(NodeQueue::new());
        let rounds =
            if self.control.remaining().is_some() { self.concurrently(&queue) } else { self.in_lockstep(&queue) };
        (rounds, lock(&queue).branches)
    }

    fn seed(&self, worker: usize) -> u64 {
        fastrand::Rng::with_seed(self.settings.seed)
            .u64(..)
            .wrapping_add((worker as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15))
    }

    fn search(&self, worker: usize) -> Searcher<'_> {
        Searcher::new(self.problem, self.strategy, self.seed(2 * worker + 1), self.settings.repairs)
    }

    fn done(&self) -> bool {
        self.history.note(self.control, self.incumbent, self.offset);
        self.history.within(self.settings.gap) || self.incumbent.closed() || self.control.poll()
    }

    /// Whether a branch and bound has had little work for the size of the graph, and little of the time.
    fn young(&self, proving: &Meter) -> bool {
        proving.work() < WORKERS.young_work_per_arc * self.problem.graph.arc_count() as u64
            && self.control.remaining().is_some_and(|left| left > WORKERS.young_time_left * self.control.elapsed())
    }

    /// One branch and bound and one search in lockstep, which meet only between epochs. Threads cannot change the outcome.
    fn in_lockstep(&self, queue: &Mutex<NodeQueue>) -> u32 {
        let least = if self.problem.limited() { WORKERS.least_work_under_limits } else { WORKERS.least_work };
        let total = self.settings.effort
            * (WORKERS.work_per_arc * self.problem.graph.arc_count() as f64).clamp(least, WORKERS.most_work);
        let proof =
            Mutex::new((Proof::new(self.problem, &self.strategy, self.seed(0), true), Meter::new(self.control)));
        let search = Mutex::new((self.search(0), Meter::new(self.control)));
        let mut until = 0;
        let factor = || if self.incumbent.solved() { 1.0 } else { WORKERS.first_tree_effort };
        while (until as f64) < factor() * total && !self.done() {
            until += (until / WORKERS.slice_growth).max(WORKERS.first_slice);
            let incumbents = [self.incumbent.fork(), self.incumbent.fork()];
            let advance = |worker: usize| {
                let incumbent = &incumbents[worker];
                if worker == 0 {
                    let (search, meter) = &mut *lock(&search);
                    while meter.work() < until && !meter.expired() {
                        search.step(incumbent, WORKERS.slice.min(until - meter.work()), meter);
                    }
                } else {
                    let (proof, meter) = &mut *lock(&proof);
                    incumbent.take_suggestion();
                    incumbent.take_support();
                    incumbent.take_outline();
                    while meter.work() < until && !meter.expired() && proof.step(queue, incumbent, meter) {}
                }
            };
            if self.control.threads() > 1 && until > WORKERS.slice {
                self.control.in_parallel(2, advance);
            } else {
                (0..2).for_each(advance);
            }
            for incumbent in &incumbents {
                self.incumbent.merge(incumbent);
            }
        }
        lock(&search).0.rounds()
    }

    /// Every thread proves or searches as it sees fit, and all share one incumbent as they go.
    fn concurrently(&self, queue: &Mutex<NodeQueue>) -> u32 {
        let workers = self.control.threads().min(WORKERS.nodes_in_all / self.problem.graph.node_count()).max(1);
        let searchers = if self.strategy.one_searcher { workers - 1..workers } else { 0..workers };
        let rounds = Mutex::new(0);
        self.control.in_parallel(workers, |worker| {
            let (mut proof, mut search) =
                (Proof::new(self.problem, &self.strategy, self.seed(2 * worker), worker == 0), None);
            let (mut proving, mut searching) = (Meter::new(self.control), Meter::new(self.control));
            // The best loss, and how much this worker had searched when it appeared.
            let mut record = (self.incumbent.loss(), 0);
            let mut debt = 0.0;
            while !self.done() {
                if self.incumbent.loss() < record.0 {
                    record = (self.incumbent.loss(), searching.work());
                }
                let stalled = search.as_ref().is_some_and(|search: &Searcher| search.rounds() > WORKERS.stalled_rounds)
                    && searching.work() > WORKERS.stalled_work * record.1;
                let share = match (worker, workers, stalled) {
                    (0, 1, _) if self.strategy.proof == ProofMethod::Overlap => WORKERS.overlap_share,
                    (0, 1, false) if !self.young(&proving) => WORKERS.lone_proof_share,
                    (0, 1, _) => WORKERS.urgent_proof_share,
                    (0, ..) => 1.0,
                    (.., true) => WORKERS.urgent_proof_share,
                    _ => 0.0,
                };
                if workers == 1 {
                    proving.begin_turn(WORKERS.longest_turn);
                }
                let before = proving.work();
                if share > 0.0 && debt <= 0.0 && proof.step(queue, self.incumbent, &mut proving) {
                    debt += (1.0 - share) * (proving.work() - before) as f64;
                } else if !searchers.contains(&worker) {
                    return;
                } else {
                    let (before, slice) = (
                        searching.work(),
                        WORKERS.slice.min(searching.work() / WORKERS.slice_growth + WORKERS.first_slice),
                    );
                    search.get_or_insert_with(|| self.search(worker)).step(self.incumbent, slice, &mut searching);
                    debt = (debt - share * (searching.work() - before) as f64).max(-(WORKERS.slice as f64));
                }
            }
            self.control.stop();
            *lock(&rounds) += search.map_or(0, |search| search.rounds());
        });
        self.control.resume();
        *lock(&rounds)
    }
}
