//! The strategy: which starts, moves, reductions, bounds and exact methods a solve runs.
//!
//! It is chosen here from the problem's [`Traits`], and the layers below are handed their plans. A part that is chosen
//! may still wait until a problem has shrunk to a size that it can take. `docs/architecture.md` has both as a table.

use crate::bound::QUICK_BOUNDS;
use crate::exact::{BOUNDINGS, DUAL_ASCENT, ExactPlan, SubsetProgram};
use crate::problem::{Goal, Problem};
use crate::reduce::{ReductionPlan, TESTS, undirected};
use crate::search::{Cooling, Family, MOVES, Pivoting, Repacking, RowWeighting, SearchPlan, Starts, Strings};
use crate::selection::Selection;
use crate::worths;

use super::windows::Windows;
use super::{distance_network, pricing};

struct StrategyParameters {
    /// On more arcs than this the reductions take long enough for a second thread to search meanwhile.
    least_arcs_searched_unreduced: usize,
    /// On more arcs than this, that search would take too much memory.
    most_arcs_searched_unreduced: usize,
    /// Windows are solved on graphs with more arcs than this. On smaller ones, annealing does as well.
    least_arcs_for_windows: usize,
    /// A start is sought in the distance network on more arcs than this. On fewer, annealing finds as good a one as soon.
    least_arcs_for_distance_network: usize,
    /// The budget is priced from outside on more arcs than this. On fewer, branch and bound finds its price as soon.
    least_arcs_for_outer_price: usize,
    /// Set partitioning looks its arcs up in a square matrix, so it is not for more nodes than this.
    most_nodes_for_dives: usize,
}

const STRATEGY: StrategyParameters = StrategyParameters {
    least_arcs_searched_unreduced: 100_000,
    most_arcs_searched_unreduced: 3_000_000,
    least_arcs_for_windows: 20_000,
    least_arcs_for_distance_network: 20_000,
    least_arcs_for_outer_price: 5000,
    most_nodes_for_dives: 2048,
};

/// What kind of problem it is, beyond its goal and its size.
#[derive(Clone, Copy)]
#[expect(clippy::struct_excessive_bools, reason = "each holds or not by itself")]
pub(crate) struct Traits {
    /// The reward [is dense](worths::is_dense). A reduction of the problem keeps this trait.
    pub dense: bool,
    /// The reward is a user's function, and takes much longer than a move.
    pub slow: bool,
    /// The reward of all nodes together takes too long to compute, and branch and bound would ask for it at every node.
    pub bulky: bool,
    /// There are flows, and most nodes have a demand, as in a capacitated spanning tree.
    pub packing: bool,
}

impl Traits {
    pub fn of(problem: &Problem) -> Self {
        let demands = || problem.sites.iter().filter(|site| site.demand > 0.0).count();
        Self {
            dense: worths::is_dense(problem),
            slow: problem.reward.slow(),
            bulky: worths::too_bulky(problem),
            packing: problem.flows.is_some() && 2 * demands() > problem.sites.len(),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FirstTree {
    /// Nodes join by their cheapest paths, the best for its cost first.
    Greedy,
    /// Whole paths join, by what all their nodes add.
    DensestPaths,
}

/// What raises the bound after the quick ones.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum ProofMethod {
    BranchAndBound,
    /// The bound that is made for dense rewards.
    Overlap,
    /// No bound could be tight in the time that the reward takes.
    Nothing,
}

#[derive(Clone, Copy)]
#[expect(clippy::struct_excessive_bools, reason = "each is a switch of its own")]
pub(crate) struct Strategy<'a> {
    pub traits: Traits,
    /// The names of the parts that are switched off, to measure what they are worth.
    without: &'a [String],
    pub first_tree: FirstTree,
    pub quick_bounds: Selection,
    pub first_descent: bool,
    pub search_while_reducing: bool,
    pub search: SearchPlan,
    pub recombination: bool,
    pub windows: bool,
    pub row_weighting: bool,
    pub pivoting: bool,
    pub strings: bool,
    pub repacking: bool,
    /// Whether a start is sought in the distance network of the wanted nodes.
    pub distance_network: bool,
    /// Whether the budget is first priced from outside.
    pub outer_price: bool,
    /// Whether only one thread searches. Several would queue for a slow reward, each with a share of its calls.
    pub one_searcher: bool,
    pub proof: ProofMethod,
    /// The branch and bound of the proof, and of the subproblems of recombination and windows.
    pub exact: ExactPlan,
}

impl<'a> Strategy<'a> {
    pub fn choose(problem: &Problem, traits: Traits, without: &'a [String]) -> Self {
        let mut strategy = Self::for_first_tree(problem, traits, without);
        let (on, two_way) = (|part: &str| is_on(part, without), undirected::applies(problem));
        strategy.exact.reductions.undirected = two_way && on("undirected tests");
        strategy.exact.restarts = two_way && on("restarts");
        strategy.row_weighting = RowWeighting::suits(problem) && on("row weighting");
        strategy.distance_network = problem.graph.arc_count() > STRATEGY.least_arcs_for_distance_network
            && distance_network::applies(problem)
            && on("distance network");
        let strings = Strings::suits(problem);
        strategy.outer_price = problem.graph.arc_count() > STRATEGY.least_arcs_for_outer_price
            && !problem.graph.is_large()
            && pricing::applies(problem)
            && !strings
            && on("outer price");
        strategy.strings = strings && on("string moves");
        strategy.repacking = Repacking::suits(problem) && !strategy.strings && on("repacking");
        if Pivoting::suits(problem) && !strategy.repacking && on("pivoting") {
            // Pivoting makes better trees of a relaxation, and sooner.
            (strategy.pivoting, strategy.exact.outlines) = (true, on("outlines"));
            (strategy.exact.guided_trees, strategy.exact.relaxed_trees) = (false, false);
        }
        strategy
    }

