//! The piano's parameters. Their defaults are the measured grand, in a hall.

use quartet_runtime::params::{Reader, Scale, Unit};
use quartet_runtime::rack::RackSettings;
use shared_dsp::effects::{ReverbKind, ReverbSettings};
use shared_dsp::math::NOTE_NAMES;
use shared_dsp::piano::{
    Action, Character, Microphones, SoundboardSettings, StringSettings, Temperament, Voicing,
};

use crate::document::RACK;
use crate::electric::{Adjustments, AmplifierSettings, Tremolo};
use crate::engine::{Instrument, Settings};

const TO_DOUBLE: Scale = Scale::linear(Unit::Percent, 0.0, 2.0);
const TO_TRIPLE: Scale = Scale::linear(Unit::Percent, 0.0, 3.0).centre(1.0);
const FACTOR: Scale = Scale::linear(Unit::Times, 0.25, 4.0).centre(1.0);
const MICROPHONE_POSITION: Scale = Scale::linear(Unit::Other(" m"), -1.5, 1.5);
const MICROPHONE_DISTANCE: Scale = Scale::linear(Unit::Other(" m"), 0.1, 4.0).centre(1.0);

const TEMPERAMENTS: [(Temperament, &str); 6] = [
    (Temperament::Equal, "Equal"),
    (Temperament::Vallotti, "Vallotti"),
    (Temperament::Werckmeister, "Werckmeister III"),
    (Temperament::Kirnberger, "Kirnberger III"),
    (Temperament::Meantone, "Meantone"),
    (Temperament::Pythagorean, "Pythagorean"),
];

/// `rack` holds the effects' settings from the last reading, so that only those that have changed are read.
pub fn settings(p: &mut Reader, mut rack: RackSettings) -> Settings {
    let grand = Voicing::default();
    let voicing = Voicing {
        action: p.group("", "Action", |p| action(p, grand.action)),
        strings: p.group("", "Strings", |p| strings(p, grand.strings)),
        body: p.group("", "Body", |p| body(p, grand.body)),
    };
    let room = p.group("room", "Room", room);
    let (shift, bend_range) = p.group("", "Keyboard", |p| {
        let (semitones, octaves) =
            (Scale::linear(Unit::Semitones, -12.0, 12.0), Scale::linear(Unit::Octaves, -3.0, 3.0));
        let transpose = p.steps("transpose", "Transpose", semitones, 0, "Plays the strings of another key.");
        let octave =
            p.steps("octave", "Octave", octaves, 0, "Lets a short keyboard reach the bass or the treble.");
        let range = Scale::linear(Unit::Semitones, 0.0, 12.0);
        let bend_range =
            p.steps("bend_range", "Bend Range", range, 2, "How far the pitch wheel bends the strings.");
        (transpose + 12 * octave, bend_range as f32)
    });
    let character = p.group("", "Character", character);
    let (instrument, adjustments, amplifier) =
        p.added_in(3, |p| (instrument(p), adjustments(p, &voicing), amplifier(p)));
    rack.update(p, &RACK);
    let microphones = p.added_in(3, |p| p.group("mic", "Microphones", microphones));
    Settings {
        instrument,
        microphones,
        voicing,
        character,
        adjustments,
        amplifier,
        rack,
        room,
        shift,
        bend_range,
    }
}

fn microphones(p: &mut Reader) -> Microphones {
    let mut pair = Microphones::default();
    for (side, ids, labels) in [
        (0, ["left_position", "left_distance"], ["Left Position", "Left Distance"]),
        (1, ["right_position", "right_distance"], ["Right Position", "Right Distance"]),
    ] {
        let help = "Where the microphone stands, from the bass side to the treble side. Close together, the two sound narrow.";
        pair.across_m[side] = p.knob(ids[0], labels[0], MICROPHONE_POSITION, pair.across_m[side], help);
        let help = "Near the strings it hears more of the action and of the keys under it. Further off, more of the body.";
        pair.distance_m[side] = p.knob(ids[1], labels[1], MICROPHONE_DISTANCE, pair.distance_m[side], help);
    }
    pair
}

fn instrument(p: &mut Reader) -> Instrument {
    p.choice(
        "instrument",
        "Instrument",
        &[(Instrument::Acoustic, "Acoustic"), (Instrument::Tine, "Tine"), (Instrument::Reed, "Reed")],
        Instrument::Acoustic,
        "Hammers strike strings, or the tines of a bell-like electric piano, or the reeds of a hollow, biting one.",
    )
}

