//! Bitrate control: the threshold follows a target, with a small bit reservoir.
//!
//! Debts and reservoirs are in seconds' worth of the target's bits, so that they mean the same at any bitrate.

use super::codec::{BlockEncoder, Estimate, HIGHEST_THRESHOLD, LOWEST_THRESHOLD, OCTAVE};
use super::grid::Place;
use super::packet::Packer;
use crate::Format;
use crate::config::Coder;
use crate::line::{Miss, Span};

/// The stream may run this far ahead of its target or behind it: under 2 % of any five seconds.
const RESERVOIR_SECONDS: f32 = 0.045;
/// What is left of that at the end of an epoch, where it is forgotten.
const LAST_RESERVOIR_SECONDS: f32 = 0.008;
/// Towards that end, the reservoir shrinks by this much each second.
const RESERVOIR_TAPER: f32 = 0.15;
/// An overshoot by the estimate is still owed, up to this.
const MOST_DEBT_SECONDS: f32 = 2.0 * RESERVOIR_SECONDS;
/// A block's size moves from what the last threshold would give to what is due over this time, so that the threshold
/// does not pump.
const FOLLOW_SECONDS: f32 = 0.08;
const REPAY_SECONDS: f32 = 0.2;
/// Blocks that are off the grid may borrow this much. Each block on it then gives up this share of its bits.
const MOST_LOAN_SECONDS: f32 = 0.3;
const INSTALMENT_SHARE: f32 = 0.1;
/// The aim keeps this share of a budget away from the reservoir's limits, for the estimate's error.
const MARGIN_SHARE: f32 = 0.1;
/// So that one block cannot take the whole reservoir, it aims at no more than these budgets and bits together.
const MOST_BUDGETS: f32 = 2.0;
const MOST_EXTRA_BITS: f32 = 200.0;
/// An epoch's first block calibrates the estimate, and is packed again if it is further than this from its aim.
const FIRST_TOLERANCE: f32 = 0.1;
/// Real bits per estimated bit lie between these.
const LEAST_CALIBRATION: f32 = 0.5;
const MOST_CALIBRATION: f32 = 5.0;
/// How far the calibration moves towards that of a packet which suited. After any other it moves all the way.
const CALIBRATION_RATE: f32 = 0.5;
const MOST_TRIES: usize = 3;
/// From one block to the next, the threshold seldom moves further than this.
const USUAL_MOVE: i32 = OCTAVE / 8;

/// A block that must not be silent is coded this far under its largest coefficient.
const SOUNDING_MARGIN: i32 = OCTAVE / 2;
/// For that, the block may go beyond the reservoir, by this share of it.
const OVERDRAFT_SHARE: f32 = 0.4;

/// The controller starts afresh this often, so that a file's epochs can be coded in parallel: 2.7 s at 48 kHz.
const EPOCH_FRAMES: usize = 1 << 17;

pub(crate) fn epoch_frames(format: Format) -> u64 {
    format.scaled(EPOCH_FRAMES) as u64
}

/// The block to be coded, and its target.
#[derive(Clone, Copy)]
pub(super) struct Request {
    pub kbps: f32,
    pub place: Place,
    pub coder: Coder,
    /// Latency has made the block shorter than the user asked for.
    pub is_cut_short: bool,
}

/// How that block was coded.
pub(super) struct Choice {
    /// The threshold, in octaves above full scale.
    pub threshold: f32,
    pub kept: usize,
    pub miss: Option<Miss>,
}

/// What one block may spend.
struct Budget {
    bits_per_second: f32,
    seconds: f32,
    instalment_seconds: f32,
    /// The block's even share of the target, less that instalment of a loan.
    bits: f32,
    reservoir_seconds: f32,
    /// The sizes that keep the debt within the reservoir.
    fewest_bits: f32,
    most_bits: f32,
}

/// The last packet that was made of a block.
#[derive(Default)]
struct Attempt {
    threshold: i32,
    bits: f32,
    kept: usize,
}

