//! CLAP's smaller extensions: note names, the voice count, the render mode, inactive outputs and the project's folder.

use std::ffi::{CStr, c_char};
use std::sync::atomic::Ordering::Relaxed;

use clap_sys::ext::audio_ports_activation::clap_plugin_audio_ports_activation;
use clap_sys::ext::draft::resource_directory::clap_plugin_resource_directory;
use clap_sys::ext::note_name::{clap_note_name, clap_plugin_note_name};
use clap_sys::ext::render::{CLAP_RENDER_OFFLINE, clap_plugin_render, clap_plugin_render_mode};
use clap_sys::ext::voice_info::{
    CLAP_VOICE_INFO_SUPPORTS_OVERLAPPING_NOTES, clap_plugin_voice_info, clap_voice_info,
};
use clap_sys::plugin::clap_plugin;

use super::instance::ClapInstance;
use super::text;
use quartet_runtime::NoteName;
use quartet_runtime::processing::MAX_AUX_OUTPUTS;
use quartet_ui::Editable;

extern "C" fn never(_: *const clap_plugin) -> bool {
    false
}

pub(super) const fn note_names<P: Editable>() -> clap_plugin_note_name {
    unsafe fn names<P: Editable>(plugin: *const clap_plugin) -> Vec<NoteName> {
        // SAFETY: the host passes our plugin.
        let instance = &unsafe { ClapInstance::<P>::of(plugin) }.instance;
        instance.guard(|| instance.descriptions.note_names()).unwrap_or_default()
    }
    unsafe extern "C" fn count<P: Editable>(plugin: *const clap_plugin) -> u32 {
        // SAFETY: the host passes our plugin.
        unsafe { names::<P>(plugin) }.len() as u32
    }
    unsafe extern "C" fn get<P: Editable>(
        plugin: *const clap_plugin,
        index: u32,
        place: *mut clap_note_name,
    ) -> bool {
        // SAFETY: the host passes our plugin, and a place for the answer.
        unsafe {
            let Some(NoteName { channel, key, name }) = names::<P>(plugin).into_iter().nth(index as usize)
            else {
                return false;
            };
            let mut answer = clap_note_name {
                name: [0; _],
                port: -1,
                key: key.into(),
                channel: channel.map_or(-1, i16::from),
            };
            text::write(&name, &mut answer.name);
            place.write(answer);
        }
        true
    }
    clap_plugin_note_name { count: Some(count::<P>), get: Some(get::<P>) }
}

/// The voice-info extension. It is offered only if the product declares its polyphony.
pub(super) const fn voice_info<P: Editable>() -> clap_plugin_voice_info {
    unsafe extern "C" fn get<P: Editable>(plugin: *const clap_plugin, place: *mut clap_voice_info) -> bool {
        // SAFETY: the host passes our plugin.
        let instance = &unsafe { ClapInstance::<P>::of(plugin) }.instance;
        // The same number of voices again can be fading out.
        let voice_capacity = 2 * P::POLYPHONY.unwrap_or(1);
        let is_monophonic = instance.guard(|| instance.descriptions.is_monophonic()) == Some(true);
        let voice_count = if is_monophonic { 1 } else { voice_capacity };
        // SAFETY: the host passes a place for the answer.
        unsafe {
            place.write(clap_voice_info {
                voice_count,
                voice_capacity,
                flags: CLAP_VOICE_INFO_SUPPORTS_OVERLAPPING_NOTES,
            })
        };
        true
    }
    clap_plugin_voice_info { get: Some(get::<P>) }
}

pub(super) const fn render<P: Editable>() -> clap_plugin_render {
    unsafe extern "C" fn set<P: Editable>(plugin: *const clap_plugin, mode: clap_plugin_render_mode) -> bool {
        // SAFETY: the host passes our plugin.
        unsafe { ClapInstance::<P>::of(plugin) }.is_offline.store(mode == CLAP_RENDER_OFFLINE, Relaxed);
        true
    }
    clap_plugin_render { has_hard_realtime_requirement: Some(never), set: Some(set::<P>) }
}

/// The host fills an inactive input with silence, so only the auxiliary outputs' activation is recorded.
pub(super) const fn port_activation<P: Editable>() -> clap_plugin_audio_ports_activation {
    unsafe extern "C" fn set_active<P: Editable>(
        plugin: *const clap_plugin,
        is_input: bool,
        port: u32,
        is_active: bool,
        _sample_size: u32,
    ) -> bool {
        if !is_input && (1..=MAX_AUX_OUTPUTS as u32).contains(&port) {
            // SAFETY: the host passes our plugin.
            let (inactive, bit) =
                (&unsafe { ClapInstance::<P>::of(plugin) }.instance.inactive_outputs, 1 << (port - 1));
            if is_active {
                inactive.fetch_and(!bit, Relaxed)
            } else {
                inactive.fetch_or(bit, Relaxed)
            };
        }
        port <= MAX_AUX_OUTPUTS as u32
    }
    clap_plugin_audio_ports_activation {
        can_activate_while_processing: Some(never),
        set_active: Some(set_active::<P>),
    }
}

/// The plugin keeps no files in the host's directory. It only learns from it where the project is.
pub(super) const fn resource_directory<P: Editable>() -> clap_plugin_resource_directory {
    unsafe extern "C" fn set<P: Editable>(plugin: *const clap_plugin, path: *const c_char, _is_shared: bool) {
        // SAFETY: the host passes our plugin, and null or a string.
        let (instance, path) = unsafe {
            (&ClapInstance::<P>::of(plugin).instance, (!path.is_null()).then(|| CStr::from_ptr(path)))
        };
        if let Some(path) = path.and_then(|path| path.to_str().ok()).filter(|path| !path.is_empty()) {
            instance.guard(|| instance.saved.note_project_place(path.into()));
        }
    }
    extern "C" fn collect(_: *const clap_plugin, _all: bool) {}
    extern "C" fn count(_: *const clap_plugin) -> u32 {
        0
    }
    extern "C" fn path(_: *const clap_plugin, _index: u32, _path: *mut c_char, _size: u32) -> i32 {
        -1
    }
    clap_plugin_resource_directory {
        set_directory: Some(set::<P>),
        collect: Some(collect),
        get_files_count: Some(count),
        get_file_path: Some(path),
    }
}
