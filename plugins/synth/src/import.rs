//! Imports a song, a DX7 voice or a wavetable into a patch, for `cargo xtask render`.

use quartet_runtime::params::Param;
use quartet_runtime::{Import, Importer, Patch};

use crate::dx7::{self, Dx7};
use crate::tables::{self, Choice};
use crate::{Synth, song};

fn set(patch: &mut Patch<Synth>, values: &[(Param, Option<f32>)]) {
    values.iter().for_each(|&(param, value)| patch.set_plain(param, value));
}

impl Importer for Synth {
    /// A plain sound with no effects, so that what is loaded is all that is heard.
    fn starting_preset(import: Import) -> Option<&'static str> {
        match import {
            Import::Dx7(..) => Some("Init DX7"),
            Import::Wavetable(_) => Some("Init Table"),
            _ => None,
        }
    }

    fn import(import: Import, patch: &mut Patch<Self>) -> Result<Vec<String>, String> {
        let remarks;
        match import {
            Import::Song(path) => {
                remarks = quartet_runtime::song::import_for_render::<Self>(path, &mut patch.document)?;
                let parts_on = patch.settings().0.strips.map(|strip| strip.on);
                song::suit_lanes(&mut patch.document.song, parts_on);
            }
            Import::Dx7(path, program) => {
                (patch.document.dx7, remarks) = Dx7::open(path, program.into())?;
                set(patch, &dx7::AS_WRITTEN);
            }
            Import::Wavetable(path) => {
                (patch.document.tables[0], remarks) = Choice::open(path)?;
                set(patch, &tables::from_the_start(0));
            }
            _ => return Err(import.refused::<Self>()),
        }
        Ok(remarks)
    }
}
