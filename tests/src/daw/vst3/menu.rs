//! The host's part of a parameter's menu.

use std::sync::Arc;

use quartet_host::{Heard, MENU_ENTRIES};
use vst3::Steinberg::Vst::IContextMenuItem_::Flags_::{kIsGroupEnd, kIsGroupStart};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComWrapper};

use super::text::string128;

pub struct Menu(ComWrapper<Target>);
struct Target(ParamID, Arc<Heard>);

impl Menu {
    pub fn new(param: ParamID, heard: Arc<Heard>) -> Self {
        Self(ComWrapper::new(Target(param, heard)))
    }
}

impl Class for Menu {
    type Interfaces = (IContextMenu,);
}

impl Class for Target {
    type Interfaces = (IContextMenuTarget,);
}

impl IContextMenuTargetTrait for Target {
    unsafe fn executeMenuItem(&self, tag: int32) -> tresult {
        self.1.note_menu_choice(self.0, tag as u32);
        kResultOk
    }
}

impl IContextMenuTrait for Menu {
    unsafe fn getItemCount(&self) -> int32 {
        4
    }

    unsafe fn getItem(
        &self,
        index: int32,
        item: *mut IContextMenuItem,
        target: *mut *mut IContextMenuTarget,
    ) -> tresult {
        let name = string128(MENU_ENTRIES.get(index as usize).map_or("", |name| name.to_str().unwrap()));
        let flags = [0, kIsGroupStart, 0, kIsGroupEnd][index as usize] as int32;
        // SAFETY: the plugin passes places for the answer.
        unsafe {
            item.write(IContextMenuItem { name, tag: index, flags });
            target.write(self.0.as_com_ref::<IContextMenuTarget>().unwrap().as_ptr());
        }
        kResultOk
    }

    unsafe fn addItem(&self, _: *const IContextMenuItem, _: *mut IContextMenuTarget) -> tresult {
        kNotImplemented
    }

    unsafe fn removeItem(&self, _: *const IContextMenuItem, _: *mut IContextMenuTarget) -> tresult {
        kNotImplemented
    }

    unsafe fn popup(&self, _: UCoord, _: UCoord) -> tresult {
        kNotImplemented
    }
}
