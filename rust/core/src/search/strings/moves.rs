//! The moves on strings. Each but the drop makes a node and one of its cheapest neighbours adjacent.

use std::ops::Range;

use arrayvec::ArrayVec;
use fastrand::Rng;

use super::layout::{Layout, Piece, Pieces};
use crate::graph::Node;

struct StringMovesParameters {
    /// A neighbour is drawn by its rank in cost, with about this median.
    neighbour_rank: f32,
    /// One move in so many drops some nodes.
    drop_odds: u8,
    /// One move in so many starts at the end of a string.
    end_odds: u8,
    /// One stretch in so many that Or-opt moves may be of any length. The others have up to three nodes.
    long_odds: u8,
}

const STRING_MOVES: StringMovesParameters =
    StringMovesParameters { neighbour_rank: 3.0, drop_odds: 8, end_odds: 16, long_odds: 4 };

#[derive(Default)]
pub(super) struct Proposal {
    /// The strings that change, each with what it becomes.
    pub strings: ArrayVec<(usize, Pieces), 2>,
    pub added: ArrayVec<Node, 3>,
    /// The positions on the first string of the nodes that leave the tree.
    pub dropped: Range<usize>,
}

impl Proposal {
    #[inline]
    fn of(strings: impl IntoIterator<Item = (usize, Pieces)>) -> Self {
        Self { strings: strings.into_iter().collect(), ..Self::default() }
    }
}

#[inline]
fn forth(string: usize, positions: Range<usize>) -> Option<Piece> {
    (!positions.is_empty()).then(|| Piece::Stretch(string, positions.start, positions.end - 1))
}

#[inline]
fn back(string: usize, positions: Range<usize>) -> Option<Piece> {
    (!positions.is_empty()).then(|| Piece::Stretch(string, positions.end - 1, positions.start))
}

#[inline]
fn joined<const N: usize>(pieces: [Option<Piece>; N]) -> Pieces {
    pieces.into_iter().flatten().collect()
}

/// A random move, if the draw makes one. `members` is the number of stops on all strings.
#[inline]
pub(super) fn draw(layout: &Layout, members: usize, rng: &mut Rng) -> Option<Proposal> {
    let (mut string, mut at) = (0, rng.usize(..members));
    while at >= layout.strings[string].len() {
        (string, at) = (string + 1, at - layout.strings[string].len());
    }
    let len = layout.strings[string].len();
    let at = if rng.u8(..STRING_MOVES.end_odds) == 0 { len - 1 } else { at };
    if rng.u8(..STRING_MOVES.drop_odds) == 0 {
        return Some(detour(layout, (string, at), ArrayVec::new(), 1 + few(rng))).filter(|_| at + 1 < len);
    }
    let next = neighbour(layout, layout.strings[string][at].node, rng)?;
    let Some((other, met)) = layout.places[next as usize] else {
        let mut walk = ArrayVec::from_iter([next]);
        for _ in 0..few(rng) {
            let further = neighbour(layout, *walk.last()?, rng)?;
            walk.extend((layout.places[further as usize].is_none() && !walk.contains(&further)).then_some(further));
        }
        return Some(detour(layout, (string, at), walk, few(rng)));
    };
    match (rng.u8(..5), other == string) {
        (0 | 1, true) => two_opt(string, len, at.min(met)..at.max(met), rng.bool()),
        (0, false) => Some(tail_exchange(layout, (string, at), (other, met), rng.bool())),
        (1, false) if at + 1 < len => Some(swap(layout, (string, at + 1), (other, met))),
        _ => or_opt(layout, (string, at), (other, met), rng),
    }
}

/// Mostly 0, and up to 2.
#[inline]
fn few(rng: &mut Rng) -> usize {
    [0, 0, 0, 0, 0, 1, 1, 2][rng.usize(..8)]
}

