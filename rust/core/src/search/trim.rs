//! The best subtree of a tree.

use crate::meter::Meter;
use crate::tree::Tree;
use crate::{Goal, Lists, NONE, Problem};

/// The knapsack keeps about this many states in all. It is exact unless it has to thin them.
const STATES: usize = 200_000;
const FEWEST_STATES: usize = 50;

#[derive(Clone, Copy, Default)]
struct Totals {
    cost: f64,
    load: f64,
    gain: f64,
}

impl Totals {
    fn plus(self, other: Self) -> Self {
        Self { cost: self.cost + other.cost, load: self.load + other.load, gain: self.gain + other.gain }
    }
}

/// A key path, which is kept whole or not at all.
#[derive(Clone, Copy)]
struct Limb {
    above: u32,
    totals: Totals,
    required: bool,
}

/// Cuts a tree down to its limits, or to the branches that pay for themselves.
///
/// A node counts for what it adds to the nodes before it, which is exact for prizes and never too high otherwise.
pub(crate) fn trim(problem: &Problem, tree: Tree, meter: &mut Meter) -> Tree {
    if !matches!(problem.goal, Goal::Collect | Goal::Earn { .. }) {
        return tree;
    }
    let (limbs, limb_of) = limbs(problem, &tree, meter);
    let kept = if problem.goal == Goal::Collect { profitable(&limbs) } else { knapsack(problem, &limbs, meter) };
    Tree { arcs: tree.arcs.iter().zip(limb_of).filter_map(|(&arc, limb)| kept[limb as usize].then_some(arc)).collect() }
}

/// The key paths, parents first, and the one that holds each arc.
fn limbs(problem: &Problem, tree: &Tree, meter: &mut Meter) -> (Vec<Limb>, Vec<u32>) {
    let visits = tree.visits(problem);
    meter.spend(10 * visits.len());
    let mut children = vec![0_u32; visits.len()];
    visits.iter().filter(|visit| visit.above != NONE).for_each(|visit| children[visit.above as usize] += 1);
    let mut earnings = problem.earnings();
    let (mut limbs, mut limb_of): (Vec<Limb>, Vec<u32>) = (Vec::new(), Vec::new());
    for (visit, &arc) in visits.iter().zip(&tree.arcs) {
        let above = limb_of.get(visit.above as usize).copied().unwrap_or(NONE);
        let continues = limbs.get(above as usize).is_some_and(|limb| limb.totals.gain == 0.0 && !limb.required);
        if continues && children[visit.above as usize] == 1 {
            limb_of.push(above);
        } else {
            limb_of.push(limbs.len() as u32);
            limbs.push(Limb { above, totals: Totals::default(), required: false });
        }
        let site = problem.site(visit.node);
        let mut own = Totals { cost: problem.graph.cost(arc), load: site.weight * visit.label, gain: 0.0 };
        if site.worth > 0.0 && visit.label <= site.due {
            meter.spend(problem.gain_work());
            own.gain = if problem.hurried(meter.control) { site.worth } else { earnings.gain(site.item) };
            earnings.insert(site.item);
        }
        let limb = &mut limbs[limb_of[limb_of.len() - 1] as usize];
        (limb.totals, limb.required) = (limb.totals.plus(own), site.required);
    }
    for at in (0..limbs.len()).rev() {
        if let Limb { above, required: true, .. } = limbs[at]
            && above != NONE
        {
            limbs[above as usize].required = true;
        }
    }
    (limbs, limb_of)
}

fn profitable(limbs: &[Limb]) -> Vec<bool> {
    let mut profit: Vec<f64> = limbs.iter().map(|limb| limb.totals.gain - limb.totals.cost).collect();
    for (at, limb) in limbs.iter().enumerate().rev().filter(|(_, limb)| limb.above != NONE) {
        profit[limb.above as usize] += if limb.required { profit[at] } else { profit[at].max(0.0) };
    }
    let mut kept: Vec<bool> = Vec::with_capacity(limbs.len());
    for (limb, profit) in limbs.iter().zip(profit) {
        kept.push((limb.required || profit > 0.0) && kept.get(limb.above as usize).is_none_or(|&above| above));
    }
    kept
}

/// The limbs in preorder, each with the position that follows its subtree.
fn preorder(limbs: &[Limb]) -> Vec<(usize, usize)> {
    let mut size = vec![1; limbs.len()];
    for (at, limb) in limbs.iter().enumerate().rev().filter(|(_, limb)| limb.above != NONE) {
        size[limb.above as usize] += size[at];
    }
    let (mut order, mut free, mut free_at_root) = (vec![(0, 0); limbs.len()], vec![0; limbs.len()], 0);
    for (at, limb) in limbs.iter().enumerate() {
        let next = free.get_mut(limb.above as usize).unwrap_or(&mut free_at_root);
        let position = std::mem::replace(next, *next + size[at]);
        (order[position], free[at]) = ((at, position + size[at]), position + 1);
    }
    order
}

/// In preorder a limb is either taken, or skipped with its subtree. A state is a Pareto-best choice for the rest.
fn knapsack(problem: &Problem, limbs: &[Limb], meter: &mut Meter) -> Vec<bool> {
    /// Totals, whether the limb is taken, and the state that it continues.
    type State = (Totals, bool, u32);
    let fits = |totals: &Totals| totals.cost <= problem.budget() && totals.load <= problem.max_load();
    if fits(&limbs.iter().fold(Totals::default(), |sum, limb| sum.plus(limb.totals))) {
        return vec![true; limbs.len()];
    }
    let order = preorder(limbs);
    let most = (STATES / limbs.len()).max(FEWEST_STATES);
    let stage = |position: usize| (limbs.len() - position) as u32;
    let mut table: Lists<State> = Lists::default();
    table.push([State::default()]);
    let mut states: Vec<State> = Vec::new();
    for (position, &(at, after)) in order.iter().enumerate().rev() {
        let taken =
            table[stage(position + 1)].iter().zip(0..).map(|(rest, i)| (rest.0.plus(limbs[at].totals), true, i));
        states.extend(taken.filter(|state| fits(&state.0)));
        if !limbs[at].required {
            states.extend(table[stage(after)].iter().zip(0..).map(|(rest, i)| (rest.0, false, i)));
        }
        meter.spend(2 * states.len());
        states.sort_by(|a, b| a.0.cost.total_cmp(&b.0.cost));
        let richest = states.iter().map(|state| state.0.gain).fold(0.0, f64::max);
        let step = if states.len() > 2 * most { richest / most as f64 } else { 0.0 };
        let mut reached = f64::NEG_INFINITY;
        table.push(states.drain(..).filter(|state| {
            let better = state.0.gain > reached + step || (state.0.gain == richest && reached < richest);
            reached = if better { state.0.gain } else { reached };
            better
        }));
    }
    let mut kept: Vec<bool> = limbs.iter().map(|limb| limb.required).collect();
    let (mut position, mut index) = (0, table[stage(0)].len().wrapping_sub(1));
    while let (Some(&(at, after)), Some(&(_, taken, next))) = (order.get(position), table[stage(position)].get(index)) {
        kept[at] = taken;
        (position, index) = (if taken { position + 1 } else { after }, next as usize);
    }
    kept
}
