//! What `render` measures and draws.

use super::*;

#[test]
fn the_true_peak_and_the_loudness_are_those_of_the_input_and_of_the_output() {
    let desk = Desk::new();
    // A quarter of the rate, whose samples are 3 dB under its peaks.
    let tone: Vec<f32> = (0..48_000).map(|frame| [0.5, 0.5, -0.5, -0.5][frame % 4]).collect();
    desk.write_floats("tone.wav", &[tone], 48_000);
    let report = desk.json("render tone.wav --threshold off --output 6");
    let figure = |field: &str| report[field].as_f64().unwrap();
    assert!(
        (figure("input_true_peak_db") + 3.01).abs() < 0.3 && (figure("true_peak_db") - 2.99).abs() < 0.3,
        "{report}"
    );
    assert!((figure("loudness_lufs") - signals::loudness(&desk.audio("tone-olaf.wav"), 48_000)).abs() < 0.1);
    assert!((figure("loudness_lufs") - figure("input_loudness_lufs") - 6.0).abs() < 0.11);
    assert!(text(&desk.ok("render tone.wav -f --threshold off --output 6").stdout).contains("(over)"));
    assert!(desk.json("render tone.wav -f --packet-loss 100")["true_peak_db"].is_null());
}

/// The brightness at a share of the time and a frequency, in the input, the output and the difference.
fn brightness(desk: &Desk, time_share: f64, hz: f64) -> [u32; 3] {
    let mut reader = png::Decoder::new(std::io::Cursor::new(desk.read("plot.png"))).read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    let info = reader.next_frame(&mut pixels).unwrap();
    assert_eq!((info.width, info.height), (1920, 1080));
    let x = 130 + (1630.0 * time_share) as usize;
    let y = 383 - (272.0 * (hz / 24_000.0).sqrt()) as usize;
    [0, 300, 600].map(|down| pixels[3 * ((y + down) * 1920 + x)..][..3].iter().map(|&part| u32::from(part)).sum())
}

#[test]
fn the_plot_shows_each_tone_at_its_time_and_frequency_in_the_panels_that_have_it() {
    let desk = Desk::new();
    for frames in [24_000, 300_000] {
        let [low, high] = [1000.0, 10_000.0].map(|hz| signals::tone(1, frames, hz / 48_000.0, 0.5));
        desk.write_floats("tones.wav", &signals::joined(&low, &high), 48_000);
        desk.ok("render tones.wav -f --threshold off --bandwidth 4k --plot plot.png");
        let is_lit = |time_share, hz| brightness(&desk, time_share, hz).map(|brightness| brightness > 400);
        assert_eq!([is_lit(0.25, 1000.0), is_lit(0.75, 10_000.0)], [[true, true, false], [true, false, true]]);
        assert_eq!([is_lit(0.75, 1000.0), is_lit(0.25, 10_000.0)], [[false; 3]; 2]);
    }
}

#[test]
fn any_recording_can_be_plotted_and_a_plot_replaces_nothing() {
    let desk = Desk::new();
    for (frames, rate) in [(0, 44_100), (1, 1000), (3000, 768_000)] {
        desk.write_floats("odd.wav", &signals::awkward(&mut signals::Rng::new(frames as u64), 3, frames), rate);
        desk.ok("render odd.wav -f --plot plot.png");
    }
    desk.fails("render a.wav --plot plot.png", 1, "plot.png exists");
    desk.fails("render a.wav --plot plot.svg", 2, "writes .png files");
    desk.fails("render a.wav odd.wav --plot new.png", 2, "one input");
}
