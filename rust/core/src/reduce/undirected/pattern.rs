//! How a forest meets a border of a few nodes.

/// A bit for each position on a border.
pub(super) type Mask = u16;

/// The most nodes on a border.
pub(super) const WIDTH: usize = 15;

/// What it costs to reconnect a tree between each two positions.
pub(super) type BorderTable = [[f64; WIDTH]; WIDTH];

#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) struct Pattern {
    /// The border nodes that the rest of the tree must connect: terminals, and those that the forest touches.
    pub held: Mask,
    /// The sets of two or more that the forest connects, in falling order, and then zeros.
    blocks: [Mask; WIDTH / 2],
}

fn members(mut mask: Mask) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let first = (mask != 0).then(|| mask.trailing_zeros() as usize);
        mask &= mask.wrapping_sub(1);
        first
    })
}

impl Pattern {
    pub fn apart(held: Mask) -> Self {
        Self { held, ..Self::default() }
    }

    pub fn linking(ends: Mask) -> Self {
        let mut pattern = Self::apart(ends);
        pattern.blocks[0] = ends;
        pattern
    }

    fn blocks(&self) -> impl Iterator<Item = Mask> {
        self.blocks.into_iter().take_while(|&block| block != 0)
    }

    fn sorted(mut self) -> Self {
        self.blocks.sort_unstable_by(|a, b| b.cmp(a));
        self
    }

    /// This pattern on another border, given each position's bit there.
    pub fn moved(self, bits: &[Mask]) -> Self {
        let moved = |mask| members(mask).fold(0, |sum, at| sum | bits[at]);
        let blocks = self.blocks.map(moved).map(|block: Mask| if block.is_power_of_two() { 0 } else { block });
        Self { held: moved(self.held), blocks }.sorted()
    }

    /// The union of two forests that share only border nodes, unless it has a cycle.
    pub fn joined(mut self, other: &Self) -> Option<Self> {
        self.held |= other.held;
        for block in other.blocks() {
            let mut union = block;
            for own in &mut self.blocks {
                let shared = *own & block;
                if shared & shared.wrapping_sub(1) != 0 {
                    return None;
                }
                union |= if shared == 0 { 0 } else { std::mem::take(own) };
            }
            *self.blocks.iter_mut().find(|own| **own == 0)? = union;
        }
        Some(self.sorted())
    }

    /// Whether a node may leave the border: nothing would then connect it if the forest does not.
    pub fn can_forget(&self, bit: Mask) -> bool {
        self.held & bit == 0 || self.blocks().any(|block| block & bit != 0)
    }

    /// Whether `spare` pays to reconnect any tree in which this forest takes the place of one with the pattern `other`.
    pub fn can_replace(&self, other: &Self, mut spare: f64, mend: &BorderTable) -> bool {
        let mut mended = *self;
        // What the other connected must be connected again.
        for block in other.blocks() {
            let Some(joined) = mended.connect(block & block.wrapping_neg(), block, &mut spare, mend) else {
                return false;
            };
            mended.blocks.iter_mut().filter(|own| **own & joined != 0).for_each(|own| *own = 0);
            if let Some(free) = mended.blocks.iter_mut().find(|own| **own == 0) {
                *free = joined;
            }
        }
        // What only this one holds must join the tree.
        mended.connect(other.held, self.held, &mut spare, mend).is_some()
    }

    /// Some nodes, and all that the forest connects to them.
    fn reach(&self, nodes: Mask) -> Mask {
        self.blocks.iter().filter(|&&block| block & nodes != 0).fold(nodes, |all, block| all | block)
    }

    /// Joins `wanted` to `start`, nearest first, and gives all that is joined. `None` if `spare` runs out.
    fn connect(&self, start: Mask, wanted: Mask, spare: &mut f64, mend: &BorderTable) -> Option<Mask> {
        let mut joined = self.reach(start);
        while wanted & !joined != 0 {
            let (mut cost, mut next, apart) = (f64::INFINITY, 0, self.reach(wanted & !joined));
            for a in members(joined) {
                for b in members(apart) {
                    (cost, next) = if mend[a][b] < cost { (mend[a][b], 1 << b) } else { (cost, next) };
                }
            }
            *spare -= cost;
            (*spare >= 0.0).then_some(())?;
            joined |= self.reach(next);
        }
        Some(joined)
    }
}
