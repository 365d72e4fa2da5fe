//! One thread's search: round after round of annealing, each from the tree that a rule picks.

use fastrand::Rng;

use super::annealing::roulette::MoveSelector;
use super::annealing::round::Annealing;
use super::editing::forest::Forest;
use super::editor::Editor;
use super::partitioning::Partitioning;
use super::plan::{SearchPlan, Starts};
use super::starts::alternating::Alternating;
use super::starts::dives::Dives;
use super::starts::pool::TreePool;
use super::starts::rule::StartRule;
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::problem::Problem;
use crate::tree::Tree;

struct RoundsParameters {
    /// A step does at least this much work for each node of the tree, as reporting a tree costs that much too.
    work_per_member: u64,
}

const ROUNDS: RoundsParameters = RoundsParameters { work_per_member: 100 };

/// The best tree of a round that has ended.
pub(crate) struct RoundResult {
    pub tree: Tree,
    pub loss: f64,
    /// The work that the round took.
    pub work: u64,
}

/// A search that can be paused after any move.
pub(crate) struct Search<'p> {
    editor: Editor<'p>,
    moves: MoveSelector,
    starts: Box<dyn StartRule + 'p>,
    round: Option<Annealing>,
    pub rounds: u32,
    /// The work when the round began.
    began: u64,
}

impl<'p> Search<'p> {
    pub fn new(problem: &'p Problem, plan: SearchPlan, seed: u64) -> Self {
        let mut editor = Editor::new(problem, plan, seed);
        let starts: Box<dyn StartRule> = match plan.starts {
            Starts::Alternating => Box::new(Alternating),
            Starts::TreePool => Box::<TreePool>::default(),
            Starts::Dives => Box::new(Dives(Partitioning::new(problem, &mut editor.rng))),
        };
        Self { moves: MoveSelector::new(&editor), editor, starts, round: None, rounds: 0, began: 0 }
    }

    pub fn rng(&mut self) -> &mut Rng {
        &mut self.editor.rng
    }

    /// Searches for about so much work, or to the end of a round, and offers the incumbent what it finds.
    pub fn step(&mut self, incumbent: &Incumbent, work: u64, meter: &mut Meter) -> Option<RoundResult> {
        let problem = self.editor.problem;
        meter.spend(100);
        let mut round = self.round.take().or_else(|| self.start(incumbent, meter))?;
        let work = work.max(ROUNDS.work_per_member * self.editor.draft.forest.members().len() as u64);
        let observe = |forest: &Forest, moves, meter: &mut Meter| self.starts.observe(forest, moves, meter);
        round.advance(&mut self.editor, &mut self.moves, observe, meter.work() + work, meter);
        if !round.finished() {
            if round.best < incumbent.loss() {
                incumbent.offer(problem, self.editor.draft.forest.saved_tree(), meter);
            }
            self.round = Some(round);
            return None;
        }
        let tree = self.editor.draft.forest.saved_tree();
        let loss = incumbent.offer(problem, tree.clone(), meter);
        self.starts.record(&tree, loss);
        Some(RoundResult { tree, loss, work: meter.work() - self.began })
    }

    fn start(&mut self, incumbent: &Incumbent, meter: &mut Meter) -> Option<Annealing> {
        self.rounds += 1;
        self.began = meter.work();
        let known_loss = if incumbent.solved() { incumbent.loss() } else { 0.0 };
        let (tree, schedule) = self.starts.next(self.rounds, &mut self.editor, incumbent, meter);
        Annealing::new(&mut self.editor, &tree, schedule, known_loss, meter)
    }
}