impl Attempt {
    fn at(threshold: i32, codec: &mut dyn BlockEncoder, packer: &mut Packer) -> Self {
        let kept = codec.pack(threshold as f32 / OCTAVE as f32, packer);
        Self { threshold, bits: (8 * packer.buffer().packet().len()) as f32, kept }
    }
}

pub(super) struct RateControl {
    format: Format,
    epoch: i64,
    /// `None` at an epoch's start, and after a block that kept everything.
    last_threshold: Option<i32>,
    /// The last block's threshold, even if it kept everything.
    heard_threshold: Option<i32>,
    /// What has been spent beyond the target.
    debt_seconds: f32,
    /// What blocks off the grid have spent beyond it.
    loan_seconds: f32,
    /// Real bits per estimated bit, for the values.
    calibration: f32,
}

impl RateControl {
    pub fn new(format: Format) -> Self {
        Self {
            format,
            epoch: 0,
            last_threshold: None,
            heard_threshold: None,
            debt_seconds: 0.0,
            loan_seconds: 0.0,
            calibration: 1.0,
        }
    }

    pub fn restart(&mut self) {
        *self = Self::new(self.format);
    }

    /// Packs the block that `codec` has analysed, at a threshold that suits the target.
    pub fn steer(&mut self, request: Request, codec: &mut dyn BlockEncoder, packer: &mut Packer) -> Choice {
        let threshold_to_hold = self.heard_threshold.filter(|_| !request.place.is_on_grid);
        self.enter_epoch(request.place.song_frame.div_euclid(epoch_frames(self.format) as i64));
        codec.prepare_estimates();
        let (attempt, miss) = match threshold_to_hold.filter(|_| self.loan_seconds < MOST_LOAN_SECONDS / 2.0) {
            Some(threshold) => (self.pack_on_loan(threshold, request, codec, packer), None),
            None => {
                let budget = self.budget(request);
                let aim_bits = self.aim_bits(request.place.span, &budget, codec);
                let attempt = self.pack_near(aim_bits, &budget, request, codec, packer);
                let miss = self.settle(&attempt, &budget, request, codec);
                (attempt, miss)
            }
        };
        self.heard_threshold = Some(attempt.threshold);
        Choice { threshold: attempt.threshold as f32 / OCTAVE as f32, kept: attempt.kept, miss }
    }

    fn enter_epoch(&mut self, epoch: i64) {
        if epoch != self.epoch {
            *self = Self { epoch, ..Self::new(self.format) };
        }
    }

    /// A block that is off the grid, as after each turn of a loop, needs several times the bits of the others. Within
    /// its own budget its error would be a click, so it keeps the threshold and borrows what that takes.
    fn pack_on_loan(
        &mut self,
        threshold: i32,
        request: Request,
        codec: &mut dyn BlockEncoder,
        packer: &mut Packer,
    ) -> Attempt {
        let bits_per_second = 1000.0 * request.kbps;
        let seconds = request.place.span.hop() as f32 / self.format.sample_rate() as f32;
        let most_bits = bits_per_second * (seconds + (MOST_LOAN_SECONDS - self.loan_seconds) / 2.0);
        let fits = |threshold| self.calibrated(codec.estimate(threshold)) <= most_bits;
        let attempt = Attempt::at(threshold.max(lowest_threshold_where(fits, threshold)), codec, packer);
        self.loan_seconds = (self.loan_seconds + attempt.bits / bits_per_second - seconds).max(0.0);
        attempt
    }

