//! Reads the samples and oscillators of a group. A sample inherits most attributes from its group, and that from `<groups>`.

use std::collections::{BTreeSet, HashMap};

use shared_dsp::math::{db_to_gain, gain_to_db};
use shared_dsp::multisample::{
    Condition, FlexEnvelope, Input, LoopMode, MAX_REGIONS, ModGenerator, OUTPUTS, Region, Route, Source,
    Stage, Tag, Target, Trigger,
};

use super::bindings::{Owner, tags_in};
use super::effects;
use super::modulators::Context;
use super::round_robins::{Mode, Place};
use super::settings::Settings;
use super::voice::{CURVES, LONGEST_SECONDS, STAGES, Voice, adsr, point, term};
use crate::library::{Quantity, Tables, curve_of, whole_keyboard};
use crate::sfz::fit_to_generator;
use crate::xml::{Element, Error, parse_flag, parse_number};

/// The attack, decay, sustain and release where a file states none. The guide gives no defaults.
const USUAL_STAGES: [f32; 4] = [0.0, 0.0, 1.0, 0.4];
const FAST_SILENCING_SECONDS: f32 = 0.006;
/// The limit on the pairs of a group and one of the instrument's effects.
const MAX_EFFECT_PAIRS: usize = 1 << 20;
const WAVEFORMS: [(&str, &str); 6] = [
    ("sine", "*sine"),
    ("saw", "*saw"),
    ("square", "*square"),
    ("triangle", "*triangle"),
    ("noise", "*noise"),
    ("white_noise", "*noise"),
];

/// A sample or an oscillator, its group, and `<groups>`.
#[derive(Clone, Copy)]
struct Levels<'a>([&'a Element; 3]);

impl<'a> Levels<'a> {
    /// The innermost value. Those that it overrides count as used too.
    fn get<T>(self, name: &str, parse: impl Fn(&'a str) -> Option<T>) -> Option<T> {
        self.0.map(|level| level.get(name, &parse)).into_iter().flatten().next()
    }

    fn number(self, name: &str) -> Option<f32> {
        self.get(name, parse_number).map(|number| number as f32)
    }

    fn frame(self, name: &str) -> Option<u32> {
        self.get(name, parse_number).map(|number| number as u32)
    }

    fn choice<T: Copy>(self, name: &str, choices: &[(&str, T)]) -> Option<T> {
        self.get(name, |text| choices.iter().find(|choice| choice.0 == text).map(|choice| choice.1))
    }

    /// The range of each controller that has attributes with these prefixes.
    fn controller_ranges(self, [low, high]: [&str; 2]) -> Vec<(u16, [f32; 2])> {
        let names = self.0.into_iter().flat_map(Element::attribute_names);
        let numbers =
            names.filter_map(|name| name.strip_prefix(low).or(name.strip_prefix(high))?.parse::<u16>().ok());
        let range = |number: u16| {
            let ends = [(low, 0.0), (high, 127.0)]
                .map(|(prefix, usual)| self.number(&format!("{prefix}{number}")).unwrap_or(usual));
            (number, ends.map(|end| end / 127.0))
        };
        // A range that ends below zero is off.
        BTreeSet::from_iter(numbers.filter(|&number| number < 128))
            .into_iter()
            .map(range)
            .filter(|it| it.1[1] >= 0.0)
            .collect()
    }
}

/// A factor, or a level that ends in `dB`.
fn parse_gain(text: &str) -> Option<f32> {
    match text.trim().to_ascii_lowercase().strip_suffix("db") {
        Some(db) => Some(db_to_gain((parse_number(db)? as f32).min(60.0))),
        None => Some(parse_number(text)? as f32),
    }
}

pub struct RegionReader<'a, 'b> {
    root: &'a Element,
    folder: &'b str,
    modulators: Vec<&'a Element>,
    /// The entries of `<tags>`, and a number for each tag that has been met.
    tags: HashMap<&'a str, &'a Element>,
    tag_numbers: HashMap<&'a str, u32>,
    settings: &'b mut Settings<'a>,
    tables: &'b mut Tables,
    ignored: &'b mut BTreeSet<String>,
}

impl<'a, 'b> RegionReader<'a, 'b> {
    pub fn new(
        root: &'a Element,
        folder: &'b str,
        settings: &'b mut Settings<'a>,
        tables: &'b mut Tables,
        ignored: &'b mut BTreeSet<String>,
    ) -> Self {
        let tags = root.inside("tags").filter_map(|tag| Some((tag.text("name")?, tag))).collect();
        let modulators = root.inside("modulators").collect();
        Self { root, folder, modulators, tags, tag_numbers: HashMap::new(), settings, tables, ignored }
    }

