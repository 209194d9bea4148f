//! FLAC files, and the parts of them that Ogg holds too. `flac-codec` decodes each frame.
//!
//! Its reader of whole files is not used, as it takes the stream's header at its word: it cannot go on past a wrong
//! length, into a file that is joined on, or to the tags that programs put after the frames.

use std::io::{ErrorKind, Read};

use anyhow::{Context, Result, anyhow, bail, ensure};
use flac_codec::Error;
use flac_codec::decode::FlacSampleReader;
use md5::{Digest, Md5};
use olaf_core::Format;
use olaf_core::file::{Chunk, SampleType, Samples, Source};

use crate::bytes::{Bytes, big_endian, little_endian};
use crate::guard::guarded;
use crate::tags::{Field, Place, comment, loose};
use crate::{Decode, Notes, Opened, cut_short, format_changes, seconds, wav};

const STREAM_INFO_BYTES: usize = 34;
const IS_LAST_BLOCK: u8 = 0x80;
const DAMAGED_START: &str = "it begins like FLAC, but its start is damaged or cut short";

/// The speakers that FLAC gives its channels, unless a tag says otherwise. 0 for mono and stereo.
pub fn usual_channel_mask(channels: usize) -> u32 {
    const MASKS: [u32; 6] = [0x7, 0x33, 0x607, 0x60F, 0x70F, 0x63F];
    channels.checked_sub(3).and_then(|index| MASKS.get(index)).copied().unwrap_or(0)
}

/// One stream's frames, and what its header promises of them.
pub struct Frames {
    pub source: Source,
    bits: u32,
    /// The start of a file that says no more than the frames need, for the decoder.
    plain_header: Vec<u8>,
    stated_frames: Option<u64>,
    stated_md5: [u8; 16],
    frames: u64,
    md5: Md5,
}

impl Frames {
    /// From the body of the first block.
    pub fn new(stream_info: &[u8]) -> Result<Self> {
        let info: &[u8; STREAM_INFO_BYTES] = stream_info.first_chunk().context(DAMAGED_START)?;
        let fields = big_endian(&info[10..18]);
        let bits = (fields >> 36 & 31) as u8 + 1;
        let format = Format::new((fields >> 41 & 7) as usize + 1, (fields >> 44) as u32)?;
        let mut source = Source::new(format, SampleType::Int(bits.next_multiple_of(8)));
        source.padding_bits = bits.next_multiple_of(8) - bits;
        source.channel_mask = usual_channel_mask(format.channels());
        let any_block_size = [0, 16, 0xFF, 0xFF, 0, 0, 0, 0, 0, 0];
        let head = [IS_LAST_BLOCK, 0, 0, STREAM_INFO_BYTES as u8];
        Ok(Self {
            source,
            bits: bits.into(),
            plain_header: [&b"fLaC"[..], &head, &any_block_size, &(fields >> 36 << 36).to_be_bytes(), &[0; 16]]
                .concat(),
            stated_frames: Some(fields & ((1 << 36) - 1)).filter(|&frames| frames > 0),
            stated_md5: std::array::from_fn(|index| info[18 + index]),
            frames: 0,
            md5: Md5::new(),
        })
    }

    /// Takes any other block, by its first byte and its body.
    pub fn read_block(&mut self, kind: u8, body: &[u8], notes: &mut Notes) {
        match (kind & !IS_LAST_BLOCK, body.strip_prefix(b"riff")) {
            (2, Some(chunk)) => keep_wav_chunk(chunk, notes),
            (2, None) => notes.leave_out("another program's data".to_owned()),
            (4, _) => {
                let fields = comment::fields(body);
                self.source.channel_mask = fields.iter().find_map(channel_mask_in).unwrap_or(self.source.channel_mask);
                notes.add_tags(Place::Native, &fields);
            }
            (5, _) => notes.leave_out("a cue sheet".to_owned()),
            (6, _) => notes.add_tags(Place::Native, &[Field::picture()]),
            _ => {}
        }
    }

    /// Reads one frame, and no more. `None` if it is cut short.
    pub fn decode(&mut self, frame: impl Read) -> Result<Option<Samples>> {
        let mut reader = FlacSampleReader::new(self.plain_header.as_slice().chain(frame)).context(DAMAGED_START)?;
        let reader = &mut reader;
        let samples = match guarded(move || reader.fill_buf())? {
            Ok([]) => return Ok(None),
            Ok(samples) => samples,
            Err(Error::Io(error)) if error.kind() == ErrorKind::UnexpectedEof => return Ok(None),
            Err(Error::SampleRateMismatch | Error::ChannelsMismatch | Error::BitsPerSampleMismatch) => {
                ensure!(self.frames > 0, "its header and its first frame differ in sample rate, channels or depth");
                return Err(format_changes(self.frames, self.source));
            }
            Err(error) => return Err(self.damage(&error.to_string())),
        };
        let sample_bytes = self.bits.div_ceil(8) as usize;
        let mut bytes = Vec::with_capacity(4 * samples.len());
        samples.iter().for_each(|sample| bytes.extend_from_slice(&sample.to_le_bytes()[..sample_bytes]));
        self.md5.update(bytes);
        self.frames += (samples.len() / self.source.format.channels()) as u64;
        Ok(Some(Samples::Int(samples.iter().map(|sample| sample << (32 - self.bits)).collect())))
    }

