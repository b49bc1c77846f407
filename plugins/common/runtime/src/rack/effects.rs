//! Each effect's parameters. `docs/architecture.md` has the steps for adding an effect.

use shared_dsp::effects::*;

use crate::params::{DIVISIONS, Reader, Scale, Unit};
use crate::tail::TAIL_DB;

/// What the rack needs to know about an effect, beyond how it processes audio.
pub(super) trait RackEffect: Effect {
    /// The prefix of its parameters' IDs, and its name in a saved order. It never changes once it is released.
    const ID: &str;
    /// The prefix of its parameters' names.
    const TITLE: &str;
    /// The help line of its switch.
    const HELP: &str;
    /// The format version that added it. Hosts list its parameters after those of earlier versions. The first effects have 0.
    const ADDED_IN: u32;

    /// Declare and read its parameters, apart from its switch. A time that follows the tempo is read as if at 60 bpm.
    fn read(p: &mut Reader) -> Self::Settings;

    fn at_tempo(settings: Self::Settings, _bpm: f64) -> Self::Settings {
        settings
    }

    /// How long it rings on after its input has ended, if that can be more than a fifth of a second.
    fn tail_seconds(_settings: &Self::Settings) -> f32 {
        0.0
    }

    /// For its meter, if it turns the level down.
    fn gain_reduction_db(&self) -> f32 {
        0.0
    }
}

const TONE: Scale = Scale::hertz(500.0, 4000.0, 20_000.0);
const LFO_RATE: Scale = Scale::hertz(0.02, 0.8, 10.0);
const CURVES: [(Curve, &str); 4] =
    [(Curve::Soft, "Soft"), (Curve::Tube, "Tube"), (Curve::Hard, "Hard"), (Curve::Fold, "Fold")];

fn mix(p: &mut Reader, default: f32) -> f32 {
    p.knob("mix", "Mix", Scale::PERCENT, default, "How much of the effect is heard against the plain sound.")
}

impl RackEffect for RingModulator {
    const ID: &str = "ring";
    const TITLE: &str = "Ring";
    const HELP: &str = "Ring modulation: metallic, robotic tones.";
    const ADDED_IN: u32 = 0;

    fn read(p: &mut Reader) -> RingSettings {
        RingSettings {
            hz: p.knob(
                "frequency",
                "Frequency",
                Scale::hertz(1.0, 250.0, 5000.0),
                220.0,
                "Low gives a flutter; high gives bell-like clangs.",
            ),
            mix: mix(p, 0.5),
        }
    }
}

impl RackEffect for Distortion {
    const ID: &str = "distortion";
    const TITLE: &str = "Distortion";
    const HELP: &str = "From warmth to fuzz.";
    const ADDED_IN: u32 = 0;

    fn read(p: &mut Reader) -> DistortionSettings {
        DistortionSettings {
            curve: p.choice(
                "type",
                "Type",
                &CURVES,
                Curve::Soft,
                "Soft and Tube are warm, Hard is buzzy, and Fold is glassy.",
            ),
            drive_db: p.knob(
                "drive",
                "Drive",
                Scale::linear(Unit::Decibels, 0.0, 42.0),
                18.0,
                "How hard the sound is pushed.",
            ),
            tone_hz: p.knob("tone", "Tone", TONE, 9000.0, "Takes the fizz off the top."),
            mix: mix(p, 1.0),
        }
    }
}

impl RackEffect for Equaliser {
    const ID: &str = "eq";
    const TITLE: &str = "EQ";
    const HELP: &str = "Shapes the lows, mids and highs.";
    const ADDED_IN: u32 = 0;

    fn read(p: &mut Reader) -> EqualiserSettings {
        let gain = Scale::linear(Unit::Decibels, -18.0, 18.0);
        EqualiserSettings {
            low_db: p.knob("low", "Low", gain, 0.0, "More or less bass."),
            low_hz: p.knob(
                "low_frequency",
                "Low Freq",
                Scale::hertz(30.0, 180.0, 1000.0),
                150.0,
                "Where the bass ends.",
            ),
            peak_db: p.knob("peak", "Peak", gain, 0.0, "Lifts or dips one band."),
            peak_hz: p.knob(
                "peak_frequency",
                "Peak Freq",
                Scale::hertz(60.0, 1000.0, 16_000.0),
                1000.0,
                "The middle of that band.",
            ),
            peak_q: p.knob(
                "peak_q",
                "Peak Q",
                Scale::linear(Unit::Other(""), 0.2, 10.0).centre(1.4),
                1.0,
                "Higher makes that band narrower.",
            ),
            high_db: p.knob("high", "High", gain, 0.0, "More or less sparkle."),
            high_hz: p.knob(
                "high_frequency",
                "High Freq",
                Scale::hertz(1000.0, 5000.0, 16_000.0),
                5000.0,
                "Where the highs begin.",
            ),
        }
    }
}

impl RackEffect for Compressor {
    const ID: &str = "compressor";
    const TITLE: &str = "Compressor";
    const HELP: &str = "Evens out loud and soft.";
    const ADDED_IN: u32 = 0;

