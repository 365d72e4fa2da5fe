//! Costs and limits that depend on an arc's *flow*: the demand of the nodes at and below its head.
//!
//! A cost that is linear in the flow is the tree's load already. What cables cost beyond that is their *surcharge*.

use std::sync::Arc;

use crate::error::{Error, require};
use crate::graph::{ArcId, Graph};

/// Whole flows up to here have their surcharge looked up.
const TABLE: usize = 2048;
/// What any overload counts as, in typical demands, besides its size. A slight one would else hardly be worth mending.
const LEAST_OVERLOAD: f64 = 0.08;

/// A way to carry a flow of up to `capacity`, at `fixed + per_unit * flow` for each unit of an arc's length.
#[derive(Clone, Copy, Debug)]
pub struct Cable {
    pub fixed: f64,
    pub per_unit: f64,
    pub capacity: f64,
}

/// A line that an arc has already. Up to `flow` the arc has no surcharge. Above that it has `renewal` more than usual.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Existing {
    pub flow: f64,
    pub renewal: f64,
}

impl Existing {
    /// That of an arc that has none.
    pub const NOTHING: Self = Self { flow: f64::NEG_INFINITY, renewal: 0.0 };
}

/// The cables, and the most that each arc may carry.
///
/// The cheapest cable's price must be non-negative and, with the load, must not fall as the flow rises.
#[derive(Clone, Debug)]
pub struct Flows {
    cables: Vec<Cable>,
    largest: f64,
    table: Arc<[f64]>,
    pub(crate) capacities: Vec<f64>,
    /// Empty if no arc has a line yet.
    pub(crate) existing: Vec<Existing>,
    /// A typical demand, which makes an overload comparable with other excesses.
    per_demand: f64,
}

impl Flows {
    /// An arc of some length may not have more capacity than the largest cable, or than its existing line.
    pub fn new(cables: Vec<Cable>, capacities: Vec<f64>, typical_demand: f64) -> Result<Self, Error> {
        let sound = |cable: &Cable| (cable.fixed + cable.per_unit).is_finite() && cable.capacity >= 0.0;
        require(!cables.is_empty() && cables.iter().all(sound), "there must be a cable, and each must be finite")?;
        require(typical_demand > 0.0 && capacities.iter().all(|&x| x >= 0.0), "a capacity or demand is out of range")?;
        let largest = cables.iter().map(|cable| cable.capacity).fold(0.0, f64::max);
        let mut flows = Self {
            cables,
            largest,
            table: Arc::new([]),
            capacities,
            existing: Vec::new(),
            per_demand: 1.0 / typical_demand,
        };
        flows.table = (0..TABLE).map(|flow| flows.surcharge(flow as f64)).collect();
        Ok(flows)
    }

    pub(crate) fn cables(&self) -> &[Cable] {
        &self.cables
    }

    /// With what each arc has already. No node may then have a weight, as the load would charge those lines.
    pub fn with_existing(self, existing: Vec<Existing>) -> Result<Self, Error> {
        let sound = |line: &Existing| !line.flow.is_nan() && line.renewal.is_finite() && line.renewal >= 0.0;
        require(
            existing.len() == self.capacities.len() && existing.iter().all(sound),
            "an existing line is out of range",
        )?;
        Ok(Self { existing, ..self })
    }

    #[inline]
    pub(crate) fn existing(&self, arc: ArcId) -> Existing {
        self.existing.get(arc as usize).copied().unwrap_or(Existing::NOTHING)
    }

    /// The same cables on other arcs.
    pub(crate) fn for_arcs(&self, capacities: Vec<f64>, existing: Vec<Existing>) -> Self {
        Self { capacities, existing, cables: self.cables.clone(), table: Arc::clone(&self.table), ..*self }
    }

    /// A flow's surcharge for a unit of length. A flow that no cable carries pays what the largest carried one would.
    #[inline]
    pub(crate) fn surcharge(&self, flow: f64) -> f64 {
        let whole = flow as i32;
        match self.table.get(whole as usize) {
            Some(&known) if f64::from(whole) == flow => known,
            _ => self.cheapest(flow),
        }
    }

    fn cheapest(&self, flow: f64) -> f64 {
        let flow = flow.min(self.largest);
        let prices = self.cables.iter().filter(|cable| flow <= cable.capacity);
        prices.map(|cable| cable.fixed + cable.per_unit * flow).fold(f64::INFINITY, f64::min).max(0.0)
    }

    /// What an arc adds to the load at a flow, and how many typical demands too many it then carries.
    #[inline]
    pub(crate) fn toll(&self, graph: &Graph, arc: ArcId, flow: f64) -> (f64, f64) {
        let over = flow - self.capacities[arc as usize];
        let new = graph.length(arc) * self.surcharge(flow);
        (
            self.existing
                .get(arc as usize)
                .map_or(new, |line| if flow <= line.flow { 0.0 } else { line.renewal + new }),
            if over > 0.0 { LEAST_OVERLOAD + over * self.per_demand } else { 0.0 },
        )
    }

    /// The most that a unit of length can add to the load at flows up to a total.
    pub(crate) fn highest_surcharge(&self, total: f64) -> f64 {
        let highest = |cable: &Cable| cable.fixed + cable.per_unit.max(0.0) * total.min(cable.capacity);
        self.cables.iter().map(highest).fold(0.0, f64::max)
    }

    /// Whether whole flows have whole surcharges.
    pub(crate) fn integral(&self) -> bool {
        self.cables.iter().all(|cable| cable.fixed.fract() == 0.0 && cable.per_unit.fract() == 0.0)
            && self.existing.iter().all(|line| line.renewal.fract() == 0.0)
    }
}
