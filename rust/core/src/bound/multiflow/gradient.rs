//! The primal-dual hybrid gradient method (Chambolle and Pock) on the packed commodities, over-relaxed.
//!
//! A step first pushes each flow along its difference of potentials. An arc's capacity is then the level at which what
//! the flows are over it pays for its cost, and they are cut off there. Last, each potential moves against its node's
//! surplus. Steps are scaled by each arc's cost and each node's degree, as in Pock and Chambolle's preconditioning.
//!
//! Only the *active* arcs take part: those in use or nearly paid for. They are chosen again for each *epoch* of steps.
#![expect(clippy::inline_always, reason = "only inlined code gets the instructions that its caller chose")]

use super::active::{ActiveArcs, BLOCK};
use super::commodity::Commodity;
use super::lanes::{Lanes, OUTSIDE};
use super::objective::Objective;
use super::simd::{Kernel, Portable, Simd, Vector, WIDTH};
use super::sinks::Sinks;
use crate::graph::{Graph, NONE};
use crate::meter::{Meter, STRIDE};

struct GradientParameters {
    /// Each step goes this multiple of the way. It must be under 2.
    relaxation: f32,
    /// An arc's capacity resists change as much as so many flows do.
    inertia: f32,
    /// An arc's *size*, which scales its step, is this share of its cost and the rest of a unit.
    cost_share: f32,
    /// An arc's size is at most so many units.
    largest_size: f32,
    /// An arc becomes active if less than this share of its size is left unpaid.
    active_slack: f32,
    /// An arc then stays active for so many epochs.
    active_epochs: u8,
    /// A flow or a potential under this counts as none.
    least_flow: f32,
    /// One step in so many joins the average of the potentials.
    averaging_period: usize,
}

const GRADIENT: GradientParameters = GradientParameters {
    relaxation: 1.8,
    inertia: 0.8,
    cost_share: 0.3,
    largest_size: 6.0,
    active_slack: 0.15,
    active_epochs: 2,
    least_flow: 1e-5,
    averaging_period: 3,
};

/// For each set of lanes: the most that each lane's potential may be.
static CEILINGS: [Vector; 256] = {
    let (mut ceilings, mut at) = ([Vector::ZERO; 256], 0);
    while at < 256 * WIDTH {
        ceilings[at / WIDTH].0[at % WIDTH] = if (at / WIDTH) >> (at % WIDTH) & 1 == 1 { 1e30 } else { 0.0 };
        at += 1;
    }
    ceilings
};

pub(super) struct Gradient<'a> {
    graph: &'a Graph,
    lanes: &'a Lanes,
    objective: &'a Objective,
    pub sinks: Sinks<'a>,
    /// For each row, its commodities' prices of a detour. Empty if there are none.
    weights: Vec<Vector>,
    potentials: Vec<Vector>,
    surpluses: Vec<Vector>,
    row_steps: Vec<f32>,
    /// The sum of so many recent potentials, once they are being averaged.
    recent: (Vec<Vector>, u32),
    active: ActiveArcs,
    /// The active arcs of the last epoch, whose memory the next one uses.
    spare: ActiveArcs,
    /// For each arc, the epochs for which it stays active.
    lives: Vec<u8>,
    /// The flows' step beside the potentials'.
    step: f32,
}

/// Where an epoch has left the two sides. Neither is feasible, so neither is a bound.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Estimates {
    /// The cost of the capacities, and the prizes that the flows leave.
    pub primal: f64,
    /// What the sinks' potentials earn.
    pub dual: f64,
    /// What the potentials take from arcs beyond their costs, as the epoch began.
    pub overdraft: f64,
}

