//! The sampler's entries in the modulation registry, and the settings of a voice that is modulated.

use quartet_runtime::modulation::Scaling::{Linear, Octaves};
use quartet_runtime::modulation::{Registry, Scaling, Selection, Source, Target};
use quartet_runtime::params::Param;

use super::settings::Settings;
use crate::ids::ID;

/// The sampler's voices are the registry's only part.
pub const PART: usize = 0;

/// The sources, which are three forms of the one LFO.
pub const LFO: usize = 0;
const WHEEL_LFO: usize = 1;
const TREMOLO: usize = 2;

/// The targets that a voice reads directly, with what an offset of 1 adds. The others follow, in the order of `SETTINGS`.
pub const PITCH: usize = 0;
pub const CUTOFF: usize = 1;
pub const LEVEL: usize = 2;
pub const PLAYHEAD: usize = 3;
const FIRST_SETTING: usize = LFO_AMOUNTS + SLOTS.len();
const LFO_AMOUNTS: usize = 4;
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

type Field = fn(&mut Settings) -> &mut f32;

/// The targets that change a field of the voice's settings. Each has its knob's ID.
const SETTINGS: [(Param, Scaling, Field); 18] = [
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
];

pub fn register(registry: &mut Registry) {
    let sources = [
        Source::new("lfo", "LFO", "the slow wave on the Sound page").bipolar(),
        Source::new("wheel_lfo", "Wheel LFO", "the LFO, as deep as the mod wheel or the pressure").bipolar(),
        Source::new("tremolo", "Tremolo", "the LFO, moved to run from −1 to 0").bipolar(),
    ];
    registry.add_part("voice", "Voice", &sources, true);
    registry.add_target("pitch", PITCH, &[], Linear(PITCH_SEMITONES));
    registry.add_target("cutoff", CUTOFF, &[ID.filter.cutoff], Octaves(CUTOFF_OCTAVES));
    registry.add_target("level", LEVEL, &[], WHOLE);
    registry.add_target("playhead", PLAYHEAD, &[], WHOLE);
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

/// The values of the sources, in the order of their indices.
#[inline]
pub fn sources(lfo: f32, wheel: f32) -> [f32; 3] {
    [lfo, lfo * wheel, 0.5 * lfo - 0.5]
}

/// A voice's settings, if its offsets make them differ from the `common` ones.
#[inline]
pub fn own_settings(common: &Settings, offsets: &Offsets) -> Option<Settings> {
    let offsets = &offsets[FIRST_SETTING..];
    offsets.iter().fold(false, |any, &offset| any | (offset != 0.0)).then(|| {
        let mut settings = *common;
        for ((_, scaling, field), &offset) in SETTINGS.iter().zip(offsets) {
            let value = field(&mut settings);
            *value = scaling.apply(*value, offset);
        }
        settings
    })
}
