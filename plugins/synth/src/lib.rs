//! Quartet Synth: analog, FM and drum parts, each with its effects, into one master chain.

mod dx7;
mod editor;
mod engine;
mod ids;
mod import;
mod models;
mod modulation;
mod params;
mod song;
mod tables;
mod vary;

use engine::analog::Assets;
use engine::drums::first_target;
use engine::targets::Target;
use engine::{ANALOG, DRUMS, FM};
use quartet_runtime::modulation::{Drawings, Registry, Routing, SavedRouting, macro_names};
use quartet_runtime::params::{Param, Reader};
use quartet_runtime::rack::EffectOrders;
use quartet_runtime::{DocumentError, FactoryPreset, Identity, NoteName, Product, Role};
use quartet_ui::Editable;
use shared_dsp::wavetable::Warp;
use std::sync::Arc;

use quartet_runtime::song::SharedSong;
use serde::{Deserialize, Serialize};
use shared_dsp::drums::Drum;
use shared_dsp::time::DEFAULT_BPM;

#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct Document {
    pub song: SharedSong,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub routings: Vec<SavedRouting>,
    #[serde(skip_serializing_if = "EffectOrders::is_empty")]
    pub effect_orders: EffectOrders,
    #[serde(skip_serializing_if = "Drawings::are_new")]
    pub drawn: Drawings,
    /// What each macro does to the sound. One with no name goes by the first knob that it turns.
    #[serde(default = "Default::default")]
    pub macros: [String; 4],
    #[serde(skip_serializing_if = "dx7::Dx7::is_new")]
    pub dx7: dx7::Dx7,
    /// Each oscillator's wavetable.
    #[serde(skip_serializing_if = "tables::are_new")]
    pub tables: [tables::Choice; 2],
    #[serde(skip_serializing_if = "models::Models::are_new")]
    pub models: models::Models,
}

/// The names are those of the default routings. A document of format 1, which may have any, gets none.
impl Default for Document {
    fn default() -> Self {
        let macros = ["Open", "Fatten", "Swell", "Space"].map(String::from);
        let (song, routings, effect_orders, drawn, dx7, tables, models) = Default::default();
        Self { song, routings, effect_orders, drawn, macros, dx7, tables, models }
    }
}

pub struct Synth;

impl Product for Synth {
    const ID: &str = "synth";
    const IDENTITIES: &[Identity] = &[
        Identity {
            name: "Quartet Synth",
            clap_id: "org.quartet.synth",
            vst3_id: *b"QuartetSynth0001",
            role: Role::Synth,
        },
        Identity {
            name: "Quartet Synth Multi",
            clap_id: "org.quartet.synth-multi",
            vst3_id: *b"QuartetSynthMul1",
            role: Role::Synth,
        },
    ];
    const MULTI_OUTPUT_IDENTITY: Option<usize> = Some(1);
    const POLYPHONY: Option<u32> = Some(engine::POLYPHONY as u32);
    const DESCRIPTION: &str = "Subtractive, FM and drum synthesis, with effects and a sequencer";
    const PRESETS: &[FactoryPreset] = quartet_runtime::factory_presets!();
    const DEFAULT_PRESET: &str = "First Light";
    const REMOTE_PAGES: &[(&str, [Param; 8])] = params::REMOTE_PAGES;

    const LOCKED: &[Param] = &{
        let mut locked = [ids::ID.mpe; 2 + params::OWN_OUTPUTS.len()];
        locked[1] = ids::ID.routing;
        locked.split_at_mut(2).1.copy_from_slice(&params::OWN_OUTPUTS);
        locked
    };

    const HAS_SLIDE: bool = true;

    type Engine = engine::Synth;
    type Document = Document;

    fn settings(reader: &mut Reader) -> engine::Settings {
        let mut settings = engine::Settings::default();
        params::update(reader, &mut settings);
        settings
    }

    fn update_settings(reader: &mut Reader, settings: &mut engine::Settings) {
        params::update(reader, settings);
    }

