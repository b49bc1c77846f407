//! The sampler's tail length: how long it keeps sounding after every key is released.

use quartet_runtime::{TAIL_DB, tail_of};
use shared_dsp::piano::LOWEST_KEY;
use shared_dsp::tuning::ratio;

use super::mapping::root_shift;
use super::settings::{Length, Settings, Slicing};
use crate::data::{Data, Zone};

pub fn seconds(settings: &Settings, data: &Data, bpm: Option<f64>) -> f32 {
    let bpm = bpm.unwrap_or(data.timeline.bpm()) as f32;
    let shots = data
        .zones()
        .iter()
        .filter(|zone| settings.region.one_shot || zone.own.one_shot)
        .map(|zone| shot(zone, settings, data, bpm));
    let library = data.library.as_ref().and_then(|library| library.loaded.as_ref().ok());
    let voices =
        shots.chain(library.map(|loaded| loaded.ring_seconds)).fold(tail_of(settings.amp.release), f32::max);
    voices + settings.reverb.map_or(0.0, |reverb| reverb.tail_seconds(TAIL_DB))
}

/// The longest that a one-shot of this zone lasts.
fn shot(zone: &Zone, settings: &Settings, data: &Data, bpm: f32) -> f32 {
    let (time, region) = (settings.time, settings.region);
    let recorded = (region.span[1] - region.span[0]).abs() * zone.sample().audio().seconds() as f32;
    if time.turntable {
        // The lowest key plays slowest.
        let lowest = f32::from(zone.keys.map_or(LOWEST_KEY, |[low, _]| low.max(LOWEST_KEY)));
        let under_root = zone.root + root_shift(data.zones(), settings) - lowest;
        let under_root = if settings.slicing == Slicing::Off { under_root } else { 0.0 };
        return recorded
            * ratio((under_root - settings.pitch.semitones() - zone.own.semitones).into()) as f32;
    }
    match time.length {
        Length::Stretch => recorded * time.stretch,
        Length::Beats => time.beats * 60.0 / bpm,
        Length::Held => recorded,
    }
}
