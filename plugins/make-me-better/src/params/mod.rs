//! The parameters. With their defaults, a sung note plays the first lane's melody.

mod tune;

use quartet_runtime::params::{Reader, Scale, Unit};
use shared_dsp::effects::{ReverbKind, ReverbSettings};
use shared_dsp::math::{NOTE_NAMES, db_to_gain};
use shared_dsp::melody::{self, Mode};
use shared_dsp::psola::{
    AnalysisSettings, HIGHEST_HZ, LOWEST_HZ, MAX_POLES, SynthesisSettings, ToneSettings,
};
use shared_dsp::time::DEFAULT_BPM;

use crate::engine::{
    Bus, KeySettings, Lane, MelodySettings, NoteOutputSettings, Notes, Settings, Timing, Tolerance, Trigger,
};

const NOTES: [(Notes, &str); 2] = [(Notes::Melody, "Melody"), (Notes::Midi, "MIDI")];
const SOURCES: [(Option<Bus>, &str); 3] =
    [(None, "Auto"), (Some(Bus::Main), "Main"), (Some(Bus::Sidechain), "Sidechain")];
const CHANNELS: [(Option<[f32; 2]>, &str); 4] =
    [(None, "Auto"), (Some([0.5, 0.5]), "Mix"), (Some([1.0, 0.0]), "Left"), (Some([0.0, 1.0]), "Right")];
/// The index of "Mix" among the channel choices.
pub const MIXED_CHANNELS: f32 = 1.0;
const TRIGGERS: [(Trigger, &str); 3] =
    [(Trigger::Button, "Button"), (Trigger::Transport, "Transport"), (Trigger::Midi, "MIDI")];
const TIMINGS: [(Timing, &str); 3] =
    [(Timing::Live, "Live"), (Timing::Normal, "Normal"), (Timing::Studio, "Studio")];
const RANGES: [((f32, f32), &str); 4] = [
    ((LOWEST_HZ, HIGHEST_HZ), "Any"),
    ((LOWEST_HZ, 400.0), "Low"),
    ((90.0, 750.0), "Middle"),
    ((160.0, HIGHEST_HZ), "High"),
];
const STEPS_A_BEAT: [(f64, &str); 9] = [
    (0.25, "1/1"),
    (0.5, "1/2"),
    (1.0, "1/4"),
    (4.0 / 3.0, "1/8 dotted"),
    (1.5, "1/4 triplet"),
    (2.0, "1/8"),
    (3.0, "1/8 triplet"),
    (4.0, "1/16"),
    (8.0, "1/32"),
];
const MODES: [(Mode, &str); 10] = [
    (Mode::Major, "Major"),
    (Mode::Minor, "Minor"),
    (Mode::HarmonicMinor, "Harmonic minor"),
    (Mode::Dorian, "Dorian"),
    (Mode::Phrygian, "Phrygian"),
    (Mode::Lydian, "Lydian"),
    (Mode::Mixolydian, "Mixolydian"),
    (Mode::MajorPentatonic, "Major pentatonic"),
    (Mode::MinorPentatonic, "Minor pentatonic"),
    (Mode::Blues, "Blues"),
];

pub fn settings(p: &mut Reader) -> Settings {
    let mut settings = Settings {
        notes: p.choice(
            "notes",
            "Notes",
            &NOTES,
            Notes::Melody,
            "Whether your voice sings the written melodies, or the keys that you play.",
        ),
        mix: p.knob(
            "mix",
            "Dry/Wet",
            Scale::PERCENT,
            1.0,
            "From your own voice alone to the new voices alone. In the middle both are at full level.",
        ),
        source: p.choice(
            "source",
            "Source",
            &SOURCES,
            None,
            "Where the voice comes in. Auto takes the main input until the sidechain has had sound.",
        ),
        channel: p.choice(
            "channel",
            "Channel",
            &CHANNELS,
            None,
            "The side that has the voice. Auto follows the louder one, and turns over one that is inverted.",
        ),
        trigger: p.choice(
            "trigger",
            "Play From",
            &TRIGGERS,
            Trigger::Button,
            "What starts the capture: the Play button alone, the host's transport too, or a MIDI key too.",
        ),
        listening: p.group("", "Input", listening),
        tolerance: p.group("", "Input", tolerance),
        spread: p.knob(
            "spread",
            "Spread",
            Scale::PERCENT,
            0.0,
            "Places the notes to the left and right in turn.",
        ),
        singing: p.group("", "Voice", singing),
        melody: p.group("", "Melody", melody),
        keys: p.group("", "MIDI", keys),
        reverb: p.group("reverb", "Reverb", reverb),
        ..Settings::default()
    };
    let is_tuning;
    (is_tuning, settings.tune) = tune::settings(p);
    if is_tuning {
        // A tuned voice keeps its own dynamics.
        (settings.notes, settings.listening.evening) = (Notes::Sung, 0.0);
    }
    p.added_in(3, |p| project(p, &mut settings));
    settings
}

