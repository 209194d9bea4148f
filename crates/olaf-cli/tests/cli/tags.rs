//! Text tags: their encodings, and which wins where a file has several.

use serde_json::json;

use super::movie::{Movie, boxed, itunes_tags, text_data, words};
use super::riff::*;
use super::*;

fn list(items: &[(&str, &[u8])]) -> Vec<u8> {
    b"INFO".iter().copied().chain(items.iter().flat_map(|(id, text)| chunk(id, text, false))).collect()
}

/// A moment of silence, with chunks before and after it.
fn tagged_wav(before: &[(&str, &[u8])], after: &[(&str, &[u8])]) -> Vec<u8> {
    let format = format(1, 1, 8000, 16, false);
    wav(&[&[("fmt ", &format[..])], before, &[("data", &[0; 200])], after].concat())
}

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

fn comment(lines: &[String]) -> Vec<u8> {
    let counted = |line: &String| [&(line.len() as u32).to_le_bytes(), line.as_bytes()].concat();
    fields(&[(0, 4), (lines.len() as u32, 4)], false).into_iter().chain(lines.iter().flat_map(counted)).collect()
}

fn tagged_flac(blocks: &[(u8, &[u8])]) -> Vec<u8> {
    let stream = flac::Stream::new(2, 48);
    [flac::header(&[&[(0, &stream.info(true)[..])], blocks].concat()), stream.frames(1).concat()].concat()
}

/// A file's tags, which must be the same in an `.olaf` file of it, and in a WAV and a FLAC file after that.
fn tags_of(desk: &Desk, file: &[u8]) -> Value {
    round_trip(desk, file);
    desk.ok("decode in.olaf -f -o out.flac");
    let [own, others @ ..] = ["in.bin", "in.olaf", "out.wav", "out.flac"]
        .map(|name| desk.json(&format!("info {name}"))["metadata"]["tags"].clone());
    assert!(others.iter().all(|other| *other == own), "{own} became {others:?}");
    own
}

fn tags_of_id3(desk: &Desk, version: u8, frames: &[(&str, &[u8])]) -> Value {
    tags_of(desk, &[id3_tag(version, frames), tagged_wav(&[], &[])].concat())
}

#[test]
fn text_is_read_in_whatever_encoding_it_has() {
    let desk = Desk::new();
    let windows = b"Don\x92t \x96 5 \x80";
    for title in [&windows[..], "Don’t – 5 €".as_bytes()] {
        assert_eq!(tags_of(&desk, &tagged_wav(&[("LIST", &list(&[("INAM", title)]))], &[]))["title"], "Don’t – 5 €");
        assert_eq!(tags_of_id3(&desk, 3, &[("TIT2", &[&[0], title].concat())])["title"], "Don’t – 5 €");
    }
    for title in ["Tone", "Don’t stop", "Привет мир"] {
        let listed = list(&[("INAM", &utf16(&format!("{title}\0"), u16::to_le_bytes))]);
        assert_eq!(tags_of(&desk, &tagged_wav(&[("LIST", &listed)], &[]))["title"], title);
    }
    for title in ["Tone", "A", "Привет", "テスト", "月亮代表我的心", "Zoë 😀"] {
        for to_bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            for mark in ["", "\u{FEFF}"] {
                let frame = [vec![1], utf16(&format!("{mark}{title}\0"), to_bytes)].concat();
                assert_eq!(tags_of_id3(&desk, 3, &[("TIT2", &frame)])["title"], title);
            }
        }
    }
}

#[test]
fn dates_several_values_and_numbered_genres_read_as_they_were_meant() {
    let desk = Desk::new();
    let dated = json!({ "date": "2011-09-27" });
    assert_eq!(tags_of_id3(&desk, 3, &[("TDAT", b"\x002709"), ("TYER", b"\x002011")]), dated);
    assert_eq!(tags_of_id3(&desk, 2, &[("TYE", b"\x002011"), ("TDA", b"\x002709")]), dated);
    assert_eq!(tags_of_id3(&desk, 4, &[("TDRL", b"\x032019"), ("TDRC", b"\x032011-09-27")]), dated);
    let frames: [(&str, &[u8]); 3] = [("TPE1", b"\x03Anna\0Ann\0"), ("TCON", b"\0(17)(8)"), ("TRCK", b"\x0003/12")];
    let expected = json!({ "artist": "Anna; Ann", "genre": "Rock; Jazz", "tracknumber": "3", "tracktotal": "12" });
    assert_eq!(tags_of_id3(&desk, 4, &frames), expected);
    let lines = ["YEAR=2011", "artist=Anna", "DATE=2011-09-27", "ARTIST=Ann", "ARTIST=Anna"].map(str::to_owned);
    let expected = json!({ "date": "2011-09-27", "artist": "Anna; Ann" });
    assert_eq!(tags_of(&desk, &tagged_flac(&[(4, &comment(&lines))])), expected);
}

#[test]
fn a_frame_that_cannot_be_read_costs_no_other() {
    let desk = Desk::new();
    let mut tag = id3_tag(3, &[("SYLT", &[9]), ("TIT2", b"\0Tone"), ("TALB", b"\0Too long")]);
    let size_at = tag.len() - 12;
    tag[size_at] = 100;
    let file = [tag, tagged_wav(&[], &[])].concat();
    assert_eq!(tags_of(&desk, &file), json!({ "title": "Tone" }));
    assert!(warnings(&round_trip(&desk, &file).0).ends_with("the tag SYLT, the end of an ID3 tag that cannot be read"));
}

