//! The one SIMD routine: `out = finish(start + left x right)`, for a dense or a sparse `left`.
//!
//! Each output is one chain of multiply-adds in a fixed order. So a row's result does not depend
//! on which other rows share its batch, and the AVX-512 and AVX2 paths agree bit for bit.
//!
//! All of the project's `unsafe` is in this module.
//!
//! | Module | Job |
//! | --- | --- |
//! | `storage` | [`Buffer`] and [`Sparse`]: dense and sparse matrices that keep their memory |
//! | `operands` | The parts of a product: its start, its two factors and its finish |
//! | `lanes` | One vector of floats, for each instruction set |
//! | `product` | The routine, written once for any such vector |
//! | `skipping` | The same result, faster where a factor has columns of zeros |
//! | `dispatch` | [`Kernel`]: the safe way in, which picks the instruction set |

#![allow(unsafe_code)]

mod dispatch;
mod lanes;
mod operands;
mod product;
mod skipping;
mod storage;

pub use dispatch::Kernel;
pub(crate) use dispatch::Product;
pub(crate) use operands::{Finish, Left, Start};
pub use storage::Buffer;
pub(crate) use storage::Sparse;

#[cfg(test)]
mod tests;
