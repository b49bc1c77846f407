//! The pitches to which a voice may be corrected.

use crate::tuning::Tuning;

const KEYS: usize = 128;
/// Pitches nearer than this are one note.
const SAME_SEMITONES: f32 = 0.01;

#[derive(Clone, Debug, PartialEq)]
pub struct NoteSet {
    /// In ascending order.
    pitches: [f32; KEYS],
    count: usize,
}

impl Default for NoteSet {
    fn default() -> Self {
        Self::of_tuning(&Tuning::EQUAL)
    }
}

impl NoteSet {
    /// Every note that the tuning has.
    pub fn of_tuning(tuning: &Tuning) -> Self {
        Self::new((0..KEYS as u8).filter(|&key| tuning.plays(key)).map(|key| tuning.pitch(key.into())))
    }

    /// Bit `n` of `classes` selects the pitch class `n` semitones above C. Each selected note becomes the nearest pitch
    /// in the tuning.
    pub fn of_classes(classes: u16, tuning: &Tuning) -> Self {
        let (all, offset) = (Self::of_tuning(tuning), tuning.c_offset());
        let keys = (0..KEYS).filter(|key| classes >> (key % 12) & 1 == 1);
        Self::new(keys.filter_map(|key| all.nearest(key as f32 + offset)))
    }

    fn new(pitches: impl Iterator<Item = f32>) -> Self {
        let mut sorted = [f32::INFINITY; KEYS];
        sorted.iter_mut().zip(pitches).for_each(|(slot, pitch)| *slot = pitch);
        sorted.sort_unstable_by(f32::total_cmp);
        let mut set = Self { pitches: [0.0; KEYS], count: 0 };
        for pitch in sorted.into_iter().filter(|pitch| pitch.is_finite()) {
            if set.pitches().last().is_none_or(|last| pitch - last > SAME_SEMITONES) {
                (set.pitches[set.count], set.count) = (pitch, set.count + 1);
            }
        }
        set
    }

    /// The pitches, in ascending order.
    pub fn pitches(&self) -> &[f32] {
        &self.pitches[..self.count]
    }

    /// `None` if there are no notes.
    pub fn nearest(&self, pitch: f32) -> Option<f32> {
        self.index(pitch).map(|index| self.pitches[index])
    }

    /// The note `places` scale steps away from the note nearest to `pitch`, clamped to the ends of the set.
    pub fn step(&self, pitch: f32, places: i32) -> f32 {
        let moved = |index: usize| index.saturating_add_signed(places as isize).min(self.count - 1);
        self.index(pitch).map_or(pitch, |index| self.pitches[moved(index)])
    }

    fn index(&self, pitch: f32) -> Option<usize> {
        let above = self.pitches().partition_point(|&note| note < pitch).min(self.count.checked_sub(1)?);
        let below = above.saturating_sub(1);
        Some(if pitch - self.pitches[below] < self.pitches[above] - pitch { below } else { above })
    }
}
