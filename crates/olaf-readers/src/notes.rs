//! What a reader finds beside the audio: warnings, chunks and tags.

use olaf_core::file::Chunk;

use crate::info;
use crate::tags::{Field, Gaps, Place, Tags, id3};

const MOST_WARNINGS: usize = 100;
const MOST_NAMED: usize = 12;

#[derive(Default)]
pub struct Notes {
    pub warnings: Vec<String>,
    /// Those that have not been taken yet.
    chunks: Vec<Chunk>,
    /// Of those, and of the ones that have been taken.
    stored_bytes: usize,
    /// From every place so far.
    tags: Tags,
    /// What the chunks that have been taken say.
    taken_tags: Tags,
    /// From the latest tag that states them.
    pub(crate) gaps: Option<Gaps>,
    left_out: Vec<String>,
}

impl Notes {
    pub(crate) fn warn(&mut self, warning: String) {
        if self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(warning);
        }
    }

    fn spare_bytes(&self) -> usize {
        let overhead = Chunk::new([0; 4], Vec::new()).stored_bytes();
        Chunk::MAX_TOTAL_BYTES.saturating_sub(self.stored_bytes + overhead)
    }

    /// Whether a chunk of this size can be kept. If not, it is named as left out.
    pub(crate) fn has_room_for(&mut self, id: [u8; 4], size: u64) -> bool {
        let has_room = self.spare_bytes() > 0 && size <= self.spare_bytes() as u64;
        if !has_room {
            self.leave_out_as_too_large(&chunk_name(id));
        }
        has_room
    }

    /// Keeps a chunk of a WAV file. Its tags count even if there is no room for it.
    pub(crate) fn keep(&mut self, chunk: Chunk) {
        self.tags.merge(Tags::of_chunk(&chunk));
        if &chunk.id == b"olaf" {
            self.leave_out(chunk_name(chunk.id));
        } else if self.has_room_for(chunk.id, chunk.body.len() as u64) {
            self.stored_bytes += chunk.stored_bytes();
            self.chunks.push(chunk);
        }
    }

    /// Takes all the fields of one place.
    pub(crate) fn add_tags(&mut self, place: Place, fields: &[Field]) {
        self.tags.merge(Tags::of_fields(place, fields));
        for field in fields {
            match field {
                Field::Other(name) => self.leave_out(name.clone()),
                Field::Text { name, value } if name == Gaps::TAG_NAME => self.gaps = Gaps::parse(value),
                Field::Text { name, .. } if info::id_of(name).is_some() || info::is_about_the_encoding(name) => {}
                Field::Text { value, .. } if value.chars().all(|letter| letter == '\0' || letter.is_whitespace()) => {}
                Field::Text { name, .. } => self.leave_out(format!("the tag {}", name.escape_debug())),
            }
        }
    }

    pub(crate) fn leave_out(&mut self, name: String) {
        if self.left_out.len() <= MOST_NAMED && !self.left_out.contains(&name) {
            self.left_out.push(name);
        }
    }

    fn leave_out_as_too_large(&mut self, name: &str) {
        let limit_mb = Chunk::MAX_TOTAL_BYTES / 1_000_000;
        self.leave_out(format!("{name} (over the limit of {limit_mb} MB)"));
    }

    /// The chunks that have been found since the last call. `carry` may change each, or leave it out, with a reason for
    /// the warning or without one. If the chunks so far do not hold the file's tags, a new list among them does.
    pub fn take_chunks(&mut self, carry: impl Fn(Chunk) -> Result<Chunk, Option<&'static str>>) -> Vec<Chunk> {
        for chunk in std::mem::take(&mut self.chunks) {
            let id = chunk.id;
            match carry(chunk) {
                Ok(carried) => self.chunks.push(carried),
                Err(Some(reason)) => self.leave_out(format!("{} ({reason})", chunk_name(id))),
                Err(None) => {}
            }
        }
        let mut held_tags = self.taken_tags.clone();
        held_tags.merge_chunks(&self.chunks);
        if !self.tags.are_all_in(&held_tags) {
            self.drop_outdated_tags();
            self.list_tags();
        }
        self.taken_tags.merge_chunks(&self.chunks);
        std::mem::take(&mut self.chunks)
    }

    /// A FLAC file that was tagged anew still has the chunks of the WAV file that it was made from.
    fn drop_outdated_tags(&mut self) {
        for chunk in std::mem::take(&mut self.chunks) {
            let is_outdated_id3 = id3::is_chunk_id(chunk.id) && Tags::of_chunk(&chunk).would_hide(&self.tags);
            if is_outdated_id3 {
                self.leave_out(format!("{} (which newer tags contradict)", chunk_name(chunk.id)));
            }
            if is_outdated_id3 || info::is_list(&chunk) {
                self.stored_bytes -= chunk.stored_bytes();
            } else {
                self.chunks.push(chunk);
            }
        }
    }

    /// Adds a list of all the tags that there is room for.
    fn list_tags(&mut self) {
        let tags = std::mem::take(&mut self.tags);
        let mut list = Chunk::new(*b"LIST", b"INFO".to_vec());
        for (id, text) in tags.texts() {
            let item = info::item(id, text);
            if list.body.len() + item.len() <= self.spare_bytes() {
                list.body.extend(item);
            } else {
                self.leave_out_as_too_large(&format!("the tag {}", info::name_or_letters(id)));
            }
        }
        // What has no room now will have none later.
        self.tags = tags.only_those_in(&Tags::of_chunk(&list));
        if self.tags.texts().next().is_some() {
            self.stored_bytes += list.stored_bytes();
            self.chunks.push(list);
        }
    }

    /// The names of what the chunks do not hold, if there is any such thing.
    pub fn left_out(&self) -> Option<String> {
        let (named, others) = self.left_out.split_at(self.left_out.len().min(MOST_NAMED));
        let more = if others.is_empty() { "" } else { ", and more" };
        (!named.is_empty()).then(|| format!("{}{more}", named.join(", ")))
    }
}

pub fn chunk_name(id: [u8; 4]) -> String {
    format!("the chunk \"{}\"", id.escape_ascii())
}
