//! The parts of `out = finish(start + left x right)`.

use super::storage::Sparse;

/// The left factor.
#[derive(Clone, Copy)]
pub(crate) enum Left<'a> {
    /// A matrix stored row by row.
    Rows(&'a [f32]),
    /// The transpose of a matrix stored row by row.
    Columns(&'a [f32]),
    /// All ones, which sums the rows of the right factor.
    Ones,
    Sparse(&'a Sparse),
}

/// What the product is added to.
#[derive(Clone, Copy)]
pub(crate) enum Start<'a> {
    Zero,
    /// The same row, for every row.
    Bias(&'a [f32]),
    /// A multiple of a matrix of the output's shape.
    Scaled(f32, &'a [f32]),
    /// What the output holds already.
    Output,
}

/// What happens to the sum before it is stored.
#[derive(Clone, Copy)]
pub(crate) enum Finish<'a> {
    Plain,
    Relu,
    Tanh,
    /// Multiplies by the slope of the ReLU that gave these outputs.
    ReluSlope(&'a [f32]),
    /// Multiplies by the slope of the tanh that gave these outputs.
    TanhSlope(&'a [f32]),
}

/// The right factor, stored row by row, and the number of its columns.
pub(crate) type Right<'a> = (&'a [f32], usize);