/// These are read when a key goes down, so they need no smoothing.
fn adjustments(p: &mut Reader, voicing: &Voicing) -> Adjustments {
    let (distance, symmetry) = p.group("pickup", "Pickup", |p| {
        let scale = Scale::linear(Unit::Times, 0.4, 2.5).centre(1.0).instant();
        let distance = p.knob(
            "distance",
            "Distance",
            scale,
            1.0,
            "A near pickup barks even on soft notes. A far one is round and pure.",
        );
        let help = "Turn it up to centre the tip on its pickup, which trades the fundamental for its octave.";
        (distance, p.knob("symmetry", "Symmetry", Scale::AMOUNT.instant(), 0.0, help))
    });
    let scale = Scale::linear(Unit::Percent, 0.0, 6.0).centre(1.0).instant();
    let bell = p.group("", "Electric", |p| {
        p.knob("bell", "Bell", scale, 1.0, "The glassy ping of the tine's or reed's higher modes.")
    });
    Adjustments { action: voicing.action, decay: voicing.strings.decay, distance, bell, symmetry }
}

fn amplifier(p: &mut Reader) -> AmplifierSettings {
    let tremolo = p.group("tremolo", "Tremolo", |p| Tremolo {
        depth: p.knob("depth", "Depth", Scale::PERCENT, 0.0, "How far the electric piano's level swings."),
        hz: p.knob("rate", "Rate", Scale::hertz(0.5, 4.5, 14.0), 4.5, "How fast it swings."),
        stereo: p.knob(
            "stereo",
            "Stereo",
            Scale::PERCENT,
            1.0,
            "At 0 both sides pulse together. At 100 % the sound moves from side to side.",
        ),
    });
    let shelf = Scale::linear(Unit::Other(" dB"), -12.0, 12.0);
    p.group("amp", "Amp", |p| AmplifierSettings {
        drive: p.knob(
            "drive",
            "Drive",
            Scale::PERCENT,
            0.0,
            "Overdrives the electric piano's amplifier, so that loud chords growl.",
        ),
        bass_db: p.knob("bass", "Bass", shelf, 0.0, "The lows, before the overdrive."),
        treble_db: p.knob("treble", "Treble", shelf, 0.0, "The highs, before the overdrive."),
        speaker: p.knob(
            "speaker",
            "Speaker",
            Scale::PERCENT,
            0.0,
            "From the line output to a small speaker, with less bass and no fizz.",
        ),
        tremolo,
    })
}

fn character(p: &mut Reader) -> Character {
    let mut grand = Character::GRAND;
    grand.warmth = p.knob(
        "warmth",
        "Warmth",
        TO_DOUBLE.instant(),
        grand.warmth,
        "Thick felt keeps loud notes round, above all in the bass. At 0 they are wiry.",
    );
    grand.growl = p.knob(
        "growl",
        "Growl",
        TO_TRIPLE,
        grand.growl,
        "The metallic snarl that only a hard blow draws from the bass strings.",
    );
    grand.bridge = p.knob(
        "shimmer",
        "Shimmer",
        Scale::PERCENT,
        grand.bridge,
        "Lets each overtone fade and beat in its own way. At 0 they move together, like a phaser.",
    );
    grand.wood = p.knob(
        "wood",
        "Wood",
        TO_TRIPLE,
        grand.wood,
        "How much board and frame ring on after each blow, between the strings' own tones.",
    );
    grand.duplex = p.knob(
        "duplex",
        "Duplex",
        TO_TRIPLE,
        grand.duplex,
        "The silvery ring of the treble strings' free ends, which have no dampers.",
    );
    grand.unevenness = p.knob(
        "unevenness",
        "Unevenness",
        TO_TRIPLE,
        grand.unevenness,
        "How far the tone differs from key to key and from blow to blow. Turn it up for a worn piano.",
    );
    grand.lid = p.knob("lid", "Lid", Scale::PERCENT, grand.lid, "From shut, dark and narrow, to wide open.");
    grand.from_audience = p.choice(
        "perspective",
        "Perspective",
        &[(false, "Player"), (true, "Listener")],
        grand.from_audience,
        "From the stool the bass is on the left. A listener hears it narrower, mirrored, and with less of the action.",
    );
    grand
}