/// The parameters that belong to the project.
fn project(p: &mut Reader, settings: &mut Settings) {
    let help = "Live is for a singer's headphones. Studio hears each note before it corrects it, so it is for a recorded take.";
    settings.timing = p.choice("timing", "Timing", &TIMINGS, Timing::Normal, help);
    let help =
        "Tells the DAW how late the sound is, so that it plays the track early and the voice is in time.";
    settings.reports_latency = p.switch("report_latency", "Report Latency", true, help);
    let help = "While it is on, play the song: the notes that are sung appear, ready to edit.";
    settings.listens = p.switch("listen", "Listen", false, help);
    let help =
        "Sends the notes that you sing to the DAW as MIDI. Off, the MIDI that comes in passes through.";
    let sends_notes = p.switch("send_notes", "Send Notes", false, help);
    let help = "Also sends your slides and vibrato as pitch bend. Give the instrument the same Bend Range as on the Sound tab.";
    let bend_range = p.switch("send_bend", "Send Bend", false, help).then_some(settings.keys.bend.0);
    settings.note_output = sends_notes.then_some(NoteOutputSettings { bend_range });
}

fn tolerance(p: &mut Reader) -> Tolerance {
    Tolerance {
        ignores_room: p.switch(
            "ignore_room",
            "Ignore Room",
            true,
            "Hum, fans and hiss are not taken for a voice. Turn it off for a very quiet, steady instrument.",
        ),
        waits_for_note: p.switch(
            "settle",
            "Wait for Note",
            true,
            "The key comes from the first note that you hold, not from a word, a scoop or a rough moment before it.",
        ),
        holds_best: p.switch(
            "hold_best",
            "Hold Best",
            true,
            "When your note fades or ends, its best part carries the melody on. Off, the melody fades with you.",
        ),
    }
}

fn listening(p: &mut Reader) -> AnalysisSettings {
    let (lowest, highest) = p.choice(
        "range",
        "Voice Range",
        &RANGES,
        RANGES[0].0,
        "Narrow it if the detected note jumps by octaves: Low for a bass, High for a soprano or a child.",
    );
    let (gate, rumble) = (Scale::linear(Unit::Decibels, -80.0, -20.0), Scale::PERCENT);
    AnalysisSettings {
        range_hz: lowest..=highest,
        gate: db_to_gain(p.knob(
            "gate",
            "Gate",
            gate,
            -56.0,
            "Quieter sound is not taken for a voice. Raise it if spill from other sound starts the melody.",
        )),
        low_cut: 0.8
            * p.knob(
                "rumble",
                "Rumble Cut",
                rumble,
                0.5,
                "Removes thumps and rumble below the sung note, wherever that is.",
            ),
        evening: p.knob(
            "evening",
            "Even Level",
            Scale::PERCENT,
            0.7,
            "Brings loud and soft to one level, so that a fading note plays an even melody.",
        ),
        consonants: p.gain(
            "consonants",
            "Consonants",
            0.0,
            "The level of breath and of sounds such as s and t, which are never repitched.",
        ),
        freeze: p.switch(
            "freeze",
            "Freeze",
            false,
            "Holds the sound of your voice as it is now, so that you can stop singing. It is saved in the project.",
        ),
    }
}

fn singing(p: &mut Reader) -> SynthesisSettings {
    let formant = Scale::linear(Unit::Semitones, -12.0, 12.0);
    SynthesisSettings {
        formant_semitones: p.knob(
            "formant",
            "Formant",
            formant,
            0.0,
            "The size of the singer, with no change of pitch: down for a giant, up for a child.",
        ),
        glide_seconds: p.knob(
            "glide",
            "Glide",
            Scale::seconds(0.0, 0.15, 2.0),
            0.04,
            "How long a note of a melody, a key or a harmony takes to slide from the one before.",
        ),
        vibrato: p.knob(
            "vibrato",
            "Vibrato",
            Scale::PERCENT,
            0.4,
            "How much of your own vibrato stays. At 0 the pitch is dead flat.",
        ),
        humanise: p.knob(
            "humanise",
            "Humanise",
            Scale::PERCENT,
            0.0,
            "Lets each voice stray in pitch, level and time, as singers in a choir do.",
        ),
        tone: tone(p),
    }
}

