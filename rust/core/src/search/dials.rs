//! The settings of a move, each drawn by how well it has paid on this problem.

use fastrand::Rng;

/// Moves between two reviews of the odds.
const REVIEW: u32 = 256;

#[derive(Clone, Copy)]
struct Position<T> {
    value: T,
    uses: f64,
    work: f64,
    wins: f64,
    /// The odds of this position and those before it.
    odds: f64,
}

/// Gives each position a share of the work in proportion to its wins for its work, and never none.
struct Dial<T> {
    positions: Vec<Position<T>>,
    current: usize,
}

impl<T: Copy> Dial<T> {
    fn new(values: &[T]) -> Self {
        let position = |(&value, rank)| Position { value, uses: 1.0, work: 100.0, wins: 0.0, odds: f64::from(rank) };
        Self { positions: values.iter().zip(1..).map(position).collect(), current: 0 }
    }

    fn draw(&mut self, rng: &mut Rng) -> T {
        let drawn = rng.f64() * self.positions[self.positions.len() - 1].odds;
        self.current = self.positions.iter().position(|position| drawn < position.odds).unwrap_or(0);
        self.positions[self.current].value
    }

    fn record(&mut self, work: f64, won: bool, review: bool) {
        let position = &mut self.positions[self.current];
        (position.uses, position.work) = (position.uses + 1.0, position.work + work);
        position.wins += f64::from(won);
        if review {
            let rate = |position: &Position<T>| (position.wins + 0.1) / position.work;
            let mean = self.positions.iter().map(rate).sum::<f64>() / self.positions.len() as f64;
            let mut odds = 0.0;
            for position in &mut self.positions {
                odds += (1.5 + rate(position) / mean) * position.uses / position.work;
                position.odds = odds;
                for count in [&mut position.uses, &mut position.work, &mut position.wins] {
                    *count *= 0.98;
                }
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    /// Replace one key path.
    Path,
    /// Rebuild around some key nodes.
    Branch,
    /// The same, with the best branch point for two of the orphans.
    Fork,
    /// The same, with the best branch point for all of them.
    Star,
    /// Rebuild around some wanted nodes.
    Area,
    /// Add a branch point.
    Hub,
    /// Give up optional nodes, take new ones, or both.
    Drop,
    Add,
    Swap,
}

#[derive(Clone, Copy)]
pub(super) struct Plan {
    pub kind: Kind,
    pub size: usize,
    /// See [`super::scout::Errand`].
    pub credits: u32,
    pub noise: f64,
}

pub(super) struct Dials {
    kind: Dial<Kind>,
    size: Dial<usize>,
    credits: Dial<u32>,
    noise: Dial<f64>,
    moves: u32,
}

impl Dials {
    pub fn new(tracked: bool, optional: bool) -> Self {
        let mut kinds = vec![Kind::Path, Kind::Branch, Kind::Area, Kind::Hub];
        kinds.extend([Kind::Fork, Kind::Star].into_iter().filter(|_| !tracked));
        kinds.extend([Kind::Drop, Kind::Add, Kind::Swap].into_iter().filter(|_| optional));
        Self {
            kind: Dial::new(&kinds),
            size: Dial::new(&[1, 2, 3, 5, 10]),
            credits: Dial::new(&[0, 3, 15, 80, 600]),
            noise: Dial::new(&[1e-4, 0.4]),
            moves: 0,
        }
    }

    pub fn draw(&mut self, rng: &mut Rng) -> Plan {
        let noise = self.noise.draw(rng) * rng.f64();
        Plan { kind: self.kind.draw(rng), size: self.size.draw(rng), credits: self.credits.draw(rng), noise }
    }

    /// Tells how the last plan went.
    pub fn record(&mut self, work: u64, won: bool) {
        self.moves = (self.moves + 1) % REVIEW;
        let (work, review) = (work as f64, self.moves == 0);
        self.kind.record(work, won, review);
        self.size.record(work, won, review);
        self.credits.record(work, won, review);
        self.noise.record(work, won, review);
    }
}