impl<'a> Gradient<'a> {
    pub fn new(
        (graph, lanes, objective): (&'a Graph, &'a Lanes, &'a Objective),
        commodities: &[Commodity],
        capacities: &[f32],
        step: f32,
    ) -> Self {
        let rows = lanes.members.len();
        let mut gradient = Self {
            graph,
            lanes,
            objective,
            sinks: Sinks::new(objective),
            weights: vec![Vector::ZERO; if objective.detours.is_empty() { 0 } else { rows }],
            potentials: vec![Vector::ZERO; rows],
            surpluses: vec![Vector::ZERO; rows],
            row_steps: vec![0.0; rows],
            recent: (Vec::new(), 0),
            active: ActiveArcs::default(),
            spare: ActiveArcs::default(),
            lives: vec![0; graph.arc_count()],
            step,
        };
        for ((commodity, &(lane, count)), &demand) in commodities.iter().zip(&lanes.places).zip(&objective.demands) {
            let row = |v| lanes.row(v, lane / WIDTH) as usize;
            for &(v, potential) in &commodity.nodes[..count] {
                gradient.potentials[row(v)].0[lane % WIDTH] = potential;
                if let Some(weights) = gradient.weights.get_mut(row(v)) {
                    weights.0[lane % WIDTH] = demand.weight + objective.relays_weight(commodity.sink(), v);
                }
            }
            if count > 0 {
                gradient.sinks.add(row(commodity.sink()), lane % WIDTH, demand);
            }
        }
        gradient.activate(Portable, |_, arc| capacities[arc]);
        let active = &mut gradient.active;
        for (commodity, &(lane, _)) in commodities.iter().zip(&lanes.places) {
            for &(arc, flow) in &commodity.flows {
                let ((_, first), head) = (active.places[arc as usize], graph.head(arc));
                if first != NONE && lanes.row(head, lane / WIDTH) != OUTSIDE {
                    active.flows[first as usize + lanes.rank(head, lane / WIDTH)].0[lane % WIDTH] = flow;
                }
            }
        }
        gradient
    }

    /// From now on the potentials are averaged, which cancels most of their oscillation.
    pub fn average(&mut self) {
        self.recent.0.resize(self.potentials.len(), Vector::ZERO);
    }

    /// Hands the potentials, flows and capacities back, and drops the nodes that have neither potential nor flow.
    pub fn unpack(self, commodities: &mut [Commodity], capacities: &mut [f32]) {
        let Self { graph, lanes, active, spare, potentials, surpluses, recent, .. } = self;
        drop((spare, surpluses));
        let (potentials, share) = if recent.1 > 0 { (recent.0, 1.0 / recent.1 as f32) } else { (potentials, 1.0) };
        let least = GRADIENT.least_flow;
        let real = |value: f32| if value > least && value.is_finite() { value } else { 0.0 };
        // For each row, a bit for each lane with a flow into it.
        let mut fed = vec![0_u8; potentials.len()];
        for ((_, head), flow) in active.entries().zip(&active.flows) {
            fed[head] |= (0..WIDTH).map(|lane| u8::from(flow.0[lane] > least) << lane).sum::<u8>();
        }
        for (commodity, &(lane, count)) in commodities.iter_mut().zip(&lanes.places) {
            let (sink, flows, layer, lane) = (commodity.sink(), &mut commodity.flows, lane / WIDTH, lane % WIDTH);
            flows.clear();
            commodity.nodes.truncate(count.max(1));
            commodity.nodes.retain_mut(|(v, potential)| {
                let row = if count > 0 { lanes.row(*v, layer) } else { OUTSIDE } as usize;
                let has_flow = fed[row] >> lane & 1 == 1;
                for hop in if has_flow { graph.entering(*v) } else { &[] } {
                    let entry = active.places[hop.arc as usize].1 as usize + lanes.rank(*v, layer);
                    let flow = active.flows.get(entry).map_or(0.0, |flow| real(flow.0[lane]));
                    flows.extend((flow > 0.0).then_some((hop.arc, flow)));
                }
                *potential = real(share * potentials[row].0[lane]);
                *potential > 0.0 || has_flow || *v == sink
            });
        }
        capacities.iter_mut().enumerate().for_each(|(arc, capacity)| *capacity = real(active.capacity(arc)).min(1.0));
    }

    /// Takes so many steps, or fewer if work must end.
    pub fn epoch(&mut self, steps: usize, meter: &mut Meter) -> Estimates {
        struct Epoch<'g, 'a, 'c>(&'g mut Gradient<'a>, usize, &'g mut Meter<'c>);
        impl Kernel for Epoch<'_, '_, '_> {
            type Output = Estimates;

            #[inline(always)]
            fn run(self, simd: impl Simd) -> Estimates {
                self.0.epoch_with(simd, self.1, self.2)
            }
        }
        Epoch(self, steps, meter).run_fastest()
    }

