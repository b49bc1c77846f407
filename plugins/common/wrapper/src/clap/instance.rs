//! One CLAP plugin's state, and its calls to the host.

use std::cell::RefCell;
use std::ffi::CStr;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::sync::{Arc, OnceLock};

use clap_sys::ext::context_menu::{
    CLAP_EXT_CONTEXT_MENU, CLAP_EXT_CONTEXT_MENU_COMPAT, clap_host_context_menu,
};
use clap_sys::ext::draft::resource_directory::{CLAP_EXT_RESOURCE_DIRECTORY, clap_host_resource_directory};
use clap_sys::ext::gui::{CLAP_EXT_GUI, clap_host_gui};
use clap_sys::ext::note_name::{CLAP_EXT_NOTE_NAME, clap_host_note_name};
use clap_sys::ext::params::{
    CLAP_EXT_PARAMS, CLAP_PARAM_RESCAN_INFO, CLAP_PARAM_RESCAN_VALUES, clap_host_params, clap_plugin_params,
};
use clap_sys::ext::preset_load::{CLAP_EXT_PRESET_LOAD, CLAP_EXT_PRESET_LOAD_COMPAT, clap_host_preset_load};
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_host_state, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_host_tail};
use clap_sys::ext::voice_info::{CLAP_EXT_VOICE_INFO, clap_host_voice_info};
use clap_sys::host::clap_host;
use clap_sys::plugin::clap_plugin;

use super::context_menu;
use super::latency::Latency;
use crate::instance::{Instance, Numbers};
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_host_latency};
use quartet_runtime::processing::Worker;
use quartet_ui::Editable;
use quartet_ui::Window;

#[repr(C)]
pub(super) struct ClapInstance<P: Editable> {
    /// The plugin that the host holds: a copy of `inner` with some functions replaced by ours. It keeps nice-plug's
    /// `plugin_data`, so nice-plug's functions and extensions work on it unchanged. It must be the first field, because
    /// our functions cast its address to this struct.
    pub plugin: clap_plugin,
    pub inner: clap_plugin,
    /// Our parameters extension, followed by nice-plug's.
    pub params: clap_plugin_params,
    pub inner_params: clap_plugin_params,
    /// Our state extension, followed by nice-plug's.
    pub state: clap_plugin_state,
    pub inner_state: clap_plugin_state,
    pub worker: Worker,
    /// Only the main thread touches it.
    pub window: RefCell<Option<Rc<Window<P>>>>,
    pub instance: Arc<Instance<P>>,
    pub numbers: Numbers,
    /// The indices of the parameters that can be modulated for single notes.
    pub polyphonic_params: Vec<usize>,
    pub host: Host,
    /// The host's extensions, available once `init` has run.
    pub extensions: OnceLock<Extensions>,
    pub told_tail: AtomicU32,
    pub latency: Latency,
    pub is_offline: AtomicBool,
    /// nice-plug's wrapper.
    pub owner: Box<dyn std::any::Any>,
}

#[derive(Clone, Copy)]
pub(super) struct Host(pub *const clap_host);

// SAFETY: only `request_callback` is called from another thread, and CLAP allows that from any.
unsafe impl Send for Host {}

#[derive(Clone, Copy, Default)]
pub(super) struct Extensions {
    pub context_menu: Option<clap_host_context_menu>,
    pub resource_directory: Option<clap_host_resource_directory>,
    pub note_name: Option<clap_host_note_name>,
    pub preset_load: Option<clap_host_preset_load>,
    pub voice_info: Option<clap_host_voice_info>,
    pub gui: Option<clap_host_gui>,
    pub latency: Option<clap_host_latency>,
    pub params: Option<clap_host_params>,
    pub state: Option<clap_host_state>,
    pub tail: Option<clap_host_tail>,
}

impl Host {
    pub fn request_callback(self) {
        // SAFETY: the host outlives the plugin, whose worker is stopped when it is destroyed.
        unsafe { (*self.0).request_callback.map(|request| request(self.0)) };
    }

    pub fn extensions(self) -> Extensions {
        // SAFETY: each name goes with its type.
        unsafe {
            Extensions {
                context_menu: self
                    .extension(CLAP_EXT_CONTEXT_MENU)
                    .or_else(|| self.extension(CLAP_EXT_CONTEXT_MENU_COMPAT)),
                resource_directory: self.extension(CLAP_EXT_RESOURCE_DIRECTORY),
                note_name: self.extension(CLAP_EXT_NOTE_NAME),
                preset_load: self
                    .extension(CLAP_EXT_PRESET_LOAD)
                    .or_else(|| self.extension(CLAP_EXT_PRESET_LOAD_COMPAT)),
                voice_info: self.extension(CLAP_EXT_VOICE_INFO),
                gui: self.extension(CLAP_EXT_GUI),
                latency: self.extension(CLAP_EXT_LATENCY),
                params: self.extension(CLAP_EXT_PARAMS),
                state: self.extension(CLAP_EXT_STATE),
                tail: self.extension(CLAP_EXT_TAIL),
            }
        }
    }

