//! CLAP's entry point and factory, and a plugin's life cycle.
//!
//! Every `unsafe extern` function in this folder relies on CLAP's rules: the host passes the plugin that
//! it was given, valid pointers, and makes each call on its proper thread.

use std::ffi::{c_char, c_void};
use std::ptr;
use std::sync::OnceLock;

use clap_sys::entry::clap_plugin_entry;
use clap_sys::ext::audio_ports_activation::{
    CLAP_EXT_AUDIO_PORTS_ACTIVATION, CLAP_EXT_AUDIO_PORTS_ACTIVATION_COMPAT,
};
use clap_sys::ext::draft::resource_directory::CLAP_EXT_RESOURCE_DIRECTORY;
use clap_sys::ext::gui::CLAP_EXT_GUI;
use clap_sys::ext::latency::{CLAP_EXT_LATENCY, clap_plugin_latency};
use clap_sys::ext::note_name::CLAP_EXT_NOTE_NAME;
use clap_sys::ext::params::{
    CLAP_EXT_PARAMS, CLAP_PARAM_IS_ENUM, CLAP_PARAM_IS_MODULATABLE_PER_CHANNEL,
    CLAP_PARAM_IS_MODULATABLE_PER_KEY, CLAP_PARAM_IS_MODULATABLE_PER_NOTE_ID, clap_param_info,
    clap_plugin_params,
};
use clap_sys::ext::preset_load::{CLAP_EXT_PRESET_LOAD, CLAP_EXT_PRESET_LOAD_COMPAT};
use clap_sys::ext::render::CLAP_EXT_RENDER;
use clap_sys::ext::state::{CLAP_EXT_STATE, clap_plugin_state};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::ext::voice_info::CLAP_EXT_VOICE_INFO;
use clap_sys::factory::plugin_factory::{CLAP_PLUGIN_FACTORY_ID, clap_plugin_factory};
use clap_sys::factory::preset_discovery::{
    CLAP_PRESET_DISCOVERY_FACTORY_ID, CLAP_PRESET_DISCOVERY_FACTORY_ID_COMPAT, clap_preset_discovery_factory,
};
use clap_sys::host::clap_host;
use clap_sys::plugin::{clap_plugin, clap_plugin_descriptor};
use clap_sys::stream::{clap_istream, clap_ostream};
use clap_sys::version::CLAP_VERSION;
use nice_plug::wrapper::clap::{PluginDescriptor, Wrapper};

use super::instance::{ClapInstance, Host};
use super::text::{self, is};
use super::{extensions, gui, presets, process};
use crate::instance::Numbers;
use crate::plugin::{self, Plugin};
use quartet_runtime::fault;
use quartet_runtime::params::Kind;
use quartet_runtime::state::write_all;
use quartet_ui::Editable;

pub struct Export {
    describe: fn() -> PluginDescriptor,
    create: unsafe fn(*const clap_host) -> Option<*const clap_plugin>,
    presets: clap_preset_discovery_factory,
}

impl Export {
    pub const fn of<P: Editable, const IDENTITY: usize>() -> Self {
        Self {
            describe: PluginDescriptor::for_plugin::<Plugin<P, IDENTITY>>,
            create: create::<P, IDENTITY>,
            presets: presets::factory::<P>(),
        }
    }
}

/// The plugins that a bundle exports. Each bundle has one implementation.
pub trait Library {
    fn exports() -> impl Iterator<Item = &'static Export>;
}

pub const fn entry<L: Library>() -> clap_plugin_entry {
    extern "C" fn init(_path: *const c_char) -> bool {
        true
    }
    extern "C" fn deinit() {}
    clap_plugin_entry {
        clap_version: CLAP_VERSION,
        init: Some(init),
        deinit: Some(deinit),
        get_factory: Some(get_factory::<L>),
    }
}

fn descriptors<L: Library>() -> &'static [PluginDescriptor] {
    static DESCRIPTORS: OnceLock<Vec<PluginDescriptor>> = OnceLock::new();
    DESCRIPTORS.get_or_init(|| L::exports().map(|export| (export.describe)()).collect())
}