    #[inline(always)]
    fn epoch_with(&mut self, simd: impl Simd, steps: usize, meter: &mut Meter) -> Estimates {
        let overdraft = self.activate(simd, ActiveArcs::capacity);
        meter.spend(self.graph.arc_count() + self.active.tails.len());
        let work = (2 * self.active.tails.len() + self.row_steps.len() + self.sinks.len()) / 4 + 10;
        let (mut unserved, period) = (0.0, (STRIDE as usize).div_ceil(work));
        for step in 0..steps {
            if self.weights.is_empty() {
                self.move_flows::<false>(simd);
            } else {
                self.move_flows::<true>(simd);
            }
            unserved = self.sinks.serve(&mut (&self.potentials, &mut self.surpluses, &self.row_steps));
            self.move_potentials(simd);
            if (step + 1).is_multiple_of(GRADIENT.averaging_period) && !self.recent.0.is_empty() {
                for (sum, &potential) in self.recent.0.iter_mut().zip(&self.potentials) {
                    *sum = simd.add(*sum, potential);
                }
                self.recent.1 += 1;
            }
            meter.spend(work);
            if (step + 1).is_multiple_of(period) && meter.expired() {
                break;
            }
        }
        let costs = self.active.capacities.iter().zip(&self.active.pulls).zip(&self.active.steps);
        let mut detoured = 0.0;
        if !self.weights.is_empty() {
            for ((arc, head), &flow) in self.active.entries().zip(&self.active.flows) {
                detoured += f64::from(simd.sum(simd.mul(self.weights[head], flow)) * self.active.detours[arc]);
            }
        }
        Estimates {
            primal: costs.map(|((x, pull), step)| f64::from(x * pull / step)).sum::<f64>()
                + f64::from(unserved)
                + detoured,
            dual: self.sinks.earned(&self.potentials),
            overdraft,
        }
    }

    /// Chooses the active arcs, and returns what the potentials take from arcs beyond their costs.
    #[inline(always)]
    fn activate(&mut self, simd: impl Simd, capacity: impl Fn(&ActiveArcs, usize) -> f32) -> f64 {
        let (graph, lanes) = (self.graph, self.lanes);
        std::mem::swap(&mut self.active, &mut self.spare);
        let (old, active, mut overdraft, mut slacks) = (&self.spare, &mut self.active, 0.0, Vec::new());
        active.clear(graph.arc_count());
        self.row_steps.fill(0.0);
        for potential in &mut self.potentials {
            *potential = simd.flush(*potential);
        }
        let mut block = (0, 0);
        for v in graph.nodes() {
            let layers = lanes.rows(v).len();
            if layers == 0 {
                continue;
            }
            slacks.clear();
            let mut least = f32::INFINITY;
            for hop in graph.entering(v) {
                let mut loads = Vector::ZERO;
                for (layer, row) in lanes.rows(v) {
                    let tail = self.potentials[lanes.row(hop.node, layer) as usize];
                    let mut rise = simd.sub(self.potentials[row as usize], tail);
                    if let Some(&weights) = self.weights.get(row as usize) {
                        rise =
                            simd.sub(rise, simd.mul(weights, Vector::splat(self.objective.detours[hop.arc as usize])));
                    }
                    loads = simd.add(loads, simd.max(rise, Vector::ZERO));
                }
                let slack = self.objective.costs[hop.arc as usize] - simd.sum(loads);
                overdraft += f64::from((-slack).max(0.0));
                slacks.push(slack);
                least = least.min(slack);
            }
            for (hop, &slack) in graph.entering(v).iter().zip(&slacks) {
                let arc = hop.arc as usize;
                let (cost, capacity) = (self.objective.costs[arc], capacity(old, arc));
                let size = (1.0 + GRADIENT.cost_share * (cost - 1.0)).min(GRADIENT.largest_size);
                // Without its best arc in, nothing would hold a node's potential down.
                let tight = capacity > GRADIENT.least_flow || slack <= (GRADIENT.active_slack * size).max(least);
                self.lives[arc] = if tight { GRADIENT.active_epochs } else { self.lives[arc].saturating_sub(1) };
                if self.lives[arc] == 0 {
                    continue;
                }
                if active.tails.len() + layers > block.1 + BLOCK {
                    block = (active.steps.len(), active.tails.len());
                    active.blocks.push(block);
                }
                let step = self.step / size;
                active.heads.push((lanes.first_row(v), layers as u8));
                active.places[arc] = (active.steps.len() as u32, active.tails.len() as u32);
                active.steps.push(step);
                active.pulls.push(step * cost);
                active.detours.extend(self.objective.detours.get(arc));
                active.capacities.push(if capacity > GRADIENT.least_flow { capacity } else { 0.0 });
                let first = old.places.get(arc).map_or(NONE, |place| place.1) as usize;
                for (at, (layer, head)) in lanes.rows(v).enumerate() {
                    let tail = lanes.row(hop.node, layer);
                    active.tails.push(tail);
                    active.flows.push(simd.flush(old.flows.get(first + at).copied().unwrap_or(Vector::ZERO)));
                    self.row_steps[head as usize] += step;
                    self.row_steps[tail as usize] += step;
                }
            }
        }
        active.blocks.push((active.steps.len(), active.tails.len()));
        self.row_steps.iter_mut().for_each(|sum| *sum = 0.5 / sum.max(0.1 * self.step));
        overdraft
    }

