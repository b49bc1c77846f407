//! One plugin instance, as the host's main thread sees it.

use std::ffi::{CStr, CString};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result, anyhow, ensure};
use clack_extensions::audio_ports_config::{AudioPortsConfigBuffer, PluginAudioPortsConfig};
use clack_extensions::gui::{GuiApiType, GuiConfiguration, GuiSize, PluginGui, Window};
use clack_extensions::latency::PluginLatency;
use clack_extensions::params::{ParamInfoBuffer, ParamInfoFlags, PluginParams};
use clack_extensions::remote_controls::{PluginRemoteControls, RemoteControlsPageBuffer};
use clack_extensions::render::{PluginRender, RenderMode};
use clack_extensions::state::PluginState;
use clack_host::extensions::{Extension, PluginExtensionSide};
use clack_host::prelude::*;
use clap_sys::ext::audio_ports_activation::{
    CLAP_EXT_AUDIO_PORTS_ACTIVATION, clap_plugin_audio_ports_activation,
};
use clap_sys::ext::draft::resource_directory::{CLAP_EXT_RESOURCE_DIRECTORY, clap_plugin_resource_directory};
use clap_sys::ext::note_name::{CLAP_EXT_NOTE_NAME, clap_note_name, clap_plugin_note_name};
use clap_sys::ext::preset_load::{CLAP_EXT_PRESET_LOAD, clap_plugin_preset_load};
use clap_sys::ext::tail::{CLAP_EXT_TAIL, clap_plugin_tail};
use clap_sys::ext::voice_info::{CLAP_EXT_VOICE_INFO, clap_plugin_voice_info, clap_voice_info};
use clap_sys::plugin::clap_plugin;

use super::callbacks::{Callbacks, Heard};
use super::{Layout, ListedPreset, Processor};

/// How often the runtime's guards have acted, counted in spans of up to 32 samples.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Guards {
    /// Input that was not finite, or far too loud, was taken as silence.
    pub input: u32,
    /// The engine's output was not finite, so it was silenced and reset.
    pub non_finite: u32,
    /// The output was clamped to +12 dBFS.
    pub clamp: u32,
}

/// A parameter as a host lists it.
#[derive(Clone, Debug)]
pub struct ListedParam {
    pub number: u32,
    pub name: String,
    /// `None` in CLAP, which has no short names.
    pub short_name: Option<String>,
    /// Whether it is marked as a list of choices.
    pub is_list: bool,
}

pub struct Instance {
    pub heard: Arc<Heard>,
    plugin: PluginInstance<Callbacks>,
    layout: Layout,
}

impl Instance {
    pub(super) fn new(entry: &PluginEntry, id: &str) -> Result<Self> {
        let id = CString::new(id)?;
        let host = HostInfo::new("Quartet", "Quartet", "", env!("CARGO_PKG_VERSION"))?;
        let heard = Arc::<Heard>::default();
        let callbacks = Callbacks { heard: heard.clone(), main_thread: std::thread::current().id() };
        let plugin =
            PluginInstance::<Callbacks>::new(|_| callbacks, |shared| shared.clone(), entry, &id, &host)?;
        let mut instance = Self { heard, plugin, layout: Layout::default() };
        instance.layout = *instance.layouts()?.first().context("the plugin has no audio layout")?;
        Ok(instance)
    }

    pub fn layouts(&mut self) -> Result<Vec<Layout>> {
        let (configs, mut buffer) =
            (self.extension::<PluginAudioPortsConfig>()?, AudioPortsConfigBuffer::new());
        let handle = self.plugin.plugin_handle();
        let layout = |index| {
            let config = configs.get(&handle, index, &mut buffer)?;
            let [input, output] = [config.main_input, config.main_output]
                .map(|port| port.map_or(0, |port| port.channel_count as usize));
            let sidechain = if config.input_port_count > 1 { input } else { 0 };
            Some(Layout {
                input,
                sidechain,
                output,
                aux: (config.output_port_count as usize).saturating_sub(1),
            })
        };
        Ok((0..configs.count(&handle)).filter_map(layout).collect())
    }

