//! A search for Steiner trees that are covering problems: all edges cost about the same, and no terminal is beside
//! another. The best tree then has the fewest Steiner nodes that touch every terminal and stay connected.
//!
//! Annealing is slow to cross the plateaus of such a problem. This is row weighting (Gao, Yao, Weise and Li): it keeps
//! one node fewer than the best cover, swaps one for another, and raises the weights of the terminals left uncovered.

use fastrand::Rng;

use crate::graph::{NONE, Node};
use crate::lists::Lists;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};
use crate::tree::Tree;

struct WeightingParameters {
    /// Only the edges that cost at most this multiple of the cheapest are used.
    spread: f64,
    /// The method suits a graph if at least this share of its edges are so cheap, and join a terminal to another node.
    least_share: f64,
    /// A node that was dropped may not come back for so many steps.
    tenure: u64,
}

const WEIGHTING: WeightingParameters = WeightingParameters { spread: 1.25, least_share: 0.75, tenure: 2 };

#[derive(Clone, Copy, Default)]
struct State {
    terminal: bool,
    chosen: bool,
    /// The chosen nodes beside it.
    covers: u32,
    /// A terminal's weight. For another node, the weight that it alone covers, or would.
    weight: i64,
    /// The step in which it was last chosen or dropped.
    moved: u64,
    /// An uncovered terminal's position among those.
    slot: u32,
    /// The last test of connectivity that reached it, and from which neighbour of the tested node.
    reached: (u64, u32),
}

pub(crate) struct RowWeighting<'p> {
    problem: &'p Problem,
    neighbours: Lists<Node>,
    states: Vec<State>,
    chosen: Vec<Node>,
    uncovered: Vec<Node>,
    /// The size of the smallest cover so far.
    fewest: usize,
    steps: u64,
    tests: u64,
    queue: Vec<Node>,
    rng: Rng,
}

fn is_terminal(problem: &Problem, node: Node) -> bool {
    node == problem.root || problem.site(node).required
}

/// The most that an edge may cost and still count as one of the cheapest.
fn dearest_edge(problem: &Problem) -> f64 {
    WEIGHTING.spread * problem.graph.arcs().costs.iter().copied().fold(f64::INFINITY, f64::min)
}

/// A node's neighbours by edges that cost at most `dearest`. Two terminals do not count as neighbours.
fn near(problem: &Problem, dearest: f64, node: Node) -> impl Iterator<Item = Node> {
    let cheap = problem.graph.leaving(node).iter().take_while(move |hop| hop.cost <= dearest);
    cheap.map(|hop| hop.node).filter(move |&other| !(is_terminal(problem, other) && is_terminal(problem, node)))
}

impl<'p> RowWeighting<'p> {
    /// Whether a problem is of this kind.
    pub fn suits(problem: &Problem) -> bool {
        let graph = &*problem.graph;
        if problem.goal != Goal::Connect || problem.tracked() || problem.limited() || graph.arc_count() == 0 {
            return false;
        }
        let (terminal, dearest) = (|v: Node| is_terminal(problem, v), dearest_edge(problem));
        let across = |v: Node| near(problem, dearest, v).filter(|&u| terminal(u) != terminal(v)).count();
        graph.nodes().map(across).sum::<usize>() as f64 >= WEIGHTING.least_share * graph.arc_count() as f64
            && graph.nodes().all(|v| !terminal(v) || near(problem, dearest, v).next().is_some())
            && graph.twins().is_some()
    }

    /// Starts the search on a problem that it [suits](Self::suits).
    pub fn new(problem: &'p Problem, seed: u64) -> Self {
        let (graph, terminal, dearest) = (&*problem.graph, |v: Node| is_terminal(problem, v), dearest_edge(problem));
        let uncovered: Vec<Node> = graph.nodes().filter(|&v| terminal(v)).collect();
        let (mut neighbours, mut states) = (Lists::default(), Vec::new());
        for v in graph.nodes() {
            let mut distinct: Vec<Node> = near(problem, dearest, v).collect();
            distinct.sort_unstable();
            distinct.dedup();
            let weight = if terminal(v) { 1 } else { distinct.iter().map(|&u| i64::from(terminal(u))).sum() };
            states.push(State { terminal: terminal(v), weight, ..State::default() });
            neighbours.push(distinct);
        }
        (0..).zip(&uncovered).for_each(|(slot, &v)| states[v as usize].slot = slot);
        let (chosen, queue, rng) = (Vec::new(), Vec::new(), Rng::with_seed(seed));
        Self { problem, neighbours, states, chosen, uncovered, fewest: usize::MAX, steps: 0, tests: 0, queue, rng }
    }

    /// Searches until the meter reads `until`. Returns the tree on the smallest cover that it has found meanwhile.
    pub fn advance(&mut self, until: u64, meter: &mut Meter) -> Option<Tree> {
        let mut smallest = None;
        while meter.work() < until && !meter.expired() {
            self.steps += 1;
            meter.spend(20);
            if self.uncovered.is_empty() && self.chosen.len() < self.fewest {
                (self.fewest, smallest) = (self.chosen.len(), Some(self.chosen.clone()));
            }
            if !self.uncovered.is_empty() {
                self.choose_one(meter);
            }
            if !(self.uncovered.is_empty() && self.chosen.len() < self.fewest) {
                while self.chosen.len() >= self.fewest && self.drop_one(meter) {}
            }
            for at in 0..if self.fewest == usize::MAX { 0 } else { self.uncovered.len() } {
                let terminal = self.uncovered[at];
                self.states[terminal as usize].weight += 1;
                self.neighbours[terminal].iter().for_each(|&v| self.states[v as usize].weight += 1);
                meter.spend(self.neighbours[terminal].len() / 4);
            }
        }
        smallest.map(|cover| self.tree(&cover, meter))
    }

