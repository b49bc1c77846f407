//! Names that are short enough for the header of an automation lane, or for a controller's display.

const MAX_CHARACTERS: usize = 16;

/// They are applied in this order, until the name fits.
#[rustfmt::skip]
const ABBREVIATIONS: &[(&str, &str)] = &[
    ("Own Output", "Out"), ("Volume and Pan", "Vol/Pan"), ("Compressor", "Comp"), ("Distortion", "Dist"),
    ("Frequency", "Freq"), ("Envelope", "Env"), ("Resonance", "Res"), ("Threshold", "Thresh"), ("Velocity", "Vel"),
    ("Closed Hat", "Cl Hat"), ("Harmonic", "Harm"), ("Harmony", "Harm"), ("Analog", "An"), ("Drums", "Dr"),
    ("Filter", "Flt"), ("Feedback", "Fdbk"), ("Attack", "Att"), ("Decay", "Dec"), ("Sustain", "Sus"),
    ("Release", "Rel"), ("Position", "Pos"), ("Level", "Lvl"), ("Amount", "Amt"), ("Source", "Src"),
    ("Target", "Tgt"), ("Length", "Len"), ("Restart", "Rst"), ("Key Scale", "Key Scl"), ("Warp Type", "Warp Ty"),
    ("Drawn", "Drw"), ("Sweep", "Swp"), ("Microphones", "Mic"), ("Multiband", "Multi"), ("Curve", "Crv"),
    ("Flt Env", "Flt"), ("Swp Env", "Swp"), ("Mod Env", "Mod"), ("Osc ", "O"),
];

pub fn shorten(name: &str) -> String {
    let mut name = name.to_owned();
    for (word, short) in ABBREVIATIONS {
        if name.chars().count() <= MAX_CHARACTERS {
            break;
        }
        name = name.replace(word, short);
    }
    name.chars().take(MAX_CHARACTERS).collect()
}
