//! Something for a player to rehearse on.

/// White noise from a linear congruential generator, with its peaks 18 dB under full scale.
pub fn noise(samples: usize) -> Vec<f32> {
    let next = |state: &i32| Some(state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223));
    std::iter::successors(Some(1), next).map(|state| state as f32 / i32::MAX as f32 / 8.0).take(samples).collect()
}
