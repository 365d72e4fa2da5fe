//! Pareto sets of the ways to serve a part of a town: the less load, the more net cost.

/// One way to serve a dead end or a stretch of street.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Choice {
    /// The flow that it draws.
    pub load: f64,
    pub cost: f64,
    pub prize: f64,
    /// A bit for each of the part's earners that it serves.
    pub served: u64,
}

impl Choice {
    #[inline]
    pub fn net(&self, prize_price: f64) -> f64 {
        self.cost - prize_price * self.prize
    }

    #[inline]
    fn with(&self, other: &Self) -> Self {
        Self {
            load: self.load + other.load,
            cost: self.cost + other.cost,
            prize: self.prize + other.prize,
            served: self.served | other.served,
        }
    }
}

/// A set of choices under construction, by rising load.
///
/// No cost falls as a flow rises. So a choice is never needed if another has no more load and no more net cost.
pub(super) struct Frontier {
    pub choices: Vec<Choice>,
    spare: Vec<Choice>,
    /// The cost that a unit of prize is worth.
    prize_price: f64,
    /// With more choices than this, neighbours are replaced by one that has the best of both.
    most: usize,
    /// The choices that have been looked at.
    pub work: usize,
}

impl Frontier {
    pub fn new(prize_price: f64, most: usize) -> Self {
        Self { choices: Vec::new(), spare: Vec::new(), prize_price, most, work: 0 }
    }

    pub fn start(&mut self, choices: &[Choice]) {
        self.choices.clear();
        self.choices.extend(choices);
    }

    /// Combines each choice with each of some others.
    pub fn join(&mut self, others: &[Choice]) {
        self.work += self.choices.len() * others.len();
        if let [only] = others {
            self.choices.iter_mut().for_each(|choice| *choice = choice.with(only));
            return;
        }
        let own = std::mem::take(&mut self.choices);
        let (few, many) = if own.len() < others.len() { (&own[..], others) } else { (others, &own[..]) };
        self.choices.reserve(2 * many.len());
        for shift in few {
            self.merge(many.iter().map(|choice| choice.with(shift)));
        }
        if self.choices.len() > self.most {
            let share = self.choices.len().div_ceil(self.most);
            let best = |run: &[Choice]| Choice { load: run[0].load, ..run[run.len() - 1] };
            self.choices = self.choices.chunks(share).map(best).collect();
        }
    }

    /// Adds the choice of serving nothing.
    pub fn or_nothing(&mut self) {
        self.merge(std::iter::once(Choice::default()));
    }

    /// Adds some choices that rise in load, and keeps those that no other beats.
    fn merge(&mut self, others: impl Iterator<Item = Choice>) {
        std::mem::swap(&mut self.choices, &mut self.spare);
        self.choices.clear();
        let (mut least, mut own) = (f64::INFINITY, self.spare.iter().peekable());
        let mut add = |choice: Choice| {
            if choice.net(self.prize_price) < least {
                least = choice.net(self.prize_price);
                self.choices.pop_if(|last| last.load == choice.load);
                self.choices.push(choice);
            }
        };
        for other in others {
            while let Some(choice) = own.next_if(|choice| choice.load <= other.load) {
                add(*choice);
            }
            add(other);
        }
        own.copied().for_each(add);
    }

    /// Adds what an arc costs at each load.
    pub fn pay(&mut self, cost: impl Fn(f64) -> f64) {
        self.work += self.choices.len();
        let mut least = f64::INFINITY;
        self.choices.retain_mut(|choice| {
            choice.cost += cost(choice.load);
            let kept = choice.net(self.prize_price) < least;
            least = if kept { choice.net(self.prize_price) } else { least };
            kept
        });
    }

    /// The choices that are the best at some price of load: the lower convex hull.
    pub fn hull(&mut self) -> &[Choice] {
        let (hull, price) = (&mut self.spare, self.prize_price);
        hull.clear();
        for next in &self.choices {
            while let [.., first, middle] = hull[..]
                && (middle.net(price) - first.net(price)) * (next.load - first.load)
                    >= (next.net(price) - first.net(price)) * (middle.load - first.load)
            {
                hull.pop();
            }
            hull.push(*next);
        }
        hull
    }
}
