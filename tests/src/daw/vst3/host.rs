//! The host's callbacks: the component handler, the editor's frame, the run loop and streams.

use std::cell::RefCell;
use std::ffi::c_void;
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::{self, ThreadId};

use quartet_host::Heard;
use vst3::Steinberg::Linux::*;
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::menu::Menu;
use super::text::string128;

pub struct Host {
    pub heard: Arc<Heard>,
    /// Edits on their way back to the audio thread, as hosts send them.
    pub echoes: Arc<Mutex<Vec<(ParamID, f64)>>>,
    name: &'static str,
    main_thread: ThreadId,
    pub listeners: RefCell<Vec<(ComPtr<IEventHandler>, FileDescriptor)>>,
}

impl Class for Host {
    type Interfaces = (
        IComponentHandler,
        IComponentHandler2,
        IComponentHandler3,
        IHostApplication,
        IUnitHandler,
        IPlugFrame,
        IRunLoop,
    );
}

#[cfg(unix)]
fn is_readable(descriptor: FileDescriptor) -> bool {
    let mut request = libc::pollfd { fd: descriptor, events: libc::POLLIN, revents: 0 };
    // SAFETY: there is one request.
    unsafe { libc::poll(&mut request, 1, 0) > 0 && request.revents & libc::POLLIN != 0 }
}

#[cfg(not(unix))]
fn is_readable(_: FileDescriptor) -> bool {
    false
}

impl Host {
    pub fn new(name: &'static str) -> Self {
        let (heard, echoes, listeners) = Default::default();
        Self { heard, echoes, name, main_thread: thread::current().id(), listeners }
    }

    pub fn run_loop_once(&self) {
        for (listener, descriptor) in self.listeners.borrow().clone() {
            if is_readable(descriptor) {
                // SAFETY: see the module's comment.
                unsafe { listener.onFDIsSet(descriptor) };
            }
        }
    }

    fn note(&self, calls: Option<&AtomicUsize>) -> tresult {
        calls.map(|calls| calls.fetch_add(1, Relaxed));
        self.heard.off_thread.fetch_add((thread::current().id() != self.main_thread).into(), Relaxed);
        kResultOk
    }
}

impl IComponentHandlerTrait for Host {
    unsafe fn beginEdit(&self, _: ParamID) -> tresult {
        self.note(Some(&self.heard.gestures_begun))
    }

    unsafe fn performEdit(&self, id: ParamID, value: ParamValue) -> tresult {
        self.heard.note_edit(id, value);
        self.echoes.lock().unwrap().push((id, value));
        self.note(None)
    }

    unsafe fn endEdit(&self, _: ParamID) -> tresult {
        self.note(Some(&self.heard.gestures_ended))
    }

    unsafe fn restartComponent(&self, flags: int32) -> tresult {
        self.note((flags & RestartFlags_::kLatencyChanged != 0).then_some(&self.heard.restarts));
        self.note((flags & RestartFlags_::kParamTitlesChanged != 0).then_some(&self.heard.renamed_params));
        self.note((flags & RestartFlags_::kParamValuesChanged != 0).then_some(&self.heard.rescans))
    }
}

impl IComponentHandler2Trait for Host {
    unsafe fn setDirty(&self, dirty: TBool) -> tresult {
        self.note((dirty != 0).then_some(&self.heard.dirty_marks))
    }

    unsafe fn requestOpenEditor(&self, _: FIDString) -> tresult {
        kNotImplemented
    }

    unsafe fn startGroupEdit(&self) -> tresult {
        kNotImplemented
    }

    unsafe fn finishGroupEdit(&self) -> tresult {
        kNotImplemented
    }
}

impl IComponentHandler3Trait for Host {
    unsafe fn createContextMenu(&self, _: *mut IPlugView, param: *const ParamID) -> *mut IContextMenu {
        self.note(None);
        // SAFETY: the plugin passes a parameter's number.
        ComWrapper::new(Menu::new(unsafe { *param }, self.heard.clone())).to_com_ptr().unwrap().into_raw()
    }
}