    /// Selects a layout by its index in [`layouts`](Self::layouts), while the plugin is inactive.
    pub fn select_layout(&mut self, index: usize) -> Result<()> {
        self.extension::<PluginAudioPortsConfig>()?
            .select(&self.plugin.plugin_handle(), ClapId::new(index as u32))?;
        self.layout = self.layouts()?[index];
        Ok(())
    }

    /// Tell the plugin that it is being bounced.
    pub fn set_offline(&mut self) -> Result<()> {
        Ok(self.extension::<PluginRender>()?.set(&self.plugin.plugin_handle(), RenderMode::Offline)?)
    }

    pub fn latency(&mut self) -> Result<u32> {
        Ok(self.extension::<PluginLatency>()?.get(&self.plugin.plugin_handle()))
    }

    /// The tail length in samples.
    pub fn tail(&mut self) -> Result<u32> {
        // SAFETY: the name goes with the type. CLAP allows this call on the main thread, which clack does not offer.
        let samples = || unsafe {
            let (plugin, tail) = self.raw_extension::<clap_plugin_tail>(CLAP_EXT_TAIL)?;
            Some(tail.get?(plugin))
        };
        samples().context("the plugin tells no tail")
    }

    /// The guards' counts since the instance was created.
    pub fn guards(&self) -> Guards {
        let (plugin, mut counts) = (self.plugin.raw_instance(), [0; 3]);
        // SAFETY: the wrapper gives the extension this type, and the call only reads counters.
        let mut ask = || unsafe {
            let extension = plugin.get_extension?(plugin, c"org.quartet.guards".as_ptr());
            extension.cast::<unsafe extern "C" fn(*const clap_plugin, *mut [u32; 3])>().as_ref()?(
                plugin,
                &mut counts,
            );
            Some(())
        };
        ask().expect("the bundle counts no guards; run `cargo xtask bundle`");
        let [input, non_finite, clamp] = counts;
        Guards { input, non_finite, clamp }
    }

    /// A parameter's value, in the units of [`HostEvent::param`](super::HostEvent::param).
    pub fn value(&mut self, number: u32) -> Result<f64> {
        let params = self.extension::<PluginParams>()?;
        params.get_value(&self.plugin.plugin_handle(), ClapId::new(number)).context("no such parameter")
    }

    /// The number of the parameter that is marked as the bypass. This also queries one index past the last, as some
    /// hosts do.
    pub fn bypass(&mut self) -> Result<Option<u32>> {
        let (params, mut buffer) = (self.extension::<PluginParams>()?, ParamInfoBuffer::new());
        let handle = self.plugin.plugin_handle();
        Ok((0..=params.count(&handle)).rev().find_map(|index| {
            let info = params.get_info(&handle, index, &mut buffer)?;
            info.flags.contains(ParamInfoFlags::IS_BYPASS).then_some(info.id.get())
        }))
    }

    /// The parameters, in the plugin's order.
    pub fn params(&mut self) -> Result<Vec<ListedParam>> {
        let (params, mut buffer) = (self.extension::<PluginParams>()?, ParamInfoBuffer::new());
        let handle = self.plugin.plugin_handle();
        let listed = |index| {
            let info = params.get_info(&handle, index, &mut buffer)?;
            let (name, is_list) =
                (String::from_utf8_lossy(info.name).into(), info.flags.contains(ParamInfoFlags::IS_ENUM));
            Some(ListedParam { number: info.id.get(), name, short_name: None, is_list })
        };
        Ok((0..params.count(&handle)).filter_map(listed).collect())
    }

    /// Each named key, with its channel or −1.
    pub fn note_names(&self) -> Vec<(i16, i16, String)> {
        // SAFETY: the name goes with the type, zeros are a valid answer, and this is the main thread.
        let names = || unsafe {
            let (plugin, names) = self.raw_extension::<clap_plugin_note_name>(CLAP_EXT_NOTE_NAME)?;
            let named = |index| {
                let mut answer: clap_note_name = std::mem::zeroed();
                names.get?(plugin, index, &mut answer).then(|| {
                    (
                        answer.key,
                        answer.channel,
                        CStr::from_ptr(answer.name.as_ptr()).to_string_lossy().into(),
                    )
                })
            };
            (0..names.count?(plugin)).map(named).collect::<Option<Vec<_>>>()
        };
        names().unwrap_or_default()
    }