#[inline]
fn neighbour(layout: &Layout, node: Node, rng: &mut Rng) -> Option<Node> {
    let (hops, draw) = (layout.problem.graph.leaving(node), rng.f32());
    let rank = (STRING_MOVES.neighbour_rank * draw / (1.0 - draw)) as usize;
    Some(hops[rank.checked_rem(hops.len())?].node).filter(|&next| next != layout.problem.root)
}

/// Some new nodes in place of so many that follow a position.
#[inline]
fn detour(layout: &Layout, (string, at): (usize, usize), added: ArrayVec<Node, 3>, count: usize) -> Proposal {
    let len = layout.strings[string].len();
    let (dropped, mut pieces) = (at + 1..len.min(at + 1 + count), joined([forth(string, 1..at + 1)]));
    pieces.extend(added.iter().map(|&node| Piece::New(node)).chain(forth(string, dropped.end..len)));
    Proposal { added, dropped, ..Proposal::of([(string, pieces)]) }
}

/// Turns around what lies between two positions, with the earlier one or with the later. At the end it is a rotation.
#[inline]
fn two_opt(string: usize, len: usize, between: Range<usize>, earlier: bool) -> Option<Proposal> {
    let turned = if earlier && between.start > 0 { between } else { between.start + 1..between.end + 1 };
    let pieces = [forth(string, 1..turned.start), back(string, turned.clone()), forth(string, turned.end..len)];
    (turned.len() > 1).then(|| Proposal::of([(string, joined(pieces))]))
}

/// One string goes on along another, outward or else `inward`, and the two parts that are left make the second.
#[inline]
fn tail_exchange(layout: &Layout, (one, at): (usize, usize), (other, met): (usize, usize), inward: bool) -> Proposal {
    let (head, tail, len) = (forth(one, 1..at + 1), at + 1..layout.strings[one].len(), layout.strings[other].len());
    Proposal::of(if inward {
        [(one, joined([head, back(other, 1..met + 1)])), (other, joined([back(one, tail), forth(other, met + 1..len)]))]
    } else {
        [(one, joined([head, forth(other, met..len)])), (other, joined([forth(other, 1..met), forth(one, tail)]))]
    })
}

#[inline]
fn swap(layout: &Layout, one: (usize, usize), other: (usize, usize)) -> Proposal {
    Proposal::of([(one, other), (other, one)].map(|((string, at), (from, taken))| {
        let rest = forth(string, at + 1..layout.strings[string].len());
        (string, joined([forth(string, 1..at), forth(from, taken..taken + 1), rest]))
    }))
}

/// Moves a stretch that ends at `met` to just before or just after a position.
#[inline]
fn or_opt(layout: &Layout, (one, at): (usize, usize), (other, met): (usize, usize), rng: &mut Rng) -> Option<Proposal> {
    let (len, other_len) = (layout.strings[one].len(), layout.strings[other].len());
    let more = if rng.u8(..STRING_MOVES.long_odds) == 0 { rng.usize(..other_len) } else { few(rng) };
    let (outward, after) = (rng.bool(), at == 0 || rng.bool());
    let moved = if outward { met..other_len.min(met + 1 + more) } else { met.saturating_sub(more).max(1)..met + 1 };
    let piece = if outward == after { forth(other, moved.clone()) } else { back(other, moved.clone()) };
    let (gap, Range { start, end }) = (at + usize::from(after), moved);
    let part = |positions| forth(one, positions);
    if one != other {
        let rest = joined([forth(other, 1..start), forth(other, end..other_len)]);
        Some(Proposal::of([(one, joined([part(1..gap), piece, part(gap..len)])), (other, rest)]))
    } else if gap < start {
        Some(Proposal::of([(one, joined([part(1..gap), piece, part(gap..start), part(end..len)]))]))
    } else {
        (gap > end).then(|| Proposal::of([(one, joined([part(1..start), part(end..gap), piece, part(gap..len)]))]))
    }
}
