//! Knob travel: where a value stands in its setting's range, from 0 to 1.
//!
//! Hosts store automation as travel, so a released setting's travel must never change. None of this is stable API.

use super::{Kind, Setting};

/// A skewed knob's travel is its share of the range to this power, which gives most of it to the low values.
const SKEW: f32 = 0.3;

/// How a setting moves along its knob, and so how a host sees it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    /// It is on in the upper half of the travel.
    Switch,
    /// It takes whole numbers, evenly spaced.
    Steps,
    /// It takes any value, and the engine rounds that.
    Continuous {
        /// The power that bends the travel, unless that is even.
        skew: Option<f32>,
    },
}

#[doc(hidden)]
impl Setting {
    pub fn form(self) -> Form {
        match self.spec().kind {
            Kind::Switch => Form::Switch,
            Kind::Number(scale) if scale.decimals > 0 || scale.skewed => {
                Form::Continuous { skew: scale.skewed.then_some(SKEW) }
            }
            _ => Form::Steps,
        }
    }

    /// The travel at which the setting has `value`.
    pub fn travel_of(self, value: f32) -> f32 {
        let (min, max) = self.range();
        let share_of = |value: f32| (value.clamp(min, max) - min) / (max - min);
        match self.form() {
            Form::Switch => f32::from(value > 0.5),
            Form::Steps => share_of(value as i32 as f32),
            Form::Continuous { skew: None } => share_of(value),
            // The system's `powf`, because nice-plug computes a CLAP's values with it.
            Form::Continuous { skew: Some(skew) } => share_of(value).powf(skew),
        }
    }

    /// The value at `travel`, before a continuous one is rounded.
    pub fn exact_value_at(self, travel: f32) -> f32 {
        let (min, max) = self.range();
        let travel = travel.clamp(0.0, 1.0);
        match self.form() {
            Form::Switch => f32::from(travel > 0.5),
            Form::Steps => (travel * (max - min)).round() as i32 as f32 + min,
            Form::Continuous { skew: None } => travel * (max - min) + min,
            Form::Continuous { skew: Some(skew) } => travel.powf(skew.recip()) * (max - min) + min,
        }
    }

    /// The value that the engine takes at `travel`.
    pub fn value_at(self, travel: f32) -> f32 {
        self.nearest(self.exact_value_at(travel))
    }
}
