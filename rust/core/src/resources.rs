//! Limits on what the arcs of a tree use together, as in the resource-constrained arborescence of Fischetti and Vigo.
//!
//! The number of roots is such a resource, of which each arc out of an artificial root uses one unit. So are a node's
//! children, and a budget that is not the objective.

use crate::error::{Error, require};
use crate::graph::ArcId;
use crate::lists::Lists;

/// So much of one resource.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Use {
    pub resource: u32,
    pub amount: f64,
}

/// What each arc uses, and how much there is of each resource.
#[derive(Clone, Debug)]
pub struct Resources {
    /// What each arc uses, by rising resource, with none twice and no amount of zero.
    pub(crate) uses: Lists<Use>,
    pub(crate) limits: Vec<f64>,
    /// A typical amount of each, which makes excesses of different resources comparable.
    pub(crate) units: Vec<f64>,
    /// The resource that counts the roots, where the solver chooses them.
    pub(crate) roots: Option<u32>,
}

impl Resources {
    /// The resources of a graph of so many arcs. No arc may be listed twice with one resource.
    pub fn new(arcs: usize, uses: &[(ArcId, Use)], limits: Vec<f64>, roots: Option<u32>) -> Result<Self, Error> {
        let known = |&(arc, used): &(ArcId, Use)| (arc as usize) < arcs && (used.resource as usize) < limits.len();
        require(uses.iter().all(known), "no such arc or resource")?;
        let amounts = uses.iter().map(|each| each.1.amount).chain(limits.iter().copied());
        require(amounts.into_iter().all(|x| x.is_finite() && x >= 0.0), "amounts must be finite and non-negative")?;
        let mut sorted: Vec<_> = uses.iter().copied().filter(|each| each.1.amount > 0.0).collect();
        sorted.sort_by_key(|each| each.1.resource);
        let uses = Lists::group(arcs, sorted.iter().copied());
        let mut totals = vec![(0.0, 0.0); limits.len()];
        for used in uses.items() {
            let total = &mut totals[used.resource as usize];
            *total = (total.0 + used.amount, total.1 + 1.0);
        }
        let units = totals.into_iter().map(|(sum, count)| if count > 0.0 { sum / count } else { 1.0 }).collect();
        Ok(Self { uses, limits, units, roots })
    }

    #[inline]
    pub(crate) fn of(&self, arc: ArcId) -> &[Use] {
        &self.uses[arc]
    }

    /// The same resources for other arcs. One that no tree can use up is dropped: it has no uses, and a limit of zero.
    ///
    /// `heads` has each arc's head, with equal ones together. Returns `None` if no resource is left.
    pub(crate) fn restated(&self, uses: &Lists<Use>, heads: &[u32], mut limits: Vec<f64>) -> Option<Self> {
        // A tree has one arc into each node. This is the most so far, and the last node's share of it.
        let mut most = vec![(0.0, u32::MAX, 0.0); limits.len()];
        for (arc_uses, &head) in uses.iter().zip(heads) {
            for used in arc_uses {
                let (total, last, share) = most[used.resource as usize];
                let share = if last == head { share } else { 0.0 };
                most[used.resource as usize] = (total + (used.amount - share).max(0.0), head, used.amount.max(share));
            }
        }
        let binding: Vec<bool> = most.iter().zip(&limits).map(|(most, &limit)| most.0 > limit).collect();
        limits.iter_mut().zip(&binding).for_each(|(limit, &binding)| *limit *= f64::from(binding));
        let mut kept = Lists::default();
        for arc_uses in uses.iter() {
            kept.push(arc_uses.iter().copied().filter(|used| binding[used.resource as usize]));
        }
        let (units, roots) = (self.units.clone(), self.roots.filter(|&roots| binding[roots as usize]));
        binding.contains(&true).then_some(Self { uses: kept, limits, units, roots })
    }
}

/// The amount of one resource among some uses, which are sorted by resource.
#[inline]
pub(crate) fn amount_of(uses: &[Use], resource: u32) -> f64 {
    uses.binary_search_by_key(&resource, |used| used.resource).map_or(0.0, |at| uses[at].amount)
}

/// Whether some uses take no more of any resource than others do.
pub(crate) fn within(uses: &[Use], others: &[Use]) -> bool {
    uses.iter().all(|used| used.amount <= amount_of(others, used.resource))
}

