//! An SFZ's header hierarchy: the opcodes that each region inherits, and the settings of the whole file.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use shared_dsp::multisample::{CONTROLLERS, Curve, extended};

use super::error::Error;
use super::lexer::{Token, forward_slashes};
use super::opcode::Opcode;
use crate::library::curve_of;

/// The limits for all programs together.
const MAX_WRITTEN_REGIONS: usize = 1 << 18;
const MAX_WRITTEN_OPCODES: usize = 1 << 21;
const MAX_CURVE_NUMBER: f64 = 1023.0;

/// The `<control>` settings, which apply to the regions that follow them.
#[derive(Clone, Default)]
pub struct Control {
    pub default_path: String,
    pub note_offset: i32,
    pub octave_offset: i32,
}

/// A region's unparsed opcodes at the global, master, group and region levels.
#[derive(Clone, Default)]
pub struct RawRegion {
    pub levels: [Rc<Vec<Opcode>>; 4],
    /// Which header opened each level. All of a file's headers are numbered in one series.
    pub headers: [u32; 4],
    pub control: Rc<Control>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Section {
    #[default]
    Nowhere,
    Level(usize),
    Control,
    Curve,
}

const REGION: Section = Section::Level(3);

#[derive(Default)]
pub struct SfzDocument {
    pub regions: Vec<RawRegion>,
    pub controllers: BTreeMap<u16, f32>,
    pub labels: BTreeMap<u16, String>,
    pub key_labels: BTreeMap<u8, String>,
    pub curves: BTreeMap<u16, Curve>,
    pub ignored: BTreeSet<String>,
    section: Section,
    current: RawRegion,
    curve: (Option<u16>, BTreeMap<u16, f32>),
    opcodes: usize,
}

/// Interpolates a curve linearly through its points. Unless they say otherwise, it is 0 at the first step and 1 at the
/// last.
pub fn curve_through(mut points: BTreeMap<u16, f32>) -> Curve {
    points.entry(0).or_insert(0.0);
    points.entry(127).or_insert(1.0);
    curve_of(|step| {
        let (below, above) = (points.range(..=step as u16).next_back(), points.range(step as u16..).next());
        below.zip(above).map_or(0.0, |((&from, &low), (&to, &high))| {
            low + (high - low) * (step - f32::from(from)) / f32::from((to - from).max(1))
        })
    })
}

impl SfzDocument {
    pub fn take(&mut self, token: Token) -> Result<(), Error> {
        match token {
            Token::Header(name) => self.header(&name),
            Token::Opcode(opcode) => self.opcode(opcode),
        }
        let fits = self.regions.len() <= MAX_WRITTEN_REGIONS && self.opcodes <= MAX_WRITTEN_OPCODES;
        fits.then_some(()).ok_or_else(|| {
            Error::TooLarge(format!(
                "it has over {MAX_WRITTEN_REGIONS} regions or {MAX_WRITTEN_OPCODES} opcodes"
            ))
        })
    }

    pub fn close(&mut self) {
        match std::mem::take(&mut self.section) {
            REGION => self.regions.push(self.current.clone()),
            Section::Curve => {
                let (number, points) = std::mem::take(&mut self.curve);
                // A curve without an index is numbered after the previous one, starting after the seven built-in
                // curves.
                let next =
                    self.curves.keys().next_back().map_or(7, |last| last + 1).min(MAX_CURVE_NUMBER as u16);
                self.curves.insert(number.unwrap_or(next), curve_through(points));
                self.opcodes += 128;
            }
            _ => {}
        }
    }

    fn header(&mut self, name: &str) {
        self.close();
        self.section = match ["global", "master", "group", "region"].iter().position(|&level| level == name) {
            Some(level) => {
                self.current.levels[level..].fill_with(Rc::default);
                self.current.headers[level] = 1 + self.current.headers.into_iter().fold(0, u32::max);
                Section::Level(level)
            }
            None if name == "control" => {
                self.current.control = Rc::default();
                Section::Control
            }
            None if name == "curve" => Section::Curve,
            None => {
                self.ignored.insert(format!("<{}>", name.chars().take(20).collect::<String>()));
                Section::Nowhere
            }
        };
    }

    fn opcode(&mut self, opcode: Opcode) {
        self.opcodes += 1;
        let first = opcode.numbers.first().copied().filter(|&number| usize::from(number) < CONTROLLERS);
        // The extended controllers follow the notes, so they cannot be set.
        let is_settable = first.is_some_and(|number| {
            !(extended::BEND..=extended::ALTERNATE).contains(&number)
                && !(extended::INTERVAL..=extended::TEMPO).contains(&number)
        });
        match (self.section, &opcode.pattern[..], first, opcode.number()) {
            (_, "default_path", ..) => {
                Rc::make_mut(&mut self.current.control).default_path = forward_slashes(&opcode.value)
            }
            (_, "note_offset", _, Some(keys)) => {
                Rc::make_mut(&mut self.current.control).note_offset = keys as i8 as i32
            }
            (_, "octave_offset", _, Some(octaves)) => {
                Rc::make_mut(&mut self.current.control).octave_offset = octaves as i8 as i32
            }
            (_, "set_cc#", Some(number), Some(value)) if is_settable => {
                _ = self.controllers.insert(number, value as f32 / 127.0)
            }
            (_, "set_hdcc#" | "set_realcc#", Some(number), Some(value)) if is_settable => {
                self.controllers.insert(number, value as f32);
            }
            (_, "label_cc#", Some(number), _) => _ = self.labels.insert(number, opcode.value),
            (Section::Level(level), ..) => Rc::make_mut(&mut self.current.levels[level]).push(opcode),
            (Section::Curve, "curve_index", _, Some(number @ 0.0..=MAX_CURVE_NUMBER)) => {
                self.curve.0 = Some(number as u16)
            }
            (Section::Curve, "v#", Some(step @ ..128), Some(value)) => {
                _ = self.curve.1.insert(step, value as f32)
            }
            (_, "label_key#", Some(key @ ..128), _) => _ = self.key_labels.insert(key as u8, opcode.value),
            _ => _ = self.ignored.insert(opcode.name),
        }
    }
}
