//! The knapsack of one range of a street's flow, where some commodities are single customers and cannot be split.
//!
//! It is Kolesar's branch and bound. A node that is left open counts with its fractional value, so the result is never
//! too low.

struct KnapsackParameters {
    /// The most branchings for one knapsack.
    most_branchings: usize,
    /// A commodity that is smaller than this share of the capacity is split, which gains it little.
    least_share: f64,
}

const KNAPSACK: KnapsackParameters = KnapsackParameters { most_branchings: 12, least_share: 0.05 };

/// A commodity that gains by passing.
#[derive(Clone, Copy)]
pub(super) struct Item {
    /// Its bit in a [`Packing`], or 0 if it may be split.
    pub bit: u64,
    pub load: f64,
    /// For each unit of load.
    pub gain: f64,
}

/// Some commodities taken whole, some left out, and then the best of the others up to a load.
#[derive(Clone, Copy, Default)]
pub(super) struct Packing {
    pub taken: u64,
    pub barred: u64,
    pub load: f64,
    pub gained: f64,
}

pub(super) struct Knapsack<'a> {
    /// By falling gain.
    pub items: &'a [Item],
    pub capacity: f64,
    /// What a unit of load costs.
    pub slope: f64,
    /// By how much rounding can have made loads too large.
    pub rounding: f64,
}

impl Knapsack<'_> {
    /// The best packing that extends one, if its gain less its cost can be over `least`.
    pub fn best(&self, start: Packing, least: f64) -> Option<Packing> {
        let (mut best, mut branchings) = ((least, None), KNAPSACK.most_branchings);
        self.search(start, &mut best, &mut branchings);
        best.1
    }

    fn search(&self, fixed: Packing, best: &mut (f64, Option<Packing>), branchings: &mut usize) {
        let room = self.capacity + self.rounding - fixed.load;
        if room < 0.0 {
            return;
        }
        let (mut filled, mut critical) = (fixed, None);
        let open = |item: &&Item| item.bit & (fixed.taken | fixed.barred) == 0;
        for item in self.items.iter().take_while(|item| item.gain > self.slope).filter(open) {
            if item.bit != 0 && item.load > room {
                filled.barred |= item.bit;
                continue;
            }
            let load = item.load.min(fixed.load + room - filled.load).max(0.0);
            (filled.load, filled.gained) = (filled.load + load, filled.gained + load * item.gain);
            if load < item.load {
                critical = Some(item).filter(|item| item.bit != 0 && item.load > KNAPSACK.least_share * self.capacity);
                critical = critical.filter(|_| load > 2.0 * self.rounding);
                break;
            }
        }
        let value = filled.gained - self.slope * filled.load;
        match critical.filter(|_| *branchings > 0) {
            _ if value <= best.0 => {}
            None => *best = (value, Some(filled)),
            Some(item) => {
                *branchings -= 1;
                self.search(Packing { barred: fixed.barred | item.bit, ..fixed }, best, branchings);
                let (load, gained) = (fixed.load + item.load, fixed.gained + item.load * item.gain);
                self.search(Packing { taken: fixed.taken | item.bit, load, gained, ..fixed }, best, branchings);
            }
        }
    }
}
