//! `cargo bench -p olaf-core`: each kernel on the demo loop, with a peer in its group to take ratios against.

use std::io::{Read, Write};

use divan::{Bencher, black_box, counter::ItemsCount};
use olaf_core::{Engine, bitplane};
use olaf_signals as signals;

// The transform is private to the core, so its source is compiled again here.
#[path = "../src/lossy/blocks/wavelet/lifting.rs"]
mod lifting;
#[path = "../src/lossy/blocks/wavelet/order.rs"]
mod order;
#[path = "../src/lossy/blocks/wavelet/segments.rs"]
mod segments;
#[allow(dead_code, reason = "the transform needs only a part of it")]
#[path = "../src/simd.rs"]
mod simd;
#[path = "../src/lossy/blocks/wavelet/square.rs"]
mod square;
#[allow(dead_code, reason = "its short cut for quiet blocks is not timed")]
#[path = "../src/lossy/blocks/wavelet/transform.rs"]
mod wavelet;

use wavelet::Transform;

/// Stands in for the core's, of which the transform needs one private constant.
struct Format;

impl Format {
    const LONGEST_BLOCK_AT_ANY_RATE: usize = 8192;
}

const RATE: u32 = 44_100;

fn main() {
    divan::main();
}

fn pcm(frames: usize) -> Vec<i16> {
    signals::music(RATE, frames)[0].iter().map(|sample| (sample * 32_767.0) as i16).collect()
}

mod transform {
    use super::*;

    const SIZES: [usize; 3] = [64, 1024, 2048];

    fn block(size: usize) -> Vec<i32> {
        pcm(size).into_iter().map(|sample| i32::from(sample) << 10).collect()
    }

    #[divan::bench(args = SIZES)]
    fn forward(bencher: Bencher, size: usize) {
        let mut transform = Transform::new(size);
        let input = block(size);
        let mut coefficients = vec![0; size];
        bencher
            .counter(ItemsCount::new(size))
            .with_inputs(|| input.clone())
            .bench_local_refs(|block| transform.forward(block, size.ilog2(), false, black_box(&mut coefficients)));
    }

    #[divan::bench(args = SIZES)]
    fn inverse(bencher: Bencher, size: usize) {
        let mut transform = Transform::new(size);
        let mut block = block(size);
        let mut coefficients = vec![0; size];
        transform.forward(&mut block, size.ilog2(), false, &mut coefficients);
        bencher.counter(ItemsCount::new(size)).with_inputs(|| coefficients.clone()).bench_local_refs(|coefficients| {
            transform.inverse(coefficients, size.ilog2(), false, black_box(&mut block))
        });
    }

    #[divan::bench(args = SIZES)]
    fn peer_real_fft(bencher: Bencher, size: usize) {
        let fft = realfft::RealFftPlanner::<f32>::new().plan_fft_forward(size);
        let input = signals::music(RATE, size).remove(0);
        let mut spectrum = fft.make_output_vec();
        let mut scratch = fft.make_scratch_vec();
        bencher
            .counter(ItemsCount::new(size))
            .with_inputs(|| input.clone())
            .bench_local_refs(|block| fft.process_with_scratch(block, black_box(&mut spectrum), &mut scratch));
    }
}

/// Transposing, and counting and reading runs.
mod planes {
    use super::*;

    const LENGTH: usize = 16_384;

    fn deflated(samples: &[i16]) -> Vec<u8> {
        let mut encoder = flate2::write::DeflateEncoder::new(Vec::new(), flate2::Compression::fast());
        encoder.write_all(&samples.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>()).unwrap();
        encoder.finish().unwrap()
    }

    #[divan::bench]
    fn encode(bencher: Bencher) {
        let samples = pcm(LENGTH);
        bencher.counter(ItemsCount::new(LENGTH)).bench_local(|| bitplane::encode(&samples));
    }

    #[divan::bench]
    fn decode(bencher: Bencher) {
        let stream = bitplane::encode(&pcm(LENGTH));
        bencher.counter(ItemsCount::new(LENGTH)).bench_local(|| bitplane::decode(&stream, LENGTH));
    }

    #[divan::bench]
    fn peer_deflate(bencher: Bencher) {
        let samples = pcm(LENGTH);
        bencher.counter(ItemsCount::new(LENGTH)).bench_local(|| deflated(&samples));
    }

    #[divan::bench]
    fn peer_inflate(bencher: Bencher) {
        let bytes = deflated(&pcm(LENGTH));
        let mut out = vec![0; 2 * LENGTH];
        let inflate = || flate2::read::DeflateDecoder::new(&bytes[..]).read_exact(&mut out);
        bencher.counter(ItemsCount::new(LENGTH)).bench_local(inflate);
    }
}

/// Encoding and decoding. The first case is the transform and the quantizer, Masking adds prediction to that, and the
/// Adaptive bypass is prediction and the ANS coder. Classic is each one's peer.
#[divan::bench(args = [
    "masking=0", "masking=0 coder=classic", "masking=65", "bitrate=128", "bypass=on", "bypass=on coder=classic",
])]
fn engine(bencher: Bencher, text: &str) {
    let settings = olaf_signals::settings(text);
    let music = signals::on_grid(&signals::music(RATE, RATE as usize), 16);
    let mut engine = Engine::new(olaf_core::Format::new(2, RATE).unwrap());
    bencher.counter(ItemsCount::new(2 * RATE)).with_inputs(|| music.clone()).bench_local_refs(|audio| {
        engine.process(audio, &settings);
    });
}
