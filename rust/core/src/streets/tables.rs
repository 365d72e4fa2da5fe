//! The choices at each crossing and in each street, by dynamic programming over the load.
//!
//! Every tree is matched in each part by a choice with no more load and no more net cost.

use super::choices::{Choice, Frontier};
use super::skeleton::{Skeleton, Street};
use super::tariff::Tariff;
use crate::control::Stopped;
use crate::flows::Existing;
use crate::graph::{ArcId, Node};
use crate::lists::Lists;
use crate::meter::Meter;
use crate::problem::Problem;
use crate::tolerance::REORDERING;

struct TablesParameters {
    /// The most choices that are kept for a part. Merging others lowers the bound a little.
    most_choices: usize,
}

const TABLES: TablesParameters = TablesParameters { most_choices: 400 };

/// A range of the flow that passes through a street, in which no arc of it changes its cable.
#[derive(Clone, Copy)]
pub(crate) struct FlowRange {
    /// The largest flow. A smaller one than the range holds costs no more than it says.
    pub most: f64,
    /// A flow costs `per_unit * flow + fixed` more than the choice says.
    pub per_unit: f64,
    pub fixed: f64,
    /// Its list in [`Tables::choices`].
    pub list: u32,
}

/// What a street can cost if it is fed from one side.
#[derive(Default)]
pub(crate) struct StreetTable {
    /// The first of its lists in [`Tables::choices`], one for each number of nodes that are reached, from one on.
    pub first_list: u32,
    /// The most nodes that can be reached.
    pub reach: usize,
    /// The ways to pass through it, by rising flow.
    pub through: Vec<FlowRange>,
}

pub(crate) struct Tables {
    /// The cost that a unit of prize is worth, by which the choices were compared.
    pub prize_price: f64,
    /// Convex hulls. The first lists are those of the crossings, in their order, given that the tree holds them.
    pub choices: Lists<Choice>,
    pub streets: Vec<[StreetTable; 2]>,
    /// The most load that each street's own nodes draw.
    pub street_loads: Vec<f64>,
    /// Whether they draw all of that at one end, or nothing.
    pub whole_streets: Vec<bool>,
}

struct Builder<'a> {
    problem: &'a Problem,
    tariff: &'a Tariff,
    resolution: f64,
    frontier: Frontier,
    /// For each node of the skeleton, the choices for it and its dead ends, given that the tree holds it.
    hanging: Vec<Vec<Choice>>,
    choices: Lists<Choice>,
}

impl Tables {
    /// Ranges of flow that are narrower than `resolution` times the flow are priced as the one below.
    pub fn new(
        (problem, tariff, skeleton): (&Problem, &Tariff, &Skeleton),
        prize_price: f64,
        resolution: f64,
        meter: &mut Meter,
    ) -> Result<Self, Stopped> {
        let mut builder = Builder {
            problem,
            tariff,
            resolution,
            frontier: Frontier::new(prize_price, TABLES.most_choices),
            hanging: Vec::new(),
            choices: Lists::default(),
        };
        builder.dead_ends(skeleton, meter)?;
        for crossing in &skeleton.crossings {
            builder.frontier.start(&builder.hanging[crossing.node as usize]);
            builder.keep();
        }
        let (mut streets, mut street_loads, mut whole_streets) = (Vec::new(), Vec::new(), Vec::new());
        for street in &skeleton.streets {
            streets.push(
                [0, 1].map(|side| builder.side(street, side, skeleton.crossings[street.ends[1 - side] as usize].node)),
            );
            street_loads.push(street.nodes.iter().map(|&v| builder.loads(v).1).sum());
            let loaded =
                street.nodes.iter().flat_map(|&v| &builder.hanging[v as usize]).filter(|choice| choice.load > 0.0);
            whole_streets.push(loaded.count() == 1);
            meter.pass(std::mem::take(&mut builder.frontier.work) + 20)?;
        }
        Ok(Self { prize_price, choices: builder.choices, streets, street_loads, whole_streets })
    }
}

