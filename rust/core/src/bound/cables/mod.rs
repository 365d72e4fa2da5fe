//! The cable relaxation: a multicommodity flow in which each street pays for the cables that its load needs.
//!
//! It is the disaggregated model of Croxton, Gendron and Magnanti, on the [skeleton](crate::streets) of a town. Each
//! street's and each crossing's demand is a commodity, and so is the path to each crossing. With prices on the
//! conservation of flow it falls apart into streets and crossings. A pass takes O(m log n log log n) for m streets.

mod crossing;
mod groups;
mod knapsack;
mod layout;
mod reach;
mod rows;
mod solution;
mod street;
mod value;
mod warm_start;

use std::sync::Arc;

use super::certificate::Certificate;
use crate::control::Stopped;
use crate::graph::Node;
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Site};
use crate::streets::{Limits, Skeleton, Tables, Tariff};
use crate::tolerance::MARGIN;
pub(crate) use groups::Detail;
use layout::{Layout, PRIZE_ROW};
use solution::Solution;
use street::{MOST_COMMODITIES, Workspace};
use value::value;

/// How finely the relaxation models a town. Any grain gives a valid bound.
#[derive(Clone, Copy)]
pub(crate) struct Grain {
    /// How large a street or a crossing's dead ends may be. Larger parts have exact costs, but coarser commodities.
    pub limits: Limits,
    pub detail: Detail,
    /// Ranges of flow that are narrower than this share of it are priced as the range below.
    pub resolution: f64,
}

impl Default for Grain {
    fn default() -> Self {
        CABLES.grain
    }
}

struct CablesParameters {
    /// How finely a town is modelled.
    grain: Grain,
    /// With more streets than this, the detail falls with the root of their number, so that passes stay quick.
    detailed_streets: f64,
    /// The least share of the detail that is left then.
    least_detail: f64,
    /// With more streets than this, the relaxation would not get far in any usual time.
    most_streets: usize,
    /// Where prizes are in proportion to demands, tables are made for this multiple of their price, and kept a while.
    headroom: f64,
    /// Under a budget, the solution starts again once the bound has cut the most flow to this share.
    restart_share: f64,
    /// It does not with more streets than this, as it would take too long to recover.
    most_restarted_streets: usize,
    /// The passes between two looks at the bound in a visit that may end early.
    check_period: usize,
    /// Such a visit ends when those passes close less than this share of the gap.
    least_progress: f64,
}

const CABLES: CablesParameters = CablesParameters {
    grain: Grain {
        limits: Limits { earners_at_a_crossing: 12, earners_in_a_street: 12, nodes_in_a_street: 24 },
        detail: Detail { per_member: 4.0, extra: 30.0, path_crossings: 6.0 },
        resolution: 0.02,
    },
    detailed_streets: 2500.0,
    least_detail: 0.25,
    most_streets: 100_000,
    headroom: 1.08,
    restart_share: 0.97,
    most_restarted_streets: 500,
    check_period: 15,
    least_progress: 0.05,
};

/// The relaxation of one problem, as far as it has been solved.
#[derive(Clone)]
pub(crate) struct CableRelaxation {
    layout: Arc<Layout>,
    tables: Arc<Tables>,
    solution: Solution,
    /// The tables hold at their own price of a prize, and at all down to that over the square of this.
    headroom: f64,
    resolution: f64,
    /// The best bound so far, here or in a parent.
    proven: f64,
}