unsafe extern "C" fn get_factory<L: Library>(id: *const c_char) -> *const c_void {
    extern "C" fn count<L: Library>(_: *const clap_plugin_factory) -> u32 {
        descriptors::<L>().len() as u32
    }
    extern "C" fn describe<L: Library>(
        _: *const clap_plugin_factory,
        index: u32,
    ) -> *const clap_plugin_descriptor {
        descriptors::<L>().get(index as usize).map_or(ptr::null(), |found| found.clap_plugin_descriptor())
    }
    let factory: &'static _ = &const {
        clap_plugin_factory {
            get_plugin_count: Some(count::<L>),
            get_plugin_descriptor: Some(describe::<L>),
            create_plugin: Some(create_plugin::<L>),
        }
    };
    // SAFETY: see the top of the file.
    let is = |wanted| unsafe { is(id, wanted) };
    match L::exports().next() {
        _ if is(CLAP_PLUGIN_FACTORY_ID) => ptr::from_ref(factory).cast(),
        Some(export)
            if is(CLAP_PRESET_DISCOVERY_FACTORY_ID) || is(CLAP_PRESET_DISCOVERY_FACTORY_ID_COMPAT) =>
        {
            ptr::from_ref(&export.presets).cast()
        }
        _ => ptr::null(),
    }
}

unsafe extern "C" fn create_plugin<L: Library>(
    _: *const clap_plugin_factory,
    host: *const clap_host,
    id: *const c_char,
) -> *const clap_plugin {
    // SAFETY: see the top of the file.
    let create = || unsafe {
        let (export, _) = L::exports().zip(descriptors::<L>()).find(|(_, known)| is(id, known.clap_id()))?;
        (export.create)(host)
    };
    fault::catch(create).ok().flatten().unwrap_or(ptr::null())
}

/// # Safety
///
/// `host` must outlive the plugin.
unsafe fn create<P: Editable, const IDENTITY: usize>(host: *const clap_host) -> Option<*const clap_plugin> {
    // SAFETY: promised by the caller.
    let (wrapper, born) = plugin::wrap::<P, _>(|| unsafe { Wrapper::<Plugin<P, IDENTITY>>::new(host) });
    let (inner, instance, host) = (*wrapper.clap_plugin.borrow(), born.instance, Host(host));
    // SAFETY: nice-plug's functions are passed its own plugin, which has this extension from creation.
    let inner_params =
        unsafe { *inner.get_extension?(&inner, CLAP_EXT_PARAMS.as_ptr()).cast::<clap_plugin_params>() };
    // SAFETY: as for the parameters extension above.
    let inner_state =
        unsafe { *inner.get_extension?(&inner, CLAP_EXT_STATE.as_ptr()).cast::<clap_plugin_state>() };
    let describe = inner_params.get_info?;
    let number_at = |position: usize| {
        // SAFETY: zeros are a valid description, and the position is in range.
        unsafe {
            let mut info: clap_param_info = std::mem::zeroed();
            describe(&inner, position as u32, &mut info);
            info.id
        }
    };
    let clap = ClapInstance {
        plugin: clap_plugin {
            init: Some(init::<P>),
            destroy: Some(destroy::<P>),
            activate: Some(activate::<P>),
            deactivate: Some(deactivate::<P>),
            start_processing: Some(start_processing),
            stop_processing: Some(stop_processing),
            process: Some(process::process::<P>),
            get_extension: Some(get_extension::<P>),
            on_main_thread: Some(on_main_thread::<P>),
            ..inner
        },
        inner,
        params: clap_plugin_params {
            get_info: Some(get_param_info::<P>),
            flush: Some(process::flush::<P>),
            ..inner_params
        },
        inner_params,
        state: clap_plugin_state { save: Some(save::<P>), load: Some(load::<P>) },
        inner_state,
        numbers: Numbers::new(instance.saved.params.specs, number_at),
        polyphonic_params: instance.saved.registry.polyphonic_targets().map(|(.., param)| param).collect(),
        worker: instance.start_worker(move || host.request_callback()),
        window: Default::default(),
        instance,
        host,
        extensions: OnceLock::new(),
        told_tail: Default::default(),
        latency: Default::default(),
        is_offline: Default::default(),
        owner: Box::new(wrapper),
    };
    Some(Box::into_raw(Box::new(clap)).cast())
}

