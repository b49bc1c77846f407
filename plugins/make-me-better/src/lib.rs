//! Make Me Better: sing one note, and hear a melody or a choir in your own voice. Or have it tuned and harmonised.

mod document;
mod editor;
mod engine;
mod ids;
mod params;
mod take;

use quartet_runtime::params::{Param, Reader};
use quartet_runtime::{
    Change, DocumentError, FactoryPreset, Identity, Import, Importer, Patch, Product, Role,
};
use quartet_ui::Editable;
use shared_dsp::melody::Melody;

use document::Document;

use ids::ID;

pub struct MakeMeBetter;

impl Product for MakeMeBetter {
    const ID: &str = "make-me-better";
    const IDENTITIES: &[Identity] = &[
        Identity {
            name: "Make Me Better",
            clap_id: "org.quartet.make-me-better",
            vst3_id: *b"QuartetMMBetter1",
            role: Role::Effect,
        },
        Identity {
            name: "Make Me Better Instrument",
            clap_id: "org.quartet.make-me-better-instrument",
            vst3_id: *b"QuartetMMBInstr1",
            role: Role::Instrument,
        },
    ];
    const DESCRIPTION: &str = "Sing one note, and hear a melody or a choir in your own voice";
    const AUDIO_INPUT: bool = true;
    const NOTE_OUTPUT: bool = true;
    const LONGEST_LATENCY_SECONDS: f32 = engine::STUDIO_SECONDS;
    const PRESETS: &[FactoryPreset] = quartet_runtime::factory_presets!();
    const DEFAULT_PRESET: &str = "Twinkle";
    const DEFAULT_LEVEL_DB: f32 = 1.5;
    const REMOTE_PAGES: &[(&str, [Param; 8])] = &[
        ("Main", [ID.mix, ID.formant, ID.glide, ID.vibrato, ID.humanise, ID.shape, ID.freeze, ID.reverb.mix]),
        (
            "Tone",
            [
                ID.drive,
                ID.filter.on,
                ID.filter.cutoff,
                ID.filter.resonance,
                ID.filter.sweep,
                ID.evening,
                ID.attack,
                ID.release,
            ],
        ),
        (
            "Lanes",
            [
                ID.lane[0].level,
                ID.lane[1].level,
                ID.lane[2].level,
                ID.lane[3].level,
                ID.lane[0].pan,
                ID.lane[1].pan,
                ID.lane[2].pan,
                ID.lane[3].pan,
            ],
        ),
        (
            "Tune",
            [
                ID.tune.speed,
                ID.tune.amount,
                ID.vibrato,
                ID.tune.level,
                ID.harmony[0].level,
                ID.harmony[1].level,
                ID.harmony[2].level,
                ID.harmony[3].level,
            ],
        ),
    ];

    const FORMAT_1: &[(Param, f32)] =
        &[(ID.channel, params::MIXED_CHANNELS), (ID.ignore_room, 0.0), (ID.settle, 0.0), (ID.hold_best, 0.0)];
    const FORMAT_2: &[(Param, f32)] = &[(ID.report_latency, 0.0), (ID.tune.keep_input, 0.0)];
    const OF_THE_PROJECT: &[Param] = &[ID.timing, ID.report_latency, ID.listen, ID.send_notes, ID.send_bend];
    const LOCKED: &[Param] = &[ID.mpe, ID.source, ID.channel];
    const OWN_WORK: Option<&str> = Some("melodies");

    type Engine = engine::Harmoniser;
    type Document = Document;

    fn settings(reader: &mut Reader) -> engine::Settings {
        params::settings(reader)
    }

    fn prepare(document: &Document, previous: Option<&engine::Data>) -> Result<engine::Data, DocumentError> {
        document.prepare(previous)
    }

    fn latency(settings: &engine::Settings, rate: f32) -> u32 {
        engine::Lags::of(settings, rate).latency as u32
    }

    fn sends_notes(settings: &engine::Settings) -> bool {
        settings.note_output.is_some()
    }

    fn tail(settings: &engine::Settings, data: &engine::Data, bpm: Option<f64>) -> f32 {
        settings.tail(data, bpm)
    }

    fn starts_with_transport(settings: &engine::Settings, data: &engine::Data) -> bool {
        let plays_capture = data.capture.is_some() && settings.trigger == engine::Trigger::Transport;
        plays_capture
            || data.frozen.is_some() && settings.listening.freeze && settings.notes != engine::Notes::Midi
    }

    fn keep(current: &Document, preset: &mut Document) {
        preset.capture = preset.capture.take().or_else(|| current.capture.clone());
        preset.frozen = preset.frozen.take().or_else(|| current.frozen.clone());
        if preset.take.is_empty() {
            preset.take = current.take.clone();
        }
    }

    fn keep_own(current: &Document, preset: &mut Document) {
        preset.lanes.clone_from(&current.lanes);
    }

    fn extra(document: &Document) -> Option<&'static str> {
        match (&document.capture, &document.frozen) {
            (None, None) if !document.take.is_empty() => Some("take's notes"),
            _ if !document.take.is_empty() => Some("recordings and the take's notes"),
            (Some(_), Some(_)) => Some("capture and frozen sound"),
            (Some(_), None) => Some("capture"),
            (None, frozen) => frozen.as_ref().map(|_| "frozen sound"),
        }
    }

    fn drop_extra(document: &mut Document) {
        (document.capture, document.frozen, document.take) = Default::default();
    }

    fn weigh(document: &Document, count: &mut dyn FnMut(usize, usize)) {
        document.capture.iter().for_each(|audio| quartet_runtime::weigh_audio(audio, count));
        document.take.weigh(count);
    }

    fn service(data: &engine::Data) -> Result<Option<Change<Self>>, String> {
        document::take_recordings(data)
    }

    fn mirror(data: &engine::Data) -> Option<Change<Self>> {
        let frozen = data.frozen_inbox.take()?;
        Some(Box::new(|document| document.frozen = frozen.map(std::sync::Arc::new)))
    }
}

impl Editable for MakeMeBetter {
    type Pages = editor::VoicePages;
}

impl Importer for MakeMeBetter {
    fn import(import: Import, patch: &mut Patch<Self>) -> Result<Vec<String>, String> {
        let Import::Melody(text) = import else { return Err(import.refused::<Self>()) };
        let melody = Melody::parse(text).map_err(|mistake| format!("in the melody, {mistake}"))?;
        patch.document.lanes[0] = text.into();
        patch.set("notes", "Melody")?;
        patch.set("tune_on", "Off")?;
        Ok(melody
            .is_empty()
            .then(|| "the melody has no steps, so its lane is silent".into())
            .into_iter()
            .collect())
    }
}

// Its unit tests never load it, so they are spared compiling both wrappers.
#[cfg(not(test))]
quartet_wrapper::export!(MakeMeBetter, 1);
