//! Annealing for trees that can branch only at the root, and so are *strings*.
//!
//! The moves are those of vehicle routing: 2-opt, rotations, Or-opt, exchanges of tails, swaps, detours and drops. Each is
//! priced in constant time, and only one that may pass is spliced and scored in full.

mod layout;
mod moves;

use fastrand::Rng;

use super::annealing::energy::Energy;
use super::annealing::log_uniform;
use crate::graph::{NONE, Node};
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Score};
use crate::resources::{Usage, amount_of};
use crate::reward::ItemSet;
use crate::tolerance::noise;
use crate::tree::Tree;
use layout::{Layout, Stop};
use moves::Proposal;

struct StringsParameters {
    /// The moves of the first round, for each node of the best tree.
    first_sweeps: f64,
    /// Each round has so many times the moves of the last.
    sweep_growth: f64,
    /// The most moves of a round, for each node of the best tree.
    most_sweeps: f64,
    /// The least first temperature of a round, in mean arcs of the best tree.
    least_heat: f64,
    /// The highest first temperature. It is drawn evenly on a log scale.
    most_heat: f64,
    /// The last temperature.
    final_heat: f64,
    /// The temperature while no tree is known, in the dearest of each node's cheapest arcs.
    wandering_heat: f64,
    /// What a required node that is missing costs, in temperatures.
    missing_price: f64,
    /// The first price of an overload, in mean arcs.
    overload_price: f64,
    /// The share of rounds in which strings with optional nodes first grow too long.
    overgrown_share: f64,
    /// That takes this share of the round's moves more.
    overgrown_sweeps: f64,
    /// At first, a typical node's reward then pays for so many mean arcs.
    overgrowth: f64,
    /// The moves between two changes of the temperature and of the prices.
    batch: usize,
    /// The rate at which prices follow the tree, over the root of a round's batches.
    price_rate: f64,
}

const STRINGS: StringsParameters = StringsParameters {
    first_sweeps: 200.0,
    sweep_growth: 1.2,
    most_sweeps: 40_000.0,
    least_heat: 0.3,
    most_heat: 0.8,
    final_heat: 0.03,
    wandering_heat: 4.0,
    missing_price: 8.0,
    overload_price: 2.0,
    overgrown_share: 0.6,
    overgrown_sweeps: 0.3,
    overgrowth: 40.0,
    batch: 64,
    price_rate: 0.3,
};

pub(crate) struct Strings<'p> {
    layout: Layout<'p>,
    earnings: ItemSet<'p>,
    usage: Usage<'p>,
    /// The tree's totals. `missing` counts the required nodes that are on no string.
    score: Score,
    /// The stops on all strings.
    members: usize,
    spliced: [Vec<Stop>; 2],
    rng: Rng,
    sweeps: f64,
}

impl<'p> Strings<'p> {
    /// Whether no node but the root can have two children, for want of some resource.
    pub fn suits(problem: &Problem) -> bool {
        let Some(resources) = problem.resources.as_ref().filter(|_| problem.goal != Goal::Cover) else { return false };
        problem.graph.nodes().filter(|&v| v != problem.root).all(|v| {
            let hops = problem.graph.leaving(v);
            let takes_most =
                |arc, resource| 2.0 * amount_of(resources.of(arc), resource) > resources.limits[resource as usize];
            let scarce = |resource| hops.iter().all(|hop| takes_most(hop.arc, resource));
            hops.iter().all(|hop| hop.node == hops[0].node)
                || resources.of(hops[0].arc).iter().any(|used| scarce(used.resource))
        })
    }

    pub fn new(problem: &'p Problem, seed: u64) -> Self {
        Self {
            layout: Layout::new(problem),
            earnings: ItemSet::empty(),
            usage: problem.usage(&[]),
            score: Score::default(),
            members: 0,
            spliced: Default::default(),
            rng: Rng::with_seed(seed),
            sweeps: STRINGS.first_sweeps,
        }
    }

