//! What a reduction test for undirected graphs is.

use super::edges::EdgeGraph;
use super::terminals::SpecialDistances;
use crate::control::Stopped;
use crate::meter::Meter;

pub(super) trait UndirectedTest {
    /// Removes or contracts edges, and leaves the graph settled.
    fn apply(graph: &mut EdgeGraph, distances: &SpecialDistances, meter: &mut Meter) -> Result<(), Stopped>;
}
