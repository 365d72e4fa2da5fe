//! The exchange of one arc for another, where flows are limited and the tree spans the graph.
//!
//! Under tight capacities a better tree is many steps away, through overloaded ones, so the steps must be cheap. Each is
//! priced along one cycle without an edit, and only one that passes the annealing's test is made.

use rustc_hash::FxHashMap;

use super::attempt::{Attempt, Move};
use crate::flows::Flows;
use crate::graph::{ArcId, NONE, Node};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::search::annealing::energy::ENERGY;
use crate::search::editing::forest::Forest;
use crate::search::editor::Editor;

struct ArcExchangeParameters {
    /// The share by which the weight of an arc's overload rises at each step while that lasts.
    weight_rise: f64,
    /// The share by which that weight falls back towards 1 at each step afterwards.
    weight_decay: f64,
    /// How many exchanges one move may price.
    trials: usize,
    /// An exchange that would cost more than so many temperatures is dropped without a draw.
    hopeless_rise: f64,
    /// The share of a new overload's penalty that ejections are hoped to leave.
    hoped_penalty: f64,
    /// The most subtrees that are ejected to mend one overload.
    most_ejections: usize,
    /// How many exchanges are priced for each ejection.
    ejection_trials: usize,
    /// One new arc in so many comes from the root.
    root_odds: u8,
    /// The other new arcs are drawn by their rank in cost, with about this median.
    arc_rank: f32,
    /// The share of exchanges that cut just above the new arc's head, and so turn no path around.
    plain_share: f32,
}

const ARC_EXCHANGE: ArcExchangeParameters = ArcExchangeParameters {
    weight_rise: 0.014,
    weight_decay: 0.001,
    trials: 40,
    hopeless_rise: 12.0,
    hoped_penalty: 0.13,
    most_ejections: 3,
    ejection_trials: 20,
    root_odds: 5,
    arc_rank: 1.5,
    plain_share: 0.37,
};

/// Hangs a subtree from another parent, by any of its nodes. The path from that node to the old top turns around.
#[derive(Default)]
pub(super) struct ArcExchange {
    /// For each arc, the cheapest that runs the other way, or [`NONE`].
    reverse: Vec<ArcId>,
    /// For each node, its cheapest arc from the root, or [`NONE`].
    from_root: Vec<ArcId>,
    /// The load of a unit of flow on a unit of length.
    per_unit: f64,
    /// For each node, the last trial in which it was above the new parent.
    marks: Vec<u64>,
    trial: u64,
    attempts: u64,
    /// The factor on the price of an overload into each node, and on that of the resources. It rises while one lasts.
    weights: Vec<f64>,
    resource_weight: f64,
    /// The nodes that the last exchange that was priced would turn around, and those of the best ejection so far.
    path: Vec<Node>,
    best_path: Vec<Node>,
}

impl ArcExchange {
    fn new(problem: &Problem) -> Self {
        let graph = &*problem.graph;
        let mut cheapest: FxHashMap<(Node, Node), ArcId> = FxHashMap::default();
        for v in graph.nodes() {
            cheapest.extend(graph.entering(v).iter().rev().map(|hop| ((hop.node, v), hop.arc)));
        }
        let between = |tail, head| cheapest.get(&(tail, head)).copied().unwrap_or(NONE);
        let per_unit = problem.sites.iter().map(|site| site.weight / site.demand).find(|ratio| ratio.is_finite());
        Self {
            reverse: graph.arc_ids().map(|arc| between(graph.head(arc), graph.tail(arc))).collect(),
            from_root: graph.nodes().map(|v| between(problem.root, v)).collect(),
            per_unit: per_unit.unwrap_or(0.0),
            marks: vec![0; graph.node_count()],
            weights: vec![1.0; graph.node_count()],
            resource_weight: 1.0,
            ..Self::default()
        }
    }

