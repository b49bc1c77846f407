//! Delivers the outbox's notifications to a VST3 host, on its UI thread.

use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use vst3::Steinberg::Vst::RestartFlags_::{kLatencyChanged, kParamTitlesChanged, kParamValuesChanged};
use vst3::Steinberg::Vst::{
    IComponentHandler, IComponentHandler2, IComponentHandler2Trait, IComponentHandlerTrait, IUnitHandler,
    IUnitHandlerTrait, kAllProgramInvalid,
};
use vst3::Steinberg::{IPlugFrame, IPlugFrameTrait, IPlugView, ViewRect, kResultOk};
use vst3::{ComPtr, ComRef, Interface};

use super::context_menu::ContextMenu;
use super::programs::LIST;
use crate::instance::{Instance, Numbers};
use crate::plugin::OnMainThread;
use quartet_runtime::fault::lock;
use quartet_runtime::params::Gesture;
use quartet_runtime::processing::Worker;
use quartet_ui::Editable;
use quartet_ui::Window;

#[cfg(target_os = "linux")]
pub(super) use super::run_loop::Watch;
/// Only Linux has run loops.
#[cfg(not(target_os = "linux"))]
pub(super) enum Watch {}

/// An open editor. `view` is not a counted reference: the view detaches itself before it is dropped.
pub(super) struct Attached<P: Editable> {
    pub window: std::rc::Rc<Window<P>>,
    pub view: *mut IPlugView,
    pub frame: Option<ComPtr<IPlugFrame>>,
}

pub(super) struct MainThread<P: Editable> {
    pub instance: Arc<Instance<P>>,
    pub numbers: Numbers,
    handler: Mutex<Option<ComPtr<IComponentHandler>>>,
    attached: Mutex<Option<Attached<P>>>,
    /// The host's context menu for the control whose menu was opened last.
    menu: Mutex<Option<ContextMenu>>,
    /// Whether the host keeps an editor from ever being smaller than the size that it states on opening.
    pub has_sticky_size: AtomicBool,
    /// The latency that the host knows of.
    pub reported_latency: AtomicU32,
    /// Signalling this makes the host's run loops call [`deliver`](Self::deliver).
    #[cfg(target_os = "linux")]
    bell: Option<super::run_loop::Bell>,
}

// SAFETY: other threads only hold a reference, or read `instance` and `numbers`. The other fields are used on the
// host's UI thread, where the component and the view also clear them.
unsafe impl<P: Editable> Send for MainThread<P> {}
// SAFETY: as above.
unsafe impl<P: Editable> Sync for MainThread<P> {}

impl<P: Editable> MainThread<P> {
    pub fn new(instance: Arc<Instance<P>>, numbers: Numbers) -> Self {
        Self {
            instance,
            numbers,
            handler: Mutex::default(),
            attached: Mutex::default(),
            menu: Mutex::default(),
            has_sticky_size: AtomicBool::default(),
            reported_latency: AtomicU32::default(),
            #[cfg(target_os = "linux")]
            bell: super::run_loop::Bell::new().ok(),
        }
    }

    pub fn set_handler(&self, handler: Option<ComPtr<IComponentHandler>>) {
        *lock(&self.handler) = handler;
    }

    pub fn attach(&self, attached: Attached<P>) {
        *lock(&self.attached) = Some(attached);
    }

    /// Detaches `view`, unless another view has already replaced it.
    pub fn detach(&self, view: *mut IPlugView) {
        lock(&self.attached).take_if(|open| open.view == view);
        lock(&self.menu).take();
    }

    /// Sends the pending notifications. None of our locks is held while the host is called, since it may call back.
    pub fn deliver(&self) {
        self.instance.guard(|| {
            self.tell_handler();
            self.serve_menu();
            self.fit_window();
        });
    }

