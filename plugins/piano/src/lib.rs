//! Quartet Piano: modelled acoustic and electric pianos.

mod acoustic;
mod audition;
mod document;
mod editor;
mod electric;
mod engine;
mod fit;
mod ids;
mod params;

use quartet_runtime::params::{PRESET_LEVEL, Param, Reader};
use quartet_runtime::rack::RackSettings;
use quartet_runtime::{
    DocumentError, FactoryPreset, Identity, Import, Importer, Patch, Product, Role, TAIL_DB,
};
use quartet_ui::Editable;
use shared_dsp::time::DEFAULT_BPM;

use document::Data;
use engine::Instrument;
use ids::ID;

pub struct QuartetPiano;

impl Product for QuartetPiano {
    const ID: &str = "piano";
    const IDENTITIES: &[Identity] = &[Identity {
        name: "Quartet Piano",
        clap_id: "org.quartet.piano",
        vst3_id: *b"QuartetPiano0001",
        role: Role::Piano,
    }];
    const DESCRIPTION: &str = "Modelled acoustic and electric pianos, with no samples";
    const PRESETS: &[FactoryPreset] = quartet_runtime::factory_presets!();
    const DEFAULT_PRESET: &str = "Concert Grand";
    const DEFAULT_LEVEL_DB: f32 = -1.5;
    const REMOTE_PAGES: &[(&str, [Param; 8])] = &[
        (
            "Main",
            [
                ID.hardness,
                ID.decay,
                ID.resonance,
                ID.unison,
                ID.dynamics,
                ID.width,
                ID.room.mix,
                ID.room.decay,
            ],
        ),
        (
            "Model",
            [
                ID.strike,
                ID.rebound,
                ID.rebound_time,
                ID.thump,
                ID.inharmonicity,
                ID.board,
                ID.low_cut,
                ID.echo,
            ],
        ),
        (
            "Character",
            [ID.warmth, ID.growl, ID.shimmer, ID.wood, ID.duplex, ID.unevenness, ID.lid, ID.perspective],
        ),
        (
            "Electric",
            [
                ID.pickup.distance,
                ID.pickup.symmetry,
                ID.bell,
                ID.hardness,
                ID.tremolo.depth,
                ID.tremolo.rate,
                ID.amp.drive,
                ID.amp.speaker,
            ],
        ),
    ];

    const FORMAT_1: &[(Param, f32)] = &[
        (ID.warmth, 0.0),
        (ID.growl, 0.0),
        (ID.shimmer, 0.0),
        (ID.wood, 0.0),
        (ID.duplex, 0.0),
        (ID.unevenness, 0.0),
    ];
    const FORMAT_2_DOCUMENT: Option<&str> = Some(r#"{"acoustic": "First Grand"}"#);
    const FADES_FOR_EDITS: bool = true;
    const LOCKED: &[Param] = &[ID.touch];

    type Engine = engine::PianoEngine;
    type Document = document::Document;

    fn settings(reader: &mut Reader) -> engine::Settings {
        params::settings(reader, RackSettings::default())
    }

    fn update_settings(reader: &mut Reader, settings: &mut engine::Settings) {
        *settings = params::settings(reader, settings.rack);
    }

    fn prepare(document: &Self::Document, previous: Option<&Data>) -> Result<Data, DocumentError> {
        document.prepare(previous)
    }

    fn notes_carry_over(old: &Data, new: &Data) -> bool {
        old.acoustic == new.acoustic
    }

    fn tail(settings: &engine::Settings, data: &Data, bpm: Option<f64>) -> f32 {
        let longest = data.keys.iter().map(|edit| edit.decay_doublings).fold(0.0, f32::max).exp2();
        let piano = match settings.instrument {
            Instrument::Acoustic => {
                data.acoustic.tail_seconds(longest * settings.voicing.strings.decay, TAIL_DB)
            }
            Instrument::Tine | Instrument::Reed => electric::TAIL_SECONDS,
        };
        // The strings and the room decay at the same time, so the longer tail dominates.
        let room = settings.room.map_or(0.0, |room| room.tail_seconds(TAIL_DB));
        piano.hypot(room) + settings.rack.tail_seconds(bpm.unwrap_or(DEFAULT_BPM))
    }
}

impl Editable for QuartetPiano {
    type Pages = editor::PianoPages;
}

impl Importer for QuartetPiano {
    fn starting_preset(_: Import) -> Option<&'static str> {
        Some("Dry Grand")
    }

    /// The patch becomes the fitted instrument alone, with no room or effects.
    fn import(import: Import, patch: &mut Patch<Self>) -> Result<Vec<String>, String> {
        let Import::Recordings(path) = import else { return Err(import.refused::<Self>()) };
        let fit = fit::fit(&[path.into()], &patch.document.acoustic.description, &mut |_| true)?;
        *patch = Patch { name: fit.acoustic.name.clone(), is_users: true, ..Patch::default() };
        patch.document.acoustic = fit.acoustic.clone();
        for (param, value) in [(ID.a4, fit.a4_hz), (ID.room.mix, 0.0), (PRESET_LEVEL, 0.0)] {
            patch.set_plain(param, Some(value));
        }
        Ok(fit.skipped.iter().map(ToString::to_string).chain([fit.summary()]).collect())
    }
}

// Its unit tests never load it, so they are spared compiling both wrappers.
#[cfg(not(test))]
quartet_wrapper::export!(QuartetPiano);
