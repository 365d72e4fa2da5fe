//! A choice among the entries of a fixed list, such as the moves or the reduction tests.

/// A bit for each entry of a list, which may have up to 64.
#[derive(Clone, Copy, Default)]
pub(crate) struct Selection(u64);

impl Selection {
    pub const ALL: Self = Self(u64::MAX);

    /// The entries that pass a test.
    pub fn among<T>(list: &[T], chosen: impl Fn(&T) -> bool) -> Self {
        Self(list.iter().enumerate().map(|(at, entry)| u64::from(chosen(entry)) << at).sum())
    }

    pub fn holds(self, at: usize) -> bool {
        self.0 >> at & 1 == 1
    }

    pub fn remove(&mut self, at: usize) {
        self.0 &= !(1 << at);
    }

    /// The chosen entries, in the list's order.
    pub fn of<T>(self, list: &[T]) -> impl Iterator<Item = &T> {
        list.iter().enumerate().filter(move |entry| self.holds(entry.0)).map(|entry| entry.1)
    }
}
