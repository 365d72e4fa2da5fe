//! Which commodities are told apart at which crossings.
//!
//! Near a customer its own flow matters, and far away only that of its district. So the commodities are clustered into
//! a binary tree, and numbered so that each cluster is a range. A cluster's two halves are told apart only at the
//! crossings near it. A crossing then sees O(log n) *groups*, as in the method of Barnes and Hut.

use crate::control::Stopped;
use crate::graph::NONE;
use crate::heap::Heap;
use crate::lists::Lists;
use crate::meter::Meter;
use crate::streets::Skeleton;

/// How far a cluster's halves are told apart: at the nearest crossings, until those hold so many commodities.
#[derive(Clone, Copy)]
pub(crate) struct Detail {
    /// For each of the cluster's own.
    pub per_member: f64,
    /// And so many more.
    pub extra: f64,
    /// The crossings at which the path to one is followed.
    pub path_crossings: f64,
}

impl Detail {
    pub fn scaled(self, share: f64) -> Self {
        Self {
            per_member: share * self.per_member,
            extra: share * self.extra,
            path_crossings: share * self.path_crossings,
        }
    }
}

/// The demand of a street or of a crossing.
#[derive(Clone, Copy)]
pub(super) enum Commodity {
    Street(u32),
    Crossing(u32),
}

pub(super) struct Groups {
    pub commodities: Vec<Commodity>,
    /// For each crossing, the first commodity of each of its groups.
    pub starts: Lists<u32>,
}

/// Searches outwards from some crossings, along the streets but never through the root.
pub(super) struct Neighbourhoods<'s> {
    skeleton: &'s Skeleton,
    spans: &'s [f64],
    heap: Heap<u32>,
    /// The number of the last search that reached each crossing.
    reached: Vec<u32>,
    searches: u32,
}

impl<'s> Neighbourhoods<'s> {
    pub fn new(skeleton: &'s Skeleton, spans: &'s [f64]) -> Self {
        Self { skeleton, spans, heap: Heap::default(), reached: vec![0; skeleton.crossings.len()], searches: 0 }
    }

    /// Visits the sources and then the nearest others, until `visit` says that it has had enough.
    pub fn search(&mut self, sources: impl Iterator<Item = u32>, mut visit: impl FnMut(u32) -> bool) {
        self.searches += 1;
        self.reached[0] = self.searches;
        self.heap.clear();
        sources.for_each(|source| self.heap.push(-1.0, source));
        let mut enough = false;
        while let Some((distance, crossing)) = self.heap.pop().filter(|next| !enough || next.0 < 0.0) {
            if std::mem::replace(&mut self.reached[crossing as usize], self.searches) != self.searches {
                enough = visit(crossing);
                for &(street, side) in &self.skeleton.around[crossing] {
                    let next = self.skeleton.streets[street as usize].ends[1 - usize::from(side)];
                    if self.reached[next as usize] != self.searches {
                        self.heap.push(distance.max(0.0) + self.spans[street as usize], next);
                    }
                }
            }
        }
    }
}

/// A binary tree of clusters. The first are the commodities themselves.
struct Clusters {
    halves: Vec<[u32; 2]>,
    sizes: Vec<u32>,
}

impl Clusters {
    /// Either may be [`NONE`], for a cluster without a commodity.
    fn join(&mut self, a: u32, b: u32) -> u32 {
        if a == NONE || b == NONE {
            return a.min(b);
        }
        self.halves.push([a, b]);
        self.sizes.push(self.size(a) + self.size(b));
        self.sizes.len() as u32 - 1
    }

    fn size(&self, cluster: u32) -> u32 {
        self.sizes.get(cluster as usize).copied().unwrap_or(0)
    }

    fn join_all(&mut self, clusters: &[u32]) -> u32 {
        let (left, right) = clusters.split_at(clusters.len() / 2);
        if left.is_empty() {
            return right.first().copied().unwrap_or(NONE);
        }
        let (left, right) = (self.join_all(left), self.join_all(right));
        self.join(left, right)
    }

