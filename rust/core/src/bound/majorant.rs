//! Upper bounds on a reward by prizes: one for each node, and one for touching each of some groups of nodes.
//!
//! The reward is first bounded by a sum of *terms*, each on a few nodes. A term's bound is a prize for each of its
//! nodes, plus an *intercept* that a tree earns only if it holds one of them. Any prizes give a valid bound, with the
//! right intercept; [`Majorant::fit`] moves them toward those that are tightest on the trees that it has seen.
//!
//! A row's nodes come in *tiers*, heaviest first, so that a tree which only grazes the row earns a smaller intercept.

use std::ops::Range;

use super::blocks;
use crate::control::Stopped;
use crate::graph::{NONE, Node};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::reward::{ConcaveRow, Curve};

struct MajorantParameters {
    /// Before any tree is seen, each term is fitted so many times to imagined trees.
    first_fits: u32,
    /// The imagined trees hold this share of the term's nodes.
    first_share_held: f64,
    /// A smooth row is cut into up to so many tiers.
    tiers: usize,
    /// A tier has at least so many nodes.
    least_tier: usize,
    /// The weight that the earlier trees keep when one more touches a term.
    fit_memory: f64,
    /// The subgradient step on a term's prizes, for a term that one tree has touched.
    table_step: f64,
    /// A reward without rows is cut into blocks only if at most so many nodes earn.
    most_clustered: usize,
}

const MAJORANT: MajorantParameters = MajorantParameters {
    first_fits: 6,
    first_share_held: 0.15,
    tiers: 3,
    least_tier: 2,
    fit_memory: 0.95,
    table_step: 0.5,
    most_clustered: 5000,
};

enum Shape {
    /// A weight times a concave curve of the nodes' loads, on top of a load that every tree has.
    Concave { weight: f64, curve: Curve, given: f64, loads: Vec<f64> },
    /// The gain of every subset of the nodes, by its bit mask.
    Table(Vec<f64>),
}

/// Some of a term's nodes. A tree earns the intercept of the first tier that it touches, and intercepts never rise.
pub(super) struct Tier {
    /// The tier's positions among the term's nodes.
    pub members: Range<usize>,
    pub intercept: f64,
    /// How often it was the first that recent trees touched.
    touched: f64,
}

pub(super) struct Term {
    pub nodes: Vec<Node>,
    shape: Shape,
    pub prizes: Vec<f64>,
    pub tiers: Vec<Tier>,
    /// How often recent trees held each node.
    held: Vec<f64>,
}

/// For every set of nodes: reward ≤ `base` + `linear` over them + the terms' prizes over them + the touched intercepts.
pub(super) struct Majorant {
    pub base: f64,
    pub linear: Vec<f64>,
    pub terms: Vec<Term>,
}

impl Majorant {
    /// The reward's own rows if it has them. Otherwise blocks of nodes, as a submodular reward is subadditive.
    pub fn new(problem: &Problem, meter: &mut Meter) -> Result<Self, Stopped> {
        let mut majorant =
            Self { base: problem.earnings().value(), linear: vec![0.0; problem.sites.len()], terms: Vec::new() };
        if let Some(rows) = problem.reward.concave_rows() {
            majorant.add_rows(problem, rows);
        } else if problem.earners().count() > MAJORANT.most_clustered {
            problem.earners().for_each(|v| majorant.linear[v as usize] = problem.site(v).worth);
        } else {
            let partitions = blocks::partitions(problem, meter)?;
            let share = 1.0 / partitions.len() as f64;
            for nodes in partitions.into_iter().flatten() {
                let gains = blocks::gains(problem, &nodes, meter)?.into_iter().map(|gain| share * gain).collect();
                majorant.add(nodes, Shape::Table(gains));
            }
        }
        Ok(majorant)
    }

    fn add_rows(&mut self, problem: &Problem, rows: Vec<ConcaveRow>) {
        let (mut node_of, mut is_given) = (vec![NONE; problem.reward.items()], vec![false; problem.reward.items()]);
        problem.earners().for_each(|v| node_of[problem.site(v).item as usize] = v);
        problem.given.iter().for_each(|&item| is_given[item as usize] = true);
        for ConcaveRow { weight, curve, mut entries } in rows {
            entries.sort_by(|a, b| b.1.total_cmp(&a.1));
            let given = entries.iter().filter(|entry| is_given[entry.0 as usize]).map(|entry| entry.1).sum();
            let open =
                entries.iter().map(|&(item, load)| (node_of[item as usize], load)).filter(|entry| entry.0 != NONE);
            let (nodes, loads) = open.unzip();
            self.add(nodes, Shape::Concave { weight, curve, given, loads });
        }
    }

    fn add(&mut self, nodes: Vec<Node>, shape: Shape) {
        let count = nodes.len();
        let alone = |at: usize| match &shape {
            Shape::Concave { weight, curve, given, loads } => {
                weight * (curve.value(given + loads[at]) - curve.value(*given))
            }
            Shape::Table(gains) => gains[1 << at],
        };
        if count <= 1 {
            for &v in &nodes {
                self.linear[v as usize] += alone(0);
            }
            return;
        }
        let smooth = matches!(shape, Shape::Concave { curve, .. } if !matches!(curve, Curve::Capped(_)));
        let size = count.div_ceil(if smooth { MAJORANT.tiers } else { 1 }).max(MAJORANT.least_tier);
        let tier = |start| Tier { members: start..count.min(start + size), intercept: 0.0, touched: 1.0 };
        let tiers: Vec<Tier> = (0..count).step_by(size).map(tier).collect();
        let (prizes, held) =
            ((0..count).map(alone).collect(), vec![MAJORANT.first_share_held * tiers.len() as f64; count]);
        let mut term = Term { nodes, shape, prizes, tiers, held };
        (0..MAJORANT.first_fits).for_each(|step| _ = term.fit(1.0 / f64::from(2 + step)));
        self.terms.push(term);
    }

