//! VST3's factory.

use std::cell::RefCell;
use std::ffi::c_void;

use nice_plug::wrapper::vst3::PluginInfo;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::component::Component;
use crate::plugin::Plugin;
use quartet_runtime::fault;
use quartet_ui::Editable;

pub struct Export {
    describe: fn() -> PluginInfo,
    /// Creates the plugin, given the host's context.
    create: fn(Option<ComRef<FUnknown>>) -> Option<ComPtr<FUnknown>>,
}

impl Export {
    pub const fn of<P: Editable, const IDENTITY: usize>() -> Self {
        Self {
            describe: PluginInfo::for_plugin::<Plugin<P, IDENTITY>>,
            create: |context| ComWrapper::new(Component::<P, IDENTITY>::new(context)).to_com_ptr(),
        }
    }
}

struct Factory {
    classes: Vec<(PluginInfo, &'static Export)>,
    context: RefCell<Option<ComPtr<FUnknown>>>,
}

pub fn factory(exports: impl Iterator<Item = &'static Export>) -> *mut c_void {
    let classes = exports.map(|export| ((export.describe)(), export)).collect();
    let factory = ComWrapper::new(Factory { classes, context: RefCell::default() });
    factory.to_com_ptr::<IPluginFactory>().map_or(std::ptr::null_mut(), |factory| factory.into_raw().cast())
}

impl Class for Factory {
    type Interfaces = (IPluginFactory3,);
}

impl Factory {
    /// # Safety
    ///
    /// `place` must be null or valid.
    unsafe fn answer<T>(&self, index: int32, place: *mut T, describe: fn(&PluginInfo) -> T) -> tresult {
        let Some((info, _)) = self.classes.get(index as usize).filter(|_| !place.is_null()) else {
            return kInvalidArgument;
        };
        // SAFETY: promised by the caller.
        unsafe { place.write(describe(info)) };
        kResultOk
    }
}

impl IPluginFactoryTrait for Factory {
    unsafe fn getFactoryInfo(&self, info: *mut PFactoryInfo) -> tresult {
        // SAFETY: the host passes a place for the answer.
        unsafe { self.answer(0, info, PluginInfo::create_factory_info) }
    }

    unsafe fn countClasses(&self) -> int32 {
        self.classes.len() as int32
    }

    unsafe fn getClassInfo(&self, index: int32, info: *mut PClassInfo) -> tresult {
        // SAFETY: the host passes a place for the answer.
        unsafe { self.answer(index, info, PluginInfo::create_class_info) }
    }

    unsafe fn createInstance(
        &self,
        class: FIDString,
        interface: FIDString,
        object: *mut *mut c_void,
    ) -> tresult {
        if class.is_null() || interface.is_null() || object.is_null() {
            return kInvalidArgument;
        }
        // SAFETY: both IDs have sixteen bytes, and `object` is a place for the answer.
        unsafe {
            let Some((_, export)) =
                self.classes.iter().find(|(info, _)| *info.cid == *class.cast::<[u8; 16]>())
            else {
                return kInvalidArgument;
            };
            match fault::catch(|| (export.create)(self.context.borrow().as_ref().map(ComPtr::as_com_ref))) {
                Ok(Some(made)) => {
                    ((*(*made.as_ptr()).vtbl).queryInterface)(made.as_ptr(), interface.cast(), object)
                }
                _ => kInternalError,
            }
        }
    }
}

impl IPluginFactory2Trait for Factory {
    unsafe fn getClassInfo2(&self, index: int32, info: *mut PClassInfo2) -> tresult {
        // SAFETY: the host passes a place for the answer.
        unsafe { self.answer(index, info, PluginInfo::create_class_info_2) }
    }
}

impl IPluginFactory3Trait for Factory {
    unsafe fn getClassInfoUnicode(&self, index: int32, info: *mut PClassInfoW) -> tresult {
        // SAFETY: the host passes a place for the answer.
        unsafe { self.answer(index, info, PluginInfo::create_class_info_unicode) }
    }

    unsafe fn setHostContext(&self, context: *mut FUnknown) -> tresult {
        // SAFETY: the host passes null or an object.
        self.context.replace(unsafe { ComRef::from_raw(context) }.map(|context| context.to_com_ptr()));
        kResultOk
    }
}
