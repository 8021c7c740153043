//! Dense and sparse matrices. Both keep their memory, so a warm pass allocates nothing.

use std::ops::{Deref, DerefMut};

/// Floats that start on a cache line, so that no vector load straddles two.
#[derive(Debug, Default)]
pub struct Buffer {
    memory: Vec<f32>,
    offset: usize,
    len: usize,
}

impl Buffer {
    /// The floats in a cache line.
    const LINE: usize = 16;

    /// Sets the length. The content is then unspecified.
    pub fn resize(&mut self, len: usize) -> &mut [f32] {
        self.extend(0, len)
    }

    pub(crate) fn clear(&mut self) {
        self.resize(0);
    }

    /// Keeps the first `kept` floats, and returns `more` after them, whose content is unspecified.
    pub(crate) fn extend(&mut self, kept: usize, more: usize) -> &mut [f32] {
        let len = kept + more;
        if self.memory.len() < len + Self::LINE {
            let mut memory = vec![0.0; len + len / 2 + Self::LINE];
            let offset =
                memory.as_ptr().align_offset(size_of::<f32>() * Self::LINE).min(Self::LINE);
            memory[offset..][..kept].copy_from_slice(&self[..kept]);
            self.memory = memory;
            self.offset = offset;
        }
        self.len = len;
        &mut self[kept..]
    }
}

impl Deref for Buffer {
    type Target = [f32];

    #[inline]
    fn deref(&self) -> &[f32] {
        &self.memory[self.offset..self.offset + self.len]
    }
}

impl DerefMut for Buffer {
    #[inline]
    fn deref_mut(&mut self) -> &mut [f32] {
        &mut self.memory[self.offset..self.offset + self.len]
    }
}

/// A matrix in compressed sparse rows.
#[derive(Debug, Default)]
pub(crate) struct Sparse {
    /// Where each row ends in `entries`.
    pub(super) ends: Vec<u32>,
    /// Column and value.
    pub(crate) entries: Vec<(u32, f32)>,
}

impl Sparse {
    pub(crate) fn clear(&mut self) {
        self.ends.clear();
        self.entries.clear();
    }

    pub(crate) fn rows(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(crate) fn row(&self, row: usize) -> &[(u32, f32)] {
        let start = if row == 0 { 0 } else { self.ends[row - 1] };
        &self.entries[start as usize..self.ends[row] as usize]
    }

    /// Appends `entries`, and ends the row.
    #[inline]
    pub(crate) fn push_row(&mut self, entries: impl IntoIterator<Item = (u32, f32)>) {
        self.entries.extend(entries);
        self.ends.push(self.entries.len() as u32);
    }

    /// Becomes the transpose of `other`, which has `columns` columns.
    pub(crate) fn transpose(&mut self, other: &Self, columns: usize) {
        self.clear();
        self.ends.resize(columns, 0);
        self.entries.resize(other.entries.len(), (0, 0.0));
        for &(column, _) in &other.entries {
            self.ends[column as usize] += 1;
        }
        // Each count becomes its row's start, and filling the row then moves that to its end.
        let mut filled = 0;
        for cursor in &mut self.ends {
            let count = *cursor;
            *cursor = filled;
            filled += count;
        }
        let mut start = 0;
        for (row, &end) in (0..).zip(&other.ends) {
            for &(column, value) in &other.entries[start..end as usize] {
                let cursor = &mut self.ends[column as usize];
                self.entries[*cursor as usize] = (row, value);
                *cursor += 1;
            }
            start = end as usize;
        }
    }
}
