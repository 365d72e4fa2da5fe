//! The best subtree of a tree: strong pruning (Johnson, Minkoff and Phillips) in linear time, or under a budget the
//! left-right knapsack of Johnson and Niemi, which is exact unless it has to thin its states.

use crate::graph::NONE;
use crate::lists::Lists;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::tree::{Tree, Visit};

struct TrimParameters {
    /// The knapsack on a tree keeps about so many states in all.
    states: usize,
    /// The knapsack keeps at least so many states for each key path.
    least_states: usize,
}

const TRIM: TrimParameters = TrimParameters { states: 200_000, least_states: 50 };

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
struct KeyPath {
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
    let tree = if problem.goal == Goal::Collect && problem.unrooted() { best_subtree(problem, tree) } else { tree };
    let (key_paths, key_path_of) = key_paths(problem, &tree, meter);
    let kept =
        if problem.goal == Goal::Collect { profitable(&key_paths) } else { knapsack(problem, &key_paths, meter) };
    Tree {
        arcs: tree
            .arcs
            .iter()
            .zip(key_path_of)
            .filter_map(|(&arc, key_path)| kept[key_path as usize].then_some(arc))
            .collect(),
    }
}

/// The subtree that is worth most under a root of its own, of those that hold all the tree's required nodes.
fn best_subtree(problem: &Problem, tree: Tree) -> Tree {
    let (graph, visits) = (&*problem.graph, tree.visits(problem));
    let own = |visit: &Visit| {
        let site = problem.site(visit.node);
        (if visit.label <= site.due { site.worth } else { 0.0 }, usize::from(site.required))
    };
    let mut below: Vec<(f64, usize)> = visits.iter().map(own).collect();
    let required: usize = below.iter().map(|each| each.1).sum();
    let mut best = (f64::NEG_INFINITY, 0, NONE);
    for (at, visit) in visits.iter().enumerate().rev() {
        let (profit, held) = below[at];
        let start = graph.entering(visit.node).iter().find(|hop| hop.node == problem.root);
        if let Some(start) = start.filter(|start| held == required && profit - start.cost > best.0) {
            best = (profit - start.cost, at, start.arc);
        }
        if let Some(above) = below.get_mut(visit.above as usize) {
            let net = profit - graph.cost(tree.arcs[at]);
            *above = (above.0 + if held > 0 { net } else { net.max(0.0) }, above.1 + held);
        }
    }
    let (_, top, start) = best;
    if start == NONE {
        return tree;
    }
    let (mut inside, mut arcs) = (vec![false; visits.len()], vec![start]);
    inside[top] = true;
    for (at, visit) in visits.iter().enumerate().skip(top + 1).filter(|(_, visit)| visit.above != NONE) {
        inside[at] = inside[visit.above as usize];
        arcs.extend(inside[at].then_some(tree.arcs[at]));
    }
    Tree { arcs }
}

/// The key paths, parents first, and the one that holds each arc.
fn key_paths(problem: &Problem, tree: &Tree, meter: &mut Meter) -> (Vec<KeyPath>, Vec<u32>) {
    let visits = tree.visits(problem);
    meter.spend(10 * visits.len());
    let mut children = vec![0_u32; visits.len()];
    visits.iter().filter(|visit| visit.above != NONE).for_each(|visit| children[visit.above as usize] += 1);
    let mut earnings = problem.earnings();
    let (mut key_paths, mut key_path_of): (Vec<KeyPath>, Vec<u32>) = (Vec::new(), Vec::new());
    for (visit, &arc) in visits.iter().zip(&tree.arcs) {
        let above = key_path_of.get(visit.above as usize).copied().unwrap_or(NONE);
        let continues =
            key_paths.get(above as usize).is_some_and(|key_path| key_path.totals.gain == 0.0 && !key_path.required);
        if continues && children[visit.above as usize] == 1 {
            key_path_of.push(above);
        } else {
            key_path_of.push(key_paths.len() as u32);
            key_paths.push(KeyPath { above, totals: Totals::default(), required: false });
        }
        let site = problem.site(visit.node);
        let mut own = Totals { cost: problem.graph.cost(arc), load: site.weight * visit.label, gain: 0.0 };
        if problem.load_in_budget {
            (own.cost, own.load) = (own.cost + own.load, 0.0);
        }
        if site.worth > 0.0 && visit.label <= site.due {
            meter.spend(problem.gain_work());
            own.gain = if problem.hurried(meter.control) { site.worth } else { earnings.gain(site.item) };
            earnings.insert(site.item);
        }
        let key_path = &mut key_paths[key_path_of[key_path_of.len() - 1] as usize];
        (key_path.totals, key_path.required) = (key_path.totals.plus(own), site.required);
    }
    for at in (0..key_paths.len()).rev() {
        if let KeyPath { above, required: true, .. } = key_paths[at]
            && above != NONE
        {
            key_paths[above as usize].required = true;
        }
    }
    (key_paths, key_path_of)
}

