//! Maps a preset's effects. Filters and gains are linear, so they are played in each voice. The others go to a rack after the sum.

use shared_dsp::math::{db_to_gain, gain_to_db};
use shared_dsp::multisample::{BANDS, FilterType, Target};

use super::bindings::Owner;
use super::modulators::Context;
use super::settings::Settings;
use super::voice::Voice;
use crate::library::{Effect, Quantity};
use crate::xml::Element;

const FILTERS: [(&str, FilterType, u8); 6] = [
    ("lowpass", FilterType::LowPass, 2),
    // An older name for the same filter.
    ("lowpass_4pl", FilterType::LowPass, 2),
    ("lowpass_1pl", FilterType::LowPass, 1),
    ("highpass", FilterType::HighPass, 2),
    ("bandpass", FilterType::BandPass, 2),
    ("notch", FilterType::Notch, 2),
];
/// A cutoff this far below key 0 leaves the frequency to [`Target::CutoffHz`] alone.
const NO_CUTOFF_CENTS: f32 = -12_000.0;
const USUAL_Q: f32 = 0.7;

fn level_db(gain: f32) -> f32 {
    gain_to_db(gain.max(1e-3))
}

/// Adds the filters and gains of a group, and then those of the instrument, as far as a voice has room for them.
pub fn in_the_voice<'a>(
    root: &'a Element,
    (group, number): (&'a Element, usize),
    context: &mut Context<'a, '_>,
    voice: &mut Voice,
) {
    let own = group
        .inside("effects")
        .enumerate()
        .map(|(index, effect)| (Owner::Effect(Some(number), index), effect));
    let common =
        root.inside("effects").enumerate().map(|(index, effect)| (Owner::Effect(None, index), effect));
    let mut bands = 0..BANDS as u8;
    for (owner, effect) in own.chain(common) {
        let kind = effect.peek("type").unwrap_or_default();
        let q =
            || effect.number("resonance").or(effect.number("q")).or(effect.number("Q")).unwrap_or(USUAL_Q);
        let filter = FILTERS.iter().find(|filter| filter.0 == kind);
        if !(filter.is_some() || kind == "peak" || kind == "gain") {
            continue;
        }
        let free_filter = voice.region.filters.iter().position(Option::is_none);
        let mut frequency = |target, usual, voice: &mut Voice| {
            if !context.modulate(voice, (owner, "FX_FILTER_FREQUENCY"), (target, 1.0)) {
                let hz = effect.number("frequency").unwrap_or(usual);
                voice.add(target, 1.0, context.settings.get(owner, "FX_FILTER_FREQUENCY", hz, |hz| hz));
            }
        };
        match (filter, free_filter) {
            _ if effect.flag("enabled") == Some(false) => effect.use_all(),
            (Some(&(_, response, poles)), Some(slot)) => {
                voice.region.filters[slot] = Some((response, poles));
                let (slot, is_notch) = (slot as u8, response == FilterType::Notch);
                voice.region.values.push((Target::Cutoff(slot), NO_CUTOFF_CENTS));
                frequency(Target::CutoffHz(slot), if is_notch { 10_000.0 } else { 22_000.0 }, voice);
                let parameter = if is_notch { "FX_FILTER_Q" } else { "FX_FILTER_RESONANCE" };
                voice.add(
                    Target::Resonance(slot),
                    1.0,
                    context.settings.get(owner, parameter, q(), level_db),
                );
            }
            (Some(_), None) => continue,
            (None, _) if kind == "peak" => {
                let Some(band) = bands.next() else { continue };
                frequency(Target::BandHz(band), 10_000.0, voice);
                let octaves = |q: f32| 2.0 * (0.5 / q.max(0.01)).asinh() / std::f32::consts::LN_2;
                voice.add(
                    Target::BandOctaves(band),
                    1.0,
                    context.settings.get(owner, "FX_FILTER_Q", q(), octaves),
                );
                let gain = effect.number("gain").unwrap_or(1.0);
                voice.add(
                    Target::BandGain(band),
                    1.0,
                    context.settings.get(owner, "FX_FILTER_GAIN", gain, level_db),
                );
            }
            (None, _) => {
                let is_linear = effect.text("levelUnit") == Some("linear");
                let level = effect
                    .number("level")
                    .map_or(1.0, |level| if is_linear { level } else { db_to_gain(level) });
                // A binding's value is linear, whatever unit the attribute has.
                voice.add(Target::Gain, 1.0, context.settings.get(owner, "LEVEL", level, |level| level));
            }
        }
        effect.text("type");
    }
}

