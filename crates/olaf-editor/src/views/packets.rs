//! What there is to show of a standard codec, which has no coefficients: the band that comes out of it over time, the
//! packets that were lost, and what the stream is.

use std::collections::VecDeque;

use egui::{Align2, Color32, ColorImage, Pos2, Rect};
use olaf_core::Format;
use olaf_core::inspect::{Codec, PacketStatus, Standard, Stream};

use super::map::{MAP_SIZE, Map, block_columns, column_at, paint, stripe};
use super::plot::{Frequencies, Levels, Mark, legend};
use super::power::PowerMeter;
use crate::canvas::Canvas;
use crate::layout::{Cut, GAP, rows};
use crate::monitor::{MAP_SECONDS, Monitor};
use crate::theme;

/// The length of the FFT, up to 48 kHz.
const FFT_FRAMES: usize = 1024;
const LEVELS: Levels = Levels(-95.0, -15.0);
const FACTS_WIDTH: f32 = 230.0;

#[derive(Default)]
pub struct Packets {
    map: Map,
    meter: PowerMeter,
    /// The output's spectra as colours, from the lowest frequency up and oldest first. Each has the monitor's clock.
    spectra: VecDeque<(f64, [Color32; MAP_SIZE[1]])>,
}

impl Packets {
    pub fn show(
        &mut self,
        canvas: &Canvas,
        mut area: Rect,
        key: Pos2,
        monitor: &Monitor,
        format: Format,
        stream: Stream,
    ) {
        if self.spectra.back().is_none_or(|&(clock, _)| clock != monitor.clock) {
            let powers = self.meter.powers(monitor, format, FFT_FRAMES, |_, output| output);
            self.spectra.push_back((monitor.clock, powers.map(colour)));
            self.spectra.retain(|(clock, _)| monitor.clock - clock < f64::from(MAP_SECONDS));
        }
        facts(canvas, area.cut_right(FACTS_WIDTH), stream, monitor);
        area.cut_right(GAP);
        let image = self.draw(monitor);
        self.map.show(canvas, area, Frequencies::new(format), image);
        legend(canvas, key, &[(Mark::Solid, theme::LOSSY, "Output"), (Mark::Striped, theme::ALARM, "Lost or damaged")]);
    }

    fn draw(&self, monitor: &Monitor) -> ColorImage {
        let [width, height] = MAP_SIZE;
        let mut image = ColorImage::filled(MAP_SIZE, theme::WELL);
        for ((earlier, _), (clock, colours)) in self.spectra.iter().zip(self.spectra.iter().skip(1)) {
            let [left, right] = [earlier, clock].map(|clock| column_at((monitor.clock - clock) as f32));
            paint(&mut image, left..right, colours);
        }
        for (block, columns) in block_columns(monitor).filter(|(block, _)| block.status != PacketStatus::Delivered) {
            for (y, colour) in (0..height).filter_map(|y| Some((y, stripe(block.status, y)?))) {
                image.pixels[(height - 1 - y) * width..][columns.clone()].fill(colour);
            }
        }
        image
    }
}

fn colour(power: f32) -> Color32 {
    let level = LEVELS.place(10.0 * (power + 1e-20).log10()).clamp(0.0, 1.0);
    theme::WELL.lerp_to_gamma(theme::LOSSY, level * level)
}

/// How the codec makes the audio small.
fn method(stream: Stream) -> &'static str {
    match stream.standard {
        Standard::G711 => "8-bit samples",
        Standard::Gsm => "a model of speech",
        Standard::Adpcm => "4-bit steps",
        Standard::Opus if stream.is_speech => "a model of speech",
        Standard::Opus => "bands of a spectrum",
    }
}

pub fn khz_text(hz: f32) -> String {
    format!("{} kHz", (hz / 100.0).round() / 10.0)
}

fn facts(canvas: &Canvas, area: Rect, stream: Stream, monitor: &Monitor) {
    canvas.fill(area, 6.0, theme::WELL);
    let recent = monitor.shown().map(|meter| meter.recent);
    let facts = [
        ("Codec", Codec::Standard(stream.standard).name().to_owned()),
        ("It sends", method(stream).to_owned()),
        ("Sample rate", khz_text(stream.rate as f32)),
        ("Channels", stream.channels.to_string()),
        ("A packet lasts", format!("{:.1} ms", 1000.0 * stream.packet_frames as f32 / stream.rate as f32)),
        ("and takes", recent.map_or("–".to_owned(), |recent| format!("{} bytes", recent.bytes / recent.packets))),
    ];
    for (row, (name, fact)) in rows(area.shrink(12.0), facts.len(), 0.0).zip(facts) {
        canvas.text(row.left_center(), Align2::LEFT_CENTER, name, 13.0, theme::DIM);
        canvas.label(row.right_center(), Align2::RIGHT_CENTER, &fact, 14.0, theme::TEXT);
    }
}