    /// The strategy without the parts that only a pass over all arcs can choose. A first tree need not wait for that.
    pub fn for_first_tree(problem: &Problem, traits: Traits, without: &'a [String]) -> Self {
        let on = |part: &str| is_on(part, without);
        let Traits { dense, slow, bulky, packing } = traits;
        let (arcs, budgeted) = (problem.graph.arc_count(), matches!(problem.goal, Goal::Earn { .. }));
        let search = search_plan(problem, traits, on);
        let reductions = ReductionPlan {
            tests: Selection::among(TESTS, |test| (test.applies)(problem) && on(test.name)),
            undirected: false,
        };
        Self {
            traits,
            without,
            first_tree: if dense && on("densest paths") { FirstTree::DensestPaths } else { FirstTree::Greedy },
            quick_bounds: Selection::among(QUICK_BOUNDS, |bound| on(bound.name)),
            first_descent: on("first descent"),
            search_while_reducing: arcs > STRATEGY.least_arcs_searched_unreduced
                && arcs < STRATEGY.most_arcs_searched_unreduced
                && !slow
                && on("search while reducing"),
            search,
            // The union of dense trees, or of packed ones, is too much for branch and bound.
            recombination: !(dense || bulky || packing) && on("recombination"),
            windows: arcs > STRATEGY.least_arcs_for_windows && Windows::applies(problem) && on("windows"),
            row_weighting: false,
            pivoting: false,
            strings: false,
            repacking: false,
            distance_network: false,
            outer_price: false,
            one_searcher: dense && slow,
            proof: match (problem.budget().is_finite() && (dense || bulky), !slow && on("overlap bound")) {
                (false, _) => ProofMethod::BranchAndBound,
                (true, true) => ProofMethod::Overlap,
                (true, false) => ProofMethod::Nothing,
            },
            exact: ExactPlan {
                reductions,
                boundings: Selection::among(BOUNDINGS, |method| (method.suits)(problem) && on(method.name)),
                restarts: false,
                outlines: false,
                subsets: SubsetProgram::suits(problem) && on("subset program"),
                relaxed_trees: (problem.goal == Goal::Collect || (budgeted && !slow)) && on("relaxed trees"),
                guided_trees: on("guided trees"),
                supports: (problem.timed() || (problem.flows.is_none() && problem.goal != Goal::Cover))
                    && on("supports"),
                descents: search,
                budget_price: None,
            },
        }
    }

    /// The whole strategy for the problem, or for a reduction of it, whose size may call for other parts.
    pub fn chosen_again(&self, problem: &Problem) -> Self {
        Self::choose(problem, Traits { dense: self.traits.dense, ..Traits::of(problem) }, self.without)
    }

