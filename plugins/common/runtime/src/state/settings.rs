//! The parameters that every plugin has, declared around the product's own.

use std::any::TypeId;
use std::sync::Mutex;

use crate::fault::lock;
use crate::modulation::Registry;
use crate::params::{
    BYPASS, CENTRED_SLIDE, CONCERT_PITCH, MIDI_MIX, MTS_ESP, OUTPUT, PRESET_LEVEL, PROGRAM_CHANGE, Reader,
    Scale, Spec, Unit, declare,
};
use crate::product::{Product, Settings};

/// What the runtime does before and after the engine.
#[derive(Clone, Copy, PartialEq)]
pub struct Common {
    pub gain: f32,
    pub bypassed: bool,
    pub program_change: bool,
    /// Whether CC7, CC10 and CC11 are obeyed.
    pub midi_mix: bool,
    pub concert_hz: f32,
    pub mts_esp: bool,
    /// Whether CC74 is neutral at 64, and not at 0.
    pub centred_slide: bool,
}

pub fn settings<P: Product>(reader: &mut Reader) -> (Settings<P>, Common) {
    around::<P, _>(reader, P::settings)
}

pub(crate) fn update_settings<P: Product>(reader: &mut Reader, settings: &mut Settings<P>) -> Common {
    around::<P, _>(reader, |reader| P::update_settings(reader, settings)).1
}

/// Read the common parameters, which stand before and after the product's `own`.
fn around<P: Product, T>(reader: &mut Reader, own: impl FnOnce(&mut Reader) -> T) -> (T, Common) {
    let gain =
        reader.gain(OUTPUT.id(), "Output", 0.0, "The level of the whole plugin. No preset changes it.");
    let settings = own(reader);
    let help = if P::AUDIO_INPUT { "Fades to the untouched input." } else { "Fades to silence." };
    let bypassed = reader.switch(BYPASS.id(), "Bypass", false, help);
    let help = "The level that is saved with a preset, beside Output, so that presets are equally loud.";
    let gain = gain * reader.gain(PRESET_LEVEL.id(), "Preset Level", P::DEFAULT_LEVEL_DB, help);
    let common = reader.group("", "MIDI", |p| Common {
        gain,
        bypassed,
        program_change: p.switch(
            PROGRAM_CHANGE.id(),
            "Program Change",
            false,
            "Lets program change and bank select choose a preset, by its number in the browser.",
        ),
        midi_mix: p.switch(
            MIDI_MIX.id(),
            "Volume and Pan CCs",
            true,
            "Lets CC7 (volume), CC11 (expression) and CC10 (pan) act on the notes of their channel.",
        ),
        concert_hz: p.knob(
            CONCERT_PITCH.id(),
            "Concert Pitch",
            Scale::linear(Unit::Hertz, 380.0, 500.0),
            440.0,
            "Moves the whole tuning up or down: the pitch of A4 in equal temperament.",
        ),
        mts_esp: p.switch(
            MTS_ESP.id(),
            "MTS-ESP",
            true,
            "Follows the tuning of an MTS-ESP master plugin, while there is one.",
        ),
        centred_slide: P::HAS_SLIDE && p.added_in(3, |p| {
            let help =
                "CC74, MPE's slide, changes nothing at 64 and moves the sound both ways. Off, it rests at 0.";
            p.switch(CENTRED_SLIDE.id(), "Centred CC74", true, help)
        }),
    });
    (settings, common)
}

/// No product has more parameters, so their values fit on the stack.
pub(super) const MAX_PARAMS: usize = 1024;

/// Every parameter of a product. Not for the audio thread.
pub fn specs<P: Product>() -> &'static [Spec] {
    registry::<P>().specs
}

/// A product's parameters and its modulation registry. They are declared on the first call, and kept for all instances. Not for
/// the audio thread.
pub fn registry<P: Product>() -> &'static Registry {
    static DECLARED: Mutex<Vec<(TypeId, &Registry)>> = Mutex::new(Vec::new());
    let mut declared = lock(&DECLARED);
    if let Some(known) = declared.iter().find(|known| known.0 == TypeId::of::<P>()) {
        return known.1;
    }
    let mut specs = declare(|reader| drop(settings::<P>(reader)));
    for spec in &mut specs {
        spec.is_products_project_param = P::OF_THE_PROJECT.iter().any(|param| param.id() == spec.id);
    }
    assert!(specs.len() <= MAX_PARAMS, "too many parameters");
    let registry = Box::leak(Box::new(Registry::new(specs.leak())));
    P::modulation(registry);
    declared.push((TypeId::of::<P>(), registry));
    registry
}