    /// # Safety
    ///
    /// `T` must be the extension of that name.
    unsafe fn extension<T: Copy>(self, name: &CStr) -> Option<T> {
        // SAFETY: the host outlives the plugin, and gives null or a `T`.
        unsafe { (*self.0).get_extension?(self.0, name.as_ptr()).cast::<T>().as_ref().copied() }
    }
}

impl<P: Editable> ClapInstance<P> {
    /// # Safety
    ///
    /// `plugin` must point to the `plugin` field of a live `ClapInstance` of this product.
    pub unsafe fn of<'a>(plugin: *const clap_plugin) -> &'a Self {
        // SAFETY: promised by the caller; it is the first field of a C struct.
        unsafe { &*plugin.cast() }
    }

    pub fn extensions(&self) -> Extensions {
        self.extensions.get().copied().unwrap_or_default()
    }

    /// If the sound lacks files, asks the host for its project's shared directory, near which they may be. Main thread only.
    pub fn ask_for_project_folder(&self) {
        let request = self.extensions().resource_directory.and_then(|directory| directory.request_directory);
        if let Some(request) = request.filter(|_| P::REFERS_TO_FILES)
            && self.instance.guard(|| P::lacking(&self.instance.saved.store.data())).flatten().is_some()
        {
            // SAFETY: the function is the host's own, and this is the main thread.
            unsafe { request(self.host.0, true) };
        }
    }

    /// Returns a clone, since the host may destroy the editor from inside a call that the editor makes.
    pub fn window(&self) -> Option<Rc<Window<P>>> {
        self.window.borrow().clone()
    }

    /// Notifies the host if note names, parameter names or the voice count have changed. Main thread only.
    pub fn tell_of_new_descriptions(&self) {
        let (host, extensions, changed) =
            (self.host.0, self.extensions(), self.instance.descriptions.changes());
        let calls = [
            extensions.note_name.and_then(|names| names.changed).filter(|_| changed.note_names),
            extensions.voice_info.and_then(|voices| voices.changed).filter(|_| changed.voice_count),
        ];
        // SAFETY: the host outlives the plugin, and these calls are for its main thread.
        unsafe {
            calls.into_iter().flatten().for_each(|call| call(host));
            if self.latency.needs_restart(self.instance.latency())
                && let Some(request_restart) = (*host).request_restart
            {
                request_restart(host);
            }
            if let Some(rescan) =
                extensions.params.and_then(|params| params.rescan).filter(|_| changed.param_names)
            {
                rescan(host, CLAP_PARAM_RESCAN_INFO);
            }
        }
    }

    /// Sends the outbox's pending notifications to the host. Main thread only.
    pub fn deliver(&self) {
        self.tell_of_new_descriptions();
        let (host, extensions, saved) = (self.host.0, self.extensions(), &self.instance.saved);
        // SAFETY: the host outlives the plugin, and these calls are for its main thread.
        unsafe {
            if saved.store.outbox.take_processing_wanted()
                && let Some(request_process) = (*host).request_process
            {
                request_process(host);
            }
            if let Some(menu) = extensions.context_menu
                && context_menu::serve(&saved.host_menu, host, menu, &self.numbers.by_index)
            {
                saved.store.request_repaint();
            }
            if saved.params.gestures.are_waiting()
                && let Some(request_flush) = extensions.params.and_then(|params| params.request_flush)
            {
                request_flush(host);
            }
            if saved.store.outbox.take_values_changed()
                && let Some(rescan) = extensions.params.and_then(|params| params.rescan)
            {
                rescan(host, CLAP_PARAM_RESCAN_VALUES);
            }
            if saved.store.outbox.take_project_changed()
                && let Some(mark_dirty) = extensions.state.and_then(|state| state.mark_dirty)
            {
                mark_dirty(host);
            }
            if let Some(window) = self.window() {
                let request = extensions.gui.and_then(|gui| gui.request_resize);
                window.fit(|[width, height]| request.is_some_and(|request| request(host, width, height)));
            }
        }
    }
}
