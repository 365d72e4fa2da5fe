//! The work on one open part: raise its bound, look for a tree in it, shrink it, and split it.

use std::sync::{Arc, Mutex};

use fastrand::Rng;

use super::agenda::{Agenda, Case, Task};
use super::branch;
use super::draft::Draft;
use super::part::Part;
use crate::anytime::Board;
use crate::bound::{Ascent, Prices, Relaxation};
use crate::control::lock;
use crate::graph::Hop;
use crate::meter::Meter;
use crate::tree::Tree;
use crate::{Goal, Node, Problem, knob, paths, search};

pub(crate) struct Prover<'p> {
    whole: &'p Problem,
    ascent: Ascent,
    rng: Rng,
    /// The work spent in all, and on looking for trees.
    work: u64,
    search_work: u64,
}

impl<'p> Prover<'p> {
    pub fn new(whole: &'p Problem, seed: u64) -> Self {
        Self { whole, ascent: Ascent::default(), rng: Rng::with_seed(seed), work: 0, search_work: 0 }
    }

    /// Does one task, and says whether there was one.
    pub fn step(&mut self, agenda: &Mutex<Agenda>, board: &Board, meter: &mut Meter) -> bool {
        let Some((number, task)) = lock(agenda).take() else { return false };
        let before = meter.work();
        let next = self.visit(&task, board, meter).unwrap_or_default();
        meter.spend(300);
        self.work += meter.work() - before;
        if !meter.control.failed() {
            let mut agenda = lock(agenda);
            next.into_iter().for_each(|task| agenda.add(task));
            agenda.settle(number, task.bound);
            board.raise_floor(agenda.floor());
        }
        true
    }

    /// The tasks that replace one, or `None` if it holds no better tree than the board's.
    fn visit(&mut self, task: &Task, board: &Board, meter: &mut Meter) -> Option<Vec<Task>> {
        if task.bound >= board.cutoff() {
            return None;
        }
        let mut case = self.open(task, board, meter)?;
        let (part, mut share) = (Arc::clone(&case.part), task.share);
        self.improve(&mut case, &mut share, task, board, meter)?;
        if task.depth == 0 || self.search_work as f64 <= knob!("HS", 0.15) * self.work as f64 {
            self.look_for_tree(&case, task, board, meter);
        }
        let (bound, cutoff) = (case.dual.bound.max(task.bound), board.cutoff());
        if bound >= cutoff {
            return None;
        }
        let size = part.problem.graph.arc_count();
        let progress = (bound - task.bound) / (cutoff - bound);
        let changes = Draft::new(&part.problem).eliminate(&case.dual, cutoff, meter);
        if knob!("LOG", 0.0) > f64::from(task.depth) {
            eprintln!("{:.3} d{} n{} m{size} b{bound:.2} c{cutoff:.2} s{share:.3} l{:.5} ch{changes}", meter.control.elapsed(), task.depth, part.problem.graph.node_count(), case.prices.cost);
        }
        let patient = task.depth == 0 && (progress > knob!("P0", 0.02) || share > knob!("SE", 0.04)) && size > 20;
        let decisions = branch::split(&part.problem, &case.usage, &case.prices.prizes);
        let case = Some(Arc::new(case));
        let next = |decision, depth, share| Task { case: case.clone(), decision, bound, depth, share };
        if patient || (changes as f64 > knob!("CH", 0.3) * size as f64) {
            return Some(vec![next(None, task.depth, share)]);
        }
        if decisions.is_none() {
            let arcs: Vec<_> = part.problem.graph.arc_ids().collect();
            board.offer(self.whole, part.lift(self.whole, &Tree::spanning(&part.problem, &arcs)), meter);
        }
        Some(decisions?.map(|decision| next(Some(decision), task.depth + 1, knob!("SB", 0.4))).into())
    }

    /// Applies a task's decision, and what its certificate rules out.
    fn open(&mut self, task: &Task, board: &Board, meter: &mut Meter) -> Option<Case> {
        let Some(case) = &task.case else {
            meter.spend(20 * self.whole.graph.arc_count());
            let part = Draft::new(self.whole).finish()?;
            let prices = Prices::new(&part.problem, &board.best().score(self.whole));
            let usage = vec![0.0; part.problem.graph.arc_count()];
            return Some(Case { part: Arc::new(part), dual: crate::bound::Certificate::default(), prices, usage });
        };
        let problem = &case.part.problem;
        let mut draft = Draft::new(problem);
        let changes = draft.eliminate(&case.dual, board.cutoff(), meter);
        if task.decision.is_none() && 50 * changes <= problem.graph.arc_count() {
            return Some(Case::clone(case));
        }
        task.decision.into_iter().for_each(|decision| decision.apply(&mut draft));
        draft.drop_late(meter);
        if problem.budget() < 3.0 * problem.graph.arcs().costs.iter().copied().fold(0.0, f64::max) {
            draft.drop_remote(meter);
        }
        meter.spend(20 * problem.graph.arc_count());
        let part = draft.finish()?;
        let (dual, prices) = part.inherit(&case.dual, &case.prices);
        let least = |path: &[u32]| path.iter().map(|&arc| case.usage[arc as usize]).fold(1.0, f32::min);
        let usage = part.origins.iter().map(least).collect();
        Some(Case { part: Arc::new(part.within(&case.part)), dual, prices, usage })
    }

