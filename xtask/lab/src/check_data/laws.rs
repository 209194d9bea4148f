//! The suite of the laws of a song: every preset in every scene, on generated sounds and on the corpus.

use olaf_laws::{EXEMPTIONS, Law, Sound, Subject, Trial};
use olaf_signals::Rng;

use crate::audio::Recording;
use crate::checks::Checks;

/// The tests have another, and so other notes.
const SEED: u64 = 3;

/// Unless all are asked for, one in this many trials like this one is run. That keeps `.ci/run` within its time.
fn thinning(trial: &Trial) -> usize {
    match (trial.subject.has_own_codec, trial.sound.is_generated()) {
        (true, true) => 1,
        (true, false) => 3,
        (false, _) => 8,
    }
}

pub fn run(recordings: &[Recording], has_all_trials: bool, checks: &mut Checks) {
    let subjects = Subject::all();
    let mut sounds = Sound::generated(SEED);
    for recording in recordings.iter().filter(|recording| recording.is_full_band()) {
        sounds.push(Sound::recorded(&recording.name, recording.rate, &recording.audio[0]));
    }
    let mut trials = olaf_laws::trials(&subjects, &sounds);
    let mut rng = Rng::new(SEED);
    trials.retain(|trial| has_all_trials || rng.below(thinning(trial)) == 0);
    let findings = olaf_laws::run(&trials);
    for fault in findings.iter().filter(|finding| finding.is_fault()) {
        checks.expect(false, fault.to_string());
    }
    for law in Law::ALL {
        let own: Vec<_> = findings.iter().filter(|finding| finding.trial.scene.law == law).collect();
        let held = own.iter().filter(|finding| finding.holds()).count();
        let faults = own.iter().filter(|finding| finding.is_fault()).count();
        let exempt = own.len() - held - faults;
        checks.expect(
            held > 0 && faults == 0,
            format!("{law:?}: {held} figures hold, {exempt} are exempt and {faults} fail"),
        );
    }
    for exemption in EXEMPTIONS {
        let count = findings.iter().filter(|finding| !finding.holds() && exemption.covers(finding.trial)).count();
        println!("       {} ({:?}) is exempt in {count} figures", exemption.preset, exemption.purpose);
    }
}