/// Adds some uses to others.
pub(crate) fn accumulate(total: &mut Vec<Use>, uses: &[Use]) {
    for used in uses {
        match total.binary_search_by_key(&used.resource, |sum| sum.resource) {
            Ok(at) => total[at].amount += used.amount,
            Err(at) => total.insert(at, *used),
        }
    }
}

/// What a changing set of arcs uses. Without resources it holds nothing, and everything fits.
#[derive(Clone)]
pub(crate) struct Usage<'r> {
    resources: Option<&'r Resources>,
    pub used: Vec<f64>,
    /// How many resources are over their limits, and by how many units together.
    over: usize,
    excess: f64,
}

impl<'r> Usage<'r> {
    pub fn new(resources: Option<&'r Resources>, arcs: &[ArcId]) -> Self {
        let used = vec![0.0; resources.map_or(0, |resources| resources.limits.len())];
        let mut usage = Self { resources, used, over: 0, excess: 0.0 };
        usage.change_all(arcs, 1.0);
        usage
    }

    /// Zero exactly if every limit holds.
    #[inline]
    pub fn excess(&self) -> f64 {
        if self.over == 0 { 0.0 } else { self.excess.max(f64::MIN_POSITIVE) }
    }

    /// Adds an arc with a sign of 1, or removes it with -1.
    #[inline]
    pub fn change(&mut self, arc: ArcId, sign: f64) {
        let Some(resources) = self.resources else { return };
        for &Use { resource, amount } in resources.of(arc) {
            let (used, limit) = (&mut self.used[resource as usize], resources.limits[resource as usize]);
            let before = (*used - limit).max(0.0);
            *used += sign * amount;
            let after = (*used - limit).max(0.0);
            self.over = self.over + usize::from(after > 0.0) - usize::from(before > 0.0);
            self.excess += (after - before) / resources.units[resource as usize];
        }
        if self.over == 0 {
            self.excess = 0.0;
        }
    }

    pub fn change_all(&mut self, arcs: &[ArcId], sign: f64) {
        for &arc in arcs {
            self.change(arc, sign);
        }
    }

    /// What one more arc would add to the excess.
    #[inline]
    pub fn added_excess(&self, arc: ArcId) -> f64 {
        let Some(resources) = self.resources else { return 0.0 };
        let added = |&Use { resource, amount }: &Use| {
            let room = (resources.limits[resource as usize] - self.used[resource as usize]).max(0.0);
            (amount - room).max(0.0) / resources.units[resource as usize]
        };
        resources.of(arc).iter().map(added).sum()
    }

    /// What one arc in place of another would add to the excess.
    #[inline]
    pub fn exchanged_excess(&self, old: ArcId, new: ArcId) -> f64 {
        let Some(resources) = self.resources else { return 0.0 };
        let (old, new) = (resources.of(old), resources.of(new));
        let added = |resource: u32, amount: f64| {
            let over = self.used[resource as usize] - resources.limits[resource as usize];
            ((over + amount).max(0.0) - over.max(0.0)) / resources.units[resource as usize]
        };
        let spare = |used: &Use| resources.limits[used.resource as usize] - self.used[used.resource as usize];
        let freed = old
            .iter()
            .take_while(|_| self.over > 0)
            .filter(|used| spare(used) < 0.0 && amount_of(new, used.resource) == 0.0);
        let taken = new.iter().filter(|used| spare(used) < used.amount);
        taken.map(|used| added(used.resource, used.amount - amount_of(old, used.resource))).sum::<f64>()
            + freed.map(|used| added(used.resource, -used.amount)).sum::<f64>()
    }

    /// The resources that an arc uses and that are over their limits.
    pub fn overused_by(&self, arc: ArcId) -> impl Iterator<Item = usize> {
        let over = move |resources: &'r Resources| {
            let all = resources.of(arc).iter().map(|used| used.resource as usize);
            all.filter(|&resource| self.used[resource] > resources.limits[resource])
        };
        self.resources.filter(|_| self.over > 0).into_iter().flat_map(over)
    }

    #[inline]
    pub fn fits(&self, arc: ArcId) -> bool {
        self.added_excess(arc) == 0.0
    }
}
