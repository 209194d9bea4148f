//! A part of a host's list of events.

use std::ffi::c_void;
use std::ops::Range;
use std::ptr::null;

use clap_sys::events::{clap_event_header, clap_input_events};

pub struct Events<'a> {
    hosts: Option<&'a clap_input_events>,
    indices: Range<u32>,
}

impl<'a> Events<'a> {
    /// The events that lie in a buffer of `frames`, and those that are stamped past its end.
    pub unsafe fn split(hosts: *const clap_input_events, frames: u32) -> [Self; 2] {
        let hosts = unsafe { hosts.as_ref() };
        let count = hosts.and_then(|hosts| Some(unsafe { hosts.size?(hosts) })).unwrap_or(0);
        let all = Self { hosts, indices: 0..count };
        let is_late = |&index: &u32| unsafe { all.get(index).as_ref() }.is_some_and(|event| event.time >= frames);
        let first_late = (0..count).find(is_late).unwrap_or(count);
        [0..first_late, first_late..count].map(|indices| Self { hosts, indices })
    }

    pub fn is_empty(&self) -> bool {
        self.indices.is_empty()
    }

    fn get(&self, index: u32) -> *const clap_event_header {
        let event = || {
            let hosts = self.hosts?;
            let hosts_index = self.indices.clone().nth(index as usize)?;
            Some(unsafe { hosts.get?(hosts, hosts_index) })
        };
        event().unwrap_or(null())
    }

    /// It is valid for as long as `self` stays where it is.
    pub fn as_list(&self) -> clap_input_events {
        let ctx = std::ptr::from_ref(self).cast::<c_void>().cast_mut();
        clap_input_events { ctx, size: Some(size), get: Some(get) }
    }
}

unsafe fn of_list<'a>(list: *const clap_input_events) -> &'a Events<'a> {
    unsafe { &*(*list).ctx.cast() }
}

unsafe extern "C" fn size(list: *const clap_input_events) -> u32 {
    unsafe { of_list(list) }.indices.len() as u32
}

unsafe extern "C" fn get(list: *const clap_input_events, index: u32) -> *const clap_event_header {
    unsafe { of_list(list) }.get(index)
}
