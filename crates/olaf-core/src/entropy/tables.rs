//! The state machines of tabled asymmetric numeral systems (tANS), built from `tables.txt`.
//!
//! That file has one line per model and context, with each symbol's share of [`STATES`]. It is part
//! of the format; `cargo xtask train` made it.

use std::sync::LazyLock;

use super::{BackwardWriter, CONTEXTS, ESCAPE, Model, SYMBOLS, mask};

pub(super) const STATE_BITS: u32 = 9;
pub const STATES: usize = 1 << STATE_BITS;

/// What a decoder does in one state.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
pub(super) struct Transition {
    pub symbol: u8,
    /// The next state is `base` plus this many bits from the stream.
    pub bits: u8,
    pub base: u16,
}

/// What an encoder does for one symbol.
#[derive(Clone, Copy, Default)]
#[repr(align(16))]
pub(super) struct Symbol {
    /// `(STATES + state + bits_offset) >> 16` bits leave the state.
    pub bits_offset: u32,
    /// Added, wrapping, to what is left, to index [`Tables::earlier_states`].
    pub state_offset: u16,
    pub share: u16,
    /// It is coded as [`ESCAPE`], whose offsets it has.
    pub is_escape: bool,
}

/// All contexts of one model. The arrays have powers of two as lengths, so that a mask replaces each
/// bounds check.
pub(crate) struct Tables {
    pub(super) transitions: Box<[Transition; CONTEXTS * STATES]>,
    pub(super) symbols: Box<[Symbol; CONTEXTS * SYMBOLS]>,
    earlier_states: Box<[u16; CONTEXTS * STATES]>,
}

/// What an encoder needs of them, in a form that can live in registers.
#[derive(Clone, Copy)]
pub(super) struct EncodingTables<'a> {
    symbols: &'a [Symbol; CONTEXTS * SYMBOLS],
    earlier_states: &'a [u16; CONTEXTS * STATES],
}

impl<'a> EncodingTables<'a> {
    #[inline(always)]
    pub fn symbol(self, index: u32) -> &'a Symbol {
        &self.symbols[index as usize % self.symbols.len()]
    }

    /// The state from which a decoder reads `symbol`, and then the bits that lead it on to `state`. Those are put
    /// before `stream`. An encoder's states are [`STATES`] above a decoder's.
    #[inline(always)]
    pub fn step_back(self, state: u32, symbol: &Symbol, stream: &mut BackwardWriter<'_>) -> u32 {
        let shed = (state + symbol.bits_offset) >> 16;
        stream.prepend(u64::from(state) & mask(shed), shed);
        let index = usize::from(symbol.state_offset) + (state >> shed) as usize;
        self.earlier_states[index % self.earlier_states.len()].into()
    }
}

/// In the order of the [`Model`]s.
static TABLES: [LazyLock<Tables>; 4] = [
    LazyLock::new(|| Tables::new(Model::Coefficients)),
    LazyLock::new(|| Tables::new(Model::SteadyResidual)),
    LazyLock::new(|| Tables::new(Model::MovingResidual)),
    LazyLock::new(|| Tables::new(Model::SpikyResidual)),
];

impl Tables {
    /// Builds the tables, so that the audio thread never has to.
    pub fn prepare() {
        TABLES.iter().for_each(|tables| _ = LazyLock::force(tables));
    }

    /// Builds one model's alone.
    pub fn prepare_for(model: Model) {
        Self::of(model);
    }

    pub(super) fn of(model: Model) -> &'static Self {
        &TABLES[model as usize]
    }

    pub(super) fn for_encoding(&self) -> EncodingTables<'_> {
        EncodingTables { symbols: &self.symbols, earlier_states: &self.earlier_states }
    }

    fn new(model: Model) -> Self {
        let mut tables = Self {
            transitions: Box::new([Transition::default(); _]),
            symbols: Box::new([Symbol::default(); _]),
            earlier_states: Box::new([0; _]),
        };
        let lines = include_str!("tables.txt").lines().filter(|line| !line.starts_with('#'));
        for (context, line) in lines.skip(model as usize * CONTEXTS).take(CONTEXTS).enumerate() {
            let shares: Vec<_> = line.split_whitespace().filter_map(|share| share.parse().ok()).collect();
            tables.add(context, &shares);
        }
        tables
    }

    fn add(&mut self, context: usize, shares: &[usize]) {
        // Each symbol's states are spread evenly: its i-th stands at (i + 1/2) / share. The three
        // numbers are packed into one so that sorting is quick.
        let mut spread = Vec::with_capacity(STATES);
        let mut starts = [0; SYMBOLS];
        for (symbol, &share) in shares.iter().enumerate().filter(|&(_, &share)| share > 0) {
            starts[symbol] = context * STATES + spread.len();
            let most_bits = STATE_BITS - (share - 1).max(1).ilog2();
            self.symbols[context * SYMBOLS + symbol] = Symbol {
                bits_offset: (most_bits << 16) - ((share as u32) << most_bits),
                state_offset: starts[symbol].wrapping_sub(share) as u16,
                share: share as u16,
                is_escape: symbol == ESCAPE,
            };
            spread.extend((0..share).map(|i| ((2 * i + 1) * STATES / share) << 16 | symbol << STATE_BITS | i));
        }
        let symbols = &mut self.symbols[context * SYMBOLS..][..SYMBOLS];
        let escape = Symbol { share: 0, ..symbols[ESCAPE] };
        symbols.iter_mut().filter(|symbol| symbol.share == 0).for_each(|symbol| *symbol = escape);
        spread.sort();
        for (state, packed) in spread.into_iter().enumerate() {
            let symbol = (packed >> STATE_BITS) % SYMBOLS;
            let i = packed % STATES;
            let rank = shares[symbol] + i;
            let bits = STATE_BITS - rank.ilog2();
            self.transitions[context * STATES + state] =
                Transition { symbol: symbol as u8, bits: bits as u8, base: ((rank << bits) - STATES) as u16 };
            self.earlier_states[starts[symbol] + i] = (STATES + state) as u16;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tables_are_those_of_format_version_1() {
        assert_eq!(crc32fast::hash(include_bytes!("tables.txt")), 0x5F6C_5148);
    }

    #[test]
    fn every_context_shares_out_all_states_and_can_escape() {
        assert_eq!(TABLES.len(), Model::ALL.len());
        for tables in TABLES.iter() {
            for symbols in tables.symbols.chunks(SYMBOLS).take(CONTEXTS) {
                assert_eq!(symbols.iter().map(|symbol| usize::from(symbol.share)).sum::<usize>(), STATES);
                assert!(symbols[ESCAPE].share > 0);
            }
        }
    }
}
