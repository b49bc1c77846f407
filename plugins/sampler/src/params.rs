//! The parameters.

use quartet_runtime::modulation::{LfoMode, LfoSettings, MACROS};
use quartet_runtime::params::{DIVISIONS, Param, Reader, Scale, Unit};
use shared_dsp::envelope::Adsr;
use shared_dsp::filter::FilterKind;
use shared_dsp::lfo::LfoShape;
use shared_dsp::time_stretch::GrainSettings;
use shared_dsp::voices::Mode;

use crate::engine::settings::{
    Filter, Length, Lfo, Looping, PadMix, Pitch, Playing, Region, Settings, Slicing, Time, Vintage,
    VoiceSettings,
};
use crate::ids::ID;
use crate::library::{KNOBS, Loaded};
use crate::rack::RACK;

pub const LIBRARY_KNOBS: [Param; KNOBS] = {
    let (mut knobs, mut index) = ([ID.library[0].knob; KNOBS], 0);
    while index < KNOBS {
        knobs[index] = ID.library[index].knob;
        index += 1;
    }
    knobs
};

/// The values that put a library's knobs where its author has left them.
pub fn initial_knobs(loaded: &Loaded) -> Vec<(Param, Option<f32>)> {
    LIBRARY_KNOBS
        .into_iter()
        .zip(&loaded.knobs)
        .map(|(id, knob)| (id, Some(loaded.initial(knob.controller))))
        .collect()
}

pub fn update(p: &mut Reader, settings: &mut Settings) {
    p.update(&mut settings.voice, voice);
    settings.rack.update(p, &RACK);
    settings.sketch_gain =
        p.group("sketch", "Sketch", |p| p.gain("level", "Level", 0.0, "How loud the sketch's notes are."));
    settings.backing_gain = p.group("backing", "Backing", |p| {
        p.gain("level", "Level", -6.0, "How loud the backing file is under the sketch.")
    });
    p.update(&mut settings.arp, |p| p.arpeggiator());
    p.added_in(3, |p| {
        p.update(&mut settings.drawn, |p| {
            p.numbered("drawn", "Drawn LFO", |p, _| LfoSettings::read_clock(p, LfoMode::Tempo, 2.0))
        });
        // The runtime reads the macros.
        let _: [f32; MACROS] = p.numbered("macro", "Macro", |p, _| {
            p.knob("value", "Value", Scale::PERCENT, 0.0, "Turns the knobs that the Mod page lists for it.")
        });
        p.update(&mut settings.pads, |p| p.numbered("pad", "Pad", |p, _| pad(p)));
        p.update(&mut settings.knobs, |p| {
            p.numbered("library", "Library", |p, _| {
                p.knob(
                    "knob",
                    "Knob",
                    Scale::PERCENT,
                    0.0,
                    "One of the controls that a Decent Sampler or Bitwig library has of its own.",
                )
            })
        });
    });
}

fn voice(p: &mut Reader) -> VoiceSettings {
    let (time, pitch, region) =
        (p.group("", "Length", time), p.group("", "Pitch", pitch), p.group("", "Sample", region));
    VoiceSettings {
        time,
        pitch,
        region,
        slicing: p.group("", "Slices", slicing),
        amp: p.group("amp", "Amp", amp),
        filter: p.group("filter", "Filter", filter),
        lfo: p.group("lfo", "LFO", lfo),
        playing: p.group("", "Playing", playing),
        is_granular: p.added_in(3, |p| {
            p.group("grain", "Grain", |p| {
                p.switch(
                    "on",
                    "On",
                    false,
                    "Plays new notes as a stream of short grains, taken from around the playhead.",
                )
            })
        }),
        grains: p.added_in(3, |p| p.group("grain", "Grain", grains)),
        vintage: p.added_in(3, |p| p.group("vintage", "Vintage", vintage)),
        spare: p.added_in(3, |p| {
            p.group("mod", "Mod Env", |p| {
                p.adsr(Adsr { attack: 0.002, decay: 0.5, sustain: 0.0, release: 0.3 })
            })
        }),
    }
}

