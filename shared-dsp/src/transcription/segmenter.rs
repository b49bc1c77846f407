//! Divides a pitch track into notes.
//!
//! A note is a stretch of one level pitch. The Viterbi algorithm finds the levels that fit the track best, where each change
//! of level has a cost, as in the note model of Mauch et al., "Computer-aided melody note transcription using the Tony
//! software" (TENOR 2015). A frame counts less while the pitch is moving or the voice is fading, so scoops and slides make no
//! notes of their own. Those weights, and the use of dips in level, are our own.
//!
//! `tests/measure/vocals.py` measures the result. The constants here and in `dips.rs` were fitted to half of its singers, and to the cases in `tests.rs`.

use super::dips::DipDetector;
use super::frames::{PitchFrame, trend};

/// The levels that a note can have: from this key upwards, in steps of this size.
const LOWEST_KEY: f32 = 32.0;
const STEP_SEMITONES: f32 = 0.25;
const LEVELS: usize = 224;

/// The cost of a new note, in semitones of misfit times frames.
const NOTE_COST: f32 = 8.8;
/// A note may drift this far from its level at no cost.
const FREE_MISFIT_SEMITONES: f32 = 0.08;
/// A misfit beyond this costs no more, so a short octave error does not split a note.
const LARGEST_MISFIT_SEMITONES: f32 = 0.97;
/// A dip of this depth halves the cost of a new note.
const HALVING_DIP_DB: f32 = 10.0;
/// A frame's weight is halved by this slope, and by lying this far below the level before it.
const HALVING_SEMITONES_PER_FRAME: f32 = 0.12;
const HALVING_FADE_DB: f32 = 12.0;
/// This many unvoiced frames end a note.
const GAP_FRAMES: usize = 2;
/// A stretch with less weight than this is not a note. It is the approach to the next one, or the end of the last.
const LEAST_WEIGHT: f32 = 6.8;
/// A note's centre is its median pitch, without this many frames at its start and at its end. Those take at most this fraction of it.
const APPROACH_FRAMES: f32 = 10.0;
const RELEASE_FRAMES: f32 = 9.0;
const TRIMMED_FRACTION: f32 = 0.58;
/// The centre of a longer note is found from this many frames, evenly spread.
const CENTRE_FRAMES: usize = 256;

/// A note, as a range of frame numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Segment {
    pub start: usize,
    /// The frame after its last, so far.
    pub end: usize,
    /// The pitch that a listener hears, as a fractional key.
    pub centre: f32,
    /// The level of its loudest frame.
    pub level_db: f32,
}

#[derive(Clone, Copy, Default)]
struct Entry {
    frame: PitchFrame,
    /// The sum of the weights of all frames before this one.
    weight_before: f64,
    /// Where the last stretch begins on the best path that ends at this frame.
    start: usize,
    /// Whether it lies in a gap between notes, and whether it is the first frame after a gap or a dip.
    is_gap: bool,
    is_attack: bool,
}

/// A range of frames with one level, or a gap.
#[derive(Clone, Copy)]
struct Stretch {
    start: usize,
    end: usize,
}

pub struct Segmenter {
    /// A ring of the latest frames.
    entries: Box<[Entry]>,
    count: usize,
    weight: f64,
    /// For each level, the cost of the best path that ends on it, and where that path's last stretch begins.
    costs: [f32; LEVELS],
    starts: [usize; LEVELS],
    dips: DipDetector,

    unvoiced_frames: usize,
}

/// The notes of a whole take, in order.
pub fn notes_of(frames: &[PitchFrame]) -> Vec<Segment> {
    let mut segmenter = Segmenter::new(frames.len());
    frames.iter().for_each(|&frame| segmenter.push(frame));
    let (mut notes, mut frame) = (Vec::new(), 0);
    while frame < frames.len() {
        let (note, next) = segmenter.find(frame);
        notes.extend(note);
        frame = next;
    }
    notes
}

impl Segmenter {
    /// It remembers the latest `frames`. Of a longer note, only those count towards its centre.
    pub fn new(frames: usize) -> Self {
        Self {
            entries: vec![Entry::default(); frames.max(4)].into(),
            count: 0,
            weight: 0.0,
            costs: [0.0; LEVELS],
            starts: [0; LEVELS],
            dips: DipDetector::default(),

            unvoiced_frames: usize::MAX,
        }
    }

    pub fn clear(&mut self) {
        (self.count, self.weight, self.dips) = Default::default();
        self.unvoiced_frames = usize::MAX;
    }

    /// The number of frames so far.
    pub fn count(&self) -> usize {
        self.count
    }

    fn oldest(&self) -> usize {
        self.count.saturating_sub(self.entries.len())
    }

    fn entry(&self, frame: usize) -> &Entry {
        &self.entries[frame % self.entries.len()]
    }

    /// `None` if the frame is still to come, or is forgotten.
    pub fn frame(&self, frame: usize) -> Option<PitchFrame> {
        (self.oldest()..self.count).contains(&frame).then(|| self.entry(frame).frame)
    }

    fn key(&self, frame: usize) -> Option<f32> {
        self.frame(frame)?.key
    }

    pub fn push(&mut self, frame: PitchFrame) {
        let (now, was_gap) = (self.count, self.unvoiced_frames >= GAP_FRAMES);
        let last = now.checked_sub(1).map_or_else(Entry::default, |last| *self.entry(last));
        let mut entry = Entry { frame, weight_before: self.weight, is_attack: false, ..last };
        self.unvoiced_frames = if frame.key.is_some() { 0 } else { self.unvoiced_frames.saturating_add(1) };
        entry.is_gap = self.unvoiced_frames >= GAP_FRAMES;
        if entry.is_gap {
            (self.dips, entry.start) = (DipDetector::default(), if was_gap { last.start } else { now });
        } else {
            entry.is_attack = self.dips.push(frame) || was_gap;
            if entry.is_attack {
                (self.costs, self.starts) = ([0.0; LEVELS], [now; LEVELS]);
            }
            let weight = self.weight_of(frame);
            self.weight += f64::from(weight);
            entry.start = self.extend_paths(frame.key.unwrap_or_default(), weight);
        }
        let length = self.entries.len();
        (self.entries[now % length], self.count) = (entry, now + 1);
    }

