//! The fused product, one register tile at a time.

#![allow(clippy::needless_range_loop, reason = "tile loops unroll into named registers")]

use super::lanes::Lanes;
use super::operands::{Finish, Left, Right, Start};
use super::storage::Sparse;

/// A product whose shapes are known to agree, which is what makes its raw accesses sound.
pub(super) struct Task<'a> {
    start: Start<'a>,
    /// Element `(row, k)` of a dense left factor is at `row * row_stride + k * depth_stride`.
    dense: &'a [f32],
    row_stride: usize,
    depth_stride: usize,
    sparse: Option<&'a Sparse>,
    right: &'a [f32],
    finish: Finish<'a>,
    out: &'a mut [f32],
    rows: usize,
    /// The number of terms of each sum: the columns of the left factor, and the rows of the right.
    depth: usize,
    columns: usize,
    /// The only rows of a dense product that are computed, and the only terms of each sum.
    only_rows: Option<&'a [u16]>,
    only_depths: Option<&'a [u16]>,
}

/// Where a tile is: its first row and column, and the number of floats in each of its vectors.
#[derive(Clone, Copy)]
struct Tile {
    row: usize,
    column: usize,
    len: usize,
}

impl<'a> Task<'a> {
    pub(super) fn new(
        start: Start<'a>,
        left: Left<'a>,
        (right, columns): Right<'a>,
        finish: Finish<'a>,
        out: &'a mut [f32],
    ) -> Self {
        let rows = out.len() / columns;
        let depth = right.len() / columns;
        assert!(out.len() == rows * columns && right.len() == depth * columns);
        match start {
            Start::Bias(bias) => assert_eq!(bias.len(), columns),
            Start::Scaled(_, matrix) => assert_eq!(matrix.len(), out.len()),
            Start::Zero | Start::Output => {}
        }
        if let Finish::ReluSlope(outputs) | Finish::TanhSlope(outputs) = finish {
            assert_eq!(outputs.len(), out.len());
        }
        match left {
            Left::Rows(dense) | Left::Columns(dense) => assert_eq!(dense.len(), rows * depth),
            Left::Sparse(sparse) => assert_eq!(sparse.rows(), rows),
            Left::Ones => {}
        }
        let task = Self {
            start,
            dense: &[],
            row_stride: 0,
            depth_stride: 0,
            sparse: None,
            right,
            finish,
            out,
            rows,
            depth,
            columns,
            only_rows: None,
            only_depths: None,
        };
        match left {
            Left::Rows(dense) => Self { dense, row_stride: depth, depth_stride: 1, ..task },
            Left::Columns(dense) => Self { dense, row_stride: 1, depth_stride: rows, ..task },
            // With strides of zero, every element is this one.
            Left::Ones => Self { dense: &[1.0], ..task },
            Left::Sparse(sparse) => Self { sparse: Some(sparse), ..task },
        }
    }

    /// Leaves all other rows of the output as they are.
    pub(super) fn only_rows(self, rows: &'a [u16]) -> Self {
        assert!(self.sparse.is_none() && rows.iter().all(|&row| usize::from(row) < self.rows));
        Self { rows: rows.len(), only_rows: Some(rows), ..self }
    }

    /// Leaves all other terms out of each sum.
    pub(super) fn only_depths(self, depths: &'a [u16]) -> Self {
        assert!(depths.iter().all(|&k| usize::from(k) < self.depth));
        Self { only_depths: Some(depths), ..self }
    }

    /// Covers the columns with strips of `N` vectors, and what is left with single ones.
    ///
    /// # Safety
    /// The CPU must have the instruction set of `V`.
    #[inline(always)]
    pub(super) unsafe fn run<V: Lanes, const N: usize>(mut self) {
        let wide = self.columns - self.columns % (N * V::WIDTH);
        // SAFETY: each strip ends at or before the last column.
        unsafe {
            for column in (0..wide).step_by(N * V::WIDTH) {
                self.strip::<V, N>(column, V::WIDTH);
            }
            for column in (wide..self.columns).step_by(V::WIDTH) {
                self.strip::<V, 1>(column, V::WIDTH.min(self.columns - column));
            }
        }
    }

