//! A long run of the CLAP, built with its allocation guard and overflow checks.

use anyhow::{Result, ensure};
use olaf_core::{Engine, Format, Setting, Settings, Timing};
use olaf_host::Plugin;
use olaf_signals as signals;
use olaf_signals::Rng;
use xtask::tools::Run;
use xtask::workspace;

use crate::measures::memory_mb;

const RATE: u32 = 48_000;
const MOST_GROWTH_MB: f64 = 1.0;

pub fn run(minutes: u64) -> Result<()> {
    workspace::cargo().args(["build", "-p", "olaf-plugin"]).run()?;
    let library = format!("debug/{}olaf_plugin{}", std::env::consts::DLL_PREFIX, std::env::consts::DLL_SUFFIX);
    let mut plugin = Plugin::load(&workspace::target()?.join(library))?;
    plugin.activate(2, RATE.into())?;
    // The plugin has no meter that a host can read, so an engine runs beside it and must agree.
    let mut twin = Engine::new(Format::new(2, RATE)?);
    let mut settings = Settings::default();
    twin.set_timing(Timing::Input);
    let mut rng = Rng::new(23);
    let music = signals::music(RATE, 8 * RATE as usize);
    let mut states = vec![(plugin.save_state()?, settings, Vec::new()); 16];
    let mut frames = 0;
    let mut loads = 0;
    let mut settled_mb = None;
    while frames < minutes * 60 * u64::from(RATE) {
        let slot = &mut states[rng.below(16)];
        match rng.below(100) {
            0 => {
                let frozen = twin.frozen_sound().filter(|_| settings.is_on(Setting::Freeze));
                *slot = (plugin.save_state()?, settings, frozen.unwrap_or_default().to_vec());
            }
            1 => {
                plugin.load_state(&slot.0)?;
                settings = slot.1;
                loads += 1;
                if settings.is_on(Setting::Freeze) {
                    twin.fade_to_frozen_sound(&slot.2);
                }
            }
            2..=40 => {
                let setting = Setting::ALL[rng.below(Setting::ALL.len())];
                settings.set(
                    setting,
                    if setting == Setting::Bypass {
                        rng.unit()
                    } else {
                        signals::random_settings(&mut rng).get(setting)
                    },
                );
                plugin.set_at(0, setting, settings.get(setting))?;
            }
            _ => {}
        }
        let size = 1 + rng.below(2048);
        let start = frames as usize % (7 * RATE as usize);
        let mut input = if rng.below(20) == 0 {
            signals::awkward(&mut rng, 2, size)
        } else {
            signals::cut(&music, start..start + size)
        };
        let played = plugin.process(&input, || size)?;
        // This host never grants a new Latency.
        twin.process(&mut input, &settings.with(Setting::Latency, Setting::Latency.spec().default));
        ensure!(signals::identical(&played, &input), "the plugin and the core disagree at frame {frames}");
        frames += size as u64;
        if settled_mb.is_none() && frames > 30 * u64::from(RATE) {
            settled_mb = Some(memory_mb("VmRSS")?);
        }
    }
    let growth_mb = memory_mb("VmRSS")? - settled_mb.unwrap_or(0.0);
    let mismatches = twin.meter().mismatches;
    println!(
        "{minutes} minutes, {loads} state loads: no allocation, {mismatches} mismatches, \
         memory grew by {growth_mb:.2} MB"
    );
    ensure!(mismatches == 0 && growth_mb < MOST_GROWTH_MB, "the soak failed");
    Ok(())
}
