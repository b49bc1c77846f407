//! A [`Product`] as nice-plug sees it.

mod clock;
mod events;
pub(crate) mod link;
mod output;
pub(crate) mod runner;
mod worker;

use std::sync::Arc;

use nice_plug::prelude::*;

use crate::editor::Window;
use crate::params::with_param;
use crate::product::{Product, Role};
use crate::state::{Saved, repair};
use clock::Clock;
use link::{AudioEnd, EditorEnd};
use runner::{Block, Runner};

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

/// The first of each is the default. nice-plug's VST3 needs a sidechain to be as wide as the main input.
const EFFECT_LAYOUTS: &[AudioIOLayout] = &[
    layout("Stereo with sidechain", 2, 2, &[new_nonzero_u32(2)]),
    layout("Stereo", 2, 2, &[]),
    layout("Mono to stereo", 1, 2, &[]),
    layout("Mono", 1, 1, &[]),
];
const INSTRUMENT_LAYOUTS: &[AudioIOLayout] = &[layout("Stereo", 0, 2, &[]), layout("Mono", 0, 1, &[])];

/// The plugin with the product's identity number `IDENTITY`.
pub struct Shell<P: Product, const IDENTITY: usize> {
    saved: Arc<Saved<P>>,
    audio_end: AudioEnd<P>,
    editor_end: Option<EditorEnd<P>>,
    /// There while the plugin is active.
    runner: Option<Box<Runner<P>>>,
    clock: Clock,
    inputs: usize,
}

impl<P: Product, const IDENTITY: usize> Default for Shell<P, IDENTITY> {
    fn default() -> Self {
        let (audio_end, editor_end) = link::link();
        let (saved, runner, clock, inputs) = Default::default();
        Self { saved, audio_end, editor_end: Some(editor_end), runner, clock, inputs }
    }
}

impl<P: Product, const IDENTITY: usize> Plugin for Shell<P, IDENTITY> {
    const NAME: &'static str = P::IDENTITIES[IDENTITY].name;
    const VENDOR: &'static str = "Quartet";
    const URL: &'static str = "";
    const EMAIL: &'static str = "";
    const VERSION: &'static str = env!("CARGO_PKG_VERSION");
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] =
        if P::AUDIO_INPUT { EFFECT_LAYOUTS } else { INSTRUMENT_LAYOUTS };
    const MIDI_INPUT: MidiConfig = MidiConfig::MidiCCs;
    const SAMPLE_ACCURATE_AUTOMATION: bool = true;
    /// Room for dense MPE in the longest blocks, so that the wrapper's queue never has to grow.
    const INPUT_EVENT_CAPACITY: usize = 16_384;

    type Editor = Window<P>;
    type SysExMessage = ();
    type BackgroundTask = ();

    fn params(&self) -> Arc<dyn Params> {
        self.saved.clone()
    }

    fn editor(&mut self, _: AsyncExecutor<Self>) -> Option<Window<P>> {
        Some(Window::new(self.saved.clone(), self.editor_end.take()?))
    }

    fn filter_state(state: &mut PluginState) {
        repair::<P>(state);
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        _: &mut impl ActivateContext<Self>,
    ) -> bool {
        self.inputs = layout.main_input_channels.map_or(0, |channels| channels.get() as usize);
        self.runner = Some(Box::new(Runner::new(self.saved.clone(), config.sample_rate)));
        true
    }

    fn reset(&mut self) {
        self.clock = Clock::default();
        if let Some(runner) = &mut self.runner {
            runner.reset();
        }
    }

    fn process(
        &mut self,
        buffer: &mut Buffer,
        aux: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let main = buffer.as_slice();
        if let (Some(runner), Some(first)) = (&mut self.runner, main.first()) {
            let transport = self.clock.read(context.transport(), first);
            let sidechain = match aux.inputs.first().map(Buffer::as_slice_immutable) {
                Some([left, right]) => [&**left, &**right],
                _ => [&[][..]; 2],
            };
            let next_event = || loop {
                let event = context.next_event()?;
                if let Some(translated) = events::translate(event) {
                    return Some((event.timing() as usize, translated));
                }
            };
            let block = Block { inputs: self.inputs.min(main.len()), main, sidechain, transport };
            runner.process(block, &mut self.audio_end, next_event);
        }
        // A sequencer, a capture or the editor's keyboard can start with no word from the host.
        ProcessStatus::KeepAlive
    }

    fn deactivate(&mut self) {
        self.runner = None;
    }
}

impl<P: Product, const IDENTITY: usize> ClapPlugin for Shell<P, IDENTITY> {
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
        let bank = &self.saved.bank;
        for (title, ids) in P::REMOTE_PAGES {
            context.add_section(*title, |section| {
                section.add_page(*title, |page| {
                    for index in ids.iter().filter_map(|id| bank.index(id)) {
                        with_param!(bank, index, param => page.add_param(param));
                    }
                });
            });
        }
    }
}

impl<P: Product, const IDENTITY: usize> Vst3Plugin for Shell<P, IDENTITY> {
    const VST3_CLASS_ID: [u8; 16] = P::IDENTITIES[IDENTITY].vst3_id;
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] = match P::IDENTITIES[IDENTITY].role {
        Role::Effect => &[Vst3SubCategory::Fx, Vst3SubCategory::PitchShift],
        Role::Instrument => &[Vst3SubCategory::Instrument],
        Role::Piano => &[Vst3SubCategory::Instrument, Vst3SubCategory::Custom("Piano")],
        Role::Synth => &[Vst3SubCategory::Instrument, Vst3SubCategory::Synth],
        Role::Sampler => &[Vst3SubCategory::Instrument, Vst3SubCategory::Sampler],
    };
}
