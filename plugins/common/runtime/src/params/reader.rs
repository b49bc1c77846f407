//! Parameters are declared where they are read.
//!
//! A plugin has one function that builds its settings from a [`Reader`]. The runtime calls it once to collect the
//! declarations, and again on the audio thread whenever a parameter changes. It must therefore ask for the same
//! parameters in the same order every time, and must not allocate.

use shared_dsp::envelope::Adsr;
use shared_dsp::math::db_to_gain;

use super::unit::SILENT_DB;
use super::{Division, Driver, Kind, Link, Meter, Moved, Param, Period, Scale, Spec, Unit};

#[derive(Default)]
struct Declaration {
    specs: Vec<Spec>,
    /// The ID prefix and the title of each open group.
    groups: Vec<(String, String)>,
    /// The path segments of the next parameter's handle.
    path: Vec<String>,
    added_in: u32,
}

enum Mode<'a> {
    Declare(&'a mut Declaration),
    Read(Reading<'a>),
}

/// How many knobs can be shifted at once.
const MOST_SHIFTS: usize = 8;

enum Values<'a> {
    Listed(&'a [f32]),
    Asked(&'a dyn Fn(usize) -> f32),
}

/// Everything that a reading depends on, apart from the parameter values.
#[derive(Clone, Copy)]
pub struct Turning<'a> {
    pub specs: &'a [Spec],
    pub links: &'a [Link],
    pub moved: Moved<'a>,
    pub meter: Meter,
}

struct Reading<'a> {
    turning: Turning<'a>,
    values: Values<'a>,
    heard: &'a mut [f32],
    next: usize,
    /// Pairs of a parameter index and a normalised offset.
    shifts: [(u32, f32); MOST_SHIFTS],
    shift_count: usize,
    /// The modulation routings whose targets have not been read yet.
    links: &'a [Link],
}

impl Reading<'_> {
    #[inline]
    fn value(&self, index: usize) -> f32 {
        match self.values {
            Values::Listed(values) => values[index],
            Values::Asked(value) => value(index),
        }
    }

    #[inline]
    fn take(&mut self) -> f32 {
        let (index, value) = (self.next, self.value(self.next));
        self.next += 1;
        let shifts = self.shifts[..self.shift_count].iter().filter(|shift| shift.0 == index as u32);
        let mut shift: f32 = shifts.map(|shift| shift.1).sum();
        while let [link, rest @ ..] = self.links
            && link.target == index
        {
            shift += self.share(link);
            self.links = rest;
        }
        let spec = &self.turning.specs[index];
        let value = if shift == 0.0 { value } else { spec.plain(spec.normalise(value) + shift) };
        self.heard.get_mut(index).into_iter().for_each(|heard| *heard = value);
        value
    }

    /// A routing's normalised offset. If its source is a knob, the engine's modulation of that knob is included.
    fn share(&self, link: &Link) -> f32 {
        let Turning { specs, links, moved, .. } = self.turning;
        let Driver::Knob(knob) = link.driver else { return moved.share(link) };
        let turned: f32 = links.iter().filter(|link| link.target == knob).map(|link| moved.share(link)).sum();
        link.amount * (specs[knob].normalise(self.value(knob)) + turned).clamp(0.0, 1.0)
    }
}

/// Each method declares one parameter and returns its value. `help` is one line, in a musician's words.
pub struct Reader<'a>(Mode<'a>);

pub fn declare(build: impl FnOnce(&mut Reader)) -> Vec<Spec> {
    let mut declaration = Declaration::default();
    build(&mut Reader(Mode::Declare(&mut declaration)));
    declaration.specs
}

/// Builds settings from `values`. `heard` receives each value as it was read, including all modulation.
pub fn read<T>(
    turning: Turning,
    values: &[f32],
    heard: &mut [f32],
    build: impl FnOnce(&mut Reader) -> T,
) -> T {
    run(turning, Values::Listed(values), heard, build)
}

/// Like [`read`], but takes the values from a function, so that no list needs to be allocated.
pub fn read_each<T>(
    turning: Turning,
    value: &dyn Fn(usize) -> f32,
    build: impl FnOnce(&mut Reader) -> T,
) -> T {
    run(turning, Values::Asked(value), &mut [], build)
}

