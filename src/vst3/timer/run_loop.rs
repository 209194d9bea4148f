//! A timer on the main thread, from the run loop that a host on Linux offers.

use std::rc::Rc;
use std::time::Duration;

use super::com::{Class, ComPtr, ComWrapper};
use super::sdk::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use super::sdk::{IPlugFrame, kResultOk};

/// Ticks for as long as it lives.
pub struct Timer {
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<ITimerHandler>,
}

impl Timer {
    pub fn start(frame: Option<ComPtr<IPlugFrame>>, period: Duration, tick: Rc<dyn Fn()>) -> Option<Self> {
        let run_loop = frame?.cast::<IRunLoop>()?;
        let handler = ComWrapper::new(Handler(tick)).to_com_ptr::<ITimerHandler>()?;
        // SAFETY: the handler is kept until it has been unregistered.
        let result = unsafe { run_loop.registerTimer(handler.as_ptr(), period.as_millis() as u64) };
        (result == kResultOk).then(|| Self { run_loop, handler })
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        // SAFETY: this handler was registered with this loop.
        unsafe { self.run_loop.unregisterTimer(self.handler.as_ptr()) };
    }
}

struct Handler(Rc<dyn Fn()>);

impl Class for Handler {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Handler {
    unsafe fn onTimer(&self) {
        // A tick may drop its own timer.
        let tick = self.0.clone();
        tick();
    }
}
