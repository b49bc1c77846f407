//! The knobs that a host can turn for single notes, and the settings that a note then has.

use quartet_runtime::params::Param;
use quartet_runtime::{NoteKnobs, Turned};
use shared_dsp::event::Note;

use super::settings::Settings;
use crate::ids::ID;

type Turn = fn(&mut Settings, Turned);

pub const KNOBS: &[(Param, Turn)] = &[
    (ID.stretch, |settings, knob| settings.time.stretch = knob.own),
    (ID.position, |settings, knob| settings.time.position = knob.own),
    (ID.fine, |settings, knob| settings.pitch.semitones += (knob.own - knob.common) / 100.0),
    (ID.formant, |settings, knob| settings.pitch.formant = knob.own),
    (ID.amp.attack, |settings, knob| settings.amp.attack = knob.own),
    (ID.amp.decay, |settings, knob| settings.amp.decay = knob.own),
    (ID.amp.sustain, |settings, knob| settings.amp.sustain = knob.own),
    (ID.amp.release, |settings, knob| settings.amp.release = knob.own),
    (ID.filter.cutoff, |settings, knob| settings.filter.cutoff_hz = knob.own),
    (ID.filter.resonance, |settings, knob| settings.filter.resonance = knob.own),
    (ID.filter.amount, |settings, knob| settings.filter.octaves = knob.own),
    (ID.filter.tracking, |settings, knob| settings.filter.tracking = knob.own),
    (ID.filter.velocity, |settings, knob| settings.filter.velocity = knob.own),
    (ID.filter.adsr.attack, |settings, knob| settings.filter.envelope.attack = knob.own),
    (ID.filter.adsr.decay, |settings, knob| settings.filter.envelope.decay = knob.own),
    (ID.filter.adsr.sustain, |settings, knob| settings.filter.envelope.sustain = knob.own),
    (ID.filter.adsr.release, |settings, knob| settings.filter.envelope.release = knob.own),
    (ID.lfo.rate, |settings, knob| settings.lfo.hz = knob.own),
    (ID.lfo.pitch, |settings, knob| settings.lfo.semitones = knob.own),
    (ID.lfo.wheel, |settings, knob| settings.lfo.wheel_semitones = knob.own),
    (ID.lfo.cutoff, |settings, knob| settings.lfo.octaves = knob.own),
    (ID.lfo.level, |settings, knob| settings.lfo.level = knob.own),
    (ID.lfo.position, |settings, knob| settings.lfo.position = knob.own),
    (ID.velocity, |settings, knob| settings.playing.velocity = knob.own),
];

/// A note's settings, if they are not the `common` ones.
#[inline]
pub fn own_settings(common: &Settings, knobs: &NoteKnobs, note: Note) -> Option<Settings> {
    let (turned, mut settings) = (knobs.of(note)?, *common);
    turned.for_each(|turned| KNOBS[turned.knob].1(&mut settings, turned));
    Some(settings)
}
