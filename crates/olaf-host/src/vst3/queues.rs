//! The points of a buffer's parameters, in either direction.

use std::cell::RefCell;

use vst3::Steinberg::Vst::{IParamValueQueue, IParamValueQueueTrait, IParameterChanges, IParameterChangesTrait};
use vst3::Steinberg::{kResultOk, tresult};
use vst3::{Class, ComWrapper};

use super::pointer_to;
use crate::backend::{Change, ChangeKind};

/// One queue for each parameter that changes.
pub struct Queues(RefCell<Vec<ComWrapper<Queue>>>);

struct Queue {
    id: u32,
    points: RefCell<Vec<Change>>,
}

impl Queues {
    pub fn new(changes: &[Change]) -> Self {
        let mut changes = changes.to_vec();
        changes.sort_by_key(|change| change.id);
        let queue = |points: &[Change]| ComWrapper::new(Queue { id: points[0].id, points: points.to_vec().into() });
        Self(RefCell::new(changes.chunk_by(|a, b| a.id == b.id).map(queue).collect()))
    }

    pub fn changes(&self) -> Vec<Change> {
        self.0.borrow().iter().flat_map(|queue| queue.points.borrow().clone()).collect()
    }
}

impl Class for Queues {
    type Interfaces = (IParameterChanges,);
}

impl IParameterChangesTrait for Queues {
    unsafe fn getParameterCount(&self) -> i32 {
        self.0.borrow().len() as i32
    }

    unsafe fn getParameterData(&self, index: i32) -> *mut IParamValueQueue {
        pointer_to(&self.0.borrow()[index as usize])
    }

    unsafe fn addParameterData(&self, id: *const u32, _: *mut i32) -> *mut IParamValueQueue {
        // SAFETY: the plugin's pointer.
        let queue = ComWrapper::new(Queue { id: unsafe { id.read() }, points: RefCell::default() });
        let pointer = pointer_to(&queue);
        self.0.borrow_mut().push(queue);
        pointer
    }
}

impl Class for Queue {
    type Interfaces = (IParamValueQueue,);
}

impl IParamValueQueueTrait for Queue {
    unsafe fn getParameterId(&self) -> u32 {
        self.id
    }

    unsafe fn getPointCount(&self) -> i32 {
        self.points.borrow().len() as i32
    }

    unsafe fn getPoint(&self, index: i32, frame: *mut i32, value: *mut f64) -> tresult {
        let change = self.points.borrow()[index as usize];
        // SAFETY: the plugin's pointers.
        unsafe {
            frame.write(change.frame as i32);
            value.write(change.value);
        }
        kResultOk
    }

    unsafe fn addPoint(&self, frame: i32, value: f64, _: *mut i32) -> tresult {
        self.points.borrow_mut().push(Change { frame: frame as usize, id: self.id, value, kind: ChangeKind::Line });
        kResultOk
    }
}