    fn budget(&self, request: Request) -> Budget {
        let sample_rate = self.format.sample_rate() as f32;
        let bits_per_second = 1000.0 * request.kbps;
        let seconds = request.place.span.hop() as f32 / sample_rate;
        let instalment_seconds = self.loan_seconds.min(INSTALMENT_SHARE * seconds);
        let bits = bits_per_second * (seconds - instalment_seconds);

        let epoch_end = (self.epoch + 1) * epoch_frames(self.format) as i64;
        let block_end = request.place.song_frame + request.place.span.hop() as i64;
        let seconds_left = (epoch_end - block_end).max(0) as f32 / sample_rate;
        let reservoir_seconds = RESERVOIR_SECONDS.min(LAST_RESERVOIR_SECONDS + RESERVOIR_TAPER * seconds_left);
        let fewest_bits = bits - bits_per_second * (reservoir_seconds + self.debt_seconds);
        let most_bits = bits + bits_per_second * (reservoir_seconds - self.debt_seconds);
        Budget { bits_per_second, seconds, instalment_seconds, bits, reservoir_seconds, fewest_bits, most_bits }
    }

    /// Between the size that would leave the threshold where it is, and the size that repays the debt.
    fn aim_bits(&self, span: Span, budget: &Budget, codec: &dyn BlockEncoder) -> f32 {
        // A block that opens a run of folded ones has a short hop for its size, and a hard start to code.
        let is_opening = span.head_fold < span.tail_fold;
        let first_bits = if is_opening { MOST_BUDGETS * budget.bits } else { budget.bits };
        let steady = self.last_threshold.map_or(first_bits, |threshold| self.calibrated(codec.estimate(threshold)));
        let repayment = budget.bits_per_second * self.debt_seconds * (budget.seconds / REPAY_SECONDS).min(1.0);
        let due = budget.bits - repayment;
        let aim = steady + (due - steady) * (budget.seconds / FOLLOW_SECONDS).min(1.0);

        let margin = MARGIN_SHARE * (budget.most_bits - budget.fewest_bits).min(budget.bits);
        let aim = aim.min(MOST_BUDGETS * budget.bits + MOST_EXTRA_BITS);
        aim.min(budget.most_bits - margin).max(budget.fewest_bits + margin)
    }

    /// All tries fall in one audio callback, so DEFLATE and the longest block each get one fewer.
    fn tries(&self, request: Request) -> usize {
        let is_deflated = request.coder == Coder::Classic;
        let is_longest = request.place.span.coefficients() == self.format.longest_block();
        MOST_TRIES - usize::from(is_deflated) - usize::from(is_longest)
    }

    /// Packs until the real size suits, and calibrates the estimate by each packet.
    fn pack_near(
        &mut self,
        aim_bits: f32,
        budget: &Budget,
        request: Request,
        codec: &mut dyn BlockEncoder,
        packer: &mut Packer,
    ) -> Attempt {
        let mut attempt = Attempt::default();
        for number in 0..self.tries(request) {
            let fits = |threshold| self.calibrated(codec.estimate(threshold)) <= aim_bits;
            let guess = if number > 0 { Some(attempt.threshold) } else { self.last_threshold };
            let threshold = lowest_threshold_where(fits, guess.unwrap_or(LOWEST_THRESHOLD));
            let threshold = self.unmuted(threshold, budget, request, codec);
            if number > 0 && threshold == attempt.threshold {
                break;
            }
            attempt = Attempt::at(threshold, codec, packer);
            let bits = attempt.bits;

            let is_first = self.last_threshold.is_none() && number == 0;
            let is_bad_start = is_first && (bits - aim_bits).abs() > FIRST_TOLERANCE * aim_bits;
            let suits = (budget.fewest_bits..=budget.most_bits).contains(&bits) && !is_bad_start;
            let rate = if suits && !is_first { CALIBRATION_RATE } else { 1.0 };
            self.calibrate(codec.estimate(threshold), bits, rate);
            if suits {
                break;
            }
        }
        attempt
    }

