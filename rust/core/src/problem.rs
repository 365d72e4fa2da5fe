//! The one description of a problem that every algorithm reads.

use std::borrow::Cow;
use std::sync::Arc;

use crate::control::Control;
use crate::flows::{Existing, Flows};
use crate::graph::{ArcId, Graph, Hop, NONE, Node, Paths};
use crate::paths;
use crate::resources::{Resources, Usage, Use, amount_of};
use crate::reward::{FullRank, ItemSet, Reward};

/// What a path must track. Its *label* starts at 0 on the root, never falls, and is better when smaller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Track {
    Nothing,
    /// The sum of the arcs' lengths.
    Length,
    /// The largest of the arcs' lengths, which here rank their priorities, highest first.
    Priority,
}

impl Track {
    #[inline]
    pub fn extend(self, label: f64, length: f64) -> f64 {
        match self {
            Self::Nothing => 0.0,
            Self::Length => label + length,
            Self::Priority => label.max(length),
        }
    }
}

/// What a problem asks of one node.
#[derive(Clone, Copy, Debug)]
pub struct Site {
    /// The tree must reach it on time.
    pub required: bool,
    /// The largest label with which it is on time. A late node earns nothing but may relay.
    pub due: f64,
    /// A tree's *load* is the sum of weight × label over its nodes.
    pub weight: f64,
    /// What it adds to the flow of the arcs above it, where there are [`Flows`].
    pub demand: f64,
    /// The reward's number for it, or [`NONE`].
    pub item: u32,
    /// The most that it can add to the reward.
    pub worth: f64,
    /// Where the solver chooses one root: any tree that holds this node is no worse with it for its root.
    pub may_root: bool,
}

impl Site {
    /// A node that asks for nothing: a Steiner node, of use only on the way to others.
    pub const RELAY: Self =
        Self { required: false, due: f64::INFINITY, weight: 0.0, demand: 0.0, item: NONE, worth: 0.0, may_root: false };

    /// Whether holding it can make other arcs cost more, or carry too much.
    #[inline]
    pub(crate) fn burdens(&self) -> bool {
        self.weight > 0.0 || self.demand > 0.0
    }

    /// Whether it is required or can earn, so that a good tree can have a leaf here.
    #[inline]
    pub(crate) fn wanted(&self) -> bool {
        self.required || self.worth > 0.0
    }
}

/// What makes a tree good. Under each goal it must reach the required nodes on time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Goal {
    /// Least cost plus load.
    Connect,
    /// Least cost plus load, plus the reward left out.
    Collect,
    /// Least cost that earns the whole reward.
    Cover,
    /// Most reward within limits on cost and load.
    Earn { budget: f64, max_load: f64 },
}

/// The totals of one tree.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Score {
    pub cost: f64,
    pub load: f64,
    pub reward: f64,
    /// Required nodes that are absent or late, and one more for a cover that falls short.
    pub missing: usize,
    /// How far it is over the limits on resources and flows, in typical amounts of them.
    pub excess: f64,
}

/// A network, and what a tree from its root should achieve.
#[derive(Clone)]
pub struct Problem {
    pub graph: Arc<Graph>,
    pub root: Node,
    pub track: Track,
    pub sites: Vec<Site>,
    pub goal: Goal,
    pub reward: Arc<dyn Reward>,
    pub resources: Option<Arc<Resources>>,
    /// Capacities and cables. They need paths to track length.
    pub flows: Option<Arc<Flows>>,
    /// Whether the load counts against the budget, as cost does.
    pub load_in_budget: bool,
    /// Items that count as earned in every tree: the paper's `X`, or a contraction.
    pub given: Vec<u32>,
    pub full: FullRank,
    /// The worth of the nodes about which there was no time to ask a slow reward. It cannot be too low.
    pub unknown_worth: f64,
}

