//! Linear prediction. The lossless codec uses it to remove what the past already tells; the lossy
//! codec uses it as the spectral envelope that Masking follows.

mod filter;
mod fit;
mod restore;
mod short;

pub(crate) use filter::{Filter, MAX_ORDER, Precision, mirror_update};
pub(crate) use fit::{Correlator, Fit, Lags};
pub(crate) use short::restore_pair;