    fn read(p: &mut Reader) -> CompressorSettings {
        CompressorSettings {
            threshold_db: p.knob(
                "threshold",
                "Threshold",
                Scale::linear(Unit::Decibels, -48.0, 0.0),
                -20.0,
                "What is louder than this is turned down.",
            ),
            ratio: p.knob(
                "ratio",
                "Ratio",
                Scale::linear(Unit::Other(":1"), 1.0, 20.0).centre(4.0),
                4.0,
                "How firmly it is turned down.",
            ),
            attack: p.knob(
                "attack",
                "Attack",
                Scale::seconds(0.0001, 0.01, 0.2),
                0.01,
                "Longer lets the start of each note punch through.",
            ),
            release: p.knob(
                "release",
                "Release",
                Scale::seconds(0.01, 0.15, 1.0),
                0.12,
                "How fast the level comes back.",
            ),
            makeup_db: p.knob(
                "makeup",
                "Make-up",
                Scale::linear(Unit::Decibels, 0.0, 24.0),
                3.0,
                "Turns the result up again.",
            ),
        }
    }

    fn gain_reduction_db(&self) -> f32 {
        self.reduction_db()
    }
}

impl RackEffect for Phaser {
    const ID: &str = "phaser";
    const TITLE: &str = "Phaser";
    const HELP: &str = "A slow, hollow sweep.";
    const ADDED_IN: u32 = 0;

    fn read(p: &mut Reader) -> PhaserSettings {
        PhaserSettings {
            rate_hz: p.knob("rate", "Rate", LFO_RATE, 0.3, "How fast it sweeps."),
            depth: p.knob("depth", "Depth", Scale::PERCENT, 0.7, "How far it sweeps."),
            centre_hz: p.knob(
                "centre",
                "Centre",
                Scale::hertz(100.0, 800.0, 5000.0),
                800.0,
                "The middle of the sweep.",
            ),
            feedback: p.knob(
                "feedback",
                "Feedback",
                Scale::linear(Unit::Percent, 0.0, 0.9),
                0.4,
                "Makes the sweep sharper and more vocal.",
            ),
            mix: mix(p, 1.0),
        }
    }
}

impl RackEffect for Chorus {
    const ID: &str = "chorus";
    const TITLE: &str = "Chorus";
    const HELP: &str = "Thickens and widens the sound.";
    const ADDED_IN: u32 = 0;

    fn read(p: &mut Reader) -> ChorusSettings {
        ChorusSettings {
            rate_hz: p.knob("rate", "Rate", LFO_RATE, 0.5, "How fast it shimmers."),
            depth: p.knob("depth", "Depth", Scale::PERCENT, 0.5, "How far the copies drift out of tune."),
            mix: mix(p, 0.4),
        }
    }
}

impl RackEffect for Echo {
    const ID: &str = "delay";
    const TITLE: &str = "Delay";
    const HELP: &str = "Echoes in time with the song.";
    const ADDED_IN: u32 = 0;

    fn read(p: &mut Reader) -> EchoSettings {
        EchoSettings {
            seconds: p
                .division("time", "Time", &DIVISIONS[3..], 0.75, "The time from one echo to the next.")
                .beats,
            feedback: p.knob(
                "feedback",
                "Feedback",
                Scale::linear(Unit::Percent, 0.0, 0.95),
                0.35,
                "How many echoes there are.",
            ),
            tone_hz: p.knob("tone", "Tone", TONE, 4000.0, "Lower makes each echo darker than the last."),
            bounce: p.knob(
                "bounce",
                "Bounce",
                Scale::PERCENT,
                1.0,
                "Makes the echoes jump between left and right.",
            ),
            mix: mix(p, 0.2),
        }
    }

    fn at_tempo(settings: EchoSettings, bpm: f64) -> EchoSettings {
        EchoSettings { seconds: settings.seconds * 60.0 / bpm as f32, ..settings }
    }

    fn tail_seconds(settings: &EchoSettings) -> f32 {
        settings.tail_seconds(TAIL_DB)
    }
}

impl RackEffect for Reverb {
    const ID: &str = "reverb";
    const TITLE: &str = "Reverb";
    const HELP: &str = "Puts the sound in a room.";
    const ADDED_IN: u32 = 0;

    fn read(p: &mut Reader) -> ReverbSettings {
        let kinds = [(ReverbKind::Hall, "Hall"), (ReverbKind::Moorer, "Moorer")];
        ReverbSettings {
            kind: p.choice(
                "type",
                "Type",
                &kinds,
                ReverbKind::Hall,
                "Hall is smooth. Moorer is a classic design with distinct early echoes.",
            ),
            decay: p.knob("decay", "Decay", Scale::seconds(0.2, 2.5, 20.0), 2.0, "How long the room rings."),
            damping: p.knob("damping", "Damping", Scale::PERCENT, 0.5, "How much sooner the highs die away."),
            predelay: p.knob(
                "predelay",
                "Pre-delay",
                Scale::seconds(0.0, 0.04, 0.25),
                0.015,
                "A gap before the room answers, which keeps notes clear.",
            ),
            width: p.knob("width", "Width", Scale::PERCENT, 1.0, "From mono to full stereo."),
            mix: mix(p, 0.15),
        }
    }

