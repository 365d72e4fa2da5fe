//! What a move works with: the tree under edit, the path searches, lists of nodes, and random numbers.

use fastrand::Rng;

use super::annealing::energy::prohibitive_price;
use super::editing::draft::Draft;
use super::editing::estimates::Estimates;
use super::editing::neighbours::NeighbourLists;
use super::editing::substitutes::Substitutes;
use super::paths::forward::ForwardSearch;
use super::paths::router::Router;
use super::plan::SearchPlan;
use crate::graph::Node;
use crate::problem::Problem;
use crate::search::editing::draft::DRAFT;

pub(super) struct EditorParameters {
    /// How many random nodes are tried, in search of one that would add to the reward.
    pub outsider_tries: usize,
    /// A new path is drawn to a node that it could pass by up to this share of the node's worth.
    pub passing_price: f64,
}

pub(super) const EDITOR: EditorParameters = EditorParameters { outsider_tries: 20, passing_price: 0.7 };

/// The editor only holds the parts together. The steps that use several are functions in [`rebuild`](super::rebuild).
pub(super) struct Editor<'p> {
    pub problem: &'p Problem,
    pub plan: SearchPlan,
    pub draft: Draft<'p>,
    pub router: Router,
    pub forward: ForwardSearch,
    pub neighbours: NeighbourLists,
    pub substitutes: Option<Substitutes>,
    /// Every wanted node, and those of them that are not required.
    pub wanted: Vec<Node>,
    pub optional: Vec<Node>,
    pub rng: Rng,
    /// A buffer for any step. None expects it to keep its contents.
    pub scratch: Vec<Node>,
}

impl<'p> Editor<'p> {
    pub fn new(problem: &'p Problem, plan: SearchPlan, seed: u64) -> Self {
        let wanted: Vec<Node> = problem.graph.nodes().filter(|&v| problem.site(v).wanted()).collect();
        Self {
            problem,
            plan,
            draft: Draft::new(problem, plan.estimated_gains.then(|| Estimates::new(problem))),
            router: Router::new(problem, prohibitive_price(problem)),
            forward: ForwardSearch::default(),
            neighbours: NeighbourLists::default(),
            substitutes: plan.substitutes.then(|| Substitutes::new(problem)).flatten(),
            optional: wanted.iter().copied().filter(|&v| !problem.site(v).required).collect(),
            wanted,
            rng: Rng::with_seed(seed),
            scratch: Vec::new(),
        }
    }

    /// Starts a move, in which a unit of load has this price.
    pub fn begin(&mut self, load_price: f64) {
        self.draft.begin();
        self.router.begin(load_price, f64::from(self.draft.trades_prizes()), &mut self.rng);
    }

    /// The forest's cost, with the price of its excess, less the prizes that the move has picked up.
    pub fn spent(&self) -> f64 {
        self.draft.spent(self.router.query.excess_price)
    }

    pub fn any_member(&mut self) -> Node {
        let members = self.draft.forest.members();
        members[self.rng.usize(..members.len())]
    }

    /// The first node that is there for its own sake, at or below a random member.
    pub fn any_wanted_member(&mut self) -> Node {
        let mut node = self.any_member();
        while !self.draft.forest.matters(node) {
            let Some(child) = self.draft.forest.children(node).next() else { break };
            node = child;
        }
        node
    }

    /// A random leaf at or below a member.
    pub fn leaf_below(&mut self, mut node: Node) -> Node {
        while let Some(child) = self.any_child(node) {
            node = child;
        }
        node
    }

    pub fn any_child(&mut self, node: Node) -> Option<Node> {
        let children = self.draft.forest.children(node).take(DRAFT.most_children).count();
        self.draft.forest.children(node).nth(self.rng.usize(..children.max(1)))
    }
}
