//! The memory that a block is coded in, which the engines of a large project lend each other.
//!
//! Each of many engines would find its own tools gone from the CPU's cache by the time of its next block. The set that
//! another engine has just put back is still there. Tools keep nothing from block to block, so any set gives the same bits.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use super::codec::BlockEncoder;
use super::cosine::CosineEncoder;
use super::family::PerFamily;
use super::packet::Packer;
use super::wavelet::WaveletEncoder;
use crate::Format;

/// A shelf has one set for this many users. Fewer than that do best with their own, which stay in their core's cache.
const USERS_PER_SET: usize = 8;

/// One for each format that is in use. Only constructors lock this.
static SHELVES: Mutex<Vec<Weak<Shelf>>> = Mutex::new(Vec::new());

pub(super) struct Tools {
    pub codecs: PerFamily<Box<dyn BlockEncoder>>,
    pub packer: Packer,
}

impl Tools {
    fn new(format: Format) -> Box<Self> {
        Box::new(Self {
            codecs: [Box::new(WaveletEncoder::new(format)), Box::new(CosineEncoder::new(format))],
            packer: Packer::new(format),
        })
    }
}

/// An encoder's own tools, and any that it has borrowed in their place.
pub(super) struct Toolbox {
    own: Box<Tools>,
    borrowed: Option<Box<Tools>>,
    shelf: Option<Arc<Shelf>>,
    /// Whether the last block was coded with `own`, which then still hold it.
    keeps_last_block: bool,
}

impl Toolbox {
    /// One that never borrows.
    pub fn private(format: Format) -> Self {
        Self { own: Tools::new(format), borrowed: None, shelf: None, keeps_last_block: true }
    }

    pub fn sharing(format: Format) -> Self {
        Self { shelf: Some(Shelf::join(format)), ..Self::private(format) }
    }

    /// Chooses the tools for the next block. A silent one gets the own set, so that its packet can be sent again.
    pub fn start_block(&mut self, is_silent: bool) {
        if self.borrowed.is_none() && !is_silent {
            self.borrowed = self.shelf.as_deref().and_then(Shelf::lend);
        }
        self.keeps_last_block = self.borrowed.is_none();
    }

    pub fn finish_block(&mut self) {
        if let Some(shelf) = self.shelf.as_ref().filter(|_| self.borrowed.is_some()) {
            shelf.take_back(&mut self.borrowed);
        }
    }

    pub fn keeps_last_block(&self) -> bool {
        self.keeps_last_block
    }

    pub fn tools(&self) -> &Tools {
        self.borrowed.as_ref().unwrap_or(&self.own)
    }

    pub fn tools_mut(&mut self) -> &mut Tools {
        self.borrowed.as_mut().unwrap_or(&mut self.own)
    }
}

/// An audio thread only tries its lock. If that is taken, the block is coded with the own tools, or the borrowed ones are
/// kept until the next block is done.
struct Shelf {
    format: Format,
    stock: Mutex<Stock>,
}

#[derive(Default)]
struct Stock {
    /// The last is the one that came back last. It has room for all that were made.
    #[expect(clippy::vec_box, reason = "a set changes hands as one pointer")]
    sets: Vec<Box<Tools>>,
    made: usize,
}

impl Shelf {
    /// The shelf of this format, stocked for one more user.
    fn join(format: Format) -> Arc<Self> {
        let mut shelves = SHELVES.lock().unwrap_or_else(PoisonError::into_inner);
        shelves.retain(|shelf| shelf.strong_count() > 0);
        let known = shelves.iter().filter_map(Weak::upgrade).find(|shelf| shelf.format == format);
        let shelf = known.unwrap_or_else(|| {
            let shelf = Arc::new(Self { format, stock: Mutex::default() });
            shelves.push(Arc::downgrade(&shelf));
            shelf
        });
        shelf.stock_for(Arc::strong_count(&shelf));
        shelf
    }

    fn stock_for(&self, users: usize) {
        let lock = || self.stock.lock().unwrap_or_else(PoisonError::into_inner);
        if lock().made >= users / USERS_PER_SET {
            return;
        }
        let tools = Tools::new(self.format);
        let Stock { sets, made } = &mut *lock();
        *made += 1;
        sets.reserve(*made - sets.len());
        sets.insert(0, tools);
    }

    fn lend(&self) -> Option<Box<Tools>> {
        self.stock.try_lock().ok()?.sets.pop()
    }

    fn take_back(&self, borrowed: &mut Option<Box<Tools>>) {
        if let Ok(mut stock) = self.stock.try_lock() {
            stock.sets.extend(borrowed.take());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_sound_in_a_large_project_borrows_and_each_gets_the_set_that_came_back() {
        // No other test has this rate, and so a share in its shelf.
        let format = Format::new(1, 12_345).unwrap();
        let borrowed_by = |toolbox: &mut Toolbox, is_silent: bool| {
            toolbox.start_block(is_silent);
            let set = toolbox.borrowed.as_deref().map(std::ptr::from_ref);
            toolbox.finish_block();
            assert_eq!(toolbox.keeps_last_block(), set.is_none());
            set
        };
        let mut users: Vec<_> = (1..USERS_PER_SET).map(|_| Toolbox::sharing(format)).collect();
        assert_eq!(borrowed_by(&mut users[0], false), None);

        users.extend((0..2 * USERS_PER_SET).map(|_| Toolbox::sharing(format)));
        let first = borrowed_by(&mut users[0], false);
        assert!(first.is_some() && users.iter_mut().all(|user| borrowed_by(user, false) == first));
        assert_eq!(borrowed_by(&mut users[0], true), None);
    }
}
