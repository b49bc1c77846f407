//! What to tell a user who hears nothing.

use shared_dsp::melody::Melody;
use shared_dsp::psola::InputClass;

use crate::engine::{Bus, Data, Lane, Notes, Settings, View};

/// Returns a hint's title and its advice.
pub fn hint(view: &View, settings: &Settings, data: &Data) -> Option<(&'static str, &'static str)> {
    let sings = |(melody, lane): (&Melody, &Lane)| {
        !lane.muted && (0..melody.len() as i64).any(|step| melody.note_at(step).is_some())
    };
    let has_sound = view.has_audio || view.holding || view.step.is_some();
    let has_voices = settings.tune.gain > 0.0 || settings.tune.harmonies.iter().any(|harmony| harmony.on);
    Some(match (settings.notes, view.bus) {
        _ if !has_sound && view.heard == InputClass::TooQuiet => {
            ("Too quiet", "Sing closer, turn the microphone up, or lower Gate on the Sound tab.")
        }
        _ if !has_sound && data.capture.is_some() => ("No audio", "Sing, or press Play to use the capture."),
        (_, Bus::Main) if !has_sound => (
            "No audio",
            "Play a recorded vocal on this track, or turn on its monitoring and sing. On a MIDI track, send the \
             voice to the sidechain: channels 3/4 in Reaper, the sidechain chooser in Bitwig.",
        ),
        (_, Bus::Sidechain) if !has_sound => (
            "No audio on the sidechain",
            "Send the voice to channels 3/4 in Reaper, or pick its track in Bitwig's sidechain chooser. To use this \
             track's own audio, set Source to Main on the Sound tab.",
        ),
        (Notes::Midi, _) if !view.has_notes => (
            "No notes",
            "Hold keys while you sing, or click the keyboard below. To bring MIDI to an audio track, use a MIDI send \
             in Reaper or a Note Receiver in Bitwig.",
        ),
        (Notes::Melody, _) if !data.melodies.iter().zip(&settings.melody.lanes).any(sings) => (
            "No notes",
            "Every lane is empty or muted. Type numbers from 1 to 8 into one, or click its steps.",
        ),
        (Notes::Sung, _) if !has_voices => {
            ("No voices", "Turn up Level, or switch on a voice of the harmony.")
        }
        _ => return None,
    })
}