/// These are read when a key goes down, so they need no smoothing.
fn action(p: &mut Reader, grand: Action) -> Action {
    let mut knob = |id, label, scale: Scale, default, help| p.knob(id, label, scale.instant(), default, help);
    let (place, delay) =
        (Scale::linear(Unit::Percent, 0.04, 0.3).centre(0.125), Scale::seconds(0.0005, 0.006, 0.03));
    let range = Scale::linear(Unit::Other(" dB"), 6.0, 60.0);
    Action {
        hardness: knob(
            "hardness",
            "Hardness",
            Scale::AMOUNT,
            grand.hardness,
            "Soft felt sounds warm and dark; hard felt, bright.",
        ),
        strike_point: knob(
            "strike",
            "Strike Point",
            place,
            grand.strike_point,
            "Near the string's end it is thin and nasal; further in, round and hollow.",
        ),
        rebound: knob(
            "rebound",
            "Rebound",
            Scale::PERCENT,
            grand.rebound,
            "How hard the hammer meets the string a second time.",
        ),
        rebound_seconds: knob(
            "rebound_time",
            "Rebound Time",
            delay,
            grand.rebound_seconds,
            "A quick second strike colours the tone; a late one is a flam.",
        ),
        thump: knob(
            "thump",
            "Thump",
            TO_TRIPLE,
            grand.thump,
            "The wooden knock of key and hammer, clearest in the treble.",
        ),
        noise: knob(
            "noise",
            "Mechanics",
            Scale::linear(Unit::Percent, 0.0, 8.0).centre(1.5),
            grand.noise,
            "The noise of dampers and pedal.",
        ),
        velocity_curve: knob(
            "touch",
            "Touch",
            Scale::AMOUNT,
            grand.velocity_curve,
            "The velocity curve: turn it up if you must play too hard to be loud.",
        ),
        dynamic_range_db: knob(
            "dynamics",
            "Dynamics",
            range,
            grand.dynamic_range_db,
            "How much quieter the softest note is than the loudest.",
        ),
    }
}

fn strings(p: &mut Reader, grand: StringSettings) -> StringSettings {
    let (pitch, unison) =
        (Scale::linear(Unit::Hertz, 390.0, 470.0), Scale::linear(Unit::Other(" ct"), 0.0, 40.0).centre(4.0));
    let roots: [(u8, &str); 12] = std::array::from_fn(|root| (root as u8, NOTE_NAMES[root]));
    StringSettings {
        decay: p.knob("decay", "Decay", FACTOR, grand.decay, "How long a held note rings."),
        resonance: p.knob(
            "resonance",
            "Resonance",
            Scale::PERCENT,
            grand.resonance,
            "How much undamped strings ring in sympathy, above all with the pedal down.",
        ),
        unison_cents: p.knob(
            "unison",
            "Unison",
            unison,
            grand.unison_cents,
            "How far apart the strings of one key are tuned: from pure to honky-tonk.",
        ),
        inharmonicity: p.knob(
            "inharmonicity",
            "Inharmonicity",
            FACTOR,
            grand.inharmonicity,
            "Stiffer strings clang like a small upright's; supple ones are pure.",
        ),
        a4_hz: p.knob("a4", "A4", pitch, grand.a4_hz, "This piano's own pitch. The project's Concert Pitch moves it further."),
        stretch: p.knob(
            "stretch",
            "Stretch",
            TO_DOUBLE,
            grand.stretch,
            "Tunes the bass flat and the treble sharp, as a tuner does. At 0 it matches a synth.",
        ),
        temperament: p.choice(
            "temperament",
            "Temperament",
            &TEMPERAMENTS,
            grand.temperament,
            "The older tunings make some keys sweeter and others tenser. A project's own tuning overrides this.",
        ),
        root: p.choice(
            "root",
            "Root",
            &roots,
            grand.root,
            "The key in which an older temperament is sweetest.",
        ),
    }
}

fn body(p: &mut Reader, grand: SoundboardSettings) -> SoundboardSettings {
    let (low_cut, delay) = (Scale::hertz(20.0, 80.0, 400.0), Scale::seconds(0.005, 0.03, 0.12));
    SoundboardSettings {
        colour: p.knob(
            "board",
            "Soundboard",
            TO_DOUBLE,
            grand.colour,
            "How much the wood colours the strings.",
        ),
        low_cut_hz: p.knob(
            "low_cut",
            "Low Cut",
            low_cut,
            grand.low_cut_hz,
            "A smaller instrument has less deep bass.",
        ),
        echo: p.knob("echo", "Echo", Scale::PERCENT, grand.echo, "The reflection from the case and lid."),
        echo_seconds: p.knob(
            "echo_time",
            "Echo Time",
            delay,
            grand.echo_seconds,
            "A short echo is boxy; a long one, a slap.",
        ),
        width: p.knob(
            "width",
            "Width",
            TO_DOUBLE,
            grand.width,
            "How far the bass is to the left and the treble to the right.",
        ),
    }
}

fn room(p: &mut Reader) -> Option<ReverbSettings> {
    let room = ReverbSettings {
        mix: p.knob("mix", "Mix", Scale::PERCENT, 0.2, "How much of the room you hear. At 0 there is none."),
        decay: p.knob("decay", "Decay", Scale::seconds(0.3, 2.0, 12.0), 1.9, "How long the room rings."),
        damping: p.knob("damping", "Damping", Scale::PERCENT, 0.5, "Soft walls make the room darker."),
        kind: ReverbKind::Hall,
        predelay: 0.016,
        width: 1.0,
    };
    (room.mix > 0.0).then_some(room)
}
