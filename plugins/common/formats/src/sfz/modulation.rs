//! Reads the opcodes that set a region's target values, modulation routes and crossfades.

use std::collections::BTreeMap;

use shared_dsp::lfo::LfoShape;
use shared_dsp::math::hz_to_key;
use shared_dsp::multisample::{
    Curve, FilterType, Input, MAX_GENERATOR_ROUTES, ModGenerator, Region, Route, Source, Target,
};

use super::conditions::source;
use super::document::curve_through;
use super::inputs::Qualifiers;
use super::numbered;
use super::opcode::Opcode;
use super::opcode_set::OpcodeSet;
use super::targets::{TargetMapping, mapping, numbered_lfo, tracked};
use crate::library::Tables;

/// The opcodes whose default differs from their target's, each with the numbers in its name and its default.
const DEFAULTS: [(&str, &[u16], f32); 8] = [
    ("amp_veltrack", &[], 100.0),
    ("ampeg_sustain", &[], 100.0),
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

struct ModulationBuilder<'a, 'f> {
    tables: &'a mut Tables,
    qualifiers: Qualifiers<'f>,
    /// The numbers of the region's flex envelopes, in order, and its variables by their numbers.
    envelopes: Vec<u16>,
    variables: BTreeMap<u16, Source>,
    values: Vec<(Target, f32)>,
    routes: Vec<Route>,
    generator_routes: usize,
}

/// `curves` are those that the file defines.
pub fn read<'f>(
    opcodes: &mut OpcodeSet<'f>,
    curves: &'f BTreeMap<u16, Curve>,
    tables: &mut Tables,
    region: &mut Region,
) {
    let mut qualifiers = Qualifiers::new(opcodes, curves);
    let (envelopes, flex): (_, Vec<_>) =
        numbered::envelopes(opcodes, &mut qualifiers, tables).into_iter().unzip();
    let variables = numbered::variables(opcodes, &mut qualifiers, tables).into_iter();
    let variables = variables.map(|(number, variable)| (number, tables.variable(variable))).collect();
    region.flex_envelopes = tables.envelopes(flex);
    let (values, routes, generator_routes) = Default::default();
    let mut builder =
        ModulationBuilder { tables, qualifiers, envelopes, variables, values, routes, generator_routes };
    builder.read(opcodes, region);
    builder.qualifiers.take_used(opcodes);
    (region.values, region.routes) = (builder.values, builder.tables.routes(builder.routes));
}

fn filter_kind(opcode: &Opcode) -> Option<(FilterType, u8)> {
    let name = opcode.word().to_ascii_lowercase();
    let response = RESPONSES.iter().find(|known| name.starts_with(known.0))?.1;
    let poles = name.chars().find_map(|letter| letter.to_digit(10)).unwrap_or(2);
    Some((response, poles.clamp(1, 6) as u8))
}

impl ModulationBuilder<'_, '_> {
    fn read(&mut self, opcodes: &mut OpcodeSet, region: &mut Region) {
        // A flex envelope of the amplitude takes the usual one's place, whose opcodes are then listed as ignored.
        let has_ampeg = !region.flex_envelopes.iter().any(|envelope| envelope.is_amplitude);
        let applies = |pattern: &str| has_ampeg || !pattern.starts_with("ampeg_");
        self.filters(opcodes, region);
        self.crossfades(opcodes);
        for (pattern, numbers, default_value) in DEFAULTS {
            let stated = applies(pattern).then(|| opcodes.take_numbered(pattern, numbers)).flatten();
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
        let points =
            BTreeMap::from_iter(opcodes.take_each("amp_velcurve_#", |step| (step < 128).then_some(step)));
        region.velocity_curve = (!points.is_empty()).then(|| self.tables.curve(curve_through(points)));
        region.has_live_envelopes = opcodes.number("ampeg_dynamic").is_some_and(|on| on != 0.0);
        region.lfos[3..].fill(LfoShape::Triangle);
        if opcodes.choice("phase", &[("normal", false), ("invert", true)]) == Some(true) {
            self.values.push((Target::Gain, -1.0));
        }
        opcodes.take_if(|opcode| applies(&opcode.pattern) && self.quantity(opcode, region).is_some());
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
            let mut controllers = BTreeMap::new();
            for side in 0..2 {
                for ((number, source), value) in
                    opcodes.take_each(names[4 + side], |number| Some((number, source(number)?)))
                {
                    controllers.entry(number).or_insert((source, [None; 2], by_controller)).1[side] =
                        Some(value);
                }
            }
            fades.extend(controllers.into_values());
            for (source, ends, power) in fades.into_iter().filter(|fade| fade.1 != [None; 2]) {
                let ends = ends.map(|end| end.unwrap_or(if falls { 127.0 } else { 0.0 }));
                self.routes.push(self.tables.crossfade(source, ends, falls, power));
            }
        }
    }

    /// Returns `None` if the player would not act on it.
    fn add(&mut self, mapping: TargetMapping, value: f32, input: Input) -> Option<()> {
        let mover = match mapping.mover {
            Some(ModGenerator::Flex(number)) => Some(ModGenerator::Flex(
                self.envelopes.iter().position(|&own| own == u16::from(number))? as u8,
            )),
            mover => mover,
        };
        let amount = mapping.scale * value;
        if (input.0, mover) == (Source::One, None) {
            self.values.push((mapping.target, amount));
        } else if amount != 0.0 || mapping.target == Target::Gain {
            self.generator_routes += usize::from(mover.is_some());
            if mover.is_some() && (!mapping.target.is_live() || self.generator_routes > MAX_GENERATOR_ROUTES)
            {
                return None;
            }
            self.routes.push(Route::new(mapping.target, amount, input, mover));
        }
        Some(())
    }

    /// Applies one opcode, or returns `None` if it is not supported.
    fn quantity(&mut self, opcode: &Opcode, region: &mut Region) -> Option<()> {
        let (pattern, numbers, value) = (&opcode.pattern[..], &opcode.numbers[..], opcode.number()? as f32);
        if let Some(mapping) = mapping(pattern, numbers) {
            return self.add(mapping, value, Input::default());
        }
        if let Some(name) = pattern.strip_prefix("var#_") {
            return self.add(mapping(name, &numbers[1..])?, value, (*self.variables.get(&numbers[0])?, None));
        }
        match pattern.rsplit_once('_')? {
            (stem, "oncc#") => {
                let mapping = mapping(stem, numbers.split_last()?.1)?;
                let input = self.qualifiers.input(opcode, stem, self.tables)?;
                self.add(mapping, value, input)
            }
            (owner, "veltrack") => self.add(tracked(owner, numbers)?, value, (Source::Velocity, None)),
            (owner, "random") => self.add(tracked(owner, numbers)?, value, (Source::Random, None)),
            (owner, "keytrack") => {
                let mapping = tracked(owner, numbers)?;
                let centre = self.qualifiers.read(opcode, [owner, "_keycenter"], Opcode::key);
                self.add(mapping, 127.0 * value, (Source::Key, None))?;
                self.add(mapping, -value * centre.unwrap_or(60) as f32, Input::default())
            }
            ("lfo#", "wave") => {
                let wave = WAVES.iter().find(|wave| Some(wave.0) == opcode.number())?.1;
                region.lfos[usize::from(numbered_lfo(numbers[0])?)] = wave;
                Some(())
            }
            _ => None,
        }
    }
}
