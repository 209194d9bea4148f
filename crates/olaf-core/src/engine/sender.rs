//! The sender: cuts the input into blocks, and encodes each as a packet.

use super::delay::Delay;
use crate::Format;
use crate::config::CodecConfig;
use crate::line::{BlockMap, DecodedBlock, InputBlock};
use crate::lossy::blocks::{Encoder, Follower, Grid, Outcome, Place};
use crate::simd::Aligned;

pub(super) struct Sender {
    grid: Grid,
    follower: Follower,
    encoder: Encoder,
    input: Vec<Aligned<f32>>,
    last_block: Option<(Place, Outcome)>,
}

/// A packet that has just been made.
pub(super) struct Sent<'a> {
    /// What it was made of.
    pub input: InputBlock<'a>,
    pub place: Place,
    pub outcome: Outcome,
    /// The song has jumped since the last one.
    pub has_jumped: bool,
    encoder: &'a mut Encoder,
}

impl Sender {
    pub fn new(format: Format) -> Self {
        Self {
            grid: Grid::default(),
            follower: Follower::new(format),
            encoder: Encoder::new(format),
            input: format.aligned_blocks(),
            last_block: None,
        }
    }

    /// The next block starts a stream.
    pub fn restart(&mut self) {
        self.grid = Grid::default();
        self.follower.restart();
        self.encoder.restart();
        self.last_block = None;
    }

    /// Encodes the block that starts with the delay's oldest frame, which is this one of the song.
    pub fn send(&mut self, delay: &Delay, song_frame: i64, config: &CodecConfig) -> Sent<'_> {
        let place = self.grid.next(song_frame, config);
        let has_jumped = self.has_jumped_to(song_frame);
        if has_jumped {
            self.follower.restart();
        }
        delay.read(Encoder::reach(place.span, config), &mut self.input);
        let target = self.follower.target(&self.input, place, config);
        let outcome = self.encoder.encode(&mut self.input, place, &CodecConfig { target, ..*config });
        Sent { has_jumped, ..self.sent(place, outcome) }
    }

    /// The packet for input and settings that are the same as the last block's.
    /// `None` after a jump, or if the next block has another shape.
    pub fn send_again(&mut self, song_frame: i64, config: &CodecConfig) -> Option<Sent<'_>> {
        if self.has_jumped_to(song_frame) {
            return None;
        }
        let mut grid = self.grid;
        let place = grid.next(song_frame, config);
        let (_, last) = self.last_block.filter(|(last, _)| (last.span, last.family) == (place.span, place.family))?;
        self.grid = grid;
        let outcome = self.encoder.encode_again(last, place, config);
        Some(self.sent(place, outcome))
    }

    fn has_jumped_to(&self, song_frame: i64) -> bool {
        self.last_block.is_some_and(|(last, _)| last.song_frame + last.span.hop() as i64 != song_frame)
    }

    fn sent(&mut self, place: Place, outcome: Outcome) -> Sent<'_> {
        self.last_block = Some((place, outcome));
        let input = InputBlock { span: place.span, channels: &self.input, peak: outcome.peak };
        Sent { input, place, outcome, has_jumped: false, encoder: &mut self.encoder }
    }

    /// The last block's input.
    pub fn inputs(&self) -> &[Aligned<f32>] {
        &self.input
    }
}

impl Sent<'_> {
    /// The payload and the length that precedes it, as the meter counts them.
    pub fn bytes(&self) -> &[u8] {
        self.encoder.packet().packet()
    }

    pub fn payload(&self) -> &[u8] {
        self.encoder.packet().payload()
    }

    /// What the payload decodes to, without the cost of parsing it.
    pub fn decode(&mut self, block: &mut DecodedBlock) {
        self.encoder.decode_locally(block);
    }

    pub fn picture(&self) -> BlockMap {
        self.encoder.picture(self.outcome)
    }
}
