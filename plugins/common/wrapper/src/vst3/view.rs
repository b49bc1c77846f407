//! VST3's `IPlugView`, implemented with the editor's [`Window`].

use std::cell::{Cell, RefCell};
use std::ffi::{CStr, c_void};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use vst3::Steinberg::*;
use vst3::{Class, ComPtr, ComRef, ComWrapper};

use super::main_thread::{Attached, MainThread, Watch};
use quartet_ui::Editable;
use quartet_ui::{Parent, Window};

const PLATFORM: FIDString = if cfg!(target_os = "windows") {
    kPlatformTypeHWND
} else if cfg!(target_os = "macos") {
    kPlatformTypeNSView
} else {
    kPlatformTypeX11EmbedWindowID
};

pub(super) struct View<P: Editable> {
    main: Arc<MainThread<P>>,
    window: Rc<Window<P>>,
    /// The pointer by which the host knows this view.
    this: Cell<*mut IPlugView>,
    frame: RefCell<Option<ComPtr<IPlugFrame>>>,
    watch: Cell<Option<Watch>>,
}

impl<P: Editable> Class for View<P> {
    type Interfaces = (IPlugView, IPlugViewContentScaleSupport);
}

fn result(success: bool) -> tresult {
    if success { kResultOk } else { kResultFalse }
}

fn size(rect: &ViewRect) -> [u32; 2] {
    [rect.right.saturating_sub(rect.left), rect.bottom.saturating_sub(rect.top)]
        .map(|side| side.max(0) as u32)
}

fn sized(rect: &ViewRect, [width, height]: [u32; 2]) -> ViewRect {
    let [right, bottom] =
        [rect.left.saturating_add_unsigned(width), rect.top.saturating_add_unsigned(height)];
    ViewRect { right, bottom, ..*rect }
}

impl<P: Editable> View<P> {
    /// Creates a view, which the caller then owns.
    pub fn create(main: Arc<MainThread<P>>) -> Option<*mut IPlugView> {
        let (window, (this, frame, watch)) = (Rc::new(main.instance.window()), Default::default());
        let view = ComWrapper::new(Self { main, window, this, frame, watch });
        view.this.set(view.to_com_ptr::<IPlugView>()?.into_raw());
        Some(view.this.get())
    }

    fn answer(&self, call: impl FnOnce(&Window<P>) -> bool) -> tresult {
        self.main.instance.guard(|| call(&self.window)).map_or(kInternalError, result)
    }

    /// Attaches this view and its `IPlugFrame`, so that the outbox can be delivered through them.
    fn connect(&self) {
        let frame = self.frame.borrow().clone();
        self.watch.take();
        self.watch.set(frame.as_ref().and_then(|frame| self.main.watch(frame.as_com_ref())));
        self.main.attach(Attached { window: self.window.clone(), view: self.this.get(), frame });
        self.main.instance.saved.store.outbox.call_main_thread();
    }

    /// Closes the window, and returns whether it was open.
    fn close(&self) -> bool {
        let was_open = self.window.close();
        if was_open {
            self.main.detach(self.this.get());
            self.watch.take();
        }
        was_open
    }
}

impl<P: Editable> Drop for View<P> {
    fn drop(&mut self) {
        self.answer(|_| self.close());
    }
}

impl<P: Editable> IPlugViewTrait for View<P> {
    unsafe fn isPlatformTypeSupported(&self, kind: FIDString) -> tresult {
        // SAFETY: both are C strings.
        result(!kind.is_null() && unsafe { CStr::from_ptr(kind) == CStr::from_ptr(PLATFORM) })
    }

    unsafe fn attached(&self, parent: *mut c_void, kind: FIDString) -> tresult {
        // SAFETY: the host passes a window of that kind, which outlives the editor.
        let parent =
            unsafe { Parent::new(parent).filter(|_| self.isPlatformTypeSupported(kind) == kResultOk) };
        self.answer(|window| {
            let opened = parent.is_some_and(|parent| window.open(parent));
            if opened {
                if self.main.has_sticky_size.load(Relaxed) {
                    window.state_smallest_size();
                }
                self.connect();
            }
            opened
        })
    }

    unsafe fn removed(&self) -> tresult {
        let result = self.answer(|_| self.close());
        // Deliver now: closing the window may have ended a gesture, and the frame's run loop is no longer available.
        self.main.deliver();
        result
    }

    unsafe fn onWheel(&self, _: f32) -> tresult {
        kResultFalse
    }

    /// Keys from the host are declined, because the window gets the keys that it needs from the system.
    unsafe fn onKeyDown(&self, _: char16, _: int16, _: int16) -> tresult {
        kResultFalse
    }

    unsafe fn onKeyUp(&self, _: char16, _: int16, _: int16) -> tresult {
        kResultFalse
    }

    unsafe fn getSize(&self, rect: *mut ViewRect) -> tresult {
        if rect.is_null() {
            return kInvalidArgument;
        }
        let origin = ViewRect { left: 0, top: 0, right: 0, bottom: 0 };
        // SAFETY: the host passes a place for the answer.
        unsafe { rect.write(sized(&origin, self.window.size())) };
        kResultOk
    }

    unsafe fn onSize(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the host passes a rectangle.
        self.answer(|window| unsafe { rect.as_ref() }.is_some_and(|rect| window.resize(size(rect))))
    }

    unsafe fn onFocus(&self, _: TBool) -> tresult {
        kResultOk
    }

    unsafe fn setFrame(&self, frame: *mut IPlugFrame) -> tresult {
        // SAFETY: the host passes null or its frame.
        self.frame.replace(unsafe { ComRef::from_raw(frame) }.map(|frame| frame.to_com_ptr()));
        self.answer(|window| {
            if window.is_open() {
                self.connect();
            }
            true
        })
    }

    unsafe fn canResize(&self) -> tresult {
        kResultTrue
    }

    unsafe fn checkSizeConstraint(&self, rect: *mut ViewRect) -> tresult {
        // SAFETY: the host passes a rectangle to change.
        let Some(rect) = (unsafe { rect.as_mut() }) else { return kInvalidArgument };
        self.answer(|window| {
            *rect = sized(rect, window.nearest_size(size(rect)));
            true
        })
    }
}

impl<P: Editable> IPlugViewContentScaleSupportTrait for View<P> {
    unsafe fn setContentScaleFactor(&self, scale: f32) -> tresult {
        self.answer(|window| window.set_scale(scale))
    }
}