    /// Counts in one more tree, which holds these nodes, and refits the terms that it touches.
    pub fn fit(&mut self, holds: &[bool], meter: &mut Meter) {
        for term in &mut self.terms {
            meter.spend(term.nodes.len() / 4);
            if let Some(first) = term.nodes.iter().position(|&v| holds[v as usize]) {
                for tier in &mut term.tiers {
                    tier.touched = (MAJORANT.fit_memory * tier.touched).max(f64::EPSILON)
                        + f64::from(tier.members.contains(&first));
                }
                for (held, &v) in term.held.iter_mut().zip(&term.nodes) {
                    *held = MAJORANT.fit_memory * *held + f64::from(holds[v as usize]);
                }
                meter.spend(term.fit(MAJORANT.table_step / term.tiers[0].touched));
            }
        }
    }
}

impl Term {
    /// Returns the work that it took.
    fn fit(&mut self, step: f64) -> usize {
        match &self.shape {
            // Each tier has a tangent, and a later one's is steeper. So the tangent of the first tier that a set touches
            // bounds it, with the prizes of all its nodes. Past the point of contact the curve itself is lower, and as
            // the curve less the intercept is concave there too, a heavy node's prize may follow it.
            Shape::Concave { weight, curve, given, loads } => {
                let gain = |load: f64| weight * (curve.value(given + load) - curve.value(*given));
                let held = |tier: &Tier| tier.members.clone().map(|at| loads[at] * self.held[at]).sum();
                let means = falling_means(self.tiers.iter().map(|tier| (held(tier), tier.touched)));
                for (tier, mean) in self.tiers.iter_mut().zip(means) {
                    let mean = mean.max(loads[loads.len() - 1]);
                    let (mut at, mut slope) = (mean, weight * curve.slope(given + mean));
                    if let Curve::Capped(cap) = *curve {
                        // At the corner, every slope is a tangent. A subgradient step picks among them.
                        at = (cap - given).clamp(0.0, loads.iter().sum());
                        let old = weight - tier.intercept / at;
                        let stepped = (old + step * weight * (1.0 - mean / at).max(-1.0)).clamp(0.0, *weight);
                        slope = if at == 0.0 {
                            0.0
                        } else if given + at < cap {
                            *weight
                        } else {
                            stepped
                        };
                    }
                    tier.intercept = (gain(at) - slope * at).max(0.0);
                    for (prize, &load) in self.prizes[tier.members.clone()].iter_mut().zip(&loads[tier.members.clone()])
                    {
                        *prize = if load <= at { slope * load } else { (gain(load) - tier.intercept).max(0.0) };
                    }
                }
                4 * loads.len()
            }
            // A subgradient step on the prizes, and then the least intercept that covers every subset.
            Shape::Table(gains) => {
                let (_, worst) = excess(gains, &self.prizes);
                for (at, (prize, held)) in self.prizes.iter_mut().zip(&self.held).enumerate() {
                    let (alone, gradient) =
                        (gains[1 << at], held / self.tiers[0].touched - f64::from(worst >> at & 1 == 1));
                    *prize = (*prize - step * alone * gradient).clamp(0.0, alone);
                }
                self.tiers[0].intercept = excess(gains, &self.prizes).0.max(0.0);
                gains.len() / 2
            }
        }
    }
}

/// The ratios of (sum, count) pairs, with neighbours pooled wherever a ratio would rise (isotonic regression).
fn falling_means(pairs: impl Iterator<Item = (f64, f64)>) -> Vec<f64> {
    let mut pools: Vec<(f64, f64, usize)> = Vec::new();
    for (sum, count) in pairs {
        let mut pool = (sum, count, 1);
        while let Some(before) = pools.pop_if(|before| before.0 / before.1 < pool.0 / pool.1) {
            pool = (before.0 + pool.0, before.1 + pool.1, before.2 + pool.2);
        }
        pools.push(pool);
    }
    pools.into_iter().flat_map(|(sum, count, size)| std::iter::repeat_n(sum / count, size)).collect()
}

/// The most by which a subset that is not empty gains more than its prizes, and that subset.
fn excess(gains: &[f64], prizes: &[f64]) -> (f64, usize) {
    let sums = |prizes: &[f64]| {
        prizes.iter().fold(vec![0.0], |sums: Vec<f64>, prize| {
            sums.iter().copied().chain(sums.iter().map(|sum| sum + prize)).collect()
        })
    };
    let (low, high) = prizes.split_at(prizes.len() / 2);
    let (low, high) = (sums(low), sums(high));
    let mut most = (f64::NEG_INFINITY, 0);
    for (upper, (gains, above)) in gains.chunks(low.len()).zip(high).enumerate() {
        for (lower, (gain, below)) in gains.iter().zip(&low).enumerate().skip(usize::from(upper == 0)) {
            if gain - below - above > most.0 {
                most = (gain - below - above, upper * low.len() + lower);
            }
        }
    }
    most
}
