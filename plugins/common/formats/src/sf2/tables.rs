//! A SoundFont's nine tables, which the specification calls the hydra: presets and instruments with their zones, and
//! sample headers (section 7).

use std::io::Cursor;
use std::ops::Range;

use super::error::Error;
use crate::riff::{chunks, find};
use crate::text;

pub const GENERATORS: usize = 61;
/// The generators that end a preset zone and an instrument zone, by naming the instrument or sample that it plays.
const INSTRUMENT: u16 = 41;
const SAMPLE: u16 = 53;
const ABSOLUTE_VALUE: u16 = 2;
/// The limits for one zone. Further modulators and generators are ignored.
const MAX_MODULATORS: usize = 64;
const MAX_GENERATORS: usize = 256;

#[derive(Clone, Copy, PartialEq)]
pub struct Modulator {
    pub source: u16,
    pub target: u16,
    pub amount: i16,
    pub second_source: u16,
    pub is_absolute: bool,
}

impl Modulator {
    pub const fn new(source: u16, target: u16, amount: i16, second_source: u16) -> Self {
        Self { source, target, amount, second_source, is_absolute: false }
    }

    fn read(row: &[u8; 10]) -> Self {
        let [source, target, amount, second_source, transform] = [0, 2, 4, 6, 8].map(|at| word(row, at));
        Self {
            source,
            target,
            amount: amount as i16,
            second_source,
            is_absolute: transform == ABSOLUTE_VALUE,
        }
    }

    /// Whether one replaces the other.
    pub fn is_same(&self, other: &Self) -> bool {
        Self { amount: other.amount, is_absolute: other.is_absolute, ..*self } == *other
    }
}

#[derive(Clone)]
pub struct Zone {
    pub generators: [Option<i16>; GENERATORS],
    pub modulators: Vec<Modulator>,
    /// The index of the zone's instrument or sample.
    pub plays: usize,
}

impl Zone {
    pub fn of(modulators: &[Modulator]) -> Self {
        Self { generators: [None; GENERATORS], modulators: modulators.into(), plays: 0 }
    }
}

pub struct Sample {
    pub frames: Range<u32>,
    pub loop_frames: Range<u32>,
    pub rate: u32,
    pub key: u8,
    pub cents: i8,
    kind: u16,
}

impl Sample {
    pub fn is_in_rom(&self) -> bool {
        self.kind & 0x8000 != 0
    }

    /// Whether it is an Ogg Vorbis stream, as in an SF3 file. `frames` then counts bytes, and the loop counts from the sample's start.
    pub fn is_compressed(&self) -> bool {
        self.kind & 0x10 != 0
    }
}

/// The tables of either the presets or the instruments: their headers, their zones, and the zones' modulators and
/// generators.
pub struct ZoneTables<'a> {
    pub rows: Vec<&'a [u8]>,
    /// The offset in a header of its first zone's index, and the generator that ends a zone.
    first_zone: usize,
    last_generator: u16,
    bags: &'a [[u8; 4]],
    modulators: &'a [[u8; 10]],
    generators: &'a [[u8; 4]],
}

pub struct Hydra<'a> {
    pub presets: ZoneTables<'a>,
    pub instruments: ZoneTables<'a>,
    samples: &'a [[u8; 46]],
    /// The bank's own list of default modulators, from a `DMOD` chunk.
    pub default_modulators: Option<Vec<Modulator>>,
}

pub fn word(row: &[u8], at: usize) -> u16 {
    u16::from_le_bytes([row[at], row[at + 1]])
}

pub fn name(row: &[u8]) -> String {
    let name = row[..20].split(|&byte| byte == 0).next().unwrap_or_default();
    text::decode(name).unwrap_or_default().trim().into()
}

