//! A change of wavetable, second warp or filter model under sounding notes. The analog part fades out on the old and in
//! on the new, since a voice runs one at a time.

use std::sync::Arc;

use shared_dsp::math::smoothstep;
use shared_dsp::ramp::Ramp;

use super::analog::Assets;
use super::settings::Data;

const FADE_SECONDS: f32 = 0.005;

pub struct AssetChange {
    /// The data whose assets are playing. The whole `Data` is held, so that the runtime frees it off the audio thread.
    heard: Arc<Data>,
    presence: Ramp,
    fade_samples: usize,
}

impl AssetChange {
    pub fn new(rate: f32) -> Self {
        Self { heard: Arc::default(), presence: Ramp::new(1.0), fade_samples: (FADE_SECONDS * rate) as usize }
    }

    pub fn assets(&self) -> &Assets {
        &self.heard.analog
    }

    /// Call with new data, on each control tick, and when the part has been silenced.
    #[inline]
    pub fn follow(&mut self, data: &Arc<Data>, is_silent: bool) {
        if is_silent {
            self.presence = Ramp::new(1.0);
        }
        if Arc::ptr_eq(&self.heard, data) {
            return self.presence.ramp_to(1.0, self.fade_samples);
        }
        let are_alike = self.assets().is(&data.analog);
        let is_time = is_silent || are_alike || self.presence.rests_at(0.0);
        if is_time {
            self.heard = data.clone();
        }
        self.presence.ramp_to(is_time.into(), self.fade_samples);
    }

    #[inline]
    pub fn fade(&mut self, [left, right]: [&mut [f32]; 2]) {
        if !self.presence.rests_at(1.0) {
            for (left, right) in left.iter_mut().zip(right) {
                let gain = smoothstep(self.presence.advance());
                (*left, *right) = (*left * gain, *right * gain);
            }
        }
    }
}
