//! The names that a host's piano roll shows for slices, a kit's hits and a library's key switches.

use std::collections::BTreeMap;

use quartet_runtime::NoteName;

use crate::data::Data;
use crate::document::Document;
use crate::engine::mapping::{root_shift, slice_starts};
use crate::engine::settings::FIRST_PAD_KEY;
use crate::engine::settings::Slicing;
use crate::engine::settings::VoiceSettings;

pub fn of(settings: &VoiceSettings, document: &Document, data: &Data) -> Vec<NoteName> {
    let names = match &data.library {
        Some(library) => library.loaded.as_ref().map(|loaded| loaded.key_names.clone()).unwrap_or_default(),
        None if settings.slicing != Slicing::Off => slices(settings, data),
        None => hits(settings, document, data),
    };
    names.into_iter().map(|(key, name)| NoteName { channel: None, key, name }).collect()
}

fn slices(settings: &VoiceSettings, data: &Data) -> BTreeMap<u8, String> {
    let count = data.zones().iter().flat_map(|zone| slice_starts(zone, settings)).count();
    (FIRST_PAD_KEY..128).zip(1..=count).map(|(key, number)| (key, format!("Slice {number}"))).collect()
}

/// A key with several layers takes the name of the first.
fn hits(settings: &VoiceSettings, document: &Document, data: &Data) -> BTreeMap<u8, String> {
    let shift = root_shift(data.zones(), settings).round() as i32;
    let hits = document.zones.iter().zip(data.zones()).filter(|(_, played)| played.is_hit).rev();
    hits.filter_map(|(zone, _)| {
        let key = u8::try_from(i32::from(zone.only_key()?) + shift).ok().filter(|&key| key < 128)?;
        Some((key, zone.name.clone()))
    })
    .collect()
}
