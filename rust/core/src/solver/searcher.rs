//! One worker's share of the search: annealing and recombination, and beside them the methods that suit its problem.

use super::recombination::{ElitePool, best_among};
use super::strategy::Strategy;
use super::windows::Windows;
use crate::incumbent::{Incumbent, Support};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::search::{Pivoting, Repacking, RoundResult, RowWeighting, Search, Strings};

struct SearcherParameters {
    /// The share of a search's work that goes to row weighting, where that runs.
    weighting_share: f64,
    /// The share that goes to pivoting, where that runs.
    pivoting_share: f64,
    /// The same on a packing, where exchanges of arcs and dives do more, and among sparse customers, where paths do.
    lesser_pivoting_share: f64,
    /// Customers are sparse if under this share of the streets has any.
    sparse_density: f64,
    /// The share that goes to the moves on strings, where most nodes are wanted.
    strings_share: f64,
    /// The same on a packing, and among many relays, which only searches for paths get past.
    lesser_strings_share: f64,
    /// The share that goes to repacking, where all demands are equal.
    repacking_share: f64,
    /// The same among unequal demands, which dives pack better.
    lesser_repacking_share: f64,
    /// A recombination gets the work of the round before it, divided by this.
    recombination_divisor: u64,
}

const SEARCHER: SearcherParameters = SearcherParameters {
    weighting_share: 0.6,
    pivoting_share: 0.97,
    lesser_pivoting_share: 0.2,
    sparse_density: 0.3,
    strings_share: 0.9,
    lesser_strings_share: 0.2,
    repacking_share: 0.7,
    lesser_repacking_share: 0.15,
    recombination_divisor: 4,
};

pub(super) struct Searcher<'p> {
    problem: &'p Problem,
    strategy: Strategy<'p>,
    search: Search<'p>,
    elite: ElitePool,
    windows: Option<Windows<'p>>,
    /// Row weighting, with the work that it has had.
    weighting: Option<(RowWeighting<'p>, u64)>,
    /// Pivoting, with the work that it has had.
    pivoting: Option<(Pivoting<'p>, u64)>,
    sparse: bool,
    /// The moves on strings, with the work that they have had.
    strings: Option<(Strings<'p>, u64)>,
    mostly_wanted: bool,
    equal_demands: bool,
    /// Repacking, with the work that it has had.
    repacking: Option<(Repacking<'p>, u64)>,
}

impl<'p> Searcher<'p> {
    pub fn new(problem: &'p Problem, strategy: Strategy<'p>, seed: u64, repairs: f64) -> Self {
        let pivoting = strategy.pivoting.then(|| Pivoting::new(problem, seed)).flatten();
        let demands = || problem.sites.iter().map(|site| site.demand).filter(|&demand| demand > 0.0);
        Self {
            problem,
            strategy,
            search: Search::new(problem, strategy.search_with(repairs), seed),
            elite: ElitePool::default(),
            windows: strategy.windows.then(|| Windows::new(problem)),
            weighting: strategy.row_weighting.then(|| (RowWeighting::new(problem, seed), 0)),
            sparse: pivoting.as_ref().is_some_and(|pivoting| pivoting.density() < SEARCHER.sparse_density),
            pivoting: pivoting.zip(Some(0)),
            strings: strategy.strings.then(|| (Strings::new(problem, seed), 0)),
            repacking: strategy.repacking.then(|| (Repacking::new(problem, seed), 0)),
            equal_demands: demands().reduce(f64::min) == demands().reduce(f64::max),
            mostly_wanted: 2 * problem.sites.iter().filter(|site| site.wanted()).count() > problem.sites.len(),
        }
    }

    pub fn rounds(&self) -> u32 {
        self.search.rounds
    }

    /// Searches for about so much work, or to the end of a round, a window or a recombination.
    ///
    /// The meter must count this search's work alone, as each method gets a share of that.
    pub fn step(&mut self, incumbent: &Incumbent, work: u64, meter: &mut Meter) {
        let (problem, plan, before) = (self.problem, self.strategy.exact, meter.work());
        let packed = self.strategy.traits.packing && incumbent.solved();
        let pivoting_share = if packed || (self.sparse && incumbent.solved()) {
            SEARCHER.lesser_pivoting_share
        } else {
            SEARCHER.pivoting_share
        };
        let strings_share =
            if self.mostly_wanted && !packed { SEARCHER.strings_share } else { SEARCHER.lesser_strings_share };
        let repacking_share =
            if self.equal_demands { SEARCHER.repacking_share } else { SEARCHER.lesser_repacking_share };
        if let Some((weighting, had)) = &mut self.weighting
            && (*had as f64) < SEARCHER.weighting_share * before as f64
        {
            meter.as_part("row weighting", |meter| {
                if let Some(tree) = weighting.advance(before + work, meter) {
                    let loss = incumbent.offer(problem, tree.clone(), meter);
                    self.elite.admit(tree, loss);
                }
            });
            *had += meter.work() - before;
        } else if let Some((pivoting, had)) = &mut self.pivoting
            && (*had as f64) <= pivoting_share * before as f64
        {
            meter.as_part("pivoting", |meter| pivoting.round(incumbent, meter));
            *had += meter.work() - before;
        } else if let Some((strings, had)) = &mut self.strings
            && (*had as f64) <= strings_share * before as f64
        {
            meter.as_part("string moves", |meter| strings.round(incumbent, meter));
            *had += meter.work() - before;
        } else if let Some((repacking, had)) = &mut self.repacking
            && (*had as f64) <= repacking_share * before as f64
        {
            meter.as_part("repacking", |meter| repacking.round(incumbent, meter));
            *had += meter.work() - before;
        } else if let Some(Support { arcs, work }) = incumbent.take_support() {
            let best = meter.as_part("supports", |meter| {
                best_among((problem, plan), arcs, incumbent, work, self.search.rng(), meter)
            });
            if let Some((tree, loss)) = best {
                self.elite.admit(tree, loss);
            }
        } else if let Some(windows) = &mut self.windows
            // The first round, a descent, gains more for its work.
            && self.search.rounds > 1
            && (windows.work as f64) < windows.share() * before as f64
        {
            meter.as_part("windows", |meter| windows.step(plan, incumbent, self.search.rng(), meter));
        } else if let Some(RoundResult { tree, loss, work }) =
            meter.as_part("annealing", |meter| self.search.step(incumbent, work, meter))
            && self.strategy.recombination
        {
            let allowance = work / SEARCHER.recombination_divisor;
            meter.as_part("recombination", |meter| {
                self.elite.recombine((problem, plan), (tree, loss), incumbent, allowance, self.search.rng(), meter);
            });
        }
    }
}
