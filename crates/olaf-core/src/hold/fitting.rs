//! A frozen sound that was saved at one sample rate, made to play in tune at another.

use super::looper;
use super::saved::{self, Caught, FrozenSound, Resampler};
use super::stage::Hold;
use crate::Format;

/// A loop has a whole number of frames. With this many or more, rounding that moves its pitch by under 2 cents.
const FEWEST_FRAMES: f64 = 512.0;

/// The bytes of `sound` for `format`. It allocates.
pub(crate) fn fitted(sound: FrozenSound<'_>, format: Format) -> Option<Vec<u8>> {
    let Caught::Loop { samples, band_limit } = sound.caught else {
        return fitted(FrozenSound::read(&decoded(sound), sound.format)?, format);
    };
    let step = f64::from(sound.format.sample_rate()) / f64::from(format.sample_rate());
    let old_frames = samples.len() / format.channels();
    let turns = (FEWEST_FRAMES * step / old_frames as f64).ceil();
    let frames = (turns * old_frames as f64 / step).round();
    let resampler = Resampler { step: turns * old_frames as f64 / frames };
    let periods = samples.chunks(old_frames).map(|period| {
        let old = move |frame: i64| f32::from_le_bytes(period[frame.rem_euclid(old_frames as i64) as usize]);
        (0..looper::most_frames(format).min(frames as usize))
            .map(move |frame| resampler.at(frame as f64 * resampler.step, old))
    });
    let band_limit = band_limit.and_then(|limit| limit.moved(sound.format, format));
    let mut bytes = Vec::new();
    saved::write(&mut bytes, format, sound.levels, band_limit, periods, |bytes| {
        saved::resample_memory(sound.memory_bytes, Resampler { step }, format, bytes);
    });
    Some(bytes)
}

/// A sound of version 2 as the latest version saves it, at the same rate.
fn decoded(sound: FrozenSound<'_>) -> Vec<u8> {
    let mut hold = Hold::new(sound.format);
    hold.hold_sound(sound);
    hold.save_frozen_sound(sound.levels.auto_gain);
    hold.frozen_sound().unwrap_or_default().to_vec()
}
