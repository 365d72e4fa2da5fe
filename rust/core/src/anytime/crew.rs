//! Sharing the threads between search and proof.

use std::sync::Mutex;

use super::{Board, Log, Settings};
use crate::control::lock;
use crate::meter::Meter;
use crate::proof::{Agenda, Prover};
use crate::search::Search;
use crate::{Control, Problem};

/// The work between two looks at the board, a few milliseconds.
const SLICE: u64 = 400_000;
/// Without a time limit, search and proof each get this much work for each arc, within these limits.
const WORK_PER_ARC: f64 = 10_000.0;
const WORK: (f64, f64) = (8e6, 1.5e8);
/// The share of the time left that one task may take from a lone worker's search.
const LONGEST_TURN: f64 = 0.5;
/// Each worker holds about 200 bytes a node, so fewer of them run on a huge graph.
const NODES_IN_ALL: usize = 40_000_000;

pub(super) struct Crew<'a> {
    pub problem: &'a Problem,
    pub offset: f64,
    pub board: &'a Board,
    pub settings: &'a Settings,
    pub log: &'a Log,
    pub control: &'a Control,
}

impl Crew<'_> {
    /// Works until the gap, the time or the work is used up. Returns the rounds of search and the branches.
    pub fn work(&self) -> (u32, u64) {
        let agenda = Mutex::new(Agenda::new());
        let rounds = if self.control.remaining().is_some() { self.race(&agenda) } else { self.march(&agenda) };
        (rounds, lock(&agenda).branches)
    }

    fn seed(&self, worker: usize) -> u64 {
        fastrand::Rng::with_seed(self.settings.seed)
            .u64(..)
            .wrapping_add((worker as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15))
    }

    fn search(&self, worker: usize) -> Search<'_> {
        Search::new(self.problem, self.seed(2 * worker + 1), self.settings.repairs)
    }

    fn done(&self) -> bool {
        self.log.note(self.control, self.board, self.offset);
        self.log.within(self.settings.gap) || self.board.closed() || self.control.poll()
    }

    /// Whether a prover has had little work for the size of the graph, and little of the time.
    fn early(&self, proving: &Meter) -> bool {
        proving.work() < 400 * self.problem.graph.arc_count() as u64
            && self.control.remaining().is_some_and(|left| left > 2.0 * self.control.elapsed())
    }

    /// One prover and one search in lockstep, which meet only between epochs. Threads cannot change the outcome.
    fn march(&self, agenda: &Mutex<Agenda>) -> u32 {
        let total = self.settings.effort * (WORK_PER_ARC * self.problem.graph.arc_count() as f64).clamp(WORK.0, WORK.1);
        let prover = Mutex::new((Prover::new(self.problem, self.seed(0)), Meter::new(self.control)));
        let search = Mutex::new((self.search(0), Meter::new(self.control)));
        let mut until = 0;
        while (until as f64) < total && !self.done() {
            until += (until / 4).max(SLICE / 20);
            let boards = [self.board.fork(), self.board.fork()];
            let advance = |worker: usize| {
                let board = &boards[worker];
                if worker == 0 {
                    let (search, meter) = &mut *lock(&search);
                    while meter.work() < until && !meter.expired() {
                        search.step(board, SLICE.min(until - meter.work()), meter);
                    }
                } else {
                    let (prover, meter) = &mut *lock(&prover);
                    board.take_suggestion();
                    while meter.work() < until && !meter.expired() && prover.step(agenda, board, meter) {}
                }
            };
            if self.control.threads() > 1 && until > SLICE {
                self.control.in_parallel(2, advance);
            } else {
                (0..2).for_each(advance);
            }
            for board in &boards {
                self.board.merge(board);
            }
        }
        lock(&search).0.rounds
    }

    /// Every thread proves or searches as it sees fit, and all share one board as they go.
    fn race(&self, agenda: &Mutex<Agenda>) -> u32 {
        let workers = self.control.threads().min(NODES_IN_ALL / self.problem.graph.node_count()).max(1);
        let rounds = Mutex::new(0);
        self.control.in_parallel(workers, |worker| {
            let (mut prover, mut search) = (Prover::new(self.problem, self.seed(2 * worker)), None);
            let (mut proving, mut searching) = (Meter::new(self.control), Meter::new(self.control));
            // The best loss, and how much this worker had searched when it appeared.
            let mut record = (self.board.loss(), 0);
            let mut debt = 0.0;
            while !self.done() {
                if self.board.loss() < record.0 {
                    record = (self.board.loss(), searching.work());
                }
                let settled =
                    search.as_ref().is_some_and(|search: &Search| search.rounds > 7) && searching.work() > 4 * record.1;
                let share = match (worker, workers, settled) {
                    // Many cases are proven in the time that a search would need to warm up.
                    (0, 1, false) if self.early(&proving) => 0.85,
                    (0, 1, false) => 0.5,
                    (0, 1, true) => 0.8,
                    (0, ..) => 1.0,
                    (.., true) => 0.7,
                    _ => 0.0,
                };
                if workers == 1 {
                    proving.begin_turn(LONGEST_TURN);
                }
                let before = proving.work();
                if share > 0.0 && debt <= 0.0 && prover.step(agenda, self.board, &mut proving) {
                    debt += (1.0 - share) * (proving.work() - before) as f64;
                } else {
                    let (before, slice) = (searching.work(), SLICE.min(searching.work() / 4 + SLICE / 20));
                    search.get_or_insert_with(|| self.search(worker)).step(self.board, slice, &mut searching);
                    debt = (debt - share * (searching.work() - before) as f64).max(-(SLICE as f64));
                }
            }
            self.control.stop();
            *lock(&rounds) += search.map_or(0, |search| search.rounds);
        });
        self.control.resume();
        *lock(&rounds)
    }
}
