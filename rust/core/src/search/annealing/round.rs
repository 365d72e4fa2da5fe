//! Simulated annealing (Kirkpatrick, Gelatt and Vecchi) over the moves.
//!
//! A move that raises the [`Energy`] by d is kept with the chance exp(−d / temperature), and is otherwise undone. A
//! round costs its number of moves, which is its sweeps times the tree's key nodes.

use std::cmp::Ordering;

use super::energy::{Energy, prohibitive_price};
use super::roulette::MoveSelector;
use crate::meter::Meter;
use crate::problem::{Goal, Score};
use crate::search::editing::forest::Forest;
use crate::search::editor::Editor;
use crate::search::plan::Cooling;
use crate::search::rebuild::recreate::{complete_cover, complete_required};
use crate::tolerance::noise;
use crate::tree::Tree;

struct AnnealingParameters {
    /// The share of a round's first heat, or under geometric cooling of its temperature, that is left at its end.
    final_heat: f64,
    /// From this share of a round on, no move goes uphill. A round also fits itself into this share of the time left.
    descent_from: f64,
    /// The first temperature, as a share of a cheap arc's cost.
    first_temperature: f64,
    /// The highest temperature, as a share of the mean key path's cost.
    max_temperature: f64,
    /// The highest temperature where prizes count against cost. A tree that barely pays melts sooner.
    max_collecting_temperature: f64,
    /// The highest rate at which a round adapts. A long round adapts more slowly.
    max_rate: f64,
    /// The temperature follows the share of uphill moves at this multiple of the round's rate.
    temperature_rate: f64,
    /// The prices of the limits follow the tree at this multiple of the round's rate.
    price_rate: f64,
    /// The share of warm rounds in which the tree may cross its limits on resources and flows.
    soft_share: f64,
    /// Under a slow reward, the loss from the nodes that a move removes is scaled by a random share to this power.
    hopefulness: f64,
    /// Under geometric cooling, a warm round has so many times the sweeps.
    geometric_sweep_factor: f64,
    /// Under geometric cooling, the first temperature for a unit of heat, in mean key paths.
    geometric_temperature: f64,
    /// In a round that may cross those limits, the first price of a unit of excess, in mean key paths.
    excess_price: f64,
    /// Geometric cooling takes the best tree's mean key path, but at most this multiple of the starting tree's.
    most_underrating: f64,
}

const ANNEALING: AnnealingParameters = AnnealingParameters {
    final_heat: 0.1,
    descent_from: 0.93,
    first_temperature: 0.1,
    max_temperature: 0.25,
    max_collecting_temperature: 0.11,
    max_rate: 0.05,
    temperature_rate: 8.0,
    price_rate: 0.06,
    soft_share: 0.5,
    hopefulness: 0.6,
    geometric_sweep_factor: 40.0,
    geometric_temperature: 2.5,
    excess_price: 2.3,
    most_underrating: 4.0,
};

/// How a round is to run.
#[derive(Clone, Copy)]
pub(in crate::search) struct Schedule {
    /// The moves that it tries for each key node.
    pub sweeps: f64,
    /// The share of moves that go uphill at the start; zero for a descent.
    pub heat: f64,
}

/// One round: a cooling from one tree.
///
/// The temperature is steered so that a falling share of the moves goes uphill, which suits costs of any scale.
pub(in crate::search) struct Annealing {
    energy: Energy,
    score: Score,
    /// The loss of the editor's saved tree.
    pub best: f64,
    moves: u64,
    length: u64,
    /// The share of moves that go uphill at the start; zero for a descent.
    heat: f64,
    temperature: f64,
    /// Any hotter, and the tree would fall apart into a random one.
    max_temperature: f64,
    /// Under geometric cooling, the first temperature.
    fixed_cooling: Option<f64>,
    /// How fast the temperature and the prices follow what they see.
    rate: f64,
    /// When it began, and the seconds that were left then.
    clock: Option<(f64, f64)>,
    progress: f64,
}

