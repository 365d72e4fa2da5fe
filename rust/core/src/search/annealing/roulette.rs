//! Which move to try, and how: the roulette wheel of adaptive large neighbourhood search (Ropke and Pisinger).
//!
//! Each choice is drawn by how well it has paid on this problem, for the work that it took.

use fastrand::Rng;

use super::energy::Energy;
use crate::meter::Meter;
use crate::search::editor::Editor;
use crate::search::moves::MOVES;
use crate::search::moves::attempt::{Attempt, Move};

pub(in crate::search) struct RouletteParameters {
    /// The numbers of nodes that a move may be told to take apart.
    sizes: &'static [usize],
    /// The numbers of tree nodes for whose freed arcs a new path may get credit.
    credits: &'static [u32],
    /// The largest shares by which a move's costs may be disturbed.
    pub noises: &'static [f64],
    /// The moves between two updates of the odds.
    review_period: u32,
    /// The work that each choice is assumed to have had at the start.
    prior_work: f64,
    /// The wins that each choice is assumed to have had, besides its own.
    prior_wins: f64,
    /// The work that a choice with no wins gets, as a multiple of the extra work that average wins earn.
    exploration: f64,
    /// The share of its record that a choice keeps at each update.
    memory: f64,
}

pub(in crate::search) const ROULETTE: RouletteParameters = RouletteParameters {
    sizes: &[1, 2, 3, 5, 10],
    credits: &[0, 3, 15, 80, 600],
    noises: &[1e-4, 0.4],
    review_period: 256,
    prior_work: 100.0,
    prior_wins: 0.1,
    exploration: 1.5,
    memory: 0.98,
};

#[derive(Clone, Copy)]
struct Slot<T> {
    value: T,
    uses: f64,
    work: f64,
    wins: f64,
    /// The odds of this slot and those before it.
    odds: f64,
}

/// Gives each slot a share of the work in proportion to its wins for its work, and never none.
struct Roulette<T> {
    slots: Vec<Slot<T>>,
    current: usize,
}

impl<T: Copy> Roulette<T> {
    fn new(values: &[T]) -> Self {
        let slot =
            |(&value, rank)| Slot { value, uses: 1.0, work: ROULETTE.prior_work, wins: 0.0, odds: f64::from(rank) };
        Self { slots: values.iter().zip(1..).map(slot).collect(), current: 0 }
    }

    fn draw(&mut self, rng: &mut Rng) -> T {
        let drawn = rng.f64() * self.slots[self.slots.len() - 1].odds;
        self.current = self.slots.iter().position(|slot| drawn < slot.odds).unwrap_or(0);
        self.slots[self.current].value
    }

    fn record(&mut self, work: f64, won: bool, review: bool) {
        let slot = &mut self.slots[self.current];
        (slot.uses, slot.work) = (slot.uses + 1.0, slot.work + work);
        slot.wins += f64::from(won);
        if review {
            let rate = |slot: &Slot<T>| (slot.wins + ROULETTE.prior_wins) / slot.work;
            let mean = self.slots.iter().map(rate).sum::<f64>() / self.slots.len() as f64;
            let mut odds = 0.0;
            for slot in &mut self.slots {
                odds += (ROULETTE.exploration + rate(slot) / mean) * slot.uses / slot.work;
                slot.odds = odds;
                for count in [&mut slot.uses, &mut slot.work, &mut slot.wins] {
                    *count *= ROULETTE.memory;
                }
            }
        }
    }
}

/// The moves of one search, each with its own state, and a wheel for each choice that an attempt makes.
pub(in crate::search) struct MoveSelector {
    moves: Vec<Box<dyn Move>>,
    kind: Roulette<usize>,
    size: Roulette<usize>,
    credits: Roulette<u32>,
    noise: Roulette<f64>,
    /// The attempts since the odds were last updated.
    attempts: u32,
}

impl MoveSelector {
    /// A selector among those of the plan's moves that have anything to do on the editor's problem.
    pub fn new(editor: &Editor) -> Self {
        let usable = editor.plan.moves.of(MOVES).filter(|listed| (listed.applies)(editor.problem));
        let moves: Vec<_> = usable.map(|listed| (listed.make)()).collect();
        Self {
            kind: Roulette::new(&(0..moves.len()).collect::<Vec<_>>()),
            moves,
            size: Roulette::new(ROULETTE.sizes),
            credits: Roulette::new(ROULETTE.credits),
            noise: Roulette::new(ROULETTE.noises),
            attempts: 0,
        }
    }

    /// Tries a random move, and says whether it ended in a tree.
    ///
    /// `leeway` is the rise in energy that would be accepted, and `temperature` its mean.
    pub fn try_one(
        &mut self,
        editor: &mut Editor,
        energy: &Energy,
        leeway: f64,
        temperature: f64,
        meter: &mut Meter,
    ) -> bool {
        editor.begin(energy.load_price());
        let (rng, query) = (&mut editor.rng, &mut editor.router.query);
        query.noise = self.noise.draw(rng) * rng.f64();
        let (kind, size) = (self.kind.draw(rng), self.size.draw(rng));
        (query.credits, query.excess_price) = (self.credits.draw(rng), energy.excess_price());
        let (leeway, temperature) = (leeway / energy.cost_price(), temperature / energy.cost_price());
        let attempt = Attempt { energy, size, leeway, ceiling: editor.spent() + leeway, temperature };
        self.moves[kind].attempt(editor, &attempt, meter)
    }

    /// Whether the last move makes the annealing's test itself.
    pub fn last_tests_itself(&self) -> bool {
        self.moves[self.kind.current].tests_itself()
    }

    /// Tells how the last move went.
    pub fn record(&mut self, work: u64, won: bool) {
        self.attempts = (self.attempts + 1) % ROULETTE.review_period;
        let (work, review) = (work as f64, self.attempts == 0);
        self.kind.record(work, won, review);
        self.size.record(work, won, review);
        self.credits.record(work, won, review);
        self.noise.record(work, won, review);
    }
}
