//! Makes the Adaptive coder's tables, from synthetic signals alone.

use std::fmt::Write;

use olaf_core::training::{self, CONTEXTS, Counts, ESCAPE, Model, RUN_CONTEXTS, STATES, SYMBOLS};
use olaf_core::{DemoMix, Format, Setting, Settings};
use olaf_signals::{Rng, gain_of_db};

fn main() {
    print!("{}", train());
}

/// The text of `entropy/tables.txt`.
fn train() -> String {
    let mut text =
        format!("# Made by `cargo xtask train`. Each line shares {STATES} states among the symbols of one context.\n");
    for model in Model::ALL {
        let counts = match model {
            Model::Coefficients => coefficient_counts(),
            Model::SteadyResidual => residual_counts(model, 0.004, 0.0, 0.17),
            Model::MovingResidual => residual_counts(model, 0.035, 0.002, 0.25),
            Model::SpikyResidual => residual_counts(model, 0.12, 0.02, 0.4),
        };
        let _ = writeln!(text, "# {model:?}");
        for (context, row) in counts.into_iter().enumerate() {
            let is_signed = model != Model::Coefficients || context >= RUN_CONTEXTS;
            let _ = writeln!(text, "{}", shares(row, is_signed).map(|share| share.to_string()).join(" "));
        }
    }
    text
}

/// The demo loop in other keys and mixes, over a bed of noise, at many thresholds and block sizes.
fn coefficient_counts() -> Counts {
    let mut counts = [[0; SYMBOLS]; CONTEXTS];
    let mut rng = Rng::new(20);
    let Ok(format) = Format::new(2, 44_100) else { return counts };
    for _ in 0..24 {
        let levels = [(); 4].map(|()| if rng.below(3) == 0 { 0.01 } else { rng.unit() });
        let mut song = DemoMix { semitones: rng.between(-14.0, 7.0), levels }.render(format.sample_rate());
        let mut rumble = 0.0;
        let gain = gain_of_db(rng.between(-75.0, -40.0));
        for sample in song.iter_mut().flatten() {
            rumble = 0.9 * rumble + gain * rng.gaussian();
            *sample += rumble;
        }
        for _ in 0..1500 {
            let settings = Settings::default()
                .with(Setting::Threshold, rng.between(-60.0, -20.0))
                .with(Setting::Masking, [0.0, 65.0][rng.below(2)])
                .with(Setting::BlockSize, [3.0, 4.0, 5.0, 5.0, 5.0, 6.0][rng.below(6)]);
            let block_frames = 32 << settings.get(Setting::BlockSize) as u32;
            let start = rng.below(song[0].len() - block_frames);
            training::count_block(format, &song, start, &settings, &mut counts);
        }
    }
    counts
}

/// Gaussian noise whose level, in octaves, wanders by `drift` a sample, jumps with chance `spikes`,
/// and is blurred by `blur`.
fn residual_counts(model: Model, drift: f32, spikes: f32, blur: f32) -> Counts {
    let mut counts = [[0; SYMBOLS]; CONTEXTS];
    let mut rng = Rng::new(21);
    for _ in 0..3000 {
        let base = rng.between(-3.0, 6.0);
        let mut wander = 0.0;
        let mut residual = || {
            wander = 0.99 * wander + drift * rng.gaussian();
            let spike = if rng.unit() < spikes { rng.between(0.0, 3.0) } else { 0.0 };
            (libm::exp2f(base + wander + spike + blur * rng.gaussian()) * rng.gaussian()).round() as i32
        };
        let values: Vec<i32> = (0..2048).map(|_| residual()).collect();
        training::count_residuals(model, &values, &mut counts);
    }
    counts
}

/// Shares out the states so as to make the counted symbols cheapest.
fn shares(mut counts: [u64; SYMBOLS], is_signed: bool) -> [usize; SYMBOLS] {
    // A value and its negative are equally likely.
    for pair in counts[1..ESCAPE].as_chunks_mut::<2>().0.iter_mut().filter(|_| is_signed) {
        *pair = [(pair[0] + pair[1]).div_ceil(2); 2];
    }
    counts[0] += 1;
    // A symbol this rare does better to escape than to take a state from the others.
    let total: u64 = counts.iter().sum();
    let mut shares = counts.map(|count| usize::from(count * 8 * STATES as u64 > total));
    counts[ESCAPE] += (0..ESCAPE).filter(|&symbol| shares[symbol] == 0).map(|symbol| counts[symbol]).sum::<u64>();
    shares[ESCAPE] = 1;
    while shares.iter().sum::<usize>() < STATES {
        let gain = |symbol: usize| counts[symbol] as f64 / (shares[symbol] as f64 + 0.5);
        let best = (0..SYMBOLS).filter(|&symbol| shares[symbol] > 0).max_by(|&a, &b| gain(a).total_cmp(&gain(b)));
        shares[best.unwrap_or(ESCAPE)] += 1;
    }
    shares
}

#[cfg(test)]
mod tests {
    #[test]
    fn training_gives_nearly_the_tables_in_use() {
        // A better encoder may move the counts a little. The tables in use must not follow.
        let shares = |text: &str| text.split_whitespace().filter_map(|word| word.parse().ok()).collect::<Vec<i32>>();
        let trained = shares(&super::train());
        let in_use = shares(include_str!("../../olaf-core/src/entropy/tables.txt"));
        assert!(trained.len() == in_use.len() && trained.iter().zip(in_use).all(|(a, b)| (a - b).abs() <= 8));
    }
}
