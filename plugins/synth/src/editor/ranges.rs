//! Marks on each knob the range over which the routings and the macros move it.

use quartet_kit::editor::Gui;
use quartet_kit::params::Param;

use crate::engine::analog::{CUTOFF_SPAN_OCTAVES, DETUNE_SPAN, SYNC_SPAN, WIDTH_SPAN};
use crate::engine::modulation::{PITCH_SPAN, Slot, Target};
use crate::engine::{ANALOG, Data, FM, Settings};
use crate::ids::{ID, PlayingIds, StripIds};
use crate::params::macros::{TARGETS, links};

/// A target's knobs, and what an amount of 1 adds to them: in octaves, for the cutoff.
fn knobs(target: Target, strip: StripIds, playing: &PlayingIds) -> (Vec<Param>, f32) {
    let (filter, osc, op) = (ID.analog.filter, ID.analog.osc, ID.fm.op);
    let nth = |first: Target| target as usize - first as usize;
    let (knob, span) = match target {
        Target::Off | Target::Pitch | Target::Level => return (Vec::new(), 0.0),
        Target::Detune => return (osc.map(|osc| osc.detune).into(), DETUNE_SPAN),
        Target::Feedback => return (op.map(|op| op.feedback).into(), 1.0),
        Target::Pan => (strip.pan, 1.0),
        Target::Vibrato => (playing.vibrato, 1.0),
        Target::Tremolo => (playing.tremolo, 1.0),
        Target::Lfo1Depth | Target::Lfo2Depth => (playing.lfo[nth(Target::Lfo1Depth)].depth, 1.0),
        Target::Cutoff => (filter.cutoff, CUTOFF_SPAN_OCTAVES),
        Target::Resonance => (filter.resonance, 1.0),
        Target::Drive => (filter.drive, 1.0),
        Target::Osc1Pitch | Target::Osc2Pitch => (osc[nth(Target::Osc1Pitch)].pitch, PITCH_SPAN),
        Target::Osc1Level | Target::Osc2Level => (osc[nth(Target::Osc1Level)].level, 1.0),
        Target::Osc1Width | Target::Osc2Width => (osc[nth(Target::Osc1Width)].width, WIDTH_SPAN),
        Target::Osc1Sync | Target::Osc2Sync => (osc[nth(Target::Osc1Sync)].sync, SYNC_SPAN),
        Target::Osc1Position | Target::Osc2Position => (osc[nth(Target::Osc1Position)].position, 1.0),
        Target::Osc1Warp | Target::Osc2Warp => (osc[nth(Target::Osc1Warp)].warp_amount, 1.0),
        Target::SubLevel => (ID.analog.sub.level, 1.0),
        Target::NoiseLevel => (ID.analog.noise.level, 1.0),
        Target::Brightness => (ID.fm.brightness, 1.0),
        Target::Op1Level
        | Target::Op2Level
        | Target::Op3Level
        | Target::Op4Level
        | Target::Op5Level
        | Target::Op6Level => (op[nth(Target::Op1Level)].level, 1.0),
    };
    (vec![knob], span)
}

pub fn show(gui: &mut Gui, settings: &Settings, data: &Data) {
    let [analog, fm] = [(&settings.analog.0, ANALOG), (&settings.fm.0, FM)]
        .map(|(own, part)| [&own.slots[..], &data.slots[part]].concat());
    matrix(gui, ID.analog.strip, &ID.analog.playing, &analog);
    matrix(gui, ID.fm.strip, &ID.fm.playing, &fm);
    for (target, amount) in (0..settings.macros.len()).flat_map(links) {
        if let (Some(id), _) = TARGETS[gui.value(target) as usize] {
            let (spec, value) = (gui.spec(id), gui.value(id));
            gui.show_range(id, value, spec.plain(spec.normalise(value) + gui.value(amount)));
        }
    }
    gui.show_links(data.links.all());
}

fn matrix(gui: &mut Gui, strip: StripIds, playing: &PlayingIds, slots: &[Slot]) {
    for target in slots.iter().filter(|slot| slot.is_used()).map(|slot| slot.target) {
        let (mut low, mut high) = (0.0, 0.0);
        for slot in slots.iter().filter(|slot| slot.is_used() && slot.target == target) {
            let other_end = if slot.source.is_bipolar() { -slot.amount } else { 0.0 };
            (low, high) = (low + slot.amount.min(other_end), high + slot.amount.max(other_end));
        }
        let (ids, span) = knobs(target, strip, playing);
        for id in ids {
            let value = gui.value(id);
            let moved = |by: f32| {
                if target == Target::Cutoff { value * (by * span).exp2() } else { value + by * span }
            };
            gui.show_range(id, moved(low), moved(high));
        }
    }
}