    /// Load a preset as the host's browser does.
    pub fn load_preset(&mut self, preset: &ListedPreset) -> Result<()> {
        let [file, key] = [&preset.file, &preset.load_key]
            .map(|text| text.as_deref().map_or(std::ptr::null(), CStr::as_ptr));
        // SAFETY: the name goes with the type, both texts outlive the call, and this is the main thread.
        let load = || unsafe {
            let (plugin, loader) = self.raw_extension::<clap_plugin_preset_load>(CLAP_EXT_PRESET_LOAD)?;
            Some(loader.from_location?(plugin, file.is_null().into(), file, key))
        };
        ensure!(load() == Some(true), "the plugin did not load {}", preset.name);
        Ok(())
    }

    /// Deactivates an output, while the plugin is inactive. The host still passes buffers for it.
    pub fn deactivate_output(&mut self, port: u32) {
        // SAFETY: the name goes with the type, and this is the main thread.
        unsafe {
            let extension =
                self.raw_extension::<clap_plugin_audio_ports_activation>(CLAP_EXT_AUDIO_PORTS_ACTIVATION);
            extension.and_then(|(plugin, ports)| Some(ports.set_active?(plugin, false, port, false, 32)));
        }
    }

    /// Tells the plugin of a folder that is inside the project's.
    pub fn set_resource_directory(&mut self, folder: &CStr) {
        // SAFETY: the name goes with the type, and this is the main thread.
        unsafe {
            let extension = self.raw_extension::<clap_plugin_resource_directory>(CLAP_EXT_RESOURCE_DIRECTORY);
            extension.and_then(|(plugin, it)| it.set_directory.map(|set| set(plugin, folder.as_ptr(), true)));
        }
    }

    /// The numbers of the parameters that can be modulated for single notes.
    pub fn polyphonic_params(&mut self) -> Result<Vec<u32>> {
        let (params, mut buffer) = (self.extension::<PluginParams>()?, ParamInfoBuffer::new());
        let handle = self.plugin.plugin_handle();
        let number = |index| {
            let info = params.get_info(&handle, index, &mut buffer)?;
            info.flags.contains(ParamInfoFlags::IS_MODULATABLE_PER_NOTE_ID).then_some(info.id.get())
        };
        Ok((0..params.count(&handle)).filter_map(number).collect())
    }

    /// The voice count that the plugin reports.
    pub fn voice_count(&self) -> Option<u32> {
        let mut info = clap_voice_info { voice_count: 0, voice_capacity: 0, flags: 0 };
        // SAFETY: the name goes with the type, and this is the main thread.
        unsafe {
            let (plugin, voices) = self.raw_extension::<clap_plugin_voice_info>(CLAP_EXT_VOICE_INFO)?;
            voices.get?(plugin, &mut info).then_some(info.voice_count)
        }
    }

    /// The parameters on each remote-control page.
    pub fn remote_pages(&mut self) -> Result<Vec<Vec<u32>>> {
        let (controls, mut buffer) =
            (self.extension::<PluginRemoteControls>()?, RemoteControlsPageBuffer::new());
        let handle = self.plugin.plugin_handle();
        let page = |index| {
            Some(
                controls
                    .get(&handle, index, &mut buffer)?
                    .param_ids
                    .iter()
                    .flatten()
                    .map(|id| id.get())
                    .collect(),
            )
        };
        Ok((0..controls.count(&handle)).filter_map(page).collect())
    }

    /// Opens the editor inside an X11 window, an `HWND` or an `NSView`. Returns its size in pixels, or on macOS in points.
    ///
    /// # Safety
    ///
    /// `parent` must be a window that lasts until [`close_editor`](Self::close_editor).
    pub unsafe fn open_editor(&mut self, parent: usize, scale: Option<f32>) -> Result<[u32; 2]> {
        let (gui, handle) = (self.extension::<PluginGui>()?, self.plugin.plugin_handle());
        let pointer = std::ptr::with_exposed_provenance_mut(parent);
        let (api_type, parent) = match std::env::consts::OS {
            // SAFETY: promised by the caller.
            "windows" => (GuiApiType::WIN32, unsafe { Window::from_win32_hwnd(pointer) }),
            // SAFETY: promised by the caller.
            "macos" => (GuiApiType::COCOA, unsafe { Window::from_cocoa_nsview(pointer) }),
            _ => (GuiApiType::X11, Window::from_x11_handle(parent as _)),
        };
        gui.create(&handle, GuiConfiguration { api_type, is_floating: false })?;
        scale.map(|scale| gui.set_scale(&handle, scale.into())).transpose()?;
        let size = gui.get_size(&handle).context("the editor has no size")?;
        // SAFETY: promised by the caller.
        unsafe { gui.set_parent(&handle, parent) }?;
        gui.show(&handle)?;
        Ok([size.width, size.height])
    }

