//! Dual ascent (Wong) on the flow form of the directed cut relaxation, with prizes as in Leitner, Ljubić, Luipersbeck
//! and Sinnl. It takes O(m · min(m, n · terminals)) at worst, and a few Dijkstra searches in practice.
//!
//! Each wanted node grows a *ball* backward: the nodes that reach it over arcs of no reduced cost. It pays for the arcs
//! that enter the ball out of their reduced costs, until the ball holds the root or the node's prize is spent. The ball
//! with the smallest cut goes next, for one *turn*, which is a Dijkstra search.
//!
//! A node's weight makes each arc's length a delay before that arc is charged. Its load pays for those delays, so each
//! serves that node alone, and only once. With a deadline, the ball keeps the least length from each of its nodes, and
//! only arcs that could improve on that in time are cut.
//!
//! Where a tree has one arc out of the root, as when the solver chooses one root, a price may be added to all those arcs
//! and taken off the bound. That price is *open* while more than one ball grows: the arcs are charged below zero, and
//! never join a ball. It is then set to the least that makes them all non-negative again.

use super::ball::{Ball, Entry, charge};
use super::certificate::Certificate;
use super::trace::Traces;
use crate::graph::{ArcId, NONE, Node};
use crate::heap::Heap;
use crate::meter::Meter;
use crate::problem::{Problem, Track};
use crate::tolerance::RELATIVE;

struct AscentParameters {
    /// The balls of an ascent may hold this many nodes and arcs together, besides `stored_per_arc`.
    stored: usize,
    /// The balls may hold so many more for each arc of the graph.
    stored_per_arc: usize,
    /// The buffers of a finished ball with more nodes than this are freed at once.
    freed_ball: usize,
    /// A ball goes on growing until its cut is this multiple of the next smallest.
    cut_excess: f64,
    /// A ball also goes on until resuming it has cost at most this multiple of the growing.
    resume_overhead: usize,
    /// The most work in one turn, so that the clock is seen.
    turn_work: usize,
    /// So many growing sinks are checked for lying inside a ball.
    sinks_watched: usize,
}

const ASCENT: AscentParameters = AscentParameters {
    stored: 20_000_000,
    stored_per_arc: 8,
    freed_ball: 500,
    cut_excess: 1.05,
    resume_overhead: 8,
    turn_work: 1_000_000,
    sinks_watched: 100,
};

#[derive(Clone, Copy, Default)]
struct Mark {
    turn: u32,
    entries: u32,
    /// Infinite outside the ball.
    length: f64,
    soonest: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    /// Not wanted, or out of prize.
    Idle,
    Growing,
    /// Reached over free arcs from this node, which is the root once there is no more to do.
    Behind(Node),
}

enum End {
    Paused,
    /// The ball can grow no further until the price of the root's arcs is set.
    Blocked,
    Spent,
    Behind(Node),
}

/// What steers one ascent.
pub(super) struct Guidance<'a> {
    /// Each node's least label, where paths track something.
    pub earliest: &'a [f64],
    pub load_price: f64,
    /// What each arc counts for in the size of a cut.
    pub cut_weights: &'a [f32],
    /// The ascent may stop at this bound.
    pub enough: f64,
    /// If the balls are to be traced, the unit of their potentials.
    pub trace_unit: Option<f64>,
}

/// Buffers that ascents reuse.
#[derive(Default)]
pub(crate) struct DualAscent {
    marks: Vec<Mark>,
    turn: u32,
    states: Vec<State>,
    /// Each node's ball, as a position in `balls`.
    slots: Vec<u32>,
    balls: Vec<Ball>,
    /// Growing nodes with no arc out, such as those behind groups.
    sinks: Vec<Node>,
    entries: Vec<Entry>,
    events: Heap<u32>,
    ready: Vec<u32>,
    queue: Heap<Node>,
    now: f64,
    size: f64,
    /// The root while the price of its arcs is open, and else [`NONE`].
    open_root: Node,
    blocked: Vec<Node>,
    pub(super) traces: Option<Traces>,
}

