//! Pricing the budget from outside: Lagrangian relaxation, in which each priced problem gets a whole solve.
//!
//! At any price of a unit of cost, a tree within the budget earns at most the price of the budget, plus the best that any
//! tree's reward less the price of its cost can be. Finding that is a prize-collecting problem, and any bound on it will do.
//! Kelley's cutting planes choose the next price: the slope between the best trees on the two sides of the budget.

use std::sync::Arc;

use fastrand::Rng;

use super::interface::{Outcome, Settings};
use super::recombination::best_among;
use crate::exact::ExactPlan;
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Site};
use crate::reward::{FullRank, Modular};
use crate::search;
use crate::tolerance::MARGIN;
use crate::tree::Tree;

struct PricingParameters {
    /// The share of a time limit that all priced solves may take.
    total_share: f64,
    /// The share of it, or of the usual work, that one may take.
    solve_share: f64,
    /// The most priced solves.
    most_solves: usize,
    /// A priced solve ends once its gap is this share of the best reward.
    solve_gap: f64,
    /// A solve has stayed open if its gap is over this share.
    open_gap: f64,
    /// After so many of those the price is near enough, and the time is better spent on one problem.
    most_open_solves: usize,
    /// The first price, as a share of the best tree's reward for each unit of the budget.
    first_price: f64,
    /// Until some tree is over the budget, the price falls by a factor that starts at this, and is squared each time.
    first_fall: f64,
    /// The price is settled once a solve finds no tree that is better at it by this share of the best reward.
    least_progress: f64,
    /// The work for each arc of the solve on the union of the two last trees.
    union_work_per_arc: u64,
}

const PRICING: PricingParameters = PricingParameters {
    total_share: 0.25,
    solve_share: 0.04,
    most_solves: 20,
    solve_gap: 2e-4,
    open_gap: 0.01,
    most_open_solves: 3,
    first_price: 0.85,
    first_fall: 1.2,
    least_progress: 1e-4,
    union_work_per_arc: 200,
};

/// A tree that keeps every limit, but perhaps the budget.
struct Point {
    cost: f64,
    reward: f64,
    tree: Tree,
}

impl Point {
    fn of(problem: &Problem, tree: Tree) -> Self {
        let score = tree.score(problem);
        Self { cost: score.cost, reward: score.reward, tree }
    }
}

pub(super) fn applies(problem: &Problem) -> bool {
    let unloaded = || problem.flows.is_none() && problem.sites.iter().all(|site| site.weight == 0.0);
    problem.budget().is_normal() && problem.reward.additive() && unloaded()
}

/// Offers the incumbent trees and bounds, and returns the last price. The first is the plan's, if it has one.
///
/// `solve` is the solver, for the priced problems.
pub(super) fn run(
    (problem, plan): (&Problem, ExactPlan),
    (settings, done): (&Settings, &dyn Fn() -> bool),
    solve: &dyn Fn(&Problem, &Settings) -> Outcome,
    incumbent: &Incumbent,
    meter: &mut Meter,
) -> Option<f64> {
    let (control, budget, base) = (meter.control, problem.budget(), problem.earnings().value());
    let mut points = Vec::from_iter(incumbent.solved().then(|| Point::of(problem, Tree::clone(&incumbent.best()))));
    let earned = (points.first()?.reward - base).max(problem.sites.iter().map(|site| site.worth).fold(0.0, f64::max));
    let worth: f64 = problem.sites.iter().map(|site| site.worth).sum();
    let first = plan.budget_price.unwrap_or(PRICING.first_price * earned / budget);
    let (mut price, mut fall, left) = (first, PRICING.first_fall, control.remaining());
    let (total_share, solve_share, mut open_solves) = (PRICING.total_share, PRICING.solve_share, 0);
    for _ in 0..PRICING.most_solves {
        if done() || left.zip(control.remaining()).is_some_and(|(left, now)| now < (1.0 - total_share) * left) {
            break;
        }
        let priced = priced(problem, price, meter)?;
        let net = |point: &Point| point.reward - price * point.cost;
        let start = points.iter().max_by(|a, b| net(a).total_cmp(&net(b)))?;
        let (known, loss) = (net(start), start.tree.loss(&priced));
        let own = Settings {
            gap: (PRICING.solve_gap * earned / (price * loss)).min(PRICING.solve_gap.sqrt()),
            effort: solve_share * settings.effort,
            initial: Some(start.tree.clone()),
            seed: settings.seed,
            ..Settings::default()
        };
        let outcome = control.within(left.map(|left| solve_share * left), || solve(&priced, &own));
        let terms = [base, worth, price * budget, -price * outcome.bound];
        let most = terms.iter().sum::<f64>() + MARGIN * terms.iter().map(|term| term.abs()).sum::<f64>();
        incumbent.raise_bound(control.unless_failed(-most).ok().filter(|bound| bound.is_finite())?, meter);
        let found = Point::of(problem, outcome.tree?);
        incumbent.offer(problem, search::trim(problem, found.tree.clone(), meter), meter);
        let (progress, gap) = (net(&found) - known, most - net(&found) - price * budget);
        let (bracketed, settled) = (bracket(&points, budget).is_some(), progress <= PRICING.least_progress * earned);
        let open = gap > PRICING.open_gap * earned;
        let trusted = if open { PRICING.first_fall } else { f64::MAX.sqrt() };
        if plan.budget_price.is_some() && points.len() == 1 && open {
            // An open solve says less of the price than the estimate does.
            return Some(price);
        }
        points.push(found);
        if let Some((low, high)) = bracket(&points, budget) {
            // Between trees that are not the best at their prices, the slope may be far off.
            price = ((high.reward - low.reward) / (high.cost - low.cost)).clamp(price / trusted, price * trusted);
        } else {
            (price, fall) = (price / fall, fall * fall);
        }
        open_solves += usize::from(open);
        if (bracketed && settled) || open_solves == PRICING.most_open_solves {
            break;
        }
    }
    let Some((low, high)) = bracket(&points, budget) else { return Some(price) };
    let (union, allowance) =
        ([&low.tree.arcs[..], &high.tree.arcs].concat(), PRICING.union_work_per_arc * problem.graph.arc_count() as u64);
    let plan = ExactPlan { budget_price: Some(price), ..plan };
    if !done() {
        best_among((problem, plan), union, incumbent, allowance, &mut Rng::with_seed(settings.seed), meter);
    }
    incumbent.suggest(search::trim(problem, high.tree.clone(), meter));
    Some(price)
}

