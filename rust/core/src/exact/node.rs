//! A node of the branch and bound: a reduced problem with its dual solution, and the method that improves that.

use fastrand::Rng;

use super::bounding::{BOUNDINGS, Blends, Bounding, Descent, DualState, Effort, Outlook, Raised, Workspace};
use super::branching::{self, Decision};
use super::plan::ExactPlan;
use super::restart::{Restart, RestartSchedule};
use crate::bound::Certificate;
use crate::control::Stopped;
use crate::meter::Meter;
use crate::problem::{Goal, Problem, Score};
use crate::reduce::{Presolver, ReducedProblem, Stage, rebuild, rebuild_traced, undirected};
use crate::selection::Selection;
use crate::tree::Tree;

struct NodeParameters {
    /// A node is rebuilt without a decision only if reduced costs decide more than this share of its arcs.
    rebuilt_share: f64,
    /// On a large graph, reduced costs are not tried while the gap is over so many mean key paths.
    widest_gap: f64,
    /// The subset program's dual solution gets one run of blends for so much of the squared number of terminals.
    squared_terminals_per_run: usize,
    /// That dual solution gets at most so many runs of blends.
    most_runs: usize,
    /// With at most so many terminals, a run is one ascent.
    terminals_for_one_ascent: usize,
}

const NODE: NodeParameters = NodeParameters {
    rebuilt_share: 0.02,
    widest_gap: 30.0,
    squared_terminals_per_run: 80,
    most_runs: 6,
    terminals_for_one_ascent: 8,
};

/// What the strategy's description calls the method that a node has unless one of [`BOUNDINGS`] takes over.
pub(crate) const DUAL_ASCENT: &str = "dual ascent";

pub(crate) struct BranchNode {
    pub state: DualState,
    bounding: Box<dyn Bounding>,
    /// The name of the method in `bounding`.
    pub method: &'static str,
    /// The methods that may yet take over.
    untried: Selection,
    restarts: RestartSchedule,
    plan: ExactPlan,
}

impl Clone for BranchNode {
    fn clone(&self) -> Self {
        Self { state: self.state.clone(), bounding: self.bounding.duplicate(), ..*self }
    }
}

impl BranchNode {
    /// The whole of a problem that presolving has left. `tree` gives the prices their scale.
    pub fn whole(problem: &Problem, plan: ExactPlan, tree: &Tree, meter: &mut Meter) -> Result<Option<Self>, Stopped> {
        let reduced = if undirected::applies(problem) {
            rebuild(Presolver::new(problem), meter)?.map(|reduced| ReducedProblem { two_way: true, ..reduced })
        } else {
            Some(ReducedProblem::all_of(problem))
        };
        Ok(reduced.map(|reduced| Self::fresh(reduced, plan, &tree.score(problem))))
    }

    /// A reduced problem of which nothing is known.
    pub fn fresh(reduced: ReducedProblem, plan: ExactPlan, scale: &Score) -> Self {
        let mut state = DualState::new(reduced, scale);
        state.prices.cost = plan.budget_price.unwrap_or(state.prices.cost);
        state.priced = plan.budget_price.is_some();
        Self {
            state,
            bounding: Box::new(Blends),
            method: DUAL_ASCENT,
            untried: plan.boundings,
            restarts: RestartSchedule::default(),
            plan,
        }
    }

    pub fn problem(&self) -> &Problem {
        &self.state.reduced.problem
    }

    pub fn bound(&self) -> f64 {
        self.state.dual.bound
    }

    /// See [`Bounding::rounds`].
    pub fn rounds(&self) -> Option<u32> {
        self.bounding.rounds()
    }

    /// Two decisions that between them leave every tree, or `None` if the node has only one.
    pub fn split(&self) -> Option<[Decision; 2]> {
        let state = &self.state;
        self.bounding.split().or_else(|| branching::split(self.problem(), &state.usage, &state.prices.prizes))
    }

    /// About how many bytes it holds.
    pub fn bytes(&self) -> usize {
        self.state.reduced.bytes() + self.bounding.bytes()
    }

    /// What is left after a decision, and after what the certificate rules out. `None` if nothing is.
    pub fn narrowed(
        &self,
        decision: Option<Decision>,
        cutoff: f64,
        meter: &mut Meter,
    ) -> Result<Option<Self>, Stopped> {
        let (parent, branched) = (self.problem(), decision.is_some());
        if !branched && self.too_open_to_narrow(cutoff) {
            return Ok(Some(self.clone()));
        }
        let mut presolver = self.eliminating(cutoff, meter)?;
        match decision {
            Some(decision) => decision.apply(&mut presolver),
            None if presolver.eliminated as f64 <= NODE.rebuilt_share * parent.graph.arc_count() as f64 => {
                return Ok(Some(self.clone()));
            }
            None => {}
        }
        self.plan.reductions.apply(&mut presolver, Stage::Branch, meter)?;
        let Some((child, node_map)) = rebuild_traced(presolver, meter)? else { return Ok(None) };
        let descent = Descent { parent, child: &child, node_map: &node_map, branched, bound: self.bound(), cutoff };
        let (bounding, method) = match self.bounding.inherited(&descent) {
            Some(bounding) => (bounding, self.method),
            None => (Box::new(Blends) as Box<dyn Bounding>, DUAL_ASCENT),
        };
        Ok(Some(Self { state: self.state.inherited(child, &node_map, branched), bounding, method, ..*self }))
    }