    /// The search's plan, in which the recursive greedy makes this share of the moves.
    pub fn search_with(&self, repairs: f64) -> SearchPlan {
        SearchPlan { repairs, ..self.search }
    }

    /// The names of what was chosen, under headings.
    pub fn description(&self) -> Vec<(&'static str, Vec<&'static str>)> {
        let named =
            |parts: &[(&'static str, bool)]| parts.iter().filter(|part| part.1).map(|part| part.0).collect::<Vec<_>>();
        let (Self { traits, search, exact, .. }, branches) = (self, self.proof == ProofMethod::BranchAndBound);
        let traits = [
            ("dense reward", traits.dense),
            ("slow reward", traits.slow),
            ("bulky reward", traits.bulky),
            ("packing", traits.packing),
        ];
        let starts = [
            ("greedy tree", self.first_tree == FirstTree::Greedy),
            ("densest paths", self.first_tree == FirstTree::DensestPaths),
            ("first descent", self.first_descent),
            ("distance network", self.distance_network),
            ("alternating starts", search.starts == Starts::Alternating),
            ("tree pool", search.starts == Starts::TreePool),
            ("dives", search.starts == Starts::Dives),
        ];
        let searches = [
            ("annealing", true),
            ("search while reducing", self.search_while_reducing),
            ("geometric cooling", search.cooling == Cooling::Geometric),
            ("soft limits", search.soft_limits),
            ("estimated gains", search.estimated_gains),
            ("substitutes", search.substitutes),
            ("recombination", self.recombination),
            ("windows", self.windows),
            ("row weighting", self.row_weighting),
            ("pivoting", self.pivoting),
            ("string moves", self.strings),
            ("repacking", self.repacking),
        ];
        let exact_parts = [
            ("branching", true),
            ("restarts", exact.restarts),
            ("subset program", exact.subsets),
            ("relaxed trees", exact.relaxed_trees),
            ("guided trees", exact.guided_trees),
            ("supports", exact.supports),
            ("outlines", exact.outlines),
        ];
        let mut reductions = named(&[("undirected tests", exact.reductions.undirected)]);
        reductions.extend(exact.reductions.tests.of(TESTS).map(|test| test.name));
        let mut bounds: Vec<_> = self.quick_bounds.of(QUICK_BOUNDS).map(|bound| bound.name).collect();
        bounds.extend(named(&[
            (DUAL_ASCENT, branches),
            ("overlap bound", self.proof == ProofMethod::Overlap),
            ("outer price", self.outer_price),
        ]));
        bounds.extend(exact.boundings.of(BOUNDINGS).filter(|_| branches).map(|method| method.name));
        vec![
            ("traits", named(&traits)),
            ("starts", named(&starts)),
            ("moves", search.moves.of(MOVES).map(|listed| listed.name).collect()),
            ("search", named(&searches)),
            ("reductions", reductions),
            ("bounds", bounds),
            ("exact", if branches { named(&exact_parts) } else { Vec::new() }),
        ]
    }
}

fn is_on(part: &str, without: &[String]) -> bool {
    !without.iter().any(|name| name == part)
}

fn search_plan(
    problem: &Problem,
    Traits { dense, slow, packing, .. }: Traits,
    on: impl Fn(&str) -> bool,
) -> SearchPlan {
    let suits = |family| match family {
        Family::General => true,
        Family::DenseReward => dense,
        Family::Packing => packing,
    };
    let dives = packing
        && matches!(problem.goal, Goal::Connect | Goal::Collect)
        && problem.sites.len() <= STRATEGY.most_nodes_for_dives;
    SearchPlan {
        moves: Selection::among(MOVES, |listed| suits(listed.family) && (listed.applies)(problem) && on(listed.name)),
        starts: match (dense && on("tree pool"), dives && on("dives")) {
            (true, _) => Starts::TreePool,
            (false, true) => Starts::Dives,
            (false, false) => Starts::Alternating,
        },
        cooling: if packing && on("geometric cooling") { Cooling::Geometric } else { Cooling::Adaptive },
        estimated_gains: dense && slow && on("estimated gains"),
        substitutes: problem.goal == Goal::Cover && on("substitutes"),
        soft_limits: problem.limited() && on("soft limits"),
        repairs: 0.0,
    }
}
