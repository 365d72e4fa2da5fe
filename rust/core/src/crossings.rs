//! Which routes on a map cross. They may touch, and run side by side.
//!
//! Two routes cross if one comes to the other from its left and leaves it to its right, at a point or along a stretch
//! that they share. A route that passes over a node also crosses two routes that leave that node to its two sides.
//! An R-tree finds the routes that are near each other.

use std::f64::consts::TAU;

use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree, RTreeObject};

use crate::graph::Node;

pub type Point = [f64; 2];

/// The way that an arc takes. Its points must be finite.
pub struct Route<'a> {
    pub points: &'a [Point],
    /// The nodes at its first point and at its last.
    pub ends: [Node; 2],
}

/// The sets of routes that cannot all be laid, by their positions.
#[derive(Default)]
pub struct Crossings {
    pub pairs: Vec<[u32; 2]>,
    /// A route that passes over a node, and two that meet there.
    pub triples: Vec<[u32; 3]>,
}

/// A route that ends at a node over which another passes.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Branch {
    passing: u32,
    node: Node,
    left: bool,
    route: u32,
}

/// Points within `tolerance` of each other are one. `None` if there are more than `most` pairs and triples.
pub fn find(routes: &[Route], tolerance: f64, most: usize) -> Option<Crossings> {
    let boxed = |(route, at): (&Route, u32)| {
        let bounds = AABB::from_points(route.points);
        let (low, high) = (bounds.lower().map(|x| x - tolerance), bounds.upper().map(|x| x + tolerance));
        GeomWithData::new(Rectangle::from_corners(low, high), at)
    };
    let index = RTree::bulk_load(routes.iter().zip(0..).filter(|entry| entry.0.points.len() > 1).map(boxed).collect());
    let (mut found, mut branches) = (Crossings::default(), Vec::new());
    for one in &index {
        for other in index.locate_in_envelope_intersecting(one.envelope()).filter(|other| other.data > one.data) {
            if cross(routes, [one.data, other.data], tolerance, &mut branches) {
                found.pairs.push([one.data, other.data]);
            }
        }
        if found.pairs.len() > most {
            return None;
        }
    }
    branches.sort_unstable();
    for met in branches.chunk_by(|a, b| (a.passing, a.node) == (b.passing, b.node)) {
        let (right, left) = met.split_at(met.partition_point(|branch| !branch.left));
        if found.pairs.len() + found.triples.len() + left.len() * right.len() > most {
            return None;
        }
        found.triples.extend(right.iter().flat_map(|a| left.iter().map(|b| [a.passing, a.route, b.route])));
    }
    found.pairs.sort_unstable();
    Some(found)
}

/// Whether two routes cross. If not, it notes where one ends on the other.
fn cross(routes: &[Route], pair: [u32; 2], tolerance: f64, branches: &mut Vec<Branch>) -> bool {
    let [one, other] = pair.map(|at| &routes[at as usize]);
    let is_end = |route: &Route, point| {
        [0, route.points.len() - 1].iter().any(|&at| distance(route.points[at], point) <= tolerance)
    };
    let mut touch = false;
    for (a, b) in one.points.windows(2).flat_map(|a| other.points.windows(2).map(move |b| (a, b))) {
        let turns = [turn(a, b[0]), turn(a, b[1]), turn(b, a[0]), turn(b, a[1])];
        let mut near = false;
        for ((segment, point), turn) in [(a, b[0]), (a, b[1]), (b, a[0]), (b, a[1])].into_iter().zip(turns) {
            let on_line = turn * turn <= tolerance * tolerance * dot(segment, segment[1]);
            if on_line && distance(foot(segment, point).1, point) <= tolerance {
                (near, touch) = (true, touch || !(is_end(one, point) && is_end(other, point)));
            }
        }
        if !near && turns[0] * turns[1] < 0.0 && turns[2] * turns[3] < 0.0 {
            return true;
        }
    }
    if !touch {
        return false;
    }
    let points = [(one, other), (other, one)].map(|(own, met)| subdivided(own.points, met.points, tolerance));
    for (passing, route) in [(0, 1), (1, 0)] {
        for [before, after] in sides(&points[passing], &points[route], tolerance) {
            let (end, left) = match (before, after) {
                (Side::Off(from), Side::Off(to)) if from != to => return true,
                (Side::Ends, Side::Off(left)) => (0, left),
                (Side::Off(left), Side::Ends) => (1, left),
                _ => continue,
            };
            let node = routes[pair[route] as usize].ends[end];
            branches.push(Branch { passing: pair[passing], node, left, route: pair[route] });
        }
    }
    false
}

