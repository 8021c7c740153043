//! The safe way into the routine, which picks an instruction set that the CPU has.

use super::lanes::Portable;
use super::operands::{Finish, Left, Right, Start};
use super::product::Task;
use super::skipping::Skipping;

/// [`Kernel::product`], or a routine that gives the same result.
pub(crate) type Product = fn(Kernel, Start, Left, Right, Finish, &mut [f32]);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum InstructionSet {
    #[cfg(target_arch = "x86_64")]
    Avx512,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    Portable,
}

/// An instruction set that this CPU is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kernel(InstructionSet);

impl Kernel {
    /// Every kernel that this CPU can run, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let sets = [
            #[cfg(target_arch = "x86_64")]
            (InstructionSet::Avx512, is_x86_feature_detected!("avx512f")),
            #[cfg(target_arch = "x86_64")]
            (
                InstructionSet::Avx2,
                is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma"),
            ),
            (InstructionSet::Portable, true),
        ];
        sets.into_iter().filter_map(|(set, is_present)| is_present.then_some(Self(set)))
    }

    pub fn fastest() -> Self {
        Self::available().next().unwrap_or(Self(InstructionSet::Portable))
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512 => "avx512",
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2 => "avx2",
            InstructionSet::Portable => "portable",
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
        self.run(Task::new(start, left, right, finish, out));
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
        let (right_values, width) = right;
        let only_adds = matches!((start, finish), (Start::Output, Finish::Plain));
        let skipping = match left {
            Left::Rows(matrix) if !matrix.is_empty() => {
                let columns = right_values.len() / width;
                Skipping { start, matrix, columns, transposes: false, right, finish, out }
            }
            Left::Columns(matrix) if !matrix.is_empty() && only_adds => {
                let columns = out.len() / width;
                Skipping { start, matrix, columns, transposes: true, right, finish, out }
            }
            _ => return self.product(start, left, right, finish, out),
        };
        // SAFETY: only `available` makes a `Kernel`, and only for instructions that the CPU has.
        unsafe {
            match self.0 {
                #[cfg(target_arch = "x86_64")]
                InstructionSet::Avx512 => skip_avx512(skipping, self),
                #[cfg(target_arch = "x86_64")]
                InstructionSet::Avx2 => skip_avx2(skipping, self),
                InstructionSet::Portable => {
                    skipping.each_task::<Portable, 2>(|task| self.run(task))
                }
            }
        }
    }

    #[inline(never)]
    fn run(self, task: Task) {
        // SAFETY: only `available` makes a `Kernel`, and only for instructions that the CPU has.
        unsafe {
            match self.0 {
                #[cfg(target_arch = "x86_64")]
                InstructionSet::Avx512 => run_avx512(task),
                #[cfg(target_arch = "x86_64")]
                InstructionSet::Avx2 => run_avx2(task),
                InstructionSet::Portable => task.run::<Portable, 2>(),
            }
        }
    }
}

/// Tiles of 6 rows by 4 vectors fill 24 of the 32 registers.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx512f")]
fn run_avx512(task: Task) {
    // SAFETY: this function's own target feature is the one that the lanes need.
    unsafe { task.run::<std::arch::x86_64::__m512, 4>() }
}

/// Tiles of 6 rows by 2 vectors fill 12 of the 16 registers.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx2,fma")]
fn run_avx2(task: Task) {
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
