//! What is derived from a problem's reward before any algorithm runs: each node's *worth*, the most that it can add.
//!
//! A reward is submodular, so a node adds most when it joins the root alone. Finding all worths takes one Dijkstra
//! search, two where paths track something, and one gain for each node.

use std::sync::Arc;

use crate::control::Control;
use crate::error::{Error, require};
use crate::flows::Flows;
use crate::graph::{NONE, Node};
use crate::paths;
use crate::problem::{Goal, Problem, Site, Track};
use crate::reward::{ItemSet, value_of};

struct WorthsParameters {
    /// More earning nodes than this are too many to branch on, or to ask a slow reward about one by one.
    many_earners: usize,
    /// Earning nodes lie close together if there is more than one to so many nodes.
    nodes_per_earner: usize,
    /// The share of a time limit in which a slow reward is asked about each node alone.
    time_share: f64,
}

const WORTHS: WorthsParameters = WorthsParameters { many_earners: 150, nodes_per_earner: 8, time_share: 0.2 };

/// The size of the set on which an oracle's gains are checked against its values.
const CHECKED_SET: usize = 8;

impl Problem {
    /// Checks the parts, and sets each site's worth: zero where no feasible tree earns anything from it.
    pub fn prepared(mut self, control: &Control) -> Result<Self, Error> {
        let (nodes, items) = (self.graph.node_count(), self.reward.items());
        require((self.root as usize) < nodes && self.sites.len() == nodes, "the sites do not match the graph")?;
        let arcs = self.resources.as_ref().map_or(self.graph.arc_count(), |resources| resources.uses.len());
        require(arcs == self.graph.arc_count(), "the resources do not match the graph")?;
        let fitting = |flows: &Arc<Flows>| flows.capacities.len() == arcs && self.track == Track::Length;
        require(self.flows.as_ref().is_none_or(fitting), "flows need a length and a capacity on each arc")?;
        let weightless = || self.sites.iter().all(|site| site.weight == 0.0);
        require(!self.partly_built() || weightless(), "with existing lines, no node may have a weight")?;
        let named = self.sites.iter().map(|site| site.item).filter(|&item| item != NONE);
        require(named.chain(self.given.iter().copied()).all(|item| (item as usize) < items), "no such item")?;
        let root = &mut self.sites[self.root as usize];
        self.given.extend((root.item != NONE).then_some(root.item));
        *root = Site::RELAY;
        if items > 0 && self.goal != Goal::Connect {
            set_worths(&mut self, control);
        }
        Ok(self)
    }
}

fn set_worths(problem: &mut Problem, control: &Control) {
    let distance = paths::cheapest(&problem.graph, problem.root, problem.budget());
    let earliest = problem.earliest_paths();
    let reward = Arc::clone(&problem.reward);
    let mut earnings = ItemSet::new(&*reward, &problem.given);
    let on_time = |v: Node| earliest.as_ref().is_none_or(|paths| paths.distance[v as usize] <= problem.site(v).due);
    let mut nodes = distance.order.clone();
    nodes.retain(|&v| problem.site(v).item != NONE && on_time(v));
    let budgeted = matches!(problem.goal, Goal::Earn { .. });
    let items: Vec<u32> = nodes.iter().map(|&v| problem.site(v).item).collect();
    if reward.slow() && !reward.batched() {
        // The time may not do for all. Those that it does are spread evenly, so that the search can guess the rest.
        let rationed = budgeted && nodes.len() > WORTHS.many_earners;
        let until = control.remaining().filter(|_| rationed).map(|left| control.elapsed() + WORTHS.time_share * left);
        let unearned = (problem.full.value - earnings.value()).max(0.0);
        if rationed {
            fastrand::Rng::with_seed(0).shuffle(&mut nodes);
        }
        for v in nodes {
            let late = control.stopped() || until.is_some_and(|until| control.elapsed() > until);
            problem.sites[v as usize].worth = if late { unearned } else { earnings.gain(problem.site(v).item) };
            problem.unknown_worth = if late && unearned > 0.0 { unearned } else { problem.unknown_worth };
        }
    } else {
        nodes.iter().zip(earnings.gains(&items)).for_each(|(&v, gain)| problem.sites[v as usize].worth = gain);
    }
    if reward.batched() && !control.stopped() {
        // Gains that are right on the root alone may be wrong on a larger set, and this gets them checked on one.
        let (some, others) = items.split_at((items.len() / 2).min(CHECKED_SET));
        for &item in some {
            earnings.insert(item);
        }
        earnings.gains(others);
    }
    if problem.goal == Goal::Collect && reward.additive() && !problem.tracked() && problem.resources.is_none() {
        require_sure_prizes(problem, |v| distance.distance[v]);
    }
}

/// A prize above what reaching its node can cost is in every optimal tree, so the node is required instead. Such
/// prizes, and the given ones, leave the reward. None of the rest exceeds the optimum, so a loss is no difference of
/// huge sums.
pub(crate) fn require_sure_prizes(problem: &mut Problem, most_cost: impl Fn(usize) -> f64) {
    let mut open = vec![true; problem.reward.items()];
    // The items are the first nodes. One without its item is the root, or was required by an earlier call.
    for (item, site) in open.iter_mut().zip(&problem.sites) {
        *item = site.item != NONE;
    }
    problem.given.drain(..).for_each(|item| open[item as usize] = false);
    for (v, site) in problem.sites.iter_mut().enumerate() {
        if site.worth > 0.0 && (site.required || site.worth > most_cost(v)) {
            open[site.item as usize] = false;
            *site = Site { required: true, item: NONE, worth: 0.0, ..*site };
        }
    }
    let open: Vec<u32> = (0..).zip(open).filter_map(|(item, open)| open.then_some(item)).collect();
    problem.full.value = value_of(&*problem.reward, &open);
}

/// Whether the reward is *dense*: there is a budget, many nodes earn, they lie close together, and their rewards overlap.
pub(crate) fn is_dense(problem: &Problem) -> bool {
    let earners = problem.earners().count();
    matches!(problem.goal, Goal::Earn { .. })
        && !problem.reward.additive()
        && earners > WORTHS.many_earners
        && earners * WORTHS.nodes_per_earner > problem.sites.len()
}

/// Whether the value of all earning nodes together takes too long to be asked for, only to get a bound.
pub(crate) fn too_bulky(problem: &Problem) -> bool {
    (problem.reward.slow() && is_dense(problem)) || problem.earners().count() > problem.reward.bulk_limit()
}

/// The reward of all earning nodes together, or more.
pub(crate) fn most_reward(problem: &Problem) -> f64 {
    if too_bulky(problem) {
        return problem.full.value;
    }
    let items = problem.given.iter().copied().chain(problem.earners().map(|v| problem.site(v).item));
    value_of(&*problem.reward, &items.collect::<Vec<_>>())
}
