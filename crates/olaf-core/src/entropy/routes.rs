//! The context for each common [`Expectation`] of a coefficient. Looking it up takes fewer steps than working it out.

use super::model::{Expectation, context_after_run};
use super::tables::STATE_BITS;

/// A context, and the number of literal planes that goes with it.
#[derive(Clone, Copy)]
pub(super) struct Route {
    /// Where the context's states start among those of its model.
    pub first_state: usize,
    pub literal: u32,
}

impl Route {
    #[inline(always)]
    pub const fn new((context, literal): (u32, u32)) -> Self {
        Self { first_state: (context as usize) << STATE_BITS, literal }
    }

    #[inline(always)]
    pub fn of(expectation: Expectation) -> Self {
        let Some(&[first_state, literal]) = expectation.index().map(|index| &COMMON_ROUTES[index]) else {
            std::hint::cold_path();
            return Self::new(expectation.context());
        };
        Self { first_state: first_state.into(), literal: literal.into() }
    }

    #[inline(always)]
    pub fn context(self) -> u32 {
        (self.first_state >> STATE_BITS) as u32
    }

    /// For the value that ends this one's run.
    #[inline(always)]
    pub fn after_run(self) -> Self {
        Self::new((context_after_run(self.context()), 0))
    }
}

static COMMON_ROUTES: [[u16; 2]; Expectation::COMMON] = {
    let mut routes = [[0; 2]; _];
    let mut index = 0;
    while index < routes.len() {
        let route = Route::new(Expectation::with_index(index).context());
        routes[index] = [route.first_state as u16, route.literal as u16];
        index += 1;
    }
    routes
};