    fn tell_handler(&self) {
        let (Some(handler), saved) = (lock(&self.handler).clone(), &self.instance.saved) else { return };
        let (changed, latency) = (self.instance.descriptions.changes(), self.instance.latency());
        // SAFETY: the handler is the host's, and this is its interface thread.
        unsafe {
            if self.reported_latency.swap(latency, Relaxed) != latency {
                handler.restartComponent(kLatencyChanged);
            }
            if changed.param_names {
                handler.restartComponent(kParamTitlesChanged);
            }
            if let Some(handler) = handler.cast::<IUnitHandler>().filter(|_| changed.note_names) {
                handler.notifyProgramListChange(LIST, kAllProgramInvalid);
            }
            saved.params.gestures.deliver(|index, gesture| {
                let number = self.numbers.by_index[index];
                match gesture {
                    Gesture::Begin => handler.beginEdit(number),
                    Gesture::Move(position) => handler.performEdit(number, position.into()),
                    Gesture::End => handler.endEdit(number),
                };
                true
            });
            if saved.store.outbox.take_values_changed() {
                handler.restartComponent(kParamValuesChanged);
            }
            if saved.store.outbox.take_project_changed()
                && let Some(handler) = handler.cast::<IComponentHandler2>()
            {
                handler.setDirty(true.into());
            }
        }
    }

    fn serve_menu(&self) {
        let (handler, view) =
            (lock(&self.handler).clone(), lock(&self.attached).as_ref().map(|open| open.view));
        let (Some((handler, view)), saved) = (handler.zip(view), &self.instance.saved) else { return };
        // SAFETY: the view is attached, and this is the host's interface thread.
        let has_entries = unsafe {
            saved.host_menu.serve(
                |_, action| {
                    let menu = lock(&self.menu).take();
                    menu.iter().for_each(|menu| menu.perform(action));
                },
                |index, entries| {
                    let menu = ContextMenu::ask(&handler, view, self.numbers.by_index[index]);
                    menu.iter().for_each(|menu| menu.list(entries));
                    *lock(&self.menu) = menu;
                },
            )
        };
        if has_entries {
            saved.store.request_repaint();
        }
    }

    fn fit_window(&self) {
        let attached =
            lock(&self.attached).as_ref().map(|open| (open.window.clone(), open.view, open.frame.clone()));
        let Some((window, view, frame)) = attached else { return };
        window.fit(|[width, height]| {
            let mut size = ViewRect { left: 0, top: 0, right: width as i32, bottom: height as i32 };
            // SAFETY: the view is attached to this frame, and this is the host's interface thread.
            frame.is_some_and(|frame| unsafe { frame.resizeView(view, &mut size) } == kResultOk)
        });
    }
}

#[cfg(target_os = "linux")]
impl<P: Editable> MainThread<P> {
    /// Starts the worker, which reaches the main thread through the run loop. nice-plug's main-thread executor cannot
    /// be used on Linux: without an editor of its own, it runs tasks on another thread.
    pub fn start_worker(self: &Arc<Self>, _: OnMainThread) -> Worker {
        let main = self.clone();
        self.instance.start_worker(move || main.bell.iter().for_each(super::run_loop::Bell::ring))
    }

    /// Delivers the outbox from the run loop of this host object, if it has one.
    pub fn watch<I: Interface>(self: &Arc<Self>, host: ComRef<I>) -> Option<Watch> {
        let main = Arc::downgrade(self);
        Watch::start(host, self.bell.as_ref()?, move || main.upgrade().iter().for_each(|main| main.deliver()))
    }
}

#[cfg(not(target_os = "linux"))]
impl<P: Editable> MainThread<P> {
    /// Starts the worker, which schedules only one main-thread task at a time. nice-plug holds a lock during each task,
    /// so a second would deadlock if the host ran it from inside a call that the first makes.
    pub fn start_worker(self: &Arc<Self>, on_main_thread: OnMainThread) -> Worker {
        use std::sync::atomic::Ordering::SeqCst;
        let (main, requests) = (Arc::downgrade(self), Arc::new(AtomicU32::new(0)));
        let pending = requests.clone();
        let deliver: Arc<dyn Fn() + Send + Sync> = Arc::new(move || {
            let Some(main) = main.upgrade() else { return };
            pending.store(1, SeqCst);
            main.deliver();
            if pending.swap(0, SeqCst) > 1 {
                main.instance.saved.store.outbox.call_main_thread();
            }
        });
        self.instance.start_worker(move || {
            if requests.fetch_add(1, SeqCst) == 0 {
                on_main_thread(deliver.clone());
            }
        })
    }

    pub fn watch<I: Interface>(self: &Arc<Self>, _: ComRef<I>) -> Option<Watch> {
        None
    }
}
