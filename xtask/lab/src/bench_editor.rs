//! The CPU time of a playing editor that is drawn in software, beside that of release 2's in the same run.

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use olaf_host::{Api, Host};
use serde_json::{Value, json};
use xtask::build;
use xtask::bundle::Platform;
use xtask::tools::{Run, command, remove};
use xtask::workspace::{cargo, root, target};

use crate::check_editor::cost::{Cost, cost};
use crate::check_editor::desk::{Desk, Track};

const RELEASE_2: &str = "03776883865a90b5a2feeccdd3c1a97ef7de0c73";
/// The usual size, that of the README's picture, and the largest.
const SIZES: [&str; 3] = ["1040x700", "1560x1050", "2080x1400"];
const TABS: [&str; 4] = ["spectrum", "coefficients", "waveform", "bit-planes"];
const VIEWS: [&str; 2] = ["simple", "all"];
/// The meter's history grows for this long, and costs more as it does.
const HISTORY: Duration = Duration::from_secs(12);
/// The same for the map of the Packets tab.
const MAP: Duration = Duration::from_secs(4);
const SETTLING: Duration = Duration::from_secs(1);
const MEASURED: Duration = Duration::from_secs(4);

/// Runs the benchmark on an X server of its own, which has no graphics card.
pub fn run() -> Result<()> {
    let lab = std::env::current_exe()?;
    command!("xvfb-run", "-a", "-s", "-screen 0 2200x1600x24 -noreset", lab, "bench-editor", "--on-this-display").run()
}

pub fn on_this_display() -> Result<()> {
    let old_desk = Desk::new(Host::new(Api::Clap), release_2()?)?;
    let [clap, _] = build::bundles()?;
    let desk = Desk::new(Host::new(Api::Clap), clap)?;
    desk.park_pointer()?;

    println!("\n| The editor, playing | Of release 2's CPU time | % of a core | Frames a second | ms a frame |");
    println!("|---|---|---|---|---|");
    for size in SIZES {
        // Release 2 has only the view of all controls.
        let old_costs = while_playing(&old_desk, size, |track| tab_costs(track, size, "all"))?;
        while_playing(&desk, size, |track| {
            for view in VIEWS {
                let costs = tab_costs(track, size, view)?;
                for ((tab, ours), theirs) in TABS.iter().zip(&costs).zip(&old_costs) {
                    print_row(&format!("{size}, {view}, {tab}"), ours, theirs);
                }
                // With a standard codec, Packets takes the place of Coefficients. Release 2 has no such codec.
                let [_, old_coefficients, ..] = &old_costs;
                print_row(&format!("{size}, {view}, packets"), &packets_cost(track, size, view)?, old_coefficients);
            }
            Ok(())
        })?;
    }
    Ok(())
}

fn print_row(scene: &str, ours: &Cost, theirs: &Cost) {
    let both = |figure: fn(&Cost) -> f64| format!("{:.1} against {:.1}", figure(ours), figure(theirs));
    println!(
        "| {scene} | {:.2} | {} | {} | {} |",
        ours.cpu_percent / theirs.cpu_percent,
        both(|cost| cost.cpu_percent),
        both(|cost| cost.frames_per_second),
        both(Cost::millis_per_frame),
    );
}

/// Opens an editor, and plays until its history is full and `measure` is done.
fn while_playing<T>(desk: &Desk, size: &str, measure: impl FnOnce(&mut Track) -> Result<T>) -> Result<T> {
    let mut track = desk.add_track()?;
    show(&mut track, size, VIEWS[0], TABS[0], json!({}))?;
    track.open(None)?;
    desk.wait_for_drawing(&mut track)?;
    desk.play(&mut track, Vec::new());
    track.wait(HISTORY)?;
    let measured = measure(&mut track)?;
    track.plugin.close_editor()?;
    desk.remove_track(track)?;
    Ok(measured)
}

/// Goes to a tab, with the default settings but for `params`.
fn show(track: &mut Track, size: &str, view: &str, tab: &str, params: Value) -> Result<()> {
    let fields = json!({ "window-size": size, "view": view, "tab": tab });
    let state = json!({ "version": "1.1.0", "params": params, "fields": fields });
    track.plugin.load_state(state.to_string().as_bytes())
}

fn tab_costs(track: &mut Track, size: &str, view: &str) -> Result<[Cost; TABS.len()]> {
    let mut costs = TABS.map(|_| Cost::default());
    for (tab, tab_cost) in TABS.iter().zip(&mut costs) {
        show(track, size, view, tab, json!({}))?;
        *tab_cost = cost(track, SETTLING, MEASURED)?;
    }
    Ok(costs)
}

fn packets_cost(track: &mut Track, size: &str, view: &str) -> Result<Cost> {
    let g711 = json!({ "codec": { "i32": 1 } });
    show(track, size, view, "coefficients", g711)?;
    cost(track, MAP, MEASURED)
}

/// Release 2's plugin. It is built from this repository's history once, and kept in the target folder.
fn release_2() -> Result<PathBuf> {
    let home = target()?.join("release-2");
    let clap = home.join("Olaf.clap");
    if clap.exists() {
        return Ok(clap);
    }
    let source = home.join("source");
    remove(&source)?;
    fs::create_dir_all(&source)?;
    unpack_release_2(&source)?;
    let build_folder = home.join("target");
    let mut build = cargo();
    build.current_dir(&source).args(["build", "--release", "--locked", "-p", "olaf-plugin"]);
    build.arg("--target-dir").arg(&build_folder).run()?;
    fs::rename(build_folder.join("release").join(Platform::OWN.library_name()), &clap)?;
    remove(&build_folder)?;
    remove(&source)?;
    Ok(clap)
}

fn unpack_release_2(folder: &Path) -> Result<()> {
    let archive = folder.join("source.tar");
    command!("git", "-C", root(), "archive", "--output", archive, RELEASE_2).bytes().with_context(|| {
        format!("release 2 is built from commit {RELEASE_2}, which git cannot give; try `git fetch --unshallow`")
    })?;
    command!("tar", "-xf", archive, "-C", folder).run()
}