    fn prepare(document: &Document, _: Option<&engine::Data>) -> Result<engine::Data, DocumentError> {
        let registry = quartet_runtime::state::registry::<Self>();
        let (routings, shapes) = (registry.resolve(&document.routings)?, document.drawn.prepare()?);
        let release = |part| registry.largest_offset(&routings, part, Target::AmpAttack.nth(3));
        let decay = |drum| registry.largest_offset(&routings, DRUMS, first_target(drum) + 1);
        let longest = [
            release(ANALOG),
            release(FM),
            decay(None) + Drum::ALL.map(Some).map(decay).into_iter().fold(0.0, f32::max),
        ];
        let mut effect_orders = <[_; engine::RACKS.len()]>::default();
        for (order, layout) in effect_orders.iter_mut().zip(&engine::RACKS) {
            *order = document.effect_orders.resolve(layout)?;
        }
        let timeline = document.song.shared_timeline();
        let in_song = [0, 1, 2].map(|part| timeline.notes().iter().any(|note| note.part == part));
        let tables = [document.tables[0].prepare()?, document.tables[1].prepare()?];
        let second_warps = [document.models.second_warp(0)?, document.models.second_warp(1)?];
        tables
            .iter()
            .zip(second_warps)
            .filter(|(_, warp)| *warp == Warp::Stretch)
            .for_each(|(table, _)| table.prepare_stretch());
        let analog = Assets {
            tables,
            second_warps,
            filter_models: [document.models.filter(0)?, document.models.filter(1)?],
        };
        let mut voice = document.dx7.voice;
        voice.limit();
        Ok(engine::Data { timeline, in_song, routings, longest, shapes, effect_orders, voice, analog })
    }

    fn modulation(registry: &mut Registry) {
        modulation::register(registry);
    }

    fn routings(data: &engine::Data) -> &[Routing] {
        &data.routings
    }

    fn saved_routings(document: &mut Document) -> Option<&mut Vec<SavedRouting>> {
        Some(&mut document.routings)
    }

    fn tail(settings: &engine::Settings, data: &engine::Data, bpm: Option<f64>) -> f32 {
        // The delays follow the song's tempo while the song runs on its own clock.
        let (bpm, song) = (bpm.unwrap_or(DEFAULT_BPM), &data.timeline);
        settings.tail(if song.notes().is_empty() { bpm } else { bpm.min(song.bpm()) }, data)
    }

    fn starts_with_transport(_: &engine::Settings, data: &engine::Data) -> bool {
        data.timeline.follows_host() && !data.timeline.notes().is_empty()
    }

    fn is_monophonic(settings: &engine::Settings) -> bool {
        settings.is_monophonic()
    }

    fn note_names(settings: &engine::Settings, _: &Document, _: &engine::Data) -> Vec<NoteName> {
        settings.note_names()
    }

    fn param_names(document: &Document) -> Vec<(Param, [String; 2])> {
        macro_names(ids::ID.r#macro.map(|ids| ids.value), &document.macros)
    }

    fn keep(current: &Document, preset: &mut Document) {
        quartet_runtime::song::keep::<Self>(&current.song, &mut preset.song);
    }

    fn extra(document: &Document) -> Option<&'static str> {
        quartet_runtime::song::extra::<Self>(document)
    }

    fn drop_extra(document: &mut Document) {
        document.song = SharedSong::default();
    }

    fn weigh_data(data: &engine::Data, count: &mut dyn FnMut(usize, usize)) {
        data.analog.tables.iter().for_each(|table| count(Arc::as_ptr(table).addr(), table.bytes()));
        count(Arc::as_ptr(&data.timeline).addr(), size_of_val(data.timeline.notes()));
    }

    fn weigh(document: &Document, count: &mut dyn FnMut(usize, usize)) {
        quartet_runtime::song::weigh(&document.song, count);
        for samples in document.tables.iter().flat_map(|choice| &choice.frames).map(|frames| frames.samples())
        {
            count(samples.as_ptr() as usize, size_of_val(samples));
        }
        for uncut in document.tables.iter().flat_map(|choice| &choice.uncut) {
            count(Arc::as_ptr(&uncut.audio).addr(), uncut.audio.frames() * size_of::<f32>());
        }
        if let Some(bank) = &document.dx7.bank {
            count(bank.voices.as_ptr() as usize, size_of_val(&*bank.voices));
        }
    }
}

impl Editable for Synth {
    type Pages = editor::SynthPages;
}

// Its unit tests never load it, so they are spared compiling both wrappers.
#[cfg(not(test))]
quartet_wrapper::export!(Synth, 1);
