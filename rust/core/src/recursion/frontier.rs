//! Partial trees, and sets of them in which none dominates another.

use arrayvec::ArrayVec;
use serde::{Deserialize, Serialize};

use crate::graph::{NONE, Node};
use crate::tolerance::noise;

/// The paper's `Y`, in ascending order. It has at most `MAX_DEPTH - level` nodes, and at most `reach(level)`.
pub(super) type Responsibilities = ArrayVec<Node, 11>;

/// One link of a partial tree or, with no link, the moment at which a separator earns.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Step {
    pub from: Node,
    pub link: u32,
    pub to: Node,
    pub label: f64,
    /// Whether `to` joins the paper's `X`.
    pub earns: bool,
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Totals {
    pub cost: f64,
    pub load: f64,
    pub gain: f64,
    /// The reduced cost, where a dual solution prunes. It is limited, but makes no partial tree better than another.
    pub reduced: f64,
}

impl std::ops::Add for Totals {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            cost: self.cost + other.cost,
            load: self.load + other.load,
            gain: self.gain + other.gain,
            reduced: self.reduced + other.reduced,
        }
    }
}

impl Totals {
    #[inline]
    pub fn with_gain(self, gain: f64) -> Self {
        Self { gain, ..self }
    }
}

/// The most cost, load and reduced cost that a partial tree may have.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct Limit {
    pub cost: f64,
    pub load: f64,
    pub reduced: f64,
}

impl Limit {
    #[inline]
    pub fn allows(self, totals: Totals) -> bool {
        totals.cost <= self.cost && totals.load <= self.load && totals.reduced <= self.reduced
    }

    #[inline]
    pub fn less(self, spent: Totals) -> Self {
        Self { cost: self.cost - spent.cost, load: self.load - spent.load, reduced: self.reduced - spent.reduced }
    }
}

/// A tree for one subproblem: its totals, and where its frontier keeps its steps.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct PartialTree {
    pub totals: Totals,
    start: u32,
    end: u32,
}

/// The label with which some steps first reach a node.
pub(super) fn arrival(steps: &[Step], node: Node) -> f64 {
    steps
        .iter()
        .filter(|step| step.to == node && step.link != NONE)
        .fold(f64::INFINITY, |best, step| best.min(step.label))
}

/// What makes one partial tree as good as another, besides its gain.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Criteria {
    /// False where the budget is already fixed.
    pub cost: bool,
    pub load: bool,
    /// The nodes whose labels matter. Comparing them stands in for the paper's guesses `D`.
    pub arrivals: Responsibilities,
}

/// The undominated partial trees offered so far, cheapest first. Of equal partial trees the first stays.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(super) struct Frontier {
    pub limit: Limit,
    /// Where this frontier's partial trees begin on the stack of steps.
    pub mark: usize,
    criteria: Criteria,
    pub trees: Vec<PartialTree>,
    steps: Vec<Step>,
}

impl Frontier {
    /// Empties it for a new call, keeping its memory.
    pub fn reset(&mut self, limit: Limit, criteria: Criteria, mark: usize) {
        (self.limit, self.criteria, self.mark) = (limit, criteria, mark);
        self.trees.clear();
        self.steps.clear();
    }

    #[inline]
    pub fn steps(&self, tree: &PartialTree) -> &[Step] {
        &self.steps[tree.start as usize..tree.end as usize]
    }

    #[inline]
    fn gain_alone_differs(&self) -> bool {
        !self.criteria.load && self.criteria.arrivals.is_empty()
    }

    fn as_good(&self, a: (Totals, &[Step]), b: (Totals, &[Step])) -> bool {
        a.0.gain + noise(a.0.gain) >= b.0.gain
            && (!self.criteria.cost || a.0.cost <= b.0.cost)
            && (!self.criteria.load || a.0.load <= b.0.load)
            && self.criteria.arrivals.iter().all(|&node| arrival(a.1, node) <= arrival(b.1, node))
    }

    /// A gain that every partial tree of this cost or more must exceed to be wanted, whatever its load and labels.
    #[inline]
    pub fn to_beat(&self, cost: f64) -> f64 {
        if !self.gain_alone_differs() {
            return -1.0;
        }
        let affordable = self.trees.iter().rev().find(|tree| !self.criteria.cost || tree.totals.cost <= cost);
        affordable.map_or(-1.0, |tree| tree.totals.gain + noise(tree.totals.gain))
    }

    /// Whether the partial tree on top of `stack` would be kept.
    #[inline]
    pub fn wants(&self, totals: Totals, stack: &[Step]) -> bool {
        if !self.limit.allows(totals) {
            return false;
        }
        if self.gain_alone_differs() {
            return totals.gain > self.to_beat(totals.cost);
        }
        !self.matches(totals, &stack[self.mark..])
    }

    /// Whether it holds a partial tree as good as this one.
    pub fn matches(&self, totals: Totals, steps: &[Step]) -> bool {
        self.trees.iter().any(|tree| self.as_good((tree.totals, self.steps(tree)), (totals, steps)))
    }

    #[inline]
    pub fn offer(&mut self, totals: Totals, stack: &[Step]) {
        if self.wants(totals, stack) {
            self.insert(totals, &stack[self.mark..]);
        }
    }

    fn insert(&mut self, totals: Totals, steps: &[Step]) {
        let mut trees = std::mem::take(&mut self.trees);
        trees.retain(|tree| !self.as_good((totals, steps), (tree.totals, self.steps(tree))));
        let start = self.steps.len() as u32;
        self.steps.extend_from_slice(steps);
        let at = trees.partition_point(|tree| tree.totals.cost <= totals.cost);
        trees.insert(at, PartialTree { totals, start, end: self.steps.len() as u32 });
        self.trees = trees;
    }

    /// Offers every partial tree of another frontier. This one must begin at the bottom of the stack.
    pub fn absorb(&mut self, other: &Self) {
        for tree in &other.trees {
            self.offer(tree.totals, other.steps(tree));
        }
    }

    /// A copy without the steps of partial trees that were displaced.
    pub fn compacted(&self) -> Self {
        let mut steps = Vec::with_capacity(self.trees.iter().map(|tree| self.steps(tree).len()).sum());
        let mut trees = self.trees.clone();
        for tree in &mut trees {
            let start = steps.len() as u32;
            steps.extend_from_slice(self.steps(tree));
            (tree.start, tree.end) = (start, steps.len() as u32);
        }
        Self { trees, steps, criteria: self.criteria.clone(), ..*self }
    }

    pub fn heap_bytes(&self) -> usize {
        self.trees.capacity() * size_of::<PartialTree>() + self.steps.capacity() * size_of::<Step>() + 32
    }
}
