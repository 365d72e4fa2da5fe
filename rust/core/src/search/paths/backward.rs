//! The search's one way to find a path: Dijkstra's algorithm, backward from a node that needs a parent, until it meets
//! a component that can take it. It scans only the arcs that are nearer than that component.

use crate::flows::Flows;
use crate::graph::{ArcId, Graph, NONE, Node};
use crate::heap::Heap;
use crate::meter::Meter;
use crate::search::editing::components::{Component, Components, MAIN};
use crate::search::editing::draft::DRAFT;
use crate::search::editing::forest::Forest;

pub(in crate::search) struct PathsParameters {
    /// What a node adds to the reward takes at most this share off the arc into it.
    pub largest_discount: f64,
    /// A path is credited this share of the cost of an arc that it frees. It is under 1, so that no cycle is free.
    refund: f64,
}

pub(in crate::search) const PATHS: PathsParameters = PathsParameters { largest_discount: 0.9, refund: 0.9999 };

/// What a path must meet, and how it is priced.
#[derive(Clone, Copy)]
pub(in crate::search) struct PathQuery {
    /// The component that needs the path, or [`NONE`].
    pub component: Component,
    /// A component that the path must not touch, or [`NONE`]. With one, it must not touch its own either.
    pub avoided: Component,
    /// No dearer path is of interest.
    pub radius: f64,
    /// A path through a member frees that member's arc, and so can turn an orphan around. So many get that credit.
    pub credits: u32,
    /// The price of a unit of the path's length.
    pub length_price: f64,
    /// The price of a unit of load.
    pub load_price: f64,
    /// The price of a unit of reward. An arc is cheaper by what its head would add.
    pub reward_price: f64,
    /// The flow that the path will carry.
    pub flow: f64,
    /// The price of a unit of excess over resources and capacities.
    pub excess_price: f64,
    /// The largest label with which the path may arrive.
    pub due: f64,
    /// Costs are raised at random by up to this share.
    pub noise: f64,
    pub noise_seed: u32,
}

impl PathQuery {
    /// The price of an arc's surcharge and overload at a flow.
    #[inline]
    pub fn toll(&self, flows: &Flows, graph: &Graph, arc: ArcId, flow: f64) -> f64 {
        let (surcharge, overload) = flows.toll(graph, arc, flow);
        self.load_price * surcharge + self.excess_price * overload
    }

    #[inline]
    pub fn jitter(&self, node: Node) -> f64 {
        let mixed = (node ^ self.noise_seed).wrapping_mul(0x9E37_79B1);
        1.0 + self.noise * f64::from((mixed ^ (mixed >> 15)).wrapping_mul(0x85EB_CA6B) >> 16) / 65536.0
    }
}

#[derive(Clone, Copy, Default)]
struct Label {
    /// Twice the number of the search that reached the node, plus one once it is settled.
    mark: u32,
    onward: ArcId,
    distance: f64,
    length: f64,
}

/// A path's first arc, and its price.
#[derive(Clone, Copy)]
pub(in crate::search) struct FoundPath {
    pub arc: ArcId,
    pub price: f64,
}

pub(in crate::search) struct BackwardSearch {
    labels: Vec<Label>,
    mark: u32,
    heap: Heap<Node>,
    pub settled: Vec<Node>,
    /// For each member: the search that priced its flow from there to the root, and that price.
    upstream: Vec<(u32, f64)>,
    unpriced: Vec<(Node, ArcId)>,
}

impl BackwardSearch {
    pub fn new(nodes: usize) -> Self {
        let (labels, heap) = (vec![Label::default(); nodes], Heap::default());
        Self { labels, mark: 0, heap, settled: Vec::new(), upstream: Vec::new(), unpriced: Vec::new() }
    }

    pub fn begin(&mut self) {
        if self.mark >= u32::MAX - 3 {
            *self = Self::new(self.labels.len());
        }
        self.mark += 2;
        self.heap.clear();
        self.settled.clear();
    }

    /// Adds a node at which the path may end.
    pub fn aim_at(&mut self, node: Node, distance: f64) {
        self.labels[node as usize] = Label { mark: self.mark, onward: NONE, distance, length: 0.0 };
        self.heap.push(distance, node);
    }

    /// Makes a node a better end for the path. Until the search runs, `settled` lists such nodes.
    pub fn favour(&mut self, node: Node, saving: f64) {
        let label = &mut self.labels[node as usize];
        if label.mark != self.mark {
            *label = Label { mark: self.mark, onward: NONE, distance: 0.0, length: 0.0 };
            self.settled.push(node);
        }
        label.distance -= saving;
    }

    pub fn aim_at_favoured(&mut self, allowed: impl Fn(Node) -> bool) {
        for node in self.settled.drain(..).filter(|&node| allowed(node)) {
            self.heap.push(self.labels[node as usize].distance, node);
        }
    }

    pub fn distance(&self, node: Node) -> Option<f64> {
        let label = &self.labels[node as usize];
        (label.mark == self.mark + 1).then_some(label.distance)
    }

    /// The next arc of a settled node's path, or [`NONE`] at its end.
    pub fn onward(&self, node: Node) -> ArcId {
        self.labels[node as usize].onward
    }

