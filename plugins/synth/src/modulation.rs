//! The synth's entries in the modulation registry: each part's sources and voice targets, the slots, and the macros' slots.

use quartet_runtime::modulation::Scaling::{Linear, Octaves};
use quartet_runtime::modulation::{self, Registry, Scaling, Selection};
use quartet_runtime::params::Param;
use shared_dsp::drums::Drum;

use crate::engine::analog::{CUTOFF_SPAN_OCTAVES, DETUNE_SPAN, SYNC_SPAN, WIDTH_SPAN};
use crate::engine::drums::{DECAY_SPAN_OCTAVES, first_target};
use crate::engine::fm::RATIO_SPAN_OCTAVES;
use crate::engine::sources::{MACROS, Source};
use crate::engine::targets::{
    DECIBEL_SPAN, FINE_SPAN, PITCH_SPAN, RATE_SPAN_OCTAVES, TIME_SPAN_OCTAVES, Target,
};
use crate::engine::{ANALOG, DRUMS, FM};
use crate::ids::{ID, KickIds, PlayingIds, StripIds};
use crate::params::voice::Flavour;
use crate::params::{analog, fm, macros};

/// Every drum has the knobs that the kick has.
pub const PADS: [KickIds; Drum::ALL.len()] = {
    let kit = ID.drums;
    [
        kit.kick,
        kit.snare,
        kit.clap,
        kit.rim,
        kit.closed_hat,
        kit.open_hat,
        kit.low_tom,
        kit.mid_tom,
        kit.high_tom,
        kit.cymbal,
    ]
};

/// Each filter's Cutoff, Resonance, Drive, Key Track, Envelope and Morph.
pub const FILTER_KNOBS: [[Param; 6]; 2] = {
    let (first, second) = (ID.analog.filter, ID.analog.filter2);
    [
        [first.cutoff, first.resonance, first.drive, first.tracking, first.envelope, first.morph],
        [second.cutoff, second.resonance, second.drive, second.tracking, second.envelope, second.morph],
    ]
};

const WHOLE: Scaling = Linear(1.0);

pub fn register(registry: &mut Registry) {
    let sources = |part| Vec::from_iter(Source::ALL.iter().map(|source| source.describe(part)));
    assert!(
        Source::ALL.iter().enumerate().all(|(index, &source)| source as usize == index),
        "`Source::ALL` is out of order"
    );

    registry.add_part("analog", "Analog", &sources(ANALOG), true);
    analog_targets(registry);
    common_targets(registry, ID.analog.strip, ID.analog.playing);
    macro_slots(registry);
    voice_slots(registry, ID.analog.playing, &analog::VOICE);

    registry.add_part("fm", "FM", &sources(FM), true);
    fm_targets(registry);
    common_targets(registry, ID.fm.strip, ID.fm.playing);
    voice_slots(registry, ID.fm.playing, &fm::VOICE);

    // A stroke is set when it starts, before a host could modulate it.
    registry.add_part("drums", "Drums", &sources(DRUMS), false);
    drum_targets(registry);
}

fn macro_slots(registry: &mut Registry) {
    let knobs =
        macros::TARGETS.map(|(knob, _)| Some(modulation::Target::Parameter(registry.index_of(knob?))));
    for (source, ids) in MACROS.into_iter().zip(ID.r#macro) {
        for (target, amount) in [(ids.target_a, ids.amount_a), (ids.target_b, ids.amount_b)] {
            let target = Selection::Chosen(registry.index_of(target), knobs.into());
            registry.add_slot(Selection::Fixed(source as usize), target, amount, 1.0);
        }
    }
}

fn voice_slots(registry: &mut Registry, ids: PlayingIds, flavour: &Flavour) {
    let sources = flavour.sources().map(|(source, _)| Some(source? as usize));
    let targets = Vec::from_iter(
        flavour.targets.iter().map(|&(target, _)| Some(modulation::Target::Voice(target?.nth(0)))),
    );
    for slot in ids.slot {
        let source = Selection::Chosen(registry.index_of(slot.source), sources.into());
        let target = Selection::Chosen(registry.index_of(slot.target), targets.clone());
        registry.add_slot(source, target, slot.amount, 1.0);
    }
}