unsafe extern "C" fn init<P: Editable>(plugin: *const clap_plugin) -> bool {
    // SAFETY: see the top of the file.
    unsafe {
        let clap = ClapInstance::<P>::of(plugin);
        clap.extensions.get_or_init(|| clap.host.extensions());
        clap.inner.init.is_some_and(|init| init(plugin))
    }
}

unsafe extern "C" fn activate<P: Editable>(
    plugin: *const clap_plugin,
    rate: f64,
    least: u32,
    most: u32,
) -> bool {
    // SAFETY: see the top of the file.
    unsafe {
        let clap = ClapInstance::<P>::of(plugin);
        let is_active = clap.inner.activate.is_some_and(|activate| activate(plugin, rate, least, most));
        if is_active {
            clap.latency.activate(clap.instance.latency(), clap.host.0, clap.extensions().latency);
        }
        is_active
    }
}

unsafe extern "C" fn deactivate<P: Editable>(plugin: *const clap_plugin) {
    // SAFETY: see the top of the file.
    unsafe {
        let clap = ClapInstance::<P>::of(plugin);
        clap.latency.deactivate();
        clap.inner.deactivate.into_iter().for_each(|deactivate| deactivate(plugin));
    }
}

unsafe extern "C" fn latency<P: Editable>(plugin: *const clap_plugin) -> u32 {
    // SAFETY: see the top of the file.
    unsafe { ClapInstance::<P>::of(plugin) }.latency.reported.get()
}

unsafe extern "C" fn destroy<P: Editable>(plugin: *const clap_plugin) {
    // SAFETY: `create` made this box, and the host makes no further call.
    let ClapInstance { window, worker, owner, .. } =
        *unsafe { Box::from_raw(plugin.cast::<ClapInstance<P>>().cast_mut()) };
    fault::catch(|| drop((window, worker, owner))).ok();
}

/// Some hosts stop and start processing around every block, so neither call may change any state.
extern "C" fn start_processing(_: *const clap_plugin) -> bool {
    true
}

extern "C" fn stop_processing(_: *const clap_plugin) {}

unsafe extern "C" fn on_main_thread<P: Editable>(plugin: *const clap_plugin) {
    // SAFETY: see the top of the file.
    unsafe {
        let clap = ClapInstance::<P>::of(plugin);
        clap.inner.on_main_thread.into_iter().for_each(|call| call(plugin));
        clap.instance.guard(|| clap.deliver());
    }
}

unsafe extern "C" fn get_extension<P: Editable>(
    plugin: *const clap_plugin,
    id: *const c_char,
) -> *const c_void {
    fn pointer<T>(extension: &T) -> *const c_void {
        ptr::from_ref(extension).cast()
    }
    // SAFETY: see the top of the file.
    let (clap, is) = (unsafe { ClapInstance::<P>::of(plugin) }, |wanted| unsafe { is(id, wanted) });
    if is(CLAP_EXT_PARAMS) {
        pointer(&clap.params)
    } else if is(CLAP_EXT_STATE) {
        pointer(&clap.state)
    } else if is(CLAP_EXT_TAIL) {
        pointer(const { &clap_plugin_tail { get: Some(process::tail::<P>) } })
    } else if is(quartet_runtime::guards::EXTENSION) {
        pointer(const { &(guard_counts::<P> as unsafe extern "C" fn(_, _)) })
    } else if is(CLAP_EXT_LATENCY) {
        pointer(const { &clap_plugin_latency { get: Some(latency::<P>) } })
    } else if is(CLAP_EXT_GUI) {
        pointer(const { &gui::extension::<P>() })
    } else if is(CLAP_EXT_NOTE_NAME) {
        pointer(const { &extensions::note_names::<P>() })
    } else if is(CLAP_EXT_VOICE_INFO) && P::POLYPHONY.is_some() {
        pointer(const { &extensions::voice_info::<P>() })
    } else if is(CLAP_EXT_RESOURCE_DIRECTORY) && P::REFERS_TO_FILES {
        pointer(const { &extensions::resource_directory::<P>() })
    } else if is(CLAP_EXT_RENDER) {
        pointer(const { &extensions::render::<P>() })
    } else if is(CLAP_EXT_PRESET_LOAD) || is(CLAP_EXT_PRESET_LOAD_COMPAT) {
        pointer(const { &presets::loader::<P>() })
    } else if (is(CLAP_EXT_AUDIO_PORTS_ACTIVATION) || is(CLAP_EXT_AUDIO_PORTS_ACTIVATION_COMPAT))
        && P::MULTI_OUTPUT_IDENTITY.is_some()
    {
        pointer(const { &extensions::port_activation::<P>() })
    } else {
        // SAFETY: see the top of the file.
        clap.inner.get_extension.map_or(ptr::null(), |get| unsafe { get(plugin, id) })
    }
}