impl DualAscent {
    /// Raises a certificate's bound out of its reduced costs and prizes. It is valid wherever it stops.
    pub(super) fn run(&mut self, problem: &Problem, dual: &mut Certificate, guidance: &Guidance, meter: &mut Meter) {
        let (nodes, mut count) = (problem.graph.node_count(), 0);
        self.marks.clear();
        self.marks.resize(nodes, Mark::default());
        self.states.clear();
        self.states.resize(nodes, State::Idle);
        self.slots.resize(nodes, NONE);
        self.queue.clear();
        self.sinks.clear();
        self.turn = 0;
        self.traces = guidance.trace_unit.map(|unit| Traces::new(unit, nodes, meter.control));
        self.states[problem.root as usize] = State::Behind(problem.root);
        for v in problem.graph.nodes().filter(|&v| problem.site(v).required || dual.prizes[v as usize] > 0.0) {
            if count == self.balls.len() {
                self.balls.push(Ball::default());
            }
            self.balls[count].clear();
            (self.states[v as usize], self.slots[v as usize]) = (State::Growing, count as u32);
            self.queue.push(
                problem.graph.entering(v).iter().map(|hop| f64::from(guidance.cut_weights[hop.arc as usize])).sum(),
                v,
            );
            self.sinks.extend((problem.site(v).required && problem.graph.leaving(v).is_empty()).then_some(v));
            count += 1;
        }
        meter.spend(nodes + 20 * count);
        let stored = meter.control.room(ASCENT.stored);
        let (mut raised, mut room) = (0.0, stored + ASCENT.stored_per_arc * problem.graph.arc_count());
        self.open_root = if problem.single_branch().is_some() { problem.root } else { NONE };
        let mut price = 0.0;
        while let Some(centre) = self.next_centre(problem, dual, &mut price)
            && (self.open_root != NONE || dual.bound + raised * (1.0 - RELATIVE) - price < guidance.enough)
            && room > 0
            && !meter.should_yield()
        {
            let slot = self.slots[centre as usize] as usize;
            let mut ball = std::mem::take(&mut self.balls[slot]);
            let held = ball.held();
            let end = self.take_turn(problem, centre, &mut ball, dual, guidance, meter);
            room = room.saturating_sub(ball.held() - held);
            ball.payments.total += self.now;
            if matches!(end, End::Spent | End::Behind(_)) {
                self.traces =
                    self.traces.take().and_then(|traces| traces.with(centre, &ball.nodes, &mut ball.payments));
            }
            // No ball that waits for a required node is ever resumed.
            let over = matches!(end, End::Behind(leader) if leader == problem.root || problem.site(leader).required);
            if over && ball.waiting.is_empty() && ball.nodes.len() > ASCENT.freed_ball {
                ball = Ball::default();
            }
            self.balls[slot] = ball;
            raised += self.now;
            if !problem.site(centre).required {
                dual.prizes[centre as usize] = (dual.prizes[centre as usize] - self.now).max(0.0);
            }
            match end {
                End::Paused => self.queue.push(self.size, centre),
                End::Blocked => self.blocked.push(centre),
                End::Spent => self.hand_over(problem, centre, guidance),
                End::Behind(leader) => {
                    self.states[centre as usize] = State::Behind(leader);
                    if leader != problem.root && !problem.site(leader).required {
                        self.balls[self.slots[leader as usize] as usize].waiting.push(centre);
                    }
                }
            }
        }
        if self.balls.iter().map(Ball::held).sum::<usize>() > stored {
            self.balls.clear();
        }
        price += self.set_root_price(problem, dual);
        dual.raise(raised, nodes + self.turn as usize);
        dual.raise(-price, nodes + self.turn as usize);
    }

    fn next_centre(&mut self, problem: &Problem, dual: &mut Certificate, price: &mut f64) -> Option<Node> {
        if self.open_root != NONE && (self.queue.len() == 0 || self.queue.len() + self.blocked.len() == 1) {
            *price = self.set_root_price(problem, dual);
        }
        self.queue.pop().map(|(_, centre)| centre)
    }

    /// Sets the price of the root's arcs if it is open, and returns what that adds to each.
    fn set_root_price(&mut self, problem: &Problem, dual: &mut Certificate) -> f64 {
        if std::mem::replace(&mut self.open_root, NONE) == NONE {
            return 0.0;
        }
        let arcs = problem.graph.leaving(problem.root).iter().map(|hop| hop.arc as usize);
        let price = arcs.clone().map(|arc| -dual.costs[arc]).fold(0.0, f64::max);
        arcs.for_each(|arc| dual.costs[arc] += price);
        self.blocked.drain(..).for_each(|centre| self.queue.push(0.0, centre));
        price
    }

