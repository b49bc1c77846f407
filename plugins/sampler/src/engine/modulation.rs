//! The sampler's entries in the modulation registry, and the settings of a voice that is modulated.

use quartet_runtime::modulation::Scaling::{Linear, Octaves};
use quartet_runtime::modulation::{Registry, Routing, Scaling, Selection, Source, Target};
use quartet_runtime::params::Param;

use super::context::Context;
use super::settings::VoiceSettings;
use crate::ids::ID;

/// The sampler's voices are the registry's only part.
pub const PART: usize = 0;

/// The indices of the sources in [`register`]'s list. The first three are forms of the one LFO.
pub const LFO: usize = 0;
const WHEEL_LFO: usize = 1;
const TREMOLO: usize = 2;
pub const FIRST_DRAWN: usize = 3;
pub const AMP_ENVELOPE: usize = 5;
pub const SPARE_ENVELOPE: usize = 7;
pub const FIRST_MACRO: usize = 14;
pub const SOURCES: usize = 18;

/// The targets that a voice reads directly, with what an offset of 1 adds. The others follow, in the order of `SETTINGS`.
pub const PITCH: usize = 0;
pub const CUTOFF: usize = 1;
pub const LEVEL: usize = 2;
pub const PLAYHEAD: usize = 3;
pub const PAN: usize = 4;
const FIRST_SETTING: usize = LFO_AMOUNTS + SLOTS.len();
const LFO_AMOUNTS: usize = 5;
pub const PITCH_SEMITONES: f32 = 24.0;
pub const CUTOFF_OCTAVES: f32 = 8.0;

pub type Offsets = [f32; FIRST_SETTING + SETTINGS.len()];

/// The LFO's knobs are slots with a fixed source and target. After those come the knob, and the knob's value that is an amount of 1.
const SLOTS: [(usize, usize, Param, f32); 5] = [
    (LFO, PITCH, ID.lfo.pitch, PITCH_SEMITONES),
    (WHEEL_LFO, PITCH, ID.lfo.wheel, PITCH_SEMITONES),
    (LFO, CUTOFF, ID.lfo.cutoff, CUTOFF_OCTAVES),
    (TREMOLO, LEVEL, ID.lfo.level, 1.0),
    (LFO, PLAYHEAD, ID.lfo.position, 2.0),
];

const WHOLE: Scaling = Linear(1.0);
const TIME: Scaling = Scaling::Time(10.0);

type Field = fn(&mut VoiceSettings) -> &mut f32;

/// The targets that change a field of the voice's settings. Each has its knob's ID.
const SETTINGS: [(Param, Scaling, Field); 24] = [
    (ID.position, WHOLE, |settings| &mut settings.time.position),
    (ID.stretch, Octaves(4.0), |settings| &mut settings.time.stretch),
    (ID.fine, Linear(100.0), |settings| &mut settings.pitch.cents),
    (ID.formant, Linear(PITCH_SEMITONES), |settings| &mut settings.pitch.formant),
    (ID.amp.attack, TIME, |settings| &mut settings.amp.attack),
    (ID.amp.decay, TIME, |settings| &mut settings.amp.decay),
    (ID.amp.sustain, WHOLE, |settings| &mut settings.amp.sustain),
    (ID.amp.release, TIME, |settings| &mut settings.amp.release),
    (ID.filter.resonance, WHOLE, |settings| &mut settings.filter.resonance),
    (ID.filter.amount, Linear(CUTOFF_OCTAVES), |settings| &mut settings.filter.octaves),
    (ID.filter.tracking, WHOLE, |settings| &mut settings.filter.tracking),
    (ID.filter.velocity, WHOLE, |settings| &mut settings.filter.velocity),
    (ID.filter.adsr.attack, TIME, |settings| &mut settings.filter.envelope.attack),
    (ID.filter.adsr.decay, TIME, |settings| &mut settings.filter.envelope.decay),
    (ID.filter.adsr.sustain, WHOLE, |settings| &mut settings.filter.envelope.sustain),
    (ID.filter.adsr.release, TIME, |settings| &mut settings.filter.envelope.release),
    (ID.lfo.rate, Octaves(6.0), |settings| &mut settings.lfo.hz),
    (ID.velocity, WHOLE, |settings| &mut settings.playing.velocity),
    (ID.grain.size, Octaves(6.0), |settings| &mut settings.grains.seconds),
    (ID.grain.density, Octaves(4.0), |settings| &mut settings.grains.density),
    (ID.grain.spray, TIME, |settings| &mut settings.grains.spray_seconds),
    (ID.grain.spread, Linear(12.0), |settings| &mut settings.grains.spread_semitones),
    (ID.vintage.rate, Octaves(4.0), |settings| &mut settings.vintage.rate_hz),
    (ID.vintage.bits, Linear(12.0), |settings| &mut settings.vintage.bits),
];

