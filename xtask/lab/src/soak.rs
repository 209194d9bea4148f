//! A long run of the CLAP, built with its allocation guard and overflow checks.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use olaf_core::{Engine, Format, Preset, Setting, Settings, Timing};
use olaf_host::Plugin;
use olaf_signals::{self as signals, Audio, Rng};
use xtask::tools::Run;
use xtask::workspace;

use crate::measures::memory_mb;

const RATE: u32 = 48_000;
const MOST_GROWTH_MB: f64 = 1.0;
const SETTLING_FRAMES: u64 = 30 * RATE as u64;
const LONGEST_BUFFER: usize = 2048;
const SLOTS: usize = 16;

/// An engine reserves room for Opus and for Sync, which becomes resident only once it is used. These settings use the
/// most of both, so that what grows afterwards is a leak.
const USING_ALL_RESERVES: &[u8] = b"codec = opus\nstereo = left-right\nsync = 1/4\npacket-loss = 1";

/// The plugin has no meter that a host can read, so an engine runs beside it and must agree.
struct Twins {
    plugin: Plugin,
    engine: Engine,
    settings: Settings,
    frames: u64,
}

/// A saved project. It waits on the disk, where its frozen sound does not count as the plugin's memory.
struct Project {
    state: PathBuf,
    frozen_sound: PathBuf,
    settings: Settings,
}

impl Twins {
    fn new() -> Result<Self> {
        workspace::cargo().args(["build", "-p", "olaf-plugin"]).run()?;
        let library = format!("debug/{}olaf_plugin{}", std::env::consts::DLL_PREFIX, std::env::consts::DLL_SUFFIX);
        let mut plugin = Plugin::load(&workspace::target()?.join(library))?;
        plugin.activate(2, RATE.into())?;
        let mut engine = Engine::new(Format::new(2, RATE)?);
        engine.set_timing(Timing::Input);
        Ok(Self { plugin, engine, settings: Settings::default(), frames: 0 })
    }

    fn set(&mut self, setting: Setting, value: f32) -> Result<()> {
        self.settings.set(setting, value);
        self.plugin.set_at(0, setting, self.settings.get(setting))
    }

    fn play(&mut self, mut audio: Audio) -> Result<()> {
        let size = audio[0].len();
        let played = self.plugin.process(&audio, || size)?;
        // This host never grants a new Latency.
        self.engine.process(&mut audio, &self.settings.with(Setting::Latency, Setting::Latency.spec().default));
        ensure!(signals::identical(&played, &audio), "the plugin and the core disagree at frame {}", self.frames);
        self.frames += size as u64;
        Ok(())
    }

    fn save(&mut self, folder: &Path, slot: usize) -> Result<Project> {
        let project = Project {
            state: folder.join(format!("state-{slot}")),
            frozen_sound: folder.join(format!("frozen-{slot}")),
            settings: self.settings,
        };
        let frozen_sound = self.engine.frozen_sound().filter(|_| project.settings.is_on(Setting::Freeze));
        fs::write(&project.frozen_sound, frozen_sound.unwrap_or_default())?;
        fs::write(&project.state, self.plugin.save_state()?)?;
        Ok(project)
    }

    fn load(&mut self, project: &Project) -> Result<()> {
        self.plugin.load_state(&fs::read(&project.state)?)?;
        self.settings = project.settings;
        if self.settings.is_on(Setting::Freeze) {
            self.engine.fade_to_frozen_sound(&fs::read(&project.frozen_sound)?);
        }
        Ok(())
    }

    fn use_all_reserves(&mut self, music: &Audio) -> Result<()> {
        let settings = Preset::parse(USING_ALL_RESERVES)?.settings;
        for &setting in Setting::ALL {
            self.set(setting, settings.get(setting))?;
        }
        for buffer in 0..music[0].len() / LONGEST_BUFFER {
            self.play(signals::cut(music, buffer * LONGEST_BUFFER..(buffer + 1) * LONGEST_BUFFER))?;
        }
        Ok(())
    }
}

fn random_value(setting: Setting, rng: &mut Rng) -> f32 {
    if setting == Setting::Bypass { rng.unit() } else { signals::random_settings(rng).get(setting) }
}

pub fn run(minutes: u64) -> Result<()> {
    let mut twins = Twins::new()?;
    let mut rng = Rng::new(23);
    let music = signals::music(RATE, 8 * RATE as usize);
    let folder = tempfile::tempdir()?;
    let mut projects = (0..SLOTS).map(|slot| twins.save(folder.path(), slot)).collect::<Result<Vec<_>>>()?;
    let unused_mb = memory_mb("VmRSS")?;
    twins.use_all_reserves(&music)?;

    let mut loads = 0;
    let mut settled_mb = None;
    while twins.frames < minutes * 60 * u64::from(RATE) {
        let slot = rng.below(SLOTS);
        match rng.below(100) {
            0 => projects[slot] = twins.save(folder.path(), slot)?,
            1 => {
                twins.load(&projects[slot])?;
                loads += 1;
            }
            2..=40 => {
                let setting = Setting::ALL[rng.below(Setting::ALL.len())];
                twins.set(setting, random_value(setting, &mut rng))?;
            }
            _ => {}
        }
        let size = 1 + rng.below(LONGEST_BUFFER);
        let start = twins.frames as usize % (7 * RATE as usize);
        twins.play(if rng.below(20) == 0 {
            signals::awkward(&mut rng, 2, size)
        } else {
            signals::cut(&music, start..start + size)
        })?;
        if settled_mb.is_none() && twins.frames > SETTLING_FRAMES {
            settled_mb = Some(memory_mb("VmRSS")?);
        }
    }

    let settled_mb = settled_mb.unwrap_or(0.0);
    let growth_mb = memory_mb("VmRSS")? - settled_mb;
    let mismatches = twins.engine.meter().mismatches;
    println!("{minutes} minutes, {loads} state loads: no allocation, {mismatches} mismatches");
    println!("Memory grew by {:.2} MB in the first 30 seconds, and by {growth_mb:.2} MB after", settled_mb - unused_mb);
    ensure!(mismatches == 0 && growth_mb < MOST_GROWTH_MB, "the soak failed");
    Ok(())
}
