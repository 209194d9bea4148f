//! MP4 files: their fragments, their timing and their codecs.

use super::movie::*;
use super::riff::*;
use super::*;

const PACKETS: usize = 23;
const ALL_FRAMES: usize = PACKETS * PACKET_FRAMES;

/// The frames of a mono file of AAC that gives no warning.
fn frames_of(desk: &Desk, file: &[u8]) -> Vec<[u8; 4]> {
    quiet_samples(desk, file).as_chunks().0.to_vec()
}

/// Every frame of every packet.
fn all_frames(desk: &Desk) -> Vec<[u8; 4]> {
    let frames = frames_of(desk, &Movie::of_aac(PACKETS).file());
    assert!(frames.len() == ALL_FRAMES && signals::peak(&desk.audio("out.wav")) > 0.001);
    frames
}

/// Its last packet is padded with `padding_frames`.
fn padded(padding_frames: u32) -> Movie {
    let mut movie = Movie::of_aac(PACKETS);
    movie.durations[PACKETS - 1] -= padding_frames;
    movie
}

fn gaps_tag(delay: usize, padding: usize, audio: usize) -> Vec<u8> {
    let name = boxed(b"name", &[&[0; 4], b"iTunSMPB"]);
    itunes_tags(&[boxed(b"----", &[&name, &text_data(&format!(" 00000000 {delay:08X} {padding:08X} {audio:016X}"))])])
}

#[test]
fn every_fragment_is_read_however_it_finds_its_packets() {
    let desk = Desk::new();
    let all = all_frames(&desk);
    for base in [Base::FromFile, Base::FromFragment, Base::AfterPictures] {
        for in_tables in [0, 5] {
            assert!(frames_of(&desk, &Movie::of_aac(PACKETS).in_fragments(in_tables, base, 0)) == all);
        }
    }
    // An edit that was written before the fragments, and one whose length is unknown.
    for length_ms in [200, 0] {
        let delayed = Movie { edits: vec![(length_ms, 1024)], ..Movie::of_aac(PACKETS) };
        assert!(frames_of(&desk, &delayed.in_fragments(5, Base::FromFragment, 0)) == all[1024..]);
    }
    // A stream that was saved from its middle has no delay.
    let joined_late = Movie { edits: vec![(0, 1024)], ..Movie::of_aac(PACKETS) };
    assert!(frames_of(&desk, &joined_late.in_fragments(0, Base::FromFragment, 9_000_000)) == all);
}

#[test]
fn a_cut_file_gives_its_whole_packets_and_says_so() {
    let desk = Desk::new();
    let all = all_frames(&desk);
    let movie = Movie::of_aac(PACKETS);
    let in_fragments = movie.in_fragments(0, Base::FromFragment, 0);
    let last_fragment = in_fragments.windows(4).rposition(|name| name == b"moof").unwrap();
    let without_last_byte = |file: &[u8]| file[..file.len() - 1].to_vec();
    for (file, packets) in [
        (without_last_byte(&movie.file()), PACKETS - 1),
        (without_last_byte(&in_fragments), PACKETS - 1),
        (in_fragments[..last_fragment + 20].to_vec(), 20),
    ] {
        let (report, samples) = round_trip(&desk, &file);
        assert!(warnings(&report).contains("cut short") && samples == all[..packets * PACKET_FRAMES].concat());
    }
    assert!(warnings(&round_trip(&desk, &movie.file().repeat(2)).0).contains("another MP4 file follows"));
    desk.write("part.m4s", &in_fragments[last_fragment - 4..]);
    desk.fails("encode part.m4s", 1, "a part of an MP4 stream");
}

#[test]
fn edits_are_played_in_their_order_and_to_the_frame() {
    let desk = Desk::new();
    let all = all_frames(&desk);
    let edited = |edits: &[(u32, i32)]| Movie { edits: edits.to_vec(), ..Movie::of_aac(PACKETS) }.file();
    let expected = [&all[15_000..19_000], &all[1500..3100], &all[9216..9232]].concat();
    assert!(frames_of(&desk, &edited(&[(40, -1), (250, 15_000), (100, 1500), (1, 9216), (40, -1)])) == expected);
    desk.write("paused.m4a", edited(&[(250, 0), (100, -1), (100, 9000)]));
    desk.fails("encode paused.m4a", 1, "a list of edits that pauses or changes the speed, which is not supported");
}