    /// Joins the crossings' clusters in rounds of matching, the closest and smallest first, and returns the top one.
    fn agglomerate(&mut self, mut tops: Vec<u32>, mut links: Vec<(u32, u32, f64)>) -> u32 {
        while !links.is_empty() {
            let size = |at: u32| f64::from(self.size(tops[at as usize]) + 1);
            let looseness = |link: &(u32, u32, f64)| (size(link.0) + size(link.1)) / link.2;
            links.sort_by(|a, b| looseness(a).total_cmp(&looseness(b)));
            let (mut numbers, mut parts) = (vec![NONE; tops.len()], Vec::<Vec<u32>>::new());
            for &(a, b, _) in &links {
                if numbers[a as usize] == NONE && numbers[b as usize] == NONE {
                    (numbers[a as usize], numbers[b as usize]) = (parts.len() as u32, parts.len() as u32);
                    parts.push(vec![tops[a as usize], tops[b as usize]]);
                }
            }
            // Around a hub a matching is small, so there those that are left join a neighbour.
            let stuck = 8 * parts.len() < links.len().min(tops.len());
            for (left, matched) in links.iter().filter(|_| stuck).flat_map(|&(a, b, _)| [(a, b), (b, a)]) {
                if numbers[left as usize] == NONE {
                    numbers[left as usize] = numbers[matched as usize];
                    parts[numbers[left as usize] as usize].push(tops[left as usize]);
                }
            }
            for (number, &top) in numbers.iter_mut().zip(&tops).filter(|entry| *entry.0 == NONE) {
                *number = parts.len() as u32;
                parts.push(vec![top]);
            }
            tops = parts.iter().map(|part| self.join_all(part)).collect();
            for link in &mut links {
                let (a, b) = (numbers[link.0 as usize], numbers[link.1 as usize]);
                (link.0, link.1) = (a.min(b), a.max(b));
            }
            links.retain(|link| link.0 != link.1);
            links.sort_by_key(|link| (link.0, link.1));
            links.dedup_by(|link, kept| {
                let same = (link.0, link.1) == (kept.0, kept.1);
                kept.2 += if same { link.2 } else { 0.0 };
                same
            });
        }
        self.join_all(&tops)
    }
}

impl Groups {
    /// `spans` has a positive measure of each street's length.
    pub fn new(skeleton: &Skeleton, spans: &[f64], detail: Detail, meter: &mut Meter) -> Result<Self, Stopped> {
        let (crossings, streets) = (&skeleton.crossings, &skeleton.streets);
        let loaded_crossings = (1..).zip(&crossings[1..]).filter(|entry| entry.1.demand > 0.0);
        let mut homes: Vec<(u32, Commodity)> = loaded_crossings.map(|(at, _)| (at, Commodity::Crossing(at))).collect();
        let mut held = vec![0_u32; crossings.len()];
        for home in &homes {
            held[home.0 as usize] += 1;
        }
        for (at, street) in (0..).zip(streets).filter(|entry| entry.1.demand > 0.0) {
            let [a, b] = street.ends;
            let home = if a == 0 || (b != 0 && held[b as usize] < held[a as usize]) { b } else { a };
            held[home as usize] += 1;
            homes.push((home, Commodity::Street(at)));
        }
        let mut clusters = Clusters { halves: vec![[NONE; 2]; homes.len()], sizes: vec![1; homes.len()] };
        let at_home = Lists::group(crossings.len(), homes.iter().map(|home| home.0).zip(0..));
        let tops = at_home.iter().map(|members| clusters.join_all(members)).collect();
        let links = streets.iter().zip(spans).map(|(street, span)| (street.ends[0], street.ends[1], 1.0 / span));
        let top = clusters.agglomerate(tops, links.filter(|link| link.0 != 0 && link.1 != 0).collect());
        meter.pass(60 * streets.len())?;

        let (mut commodities, mut splits) = (vec![Commodity::Street(0); homes.len()], Vec::new());
        let mut open = Vec::from_iter((top != NONE).then_some((top, 0)));
        while let Some((cluster, start)) = open.pop() {
            if let Some(home) = homes.get(cluster as usize) {
                commodities[start as usize] = home.1;
            } else {
                let [left, right] = clusters.halves[cluster as usize];
                splits.push((start, start + clusters.size(left), start + clusters.size(cluster)));
                open.extend([(left, start), (right, start + clusters.size(left))]);
            }
        }
        splits.sort_unstable_by_key(|split| split.1);
        let mut starts: Vec<(u32, u32)> = (0..crossings.len() as u32).map(|crossing| (crossing, 0)).collect();
        let mut neighbourhoods = Neighbourhoods::new(skeleton, spans);
        for (start, middle, end) in splits {
            let ends = |commodity: &Commodity| match *commodity {
                Commodity::Street(street) => streets[street as usize].ends,
                Commodity::Crossing(crossing) => [crossing; 2],
            };
            let (before, mut wanted) = (starts.len(), detail.per_member * f64::from(end - start) + detail.extra);
            neighbourhoods.search(commodities[start as usize..end as usize].iter().flat_map(ends), |crossing| {
                starts.push((crossing, middle));
                wanted -= f64::from(held[crossing as usize]);
                wanted <= 0.0
            });
            meter.pass(10 * (starts.len() - before))?;
        }
        Ok(Self { commodities, starts: Lists::group(crossings.len(), starts.iter().copied()) })
    }
}
