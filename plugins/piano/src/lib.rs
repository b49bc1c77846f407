//! Quartet Piano: a modelled grand, and two electric pianos.

mod document;
mod editor;
mod electric;
mod engine;
mod ids;
mod params;

use quartet_runtime::params::{Param, Reader};
use quartet_runtime::rack::RackSettings;
use quartet_runtime::{DocumentError, FactoryPreset, Identity, Importer, Product, Role, TAIL_DB};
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
    const LOCKED: &[Param] = &[ID.touch];

    type Engine = engine::PianoEngine;
    type Document = Option<document::Document>;

    fn settings(reader: &mut Reader) -> engine::Settings {
        params::settings(reader, RackSettings::default())
    }

    fn update_settings(reader: &mut Reader, settings: &mut engine::Settings) {
        *settings = params::settings(reader, settings.rack);
    }

    fn prepare(document: &Self::Document, _: Option<&Data>) -> Result<Data, DocumentError> {
        document.as_ref().unwrap_or(&Default::default()).prepare()
    }

    fn tail(settings: &engine::Settings, data: &Data, bpm: Option<f64>) -> f32 {
        let longest = data.keys.iter().map(|edit| edit.decay_doublings).fold(0.0, f32::max).exp2();
        let piano = match settings.instrument {
            Instrument::Acoustic => longest * settings.voicing.tail_seconds(TAIL_DB),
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

impl Importer for QuartetPiano {}

// Its unit tests never load it, so they are spared compiling both wrappers.
#[cfg(not(test))]
quartet_wrapper::export!(QuartetPiano);
