//! The lossy path: encode, send, decode, crossfade.

use super::auto_gain::AutoGain;
use super::meter::{History, Tally};
use super::mixer::Signals;
use super::network::{Fate, Network};
use super::{Delay, Packet};
use crate::level::{energy, integer_peak};
use crate::lossy::{self, Encoder, FULL_SCALE, LOSSY_CEILING, Outcome, Overlap, Shape, Synthesis, Unpacker, to_float};
use crate::simd::{Aligned, lane_sum, vectorized};
use crate::{Format, Setting, Settings};

/// The output may peak this far above the recent input: just under 6 dB.
const HEADROOM: f32 = 1.99;
/// A damaged block may be this much louder than its input, in peak and in RMS.
const DAMAGE_HEADROOM: f32 = 1.4;

/// The peak of the input over the last one to two latencies.
#[derive(Default)]
struct RecentPeak {
    period: u64,
    earlier: f32,
    current: f32,
}

impl RecentPeak {
    fn add(&mut self, period: u64, peak: f32) -> f32 {
        if period != self.period {
            *self = Self { period, earlier: if period == self.period + 1 { self.current } else { 0.0 }, current: 0.0 };
        }
        self.current = self.current.max(peak);
        self.current.max(self.earlier)
    }
}

/// The block that the decoder made last, which Repeat and Freeze play again.
#[derive(Clone, Copy, Default)]
struct Held {
    is_audible: bool,
    input_peak: f32,
}

pub(super) struct Effect {
    format: Format,
    encoder: Encoder,
    network: Network,
    unpacker: Unpacker,
    synthesis: Synthesis,
    overlap: Overlap,
    auto_gain: AutoGain,
    /// A stand-in for a block that did not arrive, or arrived at the wrong size.
    concealed: Vec<Aligned<i32>>,
    wet: Vec<Aligned<f32>>,
    /// The positions that `wet` covers.
    ready: std::ops::Range<u64>,
    /// Chosen a block ahead, because an overlap has to fit both of its blocks.
    next_size: Option<usize>,
    /// Those of the last block, apart from what acts after Auto Gain.
    codec_settings: Settings,
    held: Held,
    is_freezing: bool,
    recent_peak: RecentPeak,
    limit: f32,
    pub history: History,
    pub threshold_db: Option<f32>,
}