fn time(p: &mut Reader) -> Time {
    let modes = [(false, "Vocoder"), (true, "Turntable")];
    let lengths = [(Length::Stretch, "Stretch"), (Length::Beats, "Beats"), (Length::Held, "Held")];
    let (times, beats) =
        (Scale::linear(Unit::Times, 0.25, 16.0).centre(2.0), Scale::linear(Unit::Other(""), 1.0, 128.0));
    Time {
        turntable: p.choice(
            "mode",
            "Mode",
            &modes,
            false,
            "Keep length (Vocoder, to hosts) lasts as long on every key; on Turntable, higher is also faster.",
        ),
        length: p.choice(
            "length",
            "Length",
            &lengths,
            Length::Stretch,
            "What sets a note's length: a factor, the song's tempo, or the key.",
        ),
        stretch: p.knob(
            "stretch",
            "Stretch",
            times,
            1.0,
            "How many times longer than the recording a note lasts.",
        ),
        beats: p.steps(
            "beats",
            "Beats",
            beats,
            4,
            "How many beats the sound lasts, from Start to End, at the song's tempo.",
        ) as f32,
        freeze: p.switch("freeze", "Freeze", false, "Stops time: the sound holds where it is."),
        position: p.knob(
            "position",
            "Position",
            Scale::PERCENT,
            0.0,
            "Where notes begin. Turning it scrubs the notes that are sounding.",
        ),
        is_locked: p.added_in(3, |p| {
            let help = "With Beats and a forward loop: Lock plays the loop from the song's position, and Restart from its top on each note.";
            p.choice("loop_sync", "Loop Sync", &[(false, "Restart"), (true, "Lock")], true, help)
        }),
    }
}

fn pitch(p: &mut Reader) -> Pitch {
    let semitones = |most: f32| Scale::linear(Unit::Semitones, -most, most);
    let root = p.steps(
        "root",
        "Root",
        Scale::linear(Unit::Key, -1.0, 127.0),
        -1,
        "The key that plays the (first) sample untouched. Auto uses its own pitch.",
    );
    let transpose = p.steps("transpose", "Transpose", semitones(36.0), 0, "Moves every note up or down.");
    let cents = p.knob("fine", "Fine", Scale::linear(Unit::Cents, -100.0, 100.0), 0.0, "Fine tuning.");
    Pitch {
        root: (root >= 0).then_some(root as f32),
        transpose: transpose as f32,
        cents,
        keep_formants: p.switch(
            "keep_formants",
            "Keep Formants",
            false,
            "A voice stays the same person on every key: no chipmunk, no giant.",
        ),
        formant: p.knob(
            "formant",
            "Formant",
            semitones(12.0),
            0.0,
            "Makes the singer or instrument smaller or larger, at the same pitch.",
        ),
    }
}

fn region(p: &mut Reader) -> Region {
    let place = Scale::PERCENT.instant();
    let loops = [
        (Looping::Off, "Off"),
        (Looping::Forward, "Forward"),
        (Looping::PingPong, "Ping-pong"),
        (Looping::File, "From file"),
    ];
    let triggers = [(false, "Gated"), (true, "One-shot")];
    Region {
        span: [
            p.knob("start", "Start", place, 0.0, "Where in the recording the sound begins."),
            p.knob("end", "End", place, 1.0, "Where in the recording it ends."),
        ],
        reverse: p.switch("reverse", "Reverse", false, "Plays from End back to Start."),
        one_shot: p.choice(
            "trigger",
            "Trigger",
            &triggers,
            false,
            "Gated notes fade when the key comes up; one-shots play to their end.",
        ),
        looping: p.choice(
            "loop",
            "Loop",
            &loops,
            Looping::File,
            "Repeats part of the sound. From file loops only if the file says where.",
        ),
        loop_span: [
            p.knob("loop_start", "Loop Start", place, 0.0, "Where the loop begins."),
            p.knob("loop_end", "Loop End", place, 1.0, "Where the loop ends."),
        ],
        crossfade: p.knob(
            "crossfade",
            "Crossfade",
            Scale::seconds(0.0, 0.1, 2.0).instant(),
            0.03,
            "Blends the loop's two ends, so that the join is not heard.",
        ),
    }
}

