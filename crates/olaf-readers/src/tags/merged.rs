//! One text for each tag, from all the places where a file has it.

use std::collections::{HashMap, HashSet};

use olaf_core::file::Chunk;

use super::{Field, id3};
use crate::bytes::little_endian;
use crate::info;
use crate::text::text_of;

const DATE: [u8; 4] = *b"ICRD";
/// A track's number, and the number of tracks.
const COUNTS: [[u8; 4]; 2] = [*b"ITRK", *b"IFRM"];

/// Where a tag was found. A later one here wins: it is the newer form, and the one that tagging programs keep current.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Id3v1,
    /// WAV's `LIST`, AIFF's own chunks and QuickTime's user data, none of which states an encoding.
    Plain,
    Ape,
    /// Before or after the file itself.
    LooseId3v2 {
        version: u8,
    },
    Id3Chunk,
    /// The format's own Unicode tags: Vorbis comments, and those of MP4 and CAF.
    Native,
}

#[derive(Clone)]
struct Tag {
    /// As in WAV's `LIST`.
    id: [u8; 4],
    text: String,
    place: Place,
}

impl Tag {
    /// Whether it is the other without the day, or with question marks for the letters that its encoding lacks.
    fn is_lesser_copy_of(&self, other: &Self) -> bool {
        const LONGEST_COMPARED_BYTES: usize = 1 << 12;
        if self.text.len().max(other.text.len()) > LONGEST_COMPARED_BYTES {
            return false;
        }
        if self.id == DATE {
            return other.text.len() > self.text.len() && other.text.starts_with(&self.text);
        }
        let is_lost = |letter: char| letter == '?' || letter == char::REPLACEMENT_CHARACTER;
        let lost_count = |text: &str| text.chars().filter(|&letter| is_lost(letter)).count();
        let is_plain = |letter: &char| letter.is_ascii() && !is_lost(*letter);
        let plain_letters = |text: &str| text.chars().filter(is_plain).collect::<String>();
        let is_all_lost = self.text.chars().all(|letter| is_lost(letter) || letter == ' ');
        let has_same_plain_letters = !other.text.is_ascii() && plain_letters(&self.text) == plain_letters(&other.text);
        lost_count(&self.text) > lost_count(&other.text) && (is_all_lost || has_same_plain_letters)
    }

    fn replaces(&self, earlier: &Self) -> bool {
        // A program that does not rewrite a list adds another after it. A new ID3 tag goes in front of an old one.
        let is_newer = self.place > earlier.place || (self.place == Place::Plain && earlier.place == Place::Plain);
        earlier.is_lesser_copy_of(self) || (is_newer && !self.is_lesser_copy_of(earlier))
    }
}

/// In the order in which they were first met.
#[derive(Clone, Default)]
pub struct Tags {
    list: Vec<Tag>,
    index_of: HashMap<[u8; 4], usize>,
}

impl Tags {
    /// The tags of one place. Those that WAV's `LIST` has no id for are passed over.
    pub fn of_fields(place: Place, fields: &[Field]) -> Self {
        let texts = fields.iter().filter_map(|field| match field {
            Field::Text { name, value } => Some((info::id_of(name)?, value.as_str())),
            Field::Other(_) => None,
        });
        Self::joined(place, texts)
    }

    /// None, unless it is a list of the kind `INFO` or an ID3 chunk.
    pub fn of_chunk(chunk: &Chunk) -> Self {
        if id3::is_chunk_id(chunk.id) {
            return Self::of_fields(Place::Id3Chunk, &id3::v2_fields(&chunk.body));
        }
        if !info::is_list(chunk) {
            return Self::default();
        }
        let usual_id = |id| info::name_of(id).and_then(info::id_of).unwrap_or(id);
        let items = info::items(&chunk.body, little_endian);
        let texts: Vec<_> = items.map(|(id, bytes)| (usual_id(id), text_of(bytes))).collect();
        Self::joined(Place::Plain, texts.iter().map(|(id, text)| (*id, text.as_str())))
    }

    /// Joins a tag's values, such as several artists. A zero within a text separates values too.
    fn joined<'a>(place: Place, texts: impl Iterator<Item = ([u8; 4], &'a str)>) -> Self {
        let values = texts.flat_map(|(id, text)| text.split('\0').map(move |value| (id, value.trim())));
        let mut seen = HashSet::new();
        let mut tags = Self::default();
        let is_blank = |id, value: &str| value.is_empty() || (id == DATE && value.bytes().all(|digit| digit == b'0'));
        for (id, value) in values.filter(|&(id, value)| !is_blank(id, value) && seen.insert((id, value))) {
            let new = Tag { id, text: value.to_owned(), place };
            match tags.get_mut(id) {
                None => tags.push(new),
                Some(old) if old.id == DATE && old.is_lesser_copy_of(&new) => *old = new,
                Some(old) if old.id == DATE && new.is_lesser_copy_of(old) => {}
                Some(_) if COUNTS.contains(&id) => {}
                Some(old) => old.text.extend(["; ", value]),
            }
        }
        tags
    }

    fn get(&self, id: [u8; 4]) -> Option<&Tag> {
        self.index_of.get(&id).map(|&index| &self.list[index])
    }

    fn get_mut(&mut self, id: [u8; 4]) -> Option<&mut Tag> {
        self.index_of.get(&id).map(|&index| &mut self.list[index])
    }

    fn push(&mut self, tag: Tag) {
        self.index_of.insert(tag.id, self.list.len());
        self.list.push(tag);
    }

    /// Adds those of a place that comes later in the file.
    pub fn merge(&mut self, later: Self) {
        for new in later.list {
            match self.get_mut(new.id) {
                None => self.push(new),
                Some(old) if new.replaces(old) => *old = new,
                Some(_) => {}
            }
        }
    }

    pub fn merge_chunks(&mut self, chunks: &[Chunk]) {
        chunks.iter().for_each(|chunk| self.merge(Self::of_chunk(chunk)));
    }

    /// Whether `other` has each of these, with the same text.
    pub fn are_all_in(&self, other: &Self) -> bool {
        self.list.iter().all(|tag| other.get(tag.id).is_some_and(|theirs| theirs.text == tag.text))
    }

    /// Whether any of these would win over a list that says otherwise.
    pub fn would_hide(&self, listed: &Self) -> bool {
        let hides = |tag: &Tag| {
            listed.get(tag.id).is_some_and(|theirs| theirs.text != tag.text && !tag.is_lesser_copy_of(theirs))
        };
        self.list.iter().any(hides)
    }

    pub fn only_those_in(self, other: &Self) -> Self {
        let mut kept = Self::default();
        self.list.into_iter().filter(|tag| other.get(tag.id).is_some()).for_each(|tag| kept.push(tag));
        kept
    }

    pub fn texts(&self) -> impl Iterator<Item = ([u8; 4], &str)> {
        self.list.iter().map(|tag| (tag.id, tag.text.as_str()))
    }
}

/// The text tags that chunks hold, with their names in a Vorbis comment.
pub fn tags_in(chunks: &[Chunk]) -> Vec<(String, String)> {
    let mut tags = Tags::default();
    tags.merge_chunks(chunks);
    let named = tags.texts().map(|(id, text)| (info::name_or_letters(id), text.to_owned()));
    named.filter(|(name, _)| !name.is_empty()).collect()
}
