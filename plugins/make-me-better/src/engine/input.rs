//! Selects the voice's source: the main input, the sidechain or the capture.

use quartet_runtime::engine::Span;
use shared_dsp::audio::Audio;
use shared_dsp::downmix::Downmix;
use shared_dsp::psola::RecordingPlayer;
use shared_dsp::ramp::Ramp;
use shared_dsp::simd::Level;

use super::settings::Bus;

/// Auto switches to the sidechain once that exceeds −54 dBFS, and stays there, so it cannot flip between phrases.
const SIDECHAIN_PEAK: f32 = 0.002;
const FADE_SECONDS: f32 = 0.005;

pub struct Input {
    source: Option<Bus>,
    sidechain_heard: bool,
    /// The sidechain's proportion of the live input. `live` is the live input's gain.
    sidechain: Ramp,
    live: Ramp,
    downmix: Downmix,
    /// The weights of left and right, unless they are automatic.
    pub channel: Option<[f32; 2]>,
    pub replay: RecordingPlayer,
    /// Whether the capture replaces the live input, which may last longer than the capture plays.
    pub replacing: bool,
    fade_samples: usize,
    rate: f32,
}

impl Input {
    pub fn new(rate: f32, simd: Level) -> Self {
        Self {
            source: None,
            sidechain_heard: false,
            sidechain: Ramp::new(0.0),
            live: Ramp::new(1.0),
            downmix: Downmix::new(rate),
            channel: None,
            replay: RecordingPlayer::new(rate, simd),
            replacing: false,
            fade_samples: (FADE_SECONDS * rate) as usize,
            rate,
        }
    }

    pub fn reset(&mut self) {
        self.replay.clear();
        self.downmix = Downmix::new(self.rate);
        (self.sidechain_heard, self.replacing, self.live) = (false, false, Ramp::new(1.0));
    }

    pub fn choose(&mut self, source: Option<Bus>, jump: bool) {
        self.sidechain_heard &= std::mem::replace(&mut self.source, source) == source;
        self.sidechain
            .ramp_to(f32::from(self.bus() == Bus::Sidechain), if jump { 0 } else { self.fade_samples });
    }

    pub fn tick(&mut self) {
        self.downmix.tick(self.channel);
    }

    pub fn bus(&self) -> Bus {
        self.source.unwrap_or(if self.sidechain_heard { Bus::Sidechain } else { Bus::Main })
    }

    /// Writes the selected source to the span's audio, and its downmix to `mono`.
    pub fn gather(&mut self, span: &mut Span, capture: Option<&Audio>, mono: &mut [f32]) {
        let (Span { audio: [left, right], sidechain: [side_left, side_right], .. }, count) =
            (span, mono.len());
        let is_loud = |index: &usize| side_left[*index].abs().max(side_right[*index].abs()) > SIDECHAIN_PEAK;
        let listens = self.source.is_none() && !self.sidechain_heard;
        // The first test has no early exit, so it vectorises.
        let found = (listens && (0..count).fold(false, |any, index| any | is_loud(&index)))
            .then(|| (0..count).find(is_loud))
            .flatten();
        self.live.ramp_to(f32::from(!self.replacing), self.fade_samples);
        if found.is_some() || !self.sidechain.rests_at(0.0) || !self.live.rests_at(1.0) {
            for index in 0..count {
                if found == Some(index) {
                    self.sidechain_heard = true;
                    self.choose(None, false);
                }
                let (share, gain) = (self.sidechain.advance(), self.live.advance());
                left[index] = gain * (left[index] * (1.0 - share) + side_left[index] * share);
                right[index] = gain * (right[index] * (1.0 - share) + side_right[index] * share);
            }
        }
        match capture.filter(|_| self.replay.is_sounding()) {
            Some(capture) => {
                mono.fill(0.0);
                self.replay.add(&capture.channels()[0], capture.rate() as f32, mono);
                [&mut *left, &mut *right]
                    .into_iter()
                    .for_each(|side| side.iter_mut().zip(&*mono).for_each(|(x, y)| *x += y));
            }
            None => self.replay.clear(),
        }
        self.downmix.process([left, right], mono);
    }
}
