//! The result type of the readers of sample libraries, and the tables that all of them fill.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;

use shared_dsp::multisample::{Curve, FlexEnvelope, Instrument, Region, Route, Source, Target, Variable};

/// The limits for all regions together, counted after identical entries have been shared.
const MAX_ROUTES: usize = 1 << 21;
const MAX_CURVES: usize = 1 << 13;

/// One of a file's instruments. Its number is 128 times its bank, plus its zero-based index in that bank.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    pub number: u16,
    pub name: String,
}

/// The controller number of a library's first [`Knob`]. MIDI cannot reach it.
pub const FIRST_KNOB: u16 = 256;

/// A control on the library's own panel. It sets a controller from 0 to 1, whose initial value is among the instrument's.
#[derive(Clone, Debug, PartialEq)]
pub struct Knob {
    pub controller: u16,
    pub name: String,
}

/// A value that is either constant, or held by one of the instrument's controllers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Quantity {
    Fixed(f32),
    Controller(u16),
}

/// An effect on the whole instrument. The values are in the units of `shared_dsp::effects`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect {
    Distortion { folds: bool, drive_db: Quantity },
    Phaser { rate_hz: Quantity, depth: Quantity, centre_hz: Quantity, feedback: Quantity, mix: Quantity },
    Chorus { rate_hz: Quantity, depth: Quantity, mix: Quantity },
    Delay { seconds: Quantity, feedback: Quantity, mix: Quantity },
    Reverb { decay: Quantity, damping: Quantity, mix: Quantity },
}

#[derive(Debug, Default, PartialEq)]
pub struct Description {
    pub instrument: Instrument,
    /// The name of each sample, indexed by the regions' sample numbers.
    pub samples: Vec<String>,
    /// Each sample's name for the user.
    pub titles: Vec<String>,
    /// The file's programs, in order. The list is empty if the file has only one instrument.
    pub programs: Vec<Program>,
    pub program: u16,
    /// The file's names for controllers, in order.
    pub labels: Vec<(u16, String)>,
    /// The file's names for keys and key switches.
    pub key_labels: BTreeMap<u8, String>,
    pub knobs: Vec<Knob>,
    /// In the order of the signal, each with its switch. There is at most one of each kind.
    pub effects: Vec<(Quantity, Effect)>,
    /// The features of the file that are not supported, in order.
    pub ignored: Vec<String>,
    /// Included files that could not be read.
    pub missing: Vec<String>,
}

/// Returns the requested program, or the first if none was requested. The error is the number of a requested program
/// that does not exist.
pub fn choose(programs: &[Program], wanted: Option<u16>) -> Result<u16, u16> {
    match wanted {
        None => Ok(programs.first().map_or(0, |program| program.number)),
        Some(number) if programs.iter().any(|program| program.number == number) => Ok(number),
        Some(0) if programs.is_empty() => Ok(0),
        Some(number) => Err(number),
    }
}

/// The error message for a program number that a file lacks.
pub fn no_such_program(number: u16) -> String {
    format!("has no program {} in bank {}", number % 128 + 1, number / 128)
}

pub(crate) fn curve_of(value: impl Fn(f32) -> f32) -> Curve {
    std::array::from_fn(|step| value(step as f32))
}

/// Deduplicates what regions share: samples, curves, variables, and lists of routes and envelopes.
#[derive(Default)]
pub(crate) struct Tables {
    samples: Vec<String>,
    titles: Vec<String>,
    pub curves: Vec<Curve>,
    variables: Vec<Variable>,
    sample_numbers: HashMap<String, usize>,
    curve_numbers: HashMap<[u32; 128], u16>,
    recent_routes: Recent<Route>,
    recent_envelopes: Recent<FlexEnvelope>,
    /// The routes, and the terms of envelopes and variables.
    route_count: usize,
}

/// Only the latest lists are kept for comparison, since similar regions are usually adjacent.
struct Recent<T>(Vec<Arc<[T]>>);

const RECENT: usize = 16;

