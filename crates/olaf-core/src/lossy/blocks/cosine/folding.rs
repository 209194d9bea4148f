//! The window of the MDCT, as a fold at each end of a block.
//!
//! Around a fold's middle, each sample is mixed with its mirror image by a rotation. One side of the result goes to
//! this block and the other to its neighbour, so overlapping costs no extra coefficients. Unfolding both sides and
//! adding them undoes the rotation.

use std::f64::consts::FRAC_PI_2;

use crate::Format;
use crate::line::Span;
use crate::simd::vectorized;

/// A sharp fold reaches at most this part of the coefficients to either side.
const SHARP_DIVISOR: usize = 8;

/// Whether the folds at a block's ends are narrowed, to keep an attack's noise on its own side.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Sharpness {
    pub head: bool,
    pub tail: bool,
}

/// The window on both sides of a fold, outwards from its middle.
struct Slope {
    inside: Vec<f32>,
    outside: Vec<f32>,
}

impl Slope {
    fn new(most_reach: usize) -> Self {
        Self { inside: Vec::with_capacity(most_reach), outside: Vec::with_capacity(most_reach) }
    }

    fn stretch_to(&mut self, reach: usize) {
        if reach == self.inside.len() {
            return;
        }
        self.inside.clear();
        self.outside.clear();
        for distance in 0..reach {
            // The power sine window, which leaks less than a plain sine far from a tone.
            let rise = libm::sin(FRAC_PI_2 * (0.5 + 0.5 * (distance as f64 + 0.5) / reach as f64));
            let (sin, cos) = libm::sincos(FRAC_PI_2 * rise * rise);
            self.inside.push(sin as f32);
            self.outside.push(cos as f32);
        }
    }

    /// Both run outwards from the middle. The DCT-IV is even at its start and odd at its end, and `sign` says which.
    #[inline(always)]
    fn fold<'a>(&self, inner: impl Iterator<Item = &'a mut f32>, outer: impl Iterator<Item = &'a f32>, sign: f32) {
        for ((inner, outer), (inside, outside)) in inner.zip(outer).zip(self.inside.iter().zip(&self.outside)) {
            *inner = *inner * inside + sign * outer * outside;
        }
    }

    #[inline(always)]
    fn weigh<'a>(&self, inner: impl Iterator<Item = &'a mut f32>) {
        for (inner, (inside, outside)) in inner.zip(self.inside.iter().zip(&self.outside)) {
            *inner *= inside + outside;
        }
    }

    #[inline(always)]
    fn unfold<'a>(
        &self,
        inner: impl Iterator<Item = &'a mut f32>,
        outer: impl Iterator<Item = &'a mut f32>,
        sign: f32,
    ) {
        for ((inner, outer), (inside, outside)) in inner.zip(outer).zip(self.inside.iter().zip(&self.outside)) {
            *outer = sign * *inner * outside;
            *inner *= inside;
        }
    }
}

pub(super) struct Folding {
    /// A wide and a sharp one for each end, so that an attack does not make them be worked out again.
    heads: [Slope; 2],
    tails: [Slope; 2],
    span: Span,
    sharpness: Sharpness,
}

impl Folding {
    pub fn new(format: Format) -> Self {
        let slopes = || [(); 2].map(|()| Slope::new(format.longest_block() / 4));
        Self { heads: slopes(), tails: slopes(), span: Span::faded(0, 0), sharpness: Sharpness::default() }
    }

    /// Gets ready for a block's channels.
    pub fn prepare(&mut self, span: Span, sharpness: Sharpness) {
        let sharp_reach = span.coefficients() / SHARP_DIVISOR;
        let reach = |fold: usize, is_sharp| if is_sharp { sharp_reach.min(fold / 2) } else { fold / 2 };
        self.heads[usize::from(sharpness.head)].stretch_to(reach(span.head_fold, sharpness.head));
        self.tails[usize::from(sharpness.tail)].stretch_to(reach(span.tail_fold, sharpness.tail));
        self.span = span;
        self.sharpness = sharpness;
    }

    /// Folds the ends of `block` inwards, and returns what is to be transformed.
    pub fn fold<'a>(&self, block: &'a mut [f32]) -> &'a mut [f32] {
        let [before, core, after] = parts(block, self.span);
        vectorized!(_ => {
            self.head().fold(core.iter_mut(), before.iter().rev(), 1.0);
            self.tail().fold(core.iter_mut().rev(), after.iter(), -1.0);
        });
        core
    }

    /// Spreads the [`core()`] of `block` over all of it.
    pub fn unfold(&self, block: &mut [f32]) {
        let [before, core, after] = parts(block, self.span);
        before.fill(0.0);
        after.fill(0.0);
        vectorized!(_ => {
            self.head().unfold(core.iter_mut(), before.iter_mut().rev(), 1.0);
            self.tail().unfold(core.iter_mut().rev(), after.iter_mut(), -1.0);
        });
    }

    /// Multiplies the [`core()`] of `block` by the sum of the two windows that meet there. So much can a sample grow when
    /// a neighbour of its own size is added.
    pub fn weigh_overlaps(&self, block: &mut [f32]) {
        let [_, core, _] = parts(block, self.span);
        vectorized!(_ => {
            self.head().weigh(core.iter_mut());
            self.tail().weigh(core.iter_mut().rev());
        });
    }

    fn head(&self) -> &Slope {
        &self.heads[usize::from(self.sharpness.head)]
    }

    fn tail(&self) -> &Slope {
        &self.tails[usize::from(self.sharpness.tail)]
    }
}

/// The frames between the middles of the folds, where the coefficients are kept too.
pub(super) fn core(span: Span) -> std::ops::Range<usize> {
    span.head_fold / 2..span.size - span.tail_fold / 2
}

fn parts(block: &mut [f32], span: Span) -> [&mut [f32]; 3] {
    let (before, rest) = block[..span.size].split_at_mut(core(span).start);
    let (core, after) = rest.split_at_mut(span.coefficients());
    [before, core, after]
}
