//! The sampler's tail length: how long it keeps sounding after every key is released.

use quartet_runtime::modulation::Registry;
use quartet_runtime::tail_of;
use shared_dsp::piano::LOWEST_KEY;
use shared_dsp::tuning::ratio;

use super::library_effects;
use super::mapping::{longest_slice, root_shift};
use super::modulation::longest_release;
use super::settings::{Length, PADS, Settings, Slicing, VoiceSettings};
use crate::data::{Data, Zone};
use crate::rack::RACK;

/// Covers what rings in the chorus, the phaser and the equaliser.
const SHORT_EFFECTS_SECONDS: f32 = 0.2;

pub fn seconds(all: &Settings, data: &Data, bpm: Option<f64>, registry: &Registry) -> f32 {
    let (settings, bpm) = (&*all.voice, bpm.unwrap_or(data.timeline.bpm()));
    let lowest_pad = (0..PADS).map(|pad| all.pads[pad].semitones).fold(0.0, f32::min);
    let owns = || data.zones().iter().flat_map(|zone| zone.all_own().map(move |own| (zone, own)));
    let shots = owns().filter(|(_, own)| settings.region.one_shot || own.one_shot);
    let shots = shots.map(|(zone, own)| shot(zone, own.semitones + lowest_pad, settings, data, bpm as f32));
    let releases = owns().filter_map(|(_, own)| own.envelope).map(|envelope| tail_of(envelope.release));
    let library = data.loaded().map(|loaded| loaded.ring_seconds + library_effects::tail_seconds(data));
    let release = tail_of(longest_release(settings.amp.release, registry, &data.routings));
    let grains = if settings.is_granular { settings.grains.seconds } else { 0.0 };
    let has_effects = (0..RACK.effects.len()).any(|index| all.rack.get(index).is_some());
    let effects = if has_effects { all.rack.tail_seconds(bpm) + SHORT_EFFECTS_SECONDS } else { 0.0 };
    shots.map(|seconds| seconds + grains).chain(releases).chain(library).fold(release, f32::max) + effects
}

/// The longest that a one-shot of this zone lasts, when it is tuned by these semitones.
fn shot(zone: &Zone, semitones: f32, settings: &VoiceSettings, data: &Data, bpm: f32) -> f32 {
    let (time, region) = (settings.time, settings.region);
    let [start, end] = region.span_of(zone);
    let whole = ((end - start).abs() * zone.sample().audio().seconds() as f32).max(f32::MIN_POSITIVE);
    let recorded = match settings.slicing {
        Slicing::Off => whole,
        _ => longest_slice(zone, settings) as f32 / zone.sample().audio().rate() as f32,
    };
    if time.turntable {
        // The lowest key plays slowest.
        let lowest = f32::from(zone.keys.map_or(LOWEST_KEY, |[low, _]| low.max(LOWEST_KEY)));
        let under_root = zone.root + root_shift(data.zones(), settings) - lowest;
        let under_root = if settings.slicing == Slicing::Off { under_root } else { 0.0 };
        return recorded * ratio((under_root - settings.pitch.semitones() - semitones).into()) as f32;
    }
    match time.length {
        Length::Stretch => recorded * time.stretch,
        Length::Beats => time.beats * 60.0 / bpm * recorded / whole,
        Length::Held => recorded,
    }
}
