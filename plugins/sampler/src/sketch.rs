//! The sketch as a song: one long measure, whose notes name their instruments.

use quartet_runtime::song::Composer;
use shared_dsp::song::{self, BEAT, Measure, Note, Song, midi};

use crate::Sampler;
use crate::data::LOADED_PART;
use crate::document::Document;
use crate::engine::{Command, View};

pub const BAR: u32 = 4 * BEAT;
const GENERAL_MIDI_DRUMS: usize = 9;

/// The song as the canvas shows it. A song with several measures is flattened into one.
pub fn canvas(song: &Song) -> Measure {
    match (&song.measures[..], &song.slots[..]) {
        ([], _) => Measure { length: 4 * BAR, ..Measure::default() },
        ([measure], [[Some(0), None, None]]) => measure.clone(),
        _ => Measure { length: song.ticks(), notes: song.timeline().notes().to_vec(), ..Measure::default() },
    }
}

pub fn set_canvas(song: &mut Song, measure: Measure) {
    (song.measures, song.slots) = (vec![measure], vec![[Some(0), None, None]]);
}

/// The factory instrument that a General MIDI program stands for, or else the loaded sample.
fn part_for(program: Option<u8>) -> u8 {
    match program {
        Some(24..=31) => 0,
        Some(32..=39) => 1,
        Some(0..=7) => 2,
        Some(40..=51) => 3,
        _ => LOADED_PART as u8,
    }
}

impl Composer for Sampler {
    const NOUN: &'static str = "sketch";
    const PARTS: &'static [midi::Part] = &[
        midi::Part { name: "Guitar", channel: 0, program: Some(25) },
        midi::Part { name: "Bass", channel: 1, program: Some(33) },
        midi::Part { name: "Piano", channel: 2, program: Some(0) },
        midi::Part { name: "Violin", channel: 3, program: Some(40) },
        midi::Part { name: "Sample", channel: 4, program: None },
    ];

    fn song(document: &Document) -> &Song {
        &document.sketch
    }

    fn song_mut(document: &mut Document) -> &mut Song {
        &mut document.sketch
    }

    fn command(command: song::Command) -> Command {
        Command::Song(command)
    }

    fn status(view: &View) -> &song::Status {
        &view.song
    }

    /// Imports a MIDI file. The loaded sample plays a single-instrument file; otherwise each channel's program picks
    /// the part.
    fn arrange(song: &mut Song, import: &midi::Import) -> Vec<String> {
        let used = || import.channels.iter().enumerate().filter(|(_, channel)| channel.notes > 0);
        let band = import.ours || used().any(|(_, a)| used().any(|(_, b)| a.program != b.program));
        let part = |channel: usize| {
            part_for(import.channels[channel].program.filter(|_| band && channel != GENERAL_MIDI_DRUMS))
        };
        let notes: Vec<_> =
            import.notes.iter().map(|note| Note { part: part(note.part.into()), ..*note }).collect();
        set_canvas(
            song,
            Measure { length: import.ticks, step: Measure::step_for(&notes), notes, ..Measure::default() },
        );
        let strays =
            used().filter(|&(channel, _)| band && !import.ours && usize::from(part(channel)) == LOADED_PART);
        let strays: Vec<_> = strays.map(|(channel, _)| (channel + 1).to_string()).collect();
        let notice =
            format!("No factory instrument suits channel {}: the loaded sample plays it.", strays.join(", "));
        Vec::from_iter((!strays.is_empty()).then_some(notice))
    }
}
