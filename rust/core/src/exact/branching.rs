//! Branching: splitting a problem in two on its root, a prize, a relay or an arc, in that order of preference.
//!
//! It picks what the relaxation's recent trees disagree on most, as most-fractional branching does, in O(m).

use crate::graph::{ArcId, Hop, Node};
use crate::problem::Problem;
use crate::reduce::Presolver;
use crate::tolerance::RELATIVE;

struct BranchingParameters {
    /// The doubt about a node or an arc grows by this multiple of its usage, so that of two equals the more used is
    /// split on.
    usage_doubt: f64,
    /// The doubt that every node and arc has.
    least_doubt: f64,
    /// With flows, the doubt about a node or an arc counts by its load to this power.
    load_power: f64,
    /// With flows, a node or an arc that is held in full has this much doubt.
    held_doubt: f64,
}

const BRANCHING: BranchingParameters =
    BranchingParameters { usage_doubt: 0.1, least_doubt: 1e-3, load_power: 0.5, held_doubt: 1e-4 };

#[derive(Clone, Copy)]
pub(crate) enum Decision {
    Require(Node),
    Forbid(Node),
    Use(ArcId),
    /// Uses an arc whose head need not be required yet. If that is optional and has a deadline, it must leave the root.
    Start(ArcId),
    Avoid(ArcId),
}

impl Decision {
    pub fn apply(self, presolver: &mut Presolver) {
        match self {
            Self::Require(node) => presolver.require(node),
            Self::Forbid(node) => presolver.forbid(node),
            Self::Use(arc) => {
                let graph = &*presolver.problem.graph;
                presolver.keep_only(graph.head(arc), arc);
                if !presolver.problem.site(graph.tail(arc)).wanted() {
                    presolver.require(graph.tail(arc));
                }
            }
            Self::Start(arc) => {
                let (problem, head) = (presolver.problem, presolver.problem.graph.head(arc));
                presolver.keep_only(head, arc);
                let site = &mut presolver.sites[head as usize];
                if !site.required && problem.track.extend(0.0, problem.graph.length(arc)) > site.due {
                    (site.worth, site.due) = (0.0, f64::INFINITY);
                }
                presolver.require(head);
            }
            Self::Avoid(arc) => presolver.live[arc as usize] = false,
        }
    }
}

/// Two decisions that between them leave every tree, or `None` if the problem has only one tree.
///
/// `usage` is the share of recent relaxed trees that held each arc. The split is where they disagreed most.
pub(crate) fn split(problem: &Problem, usage: &[f32], prizes: &[f64]) -> Option<[Decision; 2]> {
    let graph = &*problem.graph;
    let used = |hop: &Hop| f64::from(usage[hop.arc as usize]);
    let doubt = |share: f64| share.min(1.0 - share).max(0.0) + BRANCHING.usage_doubt * share + BRANCHING.least_doubt;
    let best =
        |scored: &mut dyn Iterator<Item = (u32, f64)>| scored.max_by(|a, b| a.1.total_cmp(&b.1)).map(|pick| pick.0);
    let presence = |v: Node| doubt(graph.entering(v).iter().map(used).sum());
    let others = || graph.nodes().filter(|&v| v != problem.root);
    let around =
        |v: Node| graph.leaving(v).iter().chain(graph.entering(v)).map(|hop| used(hop) * hop.cost).sum::<f64>();
    let fanout = |v: Node| graph.leaving(v).iter().map(used).sum::<f64>();
    if problem.unrooted() {
        // The likeliest root goes first. Its branch is a rooted problem, and the other loses much of its reward.
        let held = |v: Node| graph.entering(v).iter().map(used).sum::<f64>() + BRANCHING.least_doubt;
        let candidates = graph.leaving(problem.root).iter();
        let free =
            candidates.clone().map(|hop| hop.node).filter(|&v| problem.site(v).may_root && !problem.site(v).required);
        if let Some(node) = best(&mut free.map(|v| (v, held(v) * (prizes[v as usize] + RELATIVE)))) {
            return Some([Decision::Forbid(node), Decision::Require(node)]);
        }
        if candidates.len() > 1 && graph.nodes().all(|v| !problem.site(v).may_root) {
            let arc = best(&mut candidates.map(|hop| (hop.arc, used(hop))))?;
            return Some([Decision::Avoid(arc), Decision::Start(arc)]);
        }
    }
    let mut earners = problem.earners().map(|v| (v, presence(v) * prizes[v as usize]));
    let mut relays = others()
        .filter(|&v| !problem.site(v).required)
        .map(|v| (v, presence(v) * (fanout(v) + BRANCHING.least_doubt) * (around(v) + RELATIVE).sqrt()));
    if let Some(node) = best(&mut earners).or_else(|| best(&mut relays)) {
        return Some([Decision::Forbid(node), Decision::Require(node)]);
    }
    let rivals = others().map(|v| graph.entering(v)).filter(|hops| hops.len() > 1).flatten();
    best(&mut rivals.map(|hop| (hop.arc, doubt(used(hop)) * hop.cost)))
        .map(|arc| [Decision::Avoid(arc), Decision::Use(arc)])
}

/// The same for a fractional solution with flows, by what is most in doubt and carries most. `loads` has each arc's
/// load where it is held. `None` if the solution leaves nothing open.
pub(crate) fn split_by_loads(problem: &Problem, usage: &[f32], loads: &[f64]) -> Option<[Decision; 2]> {
    let (graph, mut best) = (&*problem.graph, (0.0, None));
    let mut consider = |share: f64, load: f64, decisions: [Decision; 2]| {
        let doubt = share.min(1.0 - share).max(0.0) + BRANCHING.held_doubt * share;
        let score = doubt * (load + f64::MIN_POSITIVE).powf(BRANCHING.load_power);
        best = if score > best.0 { (score, Some(decisions)) } else { best };
    };
    for v in graph.nodes().filter(|&v| v != problem.root) {
        let (hops, used) = (graph.entering(v), |hop: &Hop| f64::from(usage[hop.arc as usize]));
        let held: f64 = hops.iter().map(used).sum();
        // A tree may hold a late node without serving it, so that is decided before the arc into it.
        let may_be_late = !problem.site(v).required && problem.site(v).due.is_finite();
        if !problem.site(v).required && held > 0.0 && (may_be_late || held < 1.0 - BRANCHING.least_doubt) {
            let load = hops.iter().map(|hop| used(hop) * loads[hop.arc as usize]).sum::<f64>() / held;
            consider(held, load, [Decision::Forbid(v), Decision::Require(v)]);
        }
        for hop in hops.iter().filter(|_| hops.len() > 1 && !may_be_late) {
            // Along a street the usage is often the same. Its last arc, into a crossing, decides the most.
            let load = loads[hop.arc as usize] * (hops.len().min(3) - 1) as f64;
            consider(used(hop), load, [Decision::Avoid(hop.arc), Decision::Start(hop.arc)]);
        }
    }
    best.1
}
