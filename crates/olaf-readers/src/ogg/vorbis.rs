//! Vorbis, through `lewton`. Symphonia's decoder stops at eight channels.
//!
//! A packet's frames end at the middle of its block, and a page's position counts up to there. But where a long block
//! precedes a short one, lewton goes on to where their overlap starts. Those frames are held for the next packet.
//!
//! ```text
//!    ___---‾‾‾‾‾‾‾‾‾‾‾‾\/‾\      a long block's window, and a short one's
//!              |  held  |
//!              middle
//! ```
//!
//! A long block has two flags that say whether its neighbours are long. lewton shapes its window by them, and libvorbis
//! by the neighbours themselves. They differ where two streams were joined, so the flags are put right here.

use anyhow::{Result, anyhow};
use lewton::audio::{PreviousWindowRight, get_decoded_sample_count, read_audio_packet_generic};
use lewton::header::{IdentHeader, SetupHeader, read_header_ident, read_header_setup};
use olaf_core::Format;

use crate::guard::guarded;

struct Block {
    packet: Vec<u8>,
    frames: usize,
    /// Of a long block: the bit that says whether the next block is long. The one before it tells of the previous.
    next_flag: Option<usize>,
    /// lewton gives nothing for a block with none before it, not even its early frames.
    is_first: bool,
}

fn bit(packet: &[u8], index: usize) -> bool {
    packet[index / 8] >> (index % 8) & 1 == 1
}

fn set_bit(packet: &mut [u8], index: usize, is_set: bool) {
    packet[index / 8] = packet[index / 8] & !(1 << (index % 8)) | u8::from(is_set) << (index % 8);
}

pub struct Vorbis {
    pub format: Format,
    ident: IdentHeader,
    setup: SetupHeader,
    overlap: PreviousWindowRight,
    last: Option<Block>,
    /// For each channel, the end of what lewton last gave. It is the early frames if a short block follows a long one.
    held: Vec<Vec<f32>>,
}

impl Vorbis {
    /// From the first and the third packet.
    pub fn new(ident: &[u8], setup: &[u8]) -> Result<Self> {
        let damaged = |error| anyhow!("its Vorbis header is damaged: {error}");
        let ident = read_header_ident(ident).map_err(damaged)?;
        let format = Format::new(ident.audio_channels.into(), ident.audio_sample_rate)?;
        let block_sizes = (ident.blocksize_0, ident.blocksize_1);
        let setup = guarded(|| read_header_setup(setup, ident.audio_channels, block_sizes))?.map_err(damaged)?;
        let held = vec![Vec::new(); format.channels()];
        Ok(Self { format, ident, setup, overlap: PreviousWindowRight::new(), last: None, held })
    }

    /// The samples of each channel, or `None` if the packet is damaged.
    pub fn decode(&mut self, packet: &[u8]) -> Option<Vec<Vec<f32>>> {
        let mut block = self.block_of(packet)?;
        let is_long = block.next_flag.is_some();
        let mut frames = 0;
        let mut early_frames = vec![Vec::new(); self.format.channels()];
        if let Some(mut last) = self.last.take() {
            frames = (last.frames + block.frames) / 4;
            if let Some(flag) = block.next_flag {
                set_bit(&mut block.packet, flag - 1, last.next_flag.is_some());
            }
            if let Some(flag) = last.next_flag {
                if last.is_first || bit(&last.packet, flag) != is_long {
                    self.decode_again(&mut last.packet, flag, is_long)?;
                }
                if !is_long {
                    early_frames.clone_from(&self.held);
                }
            }
        }
        let own_frames = self.lewtons_frames(&block.packet)?;
        self.last = Some(block);
        let joined = early_frames.into_iter().zip(own_frames).map(|(mut plane, own)| {
            plane.extend(own);
            plane.resize(frames, 0.0);
            plane
        });
        Some(joined.collect())
    }

    /// lewton keeps a packet's fields to itself, but its count of frames shows them.
    fn block_of(&self, packet: &[u8]) -> Option<Block> {
        /// The packet's type, up to six bits for its mode, and the two flags.
        const MOST_HEAD_BITS: usize = 9;
        let count = |packet: &[u8]| get_decoded_sample_count(&self.ident, &self.setup, packet).ok();
        let own_count = count(packet)?;
        let changes_count = |&index: &usize| {
            let mut head = packet[..packet.len().min(2)].to_vec();
            set_bit(&mut head, index, !bit(packet, index));
            count(&head) != Some(own_count)
        };
        let short_frames = 1 << self.ident.blocksize_0;
        let (frames, next_flag) = match own_count == short_frames / 2 {
            true => (short_frames, None),
            false => (1 << self.ident.blocksize_1, (2..MOST_HEAD_BITS.min(8 * packet.len())).rfind(changes_count)),
        };
        Some(Block { packet: packet.to_vec(), frames, next_flag, is_first: self.last.is_none() })
    }

    /// Gets the end of a long block anew, now that its neighbour is known. It is decoded after itself.
    fn decode_again(&mut self, packet: &mut [u8], next_flag: usize, is_next_long: bool) -> Option<()> {
        set_bit(packet, next_flag - 1, is_next_long);
        set_bit(packet, next_flag, is_next_long);
        self.overlap = PreviousWindowRight::new();
        self.lewtons_frames(packet)?;
        self.lewtons_frames(packet).map(drop)
    }

    fn lewtons_frames(&mut self, packet: &[u8]) -> Option<Vec<Vec<f32>>> {
        let early_count = ((1 << self.ident.blocksize_1) - (1 << self.ident.blocksize_0)) / 4;
        let planes: Vec<Vec<f32>> =
            read_audio_packet_generic(&self.ident, &self.setup, packet, &mut self.overlap).ok()?;
        self.held = planes.iter().map(|plane| plane[plane.len().saturating_sub(early_count)..].to_vec()).collect();
        Some(planes)
    }
}