    fn weight_of(&self, frame: PitchFrame) -> f32 {
        let Some(key) = frame.key else { return 0.0 };
        let earlier =
            |frames: usize| Some((key - self.key(self.count.checked_sub(frames)?)?) / frames as f32);
        let slope = earlier(2).or(earlier(1)).unwrap_or(HALVING_SEMITONES_PER_FRAME);
        let halved = |amount: f32| 1.0 / (1.0 + amount * amount);
        halved(slope / HALVING_SEMITONES_PER_FRAME) * halved(self.dips.depth_db / HALVING_FADE_DB)
    }

    /// One step of the Viterbi algorithm. Returns where the best path's last stretch begins.
    fn extend_paths(&mut self, key: f32, weight: f32) -> usize {
        // The costs are kept relative to the best path, so a change of level costs just this.
        let change = NOTE_COST / (1.0 + self.dips.depth_db / HALVING_DIP_DB);
        let mut best = (f32::MAX, 0);
        for (level, (cost, start)) in self.costs.iter_mut().zip(&mut self.starts).enumerate() {
            if *cost > change {
                (*cost, *start) = (change, self.count);
            }
            let misfit = (LOWEST_KEY + STEP_SEMITONES * level as f32 - key).abs();
            *cost += weight * (misfit - FREE_MISFIT_SEMITONES).clamp(0.0, LARGEST_MISFIT_SEMITONES);
            best = if *cost < best.0 { (*cost, *start) } else { best };
        }
        self.costs.iter_mut().for_each(|cost| *cost -= best.0);
        best.1
    }

    /// The note that a frame belongs to, as far as the frames so far show.
    pub fn note_at(&self, frame: usize) -> Option<Segment> {
        self.frame(frame).and_then(|_| self.find(frame).0)
    }

    /// The pitch of a note at one of its frames, without its vibrato.
    pub fn trend(&self, note: &Segment, frame: usize) -> f32 {
        trend(|frame| self.key(frame), note.start..note.end, note.centre, frame)
    }

    /// The stretches on the best path, from the one that ends at `end` backwards.
    fn stretches(&self, end: usize) -> impl Iterator<Item = Stretch> {
        let ending_at =
            |end: usize| (end > self.oldest()).then(|| Stretch { start: self.entry(end - 1).start, end });
        std::iter::successors(ending_at(end), move |later| ending_at(later.start))
    }

    /// Whether the voice runs on into this stretch with no gap or dip.
    fn is_legato(&self, stretch: Stretch) -> bool {
        stretch.start > self.oldest()
            && !self.entry(stretch.start).is_attack
            && !self.entry(stretch.start).is_gap
    }

    fn is_note(&self, stretch: Stretch) -> bool {
        let weight_before =
            |frame| if frame < self.count { self.entry(frame).weight_before } else { self.weight };
        let is_long = stretch.start < self.oldest() && !self.entry(stretch.end - 1).is_gap;
        is_long
            || weight_before(stretch.end) - weight_before(stretch.start.max(self.oldest()))
                >= f64::from(LEAST_WEIGHT)
    }

    /// The note at a frame that is still remembered, and the frame after that note, or after the stretch that is none.
    fn find(&self, frame: usize) -> (Option<Segment>, usize) {
        // Going backwards, a note takes the slight stretches before it. The last note before a gap or a dip also takes those after it.
        let (mut end, mut has_note, mut start) = (self.count, false, self.count);
        for stretch in self.stretches(self.count) {
            let is_note = self.is_note(stretch);
            if is_note && has_note {
                if start <= frame {
                    break;
                }
                end = stretch.end;
            }
            (has_note, start) = (has_note || is_note, stretch.start);
            if !self.is_legato(stretch) {
                if start <= frame {
                    break;
                }
                (end, has_note) = (start, false);
            }
        }
        (has_note.then(|| self.describe(start, end)).flatten(), end)
    }

    fn describe(&self, start: usize, end: usize) -> Option<Segment> {
        let voiced_end = (start.max(self.oldest())..end).rfind(|&frame| self.key(frame).is_some())? + 1;
        let frames = start.max(self.oldest())..voiced_end;
        let (first, last) = (frames.start, frames.end);
        // A note that is still being sung has no release yet.
        let release = if end == self.count { 0.0 } else { RELEASE_FRAMES };
        let scale = (TRIMMED_FRACTION * (last - first) as f32 / (APPROACH_FRAMES + release)).min(1.0);
        let (from, to) = (first + (scale * APPROACH_FRAMES) as usize, last - (scale * release) as usize);
        let step = to.saturating_sub(from).div_ceil(CENTRE_FRAMES).max(1);
        let (mut keys, mut count) = ([0.0; CENTRE_FRAMES], 0);
        for key in (from..to).step_by(step).filter_map(|frame| self.key(frame)) {
            (keys[count], count) = (key, count + 1);
        }
        let middle = count.checked_sub(1)? / 2;
        let centre = *keys[..count].select_nth_unstable_by(middle, f32::total_cmp).1;
        let levels = frames.map(|frame| self.entry(frame).frame.levels_db[0]);
        Some(Segment { start, end: voiced_end, centre, level_db: levels.fold(f32::MIN, f32::max) })
    }
}
