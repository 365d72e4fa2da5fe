//! When the top part of a two-way problem goes through the undirected tests again.
//!
//! They and elimination by reduced cost feed each other, but they discard the certificate. So their result is used
//! only if it is clearly smaller, and after a failure they wait for a tighter bound or get a larger allowance.

use fastrand::Rng;

use super::case::Case;
use super::draft::Draft;
use super::part::Part;
use super::undirected::{self, Net};
use crate::meter::Meter;
use crate::{Node, Score, Stopped};

/// Regions pay on graphs with few arcs to a node, as planar ones have, and with few arcs to a terminal.
const ARCS_PER_NODE: f64 = 3.8;
const ARCS_PER_TERMINAL: usize = 50;
/// With no more terminals than this, the subset program is faster.
const TERMINALS: usize = 40;
/// The breadth of the program over regions: at first, at most, and the factor between steps.
const BREADTH: (usize, usize, usize) = (300, 100_000, 4);
/// The breadth grows if more than this share of the nodes stays, though the regions took in that share.
const STALLED: f64 = 0.7;
const PROMISING: f64 = 0.6;
/// The result is used if less than this share of the nodes stays.
const SMALLER: f64 = 0.9;

/// What earlier renewals have shown.
#[derive(Clone, Copy)]
pub(super) struct Prospects {
    /// The next one waits until the gap is under this.
    gap: f64,
    breadth: usize,
}

impl Default for Prospects {
    fn default() -> Self {
        Self { gap: f64::INFINITY, breadth: BREADTH.0 }
    }
}

impl Case {
    pub fn renewable(&self, cutoff: f64) -> bool {
        let (problem, arcs) = (&self.part.problem, self.part.problem.graph.arc_count());
        self.part.two_way
            && cutoff - self.dual.bound < self.prospects.gap
            && (arcs as f64) < ARCS_PER_NODE * problem.graph.node_count() as f64
            && problem.terminals() > TERMINALS.max(arcs / ARCS_PER_TERMINAL)
    }

    /// What the undirected tests leave. `None` if no tree under the cutoff is left.
    pub fn renewed(self, cutoff: f64, rng: &mut Rng, meter: &mut Meter) -> Result<Option<Self>, Stopped> {
        let (problem, breadth) = (&self.part.problem, self.prospects.breadth);
        let mut net = Net::new(&Draft::new(problem), meter)?;
        let terminals = undirected::simplify(&mut net, meter)?;
        let reach = undirected::confine(&mut net, terminals, breadth, meter)?;
        undirected::simplify(&mut net, meter)?;
        let Some(edges) = net.finish(problem, meter)? else { return Ok(None) };
        let kept = edges.problem.graph.node_count() as f64 / problem.graph.node_count() as f64;
        let broaden = kept > STALLED && reach > PROMISING && breadth < BREADTH.1;
        let prospects = Prospects {
            gap: if broaden || kept < SMALLER { f64::INFINITY } else { 0.5 * (cutoff - self.dual.bound) },
            breadth: if broaden { BREADTH.2 * breadth } else { breadth },
        };
        if kept >= SMALLER {
            return Ok(Some(Self { prospects, ..self }));
        }
        let part = rerooted(edges.within(&self.part), rng, meter)?;
        Ok(part.map(|part| Self { prospects, ..Self::fresh(part, &Score::default()) }))
    }
}

/// A two-way part, directed away from a random terminal. Each root's ascent rules out other arcs.
fn rerooted(mut edges: Part, rng: &mut Rng, meter: &mut Meter) -> Result<Option<Part>, Stopped> {
    let problem = &mut edges.problem;
    let terminals: Vec<Node> = problem.graph.nodes().filter(|&v| problem.site(v).required).collect();
    if let Some(root) = rng.choice(terminals) {
        problem.sites.swap(problem.root as usize, root as usize);
        problem.root = root;
    }
    Ok(Draft::new(&edges.problem).finish(meter)?.map(|part| part.within(&edges)))
}
