//! The DX7 voice of a project, and the bank that it came from.

use std::path::Path;
use std::sync::Arc;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use quartet_formats::dx7;
use quartet_runtime::params::Param;
use quartet_runtime::state::files::{file_name, read_within};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use shared_dsp::fm::dx7::Voice;

use crate::ids::ID;

/// The parameter values with which the FM part plays a DX7 voice unaltered. `None` is a parameter's default.
pub const AS_WRITTEN: [(Param, Option<f32>); 4] = [
    (ID.fm.strip.on, Some(1.0)),
    (ID.fm.generator, Some(1.0)),
    (ID.fm.brightness, None),
    (ID.fm.sweep, None),
];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bank {
    /// The name of the bank's file.
    pub name: String,
    /// The voices in the DX7's packed format, saved as Base64.
    #[serde(serialize_with = "write_voices", deserialize_with = "read_voices")]
    pub voices: Arc<[Voice]>,
    /// The zero-based index of the voice that plays.
    pub program: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Dx7 {
    pub voice: Voice,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bank: Option<Bank>,
}

fn write_voices<S: Serializer>(voices: &Arc<[Voice]>, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&BASE64_STANDARD.encode(Vec::from_iter(voices.iter().flat_map(dx7::pack))))
}

fn read_voices<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Arc<[Voice]>, D::Error> {
    let bytes = BASE64_STANDARD.decode(String::deserialize(deserializer)?).map_err(D::Error::custom)?;
    match bytes.as_chunks() {
        (voices, []) if (1..=dx7::LARGEST_BYTES).contains(&bytes.len()) => {
            Ok(voices.iter().map(dx7::unpack).collect())
        }
        _ => Err(D::Error::custom("a DX7 bank must hold whole voices, and at most 1 MB")),
    }
}

impl Dx7 {
    /// Opens a bank at the zero-based `program`. Also returns remarks for the user. The error text fits inside a
    /// sentence.
    pub fn open(path: &Path, program: usize) -> Result<(Self, Vec<String>), String> {
        let name = file_name(path);
        let bytes =
            read_within(path, dx7::LARGEST_BYTES as u64).map_err(|cause| format!("{name}: {cause}"))?;
        let dx7::Bank { voices, notices } = dx7::read(&bytes).map_err(|cause| format!("{name}: {cause}"))?;
        let voice = *voices
            .get(program)
            .ok_or_else(|| format!("{name} has no voice {}; its last is {}", program + 1, voices.len()))?;
        let remarks = notices.iter().map(|notice| format!("In {name}, {notice}.")).collect();
        Ok((Self { voice, bank: Some(Bank { name, voices: voices.into(), program }) }, remarks))
    }

    pub fn is_new(&self) -> bool {
        *self == Self::default()
    }

    /// The bank's voices, including the edits to the current one. Without a bank, just the current voice.
    pub fn voices(&self) -> Vec<Voice> {
        let Some(bank) = &self.bank else { return vec![self.voice] };
        let own =
            |(program, voice): (usize, &Voice)| if program == bank.program { self.voice } else { *voice };
        bank.voices.iter().enumerate().map(own).collect()
    }

    /// Switches to another of the bank's voices. The previous voice's edits are kept in the bank.
    pub fn choose(&mut self, program: usize) {
        let voices = self.voices();
        if let (Some(bank), Some(&voice)) = (&mut self.bank, voices.get(program)) {
            if *bank.voices != *voices {
                bank.voices = voices.into();
            }
            (self.voice, bank.program) = (voice, program);
            self.voice.limit();
        }
    }
}
