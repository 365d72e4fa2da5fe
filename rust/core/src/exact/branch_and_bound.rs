//! Best-first branch and bound on dual ascent, after Polzin and Vahdati Daneshmand.
//!
//! A visit to a node shrinks its problem, raises its bound, looks for a tree in it, and then prunes or splits it.

use std::sync::{Arc, Mutex};

use fastrand::Rng;

use super::bounding::{Effort, Workspace};
use super::heuristics::{self, Heuristics};
use super::node::BranchNode;
use super::plan::ExactPlan;
use super::queue::{NodeQueue, OpenNode};
use super::subsets::{SubsetProgram, SubsetProgress};
use crate::bound::DualAscent;
use crate::control::{Stopped, lock};
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::reduce::FEW_TERMINALS;
use crate::tolerance::slack;
use crate::tree::Tree;

struct VisitParameters {
    /// The root is shrinking fast while each visit leaves under this share of its arcs.
    fast_shrinking: f64,
    /// At the root, each round of the flow relaxation has so many times the steps of the last.
    round_growth: f64,
    /// The rounds stop growing after so many.
    growing_rounds: u32,
    /// The root is split only once a visit closes less than this share of the gap.
    root_progress: f64,
    /// A node is visited again, in place of being split, if reduced costs decide more than this share of its arcs.
    revisited_share: f64,
    /// Guided trees get this share of the work below the root.
    search_share: f64,
    /// Under deadlines, a branch suggests the arcs of its recent trees each time that the work has grown by this
    /// factor.
    support_period: f64,
    /// The search among those arcs gets the work since the last suggestion, divided by this.
    support_divisor: u64,
    /// The subset program's work in one step.
    subset_slice: u64,
    /// The least work that the branching gets for each unit of the subset program's.
    least_lag: f64,
    /// The most work that the branching gets for each unit of the subset program's.
    largest_lag: f64,
}

const VISIT: VisitParameters = VisitParameters {
    fast_shrinking: 0.75,
    round_growth: 1.17,
    growing_rounds: 11,
    root_progress: 0.02,
    revisited_share: 0.3,
    search_share: 0.15,
    support_period: 1.15,
    support_divisor: 3,
    subset_slice: 200_000,
    least_lag: 0.3,
    largest_lag: 8.0,
};

/// The name of the part that shrinks and splits nodes. It also has the credit for the bound below the root.
const BRANCHING: &str = "branching";

/// What a finished visit has shown of a node.
enum Verdict {
    /// The node holds no better tree than the incumbent.
    Pruned,
    /// These nodes replace it.
    Open(Vec<OpenNode>),
}

/// One worker of a branch and bound.
pub(crate) struct BranchAndBound<'p> {
    whole: &'p Problem,
    plan: ExactPlan,
    workspace: Workspace,
    heuristics: Heuristics<'p>,
    /// The part of the solve that has the credit for the last visit's bound.
    credited: &'static str,
    /// The work spent on nodes.
    work: u64,
    /// The work when it last suggested a support.
    supported: u64,
    subset_run: Option<SubsetRun>,
    subsets_started: bool,
}

/// The subset program on the root node, which races the branching below it.
struct SubsetRun {
    node: BranchNode,
    program: Option<SubsetProgram>,
    /// The program goes on once the branching has had this much work.
    due: u64,
}

impl<'p> BranchAndBound<'p> {
    /// `whole` is what presolving left.
    pub fn new(whole: &'p Problem, plan: ExactPlan, seed: u64) -> Self {
        let mut workspace = Workspace { ascent: DualAscent::default(), rng: Rng::with_seed(seed) };
        Self {
            whole,
            plan,
            credited: BRANCHING,
            heuristics: Heuristics::new(whole, plan.descents, workspace.rng.fork()),
            workspace,
            work: 0,
            supported: 0,
            subset_run: None,
            subsets_started: false,
        }
    }

