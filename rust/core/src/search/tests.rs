//! Every move keeps a valid tree and right totals, whether it is kept or undone.

use proptest::prelude::*;

use super::annealing::energy::Energy;
use super::annealing::roulette::MoveSelector;
use super::annealing::round::{Annealing, Schedule};
use super::editor::Editor;
use super::plan::SearchPlan;
use crate::control::Control;
use crate::graph::{ArcId, Graph, Node};
use crate::meter::Meter;
use crate::tests::cases::{dense_problem, dense_strategy, random_problem, strategy};
use crate::tree::Tree;
use crate::walk::Walk;

fn assert_sound(editor: &mut Editor) {
    let (problem, tree) = (editor.problem, editor.draft.forest.tree());
    let column =
        |end: fn(&Graph, ArcId) -> Node| tree.arcs.iter().map(|&arc| end(&problem.graph, arc)).collect::<Vec<_>>();
    let walk = Walk::new(problem.graph.node_count(), &[problem.root], &column(Graph::tail), &column(Graph::head), true);
    assert_eq!((walk.order.len(), editor.draft.forest.members().len()), (tree.arcs.len(), tree.arcs.len() + 1));
    let (kept, fresh) = (editor.draft.forest.score(), tree.score(problem));
    let totals =
        [(kept.cost, fresh.cost), (kept.load, fresh.load), (kept.reward, fresh.reward), (kept.excess, fresh.excess)];
    assert!(kept.missing == fresh.missing && totals.iter().all(|(a, b)| (a - b).abs() < 1e-9), "{kept:?} {fresh:?}");
}

proptest! {
    #![proptest_config(crate::tests::cases::seeded(2500))]

    #[test]
    fn moves_keep_a_valid_tree_and_right_totals(seed: u64, kept: u64, dense: bool, repairs in 0.0..0.3) {
        let control = Control::unlimited(1);
        let (problem, meter) = (if dense { dense_problem } else { random_problem }(seed, &control), &mut Meter::new(&control));
        let plan = SearchPlan { repairs, ..if dense { dense_strategy } else { strategy }(&problem).search };
        let mut editor = Editor::new(&problem, plan, seed);
        let mut moves = MoveSelector::new(&editor);
        let started = Annealing::new(&mut editor, &Tree::default(), Schedule { sweeps: 1.0, heat: 0.0 }, 0.0, meter).is_some();
        let energy = Energy::new(&problem, &editor.draft.forest.score(), 1);
        for step in (0..64).filter(|_| started) {
            let whole = moves.try_one(&mut editor, &energy, 3.0, 2.0, meter);
            if whole && kept >> step & 1 == 1 && editor.draft.forest.complete() {
                editor.draft.forest.commit();
            } else {
                editor.draft.forest.undo();
            }
            assert_sound(&mut editor);
        }
    }
}
