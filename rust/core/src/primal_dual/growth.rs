//! The growth phase, with the edge splitting of Cole, Hariharan, Lewenstein and Porat as Hegde, Indyk and Schmidt adapt it.
//!
//! Each *active* cluster grows a moat at unit speed, until its prizes are spent. An edge is tight once the moats around
//! its ends cover its cost, and it then merges their clusters. What is left of an edge's cost is split between its two
//! *halves*, so that each cluster need watch only the halves on its own side.

use super::network::Network;
use crate::graph::{NONE, Node};
use crate::heap::Heap;
use crate::pairing_heap::{Handle, PairingHeaps};
use crate::tolerance::RELATIVE;

/// A tight edge. The nodes are the first clusters, and each merge makes the next.
#[derive(Clone, Copy)]
pub(super) struct Merge {
    pub edge: u32,
    /// The active cluster, and the other.
    pub clusters: [u32; 2],
    pub both_active: bool,
}

pub(super) struct Growth {
    pub merges: Vec<Merge>,
    /// The clusters from which the forest is taken.
    pub survivors: Vec<u32>,
    /// No forest's cost plus prizes left out is below this, but for rounding.
    pub bound: f64,
}

impl Growth {
    pub fn edges(&self) -> Vec<u32> {
        self.merges.iter().map(|merge| merge.edge).collect()
    }
}

/// Kept at a cluster's leader, a node of it.
#[derive(Clone, Copy)]
struct Cluster {
    number: u32,
    size: u32,
    active: bool,
    /// When its prizes run out, or when it stopped.
    end: f64,
    /// When its next event is in the queue for.
    due: f64,
    halves: Handle,
}

struct Moats {
    /// For each node: another of its cluster, nearer the leader, and how much longer its own moats have been idle than that
    /// one's. A leader has itself, and its whole idle time.
    links: Vec<(Node, f64)>,
    clusters: Vec<Cluster>,
    heaps: PairingHeaps,
    /// The one entry of each half that is not out of date.
    current: Vec<Handle>,
    queue: Heap<Node>,
    now: f64,
}

pub(super) fn grow(network: &Network) -> Growth {
    let mut moats = Moats::new(network);
    let wanted = if network.root.is_some() { 0 } else { network.trees };
    let mut active = moats.clusters.iter().filter(|cluster| cluster.active).count();
    let (mut merges, mut grown) = (Vec::new(), 0.0);
    while active > wanted
        && let Some((time, leader)) = moats.queue.pop()
    {
        let cluster = moats.clusters[leader as usize];
        if !cluster.active || cluster.due != time {
            continue;
        }
        grown += active as f64 * (time - moats.now).max(0.0);
        moats.now = moats.now.max(time);
        if cluster.end < moats.heaps.least(cluster.halves) {
            moats.clusters[leader as usize].active = false;
            active -= 1;
        } else if let Some((edge, other)) = moats.next_tight_edge(network, leader) {
            let partner = moats.clusters[other as usize];
            let rooted = network.root.is_some_and(|root| moats.find(root).0 == other);
            moats.merge([leader, other], (network.prizes.len() + merges.len()) as u32, rooted);
            merges.push(Merge { edge, clusters: [cluster.number, partner.number], both_active: partner.active });
            active -= usize::from(partner.active || rooted);
        } else {
            moats.schedule(leader);
        }
    }
    let survivors = if let Some(root) = network.root {
        let leader = moats.find(root).0;
        vec![moats.clusters[leader as usize].number]
    } else {
        // With fewer prizes than trees, nodes without one make up the number.
        let with =
            |active: bool| moats.clusters.iter().filter(move |cluster| cluster.size > 0 && cluster.active == active);
        with(true).chain(with(false)).take(wanted).map(|cluster| cluster.number).collect()
    };
    Growth { merges, survivors, bound: grown - wanted as f64 * moats.now }
}

