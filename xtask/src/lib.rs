//! What `cargo xtask` shares with its checks and measurements in `lab/`.

pub mod build;
pub mod bundle;
pub mod host_presets;
pub mod lab;
pub mod package;
pub mod tools;
pub mod workspace;
