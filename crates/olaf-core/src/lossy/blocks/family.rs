//! The transform codecs that this line can run. A packet's preamble says which one made it.

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Family {
    #[default]
    Wavelet,
    Cosine,
}

/// One `T` for each [`Family`], in their order.
pub(super) type PerFamily<T> = [T; 2];
