//! Decides which parts of a sample stay in memory: enough of every place where a note can start for the disk to catch up.

use std::collections::BTreeSet;
use std::ops::Range;

use shared_dsp::audio::StreamInfo;
use shared_dsp::multisample::{Region, Target};
use shared_dsp::tuning::ratio;

/// The playing time that is kept from each start.
const SECONDS: f64 = 0.14;
/// The preload grows with the pitch of a region's highest key, up to this key and by up to this many semitones.
const HIGHEST_KEY: u8 = 96;
const MAX_SEMITONES: f32 = 36.0;
/// The most that is kept of an offset that is random, or that a controller moves.
const MAX_SPREAD_FRAMES: f32 = 65_536.0;
/// With very many starts, each gets its share of this. It never gets less than one page.
pub const BUDGET_BYTES: usize = 400 << 20;
pub const BYTES_A_FRAME: usize = 6;

/// A place where notes start in a sample.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Start {
    /// The earliest and the latest offset, in frames.
    offsets: [u32; 2],
    /// For a reversed region, the frame from which it runs back. It may lie beyond the sample.
    reversed_from: Option<u32>,
    semitones: u8,
}

impl Start {
    pub fn of(region: &Region) -> Self {
        let moves =
            || region.routes.iter().filter(|route| route.target == Target::Start).map(|route| route.amount);
        let spread = [moves().map(|x| x.min(0.0)).sum::<f32>(), moves().map(|x| x.max(0.0)).sum()];
        let offset = |spread: f32| {
            let moved = region.constant(Target::Start) + spread.clamp(-MAX_SPREAD_FRAMES, MAX_SPREAD_FRAMES);
            (f64::from(region.start) + f64::from(moved)) as u32
        };
        let highest = f32::from(region.keys[1].min(HIGHEST_KEY.max(region.keys[0])));
        let cents = (100.0 + region.constant(Target::KeyTrack)) * (highest - region.root.unwrap_or(60.0))
            + region.constant(Target::Pitch);
        Self {
            offsets: spread.map(offset),
            reversed_from: region.reverse.then(|| region.end.unwrap_or(u32::MAX)),
            semitones: (cents / 100.0).clamp(0.0, MAX_SEMITONES).ceil() as u8,
        }
    }
}

/// What is kept of one sample.
#[derive(Clone, Hash)]
pub struct Preload<'a> {
    pub starts: &'a BTreeSet<Start>,
    /// The most frames for one start.
    pub most: usize,
}

impl Preload<'_> {
    /// The first frame is always included, since it identifies the sample.
    pub fn ranges(&self, info: StreamInfo) -> Vec<Range<usize>> {
        // The resampler reads a few frames before its position.
        const MARGIN: usize = 128;
        let range = |start: &Start| {
            let [first, last] = start.offsets.map(|offset| offset as usize);
            let length = (SECONDS * f64::from(info.rate) * ratio(start.semitones.into())) as usize;
            let (from, to) = (first.saturating_sub(MARGIN), first + (last - first + length).min(self.most));
            match start.reversed_from.map(|end| info.frames.min(end as usize)) {
                Some(end) => end.saturating_sub(to)..end.saturating_sub(from),
                None => from..to,
            }
        };
        self.starts.iter().map(range).chain(std::iter::once(0..1)).collect()
    }
}