    /// Computes every row of a strip of columns that is `N` vectors wide.
    ///
    /// # Safety
    /// As for `run`, and `N` vectors of `len` floats from `column` must lie within a row.
    #[inline(always)]
    unsafe fn strip<V: Lanes, const N: usize>(&mut self, column: usize, len: usize) {
        let mut tile = Tile { row: 0, column, len };
        if let Some(sparse) = self.sparse {
            let mut start = 0;
            for &end in &sparse.ends {
                // SAFETY: `new` checked that `sparse` has as many rows as the output.
                unsafe { self.sparse_tile::<V, N>(tile, &sparse.entries[start..end as usize]) };
                start = end as usize;
                tile.row += 1;
            }
        }
        while tile.row < self.rows {
            // SAFETY: no arm takes more rows than are left.
            tile.row += unsafe {
                match self.rows - tile.row {
                    1 => self.dense_tile::<V, 1, N>(tile),
                    2 => self.dense_tile::<V, 2, N>(tile),
                    3 => self.dense_tile::<V, 3, N>(tile),
                    // A tile of one or two rows has too few sums in flight, so avoid leaving one.
                    4 | 7 | 8 => self.dense_tile::<V, 4, N>(tile),
                    5 => self.dense_tile::<V, 5, N>(tile),
                    _ => self.dense_tile::<V, 6, N>(tile),
                }
            };
        }
    }

    /// Computes `M` rows of a strip with all their sums in registers, and returns `M`.
    ///
    /// # Safety
    /// As for `strip`, and the `M` rows must exist.
    #[inline(always)]
    unsafe fn dense_tile<V: Lanes, const M: usize, const N: usize>(&mut self, tile: Tile) -> usize {
        let mut rows = [0; M];
        for m in 0..M {
            rows[m] = self.only_rows.map_or(tile.row + m, |only| only[tile.row + m].into());
        }
        // SAFETY: `new` checked that `dense` is rows x depth under its strides, and that `right`
        // is depth x columns. `only_rows` and `only_depths` checked their lists against those.
        unsafe {
            let mut sums = self.begin::<V, M, N>(tile, rows);
            let mut left = [self.dense.as_ptr(); M];
            for m in 0..M {
                left[m] = left[m].wrapping_add(rows[m] * self.row_stride);
            }
            let right = self.right.as_ptr().wrapping_add(tile.column);
            // A macro, since a closure would not be compiled with the caller's target features.
            macro_rules! add_terms {
                ($depths:expr) => {
                    for k in $depths {
                        let row = load::<V, N>(right.add(k * self.columns), tile.len);
                        for m in 0..M {
                            let factor = V::splat(*left[m].add(k * self.depth_stride));
                            for n in 0..N {
                                sums[m][n] = factor.mul_add(row[n], sums[m][n]);
                            }
                        }
                    }
                };
            }
            match self.only_depths {
                None => add_terms!(0..self.depth),
                Some(only) => add_terms!(only.iter().map(|&k| usize::from(k))),
            }
            self.finish_and_store(tile, rows, sums);
        }
        M
    }

    /// Computes one row of a strip from that row's `entries` in a sparse left factor.
    ///
    /// # Safety
    /// As for `strip`, and the row must exist.
    #[inline(always)]
    unsafe fn sparse_tile<V: Lanes, const N: usize>(&mut self, tile: Tile, entries: &[(u32, f32)]) {
        // SAFETY: each entry's row of `right` is checked to exist before it is read.
        unsafe {
            let mut sums = self.begin::<V, 1, N>(tile, [tile.row]);
            for &(k, factor) in entries {
                assert!((k as usize) < self.depth);
                let at = k as usize * self.columns + tile.column;
                let row = load::<V, N>(self.right.as_ptr().add(at), tile.len);
                for n in 0..N {
                    sums[0][n] = V::splat(factor).mul_add(row[n], sums[0][n]);
                }
            }
            self.finish_and_store(tile, [tile.row], sums);
        }
    }

    /// The values that a tile's sums start from.
    ///
    /// # Safety
    /// As for `dense_tile`.
    #[inline(always)]
    unsafe fn begin<V: Lanes, const M: usize, const N: usize>(
        &self,
        tile: Tile,
        rows: [usize; M],
    ) -> [[V; N]; M] {
        // SAFETY: `new` checked that a bias is one row, and a scaled matrix like the output.
        unsafe {
            let mut sums = [[V::splat(0.0); N]; M];
            let (scale, matrix) = match self.start {
                Start::Zero => return sums,
                Start::Bias(bias) => return [load(bias.as_ptr().add(tile.column), tile.len); M],
                Start::Scaled(scale, matrix) => (scale, matrix.as_ptr()),
                Start::Output => (1.0, self.out.as_ptr()),
            };
            for m in 0..M {
                let row = load::<V, N>(matrix.add(rows[m] * self.columns + tile.column), tile.len);
                for n in 0..N {
                    sums[m][n] = row[n].mul(V::splat(scale));
                }
            }
            sums
        }
    }