impl Effect {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            encoder: Encoder::new(format),
            network: Network::new(format),
            unpacker: Unpacker::new(format),
            synthesis: Synthesis::new(format),
            overlap: Overlap::new(format),
            auto_gain: AutoGain::new(format),
            concealed: format.aligned_blocks(),
            wet: format.aligned_blocks(),
            ready: 0..0,
            next_size: None,
            codec_settings: Settings::default(),
            held: Held::default(),
            is_freezing: false,
            recent_peak: RecentPeak::default(),
            limit: 0.0,
            history: History::new(format),
            threshold_db: None,
        }
    }

    pub fn reset(&mut self) {
        self.restart();
        self.network = Network::new(self.format);
        (self.ready, self.history, self.threshold_db) = (0..0, History::new(self.format), None);
    }

    fn restart(&mut self) {
        self.encoder.restart();
        self.overlap.restart();
        self.auto_gain.restart();
        (self.next_size, self.held, self.recent_peak) = (None, Held::default(), RecentPeak::default());
    }

    /// Codes a block if one is due, and returns the frames that are ready.
    pub fn prepare(&mut self, delay: &Delay, settings: &Settings, observe: &mut dyn FnMut(Packet<'_>)) -> usize {
        // The effect plays on unchanged while the bypass fades in.
        let settings = &settings.with(Setting::Bypass, 0.0);
        let position = delay.position().unwrap_or(0);
        if position > self.ready.end {
            self.restart();
        }
        if position >= self.ready.end {
            let next_size = lossy::block_size(self.format, settings);
            let shape = lossy::shape(self.format, self.next_size.replace(next_size).unwrap_or(next_size), settings);
            delay.read(shape.size, &mut self.encoder.input);
            self.code_block(shape, position, settings, observe);
            self.ready = position..position + shape.hop() as u64;
        }
        (self.ready.end - position) as usize
    }

    fn code_block(&mut self, shape: Shape, position: u64, settings: &Settings, observe: &mut dyn FnMut(Packet<'_>)) {
        let hop = shape.hop();
        let outcome = self.encoder.encode(shape, settings, position);
        // Freeze catches the first block that starts with it on, so that it holds the note that it was set on. If that
        // block is silent, it holds the one before.
        let was_freezing = std::mem::replace(&mut self.is_freezing, settings.is_on(Setting::Freeze));
        let can_freeze = self.held.is_audible && (was_freezing || self.encoder.frame.is_silent());
        let fate = self.network.fate(settings, hop, can_freeze, self.encoder.buffer().payload().len());
        let bytes = self.encoder.buffer().packet();
        observe(Packet { bytes, frames: hop, lossy: Some((fate, &|| self.encoder.map(settings, outcome))) });
        let mut tally = Tally::of_lossy_packet(self.format, shape, bytes.len(), outcome, fate);

        let plays_held = self.receive(fate, shape, outcome, settings);
        if plays_held && self.synthesis.size == shape.size {
            self.overlap.join(&self.synthesis.blocks, shape, &mut self.wet, to_float);
        } else {
            self.conceal(plays_held, shape.size);
            self.overlap.join(&self.concealed, shape, &mut self.wet, to_float);
        }
        for (wet, dry) in self.wet.iter().zip(&self.encoder.input) {
            vectorized!(_ => {
                tally.signal += f64::from(energy(&dry[..hop]));
                tally.noise += f64::from(lane_sum(&dry[..hop], wet, |dry, wet| (dry - wet) * (dry - wet)));
            });
        }

        let heard_peak = if plays_held { outcome.peak.max(self.held.input_peak) } else { outcome.peak };
        self.limit = HEADROOM * self.recent_peak.add(position / self.format.latency() as u64, heard_peak);
        let is_on = settings.is_on(Setting::AutoGain) && settings.uses(Setting::AutoGain);
        let mut codec_settings = settings.with(Setting::Mix, 0.0).with(Setting::Output, 0.0);
        for &idle in Setting::ALL.iter().filter(|&&setting| !settings.uses(setting)) {
            codec_settings.set(idle, 0.0);
        }
        if std::mem::replace(&mut self.codec_settings, codec_settings) != codec_settings {
            self.auto_gain.forget();
        }
        let counts = fate == Fate::Delivered && outcome.peak <= LOSSY_CEILING;
        self.auto_gain.apply(is_on, counts, self.limit, &self.encoder.input, &mut self.wet, hop);
        self.threshold_db = Some(outcome.threshold_db).filter(|db| db.is_finite());
        self.history.add(position, tally);
        if outcome.peak > 0.0 {
            self.history.add_to_average(tally, settings);
        }
    }

    /// Decodes the packet if it arrives, and says whether the decoder's block is to be played.
    fn receive(&mut self, fate: Fate, shape: Shape, outcome: Outcome, settings: &Settings) -> bool {
        match fate {
            // Parsing an undamaged packet would only give the encoder's frame again.
            Fate::Delivered => {
                self.synthesis.decode(&self.encoder.frame);
                self.held = Held { is_audible: !self.encoder.frame.is_silent(), input_peak: outcome.peak };
            }
            Fate::Corrupted => {
                self.network.corrupt(self.encoder.buffer_mut().payload_mut());
                let frame = self.unpacker.unpack(self.encoder.buffer().payload());
                self.synthesis.decode(frame);
                self.held = Held { is_audible: !frame.is_silent(), input_peak: outcome.peak };
                self.turn_down_damage(shape.size, outcome.peak);
            }
            // However many packets are lost, a track that has stopped falls silent.
            Fate::Lost if outcome.peak == 0.0 => self.held = Held::default(),
            Fate::Lost if !settings.is_on(Setting::Conceal) => return false,
            Fate::Lost | Fate::Frozen => {}
        }
        self.held.is_audible
    }

    fn turn_down_damage(&mut self, input_size: usize, input_peak: f32) {
        let size = self.synthesis.size;
        vectorized!(_ => {
            let (mut input_energy, mut own_energy, mut own_peak) = (0.0, 1.0, 1);
            for (input, block) in self.encoder.input.iter().zip(&self.synthesis.blocks) {
                input_energy += energy(&input[..input_size]);
                own_energy += lane_sum(&block[..size], block, |a, b| a as f32 * b as f32);
                own_peak = own_peak.max(integer_peak(&block[..size]));
            }
            let by_rms = (input_energy * size as f32 / input_size as f32).sqrt() / own_energy.sqrt();
            let gain = DAMAGE_HEADROOM * FULL_SCALE as f32 * by_rms.min(input_peak / own_peak as f32);
            if gain < 1.0 {
                let factor = (gain * (1 << 30) as f32) as i64;
                for block in &mut self.synthesis.blocks {
                    block[..size].iter_mut().for_each(|sample| *sample = (i64::from(*sample) * factor / (1 << 30)) as i32);
                }
            }
        });
    }

    /// Fills a block with silence, or with the decoder's block, going back and forth to make up the size.
    fn conceal(&mut self, repeat: bool, size: usize) {
        for (out, held) in self.concealed.iter_mut().zip(&self.synthesis.blocks) {
            for (turn, out) in out[..size].chunks_mut(self.synthesis.size).enumerate() {
                if repeat {
                    out.copy_from_slice(&held[..out.len()])
                } else {
                    out.fill(0)
                }
                if turn % 2 == 1 {
                    out.reverse();
                }
            }
        }
    }

    /// One channel's ready frames from `position` on; none while the effect is idle.
    pub fn signals(&self, channel: usize, position: u64) -> Signals<'_> {
        let range =
            (position.min(self.ready.end) - self.ready.start) as usize..(self.ready.end - self.ready.start) as usize;
        Signals { dry: &self.encoder.input[channel][range.clone()], wet: &self.wet[channel][range], limit: self.limit }
    }
}
