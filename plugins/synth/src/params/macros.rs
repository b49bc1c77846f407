//! The four macros. Each has two slots, whose targets are chosen from a list of knobs.

use quartet_runtime::params::{Param, Reader, Scale};

use crate::ids::ID;

/// Each knob that a macro can turn, and its name in the list.
pub const TARGETS: [(Option<Param>, &str); 68] = [
    (None, "Off"),
    (Some(ID.analog.filter.cutoff), "Cutoff"),
    (Some(ID.analog.filter.resonance), "Resonance"),
    (Some(ID.analog.filter.drive), "Filter Drive"),
    (Some(ID.analog.filter.envelope), "Filter Envelope"),
    (Some(ID.analog.playing.tone.decay), "Filter Decay"),
    (Some(ID.analog.osc[0].level), "Osc 1 Level"),
    (Some(ID.analog.osc[0].width), "Osc 1 Width"),
    (Some(ID.analog.osc[0].sync), "Osc 1 Sync"),
    (Some(ID.analog.osc[0].detune), "Osc 1 Detune"),
    (Some(ID.analog.osc[1].level), "Osc 2 Level"),
    (Some(ID.analog.osc[1].fine), "Osc 2 Fine"),
    (Some(ID.analog.osc[1].width), "Osc 2 Width"),
    (Some(ID.analog.osc[1].sync), "Osc 2 Sync"),
    (Some(ID.analog.osc[1].detune), "Osc 2 Detune"),
    (Some(ID.analog.sub.level), "Sub Level"),
    (Some(ID.analog.noise.level), "Noise Level"),
    (Some(ID.analog.playing.amp.attack), "Analog Attack"),
    (Some(ID.analog.playing.amp.decay), "Analog Decay"),
    (Some(ID.analog.playing.amp.sustain), "Analog Sustain"),
    (Some(ID.analog.playing.amp.release), "Analog Release"),
    (Some(ID.analog.playing.glide), "Analog Glide"),
    (Some(ID.analog.playing.vibrato), "Analog Vibrato"),
    (Some(ID.analog.playing.tremolo), "Analog Tremolo"),
    (Some(ID.analog.playing.lfo[0].rate), "Analog LFO Rate"),
    (Some(ID.analog.playing.lfo[0].depth), "Analog LFO Depth"),
    (Some(ID.analog.rack.ring.mix), "Analog Ring"),
    (Some(ID.analog.rack.distortion.drive), "Analog Distortion"),
    (Some(ID.analog.rack.phaser.mix), "Analog Phaser"),
    (Some(ID.analog.rack.chorus.mix), "Analog Chorus"),
    (Some(ID.analog.rack.chorus.rate), "Analog Chorus Rate"),
    (Some(ID.analog.rack.delay.mix), "Analog Delay"),
    (Some(ID.analog.rack.delay.feedback), "Analog Repeats"),
    (Some(ID.analog.strip.level), "Analog Level"),
    (Some(ID.fm.brightness), "FM Brightness"),
    (Some(ID.fm.sweep), "FM Sweep"),
    (Some(ID.fm.op[1].level), "Op 2 Level"),
    (Some(ID.fm.op[2].level), "Op 3 Level"),
    (Some(ID.fm.op[3].level), "Op 4 Level"),
    (Some(ID.fm.op[4].level), "Op 5 Level"),
    (Some(ID.fm.op[5].level), "Op 6 Level"),
    (Some(ID.fm.op[5].feedback), "Op 6 Feedback"),
    (Some(ID.fm.playing.amp.attack), "FM Attack"),
    (Some(ID.fm.playing.amp.decay), "FM Decay"),
    (Some(ID.fm.playing.amp.sustain), "FM Sustain"),
    (Some(ID.fm.playing.amp.release), "FM Release"),
    (Some(ID.fm.playing.vibrato), "FM Vibrato"),
    (Some(ID.fm.playing.tremolo), "FM Tremolo"),
    (Some(ID.fm.playing.lfo[0].depth), "FM LFO Depth"),
    (Some(ID.fm.rack.distortion.drive), "FM Distortion"),
    (Some(ID.fm.rack.phaser.mix), "FM Phaser"),
    (Some(ID.fm.rack.chorus.mix), "FM Chorus"),
    (Some(ID.fm.rack.delay.mix), "FM Delay"),
    (Some(ID.fm.strip.level), "FM Level"),
    (Some(ID.drums.tune), "Drum Tune"),
    (Some(ID.drums.decay), "Drum Decay"),
    (Some(ID.drums.tone), "Drum Tone"),
    (Some(ID.drums.kick.decay), "Kick Decay"),
    (Some(ID.drums.rack.distortion.drive), "Drum Distortion"),
    (Some(ID.drums.rack.compressor.threshold), "Drum Threshold"),
    (Some(ID.drums.rack.delay.mix), "Drum Delay"),
    (Some(ID.drums.strip.level), "Drum Level"),
    (Some(ID.eq.low), "Master Low"),
    (Some(ID.eq.peak), "Master Peak"),
    (Some(ID.eq.high), "Master High"),
    (Some(ID.reverb.mix), "Reverb"),
    (Some(ID.reverb.decay), "Reverb Decay"),
    (Some(ID.reverb.damping), "Reverb Damping"),
];

/// The IDs and labels of a macro's two targets and their amounts.
const SLOTS: [[&str; 4]; 2] =
    [["target_a", "Target A", "amount_a", "Amount A"], ["target_b", "Target B", "amount_b", "Amount B"]];

const DEFAULTS: [[(Option<Param>, f32); 2]; 4] = [
    [(Some(ID.analog.filter.cutoff), 0.35), (Some(ID.fm.brightness), 0.4)],
    [(Some(ID.analog.osc[1].fine), 0.15), (Some(ID.analog.sub.level), 0.5)],
    [(Some(ID.analog.playing.amp.attack), 0.5), (Some(ID.analog.playing.amp.release), 0.3)],
    [(Some(ID.reverb.mix), 0.35), (Some(ID.reverb.decay), 0.25)],
];

/// Only declares the parameters. The runtime reads them, as `../modulation.rs` tells it to.
pub fn macros(p: &mut Reader) {
    let _: [(); 4] = p.numbered("macro", "Macro", |p, n| {
        p.knob(
            "value",
            "Value",
            Scale::PERCENT,
            0.0,
            "Turns the knobs that Routings, on the Play page, lists for it.",
        );
        for ([target_id, target_label, amount_id, amount_label], (target, amount)) in
            SLOTS.into_iter().zip(DEFAULTS[n])
        {
            p.choice(target_id, target_label, &TARGETS, target, "A knob that this macro turns.");
            let help = "How far the macro turns that knob, as a share of its travel.";
            p.knob(amount_id, amount_label, Scale::AMOUNT, amount, help);
        }
    });
}
