//! What makes the tone of a vector of voices, and what it is told of them.

use shared_dsp::ramp::Update;
use shared_dsp::random::Random;
use shared_dsp::simd::*;

use super::targets::Amounts;

pub const SETTLING_SECONDS: f32 = 0.1;

/// What a generator is told of its voices on each control tick.
pub struct Controls<'a, S: Simd> {
    /// With glide, bend, vibrato and the matrix.
    pub key: f32x8<S>,
    pub velocity: f32x8<S>,
    pub tone_envelope: f32x8<S>,
    pub amounts: Amounts<'a, S>,
    /// The pitch and velocity that each note was played with, and a bit for each that sounds.
    pub struck_keys: Lanes,
    pub struck_velocities: Lanes,
    pub active: u8,
    pub rate: f32,
    pub update: Update,
    /// Changes whenever the assets may have.
    pub edition: u32,
}

/// The oscillators and filters, or the operators, of eight voices.
pub trait Generator: Default + Clone {
    type Settings: Copy + Default;
    /// What is worked out from the settings once for all vectors.
    type Prepared: Copy + Default;
    /// What it plays of the document.
    type Assets;
    /// The modulated values that the editor shows.
    type View: Copy;

    /// If so, the amp envelope is only a gate.
    const HAS_OWN_ENVELOPES: bool = false;
    /// If it leaves DC for the part to take out of the sum: the lowest partial that a note may have, over its pitch.
    const LEAVES_DC: Option<f32> = None;

    fn prepare(settings: &Self::Settings, rate: f32) -> Self::Prepared;
    /// Whether the tone envelope moves anything by the knobs alone.
    fn is_swept(settings: &Self::Prepared) -> bool;
    fn start(&mut self, lane: usize, random: &mut Random);
    /// After `start`, for a soft repeat of a note that rings on in a lane of `other`.
    fn start_beside(&mut self, lane: usize, other: &Self, its_lane: usize);
    fn retrigger(&mut self, _lane: usize) {}
    fn release(&mut self, _lane: usize) {}
    fn is_done(&self, _lane: usize) -> bool {
        false
    }
    /// It is not called while the controls rest, so whatever it fades must end within [`SETTLING_SECONDS`].
    fn set<S: Simd>(&mut self, settings: &Self::Prepared, assets: &Self::Assets, controls: &Controls<S>);
    /// Whether these voices are to be rendered one by one, and not all at once in their lanes.
    fn renders_apart(_active: u8) -> bool {
        false
    }
    /// Add to the left channel, and tell whether the right one differs and was added to as well.
    fn add<S: Simd>(
        &mut self,
        _simd: S,
        _settings: &Self::Prepared,
        _assets: &Self::Assets,
        _active: u8,
        _out: [&mut [Lanes]; 2],
        _offset: usize,
    ) -> bool {
        false
    }
    /// Overwrite `out` with one voice.
    fn render_lane<S: Simd>(
        &mut self,
        _simd: S,
        _settings: &Self::Prepared,
        _lane: usize,
        _out: &mut [f32],
        _offset: usize,
    ) {
    }
    fn view(&self, lane: usize) -> Self::View;
}
