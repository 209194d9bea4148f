//! A host's channels of one buffer, as both formats give them: lists of pointers, of which any may be null.
//!
//! Olaf works in place, on the outputs. An input may be the same memory as its own output, or as any other.

use crate::layout::MOST_CHANNELS;

#[derive(Clone, Copy)]
pub struct Channels<'a> {
    inputs: &'a [*mut f32],
    outputs: &'a [*mut f32],
    frames: usize,
}

/// # Safety
/// `first` must be null, or the first of `count` pointers that outlive the result.
pub unsafe fn list<'a>(first: *const *mut f32, count: usize) -> &'a [*mut f32] {
    // SAFETY: the caller's promise.
    if first.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(first, count) } }
}

impl<'a> Channels<'a> {
    /// # Safety
    /// Each pointer must be null, or valid for `frames` samples for as long as the lists live. Those of the outputs
    /// must be valid for writing, and apart from one another.
    pub unsafe fn new(inputs: &'a [*mut f32], outputs: &'a [*mut f32], frames: usize) -> Self {
        let count = outputs.iter().take(MOST_CHANNELS).take_while(|output| !output.is_null()).count();
        Self { inputs, outputs: &outputs[..count], frames }
    }

    pub fn outputs(self) -> &'a [*mut f32] {
        self.outputs
    }

    fn input(self, channel: usize) -> Option<*mut f32> {
        self.inputs.get(channel).copied().filter(|input| !input.is_null())
    }

    /// Whether an input is another channel's output, so that a plain copy could overwrite it before it is read.
    pub fn are_crossed(self) -> bool {
        let is_other_input =
            |channel, output| self.inputs.iter().enumerate().any(|(other, &input)| other != channel && input == output);
        self.outputs.iter().enumerate().any(|(channel, &output)| is_other_input(channel, output))
    }

    /// Copies each input to its output. A missing input is silent.
    pub fn copy_inputs(self) {
        if self.are_crossed() {
            return self.copy_frame_by_frame();
        }
        for (channel, &output) in self.outputs.iter().enumerate() {
            // SAFETY: each has `frames` samples, as `new` was promised.
            unsafe {
                match self.input(channel) {
                    Some(input) if input == output => {}
                    Some(input) => output.copy_from(input, self.frames),
                    None => output.write_bytes(0, self.frames),
                }
            }
        }
    }

    fn copy_frame_by_frame(self) {
        for frame in 0..self.frames {
            // SAFETY: each has `frames` samples, as `new` was promised.
            let read = |channel| self.input(channel).map_or(0.0, |input| unsafe { input.add(frame).read() });
            let samples: [f32; MOST_CHANNELS] = std::array::from_fn(read);
            for (&output, sample) in self.outputs.iter().zip(samples) {
                // SAFETY: as above.
                unsafe { output.add(frame).write(sample) };
            }
        }
    }

    pub fn write_silence(self) {
        Self { inputs: &[], ..self }.copy_inputs();
    }
}
