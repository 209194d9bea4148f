//! Undo and redo.

use olaf_signals::Rng;

use super::*;

impl Rig {
    /// All that undo brings back.
    fn work(&mut self) -> (Settings, impl PartialEq + std::fmt::Debug + use<>) {
        (self.settings(), self.host().state.sides.clone())
    }
}

#[test]
fn undo_brings_back_the_work_that_the_next_preset_replaced() {
    let mut rig = Rig::simple();
    rig.click("Codec: GSM");
    rig.drag(rig.knob("Low Cut"), 100.0, Modifiers::NONE);
    let unsaved = rig.work();
    rig.click("Next preset");
    let preset = rig.work();
    rig.gestures();
    rig.click("Undo");
    assert_eq!(rig.work(), unsaved);
    let edits = rig.gestures();
    assert!(edits.rfind('b') < edits.find('e'), "the host can undo it in one step: {edits}");
    rig.click("Redo");
    assert_eq!(rig.work(), preset);
}

#[test]
fn any_run_of_edits_presets_and_sides_is_undone_and_redone_step_by_step() {
    let actions: [fn(&mut Rig); 11] = [
        |rig| rig.drag(rig.knob("Mix"), -20.0, Modifiers::NONE),
        |rig| rig.type_into(Setting::Latency, "256", Key::Enter),
        |rig| rig.double_click(rig.knob("Mix")),
        |rig| rig.click("Codec: Opus"),
        |rig| rig.click("Freeze"),
        |rig| rig.click("Roll a new seed"),
        |rig| rig.click("Next preset"),
        |rig| rig.choose("Re-uploaded"),
        |rig| rig.click("Settings A"),
        |rig| rig.click("Settings B"),
        |rig| rig.click("Copy to the other settings"),
    ];
    let mut rng = Rng::new(28);
    let mut rig = Rig::new();
    let mut history = vec![rig.work()];
    for _ in 0..40 {
        actions[rng.below(actions.len())](&mut rig);
        history.push(rig.work());
        history.dedup();
    }
    rig.close_and_open();
    for earlier in history.iter().rev().skip(1).chain([&history[0]]) {
        rig.click("Undo");
        assert_eq!(rig.work(), *earlier);
    }
    for later in &history[1..] {
        rig.click("Redo");
        assert_eq!(rig.work(), *later);
    }
}

#[test]
fn automation_and_the_bypass_are_not_in_the_history() {
    let mut rig = Rig::simple();
    rig.click("Freeze");
    rig.set(Setting::Threshold, "-12");
    rig.click("Bypass: Lossless bypass");
    rig.click("Undo");
    let automated = signals::settings("threshold=-12 bypass=on");
    assert_eq!(rig.settings(), automated);
    rig.click("Undo");
    assert_eq!(rig.settings(), automated);
    rig.set(Setting::Mix, "50");
    rig.click("Redo");
    assert_eq!(rig.settings(), automated.with(Setting::Mix, 50.0).with(Setting::Freeze, 1.0));
}

#[test]
fn a_run_of_the_wheel_is_one_step_and_a_new_edit_ends_redo() {
    let mut rig = Rig::simple();
    for _ in 0..2 {
        (0..5).for_each(|_| rig.scroll(rig.knob("Mix"), -1.0));
        rig.harness.run_steps(60);
    }
    rig.click("Undo");
    assert_eq!(rig.text_of(Setting::Mix), "95.0 %");
    rig.click("Freeze");
    rig.click("Redo");
    assert_eq!(rig.text_of(Setting::Mix), "95.0 %");
}

#[test]
fn a_project_that_the_host_loads_starts_a_new_history() {
    let mut rig = Rig::simple();
    rig.choose("Robot");
    let mut other = Rig::simple();
    other.choose("Glass");
    rig.host().state = other.host().state.clone();
    rig.host().parameters.settings = other.settings();
    rig.click("Undo");
    assert_eq!(rig.work(), other.work());
}