fn profitable(key_paths: &[KeyPath]) -> Vec<bool> {
    let mut profit: Vec<f64> =
        key_paths.iter().map(|key_path| key_path.totals.gain - key_path.totals.cost - key_path.totals.load).collect();
    for (at, key_path) in key_paths.iter().enumerate().rev().filter(|(_, key_path)| key_path.above != NONE) {
        profit[key_path.above as usize] += if key_path.required { profit[at] } else { profit[at].max(0.0) };
    }
    let mut kept: Vec<bool> = Vec::with_capacity(key_paths.len());
    for (key_path, profit) in key_paths.iter().zip(profit) {
        kept.push((key_path.required || profit > 0.0) && kept.get(key_path.above as usize).is_none_or(|&above| above));
    }
    kept
}

/// The key paths in preorder, each with the position that follows its subtree.
fn preorder(key_paths: &[KeyPath]) -> Vec<(usize, usize)> {
    let mut size = vec![1; key_paths.len()];
    for (at, key_path) in key_paths.iter().enumerate().rev().filter(|(_, key_path)| key_path.above != NONE) {
        size[key_path.above as usize] += size[at];
    }
    let (mut order, mut free, mut free_at_root) = (vec![(0, 0); key_paths.len()], vec![0; key_paths.len()], 0);
    for (at, key_path) in key_paths.iter().enumerate() {
        let next = free.get_mut(key_path.above as usize).unwrap_or(&mut free_at_root);
        let position = std::mem::replace(next, *next + size[at]);
        (order[position], free[at]) = ((at, position + size[at]), position + 1);
    }
    order
}

/// In preorder a key path is either taken, or skipped with its subtree. A state is a Pareto-best choice for the rest.
fn knapsack(problem: &Problem, key_paths: &[KeyPath], meter: &mut Meter) -> Vec<bool> {
    /// Totals, whether the key path is taken, and the state that it continues.
    type State = (Totals, bool, u32);
    let fits = |totals: &Totals| totals.cost <= problem.budget() && totals.load <= problem.max_load();
    if fits(&key_paths.iter().fold(Totals::default(), |sum, key_path| sum.plus(key_path.totals))) {
        return vec![true; key_paths.len()];
    }
    let order = preorder(key_paths);
    let most = (TRIM.states / key_paths.len()).max(TRIM.least_states);
    let stage = |position: usize| (key_paths.len() - position) as u32;
    let mut table: Lists<State> = Lists::default();
    table.push([State::default()]);
    let mut states: Vec<State> = Vec::new();
    for (position, &(at, after)) in order.iter().enumerate().rev() {
        let taken =
            table[stage(position + 1)].iter().zip(0..).map(|(rest, i)| (rest.0.plus(key_paths[at].totals), true, i));
        states.extend(taken.filter(|state| fits(&state.0)));
        if !key_paths[at].required {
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
    let mut kept: Vec<bool> = key_paths.iter().map(|key_path| key_path.required).collect();
    let (mut position, mut index) = (0, table[stage(0)].len().wrapping_sub(1));
    while let (Some(&(at, after)), Some(&(_, taken, next))) = (order.get(position), table[stage(position)].get(index)) {
        kept[at] = taken;
        (position, index) = (if taken { position + 1 } else { after }, next as usize);
    }
    kept
}
