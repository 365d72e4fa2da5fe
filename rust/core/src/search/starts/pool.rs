//! Where the rounds start for a dense reward. There, which districts a tree reaches matters more than any one move, so
//! many short rounds try new trees, and the most promising trees get more rounds.

use super::alternating::STARTS;
use super::rule::StartRule;
use crate::graph::{NONE, Node};
use crate::incumbent::Incumbent;
use crate::meter::Meter;
use crate::search::annealing::roulette::ROULETTE;
use crate::search::annealing::round::Schedule;
use crate::search::construction::trim::trim;
use crate::search::editor::EDITOR;
use crate::search::editor::Editor;
use crate::search::rebuild::densest::build;
use crate::search::rebuild::ruin::drop_some_subtree;
use crate::tree::Tree;

struct TreePoolParameters {
    /// How many trees are kept for more rounds.
    size: usize,
    /// The share by which a tree that has had one round is hoped to improve yet. It falls with each round.
    hoped_gain: f64,
    /// The share of rounds that start from a new tree, at first. It falls to none by the time limit.
    new_start_share: f64,
    /// Growing new trees may take at most this share of the time.
    growing_share: f64,
    /// The share of new trees that keep a part of the best tree.
    partial_start_share: f64,
    /// A new tree spends at most this share of the budget on the way to its first, random node.
    longest_start: f64,
    /// In growing a new tree, each path is charged up to this share of the budget besides its cost.
    largest_overhead: f64,
    /// The sweeps in a tree's first round. Each later round has so many more.
    sweeps: f64,
    /// The share of moves that go uphill at the start of a round.
    heat: f64,
}

const TREE_POOL: TreePoolParameters = TreePoolParameters {
    size: 6,
    hoped_gain: 0.05,
    new_start_share: 0.9,
    growing_share: 0.6,
    partial_start_share: 0.8,
    longest_start: 0.6,
    largest_overhead: 0.005,
    sweeps: 1.5,
    heat: 0.03,
};

/// A tree, and how many rounds it has had.
struct Candidate {
    tree: Tree,
    loss: f64,
    rounds: u32,
}

impl Candidate {
    /// The loss, less what more rounds can be hoped to take off it.
    fn promise(&self) -> f64 {
        self.loss * (1.0 + TREE_POOL.hoped_gain / f64::from(self.rounds))
    }
}

#[derive(Default)]
pub(in crate::search) struct TreePool {
    pool: Vec<Candidate>,
    /// The candidate that the running round started from.
    running: Option<Candidate>,
    /// The time that growing trees has taken, the first one included.
    growing: Option<f64>,
}

impl TreePool {
    /// The tree for the next round, and its number of sweeps.
    fn pick(&mut self, editor: &mut Editor, incumbent: &Incumbent, meter: &mut Meter) -> (Tree, f64) {
        if self.pool.iter().all(|candidate| incumbent.loss() < candidate.loss) {
            let rounds = self.pool.iter().map(|candidate| candidate.rounds).max().unwrap_or(1);
            self.pool.push(Candidate { tree: Tree::clone(&incumbent.best()), loss: incumbent.loss(), rounds });
        }
        self.pool.sort_by(|a, b| a.promise().total_cmp(&b.promise()));
        self.pool.truncate(TREE_POOL.size);
        let elapsed = meter.control.elapsed();
        let progress = meter.control.remaining().map_or(0.5, |left| elapsed / (elapsed + left));
        // Without a time limit only the count of work may steer, so that a seed gives one tree.
        let clock = |meter: &Meter| meter.control.remaining().map_or(meter.work() as f64, |_| meter.control.elapsed());
        let (began, growing) = (clock(meter), *self.growing.get_or_insert(clock(meter)));
        let affordable = growing <= TREE_POOL.growing_share * began;
        if self.pool.is_empty() || (affordable && editor.rng.f64() < TREE_POOL.new_start_share * (1.0 - progress)) {
            let tree = match editor.rng.bool().then(|| incumbent.take_suggestion()).flatten() {
                Some(tree) => cut_and_fill(editor, tree, incumbent, meter),
                None => new_dense_tree(editor, incumbent, meter),
            };
            self.growing = Some(growing + clock(meter) - began);
            return (tree.unwrap_or_else(|| Tree::clone(&incumbent.best())), TREE_POOL.sweeps);
        }
        let chosen = self.running.insert(self.pool.remove(0));
        (chosen.tree.clone(), TREE_POOL.sweeps * f64::from(1 + chosen.rounds))
    }
}

