//! The real editor in both formats, embedded as a host embeds it, with audio on a thread of its own.

mod blind;
pub mod cost;
pub mod desk;
mod frames;
mod input;
mod patches;
mod rest;
mod rounds;
mod sizes;

use anyhow::Result;
use olaf_host::{Api, Host};
use xtask::build;

use crate::checks::Checks;
use desk::Desk;

pub fn run(rounds: usize) -> Result<()> {
    let mut checks = Checks::default();
    for (api, bundle) in Api::ALL.into_iter().zip(build::bundles()?) {
        println!("{api:?}");
        let mut desk = Desk::new(Host::new(api), bundle)?;
        sizes::scales(&desk, &mut checks)?;
        sizes::resizing(&desk, &mut checks)?;
        sizes::orders(&desk, &mut checks)?;
        input::keys(&desk, &mut checks)?;
        input::browsing(&desk, &mut checks)?;
        input::undoing_a_frozen_sound(&desk, &mut checks)?;
        if api == Api::Vst3 {
            input::offered_keys(&desk, &mut checks)?;
        }
        input::edits_without_audio(&desk, &mut checks)?;
        blind::whole_test(&desk, &mut checks)?;
        blind::unfinished_tests(&desk, &mut checks)?;
        rest::costs_and_waking(&desk, &mut checks)?;
        rounds::run(&desk, rounds, &mut checks)?;
        if api == Api::Clap {
            desk.host.has_gui_extension = false;
            sizes::without_gui_extension(&desk, &mut checks)?;
        }
    }
    checks.finish()
}
