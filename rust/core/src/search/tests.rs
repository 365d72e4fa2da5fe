//! Every move keeps a valid tree and right totals, whether it is kept or undone.

use proptest::prelude::*;

use super::anneal::Annealing;
use super::editor::TreeEditor;
use super::energy::Energy;
use crate::control::Control;
use crate::graph::{ArcId, Graph, Node};
use crate::meter::Meter;
use crate::tests::cases::{dense_problem, random_problem};
use crate::tree::Tree;
use crate::walk::Walk;

fn assert_sound(editor: &mut TreeEditor) {
    let (problem, tree) = (editor.problem, editor.forest.tree());
    let column =
        |end: fn(&Graph, ArcId) -> Node| tree.arcs.iter().map(|&arc| end(&problem.graph, arc)).collect::<Vec<_>>();
    let walk = Walk::new(problem.graph.node_count(), &[problem.root], &column(Graph::tail), &column(Graph::head), true);
    assert_eq!((walk.order.len(), editor.forest.members().len()), (tree.arcs.len(), tree.arcs.len() + 1));
    let (kept, fresh) = (editor.forest.score(), tree.score(problem));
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
        let mut editor = TreeEditor::new(&problem, seed);
        editor.repairs = repairs;
        let started = Annealing::new(&mut editor, &Tree::default(), 1.0, 0.0, meter).is_some();
        let energy = Energy::new(&problem, &editor.forest.score(), 1);
        for step in (0..64).filter(|_| started) {
            if editor.try_move(&energy, (3.0, 2.0), meter) && kept >> step & 1 == 1 && editor.forest.complete() {
                editor.forest.commit();
            } else {
                editor.forest.undo();
            }
            assert_sound(&mut editor);
        }
    }
}
