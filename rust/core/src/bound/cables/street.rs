//! One street's part of the relaxation: its best use at given prices, and a step of its solution toward that.
//!
//! A street is fed from both ends and breaks somewhere, or flow passes through it. Then each range of the flow is a
//! fractional knapsack of the commodities whose price rises along it, and one sort serves them all.

use super::knapsack::{Item, Knapsack, Packing};
use super::layout::{Layout, PRIZE_ROW};
use super::rows::{self, Descent, Entry, Rows, price};
use crate::problem::Problem;
use crate::streets::{Choice, Street, StreetTable, Tables};
use crate::tolerance::REORDERING;

/// A sort key is a gain whose last bits are replaced by the number of its commodity.
const NUMBER_BITS: u64 = 0xFFFF;
/// The most commodities that a street can see.
pub(super) const MOST_COMMODITIES: usize = NUMBER_BITS as usize;

/// The places of a street's entries. Each of the first three is for side 0, and the place after it for side 1.
const DRAWN: usize = 0;
const ENTERED: usize = 2;
const USED: usize = 4;
const EARNED: usize = 6;
const RESOURCES: usize = 7;

/// A commodity's flow through a street, from side 0 to side 1.
#[derive(Clone, Copy)]
pub(super) struct Flow {
    rows: [u32; 2],
    /// The most that there is of the commodity.
    pub most: f64,
    amount: f64,
    /// Those of its rows.
    penalties: [f64; 2],
}

#[derive(Clone)]
pub(super) struct StreetPart {
    entries: Vec<Entry>,
    /// Where the resources of the arc from side 1 start among the entries.
    second_resources: usize,
    pub flows: Vec<Flow>,
    /// So many of the flows are paths, which load no cable.
    paths: usize,
    /// A bit for each of the first 64 flows that is all of its commodity or nothing.
    pub whole: u64,
    /// For each side, the bit of the crossing there, if it has one.
    ends: [u64; 2],
    pub cost: f64,
    /// How far the solution was from the best use at its last step.
    pub gap: f64,
    /// The mean load that enters from each side.
    pub loads: [f64; 2],
    /// From each side, the share of the solution that holds each arc.
    pub usage: [Vec<f32>; 2],
    /// The share that serves each earner.
    pub served: Vec<f32>,
}

/// What a street's part is priced by.
#[derive(Clone, Copy)]
pub(super) struct Terms<'a> {
    pub street: &'a Street,
    pub sides: &'a [StreetTable; 2],
    pub tables: &'a Tables,
    pub needed: &'a [bool],
    /// More than rounding can add to a load.
    pub rounding: f64,
    pub most_flow: f64,
}

impl<'a> Terms<'a> {
    pub fn of(layout: &'a Layout, tables: &'a Tables, street: usize, most_flow: f64) -> Self {
        let (skeleton, sides) = (&layout.skeleton, &tables.streets[street]);
        Self {
            street: &skeleton.streets[street],
            sides,
            tables,
            needed: &skeleton.needed,
            most_flow,
            rounding: REORDERING * layout.tariff.total,
        }
    }
}

/// One use of a street.
#[derive(Clone, Copy, Default)]
pub(super) struct Use {
    /// What it costs at the prices.
    pub value: f64,
    /// The arcs that it holds from each side, and what those serve.
    reach: [usize; 2],
    choices: [Choice; 2],
    /// The side from which flow passes through, and which.
    through: Option<(usize, Packing)>,
}

/// Buffers that all streets share. After [`StreetPart::best`] they describe that street.
#[derive(Default)]
pub(super) struct Workspace {
    /// What a unit of each commodity gains on the way from side 0 to side 1.
    gains: Vec<f64>,
    /// For each side, the commodities that gain on the way from it.
    keys: [Vec<u64>; 2],
    /// The load and the gain of the first so many of those.
    sums: Vec<(f64, f64)>,
    items: Vec<Item>,
    /// For each side, the best value and choice for each number of nodes reached.
    stretches: [Vec<(f64, Choice)>; 2],
    /// For each side, a bound on the value of passing through.
    through: [f64; 2],
    /// The sum of all gains, which bounds their rounding.
    pub magnitude: f64,
    targets: Vec<f64>,
    changes: Vec<f64>,
}

/// The bit of a flow, or 0 past the first 64.
#[inline]
pub(super) fn bit(at: usize) -> u64 {
    if at < 64 { 1 << at } else { 0 }
}

#[inline]
pub(super) fn cheapest(choices: &[Choice], prize_price: f64, load_price: f64) -> (f64, Choice) {
    let mut best = (f64::INFINITY, 0);
    for (at, choice) in choices.iter().enumerate() {
        let value = choice.net(prize_price) + load_price * choice.load;
        if value < best.0 {
            best = (value, at);
        }
    }
    (best.0, choices.get(best.1).copied().unwrap_or_default())
}

