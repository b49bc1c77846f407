//! The result type of the SFZ and SoundFont readers, and the tables that both of them fill.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use shared_dsp::multisample::{Curve, Instrument, Route};

/// The limits for all regions together, counted after identical entries have been shared.
const MAX_ROUTES: usize = 1 << 21;
const MAX_CURVES: usize = 1 << 13;

/// One of a file's instruments. Its number is 128 times its bank, plus its zero-based index in that bank.
#[derive(Clone, Debug, PartialEq)]
pub struct Program {
    pub number: u16,
    pub name: String,
}

#[derive(Debug, Default)]
pub struct Description {
    pub instrument: Instrument,
    /// The name of each sample, indexed by the regions' sample numbers.
    pub samples: Vec<String>,
    /// The file's programs, in order. The list is empty if the file has only one instrument.
    pub programs: Vec<Program>,
    pub program: u16,
    /// The file's names for controllers, in order.
    pub labels: Vec<(u16, String)>,
    /// The file's names for keys and key switches.
    pub key_labels: BTreeMap<u8, String>,
    /// The features of the file that are not supported, in order.
    pub ignored: Vec<String>,
    /// Included files that could not be read.
    pub missing: Vec<String>,
}

/// Returns the requested program, or the first if none was requested. The error is the number of a requested program
/// that does not exist.
pub(crate) fn choose(programs: &[Program], wanted: Option<u16>) -> Result<u16, u16> {
    match wanted {
        None => Ok(programs.first().map_or(0, |program| program.number)),
        Some(number) if programs.iter().any(|program| program.number == number) => Ok(number),
        Some(0) if programs.is_empty() => Ok(0),
        Some(number) => Err(number),
    }
}

/// The error message for a program number that a file lacks.
pub(crate) fn no_such_program(number: u16) -> String {
    format!("has no program {} in bank {}", number % 128 + 1, number / 128)
}

pub(crate) fn curve_of(value: impl Fn(f32) -> f32) -> Curve {
    std::array::from_fn(|step| value(step as f32))
}

/// Deduplicates samples, curves and lists of routes.
#[derive(Default)]
pub(crate) struct Tables {
    pub samples: Vec<String>,
    pub curves: Vec<Curve>,
    sample_numbers: HashMap<String, usize>,
    curve_numbers: HashMap<[u32; 128], u16>,
    /// Only the latest lists are kept for comparison, since similar regions are usually adjacent.
    recent_routes: Vec<Arc<[Route]>>,
    route_count: usize,
}

impl Tables {
    pub fn sample(&mut self, name: String) -> usize {
        *self.sample_numbers.entry(name).or_insert_with_key(|name| {
            self.samples.push(name.clone());
            self.samples.len() - 1
        })
    }

    pub fn curve(&mut self, curve: Curve) -> u16 {
        *self.curve_numbers.entry(curve.map(f32::to_bits)).or_insert_with(|| {
            self.curves.push(curve);
            (self.curves.len() - 1) as u16
        })
    }

    pub fn routes(&mut self, routes: Vec<Route>) -> Arc<[Route]> {
        const RECENT: usize = 16;
        if let Some(known) = self.recent_routes.iter().rfind(|known| known[..] == routes[..]) {
            return known.clone();
        }
        let routes = Arc::<[Route]>::from(routes);
        self.route_count += routes.len();
        self.recent_routes.drain(..self.recent_routes.len().saturating_sub(RECENT));
        self.recent_routes.push(routes.clone());
        routes
    }

    /// Describes the limit that the tables exceed, if they exceed one.
    pub fn exceeded_limit(&self) -> Option<String> {
        let fits = self.route_count <= MAX_ROUTES && self.curves.len() <= MAX_CURVES;
        (!fits).then(|| format!("it has over {MAX_ROUTES} modulations, or {MAX_CURVES} different curves"))
    }
}