    fn reweigh(&mut self, forest: &Forest, flows: &Flows) {
        let moved = |weight: f64, over: bool| {
            if over {
                (weight * (1.0 + ARC_EXCHANGE.weight_rise)).min(ENERGY.price_range.powi(2))
            } else {
                weight - ARC_EXCHANGE.weight_decay * (weight - 1.0)
            }
        };
        for &v in forest.members() {
            let over = forest.up(v).is_some_and(|arc| forest.flow(v) > flows.capacities[arc as usize]);
            self.weights[v as usize] = moved(self.weights[v as usize], over);
        }
        self.resource_weight = moved(self.resource_weight, forest.usage.excess() > 0.0);
    }

    /// The best of some exchanges that take a subtree out of the branch that an arc has just joined.
    fn best_ejection(
        &mut self,
        editor: &mut Editor,
        flows: &Flows,
        joined: ArcId,
        meter: &mut Meter,
    ) -> Option<(ArcId, Change)> {
        let (graph, root) = (&*editor.problem.graph, editor.problem.root);
        let newcomer = graph.head(joined);
        let mut top = newcomer;
        while editor.draft.forest.contains(top) && editor.draft.forest.parent(top) != root {
            top = editor.draft.forest.parent(top);
        }
        editor.draft.forest.subtree(top, ARC_EXCHANGE.ejection_trials, &mut editor.scratch);
        let mut best: Option<(ArcId, Change)> = None;
        let mut path = std::mem::take(&mut self.best_path);
        for _ in 0..ARC_EXCHANGE.ejection_trials {
            meter.spend(6);
            let head = editor.scratch[editor.rng.usize(..editor.scratch.len())];
            let Some(arc) = self.any_arc(editor, head).filter(|_| head != newcomer) else { continue };
            let Some(change) = self.price(editor, flows, arc) else { continue };
            if best.is_none_or(|best| change.total() < best.1.total()) {
                best = Some((arc, change));
                std::mem::swap(&mut path, &mut self.path);
            }
        }
        self.best_path = std::mem::replace(&mut self.path, path);
        best
    }

    /// An arc between two members that is not in the tree. Cheap arcs, and those from the root, are the likeliest.
    fn any_arc(&self, editor: &mut Editor, head: Node) -> Option<ArcId> {
        let (hops, draw) = (editor.problem.graph.entering(head), editor.rng.f32());
        let arc = if editor.rng.u8(..ARC_EXCHANGE.root_odds) == 0 {
            self.from_root[head as usize]
        } else {
            hops.get((ARC_EXCHANGE.arc_rank * draw / (1.0 - draw) + draw) as usize)?.arc
        };
        let fresh = arc != NONE && editor.draft.forest.up(head).is_some_and(|old| old != arc);
        (fresh && editor.draft.forest.contains(editor.problem.graph.tail(arc))).then_some(arc)
    }

