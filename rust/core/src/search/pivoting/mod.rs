//! Annealing by pivots, for networks with flows.
//!
//! A *pivot* closes a cycle with a street that is fed from both ends, and breaks it elsewhere. It only walks that cycle's
//! streets, so it takes a small part of the time of a move that searches for paths. That is what lets trunk lines shift.
//! Where customers are optional, a [knapsack on the tree](best_subtree) chooses among whole districts.

mod basis;
mod cooling;
mod steps;
mod town;

use fastrand::Rng;

use super::annealing::log_uniform;
use crate::graph::Node;
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::streets::{Limits, Skeleton, Street, Tariff, best_subtree};
use crate::tree::Tree;
use basis::Basis;
use cooling::{Prices, Run, rank};
use town::{Anchor, Town};

struct PivotingParameters {
    /// The most nodes in a street, all of which a pivot may have to price.
    nodes_in_a_street: usize,
    /// The sweeps of the first run. A *sweep* tries a pivot from each end of each street.
    first_sweeps: f64,
    /// Each round's runs have so many times the sweeps of the last.
    sweep_growth: f64,
    /// The most sweeps of a run over the whole town, for each root of its number of streets.
    most_sweeps: f64,
    /// The least first temperature of a run, in typical streets.
    least_heat: f64,
    /// The highest first temperature. It is drawn evenly on a log scale.
    most_heat: f64,
    /// A run from a new tree, and one in a district, starts at this share of the temperature.
    gentle_share: f64,
    /// Where customers are optional a run starts at this share of the temperature, as a hot tree sheds whole districts.
    optional_share: f64,
    /// The share of rounds that start from the bound's outline, if there is a new one.
    outline_share: f64,
    /// The share of other rounds that anneal districts of the best tree, one by one.
    district_share: f64,
    /// The crossings in a district.
    district_crossings: usize,
    /// The most sweeps of a run in a district.
    district_sweeps: f64,
    /// The share of other rounds in which the knapsack first chooses the customers anew.
    knapsack_share: f64,
    /// The subtrees that the knapsack keeps at a node.
    knapsack_width: usize,
    /// Under a budget the knapsack's price of a prize is lower by a random share of up to this.
    knapsack_discount: f64,
}

const PIVOTING: PivotingParameters = PivotingParameters {
    nodes_in_a_street: 32,
    first_sweeps: 20.0,
    sweep_growth: 1.2,
    most_sweeps: 120.0,
    least_heat: 0.24,
    most_heat: 1.1,
    gentle_share: 0.3,
    optional_share: 0.3,
    outline_share: 0.15,
    district_share: 0.25,
    district_crossings: 100,
    district_sweeps: 300.0,
    knapsack_share: 0.5,
    knapsack_width: 100,
    knapsack_discount: 0.3,
};

pub(crate) struct Pivoting<'p> {
    town: Town<'p>,
    rng: Rng,
    /// The optional customers at each crossing, and along the streets that end there.
    customers: Vec<Vec<Node>>,
    prices: Option<Prices>,
    sweeps: f64,
    /// The last round's tree, from which the next goes on while none is feasible.
    last: Tree,
}

impl<'p> Pivoting<'p> {
    pub fn suits(problem: &Problem) -> bool {
        problem.resources.is_none() && !problem.timed() && Tariff::describes(problem)
    }

    pub fn new(problem: &'p Problem, seed: u64) -> Option<Self> {
        let (any, nodes_in_a_street) = (usize::MAX, PIVOTING.nodes_in_a_street);
        let limits = Limits { earners_at_a_crossing: any, earners_in_a_street: any, nodes_in_a_street };
        let town = Town::new(problem, Tariff::new(problem)?, Skeleton::new(problem, limits));
        let mut customers = vec![Vec::new(); town.skeleton.crossings.len()];
        for v in problem.earners().filter(|&v| !town.skeleton.needed[v as usize]) {
            match town.top(v) {
                Anchor::Crossing(crossing) => customers[crossing as usize].push(v),
                Anchor::Street(street, _) => customers[town.ends[street as usize][1] as usize].push(v),
                Anchor::Nowhere | Anchor::Below(_) => {}
            }
        }
        let (rng, sweeps) = (Rng::with_seed(seed), PIVOTING.first_sweeps);
        Some(Self { town, rng, customers, prices: None, sweeps, last: Tree::default() })
    }

    /// The share of the streets that have a demand, along them or at their ends.
    pub fn density(&self) -> f64 {
        let (streets, crossings) = (&self.town.skeleton.streets, &self.town.skeleton.crossings);
        let loaded = |street: &&Street| {
            street.demand > 0.0 || street.ends.iter().any(|&end| crossings[end as usize].demand > 0.0)
        };
        streets.iter().filter(loaded).count() as f64 / streets.len().max(1) as f64
    }

