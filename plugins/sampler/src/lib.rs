//! Quartet Sampler: any sound, at any pitch and any length.

mod analysis;
mod auto_map;
mod beat_grid;
mod data;
mod document;
mod drum_sound;
mod editor;
mod engine;
mod groove;
mod ids;
mod import;
mod kind_override;
mod library;
mod loading;
mod note_names;
mod own;
mod params;
mod rack;
mod sketch;
mod zone_selection;

use quartet_runtime::modulation::{Registry, Routing, SavedRouting, macro_names};
use quartet_runtime::params::{ARP_PAGE, Param, Reader};
use quartet_runtime::state::registry;
use quartet_runtime::{
    Change, DocumentError, FactoryPreset, Identity, Import, Importer, NoteName, Patch, Product, Role,
};
use quartet_ui::Editable;
use shared_dsp::voices::Mode;

use ids::ID;
use params::LIBRARY_KNOBS;

struct Sampler;

const fn pad_levels(first: usize) -> [Param; 8] {
    let [a, b, c, d, e, f, g, h, ..] = *ID.pad.split_at(first).1 else { panic!("there are eight more pads") };
    [a.level, b.level, c.level, d.level, e.level, f.level, g.level, h.level]
}

impl Product for Sampler {
    const ID: &'static str = "sampler";
    const IDENTITIES: &'static [Identity] = &[
        Identity {
            name: "Quartet Sampler",
            clap_id: "org.quartet.sampler",
            vst3_id: *b"QuartetSampler01",
            role: Role::Sampler,
        },
        Identity {
            name: "Quartet Sampler Multi",
            clap_id: "org.quartet.sampler-multi",
            vst3_id: *b"QuartetSamplerM1",
            role: Role::Sampler,
        },
    ];
    const MULTI_OUTPUT_IDENTITY: Option<usize> = Some(1);
    const DESCRIPTION: &'static str = "Any sound, at any pitch and any length";
    const PRESETS: &'static [FactoryPreset] = quartet_runtime::factory_presets!();
    const DEFAULT_PRESET: &'static str = "Init";
    const REMOTE_PAGES: &'static [(&'static str, [Param; 8])] = &[
        (
            "Main",
            [
                ID.stretch,
                ID.position,
                ID.freeze,
                ID.formant,
                ID.filter.cutoff,
                ID.amp.attack,
                ID.amp.release,
                ID.reverb.mix,
            ],
        ),
        (
            "Sample",
            [ID.start, ID.end, ID.r#loop, ID.loop_start, ID.loop_end, ID.crossfade, ID.transpose, ID.reverse],
        ),
        (
            "Filter",
            [
                ID.filter.r#type,
                ID.filter.cutoff,
                ID.filter.resonance,
                ID.filter.amount,
                ID.filter.adsr.attack,
                ID.filter.adsr.decay,
                ID.lfo.rate,
                ID.lfo.cutoff,
            ],
        ),
        ARP_PAGE,
        (
            "Macros and Grains",
            [
                ID.r#macro[0].value,
                ID.r#macro[1].value,
                ID.r#macro[2].value,
                ID.r#macro[3].value,
                ID.grain.size,
                ID.grain.density,
                ID.grain.spray,
                ID.grain.spread,
            ],
        ),
        ("Pads 1 to 8", pad_levels(0)),
        ("Pads 9 to 16", pad_levels(8)),
        ("Library Knobs", *LIBRARY_KNOBS.first_chunk().expect("there are sixteen")),
    ];

    const LOCKED: &[Param] = &[ID.mpe];
    const OWN_WORK: Option<&str> = Some("samples");
    const OWN_PARAMS: &[Param] = &LIBRARY_KNOBS;
    const REFERS_TO_FILES: bool = true;

    const FORMAT_2: &[(Param, f32)] = &[(ID.loop_sync, 0.0)];

    const POLYPHONY: Option<u32> = Some(engine::NOTES as u32);

    const HAS_SLIDE: bool = true;

    type Engine = engine::SamplerEngine;
    type Document = document::Document;

    fn settings(reader: &mut Reader) -> engine::Settings {
        let mut settings = engine::Settings::default();
        params::update(reader, &mut settings);
        settings
    }

    fn update_settings(reader: &mut Reader, settings: &mut engine::Settings) {
        params::update(reader, settings);
    }

    fn prepare(
        document: &Self::Document,
        previous: Option<&data::Data>,
    ) -> Result<data::Data, DocumentError> {
        data::Data::new(document, previous, registry::<Self>())
    }

    fn modulation(registry: &mut Registry) {
        engine::modulation::register(registry);
    }

    fn routings(data: &data::Data) -> &[Routing] {
        &data.routings
    }

    fn saved_routings(document: &mut Self::Document) -> Option<&mut Vec<SavedRouting>> {
        Some(&mut document.routings)
    }

    fn param_names(document: &Self::Document) -> Vec<(Param, [String; 2])> {
        let knobs = LIBRARY_KNOBS
            .into_iter()
            .zip(document.library.iter().flat_map(|library| &library.knobs))
            .zip(1..);
        let knobs =
            knobs.map(|((knob, name), number)| (knob, [format!("Library {number}: {name}"), name.clone()]));
        macro_names(ID.r#macro.map(|ids| ids.value), &document.macros).into_iter().chain(knobs).collect()
    }

    fn tail(settings: &engine::Settings, data: &data::Data, bpm: Option<f64>) -> f32 {
        engine::tail_length::seconds(settings, data, bpm, registry::<Self>())
    }

    fn starts_with_transport(_: &engine::Settings, data: &data::Data) -> bool {
        data.timeline.follows_host() && (!data.timeline.notes().is_empty() || data.backing.is_some())
    }

    fn notes_carry_over(old: &data::Data, new: &data::Data) -> bool {
        new.has_samples_of(old)
    }

    fn is_monophonic(settings: &engine::Settings) -> bool {
        settings.voice.playing.mode != Mode::Poly
    }

    fn note_names(
        settings: &engine::Settings,
        document: &Self::Document,
        data: &data::Data,
    ) -> Vec<NoteName> {
        note_names::of(&settings.voice, document, data)
    }

    fn keep(current: &Self::Document, preset: &mut Self::Document) {
        let backing = current
            .backing
            .as_ref()
            .filter(|backing| loading::AudioBudget::beside(preset.recordings()).holds(&backing.audio))
            .cloned();
        if quartet_runtime::song::keep::<Self>(&current.sketch, &mut preset.sketch)
            && preset.backing.is_none()
        {
            preset.backing = backing;
        }
    }

    fn keep_own(current: &Self::Document, preset: &mut Self::Document) {
        (preset.instrument, preset.zones) = (current.instrument, current.zones.clone());
        preset.library.clone_from(&current.library);
        (preset.muted, preset.soloed) = (current.muted.clone(), current.soloed.clone());
        preset
            .backing
            .take_if(|backing| !loading::AudioBudget::beside(current.recordings()).holds(&backing.audio));
    }

    fn extra(document: &Self::Document) -> Option<&'static str> {
        quartet_runtime::song::extra::<Self>(document).or(document.backing.as_ref().map(|_| "backing"))
    }

    fn drop_extra(document: &mut Self::Document) {
        (document.sketch, document.backing) = (Self::Document::default().sketch, None);
    }

    fn outside_bytes(document: &Self::Document) -> u64 {
        document.library.as_ref().map_or(0, |library| library.bytes)
    }

    fn lacking(data: &data::Data) -> Option<String> {
        match &data.library.as_ref()?.loaded {
            Ok(loaded) => loaded.missing_text(3),
            Err(error) => Some(format!("{error}. Relink it on the Sample page.")),
        }
    }

    fn service(data: &data::Data) -> Result<Option<Change<Self>>, String> {
        data.library.as_ref().and_then(library::Prepared::take_streaming_trouble).map_or(Ok(None), Err)
    }

    /// A library that was found in a new place is saved with that path.
    fn mirror(data: &data::Data) -> Option<Change<Self>> {
        let prepared = data.library.as_ref()?;
        let (old, new) = (prepared.reference.path.clone(), prepared.new_path()?.clone());
        Some(Box::new(move |document| {
            document
                .library
                .iter_mut()
                .filter(|library| library.path == old)
                .for_each(|library| library.path.clone_from(&new));
        }))
    }

    fn take_live_changes(document: &Self::Document) -> bool {
        document.library.as_ref().is_some_and(|library| library.performance.take_changed())
    }

    fn weigh_data(data: &data::Data, count: &mut dyn FnMut(usize, usize)) {
        data.weigh(count);
    }

    fn weigh(document: &Self::Document, count: &mut dyn FnMut(usize, usize)) {
        let backing = document.backing.iter().map(|backing| &*backing.audio);
        document.recordings().chain(backing).for_each(|audio| quartet_runtime::weigh_audio(audio, count));
        quartet_runtime::song::weigh(&document.sketch, count);
    }
}

impl Editable for Sampler {
    type Pages = editor::SamplerPages;
}

impl Importer for Sampler {
    fn import(import: Import, patch: &mut Patch<Self>) -> Result<Vec<String>, String> {
        match import {
            Import::Sample(path, program) => {
                let imported = import::replace(&patch.document, &[path.into()], program, &mut |_| true)?;
                imported.knob_values().into_iter().for_each(|(knob, value)| patch.set_plain(knob, value));
                Ok(imported.apply(&mut patch.document))
            }
            Import::Song(path) => quartet_runtime::song::import_for_render::<Self>(path, &mut patch.document),
            _ => Err(import.refused::<Self>()),
        }
    }
}

// Its unit tests never load it, so they are spared compiling both wrappers.
#[cfg(not(test))]
quartet_wrapper::export!(Sampler, 1);