fn tone(p: &mut Reader) -> ToneSettings {
    let drive =
        p.knob("drive", "Drive", Scale::PERCENT, 0.0, "Distorts each note by itself, so chords stay clear.");
    p.group("filter", "Filter", |p| {
        let on = p.switch("on", "On", false, "A low-pass that follows each note's pitch.");
        let (poles, cutoff) =
            (Scale::linear(Unit::Other(""), 1.0, MAX_POLES as f32), Scale::linear(Unit::Times, 0.5, 64.0));
        let poles = p.steps(
            "poles",
            "Poles",
            poles,
            4,
            "Each pole makes the slope 6 dB an octave steeper. Resonance needs two or more.",
        );
        ToneSettings {
            drive,
            poles: if on { poles as usize } else { 0 },
            cutoff: p.knob(
                "cutoff",
                "Cutoff",
                cutoff.centre(7.0),
                6.0,
                "As a multiple of the note's frequency, so the timbre is the same at any pitch.",
            ),
            resonance: p.knob(
                "resonance",
                "Resonance",
                Scale::PERCENT,
                0.0,
                "A peak near the cutoff, which sounds like a wah when it moves.",
            ),
            sweep_octaves: p.knob(
                "sweep",
                "Sweep",
                Scale::linear(Unit::Octaves, -5.0, 5.0),
                0.0,
                "How far each note's swell and fade move the cutoff.",
            ),
        }
    })
}

fn melody(p: &mut Reader) -> MelodySettings {
    let keys: [(Option<i32>, &str); 13] = std::array::from_fn(|index| {
        index.checked_sub(1).map_or((None, "Sung note"), |key| (Some(key as i32), NOTE_NAMES[key]))
    });
    let (tempo, starts) = (
        Scale::linear(Unit::Other(" bpm"), 30.0, 300.0).centre(120.0).instant(),
        [(false, "Voice"), (true, "Host grid")],
    );
    MelodySettings {
        key: p.choice(
            "key",
            "Key",
            &keys,
            None,
            "The note that 1 stands for: the one you sing, or a fixed one near it. Tune needs a fixed one to keep to a scale.",
        ),
        mode: p.choice("scale", "Scale", &MODES, Mode::Major, "The scale whose degrees melodies and harmonies count, and to which Tune corrects."),
        timing: melody::Timing {
            steps_a_beat: p.choice("step", "Step", &STEPS_A_BEAT, 2.0, "The length of one step."),
            bpm: p
                .knob("tempo", "Tempo", tempo, DEFAULT_BPM as f32, "Used only when the host gives no tempo.")
                .into(),
            on_grid: p.choice(
                "start",
                "Start",
                &starts,
                false,
                "Whether the melody begins when you sing, or keeps its place in the host's bars.",
            ),
        },
        shape: p.knob(
            "shape",
            "Shape",
            Scale::PERCENT,
            0.15,
            "The share of each melody note in which it swells. For the rest it fades.",
        ),
        shape_depth: p.knob(
            "shape_depth",
            "Shape Depth",
            Scale::PERCENT,
            1.0,
            "At 0 melody notes stay at full level, with only a tiny gap between them.",
        ),
        lanes: p.numbered("lane", "Lane", |p, _| {
            let octaves = Scale::linear(Unit::Octaves, -2.0, 2.0);
            Lane {
                gain: p.gain("level", "Level", 0.0, "How loud this melody is."),
                pan: p.knob("pan", "Pan", Scale::PAN, 0.0, "Where this melody is between left and right."),
                octave: p.steps("octave", "Octave", octaves, 0, "Moves this melody by octaves."),
                muted: p.switch("mute", "Mute", false, "Silences this melody. It keeps its place."),
            }
        }),
    }
}

fn keys(p: &mut Reader) -> KeySettings {
    let (attack, release) = (Scale::seconds(0.002, 0.1, 4.0), Scale::seconds(0.01, 0.4, 8.0));
    KeySettings {
        attack: p.knob("attack", "Attack", attack, 0.006, "How long a MIDI note takes to swell."),
        release: p.knob(
            "release",
            "Release",
            release,
            0.06,
            "How long a MIDI note takes to fade once the key is up.",
        ),
        velocity: p.knob(
            "velocity",
            "Velocity",
            Scale::PERCENT,
            0.6,
            "How much louder a harder key is. Velocity 100 is always your own level.",
        ),
        bend: p.bend(),
    }
}

fn reverb(p: &mut Reader) -> Option<ReverbSettings> {
    let reverb = ReverbSettings {
        mix: p.knob("mix", "Mix", Scale::PERCENT, 0.15, "How much of the room you hear. At 0 there is none."),
        decay: p.knob("decay", "Decay", Scale::seconds(0.3, 2.0, 15.0), 1.5, "How long the room rings."),
        damping: p.knob("damping", "Damping", Scale::PERCENT, 0.5, "Soft walls make the room darker."),
        kind: ReverbKind::Hall,
        predelay: 0.02,
        width: 1.0,
    };
    (reverb.mix > 0.0).then_some(reverb)
}