impl StartRule for TreePool {
    fn next(&mut self, _: u32, editor: &mut Editor, incumbent: &Incumbent, meter: &mut Meter) -> (Tree, Schedule) {
        let (tree, sweeps) = self.pick(editor, incumbent, meter);
        let heat = TREE_POOL.heat * (STARTS.heat_spread * (2.0 * editor.rng.f64() - 1.0)).exp();
        (tree, Schedule { sweeps, heat })
    }

    fn record(&mut self, tree: &Tree, loss: f64) {
        let mut candidate =
            self.running.take().unwrap_or(Candidate { tree: Tree::default(), loss: f64::INFINITY, rounds: 0 });
        candidate.rounds += 1;
        if loss < candidate.loss {
            (candidate.tree, candidate.loss) = (tree.clone(), loss);
        }
        if candidate.loss.is_finite() && self.pool.iter().all(|other| other.loss != candidate.loss) {
            self.pool.push(candidate);
        }
    }
}

/// Greedy growth seldom pays for a long way to a rich district. So a new tree starts from a part of the incumbent,
/// or from the way to a random node.
fn new_dense_tree(editor: &mut Editor, incumbent: &Incumbent, meter: &mut Meter) -> Option<Tree> {
    let (problem, mut start) = (editor.problem, Tree::default());
    if editor.rng.f64() < TREE_POOL.partial_start_share {
        editor.draft.forest.reset(&incumbent.best());
        let kept = (editor.rng.f64() * editor.draft.forest.members().len() as f64) as usize;
        for _ in 0..EDITOR.outsider_tries {
            if let Some(excess) = editor.draft.forest.members().len().checked_sub(kept + 1) {
                drop_some_subtree(editor, excess);
            }
        }
        editor.draft.forest.commit();
        start = editor.draft.forest.tree();
    } else if editor.rng.bool() && !problem.tracked() {
        let paths = problem.cheapest_paths();
        let near = |&v: &Node| paths.distance[v as usize] <= TREE_POOL.longest_start * problem.budget();
        let mut node =
            editor.rng.choice(editor.optional.iter().copied().filter(near).collect::<Vec<_>>()).unwrap_or(problem.root);
        while paths.parent[node as usize] != NONE {
            start.arcs.push(paths.parent[node as usize]);
            node = problem.graph.tail(paths.parent[node as usize]);
        }
        start.arcs.reverse();
    }
    cut_and_fill(editor, start, incumbent, meter)
}

/// Cuts a tree down to the limits, and fills what is left of them under disturbed costs.
fn cut_and_fill(editor: &mut Editor, tree: Tree, incumbent: &Incumbent, meter: &mut Meter) -> Option<Tree> {
    let problem = editor.problem;
    let over = tree.arcs.iter().map(|&arc| problem.graph.cost(arc)).sum::<f64>() > problem.budget();
    let tree = if over { trim(problem, tree, meter) } else { tree };
    editor.router.query.noise = ROULETTE.noises[1] * editor.rng.f64();
    let price = editor.rng.f64() * EDITOR.passing_price * problem.budget() / -incumbent.loss();
    let overhead = TREE_POOL.largest_overhead * editor.rng.f64().powi(4);
    build(editor, &tree, overhead, if price.is_finite() { price.max(0.0) } else { 0.0 }, meter)
}
