//! What a bounding method is, and what it is given.

use fastrand::Rng;

use super::state::DualState;
use crate::bound::{Certificate, DualAscent};
use crate::exact::branching::Decision;
use crate::meter::Meter;
use crate::problem::Problem;
use crate::reduce::{NodeMap, ReducedProblem};
use crate::tree::Tree;

/// A method's value is what it keeps from one visit to the next, besides the node's [`DualState`].
pub(in crate::exact) trait Bounding: Send + Sync {
    /// Whether it can have a use on a problem, or at some node below. The strategy asks this once.
    fn suits(problem: &Problem) -> bool
    where
        Self: Sized;

    /// Takes over at a node, if it can. It is asked at every visit, until it has taken over at the node or above it.
    fn start(state: &DualState, effort: Effort) -> Option<Self>
    where
        Self: Sized;

    /// Improves `state.dual`, which must stay a [`Certificate`] for the trees under the cutoff. Its bound includes
    /// `state.reduced.offset`, and before the root's first visit it is blank. The method also keeps `state.usage` up to
    /// date, by which the node is split.
    fn raise(
        &mut self,
        state: &mut DualState,
        effort: Effort,
        cutoff: f64,
        workspace: &mut Workspace,
        meter: &mut Meter,
    ) -> Raised;

    /// The method for a reduction of its node's problem. `None` hands that back to dual ascent.
    fn inherited(&self, descent: &Descent) -> Option<Box<dyn Bounding>>;

    fn duplicate(&self) -> Box<dyn Bounding>;

    /// Whether the root should be visited again before it is split, now that it has this bound. It also is while its
    /// bound rises fast.
    fn outlook(&mut self, _state: &mut DualState, _bound: f64, _cutoff: f64) -> Outlook {
        Outlook::Exhausted
    }

    /// Two decisions that between them leave every tree, if the method knows better than `state.usage` shows.
    fn split(&self) -> Option<[Decision; 2]> {
        None
    }

    /// If the method converges to a linear program's solution over many visits, which `state.usage` then approaches:
    /// the rounds that it has had. A restart would lose them.
    fn rounds(&self) -> Option<u32> {
        None
    }

    /// A certificate that keeps each terminal's [part](Certificate::shares), as the subset program needs, if the method can give one.
    fn with_shares(&self, _state: &DualState, _workspace: &mut Workspace, _meter: &mut Meter) -> Option<Certificate> {
        None
    }

    /// About how many bytes it holds, if that is much beside the node's problem.
    fn bytes(&self) -> usize {
        0
    }
}

/// How a method's visit has ended.
pub(in crate::exact) enum Raised {
    /// The method goes on. This is its relaxation's last tree, which is empty if it has none.
    Done(Tree),
    /// The method has done this visit, and dual ascent takes over at the next.
    Last,
    /// The method could do nothing, and dual ascent takes over at once.
    Unable,
}

/// What a method expects of another visit to the root.
#[derive(PartialEq, Eq)]
pub(in crate::exact) enum Outlook {
    Hopeful,
    Exhausted,
    /// The method has done what it can, but dual ascent can add to its bound.
    HandsOver,
}

/// The step from a node to a reduction of it.
pub(in crate::exact) struct Descent<'a> {
    pub parent: &'a Problem,
    pub child: &'a ReducedProblem,
    pub node_map: &'a NodeMap,
    /// Whether a branching decision was made, besides what reduced costs have ruled out.
    pub branched: bool,
    /// The parent's bound, and the one that would prune it.
    pub bound: f64,
    pub cutoff: f64,
}

/// The buffers and random numbers that one worker lends to the nodes that it visits.
pub(crate) struct Workspace {
    pub ascent: DualAscent,
    pub rng: Rng,
}

/// What a visit may spend on a node's dual solution.
#[derive(Clone, Copy)]
pub(crate) struct Effort {
    /// How many times it may be blended with a new ascent.
    pub blends: usize,
    /// From the third on, that stops when one closes less than this share of the gap that remains.
    pub least_progress: f64,
    /// The steps that the bound on capacities takes in place of blends.
    pub capacity_steps: usize,
    /// The steps in a round of the flow relaxation.
    pub gradient_steps: usize,
    /// Whether the node is the root, where a method that takes long to start is worth it.
    pub at_root: bool,
}

struct EffortParameters {
    /// The blends in a visit to the root.
    root_blends: usize,
    /// The blends in a visit to a root that is shrinking fast, where shrinking it again is cheaper than more blends.
    shrinking_blends: usize,
    /// The most blends in a visit to a node below the root.
    branch_blends: usize,
    /// Below the root, the blends stop when one closes less than this share of the gap.
    branch_progress: f64,
    /// The steps that the bound on capacities takes at the root, for each blend that it replaces.
    capacity_steps_per_blend: usize,
    /// The steps that the bound on capacities takes in a visit below the root.
    branch_capacity_steps: usize,
    /// The steps in a round of the flow relaxation, before the root's rounds have grown.
    gradient_steps: usize,
}

const EFFORT: EffortParameters = EffortParameters {
    root_blends: 6,
    shrinking_blends: 2,
    branch_blends: 12,
    branch_progress: 0.06,
    capacity_steps_per_blend: 25,
    branch_capacity_steps: 50,
    gradient_steps: 150,
};

impl Effort {
    pub const ROOT: Self = Self::blends(EFFORT.root_blends);
    pub const SHRINKING: Self = Self::blends(EFFORT.shrinking_blends);
    pub const BRANCH: Self = Self {
        least_progress: EFFORT.branch_progress,
        capacity_steps: EFFORT.branch_capacity_steps,
        ..Self::blends(EFFORT.branch_blends)
    };

    pub const fn blends(blends: usize) -> Self {
        Self {
            blends,
            least_progress: 0.0,
            capacity_steps: EFFORT.capacity_steps_per_blend * blends,
            gradient_steps: EFFORT.gradient_steps,
            at_root: false,
        }
    }

    /// The same effort at the root.
    pub const fn for_root(self) -> Self {
        Self { at_root: true, ..self }
    }
}
