//! The tests that find edges, and branchings, which some optimal tree does without.

use super::{Net, Terminals, Vicinity};
use crate::graph::Hop;
use crate::meter::Meter;
use crate::{NONE, Node, Stopped};

/// A search for a way round gives up after so many hops, and some more for each edge that it might remove.
const HOPS: usize = 40;
const HOPS_PER_EDGE: usize = 4;
/// Relays with more edges are not bypassed.
const DEGREE: usize = 4;

/// Removes each edge that costs as much as the special distance between its ends by other ways, and bypasses each relay
/// at which branching is never cheaper than mending the tree without it.
pub(super) fn exclude(net: &mut Net, terminals: &Terminals, meter: &mut Meter) -> Result<(), Stopped> {
    let mut search = Vicinity::new(net);
    let mut hops: Vec<Hop> = Vec::new();
    for u in net.nodes() {
        if net.around(u).is_empty() {
            continue;
        }
        let dearest = net.around(u).iter().map(|hop| hop.cost).fold(0.0, f64::max);
        search.explore(net, (u, NONE), dearest, HOPS + HOPS_PER_EDGE * net.around(u).len(), meter);
        let needless = |hop: &&Hop| {
            search.detour(hop.node) <= hop.cost
                || (hop.node > u && terminals.special(u, hop.node, hop.cost) <= hop.cost)
        };
        hops.extend(net.around(u).iter().filter(needless));
        hops.drain(..).for_each(|hop| net.remove(hop.arc));
        net.settle(meter)?;
        if !net.is_terminal(u) && (3..=DEGREE).contains(&net.around(u).len()) {
            bypass_if_no_fork(net, u, terminals, &mut search, meter);
            net.settle(meter)?;
        }
        meter.pass(4 * net.around(u).len())?;
    }
    Ok(())
}

fn bypass_if_no_fork(net: &mut Net, relay: Node, terminals: &Terminals, search: &mut Vicinity, meter: &mut Meter) {
    let hops = net.around(relay);
    let total: f64 = hops.iter().map(|hop| hop.cost).sum();
    // What it costs at most to mend a tree between two neighbours, without the relay or else strictly less.
    let mut mend = [[0.0; DEGREE]; DEGREE];
    for (i, a) in hops.iter().enumerate().skip(1) {
        search.explore(net, (a.node, relay), total, HOPS + HOPS_PER_EDGE * DEGREE, meter);
        for (j, b) in hops[..i].iter().enumerate() {
            mend[i][j] = search.distance(b.node).min(terminals.special(a.node, b.node, total));
            mend[j][i] = mend[i][j];
        }
    }
    let through = |i: usize, j: usize| hops[i].cost + hops[j].cost;
    let replaceable = |fork: u32| {
        let members = || (0..hops.len()).filter(move |i| fork >> i & 1 == 1);
        let (mut joined, mut mended) = (1 << fork.trailing_zeros(), 0.0);
        while joined != fork {
            let pairs = members().flat_map(|i| members().map(move |j| (i, j)));
            let crossing = pairs.filter(|(i, j)| joined >> i & 1 > joined >> j & 1);
            let priced = crossing.map(|(i, j)| (mend[i][j].min(through(i, j)), j));
            let Some((cost, member)) = priced.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            (joined, mended) = (joined | 1 << member, mended + cost);
        }
        mended <= members().map(|i| hops[i].cost).sum()
    };
    if (0..1_u32 << hops.len()).filter(|fork| fork.count_ones() >= 3).all(replaceable) {
        let pairs = (0..hops.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let ways: Vec<_> =
            pairs.filter(|&(i, j)| through(i, j) < mend[i][j]).map(|(i, j)| (hops[i], hops[j])).collect();
        if ways.len() <= hops.len() {
            net.bypass(relay, &ways, meter);
        }
    }
}
