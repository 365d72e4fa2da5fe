//! A tree as strings from the root, and new strings that are spliced from their pieces.

use arrayvec::ArrayVec;

use crate::graph::{ArcId, NONE, Node};
use crate::problem::{Problem, Score};
use crate::search::links::Links;

/// A node of a string, with sums over the arcs from the root up to it.
#[derive(Clone, Copy)]
pub(super) struct Stop {
    pub node: Node,
    /// The arc into it.
    pub arc: ArcId,
    forth: f64,
    /// The cost of the arcs that run the other way, and how many of those are lacking.
    back: f64,
    one_way: u32,
}

#[derive(Clone, Copy)]
pub(super) enum Piece {
    /// The string, and the first and the last position taken from it. It is turned around if the last is the lower.
    Stretch(usize, usize, usize),
    /// A node that is on no string.
    New(Node),
}

/// What is to follow the root on a string.
pub(super) type Pieces = ArrayVec<Piece, 6>;

pub(super) struct Layout<'p> {
    pub problem: &'p Problem,
    pub links: Links,
    /// Each starts with the root. The last has nothing else.
    pub strings: Vec<Vec<Stop>>,
    /// Each string's cost, load and overload.
    pub scores: Vec<Score>,
    /// Each node's string and position, if it is on one.
    pub places: Vec<Option<(usize, usize)>>,
}

impl<'p> Layout<'p> {
    pub fn new(problem: &'p Problem) -> Self {
        let (strings, scores) = (Vec::new(), Vec::new());
        Self { problem, links: Links::new(problem), strings, scores, places: vec![None; problem.sites.len()] }
    }

    pub fn root(&self) -> Stop {
        Stop { node: self.problem.root, arc: NONE, forth: 0.0, back: 0.0, one_way: 0 }
    }

    pub fn clear(&mut self) {
        (self.strings, self.scores) = (vec![vec![self.root()]], vec![Score::default()]);
        self.places.fill(None);
    }

    /// The stop after another, over an arc.
    #[inline]
    pub fn after(&self, last: &Stop, arc: ArcId) -> Stop {
        let (graph, node) = (&*self.problem.graph, self.problem.graph.head(arc));
        let back = self.links.between(node, last.node);
        Stop {
            node,
            arc,
            forth: last.forth + graph.cost(arc),
            back: last.back + back.map_or(0.0, |arc| graph.cost(arc)),
            one_way: last.one_way + u32::from(back.is_none()),
        }
    }

    /// What the arcs of a spliced string cost, in constant time. `None` if one is lacking.
    #[inline]
    pub fn cost(&self, pieces: &Pieces) -> Option<f64> {
        let (mut cost, mut last) = (0.0, self.problem.root);
        for &piece in pieces {
            let (first, end, within) = match piece {
                Piece::New(node) => (node, node, 0.0),
                Piece::Stretch(string, from, to) => {
                    let (a, b) = (&self.strings[string][from], &self.strings[string][to]);
                    if from > to && a.one_way > b.one_way {
                        return None;
                    }
                    (a.node, b.node, if from > to { a.back - b.back } else { b.forth - a.forth })
                }
            };
            cost += within + self.problem.graph.cost(self.links.between(last, first)?);
            last = end;
        }
        Some(cost)
    }

    /// Lists a spliced string's stops. `None` if an arc is lacking.
    pub fn splice(&self, pieces: &Pieces, stops: &mut Vec<Stop>) -> Option<()> {
        stops.clear();
        let kept = match pieces.first() {
            Some(&Piece::Stretch(string, 1, to)) => &self.strings[string][..=to],
            _ => &self.strings[0][..1],
        };
        stops.extend_from_slice(kept);
        let mut push = |node| {
            let last = stops.last()?;
            stops.push(self.after(last, self.links.between(last.node, node)?));
            Some(())
        };
        for &piece in &pieces[usize::from(kept.len() > 1)..] {
            match piece {
                Piece::New(node) => push(node)?,
                Piece::Stretch(at, from, to) if from <= to => {
                    self.strings[at][from..=to].iter().try_for_each(|stop| push(stop.node))?;
                }
                Piece::Stretch(at, from, to) => {
                    self.strings[at][to..=from].iter().rev().try_for_each(|stop| push(stop.node))?;
                }
            }
        }
        Some(())
    }

    /// A string's cost, load and overload. `missing` counts the wanted nodes that it reaches late.
    pub fn score(&self, stops: &[Stop]) -> Score {
        let problem = self.problem;
        let mut score = Score { cost: stops.last().map_or(0.0, |stop| stop.forth), ..Score::default() };
        if problem.tracked() {
            let (mut label, mut flow) = (0.0, 0.0);
            for stop in &stops[1..] {
                let site = problem.site(stop.node);
                label = problem.track.extend(label, problem.graph.length(stop.arc));
                score.load += site.weight * label;
                score.missing += usize::from(site.wanted() && label > site.due);
            }
            for (stop, flows) in stops[1..].iter().rev().zip(problem.flows.iter().cycle()) {
                flow += problem.site(stop.node).demand;
                let (surcharge, overload) = flows.toll(&problem.graph, stop.arc, flow);
                (score.load, score.excess) = (score.load + surcharge, score.excess + overload);
            }
        }
        score
    }

    /// Swaps a string for another. The nodes that leave the tree must have lost their places.
    pub fn replace(&mut self, string: usize, stops: &mut Vec<Stop>, score: Score) {
        std::mem::swap(&mut self.strings[string], stops);
        self.scores[string] = score;
        self.locate(string);
    }

    /// Leaves one string with only the root, at the end.
    pub fn tidy(&mut self) {
        while let Some(at) = self.strings[..self.strings.len() - 1].iter().position(|stops| stops.len() == 1) {
            self.strings.swap_remove(at);
            self.scores.swap_remove(at);
            self.locate(at);
        }
        if self.strings.last().is_some_and(|stops| stops.len() > 1) {
            self.strings.push(vec![self.root()]);
            self.scores.push(Score::default());
        }
    }

    fn locate(&mut self, string: usize) {
        for (at, stop) in self.strings[string].iter().enumerate().skip(1) {
            self.places[stop.node as usize] = Some((string, at));
        }
    }

    /// The tree's arcs, parents first.
    pub fn arcs(&self) -> Vec<ArcId> {
        self.strings.iter().flat_map(|stops| &stops[1..]).map(|stop| stop.arc).collect()
    }
}