impl Moats {
    fn new(network: &Network) -> Self {
        let cluster = |(number, &prize)| {
            let active = prize > 0.0 && network.root != Some(number);
            Cluster { number, size: 1, active, end: if active { prize } else { 0.0 }, due: f64::NAN, halves: NONE }
        };
        let mut moats = Self {
            links: (0..network.prizes.len() as Node).map(|v| (v, 0.0)).collect(),
            clusters: (0..).zip(network.prizes).map(cluster).collect(),
            heaps: PairingHeaps::with_capacity(3 * network.costs.len()),
            current: vec![NONE; 2 * network.costs.len()],
            queue: Heap::default(),
            now: 0.0,
        };
        for ((edge, &[u, v]), &cost) in (0..).zip(network.ends).zip(network.costs) {
            if u != v && cost.is_finite() {
                let share = match [u, v].map(|end| moats.clusters[end as usize].active) {
                    [true, false] => cost,
                    [false, true] => 0.0,
                    _ => 0.5 * cost,
                };
                moats.watch(2 * edge, u, share);
                moats.watch(2 * edge + 1, v, cost - share);
            }
        }
        (0..network.prizes.len() as Node).for_each(|v| moats.schedule(v));
        moats
    }

    #[inline]
    fn watch(&mut self, half: u32, leader: Node, time: f64) {
        self.current[half as usize] = self.heaps.push(&mut self.clusters[leader as usize].halves, time, half);
    }

    fn schedule(&mut self, leader: Node) {
        let cluster = &mut self.clusters[leader as usize];
        if cluster.active {
            cluster.due = cluster.end.min(self.heaps.least(cluster.halves));
            self.queue.push(cluster.due, leader);
        }
    }

    /// A node's leader, and the time for which no moat around the node grew, up to that cluster's last stop.
    #[inline]
    fn find(&mut self, mut node: Node) -> (Node, f64) {
        let mut idle = 0.0;
        loop {
            let (next, own) = self.links[node as usize];
            let (after, more) = self.links[next as usize];
            if next == after {
                return (next, idle + own + if next == node { 0.0 } else { more });
            }
            self.links[node as usize] = (after, own + more);
            (node, idle) = (after, idle + own + more);
        }
    }

    /// Takes the cluster's halves that are due before any other event, and returns the first tight edge and the leader
    /// at its other end.
    fn next_tight_edge(&mut self, network: &Network, leader: Node) -> Option<(u32, Node)> {
        loop {
            let cluster = &mut self.clusters[leader as usize];
            let entry = cluster.halves;
            let half = self.heaps.pop(&mut cluster.halves);
            if self.current[half as usize] == entry {
                let (ends, cost) = (network.ends[half as usize / 2], network.costs[half as usize / 2]);
                let (other, their_idle) = self.find(ends[1 - half as usize % 2]);
                if other != leader {
                    let partner = self.clusters[other as usize];
                    let theirs = if partner.active { self.now } else { partner.end } - their_idle;
                    let left = cost - theirs - (self.now - self.find(ends[half as usize % 2]).1);
                    if left <= RELATIVE * cost + 8.0 * f64::EPSILON * self.now {
                        return Some((half / 2, other));
                    }
                    let time = self.now + if partner.active { 0.5 * left } else { left };
                    self.watch(half, leader, time);
                    self.watch(half ^ 1, other, if partner.active { time } else { partner.end });
                    if partner.active && time < partner.due {
                        self.schedule(other);
                    }
                }
            }
            let cluster = &self.clusters[leader as usize];
            if self.heaps.least(cluster.halves) > self.now || cluster.end < self.now {
                return None;
            }
        }
    }

    /// The first cluster is active. The new one is too, unless it holds the root.
    fn merge(&mut self, [a, b]: [Node; 2], number: u32, rooted: bool) {
        let (first, second) = (self.clusters[a as usize], self.clusters[b as usize]);
        let mut end = first.end + second.end - self.now;
        if !second.active {
            self.heaps.shift(second.halves, self.now - second.end);
            self.links[b as usize].1 += self.now - second.end;
            end = first.end;
        }
        let (kept, gone) = if first.size >= second.size { (a, b) } else { (b, a) };
        self.links[gone as usize] = (kept, self.links[gone as usize].1 - self.links[kept as usize].1);
        self.clusters[gone as usize] = Cluster { size: 0, active: false, ..second };
        self.clusters[kept as usize] = Cluster {
            number,
            size: first.size + second.size,
            active: !rooted,
            end: if rooted { self.now } else { end },
            due: f64::NAN,
            halves: self.heaps.meld(first.halves, second.halves),
        };
        self.schedule(kept);
    }
}