    /// Visits one node, and says whether there was one.
    pub fn step(&mut self, queue: &Mutex<NodeQueue>, incumbent: &Incumbent, meter: &mut Meter) -> bool {
        if incumbent.closed() {
            return false;
        }
        if let Some(subset_run) = self.subset_run.take_if(|subset_run| subset_run.due <= self.work) {
            let rival = lock(queue).bound();
            self.subset_run =
                meter.as_part("subset program", |meter| self.advance(subset_run, rival, incumbent, meter));
            return true;
        }
        let Some((number, mut open)) = lock(queue).take(meter.control) else { return false };
        let before = meter.work();
        self.credited = BRANCHING;
        let verdict = meter.as_part(BRANCHING, |meter| self.visit(&mut open, incumbent, meter));
        let verdict = verdict.and_then(|verdict| meter.control.unless_failed(verdict));
        meter.spend(300);
        self.work += meter.work() - before;
        // A node that was cut short is never settled, so its bound goes on counting.
        let Ok(verdict) = verdict else { return false };
        let mut queue = lock(queue);
        if let Verdict::Open(open_nodes) = verdict {
            for successor in open_nodes {
                queue.add(successor);
            }
        }
        queue.settle(number, open.bound);
        meter.as_part(self.credited, |meter| incumbent.raise_bound(queue.bound(), meter));
        true
    }

    fn visit(&mut self, open: &mut OpenNode, incumbent: &Incumbent, meter: &mut Meter) -> Result<Verdict, Stopped> {
        let (cutoff, revisited) = (incumbent.cutoff(), open.node.is_some());
        if open.bound >= cutoff {
            return Ok(Verdict::Pruned);
        }
        let Some((mut node, effort)) =
            self.open(open, cutoff, incumbent, meter)?.filter(|open| open.0.attainable(cutoff))
        else {
            return Ok(Verdict::Pruned);
        };
        let before = meter.work();
        let relaxed = node.raise_dual(effort, cutoff, &mut self.workspace, meter);
        let bound = node.bound().max(open.bound);
        let visit = meter.work() - before;
        if open.at_root {
            self.credited = node.method;
        }
        self.look_for_trees(&node, relaxed, (bound, open.at_root), visit, incumbent, meter);
        let cutoff = incumbent.cutoff();
        // With no tree, and so no cutoff, the prices of a limit that cannot be kept would rise for ever.
        if bound >= cutoff || (cutoff == f64::INFINITY && bound > self.whole.highest_loss()) {
            return Ok(Verdict::Pruned);
        }
        let hopeful = open.at_root && node.persists(bound, cutoff);
        let (node, at_root) = (Arc::new(node), open.at_root);
        let problem = node.problem();
        let next = |decision: Option<_>| OpenNode {
            node: Some(Arc::clone(&node)),
            decision,
            bound,
            at_root: at_root && decision.is_none(),
        };
        if at_root && revisited {
            self.start_subsets(&node, FEW_TERMINALS);
        }
        let rising = hopeful || bound - open.bound > VISIT.root_progress * (cutoff - bound);
        if meter.expired()
            || (at_root && (rising || node.restart_is_due(cutoff)))
            || !node.eliminated_share(cutoff, meter).is_ok_and(|share| share <= VISIT.revisited_share)
        {
            return Ok(Verdict::Open(vec![next(None)]));
        }
        let Some(decisions) = node.split() else {
            let only = Tree::spanning(problem, &problem.graph.arc_ids().collect::<Vec<_>>());
            incumbent.offer(self.whole, node.state.reduced.lift(self.whole, &only), meter);
            return Ok(Verdict::Pruned);
        };
        if at_root {
            self.start_subsets(&node, usize::MAX);
        }
        Ok(Verdict::Open(decisions.map(|decision| next(Some(decision))).into()))
    }

    /// Runs the heuristics on a node whose bound has just been raised, with `visit` of work.
    fn look_for_trees(
        &mut self,
        node: &BranchNode,
        relaxed: Tree,
        (bound, at_root): (f64, bool),
        visit: u64,
        incumbent: &Incumbent,
        meter: &mut Meter,
    ) {
        if self.plan.relaxed_trees && bound < incumbent.cutoff() {
            meter
                .as_part("relaxed trees", |meter| self.heuristics.trim_relaxed(node, relaxed, visit, incumbent, meter));
        }
        let due = self.whole.timed() && self.work as f64 > VISIT.support_period * self.supported as f64;
        // For a cover, the problem on the support's arcs is no easier than the whole problem.
        let fractional = node.rounds() > Some(0) && self.whole.goal != Goal::Cover;
        if self.plan.supports && if at_root { fractional } else { due } {
            let work = if at_root { visit } else { (self.work - self.supported) / VISIT.support_divisor };
            incumbent.suggest_support(heuristics::support(node, self.whole, work));
            self.supported = self.work;
        }
        if self.plan.outlines
            && fractional
            && (at_root || self.work as f64 > VISIT.support_period * self.supported as f64)
        {
            incumbent.suggest_outline(heuristics::outline(node, self.whole, &mut self.workspace.rng));
            self.supported = self.work;
        }
        if self.plan.guided_trees
            && bound < incumbent.cutoff()
            && (at_root || self.heuristics.work as f64 <= VISIT.search_share * self.work as f64)
        {
            meter.as_part("guided trees", |meter| self.heuristics.grow_guided(node, at_root, visit, incumbent, meter));
        }
    }