impl CableRelaxation {
    /// `None` if the problem is too large. `parent` is that of a problem that this one is a reduction of, with its
    /// number for each node.
    pub fn new(
        problem: &Problem,
        (grain, cutoff): (Grain, f64),
        parent: Option<(&Self, &[Node])>,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Stopped> {
        let Some(tariff) = Tariff::new(problem) else { return Ok(None) };
        meter.pass(20 * problem.graph.arc_count())?;
        let skeleton = Skeleton::new(problem, grain.limits);
        if skeleton.streets.len() > CABLES.most_streets {
            return Ok(None);
        }
        let share = (CABLES.detailed_streets / skeleton.streets.len() as f64).sqrt().clamp(CABLES.least_detail, 1.0);
        let layout = Layout::new(problem, (skeleton, tariff), grain.detail.scaled(share), meter)?;
        if layout.passages.iter().any(|passages| passages.len() > MOST_COMMODITIES) {
            return Ok(None);
        }
        let prices = if let Some((parent, origins)) = parent {
            warm_start::carried_over((&parent.layout, &parent.solution.mean), (problem, &layout), origins)
        } else {
            let mut prices = vec![0.0; layout.row_count()];
            prices[PRIZE_ROW as usize] = layout.tariff.prize_price(problem, cutoff);
            prices
        };
        let headroom = if prizes_follow_demands(problem) { CABLES.headroom } else { 1.0 };
        let tables = Arc::new(Tables::new(
            (problem, &layout.tariff, &layout.skeleton),
            headroom * prices[PRIZE_ROW as usize],
            grain.resolution,
            meter,
        )?);
        let proven = parent.map_or(f64::NEG_INFINITY, |parent| parent.0.proven);
        let solution = Solution::new((problem, &layout, &tables), prices, most_flow(problem, &layout.tariff, proven));
        Ok(Some(Self { layout: Arc::new(layout), tables, solution, headroom, resolution: grain.resolution, proven }))
    }

    pub fn streets(&self) -> usize {
        self.solution.streets.len()
    }

    pub fn passes(&self) -> usize {
        self.solution.passes
    }

    /// About how many bytes it holds.
    pub fn bytes(&self) -> usize {
        let (passages, choices) = (self.layout.passages.items().len(), self.tables.choices.items().len());
        56 * passages
            + 36 * self.solution.mean.len()
            + 32 * choices
            + 1500 * self.streets()
            + 25 * self.layout.homes.len()
    }

    /// Makes so many passes, or fewer if it is `hasty` and the bound stalls. The certificate holds for the trees under
    /// the cutoff, whose loss is the problem's, with no offset.
    pub fn raise(
        &mut self,
        problem: &Problem,
        (passes, hasty): (usize, bool),
        cutoff: f64,
        meter: &mut Meter,
    ) -> Result<Certificate, Stopped> {
        let flow = most_flow(problem, &self.layout.tariff, self.proven);
        if self.streets() <= CABLES.most_restarted_streets && flow < CABLES.restart_share * self.solution.most_flow {
            self.solution = Solution::new((problem, &self.layout, &self.tables), self.solution.mean.clone(), flow);
        }
        let (workspace, mut before) = (&mut Workspace::default(), f64::NEG_INFINITY);
        for done in 1..=passes {
            if self.solution.pass((problem, &self.layout, &self.tables), workspace, meter).is_err()
                || meter.should_yield()
            {
                break;
            }
            if hasty && done % CABLES.check_period == 0 && done < passes {
                let now = self.better_prices(problem, workspace, meter).0;
                if now >= cutoff || (now > before && now - before < CABLES.least_progress * (cutoff - now)) {
                    break;
                }
                before = now;
            }
        }
        if !meter.expired() && self.better_prices(problem, workspace, meter).1 {
            self.solution.mean.clone_from(&self.solution.rows.prices);
        }
        let price = self.solution.mean[PRIZE_ROW as usize];
        if !(price..=price * self.headroom.powi(2)).contains(&self.tables.prize_price) {
            let town = (problem, &self.layout.tariff, &self.layout.skeleton);
            self.tables = Arc::new(Tables::new(town, self.headroom * price, self.resolution, meter)?);
            self.solution.weigh(&self.layout, &self.tables);
        }
        let certificate = self.certificate(problem, cutoff, workspace);
        self.proven = self.proven.max(certificate.bound);
        Ok(certificate)
    }

    /// The better value of the mean prices and the last, and whether it is the last's.
    fn better_prices(&self, problem: &Problem, workspace: &mut Workspace, meter: &mut Meter) -> (f64, bool) {
        meter.spend(self.layout.passages.items().len());
        let [mean, last] = [&self.solution.mean, &self.solution.rows.prices]
            .map(|prices| value((problem, &self.layout, &self.tables), (&self.solution, prices), None, workspace));
        (mean.max(last), last > mean)
    }

    fn certificate(&self, problem: &Problem, cutoff: f64, workspace: &mut Workspace) -> Certificate {
        let (layout, solution) = (&*self.layout, &self.solution);
        let mut costs = vec![0.0; problem.graph.arc_count()];
        let mut bound = value((problem, layout, &self.tables), (solution, &solution.mean), Some(&mut costs), workspace);
        // With no tree, and so no cutoff, the prices would rise for ever.
        if cutoff == f64::INFINITY && bound > problem.highest_loss() {
            bound = f64::INFINITY;
        }
        // A tree pays a street's extra once, though it may enter from both sides. So each side's arcs add up to half.
        for street in &layout.skeleton.streets {
            let share = if street.nodes.is_empty() { 1.0 } else { 0.5 };
            for arcs in &street.arcs {
                let mut before = 0.0;
                for &arc in arcs {
                    let extra = costs[arc as usize];
                    costs[arc as usize] =
                        if bound + extra >= cutoff { f64::INFINITY } else { share * (extra - before) };
                    before = extra;
                }
            }
        }
        Certificate { bound, costs, prizes: vec![0.0; problem.sites.len()], shares: Vec::new() }
    }

    /// Sets the share of the fractional solution that holds each arc. Returns each arc's load where it is held.
    pub fn read_usage(&self, problem: &Problem, usage: &mut [f32]) -> Vec<f64> {
        let (graph, skeleton) = (&*problem.graph, &self.layout.skeleton);
        let (mut served, mut loads) = (vec![0.0_f32; graph.node_count()], vec![0.0; graph.arc_count()]);
        usage.fill(0.0);
        for (street, part) in skeleton.streets.iter().zip(&self.solution.streets) {
            for side in 0..2 {
                for (&arc, &share) in street.arcs[side].iter().zip(&part.usage[side]) {
                    let load = part.loads[side] / f64::from(part.usage[side][0].max(1e-6));
                    (usage[arc as usize], loads[arc as usize]) = (share, load);
                }
            }
            street.earners.iter().zip(&part.served).for_each(|(&v, &share)| served[v as usize] = share);
        }
        for (crossing, part) in skeleton.crossings.iter().zip(&self.solution.crossings) {
            crossing.earners.iter().zip(&part.served).for_each(|(&v, &share)| served[v as usize] = share);
        }
        let mut below: Vec<f64> = problem.sites.iter().map(|site| site.demand).collect();
        for &arc in &skeleton.hanging {
            let (tail, head, arc) = (graph.tail(arc) as usize, graph.head(arc) as usize, arc as usize);
            (usage[arc], loads[arc]) = (if problem.sites[head].required { 1.0 } else { served[head] }, below[head]);
            (served[tail], below[tail]) = (served[tail].max(usage[arc]), below[tail] + below[head]);
        }
        loads
    }
}

/// The most that a tree can carry, given a bound on its loss.
///
/// Under a budget, the relaxation would else take a share of a tree that is too large, for its economies of scale.
fn most_flow(problem: &Problem, tariff: &Tariff, bound: f64) -> f64 {
    if !matches!(problem.goal, Goal::Earn { .. }) {
        return tariff.total;
    }
    let mut customers: Vec<&Site> = problem.sites.iter().filter(|site| site.demand > 0.0).collect();
    customers.sort_by(|a, b| (a.worth / a.demand).total_cmp(&(b.worth / b.demand)));
    let (mut prizes, mut flow) = ((-bound * (1.0 + MARGIN) - problem.earnings().value()).max(0.0), 0.0);
    for site in customers {
        flow += site.demand * if site.worth > prizes { prizes / site.worth } else { 1.0 };
        prizes = (prizes - site.worth).max(0.0);
    }
    tariff.around(flow + MARGIN * tariff.total).0
}

/// Whether there is a budget, and every optional node's prize is the same multiple of its demand.
///
/// A lower price of a prize is then a higher price of load, and the tables hold at every price of load.
fn prizes_follow_demands(problem: &Problem) -> bool {
    let mut optional = problem.sites.iter().filter(|site| !site.required && (site.demand > 0.0 || site.worth > 0.0));
    let rate = optional.clone().next().map_or(0.0, |site| site.worth / site.demand);
    matches!(problem.goal, Goal::Earn { .. }) && optional.all(|site| site.worth == rate * site.demand)
}
