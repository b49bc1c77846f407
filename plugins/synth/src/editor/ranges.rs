//! Marks on each knob the range over which the matrix and the macros move it.

use quartet_kit::editor::Gui;

use crate::engine::Settings;
use crate::engine::analog::{CUTOFF_SPAN_OCTAVES, DETUNE_SPAN, SYNC_SPAN, WIDTH_SPAN};
use crate::engine::modulation::{PITCH_SPAN, Slot, Target};
use crate::params::macros::{LINKS, TARGETS};

/// A target's knobs within its part, and what an amount of 1 adds to them: in octaves, for the cutoff.
fn knobs(target: Target) -> (&'static [&'static str], f32) {
    match target {
        Target::Off | Target::Pitch | Target::Level => (&[], 0.0),
        Target::Pan => (&["pan"], 1.0),
        Target::Vibrato => (&["vibrato"], 1.0),
        Target::Tremolo => (&["tremolo"], 1.0),
        Target::Lfo1Depth => (&["lfo1_depth"], 1.0),
        Target::Lfo2Depth => (&["lfo2_depth"], 1.0),
        Target::Cutoff => (&["filter_cutoff"], CUTOFF_SPAN_OCTAVES),
        Target::Resonance => (&["filter_resonance"], 1.0),
        Target::Drive => (&["filter_drive"], 1.0),
        Target::Osc1Pitch => (&["osc1_pitch"], PITCH_SPAN),
        Target::Osc2Pitch => (&["osc2_pitch"], PITCH_SPAN),
        Target::Osc1Level => (&["osc1_level"], 1.0),
        Target::Osc2Level => (&["osc2_level"], 1.0),
        Target::Osc1Width => (&["osc1_width"], WIDTH_SPAN),
        Target::Osc2Width => (&["osc2_width"], WIDTH_SPAN),
        Target::Osc1Sync => (&["osc1_sync"], SYNC_SPAN),
        Target::Osc2Sync => (&["osc2_sync"], SYNC_SPAN),
        Target::Detune => (&["osc1_detune", "osc2_detune"], DETUNE_SPAN),
        Target::SubLevel => (&["sub_level"], 1.0),
        Target::NoiseLevel => (&["noise_level"], 1.0),
        Target::Brightness => (&["brightness"], 1.0),
        Target::Feedback => (
            &["op1_feedback", "op2_feedback", "op3_feedback", "op4_feedback", "op5_feedback", "op6_feedback"],
            1.0,
        ),
        Target::Op1Level => (&["op1_level"], 1.0),
        Target::Op2Level => (&["op2_level"], 1.0),
        Target::Op3Level => (&["op3_level"], 1.0),
        Target::Op4Level => (&["op4_level"], 1.0),
        Target::Op5Level => (&["op5_level"], 1.0),
        Target::Op6Level => (&["op6_level"], 1.0),
    }
}

pub fn show(gui: &mut Gui, settings: &Settings) {
    matrix(gui, "analog_", &settings.analog.0.slots);
    matrix(gui, "fm_", &settings.fm.0.slots);
    for (n, [target, _, amount, _]) in (1..=4).flat_map(|n| LINKS.map(|link| (n, link))) {
        let (id, _) = TARGETS[gui.value(&format!("macro{n}_{target}")) as usize];
        if !id.is_empty() {
            let (spec, value) = (gui.spec(id), gui.value(id));
            let end = spec.plain(spec.normalise(value) + gui.value(&format!("macro{n}_{amount}")));
            gui.show_range(id, value, end);
        }
    }
}

fn matrix(gui: &mut Gui, prefix: &str, slots: &[Slot]) {
    for target in slots.iter().filter(|slot| slot.is_used()).map(|slot| slot.target) {
        let (mut low, mut high) = (0.0, 0.0);
        for slot in slots.iter().filter(|slot| slot.is_used() && slot.target == target) {
            let other_end = if slot.source.is_bipolar() { -slot.amount } else { 0.0 };
            (low, high) = (low + slot.amount.min(other_end), high + slot.amount.max(other_end));
        }
        let (ids, span) = knobs(target);
        for id in ids.iter().map(|id| format!("{prefix}{id}")) {
            let value = gui.value(&id);
            let moved = |by: f32| {
                if target == Target::Cutoff { value * (by * span).exp2() } else { value + by * span }
            };
            gui.show_range(&id, moved(low), moved(high));
        }
    }
}
