//! Short searches that other layers ask for: a first tree for a dense reward, and a descent from a given tree.

use fastrand::Rng;

use super::annealing::roulette::MoveSelector;
use super::annealing::round::{Annealing, Schedule};
use super::construction::grow::grow;
use super::construction::trim::trim;
use super::editor::Editor;
use super::plan::SearchPlan;
use super::rebuild::densest;
use crate::graph::Hop;
use crate::meter::Meter;
use crate::problem::Problem;
use crate::tree::Tree;

struct DescentParameters {
    /// The sweeps of the descent from a tree that was grown under given prices.
    guided_sweeps: f64,
}

const DESCENT: DescentParameters = DescentParameters { guided_sweeps: 3.0 };

/// Grows a tree under some prices, and [descends](descend) from it briefly.
pub(crate) fn guided_tree(
    problem: &Problem,
    plan: SearchPlan,
    price: impl Fn(&Hop) -> f64,
    work: u64,
    rng: &mut Rng,
    meter: &mut Meter,
) -> Option<Tree> {
    let tree = trim(problem, grow(problem, price, 1.0 + rng.f64(), meter), meter);
    descend(problem, plan, &tree, (DESCENT.guided_sweeps, work), rng.u64(..), meter)
}

/// A tree for a dense reward: the required nodes, and then the densest path each time. `None` if those do not fit.
pub(crate) fn densest_paths(problem: &Problem, plan: SearchPlan, meter: &mut Meter) -> Option<Tree> {
    densest::build(&mut Editor::new(problem, plan, 0), &Tree::default(), 0.0, 0.0, meter)
}

/// Improves a tree for so many moves to each key node, or so much work. `None` if it ends infeasible.
pub(crate) fn descend(
    problem: &Problem,
    plan: SearchPlan,
    tree: &Tree,
    (sweeps, work): (f64, u64),
    seed: u64,
    meter: &mut Meter,
) -> Option<Tree> {
    meter.pass(1).ok()?;
    let mut editor = Editor::new(problem, SearchPlan { repairs: 0.0, ..plan }, seed);
    let mut moves = MoveSelector::new(&editor);
    let mut round = Annealing::new(&mut editor, tree, Schedule { sweeps, heat: 0.0 }, 0.0, meter)?;
    round.advance(&mut editor, &mut moves, |_, _, _| {}, meter.work().saturating_add(work), meter);
    round.best.is_finite().then(|| editor.draft.forest.saved_tree())
}