    /// `threshold`, unless that would leave a gap in the sound. The block then keeps its least, as far as the reservoir
    /// pays for that. Short blocks that the user has not chosen keep it at any cost, and the bitrate gives way.
    fn unmuted(&self, threshold: i32, budget: &Budget, request: Request, codec: &dyn BlockEncoder) -> i32 {
        let is_muted = |threshold| codec.estimate(threshold).is_silent;
        if !is_muted(threshold + SOUNDING_MARGIN) || is_muted(LOWEST_THRESHOLD) {
            return threshold;
        }
        let sounding =
            (lowest_threshold_where(is_muted, threshold) - SOUNDING_MARGIN).clamp(LOWEST_THRESHOLD, threshold);
        let overdraft_bits = OVERDRAFT_SHARE * budget.reservoir_seconds * budget.bits_per_second;
        let is_affordable = self.calibrated(codec.estimate(sounding)) <= budget.most_bits + overdraft_bits;
        if is_affordable || request.is_cut_short { sounding } else { threshold }
    }

    fn calibrated(&self, estimate: Estimate) -> f32 {
        estimate.side_bits + self.calibration * estimate.value_bits
    }

    fn calibrate(&mut self, estimate: Estimate, real_bits: f32, rate: f32) {
        if estimate.value_bits > 0.0 {
            let seen = (real_bits - estimate.side_bits) / estimate.value_bits;
            self.calibration += (seen.clamp(LEAST_CALIBRATION, MOST_CALIBRATION) - self.calibration) * rate;
        }
    }

    /// Books the packet against the reservoir, and says whether the target is out of reach.
    fn settle(
        &mut self,
        attempt: &Attempt,
        budget: &Budget,
        request: Request,
        codec: &dyn BlockEncoder,
    ) -> Option<Miss> {
        let debt_seconds = self.debt_seconds + (attempt.bits - budget.bits) / budget.bits_per_second;
        let keeps_all = attempt.threshold == LOWEST_THRESHOLD;
        let margin = if request.is_cut_short { SOUNDING_MARGIN } else { 0 };
        let keeps_least = || codec.estimate(attempt.threshold + margin).value_bits == 0.0;
        let miss = if keeps_all && debt_seconds < -budget.reservoir_seconds {
            Some(Miss::Below)
        } else if debt_seconds > budget.reservoir_seconds && attempt.bits > budget.bits && keeps_least() {
            Some(Miss::Above)
        } else {
            None
        };
        // What a miss adds to the debt is forgiven.
        let limit = if miss.is_some() { budget.reservoir_seconds } else { MOST_DEBT_SECONDS };
        self.debt_seconds = debt_seconds.clamp(-limit, limit);
        self.loan_seconds -= budget.instalment_seconds;
        self.last_threshold = (!keeps_all).then_some(attempt.threshold);
        miss
    }
}

/// The lowest threshold that `fits`. If none does, the highest. Strides that grow from `guess` pass it, and bisection
/// then finds it.
fn lowest_threshold_where(fits: impl Fn(i32) -> bool, guess: i32) -> i32 {
    let mut too_low = LOWEST_THRESHOLD - 1;
    let mut high_enough = HIGHEST_THRESHOLD;
    let mut tried = guess.min(HIGHEST_THRESHOLD - 1);
    let mut stride = USUAL_MOVE;
    while too_low < tried && tried < high_enough {
        if fits(tried) {
            high_enough = tried;
            tried -= stride;
        } else {
            too_low = tried;
            tried += stride;
        }
        stride *= 4;
    }
    while high_enough - too_low > 1 {
        let middle = (too_low + high_enough) >> 1;
        if fits(middle) {
            high_enough = middle;
        } else {
            too_low = middle;
        }
    }
    high_enough
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lowest_threshold_is_found_from_any_guess() {
        let ends = [LOWEST_THRESHOLD, LOWEST_THRESHOLD + 1, -1, 0, 17, HIGHEST_THRESHOLD - 1, HIGHEST_THRESHOLD];
        for (lowest, guess) in ends.into_iter().flat_map(|lowest| ends.map(|guess| (lowest, guess))) {
            assert_eq!(lowest_threshold_where(|threshold| threshold >= lowest, guess), lowest);
            assert_eq!(lowest_threshold_where(|_| false, guess), HIGHEST_THRESHOLD);
        }
    }
}
