//! The channel layouts that hosts can choose from.

use nice_plug::prelude::{AudioIOLayout, NonZeroU32, PortNames};

/// The channels of the widest layout. The editor's frames have room for them all.
pub const MOST_CHANNELS: usize = 8;
const _: () = assert!(MOST_CHANNELS * size_of::<f32>() <= size_of::<olaf_core::inspect::Frame>());

#[derive(Clone, Copy)]
pub struct Layout {
    name: &'static str,
    pub inputs: usize,
    pub outputs: usize,
    /// Of the outputs, as in a WAV file. VST3's speakers and CLAP's have the same numbers.
    pub channel_mask: u32,
}

impl Layout {
    /// The first is the default. CLAP hosts store a layout's place in this list, so a new one goes at the end.
    pub const ALL: [Self; 6] = [
        Self::new("Stereo", 2, 0x3),
        Self::new("Mono", 1, 0x4),
        Self::new("Mono to stereo", 1, 0x3),
        Self::new("Quad", 4, 0x33),
        Self::new("5.1", 6, 0x3F),
        Self::new("7.1", 8, 0x63F),
    ];

    /// The same, as nice-plug takes them.
    pub const AS_PORTS: [AudioIOLayout; Self::ALL.len()] = {
        let mut ports = [AudioIOLayout::const_default(); _];
        let mut index = 0;
        while index < ports.len() {
            let layout = Self::ALL[index];
            ports[index].main_input_channels = NonZeroU32::new(layout.inputs as u32);
            ports[index].main_output_channels = NonZeroU32::new(layout.outputs as u32);
            ports[index].names = PortNames { layout: Some(layout.name), ..PortNames::const_default() };
            index += 1;
        }
        ports
    };

    const fn new(name: &'static str, inputs: usize, channel_mask: u32) -> Self {
        Self { name, inputs, outputs: channel_mask.count_ones() as usize, channel_mask }
    }

    pub fn with_channels(inputs: u32, outputs: u32) -> Option<Self> {
        Self::ALL.into_iter().find(|layout| [layout.inputs, layout.outputs] == [inputs as usize, outputs as usize])
    }
}
