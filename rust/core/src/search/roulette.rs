//! Which move to try, and how: the roulette wheel of adaptive large neighbourhood search (Ropke and Pisinger).
//!
//! Each choice is drawn by how well it has paid on this problem, for the work that it took.

use fastrand::Rng;

use super::moves::{ListedMove, MOVES};
use super::parameters::PARAMETERS;
use crate::problem::Problem;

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
            |(&value, rank)| Slot { value, uses: 1.0, work: PARAMETERS.prior.0, wins: 0.0, odds: f64::from(rank) };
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
            let rate = |slot: &Slot<T>| (slot.wins + PARAMETERS.prior.1) / slot.work;
            let mean = self.slots.iter().map(rate).sum::<f64>() / self.slots.len() as f64;
            let mut odds = 0.0;
            for slot in &mut self.slots {
                odds += (PARAMETERS.exploration + rate(slot) / mean) * slot.uses / slot.work;
                slot.odds = odds;
                for count in [&mut slot.uses, &mut slot.work, &mut slot.wins] {
                    *count *= PARAMETERS.memory;
                }
            }
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct MoveSettings {
    pub kind: ListedMove,
    pub size: usize,
    /// See [`PathQuery`].
    pub credits: u32,
    pub noise: f64,
}

pub(super) struct MoveSelector {
    kind: Roulette<ListedMove>,
    size: Roulette<usize>,
    credits: Roulette<u32>,
    noise: Roulette<f64>,
    moves: u32,
}

impl MoveSelector {
    pub fn new(problem: &Problem) -> Self {
        let kinds: Vec<ListedMove> = MOVES.iter().copied().filter(|listed| (listed.applies)(problem)).collect();
        Self {
            kind: Roulette::new(&kinds),
            size: Roulette::new(PARAMETERS.sizes),
            credits: Roulette::new(PARAMETERS.credits),
            noise: Roulette::new(PARAMETERS.noises),
            moves: 0,
        }
    }

    pub fn draw(&mut self, rng: &mut Rng) -> MoveSettings {
        let noise = self.noise.draw(rng) * rng.f64();
        MoveSettings { kind: self.kind.draw(rng), size: self.size.draw(rng), credits: self.credits.draw(rng), noise }
    }

    /// Tells how the last move went.
    pub fn record(&mut self, work: u64, won: bool) {
        self.moves = (self.moves + 1) % PARAMETERS.review_period;
        let (work, review) = (work as f64, self.moves == 0);
        self.kind.record(work, won, review);
        self.size.record(work, won, review);
        self.credits.record(work, won, review);
        self.noise.record(work, won, review);
    }
}
