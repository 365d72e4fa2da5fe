//! Many short lists in one allocation.

use std::ops::Index;

/// Lists numbered from 0, in compressed sparse row form.
#[derive(Clone, Debug)]
pub struct Lists<T> {
    starts: Vec<usize>,
    items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T: Copy + Default> Lists<T> {
    /// Files each item under its list number, which must be below `count`, keeping their order.
    pub fn group(count: usize, items: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        for (list, _) in items.clone() {
            starts[list as usize + 2] += 1;
        }
        for i in 2..starts.len() {
            starts[i] += starts[i - 1];
        }
        let mut filed = vec![T::default(); starts[count + 1]];
        for (list, item) in items {
            let next = &mut starts[list as usize + 1];
            filed[*next] = item;
            *next += 1;
        }
        starts.pop();
        Self { starts, items: filed }
    }
}

impl<T> Lists<T> {
    pub fn push(&mut self, list: impl IntoIterator<Item = T>) {
        self.items.extend(list);
        self.starts.push(self.items.len());
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    /// Where a list starts among all the items.
    pub(crate) fn start(&self, list: u32) -> usize {
        self.starts[list as usize]
    }

    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> + Clone {
        self.starts.windows(2).map(|ends| &self.items[ends[0]..ends[1]])
    }

    pub(crate) fn sort_each(&mut self, order: impl Fn(&T, &T) -> std::cmp::Ordering) {
        for ends in self.starts.windows(2) {
            self.items[ends[0]..ends[1]].sort_by(&order);
        }
    }
}

impl<T> Index<u32> for Lists<T> {
    type Output = [T];

    #[inline]
    fn index(&self, list: u32) -> &[T] {
        &self.items[self.starts[list as usize]..self.starts[list as usize + 1]]
    }
}