    /// Passes a spent ball to a waiting node inside it, whose own ball it then is. Failing that, all who wait wake.
    ///
    /// A ball may raise the bound only while every tree that serves its centre pays for that. Each path to a node in
    /// the ball crosses its cut, so the heir's does, if the cut was made under the same deadline. But a delayed arc is
    /// not charged: the spent node's load pays for it, and a tree may serve the heir without that node. So only a ball
    /// with no weight, and hence no delays, is passed on. No node that waits has a weight either.
    fn hand_over(&mut self, problem: &Problem, spent: Node, guidance: &Guidance) {
        let slot = self.slots[spent as usize];
        let mut waiting = std::mem::take(&mut self.balls[slot as usize].waiting);
        let inside = |&v: &Node| self.marks[v as usize].turn == self.turn && self.marks[v as usize].length.is_finite();
        let weightless = guidance.load_price * problem.site(spent).weight == 0.0;
        let alike = |v: &Node| weightless && problem.site(*v).due == problem.site(spent).due;
        if let Some(at) = waiting.iter().rposition(|v| inside(v) && alike(v)) {
            let heir = waiting.swap_remove(at);
            waiting.append(&mut self.balls[self.slots[heir as usize] as usize].waiting);
            self.balls[slot as usize].waiting = waiting;
            self.slots[heir as usize] = slot;
            (self.states[spent as usize], self.states[heir as usize]) = (State::Behind(heir), State::Growing);
            self.queue.push(self.size, heir);
        } else {
            self.states[spent as usize] = State::Idle;
            for v in waiting {
                self.states[v as usize] = State::Growing;
                self.queue.push(0.0, v);
            }
        }
    }

    /// The root or the growing node from which free arcs lead to a node, if one is known.
    fn leader(&mut self, node: Node) -> Option<Node> {
        let mut last = node;
        while let State::Behind(next) = self.states[last as usize]
            && next != last
        {
            last = next;
        }
        let mut at = node;
        while let State::Behind(next) = self.states[at as usize]
            && next != last
        {
            (self.states[at as usize], at) = (State::Behind(last), next);
        }
        (self.states[last as usize] != State::Idle).then_some(last)
    }

    #[inline]
    fn mark(&mut self, node: Node) -> &mut Mark {
        let mark = &mut self.marks[node as usize];
        if mark.turn != self.turn {
            *mark = Mark { turn: self.turn, entries: NONE, length: f64::INFINITY, soonest: f64::INFINITY };
        }
        mark
    }

    #[inline]
    fn open(&mut self, mut entry: Entry, timed: bool, costs: &[f64]) {
        let (index, time, now) = (self.entries.len() as u32, entry.start + costs[entry.arc as usize], self.now);
        let priced = entry.tail != self.open_root;
        let mark = self.mark(entry.tail);
        entry.next = std::mem::replace(&mut mark.entries, index);
        if priced && (timed || time < mark.soonest) {
            mark.soonest = time;
            if time <= now { self.ready.push(index) } else { self.events.push(time, index) }
        }
        self.size += f64::from(entry.cut_weight);
        self.entries.push(entry);
    }

    /// When the charging of an arc starts, if it is in the cut.
    fn start_of(&mut self, tail: Node, arc: ArcId) -> Option<f64> {
        let first = self.mark(tail).entries;
        std::iter::successors(self.entries.get(first as usize), |entry| self.entries.get(entry.next as usize))
            .find(|entry| entry.arc == arc)
            .map(|entry| entry.start)
    }

    /// Charges and closes the entries from a tail that `picked` chooses.
    #[inline]
    fn close(&mut self, tail: Node, costs: &mut [f64], picked: impl Fn(&Entry) -> bool) {
        let mut index = self.mark(tail).entries;
        while let Some(entry) = self.entries.get_mut(index as usize) {
            if entry.arc != NONE && picked(entry) {
                charge(costs, entry, self.now, self.open_root);
                self.size -= f64::from(entry.cut_weight);
                entry.arc = NONE;
            }
            index = entry.next;
        }
    }

