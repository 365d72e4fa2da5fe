//! Carrying the prices of a problem over to a reduction of it, whose streets and commodities differ.

use super::groups::Commodity;
use super::layout::{Layout, PRIZE_ROW};
use super::rows::FREE;
use crate::graph::Node;
use crate::lists::Lists;
use crate::problem::Problem;

struct WarmStartParameters {
    /// A group's price is the mean of the old prices of about so many of its customers.
    sampled_customers: usize,
}

const WARM_START: WarmStartParameters = WarmStartParameters { sampled_customers: 8 };

/// Prices for a new layout that are like those of an old one. `origins` has the old number of each node.
pub(super) fn carried_over(
    (old, before): (&Layout, &[f64]),
    (problem, new): (&Problem, &Layout),
    origins: &[Node],
) -> Vec<f64> {
    let mut prices = vec![0.0; new.row_count()];
    let home = |node: Node| old.homes[origins[node as usize] as usize];
    let nearest = |crossing: u32| home(new.node(crossing)).0;
    let customers = customers(problem, new);
    for (row, crossing, members) in new.group_rows() {
        let members = &customers.items()[customers.start(members.start as u32)..customers.start(members.end as u32)];
        let sample = members.iter().step_by(members.len().div_ceil(WARM_START.sampled_customers).max(1));
        let (mut paid, mut demand) = (0.0, f64::MIN_POSITIVE);
        for &v in sample {
            paid += problem.site(v).demand * before[old.commodity_row(nearest(crossing), home(v).1) as usize];
            demand += problem.site(v).demand;
        }
        prices[row as usize] = paid / demand;
    }
    let far_end = |layout: &Layout, (street, side): (u32, u8)| {
        layout.skeleton.streets[street as usize].ends[1 - usize::from(side)]
    };
    for (owner, region) in (0..).zip(new.regions.iter()).skip(1) {
        let same = nearest(owner);
        if old.node(same) != origins[new.node(owner) as usize] {
            continue;
        }
        prices[new.parent_row(owner) as usize] = before[old.parent_row(same) as usize];
        for (at, &crossing) in region.iter().enumerate() {
            if let Some(place) = old.regions[same].iter().position(|&near| near == nearest(crossing)) {
                prices[new.path_row(owner, at) as usize] = before[old.path_row(same, place) as usize];
            }
        }
        for &end in &new.skeleton.around[owner] {
            let far = nearest(far_end(new, end));
            if let Some(like) = old.skeleton.around[same].iter().find(|&&like| far_end(old, like) == far) {
                prices[new.use_row(end.0, end.1.into()) as usize] = before[old.use_row(like.0, like.1.into()) as usize];
            }
        }
    }
    let shared = PRIZE_ROW as usize..Layout::resource_row(problem.limits().len() as u32) as usize;
    prices[shared.clone()].copy_from_slice(&before[shared]);
    prices[FREE as usize] = 0.0;
    prices
}

/// The nodes with a demand in each commodity.
fn customers(problem: &Problem, layout: &Layout) -> Lists<Node> {
    let (mut lists, mut nodes) = (Lists::default(), Vec::new());
    for commodity in &layout.groups.commodities {
        match *commodity {
            Commodity::Street(street) => nodes.extend(&layout.skeleton.streets[street as usize].nodes),
            Commodity::Crossing(crossing) => nodes.push(layout.node(crossing)),
        }
        let mut next = 0;
        while let Some(&v) = nodes.get(next) {
            next += 1;
            nodes.extend(layout.skeleton.below[v].iter().map(|&arc| problem.graph.head(arc)));
        }
        lists.push(nodes.drain(..).filter(|&v| problem.site(v).demand > 0.0));
    }
    lists
}
