//! Quartet Synth: analog, FM and drum parts, each with its effects, into one master chain.

mod dx7;
mod editor;
mod engine;
mod ids;
mod import;
mod params;
mod routings;
mod song;
mod tables;

use quartet_runtime::params::{Link, Param, Reader};
use quartet_runtime::{FactoryPreset, Identity, NoteName, Product, Role};
use quartet_ui::Editable;
use serde::{Deserialize, Serialize};
use shared_dsp::song::Song;
use shared_dsp::time::DEFAULT_BPM;

#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct Document {
    pub song: Song,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub routings: Vec<routings::Routing>,
    #[serde(skip_serializing_if = "routings::Drawings::are_new")]
    pub drawn: routings::Drawings,
    /// Each macro's name. An unnamed macro is labelled with its first target.
    #[serde(default = "Default::default")]
    pub macros: [String; 4],
    #[serde(skip_serializing_if = "dx7::Dx7::is_new")]
    pub dx7: dx7::Dx7,
    /// Each oscillator's wavetable.
    #[serde(skip_serializing_if = "tables::are_new")]
    pub tables: [tables::Choice; 2],
}

/// The macro names match the default routings. A format 1 document may route its macros differently, so it gets no
/// names.
impl Default for Document {
    fn default() -> Self {
        let macros = ["Open", "Fatten", "Swell", "Space"].map(String::from);
        let (song, routings, drawn, dx7, tables) = Default::default();
        Self { song, routings, drawn, macros, dx7, tables }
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
        params::settings(reader)
    }

    fn prepare(document: &Document, previous: Option<&engine::Data>) -> Result<engine::Data, String> {
        let wiring =
            routings::resolve(&document.routings, &document.drawn, quartet_runtime::state::specs::<Self>)?;
        let timeline = document.song.timeline();
        let in_song = [0, 1, 2].map(|part| timeline.notes().iter().any(|note| note.part == part));
        let known = || previous.into_iter().flat_map(|data| &data.tables);
        let first = document.tables[0].prepare(known())?;
        let second = document.tables[1].prepare(known().chain([&first]))?;
        let mut voice = document.dx7.voice;
        voice.limit();
        Ok(engine::Data { timeline, in_song, wiring, voice, tables: [first, second] })
    }

    fn note_knobs() -> Vec<Param> {
        engine::targets::hosted().iter().map(|target| target.knobs[0]).collect()
    }

    fn links(data: &engine::Data) -> &[Link] {
        data.wiring.links.all()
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
        let names = document.macros.iter().map(|name| name.trim()).enumerate();
        names
            .filter(|(_, name)| !name.is_empty())
            .map(|(n, name)| (ids::ID.r#macro[n].value, [format!("Macro {}: {name}", n + 1), name.into()]))
            .collect()
    }

    fn keep(current: &Document, preset: &mut Document) {
        quartet_runtime::song::keep::<Self>(current, preset);
    }

    fn extra(document: &Document) -> Option<&'static str> {
        quartet_runtime::song::extra::<Self>(document)
    }

    fn drop_extra(document: &mut Document) {
        document.song = Song::default();
    }

    fn weigh(document: &Document, count: &mut dyn FnMut(usize, usize)) {
        quartet_runtime::song::weigh(&document.song, count);
        for samples in document.tables.iter().flat_map(|choice| &choice.frames).map(|frames| frames.samples())
        {
            count(samples.as_ptr() as usize, size_of_val(samples));
        }
        if let Some(bank) = &document.dx7.bank {
            count(bank.voices.as_ptr() as usize, size_of_val(&*bank.voices));
        }
    }
}

impl Editable for Synth {
    type Pages = editor::SynthPages;
}

quartet_wrapper::export!(Synth, 1);
