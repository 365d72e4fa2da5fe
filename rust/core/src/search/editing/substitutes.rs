//! For a cover: the nodes that can stand in for each other, because they earn in the same row of the reward.
//!
//! With them a move finds what to add, and what has become idle, without asking about every node.

use fastrand::Rng;

use super::forest::Forest;
use crate::graph::{NONE, Node};
use crate::lists::Lists;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};

struct SubstitutesParameters {
    /// Substitutes are listed only if the mean node has under this share of all earning nodes for substitutes.
    largest_share: f64,
}

const SUBSTITUTES: SubstitutesParameters = SubstitutesParameters { largest_share: 0.25 };

pub(in crate::search) struct Substitutes {
    /// The nodes of each row, and the rows of each node.
    members: Lists<Node>,
    rows: Lists<u32>,
}

impl Substitutes {
    /// `None` unless the reward has rows, and a node shares them with a small part of the others.
    pub fn new(problem: &Problem) -> Option<Self> {
        let pairs = |all: &Self| all.members.iter().map(|row| (row.len() as f64).powi(2)).sum::<f64>();
        Self::listed(problem)
            .filter(|all| pairs(all) < SUBSTITUTES.largest_share * (problem.earners().count() as f64).powi(2))
    }

    fn listed(problem: &Problem) -> Option<Self> {
        let reward_rows = (problem.goal == Goal::Cover).then(|| problem.reward.concave_rows())??;
        let (mut nodes, mut members) = (vec![NONE; problem.reward.items()], Lists::default());
        problem.earners().for_each(|v| nodes[problem.site(v).item as usize] = v);
        for row in reward_rows {
            members.push(row.entries.iter().map(|entry| nodes[entry.0 as usize]).filter(|&v| v != NONE));
        }
        let entries = (0..).zip(members.iter()).flat_map(|(row, members)| members.iter().map(move |&v| (v, row)));
        let rows = Lists::group(problem.graph.node_count(), entries);
        Some(Self { members, rows })
    }

    /// The substitutes of the nodes that a move has added, for a sign of 1, or given up, for -1, and those nodes too.
    fn of(&self, exchanged: &[(Node, f64)], sign: f64) -> Vec<Node> {
        let rows = exchanged.iter().filter(|change| change.1 == sign).flat_map(|change| &self.rows[change.0]);
        let mut nodes: Vec<Node> = rows.flat_map(|&row| &self.members[row]).copied().collect();
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    /// The nodes that can make up for those that this move has given up.
    pub fn replacements(&self, forest: &Forest) -> Vec<Node> {
        self.of(&forest.exchanged(), -1.0)
    }

    /// Removes the leaves that add nothing beside the nodes that this move has added, and the paths to them.
    pub fn release_replaced(&self, forest: &mut Forest, rng: &mut Rng, meter: &mut Meter) {
        let (problem, mut leaves) = (forest.problem, self.of(&forest.exchanged(), 1.0));
        meter.spend(leaves.len());
        leaves.retain(|&v| forest.contains(v) && forest.is_leaf(v));
        rng.shuffle(&mut leaves);
        for mut node in leaves {
            while forest.up(node).is_some() && forest.is_leaf(node) && !problem.site(node).required {
                meter.spend(problem.gain_work());
                if forest.matters(node) && forest.earnings.contribution(problem.site(node).item) > 0.0 {
                    break;
                }
                let parent = forest.parent(node);
                forest.remove(node);
                node = parent;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Substitutes;
    use crate::control::Control;
    use crate::meter::Meter;
    use crate::search::editor::Editor;
    use crate::search::rebuild::recreate::complete_cover;
    use crate::search::rebuild::ruin::drop_some_subtree;
    use crate::tests::cases::{CASES, random_problem, strategy, trees};

    #[test]
    fn every_node_that_can_mend_a_cover_is_listed_and_only_idle_ones_are_released() {
        let control = Control::unlimited(1);
        let (meter, mut listed, mut released) = (&mut Meter::new(&control), 0, 0);
        for seed in 0..CASES {
            let problem = random_problem(seed, &control);
            let Some(substitutes) = Substitutes::listed(&problem) else { continue };
            let mut editor = Editor::new(&problem, strategy(&problem).search, seed);
            editor.substitutes = Substitutes::listed(&problem);
            for (tree, _) in trees(&problem).into_iter().filter(|(_, loss)| loss.is_finite()).take(20) {
                editor.draft.forest.reset(&tree);
                editor.draft.forest.commit();
                editor.begin(0.0);
                drop_some_subtree(&mut editor, 3);
                let replacements = substitutes.replacements(&editor.draft.forest);
                for v in problem.earners().filter(|&v| editor.draft.gain(v, meter) > 0.0) {
                    assert!(replacements.contains(&v), "seed {seed}");
                    listed += 1;
                }
                if complete_cover(&mut editor, meter) {
                    let before = editor.draft.forest.members().len();
                    substitutes.release_replaced(&mut editor.draft.forest, &mut editor.rng, meter);
                    assert_eq!(editor.draft.forest.tree().score(&problem).missing, 0, "seed {seed}");
                    released += before - editor.draft.forest.members().len();
                }
            }
        }
        assert!(listed > 100 && released > 10, "{listed} {released}");
    }
}
