//! The flow relaxation between its rounds: how it starts, what a branch inherits, and when it has done.

use super::commodity::{Commodity, Positions};
use super::{objective, repair};
use crate::bound::certificate::Certificate;
use crate::bound::dual_ascent::DualAscent;
use crate::bound::prices::Prices;
use crate::bound::relaxation::Relaxation;
use crate::bound::trace::Trace;
use crate::control::Control;
use crate::graph::{ArcId, NONE, Node};
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Site, Track};

pub(super) struct MultiflowParameters {
    /// The method is not used on more arcs than this, where it would take 2 GB.
    most_arcs: usize,
    /// Under a budget whose price is unknown it is not used on more arcs than this, where blends find that price sooner.
    most_budgeted_arcs: usize,
    /// The typical arc, which is the unit of costs and potentials, is chosen among so many.
    sampled_arcs: usize,
    /// A neighbourhood starts at this multiple of the nodes in its ball and its margin.
    breadth: f64,
    /// The flows' first step is this, over a power of a typical sink's potential.
    first_step: f64,
    /// The power of that typical potential by which the first step is divided.
    first_step_power: f64,
    /// The flows' least step.
    pub least_step: f64,
    /// The flows' largest step.
    pub largest_step: f64,
    /// Ending the first round is expected to take this multiple of the time of the first ascent.
    first_ending: f64,
    /// After a round, a ball counts up to this multiple of the nodes in use, as its last nodes pay little.
    ball_growth: usize,
    /// A ball counts up to so many nodes more than that.
    ball_margin: usize,
    /// The root gets at least so many rounds before it is split.
    least_rounds: u32,
    /// The root gets at most so many rounds.
    most_rounds: u32,
    /// Between those, another round follows if more rounds are expected to close this share of the gap.
    hope: f64,
    /// A round, or a widening, has paid if the bound has closed this share of the gap since the last that did.
    least_progress: f64,
    /// The neighbourhoods are exhausted after so many rounds that did not pay.
    patience: u32,
    /// Exhausted neighbourhoods are widened by this factor.
    widening: f64,
    /// Widening ends once the mean node is in this share of the neighbourhoods.
    widest_share: f64,
    /// The most arcs in all neighbourhoods together, and in all layers together. Widening ends there too.
    pub entries: usize,
}

pub(super) const MULTIFLOW: MultiflowParameters = MultiflowParameters {
    most_arcs: 10_000_000,
    most_budgeted_arcs: 300_000,
    sampled_arcs: 5000,
    breadth: 1.6,
    first_step: 2.0,
    first_step_power: 1.3,
    least_step: 1e-3,
    largest_step: 1.5,
    first_ending: 2.0,
    ball_growth: 2,
    ball_margin: 10,
    least_rounds: 2,
    most_rounds: 20,
    hope: 0.45,
    least_progress: 0.1,
    patience: 3,
    widening: 2.0,
    widest_share: 0.7,
    entries: 4_000_000,
};

/// What the method keeps from one round to the next, and a branch node hands to its children.
#[derive(Clone)]
pub(crate) struct Multiflow {
    /// One for each wanted node, in their order.
    pub(super) commodities: Vec<Commodity>,
    /// The cost of a typical arc, which is the unit of the potentials.
    pub(super) unit: f64,
    /// The flows' step beside the potentials'.
    pub(super) step: f32,
    /// A neighbourhood's size, as a multiple of its largest ball's.
    pub(super) breadth: f64,
    widening: Widening,
    /// The nodes of all neighbourhoods in the last round.
    pub(super) followed: usize,
    /// The seconds from the last step of a round to its certificate.
    pub(super) ending: f64,
    /// About the bound that more rounds would come to.
    pub(super) outlook: f64,
    /// The bound after the last round that paid, and the rounds since.
    progress: (f64, u32),
    pub rounds: u32,
}

#[derive(Clone, Copy)]
enum Widening {
    Untried,
    /// The neighbourhoods were widened when the bound stood at this.
    Tried(f64),
    Over,
}

impl Multiflow {
    /// Before so many rounds, its bound says little of where it will end.
    pub const FIRST_ROUNDS: u32 = MULTIFLOW.least_rounds;

    /// Priorities and limits on resources are left to the blends. Deadlines are ignored, which relaxes the problem.
    pub fn applies(problem: &Problem) -> bool {
        let linear = || problem.reward.additive() || objective::capped_rows(problem).is_some();
        !problem.limited() && problem.track != Track::Priority && (problem.goal == Goal::Connect || linear())
    }

    /// Whether the memory allows it on a problem, and whether it pays under a budget, which may be `priced` already.
    pub fn fits(problem: &Problem, priced: bool, control: &Control) -> bool {
        let arcs = problem.graph.arc_count();
        !(problem.graph.is_large() && arcs > control.room(MULTIFLOW.most_arcs))
            && (arcs <= MULTIFLOW.most_budgeted_arcs || priced || problem.budget().is_infinite())
    }

