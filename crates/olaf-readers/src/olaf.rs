//! An `.olaf` file as the input of another.

use anyhow::Result;
use olaf_core::file::{Reader, SampleType, Samples};

use crate::bytes::Bytes;
use crate::{Decode, Notes, Opened};

struct Olaf {
    reader: Reader<Bytes>,
    chunks_noted: usize,
}

pub fn open(bytes: Bytes, notes: &mut Notes) -> Result<Opened> {
    let mut olaf = Olaf { reader: Reader::new(bytes)?, chunks_noted: 0 };
    olaf.note_chunks(notes);
    let mut source = olaf.reader.source();
    if !olaf.reader.is_lossless() {
        source.sample_type = SampleType::F32;
        source.padding_bits = 0;
    }
    Ok((source, Box::new(olaf)))
}

impl Olaf {
    fn note_chunks(&mut self, notes: &mut Notes) {
        let chunks = &self.reader.chunks()[self.chunks_noted..];
        self.chunks_noted += chunks.len();
        chunks.iter().for_each(|chunk| notes.keep(chunk.clone()));
    }
}

impl Decode for Olaf {
    fn codec_name(&self) -> &'static str {
        if self.reader.is_lossless() { "lossless" } else { "lossy" }
    }

    fn read(&mut self, notes: &mut Notes) -> Result<Option<Samples>> {
        let samples = self.reader.read()?;
        self.note_chunks(notes);
        Ok(samples)
    }
}
