//! The audio file under the sketch. It starts wherever the song does, and plays at its own speed.

use std::sync::Arc;

use shared_dsp::ramp::Ramp;
use shared_dsp::sampling::{Motion, Path, Player, Workspace};
use shared_dsp::time::GRID;

use super::tail::Tail;
use crate::data::Data;

const AS_RECORDED: Motion = Motion { ratio: 1.0, speed: None, formant: None, position: 0.0 };

#[derive(Default)]
pub struct Backing {
    pub gain: Ramp,
    player: Player,
    /// The data whose backing is playing.
    playing: Option<Arc<Data>>,
    tail: Tail,
}

impl Backing {
    pub fn play_from(&mut self, seconds: f64, data: &Arc<Data>, work: &mut Workspace) {
        self.stop(work);
        if let Some(sample) = data.backing.as_ref().map(|backing| &backing.sample) {
            let start = (seconds * f64::from(sample.audio().rate())).round() as usize;
            self.player.start(sample, Path { start, end: usize::MAX, ..Path::default() });
            self.playing = Some(data.clone());
        }
    }

    pub fn stop(&mut self, work: &mut Workspace) {
        if let Some(backing) = self.playing.take().as_ref().and_then(|data| data.backing.as_ref()) {
            self.tail.catch(|frames| _ = self.player.render(&backing.sample, &AS_RECORDED, work, frames));
        }
    }

    pub fn silence(&mut self) {
        self.playing = None;
        self.tail.clear();
    }

    pub fn is_silent(&self) -> bool {
        self.playing.is_none() && self.tail.is_over()
    }

    pub fn add_to(&mut self, left: &mut [f32], right: &mut [f32], work: &mut Workspace) {
        if self.is_silent() {
            return self.gain.skip(left.len());
        }
        let frames = &mut [[0.0; 2]; GRID][..left.len()];
        if let Some(backing) = self.playing.as_ref().and_then(|data| data.backing.as_ref())
            && !self.player.render(&backing.sample, &AS_RECORDED, work, frames)
        {
            self.playing = None;
        }
        self.tail.mix_into(frames);
        for ((left, right), frame) in left.iter_mut().zip(right).zip(frames) {
            let gain = self.gain.advance();
            (*left, *right) = (*left + gain * frame[0], *right + gain * frame[1]);
        }
    }
}
