//! Reduction tests for Steiner trees where every arc has a twin, which runs the other way at the same cost.
//!
//! They exchange paths for others that may turn part of a tree around, which a digraph does not allow. Each keeps an
//! optimal tree. Those by special distance and by cuts follow Duin and Volgenant, "Reduction tests for the Steiner
//! problem in graphs".

mod border;
mod edge_test;
mod edges;
mod local_dijkstra;
mod pattern;
mod regions;
mod short_links;
mod special_distance;
mod terminals;

pub(crate) use edges::EdgeGraph;
pub(crate) use regions::solve_regions;
pub(crate) use terminals::SpecialDistances;

use edge_test::UndirectedTest;

use crate::control::Stopped;
use crate::meter::Meter;
use crate::problem::{Goal, Problem};

pub(super) struct SimplifyParameters {
    /// Another pass, of these tests or the directed ones, follows one that removed this share of the graph.
    pub worthwhile: f64,
}

pub(super) const SIMPLIFY: SimplifyParameters = SimplifyParameters { worthwhile: 0.05 };

type ListedTest = fn(&mut EdgeGraph, &SpecialDistances, &mut Meter) -> Result<(), Stopped>;

/// The first gets the distances of the graph as it stands. For the others they are only upper bounds.
pub(crate) const UNDIRECTED_TESTS: &[ListedTest] =
    &[short_links::ShortLinks::apply, special_distance::SpecialDistance::apply];

pub(crate) fn applies(problem: &Problem) -> bool {
    problem.goal == Goal::Connect
        && !problem.tracked()
        && problem.resources.is_none()
        && problem.graph.twins().is_some()
}

/// Applies the cheap tests until they stop paying.
pub(crate) fn simplify(graph: &mut EdgeGraph, meter: &mut Meter) -> Result<SpecialDistances, Stopped> {
    graph.settle(meter)?;
    loop {
        let (before, terminals) = (graph.size(), SpecialDistances::new(graph, meter)?);
        UNDIRECTED_TESTS.iter().try_for_each(|test| test(graph, &terminals, meter))?;
        if graph.size() as f64 >= (1.0 - SIMPLIFY.worthwhile) * before as f64 {
            return Ok(terminals);
        }
    }
}