    /// A minimum spanning tree of the terminals and a cover.
    fn tree(&self, cover: &[Node], meter: &mut Meter) -> Tree {
        let (graph, mut held) = (&*self.problem.graph, self.states.iter().map(|v| v.terminal).collect::<Vec<_>>());
        for &v in cover {
            held[v as usize] = true;
        }
        let inside = |&arc: &u32| held[graph.tail(arc) as usize] && held[graph.head(arc) as usize];
        meter.spend(5 * graph.arc_count());
        Tree::spanning(self.problem, &graph.arc_ids().filter(inside).collect::<Vec<_>>())
            .pruned(self.problem, meter.control)
    }

    /// Chooses the best node beside a random uncovered terminal, among those that touch what is covered.
    fn choose_one(&mut self, meter: &mut Meter) {
        let terminal = self.uncovered[self.rng.usize(..self.uncovered.len())];
        let (states, mut best) = (&self.states, None);
        let covered =
            |&u: &Node| states[u as usize].chosen || (states[u as usize].terminal && states[u as usize].covers > 0);
        for &v in &self.neighbours[terminal] {
            let state = &states[v as usize];
            let rested = state.moved == 0 || state.moved + WEIGHTING.tenure < self.steps;
            let rank = (rested, state.weight, u64::MAX - state.moved);
            if best.is_none_or(|(other, _)| rank > other)
                && (self.chosen.is_empty() || self.neighbours[v].iter().any(covered))
            {
                best = Some((rank, v));
            }
        }
        meter.spend(self.neighbours[terminal].len());
        if let Some((_, v)) = best {
            self.chosen.push(v);
            self.flip(v, meter);
        }
    }

    /// Drops the node that covers least alone, of those without which the rest stay connected. Says whether there is one.
    fn drop_one(&mut self, meter: &mut Meter) -> bool {
        for untried in (1..=self.chosen.len()).rev() {
            let rank = |&at: &usize| {
                let state = &self.states[self.chosen[at] as usize];
                (state.moved + 1 >= self.steps, state.weight, state.moved)
            };
            let Some(at) = (0..untried).min_by_key(rank) else { break };
            meter.spend(untried / 4);
            self.chosen.swap(at, untried - 1);
            if !self.separates(self.chosen[untried - 1], meter) {
                let v = self.chosen.swap_remove(untried - 1);
                self.flip(v, meter);
                return true;
            }
        }
        false
    }

    fn flip(&mut self, node: Node, meter: &mut Meter) {
        let state = &mut self.states[node as usize];
        (state.chosen, state.moved) = (!state.chosen, self.steps);
        let (chosen, sign) = (state.chosen, if state.chosen { -1 } else { 1 });
        for &u in &self.neighbours[node] {
            let near = &mut self.states[u as usize];
            near.covers = if chosen { near.covers + 1 } else { near.covers - 1 };
            let (others, weight) = (near.covers - u32::from(chosen), near.weight);
            if !near.terminal || others > 1 {
                continue;
            }
            meter.spend(self.neighbours[u].len() / 2);
            for &v in self.neighbours[u].iter().filter(|&&v| v != node) {
                let rival = &mut self.states[v as usize];
                rival.weight += if others == 0 || rival.chosen { sign * weight } else { 0 };
            }
            if others == 0 && chosen {
                let (slot, last) = (self.states[u as usize].slot, self.uncovered[self.uncovered.len() - 1]);
                self.states[last as usize].slot = slot;
                self.uncovered.swap_remove(slot as usize);
            } else if others == 0 {
                self.states[u as usize].slot = self.uncovered.len() as u32;
                self.uncovered.push(u);
            }
        }
    }

    /// Whether the other chosen nodes fall apart without one. A search spreads from each neighbour, until all have met
    /// or one has nowhere to go.
    fn separates(&mut self, node: Node, meter: &mut Meter) -> bool {
        let links = |state: &State| state.chosen || (state.terminal && state.covers > 1);
        self.tests += 1;
        self.queue.clear();
        self.queue.extend(self.neighbours[node].iter().filter(|&&u| links(&self.states[u as usize])));
        // For each search: the one that it has joined, and how many nodes of theirs wait.
        let mut searches = vec![(NONE, 1); self.queue.len()];
        (0..).zip(&self.queue).for_each(|(at, &u)| self.states[u as usize].reached = (self.tests, at));
        let find = |searches: &[(u32, u32)], mut at: u32| {
            while searches[at as usize].0 != NONE {
                at = searches[at as usize].0;
            }
            at as usize
        };
        let (mut apart, mut next) = (searches.len(), 0);
        while apart > 1 {
            let u = self.queue[next];
            let own = find(&searches, self.states[u as usize].reached.1);
            meter.spend(1 + self.neighbours[u].len() / 3);
            for &v in self.neighbours[u].iter().filter(|&&v| v != node) {
                let state = &mut self.states[v as usize];
                if !links(state) {
                    continue;
                }
                if state.reached.0 != self.tests {
                    state.reached = (self.tests, own as u32);
                    searches[own].1 += 1;
                    self.queue.push(v);
                } else if let other = find(&searches, state.reached.1)
                    && other != own
                {
                    searches[own].1 += searches[other].1;
                    (searches[other].0, apart) = (own as u32, apart - 1);
                }
            }
            (searches[own].1, next) = (searches[own].1 - 1, next + 1);
            if searches[own].1 == 0 && apart > 1 {
                return true;
            }
        }
        false
    }
}
