//! The sequencer's song: a lane for each part.

use quartet_runtime::song::Composer;
use shared_dsp::drums::Drum;
use shared_dsp::song::{self, Note, Song, TRACKS, midi};

use crate::engine::{ANALOG, CHANNELS, Command, DRUMS, FM, View};
use crate::{Document, Synth};

pub const LANE_NAMES: [&str; TRACKS] = ["Analog", "FM", "Drums"];

/// Moves an imported melody from the analog lane to an empty FM lane, if the FM part is on and the analog part is off.
pub fn suit_lanes(song: &mut Song, parts_on: [bool; TRACKS]) {
    if !parts_on[ANALOG] && parts_on[FM] && song.slots.iter().all(|slot| slot[FM].is_none()) {
        song.slots.iter_mut().for_each(|slot| slot.swap(ANALOG, FM));
    }
}

impl Composer for Synth {
    const NOUN: &'static str = "song";
    const PARTS: &'static [midi::Part] = &[
        midi::Part { name: LANE_NAMES[ANALOG], channel: CHANNELS[ANALOG], program: None },
        midi::Part { name: LANE_NAMES[FM], channel: CHANNELS[FM], program: None },
        midi::Part { name: LANE_NAMES[DRUMS], channel: CHANNELS[DRUMS], program: None },
    ];

    fn song(document: &Document) -> &Song {
        &document.song
    }

    fn song_mut(document: &mut Document) -> &mut Song {
        &mut document.song
    }

    fn command(command: song::Command) -> Command {
        Command::Song(command)
    }

    fn status(view: &View) -> &song::Status {
        &view.song
    }

    fn arrange(song: &mut Song, import: &midi::Import) -> Vec<String> {
        let lane = |channel: u8| CHANNELS.iter().position(|&own| own == channel).unwrap_or(ANALOG) as u8;
        let notes: Vec<_> = import.notes.iter().map(|note| Note { part: lane(note.part), ..*note }).collect();
        song.arrange(&notes, import.bar, import.ticks, LANE_NAMES);

        let strays = (0..16).filter(|channel| {
            import.channels[usize::from(*channel)].notes > 0 && !CHANNELS.contains(channel)
        });
        let is_unheard = |key: &u8| {
            Drum::on_key(*key).is_none()
                && notes.iter().any(|note| (usize::from(note.part), note.key) == (DRUMS, *key))
        };
        let between = notes.iter().filter(|note| note.cents != 0.0).count();
        let lists: [(&str, Vec<String>); 3] = [
            (
                "These channels have no lane of their own, and joined the analog one",
                strays.map(|channel| (channel + 1).to_string()).collect(),
            ),
            (
                "These drum keys are kept, but the kit has no sound for them",
                (0..128).filter(is_unheard).map(|key| key.to_string()).collect(),
            ),
            (
                "Notes between two keys play on the nearer",
                Vec::from_iter((between > 0).then(|| between.to_string())),
            ),
        ];
        lists
            .into_iter()
            .filter(|(_, list)| !list.is_empty())
            .map(|(what, list)| format!("{what}: {}.", list.join(", ")))
            .collect()
    }
}
