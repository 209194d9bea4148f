//! One channel's residuals in a packet: in groups where that costs no bits, as it is faster, and else singly.
//!
//! docs/format.md gives the layout.

use super::report::{PlaneCoding, PlaneReport};
use crate::DamagedPacket;
use crate::entropy::{BitReader, BitWriter, CARRIED_BITS, Decoder, Encoder, GROUP, GroupTracker, Model, Tracker};
use crate::entropy::{bit_length, read_groups, unzigzag, zigzag};
use crate::level::rough_log2;
use crate::simd::vectorized;

/// The first residuals have little past to be predicted from. They are stored apart, so that they do not mislead the
/// model.
const WARM_UP: usize = 3;
/// The groups start after this many, which are still too large for the same reason.
const HEAD: usize = 2 * GROUP;
const HEAD_SHIFT_BITS: u32 = 5;
/// In the order that packets number them. The next number means that all are zero.
const MODELS: [Model; 3] = [Model::SteadyResidual, Model::MovingResidual, Model::SpikyResidual];
const MODEL_BITS: u32 = 2;
/// A shorter block would be larger in groups.
const LEAST_GROUPED_FRAMES: usize = 1024;

fn is_whole_groups(frames: usize) -> bool {
    frames > HEAD && frames.is_multiple_of(GROUP)
}

pub(super) fn write(
    residuals: &[i32],
    encoder: &mut Encoder,
    writer: &mut BitWriter<'_>,
    report: Option<&mut PlaneReport>,
) {
    let modelled = &residuals[WARM_UP.min(residuals.len())..];
    let choice = if modelled.iter().all(|&residual| residual == 0) { MODELS.len() } else { best_model(modelled) };
    let is_long = residuals.len() >= LEAST_GROUPED_FRAMES && is_whole_groups(residuals.len());
    // Only a context for each residual can follow spikes.
    let group_model = MODELS.get(choice).filter(|&&model| is_long && model != Model::SpikyResidual);
    writer.flag(group_model.is_some());
    match group_model {
        Some(&model) => write_in_groups(residuals, model, encoder, writer, report),
        None => write_singly(residuals, choice, encoder, writer, report),
    }
}

pub(super) fn read(reader: &mut BitReader<'_>, residuals: &mut [i32]) -> Result<(), DamagedPacket> {
    match reader.flag() {
        true if !is_whole_groups(residuals.len()) => return Err(DamagedPacket),
        true => read_in_groups(reader, residuals),
        false => read_singly(reader, residuals),
    }
    Ok(())
}

fn write_singly(
    residuals: &[i32],
    choice: usize,
    encoder: &mut Encoder,
    writer: &mut BitWriter<'_>,
    report: Option<&mut PlaneReport>,
) {
    const OPENING: usize = 48;
    let (first, rest) = residuals.split_at(WARM_UP.min(residuals.len()));
    first.iter().for_each(|&residual| writer.escaped(residual));
    writer.write(choice as u64, MODEL_BITS);
    let Some(&model) = MODELS.get(choice) else { return };
    let start = Tracker::start_for(&rest[..rest.len().min(OPENING)]);
    writer.write(start.into(), Tracker::START_BITS);
    encoder.push(model, start, rest);
    add_costs(encoder, model, report);
    encoder.finish(model, writer);
}

#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
pub(super) fn read_singly(reader: &mut BitReader<'_>, residuals: &mut [i32]) {
    let (first, rest) = residuals.split_at_mut(WARM_UP.min(residuals.len()));
    first.fill_with(|| reader.escaped());
    let Some(&model) = MODELS.get(reader.read(MODEL_BITS) as usize) else { return rest.fill(0) };
    let start = reader.read(Tracker::START_BITS) as u32;
    Decoder::new(model, reader).read(reader, start, rest);
}

/// The first residual is a whole sample, so the groups carry its low bits.
fn write_in_groups(
    residuals: &[i32],
    model: Model,
    encoder: &mut Encoder,
    writer: &mut BitWriter<'_>,
    report: Option<&mut PlaneReport>,
) {
    let is_moving = model == Model::MovingResidual;
    writer.flag(is_moving);
    let first = zigzag(residuals[0]);
    writer.exp_golomb(first >> CARRIED_BITS);
    residuals[1..WARM_UP].iter().for_each(|&residual| writer.escaped(residual));

    let head = || residuals[WARM_UP..HEAD].iter().map(|&residual| zigzag(residual));
    let head_mean = head().map(u64::from).sum::<u64>() / (HEAD - WARM_UP) as u64;
    let shift = bit_length(head_mean as u32).saturating_sub(1);
    writer.write(shift.into(), HEAD_SHIFT_BITS);
    head().for_each(|folded| writer.rice(folded, shift));

    let groups = &residuals[HEAD..];
    // About as many as the model remembers.
    let opening = if is_moving { 32 } else { 128 };
    let start = GroupTracker::start_for(&groups[..opening]);
    writer.write(start.into(), GroupTracker::START_BITS);
    encoder.push_groups(model, start, groups);
    add_costs(encoder, model, report);
    encoder.finish_groups(model, first, writer);
}

#[deny(clippy::float_arithmetic, clippy::disallowed_types)]
fn read_in_groups(reader: &mut BitReader<'_>, residuals: &mut [i32]) {
    let model = if reader.flag() { Model::MovingResidual } else { Model::SteadyResidual };
    let first_top = reader.exp_golomb() << CARRIED_BITS;
    residuals[1..WARM_UP].fill_with(|| reader.escaped());

    let shift = reader.read(HEAD_SHIFT_BITS) as u32;
    residuals[WARM_UP..HEAD].fill_with(|| unzigzag(reader.rice(shift)));

    let start = reader.read(GroupTracker::START_BITS) as u32;
    let carried = read_groups(model, start, reader, &mut residuals[HEAD..]);
    residuals[0] = unzigzag(first_top | carried);
}

fn add_costs(encoder: &Encoder, model: Model, report: Option<&mut PlaneReport>) {
    let Some(report) = report else { return };
    encoder.plane_costs(model, |plane, is_literal, cost| {
        report.add(plane, if is_literal { PlaneCoding::Literal } else { PlaneCoding::Modelled }, cost);
    });
}

/// An index into [`MODELS`]. It goes by the bits a sample that knowing the level of each short stretch would save.
fn best_model(residuals: &[i32]) -> usize {
    const SHORT: usize = 16;
    /// For the second and the third model. Steady Gaussian noise seems to save 0.025 by chance.
    const LEAST_SAVINGS: [f32; 2] = [0.045, 0.06];
    let mut saved = 0.0;
    let mut count = 1e-9;
    vectorized!(_ => for long in residuals.as_chunks::<SHORT>().0.chunks(SHORT) {
        let mut levels = [0.0; SHORT];
        for (level, short) in levels.iter_mut().zip(long) {
            *level = short.iter().fold(4u32, |sum, residual| sum.wrapping_add(residual.unsigned_abs())) as f32 + 1.0;
        }
        let levels = &levels[..long.len()];
        let length = long.len() as f32;
        let cost_together = length * rough_log2(levels.iter().sum::<f32>() / length);
        let cost_apart = levels.iter().map(|&level| rough_log2(level)).sum::<f32>();
        saved += cost_together - cost_apart;
        count += length;
    });
    LEAST_SAVINGS.iter().filter(|&&least| saved / count > least).count()
}