fn slicing(p: &mut Reader) -> Slicing {
    let modes = [(0, "Off"), (1, "Attacks"), (2, "Equal"), (3, "Markers")];
    let mode =
        p.choice("slice", "Slice", &modes, 0, "Cuts the sound into slices, one for each key from C2 up.");
    let sensitivity = p.knob(
        "slice_sensitivity",
        "Sensitivity",
        Scale::PERCENT.instant(),
        0.5,
        "Higher finds softer attacks to slice at.",
    );
    let count = p.steps(
        "slice_count",
        "Slices",
        Scale::linear(Unit::Other(""), 2.0, 64.0),
        8,
        "How many equal slices there are.",
    );
    [Slicing::Off, Slicing::Attacks(sensitivity), Slicing::Equal(count as usize), Slicing::Markers][mode]
}

/// The amp envelope. Unlike a synthesiser's, its attack can be zero, which preserves the recording's own attack.
fn amp(p: &mut Reader) -> Adsr {
    let (rise, fall) = (Scale::seconds(0.0, 0.25, 10.0), Scale::seconds(0.005, 0.9, 20.0));
    Adsr {
        attack: p.knob(
            "attack",
            "Attack",
            rise,
            0.0,
            "How long a note takes to swell. At zero, the recording's own attack is heard.",
        ),
        decay: p.knob("decay", "Decay", fall, 1.0, "How long it takes to settle after the peak."),
        sustain: p.knob("sustain", "Sustain", Scale::PERCENT, 1.0, "Where it settles while the key is held."),
        release: p.knob("release", "Release", fall, 0.06, "How long it takes to fade once the key is up."),
    }
}

fn filter(p: &mut Reader) -> Filter {
    let kinds = [
        (FilterKind::Off, "Off"),
        (FilterKind::LowPass, "Low-pass"),
        (FilterKind::Ladder24, "Ladder"),
        (FilterKind::HighPass, "High-pass"),
        (FilterKind::BandPass, "Band-pass"),
        (FilterKind::Notch, "Notch"),
    ];
    Filter {
        kind: p.choice(
            "type",
            "Type",
            &kinds,
            FilterKind::Off,
            "Which part of the sound the filter lets through.",
        ),
        cutoff_hz: p.knob("cutoff", "Cutoff", Scale::AUDIBLE_HZ, 2500.0, "Where the filter begins to cut."),
        resonance: p.knob(
            "resonance",
            "Resonance",
            Scale::PERCENT,
            0.1,
            "Makes the filter ring at its cutoff.",
        ),
        octaves: p.knob(
            "amount",
            "Envelope",
            Scale::bipolar(Unit::Octaves, 6.0),
            0.0,
            "How far the envelope moves the cutoff.",
        ),
        tracking: p.knob("tracking", "Key Track", Scale::PERCENT, 0.0, "Opens the filter on higher keys."),
        velocity: p.knob("velocity", "Velocity", Scale::PERCENT, 0.0, "Closes the filter on soft notes."),
        envelope: p.adsr(Adsr { attack: 0.002, decay: 0.8, sustain: 0.3, release: 0.5 }),
    }
}

