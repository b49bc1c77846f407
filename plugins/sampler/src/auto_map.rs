//! Auto-maps several files at once: pitched notes by root and dynamic, and drum hits one to a key.

use shared_dsp::inspect::{Kind, name_hints};
use shared_dsp::math::gain_to_db;

use crate::document::{Sound, Zone, is_kit};
use crate::engine::settings::FIRST_PAD_KEY;

/// C1 is for the occasional noise that comes with a set of pitched notes.
const FIRST_NOISE_KEY: u8 = 24;
/// General MIDI's choke groups: hi-hats, whistles, guiros, cuicas and triangles.
const CHOKES: [&[u8]; 5] = [&[42, 44, 46], &[71, 72], &[73, 74], &[78, 79], &[80, 81]];
/// General MIDI's alternative keys for a second kick, snare, crash or ride, and its toms.
const RELATIVES: [&[u8]; 5] = [&[36, 35], &[38, 40], &[49, 57], &[51, 59], &[47, 45, 43, 41, 48, 50]];
/// Takes of one note become velocity layers if their levels differ by this much, and otherwise a round robin.
const LAYER_DB: f32 = 3.0;

fn is_note(zone: &Zone) -> bool {
    zone.verdict.as_ref().is_none_or(|verdict| matches!(verdict.kind, Kind::Note | Kind::Cycle))
}

/// Maps the `new` zones beside those that are `kept`. Returns a sentence on what was done, unless that is obvious.
pub fn arrange(kept: &[Zone], new: &mut [Zone]) -> Option<String> {
    if kept.len() + new.len() < 2 {
        return None;
    }
    let hits = new.iter().filter(|zone| !is_note(zone)).count();
    let is_kit = if kept.is_empty() { 3 * hits >= new.len() } else { is_kit(kept) };
    if is_kit {
        make_kit(kept, new.iter_mut().collect(), FIRST_PAD_KEY);
        return Some(
            "They are a kit: one to a key, on General MIDI's keys where a name says which drum.".into(),
        );
    }
    let (notes, noises): (Vec<_>, Vec<_>) = new.iter_mut().partition(|zone| is_note(zone));
    make_kit(kept, noises, FIRST_NOISE_KEY);
    groups(notes, |zone| Some(zone.root.round() as i32)).into_iter().for_each(layer);
    let noises = if hits > 0 { " What has no pitch has a key of its own." } else { "" };
    Some(format!(
        "Each plays the keys nearest to its pitch.{noises} For one to a key, press Make Kit on the Zones page."
    ))
}

/// Gives each drum its own key, on which it plays as recorded. Its layers and round-robin takes share that key.
pub fn make_kit(kept: &[Zone], zones: Vec<&mut Zone>, first_key: u8) {
    let mut taken: Vec<u8> = kept.iter().filter_map(Zone::only_key).collect();
    let mut drums: Vec<_> =
        groups(zones, |zone| family(&zone.name)).into_iter().map(|drum| (drum, None)).collect();
    let named = |drum: &[&mut Zone]| name_hints(&drum[0].name).drum_key;
    let relatives =
        |key: u8| RELATIVES.into_iter().filter(move |keys| keys.contains(&key)).flatten().copied();
    // Assign each drum's General MIDI key first, then related keys, then any free key.
    for round in 0..3 {
        for (drum, key) in drums.iter_mut().filter(|drum| drum.1.is_none()) {
            let wanted: Vec<u8> = match round {
                0 => named(drum).into_iter().collect(),
                1 => named(drum).into_iter().flat_map(relatives).collect(),
                _ => (first_key..128).chain((0..first_key).rev()).collect(),
            };
            *key = wanted.into_iter().find(|key| !taken.contains(key));
            taken.extend(*key);
        }
    }
    for (mut drum, key) in drums {
        let choke = named(&drum).and_then(|named| CHOKES.iter().position(|keys| keys.contains(&named)));
        for zone in &mut drum {
            let key = key.unwrap_or(first_key);
            (zone.root, zone.keys) = (key.into(), Some([key; 2]));
            zone.own.choke = choke.map_or(zone.own.choke, |group| group as u8 + 1);
            zone.own.one_shot |= zone.verdict.as_ref().is_some_and(|verdict| verdict.kind == Kind::Hit);
        }
        layer(drum);
    }
}

/// Identifies a drum across its layers and takes, by its name without the words for dynamic or take.
fn family(name: &str) -> Option<(Option<u8>, Vec<String>)> {
    let tells = |text: &str| name_hints(text).dynamic.is_some() || name_hints(text).take.is_some();
    let words: Vec<_> =
        name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    let is_labelled = |at: usize| {
        words
            .get(at..at + 2)
            .is_some_and(|pair| tells(&pair.join(" ")) && !pair.iter().any(|word| tells(word)))
    };
    let is_common = |&at: &usize| !(tells(words[at]) || is_labelled(at) || at > 0 && is_labelled(at - 1));
    let common = (0..words.len()).filter(is_common).map(|at| words[at].to_lowercase());
    tells(name).then(|| (name_hints(name).drum_key, common.collect()))
}

/// Groups the zones that have the same `bond`, in order of first appearance. A zone with none forms its own group.
fn groups<T: PartialEq>(zones: Vec<&mut Zone>, bond: impl Fn(&Zone) -> Option<T>) -> Vec<Vec<&mut Zone>> {
    let mut groups: Vec<(Option<T>, Vec<_>)> = Vec::new();
    for zone in zones {
        let bond = bond(zone);
        match groups.iter_mut().find(|group| bond.is_some() && group.0 == bond) {
            Some(group) => group.1.push(zone),
            None => groups.push((bond, vec![zone])),
        }
    }
    groups.into_iter().map(|group| group.1).collect()
}

/// Divides the velocity range among the zones of one key: by the dynamics in their names, or else by their levels.
fn layer(mut zones: Vec<&mut Zone>) {
    let hints: Vec<_> = zones.iter().map(|zone| name_hints(&zone.name)).collect();
    let dynamics: Option<Vec<_>> = hints.iter().map(|hints| hints.dynamic).collect();
    let is_named = dynamics.is_some() || hints.iter().all(|hints| hints.take.is_some());
    let loudness = |zone: &Zone| match &zone.sound {
        _ if is_named => name_hints(&zone.name).dynamic.map_or(0.0, |dynamic| LAYER_DB * dynamic as f32),
        Sound::Recorded(audio) => gain_to_db(audio.peak()),
        Sound::Factory(..) | Sound::Drums(_) => 0.0,
    };
    let mut ranked: Vec<_> = zones.iter_mut().map(|zone| (loudness(zone), zone)).collect();
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut layers: Vec<_> = ranked.chunk_by_mut(|a, b| b.0 - a.0 < LAYER_DB).collect();
    let count = layers.len();
    for (place, takes) in layers.iter_mut().enumerate() {
        let round_robin = takes.len() > 1;
        for (_, zone) in takes.iter_mut() {
            zone.own.velocities =
                [1 + 127 * place / count, 127 * (place + 1) / count].map(|velocity| velocity as u8);
            zone.own.round_robin = round_robin;
        }
    }
}
