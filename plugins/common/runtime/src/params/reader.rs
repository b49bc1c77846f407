//! Parameters are declared where they are read.
//!
//! A plugin has one function that builds its settings from a [`Reader`]. The runtime calls it once to collect the
//! declarations, and again on the audio thread whenever a parameter changes. It must therefore ask for the same
//! parameters in the same order every time, and must not allocate.

use shared_dsp::envelope::Adsr;
use shared_dsp::math::db_to_gain;

use super::unit::SILENT_DB;
use super::{Division, Kind, Meter, Period, Scale, Section, Spec, Unit};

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

/// The plain values that settings are read from.
#[derive(Clone, Copy)]
pub(crate) struct Values<'a> {
    pub specs: &'a [Spec],
    pub present: &'a [f32],
    /// The values at the last reading, if sections that have not changed since may be skipped, and the first index and the end of
    /// the range outside which none has changed.
    pub previous: Option<(&'a [f32], [usize; 2])>,
    pub meter: Meter,
}

impl<'a> Values<'a> {
    pub fn new(specs: &'a [Spec], present: &'a [f32], meter: Meter) -> Self {
        Self { specs, present, previous: None, meter }
    }
}

struct Reading<'a> {
    values: Values<'a>,
    /// The index of the parameter that comes next.
    next: usize,
}

impl Reading<'_> {
    #[inline]
    fn take(&mut self) -> f32 {
        self.next += 1;
        self.values.present[self.next - 1]
    }

    /// Skip the section that begins here if none of its values has changed. Returns whether it was skipped.
    #[inline]
    fn skip_unchanged(&mut self, length: impl Fn(&Spec) -> usize) -> bool {
        let Values { specs, present, previous: Some((previous, [first, end])), .. } = self.values else {
            return false;
        };
        let section = self.next..self.next + length(&specs[self.next]);
        let compared = section.start.max(first)..section.end.min(end);
        let is_unchanged = compared.is_empty() || {
            // With no branch in the loop, the compiler compares a vector at a time.
            let pairs = present[compared.clone()].iter().zip(&previous[compared]);
            pairs.fold(0, |bits, (new, old)| bits | new.to_bits() ^ old.to_bits()) == 0
        };
        if is_unchanged {
            self.next = section.end;
        }
        is_unchanged
    }
}

/// Each method declares one parameter and returns its value. `help` is one line, in a musician's words.
pub struct Reader<'a>(Mode<'a>);

pub(crate) fn declare(build: impl FnOnce(&mut Reader)) -> Vec<Spec> {
    let mut declaration = Declaration::default();
    build(&mut Reader(Mode::Declare(&mut declaration)));
    declaration.specs
}

pub(crate) fn read<T>(values: Values, build: impl FnOnce(&mut Reader) -> T) -> T {
    build(&mut Reader(Mode::Read(Reading { values, next: 0 })))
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
        let meter = if let Mode::Read(reading) = &self.0 { reading.values.meter } else { Meter::default() };
        meter.period(self.choice(id, label, choices, Division::Beats(default_beats), help))
    }

    /// `attack`, `decay`, `sustain` and `release`.
    pub fn adsr(&mut self, default: Adsr) -> Adsr {
        let (rise, fall) = (Scale::seconds(0.0005, 0.25, 10.0), Scale::seconds(0.005, 0.9, 20.0));
        self.handles("adsr", |p| Adsr {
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

    /// Read `section` again, unless none of the parameters that `build` declares has changed. Sections do not nest, and
    /// `build` must depend on nothing but its own parameters.
    #[inline]
    pub fn update<T>(&mut self, section: &mut Section<T>, build: impl FnOnce(&mut Self) -> T) {
        let first = match &mut self.0 {
            Mode::Read(reading) => match reading.skip_unchanged(|spec| spec.section_length) {
                true => return section.keep(),
                false => reading.next,
            },
            Mode::Declare(declaration) => declaration.specs.len(),
        };
        section.set(build(self));
        if let Mode::Declare(Declaration { specs, .. }) = &mut self.0 {
            assert!(specs[first..].iter().all(|spec| spec.section_length == 0), "sections do not nest");
            specs[first].section_length = specs.len() - first;
        }
    }

    /// Skip a whole run of sections at once, unless one of the parameters that `build` declares has changed. Returns whether it was read.
    /// If not, its sections' [`is_new`](Section::is_new) mean nothing.
    #[inline]
    pub(crate) fn update_sections(&mut self, build: impl FnOnce(&mut Self)) -> bool {
        let first = match &mut self.0 {
            Mode::Read(reading) => match reading.skip_unchanged(|spec| spec.sections_length) {
                true => return false,
                false => reading.next,
            },
            Mode::Declare(declaration) => declaration.specs.len(),
        };
        build(self);
        if let Mode::Declare(Declaration { specs, .. }) = &mut self.0 {
            specs[first].sections_length = specs.len() - first;
        }
        true
    }

    /// IDs inside become `prefix_id` and names "Title Label". With an empty prefix both stay as they are,
    /// and the title only sorts them in the host's list.
    #[inline]
    pub fn group<T>(&mut self, prefix: &str, title: &str, build: impl FnOnce(&mut Self) -> T) -> T {
        self.handles_named(|| prefix.into(), |p| p.nest(|| (prefix.into(), title.into()), build))
    }

    /// Groups the handles of the parameters inside under one name, so that an editor can pass them on together. IDs and
    /// names are unchanged.
    #[inline]
    pub fn handles<T>(&mut self, name: &str, build: impl FnOnce(&mut Self) -> T) -> T {
        self.handles_named(|| name.into(), build)
    }

    /// Declares parameters that are new in this format version. Hosts list them after all older ones.
    #[inline]
    pub fn added_in<T>(&mut self, format: u32, build: impl FnOnce(&mut Self) -> T) -> T {
        let Mode::Declare(declaration) = &mut self.0 else { return build(self) };
        let outer = declaration.added_in;
        declaration.added_in = outer.max(format);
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
            self.handles_named(|| format!("{prefix}#{i}"), |p| p.nest(group, |p| build(p, i)))
        })
    }

    #[inline]
    fn handles_named<T>(&mut self, step: impl FnOnce() -> String, build: impl FnOnce(&mut Self) -> T) -> T {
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
            is_products_project_param: false,
            id,
            handle,
            name,
            label,
            group,
            help,
            kind,
            default,
            added_in: self.added_in,
            section_length: 0,
            sections_length: 0,
        });
        default
    }
}
