//! The words and figures under the large knob: what it is doing to the audio, and what to do about that.

use olaf_core::inspect::{Codec, Standard, Stream};
use olaf_core::{Meter, Miss, Setting, Tally};

use crate::controller::Controller;
use crate::views::khz_text;

const ROUGHER: &str = "Turn right for a rougher sound.";
const FOLLOWS: &str = "The threshold follows the target.";

// These point to other controls.
const THAW: &str = "Turn it off to use this knob.";
const HELP_TARGET: &str = "Raise it, Block Size or Latency.";
const HELP_STREAM: &str = "Raise it or Latency, or try Mono.";
const DAMAGE_LINE: &str = "Try Low Cut or Packet Loss.";
const OPEN_BAND: &str = "Turn it down, or Bandwidth up.";
const LOSE_FEWER: &str = "Turn Packet Loss down.";

pub struct Advice {
    pub lines: [String; 2],
    /// Whether the track does something that the user may not expect.
    pub is_urgent: bool,
    /// Each has a name, and a value if it is known.
    pub figures: [(&'static str, Option<String>); 2],
}

impl Advice {
    /// For where the large knob and the presets are all that there is.
    pub fn without_other_controls(mut self) -> Self {
        let remedy = match self.lines[1].as_str() {
            THAW | DAMAGE_LINE => "Other presets use this knob.",
            HELP_TARGET | HELP_STREAM => "Turn left to raise it.",
            OPEN_BAND | LOSE_FEWER => "Choose another preset.",
            other => other,
        };
        self.lines[1] = remedy.to_owned();
        self
    }
}

/// `meter` is what may be shown of the engine's.
pub fn advice(controller: &Controller, meter: Option<Meter>, is_testing: bool) -> Advice {
    let settings = &controller.modulated;
    let is_bypassed = settings.is_on(Setting::Bypass);
    let has_figures = !is_bypassed && !controller.is_frozen && !is_testing;
    let meter = meter.filter(|meter| has_figures && !meter.lossless);
    // On Difference, all that the threshold takes is heard.
    let can_mute = controller.stream == Ok(None) && !settings.is_on(Setting::Listen);
    let is_muted = can_mute && meter.is_some_and(|meter| keeps_nothing(&meter.recent));
    let has_fill = settings.is_on(Setting::Fill) && settings.uses(Setting::Fill);
    let is_freeze_on = settings.is_on(Setting::Freeze);
    let are_filters_crossed = settings.get(Setting::LowCut) > settings.get(Setting::Bandwidth);
    // With Sync and Repeat, losing everything is how a fill is made.
    let is_in_fill = settings.is_on(Setting::Sync) && settings.is_on(Setting::Conceal);
    let loses_all = settings.get(Setting::PacketLoss) == 100.0 && !is_in_fill;
    let plain = |lines: [&str; 2]| lines.map(str::to_owned);

    let (lines, is_urgent) = match controller.stream {
        _ if is_bypassed => (plain(["Nothing is thrown away.", "Choose Lossy to use this knob."]), false),
        _ if is_testing => (plain(["A blind test is running.", "Only Output may change meanwhile."]), false),
        _ if controller.is_frozen => (plain(["Freeze holds one sound.", THAW]), true),
        _ if are_filters_crossed => (plain(["Low Cut is above Bandwidth.", OPEN_BAND]), true),
        _ if loses_all => (plain(["Every packet is lost.", LOSE_FEWER]), true),
        _ if is_muted && has_fill => {
            (plain(["Only Fill's noise is left.", "Turn left to bring the track back."]), false)
        }
        _ if is_muted && controller.is_bitrate_in_charge() => {
            (plain(["Nothing survives.", "The target cannot be met. Raise it."]), true)
        }
        _ if is_muted => (plain(["Nothing survives.", "Turn left to bring the track back."]), true),
        _ if is_freeze_on => (plain(["Freeze waits for a sound.", "It will hold the first that comes."]), true),
        Err(shortfall) => (plain([&format!("{shortfall}."), "The track plays on without it."]), true),
        _ if settings.is_on(Setting::Listen) => {
            (plain(["You hear what is thrown away.", "Listen is on Difference."]), true)
        }
        Ok(Some(stream)) => (stream_lines(stream), false),
        Ok(None) => (threshold_lines(controller, meter), false),
    };
    let first_figure = match controller.stream {
        Ok(None) => ("coefficients kept", meter.map(|meter| kept_text(&meter.recent))),
        stream => {
            let heard = stream.ok().flatten().filter(|_| has_figures);
            ("sample rate", heard.map(|stream| khz_text(stream.rate as f32)))
        }
    };
    let snr = meter.and_then(|meter| meter.recent.snr_db()).map(|db| format!("{db:.1} dB"));
    Advice { lines, is_urgent, figures: [first_figure, ("signal to noise", snr)] }
}

/// Silence has nothing to keep, and no signal to noise either.
fn keeps_nothing(tally: &Tally) -> bool {
    tally.kept_percent() == 0.0 && tally.snr_db().is_some()
}

fn kept_text(tally: &Tally) -> String {
    match tally.kept_percent() {
        percent if percent > 0.0 && percent < 0.05 => "< 0.1 %".to_owned(),
        percent => format!("{percent:.1} %"),
    }
}

fn threshold_lines(controller: &Controller, meter: Option<Meter>) -> [String; 2] {
    let settings = &controller.modulated;
    let follows_level = settings.is_on(Setting::Follow) && settings.uses(Setting::Follow);
    let lines = match meter {
        Some(Meter { threshold_db: Some(db), .. }) if follows_level => {
            ["The threshold follows the track.", &format!("It is now {db:.1} dB.")]
        }
        // Quantize rests only while there is no threshold.
        _ if !settings.uses(Setting::Quantize) => ["No detail is thrown away.", "Turn right to hear the codec."],
        _ if !controller.is_bitrate_in_charge() => ["Detail below this is thrown away.", ROUGHER],
        None => [FOLLOWS, ROUGHER],
        Some(Meter { miss: Some(Miss::Above), .. }) => ["The target cannot be met.", HELP_TARGET],
        Some(Meter { miss: Some(_), .. }) => ["The target is not reached:", "this audio needs fewer bits."],
        Some(meter) => [FOLLOWS, &format!("It is now {:.1} dB.", meter.threshold_db.unwrap_or_default())],
    };
    lines.map(str::to_owned)
}

fn stream_lines(stream: Stream) -> [String; 2] {
    let name = Codec::Standard(stream.standard).name();
    let (first, second) = match (stream.standard, stream.miss) {
        (Standard::G711 | Standard::Gsm, _) => (format!("{name} has only one bitrate."), DAMAGE_LINE),
        (_, Some(Miss::Above)) => (format!("{name} cannot go that low."), HELP_STREAM),
        (_, Some(_)) => (format!("{name} is at its highest rate."), ROUGHER),
        _ if stream.is_at_lowest_rate() => (format!("{name} is at its lowest rate."), "Turn left for a cleaner sound."),
        (Standard::Adpcm, None) => ("The sample rate follows this.".to_owned(), ROUGHER),
        (Standard::Opus, None) => ("Fewer bits make Opus narrower.".to_owned(), ROUGHER),
    };
    [first, second.to_owned()]
}