/// The prize-collecting problem at a price.
fn priced(problem: &Problem, price: f64, meter: &mut Meter) -> Option<Problem> {
    let prizes: Vec<f64> = problem.sites.iter().map(|site| site.worth / price).collect();
    prizes.iter().sum::<f64>().is_normal().then_some(())?;
    let reward = Arc::new(Modular::new(prizes));
    let sites = (0..).zip(&problem.sites).map(|(item, &site)| Site { item, worth: 0.0, ..site }).collect();
    let (full, given) = (FullRank::of(&*reward), Vec::new());
    let priced = Problem { goal: Goal::Collect, reward, sites, full, given, ..problem.clone() };
    priced.prepared(meter.control).ok()
}

/// The tree within the budget and the one over it, of which a mixture that costs the budget earns most.
fn bracket(points: &[Point], budget: f64) -> Option<(&Point, &Point)> {
    let (within, over) =
        (points.iter().filter(|point| point.cost <= budget), || points.iter().filter(|point| point.cost > budget));
    let mixed = |(low, high): &(&Point, &Point)| {
        low.reward + (high.reward - low.reward) * (budget - low.cost) / (high.cost - low.cost)
    };
    let pairs = within.flat_map(|low| over().filter(|high| high.reward > low.reward).map(move |high| (low, high)));
    pairs.max_by(|a, b| mixed(a).total_cmp(&mixed(b)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::control::Control;
    use crate::solver::{History, solve};
    use crate::tests::cases::{CASES, at_every_stop, optimum, random_problem, strategy};

    /// The bound from the worst of starts. A `blind` solver finds no tree, so that none can hide a bound that is too high.
    fn bound(problem: &Problem, blind: bool, control: &Control) -> f64 {
        let (incumbent, meter) = (Incumbent::empty(problem), &mut Meter::new(control));
        incumbent.offer(problem, Tree::fallback(problem, &Control::unlimited(1)), meter);
        let settings = Settings { effort: 1e-3, ..Settings::default() };
        let solver = |priced: &Problem, own: &Settings| {
            let outcome = solve(priced, own, &History::default(), control);
            Outcome { tree: if blind { own.initial.clone() } else { outcome.tree }, ..outcome }
        };
        run((problem, strategy(problem).exact), (&settings, &|| control.stopped()), &solver, &incumbent, meter);
        incumbent.bound()
    }

    #[test]
    fn no_price_rules_out_the_best_tree_wherever_it_is_stopped() {
        let (mut bounded, mut cases) = (0, 0);
        for seed in 0..CASES {
            let problem = &random_problem(seed, &Control::unlimited(1));
            if !applies(problem) {
                continue;
            }
            let best = optimum(problem);
            for blind in [true, false] {
                let found = bound(problem, blind, &Control::unlimited(1));
                assert!(found <= best + 1e-9, "seed {seed}");
                bounded += usize::from(found.is_finite());
            }
            cases += 1;
            if cases % 8 == 0 {
                at_every_stop(|control| assert!(bound(problem, true, control) <= best + 1e-9, "seed {seed}"));
            }
        }
        assert!(bounded > 100, "only {bounded} bounds");
    }
}