    /// What the query's flow adds on the arcs from the root to a member of its tree.
    fn upstream_price(&mut self, forest: &Forest, flows: &Flows, mut node: Node, query: &PathQuery) -> f64 {
        self.upstream.resize(self.labels.len(), (0, 0.0));
        while let Some(arc) = forest.up(node).filter(|_| self.upstream[node as usize].0 != self.mark) {
            self.unpriced.push((node, arc));
            node = forest.parent(node);
        }
        let (graph, mut price) = (&*forest.problem.graph, self.upstream[node as usize].1);
        while let Some((node, arc)) = self.unpriced.pop() {
            let flow = forest.flow(node);
            price += query.toll(flows, graph, arc, flow + query.flow) - query.toll(flows, graph, arc, flow);
            self.upstream[node as usize] = (self.mark, price);
        }
        price
    }

    /// Dijkstra's algorithm with one label to a node, so not exact under credits or deadlines.
    ///
    /// Where paths track something, `earliest` holds each node's least label, and only the root's tree can take the
    /// path. It passes through a node of that tree only if the node is too late, which rules out a cycle.
    pub fn run(
        &mut self,
        forest: &Forest,
        components: &mut Components,
        earliest: &[f64],
        query: &PathQuery,
        meter: &mut Meter,
    ) -> Option<FoundPath> {
        self.run_with(forest, components, earliest, query, |_, _| 0.0, meter)
    }

    /// [`run`](Self::run), given what each node outside the forest would add to the reward.
    #[inline]
    pub fn run_with(
        &mut self,
        forest: &Forest,
        components: &mut Components,
        earliest: &[f64],
        query: &PathQuery,
        mut gain: impl FnMut(Node, &mut Meter) -> f64,
        meter: &mut Meter,
    ) -> Option<FoundPath> {
        let (problem, graph) = (forest.problem, &*forest.problem.graph);
        let (tracked, limited, mut credits) = (problem.tracked(), problem.resources.is_some(), query.credits);
        let mut best = FoundPath { arc: NONE, price: query.radius };
        while let Some((distance, v)) = self.heap.pop()
            && distance < best.price
        {
            let label = self.labels[v as usize];
            if label.mark != self.mark {
                continue;
            }
            self.labels[v as usize].mark += 1;
            self.settled.push(v);
            let mut refund = 0.0;
            if credits > 0 && forest.contains(v) {
                credits -= 1;
                refund =
                    forest.children(v).take(DRAFT.most_children).map(|child| forest.in_cost(child)).fold(0.0, f64::max);
            }
            let discount = if forest.contains(v) { 0.0 } else { gain(v, meter) };
            meter.spend(6);
            for hop in graph.entering(v) {
                if distance + hop.cost - refund >= best.price {
                    break;
                }
                meter.spend(1);
                let u = hop.node;
                if self.labels[u as usize].mark == self.mark + 1 {
                    continue;
                }
                let (mut price, mut length) = (distance + hop.cost * query.jitter(u), 0.0);
                if discount > 0.0 {
                    price -= (query.reward_price * discount).min(PATHS.largest_discount * hop.cost);
                }
                if tracked {
                    length = problem.track.extend(label.length, graph.length(hop.arc));
                    if problem.track.extend(earliest[u as usize], length) > query.due {
                        continue;
                    }
                    price += query.length_price * (graph.length(hop.arc) + earliest[u as usize] - earliest[v as usize]);
                }
                // A path that turns its own orphan around frees about as much there as it uses.
                let turning = || credits > 0 && forest.contains(u) && components.of(forest, u) == query.component;
                if limited && !{ turning }() {
                    price += query.excess_price * forest.usage.added_excess(hop.arc);
                }
                if let Some(flows) = &problem.flows {
                    price += query.toll(flows, graph, hop.arc, query.flow);
                }
                if forest.contains(u) {
                    let component = components.of(forest, u);
                    if query.avoided != NONE && (component == query.avoided || component == query.component) {
                        continue;
                    }
                    let on_time = || problem.track.extend(forest.label(u), length) <= query.due;
                    if if tracked { component == MAIN && on_time() } else { component != query.component } {
                        if tracked {
                            price += query.length_price * (forest.label(u) - earliest[u as usize]);
                        }
                        if let Some(flows) = &problem.flows {
                            price += self.upstream_price(forest, flows, u, query);
                            meter.spend(4);
                        }
                        if price < best.price {
                            best = FoundPath { arc: hop.arc, price };
                        }
                        continue;
                    }
                    if credits > 0 {
                        price -= PATHS.refund * forest.in_cost(u) * query.jitter(u);
                    }
                } else if tracked {
                    price += query.load_price * problem.site(u).weight * earliest[u as usize];
                }
                let next = &mut self.labels[u as usize];
                if price < best.price && (next.mark != self.mark || price < next.distance) {
                    *next = Label { mark: self.mark, onward: hop.arc, distance: price, length };
                    self.heap.push(price, u);
                }
            }
            if meter.expired() {
                return None;
            }
        }
        (best.arc != NONE).then_some(best)
    }
}