impl Problem {
    /// A problem whose first nodes are the reward's items, with no required node, in which paths track nothing.
    ///
    /// Set `sites`, `track`, `resources`, `flows` and `given` as needed, and then call [`prepared`](Self::prepared).
    pub fn new(graph: Graph, root: Node, goal: Goal, reward: Arc<dyn Reward>) -> Self {
        let site = |v| Site { item: if (v as usize) < reward.items() { v } else { NONE }, ..Site::RELAY };
        let needs_full = reward.slow() || !matches!(goal, Goal::Earn { .. });
        let full = if needs_full { FullRank::of(&*reward) } else { FullRank::UNKNOWN };
        let (sites, unknown_worth) = (graph.nodes().map(site).collect(), f64::INFINITY);
        Self {
            graph: Arc::new(graph),
            root,
            track: Track::Nothing,
            sites,
            goal,
            reward,
            resources: None,
            flows: None,
            load_in_budget: false,
            given: Vec::new(),
            full,
            unknown_worth,
        }
    }

    #[inline]
    pub fn site(&self, node: Node) -> &Site {
        &self.sites[node as usize]
    }

    /// The paths of least label from the root, or `None` where paths track nothing.
    pub fn earliest_paths(&self) -> Option<Paths> {
        let extend = |label, hop: &Hop| self.track.extend(label, self.graph.length(hop.arc));
        self.tracked().then(|| paths::dijkstra(&self.graph, self.root, f64::INFINITY, extend))
    }