fn lfo(p: &mut Reader) -> Lfo {
    let shapes = [
        (LfoShape::Sine, "Sine"),
        (LfoShape::Triangle, "Triangle"),
        (LfoShape::RampUp, "Ramp up"),
        (LfoShape::RampDown, "Ramp down"),
        (LfoShape::Square, "Square"),
        (LfoShape::Steps, "Steps"),
        (LfoShape::Drift, "Drift"),
    ];
    let shape = p.choice(
        "shape",
        "Shape",
        &shapes,
        LfoShape::Sine,
        "The shape of the slow wave. It starts afresh with each note.",
    );
    let hz = p.knob("rate", "Rate", Scale::hertz(0.02, 3.0, 30.0), 5.5, "How fast it moves.");
    let synced = p.switch("sync", "Sync", false, "Takes the speed from the song's tempo.");
    let beats =
        p.division("division", "Division", &DIVISIONS, 0.5, "The length of one cycle, while synced.").beats;
    // These five are the amounts of slots, which the runtime reads.
    p.knob(
        "pitch",
        "Pitch",
        Scale::linear(Unit::Semitones, 0.0, 12.0).centre(1.0),
        0.0,
        "Vibrato: how far the pitch swings.",
    );
    p.knob(
        "wheel",
        "Wheel",
        Scale::linear(Unit::Semitones, 0.0, 2.0),
        0.4,
        "The vibrato that the mod wheel or pressure adds.",
    );
    p.knob("cutoff", "Cutoff", Scale::linear(Unit::Octaves, 0.0, 4.0), 0.0, "Sweeps the filter.");
    p.knob("level", "Level", Scale::PERCENT, 0.0, "Tremolo: how far the level dips.");
    let position = p.knob(
        "position",
        "Position",
        Scale::PERCENT.centre(0.15),
        0.0,
        "Sweeps the playhead through the sound, which brings a frozen one to life.",
    );
    Lfo { shape, hz, beats: synced.then_some(beats), moves_position: position > 0.0 }
}

fn playing(p: &mut Reader) -> Playing {
    let modes = [(Mode::Poly, "Poly"), (Mode::Mono, "Mono"), (Mode::Legato, "Legato")];
    Playing {
        mode: p.choice(
            "voices",
            "Voices",
            &modes,
            Mode::Poly,
            "Chords, or one note at a time. Legato carries the sound on between joined notes.",
        ),
        glide: p.knob(
            "glide",
            "Glide",
            Scale::seconds(0.0, 0.15, 2.0),
            0.0,
            "How long a note takes to slide from the last one.",
        ),
        velocity: p.knob(
            "velocity",
            "Velocity",
            Scale::PERCENT,
            0.8,
            "How much softer a soft note is. The hardest plays at the recording's level.",
        ),
        bend: p.bend(),
    }
}

fn grains(p: &mut Reader) -> GrainSettings {
    let (mut settings, counts) = (
        GrainSettings::default(),
        Scale::linear(Unit::Other(""), 0.25, GrainSettings::MAX_DENSITY).centre(2.0),
    );
    settings.seconds =
        p.knob("size", "Size", Scale::seconds(0.005, 0.08, 1.0), 0.08, "How long each grain is.");
    settings.density = p.knob(
        "density",
        "Density",
        counts,
        3.0,
        "How many grains sound at once. Under 1 there are gaps between them.",
    );
    settings.spray_seconds = p.knob(
        "spray",
        "Spray",
        Scale::seconds(0.0, 0.1, 2.0),
        0.03,
        "How far from the playhead a grain may be taken.",
    );
    let spreads = Scale::linear(Unit::Semitones, 0.0, 12.0).centre(1.0);
    settings.spread_semitones =
        p.knob("spread", "Spread", spreads, 0.0, "How far each grain may be detuned, up or down.");
    settings
}

fn vintage(p: &mut Reader) -> Vintage {
    let (rates, depths) =
        (Scale::hertz(2000.0, 12_000.0, 44_000.0), Scale::linear(Unit::Other(" bits"), 4.0, 16.0));
    Vintage {
        is_on: p.switch(
            "on",
            "On",
            false,
            "Plays as an early sampler did, with a low sample rate and few bits.",
        ),
        rate_hz: p.knob(
            "rate",
            "Rate",
            rates,
            26_000.0,
            "The sample rate at the root key. It moves with the pitch, and so does its aliasing.",
        ),
        bits: p.knob("bits", "Bits", depths, 12.0, "Fewer bits add grit, most of all as a sound dies away."),
    }
}

fn pad(p: &mut Reader) -> PadMix {
    PadMix {
        gain: p.gain("level", "Level", 0.0, "How loud this pad is."),
        pan: p.knob("pan", "Pan", Scale::PAN, 0.0, "This pad's place between left and right."),
        semitones: p.knob(
            "tune",
            "Tune",
            Scale::linear(Unit::Semitones, -24.0, 24.0).detent(1.0),
            0.0,
            "Moves this pad's pitch.",
        ),
    }
}
