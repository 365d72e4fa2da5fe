//! The cheapest spanning arborescence, by Edmonds's algorithm in Tarjan's form. It takes O(m log n).

use crate::graph::{ArcId, NONE};
use crate::meter::Meter;
use crate::pairing_heap::PairingHeaps;
use crate::problem::Problem;

fn leader(merged: &mut [u32], mut group: u32) -> u32 {
    while merged[group as usize] != group {
        merged[group as usize] = merged[merged[group as usize] as usize];
        group = merged[group as usize];
    }
    group
}

/// The cost and the arcs of the cheapest arborescence. The cost is infinite if a node is out of reach.
///
/// A *group* is a node, or a cycle of groups that each have their cheapest arc from the one before.
pub(super) fn cheapest(problem: &Problem, costs: &[f64], meter: &mut Meter) -> (f64, Vec<ArcId>) {
    let (graph, nodes) = (&*problem.graph, problem.sites.len() as u32);
    meter.spend(2 * costs.len());
    let (mut heaps, mut entering) = (PairingHeaps::with_capacity(costs.len()), vec![NONE; nodes as usize]);
    for (v, heap) in graph.nodes().zip(&mut entering) {
        // An arc that costs more than one from the root is of no use.
        let direct = graph.entering(v).iter().find(|hop| hop.node == problem.root);
        let most = direct.map_or(f64::INFINITY, |hop| costs[hop.arc as usize]);
        for hop in graph.entering(v).iter().filter(|hop| costs[hop.arc as usize] <= most) {
            heaps.push(heap, costs[hop.arc as usize], hop.arc);
        }
    }
    let (mut merged, mut cycle): (Vec<u32>, Vec<u32>) = (graph.nodes().collect(), vec![NONE; 2 * nodes as usize]);
    let (mut chosen, mut seen_from) = (vec![NONE; 2 * nodes as usize], vec![NONE; 2 * nodes as usize]);
    seen_from[problem.root as usize] = nodes;
    let mut path: Vec<u32> = Vec::new();
    for start in graph.nodes() {
        let mut group = leader(&mut merged, start);
        while seen_from[group as usize] == NONE {
            seen_from[group as usize] = start;
            path.push(group);
            let (heap, mut from) = (&mut entering[group as usize], group);
            while from == group {
                let least = heaps.least(*heap);
                if least == f64::INFINITY {
                    return (least, Vec::new());
                }
                chosen[group as usize] = heaps.pop(heap);
                from = leader(&mut merged, graph.tail(chosen[group as usize]));
                heaps.shift(*heap, if from == group { 0.0 } else { -least });
                meter.spend(4);
            }
            group = from;
            if seen_from[from as usize] == start {
                let (new, mut heap) = (merged.len() as u32, NONE);
                for member in path.drain(path.iter().rposition(|&other| other == from).unwrap_or(0)..) {
                    (merged[member as usize], cycle[member as usize]) = (new, new);
                    heap = heaps.meld(heap, entering[member as usize]);
                }
                merged.push(new);
                entering.push(heap);
                group = new;
            }
        }
        path.clear();
    }
    // From the outside in: a group's arc replaces that of each group within it that holds the arc's head.
    let mut arcs = Vec::with_capacity(nodes as usize);
    for group in (0..merged.len() as u32).rev() {
        let arc = chosen[group as usize];
        let mut inner = if arc == NONE { group } else { graph.head(arc) };
        arcs.extend((arc != NONE).then_some(arc));
        while inner != group {
            (chosen[inner as usize], inner) = (NONE, cycle[inner as usize]);
        }
    }
    (arcs.iter().map(|&arc| costs[arc as usize]).sum(), arcs)
}
