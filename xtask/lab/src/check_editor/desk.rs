//! A host's windows on an X display, with instances that play in them.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use olaf_host::{AudioThread, Change, Host, Plugin};
use olaf_signals::{self as signals, Audio};
use x11rb::connection::Connection;
use x11rb::protocol::Event;
use x11rb::protocol::xproto::{
    AtomEnum, ConnectionExt, CreateWindowAux, EventMask, ImageFormat, InputFocus, PropMode, WindowClass,
};
use x11rb::rust_connection::RustConnection;
use x11rb::wrapper::ConnectionExt as _;
use xtask::tools::{Run, command};

use super::frames::FrameCounter;

pub const RATE: u32 = 48_000;
pub const PATIENCE: Duration = Duration::from_secs(30);
/// Longer than the editor waits for the second half of a double click.
const MOMENT: Duration = Duration::from_millis(400);
/// One may have begun before an action, and the next takes it. A move of the keyboard's focus needs the others.
const FRAMES_PER_ACTION: usize = 5;

pub struct Desk {
    pub host: Host,
    bundle: PathBuf,
    display: RustConnection,
    root: u32,
    music: Arc<Audio>,
}

/// An instance, and the host's window for its editor. That is at the screen's corner.
pub struct Track {
    pub plugin: Plugin,
    pub window: u32,
    audio: Option<AudioThread>,
    /// Made when it is first needed.
    frames: Option<FrameCounter>,
}

impl Track {
    /// Returns the number of buffers that were played.
    pub fn stop(&mut self) -> Result<usize> {
        self.audio.take().map_or(Ok(0), AudioThread::stop)
    }

    pub fn open(&mut self, scale: Option<f64>) -> Result<()> {
        self.plugin.open_editor(self.window as usize, scale)
    }

