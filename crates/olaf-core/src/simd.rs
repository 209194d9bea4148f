//! Run-time choice of vector instructions.
//!
//! Kernels are `#[inline(always)]` functions with one source, compiled once per instruction set by
//! [`vectorized`]. They use integers, or floats in a fixed number of lanes without fused
//! multiply-add, so every instruction set gives the same bits.

use fearless_simd::{Level, i32x8, i64x2, i64x4, i64x8, prelude::*};

/// Evaluates an expression with the best instruction set that this CPU has.
macro_rules! vectorized {
    ($simd:pat => $body:expr) => {
        fearless_simd::dispatch!($crate::simd::level(), $simd => $body)
    };
}
pub(crate) use vectorized;

#[cfg(not(test))]
pub(crate) fn level() -> Level {
    Level::new()
}

#[cfg(test)]
thread_local! {
    static FORCED: std::cell::Cell<Option<Level>> = const { std::cell::Cell::new(None) };
}

#[cfg(test)]
pub(crate) fn level() -> Level {
    FORCED.get().unwrap_or_else(Level::new)
}

/// Runs `check` once with each instruction set that this CPU has.
#[cfg(test)]
pub(crate) fn on_every_level(mut check: impl FnMut()) {
    let best = Level::new();
    let mut levels = vec![best];
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    {
        levels.extend(best.as_avx2().map(Level::Avx2));
        levels.extend(best.as_sse4_2().map(Level::Sse4_2));
    }
    levels.push(Level::baseline());
    for level in levels {
        FORCED.set(Some(level));
        check();
    }
    FORCED.set(None);
}

/// A buffer that starts on a cache line, so that no vector straddles two.
pub struct Aligned<T> {
    storage: Vec<T>,
    start: usize,
}

impl<T: Clone + Default> Aligned<T> {
    pub(crate) fn new(length: usize) -> Self {
        const LINE_BYTES: usize = 64;
        let mut storage = vec![T::default(); length + LINE_BYTES / size_of::<T>()];
        let start = storage.as_ptr().addr().wrapping_neg() % LINE_BYTES / size_of::<T>();
        storage.truncate(start + length);
        Self { storage, start }
    }
}

impl<T> std::ops::Deref for Aligned<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.storage[self.start..]
    }
}

impl<T> std::ops::DerefMut for Aligned<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.storage[self.start..]
    }
}

impl<'a, T> IntoIterator for &'a Aligned<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    #[inline(always)]
    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

/// The products of the lanes' low halves, with their signs. x86 has an instruction for this that the compiler does
/// not find, and without it a product takes three.
#[inline(always)]
pub(crate) fn products_x2<S: Simd>(a: i64x2<S>, b: i64x2<S>) -> i64x2<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(sse) = a.simd.level().as_sse4_2() {
        fearless_simd::kernel!(
            #[inline(always)]
            fn multiply(sse: Sse4_2, a: [i64; 2], b: [i64; 2]) -> [i64; 2] {
                let a = i64x2::load_array(sse, a).into();
                let b = i64x2::load_array(sse, b).into();
                i64x2::simd_from(sse, std::arch::x86_64::_mm_mul_epi32(a, b)).to_array()
            }
        );
        return i64x2::load_array(a.simd, multiply(sse, a.to_array(), b.to_array()));
    }
    ((a << 32) >> 32) * ((b << 32) >> 32)
}

/// As [`products_x2`].
#[inline(always)]
pub(crate) fn products_x4<S: Simd>(a: i64x4<S>, b: i64x4<S>) -> i64x4<S> {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = a.simd.level().as_avx2() {
        fearless_simd::kernel!(
            #[inline(always)]
            fn multiply(avx2: Avx2, a: [i64; 4], b: [i64; 4]) -> [i64; 4] {
                let a = i64x4::load_array(avx2, a).into();
                let b = i64x4::load_array(avx2, b).into();
                i64x4::simd_from(avx2, std::arch::x86_64::_mm256_mul_epi32(a, b)).to_array()
            }
        );
        return i64x4::load_array(a.simd, multiply(avx2, a.to_array(), b.to_array()));
    }
    products_x2(a.split().0, b.split().0).combine(products_x2(a.split().1, b.split().1))
}

/// As [`products_x2`].
#[inline(always)]
pub(crate) fn products_x8<S: Simd>(a: i64x8<S>, b: i64x8<S>) -> i64x8<S> {
    #[cfg(target_arch = "x86_64")]
    if let Level::Avx2(_) = a.simd.level() {
        return products_x4(a.split().0, b.split().0).combine(products_x4(a.split().1, b.split().1));
    }
    ((a << 32) >> 32) * ((b << 32) >> 32)
}

/// Interleaves each half of `a` with that half of `b`: `a0 b0 a1 b1 | a4 b4 a5 b5` and `a2 b2 a3 b3 | a6 b6 a7 b7`.
/// x86 has an instruction for each, which the compiler does not find.
#[inline(always)]
pub(crate) fn interleaved_halves<S: Simd>(a: i32x8<S>, b: i32x8<S>) -> (i32x8<S>, i32x8<S>) {
    #[cfg(target_arch = "x86_64")]
    if let Some(avx2) = a.simd.level().as_avx2() {
        fearless_simd::kernel!(
            #[inline(always)]
            fn unpack(avx2: Avx2, a: [i32; 8], b: [i32; 8]) -> ([i32; 8], [i32; 8]) {
                let a = i32x8::load_array(avx2, a).into();
                let b = i32x8::load_array(avx2, b).into();
                let low = i32x8::simd_from(avx2, std::arch::x86_64::_mm256_unpacklo_epi32(a, b));
                let high = i32x8::simd_from(avx2, std::arch::x86_64::_mm256_unpackhi_epi32(a, b));
                (low.to_array(), high.to_array())
            }
        );
        let (low, high) = unpack(avx2, a.to_array(), b.to_array());
        return (i32x8::load_array(a.simd, low), i32x8::load_array(a.simd, high));
    }
    let (first_low, first_high) = a.split().0.interleave(b.split().0);
    let (second_low, second_high) = a.split().1.interleave(b.split().1);
    (first_low.combine(second_low), first_high.combine(second_high))
}

/// The sum of `term(a[i], b[i])`, added in 16 lanes so that it vectorizes in one fixed order.
#[inline(always)]
pub(crate) fn lane_sum<T: Copy>(a: &[T], b: &[T], term: impl Fn(T, T) -> f32) -> f32 {
    let (a_lanes, a_rest) = a.as_chunks::<16>();
    let (b_lanes, b_rest) = b[..a.len()].as_chunks::<16>();
    let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b));
    let rest = rest.sum::<f32>();
    if a_lanes.is_empty() {
        return rest;
    }
    let mut sums = [0.0f32; 16];
    for (a, b) in a_lanes.iter().zip(b_lanes) {
        for lane in 0..16 {
            sums[lane] += term(a[lane], b[lane]);
        }
    }
    sums.iter().sum::<f32>() + rest
}
