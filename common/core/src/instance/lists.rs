//! A list for each job, operation or machine, all in one allocation.

/// A list for each of some owners. If all are empty it takes no memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Lists<T> {
    items: Vec<T>,
    /// Where each owner begins in `items`, and one more entry for the end of the last.
    starts: Vec<u32>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { items: Vec::new(), starts: Vec::new() }
    }
}

impl<T> Lists<T> {
    /// `items` are sorted by their owners.
    pub fn new(owners: usize, items: impl IntoIterator<Item = (usize, T)>) -> Self {
        let mut lists = Self::default();
        for (owner, item) in items {
            lists.starts.resize(owner + 1, lists.items.len() as u32);
            lists.items.push(item);
        }
        if !lists.items.is_empty() {
            lists.starts.resize(owners + 1, lists.items.len() as u32);
        }
        lists
    }

    #[inline]
    pub fn all(&self) -> &[T] {
        &self.items
    }

    #[inline]
    pub fn get(&self, owner: usize) -> &[T] {
        match self.starts.get(owner..owner + 2) {
            Some(&[from, to]) => &self.items[from as usize..to as usize],
            _ => &[],
        }
    }
}
