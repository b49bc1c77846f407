//! Quartet Piano: a modelled grand.

mod editor;
mod engine;
mod ids;
mod params;

use quartet_runtime::params::{Param, Reader};
use quartet_runtime::{DocumentError, FactoryPreset, Identity, Importer, Product, Role, TAIL_DB};
use quartet_ui::Editable;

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
    const DESCRIPTION: &str = "A grand piano from modelled strings, with no samples";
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
    type Document = ();

    fn settings(reader: &mut Reader) -> engine::Settings {
        params::settings(reader)
    }

    fn prepare((): &(), _: Option<&()>) -> Result<(), DocumentError> {
        Ok(())
    }

    fn tail(settings: &engine::Settings, (): &(), _: Option<f64>) -> f32 {
        // The strings and the reverb decay at the same time, so the longer tail dominates.
        settings
            .voicing
            .tail_seconds(TAIL_DB)
            .hypot(settings.room.map_or(0.0, |room| room.tail_seconds(TAIL_DB)))
    }
}

impl Editable for QuartetPiano {
    type Pages = editor::PianoPages;
}

impl Importer for QuartetPiano {}

// Its unit tests never load it, so they are spared compiling both wrappers.
#[cfg(not(test))]
quartet_wrapper::export!(QuartetPiano);
