//! Reads the opcodes that set a region's target values, modulation routes and crossfades.

use std::collections::BTreeMap;

use shared_dsp::lfo::LfoShape;
use shared_dsp::math::hz_to_key;
use shared_dsp::multisample::{Curve, FilterType, Input, Region, Route, Source, Target};

use super::conditions::source;
use super::document::curve_through;
use super::opcode::Opcode;
use super::opcode_set::OpcodeSet;
use super::targets::{TargetMapping, mapping, numbered_lfo, tracked};
use crate::library::{Tables, curve_of};

/// The opcodes whose default differs from their target's, each with the numbers in its name and its default.
const DEFAULTS: [(&str, &[u16], f32); 10] = [
    ("amp_veltrack", &[], 100.0),
    ("ampeg_sustain", &[], 100.0),
    ("pitcheg_sustain", &[], 100.0),
    ("fileg_sustain", &[], 100.0),
    ("eq#_freq", &[1], 50.0),
    ("eq#_freq", &[2], 500.0),
    ("eq#_freq", &[3], 5000.0),
    ("eq#_bw", &[1], 1.0),
    ("eq#_bw", &[2], 1.0),
    ("eq#_bw", &[3], 1.0),
];
const RESPONSES: [(&str, FilterType); 10] = [
    ("lpf", FilterType::LowPass),
    ("hpf", FilterType::HighPass),
    ("bpf", FilterType::BandPass),
    ("brf", FilterType::Notch),
    ("apf", FilterType::AllPass),
    ("pkf", FilterType::Peak),
    ("peq", FilterType::Peak),
    ("bpk", FilterType::Peak),
    ("lsh", FilterType::LowShelf),
    ("hsh", FilterType::HighShelf),
];
/// The LFO waveforms, by their numbers in `lfoN_wave`.
const WAVES: [(f64, LfoShape); 7] = [
    (0.0, LfoShape::Triangle),
    (1.0, LfoShape::Sine),
    (3.0, LfoShape::Square),
    (6.0, LfoShape::RampUp),
    (7.0, LfoShape::RampDown),
    (12.0, LfoShape::Steps),
    (-1.0, LfoShape::Steps),
];
/// The ARIA extended controllers that run from −1 to 1.
const BIPOLAR: [u16; 2] = [128, 136];

pub struct ModulationBuilder<'a> {
    pub tables: &'a mut Tables,
    pub curves: &'a BTreeMap<u16, Curve>,
    pub values: Vec<(Target, f32)>,
    pub routes: Vec<Route>,
}

fn filter_kind(opcode: &Opcode) -> Option<(FilterType, u8)> {
    let name = opcode.word().to_ascii_lowercase();
    let response = RESPONSES.iter().find(|known| name.starts_with(known.0))?.1;
    let poles = name.chars().find_map(|letter| letter.to_digit(10)).unwrap_or(2);
    Some((response, poles.clamp(1, 6) as u8))
}