    /// Picks the arc that gives way to a new one, and returns what that would add to the tree's price.
    ///
    /// It leaves in `path` the nodes from the new arc's head up to the old arc's.
    fn price(&mut self, editor: &mut Editor, flows: &Flows, arc: ArcId) -> Option<Change> {
        let (graph, forest, query) = (&*editor.problem.graph, &editor.draft.forest, &editor.router.query);
        let (per_unit, weights) = (self.per_unit, &self.weights);
        let (mut cost, mut overload) = (0.0, 0.0);
        let mut count = |arc: ArcId, flow: f64, sign: f64| {
            let toll = flows.toll(graph, arc, flow);
            cost += sign * (graph.cost(arc) + toll.0 + per_unit * flow * graph.length(arc));
            if toll.1 > 0.0 {
                overload += sign * toll.1 * weights[graph.head(arc) as usize];
            }
        };
        let above = |node: Node| std::iter::successors(Some(node), |&v| Some(forest.parent(v)).filter(|&v| v != NONE));
        self.trial += 1;
        above(graph.tail(arc)).for_each(|v| self.marks[v as usize] = self.trial);
        self.path.clear();
        self.path.extend(above(graph.head(arc)).take_while(|&v| self.marks[v as usize] != self.trial));
        let (fork, side) = (forest.parent(*self.path.last()?), self.path.len());
        let cut = if editor.rng.f32() < ARC_EXCHANGE.plain_share { 0 } else { editor.rng.usize(..side) };
        let (old, moved) = (forest.up(self.path[cut])?, forest.flow(self.path[cut]));
        count(arc, moved, 1.0);
        count(old, moved, -1.0);
        for &node in &self.path[..cut] {
            let (up, flow) = (forest.up(node)?, forest.flow(node));
            count(Some(self.reverse[up as usize]).filter(|&back| back != NONE)?, moved - flow, 1.0);
            count(up, flow, -1.0);
        }
        let relieved = self.path[cut + 1..].iter().map(|&v| (v, -moved));
        for (node, more) in relieved.chain(above(graph.tail(arc)).take_while(|&v| v != fork).map(|v| (v, moved))) {
            let (up, flow) = (forest.up(node)?, forest.flow(node));
            count(up, flow + more, 1.0);
            count(up, flow, -1.0);
        }
        self.path.truncate(cut + 1);
        Some(Change {
            cost,
            penalty: query.excess_price * (overload + self.resource_weight * forest.usage.exchanged_excess(old, arc)),
        })
    }

    /// Makes the exchange that was priced last.
    fn exchange(&self, editor: &mut Editor, mut arc: ArcId, meter: &mut Meter) {
        let head = editor.problem.graph.head(arc);
        for &node in &self.path {
            let back = editor.draft.forest.up(node).map_or(NONE, |up| self.reverse[up as usize]);
            editor.draft.loosen(editor.draft.forest.parent(node));
            editor.draft.forest.hang(arc);
            arc = back;
        }
        if editor.draft.is_labelled() {
            editor.draft.relabel(head, meter);
        }
        editor.draft.finish();
    }
}

impl Move for ArcExchange {
    fn tests_itself(&self) -> bool {
        true
    }

    fn attempt(&mut self, editor: &mut Editor, attempt: &Attempt, meter: &mut Meter) -> bool {
        let problem = editor.problem;
        let Some(flows) = problem.flows.as_deref() else { return false };
        if self.marks.is_empty() {
            *self = Self::new(problem);
        }
        self.attempts += 1;
        if self.attempts.is_multiple_of(4) {
            self.reweigh(&editor.draft.forest, flows);
        }
        for _ in 0..ARC_EXCHANGE.trials {
            meter.spend(6);
            let head = editor.any_member();
            let Some(arc) = self.any_arc(editor, head) else { continue };
            let Some(first) = self.price(editor, flows, arc) else { continue };
            let relaxed = first.cost + first.penalty.min(ARC_EXCHANGE.hoped_penalty * first.penalty);
            if relaxed >= ARC_EXCHANGE.hopeless_rise * attempt.temperature && relaxed > 0.0 {
                continue;
            }
            let leeway = -attempt.temperature * (1.0 - editor.rng.f64()).ln();
            if relaxed > leeway {
                continue;
            }
            self.exchange(editor, arc, meter);
            let (mut change, mut last) = (first.total(), arc);
            for _ in 0..ARC_EXCHANGE.most_ejections {
                if change <= leeway {
                    break;
                }
                let Some((arc, next)) = self.best_ejection(editor, flows, last, meter) else { break };
                if change + next.total() > leeway + first.penalty {
                    break;
                }
                self.exchange(editor, arc, meter);
                (change, last) = (change + next.total(), arc);
            }
            if change <= leeway {
                return true;
            }
            meter.spend(4 * editor.draft.forest.edits());
            editor.draft.forest.undo();
        }
        false
    }
}

/// What an exchange adds to the cost and load, and to the price of the excess.
#[derive(Clone, Copy)]
struct Change {
    cost: f64,
    penalty: f64,
}

impl Change {
    fn total(self) -> f64 {
        self.cost + self.penalty
    }
}
