//! The reduction that breaks the symmetry among the roots of one tree.

use super::presolver::Presolver;
use super::stage::{ReductionTest, Stage};
use crate::control::Stopped;
use crate::graph::Node;
use crate::meter::Meter;
use crate::problem::Problem;

/// Makes a required node the root, if any tree that holds it may as well have it for its root. It takes O(n).
///
/// That needs the tree to be there under that root. So while the root is open, the other tests remove only what is in no
/// optimal tree under any root, and branching splits on nodes alone.
pub(crate) struct Rooting;

impl ReductionTest for Rooting {
    fn applies(problem: &Problem) -> bool {
        problem.limits_roots()
    }

    fn apply(presolver: &mut Presolver, _: Stage, _: &mut Meter) -> Result<(), Stopped> {
        let problem = presolver.problem;
        if !problem.unrooted() {
            return Ok(());
        }
        let serves = |&v: &Node| presolver.sites[v as usize].required && presolver.sites[v as usize].may_root;
        let Some(chosen) = presolver.leaving(problem.root).map(|hop| hop.node).find(serves) else { return Ok(()) };
        let others = problem.graph.leaving(problem.root).iter().filter(|hop| hop.node != chosen);
        for hop in others.chain(problem.graph.entering(chosen).iter().filter(|hop| hop.node != problem.root)) {
            presolver.live[hop.arc as usize] = false;
        }
        // The problem is then worth rebuilding, however few arcs went.
        presolver.eliminated = presolver.live.len();
        Ok(())
    }
}