impl StreetPart {
    /// With nothing in it yet.
    pub fn new(problem: &Problem, layout: &Layout, number: u32, penalties: &[f64]) -> Self {
        let (street, passages) = (&layout.skeleton.streets[number as usize], &layout.passages[number]);
        let mut rows = Vec::with_capacity(RESOURCES);
        rows.extend(street.ends.map(|end| layout.commodity_row(end, layout.street_commodities[number as usize])));
        rows.extend(street.ends.map(|end| layout.parent_row(end)));
        rows.extend([layout.use_row(number, 0), layout.use_row(number, 1), PRIZE_ROW]);
        let uses = [0, 1].map(|side| street.arcs[side].first().map_or(&[][..], |&arc| problem.uses(arc)));
        rows.extend(uses.iter().copied().flatten().map(|used| Layout::resource_row(used.resource)));
        Self {
            entries: rows.into_iter().map(|row| Entry { row, amount: 0.0 }).collect(),
            second_resources: RESOURCES + uses[0].len(),
            flows: passages
                .iter()
                .map(|passage| Flow {
                    rows: passage.rows,
                    most: 1.0,
                    amount: 0.0,
                    penalties: passage.rows.map(|row| penalties[row as usize]),
                })
                .collect(),
            paths: passages.partition_point(|passage| passage.members.is_empty()),
            whole: 0,
            ends: street.ends.map(|end| {
                let own = layout.crossing_commodities[end as usize];
                passages.iter().position(|passage| passage.members == (own..own.wrapping_add(1))).map_or(0, bit)
            }),
            cost: 0.0,
            gap: 0.0,
            loads: [0.0; 2],
            usage: [0, 1].map(|side| vec![0.0; street.arcs[side].len()]),
            served: vec![0.0; street.earners.len()],
        }
    }

    /// The use of least value, which is infinite if the street has none.
    pub fn best(&self, problem: &Problem, terms: Terms, prices: &[f64], workspace: &mut Workspace) -> Use {
        let prize_price = price(prices, PRIZE_ROW);
        let own = |place: usize| price(prices, self.entries[place].row);
        for (side, stretches) in workspace.stretches.iter_mut().enumerate() {
            let table = &terms.sides[side];
            stretches.clear();
            stretches.push((0.0, Choice::default()));
            stretches.extend((table.first_list..).take(table.reach).map(|list| {
                let (value, choice) = cheapest(&terms.tables.choices[list], prize_price, own(DRAWN + side));
                (value + own(USED + side), choice)
            }));
        }
        let mut best = best_break(terms, &workspace.stretches);
        let (paths, loads) = self.gains(prices, workspace);
        workspace.magnitude = paths[0] + paths[1] + loads[0] + loads[1];
        for side in 0..2 {
            workspace.through[side] = f64::INFINITY;
            let Some(first) = terms.sides[side].through.first() else { continue };
            let uses = problem.uses(terms.street.arcs[side][0]).iter();
            let resources: f64 =
                uses.map(|used| used.amount * price(prices, Layout::resource_row(used.resource))).sum();
            let base = own(USED) + own(USED + 1) + own(ENTERED + 1 - side) + resources - paths[side];
            let least = base + cheapest(&terms.tables.choices[first.list], prize_price, own(DRAWN + side)).0;
            workspace.through[side] = least - loads[side];
            if workspace.through[side] < best.value {
                let through = self.best_through(terms, side, (prize_price, own(DRAWN + side)), workspace);
                workspace.through[side] = base + through.value;
                if workspace.through[side] < best.value {
                    best = Use { value: workspace.through[side], ..through };
                }
            }
        }
        best
    }

    /// Lists what each commodity gains. Returns for each side the most that the paths gain, and that the loads do.
    fn gains(&self, prices: &[f64], workspace: &mut Workspace) -> ([f64; 2], [f64; 2]) {
        let Workspace { gains, keys: [forward, backward], .. } = workspace;
        gains.clear();
        gains.extend(self.flows.iter().map(|flow| price(prices, flow.rows[1]) - price(prices, flow.rows[0])));
        let (mut paths, mut loads, mut counts) = ([0.0; 2], [0.0; 2], [0; 2]);
        for gain in &gains[..self.paths] {
            paths = [paths[0] + gain.max(0.0), paths[1] + (-gain).max(0.0)];
        }
        forward.resize(self.flows.len(), 0);
        backward.resize(self.flows.len(), 0);
        for (at, (flow, &gain)) in self.flows.iter().zip(&*gains).enumerate().skip(self.paths) {
            let (key, all) = (!gain.abs().to_bits() & !NUMBER_BITS | at as u64, gain * flow.most);
            (forward[counts[0]], backward[counts[1]]) = (key, key);
            counts = [counts[0] + usize::from(all > 0.0), counts[1] + usize::from(all < 0.0)];
            loads = [loads[0] + if all > 0.0 { all } else { 0.0 }, loads[1] - if all < 0.0 { all } else { 0.0 }];
        }
        forward.truncate(counts[0]);
        backward.truncate(counts[1]);
        (paths, loads)
    }