    /// Anneals the best tree once, or looks for a first one, and offers the incumbent the best that it meets.
    pub fn round(&mut self, incumbent: &Incumbent, meter: &mut Meter) {
        let (problem, solved) = (self.layout.problem, incumbent.solved());
        let start = if solved { Tree::clone(&incumbent.best()) } else { Tree::default() };
        self.reset(&start, meter);
        let size = start.arcs.len().max(problem.terminals()).max(1);
        let cheapest = || problem.graph.nodes().map(|v| problem.least_in_cost(v)).filter(|cost| cost.is_finite());
        let total = problem.expense(self.score.cost, self.score.load).max(self.score.cost);
        let total = if problem.flows.is_some() { self.score.cost + self.score.load } else { total };
        let unit = if total > 0.0 { total / size as f64 } else { cheapest().fold(f64::MIN_POSITIVE.sqrt(), f64::max) };
        if solved && problem.goal != Goal::Connect && self.rng.f64() < STRINGS.overgrown_share {
            self.overgrow(unit, (STRINGS.overgrown_sweeps * self.sweeps * size as f64) as usize / STRINGS.batch, meter);
        }
        let mut energy = Energy::new(problem, &self.score, size);
        energy.soften(STRINGS.overload_price * unit);
        let heat = log_uniform(STRINGS.least_heat, STRINGS.most_heat, &mut self.rng);
        let (heat, last) = if solved { (heat, STRINGS.final_heat) } else { (STRINGS.wandering_heat, 1.0) };
        let batches = (self.sweeps * size as f64 / STRINGS.batch as f64).ceil();
        let rate = STRINGS.price_rate / batches.sqrt();
        let (mut best, mut best_loss) = (None, incumbent.loss());
        'round: for batch in 0..batches as usize {
            let progress = batch as f64 / batches;
            energy.adapt(&self.score, rate, progress);
            let temperature = unit * heat * (last / heat).powf(progress) * energy.cost_price();
            for _ in 0..STRINGS.batch {
                let Some(proposal) = moves::draw(&self.layout, self.members, &mut self.rng) else { continue };
                if self.attempt(&proposal, |score| energy.of(score), temperature, meter) {
                    let loss = problem.loss(&self.score);
                    if loss < best_loss - noise(loss) {
                        (best, best_loss) = (Some(self.layout.arcs()), loss);
                        if !solved {
                            break 'round;
                        }
                    }
                }
                if problem.reward.slow() && meter.expired() {
                    break 'round;
                }
            }
            if meter.pass(8 * STRINGS.batch).is_err() {
                break;
            }
        }
        self.sweeps = (self.sweeps * STRINGS.sweep_growth).min(STRINGS.most_sweeps);
        if let Some(arcs) = best {
            incumbent.offer(problem, Tree { arcs }, meter);
        }
    }

    /// Lets the strings grow as if rewards were worth far more, and then shrink. So they can get to distant clusters.
    fn overgrow(&mut self, unit: f64, batches: usize, meter: &mut Meter) {
        let problem = self.layout.problem;
        let worths = || problem.earners().map(|v| problem.site(v).worth).filter(|&worth| worth < problem.unknown_worth);
        let usual = unit * worths().count() as f64 / worths().sum::<f64>();
        let (first, last) = (STRINGS.overgrowth, if problem.goal == Goal::Collect { 1.0 / usual } else { 0.5 });
        for batch in (0..batches).filter(|_| usual.is_normal()) {
            let progress = batch as f64 / batches as f64;
            let price = usual * first * (last / first).powf(progress * progress.sqrt());
            let overload_price = STRINGS.overload_price * unit * price / usual;
            let energy = |score: &Score| score.cost + score.load + overload_price * score.excess - price * score.reward;
            for _ in 0..STRINGS.batch {
                if let Some(proposal) = moves::draw(&self.layout, self.members, &mut self.rng) {
                    self.attempt(&proposal, energy, STRINGS.least_heat * unit, meter);
                }
                if problem.reward.slow() && meter.expired() {
                    return;
                }
            }
            let within = problem.expense(self.score.cost, self.score.load) <= problem.budget();
            if meter.pass(8 * STRINGS.batch).is_err() || (within && problem.goal != Goal::Collect && progress > 0.5) {
                return;
            }
        }
    }

    /// Takes the strings of a feasible tree, or of an empty one.
    fn reset(&mut self, tree: &Tree, meter: &mut Meter) {
        let (problem, graph) = (self.layout.problem, &*self.layout.problem.graph);
        meter.spend(graph.arc_count() + 10 * tree.arcs.len() + 100);
        let mut onward = vec![NONE; problem.sites.len()];
        tree.arcs.iter().for_each(|&arc| onward[graph.tail(arc) as usize] = arc);
        self.layout.clear();
        self.earnings = problem.earnings();
        let mut missing = problem.terminals();
        for &first in tree.arcs.iter().filter(|&&arc| graph.tail(arc) == problem.root) {
            let next = |&arc: &u32| Some(onward[graph.head(arc) as usize]).filter(|&arc| arc != NONE);
            let mut stops = vec![self.layout.root()];
            for arc in std::iter::successors(Some(first), next) {
                stops.push(self.layout.after(&stops[stops.len() - 1], arc));
                missing -= usize::from(problem.site(graph.head(arc)).required);
                self.serve(graph.head(arc), true);
            }
            let score = self.layout.score(&stops);
            self.layout.replace(self.layout.strings.len() - 1, &mut stops, score);
            self.layout.tidy();
        }
        self.usage = problem.usage(&tree.arcs);
        self.score = Score { reward: self.earnings.value(), missing, ..self.score };
        self.add_up();
    }

    fn add_up(&mut self) {
        let total = |part: fn(&Score) -> f64| self.layout.scores.iter().map(part).sum::<f64>();
        let (cost, load, excess) = (total(|each| each.cost), total(|each| each.load), total(|each| each.excess));
        self.score = Score { cost, load, excess, ..self.score };
        self.members = self.layout.strings.iter().map(Vec::len).sum();
    }

    /// Adds a node to those that earn, or takes it out.
    fn serve(&mut self, node: Node, served: bool) {
        match self.layout.problem.site(node) {
            site if site.worth == 0.0 => {}
            site if served => drop(self.earnings.insert(site.item)),
            site => self.earnings.remove(site.item),
        }
    }

    /// Makes or undoes a move's change to the nodes that earn.
    fn exchange(&mut self, proposal: &Proposal, made: bool) {
        for at in proposal.dropped.clone() {
            self.serve(self.layout.strings[proposal.strings[0].0][at].node, !made);
        }
        proposal.added.iter().for_each(|&node| self.serve(node, made));
    }

    /// The totals after a move, or better ones, in constant time. `None` if it cannot be made.
    #[inline]
    fn hoped(&self, proposal: &Proposal) -> Option<Score> {
        let (layout, problem, mut score) = (&self.layout, self.layout.problem, self.score);
        for (string, pieces) in &proposal.strings {
            let old = &layout.scores[*string];
            score.cost += layout.cost(pieces)? - old.cost;
            (score.load, score.excess) = (score.load - old.load, score.excess - old.excess);
        }
        for site in
            layout.strings[proposal.strings[0].0][proposal.dropped.clone()].iter().map(|stop| problem.site(stop.node))
        {
            // Once all required nodes are on the strings, they stay.
            if site.required && self.score.missing == 0 {
                return None;
            }
            score.missing += usize::from(site.required);
            score.reward -= if problem.reward.additive() { site.worth } else { 0.0 };
        }
        for site in proposal.added.iter().map(|&node| problem.site(node)) {
            (score.reward, score.missing) = (score.reward + site.worth, score.missing - usize::from(site.required));
        }
        Some(score)
    }

    /// Makes a move if it passes the annealing's test, and says whether it did.
    #[inline]
    fn attempt(
        &mut self,
        proposal: &Proposal,
        energy: impl Fn(&Score) -> f64,
        temperature: f64,
        meter: &mut Meter,
    ) -> bool {
        let Some(mut score) = self.hoped(proposal) else { return false };
        let lacking = STRINGS.missing_price * temperature;
        let of = |score: &Score| energy(&Score { missing: 0, ..*score }) + lacking * score.missing as f64;
        let limit = of(&self.score) - temperature * f64::from((1.0 - self.rng.f32()).ln());
        if of(&score) > limit {
            return false;
        }
        let (problem, mut scores) = (self.layout.problem, [Score::default(); 2]);
        for (((string, pieces), stops), own) in proposal.strings.iter().zip(&mut self.spliced).zip(&mut scores) {
            if self.layout.splice(pieces, stops).is_none() {
                return false;
            }
            meter.spend(stops.len());
            *own = self.layout.score(stops);
            (score.load, score.excess) = (score.load + own.load, score.excess + own.excess);
            if own.missing > self.layout.scores[*string].missing {
                return false;
            }
        }
        if of(&score) > limit {
            return false;
        }
        self.exchange(proposal, true);
        if !(proposal.added.is_empty() && proposal.dropped.is_empty()) {
            meter.spend(problem.gain_work());
            score.reward = self.earnings.value();
        }
        if of(&score) > limit || !self.keeps_resources(proposal) {
            self.exchange(proposal, false);
            return false;
        }
        for at in proposal.dropped.clone() {
            self.layout.places[self.layout.strings[proposal.strings[0].0][at].node as usize] = None;
        }
        for (((string, _), stops), own) in proposal.strings.iter().zip(&mut self.spliced).zip(scores) {
            self.layout.replace(*string, stops, own);
        }
        self.layout.tidy();
        self.score = score;
        self.add_up();
        true
    }

    /// Whether the spliced strings keep every limit on resources. Their uses are then counted, in place of the old.
    fn keeps_resources(&mut self, proposal: &Proposal) -> bool {
        for sign in [1.0, -1.0] {
            for ((string, _), new) in proposal.strings.iter().zip(&self.spliced) {
                let (old, same) = (&self.layout.strings[*string], |pair: &(&Stop, &Stop)| pair.0.arc == pair.1.arc);
                let first = old.iter().zip(new).take_while(same).count();
                let last = old[first..].iter().rev().zip(new[first..].iter().rev()).take_while(same).count();
                old[first..old.len() - last].iter().for_each(|stop| self.usage.change(stop.arc, -sign));
                new[first..new.len() - last].iter().for_each(|stop| self.usage.change(stop.arc, sign));
            }
            if sign > 0.0 && self.usage.excess() == 0.0 {
                return true;
            }
        }
        false
    }
}
