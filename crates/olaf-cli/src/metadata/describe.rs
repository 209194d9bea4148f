//! What the chunks say, for `olaf info`.

use std::collections::HashMap;

use olaf_core::file::Chunk;
use olaf_readers::info::items;
use olaf_readers::{little_endian, tags_in, text_of};
use serde_json::{Map, Value, json};

use super::is_b_format_mark;

/// Rows for a reader, and the same for a script.
#[derive(Default)]
pub struct Description {
    pub rows: Vec<(String, String)>,
    pub json: Map<String, Value>,
}

/// A file's own text must not steer the terminal.
fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn word(bytes: &[u8], at: usize) -> u64 {
    bytes.get(at..at + 4).map_or(0, little_endian)
}

pub fn describe(chunks: &[Chunk]) -> Description {
    let mut description = Description::default();
    let tags = tags_in(chunks);
    for (name, value) in &tags {
        description.row(&name.to_lowercase(), printable(value));
    }
    description
        .json
        .insert("tags".into(), tags.iter().map(|(name, value)| (name.to_lowercase(), json!(value))).collect());
    for chunk in chunks {
        match &chunk.id {
            b"smpl" if chunk.body.len() >= 36 => description.sampler(&chunk.body),
            b"cue " => description.cues(&chunk.body, chunks),
            b"inst" if chunk.body.len() >= 7 => description.instrument(&chunk.body),
            b"acid" if chunk.body.len() >= 24 => description.acid(&chunk.body),
            b"bext" if chunk.body.len() >= 348 => description.broadcast(&chunk.body),
            _ if is_b_format_mark(chunk) => {
                description.row("ambisonic", "B-format".to_owned());
                description.json.insert("ambisonic".into(), "B-format".into());
            }
            _ => {}
        }
    }
    let id_of = |chunk: &Chunk| chunk.id.escape_ascii().to_string();
    let listed: Vec<_> =
        chunks.iter().map(|chunk| format!("{} ({} bytes)", id_of(chunk).trim_end(), chunk.body.len())).collect();
    if !listed.is_empty() {
        description.row("chunks", listed.join(", "));
    }
    let sizes = chunks.iter().map(|chunk| json!({ "id": id_of(chunk), "bytes": chunk.body.len() }));
    description.json.insert("chunks".into(), sizes.collect());
    description
}

impl Description {
    fn row(&mut self, name: &str, text: String) {
        self.rows.push((name.to_owned(), text));
    }

    fn sampler(&mut self, body: &[u8]) {
        self.row("root note", word(body, 12).to_string());
        self.json.insert("root_note".into(), word(body, 12).into());
        let mut loops = Vec::new();
        for fields in body[36..].chunks_exact(24).take(word(body, 28) as usize) {
            let kind =
                ["forward", "back and forth", "backward"].get(word(fields, 4) as usize).unwrap_or(&"of its own kind");
            let [first, last] = [8, 12].map(|at| word(fields, at));
            self.row("loop", format!("frames {first} to {last}, {kind}"));
            loops.push(json!({ "first_frame": first, "last_frame": last, "kind": kind }));
        }
        self.json.insert("loops".into(), loops.into());
    }

    fn cues(&mut self, body: &[u8], chunks: &[Chunk]) {
        let lists = chunks.iter().filter(|chunk| &chunk.id == b"LIST" && chunk.body.starts_with(b"adtl"));
        let labels = lists.flat_map(|list| items(&list.body, little_endian)).filter(|(id, _)| id == b"labl");
        let labels: HashMap<_, _> =
            labels.map(|(_, label)| (word(label, 0), text_of(label.get(4..).unwrap_or_default()))).collect();
        let mut cues = Vec::new();
        for point in body.get(4..).unwrap_or_default().chunks_exact(24).take(word(body, 0) as usize) {
            let label = labels.get(&word(point, 0)).map_or("", String::as_str);
            self.row("cue", format!("frame {} {}", word(point, 20), printable(label)).trim_end().to_owned());
            cues.push(json!({ "frame": word(point, 20), "label": label }));
        }
        self.json.insert("cues".into(), cues.into());
    }

    fn instrument(&mut self, body: &[u8]) {
        let [cents, gain_db] = [body[1] as i8, body[2] as i8];
        let text = format!(
            "note {}, {cents:+} cents, {gain_db:+} dB, keys {} to {}, velocities {} to {}",
            body[0], body[3], body[4], body[5], body[6]
        );
        self.row("instrument", text);
        let fields = json!({ "note": body[0], "cents": cents, "gain_db": gain_db, "keys": body[3..5], "velocities": body[5..7] });
        self.json.insert("instrument".into(), fields);
    }

    fn acid(&mut self, body: &[u8]) {
        let tempo_bpm = f32::from_bits(word(body, 20) as u32);
        self.row("tempo", format!("{tempo_bpm} bpm, {} beats", word(body, 12)));
        self.json.extend([("tempo_bpm".into(), json!(tempo_bpm)), ("beats".into(), json!(word(body, 12)))]);
    }

    fn broadcast(&mut self, body: &[u8]) {
        let [description, originator, date, time] =
            [0..256, 256..288, 320..330, 330..338].map(|field| text_of(&body[field]));
        let start_frame = little_endian(&body[338..346]);
        let parts = [
            description.clone(),
            originator.clone(),
            format!("{date} {time}"),
            format!("starts at frame {start_frame}"),
        ];
        let parts: Vec<_> = parts.iter().map(|part| printable(part.trim())).filter(|part| !part.is_empty()).collect();
        self.row("broadcast", parts.join(", "));
        let fields = json!({ "description": description, "originator": originator, "date": date, "time": time, "start_frame": start_frame });
        self.json.insert("broadcast".into(), fields);
    }
}