/// The effects that are played on the sum of the voices. A group's are among them only if it is the only group.
pub fn on_the_sum<'a>(
    root: &'a Element,
    groups: &[&'a Element],
    settings: &mut Settings<'a>,
) -> Vec<(Quantity, Effect)> {
    let only_group = groups.iter().filter(|_| groups.len() == 1).flat_map(|group| group.inside("effects"));
    let own = only_group.enumerate().map(|(index, effect)| (Owner::Effect(Some(0), index), effect));
    let common =
        root.inside("effects").enumerate().map(|(index, effect)| (Owner::Effect(None, index), effect));
    let (mut effects, mut kinds) = (Vec::<(Quantity, Effect)>::new(), Vec::new());
    for (owner, element) in own.chain(common) {
        let kind = element.peek("type").map(|kind| if kind == "wave_folder" { "wave_shaper" } else { kind });
        if let Some(effect) =
            (!kinds.contains(&kind)).then(|| rack_effect(element, owner, settings)).flatten()
        {
            let is_on = f32::from(element.flag("enabled") != Some(false));
            effects.push((settings.get(owner, "ENABLED", is_on, |is_on| is_on), effect));
            kinds.push(kind);
        }
    }
    effects
}

fn rack_effect<'a>(element: &Element, owner: Owner<'a>, settings: &mut Settings<'a>) -> Option<Effect> {
    let mut value = |attribute, parameter, usual, convert: &dyn Fn(f32) -> f32| {
        settings.get(owner, parameter, element.number(attribute).unwrap_or(usual), convert)
    };
    let (share, rate) = (|x: f32| x.clamp(0.0, 1.0), |hz: f32| hz.clamp(0.02, 10.0));
    // The file states the wet level beside a dry level of 1.
    let mix = |wet: f32| wet.max(0.0) / (1.0 + wet.max(0.0));
    element.get("type", |kind| {
        Some(match kind {
            "reverb" => Effect::Reverb {
                decay: value("roomSize", "FX_REVERB_ROOM_SIZE", 0.7, &|size| reverb_seconds(share(size))),
                damping: value("damping", "FX_REVERB_DAMPING", 0.3, &share),
                mix: value("wetLevel", "FX_REVERB_WET_LEVEL", 0.0, &mix),
            },
            // The guide does not say which note values the numbers of "musical_time" stand for.
            "delay" if element.peek("delayTimeFormat") != Some("musical_time") => {
                element.text("delayTimeFormat");
                Effect::Delay {
                    seconds: value("delayTime", "FX_DELAY_TIME", 0.7, &|seconds| seconds.clamp(0.001, 20.0)),
                    feedback: value("feedback", "FX_FEEDBACK", 0.2, &|feedback| feedback.clamp(0.0, 0.95)),
                    mix: value("wetLevel", "FX_WET_LEVEL", 0.5, &mix),
                }
            }
            "chorus" => Effect::Chorus {
                rate_hz: value("modRate", "FX_MOD_RATE", 0.2, &rate),
                depth: value("modDepth", "FX_MOD_DEPTH", 0.2, &share),
                mix: value("mix", "FX_MIX", 0.5, &share),
            },
            "phaser" => Effect::Phaser {
                rate_hz: value("modRate", "FX_MOD_RATE", 0.2, &rate),
                depth: value("modDepth", "FX_MOD_DEPTH", 0.2, &share),
                centre_hz: value("centerFrequency", "FX_CENTER_FREQUENCY", 400.0, &|hz| {
                    hz.clamp(100.0, 5000.0)
                }),
                feedback: value("feedback", "FX_FEEDBACK", 0.7, &|feedback| feedback.abs().min(0.9)),
                // The notches are deepest at the file's one half, and at our 1.
                mix: value("mix", "FX_MIX", 0.5, &|mix| share(2.0 * mix)),
            },
            "wave_shaper" | "wave_folder" => {
                let folds = kind == "wave_folder";
                let threshold =
                    if folds { element.number("threshold").unwrap_or(0.25).max(0.01) } else { 1.0 };
                let drive_db =
                    value("drive", "FX_DRIVE", 1.0, &|drive| level_db(drive / threshold).clamp(0.0, 42.0));
                Effect::Distortion { folds, drive_db }
            }
            _ => return None,
        })
    })
}

/// The decay time of a room size. It assumes the usual mapping of Freeverb, whose comb filters are about 31 ms long.
fn reverb_seconds(size: f32) -> f32 {
    -3.0 * 0.031 / (0.7 + 0.28 * size).log10()
}