    fn new(problem: &Problem) -> Self {
        let mut multiflow = Self {
            commodities: Vec::new(),
            unit: 1.0,
            step: 0.0,
            // A ball with a weight never waits for another, and so is as large as it need be.
            breadth: if problem.sites.iter().any(Site::burdens) && problem.max_load().is_infinite() {
                1.0
            } else {
                MULTIFLOW.breadth
            },
            widening: Widening::Untried,
            followed: 0,
            ending: 0.0,
            outlook: f64::INFINITY,
            progress: (f64::NEG_INFINITY, 0),
            rounds: 0,
        };
        multiflow.follow_wanted_nodes(problem);
        for commodity in multiflow.commodities.iter_mut().filter(|commodity| problem.site(commodity.sink()).required) {
            commodity.prepaid = problem.graph.entering(commodity.sink()).first().map_or(0.0, |hop| hop.cost);
        }
        multiflow
    }

    /// The certificate that [`start`](Self::start) gives, without the work of tracing its balls.
    pub fn first_certificate(
        relaxation: &Relaxation,
        (prices, cutoff): (&Prices, f64),
        ascent: &mut DualAscent,
        meter: &mut Meter,
    ) -> Certificate {
        let mut dual = Self::new(relaxation.problem).prepaid(relaxation, prices, 0, meter);
        relaxation.ascend(&mut dual, (prices.load, cutoff), ascent, meter);
        dual
    }

    /// One ascent's certificate, and the method at that point. `None` if the balls are too many and large for it.
    pub fn start(
        relaxation: &Relaxation,
        (prices, cutoff): (&Prices, f64),
        ascent: &mut DualAscent,
        meter: &mut Meter,
    ) -> (Certificate, Option<Self>) {
        let (problem, began) = (relaxation.problem, meter.control.elapsed());
        let mut multiflow = Self::new(problem);
        let mut dual = multiflow.prepaid(relaxation, prices, 0, meter);
        let stride = 1 + dual.costs.len() / MULTIFLOW.sampled_arcs;
        let sample: Vec<f64> = dual.costs.iter().step_by(stride).map(|cost| cost / prices.cost).collect();
        let first_unit = typical(sample.iter().copied()).unwrap_or(1.0);
        let aims = (prices.load, cutoff);
        let Some(traces) = relaxation.ascend_traced(&mut dual, aims, prices.cost * first_unit, ascent, meter) else {
            return (dual, None);
        };
        let paid_for = sample.into_iter().zip(dual.costs.iter().step_by(stride)).filter(|arc| *arc.1 == 0.0);
        multiflow.unit = typical(paid_for.map(|arc| arc.0)).unwrap_or(first_unit);
        multiflow.absorb(problem, traces, (first_unit / multiflow.unit) as f32, meter);
        // The farther potentials must rise, in arcs, the more of each step they need.
        let reach = typical(multiflow.commodities.iter().map(|commodity| f64::from(commodity.nodes[0].1)));
        let step = MULTIFLOW.first_step / reach.unwrap_or(1.0).powf(MULTIFLOW.first_step_power);
        multiflow.step = step.clamp(MULTIFLOW.least_step, MULTIFLOW.largest_step) as f32;
        multiflow.ending = MULTIFLOW.first_ending * (meter.control.elapsed() - began);
        (dual, Some(multiflow))
    }

    /// Gives each wanted node one commodity, and no other node any.
    fn follow_wanted_nodes(&mut self, problem: &Problem) {
        self.commodities.sort_by_key(Commodity::sink);
        let mut known = std::mem::take(&mut self.commodities).into_iter().peekable();
        let mut positions = Positions::new(problem.graph.node_count());
        for v in problem.graph.nodes() {
            let own = std::iter::from_fn(|| known.next_if(|commodity| commodity.sink() == v));
            let own = own.reduce(|all, one| all.merged(one, &mut positions));
            self.commodities.extend(problem.site(v).wanted().then(|| own.unwrap_or_else(|| Commodity::new(v))));
        }
    }

    /// Takes in the balls of an ascent, and this share of their potentials.
    pub(super) fn absorb(&mut self, problem: &Problem, traces: Vec<Trace>, share: f32, meter: &mut Meter) {
        let mut positions = Positions::new(problem.graph.node_count());
        for trace in traces {
            meter.spend(trace.nodes.len());
            if let Ok(at) = self.commodities.binary_search_by_key(&trace.centre, Commodity::sink) {
                let commodity = &mut self.commodities[at];
                let most = if self.rounds == 0 {
                    usize::MAX
                } else {
                    MULTIFLOW.ball_growth * commodity.nodes.len() + MULTIFLOW.ball_margin
                };
                let nodes = &trace.nodes[..trace.nodes.len().min(most)];
                commodity.absorb(nodes, share, &mut positions);
                commodity.ball = commodity.ball.max(nodes.len());
            }
        }
    }

