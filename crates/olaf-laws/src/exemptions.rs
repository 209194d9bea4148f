//! The presets whose stated purpose it is to break a law.

use crate::Trial;

/// With which codecs a preset is exempt.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Codecs {
    All,
    /// Those that are not its own.
    Others,
}

pub struct Exemption {
    pub preset: &'static str,
    /// Words from the preset's description.
    pub purpose: &'static str,
    /// The names of the scenes that it cannot pass.
    pub scenes: &'static [&'static str],
    codecs: Codecs,
}

impl Exemption {
    pub fn covers(&self, trial: Trial<'_>) -> bool {
        let has_codec = self.codecs == Codecs::All || !trial.subject.has_own_codec;
        self.preset == trial.subject.preset && has_codec && self.scenes.contains(&trial.scene.name)
    }
}

pub const EXEMPTIONS: &[Exemption] = &[
    // Its level is that of the moment that it caught.
    Exemption {
        preset: "Frozen Pad",
        purpose: "Holds the chord that is playing",
        scenes: &["short Latency", "a build-up and drop", "verse and chorus", "a stop and jump"],
        codecs: Codecs::All,
    },
    // Its threshold stands at the very top of most sounds, so a decibel more or less decides what is left.
    Exemption {
        preset: "Glass",
        purpose: "leaves thin, ringing treble",
        scenes: &["other rates", "short Latency", "a build-up and drop", "verse and chorus"],
        codecs: Codecs::All,
    },
    // Short blocks throw more away, and so does one channel, where a pair in the centre shares one error.
    Exemption {
        preset: "Artifacts Only",
        purpose: "what the codec throws away",
        scenes: &["short Latency", "mono and hard left"],
        codecs: Codecs::All,
    },
    // A pure bass stands above its threshold only in long blocks.
    Exemption {
        preset: "Underwater",
        purpose: "in long, smeared blocks",
        scenes: &["short Latency"],
        codecs: Codecs::All,
    },
    // Haar's last long block has steps, which show when the next preset opens the Bandwidth.
    Exemption {
        preset: "Underwater",
        purpose: "in long, smeared blocks",
        scenes: &["changes of preset"],
        codecs: Codecs::Others,
    },
    // Only Cosine has the Fill that brings them back.
    Exemption {
        preset: "Whisper",
        purpose: "Every band is dropped",
        scenes: &["short Latency"],
        codecs: Codecs::Others,
    },
    // Its line is so narrow that some packets go empty, and with Cosine's short hop many do.
    Exemption {
        preset: "Bad Call",
        purpose: "A narrow voice line that loses packets",
        scenes: &["few bits"],
        codecs: Codecs::All,
    },
    Exemption {
        preset: "Bad Call",
        purpose: "A narrow voice line that loses packets",
        scenes: &["other rates", "short Latency"],
        codecs: Codecs::Others,
    },
    // A packet that its damage silences cuts a piece out of the bass.
    Exemption { preset: "Bit Rot", purpose: "bursts and wreckage", scenes: &["a held bass"], codecs: Codecs::All },
    // Their blocks meet in a hard seam, and so does their last block with the next preset's first.
    Exemption { preset: "Published", purpose: "no overlap", scenes: &["changes of preset"], codecs: Codecs::All },
    Exemption {
        preset: "Greeting Card",
        purpose: "stair-steps",
        scenes: &["changes of preset"],
        codecs: Codecs::Others,
    },
    Exemption { preset: "Robot", purpose: "Short packets", scenes: &["changes of preset"], codecs: Codecs::All },
];
