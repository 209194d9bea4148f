//! The 16-bit arithmetic of GSM 06.10, under the standard's own names. Sums saturate, and fractions have 15 bits.

#[inline(always)]
pub(super) fn saturated(value: i32) -> i16 {
    value.clamp(i16::MIN.into(), i16::MAX.into()) as i16
}

/// The product of two fractions, rounded down.
#[inline(always)]
pub(super) fn mult(a: i16, b: i16) -> i16 {
    saturated((i32::from(a) * i32::from(b)) >> 15)
}

/// The product of two fractions, rounded to the nearest.
#[inline(always)]
pub(super) fn mult_r(a: i16, b: i16) -> i16 {
    saturated((i32::from(a) * i32::from(b) + (1 << 14)) >> 15)
}

/// The left shifts that bring a positive number's top bit just under the sign.
pub(super) fn norm(value: i32) -> u32 {
    value.leading_zeros() - 1
}

/// The quotient as a fraction, for `0 <= dividend <= divisor`.
pub(super) fn div(dividend: i16, divisor: i16) -> i16 {
    if dividend == 0 { 0 } else { saturated((i32::from(dividend) << 15) / i32::from(divisor)) }
}

/// The largest magnitude, with that of −32768 as 32767.
pub(super) fn peak(samples: &[i16]) -> i16 {
    samples.iter().fold(0, |peak, sample| peak.max(sample.saturating_abs()))
}

/// The sum of products, which the callers have scaled so that it fits.
#[inline(always)]
pub(super) fn dot(a: &[i16], b: &[i16]) -> i32 {
    a.iter().zip(b).fold(0, |sum, (&a, &b)| sum.wrapping_add(i32::from(a) * i32::from(b)))
}