impl Annealing {
    /// Starts from a tree, after adding what that lacks. `known_loss` is the best so far, or zero.
    pub fn new(
        editor: &mut Editor,
        tree: &Tree,
        Schedule { sweeps, heat }: Schedule,
        known_loss: f64,
        meter: &mut Meter,
    ) -> Option<Self> {
        let problem = editor.problem;
        editor.draft.forest.reset(tree);
        meter.spend(10 * tree.arcs.len() + problem.graph.node_count() / 2);
        editor.begin(f64::from(matches!(problem.goal, Goal::Connect | Goal::Collect) || problem.load_in_budget));
        editor.router.query.excess_price = prohibitive_price(problem);
        if !(complete_required(editor, meter) && complete_cover(editor, meter)) {
            editor.draft.forest.undo();
            return None;
        }
        editor.draft.prune_all();
        editor.draft.forest.commit();
        editor.draft.forest.save();
        if let Some(estimates) = &mut editor.draft.estimates {
            estimates.centre(&mut editor.draft.forest, meter);
        }
        let forest = &mut editor.draft.forest;
        let score = forest.score();
        let keys = forest.members().iter().filter(|&&node| forest.relays_to(node).is_none()).count();
        let earners = editor.optional.iter().filter(|&&node| forest.serves(node)).count();
        let mut energy = Energy::new(problem, &score, earners);
        let may_cross =
            problem.limited() && !(problem.unrooted() && problem.flows.is_none()) && heat > 0.0 && score.cost > 0.0;
        let (geometric, total) =
            (editor.plan.cooling == Cooling::Geometric, score.cost + score.load * energy.load_price());
        // An overloaded tree is cheaper than any that is feasible.
        let mean =
            if geometric { known_loss.min(ANNEALING.most_underrating * total).max(total) } else { total } / keys as f64;
        if may_cross && geometric {
            energy.fix_excess_price(ANNEALING.excess_price * mean);
        } else if may_cross && editor.plan.soft_limits && editor.rng.f64() < ANNEALING.soft_share {
            energy.soften(ANNEALING.excess_price * mean);
        }
        let mut in_costs: Vec<f64> =
            forest.members().iter().map(|&node| forest.in_cost(node)).filter(|&in_cost| in_cost > 0.0).collect();
        let quarter = in_costs.len() / 4;
        let typical =
            if in_costs.is_empty() { 1.0 } else { *in_costs.select_nth_unstable_by(quarter, f64::total_cmp).1 };
        let sweeps = if geometric && heat > 0.0 { ANNEALING.geometric_sweep_factor * sweeps } else { sweeps };
        let length = if editor.wanted.is_empty() { 0.0 } else { sweeps * (keys + 4) as f64 };
        let hottest = if problem.goal == Goal::Collect {
            ANNEALING.max_collecting_temperature
        } else {
            ANNEALING.max_temperature
        };
        Some(Self {
            temperature: (ANNEALING.first_temperature * energy.cost_price() * typical).max(f64::MIN_POSITIVE.sqrt()),
            max_temperature: (hottest * energy.cost_price() * total / keys as f64).max(f64::MIN_POSITIVE.sqrt()),
            fixed_cooling: geometric.then(|| ANNEALING.geometric_temperature * heat * mean * energy.cost_price()),
            energy,
            score,
            best: problem.loss(&score),
            moves: 0,
            length: length as u64,
            heat,
            rate: (1.0 / length.sqrt()).min(ANNEALING.max_rate),
            clock: meter.control.remaining().map(|left| (meter.control.elapsed(), left)),
            progress: 0.0,
        })
    }

    pub fn finished(&self) -> bool {
        self.moves >= self.length || self.progress >= 1.0
    }

