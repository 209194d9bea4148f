//! The codecs of the Olaf plugin and command: a lossy wavelet-packet codec, a lossless bit-plane
//! codec, the standard codecs of telephones and calls, and a real-time engine that joins them.
//!
//! - [`Engine`] runs them over a stream as the plugin does, and its [`Meter`] counts the packets.
//! - [`Settings`] holds a value for each [`Setting`], and a [`Preset`] names one.
//! - [`file`](mod@file) writes and reads `.olaf` files.
//! - [`bitplane`] is the published bit-plane stream.
#![deny(unsafe_code)]
#![warn(missing_docs)]

mod band_limit;
mod config;
mod demo;
mod engine;
mod entropy;
mod fft;
pub mod file;
mod fixed_point;
mod format;
mod hold;
#[doc(hidden)]
pub mod inspect;
mod level;
mod line;
mod lossless;
mod lossy;
#[cfg(feature = "loudness")]
mod loudness;
mod messages;
mod prediction;
mod rng;
#[cfg(feature = "seam")]
#[doc(hidden)]
pub mod seam;
mod settings;
mod simd;
mod speakers;
#[cfg(feature = "training")]
#[doc(hidden)]
pub mod training;
mod version;

pub use demo::demo_loop;
#[doc(hidden)]
pub use demo::{DemoMix, demo_steps};
pub use engine::{Engine, Meter, Tally, Timing};
pub use format::{Format, FormatError};
pub use line::Miss;
pub use lossless::bitplane;
pub use settings::{Group, Kind, Preset, PresetError, Scale, Setting, Settings, Spec, ValueError};

/// Bytes that are not what a lossless encoder wrote.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct DamagedPacket;

impl std::fmt::Display for DamagedPacket {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("the packet is damaged")
    }
}

impl std::error::Error for DamagedPacket {}

/// Has the readme's example run as a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