pub fn register(registry: &mut Registry) {
    const DRAWN: &str = "an LFO whose shape you draw, on the Mod page";
    const MACRO: &str = "one of the four knobs at the top of the Mod page";
    let sources: [Source; SOURCES] = [
        Source::new("lfo", "LFO", "the slow wave on the Sound page").bipolar(),
        Source::new("wheel_lfo", "Wheel LFO", "the LFO, as deep as the mod wheel or the pressure").bipolar(),
        Source::new("tremolo", "Tremolo", "the LFO, moved to run from −1 to 0").bipolar(),
        Source::new("drawn1", "Drawn 1", DRAWN).bipolar(),
        Source::new("drawn2", "Drawn 2", DRAWN).bipolar(),
        Source::new("amp_envelope", "Amp Env", "the envelope of each note's loudness"),
        Source::new("tone_envelope", "Filter Env", "the filter's envelope"),
        Source::new("mod_envelope", "Mod Env", "a spare envelope, set on the Mod page"),
        Source::new("velocity", "Velocity", "how hard each note is played"),
        Source::new("key", "Key", "how far each note is above or below middle C").bipolar(),
        Source::new("wheel", "Wheel", "the mod wheel"),
        Source::new("pressure", "Pressure", "aftertouch"),
        Source::new("slide", "Slide", "MPE's CC74, or a note's timbre in the DAW").bipolar(),
        Source::new("random", "Random", "a new value for each note").bipolar(),
        Source::new("macro1", "Macro 1", MACRO).from_knob(ID.r#macro[0].value),
        Source::new("macro2", "Macro 2", MACRO).from_knob(ID.r#macro[1].value),
        Source::new("macro3", "Macro 3", MACRO).from_knob(ID.r#macro[2].value),
        Source::new("macro4", "Macro 4", MACRO).from_knob(ID.r#macro[3].value),
    ];
    registry.add_part("voice", "Voice", &sources, true);
    registry.add_target("pitch", PITCH, &[], Linear(PITCH_SEMITONES));
    registry.add_target("cutoff", CUTOFF, &[ID.filter.cutoff], Octaves(CUTOFF_OCTAVES));
    registry.add_target("level", LEVEL, &[], WHOLE);
    registry.add_target("playhead", PLAYHEAD, &[], WHOLE);
    registry.add_target("pan", PAN, &[], WHOLE);
    for (index, (param, scaling, _)) in (FIRST_SETTING..).zip(SETTINGS) {
        registry.add_target(param.id(), index, &[param], scaling);
    }
    for (index, (source, target, amount, full_amount)) in (LFO_AMOUNTS..).zip(SLOTS) {
        registry.add_target(amount.id(), index, &[amount], Linear(full_amount));
        registry.add_slot(
            Selection::Fixed(source),
            Selection::Fixed(Target::Voice(target)),
            amount,
            full_amount,
        );
    }
}

/// Whether any routing has this source.
#[inline]
pub fn uses(context: &Context, source: usize) -> bool {
    context.matrix.used_sources(PART) >> source & 1 == 1
}

/// The longest that the routings can make an amp release.
pub fn longest_release(seconds: f32, registry: &Registry, routings: &[Routing]) -> f32 {
    let index = SETTINGS
        .iter()
        .position(|setting| setting.0 == ID.amp.release)
        .map_or(0, |index| FIRST_SETTING + index);
    TIME.apply(seconds, registry.largest_offset(routings, PART, index))
}

/// A voice's settings, if its offsets make them differ from the `common` ones.
#[inline]
pub fn own_settings(common: &VoiceSettings, offsets: &Offsets) -> Option<VoiceSettings> {
    let offsets = &offsets[FIRST_SETTING..];
    offsets.iter().fold(false, |any, &offset| any | (offset != 0.0)).then(|| {
        let mut settings = *common;
        for ((_, scaling, field), &offset) in SETTINGS.iter().zip(offsets) {
            let value = field(&mut settings);
            *value = if offset == 0.0 { *value } else { scaling.apply(*value, offset) };
        }
        settings
    })
}