    #[inline(always)]
    fn move_flows<const WEIGHTED: bool>(&mut self, simd: impl Simd) {
        let (relaxation, inertia) = (GRADIENT.relaxation, GRADIENT.inertia);
        let (active, mut from) = (&mut self.active, (0, 0));
        let (potentials, surpluses) = (&self.potentials[..], &mut self.surpluses[..]);
        let mut pushed = [Vector::ZERO; BLOCK];
        let [mut levels, mut sums, mut counts] = [[0.0_f32; BLOCK]; 3];
        for &to in &active.blocks {
            let (tails, flows) = (&active.tails[from.1..to.1], &mut active.flows[from.1..to.1]);
            let (heads, capacities) = (&active.heads[from.0..to.0], &mut active.capacities[from.0..to.0]);
            let (mut at, pushed) = (0, &mut pushed[..tails.len()]);
            let arcs = heads.iter().zip(&active.steps[from.0..to.0]).zip(&*capacities);
            for (arc, (((&(head, rows), &step), &capacity), (sum, count))) in
                arcs.zip(sums.iter_mut().zip(&mut counts)).enumerate()
            {
                let (level, mut over) = (simd.max(Vector::splat(capacity), Vector::ZERO), (Vector::ZERO, Vector::ZERO));
                for head in head as usize..head as usize + usize::from(rows) {
                    let mut rise = simd.sub(potentials[head], potentials[tails[at] as usize]);
                    if WEIGHTED {
                        rise =
                            simd.sub(rise, simd.mul(self.weights[head], Vector::splat(active.detours[from.0 + arc])));
                    }
                    pushed[at] = simd.add(flows[at], simd.mul(Vector::splat(step), rise));
                    over.0 = simd.add(over.0, simd.if_above(pushed[at], level, pushed[at]));
                    over.1 = simd.add(over.1, simd.if_above(pushed[at], level, Vector::splat(1.0)));
                    at += 1;
                }
                (*sum, *count) = simd.sums(over.0, over.1);
            }
            // One Newton step from the last level, which is exact unless a flow has crossed it.
            let totals = sums.iter().zip(&counts).zip(&active.pulls[from.0..to.0]);
            for ((capacity, level), ((sum, count), pull)) in capacities.iter_mut().zip(&mut levels).zip(totals) {
                let found = (sum - pull + inertia * *capacity) / (count + inertia);
                *level = if found > 0.0 { found } else { 0.0 };
                *capacity += relaxation * (*level - *capacity);
            }
            at = 0;
            for (&(head, rows), &level) in heads.iter().zip(&levels) {
                for head in head as usize..head as usize + usize::from(rows) {
                    let cut = simd.min(simd.max(pushed[at], Vector::ZERO), Vector::splat(level));
                    let (change, tail) = (simd.sub(cut, flows[at]), tails[at] as usize);
                    flows[at] = simd.add(flows[at], simd.mul(Vector::splat(relaxation), change));
                    let ahead = simd.add(cut, change);
                    surpluses[head] = simd.add(surpluses[head], ahead);
                    surpluses[tail] = simd.sub(surpluses[tail], ahead);
                    at += 1;
                }
            }
            from = to;
        }
    }

    #[inline(always)]
    fn move_potentials(&mut self, simd: impl Simd) {
        let relaxation = Vector::splat(GRADIENT.relaxation);
        let rows = self.potentials.iter_mut().zip(&mut self.surpluses).zip(&self.row_steps).zip(&self.lanes.members);
        for (((potential, surplus), &step), &members) in rows {
            let moved = simd.max(simd.sub(*potential, simd.mul(Vector::splat(step), *surplus)), Vector::ZERO);
            let change = simd.sub(simd.min(moved, CEILINGS[usize::from(members)]), *potential);
            (*potential, *surplus) = (simd.add(*potential, simd.mul(relaxation, change)), Vector::ZERO);
        }
    }
}
