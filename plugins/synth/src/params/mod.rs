//! The synth's parameters.

mod analog;
pub mod drums;
mod effects;
mod fm;
pub mod macros;
mod voice;

use quartet_kit::params::{Reader, Scale};

use crate::engine::strip::StripSettings;
use crate::engine::{Routing, Settings};

#[rustfmt::skip]
pub const REMOTE_PAGES: &[(&str, [&str; 8])] = &[
    ("Play", ["macro1_value", "macro2_value", "macro3_value", "macro4_value",
        "analog_filter_cutoff", "analog_filter_resonance", "fm_brightness", "reverb_mix"]),
    ("Analog", ["analog_filter_cutoff", "analog_filter_resonance", "analog_filter_envelope", "analog_filter_drive",
        "analog_amp_attack", "analog_amp_decay", "analog_amp_sustain", "analog_amp_release"]),
    ("FM", ["fm_brightness", "fm_sweep", "fm_tone_decay", "fm_algorithm",
        "fm_amp_attack", "fm_amp_decay", "fm_amp_sustain", "fm_amp_release"]),
    ("Drums", ["drums_tune", "drums_decay", "drums_tone", "drums_level",
        "drums_kick_level", "drums_snare_level", "drums_clap_level", "drums_closed_hat_level"]),
    ("Mix", ["analog_level", "fm_level", "drums_level", "output", "eq_low", "eq_high", "reverb_decay", "reverb_mix"]),
];

pub fn settings(p: &mut Reader) -> Settings {
    let macros = p.group("", "Macros", macros::macros);
    let (routing, bend) = p.group("", "MIDI", |p| {
        let routings = [(Routing::Layer, "Layer"), (Routing::ByChannel, "By Channel")];
        let help =
            "Layer plays every part that is on. By Channel gives 1 to Analog, 2 to FM and 10 to Drums.";
        (p.choice("routing", "Routing", &routings, Routing::Layer, help), p.bend())
    });
    let (analog, analog_strip) = part(p, "analog", "Analog", |p| {
        let own = analog::analog(p);
        (voice::voice(p, &analog::VOICE), own)
    });
    let (fm, fm_strip) = part(p, "fm", "FM", |p| {
        let own = fm::fm(p);
        (voice::voice(p, &fm::VOICE), own)
    });
    let (pads, drum_strip) = part(p, "drums", "Drums", drums::pads);
    let master = p.group("", "Master", effects::master);
    Settings { macros, routing, bend, analog, fm, pads, strips: [analog_strip, fm_strip, drum_strip], master }
}

/// A part's switch and mixer, its own parameters, and its effects.
fn part<T>(
    p: &mut Reader,
    prefix: &str,
    title: &str,
    own: impl FnOnce(&mut Reader) -> T,
) -> (T, StripSettings) {
    p.group(prefix, title, |p| {
        let on = p.switch(
            "on",
            "On",
            prefix == "analog",
            "Lets MIDI and the keyboard play this part. The sequencer always can.",
        );
        let gain = p.gain("level", "Level", 0.0, "How loud this part is, after its effects.");
        let pan = p.knob("pan", "Pan", Scale::PAN, 0.0, "Moves this part to the left or right.");
        let own = own(p);
        let (rack, delay_beats) = effects::rack(p);
        (own, StripSettings { on, gain, pan, rack, delay_beats })
    })
}
