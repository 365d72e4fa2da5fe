//! The paper's recursion as a way to make the tree whole again after a ruin.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::control::Control;
use crate::graph::{Arcs, Graph, NONE, Node};
use crate::heap::Heap;
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Site};
use crate::recursion;
use crate::recursion::Recursion;
use crate::search::editor::Editor;

struct RepairParameters {
    /// The nodes of the region that the recursion is given.
    nodes: usize,
    /// The depth of the recursion.
    depth: usize,
    /// The bytes for the recursion's memo.
    memory: usize,
}

const REPAIR: RepairParameters = RepairParameters { nodes: 40, depth: 3, memory: 1 << 24 };

/// Asks the recursion for the best way to spend `budget` on the nodes around the orphans and candidates.
///
/// The root's tree is contracted and its nodes are `X`; the orphans' tops are `Y`. Paths must track nothing.
pub(super) fn repair(editor: &mut Editor, budget: f64, meter: &mut Meter) -> bool {
    let (problem, graph) = (editor.problem, &*editor.problem.graph);
    let (mut number, mut region, mut heap) = (FxHashMap::default(), vec![problem.root], Heap::default());
    editor
        .draft
        .orphans
        .iter()
        .map(|orphan| &orphan.0)
        .chain(&editor.draft.candidates)
        .for_each(|&v| heap.push(0.0, v));
    while let Some((distance, v)) = heap.pop().filter(|_| region.len() < REPAIR.nodes) {
        if let Entry::Vacant(entry) = number.entry(v) {
            entry.insert(region.len() as Node);
            region.push(v);
            let free = graph.entering(v).iter().filter(|hop| !editor.draft.forest.contains(hop.node));
            free.take(REPAIR.nodes).for_each(|hop| heap.push(distance + hop.cost, hop.node));
        }
    }
    let (mut arcs, mut origins) = (Arcs::default(), Vec::new());
    for (head, &v) in (0..).zip(&region).skip(1) {
        for hop in graph.entering(v).iter().take(REPAIR.nodes) {
            let holder =
                if editor.draft.forest.contains(hop.node) { editor.draft.top_above(hop.node) } else { hop.node };
            if let Some(&tail) = number.get(&holder).or((holder == problem.root).then_some(&0)) {
                arcs.tails.push(tail);
                arcs.heads.push(head);
                arcs.costs.push(hop.cost);
                origins.push(hop.arc);
            }
        }
    }
    let site = |&v: &Node| {
        if editor.draft.forest.contains(v) {
            Site { required: v != problem.root, ..Site::RELAY }
        } else {
            *problem.site(v)
        }
    };
    let served = editor.draft.forest.members().iter().map(|&v| problem.site(v).item).filter(|&item| item != NONE);
    let local = Problem {
        graph: Arc::new(Graph::trusted(region.len(), arcs)),
        root: 0,
        sites: region.iter().map(site).collect(),
        goal: Goal::Earn { budget, max_load: f64::INFINITY },
        reward: Arc::clone(&problem.reward),
        resources: None,
        flows: None,
        given: problem.given.iter().copied().chain(served).collect(),
        ..*problem
    };
    let (memory, most_earners) = (REPAIR.memory, REPAIR.nodes);
    let settings = recursion::Settings { all_budgets: true, memory, max_paths: 1, most_earners, ..Default::default() };
    let Ok(recursion) = Recursion::new(local, settings) else { return false };
    let outcome = recursion.run(REPAIR.depth, &Control::unlimited(1));
    meter.spend(2000 + 200 * recursion.calls() as usize + editor.draft.forest.members().len());
    let Some(tree) = outcome.ok().and_then(|mut outcome| outcome.trees.pop()) else { return false };
    for arc in tree.arcs {
        editor.draft.forest.hang(origins[arc as usize]);
        editor.draft.loosen(graph.head(origins[arc as usize]));
    }
    editor.draft.orphans.iter().all(|orphan| !editor.draft.forest.is_top(orphan.0))
}
