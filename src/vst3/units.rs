//! The groups of settings, which VST3 calls units. There are no programs.

use olaf_core::Group;

use super::sdk::Vst::{
    CString, IUnitInfoTrait, ProgramListInfo, String128, UnitInfo, kNoParentUnitId, kNoProgramListId, kRootUnitId,
};
use super::sdk::{IBStream, kInvalidArgument, kResultFalse, tresult};
use super::{Instance, give, text};

/// A unit's id is its index. The root has 0, and the groups follow it.
pub fn unit_id(group: Group) -> i32 {
    Group::ALL.iter().position(|&other| other == group).map_or(kRootUnitId, |index| index as i32 + 1)
}

fn unit_info(id: i32) -> Option<UnitInfo> {
    let (name, parent) = if id == kRootUnitId {
        ("Root", kNoParentUnitId)
    } else {
        (Group::ALL.iter().find(|&&group| unit_id(group) == id)?.name(), kRootUnitId)
    };
    Some(UnitInfo { id, parentUnitId: parent, name: text::to_host(name), programListId: kNoProgramListId })
}

impl IUnitInfoTrait for Instance {
    unsafe fn getUnitCount(&self) -> i32 {
        Group::ALL.len() as i32 + 1
    }

    unsafe fn getUnitInfo(&self, index: i32, info: *mut UnitInfo) -> tresult {
        // SAFETY: the host's pointer.
        unsafe { give(info, unit_info(index)) }
    }

    unsafe fn getSelectedUnit(&self) -> i32 {
        kRootUnitId
    }

    unsafe fn selectUnit(&self, _: i32) -> tresult {
        kResultFalse
    }

    unsafe fn getUnitByBus(&self, _: i32, _: i32, _: i32, _: i32, _: *mut i32) -> tresult {
        kResultFalse
    }

    unsafe fn getProgramListCount(&self) -> i32 {
        0
    }

    unsafe fn getProgramListInfo(&self, _: i32, _: *mut ProgramListInfo) -> tresult {
        kInvalidArgument
    }

    unsafe fn getProgramName(&self, _: i32, _: i32, _: *mut String128) -> tresult {
        kInvalidArgument
    }

    unsafe fn getProgramInfo(&self, _: i32, _: i32, _: CString, _: *mut String128) -> tresult {
        kInvalidArgument
    }

    unsafe fn hasProgramPitchNames(&self, _: i32, _: i32) -> tresult {
        kInvalidArgument
    }

    unsafe fn getProgramPitchName(&self, _: i32, _: i32, _: i16, _: *mut String128) -> tresult {
        kInvalidArgument
    }

    unsafe fn setUnitProgramData(&self, _: i32, _: i32, _: *mut IBStream) -> tresult {
        kInvalidArgument
    }
}
