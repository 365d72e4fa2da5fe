//! The work on one open part: raise its bound, look for a tree in it, shrink it, and split it.

use std::sync::{Arc, Mutex};

use fastrand::Rng;

use super::agenda::{Agenda, Task};
use super::case::{Case, Tools};
use super::draft::Draft;
use super::subsets::{Progress, Subsets};
use super::{FEW_TERMINALS, branch};
use crate::anytime::Board;
use crate::bound::{Ascent, Certificate};
use crate::control::lock;
use crate::meter::Meter;
use crate::tree::Tree;
use crate::{Problem, Stopped};

/// The most blends in one visit, and the pace at which they must close the gap: at the top, and below it.
const AT_TOP: (usize, f64) = (6, 0.0);
const BELOW: (usize, f64) = (12, 0.06);
/// The top part is not split until its blends have come down to this share, and close under 2% of the gap in a visit.
const LAST_SHARE: f64 = 0.04;
/// The share of the work below the top that goes to looking for trees.
const SEARCHING: f64 = 0.15;
/// The subset program's work in one step.
const SLICE: u64 = 200_000;

type Effort = (usize, f64);

/// What a finished visit has shown of a task.
enum Verdict {
    /// It holds no better tree than the board's.
    Pruned,
    /// These tasks replace it.
    Open(Vec<Task>),
}

pub(crate) struct Prover<'p> {
    whole: &'p Problem,
    tools: Tools,
    /// The work spent on tasks, and the part of it spent looking for trees.
    work: u64,
    search_work: u64,
    sideline: Option<Sideline>,
    sidelined: bool,
}

/// The subset program on the top part, which races the branching below it.
struct Sideline {
    case: Case,
    program: Option<Subsets>,
    /// It goes on once the tasks have had this much work.
    due: u64,
}

impl<'p> Prover<'p> {
    /// `whole` is what [`reduce`](super::reduce) left.
    pub fn new(whole: &'p Problem, seed: u64) -> Self {
        let tools = Tools { ascent: Ascent::default(), rng: Rng::with_seed(seed) };
        Self { whole, tools, work: 0, search_work: 0, sideline: None, sidelined: false }
    }

    /// Does one task, and says whether there was one.
    pub fn step(&mut self, agenda: &Mutex<Agenda>, board: &Board, meter: &mut Meter) -> bool {
        if board.closed() {
            return false;
        }
        if let Some(sideline) = self.sideline.take_if(|sideline| sideline.due <= self.work) {
            let rival = lock(agenda).floor();
            self.sideline = self.advance(sideline, rival, board, meter);
            return true;
        }
        let Some((number, task)) = lock(agenda).take(meter.control) else { return false };
        let before = meter.work();
        let verdict = self.visit(&task, board, meter).and_then(|verdict| meter.control.unless_failed(verdict));
        meter.spend(300);
        self.work += meter.work() - before;
        // A task that was cut short is never settled, so its bound goes on counting.
        let Ok(verdict) = verdict else { return false };
        let mut agenda = lock(agenda);
        if let Verdict::Open(tasks) = verdict {
            tasks.into_iter().for_each(|task| agenda.add(task));
        }
        agenda.settle(number, task.bound);
        board.raise_floor(agenda.floor());
        true
    }

    fn visit(&mut self, task: &Task, board: &Board, meter: &mut Meter) -> Result<Verdict, Stopped> {
        let cutoff = board.cutoff();
        if task.bound >= cutoff {
            return Ok(Verdict::Pruned);
        }
        let Some((mut case, effort)) = self.open(task, cutoff, board, meter)?.filter(|open| open.0.attainable(cutoff))
        else {
            return Ok(Verdict::Pruned);
        };
        let before = meter.work();
        case.tighten(effort, cutoff, &mut self.tools, meter);
        let bound = case.dual.bound.max(task.bound);
        if bound < cutoff && (task.top || self.search_work as f64 <= SEARCHING * self.work as f64) {
            self.look_for_tree(&case, task, meter.work() - before, board, meter);
        }
        let cutoff = board.cutoff();
        if bound >= cutoff {
            return Ok(Verdict::Pruned);
        }
        let (case, top) = (Arc::new(case), task.top);
        let (problem, size) = (&case.part.problem, case.part.problem.graph.arc_count());
        let next = |decision: Option<_>| Task {
            case: Some(Arc::clone(&case)),
            decision,
            bound,
            top: top && decision.is_none(),
        };
        if top && task.case.is_some() {
            self.start_sideline(&case, FEW_TERMINALS);
        }
        let rising = bound - task.bound > 0.02 * (cutoff - bound) || case.share > LAST_SHARE;
        if meter.expired()
            || (top && size > 20 && (rising || case.renewable(cutoff)))
            || !Draft::new(problem).eliminate(&case.dual, cutoff, meter).is_ok_and(|changes| 10 * changes <= 3 * size)
        {
            return Ok(Verdict::Open(vec![next(None)]));
        }
        let Some(decisions) = branch::split(problem, &case.usage, &case.prices.prizes) else {
            let only = Tree::spanning(problem, &problem.graph.arc_ids().collect::<Vec<_>>());
            board.offer(self.whole, case.part.lift(self.whole, &only), meter);
            return Ok(Verdict::Pruned);
        };
        if top {
            self.start_sideline(&case, usize::MAX);
        }
        Ok(Verdict::Open(decisions.map(|decision| next(Some(decision))).into()))
    }

