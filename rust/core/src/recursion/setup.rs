//! The recursion's settings, and what it can know of a problem before it starts.

use crate::error::{Error, require};
use crate::graph::Node;
use crate::paths;
use crate::problem::Problem;
use crate::reward::gain_of;
use crate::tolerance::{MARGIN, all_whole};
use crate::worths;

/// No run could finish a deeper level: it would reach over a thousand links.
pub const MAX_DEPTH: usize = 16;

/// How a call shares its budget between its two subproblems.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Split {
    /// One call answers for every budget.
    Frontier,
    /// Algorithm 1: try every budget.
    Budgets,
    /// Algorithm 2: try every value, and find its budget by binary search.
    Values,
}

/// How many levels are guessed together (Section 2.3).
#[derive(Clone, Copy, Debug)]
pub enum Stride {
    Levels(usize),
    /// ε log log k levels, as in Theorem 1.1.
    Epsilon(f64),
}

/// How the recursion runs. The default is the tuned split, one level at a time.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub split: Split,
    pub stride: Stride,
    /// Answer with the best tree of every cost, and not only the best of all.
    pub all_budgets: bool,
    /// Bytes for the memo and the rows of the metric.
    pub memory: usize,
    /// Pareto-best paths kept between two nodes.
    pub max_paths: usize,
    /// A known limit on the nodes that an optimal tree needs for its reward, such as a rank.
    pub most_earners: usize,
}

impl Default for Settings {
    fn default() -> Self {
        let (split, stride) = (Split::Frontier, Stride::Levels(1));
        Self { split, stride, all_budgets: false, memory: 1 << 30, max_paths: 64, most_earners: usize::MAX }
    }
}

/// The most links that a tree may have for a call at this level to answer for it.
///
/// A tree of `m` links splits into two of at most `2m/3`, rounded down, which gives 1, 2, 4, 7, 11, 17, ...
pub fn reach(level: usize) -> usize {
    (1..level).fold(1, |links, _| links + links / 2 + 1)
}

/// The settings, and what follows from them for one problem.
pub(super) struct Setup {
    pub settings: Settings,
    pub levels_per_step: usize,
    /// The least depth that reaches an optimal tree.
    pub covering_depth: usize,
    /// The nodes that can be a leaf or a branch point of an optimal tree.
    pub ends: Vec<bool>,
    pub end_count: usize,
    pub from_root: Vec<f64>,
    /// No path with a larger label leads to a reward.
    pub latest: f64,
    /// `richest[j]` is the most that `j` nodes can gain.
    richest: Vec<f64>,
    /// `reach` of each level.
    pub reach: [usize; MAX_DEPTH + 1],
}

impl Setup {
    pub fn new(problem: &Problem, settings: Settings) -> Result<Self, Error> {
        let graph = &problem.graph;
        if settings.split != Split::Frontier {
            let name = if settings.split == Split::Budgets { "budgets" } else { "values" };
            let message = format!("split=\"{name}\" needs integer costs; split=\"frontier\" takes any");
            require(all_whole(graph.arcs().costs.iter().copied()), &message)?;
        }
        if settings.split == Split::Values {
            require(all_whole(problem.sites.iter().map(|site| site.worth)), NEEDS_WHOLE_REWARDS)?;
        }
        let from_root = paths::cheapest(graph, problem.root, problem.budget()).distance;
        let branches = |v: Node| graph.leaving(v).windows(2).any(|pair| pair[0].node != pair[1].node);
        let is_end = |v: Node| {
            let site = problem.site(v);
            v != problem.root && from_root[v as usize].is_finite() && (site.wanted() || branches(v))
        };
        let mut ends: Vec<bool> = graph.nodes().map(is_end).collect();
        let end_count = ends.iter().filter(|&&end| end).count();

        // With relay nodes shortcut, a tree with k leaves has at most k - 1 branch points besides the root.
        let earners = affordable(problem, |v| problem.site(v).wanted()).min(settings.most_earners);
        let links = affordable(problem, |v| ends[v as usize]).min((2 * earners).saturating_sub(1));
        let covering_depth = (1..=MAX_DEPTH).find(|&level| reach(level) >= links).unwrap_or(usize::MAX);
        let levels_per_step = match settings.stride {
            Stride::Levels(levels) => levels,
            Stride::Epsilon(epsilon) => (epsilon * ((links + 1).max(2) as f64).log2().log2()).ceil() as usize,
        };
        if settings.split != Split::Frontier {
            ends.fill(true);
        }
        Ok(Self {
            settings,
            levels_per_step: levels_per_step.max(1),
            covering_depth,
            ends,
            end_count,
            from_root,
            latest: problem.sites.iter().filter(|site| site.wanted()).fold(0.0, |latest, site| site.due.max(latest)),
            richest: richest(problem),
            reach: std::array::from_fn(reach),
        })
    }

    /// Whether calls at this level keep only their best partial trees. Levels inside one step pass on every partial tree.
    #[inline]
    pub fn commits(&self, level: usize) -> bool {
        self.levels_per_step == 1 || level.is_multiple_of(self.levels_per_step)
    }

    /// The most that this many nodes can gain.
    #[inline]
    pub fn richest(&self, nodes: usize) -> f64 {
        self.richest[nodes.min(self.richest.len() - 1)]
    }
}

pub(super) const NEEDS_WHOLE_REWARDS: &str = "split=\"values\" needs integer rewards; split=\"frontier\" takes any";

/// How many of some nodes one tree can hold, when each needs an arc into it.
fn affordable(problem: &Problem, counts: impl Fn(Node) -> bool) -> usize {
    let nodes = problem.graph.nodes().filter(|&v| counts(v));
    let mut in_costs: Vec<f64> =
        nodes.filter_map(|v| Some(problem.least_in_cost(v)).filter(|cost| cost.is_finite())).collect();
    in_costs.sort_by(f64::total_cmp);
    let mut room = problem.budget() * (1.0 + MARGIN);
    let fits = |in_cost: &f64| {
        room -= in_cost;
        room >= 0.0
    };
    in_costs.into_iter().take_while(fits).count()
}

fn richest(problem: &Problem) -> Vec<f64> {
    let mut worths: Vec<f64> = problem.earners().map(|v| problem.site(v).worth).collect();
    worths.sort_by(|a, b| b.total_cmp(a));
    let ceiling = if worths::too_bulky(problem) {
        problem.full.value
    } else {
        gain_of(&*problem.reward, &problem.given, problem.earners().map(|v| problem.site(v).item))
    };
    let sums = worths.iter().scan(0.0, |sum, worth| {
        *sum += worth;
        Some(ceiling.min(*sum))
    });
    std::iter::once(0.0).chain(sums).collect()
}
