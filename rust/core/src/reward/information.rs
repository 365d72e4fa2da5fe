//! The information that noisy readings at some sites give about a Gaussian field: ½ log det(I + K[S, S] / noise).
//!
//! The evaluator keeps a Cholesky factor of that matrix. With k sites in the set, a gain or an insertion is one forward
//! substitution, and a removal is a sweep of Givens rotations: O(k²) each, in vector instructions. Removing the newest
//! site is free. The factor is packed by rows, so that it grows and shrinks in place, which a general matrix does not.

use pulp::Arch;

use super::interface::{Evaluator, Reward};
use crate::error::{Error, require};
use crate::graph::NONE;

/// Smaller entries cannot change a diagonal of at least 1. Kept, their products would be subnormal, which is slow.
const NEGLIGIBLE: f64 = 1e-40;
/// The value of more sites than this takes longer than a bound from it is worth.
const BULK: usize = 300;
/// Sums are split this many ways on every processor, so that vector instructions do not change a result.
const LANES: usize = 16;

pub struct InformationGain {
    /// Each item's row of the matrix, or [`NONE`].
    rows: Vec<u32>,
    sites: usize,
    /// The covariance over the noise, row by row.
    scaled: Vec<f64>,
    arch: Arch,
}

impl InformationGain {
    /// `covariance` has a row for each of `sites`, which are different items. It must be positive semidefinite.
    pub fn new(items: usize, sites: &[u32], mut covariance: Vec<f64>, noise: f64) -> Result<Self, Error> {
        require(covariance.len() == sites.len() * sites.len(), "the covariance does not match the sites")?;
        require(sites.iter().all(|&item| (item as usize) < items), "a site is no item")?;
        let mut rows = vec![NONE; items];
        for (row, &item) in (0..).zip(sites) {
            rows[item as usize] = row;
        }
        for (at, entry) in covariance.iter_mut().enumerate() {
            *entry = if at % (sites.len() + 1) == 0 { *entry / noise } else { flushed(*entry / noise) };
        }
        require(noise > 0.0 && covariance.iter().all(|x| x.is_finite()), "the noise is too small for the covariance")?;
        Ok(Self { rows, sites: sites.len(), scaled: covariance, arch: Arch::new() })
    }
}

impl Reward for InformationGain {
    fn items(&self) -> usize {
        self.rows.len()
    }

    fn evaluator(&self) -> Box<dyn Evaluator + '_> {
        Box::new(Factor {
            reward: self,
            members: Vec::new(),
            lower: Vec::new(),
            variances: Vec::new(),
            changes: Vec::new(),
            solved: (NONE, 0.0),
            row: Vec::new(),
        })
    }

    fn integral(&self) -> bool {
        false
    }

    fn gain_work(&self) -> usize {
        150
    }

    fn bulk_limit(&self) -> usize {
        BULK
    }
}

struct Factor<'a> {
    reward: &'a InformationGain,
    /// The sites in the factor, in its order.
    members: Vec<u32>,
    /// The factor's rows, each up to its diagonal, one after another.
    lower: Vec<f64>,
    /// Each diagonal entry squared, less 1: the site's scaled variance given those before it.
    variances: Vec<f64>,
    /// The sites that have come or gone since. Changes wait for the next question, as most are undone before it.
    changes: Vec<(u32, bool)>,
    /// The site whose new row is in `row`, or [`NONE`], and its variance given all members.
    solved: (u32, f64),
    row: Vec<f64>,
}

#[inline]
fn flushed(x: f64) -> f64 {
    if x.abs() < NEGLIGIBLE { 0.0 } else { x }
}

/// Where a row of a packed triangle starts.
#[inline]
fn start(row: usize) -> usize {
    row * (row + 1) / 2
}