/// What a route does where it stops following another.
#[derive(Clone, Copy)]
enum Side {
    /// It turns off, to the left or not.
    Off(bool),
    Ends,
    /// The other route ends.
    Alone,
}

/// For each stretch that `route` shares with `main`, if only a point: what it does at the two ends of that.
fn sides(main: &[Point], route: &[Point], tolerance: f64) -> Vec<[Side; 2]> {
    let twin = |point: Point| (0..main.len()).find(|&at| distance(main[at], point) <= tolerance);
    let shared: Vec<(usize, usize)> = (0..route.len()).filter_map(|at| Some((at, twin(route[at])?))).collect();
    let side = |on_main: usize, beside: Option<&Point>| match beside {
        _ if on_main == 0 || on_main + 1 == main.len() => Side::Alone,
        None => Side::Ends,
        Some(&point) => {
            let angle = |to: Point| (to[1] - main[on_main][1]).atan2(to[0] - main[on_main][0]);
            let from_ahead = |to: Point| (angle(to) - angle(main[on_main + 1])).rem_euclid(TAU);
            Side::Off(from_ahead(point) < from_ahead(main[on_main - 1]))
        }
    };
    let ends = |stretch: &[(usize, usize)]| {
        let (first, last) = (stretch[0], stretch[stretch.len() - 1]);
        [side(first.1, route.get(first.0.wrapping_sub(1))), side(last.1, route.get(last.0 + 1))]
    };
    shared.chunk_by(|a, b| b.0 == a.0 + 1 && a.1.abs_diff(b.1) <= 1).map(ends).collect()
}

/// A route's points with those of another that lie on it, and with none twice in a row.
fn subdivided(own: &[Point], others: &[Point], tolerance: f64) -> Vec<Point> {
    let mut points = vec![own[0]];
    for segment in own.windows(2) {
        let feet = others.iter().map(|&point| (foot(segment, point), point));
        let mut on: Vec<_> = feet.filter(|&((_, foot), point)| distance(foot, point) <= tolerance).collect();
        on.sort_by(|a, b| a.0.0.total_cmp(&b.0.0));
        points.extend(on.iter().map(|entry| entry.1).chain([segment[1]]));
    }
    points.dedup_by(|a, b| distance(*a, *b) <= tolerance);
    points
}

/// Positive if the point is to the left of the segment.
fn turn(segment: &[Point], [x, y]: Point) -> f64 {
    let ([left, low], [right, high]) = (segment[0], segment[1]);
    (right - left) * (y - low) - (high - low) * (x - left)
}

fn dot(segment: &[Point], [x, y]: Point) -> f64 {
    let ([left, low], [right, high]) = (segment[0], segment[1]);
    (right - left) * (x - left) + (high - low) * (y - low)
}

/// The point of a segment that is nearest to another, with how far along it is, from 0 to 1.
fn foot(segment: &[Point], point: Point) -> (f64, Point) {
    let share = (dot(segment, point) / dot(segment, segment[1]).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (share, [0, 1].map(|axis| segment[0][axis] + share * (segment[1][axis] - segment[0][axis])))
}

fn distance(a: Point, b: Point) -> f64 {
    ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt()
}
