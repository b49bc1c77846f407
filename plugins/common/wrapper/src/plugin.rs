//! A [`Product`] as nice-plug sees it.

use std::any::Any;
use std::cell::Cell;
use std::sync::Arc;

use nice_plug::prelude::*;

use super::instance::Instance;
use quartet_runtime::Role;
use quartet_runtime::engine::Engine;
use quartet_runtime::fault;
use quartet_runtime::params::AnyParam;
use quartet_runtime::processing::MAX_AUX_OUTPUTS;
use quartet_runtime::state::repair;
use quartet_ui::Editable;

const fn layout(
    name: &'static str,
    inputs: u32,
    outputs: u32,
    sidechain: &'static [NonZeroU32],
) -> AudioIOLayout {
    let aux_inputs: &[&str] = if sidechain.is_empty() { &[] } else { &["Sidechain"] };
    AudioIOLayout {
        main_input_channels: NonZeroU32::new(inputs),
        main_output_channels: NonZeroU32::new(outputs),
        aux_input_ports: sidechain,
        aux_output_ports: &[],
        names: PortNames { layout: Some(name), aux_inputs, ..PortNames::const_default() },
    }
}

/// The first layout in each list is the default. CLAP hosts save a layout's index, so new layouts go last.
const EFFECT_LAYOUTS: &[AudioIOLayout] = &[
    layout("Stereo with sidechain", 2, 2, &[new_nonzero_u32(2)]),
    layout("Stereo", 2, 2, &[]),
    layout("Mono to stereo", 1, 2, &[]),
    layout("Mono", 1, 1, &[]),
    layout("Mono to stereo with sidechain", 1, 2, &[new_nonzero_u32(1)]),
    layout("Mono with sidechain", 1, 1, &[new_nonzero_u32(1)]),
];
const INSTRUMENT_LAYOUTS: &[AudioIOLayout] = &[layout("Stereo", 0, 2, &[]), layout("Mono", 0, 1, &[])];

/// A main output, and a stereo one for each name.
const fn multi_output_layout(aux_outputs: &'static [&'static str]) -> AudioIOLayout {
    const STEREO: &[NonZeroU32] = &[new_nonzero_u32(2); MAX_AUX_OUTPUTS];
    let main = layout("Separate outputs", 0, 2, &[]);
    let names = PortNames { main_output: Some("Main"), aux_outputs, ..main.names };
    AudioIOLayout { aux_output_ports: STEREO.split_at(aux_outputs.len()).0, names, ..main }
}

type Task = Arc<dyn Fn() + Send + Sync>;
/// Schedules a task on the host's main thread.
pub(super) type OnMainThread = Box<dyn Fn(Task) + Send>;

/// The parts that our wrapper needs from the plugin that nice-plug has created.
pub(super) struct Born<P: Editable> {
    pub instance: Arc<Instance<P>>,
    pub on_main_thread: OnMainThread,
}

thread_local!(static BORN: Cell<Option<Box<dyn Any>>> = const { Cell::new(None) });

/// Creates a nice-plug wrapper with `make`. That wrapper creates its plugin and keeps it private, so the plugin passes
/// its parts out through the thread-local `BORN`.
pub(super) fn wrap<P: Editable, W>(make: impl FnOnce() -> W) -> (W, Born<P>) {
    let wrapper = make();
    let born = BORN.take().and_then(|born| born.downcast().ok());
    (wrapper, *born.expect("a new wrapper asks its plugin for an editor"))
}

/// The plugin with the product's identity number `IDENTITY`.
pub(super) struct Plugin<P: Editable, const IDENTITY: usize>(Arc<Instance<P>>);