fn run<T>(turning: Turning, values: Values, heard: &mut [f32], build: impl FnOnce(&mut Reader) -> T) -> T {
    build(&mut Reader(Mode::Read(Reading {
        turning,
        values,
        heard,
        next: 0,
        shifts: Default::default(),
        shift_count: 0,
        links: turning.links,
    })))
}

impl Reader<'_> {
    #[inline]
    pub fn knob(
        &mut self,
        id: &str,
        label: &'static str,
        scale: Scale,
        default: f32,
        help: &'static str,
    ) -> f32 {
        self.next(id, label, help, || (Kind::Knob(scale), default))
    }

    /// A knob in decibels, from silence to +6 dB. Returns a linear gain.
    #[inline]
    pub fn gain(&mut self, id: &str, label: &'static str, default_db: f32, help: &'static str) -> f32 {
        // The last 6 dB fade out, so there is no step into silence.
        let db = self.knob(id, label, Scale::level(6.0), default_db, help);
        db_to_gain(db) * ((db - SILENT_DB) / 6.0).min(1.0)
    }

    /// Whole numbers over a linear scale.
    #[inline]
    pub fn steps(
        &mut self,
        id: &str,
        label: &'static str,
        scale: Scale,
        default: i32,
        help: &'static str,
    ) -> i32 {
        self.next(id, label, help, || (Kind::Steps(scale), default as f32)) as i32
    }

    #[inline]
    pub fn switch(&mut self, id: &str, label: &'static str, default: bool, help: &'static str) -> bool {
        self.next(id, label, help, || (Kind::Switch, f32::from(default))) > 0.5
    }

    /// States and automation hold the index, so the list is fixed once released.
    #[inline]
    pub fn choice<T: Copy + PartialEq>(
        &mut self,
        id: &str,
        label: &'static str,
        choices: &[(T, &'static str)],
        default: T,
        help: &'static str,
    ) -> T {
        let index = self.next(id, label, help, || {
            let default =
                choices.iter().position(|choice| choice.0 == default).expect("the default is a choice");
            (Kind::Choice(choices.iter().map(|choice| choice.1).collect()), default as f32)
        });
        choices[(index as usize).min(choices.len() - 1)].0
    }

    /// A choice of note values, in the host's time signature.
    #[inline]
    pub fn division(
        &mut self,
        id: &str,
        label: &'static str,
        choices: &[(Division, &'static str)],
        default_beats: f32,
        help: &'static str,
    ) -> Period {
        let meter = if let Mode::Read(reading) = &self.0 { reading.turning.meter } else { Meter::default() };
        meter.period(self.choice(id, label, choices, Division::Beats(default_beats), help))
    }

    /// `attack`, `decay`, `sustain` and `release`.
    pub fn adsr(&mut self, default: Adsr) -> Adsr {
        let (rise, fall) = (Scale::seconds(0.0005, 0.25, 10.0), Scale::seconds(0.005, 0.9, 20.0));
        self.section("adsr", |p| Adsr {
            attack: p.knob(
                "attack",
                "Attack",
                rise,
                default.attack,
                "How long a note takes to swell to its peak.",
            ),
            decay: p.knob(
                "decay",
                "Decay",
                fall,
                default.decay,
                "How long it takes to settle after the peak.",
            ),
            sustain: p.knob(
                "sustain",
                "Sustain",
                Scale::PERCENT,
                default.sustain,
                "Where it settles while the key is held.",
            ),
            release: p.knob(
                "release",
                "Release",
                fall,
                default.release,
                "How long it takes to fade once the key is up.",
            ),
        })
    }

    /// `bend_range` and `mpe`, for `Voices::set_bend`.
    pub fn bend(&mut self) -> (f32, bool) {
        let range = Scale::linear(Unit::Semitones, 0.0, 24.0);
        (
            self.steps("bend_range", "Bend Range", range, 2, "How far the pitch wheel bends a note.") as f32,
            self.switch(
                "mpe",
                "MPE",
                false,
                "For MPE keyboards: each finger bends its own note, by up to 48 semitones.",
            ),
        )
    }

    /// Adds a normalised offset to a knob that is read later in this pass.
    pub fn shift(&mut self, knob: Param, share: f32) {
        if let Mode::Read(reading) = &mut self.0
            && share != 0.0
            && reading.shift_count < MOST_SHIFTS
            && let Some(index) = reading.turning.specs.iter().position(|spec| spec.id == knob.id())
        {
            reading.shifts[reading.shift_count] = (index as u32, share);
            reading.shift_count += 1;
        }
    }

    /// IDs inside become `prefix_id` and names "Title Label". With an empty prefix both stay as they are,
    /// and the title only sorts them in the host's list.
    #[inline]
    pub fn group<T>(&mut self, prefix: &str, title: &str, build: impl FnOnce(&mut Self) -> T) -> T {
        self.section_of(|| prefix.into(), |p| p.nest(|| (prefix.into(), title.into()), build))
    }

    /// Groups the handles of the parameters inside under one name, so that an editor can pass them on together. IDs and
    /// names are unchanged.
    #[inline]
    pub fn section<T>(&mut self, name: &str, build: impl FnOnce(&mut Self) -> T) -> T {
        self.section_of(|| name.into(), build)
    }

    /// Declares parameters that are new in this format version. Hosts list them after all older ones.
    #[inline]
    pub fn added_in<T>(&mut self, format: u32, build: impl FnOnce(&mut Self) -> T) -> T {
        let Mode::Declare(declaration) = &mut self.0 else { return build(self) };
        let outer = std::mem::replace(&mut declaration.added_in, format);
        let built = build(self);
        if let Mode::Declare(declaration) = &mut self.0 {
            declaration.added_in = outer;
        }
        built
    }

    /// `N` groups, `prefix1` to `prefixN`. `build` also gets the index, from 0.
    #[inline]
    pub fn numbered<T, const N: usize>(
        &mut self,
        prefix: &str,
        title: &str,
        mut build: impl FnMut(&mut Self, usize) -> T,
    ) -> [T; N] {
        std::array::from_fn(|i| {
            let group = || (format!("{prefix}{}", i + 1), format!("{title} {}", i + 1));
            self.section_of(|| format!("{prefix}#{i}"), |p| p.nest(group, |p| build(p, i)))
        })
    }

    #[inline]
    fn section_of<T>(&mut self, step: impl FnOnce() -> String, build: impl FnOnce(&mut Self) -> T) -> T {
        if let Mode::Declare(declaration) = &mut self.0 {
            declaration.path.push(step());
        }
        let built = build(self);
        if let Mode::Declare(declaration) = &mut self.0 {
            declaration.path.pop();
        }
        built
    }

    #[inline]
    fn nest<T>(&mut self, group: impl FnOnce() -> (String, String), build: impl FnOnce(&mut Self) -> T) -> T {
        if let Mode::Declare(declaration) = &mut self.0 {
            declaration.groups.push(group());
        }
        let built = build(self);
        if let Mode::Declare(declaration) = &mut self.0 {
            declaration.groups.pop();
        }
        built
    }

    #[inline]
    fn next(
        &mut self,
        id: &str,
        label: &'static str,
        help: &'static str,
        kind: impl FnOnce() -> (Kind, f32),
    ) -> f32 {
        match &mut self.0 {
            Mode::Read(reading) => reading.take(),
            Mode::Declare(declaration) => declaration.add(id, label, help, kind()),
        }
    }
}

impl Declaration {
    #[cold]
    fn add(
        &mut self,
        id: &str,
        label: &'static str,
        help: &'static str,
        (kind, default): (Kind, f32),
    ) -> f32 {
        let steps = self.path.iter().filter(|step| !step.is_empty());
        let handle = steps.map(|step| format!("{step}.")).collect::<String>() + id;
        let named = || self.groups.iter().filter(|(prefix, _)| !prefix.is_empty());
        let id = named().map(|(prefix, _)| format!("{prefix}_")).collect::<String>() + id;
        let name = named().map(|(_, title)| format!("{title} ")).collect::<String>() + label;
        let group = self.groups.iter().map(|(_, title)| title.as_str()).collect::<Vec<_>>().join("/");
        self.specs.push(Spec {
            id,
            handle,
            name,
            label,
            group,
            help,
            kind,
            default,
            added_in: self.added_in,
        });
        default
    }
}