    /// An open node, shrunk, and the effort that it deserves. `None` if no tree under the cutoff is left.
    ///
    /// The old node is taken out of `open`, so that its memory is free during the visit.
    fn open(
        &mut self,
        open: &mut OpenNode,
        cutoff: f64,
        incumbent: &Incumbent,
        meter: &mut Meter,
    ) -> Result<Option<(BranchNode, Effort)>, Stopped> {
        let Some(old) = open.node.take() else {
            return Ok(BranchNode::whole(self.whole, self.plan, &incumbent.best(), meter)?
                .map(|node| (node, Effort::blends(1).for_root())));
        };
        let mut node = old.narrowed(open.decision, cutoff, meter)?;
        if !open.at_root {
            return Ok(node.map(|node| (node, Effort::BRANCH)));
        }
        let shrinking =
            |node: &BranchNode| (node.state.usage.len() as f64) < VISIT.fast_shrinking * old.state.usage.len() as f64;
        if let Some(stalled) = node.take_if(|node| !shrinking(node) && node.restart_is_due(cutoff)) {
            node = meter.as_part("restarts", |meter| stalled.restarted(cutoff, &mut self.workspace.rng, meter))?;
        }
        Ok(node.map(|node| {
            let effort = if shrinking(&node) { Effort::SHRINKING } else { Effort::ROOT };
            let growth = VISIT.round_growth.powf(node.rounds().unwrap_or(0).min(VISIT.growing_rounds).into());
            (node, Effort { gradient_steps: (growth * effort.gradient_steps as f64) as usize, ..effort.for_root() })
        }))
    }

    /// Starts the subset program once, on a node with at most so many terminals.
    fn start_subsets(&mut self, node: &BranchNode, most: usize) {
        if self.plan.subsets
            && !self.subsets_started
            && SubsetProgram::terminals(node.problem()).is_some_and(|count| count <= most)
        {
            self.subsets_started = true;
            self.subset_run = Some(SubsetRun { node: node.clone(), program: None, due: self.work });
        }
    }

    /// Runs the subset program for a while, and returns it unless it has ended.
    ///
    /// It gets most of the work while its bound is ahead of `rival`, the branching's, and little while far behind.
    fn advance(
        &mut self,
        mut subset_run: SubsetRun,
        rival: f64,
        incumbent: &Incumbent,
        meter: &mut Meter,
    ) -> Option<SubsetRun> {
        let (reduced, before, cutoff) = (Arc::clone(&subset_run.node.state.reduced), meter.work(), incumbent.cutoff());
        if subset_run.program.is_none() {
            let node = &mut subset_run.node;
            let terminals = SubsetProgram::terminals(&reduced.problem)
                .filter(|_| SubsetProgram::fits(&reduced.problem, meter.control))?;
            node.raise_dual_with_shares(terminals, &mut self.workspace, meter);
            subset_run.program = Some(SubsetProgram::new(&reduced.problem, &node.state.dual, meter));
        }
        let bound = match subset_run.program.as_mut()?.advance(
            &reduced.problem,
            cutoff,
            meter.work() + VISIT.subset_slice,
            meter,
        ) {
            SubsetProgress::LowerBound(bound) => bound,
            SubsetProgress::Optimal(tree) => {
                incumbent.offer(self.whole, reduced.lift(self.whole, &tree), meter);
                // The program proves its own tree's loss. If lifting made that tree worse, the gap must stay open.
                let least = tree.loss(&reduced.problem) + reduced.offset;
                incumbent.raise_bound(
                    if incumbent.loss() <= least + slack(least) { incumbent.loss() } else { least },
                    meter,
                );
                return None;
            }
            SubsetProgress::OutOfMemory => return None,
        };
        incumbent.raise_bound(bound, meter);
        let lag = ((cutoff - bound) / (cutoff - rival)).abs().powi(3).clamp(VISIT.least_lag, VISIT.largest_lag);
        subset_run.due = self.work + (lag * (meter.work() - before) as f64) as u64 + 1;
        Some(subset_run)
    }
}