/// Writes the state's length and then its text, which is the layout that nice-plug reads.
unsafe extern "C" fn save<P: Editable>(plugin: *const clap_plugin, stream: *const clap_ostream) -> bool {
    // SAFETY: see the top of the file.
    unsafe {
        let Some(write) = stream.as_ref().and_then(|stream| stream.write) else { return false };
        let instance = &ClapInstance::<P>::of(plugin).instance;
        let written = instance.guard(|| {
            let text = instance.saved.text();
            let length = text.pieces().iter().map(|piece| piece.len() as u64).sum::<u64>().to_le_bytes();
            let pieces = [&length[..]].into_iter().chain(text.pieces());
            write_all(pieces, |bytes| write(stream, bytes.as_ptr().cast(), bytes.len() as u64))
        });
        written == Some(true)
    }
}

/// Notifies the host at once of names that the state has changed, since the host may ask for them next.
unsafe extern "C" fn load<P: Editable>(plugin: *const clap_plugin, stream: *const clap_istream) -> bool {
    // SAFETY: see the top of the file.
    unsafe {
        let clap = ClapInstance::<P>::of(plugin);
        let is_loaded = clap.inner_state.load.is_some_and(|load| load(plugin, stream));
        clap.ask_for_project_folder();
        clap.instance.guard(|| clap.tell_of_new_descriptions());
        is_loaded
    }
}

unsafe extern "C" fn guard_counts<P: Editable>(plugin: *const clap_plugin, counts: *mut [u32; 3]) {
    // SAFETY: see the top of the file.
    unsafe { *counts = ClapInstance::<P>::of(plugin).instance.saved.guards.counts() };
}

/// nice-plug's `ext_params_get_info` aborts on the index just past the last.
unsafe extern "C" fn get_param_info<P: Editable>(
    plugin: *const clap_plugin,
    position: u32,
    info: *mut clap_param_info,
) -> bool {
    // SAFETY: see the top of the file.
    let (clap, info) = unsafe {
        let clap = ClapInstance::<P>::of(plugin);
        let is_filled = (position as usize) < clap.numbers.by_index.len()
            && clap.inner_params.get_info.is_some_and(|get| get(plugin, position, info));
        (clap, info.as_mut().filter(|_| is_filled))
    };
    let Some((index, info)) = info.and_then(|info| Some((clap.numbers.index(info.id)?, info))) else {
        return false;
    };
    if clap.polyphonic_params.contains(&index) {
        info.flags |= CLAP_PARAM_IS_MODULATABLE_PER_NOTE_ID
            | CLAP_PARAM_IS_MODULATABLE_PER_KEY
            | CLAP_PARAM_IS_MODULATABLE_PER_CHANNEL;
    }
    if let Kind::Choice(_) = clap.instance.saved.params.specs[index].kind {
        info.flags |= CLAP_PARAM_IS_ENUM;
    }
    clap.instance.guard(|| text::write(&clap.instance.descriptions.param_name(index)[0], &mut info.name));
    true
}