    fn best_through(
        &self,
        terms: Terms,
        side: usize,
        (prize_price, load_price): (f64, f64),
        workspace: &mut Workspace,
    ) -> Use {
        let Workspace { gains, keys, sums, items, .. } = workspace;
        items.clear();
        let (keys, gain) = (&mut keys[side], |key: u64| gains[(key & NUMBER_BITS) as usize].abs());
        keys.sort_unstable();
        sums.clear();
        sums.push((0.0, 0.0));
        sums.extend(keys.iter().scan((0.0, 0.0), |sum, &key| {
            let most = self.flows[(key & NUMBER_BITS) as usize].most;
            *sum = (sum.0 + most, sum.1 + most * gain(key));
            Some(*sum)
        }));
        // What passes through a street takes the demand of the crossing at its end along.
        let mut head = Packing { taken: self.whole & self.ends[1 - side], ..Packing::default() };
        if let Some(flow) = self.flows.get(head.taken.trailing_zeros() as usize).filter(|_| head.taken != 0) {
            let gain = gains[head.taken.trailing_zeros() as usize];
            (head.load, head.gained) = (flow.most, flow.most * if side == 0 { gain } else { -gain });
        }
        let (mut best, mut whole) = (Use { value: f64::INFINITY, ..Use::default() }, 0);
        for range in &terms.sides[side].through {
            let capacity = range.most.min(terms.most_flow);
            whole += sums[whole + 1..].iter().take_while(|sum| sum.0 <= capacity).count();
            let slope = range.per_unit;
            let paying = if slope > 0.0 { keys.partition_point(|&key| gain(key) > slope) } else { keys.len() };
            let (load, gained) = if paying <= whole {
                sums[paying]
            } else {
                (capacity, sums[whole].1 + (capacity - sums[whole].0) * gain(keys[whole]))
            };
            let (value, mut choice) = cheapest(&terms.tables.choices[range.list], prize_price, load_price);
            let added = range.fixed + range.per_unit * load;
            let mut packing =
                Some(Packing { load, gained, ..Packing::default() }).filter(|_| value + added - gained < best.value);
            if self.whole != 0 && packing.is_some() {
                if items.is_empty() {
                    items.extend(keys.iter().map(|&key| {
                        let at = (key & NUMBER_BITS) as usize;
                        Item { bit: self.whole & bit(at), load: self.flows[at].most, gain: gain(key) }
                    }));
                }
                let knapsack = Knapsack { items, capacity, slope, rounding: terms.rounding };
                packing = knapsack.best(head, value + range.fixed - best.value);
            }
            if let Some(packing) = packing {
                let added = range.fixed + range.per_unit * packing.load;
                (choice.cost, best.value) = (choice.cost + added, value + added - packing.gained);
                (best.choices[side], best.reach[side]) = (choice, terms.street.nodes.len() + 1);
                best.through = Some((side, packing));
            }
            if sums[keys.len()].0 + head.load <= capacity || capacity < range.most {
                break;
            }
        }
        best
    }

    /// What a use adds to each of the street's rows, and how it changes each flow.
    fn aim(&self, problem: &Problem, street: &Street, best: &Use, workspace: &mut Workspace) {
        let Workspace { gains, keys, targets, changes, .. } = workspace;
        let [near, far] = best.choices;
        targets.clear();
        targets.resize(self.entries.len(), 0.0);
        (targets[DRAWN], targets[DRAWN + 1], targets[EARNED]) = (near.load, far.load, -near.prize - far.prize);
        for side in 0..2 {
            targets[USED + side] = f64::from(best.reach[side] > 0 || best.through.is_some());
        }
        changes.clear();
        changes.extend(self.flows.iter().map(|flow| -flow.amount));
        let Some((side, Packing { taken, barred, mut load, .. })) = best.through else { return };
        let (sign, first) = if side == 0 { (1.0, RESOURCES) } else { (-1.0, self.second_resources) };
        targets[ENTERED + 1 - side] = 1.0;
        for (target, used) in targets[first..].iter_mut().zip(problem.uses(street.arcs[side][0])) {
            *target = used.amount;
        }
        for (change, gain) in changes[..self.paths].iter_mut().zip(&*gains) {
            *change += if sign * gain > 0.0 { sign } else { 0.0 };
        }
        let first =
            std::iter::successors(Some(taken), |bits| Some(bits & bits.wrapping_sub(1))).take_while(|&bits| bits != 0);
        let others =
            keys[side].iter().map(|key| (key & NUMBER_BITS) as usize).filter(|&at| bit(at) & (taken | barred) == 0);
        for at in first.map(|bits| bits.trailing_zeros() as usize).chain(others) {
            let amount = self.flows[at].most.min(load);
            (changes[at], load) = (changes[at] + sign * amount, load - amount);
            if load <= 0.0 {
                break;
            }
        }
    }