    /// The method for a reduction of the problem. `nodes` has the old node behind each new one, `numbers` the new node
    /// that each old one is or was merged into, and `origins` the old arcs behind each new one.
    pub fn renumbered<'a>(
        &self,
        (old, new): (&Problem, &Problem),
        (nodes, numbers): (&[Node], &[Node]),
        origins: impl Iterator<Item = &'a [ArcId]>,
    ) -> Self {
        let (mut kept_nodes, mut kept_arcs) = (vec![NONE; numbers.len()], vec![NONE; old.graph.arc_count()]);
        new.graph.nodes().filter(|&v| v != new.root).for_each(|v| kept_nodes[nodes[v as usize] as usize] = v);
        (0..).zip(origins).for_each(|(arc, path)| kept_arcs[path[0] as usize] = arc);
        let moved = self.commodities.iter().map(|old| (old, numbers[old.sink() as usize]));
        let moved =
            moved.filter(|moved| moved.1 != NONE).map(|(old, sink)| old.renumbered(sink, &kept_nodes, &kept_arcs));
        let mut renumbered = Self { commodities: moved.collect(), ..*self };
        renumbered.follow_wanted_nodes(new);
        renumbered
    }

    /// About how many bytes it holds.
    pub fn bytes(&self) -> usize {
        self.commodities.iter().map(|commodity| 100 + 8 * (commodity.nodes.len() + commodity.flows.len())).sum()
    }

    /// Whether another round may close a good part of the gap from a bound to the cutoff. If the neighbourhoods as they
    /// are cannot, they are widened, for as long as that pays.
    pub fn persists(&mut self, problem: &Problem, bound: f64, cutoff: f64) -> bool {
        if self.rounds >= MULTIFLOW.most_rounds {
            return false;
        }
        let paid = bound - self.progress.0 > MULTIFLOW.least_progress * (cutoff - bound);
        self.progress = if paid { (bound, 0) } else { (self.progress.0, self.progress.1 + 1) };
        let hopeful = self.outlook - bound > MULTIFLOW.hope * (cutoff - bound) && self.progress.1 < MULTIFLOW.patience;
        if self.rounds < MULTIFLOW.least_rounds || hopeful {
            return true;
        }
        let depth = self.followed as f64 / problem.graph.node_count() as f64;
        let room = depth < MULTIFLOW.widest_share * self.commodities.len() as f64
            && depth * (problem.graph.arc_count() as f64) < MULTIFLOW.entries as f64;
        match self.widening {
            Widening::Tried(before) if bound - before < MULTIFLOW.least_progress * (cutoff - before) => {
                self.breadth /= MULTIFLOW.widening;
            }
            Widening::Untried | Widening::Tried(_) if room => {
                self.breadth *= MULTIFLOW.widening;
                self.widening = Widening::Tried(bound);
                self.progress.1 = self.progress.1.min(1);
                return true;
            }
            _ => {}
        }
        self.widening = Widening::Over;
        false
    }

    /// The certificate of the potentials as they stand and of an ascent from there, with its shares. Every wanted node
    /// must be required.
    pub fn with_shares(
        &self,
        relaxation: &Relaxation,
        prices: &Prices,
        ascent: &mut DualAscent,
        meter: &mut Meter,
    ) -> Certificate {
        let shares = self.commodities.len() * relaxation.problem.graph.node_count();
        let mut dual = self.repaired(relaxation, prices, shares, meter);
        relaxation.ascend(&mut dual, (0.0, f64::INFINITY), ascent, meter);
        dual
    }

    pub(super) fn repaired(
        &self,
        relaxation: &Relaxation,
        prices: &Prices,
        shares: usize,
        meter: &mut Meter,
    ) -> Certificate {
        let mut dual = self.prepaid(relaxation, prices, shares, meter);
        repair::charge(relaxation, &mut dual, &self.commodities, (prices.cost * self.unit, prices.load), meter);
        dual
    }

    /// The certificate that has charged only what is prepaid, and keeps so many shares.
    pub(super) fn prepaid(
        &self,
        relaxation: &Relaxation,
        prices: &Prices,
        shares: usize,
        meter: &mut Meter,
    ) -> Certificate {
        let (graph, mut paid) = (&*relaxation.problem.graph, 0.0);
        let mut dual = relaxation.priced(&Certificate::blank(shares), (1.0, prices), meter);
        for (row, commodity) in self.commodities.iter().enumerate().filter(|(_, commodity)| commodity.prepaid > 0.0) {
            let (sink, hops) = (commodity.sink() as usize, graph.entering(commodity.sink()));
            let costs = hops.iter().map(|hop| dual.costs[hop.arc as usize]);
            let least = costs.fold(prices.cost * commodity.prepaid, f64::min);
            for hop in hops {
                dual.costs[hop.arc as usize] -= least;
            }
            dual.shares.get_mut(row * graph.node_count() + sink).into_iter().for_each(|share| *share += least);
            paid += least;
        }
        dual.raise(paid, graph.node_count());
        dual
    }
}

/// A value from the upper middle of those that are not zero.
fn typical(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.filter(|value| value.is_normal()).collect();
    let rank = values.len() * 2 / 3;
    (rank < values.len()).then(|| *values.select_nth_unstable_by(rank, f64::total_cmp).1)
}