#[test]
fn tags_before_and_after_the_audio_are_merged() {
    let desk = Desk::new();
    let late = id3_tag(3, &[("TIT2", b"\0New"), ("TALB", b"\0Tests")]);
    let chunks: [(&str, &[u8]); 5] =
        [("NAME", b"Old"), ("AUTH", b"Ann"), ("COMM", &common(1, 16)), ("SSND", &[0; 10]), ("ID3 ", &late)];
    let expected = json!({ "title": "New", "artist": "Ann", "album": "Tests" });
    assert_eq!(tags_of(&desk, &big_form("FORM", "AIFF", &chunks)), expected);

    let mut version_1 = [&b"TAGOld"[..], &[0; 27], b"Ann", &[0; 91], &[255]].concat();
    assert_eq!(tags_of(&desk, &[late.clone(), mp3::file(5, 5), version_1.clone()].concat()), expected);
    version_1[33..36].fill(0);
    let listed = tagged_wav(&[], &[("LIST", &list(&[("IART", b"Ann")]))]);
    assert_eq!(tags_of(&desk, &[late, listed, version_1].concat()), expected);
}

#[test]
fn real_letters_win_over_question_marks_wherever_each_is() {
    let desk = Desk::new();
    let title_of = |listed: &str, in_id3: &str| {
        let tag = id3_tag(4, &[("TIT2", &[&[3], in_id3.as_bytes()].concat())]);
        let file = tagged_wav(&[], &[("LIST", &list(&[("INAM", listed.as_bytes())])), ("id3 ", &tag)]);
        tags_of(&desk, &file)["title"].clone()
    };
    assert_eq!(title_of("???", "テスト"), "テスト");
    assert_eq!(title_of("Zoë 2", "Zo? 2"), "Zoë 2");
    assert_eq!(title_of("Zoë", "Why?"), "Why?");
}

#[test]
fn a_flac_files_comments_win_over_the_chunks_that_it_was_made_with() {
    let desk = Desk::new();
    let stored = |id: &str, body: &[u8]| [b"riff".to_vec(), chunk(id, body, false)].concat();
    let old_list = stored("LIST", &list(&[("INAM", b"Old\0"), ("ISFT", b"Editor\0")]));
    let old_id3 = stored("id3 ", &id3("Old"));
    let file = tagged_flac(&[(4, &comment(&["TITLE=New".to_owned()])), (2, &old_list), (2, &old_id3)]);
    assert_eq!(tags_of(&desk, &file), json!({ "title": "New", "encoder": "Editor" }));
    assert!(!desk.read("out.wav").windows(3).any(|text| text == b"Old"));
}

#[test]
fn the_text_of_an_id3_chunk_stays_when_the_chunk_cannot() {
    let desk = Desk::new();
    for other_frame in [("TXXX", &b"\0replaygain_track_gain\0-3 dB"[..]), ("APIC", &vec![1; 4_100_000])] {
        desk.write("in.wav", tagged_wav(&[("id3 ", &id3_tag(4, &[("TIT2", b"\0Tone"), other_frame]))], &[]));
        assert!(warnings(&desk.json("render in.wav -f")).contains("the chunk \"id3 \""));
        assert_eq!(desk.json("info in-olaf.wav")["metadata"]["tags"], json!({ "title": "Tone" }));
    }
}

#[test]
fn a_movies_tags_are_read_in_their_old_and_their_new_forms() {
    let desk = Desk::new();
    let old = |name: &[u8], text: &str| boxed(name, &[&[0, text.len() as u8, 0, 0], text.as_bytes()]);
    let track = boxed(b"trkn", &[&boxed(b"data", &[&words(&[0, 0, 3, 12 << 16])])]);
    let artists = boxed(b"\xA9ART", &[&text_data("One"), &text_data("Two")]);
    let keys = boxed(b"keys", &[&words(&[0, 1]), &boxed(b"mdta", &[b"com.apple.quicktime.genre"])]);
    let extras = [
        boxed(b"udta", &[&old(b"\xA9nam", "Old"), &old(b"\xA9alb", "Tests")]),
        itunes_tags(&[boxed(b"\xA9nam", &[&text_data("New")]), artists, track]),
        boxed(b"meta", &[&keys, &boxed(b"ilst", &[&boxed(&[0, 0, 0, 1], &[&text_data("Dub")])])]),
    ];
    let expected = json!({
        "title": "New", "album": "Tests", "artist": "One; Two", "tracknumber": "3", "tracktotal": "12", "genre": "Dub",
    });
    assert_eq!(tags_of(&desk, &Movie { extras: extras.concat(), ..Movie::of_aac(2) }.file()), expected);
}

#[test]
fn very_many_comments_are_all_kept_or_cost_only_their_own_tag() {
    let desk = Desk::new();
    for (width, kept_count) in [(6, 300_000), (20, 0)] {
        let lines = (0..300_000).map(|number| format!("COMMENT={number:0width$}"));
        desk.write(
            "in.flac",
            tagged_flac(&[(4, &comment(&lines.chain(["TITLE=Tone".to_owned()]).collect::<Vec<_>>()))]),
        );
        let report = desk.json("encode in.flac -f");
        let tags = &desk.json("info in.olaf")["metadata"]["tags"];
        assert_eq!(tags["title"], "Tone");
        assert_eq!(tags["comment"].as_str().map_or(0, |text| text.split("; ").count()), kept_count);
        assert_eq!(warnings(&report).contains("the tag COMMENT (over the limit"), kept_count == 0);
    }
}
