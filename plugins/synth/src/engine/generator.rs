//! The [`Generator`] trait, which produces the tone of a vector of voices, and its control inputs.

use shared_dsp::ramp::Update;
use shared_dsp::random::Random;
use shared_dsp::simd::*;

use super::targets::{Amounts, Offsets};

pub const SETTLING_SECONDS: f32 = 0.1;

/// The per-voice controls that a generator receives on each control tick.
pub struct Controls<'a, S: Simd> {
    /// The pitch, including glide, bend, vibrato and the matrix's modulation.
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
    /// A counter that changes whenever the assets may have changed.
    pub edition: u32,
}

/// The oscillators and filters, or the operators, of eight voices.
pub trait Generator: Default {
    type Settings: Copy + Default;
    /// Values that are derived from the settings once for all vectors.
    type Prepared: Copy + Default;
    /// The document data that the generator plays, such as wavetables.
    type Assets;
    /// Delay lines, which are kept apart so that the generator can be copied without the heap.
    type Memory: Default;

    /// Returns to the default state without allocating.
    fn reset(&mut self) {
        *self = Self::default();
    }
    /// The modulated values that the editor shows.
    type View: Copy;

    /// Whether the generator has its own envelopes, so that the part's amp envelope is only a gate.
    const HAS_OWN_ENVELOPES: bool = false;
    /// Set if the part must remove DC from the sum of the voices. The value is the lowest partial that a note can have,
    /// as a ratio to its pitch.
    const LEAVES_DC: Option<f32> = None;

    fn prepare(settings: &Self::Settings, rate: f32) -> Self::Prepared;
    /// Whether the tone envelope affects anything, beside what a routing to [`Sweep`](super::targets::Target::Sweep) adds.
    fn is_swept(settings: &Self::Prepared, offsets: &Offsets) -> bool;
    fn start(&mut self, lane: usize, settings: &Self::Prepared, random: &mut Random);
    /// After `start`, for a soft repeat of a note that rings on in a lane of `other`.
    /// `other` is `None` if that note is in this same vector.
    fn start_beside(&mut self, lane: usize, other: Option<&Self>, its_lane: usize);
    fn retrigger(&mut self, _lane: usize) {}
    fn release(&mut self, _lane: usize) {}
    fn is_done(&self, _lane: usize) -> bool {
        false
    }
    /// Updates the controls. It is not called once they have been constant for [`SETTLING_SECONDS`], so any fade must
    /// end within that time.
    fn set<S: Simd>(&mut self, settings: &Self::Prepared, assets: &Self::Assets, controls: &Controls<S>);
    /// Whether these voices are to be rendered one by one, and not all at once in their lanes.
    fn renders_apart(_active: u8) -> bool {
        false
    }
    /// Adds the voices to the left channel. Returns true if the output is stereo and was also added to the right.
    fn add<S: Simd>(
        &mut self,
        _simd: S,
        _inputs: (&Self::Prepared, &Self::Assets, &mut Self::Memory),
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
