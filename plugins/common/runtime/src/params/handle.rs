//! Handles, by which editors and remote pages name parameters.
//!
//! `cargo xtask reference` writes each plugin's handles into its `ids.rs`, from the declarations.

/// A handle to one parameter.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Param(&'static str);

impl Param {
    /// The ID must be declared. Plugins take their handles from `ids.rs` instead.
    pub const fn new(id: &'static str) -> Self {
        Self(id)
    }

    pub const fn id(self) -> &'static str {
        self.0
    }
}

/// The four parameters that [`Reader::adsr`](super::Reader::adsr) declares.
#[derive(Clone, Copy, Debug)]
pub struct AdsrIds {
    pub attack: Param,
    pub decay: Param,
    pub sustain: Param,
    pub release: Param,
}

impl AdsrIds {
    pub fn all(self) -> [Param; 4] {
        [self.attack, self.decay, self.sustain, self.release]
    }
}

/// The output level, shown in every plugin's header.
pub const OUTPUT: Param = Param("output");
/// The switch that hosts use as their own bypass.
pub const BYPASS: Param = Param("bypass");
/// The level that is saved with a preset, applied in addition to [`OUTPUT`].
pub const PRESET_LEVEL: Param = Param("preset_level");
pub const PROGRAM_CHANGE: Param = Param("program_change");
pub const MIDI_MIX: Param = Param("midi_mix");
pub const CONCERT_PITCH: Param = Param("concert_pitch");
pub const MTS_ESP: Param = Param("mts_esp");
pub const CENTRED_SLIDE: Param = Param("centred_slide");
/// The parameters that belong to the project. Loading a preset does not change them.
pub(super) const OF_THE_PROJECT: [Param; 7] =
    [OUTPUT, BYPASS, PROGRAM_CHANGE, MIDI_MIX, CONCERT_PITCH, MTS_ESP, CENTRED_SLIDE];
