//! Plays a recording, made at any rate, in place of the live input.

use super::sinc::{Sinc, TAPS};
use crate::dispatch;
use crate::simd::Level;

/// Playback that is stopped or restarted fades out over this time.
const FADE_SECONDS: f32 = 0.004;

#[derive(Clone, Copy)]
struct Playhead {
    /// In the recording's samples.
    position: f64,
    gain: f32,
}

pub struct RecordingPlayer {
    /// The playhead that is playing, and the one that is fading out.
    heads: [Option<Playhead>; 2],
    sinc: Sinc,
    rate: f32,
    simd: Level,
}

impl RecordingPlayer {
    pub fn new(rate: f32, simd: Level) -> Self {
        Self { heads: [None; 2], sinc: Sinc::new(), rate, simd }
    }

    pub fn start(&mut self) {
        self.stop();
        self.heads[0] = Some(Playhead { position: 0.0, gain: 1.0 });
    }

    pub fn stop(&mut self) {
        self.heads = [None, self.heads[0].or(self.heads[1])];
    }

    pub fn clear(&mut self) {
        self.heads = [None; 2];
    }

    /// How many of the recording's samples have been played, while it plays.
    pub fn position(&self) -> Option<f64> {
        self.heads[0].map(|head| head.position)
    }

    pub fn is_sounding(&self) -> bool {
        self.heads.iter().any(Option::is_some)
    }

    /// Adds the recording to `out`. The recording should begin and end in silence.
    pub fn add(&mut self, recording: &[f32], recording_rate: f32, out: &mut [f32]) {
        let step = f64::from(recording_rate) / f64::from(self.rate);
        for (slot, fade) in self.heads.iter_mut().zip([0.0, 1.0 / (FADE_SECONDS * self.rate)]) {
            dispatch!(self.simd, simd => {
                for out in out.iter_mut() {
                    let Some(head) = slot else { break };
                    let whole = head.position as usize;
                    let Some(taps) = recording.get(whole..=whole + TAPS).filter(|_| head.gain > 0.0) else {
                        *slot = None;
                        break;
                    };
                    *out += head.gain * self.sinc.at(simd, taps, (head.position - whole as f64) as f32);
                    (head.position, head.gain) = (head.position + step, head.gain - fade);
                }
            });
        }
    }
}
