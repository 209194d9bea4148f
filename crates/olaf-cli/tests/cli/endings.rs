//! WAV, AIFF and CAF files that end before or after the place that their headers state.

use olaf_signals::Rng;

use super::containers::music_bytes;
use super::riff::*;
use super::*;

#[test]
fn a_recording_cut_short_gives_what_is_there_with_a_warning() {
    let desk = Desk::new();
    let data = Rng::new(64).bytes(4000);
    let whole = wav(&[("fmt ", &format(1, 2, 44_100, 16, false)), ("data", &data)]);
    let (report, samples) = round_trip(&desk, &whole[..44 + 1003]);
    assert!(samples == data[..1000] && report["warnings"][0].as_str().unwrap().contains("250 of its 1000 frames"));
}

#[test]
fn a_crashed_recorders_size_is_not_believed_even_before_silence() {
    let desk = Desk::new();
    for silent_bytes in [0, 8, 3000, 70_000] {
        let data = [vec![0; silent_bytes], Rng::new(65).bytes(4000)].concat();
        for stated_bytes in [0, 2000] {
            let header = wav(&[("fmt ", &format(1, 2, 44_100, 16, false)), ("data", &data[..stated_bytes])]);
            let (report, samples) = round_trip(&desk, &[&header, &data[stated_bytes..]].concat());
            assert!(samples == data, "{silent_bytes} bytes of silence, {stated_bytes} stated");
            assert_eq!(warnings(&report).contains("more follow"), stated_bytes > 0);
        }
    }
}

#[test]
fn a_second_file_is_told() {
    let one = wav(&[("fmt ", &format(1, 1, 8000, 16, false)), ("data", &[1; 100])]);
    assert!(warnings(&round_trip(&Desk::new(), &one.repeat(2)).0).contains("another WAV file follows"));
}

#[test]
fn what_follows_a_whole_file_is_played_only_if_it_is_audio() {
    let desk = Desk::new();
    for sample_bytes in [2, 3] {
        let data = music_bytes(sample_bytes, 0);
        let bits = 8 * sample_bytes as u32;
        let mut stereo = common(6000, bits);
        stereo[1] = 2;
        let sound = [vec![0; 8], reversed(&data, sample_bytes)].concat();
        let whole = wav(&[("fmt ", &format(1, 2, 44_100, bits, false)), ("data", &data)]);
        for file in [whole.clone(), big_form("FORM", "AIFF", &[("COMM", &stereo), ("SSND", &sound)])] {
            let page = "<!-- the end of a page, with a Ü -->\n".repeat(40);
            let wide_page = page.encode_utf16().flat_map(u16::to_le_bytes).collect();
            for other in
                [page.into_bytes(), wide_page, Rng::new(67).bytes(100), Rng::new(68).bytes(200_000), vec![0xFF; 5000]]
            {
                let (report, samples) = round_trip(&desk, &[&file[..], &other].concat());
                let warning = format!("{} bytes of other data follow its audio, and were left out", other.len());
                assert!(samples == data && warnings(&report) == warning, "{report}");
            }
            assert!(quiet_samples(&desk, &[file, vec![0; 30_000]].concat()) == data);
        }
        let more = music_bytes(sample_bytes, 20_000);
        let (report, samples) = round_trip(&desk, &[whole, more.clone()].concat());
        assert!(samples == [data, more].concat() && warnings(&report).contains("more follow"));
    }
}

#[test]
fn a_last_chunk_that_is_cut_is_named_and_not_played() {
    let desk = Desk::new();
    let data = Rng::new(69).bytes(4000);
    let whole = wav(&[("fmt ", &format(1, 2, 44_100, 16, false)), ("data", &data), ("mine", &data)]);
    let (report, samples) = round_trip(&desk, &whole[..whole.len() - 100]);
    assert!(samples == data && warnings(&report) == "left out of its metadata: the chunk \"mine\" (cut short)");
}

#[test]
fn an_aiff_file_that_counts_too_few_frames_gives_them_all() {
    let desk = Desk::new();
    let frames_read = |channels: u8, count: u32, codec: &[u8], sound_bytes: usize| {
        let mut common = [&common(count, 16)[..], codec, &[0, 0]].concat();
        common[1] = channels;
        let file = big_form("FORM", "AIFC", &[("COMM", &common), ("SSND", &vec![0; 8 + sound_bytes])]);
        let (report, _) = round_trip(&desk, &file);
        (report["frames"].as_u64().unwrap(), warnings(&report).contains("more follow"))
    };
    // Apple counts the blocks of a channel, and libsndfile half of them.
    for count in [69, 34] {
        assert_eq!(frames_read(2, count, b"ima4", 69 * 2 * 34), (69 * 64, false));
    }
    assert_eq!(frames_read(1, 1000, b"NONE", 2048), (1000, false));
    assert_eq!(frames_read(1, 1000, b"NONE", 20_000), (10_000, true));
}

#[test]
fn a_caf_file_may_go_on_after_a_crash_or_have_a_pad_byte() {
    let desk = Desk::new();
    let data = music_bytes(3, 0);
    let chunk = |id: &str, body: &[u8]| [id.as_bytes(), &(body.len() as u64).to_be_bytes(), body].concat();
    let counting = |channels: u32, stated: &[u8]| {
        let format = fields(&[(2, 4), (3 * channels, 4), (1, 4), (channels, 4), (24, 4)], true);
        let description = chunk("desc", &[&8000f64.to_be_bytes()[..], b"lpcm", &format].concat());
        [b"caff\0\x01\0\0".to_vec(), description, chunk("data", &[&[0; 4], stated].concat())].concat()
    };
    for stated_bytes in [0, 6000] {
        let (report, samples) =
            round_trip(&desk, &[&counting(2, &data[..stated_bytes]), &data[stated_bytes..]].concat());
        assert!(samples == data && warnings(&report).contains("more follow") == (stated_bytes > 0), "{report}");
    }
    let padded = [counting(1, &data[..3003]), vec![0], chunk("info", b"\0\0\0\x01title\0Tone\0")].concat();
    assert!(quiet_samples(&desk, &padded) == data[..3003]);
    assert_eq!(desk.json("info in.olaf")["metadata"]["tags"]["title"], "Tone");
    assert!(warnings(&round_trip(&desk, &counting(2, &data).repeat(2)).0).contains("another CAF file follows"));
}