    /// A task's case, shrunk, and the blends that it deserves. `None` if no tree under the cutoff is left.
    fn open(
        &mut self,
        task: &Task,
        cutoff: f64,
        board: &Board,
        meter: &mut Meter,
    ) -> Result<Option<(Case, Effort)>, Stopped> {
        let Some(old) = &task.case else {
            return Ok(Case::whole(self.whole, &board.best(), meter)?.map(|case| (case, (1, 0.0))));
        };
        let mut case = old.narrowed(task.decision, cutoff, meter)?;
        if !task.top {
            return Ok(case.map(|case| (case, BELOW)));
        }
        // While the graph shrinks fast, it is cheaper to shrink it again in the same way than to do more.
        let shrinking = |case: &Case| 4 * case.usage.len() < 3 * old.usage.len();
        if let Some(stalled) = case.take_if(|case| !shrinking(case) && case.renewable(cutoff)) {
            case = stalled.renewed(cutoff, &mut self.tools.rng, meter)?;
        }
        Ok(case.map(|case| {
            let effort = if shrinking(&case) { (2, 0.0) } else { AT_TOP };
            (case, effort)
        }))
    }

    /// Starts the subset program once, on a case with at most so many terminals.
    fn start_sideline(&mut self, case: &Case, most: usize) {
        if !self.sidelined && Subsets::terminals(&case.part.problem).is_some_and(|count| count <= most) {
            self.sidelined = true;
            self.sideline = Some(Sideline { case: case.clone(), program: None, due: self.work });
        }
    }

    fn look_for_tree(&mut self, case: &Case, task: &Task, allowance: u64, board: &Board, meter: &mut Meter) {
        let before = meter.work();
        if let Some(tree) = case.sketch(allowance, &mut self.tools.rng, meter) {
            let tree = case.part.lift(self.whole, &tree);
            if task.top {
                board.suggest(tree.clone());
            }
            board.offer(self.whole, tree, meter);
        }
        self.search_work += meter.work() - before;
    }

    /// Runs the subset program for a while, and returns it unless it has ended.
    ///
    /// It gets most of the work while its bound is ahead of `rival`, the branching's, and little while far behind.
    fn advance(&mut self, mut sideline: Sideline, rival: f64, board: &Board, meter: &mut Meter) -> Option<Sideline> {
        let (part, before, cutoff) = (Arc::clone(&sideline.case.part), meter.work(), board.cutoff());
        if sideline.program.is_none() {
            let case = &mut sideline.case;
            let terminals =
                Subsets::terminals(&part.problem).filter(|_| Subsets::fits(&part.problem, meter.control))?;
            case.dual = Certificate::blank(terminals * part.problem.graph.node_count());
            case.share = 1.0;
            for _ in 0..(terminals * terminals / 80).clamp(1, 6) {
                let rounds = if terminals <= 8 { 1 } else { AT_TOP.0 };
                case.tighten((rounds, 0.0), f64::INFINITY, &mut self.tools, meter);
            }
            sideline.program = Some(Subsets::new(&part.problem, &case.dual, meter));
        }
        let floor = match sideline.program.as_mut()?.advance(&part.problem, cutoff, meter.work() + SLICE, meter) {
            Progress::Floor(floor) => floor,
            Progress::Optimal(tree) => {
                board.offer(self.whole, part.lift(self.whole, &tree), meter);
                board.raise_floor(board.loss());
                return None;
            }
            Progress::OutOfMemory => return None,
        };
        board.raise_floor(floor);
        let lag = ((cutoff - floor) / (cutoff - rival)).abs().powi(3).clamp(0.3, 8.0);
        sideline.due = self.work + (lag * (meter.work() - before) as f64) as u64 + 1;
        Some(sideline)
    }
}