    /// Blends the certificate a few times. `None` if it rules the case out.
    fn improve(&mut self, case: &mut Case, share: &mut f64, task: &Task, board: &Board, meter: &mut Meter) -> Option<()> {
        let (part, first) = (Arc::clone(&case.part), task.case.is_none());
        let (problem, cutoff) = (&part.problem, board.cutoff());
        if !problem.reward.additive() && !self.attainable(problem, cutoff) {
            return None;
        }
        let mut relaxation = Relaxation::new(problem, part.offset);
        let guide = part.shadow(self.whole, &board.best());
        let most = if first { 1 } else if task.depth == 0 { knob!("R0", 6.0) as usize } else { knob!("RB", 12.0) as usize };
        let mut best = case.dual.clone();
        for round in 0..most {
            let pull = if first { 0.0 } else { knob!("G", 0.0) as f32 };
            for (arc, breadth) in relaxation.breadths.iter_mut().enumerate().filter(|_| !first) {
                let fresh = *share * case.prices.cost * problem.graph.cost(arc as u32);
                let tight = if case.dual.costs[arc] == 0.0 { 1.0 } else { fresh / (fresh + knob!("GK", 1.0) * case.dual.costs[arc]) };
                *breadth = 1.0 + knob!("BN", 0.3) as f32 * self.rng.f32() + pull * f32::from(guide[arc]) + knob!("GU", 50.0) as f32 * case.usage[arc] + (knob!("GS", 0.0) * tight) as f32;
            }
            let before = best.bound;
            case.dual = relaxation.blend(&case.dual, (*share, &case.prices), cutoff, &mut self.ascent, meter);
            if case.dual.bound >= cutoff {
                return None;
            }
            if first || case.dual.bound > best.bound {
                best = case.dual.clone();
                *share = (*share * knob!("SU", 1.0)).min(knob!("SM", 0.5));
            } else {
                *share = (*share * knob!("SD", 0.93)).max(0.01);
            }
            if meter.expired() {
                break;
            }
            let tree = Self::follow(case, cutoff, *share, meter);
            let rate = if first { 1.0 } else { (knob!("UR", 0.1) + knob!("US", 0.0) * *share) as f32 };
            case.usage.iter_mut().for_each(|used| *used *= 1.0 - rate);
            tree.arcs.iter().for_each(|&arc| case.usage[arc as usize] += rate);
            // Below the top, go on only while the gap closes fast enough to save a split.
            if task.depth > 0 && round >= knob!("RM", 2.0) as usize && best.bound - before < knob!("PB", 0.06) * (cutoff - best.bound) {
                break;
            }
        }
        if task.depth > 0 || knob!("KB", 1.0) > 0.0 { case.dual = best; }
        Some(())
    }

    /// Whether the nodes that are left could earn enough.
    fn attainable(&self, problem: &Problem, cutoff: f64) -> bool {
        let mut earnings = problem.earnings();
        problem.earners().for_each(|v| _ = earnings.insert(problem.site(v).item));
        match self.whole.goal {
            Goal::Cover => problem.covers(earnings.value()),
            Goal::Earn { .. } => -earnings.value() < cutoff,
            Goal::Connect | Goal::Collect => true,
        }
    }

    /// Finds a tree on the arcs that the certificate has paid for, and adjusts the prices by it.
    fn follow(case: &mut Case, cutoff: f64, step: f64, meter: &mut Meter) -> Tree {
        let (problem, costs) = (&case.part.problem, &case.dual.costs);
        let price = |hop: &Hop| if costs[hop.arc as usize] > 0.0 { f64::INFINITY } else { hop.cost };
        if problem.earners().next().is_none() && problem.goal == Goal::Connect {
            return search::grow(problem, price, f64::INFINITY, meter);
        }
        let reached = paths::dijkstra(&problem.graph, problem.root, 0.0, |_, hop| costs[hop.arc as usize]);
        let served: Vec<Node> = reached.order.into_iter().filter(|&v| problem.site(v).worth > 0.0).collect();
        let mut relaxed = Problem { goal: Goal::Connect, ..problem.clone() };
        served.iter().for_each(|&v| relaxed.sites[v as usize].required = true);
        relaxed.sites.iter_mut().for_each(|site| (site.worth, site.weight) = (0.0, site.weight * case.prices.load / case.prices.cost));
        let tree = search::grow(&relaxed, price, f64::INFINITY, meter);
        let usage = if problem.max_load().is_finite() { tree.score(problem) } else { crate::Score::default() };
        let goal = if problem.goal == Goal::Cover { problem.full * (1.0 - 1e-9) } else { -0.5 * (cutoff + case.dual.bound) };
        case.prices.adjust(problem, &served, goal, &usage, knob!("ST", 0.3) * step, meter);
        tree
    }

    /// Grows a tree where reduced costs are low, polishes it, and offers it.
    fn look_for_tree(&mut self, case: &Case, task: &Task, board: &Board, meter: &mut Meter) {
        let (part, before): (&Part, _) = (&case.part, meter.work());
        let (floor, costs) = (case.prices.cost * knob!("LF", 0.1), &case.dual.costs);
        let price = |hop: &Hop| (costs[hop.arc as usize] + floor * hop.cost) / (case.prices.cost + floor) * 4.0;
        let sweeps = if task.case.is_none() { 1.0 } else { knob!("LS", 3.0) };
        if let Some(tree) = search::sketch(&part.problem, price, sweeps, &mut self.rng, meter) {
            let tree = part.lift(self.whole, &tree);
            if task.depth == 0 {
                board.suggest(tree.clone());
            }
            board.offer(self.whole, tree, meter);
        }
        self.search_work += meter.work() - before;
    }
}
