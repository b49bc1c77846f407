//! All that each voice can have moved: its name in a document, its knobs, and what an amount does to them.

use std::sync::LazyLock;

use quartet_runtime::params::Param;
use shared_dsp::drums::Drum;

use super::analog::{CUTOFF_SPAN_OCTAVES, DETUNE_SPAN, SYNC_SPAN, WIDTH_SPAN};
use super::drums::DECAY_SPAN_OCTAVES;
use super::fm::RATIO_SPAN_OCTAVES;
use super::modulation::{
    ANALOG, DECIBEL_SPAN, DRUMS, FINE_SPAN, FM, Law, PITCH_SPAN, RATE_SPAN_OCTAVES, TIME_SPAN_OCTAVES, Target,
};
use crate::ids::{ID, KickIds, PlayingIds, StripIds};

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

#[derive(Debug)]
pub struct VoiceTarget {
    pub part: usize,
    /// What follows the part's name and a dot.
    pub name: String,
    /// Its place among the amounts.
    pub place: usize,
    /// Of the drums' targets, the one drum that it is for.
    pub drum: Option<Drum>,
    pub knobs: Vec<Param>,
    pub law: Law,
}

pub fn all() -> &'static [VoiceTarget] {
    static ALL: LazyLock<Vec<VoiceTarget>> = LazyLock::new(|| {
        let mut list = List(Vec::new(), ANALOG);
        list.analog();
        list.common(ID.analog.strip, ID.analog.playing);
        list.1 = FM;
        list.fm();
        list.common(ID.fm.strip, ID.fm.playing);
        list.1 = DRUMS;
        list.drums();
        list.0
    });
    &ALL
}

/// Those that a host can turn for single notes: all that are one smooth knob. A stroke is set before a host can.
pub fn hosted() -> Vec<&'static VoiceTarget> {
    let is_stepped = |knob| ID.analog.osc.iter().any(|osc| osc.pitch == knob);
    let is_smooth = |target: &&VoiceTarget| matches!(target.knobs[..], [knob] if !is_stepped(knob));
    all().iter().filter(|target| target.part != DRUMS).filter(is_smooth).collect()
}

/// The targets so far, and the part of the next.
struct List(Vec<VoiceTarget>, usize);

const WHOLE: Law = Law::Adds(1.0);

impl List {
    fn add(&mut self, name: impl Into<String>, place: usize, knobs: &[Param], law: Law) {
        self.0.push(VoiceTarget {
            part: self.1,
            name: name.into(),
            place,
            drum: None,
            knobs: knobs.into(),
            law,
        });
    }

    fn common(&mut self, strip: StripIds, playing: PlayingIds) {
        self.add("pitch", Target::Pitch.nth(0), &[], WHOLE);
        self.add("level", Target::Level.nth(0), &[], WHOLE);
        self.add("decibels", Target::Decibels.nth(0), &[strip.level], Law::Adds(DECIBEL_SPAN));
        self.add("pan", Target::Pan.nth(0), &[strip.pan], WHOLE);
        self.add("vibrato", Target::Vibrato.nth(0), &[playing.vibrato], WHOLE);
        self.add("tremolo", Target::Tremolo.nth(0), &[playing.tremolo], WHOLE);
        for (n, lfo) in playing.lfo.into_iter().enumerate() {
            self.add(format!("lfo{}_depth", n + 1), Target::Lfo1Depth.nth(n), &[lfo.depth], WHOLE);
            self.add(
                format!("lfo{}_rate", n + 1),
                Target::Lfo1Rate.nth(n),
                &[lfo.rate],
                Law::Doubles(RATE_SPAN_OCTAVES),
            );
        }
        for (n, (envelope, ids)) in
            [("amp", playing.amp), ("tone", playing.tone), ("mod", playing.r#mod)].into_iter().enumerate()
        {
            for (k, (stage, knob)) in
                ["attack", "decay", "sustain", "release"].into_iter().zip(ids.all()).enumerate()
            {
                let law = if knob == ids.sustain { WHOLE } else { Law::Doubles(TIME_SPAN_OCTAVES) };
                self.add(format!("{envelope}_{stage}"), Target::AmpAttack.nth(4 * n + k), &[knob], law);
            }
        }
    }

    fn analog(&mut self) {
        let (filter, oscillators) = (ID.analog.filter, ID.analog.osc);
        self.add("cutoff", Target::Cutoff.nth(0), &[filter.cutoff], Law::Doubles(CUTOFF_SPAN_OCTAVES));
        self.add("resonance", Target::Resonance.nth(0), &[filter.resonance], WHOLE);
        self.add("drive", Target::Drive.nth(0), &[filter.drive], WHOLE);
        self.add("key_track", Target::Tracking.nth(0), &[filter.tracking], WHOLE);
        self.add("filter_envelope", Target::Sweep.nth(0), &[filter.envelope], Law::Adds(CUTOFF_SPAN_OCTAVES));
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
            ] {
                self.add(format!("osc{}_{name}", n + 1), first.nth(n), &[knob], Law::Adds(span));
            }
        }
        self.add("detune", Target::Detune.nth(0), &oscillators.map(|osc| osc.detune), Law::Adds(DETUNE_SPAN));
        self.add("sub_level", Target::SubLevel.nth(0), &[ID.analog.sub.level], WHOLE);
        self.add("noise_level", Target::NoiseLevel.nth(0), &[ID.analog.noise.level], WHOLE);
    }

    fn fm(&mut self) {
        self.add("brightness", Target::Brightness.nth(0), &[ID.fm.brightness], WHOLE);
        self.add("sweep", Target::Sweep.nth(0), &[ID.fm.sweep], WHOLE);
        self.add("feedback", Target::Feedback.nth(0), &ID.fm.op.map(|op| op.feedback), WHOLE);
        for (n, op) in ID.fm.op.into_iter().enumerate() {
            for (name, first, knob, law) in [
                ("level", Target::Op1Level, op.level, WHOLE),
                ("ratio", Target::Op1Ratio, op.ratio, Law::Doubles(RATIO_SPAN_OCTAVES)),
                ("fine", Target::Op1Fine, op.fine, Law::Adds(FINE_SPAN)),
                ("feedback", Target::Op1Feedback, op.feedback, WHOLE),
            ] {
                self.add(format!("op{}_{name}", n + 1), first.nth(n), &[knob], law);
            }
        }
    }

    /// The whole kit's Tone counts half.
    fn drums(&mut self) {
        let pads = Drum::ALL
            .into_iter()
            .zip(PADS)
            .map(|(drum, pad)| (Some(drum), [pad.tune, pad.decay, pad.tone], 1.0));
        for (drum, knobs, tone_span) in
            [(None, [ID.drums.tune, ID.drums.decay, ID.drums.tone], 2.0)].into_iter().chain(pads)
        {
            let laws = [Law::Adds(PITCH_SPAN), Law::Doubles(DECAY_SPAN_OCTAVES), Law::Adds(tone_span)];
            for (n, (knob, law)) in knobs.into_iter().zip(laws).enumerate() {
                let (name, place) = (knob.id().trim_start_matches("drums_").into(), Target::DrumTune.nth(n));
                self.0.push(VoiceTarget { part: DRUMS, name, place, drum, knobs: vec![knob], law });
            }
        }
    }
}