    fn take_turn(
        &mut self,
        problem: &Problem,
        centre: Node,
        ball: &mut Ball,
        dual: &mut Certificate,
        guidance: &Guidance,
        meter: &mut Meter,
    ) -> End {
        let (graph, site) = (&*problem.graph, problem.site(centre));
        let timed = problem.track == Track::Length && site.due.is_finite();
        let (weight, bounded) = (guidance.load_price * site.weight, problem.tracked() && site.due.is_finite());
        let unspent = if site.required { f64::INFINITY } else { dual.prizes[centre as usize] };
        let (limit, costs) = (ASCENT.cut_excess * self.queue.least(), &mut dual.costs[..]);
        let row = self.slots[centre as usize] as usize * graph.node_count();
        let restart = self.resume(ball, timed, costs);
        if let Some(sink) = self.enclosed_sink(problem, centre).filter(|_| !bounded && weight == 0.0) {
            ball.cut.extend(&self.entries);
            meter.spend(restart);
            return End::Behind(sink);
        }
        let (mut work, mut arriving) = (0, ball.nodes.is_empty().then_some((centre, 0.0)));
        let end = loop {
            if let Some((v, length)) = arriving.take() {
                let may_wait = !timed && weight == 0.0 && (!bounded || problem.site(v).due <= site.due);
                if (may_wait || v == problem.root)
                    && let Some(leader) = self.leader(v).filter(|&leader| leader != centre)
                {
                    break End::Behind(leader);
                }
                let former = std::mem::replace(&mut self.mark(v).length, length);
                ball.nodes.push(v);
                ball.payments.before.extend(self.traces.is_some().then_some(ball.payments.total + self.now));
                if let Some(share) = dual.shares.get_mut(row + v as usize) {
                    *share -= self.now;
                }
                ball.lengths.extend(timed.then_some(length));
                self.close(v, costs, |entry| entry.length >= length);
                work += 4 + graph.entering(v).len();
                for hop in graph.entering(v) {
                    let (tail, arc) = (hop.node, hop.arc);
                    let length = if timed { length + graph.length(arc) } else { 0.0 };
                    let late = |length: f64| {
                        problem.track.extend(guidance.earliest[tail as usize], length.max(graph.length(arc))) > site.due
                    };
                    if self.mark(tail).length <= length || (bounded && late(length)) {
                        continue;
                    }
                    let mut start = self.now;
                    if weight > 0.0 && timed && !late(former + graph.length(arc)) {
                        // The node has joined again by a shorter path, and the arc may have been in the cut before.
                        // A path pays for the arc's length once, so the arc keeps only what is left of its delay.
                        start = self.start_of(tail, arc).map_or(start, |planned| planned.max(start));
                    } else if weight > 0.0 {
                        start += weight
                            * (guidance.earliest[tail as usize] + graph.length(arc) - guidance.earliest[v as usize]);
                    }
                    if timed {
                        self.close(tail, costs, |entry| entry.arc == arc);
                    }
                    let cut_weight = guidance.cut_weights[arc as usize];
                    self.open(Entry { arc, tail, next: NONE, cut_weight, start, length }, timed, costs);
                }
            }
            let Some((time, index)) = self.ready.pop().map(|index| (self.now, index)).or_else(|| self.events.pop())
            else {
                if site.required && self.open_root != NONE {
                    break End::Blocked;
                }
                self.now = unspent;
                break End::Spent;
            };
            let entry = self.entries[index as usize];
            if entry.arc == NONE {
                continue;
            }
            if time > self.now {
                // A turn lasts long enough to pay for resuming it.
                if work > ASCENT.turn_work || (self.size > limit && ASCENT.resume_overhead * work >= restart) {
                    break End::Paused;
                }
                self.now = time.min(unspent);
                if time >= unspent {
                    break End::Spent;
                }
            }
            arriving = Some((entry.tail, entry.length));
        };
        for entry in self.entries.iter().filter(|entry| entry.arc != NONE) {
            charge(costs, entry, self.now, self.open_root);
            ball.cut.push(Entry { start: (entry.start - self.now).max(0.0), ..*entry });
        }
        if !dual.shares.is_empty() {
            ball.nodes.iter().for_each(|&v| dual.shares[row + v as usize] += self.now);
        }
        meter.spend(2 * work + restart + 10);
        end
    }

    /// Another growing sink whose every parent is in this turn's ball, which so reaches the root once that sink does.
    fn enclosed_sink(&mut self, problem: &Problem, centre: Node) -> Option<Node> {
        self.sinks.retain(|&sink| self.states[sink as usize] == State::Growing);
        let inside = |v: Node| self.marks[v as usize].turn == self.turn && self.marks[v as usize].length.is_finite();
        let enclosed = |&sink: &Node| sink != centre && problem.graph.entering(sink).iter().all(|hop| inside(hop.node));
        self.sinks.iter().copied().take(ASCENT.sinks_watched).find(enclosed)
    }

    /// Lays a ball out for a new turn, and returns the work that took.
    fn resume(&mut self, ball: &mut Ball, timed: bool, costs: &[f64]) -> usize {
        (self.turn, self.now, self.size) = (self.turn + 1, 0.0, 0.0);
        self.entries.clear();
        self.events.clear();
        self.ready.clear();
        for (at, &v) in ball.nodes.iter().enumerate() {
            let length = if timed { ball.lengths[at] } else { 0.0 };
            self.marks[v as usize] = Mark { turn: self.turn, entries: NONE, length, soonest: 0.0 };
        }
        ball.cut.drain(..).for_each(|entry| self.open(entry, timed, costs));
        ball.nodes.len() / 4 + 2 * self.entries.len()
    }
}