    fn tail_seconds(settings: &ReverbSettings) -> f32 {
        settings.tail_seconds(TAIL_DB)
    }
}

impl RackEffect for Limiter {
    const ID: &str = "limiter";
    const TITLE: &str = "Limiter";
    const HELP: &str = "Keeps the sound from ever passing the ceiling.";
    const ADDED_IN: u32 = 0;

    fn read(p: &mut Reader) -> LimiterSettings {
        LimiterSettings {
            ceiling_db: p.knob(
                "ceiling",
                "Ceiling",
                Scale::linear(Unit::Decibels, -24.0, 0.0),
                -0.3,
                "The highest level that gets through.",
            ),
            release: p.knob(
                "release",
                "Release",
                Scale::seconds(0.01, 0.15, 1.0),
                0.15,
                "How fast the level comes back after a peak.",
            ),
        }
    }

    fn gain_reduction_db(&self) -> f32 {
        self.reduction_db()
    }
}

impl RackEffect for Crusher {
    const ID: &str = "crusher";
    const TITLE: &str = "Crusher";
    const HELP: &str = "Rate and bit reduction: the grit of old samplers and game consoles.";
    const ADDED_IN: u32 = 3;

    fn read(p: &mut Reader) -> CrusherSettings {
        let mut settings = CrusherSettings::default();
        let (rate, bits) =
            (Scale::hertz(200.0, 5000.0, 48_000.0), Scale::linear(Unit::Other(""), 4.0, 16.0).centre(8.0));
        settings.rate_hz =
            p.knob("rate", "Rate", rate, 8000.0, "A lower sample rate adds metallic, vocal overtones.");
        settings.bits = p.knob("bits", "Bits", bits, 9.0, "Fewer bits add fuzz, and cut quiet sounds off.");
        settings.mix = mix(p, 1.0);
        settings
    }
}

impl RackEffect for Multiband {
    const ID: &str = "multiband";
    const TITLE: &str = "Multiband";
    const HELP: &str =
        "Compresses lows, mids and highs upwards and downwards, for a dense, bright, modern sound.";
    const ADDED_IN: u32 = 3;

    fn read(p: &mut Reader) -> MultibandSettings {
        let mut settings = MultibandSettings::default();
        let (time, gain) =
            (Scale::linear(Unit::Times, 0.2, 5.0).centre(1.0), Scale::linear(Unit::Decibels, -12.0, 12.0));
        settings.upward = p.knob(
            "upward",
            "Upward",
            Scale::PERCENT,
            0.5,
            "Raises each band while it is quiet, which brings out details and tails.",
        );
        settings.downward =
            p.knob("downward", "Downward", Scale::PERCENT, 0.5, "Lowers each band while it is loud.");
        settings.time = p.knob(
            "time",
            "Time",
            time,
            1.0,
            "Short times are dense and rough. Long ones let attacks through.",
        );
        settings.gains_db = [
            p.knob("low", "Low", gain, 0.0, "The level of the band under 120 Hz."),
            p.knob("mid", "Mid", gain, 0.0, "The level of the band from 120 Hz to 2.5 kHz."),
            p.knob("high", "High", gain, 0.0, "The level of the band over 2.5 kHz."),
        ];
        settings
    }
}

impl RackEffect for Flanger {
    const ID: &str = "flanger";
    const TITLE: &str = "Flanger";
    const HELP: &str = "A sweeping comb, like a passing jet.";
    const ADDED_IN: u32 = 3;

    fn read(p: &mut Reader) -> FlangerSettings {
        let mut settings = FlangerSettings::default();
        settings.rate_hz = p.knob("rate", "Rate", LFO_RATE, 0.25, "How fast it sweeps.");
        settings.depth = p.knob(
            "depth",
            "Depth",
            Scale::PERCENT,
            0.7,
            "How far it sweeps. At 0 it is a fixed, metallic comb.",
        );
        settings.seconds = p.knob(
            "delay",
            "Delay",
            Scale::seconds(0.0005, 0.003, 0.012),
            0.003,
            "A shorter delay sounds higher.",
        );
        settings.feedback = p.knob(
            "feedback",
            "Feedback",
            Scale::AMOUNT,
            0.5,
            "Makes the comb ring. Below 0 it sounds hollow.",
        );
        settings.mix = mix(p, 0.5);
        settings
    }

    fn tail_seconds(settings: &FlangerSettings) -> f32 {
        // No round trip is longer than twice the delay, or loses less than half a decibel.
        settings.seconds * (1.0 + settings.depth) * TAIL_DB
            / (0.44 - shared_dsp::math::gain_to_db(settings.feedback.abs()))
    }
}