    /// Gives the plugin the main thread until `is_done`, and returns whether that came to pass.
    pub fn wait_until(&mut self, mut is_done: impl FnMut(&mut Self) -> Result<bool>) -> Result<bool> {
        let start = Instant::now();
        while start.elapsed() < PATIENCE {
            self.plugin.idle();
            if is_done(self)? {
                return Ok(true);
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        Ok(false)
    }

    /// Gives the plugin the main thread for a time, of less than [`PATIENCE`].
    pub fn wait(&mut self, time: Duration) -> Result<()> {
        let start = Instant::now();
        self.wait_until(|_| Ok(start.elapsed() > time)).map(drop)
    }

    /// The frames that the editor has drawn since the first call.
    pub fn frames_drawn(&mut self) -> Result<usize> {
        let counter = self.frames.take().map_or_else(|| FrameCounter::new(self.window), Ok)?;
        self.frames.insert(counter).count()
    }

    pub fn wait_for_frames(&mut self, count: usize) -> Result<()> {
        let last = self.frames_drawn()? + count;
        ensure!(self.wait_until(|track| Ok(track.frames_drawn()? >= last))?, "the editor has stopped drawing");
        Ok(())
    }

    /// Does each of `xdotool`'s actions, and waits until the editor has taken it.
    pub fn act(&mut self, actions: &[&str]) -> Result<()> {
        for action in actions {
            command!("xdotool").args(action.split(' ')).bytes()?;
            let start = Instant::now();
            self.wait_for_frames(FRAMES_PER_ACTION)?;
            self.wait_until(|_| Ok(start.elapsed() > MOMENT))?;
        }
        Ok(())
    }
}

impl Desk {
    pub fn new(host: Host, bundle: PathBuf) -> Result<Self> {
        let (display, screen) = x11rb::connect(None).context("this check needs an X display; try xvfb-run")?;
        let root = display.setup().roots[screen].root;
        Ok(Self { host, bundle, display, root, music: Arc::new(signals::music(RATE, 8 * RATE as usize)) })
    }

    pub fn add_track(&self) -> Result<Track> {
        self.add_track_in(self.host)
    }

    pub fn add_track_in(&self, host: Host) -> Result<Track> {
        let window = self.display.generate_id()?;
        let style = CreateWindowAux::new().override_redirect(1).background_pixel(0).event_mask(EventMask::KEY_PRESS);
        self.display.create_window(0, window, self.root, 0, 0, 2100, 1420, 0, WindowClass::INPUT_OUTPUT, 0, &style)?;
        self.display.map_window(window)?.check()?;
        let mut plugin = host.load(&self.bundle)?;
        plugin.activate(2, RATE.into())?;
        Ok(Track { plugin, window, audio: None, frames: None })
    }

    /// Returns the number of buffers that it had played.
    pub fn remove_track(&self, mut track: Track) -> Result<usize> {
        let buffers = track.stop()?;
        drop(track.plugin);
        self.display.destroy_window(track.window)?.check()?;
        Ok(buffers)
    }

    pub fn play(&self, track: &mut Track, automation: Vec<Change>) {
        track.audio = Some(track.plugin.play(self.music.clone(), automation));
    }

    /// The top of a window, where the meter is.
    pub fn picture(&self, window: u32) -> Result<Vec<u8>> {
        self.corner(window, 880, 170)
    }

    /// The pixels at the top left of a window.
    pub fn corner(&self, window: u32, width: u16, height: u16) -> Result<Vec<u8>> {
        Ok(self.display.get_image(ImageFormat::Z_PIXMAP, window, 0, 0, width, height, u32::MAX)?.reply()?.data)
    }

    pub fn wait_for_drawing(&self, track: &mut Track) -> Result<()> {
        let has_drawn =
            |track: &mut Track| Ok(self.picture(track.window)?.iter().any(|&byte| (1..255).contains(&byte)));
        ensure!(track.wait_until(has_drawn)?, "the editor does not draw");
        Ok(())
    }

    pub fn wait_for_changes(&self, track: &mut Track, changes: usize) -> Result<()> {
        for _ in 0..changes {
            let before = self.picture(track.window)?;
            ensure!(track.wait_until(|track| Ok(self.picture(track.window)? != before))?, "the editor stands still");
        }
        Ok(())
    }

    /// The size of the editor's own window, and the size that the plugin tells the host.
    pub fn sizes(&self, track: &mut Track) -> Result<[(u32, u32); 2]> {
        let child = *self.display.query_tree(track.window)?.reply()?.children.last().context("no editor window")?;
        let geometry = self.display.get_geometry(child)?.reply()?;
        Ok([(geometry.width.into(), geometry.height.into()), track.plugin.editor_size()?])
    }

    /// Hides or shows the host's window, and tells the plugin nothing, as Ardour does.
    pub fn set_shown(&self, track: &Track, is_shown: bool) -> Result<()> {
        let request =
            if is_shown { self.display.map_window(track.window) } else { self.display.unmap_window(track.window) };
        Ok(request?.check()?)
    }

    pub fn set_dpi(&self, dpi: Option<u32>) -> Result<()> {
        let resources = dpi.map(|dpi| format!("Xft.dpi:\t{dpi}\n")).unwrap_or_default();
        let property = AtomEnum::RESOURCE_MANAGER;
        let kind = AtomEnum::STRING;
        Ok(self
            .display
            .change_property8(PropMode::REPLACE, self.root, property, kind, resources.as_bytes())?
            .check()?)
    }

    /// Moves the pointer to the screen's far corner, where it is over no editor.
    pub fn park_pointer(&self) -> Result<()> {
        Ok(self.display.warp_pointer(x11rb::NONE, self.root, 0, 0, 0, 0, i16::MAX, i16::MAX)?.check()?)
    }

    pub fn focus_on(&self, track: &Track) -> Result<()> {
        Ok(self.display.set_input_focus(InputFocus::PARENT, track.window, x11rb::CURRENT_TIME)?.check()?)
    }

    /// The key presses that have reached the host since the last call.
    pub fn keys_received(&self) -> Result<usize> {
        self.display.sync()?;
        let mut count = 0;
        while let Some(event) = self.display.poll_for_event()? {
            count += usize::from(matches!(event, Event::KeyPress(_)));
        }
        Ok(count)
    }
}
