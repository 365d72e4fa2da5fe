//! The rows of the relaxation, and which commodities can pass through each street.

use std::ops::Range;

use super::groups::{Commodity, Detail, Groups, Neighbourhoods};
use super::reach::streets_in_reach;
use super::rows::FREE;
use crate::control::Stopped;
use crate::graph::{NONE, Node};
use crate::lists::Lists;
use crate::meter::Meter;
use crate::problem::Problem;
use crate::streets::{Skeleton, Street, Tariff};

/// A commodity as one street sees it.
#[derive(Clone, Default)]
pub(super) struct Passage {
    /// The row that conserves its flow at each side.
    pub rows: [u32; 2],
    /// The commodities that it stands for. A path to a crossing has none, and no load.
    pub members: Range<u32>,
}

/// What stays the same while the prices move.
///
/// The rows are, in order: [`FREE`]; the prizes, whose price meets a budget; the resources; a crossing's one parent; that a crossing is in the tree
/// if a street is used there; the conservation of each group at each crossing; and that of each path.
pub(super) struct Layout {
    pub skeleton: Skeleton,
    pub tariff: Tariff,
    pub groups: Groups,
    /// The typical cost of a street.
    pub scale: f64,
    /// For each crossing, the crossings at which the path to it is followed. It is the first of them.
    pub regions: Lists<u32>,
    /// For each street, the paths first.
    pub passages: Lists<Passage>,
    /// The number of each street's and each crossing's own commodity, or [`NONE`].
    pub street_commodities: Vec<u32>,
    pub crossing_commodities: Vec<u32>,
    /// For each node, the nearest crossing of its part, and that part's commodity.
    pub homes: Vec<(u32, u32)>,
    /// For each commodity that deadlines hold back, the streets through which it can pass.
    pub reaches: Vec<Option<Vec<u32>>>,
    first_parent_row: u32,
}

pub(super) const PRIZE_ROW: u32 = 1;

impl Layout {
    pub fn new(
        problem: &Problem,
        (skeleton, tariff): (Skeleton, Tariff),
        detail: Detail,
        meter: &mut Meter,
    ) -> Result<Self, Stopped> {
        let (spans, scale) = spans(problem, &skeleton, &tariff);
        let groups = Groups::new(&skeleton, &spans, detail, meter)?;
        let (mut regions, mut neighbourhoods) = (Lists::default(), Neighbourhoods::new(&skeleton, &spans));
        for crossing in 0..skeleton.crossings.len() as u32 {
            let mut region = Vec::new();
            neighbourhoods.search([crossing].into_iter(), |near| {
                region.push(near);
                region.len() as f64 >= detail.path_crossings
            });
            meter.pass(10 * region.len())?;
            regions.push(region);
        }
        let mut layout = Self {
            street_commodities: vec![NONE; skeleton.streets.len()],
            crossing_commodities: vec![NONE; skeleton.crossings.len()],
            first_parent_row: PRIZE_ROW + 1 + problem.limits().len() as u32,
            passages: Lists::default(),
            homes: Vec::new(),
            reaches: streets_in_reach(problem, &skeleton, &groups.commodities, meter)?,
            skeleton,
            tariff,
            groups,
            scale,
            regions,
        };
        for (number, commodity) in (0..).zip(&layout.groups.commodities) {
            match *commodity {
                Commodity::Street(street) => layout.street_commodities[street as usize] = number,
                Commodity::Crossing(crossing) => layout.crossing_commodities[crossing as usize] = number,
            }
        }
        layout.passages = layout.find_passages(meter)?;
        layout.homes = layout.find_homes(problem);
        Ok(layout)
    }

    fn find_homes(&self, problem: &Problem) -> Vec<(u32, u32)> {
        let mut homes = vec![(0, NONE); problem.sites.len()];
        for (street, &commodity) in self.skeleton.streets.iter().zip(&self.street_commodities) {
            for (at, &v) in street.nodes.iter().enumerate() {
                homes[v as usize] = (street.ends[usize::from(2 * at >= street.nodes.len())], commodity);
            }
        }
        for ((number, crossing), &commodity) in (0..).zip(&self.skeleton.crossings).zip(&self.crossing_commodities) {
            homes[crossing.node as usize] = (number, commodity);
        }
        for &arc in self.skeleton.hanging.iter().rev() {
            homes[problem.graph.head(arc) as usize] = homes[problem.graph.tail(arc) as usize];
        }
        homes
    }

