//! A file that plays as recorded: the one under the sketch, or one that the browser auditions.

use std::sync::Arc;

use shared_dsp::ramp::Ramp;
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::time_stretch::{PlaybackControls, PlaybackPath, Player, Sample, Workspace};

use super::steal_fade::StealFade;
use crate::analysis::Analysed;
use crate::data::Data;

const AS_RECORDED: PlaybackControls =
    PlaybackControls { ratio: 1.0, speed: None, formant: None, position: 0.0 };

/// An owner that keeps the file's audio alive, and is safe to drop on the audio thread.
pub trait Holder {
    fn sample(&self) -> Option<&Sample>;
}

impl Holder for Data {
    fn sample(&self) -> Option<&Sample> {
        self.backing.as_ref().map(|backing| &backing.sample)
    }
}

impl Holder for Analysed {
    fn sample(&self) -> Option<&Sample> {
        Some(&self.sample)
    }
}

pub struct Backing<T> {
    pub gain: Ramp,
    player: Player,
    playing: Option<Arc<T>>,
    steal_fade: StealFade,
}

impl<T: Holder> Backing<T> {
    pub fn new(gain: f32) -> Self {
        Self {
            gain: Ramp::new(gain),
            player: Player::default(),
            playing: None,
            steal_fade: StealFade::default(),
        }
    }

    pub fn play_from(&mut self, seconds: f64, data: &Arc<T>, work: &mut Workspace) {
        self.stop(work);
        if let Some(sample) = data.sample() {
            let start = (seconds * f64::from(sample.audio().rate())).round() as usize;
            self.player.start(sample, PlaybackPath { start, end: usize::MAX, ..PlaybackPath::default() });
            self.playing = Some(data.clone());
        }
    }

    pub fn stop(&mut self, work: &mut Workspace) {
        if let Some(sample) = self.playing.take().as_deref().and_then(T::sample) {
            self.steal_fade.catch(|frames| _ = self.player.render(sample, &AS_RECORDED, work, frames));
        }
    }

    pub fn silence(&mut self) {
        self.playing = None;
        self.steal_fade.clear();
    }

    pub fn is_silent(&self) -> bool {
        self.playing.is_none() && self.steal_fade.is_over()
    }

    pub fn add_to(&mut self, left: &mut [f32], right: &mut [f32], work: &mut Workspace) {
        if self.is_silent() {
            return self.gain.skip(left.len());
        }
        let frames = &mut [[0.0; 2]; CONTROL_PERIOD][..left.len()];
        if let Some(sample) = self.playing.as_deref().and_then(T::sample)
            && !self.player.render(sample, &AS_RECORDED, work, frames)
        {
            self.playing = None;
        }
        self.steal_fade.mix_into(frames);
        for ((left, right), frame) in left.iter_mut().zip(right).zip(frames) {
            let gain = self.gain.advance();
            (*left, *right) = (*left + gain * frame[0], *right + gain * frame[1]);
        }
    }
}