impl<T> Default for Recent<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: PartialEq> Recent<T> {
    /// `on_new` is called if no equal list is known.
    fn share(&mut self, list: Vec<T>, on_new: impl FnOnce(&[T])) -> Arc<[T]> {
        if let Some(known) = self.0.iter().rfind(|known| known[..] == list[..]) {
            return known.clone();
        }
        on_new(&list);
        let list = Arc::<[T]>::from(list);
        self.0.drain(..self.0.len().saturating_sub(RECENT));
        self.0.push(list.clone());
        list
    }
}

impl Tables {
    /// The number of a sample file.
    pub fn sample(&mut self, path: String) -> usize {
        let file = path.rsplit('/').next().unwrap_or_default();
        let stem = String::from(file.rsplit_once('.').map_or(file, |(stem, _)| stem));
        self.titled_sample(path, || stem)
    }

    pub fn titled_sample(&mut self, name: String, title: impl FnOnce() -> String) -> usize {
        *self.sample_numbers.entry(name).or_insert_with_key(|name| {
            self.samples.push(name.clone());
            self.titles.push(title());
            self.samples.len() - 1
        })
    }

    pub fn curve(&mut self, curve: Curve) -> u16 {
        *self.curve_numbers.entry(curve.map(f32::to_bits)).or_insert_with(|| {
            self.curves.push(curve);
            (self.curves.len() - 1) as u16
        })
    }

    /// A route that fades a region in or out between two MIDI values of a source. The gain is raised to `power`.
    pub fn crossfade(&mut self, source: Source, [low, high]: [f32; 2], falls: bool, power: f32) -> Route {
        let gain = |step: f32| {
            let inside = if falls { high - step } else { step - low };
            let share = if high > low { inside / (high - low) } else { f32::from(inside >= 0.0) };
            share.clamp(0.0, 1.0).powf(power)
        };
        Route::new(Target::Gain, 1.0, (source, Some(self.curve(curve_of(gain)))), None)
    }

    pub fn variable(&mut self, variable: Variable) -> Source {
        let first = self.variables.len().saturating_sub(RECENT);
        let known = self.variables[first..].iter().position(|known| *known == variable).map(|at| first + at);
        Source::Variable(known.unwrap_or_else(|| {
            self.route_count += variable.terms.len();
            self.variables.push(variable);
            self.variables.len() - 1
        }) as u16)
    }

    pub fn routes(&mut self, routes: Vec<Route>) -> Arc<[Route]> {
        self.recent_routes.share(routes, |new| self.route_count += new.len())
    }

    pub fn envelopes(&mut self, envelopes: Vec<FlexEnvelope>) -> Arc<[FlexEnvelope]> {
        self.recent_envelopes.share(envelopes, |new| {
            let points = new.iter().flat_map(|envelope| &envelope.points);
            self.route_count +=
                points.map(|point| 2 + point.seconds.len() + point.level.len()).sum::<usize>();
        })
    }

    /// Describes the limit that the tables exceed, if they exceed one.
    pub fn exceeded_limit(&self) -> Option<String> {
        let fits =
            self.route_count <= MAX_ROUTES && self.curves.len().max(self.variables.len()) <= MAX_CURVES;
        (!fits).then(|| {
            format!("it has over {MAX_ROUTES} modulations, or {MAX_CURVES} different curves or variables")
        })
    }

    /// A description of an instrument whose regions refer to these tables.
    pub fn describe(self, mut instrument: Instrument, ignored: BTreeSet<String>) -> Description {
        (instrument.curves, instrument.variables) = (self.curves, self.variables);
        let (samples, titles, ignored) = (self.samples, self.titles, ignored.into_iter().collect());
        Description { instrument, samples, titles, ignored, ..Description::default() }
    }
}

/// A region on every key and velocity.
pub(crate) fn whole_keyboard() -> Region {
    let mut region = Region::default();
    (region.keys, region.velocities) = ([0, 127], [0, 127]);
    region
}