    /// Does one round, and offers the incumbent its tree.
    pub fn round(&mut self, incumbent: &Incumbent, meter: &mut Meter) {
        let (problem, first, solved) = (self.town.problem, self.prices.is_none(), incumbent.solved());
        let guess = || Prices { prize: self.town.tariff.prize_price(problem, incumbent.loss()), overload: 1.0 };
        let mut prices = self.prices.take().unwrap_or_else(guess);
        let outline = if self.rng.f64() < PIVOTING.outline_share { incumbent.take_outline() } else { None };
        let (fresh, crossings) = (outline.is_some(), self.town.skeleton.crossings.len());
        let in_districts = solved
            && !(first || fresh)
            && crossings > PIVOTING.district_crossings
            && self.rng.f64() < PIVOTING.district_share;
        let mut tree =
            outline.unwrap_or_else(|| if solved { Tree::clone(&incumbent.best()) } else { self.last.clone() });
        if problem.goal != Goal::Connect
            && !in_districts
            && (first || fresh || self.rng.f64() < PIVOTING.knapsack_share)
        {
            tree = self.with_best_customers(tree, prices.prize, meter);
        }
        let mut basis = self.basis(&tree, meter);
        if in_districts {
            for _ in 0..=crossings / PIVOTING.district_crossings {
                let district = self.district(&basis);
                let run = self.run(&basis, &district, true, self.sweeps.min(PIVOTING.district_sweeps));
                let mut own = Prices { ..prices };
                let annealed = run.anneal(&self.town, basis.clone(), false, (&mut own, &mut self.rng), meter);
                basis = if rank(&self.town, &annealed) < rank(&self.town, &basis) { annealed } else { basis };
                if meter.pass(problem.sites.len() / 4).is_err() {
                    break;
                }
            }
        } else {
            let all: Vec<u32> = (0..crossings as u32).collect();
            let run = self.run(&basis, &all, (first || fresh) && solved, self.sweeps);
            basis = run.anneal(&self.town, basis, !solved, (&mut prices, &mut self.rng), meter);
            let most = PIVOTING.most_sweeps * (self.town.ends.len() as f64).sqrt();
            self.sweeps = (self.sweeps * PIVOTING.sweep_growth).min(if solved {
                most.max(PIVOTING.first_sweeps)
            } else {
                f64::INFINITY
            });
        }
        (self.last, self.prices) = (basis.tree(&self.town), Some(prices));
        incumbent.offer(problem, self.last.clone(), meter);
    }

    /// The basis of a tree, from which the other crossings hang by their shortest paths under disturbed costs.
    fn basis(&mut self, tree: &Tree, meter: &mut Meter) -> Basis {
        meter.spend(5 * self.town.problem.graph.arc_count() + 100);
        let noise = self.rng.f64();
        Basis::of(&self.town, tree, |_| 1.0 + noise * self.rng.f64())
    }

    /// The best part of a tree that has been extended to all customers.
    fn with_best_customers(&mut self, tree: Tree, prize_price: f64, meter: &mut Meter) -> Tree {
        let problem = self.town.problem;
        let whole = Tree::ordered(problem, &self.basis(&tree, meter).arcs(&self.town, true));
        let discount = if problem.goal == Goal::Collect { 0.0 } else { PIVOTING.knapsack_discount * self.rng.f64() };
        let terms = (prize_price * (1.0 - discount), PIVOTING.knapsack_width);
        best_subtree((problem, &self.town.tariff), &whole, terms, meter).unwrap_or(tree)
    }

    /// The crossings around a random one of the tree.
    fn district(&mut self, basis: &Basis) -> Vec<u32> {
        let served = (0..).zip(&basis.links).filter(|entry| entry.1.inflow > self.town.idle).map(|entry| entry.0);
        let mut district = Vec::from_iter(self.rng.choice(served.collect::<Vec<u32>>()));
        let (mut seen, mut next) = (vec![false; basis.links.len()], 0);
        for &centre in &district {
            seen[centre as usize] = true;
        }
        while next < district.len() && district.len() < PIVOTING.district_crossings {
            for &(street, side) in &self.town.skeleton.around[district[next]] {
                let other = self.town.ends[street as usize][1 - usize::from(side)];
                district.extend((!std::mem::replace(&mut seen[other as usize], true)).then_some(other));
            }
            next += 1;
        }
        district
    }

    /// A run among some crossings. Where customers are optional, it keeps to those that are next to the tree.
    fn run(&mut self, basis: &Basis, crossings: &[u32], gentle: bool, sweeps: f64) -> Run {
        let town = &self.town;
        let near = |street: &u32| {
            let served = |&end: &u32| basis.links[end as usize].inflow > town.idle;
            town.problem.goal == Goal::Connect || town.ends[*street as usize].iter().any(served)
        };
        let streets = |crossing: u32| town.skeleton.around[crossing].iter().map(|end| end.0).filter(near);
        let reached = crossings.iter().filter(|&&crossing| crossing == 0 || streets(crossing).next().is_some());
        let heat = log_uniform(PIVOTING.least_heat, PIVOTING.most_heat, &mut self.rng);
        let heat = heat * if town.problem.goal == Goal::Connect { 1.0 } else { PIVOTING.optional_share };
        Run {
            streets: crossings.iter().flat_map(|&crossing| streets(crossing)).collect(),
            customers: reached.flat_map(|&crossing| &self.customers[crossing as usize]).copied().collect(),
            heat: if gentle { PIVOTING.gentle_share * heat } else { heat },
            sweeps: sweeps as usize,
        }
    }
}