    /// `outer` is the group and `<groups>`, and `number` is the group's position.
    pub fn read_group(
        &mut self,
        outer: [&'a Element; 2],
        number: usize,
        sounds: impl Iterator<Item = &'a Element>,
    ) -> Result<Vec<(Region, Option<Place>)>, Error> {
        if number * self.root.inside("effects").count() > MAX_EFFECT_PAIRS {
            return Err(Error::TooLarge(format!(
                "it has over {MAX_EFFECT_PAIRS} pairs of a group and an effect"
            )));
        }
        let (common, mut regions) = (self.group_voice(outer, number), Vec::new());
        for sound in sounds.take(MAX_REGIONS + 1) {
            regions.extend(self.region(Levels([sound, outer[0], outer[1]]), number, common.clone()));
            if let Some(limit) = self.tables.exceeded_limit() {
                return Err(Error::TooLarge(limit));
            }
        }
        Ok(regions)
    }

    /// What all the sounds of a group share: the levels and tunings above them, their effects and their modulation.
    fn group_voice(&mut self, [group, all]: [&'a Element; 2], number: usize) -> Voice {
        let mut voice = Voice { region: whole_keyboard(), ..Voice::default() };
        let mut context =
            Context { modulators: &self.modulators, settings: self.settings, tables: self.tables };
        let (own, gain, pitch) = (Owner::Group(number), (Target::Gain, 1.0), (Target::Pitch, 100.0));
        // A group's volume knob sets a second factor, beside the one in its `volume`.
        for (owner, parameter, (target, scale), initial) in [
            (Owner::Instrument, "AMP_VOLUME", gain, all.get("volume", parse_gain).unwrap_or(1.0)),
            (Owner::Instrument, "GLOBAL_TUNING", pitch, all.number("globalTuning").unwrap_or(0.0)),
            (own, "AMP_VOLUME", gain, group.get("modVolume", parse_gain).unwrap_or(1.0)),
            (own, "GROUP_TUNING", pitch, group.number("groupTuning").unwrap_or(0.0)),
        ] {
            if !context.modulate(&mut voice, (owner, parameter), (target, scale)) {
                voice.add(target, scale, context.settings.get(owner, parameter, initial, |value| value));
            }
        }
        voice.add(Target::Gain, 1.0, Quantity::Fixed(group.get("volume", parse_gain).unwrap_or(1.0)));
        voice.add(Target::Pan, 0.01, Quantity::Fixed(group.number("groupPan").unwrap_or(0.0)));
        for owner in [own, Owner::Instrument] {
            context.modulate(&mut voice, (owner, "PAN"), (Target::Pan, 0.01));
        }
        effects::in_the_voice(self.root, (group, number), &mut context, &mut voice);
        self.require_enabled(own, Some(group), &mut voice.region);
        voice
    }

    fn require_enabled(&mut self, owner: Owner<'a>, element: Option<&Element>, region: &mut Region) {
        let is_on = f32::from(element.and_then(|element| element.flag("enabled")) != Some(false));
        match self.settings.get(owner, "ENABLED", is_on, |is_on| is_on) {
            Quantity::Controller(number) => {
                region.conditions.push(Condition::Within(Source::Controller(number), [0.5, f32::MAX]))
            }
            Quantity::Fixed(0.0) => region.conditions.push(Condition::Within(Source::One, [0.0; 2])),
            Quantity::Fixed(_) => {}
        }
    }

    /// An inherited value. A binding sets it at its own level, where an inner level can still override it.
    fn inherited(
        &mut self,
        levels: Levels<'a>,
        group: usize,
        (name, parameter, unit): (&str, &'static str, f32),
        usual: f32,
    ) -> Quantity {
        let [own, of_group, _] = levels.0.map(|level| level.number(name));
        let (initial, convert) = (levels.number(name).unwrap_or(usual), |value| value / unit);
        let owners = [(Owner::Group(group), own.is_none()), (Owner::Instrument, own.or(of_group).is_none())];
        let mut owners = owners.into_iter().filter(|owner| owner.1);
        owners
            .find_map(|(owner, _)| self.settings.bound(owner, parameter, initial, convert))
            .unwrap_or(Quantity::Fixed(convert(initial)))
    }

    fn region(
        &mut self,
        levels: Levels<'a>,
        group: usize,
        mut voice: Voice,
    ) -> Option<(Region, Option<Place>)> {
        let (sound, is_oscillator) = (levels.0[0], levels.0[0].name == "oscillator");
        let name = if is_oscillator {
            let waveform = levels.get("waveform", Some).unwrap_or("sine");
            let Some(known) = WAVEFORMS.iter().find(|known| known.0 == waveform) else {
                self.ignored.insert(format!("the {} oscillator", crate::text::shortened(waveform)));
                sound.use_all();
                return None;
            };
            known.1.into()
        } else {
            let path = sound.text("path")?.replace('\\', "/");
            if path.starts_with('/') || path.contains(':') {
                path
            } else {
                format!("{}{}", self.folder, path.trim_start_matches('*'))
            }
        };
        read_mapping(levels, &mut voice.region);
        read_playback(levels, &mut voice);
        self.read_level_and_pitch(levels, group, &mut voice);
        self.read_envelopes(levels, group, &mut voice);
        self.read_tags(levels, &mut voice);
        let Voice { mut region, routes, envelopes, .. } = voice;
        if is_oscillator {
            // A generator has no end, so it must obey the note-off even with its envelope off.
            region.looping = LoopMode::Continuous;
            fit_to_generator(&name, &mut region);
        }
        region.sample = self.tables.sample(name);
        (region.routes, region.flex_envelopes) =
            (self.tables.routes(routes), self.tables.envelopes(envelopes));
        let modes = [
            ("always", None),
            ("round_robin", Some(Mode::InOrder)),
            ("random", Some(Mode::Shuffled)),
            ("true_random", Some(Mode::Random)),
        ];
        let [position, length] =
            ["seqPosition", "seqLength"].map(|name| levels.number(name).unwrap_or(0.0) as u8);
        Some((
            region,
            levels.choice("seqMode", &modes).flatten().map(|mode| Place {
                mode,
                position: position.max(1),
                length,
            }),
        ))
    }

    fn read_level_and_pitch(&mut self, levels: Levels<'a>, group: usize, voice: &mut Voice) {
        voice.add(Target::Gain, 1.0, Quantity::Fixed(levels.0[0].get("volume", parse_gain).unwrap_or(1.0)));
        voice.add(Target::Pitch, 100.0, Quantity::Fixed(levels.number("tuning").unwrap_or(0.0)));
        voice.region.values.push((Target::KeyTrack, -100.0));
        voice.region.velocity_curve = Some(self.tables.curve(curve_of(|step| step / 127.0)));
        for (name, parameter, target, scale, usual) in [
            ("pan", "PAN", Target::Pan, 0.01, 0.0),
            ("pitchKeyTrack", "PITCH_KEY_TRACK", Target::KeyTrack, 100.0, 1.0),
            ("ampVelTrack", "AMP_VEL_TRACK", Target::VelocityTrack, 1.0, 1.0),
            ("output1Volume", "OUTPUT_1_VOLUME", Target::Gain, 1.0, 1.0),
        ] {
            voice.add(target, scale, self.inherited(levels, group, (name, parameter, 1.0), usual));
        }
        if let Quantity::Controller(number) =
            self.inherited(levels, group, ("start", "SAMPLE_START", 1.0), 0.0)
        {
            voice.region.start = 0;
            voice.add(Target::Start, 1.0, Quantity::Controller(number));
        }
    }

    fn read_envelopes(&mut self, levels: Levels<'a>, group: usize, voice: &mut Voice) {
        let stages =
            std::array::from_fn(|stage| self.inherited(levels, group, STAGES[stage], USUAL_STAGES[stage]));
        let mut amplitude = adsr(stages, CURVES.map(|(name, usual)| levels.number(name).unwrap_or(usual)));
        amplitude.is_amplitude = true;
        voice.region.values.push((Target::Envelope(0, Stage::Sustain), 1.0));
        match levels.get("ampEnvEnabled", parse_flag) {
            Some(false) if voice.region.looping != LoopMode::Continuous => {
                voice.region.looping = LoopMode::OneShot
            }
            Some(false) => {}
            _ => voice.envelopes.push(amplitude),
        }
        // A glide is an envelope that starts at the previous note's pitch.
        let seconds = self.inherited(levels, group, ("glideTime", "GLIDE_TIME", LONGEST_SECONDS), 0.0);
        let modes = [("always", Some(Source::One)), ("legato", Some(Source::Legato)), ("off", None)];
        if let Some(condition) = levels
            .choice("glideMode", &modes)
            .unwrap_or(modes[1].1)
            .filter(|_| seconds != Quantity::Fixed(0.0))
        {
            let mut glide = FlexEnvelope::default();
            let start = point(Vec::new(), vec![(-1.0, Input::default())], 0.0);
            glide.points = vec![start, point(vec![term(LONGEST_SECONDS, seconds)], Vec::new(), 0.0)];
            let mut route = Route::new(
                Target::Pitch,
                100.0,
                (Source::Interval, None),
                Some(ModGenerator::Flex(voice.envelopes.len() as u8)),
            );
            route.inputs[1] = (condition, None);
            voice.envelopes.push(glide);
            voice.routes.push(route);
        }
    }

    fn read_tags(&mut self, levels: Levels<'a>, voice: &mut Voice) {
        for name in BTreeSet::from_iter(levels.0.into_iter().flat_map(|level| tags_in(level.text("tags")))) {
            let (owner, entry) = (Owner::Tag(name), self.tags.get(name).copied());
            self.require_enabled(owner, entry, &mut voice.region);
            let mut value = |attribute, parameter, usual| {
                let initial = entry.and_then(|entry| entry.get(attribute, parse_gain)).unwrap_or(usual);
                self.settings.get(owner, parameter, initial, |value| value)
            };
            voice.add(Target::Gain, 1.0, value("volume", "AMP_VOLUME", 1.0));
            voice.add(Target::Pan, 0.01, value("pan", "PAN", 0.0));
            let (count, (source, _)) = term(1.0, value("polyphony", "POLYPHONY", 0.0));
            voice.region.tags.push(Tag::new(self.tag_number(name), (count, source)));
        }
        voice.region.off_by_tags =
            tags_in(levels.get("silencedByTags", Some)).map(|name| self.tag_number(name)).collect();
        let by_mode =
            levels.choice("silencingMode", &[("fast", Some(FAST_SILENCING_SECONDS)), ("normal", None)]);
        let stated = levels.number("silencingDecay").filter(|&seconds| seconds > 0.0);
        voice.region.off_seconds = stated.or(by_mode.unwrap_or(Some(FAST_SILENCING_SECONDS)));
    }

    fn tag_number(&mut self, name: &'a str) -> u32 {
        let next = self.tag_numbers.len() as u32;
        *self.tag_numbers.entry(name).or_insert(next)
    }
}

/// Reads when the region sounds.
fn read_mapping(levels: Levels, region: &mut Region) {
    [region.keys, region.velocities] = [["loNote", "hiNote"], ["loVel", "hiVel"]].map(|[low, high]| {
        [levels.number(low).unwrap_or(0.0), levels.number(high).unwrap_or(127.0)]
            .map(|end| end.min(127.0) as u8)
    });
    let triggers = [
        ("attack", Trigger::Attack),
        ("first", Trigger::First),
        ("legato", Trigger::Legato),
        ("release", Trigger::LateRelease),
    ];
    region.trigger = levels.choice("trigger", &triggers).unwrap_or_default();
    if let Some(&(number, range)) = levels.controller_ranges(["onLoCC", "onHiCC"]).first() {
        region.trigger = Trigger::Controller(number, range);
    }
    let ranges = levels.controller_ranges(["loCC", "hiCC"]).into_iter();
    region
        .conditions
        .extend(ranges.map(|(number, range)| Condition::Within(Source::Controller(number), range)));
    let keys = |list: &str| {
        let bit = |key: &str| 1u128.checked_shl(key.trim().parse().ok()?);
        list.split(',').try_fold(0, |bits, key| Some(bits | bit(key)?))
    };
    region.conditions.extend(
        levels.get("previousNotes", keys).or(levels.get("previousNote", keys)).map(Condition::AfterAny),
    );
    region
        .conditions
        .extend(levels.number("legatoInterval").map(|step| Condition::Within(Source::Interval, [step; 2])));
}

/// Reads which part of the sample plays, and where it goes.
fn read_playback(levels: Levels, voice: &mut Voice) {
    let region = &mut voice.region;
    region.root = Some(levels.number("rootNote").unwrap_or(60.0));
    // The file names the last frame, and a region the one after it.
    let [end, loop_end] = ["end", "loopEnd"]
        .map(|name| levels.frame(name).filter(|&last| last > 0).map(|last| last.saturating_add(1)));
    (region.start, region.end) = (levels.frame("start").unwrap_or(0), end);
    region.loop_span = [levels.frame("loopStart"), loop_end];
    region.looping = match levels.get("loopEnabled", parse_flag) {
        Some(true) => LoopMode::Continuous,
        Some(false) => LoopMode::Off,
        None => LoopMode::AsSample,
    };
    region.crossfade_frames = levels.frame("loopCrossfade").unwrap_or(0);
    region.has_equal_power_crossfade =
        levels.choice("loopCrossfadeMode", &[("linear", false), ("equal_power", true)]) != Some(false);
    let output = |target: &str| match target.strip_prefix("AUX_STEREO_OUTPUT_") {
        Some(number) => number.parse().ok().filter(|&number| usize::from(number) < OUTPUTS).map(Some),
        None => [("MAIN_OUTPUT", Some(0u8)), ("NO_OUTPUT", None)]
            .iter()
            .find(|known| known.0 == target)
            .map(|known| known.1),
    };
    match levels.get("output1Target", output) {
        Some(None) => region.values.push((Target::Gain, 0.0)),
        output => region.output = output.flatten().unwrap_or(0),
    }
    if levels.0.iter().find_map(|level| level.peek("delayUnit")).is_none_or(|unit| unit == "seconds") {
        levels.get("delayUnit", Some);
        region.values.extend(levels.number("delay").map(|seconds| (Target::Delay, seconds)));
    }
    // The level falls by so many decibels, or by a share of itself, for each second that the note was held.
    let decay = |text: &str| match text.trim().to_ascii_lowercase().strip_suffix("db") {
        Some(db) => Some(-(parse_number(db)? as f32).abs()),
        None => Some(gain_to_db((1.0 - parse_number(text)? as f32).clamp(1e-3, 1.0))),
    };
    voice.routes.extend(
        levels
            .get("releaseTriggerDecay", decay)
            .map(|db| Route::new(Target::Volume, db, (Source::Held, None), None)),
    );
}
