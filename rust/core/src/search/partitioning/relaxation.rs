//! The Lagrangian relaxation of set partitioning, solved by the volume algorithm of Barahona and Anbil.
//!
//! Each node gets a price, and every pooled subtree of negative reduced cost is taken. The running mean of those
//! answers approaches a solution of the linear program. A step costs the nodes of the subtrees that it looks at.

use super::pool::{Pool, Subtree};
use crate::graph::Node;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};

pub(in crate::search) struct VolumeParameters {
    /// A subtree with more than this share counts as in use.
    pub used_share: f64,
    /// The relaxation looks at so many subtrees for each node.
    columns_per_node: usize,
    /// The cost of a required node that no subtree holds, in units of what the best tree pays for a node.
    missing_node: f64,
    /// The weight of the last answer in the running means.
    weight: f64,
    /// A price moves by at most so many of those units in a pass.
    reach: f64,
    /// The step at the start of a pass.
    first_stride: f64,
    /// The factor on the step after one that raises the bound.
    stride_growth: f64,
    /// The factor on the step after one that does not.
    stride_decay: f64,
}

pub(in crate::search) const VOLUME: VolumeParameters = VolumeParameters {
    used_share: 0.03,
    columns_per_node: 8,
    missing_node: 12.0,
    weight: 0.05,
    reach: 0.5,
    first_stride: 0.04,
    stride_growth: 1.1,
    stride_decay: 0.95,
};

/// The prices of the partitioning's rows, which are the nodes and then the resources.
#[derive(Clone)]
pub(super) struct Relaxation {
    /// For each row: how many more subtrees it takes, the cost of each that is missing, and its price.
    limits: Vec<f64>,
    penalties: Vec<f64>,
    pub prices: Vec<f64>,
    /// The positions of some subtrees, and how often each was in the relaxation's answer of late.
    pub shares: Vec<(usize, f64)>,
    /// What a good tree pays for each node.
    pub unit: f64,
}

impl Relaxation {
    /// `loss` is that of a good tree.
    pub fn new(problem: &Problem, loss: f64) -> Self {
        let (sites, unit) = (&problem.sites, loss / problem.sites.len() as f64);
        let resources = problem.limits();
        let (collected, demand) =
            (f64::from(problem.goal == Goal::Collect), sites.iter().map(|site| site.demand).sum::<f64>());
        let penalties =
            sites.iter().map(|site| if site.required { VOLUME.missing_node * unit } else { collected * site.worth });
        let penalties: Vec<f64> = penalties.chain(resources.iter().map(|_| 0.0)).collect();
        let mut limits: Vec<f64> =
            sites.iter().map(|_| 1.0).chain(resources.iter().map(|limit| limit.floor())).collect();
        limits[problem.root as usize] = 0.0;
        // At first, most of the loss is shared out: half evenly, and half by demand.
        let shared = sites.iter().map(|site| 0.4 * (unit + loss * site.demand / demand)).chain(std::iter::repeat(0.0));
        let prices = shared.zip(&penalties).map(|(price, &penalty)| price.min(penalty)).collect();
        Self { limits, penalties, prices, shares: Vec::new(), unit }
    }

    /// Whether no subtree that was taken holds a node.
    pub fn is_open(&self, node: Node) -> bool {
        self.limits[node as usize] >= 1.0
    }

    fn fits(&self, subtree: &Subtree) -> bool {
        subtree.rows.iter().all(|&row| self.is_open(row))
    }

    /// Takes a subtree for good, if it fits.
    pub fn take(&mut self, subtree: &Subtree) -> bool {
        let fits = self.fits(subtree);
        subtree.rows.iter().for_each(|&row| self.limits[row as usize] -= f64::from(fits));
        fits
    }

    /// Keeps the subtrees in use that still fit, and adds those of least reduced cost.
    fn choose_columns(&mut self, pool: &Pool, meter: &mut Meter) {
        meter.spend(3 * pool.subtrees.len());
        let mut shares = vec![0.0; pool.subtrees.len()];
        self.shares.iter().for_each(|&(at, share)| shares[at] = share);
        let fitting = pool.subtrees.iter().enumerate().filter(|(_, subtree)| self.fits(subtree));
        let rank = |at: usize, subtree: &Subtree| {
            if shares[at] > 0.05 * VOLUME.used_share { f64::MIN } else { subtree.reduced_cost(&self.prices) }
        };
        let mut ranked: Vec<_> = fitting.map(|(at, subtree)| (at, rank(at, subtree))).collect();
        let count = VOLUME.columns_per_node * (self.limits.iter().filter(|&&limit| limit >= 1.0).count() + 25);
        if ranked.len() > count {
            ranked.select_nth_unstable_by(count, |a, b| a.1.total_cmp(&b.1));
            ranked.truncate(count);
        }
        self.shares = ranked.iter().map(|&(at, _)| (at, shares[at])).collect();
    }

    /// Improves the prices and the shares.
    pub fn ascend(&mut self, pool: &Pool, steps: usize, meter: &mut Meter) {
        self.choose_columns(pool, meter);
        let subtrees = || self.shares.iter().map(|entry| &pool.subtrees[entry.0]);
        let rows: Vec<u32> = subtrees().flat_map(|subtree| subtree.rows.iter().copied()).collect();
        let columns: Vec<(f64, usize)> = subtrees().map(|subtree| (subtree.cost, subtree.rows.len())).collect();
        let (mut trial, mut slack, mut direction) = (self.prices.clone(), self.limits.clone(), self.limits.clone());
        for (subtree, entry) in subtrees().zip(&self.shares) {
            subtree.rows.iter().for_each(|&row| direction[row as usize] -= entry.1);
        }
        let (mut best, weight) = (f64::NEG_INFINITY, VOLUME.weight);
        // With few columns the relaxation is all but unbounded, so the prices stay in a box (Marsten, Hogan and Blankenship).
        let (centre, reach) = (self.prices.clone(), VOLUME.reach * self.unit);
        let mut pace = VOLUME.first_stride;
        for step in 0..steps {
            meter.spend(rows.len() / 3 + 2 * trial.len());
            slack.copy_from_slice(&self.limits);
            let mut value: f64 = trial.iter().zip(&self.limits).map(|(price, limit)| price * limit).sum();
            let mut rest = &rows[..];
            for (&(cost, size), (_, share)) in columns.iter().zip(&mut self.shares) {
                let held;
                (held, rest) = rest.split_at(size);
                let reduced = cost - held.iter().map(|&row| trial[row as usize]).sum::<f64>();
                *share *= 1.0 - weight;
                if reduced < 0.0 {
                    (value, *share) = (value + reduced, *share + weight);
                    for &row in held {
                        slack[row as usize] -= 1.0;
                    }
                }
            }
            if value > best {
                (best, pace) = (value, pace * if step == 0 { 1.0 } else { VOLUME.stride_growth });
                self.prices.copy_from_slice(&trial);
            } else {
                pace *= VOLUME.stride_decay;
            }
            let (mut norm, mut open) = (0.0, 0.0);
            for (row, mean) in direction.iter_mut().enumerate() {
                *mean += weight * (slack[row] - *mean);
                norm += if *mean > 0.0 && self.prices[row] >= self.penalties[row] { 0.0 } else { *mean * *mean };
                open += self.limits[row].min(1.0);
            }
            let stride = pace * self.unit * (open / norm.max(1e-3)).sqrt();
            for (row, price) in trial.iter_mut().enumerate() {
                let moved =
                    (self.prices[row] + stride * direction[row]).clamp(centre[row] - reach, centre[row] + reach);
                *price = moved.min(self.penalties[row]);
            }
        }
    }
}
