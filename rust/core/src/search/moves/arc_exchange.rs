//! The exchange of one arc for another, where flows are limited and the tree spans the graph.
//!
//! Under tight capacities a better tree is many steps away, through overloaded ones, so the steps must be cheap. Each is
//! priced along one cycle without an edit, and only one that passes the annealing's test is made.

use rustc_hash::FxHashMap;

use super::{Attempt, Move};
use crate::flows::Flows;
use crate::graph::{ArcId, NONE, Node};
use crate::meter::Meter;
use crate::problem::Problem;
use crate::search::editor::TreeEditor;
use crate::search::forest::Forest;
use crate::search::parameters::PARAMETERS;

/// Hangs a subtree from another parent, by any of its nodes. The path from that node to the old top turns around.
pub(super) struct ArcExchange;

/// What the exchanges on one problem share.
#[derive(Default)]
pub(in crate::search) struct Exchanges {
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

impl Exchanges {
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
        let (rise, decay) = PARAMETERS.flows.weight_rates;
        let moved = |weight: f64, over: bool| {
            if over { (weight * (1.0 + rise)).min(PARAMETERS.price_range.1) } else { weight - decay * (weight - 1.0) }
        };
        for &v in forest.members() {
            let over = forest.up(v).is_some_and(|arc| forest.flow(v) > flows.capacities[arc as usize]);
            self.weights[v as usize] = moved(self.weights[v as usize], over);
        }
        self.resource_weight = moved(self.resource_weight, forest.usage.excess() > 0.0);
    }
}

impl Move for ArcExchange {
    fn applies(problem: &Problem) -> bool {
        problem.crowded_flows()
    }