#[test]
fn the_delay_and_the_padding_are_trimmed_at_any_timescale() {
    let desk = Desk::new();
    let all = all_frames(&desk);
    for ticks_per_second in [RATE, 2 * RATE, 90_000, 10_000_000] {
        let ticks = |frames: u32| (f64::from(frames) * f64::from(ticks_per_second) / f64::from(RATE)).round() as u32;
        let mut movie = padded(301);
        movie.ticks_per_second = ticks_per_second;
        movie.durations.iter_mut().for_each(|duration| *duration = ticks(*duration));
        // The edit's milliseconds are too coarse to say where the audio ends.
        movie.edits = vec![((ALL_FRAMES as u32 - 2112 - 301) * 1000 / RATE, ticks(2112) as i32)];
        assert!(frames_of(&desk, &movie.file()) == all[2112..ALL_FRAMES - 301], "{ticks_per_second} ticks");
    }
}

#[test]
fn durations_that_are_wrong_cost_no_audio_and_raise_no_alarm() {
    let desk = Desk::new();
    let all = all_frames(&desk);
    let mut first_short = vec![1024; PACKETS];
    first_short[0] = 259;
    let mut last_empty = vec![1024; PACKETS];
    last_empty[PACKETS - 1] = 0;
    for durations in [vec![993; PACKETS], vec![1100; PACKETS], first_short, last_empty] {
        let mut movie = Movie { durations, ..Movie::of_aac(PACKETS) };
        assert!(frames_of(&desk, &movie.file()) == all);
        movie.edits = vec![((movie.durations.iter().sum::<u32>() - 1024) * 1000 / RATE, 1024)];
        assert!(frames_of(&desk, &movie.file()) == all[1024..]);
    }
}

#[test]
fn apples_tag_trims_only_the_file_that_it_was_written_for() {
    let desk = Desk::new();
    let all = all_frames(&desk);
    let tag = gaps_tag(2112, 700, ALL_FRAMES - 2812);
    assert!(frames_of(&desk, &Movie { extras: tag.clone(), ..padded(0) }.file()) == all[2112..ALL_FRAMES - 700]);
    let shortened = Movie { extras: tag, edits: vec![(500, 8000)], ..padded(0) };
    assert!(frames_of(&desk, &shortened.file()) == all[8000..16_000]);
    let copied = Movie { extras: gaps_tag(2112, 0, 500_000), edits: vec![(0, 1024)], ..padded(100) };
    assert!(frames_of(&desk, &copied.file()) == all[1024..ALL_FRAMES - 100]);
}

#[test]
fn a_picture_track_is_not_looked_into_and_a_video_without_sound_says_so() {
    let desk = Desk::new();
    assert!(frames_of(&desk, &Movie { extras: picture_track(), ..padded(0) }.file()) == all_frames(&desk));
    let matroska = b"\x1A\x45\xDF\xA3 \x86\x85V_VP9 \x1F\x43\xB6\x75".to_vec();
    let avi = b"RIFF\0\0\0\0AVI LIST strh vids LIST movi".to_vec();
    let windows_media = b"\x30\x26\xB2\x75 \xC0\xEF\x19\xBC \x36\x26\xB2\x75".to_vec();
    let theora = ogg::ogg(&[(b"\x80theora".to_vec(), 0), (b"\x81theora".to_vec(), 0)]);
    for file in [boxed(b"moov", &[&picture_track()]), matroska, avi, windows_media, theora] {
        desk.write("film", file);
        desk.fails("render film", 1, "film: it is a video with no sound");
    }
    desk.write("film", b"\x1A\x45\xDF\xA3 \x86\x85V_VP9 \x86\x86A_OPUS \x1F\x43\xB6\x75");
    desk.fails("render film", 1, "Matroska or WebM, which is not supported");
}

