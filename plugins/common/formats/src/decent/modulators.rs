//! Plays the LFOs, envelopes and MIDI sources in `<modulators>`. Each note has its own, whatever scope the file states.

use shared_dsp::lfo::LfoShape;
use shared_dsp::multisample::{
    FLEX_ENVELOPES, LFOS, MAX_GENERATOR_ROUTES, ModGenerator, Route, Source, Target,
};

use super::bindings::Owner;
use super::settings::Settings;
use super::translation::Translation;
use super::voice::{CURVES, STAGES, Voice, adsr, term};
use crate::library::{Quantity, Tables, curve_of};
use crate::xml::Element;

pub const KINDS: [&str; 7] =
    ["lfo", "envelope", "random", "midiCC", "midiVelocity", "mpePressure", "mpeTimbre"];
const SHAPES: [(&str, LfoShape); 4] = [
    ("sine", LfoShape::Sine),
    ("square", LfoShape::Square),
    ("saw", LfoShape::RampUp),
    ("triangle", LfoShape::Triangle),
];
const TIMBRE: u16 = 74;
/// Two flex envelopes are kept for the amplitude and the glide.
const MAX_ENVELOPES: usize = FLEX_ENVELOPES - 2;

/// What a value is built from, and into.
pub struct Context<'a, 'b> {
    pub modulators: &'b [&'a Element],
    pub settings: &'b mut Settings<'a>,
    pub tables: &'b mut Tables,
}

impl<'a> Context<'a, '_> {
    /// Adds the modulation of a value to its target. `scale` converts the file's unit. Returns whether a modulator replaces the value.
    pub fn modulate(
        &mut self,
        voice: &mut Voice,
        (owner, parameter): (Owner<'a>, &str),
        (target, scale): (Target, f32),
    ) -> bool {
        let (Self { modulators, settings, tables }, mut is_replaced) = (self, false);
        settings.modulate(owner, parameter, |settings, index, binding| {
            let modulator = modulators[index];
            let behaviour = binding.text("modBehavior").or(modulator.text("modBehavior")).unwrap_or("set");
            let is_gain = target == Target::Gain;
            let is_playable = matches!(behaviour, "add" | "set") || behaviour == "multiply" && is_gain;
            let span = if modulator.name == "lfo" { [-1.0, 1.0] } else { [0.0, 1.0] };
            let translation = Translation::of(binding, span)
                .filter(|_| is_playable && voice.routes.len() < MAX_GENERATOR_ROUTES);
            let Some(translation) = translation else { return false };
            let Some((source, mover)) = source(modulator, index, settings, voice) else { return false };
            let (owner, stated) = (Owner::Modulator(index), modulator.number("modAmount").unwrap_or(1.0));
            let value = |step: f32| translation.value_at(step / 127.0);
            // A gain is a factor, so its depth must be part of the curve, and no knob can move that.
            let (curve, depth) = match behaviour {
                "add" if is_gain => {
                    (curve_of(|step| (1.0 + stated * value(step)).max(0.0)), Quantity::Fixed(1.0))
                }
                _ if is_gain => (curve_of(|step| 1.0 + stated * (value(step) - 1.0)), Quantity::Fixed(1.0)),
                _ => (curve_of(value), settings.get(owner, "MOD_AMOUNT", stated, |amount| amount)),
            };
            let (curve, (amount, depth)) = (Some(tables.curve(curve)), term(scale, depth));
            let mut route = Route::new(target, amount, (source, curve.filter(|_| mover.is_none())), mover);
            (route.inputs[1], route.mover_curve) = (depth, curve.filter(|_| mover.is_some()));
            voice.routes.push(route);
            is_replaced |= behaviour == "set";
            true
        });
        is_replaced
    }
}

/// The source or the generator that a modulator stands for. A generator is added to the voice.
fn source(
    modulator: &Element,
    index: usize,
    settings: &mut Settings,
    voice: &mut Voice,
) -> Option<(Source, Option<ModGenerator>)> {
    modulator.get("scope", |scope| (scope == "voice").then_some(()));
    modulator.get("channel", |channel| (channel == "voice").then_some(()));
    let mut value = |attribute, parameter, usual, unit: f32| {
        settings.get(
            Owner::Modulator(index),
            parameter,
            modulator.number(attribute).unwrap_or(usual),
            |value| value / unit,
        )
    };
    let shape = match &modulator.name[..] {
        "midiCC" => {
            return Some((
                Source::Controller(modulator.number("number").filter(|n| (0.0..128.0).contains(n))? as u16),
                None,
            ));
        }
        "midiVelocity" => return Some((Source::Velocity, None)),
        "mpePressure" => return Some((Source::Pressure, None)),
        "mpeTimbre" => return Some((Source::Controller(TIMBRE), None)),
        "random" if modulator.text("mode") != Some("periodic") => return Some((Source::Random, None)),
        "envelope" if voice.envelopes.len() < MAX_ENVELOPES => {
            let stages = STAGES
                .map(|(name, parameter, unit)| value(name, parameter, f32::from(name == "sustain"), unit));
            voice
                .envelopes
                .push(adsr(stages, CURVES.map(|(name, usual)| modulator.number(name).unwrap_or(usual))));
            return Some((Source::One, Some(ModGenerator::Flex(voice.envelopes.len() as u8 - 1))));
        }
        "random" => LfoShape::Steps,
        "lfo" => modulator
            .get("shape", |name| SHAPES.iter().find(|shape| shape.0 == name))
            .map_or(LfoShape::Sine, |shape| shape.1),
        _ => return None,
    };
    let lfo = Some(voice.lfos).filter(|&lfo| usize::from(lfo) < LFOS)?;
    (voice.region.lfos[usize::from(lfo)], voice.lfos) = (shape, lfo + 1);
    voice.add(Target::LfoRate(lfo), 1.0, value("frequency", "FREQUENCY", 1.0, 1.0));
    voice.add(Target::LfoDelay(lfo), 1.0, value("delayTime", "MOD_DELAY_TIME", 0.0, 1.0));
    Some((Source::One, Some(ModGenerator::Lfo(lfo))))
}
