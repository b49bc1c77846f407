//! The audio of one note before its envelopes: the stretched or granular sample, through vintage mode and the zone's own filter.

use shared_dsp::dispatch;
use shared_dsp::filter::Filters;
use shared_dsp::ramp::Update;
use shared_dsp::simd::{Lanes, splat};
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::time_stretch::{
    GrainSettings, GranularPlayer, PlaybackControls, PlaybackPath, Player, Sample, Workspace,
};

use super::context::Context;
use super::settings::Vintage;
use super::vintage::SampleAndHold;
use crate::own::OwnFilter;

/// The controls for one control period.
#[derive(Clone, Copy)]
pub struct Motion {
    pub playback: PlaybackControls,
    pub grains: GrainSettings,
    pub vintage: Vintage,
}

#[derive(Default)]
pub struct Source {
    pub player: Player,
    granular: GranularPlayer,
    /// The seed of its grains, if the note is granular.
    seed: Option<u32>,
    hold: SampleAndHold,
    /// Left and right are its first two lanes.
    filter: Option<Filters>,
}

impl Source {
    /// With a `seed`, the note is granular.
    pub fn start(
        &mut self,
        sample: &Sample,
        path: PlaybackPath,
        (seed, filter): (Option<u32>, Option<OwnFilter>),
        context: &Context,
    ) {
        (self.seed, self.hold) = (seed, SampleAndHold::default());
        self.filter = filter.map(|own| {
            let mut filters = Filters::default();
            dispatch!(context.simd, simd => {
                filters.set(own.kind.into(), splat(simd, own.cutoff_hz), splat(simd, own.resonance), context.rate, Update::Start(u8::MAX));
            });
            filters
        });
        self.restart(sample, path, None);
    }

    /// Plays the same note again, from this many frames along its path if that is given.
    pub fn restart(&mut self, sample: &Sample, path: PlaybackPath, distance: Option<f64>) {
        match self.seed {
            Some(seed) => {
                self.granular.start(sample.audio(), path, seed);
                distance.into_iter().for_each(|distance| self.granular.move_to(distance));
            }
            None => {
                self.player.start(sample, path);
                distance.into_iter().for_each(|distance| self.player.begin_after(distance));
            }
        }
    }

    pub fn is_granular(&self) -> bool {
        self.seed.is_some()
    }

    /// Returns whether the note has taken the new path.
    pub fn update_path(&mut self, sample: &Sample, path: PlaybackPath) -> bool {
        if self.is_granular() {
            self.granular.set_path(sample.audio(), path);
        }
        self.is_granular() || self.player.update_path(sample, path)
    }

    /// See [`Player::keep_time`].
    pub fn keep_time(&mut self, sample: &Sample, motion: &Motion, work: &Workspace, distance: f64) -> bool {
        if self.is_granular() {
            self.granular.move_to(distance);
        }
        self.is_granular() || self.player.keep_time(sample, &motion.playback, work, distance)
    }

    pub fn is_looping(&self) -> bool {
        if self.is_granular() { self.granular.is_looping() } else { self.player.is_looping() }
    }

    pub fn playhead(&self) -> f64 {
        if self.is_granular() { self.granular.playhead() } else { self.player.playhead() }
    }

    pub fn cost(&self) -> f32 {
        if self.is_granular() { self.granular.cost() } else { self.player.cost() }
    }

    /// Returns false if the sound has ended.
    pub fn render(
        &mut self,
        sample: &Sample,
        motion: &Motion,
        context: &Context,
        work: &mut Workspace,
        output: &mut [[f32; 2]],
    ) -> bool {
        let goes_on = match self.is_granular() {
            true => self.granular.render(sample.audio(), (&motion.playback, &motion.grains), work, output),
            false => self.player.render(sample, &motion.playback, work, output),
        };
        if motion.vintage.is_on {
            self.hold.process(&motion.vintage, motion.playback.ratio as f32, context.rate, output);
        }
        if let Some(filter) = &mut self.filter {
            let lanes = &mut [Lanes::default(); CONTROL_PERIOD][..output.len()];
            lanes.iter_mut().zip(&*output).for_each(|(lanes, frame)| lanes[..2].copy_from_slice(frame));
            dispatch!(context.simd, simd => filter.process(simd, 0, lanes, 0));
            output.iter_mut().zip(lanes).for_each(|(frame, lanes)| *frame = [lanes[0], lanes[1]]);
        }
        goes_on
    }
}
