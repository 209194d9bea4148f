//! A seeded part of the suite. `cargo xtask check-data --all-laws` runs all of it, and on recordings too.

use olaf_core::Preset;
use olaf_core::inspect::Codec;
use olaf_laws::{EXEMPTIONS, Law, SCENES, Sound, Subject};
use olaf_signals::Rng;

/// One trial in this many is run.
const THINNING: usize = 12;

#[test]
fn every_preset_keeps_the_laws_in_a_seeded_part_of_the_scenes() {
    let subjects = Subject::all();
    let sounds = Sound::generated(1);
    let mut rng = Rng::new(23);
    let mut trials = olaf_laws::trials(&subjects, &sounds);
    trials.retain(|_| rng.below(THINNING) == 0);
    let findings = olaf_laws::run(&trials);
    for law in Law::ALL {
        assert!(findings.iter().any(|finding| finding.trial.scene.law == law), "{law:?} was not tried");
    }
    for preset in Preset::factory() {
        assert!(
            findings.iter().any(|finding| finding.trial.subject.preset == preset.name),
            "{} was not tried",
            preset.name
        );
    }
    let faults: Vec<_> = findings.iter().filter(|finding| finding.is_fault()).map(ToString::to_string).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Listen's fade swings furthest where the next preset's sound is least like the input.
#[test]
fn leaving_the_difference_for_any_preset_adds_no_click_with_any_codec() {
    let mut subjects = Subject::all();
    subjects.retain(|subject| subject.preset == "Artifacts Only");
    let sounds = Sound::generated(1);
    let mut trials = olaf_laws::trials(&subjects, &sounds);
    trials.retain(|trial| trial.scene.name == "changes of preset");
    assert_eq!(trials.len(), Codec::ALL.len());
    let findings = olaf_laws::run(&trials);
    let faults: Vec<_> = findings.iter().filter(|finding| !finding.holds()).map(ToString::to_string).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

/// Whatever one generation adds as Fill comes on, six add six times over.
#[test]
fn leaving_six_generations_for_a_full_fill_adds_no_burst_and_no_click() {
    let mut subjects = Subject::all();
    subjects.retain(|subject| subject.preset == "Re-uploaded" && ["Haar", "GSM"].contains(&subject.codec.name()));
    let sounds = Sound::generated(3);
    let mut trials = olaf_laws::trials(&subjects, &sounds);
    trials.retain(|trial| trial.scene.name == "changes of preset" && trial.sound.name == "a chord");
    assert_eq!(trials.len(), 2);
    let findings = olaf_laws::run(&trials);
    let faults: Vec<_> = findings.iter().filter(|finding| !finding.holds()).map(ToString::to_string).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn each_exemption_quotes_its_presets_purpose_and_names_real_scenes() {
    for exemption in EXEMPTIONS {
        let preset = Preset::named(exemption.preset).unwrap();
        assert!(preset.description.contains(exemption.purpose), "{}", exemption.preset);
        assert!(
            exemption.scenes.iter().all(|&name| SCENES.iter().any(|scene| scene.name == name)),
            "{}",
            exemption.preset
        );
    }
}
