//! Quartet Synth: analog, FM and drum parts, each with its effects, into one master chain.

mod editor;
mod engine;
mod params;

use quartet_kit::params::Reader;
use quartet_kit::{FactoryPreset, Identity, Product, Role};
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Document {}

pub struct Synth;

impl Product for Synth {
    const ID: &str = "synth";
    const IDENTITIES: &[Identity] = &[Identity {
        name: "Quartet Synth",
        clap_id: "org.quartet.synth",
        vst3_id: *b"QuartetSynth0001",
        role: Role::Synth,
    }];
    const DESCRIPTION: &str = "Subtractive, FM and drum synthesis, with effects and a sequencer";
    const PRESETS: &[FactoryPreset] = quartet_kit::factory_presets!();
    const DEFAULT_PRESET: &str = "First Light";
    const REMOTE_PAGES: &[(&str, [&str; 8])] = params::REMOTE_PAGES;

    type Engine = engine::Synth;
    type Document = Document;
    type Pages = editor::SynthPages;

    fn settings(reader: &mut Reader) -> engine::Settings {
        params::settings(reader)
    }

    fn prepare(_: &Document, _: Option<&()>) -> Result<(), String> {
        Ok(())
    }
}

quartet_kit::export!(Synth);
