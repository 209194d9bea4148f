//! The guided tour. Its words hold for the demo loop, and for whatever else the visitor has put on.

/// Which of the editor's tabs a step opens.
#[derive(Clone, Copy)]
pub enum Display {
    Spectrum,
    Coefficients,
    BitPlanes,
    Test,
}

pub struct Step {
    pub title: &'static str,
    /// What to listen for.
    pub listen: &'static str,
    /// What to look at, or to do, in the parts of the editor that a phone lacks.
    pub look: &'static str,
    /// Its settings, as in a [link](crate::link).
    pub link: &'static str,
    pub display: Display,
}

pub const STEPS: [Step; 6] = [
    Step {
        title: "Nothing lost",
        listen: "This is the original. It is packed and unpacked by a lossless codec, so every bit comes back. \
            Listen to the treble and the start of each sound, and remember the bitrate on the meter.",
        look: "Bit planes shows why it gets no smaller: the lowest bits are noise, and noise cannot be packed.",
        link: "preset=default&bypass=on",
        display: Display::BitPlanes,
    },
    Step {
        title: "Throw something away",
        listen: "Now all detail below a threshold is thrown away, and the bitrate is a small part of what it was. \
            Listen for grit around the notes. Drag the large knob down until that is gone, and up until little is left.",
        look: "The bars under the white line are the pieces that are thrown away.",
        link: "preset=default&threshold=-24",
        display: Display::Coefficients,
    },
    Step {
        title: "Hear what was lost",
        listen: "This is the original minus what the codec kept, so you hear only what it threw away. \
            Turn the large knob up, and more and more of the music moves in here.",
        look: "The orange curve is what you hear. Where it lies far below the grey input, the codec kept the most.",
        link: "preset=artifacts-only&threshold=-24",
        display: Display::Spectrum,
    },
    Step {
        title: "A bad MP3",
        listen: "MP3 uses a cosine transform, which drops single frequencies cleanly. \
            Listen to the treble and to held notes: holes open and close in them, with a watery swirl.",
        look: "The dark patches are the holes. Choose Olaf as the codec, and compare its grit with this swirl.",
        link: "preset=swirl",
        display: Display::Coefficients,
    },
    Step {
        title: "A bad line",
        listen: "This is GSM, the codec of early mobile phones, on a line that loses packets and garbles others. \
            Listen for the missing treble, and for sounds that stick and repeat. It is made for speech, so try it with \
            the microphone.",
        look: "Red marks the packets that were lost or damaged. \
            Turn Packet Loss down, and only the damaged ones are left.",
        link: "preset=bad-reception",
        display: Display::Coefficients,
    },
    Step {
        title: "Can you hear it?",
        listen: "Here the codec throws away much less. Switch between Lossy and Lossless bypass, and listen for a \
            difference. It is easy to hear one when you know which is playing.",
        look: "So test it blind: press Start ABX. A is the original, B is the codec, and X is one of them, by chance.",
        link: "preset=default&threshold=-48",
        display: Display::Test,
    },
];