    fn attempt(editor: &mut TreeEditor, attempt: &Attempt, meter: &mut Meter) -> bool {
        let problem = editor.problem;
        let Some(flows) = problem.flows.as_deref() else { return false };
        if editor.exchanges.marks.is_empty() {
            editor.exchanges = Exchanges::new(problem);
        }
        let settings = &PARAMETERS.flows;
        editor.exchanges.attempts += 1;
        if editor.exchanges.attempts.is_multiple_of(4) {
            editor.exchanges.reweigh(&editor.forest, flows);
        }
        for _ in 0..settings.exchange_trials {
            meter.spend(6);
            let head = editor.any_member();
            let Some(arc) = any_arc(editor, head) else { continue };
            let Some(first) = price(editor, flows, arc) else { continue };
            let relaxed = first.cost + first.penalty.min(settings.hoped_penalty * first.penalty);
            if relaxed >= settings.hopeless_rise * attempt.temperature && relaxed > 0.0 {
                continue;
            }
            let leeway = -attempt.temperature * (1.0 - editor.rng.f64()).ln();
            if relaxed > leeway {
                continue;
            }
            exchange(editor, arc, meter);
            let (mut change, mut last) = (first.total(), arc);
            for _ in 0..settings.ejections.0 {
                if change <= leeway {
                    break;
                }
                let Some((arc, next)) = best_ejection(editor, flows, last, meter) else { break };
                if change + next.total() > leeway + first.penalty {
                    break;
                }
                exchange(editor, arc, meter);
                (change, last) = (change + next.total(), arc);
            }
            if change <= leeway {
                editor.accepted = true;
                return true;
            }
            meter.spend(4 * editor.forest.edits());
            editor.forest.undo();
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

/// The best of some exchanges that take a subtree out of the branch that an arc has just joined.
fn best_ejection(editor: &mut TreeEditor, flows: &Flows, joined: ArcId, meter: &mut Meter) -> Option<(ArcId, Change)> {
    let (graph, root) = (&*editor.problem.graph, editor.problem.root);
    let newcomer = graph.head(joined);
    let mut top = newcomer;
    while editor.forest.contains(top) && editor.forest.parent(top) != root {
        top = editor.forest.parent(top);
    }
    editor.forest.subtree(top, PARAMETERS.flows.ejections.1, &mut editor.scratch);
    let mut best: Option<(ArcId, Change)> = None;
    let mut path = std::mem::take(&mut editor.exchanges.best_path);
    for _ in 0..PARAMETERS.flows.ejections.1 {
        meter.spend(6);
        let head = editor.scratch[editor.rng.usize(..editor.scratch.len())];
        let Some(arc) = any_arc(editor, head).filter(|_| head != newcomer) else { continue };
        let Some(change) = price(editor, flows, arc) else { continue };
        if best.is_none_or(|best| change.total() < best.1.total()) {
            best = Some((arc, change));
            std::mem::swap(&mut path, &mut editor.exchanges.path);
        }
    }
    editor.exchanges.best_path = std::mem::replace(&mut editor.exchanges.path, path);
    best
}

/// An arc between two members that is not in the tree. Cheap arcs, and those from the root, are the likeliest.
fn any_arc(editor: &mut TreeEditor, head: Node) -> Option<ArcId> {
    let (hops, draw) = (editor.problem.graph.entering(head), editor.rng.f32());
    let arc = if editor.rng.u8(..PARAMETERS.flows.root_odds) == 0 {
        editor.exchanges.from_root[head as usize]
    } else {
        hops.get((PARAMETERS.flows.arc_rank * draw / (1.0 - draw) + draw) as usize)?.arc
    };
    let fresh = arc != NONE && editor.forest.up(head).is_some_and(|old| old != arc);
    (fresh && editor.forest.contains(editor.problem.graph.tail(arc))).then_some(arc)
}

/// Picks the arc that gives way to a new one, and returns what that would add to the tree's price.
///
/// It leaves in `path` the nodes from the new arc's head up to the old arc's.
fn price(editor: &mut TreeEditor, flows: &Flows, arc: ArcId) -> Option<Change> {
    let (graph, forest, query, state) = (&*editor.problem.graph, &editor.forest, &editor.query, &mut editor.exchanges);
    let (per_unit, weights) = (state.per_unit, &state.weights);
    let (mut cost, mut overload) = (0.0, 0.0);
    let mut count = |arc: ArcId, flow: f64, sign: f64| {
        let toll = flows.toll(graph, arc, flow);
        cost += sign * (graph.cost(arc) + toll.0 + per_unit * flow * graph.length(arc));
        if toll.1 > 0.0 {
            overload += sign * toll.1 * weights[graph.head(arc) as usize];
        }
    };
    let above = |node: Node| std::iter::successors(Some(node), |&v| Some(forest.parent(v)).filter(|&v| v != NONE));
    state.trial += 1;
    above(graph.tail(arc)).for_each(|v| state.marks[v as usize] = state.trial);
    state.path.clear();
    state.path.extend(above(graph.head(arc)).take_while(|&v| state.marks[v as usize] != state.trial));
    let (fork, side) = (forest.parent(*state.path.last()?), state.path.len());
    let cut = if editor.rng.f32() < PARAMETERS.flows.plain_share { 0 } else { editor.rng.usize(..side) };
    let (old, moved) = (forest.up(state.path[cut])?, forest.flow(state.path[cut]));
    count(arc, moved, 1.0);
    count(old, moved, -1.0);
    for &node in &state.path[..cut] {
        let (up, flow) = (forest.up(node)?, forest.flow(node));
        count(Some(state.reverse[up as usize]).filter(|&back| back != NONE)?, moved - flow, 1.0);
        count(up, flow, -1.0);
    }
    let relieved = state.path[cut + 1..].iter().map(|&v| (v, -moved));
    for (node, more) in relieved.chain(above(graph.tail(arc)).take_while(|&v| v != fork).map(|v| (v, moved))) {
        let (up, flow) = (forest.up(node)?, forest.flow(node));
        count(up, flow + more, 1.0);
        count(up, flow, -1.0);
    }
    state.path.truncate(cut + 1);
    Some(Change {
        cost,
        penalty: query.excess_price * (overload + state.resource_weight * forest.usage.exchanged_excess(old, arc)),
    })
}

fn exchange(editor: &mut TreeEditor, mut arc: ArcId, meter: &mut Meter) {
    let head = editor.problem.graph.head(arc);
    for at in 0..editor.exchanges.path.len() {
        let node = editor.exchanges.path[at];
        let back = editor.forest.up(node).map_or(NONE, |up| editor.exchanges.reverse[up as usize]);
        editor.loose.push(editor.forest.parent(node));
        editor.forest.hang(arc);
        arc = back;
    }
    if editor.labelled {
        editor.relabel(head, meter);
    }
    editor.finish();
}