    /// The cheapest paths from the root, which the graph keeps: on a huge one, a first answer is mostly this search.
    pub fn cheapest_paths(&self) -> Cow<'_, Paths> {
        let search = || paths::cheapest(&self.graph, self.root, f64::INFINITY);
        let kept = self.graph.from_root.get_or_init(search);
        if kept.order[0] == self.root { Cow::Borrowed(kept) } else { Cow::Owned(search()) }
    }

    /// Paths that reach on time every node that can be: the earliest, or else the cheapest.
    pub fn safest_paths(&self) -> Cow<'_, Paths> {
        self.earliest_paths().map_or_else(|| self.cheapest_paths(), Cow::Owned)
    }

    /// The cost of the cheapest arc into a node, which every tree that holds the node pays at least.
    pub(crate) fn least_in_cost(&self, node: Node) -> f64 {
        self.graph.entering(node).first().map_or(f64::INFINITY, |hop| hop.cost)
    }

    /// What an arc uses of the resources.
    #[inline]
    pub(crate) fn uses(&self, arc: ArcId) -> &[Use] {
        self.resources.as_ref().map_or(&[], |resources| resources.of(arc))
    }

    /// How much there is of each resource.
    pub(crate) fn limits(&self) -> &[f64] {
        self.resources.as_ref().map_or(&[], |resources| &resources.limits)
    }

    pub(crate) fn usage(&self, arcs: &[ArcId]) -> Usage<'_> {
        Usage::new(self.resources.as_deref(), arcs)
    }

    /// The resource, if there is one, for want of which no tree has two arcs out of the root.
    pub(crate) fn single_branch(&self) -> Option<u32> {
        let (resources, hops) = (self.resources.as_ref()?, self.graph.leaving(self.root));
        let scarce = |&resource: &u32| {
            hops.iter()
                .all(|hop| 2.0 * amount_of(resources.of(hop.arc), resource) > resources.limits[resource as usize])
        };
        resources.roots.into_iter().chain(resources.of(hops.first()?.arc).iter().map(|used| used.resource)).find(scarce)
    }

    /// Whether one root is still to be chosen. The candidates are then the heads of the root's arcs.
    pub(crate) fn unrooted(&self) -> bool {
        self.resources
            .as_ref()
            .is_some_and(|resources| resources.roots.is_some() && resources.roots == self.single_branch())
    }

    /// Whether only so many roots may be chosen.
    pub(crate) fn limits_roots(&self) -> bool {
        self.resources.as_ref().is_some_and(|resources| resources.roots.is_some())
    }

    /// Whether a tree can have an excess, over resources or flows.
    #[inline]
    pub(crate) fn limited(&self) -> bool {
        self.resources.is_some() || self.flows.is_some()
    }

    #[inline]
    pub(crate) fn capacity(&self, arc: ArcId) -> f64 {
        self.flows.as_ref().map_or(f64::INFINITY, |flows| flows.capacities[arc as usize])
    }

    #[inline]
    pub(crate) fn existing(&self, arc: ArcId) -> Existing {
        self.flows.as_ref().map_or(Existing::NOTHING, |flows| flows.existing(arc))
    }

    /// Whether arcs may have existing lines.
    pub(crate) fn partly_built(&self) -> bool {
        self.flows.as_ref().is_some_and(|flows| !flows.existing.is_empty())
    }

    /// The most that a unit of any arc's length can add to the load.
    pub(crate) fn highest_load_rate(&self) -> f64 {
        let total = |amount: fn(&Site) -> f64| self.sites.iter().map(amount).sum::<f64>();
        let surcharge = self.flows.as_ref().map_or(0.0, |flows| flows.highest_surcharge(total(|site| site.demand)));
        total(|site| site.weight) + surcharge
    }

    /// More than the loss of any tree.
    pub(crate) fn highest_loss(&self) -> f64 {
        let (graph, rate) = (&*self.graph, self.highest_load_rate());
        let dearest = |v: Node| {
            graph
                .entering(v)
                .iter()
                .map(|hop| hop.cost + self.existing(hop.arc).renewal + rate * graph.length(hop.arc))
                .fold(0.0, f64::max)
        };
        let prizes = if self.goal == Goal::Collect { self.full.value } else { 0.0 };
        2.0 * (graph.nodes().map(dearest).sum::<f64>() + prizes) + 1.0
    }

    /// What counts against the budget.
    #[inline]
    pub(crate) fn expense(&self, cost: f64, load: f64) -> f64 {
        if self.load_in_budget { cost + load } else { cost }
    }

    /// The problem in which only the goal's own limits hold.
    pub(crate) fn unlimited(&self) -> Self {
        Self { resources: None, flows: None, ..self.clone() }
    }

    pub fn budget(&self) -> f64 {
        if let Goal::Earn { budget, .. } = self.goal { budget } else { f64::INFINITY }
    }

    pub fn max_load(&self) -> f64 {
        if let Goal::Earn { max_load, .. } = self.goal { max_load } else { f64::INFINITY }
    }

    pub(crate) fn tracked(&self) -> bool {
        self.track != Track::Nothing
    }

    /// Whether some wanted node has a deadline.
    pub(crate) fn timed(&self) -> bool {
        self.tracked() && self.sites.iter().any(|site| site.wanted() && site.due.is_finite())
    }

    /// Whether time is up and the reward is slow, so that only values that cannot be done without may be asked for.
    pub(crate) fn hurried(&self, control: &Control) -> bool {
        control.stopped() && self.reward.slow()
    }

    /// The work that one gain counts as.
    pub(crate) fn gain_work(&self) -> usize {
        self.reward.gain_work()
    }

    /// The reward of a tree that holds the root alone.
    pub(crate) fn earnings(&self) -> ItemSet<'_> {
        ItemSet::new(&*self.reward, &self.given)
    }

    /// The number of required nodes.
    pub(crate) fn terminals(&self) -> usize {
        self.sites.iter().filter(|site| site.required).count()
    }

    pub(crate) fn required(&self) -> impl Iterator<Item = Node> + '_ {
        self.graph.nodes().filter(|&v| self.site(v).required)
    }

    /// The nodes that can add to the reward.
    pub(crate) fn earners(&self) -> impl Iterator<Item = Node> + '_ {
        self.graph.nodes().filter(|&v| self.site(v).worth > 0.0)
    }

    /// Whether the goal asks for the whole reward, and some is missing.
    pub(crate) fn uncovered(&self, earnings: &mut ItemSet) -> bool {
        self.goal == Goal::Cover && !self.full.is_reached(earnings)
    }

    /// A loss above that of every feasible tree. Reaching it with a bound proves that there is none.
    pub(crate) fn hopeless(&self) -> f64 {
        if matches!(self.goal, Goal::Earn { .. }) { 1.0 } else { f64::INFINITY }
    }

    /// The objective as something to minimise, or infinity for an infeasible tree.
    pub fn loss(&self, score: &Score) -> f64 {
        match self.goal {
            _ if score.missing > 0 || score.excess > 0.0 => f64::INFINITY,
            Goal::Connect => score.cost + score.load,
            Goal::Collect => score.cost + score.load + (self.full.value - score.reward).max(0.0),
            Goal::Cover => score.cost,
            Goal::Earn { budget, max_load }
                if self.expense(score.cost, score.load) <= budget && score.load <= max_load =>
            {
                -score.reward
            }
            Goal::Earn { .. } => f64::INFINITY,
        }
    }
}
