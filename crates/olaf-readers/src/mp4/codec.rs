//! A track's codec, from its `stsd` box.

use anyhow::{Context, Result, bail};

use super::DAMAGED;
use super::boxes::{self, Name};
use crate::bytes::big_endian;
use crate::packets::aac::Descriptor;
use crate::packets::{ALAC_BYTES, Codec, Description};
use crate::unsupported::{refuse, refuse_without_converter};

/// Refuses all but AAC and ALAC by their names.
pub fn describe(track: &[u8]) -> Result<Description> {
    let table = boxes::find(track, &[b"mdia", b"minf", b"stbl", b"stsd"]).and_then(|table| table.get(8..));
    let mut entries = boxes::children(table.context(DAMAGED)?).map(|(name, entry)| describe_entry(name, entry));
    let first = entries.next().context(DAMAGED)??;
    if entries.any(|other| other.is_ok_and(|other| other != first)) {
        return refuse("a track that changes its format midway");
    }
    Ok(first)
}

fn describe_entry(name: Name, entry: &[u8]) -> Result<Description> {
    match &name {
        b"mp4a" | b"alac" => {}
        b"enca" | b"drms" | b"aavd" => {
            bail!("its audio is encrypted, and only the program that it is meant for plays it")
        }
        b"ac-4" => return refuse_without_converter("Dolby AC-4"),
        b"mha1" | b"mhm1" => return refuse_without_converter("MPEG-H audio"),
        b"apac" => return refuse_without_converter("Apple's spatial audio"),
        _ => return refuse(format!("{} in MP4 or MOV", codec_name(name))),
    }
    let (sample_rate, channels, extras) = read_fields(entry).context(DAMAGED)?;
    // QuickTime wraps the configuration in one more box. It has a version and flags before it.
    let configuration_in =
        |name: &'static Name| boxes::find(extras, &[name]).or_else(|| boxes::find(extras, &[b"wave", name]))?.get(4..);
    let (codec, configuration) = if &name == b"alac" {
        (Codec::Alac, configuration_in(b"alac").and_then(|bytes| bytes.get(..ALAC_BYTES)).context(DAMAGED)?)
    } else {
        let descriptor = configuration_in(b"esds").and_then(Descriptor::read).context(DAMAGED)?;
        if let Some(name) = other_object_name(descriptor.object) {
            return refuse(format!("{name} in MP4 or MOV"));
        }
        (Codec::Aac, descriptor.configuration)
    };
    Ok(Description { codec, configuration: configuration.to_vec(), sample_rate, channels })
}

/// The rate, the channels, and the boxes after them. QuickTime's versions 1 and 2 have more fields.
fn read_fields(entry: &[u8]) -> Option<(u32, usize, &[u8])> {
    let number = |at: usize, width: usize| entry.get(at..at + width).map(big_endian);
    let version = number(8, 2)?;
    if version == 2 {
        return Some((f64::from_bits(number(32, 8)?) as u32, number(40, 4)? as usize, entry.get(64..)?));
    }
    // ISO has a version 1 too, whose first box comes where that of version 0 does.
    let has_box_next = entry.get(32..36).is_some_and(|name| name.iter().all(u8::is_ascii_lowercase));
    let extras = entry.get(if version == 1 && !has_box_next { 44 } else { 28 }..)?;
    Some((number(24, 2)? as u32, number(16, 2)? as usize, extras))
}

fn codec_name(name: Name) -> String {
    let known = match &name {
        b"fLaC" => "FLAC",
        b"Opus" => "Opus",
        b".mp3" | b"ms\0U" => "MP3",
        b"ac-3" | b"ec-3" => "Dolby AC-3",
        b"mlpa" => "Dolby TrueHD",
        b"samr" | b"sawb" => "AMR",
        [b'd', b't', b's', _] => "DTS",
        b"sowt" | b"twos" | b"lpcm" | b"ipcm" | b"fpcm" | b"in24" | b"in32" | b"fl32" | b"fl64" | b"raw " => "PCM",
        _ => return format!("the codec \"{}\"", name.escape_ascii()),
    };
    known.to_owned()
}

fn other_object_name(object: u8) -> Option<&'static str> {
    match object {
        0x40 | 0x66..=0x68 => None,
        0x69 | 0x6B => Some("MP3"),
        0xA5 | 0xA6 => Some("Dolby AC-3"),
        0xA9..=0xAC => Some("DTS"),
        0xAD => Some("Opus"),
        0xDD => Some("Vorbis"),
        _ => Some("an unknown codec"),
    }
}