impl ModulationBuilder<'_> {
    pub fn read(&mut self, opcodes: &mut OpcodeSet, region: &mut Region) {
        self.filters(opcodes, region);
        self.crossfades(opcodes);
        for (pattern, numbers, default_value) in DEFAULTS {
            let stated = opcodes.take_numbered(pattern, numbers);
            let value = opcodes.read(stated, Opcode::number).map_or(default_value, |value| value as f32);
            self.values
                .extend(mapping(pattern, numbers).map(|mapping| (mapping.target, mapping.scale * value)));
        }
        // These two opcodes replace their targets' non-zero defaults, so the defaults are subtracted.
        self.values.extend(opcodes.number("pitch_keytrack").map(|cents| (Target::KeyTrack, cents - 100.0)));
        self.values.extend(opcodes.number("width").map(|percent| (Target::Width, percent / 100.0 - 1.0)));
        if let Some(db) = opcodes.number("rt_decay") {
            self.routes.push(Route::new(Target::Volume, -db, (Source::Held, None), None));
        }
        let points: BTreeMap<_, _> =
            opcodes.take_each("amp_velcurve_#").into_iter().filter(|point| point.0 < 128).collect();
        region.velocity_curve = (!points.is_empty()).then(|| self.tables.curve(curve_through(points)));
        region.has_live_envelopes = opcodes.number("ampeg_dynamic").is_some_and(|on| on != 0.0);
        region.lfos[3..].fill(LfoShape::Triangle);

        // First collect the opcodes that qualify other opcodes.
        let mut qualifiers = Vec::new();
        opcodes.take_if(|opcode| {
            let qualifies = ["_curvecc#", "_keycenter"].iter().any(|ending| opcode.pattern.ends_with(ending));
            qualifiers.extend(qualifies.then_some(opcode));
            qualifies
        });
        opcodes.take_if(|opcode| self.quantity(opcode, &qualifiers, region).is_some());
        self.values.retain(|&(target, value)| value != 0.0 || target == Target::Gain);
    }

    fn filters(&mut self, opcodes: &mut OpcodeSet, region: &mut Region) {
        let mut either = |plain, numbered, number: &'static [u16]| {
            let plain = if number == [1] { opcodes.take(plain) } else { None };
            opcodes.take_numbered(numbered, number).or(plain)
        };
        let stated = [&[1], &[2]]
            .map(|number| [either("cutoff", "cutoff#", number), either("fil_type", "fil#_type", number)]);
        for (([cutoff, kind], filter), number) in stated.into_iter().zip(&mut region.filters).zip(0..) {
            let kind = opcodes.read(kind, filter_kind).unwrap_or((FilterType::LowPass, 2));
            if let Some(hz) = opcodes.read(cutoff, Opcode::number) {
                *filter = Some(kind);
                self.values.push((Target::BaseCutoff(number), 100.0 * hz_to_key((hz as f32).max(1.0))));
            }
        }
    }

    fn crossfades(&mut self, opcodes: &mut OpcodeSet) {
        let [by_key, by_velocity, by_controller] = ["xf_keycurve", "xf_velcurve", "xf_cccurve"]
            .map(|name| opcodes.choice(name, &[("gain", 1.0), ("power", 0.5)]).unwrap_or(0.5));
        let sides = [
            (false, ["xfin_lokey", "xfin_hikey", "xfin_lovel", "xfin_hivel", "xfin_locc#", "xfin_hicc#"]),
            (
                true,
                ["xfout_lokey", "xfout_hikey", "xfout_lovel", "xfout_hivel", "xfout_locc#", "xfout_hicc#"],
            ),
        ];
        for (falls, names) in sides {
            let keys = [0, 1].map(|side| opcodes.key(names[side]).map(|key| key as f32));
            let mut fades = vec![(Source::Key, keys, by_key)];
            fades.push((Source::Velocity, [2, 3].map(|side| opcodes.number(names[side])), by_velocity));
            let mut controllers = BTreeMap::<u16, [Option<f32>; 2]>::new();
            for side in 0..2 {
                for (number, value) in opcodes.take_each(names[4 + side]) {
                    controllers.entry(number).or_default()[side] = Some(value);
                }
            }
            fades.extend(
                controllers
                    .into_iter()
                    .filter_map(|(number, ends)| Some((source(number)?, ends, by_controller))),
            );
            for (source, ends, power) in fades.into_iter().filter(|fade| fade.1 != [None; 2]) {
                let [low, high] = ends.map(|end| end.unwrap_or(if falls { 127.0 } else { 0.0 }));
                let gain = |step: f32| {
                    let inside = if falls { high - step } else { step - low };
                    let share = if high > low { inside / (high - low) } else { f32::from(inside >= 0.0) };
                    share.clamp(0.0, 1.0).powf(power)
                };
                let curve = self.tables.curve(curve_of(gain));
                self.routes.push(Route::new(Target::Gain, 1.0, (source, Some(curve)), None));
            }
        }
    }

    /// One of the file's curves, or of the seven that SFZ has built in.
    fn curve(&mut self, number: u16) -> Option<u16> {
        let bipolar = |x: f32| (2.0 * x - 1.0) * f32::from((x - 0.5).abs() > 0.5 / 127.0 + 1e-6);
        let built_in: [&dyn Fn(f32) -> f32; 6] =
            [&bipolar, &|x| 1.0 - x, &|x| -bipolar(x), &|x| x * x, &f32::sqrt, &|x| (1.0 - x).sqrt()];
        let built_in = usize::from(number).checked_sub(1).and_then(|number| built_in.get(number));
        let curve = self
            .curves
            .get(&number)
            .copied()
            .or_else(|| built_in.map(|shape| curve_of(|step| shape(step / 127.0))));
        curve.map(|curve| self.tables.curve(curve))
    }

    fn add(&mut self, mapping: TargetMapping, value: f32, input: Input) {
        let amount = mapping.scale * value;
        if (input.0, mapping.mover) == (Source::One, None) {
            self.values.push((mapping.target, amount));
        } else if amount != 0.0 || mapping.target == Target::Gain {
            self.routes.push(Route::new(mapping.target, amount, input, mapping.mover));
        }
    }

    /// Applies one opcode, or returns `None` if it is not supported.
    fn quantity(&mut self, opcode: &Opcode, qualifiers: &[&Opcode], region: &mut Region) -> Option<()> {
        let (pattern, numbers) = (&opcode.pattern[..], &opcode.numbers[..]);
        let qualifier = |stem: &str, ending: &str| {
            let is_its = |other: &&&Opcode| {
                other.numbers == numbers && other.pattern.strip_suffix(ending) == Some(stem)
            };
            qualifiers.iter().find(is_its)
        };
        let value = opcode.number()? as f32;
        if let Some(mapping) = mapping(pattern, numbers) {
            self.add(mapping, value, Input::default());
            return Some(());
        }
        match pattern.rsplit_once('_')? {
            (stem, "oncc#") => {
                let (&controller, own) = numbers.split_last()?;
                let curve =
                    qualifier(stem, "_curvecc#").and_then(|curve| curve.number()).map(|curve| curve as u16);
                let curve = curve.or(BIPOLAR.contains(&controller).then_some(1));
                let (mapping, source) = (mapping(stem, own)?, source(controller)?);
                let curve = curve.and_then(|curve| self.curve(curve));
                self.add(mapping, value, (source, curve));
            }
            // Controllers are always smoothed.
            (_, "smoothcc#") => {}
            (owner, "veltrack") => self.add(tracked(owner, numbers)?, value, (Source::Velocity, None)),
            (owner, "random") => self.add(tracked(owner, numbers)?, value, (Source::Random, None)),
            (owner, "keytrack") => {
                let (mapping, centre) =
                    (tracked(owner, numbers)?, qualifier(owner, "_keycenter").and_then(|key| key.key()));
                self.add(mapping, 127.0 * value, (Source::Key, None));
                self.add(mapping, -value * centre.unwrap_or(60) as f32, Input::default());
            }
            ("lfo#", "wave") => {
                let wave = WAVES.iter().find(|wave| Some(wave.0) == opcode.number())?.1;
                region.lfos[usize::from(numbered_lfo(numbers[0])?)] = wave;
            }
            _ => return None,
        }
        Some(())
    }
}