// It must be inlined to get the caller's vector instructions.
#[allow(clippy::inline_always)]
#[inline(always)]
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest), mut sums) = (a.as_chunks::<LANES>(), b.as_chunks::<LANES>(), [0.0; LANES]);
    for (a, b) in a.iter().zip(b) {
        for lane in 0..LANES {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let mut quarter: [f64; 4] =
        std::array::from_fn(|lane| (sums[lane] + sums[lane + 4]) + (sums[lane + 8] + sums[lane + 12]));
    let ((a, a_rest), (b, b_rest)) = (a_rest.as_chunks::<4>(), b_rest.as_chunks::<4>());
    for (a, b) in a.iter().zip(b) {
        for lane in 0..4 {
            quarter[lane] += a[lane] * b[lane];
        }
    }
    a_rest.iter().zip(b_rest).fold((quarter[0] + quarter[2]) + (quarter[1] + quarter[3]), |sum, (a, b)| sum + a * b)
}

impl Factor<'_> {
    fn change(&mut self, item: u32, present: bool) {
        let site = self.reward.rows[item as usize];
        match self.changes.iter().rposition(|change| change.0 == site) {
            Some(at) => _ = self.changes.remove(at),
            None => self.changes.extend((site != NONE).then_some((site, present))),
        }
    }

    fn catch_up(&mut self) {
        let mut changes = std::mem::take(&mut self.changes);
        let mut gone: Vec<usize> = changes
            .iter()
            .filter(|change| !change.1)
            .filter_map(|change| self.members.iter().rposition(|&site| site == change.0))
            .collect();
        gone.sort_unstable();
        gone.into_iter().rev().for_each(|at| self.delete(at));
        for (site, _) in changes.drain(..).filter(|change| change.1) {
            let variance = self.solve(site);
            self.lower.extend(&self.row);
            self.lower.push((1.0 + variance).sqrt());
            self.variances.push(variance);
            self.members.push(site);
            self.solved.0 = NONE;
        }
        self.changes = changes;
    }

    /// Finds the row that a site would add to the factor, and returns its variance given the members.
    fn solve(&mut self, site: u32) -> f64 {
        if self.solved.0 == site {
            return self.solved.1;
        }
        let column = &self.reward.scaled[site as usize * self.reward.sites..][..self.reward.sites];
        let (row, lower) = (&mut self.row, &self.lower);
        row.clear();
        row.extend(self.members.iter().map(|&member| column[member as usize]));
        let first = row.iter().position(|&x| x != 0.0).unwrap_or(row.len());
        let explained = self.reward.arch.dispatch(
            #[inline(always)]
            || {
                for at in first..row.len() {
                    let known = &lower[start(at)..=start(at) + at];
                    // The last few entries are added apart, so that the long sum need not wait for them.
                    let early = at.saturating_sub(4).max(first);
                    let rest = row[at] - dot(&known[first..early], &row[first..early]);
                    let rest = (early..at).fold(rest, |rest, before| rest - known[before] * row[before]);
                    row[at] = flushed(rest * known[at].recip());
                }
                dot(row, row)
            },
        );
        // Readings are noisy, so k of them leave at least the variance that k readings of the site itself would.
        let own = column[site as usize];
        let least = own / (1.0 + own * row.len() as f64) * f64::EPSILON;
        self.solved = (site, (own - explained).max(least));
        self.solved.1
    }

    /// Takes a row and its column out of the factor. Each later row is rotated into the triangle again.
    fn delete(&mut self, gone: usize) {
        let count = self.members.len();
        let mut rotations: Vec<(f64, f64)> = Vec::with_capacity(count - gone);
        for at in gone + 1..count {
            let (from, to) = (start(at), start(at - 1));
            let mut spare = self.lower[from + gone];
            self.lower.copy_within(from..from + gone, to);
            self.lower.copy_within(from + gone + 1..=from + at, to + gone);
            let (diagonal, entries) = self.lower[to + gone..to + at].split_last_mut().expect("a row has a diagonal");
            for (entry, &(cos, sin)) in entries.iter_mut().zip(&rotations) {
                (*entry, spare) = (flushed(cos * *entry + sin * spare), cos * spare - sin * *entry);
            }
            spare = flushed(spare);
            self.variances[at] += spare * spare;
            let length = (1.0 + self.variances[at]).sqrt();
            rotations.push((*diagonal / length, spare / length));
            *diagonal = length;
        }
        self.lower.truncate(start(count - 1));
        self.variances.remove(gone);
        self.members.remove(gone);
        self.solved.0 = NONE;
    }
}

impl Evaluator for Factor<'_> {
    fn gain(&mut self, item: u32) -> f64 {
        let site = self.reward.rows[item as usize];
        if site == NONE {
            return 0.0;
        }
        self.catch_up();
        0.5 * self.solve(site).ln_1p()
    }

    fn insert(&mut self, item: u32) {
        self.change(item, true);
    }

    fn remove(&mut self, item: u32) {
        self.change(item, false);
    }

    fn value(&mut self) -> f64 {
        self.catch_up();
        self.variances.iter().fold(0.0, |sum, variance| sum + 0.5 * variance.ln_1p())
    }
}