    /// Anneals until the round is finished or the meter reads `until`. `observe` sees the tree after each move.
    pub fn advance(
        &mut self,
        editor: &mut Editor,
        moves: &mut MoveSelector,
        mut observe: impl FnMut(&Forest, u64, &mut Meter),
        until: u64,
        meter: &mut Meter,
    ) {
        let mut share = 0.0;
        let first = self.moves;
        while !self.finished() && meter.work() < until && !meter.expired() {
            if (self.moves - first).is_multiple_of(32) {
                // A round that would outlast the time limit cools faster.
                let hurry = self
                    .clock
                    .map_or(0.0, |(began, left)| (meter.control.elapsed() - began) / (ANNEALING.descent_from * left));
                self.progress = hurry.max(self.moves as f64 / self.length as f64);
                share = self.heat
                    * ANNEALING.final_heat.powf(self.progress)
                    * f64::from(self.progress < ANNEALING.descent_from);
            }
            self.moves += 1;
            let before = meter.work();
            let change = self.attempt(editor, moves, share > 0.0, meter);
            moves.record(meter.work() - before, change.is_lt());
            observe(&editor.draft.forest, self.moves, meter);
            let uphill = change.is_gt();
            if let Some(first) = self.fixed_cooling {
                if (self.moves - 1).is_multiple_of(32) {
                    self.temperature = first * ANNEALING.final_heat.powf(self.progress);
                }
            } else if share > 0.0 {
                let surprise = (1.0 - f64::from(uphill) / share).max(-0.5 / self.rate);
                let step = self.rate * share.sqrt() * ANNEALING.temperature_rate * surprise;
                self.temperature = (self.temperature * step.exp()).min(self.max_temperature);
            }
        }
    }

    /// The totals after a move. A slow reward is not asked if its model says that the energy is over the limit.
    fn score_if_hopeful(&self, editor: &mut Editor, limit: f64, meter: &mut Meter) -> Option<Score> {
        let forest = &mut editor.draft.forest;
        let Some(estimates) = &mut editor.draft.estimates else { return Some(forest.score()) };
        let exchanged = forest.exchanged();
        let reward = self.score.reward + estimates.predict(&exchanged, editor.rng.f64().powf(ANNEALING.hopefulness));
        let excess = forest.excess();
        if self.energy.of(&Score { cost: forest.cost, load: forest.load, reward, missing: 0, excess }) > limit {
            return None;
        }
        meter.spend(if exchanged.is_empty() { 0 } else { editor.problem.gain_work() });
        let score = forest.score();
        estimates.correct(&exchanged, score.reward - self.score.reward);
        Some(score)
    }

    /// Tries one move, and says how it changed the energy.
    fn attempt(&mut self, editor: &mut Editor, moves: &mut MoveSelector, warm: bool, meter: &mut Meter) -> Ordering {
        self.energy.adapt(&self.score, self.rate * ANNEALING.price_rate, self.progress);
        let before = self.energy.of(&self.score);
        let rounding = noise(before.abs() + self.score.reward);
        let leeway = rounding + if warm { -self.temperature * (1.0 - editor.rng.f64()).ln() } else { 0.0 };
        let whole = moves.try_one(editor, &self.energy, leeway, if warm { self.temperature } else { 0.0 }, meter);
        let leeway = if whole && moves.last_tests_itself() { f64::INFINITY } else { leeway };
        meter
            .spend(editor.draft.take_work() + if editor.plan.estimated_gains { 0 } else { editor.problem.gain_work() });
        if let Some(score) = whole.then(|| self.score_if_hopeful(editor, before + leeway, meter)).flatten() {
            let (after, loss) = (self.energy.of(&score), editor.problem.loss(&score));
            let record = loss < self.best - rounding;
            if record || after <= before + leeway {
                editor.draft.forest.commit();
                self.score = score;
                if record {
                    self.best = loss;
                    editor.draft.forest.save();
                }
                return if (after - before).abs() > rounding { after.total_cmp(&before) } else { Ordering::Equal };
            }
        }
        editor.draft.forest.undo();
        Ordering::Equal
    }
}
