//! One worker's share of the search: annealing and recombination, and beside them the methods that suit its problem.

use super::parameters::PARAMETERS;
use super::recombination::{ElitePool, best_among};
use super::windows::Windows;
use crate::incumbent::{Incumbent, Support};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::search::{RoundResult, RowWeighting, Search};

pub(super) struct Searcher<'p> {
    problem: &'p Problem,
    search: Search<'p>,
    elite: ElitePool,
    windows: Option<Windows<'p>>,
    /// With the work that it has had.
    weighting: Option<(RowWeighting<'p>, u64)>,
}

impl<'p> Searcher<'p> {
    pub fn new(problem: &'p Problem, seed: u64, repairs: f64) -> Self {
        Self {
            problem,
            search: Search::new(problem, seed, repairs),
            elite: ElitePool::default(),
            windows: Windows::new(problem),
            weighting: RowWeighting::new(problem, seed).map(|weighting| (weighting, 0)),
        }
    }

    pub fn rounds(&self) -> u32 {
        self.search.rounds
    }

    /// Searches for about so much work, or to the end of a round, a window or a recombination.
    ///
    /// The meter must count this search's work alone, as each method gets a share of that.
    pub fn step(&mut self, incumbent: &Incumbent, work: u64, meter: &mut Meter) {
        let (problem, before) = (self.problem, meter.work());
        if let Some((weighting, had)) = &mut self.weighting
            && (*had as f64) < PARAMETERS.weighting_share * before as f64
        {
            if let Some(tree) = weighting.advance(before + work, meter) {
                let loss = incumbent.offer(problem, tree.clone(), meter);
                self.elite.admit(tree, loss);
            }
            *had += meter.work() - before;
        } else if let Some(Support { arcs, work }) = incumbent.take_support() {
            if let Some((tree, loss)) = best_among(problem, arcs, incumbent, work, self.search.rng(), meter) {
                self.elite.admit(tree, loss);
            }
        } else if let Some(windows) = &mut self.windows
            // The first round, a descent, gains more for its work.
            && self.search.rounds > 1
            && (windows.work as f64) < windows.share() * before as f64
        {
            windows.step(incumbent, self.search.rng(), meter);
        } else if let Some(RoundResult { tree, loss, work }) = self.search.step(incumbent, work, meter)
            // The union of dense trees, or of crowded ones, is too much for branch and bound.
            && !(problem.dense || problem.too_bulky() || problem.crowded_flows())
        {
            let allowance = work / PARAMETERS.recombination_divisor;
            self.elite.recombine(problem, (tree, loss), incumbent, allowance, self.search.rng(), meter);
        }
    }
}