    fn find_passages(&self, meter: &mut Meter) -> Result<Lists<Passage>, Stopped> {
        let followed = (0..).zip(self.regions.iter()).flat_map(|(owner, region)| {
            (0..).zip(region).map(move |(at, &crossing)| (crossing, (owner, self.path_row(owner, at))))
        });
        let paths = Lists::group(self.skeleton.crossings.len(), followed);
        let (count, mut passages, mut own) = (self.groups.commodities.len() as u32, Lists::default(), Vec::new());
        for (street, &commodity) in self.skeleton.streets.iter().zip(&self.street_commodities) {
            let (mut lists, mut at) = (street.ends.map(|end| &paths[end]), [0, 0]);
            while let Some(owner) = lists.iter().filter_map(|list| Some(list.first()?.0)).min() {
                let row = |list: &mut &[(u32, u32)]| match list.split_first() {
                    Some((first, rest)) if first.0 == owner => {
                        *list = rest;
                        first.1
                    }
                    _ => FREE,
                };
                own.push(Passage { rows: lists.each_mut().map(row), members: 0..0 });
            }
            let (starts, mut first) = (street.ends.map(|end| &self.groups.starts[end]), 0);
            while first < count {
                let ends = [0, 1].map(|side| starts[side].get(at[side] + 1).copied().unwrap_or(count));
                let (end, rows) =
                    (ends[0].min(ends[1]), [0, 1].map(|side| self.group_row(street.ends[side], at[side])));
                // No tree feeds a street's own houses through all of it.
                if (first, end) != (commodity, commodity.wrapping_add(1)) {
                    own.push(Passage { rows, members: first..end });
                }
                (first, at) = (end, [0, 1].map(|side| at[side] + usize::from(ends[side] == end)));
            }
            meter.pass(own.len())?;
            passages.push(own.drain(..));
        }
        Ok(passages)
    }

    pub fn resource_row(resource: u32) -> u32 {
        PRIZE_ROW + 1 + resource
    }

    pub fn parent_row(&self, crossing: u32) -> u32 {
        if crossing == 0 { FREE } else { self.first_parent_row + crossing }
    }

    fn first_use_row(&self) -> u32 {
        self.first_parent_row + self.skeleton.crossings.len() as u32
    }

    pub fn use_row(&self, street: u32, side: usize) -> u32 {
        let crossing = self.skeleton.streets[street as usize].ends[side];
        if self.skeleton.needed[self.node(crossing) as usize] {
            FREE
        } else {
            self.first_use_row() + 2 * street + side as u32
        }
    }

    fn first_group_row(&self) -> u32 {
        self.first_use_row() + 2 * self.skeleton.streets.len() as u32
    }

    /// The row of one of a crossing's groups. The root supplies all.
    pub fn group_row(&self, crossing: u32, group: usize) -> u32 {
        if crossing == 0 { FREE } else { self.first_group_row() + (self.groups.starts.start(crossing) + group) as u32 }
    }

    /// The row of the group that holds a commodity at a crossing.
    pub fn commodity_row(&self, crossing: u32, commodity: u32) -> u32 {
        let group = self.groups.starts[crossing].partition_point(|&start| start <= commodity) - 1;
        if commodity == NONE { FREE } else { self.group_row(crossing, group) }
    }

    /// The row of the path to a crossing, at a place in its region.
    pub fn path_row(&self, owner: u32, at: usize) -> u32 {
        let first = self.first_group_row() as usize + self.groups.starts.items().len();
        if owner == 0 { FREE } else { (first + self.regions.start(owner) + at) as u32 }
    }

    pub fn row_count(&self) -> usize {
        self.first_group_row() as usize + self.groups.starts.items().len() + self.regions.items().len()
    }

    pub fn node(&self, crossing: u32) -> Node {
        self.skeleton.crossings[crossing as usize].node
    }

    /// Each group's row, with its crossing and its commodities.
    pub fn group_rows(&self) -> impl Iterator<Item = (u32, u32, Range<usize>)> + '_ {
        let count = self.groups.commodities.len() as u32;
        (0..).zip(self.groups.starts.iter()).skip(1).flat_map(move |(crossing, starts)| {
            let range = move |at: usize| starts[at] as usize..starts.get(at + 1).copied().unwrap_or(count) as usize;
            (0..starts.len()).map(move |at| (self.group_row(crossing, at), crossing, range(at)))
        })
    }
}

/// A positive measure of each street's length, and the typical one.
fn spans(problem: &Problem, skeleton: &Skeleton, tariff: &Tariff) -> (Vec<f64>, f64) {
    let cost = |&arc: &u32| tariff.cost(problem, arc, tariff.typical_demand.min(problem.capacity(arc))).max(0.0);
    let span = |street: &Street| street.arcs.iter().map(|arcs| arcs.iter().map(cost).sum()).fold(0.0, f64::max);
    let spans: Vec<f64> = skeleton.streets.iter().map(span).collect();
    let mut sorted: Vec<f64> = spans.iter().copied().filter(|&span| span > 0.0).collect();
    sorted.sort_by(f64::total_cmp);
    // A few prohibitive streets must not set the scale.
    let median = sorted.get(sorted.len() / 2).copied().unwrap_or(1.0);
    let scale = (sorted.iter().map(|span| span.min(10.0 * median)).sum::<f64>() + median) / (sorted.len() + 1) as f64;
    (spans.into_iter().map(|span| span + 0.01 * scale).collect(), scale)
}
