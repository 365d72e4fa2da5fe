//! What each part of a solve has done, as a MIP solver lists it at the end of its log.

/// The record of one part.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Tally {
    pub part: &'static str,
    /// Summed over the threads, without the time of the parts that it called.
    pub seconds: f64,
    /// How often it improved on the best tree.
    pub trees: u64,
    /// How far it raised the bound on the loss. A rise from minus infinity counts as none.
    pub bound_gained: f64,
}

/// Adds a tally to its part's entry in a table.
pub(crate) fn add(table: &mut Vec<Tally>, tally: Tally) {
    match table.iter_mut().find(|entry| entry.part == tally.part) {
        Some(entry) => {
            entry.seconds += tally.seconds;
            entry.trees += tally.trees;
            entry.bound_gained += tally.bound_gained;
        }
        None => table.push(tally),
    }
}
