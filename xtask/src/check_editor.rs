//! The real editor, embedded as a host embeds it.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use olaf_core::signals;
use olaf_host::Plugin;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, ImageFormat, WindowClass};
use x11rb::rust_connection::RustConnection;

use crate::build;
use crate::tools::Checks;

const RATE: u32 = 48_000;
const SCREEN: u16 = 1400;

struct Rack {
    display: RustConnection,
    /// Each instance, and the window that its editor goes in.
    slots: Vec<(Plugin, u32)>,
    music: signals::Audio,
    position: usize,
}

impl Rack {
    /// Plays a hundredth of a second through every instance. With or without an editor, they must agree.
    fn play(&mut self) -> Result<()> {
        let input = signals::cut(&self.music, self.position..self.position + 480);
        self.position = (self.position + 480) % self.music[0].len();
        let outputs: Vec<_> =
            self.slots.iter_mut().map(|(plugin, _)| plugin.process(&input, || 480)).collect::<Result<_>>()?;
        ensure!(signals::identical(&outputs[0], &outputs[1]), "an editor changed the audio");
        std::thread::sleep(Duration::from_millis(10));
        Ok(())
    }

    /// The top of a window, where the meter is.
    fn picture(&self, slot: usize) -> Result<Vec<u8>> {
        Ok(self.display.get_image(ImageFormat::Z_PIXMAP, self.slots[slot].1, 0, 0, 880, 170, u32::MAX)?.reply()?.data)
    }

    /// Plays until the window has changed this often.
    fn wait_for_changes(&mut self, slot: usize, changes: usize) -> Result<()> {
        let start = Instant::now();
        for _ in 0..changes {
            let before = self.picture(slot)?;
            while self.picture(slot)? == before {
                ensure!(start.elapsed() < Duration::from_secs(30), "the editor does not draw");
                self.play()?;
            }
        }
        Ok(())
    }

    fn open(&mut self, slot: usize, scale: f64) -> Result<()> {
        let (plugin, window) = &mut self.slots[slot];
        plugin.open_editor(*window, scale)
    }

    /// The size of the editor's own window, and the size that the plugin tells the host.
    fn sizes(&mut self, slot: usize) -> Result<[(u32, u32); 2]> {
        let child =
            *self.display.query_tree(self.slots[slot].1)?.reply()?.children.last().context("no editor window")?;
        let geometry = self.display.get_geometry(child)?.reply()?;
        Ok([(geometry.width.into(), geometry.height.into()), self.slots[slot].0.editor_size()?])
    }
}

/// What is allocated and not yet freed. Resident memory would also count what each window's threads have given back.
fn heap_mb() -> f64 {
    // SAFETY: it takes no arguments, and only reads the allocator's counters.
    let heap = unsafe { libc::mallinfo2() };
    (heap.uordblks + heap.hblkhd) as f64 / 1e6
}

pub fn run(cycles: usize) -> Result<()> {
    let [clap, _] = build::bundles()?;
    let (display, screen) = x11rb::connect(None).context("this check needs an X display; try xvfb-run")?;
    let mut slots = Vec::new();
    for top in [0, 200] {
        let (window, root) = (display.generate_id()?, display.setup().roots[screen].root);
        let style = CreateWindowAux::new().override_redirect(1).background_pixel(0);
        display.create_window(0, window, root, 0, top, SCREEN, SCREEN, 0, WindowClass::INPUT_OUTPUT, 0, &style)?;
        display.map_window(window)?.check()?;
        let mut plugin = Plugin::load(&clap)?;
        plugin.activate(2, RATE.into())?;
        slots.push((plugin, window));
    }
    let (mut rack, mut checks) =
        (Rack { display, slots, music: signals::music(RATE, 8 * RATE as usize), position: 0 }, Checks::default());

    for scale in [1.5, 2.0, 2.0, 1.0] {
        rack.open(0, scale)?;
        rack.wait_for_changes(0, 10)?;
        let (sizes, expected) = (rack.sizes(0)?, ((1040.0 * scale) as u32, (700.0 * scale) as u32));
        checks.expect(
            sizes == [expected; 2],
            format!("at scale {scale} the meter moves by itself, and the window is {sizes:?}"),
        );
        rack.slots[0].0.close_editor()?;
    }

    rack.open(0, 1.0)?;
    rack.slots[0].0.resize_editor(900, 620)?;
    rack.wait_for_changes(0, 5)?;
    let state = rack.slots[0].0.save_state()?;
    rack.slots[1].0.load_state(&state)?;
    rack.open(1, 1.0)?;
    rack.wait_for_changes(1, 2)?;
    let sizes = rack.sizes(1)?;
    checks.expect(sizes == [(900, 620); 2], format!("a saved size opens again in another instance: {sizes:?}"));

    rack.slots.iter_mut().try_for_each(|(plugin, _)| plugin.close_editor())?;
    let before_mb = heap_mb();
    (0..2).try_for_each(|slot| rack.open(slot, 1.0))?;
    for cycle in 0..cycles {
        let slot = cycle % 2;
        rack.slots[slot].0.close_editor()?;
        rack.play()?;
        rack.open(slot, 1.0)?;
        // Most windows get to draw; some are closed before they can.
        if cycle % 5 > 0 {
            rack.wait_for_changes(slot, 1)?;
        }
    }
    rack.wait_for_changes(0, 3)?;
    rack.slots.iter_mut().try_for_each(|(plugin, _)| plugin.close_editor())?;
    // baseview keeps each window's keyboard map. An editor that was not freed would be more than a megabyte.
    let each_mb = (heap_mb() - before_mb) / (cycles + 2) as f64;
    checks
        .expect(each_mb < 0.3, format!("{cycles} closings and openings with audio running leave {each_mb:.2} MB each"));
    checks.finish()
}
