//! Splits a flat list of notes into measures.

use super::{BEAT, DEFAULT_SLOTS, MAX_SLOTS, Measure, Note, Slot, Song, TRACKS};

/// The grids that a measure may be given, the usual one first.
const STEPS: [u32; 5] = [BEAT / 4, BEAT / 3, BEAT / 6, BEAT / 8, BEAT / 12];

impl Song {
    /// Replaces the measures and slots with `notes`, and makes the song last at least `ticks`. Each note goes to the
    /// track that its part names. A measure is one `bar` long, or as many bars as are needed to fit the song into the
    /// slots. Identical measures are shared.
    pub fn arrange(&mut self, notes: &[Note], bar: u32, ticks: u32, track_names: [&str; TRACKS]) {
        let bar = bar.clamp(BEAT / 4, 64 * BEAT);
        let bars = notes.iter().map(|note| note.start + 1).fold(ticks, u32::max).div_ceil(bar).max(1);
        let length = bar * bars.div_ceil(MAX_SLOTS as u32).next_power_of_two();
        let mut cells = vec![[const { Vec::new() }; TRACKS]; (bars * bar).div_ceil(length) as usize];
        for note in notes {
            let cell = &mut cells[(note.start / length) as usize][usize::from(note.part).min(TRACKS - 1)];
            cell.push(Note { start: note.start % length, part: 0, ..*note });
        }
        (self.measures, self.muted) = Default::default();
        self.slots = vec![Slot::default(); cells.len().max(DEFAULT_SLOTS)];
        let mut known = [const { Vec::<usize>::new() }; TRACKS];
        for (slot, tracks) in cells.into_iter().enumerate() {
            // A slot with nothing in it still needs a measure, to give its length.
            let silent = tracks.iter().all(Vec::is_empty);
            for (track, notes) in tracks
                .into_iter()
                .enumerate()
                .filter(|(track, notes)| !notes.is_empty() || silent && *track == 0)
            {
                let same = known[track].iter().copied().find(|&index| self.measures[index].notes == notes);
                self.slots[slot][track] = same.or_else(|| {
                    known[track].push(self.measures.len());
                    let name = if silent {
                        "Rest".into()
                    } else {
                        format!("{} {}", track_names[track], known[track].len())
                    };
                    self.measures.push(Measure {
                        name,
                        length,
                        step: Measure::step_for(&notes),
                        notes,
                        ..Measure::default()
                    });
                    Some(self.measures.len() - 1)
                });
            }
        }
    }
}

impl Measure {
    /// A grid on which all of `notes` start, or sixteenths if there is none.
    pub fn step_for(notes: &[Note]) -> u32 {
        STEPS.into_iter().find(|step| notes.iter().all(|note| note.start % step == 0)).unwrap_or(STEPS[0])
    }
}