impl<'a> Hydra<'a> {
    pub fn new(bytes: &'a [u8]) -> Result<Self, Error> {
        let found = chunks(&mut Cursor::new(bytes), 0..bytes.len() as u64).unwrap_or_default();
        let table = |name: &[u8; 4]| {
            let span = find(&found, name)
                .ok_or_else(|| Error::Damaged(format!("it has no {} table", name.escape_ascii())))?;
            Ok::<_, Error>(&bytes[span.start as usize..span.end as usize])
        };
        let level = |names: [&[u8; 4]; 4], row_bytes, first_zone, last_generator| {
            Ok::<_, Error>(ZoneTables {
                rows: table(names[0])?.chunks_exact(row_bytes).collect(),
                first_zone,
                last_generator,
                bags: table(names[1])?.as_chunks().0,
                modulators: table(names[2])?.as_chunks().0,
                generators: table(names[3])?.as_chunks().0,
            })
        };
        Ok(Self {
            presets: level([b"phdr", b"pbag", b"pmod", b"pgen"], 38, 24, INSTRUMENT)?,
            instruments: level([b"inst", b"ibag", b"imod", b"igen"], 22, 20, SAMPLE)?,
            samples: table(b"shdr")?.as_chunks().0,
            default_modulators: table(b"DMOD")
                .ok()
                .map(|rows| rows.as_chunks().0.iter().take(MAX_MODULATORS).map(Modulator::read).collect()),
        })
    }

    pub fn sample_name(&self, number: usize) -> String {
        self.samples.get(number).map(|row| name(&row[..])).unwrap_or_default()
    }

    pub fn sample(&self, number: usize) -> Option<Sample> {
        let row = self.samples.get(number)?;
        let long = |at: usize| u32::from(word(row, at)) | u32::from(word(row, at + 2)) << 16;
        let (frames, loop_frames) = (long(20)..long(24), long(28)..long(32));
        Some(Sample {
            frames,
            loop_frames,
            rate: long(36),
            key: row[40],
            cents: row[41] as i8,
            kind: word(row, 44),
        })
    }
}

/// The rows from the index in one entry up to the index in the next entry.
fn between<'a, T>(rows: &'a [T], entries: [Option<&[u8]>; 2], at: usize) -> &'a [T] {
    let [start, end] =
        entries.map(|entry| entry.map_or(rows.len(), |entry| usize::from(word(entry, at)).min(rows.len())));
    &rows[start.min(end)..end]
}

impl ZoneTables<'_> {
    /// Whether the indices in the headers and zones never decrease, so that no row is read twice.
    pub fn is_in_order(&self) -> bool {
        self.rows.iter().map(|row| word(row, self.first_zone)).is_sorted()
            && [0, 2].iter().all(|&at| self.bags.iter().map(|bag| word(bag, at)).is_sorted())
    }

    /// Whether any modulator reads the controller of this source, through whatever curve.
    pub fn reads(&self, source: u16) -> bool {
        self.modulators.iter().any(|row| [row[0], row[6]].contains(&(source as u8)))
    }

    /// The zones of one preset or instrument. Each starts as `base`, overlaid with the global zone if there is one.
    pub fn zones(&self, number: usize, mut base: Zone) -> Vec<Zone> {
        let rows = [number, number + 1].map(|number| self.rows.get(number).copied());
        let first = rows[0].map_or(0, |row| usize::from(word(row, self.first_zone)));
        let mut zones = Vec::new();
        for bag in (first..).take(between(self.bags, rows, self.first_zone).len()) {
            let (bags, mut zone) =
                ([bag, bag + 1].map(|bag| self.bags.get(bag).map(|bag| &bag[..])), base.clone());
            for row in between(self.modulators, bags, 2).iter().take(MAX_MODULATORS) {
                let modulator = Modulator::read(row);
                zone.modulators.retain(|other| !other.is_same(&modulator));
                zone.modulators.push(modulator);
            }
            let mut plays = None;
            for row in between(self.generators, bags, 0).iter().take(MAX_GENERATORS) {
                if word(row, 0) == self.last_generator {
                    plays = Some(word(row, 2).into());
                    break;
                } else if let Some(generator) = zone.generators.get_mut(usize::from(word(row, 0))) {
                    *generator = Some(word(row, 2) as i16);
                }
            }
            match plays {
                Some(plays) => zones.push(Zone { plays, ..zone }),
                None if bag == first => base = zone,
                None => {}
            }
        }
        zones
    }
}
