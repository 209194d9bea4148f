//! What each bit plane of some residuals costs, for the editor's picture.

use super::adaptive::LITERAL_BITS;
use super::escape::escaped;
use super::tables::STATE_BITS;
use super::{ESCAPE, Encoder, Model, STATES, SYMBOLS, Tables, log2_256ths};

const BIT: u32 = 256;
/// An escape states its length in these.
const LENGTH_BITS: u32 = 5;

/// `256 log2(STATES / share)`.
static SHARE_COSTS: [u16; STATES] = {
    let mut costs = [0; STATES];
    let mut share = 1;
    while share < STATES {
        costs[share] = (STATE_BITS as i32 * 256 - log2_256ths(share as u64)) as u16;
        share += 1;
    }
    costs
};

impl Encoder {
    /// Calls `visit(plane, is_literal, cost in 256ths of a bit)` for the planes of each residual that has been pushed.
    /// A symbol's cost is divided among its planes by the chain rule, from the top plane down.
    pub fn plane_costs(&self, model: Model, mut visit: impl FnMut(u32, bool, u32)) {
        let symbols = &Tables::of(model).symbols;
        for (&number, &slot) in self.numbers.iter().zip(&self.slots).take(self.length) {
            let index = (slot >> LITERAL_BITS) as usize;
            let cost_of_aligned = |index: usize, count: usize| {
                let shares = symbols[index / count * count..][..count].iter().map(|symbol| usize::from(symbol.share));
                u32::from(SHARE_COSTS[shares.sum::<usize>() % STATES])
            };
            if symbols[index].is_escape {
                let literal = escaped(number).1 - LENGTH_BITS;
                (0..literal).for_each(|plane| visit(plane, true, BIT));
                visit(literal, false, cost_of_aligned(index | ESCAPE, 1) + LENGTH_BITS * BIT);
            } else {
                let literal = u32::from(slot as u8);
                (0..literal).for_each(|plane| visit(plane, true, BIT));
                for plane in 0..SYMBOLS.ilog2() {
                    let cost = cost_of_aligned(index, 1 << plane) - cost_of_aligned(index, 2 << plane);
                    visit(literal + plane, false, cost);
                }
            }
        }
    }
}
