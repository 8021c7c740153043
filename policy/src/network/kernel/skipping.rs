//! Products that pass over the columns of a dense left factor that hold only zeros.
//!
//! Training on some views leaves most ReLUs off for most nodes.
//! Adding a zero changes nothing, so the results are those of the plain product.

use super::lanes::Lanes;
use super::operands::{Finish, Left, Right, Start};
use super::product::Task;

/// The rows that are looked at together: few enough to stay in the first cache until they are used.
const BLOCK: usize = 96;
/// No layer is wider.
const MOST_COLUMNS: usize = crate::spec::MAX_WIDTH;

/// A product in which `matrix`, stored row by row, has `columns` columns.
pub(super) struct Skipping<'a> {
    pub(super) start: Start<'a>,
    pub(super) matrix: &'a [f32],
    pub(super) columns: usize,
    /// Whether the left factor is the transpose of `matrix`. The product is then only added to `out`.
    pub(super) transposes: bool,
    pub(super) right: Right<'a>,
    pub(super) finish: Finish<'a>,
    pub(super) out: &'a mut [f32],
}

impl Skipping<'_> {
    /// Calls `run` with a task for each block of the matrix's rows.
    ///
    /// # Safety
    /// The CPU must have the instruction set of `V`.
    #[inline(always)]
    pub(super) unsafe fn each_task<V: Lanes, const N: usize>(self, run: impl Fn(Task)) {
        let Self { start, matrix, columns, transposes, right, finish, out } = self;
        let (right_values, width) = right;
        let mut live = [0; MOST_COLUMNS];
        for (first, block) in (0..).step_by(BLOCK).zip(matrix.chunks(BLOCK * columns)) {
            // SAFETY: the caller's promise.
            let live = unsafe { live_columns::<V, N>(block, columns, &mut live) };
            let rows = first * width..(first + block.len() / columns) * width;
            if transposes {
                let right = (&right_values[rows], width);
                run(Task::new(start, Left::Columns(block), right, finish, out).only_rows(live));
                continue;
            }
            let start = match start {
                Start::Scaled(scale, matrix) => Start::Scaled(scale, &matrix[rows.clone()]),
                same => same,
            };
            let finish = match finish {
                Finish::ReluSlope(outputs) => Finish::ReluSlope(&outputs[rows.clone()]),
                Finish::TanhSlope(outputs) => Finish::TanhSlope(&outputs[rows.clone()]),
                same => same,
            };
            run(Task::new(start, Left::Rows(block), right, finish, &mut out[rows])
                .only_depths(live));
        }
    }
}

/// The columns of `block` that may hold more than zeros. Those past the last whole strip all count.
///
/// # Safety
/// The CPU must have the instruction set of `V`.
#[inline(always)]
unsafe fn live_columns<'l, V: Lanes, const N: usize>(
    block: &[f32],
    columns: usize,
    live: &'l mut [u16; MOST_COLUMNS],
) -> &'l [u16] {
    let strip = N * V::WIDTH;
    let mut count = 0;
    for first in (0..columns).step_by(strip) {
        // The bits of each column of the strip, joined by "or". Only a column of zeros gives zero.
        let mut seen = [1.0_f32; 64];
        if first + strip <= columns {
            // SAFETY: the caller's promise; each slice is checked to hold the vector in it.
            unsafe {
                let mut any = [V::splat(0.0); N];
                for row in block.chunks_exact(columns) {
                    let row = &row[first..first + strip];
                    for (n, any) in any.iter_mut().enumerate() {
                        *any = any.or(V::load(row[n * V::WIDTH..].as_ptr(), V::WIDTH));
                    }
                }
                for (n, any) in any.into_iter().enumerate() {
                    any.store(seen[n * V::WIDTH..][..V::WIDTH].as_mut_ptr(), V::WIDTH);
                }
            }
        }
        for (column, seen) in (first..columns.min(first + strip)).zip(seen) {
            // Without a branch: a dead column is written too, and the next one overwrites it.
            live[count] = column as u16;
            count += usize::from(seen != 0.0);
        }
    }
    &live[..count]
}
