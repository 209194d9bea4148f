//! What a reader finds beside the audio: warnings, chunks and tags.

use olaf_core::file::Chunk;

use super::info;

const MOST_WARNINGS: usize = 100;
const MOST_NAMED: usize = 12;

#[derive(Default)]
pub struct Notes {
    pub warnings: Vec<String>,
    /// Those that have not been taken yet.
    chunks: Vec<Chunk>,
    stored_bytes: usize,
    /// For a list of the kind `INFO`, unless there is one already.
    tags: Vec<([u8; 4], String)>,
    has_info: bool,
    left_out: Vec<String>,
}

impl Notes {
    pub fn warn(&mut self, warning: String) {
        if self.warnings.len() < MOST_WARNINGS {
            self.warnings.push(warning);
        }
    }

    /// Whether a chunk of this size can be kept. If not, it is named as left out.
    pub fn has_room_for(&mut self, id: [u8; 4], size: u64) -> bool {
        let overhead = Chunk::new(id, Vec::new()).stored_bytes();
        let has_room = size.saturating_add((self.stored_bytes + overhead) as u64) <= Chunk::MAX_TOTAL_BYTES as u64;
        if !has_room {
            let limit_mb = Chunk::MAX_TOTAL_BYTES / 1_000_000;
            self.leave_out(format!("{} (over the limit of {limit_mb} MB)", chunk_name(id)));
        }
        has_room
    }

    pub fn keep(&mut self, chunk: Chunk) {
        if &chunk.id == b"olaf" {
            self.leave_out(chunk_name(chunk.id));
        } else if self.has_room_for(chunk.id, chunk.body.len() as u64) {
            self.stored_bytes += chunk.stored_bytes();
            self.has_info |= info::is_list(&chunk);
            self.chunks.push(chunk);
        }
    }

    /// Takes a text tag by its name in a Vorbis comment.
    pub fn tag(&mut self, name: &str, value: &str) {
        let name = name.to_uppercase();
        let value = value.trim_matches(|letter: char| letter == '\0' || letter.is_whitespace()).replace('\0', "; ");
        let Some(id) = info::id_of(&name) else {
            if !value.is_empty() && !info::is_about_the_encoding(&name) {
                self.leave_out(format!("the tag {}", name.escape_debug()));
            }
            return;
        };
        match self.tags.iter_mut().find(|(own, _)| *own == id) {
            _ if value.is_empty() => {}
            // An old tag at a file's end repeats the start of a newer one.
            Some((_, old)) if old.contains(&value) || old.len() > Chunk::MAX_TOTAL_BYTES => {}
            Some((_, old)) => old.extend(["; ", &value]),
            None => self.tags.push((id, value)),
        }
    }

    pub fn leave_out(&mut self, name: String) {
        if self.left_out.len() <= MOST_NAMED && !self.left_out.contains(&name) {
            self.left_out.push(name);
        }
    }

    /// The chunks that have been found since the last call. The first tags come as one of them.
    pub fn take_chunks(&mut self) -> Vec<Chunk> {
        if !self.has_info && !self.tags.is_empty() {
            self.keep(info::list_of(&self.tags));
            self.has_info = true;
        }
        std::mem::take(&mut self.chunks)
    }

    pub fn left_out_warning(&self) -> Option<String> {
        let (named, others) = self.left_out.split_at(self.left_out.len().min(MOST_NAMED));
        let more = if others.is_empty() { "" } else { ", and more" };
        (!named.is_empty()).then(|| format!("left out of its metadata: {}{more}", named.join(", ")))
    }
}

pub fn chunk_name(id: [u8; 4]) -> String {
    format!("the chunk \"{}\"", id.escape_ascii())
}