#[test]
fn alac_at_a_high_rate_in_a_quicktime_file_is_read_exactly() {
    let desk = Desk::new();
    let samples: Vec<_> = (0..2500).map(|frame| (frame * 7919) as i16).collect();
    let packets: Vec<_> = samples.chunks(PACKET_FRAMES).map(alac_packet).collect();
    let movie = Movie { entry: quicktime_alac_entry(96_000), packets, ticks_per_second: 600, ..Movie::of_aac(3) };
    let (report, read) = round_trip(&desk, &Movie { durations: vec![6, 6, 2], ..movie }.file());
    assert!(warnings(&report).is_empty() && report["sample_rate"] == 96_000);
    assert!(read == samples.iter().flat_map(|sample| sample.to_le_bytes()).collect::<Vec<_>>());
}

#[test]
fn he_aac_is_refused_however_it_shows() {
    let desk = Desk::new();
    let declaring = |configuration: &[u8]| Movie { entry: aac_entry(configuration), ..Movie::of_aac(PACKETS) };
    let ending_in = |extras: &[(u32, usize)]| Movie {
        packets: (0..PACKETS).map(|number| aac_packet(number, extras)).collect(),
        ..Movie::of_aac(PACKETS)
    };
    let upper_band = [(6, 3), (3, 4), (13, 4), (0x5_A5A5, 20)];
    let filling = [(6, 3), (2, 4), (1, 4), (0x0A5, 12)];
    for movie in [
        declaring(&[0x2C, 0x0A, 0x88, 0]),
        declaring(&[PLAIN_AAC, &[0x56, 0xE5, 0xA8]].concat()),
        ending_in(&upper_band),
        ending_in(&[upper_band, filling].concat()),
    ] {
        desk.write("he.m4a", movie.file());
        desk.fails("encode he.m4a", 1, "it holds HE-AAC, which is not supported; convert it first: ffmpeg -i he.m4a ");
    }
    // The sync word may also say that there is no upper band.
    let all = all_frames(&desk);
    assert!(frames_of(&desk, &declaring(&[PLAIN_AAC, &[0x56, 0xE5, 0]].concat()).file()) == all);
    assert!(frames_of(&desk, &ending_in(&filling).file()) == all);
}

#[test]
fn other_codecs_are_refused_by_name() {
    let desk = Desk::new();
    for (entry, cause) in [
        (entry(b"sowt", &[]), "PCM in MP4 or MOV, which is not supported; convert it first: ffmpeg"),
        (entry(b"ac-4", &[]), "Dolby AC-4, which is not supported; export it"),
        (entry(b"enca", &[]), "its audio is encrypted"),
        (aac_entry(&[0x14, 0x30]), "surround AAC"),
    ] {
        desk.write("other.mp4", Movie { entry, ..Movie::of_aac(1) }.file());
        desk.fails("encode other.mp4", 1, cause);
    }
}

#[test]
fn a_missing_segment_and_a_pause_are_told() {
    let desk = Desk::new();
    let whole = Movie::of_aac(PACKETS).in_fragments(0, Base::FromFragment, 0);
    let starts: Vec<_> = (0..whole.len()).filter(|&at| whole[at..].starts_with(b"styp")).map(|at| at - 4).collect();
    let mut paused = Movie::of_aac(PACKETS);
    paused.durations[7] += RATE;
    for (file, jump, packets) in [
        ([&whole[..starts[2]], &whole[starts[3]..]].concat(), "+0.256", PACKETS - 4),
        ([&whole[..starts[2]], &whole[starts[1]..]].concat(), "-0.256", PACKETS + 4),
        (paused.file(), "+1.000", PACKETS),
    ] {
        let (report, _) = round_trip(&desk, &file);
        assert!(warnings(&report).starts_with(&format!("its time jumps by {jump} s, 0.512 s in")), "{report}");
        assert_eq!(report["frames"], packets * PACKET_FRAMES);
    }
}
