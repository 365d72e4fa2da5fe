//! The customers to serve on a given tree of streets: a knapsack on that tree, by dynamic programming over the load.

use super::tariff::Tariff;
use crate::graph::{ArcId, NONE, Node};
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::tree::Tree;

/// A subtree under some node.
#[derive(Clone, Copy)]
struct State {
    load: f64,
    cost: f64,
    prize: f64,
    /// Its last step, or [`NONE`] for the node alone.
    step: u32,
}

/// How a subtree is made: of an earlier one under the same node, an arc, and a subtree under that arc's head.
#[derive(Clone, Copy)]
struct Step {
    earlier: u32,
    arc: ArcId,
    below: u32,
}

/// A very good subtree, if it finds one that is feasible.
///
/// Each node keeps about `width` subtrees, spread over their loads: the best of each at a price for the prizes. Unlike a
/// Lagrangian, that also finds the subtrees between a small one and a large one that is cheaper for its prizes.
pub(crate) fn best_subtree(
    (problem, tariff): (&Problem, &Tariff),
    tree: &Tree,
    (prize_price, width): (f64, usize),
    meter: &mut Meter,
) -> Option<Tree> {
    let (graph, budget) = (&*problem.graph, problem.budget());
    let alone =
        |v: Node| vec![State { load: problem.site(v).demand, cost: 0.0, prize: problem.site(v).worth, step: NONE }];
    let mut tables: Vec<Vec<State>> = graph.nodes().map(alone).collect();
    let mut needed: Vec<bool> = problem.sites.iter().map(|site| site.required).collect();
    let (mut steps, mut buckets) = (Vec::new(), Vec::new());
    for &arc in tree.arcs.iter().rev() {
        let (tail, head) = (graph.tail(arc) as usize, graph.head(arc) as usize);
        let mut below = std::mem::take(&mut tables[head]);
        for state in &mut below {
            state.cost += tariff.cost(problem, arc, state.load);
        }
        below.retain(|state| state.cost <= budget && state.cost.is_finite());
        let (own, first_paid) = (&tables[tail], usize::from(!needed[head]));
        below.splice(..0, (!needed[head]).then_some(State { load: 0.0, cost: 0.0, prize: 0.0, step: NONE }));
        needed[tail] |= needed[head];
        let (Some(least), Some(most)) = (own.first().zip(below.first()), own.last().zip(below.last())) else {
            tables[tail].clear();
            continue;
        };
        let (least, most) = (least.0.load + least.1.load, most.0.load + most.1.load);
        let count = (4 * own.len() * below.len()).min(if tail == problem.root as usize { 16 * width } else { width });
        // The first bucket is for the least load alone, which may be all that the arcs above can carry.
        let scale = if most > least { (count - 1) as f64 / (most - least) } else { 0.0 };
        buckets.clear();
        buckets.resize(count + 2, (f64::INFINITY, 0, 0));
        for (i, a) in own.iter().enumerate() {
            for (j, b) in below.iter().enumerate().filter(|b| a.cost + b.1.cost <= budget) {
                let bucket = &mut buckets[((a.load + b.load - least) * scale + 0.999_999) as usize];
                let net = a.cost + b.cost - prize_price * (a.prize + b.prize);
                if net < bucket.0 {
                    *bucket = (net, i, j);
                }
            }
        }
        meter.pass(own.len() * below.len() / 2 + count / 2 + 10).ok()?;
        let mut record = f64::INFINITY;
        // Without a budget, more load must pay.
        let kept = buckets.iter().filter(|bucket| {
            let kept = bucket.0 < record;
            record = if problem.goal == Goal::Collect { record.min(bucket.0) } else { record };
            kept
        });
        let joined = kept.map(|&(_, i, j)| {
            let (a, b) = (own[i], below[j]);
            steps.extend((j >= first_paid).then_some(Step { earlier: a.step, arc, below: b.step }));
            let step = if j >= first_paid { steps.len() as u32 - 1 } else { a.step };
            State { load: a.load + b.load, cost: a.cost + b.cost, prize: a.prize + b.prize, step }
        });
        tables[tail] = joined.collect();
    }
    let loss = |state: &&State| if problem.goal == Goal::Collect { state.cost - state.prize } else { -state.prize };
    let best = tables[problem.root as usize].iter().min_by(|a, b| loss(a).total_cmp(&loss(b)))?;
    let (mut open, mut arcs) = (vec![best.step], Vec::new());
    while let Some(step) = open.pop() {
        if let Some(step) = steps.get(step as usize) {
            arcs.push(step.arc);
            open.extend([step.earlier, step.below]);
        }
    }
    Some(Tree { arcs })
}