    pub fn damage(&self, cause: &str) -> anyhow::Error {
        anyhow!("it is damaged {:.3} s in: {cause}", seconds(self.frames, self.source))
    }

    fn is_complete(&self) -> bool {
        self.stated_frames.is_some_and(|stated| self.frames >= stated)
    }

    /// Compares what was read with the header.
    pub fn finish(&mut self, is_cut: bool, notes: &mut Notes) -> Result<()> {
        let matches_md5 = self.md5.finalize_reset()[..] == self.stated_md5;
        if matches_md5 {
            return Ok(());
        }
        if is_cut || self.stated_frames.is_some_and(|stated| self.frames < stated) {
            notes.warn(cut_short(self.frames, self.stated_frames));
            return Ok(());
        }
        ensure!(self.stated_md5 == [0; 16], "it is damaged: its audio does not match its MD5 checksum");
        Ok(())
    }
}

fn channel_mask_in(field: &Field) -> Option<u32> {
    let Field::Text { name, value } = field else { return None };
    let digits = Some(value.to_lowercase()).filter(|_| name == "WAVEFORMATEXTENSIBLE_CHANNEL_MASK")?;
    u32::from_str_radix(digits.strip_prefix("0x")?, 16).ok()
}

/// `flac --keep-foreign-metadata` stores each chunk of a WAV file so, and so does this command.
fn keep_wav_chunk(framed: &[u8], notes: &mut Notes) {
    if let Some((id, rest)) = framed.split_first_chunk::<4>()
        && let Some((size, body)) = rest.split_first_chunk::<4>()
        && let Some(body) = body.get(..little_endian(size) as usize)
        && !wav::is_structural(*id)
        && !matches!(id, b"RIFF" | b"RF64")
    {
        notes.keep(Chunk::new(*id, body.to_vec()));
    }
}

struct Flac {
    bytes: Bytes,
    frames: Frames,
    /// Of the streams before this one, if several files have been joined.
    earlier_frames: u64,
}

pub fn open(mut bytes: Bytes, notes: &mut Notes) -> Result<Opened> {
    let frames = read_header(&mut bytes, notes)?;
    Ok((frames.source, Box::new(Flac { bytes, frames, earlier_frames: 0 })))
}

fn read_header(bytes: &mut Bytes, notes: &mut Notes) -> Result<Frames> {
    bytes.skip(4)?;
    let mut frames = None;
    let mut earlier_blocks = Vec::new();
    loop {
        let head: [u8; 4] = bytes.take_bytes(4)?.try_into().ok().context(DAMAGED_START)?;
        let length = big_endian(&head[1..]);
        // Only the size of a picture or of padding is of any use.
        let body = if matches!(head[0] & !IS_LAST_BLOCK, 1 | 6) {
            bytes.skip(length).map(|()| Vec::new())
        } else {
            bytes.take_bytes(length)
        }?;
        match &mut frames {
            None if head[0] & !IS_LAST_BLOCK == 0 => frames = Some(Frames::new(&body)?),
            // The format wants its first block to be the stream's, but some writers put others there.
            None if earlier_blocks.len() < 4 => earlier_blocks.push((head[0], body)),
            None => bail!(DAMAGED_START),
            Some(frames) => frames.read_block(head[0], &body, notes),
        }
        if head[0] & IS_LAST_BLOCK != 0 || is_at_frame(bytes)? {
            let mut frames = frames.context(DAMAGED_START)?;
            earlier_blocks.iter().for_each(|(kind, body)| frames.read_block(*kind, body, notes));
            return Ok(frames);
        }
    }
}

fn is_at_frame(bytes: &mut Bytes) -> Result<bool> {
    Ok(matches!(bytes.peek(2)?, [0xFF, 0xF8 | 0xF9] | [0xFF]))
}

impl Decode for Flac {
    fn codec_name(&self) -> &'static str {
        "FLAC"
    }

    fn read(&mut self, notes: &mut Notes) -> Result<Option<Samples>> {
        loop {
            if is_at_frame(&mut self.bytes)? {
                let samples = self.frames.decode(&mut self.bytes)?;
                return if samples.is_some() { Ok(samples) } else { self.frames.finish(true, notes).map(|()| None) };
            }
            if self.bytes.starts_with(b"fLaC")? {
                self.frames.finish(false, notes)?;
                self.earlier_frames += self.frames.frames;
                let next = read_header(&mut self.bytes, &mut Notes::default())?;
                ensure!(next.source == self.frames.source, format_changes(self.earlier_frames, self.frames.source));
                self.frames = next;
            } else if !loose::read(&mut self.bytes, notes)? && !loose::read_headless_ape(&mut self.bytes, notes)? {
                if self.bytes.skip_zeros()? > 0 && (self.frames.is_complete() || self.frames.frames == 0) {
                    continue;
                }
                if !self.bytes.peek(1)?.is_empty() {
                    ensure!(self.frames.is_complete(), self.frames.damage("a frame does not start where it should"));
                    notes.warn("other data follows its audio, and was left out".to_owned());
                }
                return self.frames.finish(false, notes).map(|()| None);
            }
        }
    }
}
