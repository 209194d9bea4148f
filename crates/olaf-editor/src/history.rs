//! Undo and redo, of what the user does in the editor.
//!
//! A step holds only the settings that it changed. So automation is not in the history, and undoing one control leaves
//! the others where the host has put them.

use std::collections::VecDeque;

use egui::{Key, Modifiers};
use olaf_core::Setting;
use olaf_core::inspect::Codec;

use crate::controller::{Change, Controller, Gesture};
use crate::host::Host;
use crate::state::{FrozenSound, Sides};

const MOST_STEPS: usize = 500;
/// Turns of the wheel and presses of an arrow key are one step, until they pause for this long.
const NUDGING_SECONDS: f64 = 1.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Undo,
    Redo,
}

/// The usual keys, unless text is being typed, which has its own undo.
pub fn shortcut(context: &egui::Context) -> Option<Direction> {
    if context.text_edit_focused() {
        return None;
    }
    let shortcuts = [
        (Modifiers::COMMAND | Modifiers::SHIFT, Key::Z, Direction::Redo),
        (Modifiers::COMMAND, Key::Y, Direction::Redo),
        (Modifiers::COMMAND, Key::Z, Direction::Undo),
    ];
    let is_pressed = |modifiers, key| context.input_mut(|input| input.consume_key(modifiers, key));
    shortcuts.into_iter().find_map(|(modifiers, key, direction)| is_pressed(modifiers, key).then_some(direction))
}

struct Step {
    changes: Vec<Change>,
    /// The preset and A/B before it and after it, if it changed them.
    sides: Option<Box<(Sides, Sides)>>,
    /// What Freeze held when the step was last made, undone or redone. Going the other way brings it back.
    left_sound: Option<FrozenSound>,
}

#[derive(Default)]
pub struct History {
    /// Oldest first.
    done: VecDeque<Step>,
    /// The next to redo is last.
    undone: Vec<Step>,
    /// As the last frame left them.
    sides: Sides,
    /// When the last step was made or added to, if that was by a nudge.
    nudged_at: Option<f64>,
}

impl Step {
    /// The frozen sound that is lost by going through this step now, either way.
    fn sound_to_leave(&self, host: &dyn Host) -> Option<FrozenSound> {
        let turns_freeze = self.changes.iter().any(|change| change.setting == Setting::Freeze);
        let switches_side = self.sides.as_deref().is_some_and(|(before, after)| before.is_on_b != after.is_on_b);
        if turns_freeze || switches_side { host.frozen_sound() } else { None }
    }

    /// It completes "Undo" and "Redo".
    fn name(&self) -> String {
        let chooses_codec = |change: &Change| Codec::SETTINGS.contains(&change.setting);
        match (self.sides.as_deref(), &self.changes[..]) {
            (Some((before, after)), _) if before.is_on_b != after.is_on_b => format!("the switch to {}", after.name()),
            (Some((before, after)), _) if before.other_side != after.other_side => "Copy".to_owned(),
            (Some((_, Sides { preset: Some(preset), .. })), _) => format!("the preset {}", preset.name),
            (_, changes) if changes.iter().all(chooses_codec) => "the change of Codec".to_owned(),
            (_, [change]) => format!("the change of {}", change.setting.spec().name),
            _ => "the preset".to_owned(),
        }
    }
}

impl History {
    /// Starts a frame. If the host has loaded another project or preset since the last one, the steps no longer apply.
    pub fn follow_host(&mut self, sides: &Sides) {
        if *sides != self.sides {
            *self = Self { sides: sides.clone(), ..Self::default() };
        }
    }

    /// Ends a frame, with what the user has finished in it and the sides as they now are. The host has yet to be told.
    pub fn record(&mut self, gesture: Gesture, sides: &Sides, now: f64, host: &dyn Host) {
        let before = std::mem::replace(&mut self.sides, sides.clone());
        // Bypass is for listening, and saving a preset only gives the same sound a name.
        let changes_sound = gesture.changes.iter().any(|change| change.setting != Setting::Bypass);
        let changes_sides = before.is_on_b != sides.is_on_b || before.other_side != sides.other_side;
        if !changes_sound && !changes_sides {
            return;
        }
        self.undone.clear();

        let nudged_at = std::mem::replace(&mut self.nudged_at, gesture.is_nudge.then_some(now));
        let goes_on = gesture.is_nudge && nudged_at.is_some_and(|then| (0.0..NUDGING_SECONDS).contains(&(now - then)));
        if let Some(last) = self.done.back_mut().filter(|_| goes_on)
            && let ([earlier], [change]) = (&mut last.changes[..], &gesture.changes[..])
            && earlier.setting == change.setting
        {
            earlier.after = change.after;
            return;
        }

        if self.done.len() == MOST_STEPS {
            self.done.pop_front();
        }
        let sides = (before != *sides).then(|| Box::new((before, sides.clone())));
        let mut step = Step { changes: gesture.changes, sides, left_sound: None };
        step.left_sound = step.sound_to_leave(host);
        self.done.push_back(step);
    }

    /// The name of the step that lies in this direction, if there is one.
    pub fn next_name(&self, direction: Direction) -> Option<String> {
        match direction {
            Direction::Undo => self.done.back().map(Step::name),
            Direction::Redo => self.undone.last().map(Step::name),
        }
    }

    pub fn go(&mut self, direction: Direction, controller: &mut Controller, sides: &mut Sides, host: &dyn Host) {
        let is_undo = direction == Direction::Undo;
        let Some(mut step) = (if is_undo { self.done.pop_back() } else { self.undone.pop() }) else { return };
        let value = |change: &Change| (change.setting, if is_undo { change.before } else { change.after });
        controller.restore(&step.changes.iter().map(value).collect::<Vec<_>>());
        let returning_sound = step.left_sound.take();
        step.left_sound = step.sound_to_leave(host);
        controller.bring_back(returning_sound, step.left_sound.as_ref());
        if let Some((before, after)) = step.sides.as_deref() {
            sides.clone_from(if is_undo { before } else { after });
            self.sides.clone_from(sides);
        }
        self.nudged_at = None;
        match direction {
            Direction::Undo => self.undone.push(step),
            Direction::Redo => self.done.push_back(step),
        }
    }
}
