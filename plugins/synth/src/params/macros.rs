//! Four macros, each of which turns two other knobs.

use quartet_kit::params::{Reader, Scale};

/// The ID of each knob that a macro can turn, and its name in the list.
pub const TARGETS: [(&str, &str); 68] = [
    ("", "Off"),
    ("analog_filter_cutoff", "Cutoff"),
    ("analog_filter_resonance", "Resonance"),
    ("analog_filter_drive", "Filter Drive"),
    ("analog_filter_envelope", "Filter Envelope"),
    ("analog_tone_decay", "Filter Decay"),
    ("analog_osc1_level", "Osc 1 Level"),
    ("analog_osc1_width", "Osc 1 Width"),
    ("analog_osc1_sync", "Osc 1 Sync"),
    ("analog_osc1_detune", "Osc 1 Detune"),
    ("analog_osc2_level", "Osc 2 Level"),
    ("analog_osc2_fine", "Osc 2 Fine"),
    ("analog_osc2_width", "Osc 2 Width"),
    ("analog_osc2_sync", "Osc 2 Sync"),
    ("analog_osc2_detune", "Osc 2 Detune"),
    ("analog_sub_level", "Sub Level"),
    ("analog_noise_level", "Noise Level"),
    ("analog_amp_attack", "Analog Attack"),
    ("analog_amp_decay", "Analog Decay"),
    ("analog_amp_sustain", "Analog Sustain"),
    ("analog_amp_release", "Analog Release"),
    ("analog_glide", "Analog Glide"),
    ("analog_vibrato", "Analog Vibrato"),
    ("analog_tremolo", "Analog Tremolo"),
    ("analog_lfo1_rate", "Analog LFO Rate"),
    ("analog_lfo1_depth", "Analog LFO Depth"),
    ("analog_ring_mix", "Analog Ring"),
    ("analog_distortion_drive", "Analog Distortion"),
    ("analog_phaser_mix", "Analog Phaser"),
    ("analog_chorus_mix", "Analog Chorus"),
    ("analog_chorus_rate", "Analog Chorus Rate"),
    ("analog_delay_mix", "Analog Delay"),
    ("analog_delay_feedback", "Analog Repeats"),
    ("analog_level", "Analog Level"),
    ("fm_brightness", "FM Brightness"),
    ("fm_sweep", "FM Sweep"),
    ("fm_op2_level", "Op 2 Level"),
    ("fm_op3_level", "Op 3 Level"),
    ("fm_op4_level", "Op 4 Level"),
    ("fm_op5_level", "Op 5 Level"),
    ("fm_op6_level", "Op 6 Level"),
    ("fm_op6_feedback", "Op 6 Feedback"),
    ("fm_amp_attack", "FM Attack"),
    ("fm_amp_decay", "FM Decay"),
    ("fm_amp_sustain", "FM Sustain"),
    ("fm_amp_release", "FM Release"),
    ("fm_vibrato", "FM Vibrato"),
    ("fm_tremolo", "FM Tremolo"),
    ("fm_lfo1_depth", "FM LFO Depth"),
    ("fm_distortion_drive", "FM Distortion"),
    ("fm_phaser_mix", "FM Phaser"),
    ("fm_chorus_mix", "FM Chorus"),
    ("fm_delay_mix", "FM Delay"),
    ("fm_level", "FM Level"),
    ("drums_tune", "Drum Tune"),
    ("drums_decay", "Drum Decay"),
    ("drums_tone", "Drum Tone"),
    ("drums_kick_decay", "Kick Decay"),
    ("drums_distortion_drive", "Drum Distortion"),
    ("drums_compressor_threshold", "Drum Threshold"),
    ("drums_delay_mix", "Drum Delay"),
    ("drums_level", "Drum Level"),
    ("eq_low", "Master Low"),
    ("eq_peak", "Master Peak"),
    ("eq_high", "Master High"),
    ("reverb_mix", "Reverb"),
    ("reverb_decay", "Reverb Decay"),
    ("reverb_damping", "Reverb Damping"),
];

/// The IDs and labels of a macro's two targets and their amounts.
pub const LINKS: [[&str; 4]; 2] =
    [["target_a", "Target A", "amount_a", "Amount A"], ["target_b", "Target B", "amount_b", "Amount B"]];

const DEFAULTS: [[(&str, f32); 2]; 4] = [
    [("analog_filter_cutoff", 0.35), ("fm_brightness", 0.4)],
    [("analog_osc2_fine", 0.15), ("analog_sub_level", 0.5)],
    [("analog_amp_attack", 0.5), ("analog_amp_release", 0.3)],
    [("reverb_mix", 0.35), ("reverb_decay", 0.25)],
];

/// Must come before the knobs that the macros turn.
pub fn macros(p: &mut Reader) -> [f32; 4] {
    p.numbered("macro", "Macro", |p, n| {
        let value = p.knob(
            "value",
            "Value",
            Scale::PERCENT,
            0.0,
            "Turns the two knobs chosen below it. It is a source in each matrix too.",
        );
        for ([target_id, target_label, amount_id, amount_label], (target, amount)) in
            LINKS.into_iter().zip(DEFAULTS[n])
        {
            let target = p.choice(target_id, target_label, &TARGETS, target, "A knob that this macro turns.");
            let amount = p.knob(
                amount_id,
                amount_label,
                Scale::AMOUNT,
                amount,
                "How far the macro turns that knob, as a share of its travel.",
            );
            p.shift(target, value * amount);
        }
        value
    })
}