    /// A Frank–Wolfe step toward the use that [`best`](Self::best) has just found. The `first` goes all the way.
    pub fn step(
        &mut self,
        (problem, street): (&Problem, &Street),
        best: &Use,
        first: bool,
        rows: &mut Rows,
        workspace: &mut Workspace,
    ) {
        self.aim(problem, street, best, workspace);
        let (Workspace { gains, targets, changes, .. }, [near, far]) = (workspace, best.choices);
        let mut descent = Descent { fall: self.cost - near.cost - far.cost, curvature: 0.0 };
        descent.add(&self.entries, targets, rows);
        for ((flow, change), gain) in self.flows.iter().zip(&*changes).zip(&*gains) {
            descent.fall += change * gain;
            descent.curvature += change * change * (flow.penalties[0] + flow.penalties[1]);
        }
        self.gap = descent.fall.max(0.0);
        let step = if first { 1.0 } else { descent.step() };
        if step == 0.0 {
            return;
        }
        self.cost += step * (near.cost + far.cost - self.cost);
        rows::advance(&mut self.entries, targets, step, rows);
        for (flow, change) in self.flows.iter_mut().zip(&*changes) {
            let (amount, change) = (flow.amount + step * change, step * change);
            flow.amount = if amount.abs() > rows::NEGLIGIBLE { amount } else { 0.0 };
            rows.raised[flow.rows[0] as usize] += change * flow.penalties[0];
            rows.raised[flow.rows[1] as usize] -= change * flow.penalties[1];
        }
        for side in 0..2 {
            self.usage[side]
                .iter_mut()
                .enumerate()
                .for_each(|(at, share)| rows::blend(share, at < best.reach[side], step));
            let through = best.through.filter(|through| through.0 == side).map_or(0.0, |through| through.1.load);
            self.loads[side] += step * (best.choices[side].load + through + rows::NEGLIGIBLE - self.loads[side]);
        }
        rows::serve(&mut self.served, near.served | far.served, step);
    }
}

/// The best pair of stretches that leaves out no required node.
fn best_break(terms: Terms, [near, far]: &[Vec<(f64, Choice)>; 2]) -> Use {
    let (nodes, mut best, mut leader) = (&terms.street.nodes, Use { value: f64::INFINITY, ..Use::default() }, None);
    // The far stretch holds all nodes from `at` on. `leader` is the best near one that leaves none required between.
    for at in 0..=nodes.len() {
        leader = leader.filter(|_| at == 0 || !terms.needed[nodes[at - 1] as usize]);
        if at < near.len() && leader.is_none_or(|leader: usize| near[at].0 < near[leader].0) {
            leader = Some(at);
        }
        if let (Some(leader), Some(rest)) = (leader, far.get(nodes.len() - at))
            && near[leader].0 + rest.0 < best.value
        {
            let (reach, choices) = ([leader, nodes.len() - at], [near[leader].1, rest.1]);
            best = Use { value: near[leader].0 + rest.0, reach, choices, through: None };
        }
    }
    best
}

impl Workspace {
    /// For each arc from a side, the least value of a use that holds it.
    pub fn least_values(&self, terms: Terms, side: usize) -> Vec<f64> {
        let (street, own, other) = (terms.street, &self.stretches[side], &self.stretches[1 - side]);
        let (count, mut values) = (street.nodes.len(), vec![self.through[side]; street.arcs[side].len()]);
        let (mut least, mut rest) = (self.through[side], f64::INFINITY);
        for reach in (1..=count).rev() {
            if reach < count && terms.needed[street.node(side, reach) as usize] {
                rest = f64::INFINITY;
            }
            rest = rest.min(other.get(count - reach).map_or(f64::INFINITY, |stretch| stretch.0));
            if let Some(stretch) = own.get(reach) {
                least = least.min(stretch.0 + rest);
                values[reach - 1] = least;
            }
        }
        values
    }
}