    /// Whether the graph is large, and the gap so wide that reduced costs would decide next to nothing.
    fn too_open_to_narrow(&self, cutoff: f64) -> bool {
        let wanted = || self.problem().sites.iter().filter(|site| site.wanted()).count() as f64;
        self.problem().graph.is_large() && (cutoff - self.bound()) * wanted() > NODE.widest_gap * cutoff.abs()
    }

    fn eliminating(&self, cutoff: f64, meter: &mut Meter) -> Result<Presolver<'_>, Stopped> {
        let mut presolver = Presolver::new(self.problem());
        self.plan.reductions.apply(&mut presolver, Stage::Bounded { dual: &self.state.dual, cutoff }, meter)?;
        Ok(presolver)
    }

    /// The share of the arcs that the reduced costs would decide.
    pub fn eliminated_share(&self, cutoff: f64, meter: &mut Meter) -> Result<f64, Stopped> {
        let presolver = self.eliminating(cutoff, meter)?;
        Ok(presolver.eliminated as f64 / presolver.live.len().max(1) as f64)
    }

    /// Whether the nodes that are left could earn enough.
    pub fn attainable(&self, cutoff: f64) -> bool {
        let problem = self.problem();
        if problem.reward.additive() {
            return true;
        }
        let mut earnings = problem.earnings();
        for v in problem.earners() {
            earnings.insert(problem.site(v).item);
        }
        match problem.goal {
            Goal::Cover => !problem.uncovered(&mut earnings),
            Goal::Earn { .. } => -earnings.value() < cutoff,
            Goal::Connect | Goal::Collect => true,
        }
    }

    /// Improves the certificate, and returns the relaxation's last tree, if it has one.
    pub fn raise_dual(&mut self, effort: Effort, cutoff: f64, workspace: &mut Workspace, meter: &mut Meter) -> Tree {
        for (at, listed) in BOUNDINGS.iter().enumerate() {
            if self.method == DUAL_ASCENT
                && self.untried.holds(at)
                && let Some(bounding) = (listed.start)(&self.state, effort)
            {
                (self.bounding, self.method) = (bounding, listed.name);
                self.untried.remove(at);
            }
        }
        match meter.as_part(self.method, |meter| self.bounding.raise(&mut self.state, effort, cutoff, workspace, meter))
        {
            Raised::Done(tree) => tree,
            Raised::Last => {
                self.hand_back();
                Tree::default()
            }
            Raised::Unable => {
                self.hand_back();
                self.raise_dual(effort, cutoff, workspace, meter)
            }
        }
    }

    fn hand_back(&mut self) {
        (self.bounding, self.method) = (Box::new(Blends), DUAL_ASCENT);
    }

    /// Whether the method wants another visit to the root, which now has this bound.
    pub fn persists(&mut self, bound: f64, cutoff: f64) -> bool {
        let outlook = self.bounding.outlook(&mut self.state, bound, cutoff);
        if outlook == Outlook::HandsOver {
            self.hand_back();
        }
        outlook != Outlook::Exhausted
    }

    /// Replaces the certificate by one that keeps the shares of so many terminals, as the subset program needs.
    pub fn raise_dual_with_shares(&mut self, terminals: usize, workspace: &mut Workspace, meter: &mut Meter) {
        let dual = self.bounding.with_shares(&self.state, workspace, meter);
        self.hand_back();
        if let Some(dual) = dual {
            self.state.dual = dual;
            return;
        }
        (self.state.dual, self.state.share) = (Certificate::blank(terminals * self.problem().graph.node_count()), 1.0);
        let blends = if terminals <= NODE.terminals_for_one_ascent { 1 } else { Effort::ROOT.blends };
        for _ in 0..(terminals * terminals / NODE.squared_terminals_per_run).clamp(1, NODE.most_runs) {
            Blends.raise(&mut self.state, Effort::blends(blends), f64::INFINITY, workspace, meter);
        }
    }

    pub fn restart_is_due(&self, cutoff: f64) -> bool {
        self.plan.restarts && self.restarts.is_due(&self.state.reduced, cutoff - self.bound(), self.rounds())
    }

    /// What the undirected tests leave. `None` if no tree under the cutoff is left.
    pub fn restarted(mut self, cutoff: f64, rng: &mut Rng, meter: &mut Meter) -> Result<Option<Self>, Stopped> {
        let gap = cutoff - self.bound();
        Ok(match self.restarts.restart(&self.state.reduced, gap, rng, meter)? {
            Restart::Unchanged => Some(self),
            Restart::Smaller(reduced) => {
                Some(Self { restarts: self.restarts, ..Self::fresh(*reduced, self.plan, &Score::default()) })
            }
            Restart::Empty => None,
        })
    }
}
