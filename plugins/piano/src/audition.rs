//! Plays a short sound for the editor: a recording, or the model's note beside it.

use std::sync::Arc;

use shared_dsp::audio::Audio;
use shared_dsp::ramp::Ramp;
use shared_dsp::voices::CUT_SECONDS;

/// Whoever supplies a sound must keep a reference to it, so that it is not freed on the audio thread.
pub struct Audition {
    playing: Option<Arc<Audio>>,
    position: usize,
    /// It starts once the one that is playing has faded out.
    next: Option<Arc<Audio>>,
    gain: Ramp,
    fade_samples: usize,
}

impl Audition {
    pub fn new(rate: f32) -> Self {
        let fade_samples = (CUT_SECONDS * rate) as usize;
        Self { playing: None, position: 0, next: None, gain: Ramp::default(), fade_samples }
    }

    /// The sound must have the engine's sample rate. `None` stops the present one.
    pub fn play(&mut self, sound: Option<Arc<Audio>>) {
        self.next = sound;
        self.gain.ramp_to(0.0, self.fade_samples);
    }

    pub fn silence(&mut self) {
        (self.playing, self.next) = (None, None);
    }

    pub fn is_silent(&self) -> bool {
        self.playing.is_none() && self.next.is_none()
    }

    pub fn add_to(&mut self, left: &mut [f32], right: &mut [f32]) {
        if self
            .playing
            .as_ref()
            .is_none_or(|sound| self.position >= sound.frames() || self.gain.rests_at(0.0))
        {
            (self.playing, self.position, self.gain) = (self.next.take(), 0, Ramp::new(1.0));
        }
        let Some([from_left, from_right]) = self.playing.as_ref().map(|sound| sound.stereo()) else { return };
        for ((left, right), at) in left.iter_mut().zip(right).zip(self.position..from_left.len()) {
            let gain = self.gain.advance();
            (*left, *right, self.position) =
                (*left + gain * from_left[at], *right + gain * from_right[at], at + 1);
        }
    }
}