    /// Applies the activation, or its derivative, to a tile's sums, and stores the results.
    ///
    /// # Safety
    /// As for `dense_tile`.
    #[inline(always)]
    unsafe fn finish_and_store<V: Lanes, const M: usize, const N: usize>(
        &mut self,
        tile: Tile,
        rows: [usize; M],
        sums: [[V; N]; M],
    ) {
        // A macro, since a closure would not be compiled with the caller's target features.
        macro_rules! store_each {
            (|$sum:ident, $at:ident| $value:expr) => {
                for m in 0..M {
                    for n in 0..N {
                        let $at = rows[m] * self.columns + tile.column + n * V::WIDTH;
                        let $sum = sums[m][n];
                        $value.store(self.out.as_mut_ptr().add($at), tile.len);
                    }
                }
            };
        }
        // SAFETY: the tile is within the output, and `new` checked that slopes have its shape.
        unsafe {
            match self.finish {
                Finish::Plain => store_each!(|sum, at| sum),
                Finish::Relu => store_each!(|sum, at| sum.max(V::splat(0.0))),
                // The sums are stored first and then read back. The code of tanh is too long to be
                // unrolled, and a real loop over `sums` would keep them out of the registers.
                Finish::Tanh => {
                    store_each!(|sum, at| sum);
                    for m in 0..M {
                        for n in 0..N {
                            let at = rows[m] * self.columns + tile.column + n * V::WIDTH;
                            let at = self.out.as_mut_ptr().add(at);
                            tanh(V::load(at, tile.len)).store(at, tile.len);
                        }
                    }
                }
                Finish::ReluSlope(outputs) => store_each!(|sum, at| {
                    sum.where_positive(V::load(outputs.as_ptr().add(at), tile.len))
                }),
                Finish::TanhSlope(outputs) => store_each!(|sum, at| {
                    let y = V::load(outputs.as_ptr().add(at), tile.len);
                    // The derivative of y = tanh(x) is 1 - y².
                    sum.mul(y.mul(V::splat(-1.0)).mul_add(y, V::splat(1.0)))
                }),
            }
        }
    }
}

/// # Safety
/// As for [`Lanes::load`], for each of the `N` vectors.
#[inline(always)]
unsafe fn load<V: Lanes, const N: usize>(from: *const f32, len: usize) -> [V; N] {
    // SAFETY: the caller's promise.
    unsafe {
        let mut vectors = [V::splat(0.0); N];
        for n in 0..N {
            vectors[n] = V::load(from.add(n * V::WIDTH), len);
        }
        vectors
    }
}

/// Lambert's continued fraction `tanh x = x / (1 + x^2 / (3 + x^2 / (5 + ...)))`, cut after 13
/// terms, is the ratio of the odd to the even part of a Bessel polynomial. These are that
/// polynomial's coefficients.
const LAMBERT: [f32; 14] = {
    let mut coefficients = [0.0; 14];
    let mut value = 1.0f64;
    let mut k = 0;
    while k < 14 {
        coefficients[k] = value as f32;
        value *= (2 * (13 - k)) as f64 / ((26 - k) * (k + 1)) as f64;
        k += 1;
    }
    coefficients
};

/// Within 1e-6 of the true value everywhere.
///
/// # Safety
/// The CPU must have the instruction set of `V`.
#[inline(always)]
unsafe fn tanh<V: Lanes>(x: V) -> V {
    // SAFETY: the caller's promise.
    unsafe {
        let x = x.max(V::splat(-8.0)).min(V::splat(8.0));
        let square = x.mul(x);
        let mut even = V::splat(LAMBERT[12]);
        let mut odd = V::splat(LAMBERT[13]);
        for k in (0..6).rev() {
            even = even.mul_add(square, V::splat(LAMBERT[2 * k]));
            odd = odd.mul_add(square, V::splat(LAMBERT[2 * k + 1]));
        }
        x.mul(odd).div(even)
    }
}
