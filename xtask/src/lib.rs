//! What `cargo xtask` shares with its checks and measurements in `lab/`.

pub mod build;
pub mod bundle;
pub mod host_presets;
pub mod lab;
mod licences;
pub mod package;
pub mod tools;
pub mod web;
pub mod workspace;