    /// Drags the host's window to this size, as a user would. Returns the resulting size.
    pub fn drag_editor_to(&mut self, [width, height]: [u32; 2]) -> Result<[u32; 2]> {
        let (gui, handle) = (self.extension::<PluginGui>()?, self.plugin.plugin_handle());
        let size = gui.adjust_size(&handle, GuiSize { width, height }).filter(|_| gui.can_resize(&handle));
        let size = size.context("the editor cannot be resized")?;
        gui.set_size(&handle, size)?;
        Ok([size.width, size.height])
    }

    pub fn close_editor(&mut self) -> Result<()> {
        self.extension::<PluginGui>()?.destroy(&self.plugin.plugin_handle());
        Ok(())
    }

    /// Runs the work that the plugin has deferred to the main thread.
    pub fn idle(&mut self) {
        if self.heard.wants_callback.swap(false, Relaxed) {
            self.plugin.call_on_main_thread_callback();
        }
        // An active plugin is flushed by its next block.
        if let (Ok(params), Some(mut handle)) =
            (self.extension::<PluginParams>(), self.plugin.inactive_plugin_handle())
            && self.heard.wants_flush.swap(false, Relaxed)
        {
            let mut received = EventBuffer::new();
            params.flush(&mut handle, &InputEvents::empty(), &mut received.as_output());
            self.heard.note_events(&received);
        }
    }

    /// Load a state or a preset file. Over CLAP, nice-plug puts the JSON's length before it.
    pub fn load(&mut self, json: &[u8]) -> Result<()> {
        self.load_stream(&[&(json.len() as u64).to_le_bytes(), json].concat())
    }

    pub fn load_stream(&mut self, mut stream: &[u8]) -> Result<()> {
        let state = self.extension::<PluginState>()?;
        state
            .load(&self.plugin.plugin_handle(), &mut stream)
            .map_err(|_| anyhow!("the plugin refused the state"))
    }

    pub fn save(&mut self) -> Result<Vec<u8>> {
        let mut stream = Vec::new();
        self.extension::<PluginState>()?.save(&self.plugin.plugin_handle(), &mut stream)?;
        Ok(stream.split_off(size_of::<u64>()))
    }

    /// Give the processor back to [`deactivate`](Self::deactivate), or drop it before the instance.
    pub fn activate(&mut self, rate: f64, longest_block: usize) -> Result<Processor> {
        let config = PluginAudioConfiguration {
            sample_rate: rate,
            min_frames_count: 1,
            max_frames_count: longest_block as u32,
        };
        let started = self
            .plugin
            .activate(|callbacks, _| callbacks.clone(), config)?
            .start_processing()
            .map_err(|error| anyhow!("{error}"))?;
        Ok(Processor::new(started, self.layout, rate, longest_block))
    }

    pub fn deactivate(&mut self, processor: Processor) {
        self.plugin.deactivate(processor.plugin.into_stopped());
    }

    /// Deactivate, if the processor was dropped.
    pub fn ensure_inactive(&mut self) {
        self.plugin.try_deactivate().ok();
    }

    /// # Safety
    ///
    /// `T` must be the extension of that name.
    unsafe fn raw_extension<T: Copy>(&self, name: &CStr) -> Option<(&clap_plugin, T)> {
        let plugin = self.plugin.raw_instance();
        // SAFETY: promised by the caller; the plugin gives null or a `T`.
        Some((plugin, *unsafe { plugin.get_extension?(plugin, name.as_ptr()).cast::<T>().as_ref() }?))
    }

    fn extension<E: Extension<ExtensionSide = PluginExtensionSide>>(&mut self) -> Result<E> {
        self.plugin
            .plugin_handle()
            .get_extension()
            .with_context(|| format!("the plugin lacks {}", std::any::type_name::<E>()))
    }
}