impl<P: Editable, const IDENTITY: usize> Default for Plugin<P, IDENTITY> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<P: Editable, const IDENTITY: usize> nice_plug::prelude::Plugin for Plugin<P, IDENTITY> {
    const NAME: &'static str = P::IDENTITIES[IDENTITY].name;
    const VENDOR: &'static str = "Quartet";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = match P::MULTI_OUTPUT_IDENTITY {
        Some(identity) if identity == IDENTITY => {
            &[multi_output_layout(P::Engine::AUX_OUTPUTS), INSTRUMENT_LAYOUTS[0], INSTRUMENT_LAYOUTS[1]]
        }
        _ if P::AUDIO_INPUT => EFFECT_LAYOUTS,
        _ => INSTRUMENT_LAYOUTS,
    };
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const MIDI_OUTPUT: MidiConfig = if P::NOTE_OUTPUT { MidiConfig::MidiCCs } else { MidiConfig::None };
    /// Our wrapper queues the events, so nice-plug needs no room for them.
    const INPUT_EVENT_CAPACITY: usize = 0;

    type Editor = ();
    type SysExMessage = ();
    type BackgroundTask = Task;

    fn params(&self) -> Arc<dyn Params> {
        self.0.saved.clone()
    }

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        Box::new(|task| task())
    }

    /// Our wrapper owns the editor, so nice-plug gets none. This call is used to pass the instance to [`wrap`].
    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<()> {
        let on_main_thread: OnMainThread = Box::new(move |task| executor.execute_gui(task));
        BORN.set(Some(Box::new(Born { instance: self.0.clone(), on_main_thread })));
        None
    }

    fn filter_state(state: &mut PluginState) {
        fault::catch(|| repair::<P>(state)).ok();
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.0.activate(config.sample_rate, layout.aux_output_ports.len())
    }

    fn reset(&mut self) {
        self.0.reset();
    }

    fn process(
        &mut self,
        _: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        _: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        ProcessStatus::Error("the wrapper answers `process` itself")
    }

    fn deactivate(&mut self) {
        self.0.deactivate();
    }
}

impl<P: Editable, const IDENTITY: usize> ClapPlugin for Plugin<P, IDENTITY> {
    const CLAP_ID: &'static str = P::IDENTITIES[IDENTITY].clap_id;
    const CLAP_DESCRIPTION: Option<&'static str> = Some(P::DESCRIPTION);
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = match P::IDENTITIES[IDENTITY].role {
        Role::Effect => {
            &[ClapFeature::AudioEffect, ClapFeature::PitchShifter, ClapFeature::Stereo, ClapFeature::Mono]
        }
        Role::Instrument => &[ClapFeature::Instrument, ClapFeature::Stereo],
        Role::Piano | Role::Synth => {
            &[ClapFeature::Instrument, ClapFeature::Synthesizer, ClapFeature::Stereo]
        }
        Role::Sampler => &[ClapFeature::Instrument, ClapFeature::Sampler, ClapFeature::Stereo],
    };

    fn remote_controls(&self, context: &mut impl RemoteControlsContext) {
        let params = &self.0.saved.params;
        for (title, page_params) in P::REMOTE_PAGES {
            context.add_section(*title, |section| {
                section.add_page(*title, |page| {
                    for index in page_params.iter().map(|&param| params.index_of(param)) {
                        match &params.hosted[index] {
                            AnyParam::Float(param) => page.add_param(param),
                            AnyParam::Int(param) => page.add_param(param),
                            AnyParam::Bool(param) => page.add_param(param),
                        }
                    }
                });
            });
        }
    }
}

impl<P: Editable, const IDENTITY: usize> Vst3Plugin for Plugin<P, IDENTITY> {
    const VST3_CLASS_ID: [u8; 16] = P::IDENTITIES[IDENTITY].vst3_id;
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = match P::IDENTITIES[IDENTITY].role {
        // A host may suspend an effect whose input is silent, unless it is a generator. A capture plays with no input.
        Role::Effect => &[Vst3SubCategory::Fx, Vst3SubCategory::PitchShift, Vst3SubCategory::Generator],
        Role::Instrument => &[Vst3SubCategory::Instrument],
        Role::Piano => &[Vst3SubCategory::Instrument, Vst3SubCategory::Custom("Piano")],
        Role::Synth => &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth],
        Role::Sampler => &[Vst3SubCategory::Instrument, Vst3SubCategory::Sampler],
    };
}
