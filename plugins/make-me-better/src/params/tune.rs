//! The parameters of pitch correction and harmony.

use quartet_runtime::params::{Reader, Scale, Unit};
use shared_dsp::psola::HarmonyVoice;

use crate::engine::{HARMONIES, Harmony, TuneSettings};

/// Each note's ID and label, and whether it is picked by default.
const NOTES: [(&str, &str, bool); 12] = [
    ("c", "C", true),
    ("c_sharp", "C#", false),
    ("d", "D", true),
    ("d_sharp", "D#", false),
    ("e", "E", true),
    ("f", "F", true),
    ("f_sharp", "F#", false),
    ("g", "G", true),
    ("g_sharp", "G#", false),
    ("a", "A", true),
    ("a_sharp", "A#", false),
    ("b", "B", true),
];
/// Degrees and pan: a third and a fifth above, and the same two notes an octave lower.
const HARMONY_DEFAULTS: [(i32, f32); HARMONIES] = [(2, -0.4), (4, 0.4), (-3, -0.7), (-5, 0.7)];

/// Returns whether Tune is on, and its settings.
pub fn settings(p: &mut Reader) -> (bool, TuneSettings) {
    let (on, retune_seconds, amount, gain) = p.group("tune", "Tune", |p| {
        (
            p.switch("on", "On", false, "Corrects and harmonises what you sing, in place of melodies or MIDI voices."),
            p.knob(
                "speed",
                "Retune",
                Scale::seconds(0.0, 0.08, 0.8),
                0.08,
                "How long your voice takes to reach each note. At 0 it snaps; from 100 ms on it is hard to notice.",
            ),
            p.knob(
                "amount",
                "Amount",
                Scale::PERCENT,
                1.0,
                "How far your voice is moved towards the note. At 0 it passes as it is.",
            ),
            p.gain("level", "Level", 0.0, "How loud your own, corrected voice is beside the harmony."),
        )
    });
    let picked = p.group("pick", "Pick", picked);
    let harmonies = p.numbered("harmony", "Harmony", harmony);
    let help =
        "The harmony takes the keys that you hold, each voice the nearest, and not degrees of the scale.";
    let from_chord = p.switch("chord", "MIDI Chord", false, help);
    let settings = TuneSettings {
        retune_seconds,
        amount,
        gain,
        picked,
        harmonies,
        from_chord,
        ..TuneSettings::default()
    };
    (on, p.added_in(3, |p| p.group("tune", "Tune", |p| lead(p, settings))))
}

fn lead(p: &mut Reader, settings: TuneSettings) -> TuneSettings {
    TuneSettings {
        tolerance: p.knob(
            "tolerance",
            "Tolerance",
            Scale::PERCENT,
            0.0,
            "Above 0, only a steady pitch near a note is pulled to it. Slides and bent notes stay as you sang them.",
        ),
        drift: p.knob(
            "drift",
            "Drift",
            Scale::PERCENT,
            0.0,
            "How much of the scoop and the slow wander within a note stays. With Vibrato at 100 % too, notes are moved whole.",
        ),
        transpose_semitones: p.steps(
            "transpose",
            "Transpose",
            Scale::linear(Unit::Semitones, -24.0, 24.0),
            0,
            "Moves the lead after it is corrected, and keeps its formants. The harmony stays.",
        ) as f32,
        follows_keys: p.switch("keys", "MIDI Lead", false, "While you hold a key, the lead goes to that note."),
        keeps_input: p.switch(
            "keep_input",
            "Keep Input",
            true,
            "The lead keeps the input's stereo image, breaths and room tone. Off, it is a mono voice like the harmony's.",
        ),
        ..settings
    }
}

fn picked(p: &mut Reader) -> Option<u16> {
    let on = p.switch(
        "on",
        "Notes",
        false,
        "Tune keeps to the notes lit on the small keyboard, and not to Key and Scale.",
    );
    let classes = NOTES.iter().enumerate().fold(0, |classes, (class, &(id, label, default))| {
        classes
            | u16::from(p.switch(id, label, default, "Whether Tune may use this note, in any octave."))
                << class
    });
    on.then_some(classes)
}

fn harmony(p: &mut Reader, index: usize) -> Harmony {
    let (degrees, pan) = HARMONY_DEFAULTS[index];
    Harmony {
        on: p.switch("on", "On", false, "Adds a voice that follows yours."),
        degrees: p.steps(
            "degrees",
            "Degrees",
            Scale::linear(Unit::Other(""), -14.0, 14.0),
            degrees,
            "Steps of the scale from your note: 2 is a third above, 4 a fifth, and −7 the octave below.",
        ),
        gain: p.gain("level", "Level", -4.0, "How loud this voice is."),
        pan: p.knob("pan", "Pan", Scale::PAN, pan, "Where this voice is between left and right."),
        formant_semitones: p.knob(
            "formant",
            "Formant",
            Scale::linear(Unit::Semitones, -12.0, 12.0),
            0.0,
            "The size of this singer beside you. A semitone or two makes it another person.",
        ),
        delay_seconds: p.knob(
            "delay",
            "Delay",
            Scale::seconds(0.0, 0.025, HarmonyVoice::LONGEST_DELAY_SECONDS),
            0.015,
            "How late this voice is. A little keeps it apart from yours.",
        ),
    }
}
