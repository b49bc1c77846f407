//! The FM part's algorithm and operators.

use quartet_runtime::params::{Reader, Scale, Unit};
use shared_dsp::envelope::Adsr;
use shared_dsp::fm::ALGORITHMS;

use super::voice::Flavour;
use crate::engine::fm::{FmGenerator, FmSettings, Operator};
use crate::engine::targets::Target;

pub const VOICE: Flavour = Flavour {
    amp: Adsr { attack: 0.001, decay: 3.0, sustain: 1.0, release: 0.35 },
    tone: Adsr { attack: 0.001, decay: 0.8, sustain: 0.0, release: 0.8 },
    tone_title: "Sweep Env",
    touch: (Target::Brightness, 0.3),
    targets: &[
        (None, "Off"),
        (Some(Target::Pitch), "Pitch"),
        (Some(Target::Level), "Level"),
        (Some(Target::Pan), "Pan"),
        (Some(Target::Vibrato), "Vibrato"),
        (Some(Target::Tremolo), "Tremolo"),
        (Some(Target::Lfo1Depth), "LFO 1 Depth"),
        (Some(Target::Lfo2Depth), "LFO 2 Depth"),
        (Some(Target::Brightness), "Brightness"),
        (Some(Target::Feedback), "Feedback"),
        (Some(Target::Op1Level), "Op 1 Level"),
        (Some(Target::Op2Level), "Op 2 Level"),
        (Some(Target::Op3Level), "Op 3 Level"),
        (Some(Target::Op4Level), "Op 4 Level"),
        (Some(Target::Op5Level), "Op 5 Level"),
        (Some(Target::Op6Level), "Op 6 Level"),
    ],
};

/// An electric piano, as three pairs. For each operator: ratio, cents, level, decay and sustain.
const DEFAULTS: [[f32; 5]; 6] = [
    [1.0, 0.0, 0.85, 9.0, 0.1],
    [1.0, 0.0, 0.33, 5.0, 0.15],
    [1.0, 3.0, 0.6, 3.5, 0.0],
    [14.0, 0.0, 0.17, 0.7, 0.0],
    [1.0, -3.0, 0.6, 7.0, 0.1],
    [1.0, 0.0, 0.35, 3.0, 0.1],
];

pub fn fm(p: &mut Reader) -> FmSettings {
    FmSettings {
        generator: p.choice(
            "generator",
            "Generator",
            &[(FmGenerator::Operators, "Quartet"), (FmGenerator::Dx7, "DX7")],
            FmGenerator::Operators,
            "Quartet's own operators, which you can automate, or a DX7 voice. It applies from the next note.",
        ),
        algorithm: p.choice(
            "algorithm",
            "Algorithm",
            &ALGORITHMS,
            ALGORITHMS[3].0,
            "How the operators are wired. The bottom row is heard; the others colour it.",
        ),
        brightness: p.knob(
            "brightness",
            "Brightness",
            Scale::linear(Unit::Percent, 0.0, 2.0),
            1.0,
            "Scales all modulation at once: from pure sines to bright and metallic.",
        ),
        envelope: p.knob(
            "sweep",
            "Sweep",
            Scale::linear(Unit::Percent, -2.0, 2.0),
            0.0,
            "How much brightness the sweep envelope adds to each note.",
        ),
        operators: p.numbered("op", "Op", |p, n| operator(p, DEFAULTS[n], n % 2 == 1)),
    }
}

fn operator(p: &mut Reader, [ratio, cents, level, decay, sustain]: [f32; 5], modulates: bool) -> Operator {
    let ratios = Scale::linear(Unit::Times, 0.25, 32.0).centre(4.0).detent(0.5);
    let ratio = p.knob(
        "ratio",
        "Ratio",
        ratios,
        ratio,
        "Its pitch, as a multiple of the note. Whole numbers sound musical; hold Shift for bell-like ones.",
    );
    let fine = (p.knob(
        "fine",
        "Fine",
        Scale::bipolar(Unit::Cents, 100.0),
        cents,
        "Detunes it a little, for beating and shimmer.",
    ) / 1200.0)
        .exp2();
    let fixed = p.switch("fixed", "Fixed", false, "Holds it at one frequency, whatever key is played.");
    let hz = p.knob(
        "frequency",
        "Frequency",
        Scale::hertz(0.5, 400.0, 10_000.0),
        440.0,
        "Its frequency while Fixed is on.",
    );
    let [velocity, key_scaling] = if modulates { [0.6, -0.3] } else { [0.0; 2] };
    Operator {
        ratio: ratio * fine,
        fixed_hz: fixed.then_some(hz * fine),
        level: p.knob(
            "level",
            "Level",
            Scale::PERCENT,
            level,
            "Loudness, if it is in the bottom row; otherwise how much it brightens the one it feeds.",
        ),
        velocity: p.knob(
            "velocity",
            "Velocity",
            Scale::PERCENT,
            velocity,
            "How much lower its level is on soft notes.",
        ),
        key_scaling: p.knob(
            "scaling",
            "Key Scale",
            Scale::AMOUNT,
            key_scaling,
            "Raises or lowers its level towards the high keys.",
        ),
        feedback: p.knob(
            "feedback",
            "Feedback",
            Scale::PERCENT,
            0.0,
            "Feeds it into itself, which turns its sine towards a saw.",
        ),
        envelope: p.adsr(Adsr { attack: 0.001, decay, sustain, release: 4.0 }),
    }
}