fn common_targets(registry: &mut Registry, strip: StripIds, playing: PlayingIds) {
    registry.add_target("pitch", Target::Pitch.nth(0), &[], WHOLE);
    registry.add_target("level", Target::Level.nth(0), &[], WHOLE);
    registry.add_target("decibels", Target::Decibels.nth(0), &[strip.level], Linear(DECIBEL_SPAN));
    registry.add_target("pan", Target::Pan.nth(0), &[strip.pan], WHOLE);
    registry.add_target("vibrato", Target::Vibrato.nth(0), &[playing.vibrato], WHOLE);
    registry.add_target("tremolo", Target::Tremolo.nth(0), &[playing.tremolo], WHOLE);
    for (n, lfo) in playing.lfo.into_iter().enumerate() {
        registry.add_target(format!("lfo{}_depth", n + 1), Target::Lfo1Depth.nth(n), &[lfo.depth], WHOLE);
        registry.add_target(
            format!("lfo{}_rate", n + 1),
            Target::Lfo1Rate.nth(n),
            &[lfo.rate],
            Octaves(RATE_SPAN_OCTAVES),
        );
    }
    for (n, (envelope, ids)) in
        [("amp", playing.amp), ("tone", playing.tone), ("mod", playing.r#mod)].into_iter().enumerate()
    {
        for (k, (stage, knob)) in
            ["attack", "decay", "sustain", "release"].into_iter().zip(ids.all()).enumerate()
        {
            let scaling = if knob == ids.sustain { WHOLE } else { Octaves(TIME_SPAN_OCTAVES) };
            registry.add_target(
                format!("{envelope}_{stage}"),
                Target::AmpAttack.nth(4 * n + k),
                &[knob],
                scaling,
            );
        }
    }
}

fn analog_targets(registry: &mut Registry) {
    let oscillators = ID.analog.osc;
    for ((knobs, targets), prefix) in FILTER_KNOBS.into_iter().zip(Target::FILTERS).zip(["", "filter2_"]) {
        let [cutoff, resonance, drive, tracking, envelope, morph] = knobs;
        for (name, target, knob, scaling) in [
            ("cutoff", targets.cutoff, cutoff, Octaves(CUTOFF_SPAN_OCTAVES)),
            ("resonance", targets.resonance, resonance, WHOLE),
            ("drive", targets.drive, drive, WHOLE),
            ("key_track", targets.tracking, tracking, WHOLE),
            (
                if prefix.is_empty() { "filter_envelope" } else { "envelope" },
                targets.sweep,
                envelope,
                Linear(CUTOFF_SPAN_OCTAVES),
            ),
            ("morph", targets.morph, morph, WHOLE),
        ] {
            registry.add_target(format!("{prefix}{name}"), target.nth(0), &[knob], scaling);
        }
    }
    for (n, osc) in oscillators.into_iter().enumerate() {
        for (name, first, knob, span) in [
            ("pitch", Target::Osc1Pitch, osc.pitch, PITCH_SPAN),
            ("fine", Target::Osc1Fine, osc.fine, FINE_SPAN),
            ("level", Target::Osc1Level, osc.level, 1.0),
            ("width", Target::Osc1Width, osc.width, WIDTH_SPAN),
            ("sync", Target::Osc1Sync, osc.sync, SYNC_SPAN),
            ("detune", Target::Osc1Detune, osc.detune, DETUNE_SPAN),
            ("position", Target::Osc1Position, osc.position, 1.0),
            ("warp", Target::Osc1Warp, osc.warp_amount, 1.0),
            ("warp2", Target::Osc1SecondWarp, osc.warp2_amount, 1.0),
            ("mod", Target::Osc1Modulation, osc.mod_amount, 1.0),
        ] {
            registry.add_target(format!("osc{}_{name}", n + 1), first.nth(n), &[knob], Linear(span));
        }
    }
    registry.add_target(
        "detune",
        Target::Detune.nth(0),
        &oscillators.map(|osc| osc.detune),
        Linear(DETUNE_SPAN),
    );
    registry.add_target("sub_level", Target::SubLevel.nth(0), &[ID.analog.sub.level], WHOLE);
    registry.add_target("noise_level", Target::NoiseLevel.nth(0), &[ID.analog.noise.level], WHOLE);
}

fn fm_targets(registry: &mut Registry) {
    registry.add_target("brightness", Target::Brightness.nth(0), &[ID.fm.brightness], WHOLE);
    registry.add_target("sweep", Target::Sweep.nth(0), &[ID.fm.sweep], WHOLE);
    registry.add_target("feedback", Target::Feedback.nth(0), &ID.fm.op.map(|op| op.feedback), WHOLE);
    for (n, op) in ID.fm.op.into_iter().enumerate() {
        for (name, first, knob, scaling) in [
            ("level", Target::Op1Level, op.level, WHOLE),
            ("ratio", Target::Op1Ratio, op.ratio, Octaves(RATIO_SPAN_OCTAVES)),
            ("fine", Target::Op1Fine, op.fine, Linear(FINE_SPAN)),
            ("feedback", Target::Op1Feedback, op.feedback, WHOLE),
        ] {
            registry.add_target(format!("op{}_{name}", n + 1), first.nth(n), &[knob], scaling);
        }
    }
}

/// The whole kit's Tone knob has half the effect of a drum's own.
fn drum_targets(registry: &mut Registry) {
    let pads =
        Drum::ALL.into_iter().zip(PADS).map(|(drum, pad)| (Some(drum), [pad.tune, pad.decay, pad.tone], 1.0));
    for (drum, knobs, tone_span) in
        [(None, [ID.drums.tune, ID.drums.decay, ID.drums.tone], 2.0)].into_iter().chain(pads)
    {
        let scalings = [Linear(PITCH_SPAN), Octaves(DECAY_SPAN_OCTAVES), Linear(tone_span)];
        for (n, (knob, scaling)) in knobs.into_iter().zip(scalings).enumerate() {
            registry.add_target(
                knob.id().trim_start_matches("drums_"),
                first_target(drum) + n,
                &[knob],
                scaling,
            );
        }
    }
}
