//! Bandwidth: a steep low-pass with no latency, for any codec.
//!
//! The same filter runs twice. [`PreFilter`] runs it backwards in time over the encoder's input, so that no bits go to
//! what lies above the cut. [`PostFilter`] runs it forwards over the decoded audio, which takes out the codec's own
//! images and noise. The two phase shifts cancel, so the result lines up with the input.
//!
//! [`LowCut`] is the other end of the band.

mod all_pass;
mod cut;
mod extrapolation;
mod low_cut;
mod low_pass;
mod post_filter;
mod pre_filter;

pub(crate) use all_pass::AllPass;
pub use cut::{BandLimit, Cut};
pub(crate) use low_cut::{LowCut, Response};
pub(crate) use post_filter::{FilterEntry, HopLimit, PostFilter};
pub(crate) use pre_filter::PreFilter;