impl Builder<'_> {
    fn dead_ends(&mut self, skeleton: &Skeleton, meter: &mut Meter) -> Result<(), Stopped> {
        let (problem, graph) = (self.problem, &*self.problem.graph);
        let alone = |v: Node| {
            let site = problem.site(v);
            let served = if site.worth > 0.0 { 1 << skeleton.places[v as usize] } else { 0 };
            vec![Choice { load: site.demand, cost: 0.0, prize: site.worth, served }]
        };
        self.hanging = graph.nodes().map(alone).collect();
        for &arc in &skeleton.hanging {
            let (tail, head) = (graph.tail(arc) as usize, graph.head(arc) as usize);
            self.frontier.start(&std::mem::take(&mut self.hanging[head]));
            self.pay(arc, 0.0);
            if !skeleton.needed[head] {
                self.frontier.or_nothing();
            }
            self.frontier.join(&self.hanging[tail]);
            self.hanging[tail].clone_from(&self.frontier.choices);
            meter.pass(std::mem::take(&mut self.frontier.work) + 10)?;
        }
        Ok(())
    }

    fn pay(&mut self, arc: ArcId, through: f64) {
        self.frontier.pay(|load| self.tariff.cost(self.problem, arc, through + load));
    }

    /// Stores the frontier's hull, and returns the number of its list.
    fn keep(&mut self) -> u32 {
        self.choices.push(self.frontier.hull().iter().copied());
        self.choices.len() as u32 - 1
    }

    /// The least and the most that a node draws with its dead ends.
    fn loads(&self, node: Node) -> (f64, f64) {
        let choices = &self.hanging[node as usize];
        choices.first().zip(choices.last()).map_or((0.0, 0.0), |(first, last)| (first.load, last.load))
    }

    /// Lists the choices for so many of a street's nodes from a side, with a flow that passes them all.
    fn stretch(&mut self, street: &Street, side: usize, nodes: usize, through: f64) -> u32 {
        for at in (0..nodes).rev() {
            self.frontier.join(&self.hanging[street.node(side, at) as usize]);
            self.pay(street.arcs[side][at], through);
        }
        self.keep()
    }

    fn side(&mut self, street: &Street, side: usize, far_end: Node) -> StreetTable {
        let (first_list, reach) = (self.choices.len() as u32, street.arcs[side].len().min(street.nodes.len()));
        for nodes in 1..=reach {
            self.frontier.start(&[Choice::default()]);
            self.stretch(street, side, nodes, 0.0);
        }
        let through = if street.passable(side) { self.through(street, side, far_end) } else { Vec::new() };
        StreetTable { first_list, reach, through }
    }

    fn through(&mut self, street: &Street, side: usize, far_end: Node) -> Vec<FlowRange> {
        let (arcs, problem, graph) = (&street.arcs[side], self.problem, &*self.problem.graph);
        // The length that is new at a flow, and at all above it.
        let length = |flow: f64| {
            let new = arcs.iter().filter(|&&arc| problem.existing(arc).flow < flow * (1.0 - REORDERING));
            new.map(|&arc| graph.length(arc)).sum::<f64>()
        };
        let own: f64 = street.nodes.iter().map(|&v| self.loads(v).1).sum();
        let capacity = arcs.iter().map(|&arc| self.problem.capacity(arc)).fold(f64::INFINITY, f64::min);
        let unbuilt = arcs.iter().all(|&arc| self.problem.existing(arc) == Existing::NOTHING);
        let (mut least, mut ranges, mut shared) = (self.loads(far_end).0, Vec::new(), None::<(u32, f64)>);
        for limit in self.limits(street, side) {
            let (most, next) = self.tariff.around(limit);
            if most >= least {
                // Where the street's own load changes no price, all ranges have the same choices.
                let level = self.tariff.level(least, least + own).filter(|_| least + own < capacity && unbuilt);
                let (list, added) = if let (Some(level), Some((list, first))) = (level, shared) {
                    (list, length(least) * (level - first))
                } else {
                    self.frontier.start(&[Choice::default()]);
                    self.pay(arcs[street.nodes.len()], least);
                    let list = self.stretch(street, side, street.nodes.len(), least);
                    shared = shared.or(level.map(|level| (list, level)));
                    (list, 0.0)
                };
                let per_unit = length(least) * self.tariff.least_slope(least, most + own);
                ranges.push(FlowRange { most, per_unit, fixed: added - per_unit * least, list });
                least = next;
            }
        }
        ranges
    }

    /// The flows through a street after which one of its arcs needs another cable, and last the most that can pass.
    fn limits(&self, street: &Street, side: usize) -> Vec<f64> {
        let (mut limits, mut top, mut own) = (Vec::new(), self.tariff.total, (0.0, 0.0));
        for (at, &arc) in street.arcs[side].iter().enumerate().rev() {
            let loads = if at < street.nodes.len() { self.loads(street.node(side, at)) } else { (0.0, 0.0) };
            own = (own.0 + loads.0, own.1 + loads.1);
            top = top.min(self.problem.capacity(arc) - own.0);
            let corners = self.tariff.corners().chain([self.problem.capacity(arc), self.problem.existing(arc).flow]);
            limits.extend(corners.flat_map(|corner| [corner - own.0, corner - own.1]).filter(|&limit| limit < top));
        }
        limits.retain(|&limit| (0.0..top).contains(&limit));
        limits.push(top);
        limits.sort_unstable_by(|a, b| b.total_cmp(a));
        limits.dedup_by(|lower, kept| *lower >= *kept * (1.0 - self.resolution));
        limits.reverse();
        limits
    }
}