impl IHostApplicationTrait for Host {
    unsafe fn getName(&self, name: *mut String128) -> tresult {
        // SAFETY: the plugin passes a place for the answer.
        unsafe { answer(name, string128(self.name)) }
    }

    unsafe fn createInstance(&self, _: *mut TUID, _: *mut TUID, _: *mut *mut c_void) -> tresult {
        kNotImplemented
    }
}

impl IUnitHandlerTrait for Host {
    unsafe fn notifyUnitSelection(&self, _: UnitID) -> tresult {
        kResultOk
    }

    unsafe fn notifyProgramListChange(&self, _: ProgramListID, _: int32) -> tresult {
        self.note(Some(&self.heard.renamed_notes))
    }
}

impl IPlugFrameTrait for Host {
    unsafe fn resizeView(&self, view: *mut IPlugView, size: *mut ViewRect) -> tresult {
        self.note(None);
        // SAFETY: the plugin passes its view and a rectangle.
        unsafe {
            self.heard.note_size([(*size).right as u32, (*size).bottom as u32]);
            ComRef::from_raw(view).unwrap().onSize(size)
        }
    }
}

impl IRunLoopTrait for Host {
    unsafe fn registerEventHandler(
        &self,
        listener: *mut IEventHandler,
        descriptor: FileDescriptor,
    ) -> tresult {
        // SAFETY: the plugin passes its handler.
        self.listeners
            .borrow_mut()
            .push((unsafe { ComRef::from_raw(listener) }.unwrap().to_com_ptr(), descriptor));
        self.note(None)
    }

    unsafe fn unregisterEventHandler(&self, listener: *mut IEventHandler) -> tresult {
        self.listeners.borrow_mut().retain(|(known, _)| known.as_ptr() != listener);
        self.note(None)
    }

    unsafe fn registerTimer(&self, _: *mut ITimerHandler, _: TimerInterval) -> tresult {
        kNotImplemented
    }

    unsafe fn unregisterTimer(&self, _: *mut ITimerHandler) -> tresult {
        kNotImplemented
    }
}

pub struct Stream(pub RefCell<Cursor<Vec<u8>>>);

impl Class for Stream {
    type Interfaces = (IBStream,);
}

/// # Safety
///
/// `place` must be null or valid.
unsafe fn answer<T>(place: *mut T, value: T) -> tresult {
    // SAFETY: promised by the caller.
    (!place.is_null()).then(|| unsafe { place.write(value) });
    kResultOk
}

impl IBStreamTrait for Stream {
    unsafe fn read(&self, buffer: *mut c_void, count: int32, done: *mut int32) -> tresult {
        let mut bytes = Vec::new();
        Read::by_ref(&mut *self.0.borrow_mut()).take(count as u64).read_to_end(&mut bytes).unwrap();
        // SAFETY: the plugin passes room for `count` bytes.
        unsafe {
            buffer.cast::<u8>().copy_from(bytes.as_ptr(), bytes.len());
            answer(done, bytes.len() as int32)
        }
    }

    unsafe fn write(&self, buffer: *mut c_void, count: int32, done: *mut int32) -> tresult {
        // SAFETY: the plugin passes `count` bytes.
        unsafe {
            self.0.borrow_mut().write_all(std::slice::from_raw_parts(buffer.cast(), count as usize)).unwrap();
            answer(done, count)
        }
    }

    unsafe fn seek(&self, by: int64, mode: int32, place: *mut int64) -> tresult {
        let from = [SeekFrom::Start(by as u64), SeekFrom::Current(by), SeekFrom::End(by)][mode as usize];
        // SAFETY: the plugin passes null or a place for the answer.
        unsafe { answer(place, self.0.borrow_mut().seek(from).unwrap() as int64) }
    }

    unsafe fn tell(&self, place: *mut int64) -> tresult {
        // SAFETY: as above.
        unsafe { answer(place, self.0.borrow().position() as int64) }
    }
}
