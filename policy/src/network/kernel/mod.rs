//! The one SIMD routine: `out = finish(start + left x right)`, for a dense or a sparse `left`.
//!
//! Each output is one chain of multiply-adds in a fixed order. So a row's result does not depend
//! on which other rows share its batch, and the AVX-512 and AVX2 paths agree bit for bit.
//!
//! `storage` holds the operands, `lanes` wraps each instruction set, and `product` is the routine,
//! written once over those wrappers. `skipping` spares it columns of zeros. All of the project's `unsafe` is in this module.

#![allow(unsafe_code)]

mod lanes;
mod product;
mod skipping;
mod storage;

use skipping::Skipping;
pub use storage::Buffer;
pub(crate) use storage::Sparse;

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

/// [`Kernel::product`], or a routine that gives the same result.
pub(crate) type Product = fn(Kernel, Start, Left, Right, Finish, &mut [f32]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Path {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    Portable,
}

/// An instruction set that this CPU is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(Path);

impl Kernel {
    /// Every path that this CPU can run, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let paths = [
            #[cfg(target_arch = "x86_64")]
            (Path::Avx512, is_x86_feature_detected!("avx512f")),
            #[cfg(target_arch = "x86_64")]
            (Path::Avx2, is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma")),
            (Path::Portable, true),
        ];
        paths.into_iter().filter_map(|(path, present)| present.then_some(Self(path)))
    }

    pub fn fastest() -> Self {
        Self::available().next().unwrap_or(Self(Path::Portable))
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Path::Avx512 => "avx512",
            #[cfg(target_arch = "x86_64")]
            Path::Avx2 => "avx2",
            Path::Portable => "portable",
        }
    }

    /// `out = left x right`, all dense, with `columns` columns in `right` and `out`.
    pub fn matmul(self, left: &[f32], right: &[f32], columns: usize, out: &mut [f32]) {
        self.product(Start::Zero, Left::Rows(left), (right, columns), Finish::Plain, out);
    }

    /// `out = finish(start + left x right)`.
    ///
    /// # Panics
    /// If the shapes do not agree.
    pub(crate) fn product(
        self,
        start: Start,
        left: Left,
        right: Right,
        finish: Finish,
        out: &mut [f32],
    ) {
        self.run(product::Task::new(start, left, right, finish, out));
    }

    /// Like [`Self::product`], and faster where whole columns of a dense `left` are mostly zeros.
    pub(crate) fn product_skipping_zeros(
        self,
        start: Start,
        left: Left,
        right: Right,
        finish: Finish,
        out: &mut [f32],
    ) {
        let (matrix, columns, transposes) = match (left, start, finish) {
            (Left::Rows(matrix), ..) => (matrix, right.0.len() / right.1, false),
            (Left::Columns(matrix), Start::Output, Finish::Plain) => {
                (matrix, out.len() / right.1, true)
            }
            _ => (&[][..], 0, false),
        };
        if matrix.is_empty() {
            return self.product(start, left, right, finish, out);
        }
        let skipping = Skipping { start, matrix, columns, transposes, right, finish, out };
        // SAFETY: only `available` makes a `Kernel`, and only for instructions that the CPU has.
        unsafe {
            match self.0 {
                #[cfg(target_arch = "x86_64")]
                Path::Avx512 => skip_avx512(skipping, self),
                #[cfg(target_arch = "x86_64")]
                Path::Avx2 => skip_avx2(skipping, self),
                Path::Portable => skipping.each_task::<lanes::Portable, 2>(|task| self.run(task)),
            }
        }
    }

    #[inline(never)]
    fn run(self, task: product::Task) {
        // SAFETY: only `available` makes a `Kernel`, and only for instructions that the CPU has.
        unsafe {
            match self.0 {
                #[cfg(target_arch = "x86_64")]
                Path::Avx512 => run_avx512(task),
                #[cfg(target_arch = "x86_64")]
                Path::Avx2 => run_avx2(task),
                Path::Portable => task.run::<lanes::Portable, 2>(),
            }
        }
    }
}

/// Tiles of 6 rows by 4 vectors fill 24 of the 32 registers.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f")]
fn run_avx512(task: product::Task) {
    // SAFETY: this function's own target feature is the one that the lanes need.
    unsafe { task.run::<std::arch::x86_64::__m512, 4>() }
}

/// Tiles of 6 rows by 2 vectors fill 12 of the 16 registers.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
fn run_avx2(task: product::Task) {
    // SAFETY: this function's own target features are the ones that the lanes need.
    unsafe { task.run::<std::arch::x86_64::__m256, 2>() }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f")]
fn skip_avx512(skipping: Skipping, kernel: Kernel) {
    // SAFETY: this function's own target feature is the one that the lanes need.
    unsafe { skipping.each_task::<std::arch::x86_64::__m512, 4>(|task| kernel.run(task)) }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
fn skip_avx2(skipping: Skipping, kernel: Kernel) {
    // SAFETY: this function's own target features are the ones that the lanes need.
    unsafe { skipping.each_task::<std::arch::x86_64::__m256, 4>(|task| kernel.run(task)) }
}

#[cfg(test)]
mod tests;
