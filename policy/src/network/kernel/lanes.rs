//! One vector of floats, for each instruction set.

#![allow(unsafe_op_in_unsafe_fn, reason = "each body is the one instruction of its contract")]

/// # Safety
/// Every method needs a CPU with the implementor's instruction set. `load` and `store` also need
/// `len` floats, at most `WIDTH`, to be valid at their pointer.
pub(super) trait Lanes: Copy {
    const WIDTH: usize;
    unsafe fn splat(value: f32) -> Self;
    /// The lanes from `len` on are zero.
    unsafe fn load(from: *const f32, len: usize) -> Self;
    unsafe fn store(self, to: *mut f32, len: usize);
    /// `self * factor + addend`.
    unsafe fn mul_add(self, factor: Self, addend: Self) -> Self;
    unsafe fn mul(self, other: Self) -> Self;
    unsafe fn div(self, other: Self) -> Self;
    /// Like `max`, keeps a NaN of `self`, so that a diverged network is noticed.
    unsafe fn min(self, other: Self) -> Self;
    unsafe fn max(self, other: Self) -> Self;
    /// Bit by bit.
    unsafe fn or(self, other: Self) -> Self;
    /// `self` where `gate` is positive, and zero elsewhere.
    unsafe fn where_positive(self, gate: Self) -> Self;
}

/// Defines methods that are always inlined, so that they compile with their caller's features.
macro_rules! inlined {
    ($(fn $name:ident($($arguments:tt)*) $(-> $result:ty)? $body:block)+) => {
        $(#[inline(always)] unsafe fn $name($($arguments)*) $(-> $result)? $body)+
    };
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::Lanes;

    impl Lanes for __m512 {
        const WIDTH: usize = 16;
        inlined! {
            fn splat(value: f32) -> Self { _mm512_set1_ps(value) }
            fn load(from: *const f32, len: usize) -> Self {
                _mm512_maskz_loadu_ps(((1u32 << len) - 1) as u16, from)
            }
            fn store(self, to: *mut f32, len: usize) {
                _mm512_mask_storeu_ps(to, ((1u32 << len) - 1) as u16, self)
            }
            fn mul_add(self, factor: Self, addend: Self) -> Self {
                _mm512_fmadd_ps(self, factor, addend)
            }
            fn mul(self, other: Self) -> Self { _mm512_mul_ps(self, other) }
            fn div(self, other: Self) -> Self { _mm512_div_ps(self, other) }
            fn min(self, other: Self) -> Self { _mm512_min_ps(other, self) }
            fn max(self, other: Self) -> Self { _mm512_max_ps(other, self) }
            fn or(self, other: Self) -> Self {
                _mm512_castsi512_ps(_mm512_or_si512(_mm512_castps_si512(self), _mm512_castps_si512(other)))
            }
            fn where_positive(self, gate: Self) -> Self {
                _mm512_maskz_mov_ps(_mm512_cmp_ps_mask::<_CMP_GT_OQ>(gate, Self::splat(0.0)), self)
            }
        }
    }

    inlined! {
        fn first_lanes(len: usize) -> __m256i {
            let lanes = _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7);
            _mm256_cmpgt_epi32(_mm256_set1_epi32(len as i32), lanes)
        }
    }

    impl Lanes for __m256 {
        const WIDTH: usize = 8;
        inlined! {
            fn splat(value: f32) -> Self { _mm256_set1_ps(value) }
            fn load(from: *const f32, len: usize) -> Self {
                match len {
                    8 => _mm256_loadu_ps(from),
                    _ => _mm256_maskload_ps(from, first_lanes(len)),
                }
            }
            fn store(self, to: *mut f32, len: usize) {
                match len {
                    8 => _mm256_storeu_ps(to, self),
                    _ => _mm256_maskstore_ps(to, first_lanes(len), self),
                }
            }
            fn mul_add(self, factor: Self, addend: Self) -> Self {
                _mm256_fmadd_ps(self, factor, addend)
            }
            fn mul(self, other: Self) -> Self { _mm256_mul_ps(self, other) }
            fn div(self, other: Self) -> Self { _mm256_div_ps(self, other) }
            fn min(self, other: Self) -> Self { _mm256_min_ps(other, self) }
            fn max(self, other: Self) -> Self { _mm256_max_ps(other, self) }
            fn or(self, other: Self) -> Self { _mm256_or_ps(self, other) }
            fn where_positive(self, gate: Self) -> Self {
                _mm256_and_ps(_mm256_cmp_ps::<_CMP_GT_OQ>(gate, Self::splat(0.0)), self)
            }
        }
    }
}

/// Plain arrays, which the compiler turns into NEON, SSE2 or whatever the target has.
#[derive(Clone, Copy)]
pub(super) struct Portable([f32; Self::WIDTH]);

impl Portable {
    #[inline(always)]
    fn zip(self, other: Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        Self(std::array::from_fn(|lane| combine(self.0[lane], other.0[lane])))
    }
}

impl Lanes for Portable {
    const WIDTH: usize = if cfg!(target_arch = "aarch64") { 8 } else { 4 };
    inlined! {
        fn splat(value: f32) -> Self { Self([value; Self::WIDTH]) }
        fn load(from: *const f32, len: usize) -> Self {
            let mut lanes = Self::splat(0.0);
            from.copy_to_nonoverlapping(lanes.0.as_mut_ptr(), len);
            lanes
        }
        fn store(self, to: *mut f32, len: usize) {
            to.copy_from_nonoverlapping(self.0.as_ptr(), len)
        }
        fn mul_add(self, factor: Self, addend: Self) -> Self {
            // Without the instruction, a fused multiply-add is a slow library call.
            if cfg!(any(target_arch = "aarch64", target_feature = "fma")) {
                Self(std::array::from_fn(|i| self.0[i].mul_add(factor.0[i], addend.0[i])))
            } else {
                self.mul(factor).zip(addend, |product, addend| product + addend)
            }
        }
        fn mul(self, other: Self) -> Self { self.zip(other, |a, b| a * b) }
        fn div(self, other: Self) -> Self { self.zip(other, |a, b| a / b) }
        fn min(self, other: Self) -> Self { self.zip(other, |a, b| if b < a { b } else { a }) }
        fn max(self, other: Self) -> Self { self.zip(other, |a, b| if b > a { b } else { a }) }
        fn or(self, other: Self) -> Self {
            self.zip(other, |a, b| f32::from_bits(a.to_bits() | b.to_bits()))
        }
        fn where_positive(self, gate: Self) -> Self {
            self.zip(gate, |value, gate| if gate > 0.0 { value } else { 0.0 })
        }
    }
}
