//! The one description of a problem that every algorithm reads.

use std::borrow::Cow;
use std::sync::Arc;

use crate::control::Control;
use crate::error::{Error, require};
use crate::flows::Flows;
use crate::graph::{ArcId, Graph, Hop, NONE, Node, Paths};
use crate::paths;
use crate::resources::{Resources, Usage, Use, amount_of};
use crate::reward::{FullRank, ItemSet, Reward, value_of};

/// A reward is dense if more than so many nodes earn, and more than one in so many.
const DENSE: (usize, usize) = (150, 8);
/// The share of a time limit in which a slow reward is asked about each node alone.
const WORTHS_SHARE: f64 = 0.2;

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
    /// They need paths to track length, and no deadlines.
    pub flows: Option<Arc<Flows>>,
    /// Whether the load counts against the budget, as cost does.
    pub load_in_budget: bool,
    /// Items that count as earned in every tree: the paper's `X`, or a contraction.
    pub given: Vec<u32>,
    pub full: FullRank,
    /// Whether many nodes earn under a budget, and their rewards overlap. The search and the bound then differ.
    pub dense: bool,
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
        let (sites, dense, unknown_worth) = (graph.nodes().map(site).collect(), false, f64::INFINITY);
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
            dense,
            unknown_worth,
        }
    }

    /// Checks the parts, and sets each site's worth: zero where no feasible tree earns anything from it.
    pub fn prepared(mut self, control: &Control) -> Result<Self, Error> {
        let (nodes, items) = (self.graph.node_count(), self.reward.items());
        require((self.root as usize) < nodes && self.sites.len() == nodes, "the sites do not match the graph")?;
        let arcs = self.resources.as_ref().map_or(self.graph.arc_count(), |resources| resources.uses.len());
        require(arcs == self.graph.arc_count(), "the resources do not match the graph")?;
        let fitting = |flows: &Arc<Flows>| flows.capacities.len() == arcs && self.track == Track::Length;
        require(self.flows.as_ref().is_none_or(fitting), "flows need a length and a capacity on each arc")?;
        let named = self.sites.iter().map(|site| site.item).filter(|&item| item != NONE);
        require(named.chain(self.given.iter().copied()).all(|item| (item as usize) < items), "no such item")?;
        let root = &mut self.sites[self.root as usize];
        self.given.extend((root.item != NONE).then_some(root.item));
        *root = Site::RELAY;
        if items > 0 && self.goal != Goal::Connect {
            self.set_worths(control);
        }
        Ok(self)
    }

    fn set_worths(&mut self, control: &Control) {
        let distance = paths::cheapest(&self.graph, self.root, self.budget());
        let earliest = self.earliest_paths();
        let reward = Arc::clone(&self.reward);
        let mut earnings = ItemSet::new(&*reward, &self.given);
        let on_time = |v: Node| earliest.as_ref().is_none_or(|paths| paths.distance[v as usize] <= self.site(v).due);
        let mut nodes = distance.order.clone();
        nodes.retain(|&v| self.site(v).item != NONE && on_time(v));
        let budgeted = matches!(self.goal, Goal::Earn { .. });
        let items: Vec<u32> = nodes.iter().map(|&v| self.site(v).item).collect();
        if reward.slow() && !reward.batched() {
            // The time may not do for all. Those that it does are spread evenly, so that the search can guess the rest.
            let rationed = budgeted && nodes.len() > DENSE.0;
            let until = control.remaining().filter(|_| rationed).map(|left| control.elapsed() + WORTHS_SHARE * left);
            let unearned = (self.full.value - earnings.value()).max(0.0);
            if rationed {
                fastrand::Rng::with_seed(0).shuffle(&mut nodes);
            }
            for v in nodes {
                let late = control.stopped() || until.is_some_and(|until| control.elapsed() > until);
                self.sites[v as usize].worth = if late { unearned } else { earnings.gain(self.site(v).item) };
                self.unknown_worth = if late && unearned > 0.0 { unearned } else { self.unknown_worth };
            }
        } else {
            nodes.iter().zip(earnings.gains(&items)).for_each(|(&v, gain)| self.sites[v as usize].worth = gain);
        }
        if reward.batched() && !control.stopped() {
            // Gains that are right on the root alone may be wrong on a larger set, and this gets them checked on one.
            let (some, others) = items.split_at((items.len() / 2).min(DENSE.1));
            for &item in some {
                earnings.insert(item);
            }
            earnings.gains(others);
        }
        let earners = self.earners().count();
        self.dense = budgeted && !reward.additive() && earners > DENSE.0 && earners * DENSE.1 > self.sites.len();
        if self.goal == Goal::Collect && reward.additive() && !self.tracked() && self.resources.is_none() {
            self.require_sure_prizes(|v| distance.distance[v]);
        }
    }

    /// A prize above what reaching its node can cost is in every optimal tree, so the node is required instead. Such
    /// prizes, and the given ones, leave the reward. None of the rest exceeds the optimum, so a loss is no difference of
    /// huge sums.
    pub(crate) fn require_sure_prizes(&mut self, most_cost: impl Fn(usize) -> f64) {
        let mut open = vec![true; self.reward.items()];
        // The items are the first nodes. One without its item is the root, or was required by an earlier call.
        for (item, site) in open.iter_mut().zip(&self.sites) {
            *item = site.item != NONE;
        }
        self.given.drain(..).for_each(|item| open[item as usize] = false);
        for (v, site) in self.sites.iter_mut().enumerate() {
            if site.worth > 0.0 && (site.required || site.worth > most_cost(v)) {
                open[site.item as usize] = false;
                *site = Site { required: true, item: NONE, worth: 0.0, ..*site };
            }
        }
        let open: Vec<u32> = (0..).zip(open).filter_map(|(item, open)| open.then_some(item)).collect();
        self.full.value = value_of(&*self.reward, &open);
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

    /// Whether there are flows, and most nodes have a demand, as in a capacitated spanning tree.
    pub(crate) fn crowded_flows(&self) -> bool {
        self.flows.is_some() && 2 * self.sites.iter().filter(|site| site.demand > 0.0).count() > self.sites.len()
    }

    #[inline]
    pub(crate) fn capacity(&self, arc: ArcId) -> f64 {
        self.flows.as_ref().map_or(f64::INFINITY, |flows| flows.capacities[arc as usize])
    }

    /// The most that a unit of any arc's length can add to the load.
    pub(crate) fn highest_load_rate(&self) -> f64 {
        let total = |amount: fn(&Site) -> f64| self.sites.iter().map(amount).sum::<f64>();
        let surcharge = self.flows.as_ref().map_or(0.0, |flows| flows.highest_surcharge(total(|site| site.demand)));
        total(|site| site.weight) + surcharge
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

    /// Whether the reward is dense and slow, so that the search must work on a model of it.
    #[inline]
    pub(crate) fn thrifty(&self) -> bool {
        self.dense && self.reward.slow()
    }

    /// Whether the value of all earning nodes together takes too long to be asked for, only to get a bound.
    pub(crate) fn too_bulky(&self) -> bool {
        self.thrifty() || self.earners().count() > self.reward.bulk_limit()
    }

    /// The reward of all earning nodes together, or more.
    pub(crate) fn most_reward(&self) -> f64 {
        let items = || self.given.iter().copied().chain(self.earners().map(|v| self.site(v).item)).collect::<Vec<_>>();
        if self.too_bulky() { self.full.value } else { value_of(&*self.reward, &items()) }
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
