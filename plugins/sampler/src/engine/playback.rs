//! One sounding note: its sample player, and the controls that drive it.

use std::sync::Arc;

use shared_dsp::math::db_to_gain;
use shared_dsp::random::Random;
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::time_stretch::{PlaybackControls, Sample, Workspace};
use shared_dsp::tuning;
use shared_dsp::voices::{State, VoiceAllocator};

use super::context::Context;
use super::lanes::{Controls, Life};
use super::loop_clock::LoopClock;
use super::mapping::{Kind, Target};
use super::settings::{Length, VoiceSettings};
use super::source::{Motion, Source};
use super::steal_fade::StealFade;
use super::voice_controls::{Aim, Controlled, VoiceControls};
use crate::data::{Data, LOADED_PART, Zone};

/// In Held mode a note slows down over this last fraction of the way to its resting point.
const BRAKING: f64 = 0.4;

#[derive(Default)]
pub struct Playback {
    /// The data that the note began with, while it sounds. A later edit leaves it playing.
    data: Option<Arc<Data>>,
    pub target: Target,
    source: Source,
    steal_fade: StealFade,
    /// The controls that the last control period was rendered with.
    motion: Option<Motion>,
    clock: LoopClock,
    pub controls: VoiceControls,
    /// The waveform's phase, in frames of the recording. With time-stretching this differs from the playhead's
    /// movement.
    passed: f64,
    is_inverted: bool,
    pub life: Life,
    pub is_released: bool,
    /// Later notes have higher numbers.
    pub order: u64,
}

impl Playback {
    pub fn warm(&mut self) {
        self.source.player.prefault_memory();
    }

    pub fn is_active(&self) -> bool {
        self.data.is_some()
    }

    pub fn clear(&mut self) {
        (self.data, self.motion) = (None, None);
        self.steal_fade.clear();
    }

    /// Starts a note. The voice's previous sound fades out under it.
    pub fn start(&mut self, target: Target, context: &Context, random: &mut Random, work: &mut Workspace) {
        if let (Some(old), Some(motion)) = (self.data.take(), self.motion.take()) {
            self.steal_fade.catch(|frames| {
                self.source.render(self.target.sample(&old), &motion, context, work, frames);
                self.clock.advance(frames);
            });
        }
        let (zone, seed) = (target.zone(&context.data), random.bits());
        let is_granular = context.settings.is_granular && target.part == LOADED_PART && !zone.is_cycle;
        self.source.start(
            zone.sample(),
            target.path,
            (is_granular.then_some(seed), target.own.filter),
            context,
        );
        (self.data, self.target, self.life) = (Some(context.data.clone()), target, Life::Playing);
        (self.controls, self.clock) = (VoiceControls::new(context, random), LoopClock::default());
        (self.passed, self.is_inverted, self.is_released) = (0.0, false, false);
    }

    /// Whether a repeat of this note that began now would have to be inverted, so as not to cancel it.
    pub fn opposes(&self, target: &Target, context: &Context) -> bool {
        let is_same = (target.part, target.zone, target.path.start)
            == (self.target.part, self.target.zone, self.target.path.start);
        let data = self.data.as_ref().filter(|_| is_same && !target.path.reverse && !self.is_locked(context));
        data.zip(self.motion).is_some_and(|(data, motion)| {
            // The note has already rendered up to the next control tick.
            let sample = self.target.sample(data);
            let ahead = frames_of(CONTROL_PERIOD - context.offset, &motion.playback, sample, context);
            sample.is_out_of_phase(target.path.start, self.passed - ahead) != self.is_inverted
        })
    }

    pub fn invert(&mut self) {
        self.is_inverted = true;
    }

    /// Its choke group, while it sounds.
    pub fn choke(&self) -> Option<u8> {
        Some(self.target.own.choke).filter(|&group| group != 0 && self.is_active())
    }

    /// See [`Player::cost`](shared_dsp::time_stretch::Player::cost).
    pub fn cost(&self) -> f32 {
        self.source.cost()
    }

    fn follows_song(&self, context: &Context) -> bool {
        let is_cycle = || self.data.as_ref().is_none_or(|data| self.target.zone(data).is_cycle);
        context.settings.follows_song()
            && self.target.kind == Kind::Key
            && self.source.is_looping()
            && !is_cycle()
    }

    /// Whether its loop takes its position from the song.
    pub fn is_locked(&self, context: &Context) -> bool {
        context.settings.time.is_locked && context.song_beat().is_some() && self.follows_song(context)
    }

    /// Ends a note whose loop follows the song at the loop's end. See [`LoopClock::end_at_seam`].
    pub fn end_at_seam(&mut self, ahead_seconds: f32, context: &Context, unplayed: &mut [[f32; 2]]) -> bool {
        self.follows_song(context)
            && !self.clock.is_lost
            && self.clock.end_at_seam(&self.target.path, ahead_seconds, context.rate, unplayed)
    }

    /// Whether a released note must fade, since it would not or should not end by itself.
    pub fn obeys_release(&self, context: &Context) -> bool {
        let (time, lfo) = (&context.settings.time, &context.settings.lfo);
        let stays = !time.turntable && (time.freeze || lfo.moves_position);
        !(context.settings.region.one_shot || self.target.own.one_shot)
            || stays
            || self.source.is_looping()
            || matches!(self.target.kind, Kind::Sketched(_))
    }

    /// The playhead as a share of the recording.
    pub fn playhead(&self) -> Option<f64> {
        let frames = self.target.sample(self.data.as_ref()?).audio().frames();
        Some(self.source.playhead() / frames.max(1) as f64)
    }

    /// Work out the controls, and render up to the next control tick. `levels` are those of its envelopes.
    pub fn render(
        &mut self,
        (voices, slot): (&VoiceAllocator, usize),
        levels: [f32; 3],
        context: &Context,
        work: &mut Workspace,
        output: &mut [[f32; 2]],
    ) -> Controls {
        let follows = self.follows_song(context);
        // It is taken out only so that the methods below can borrow the rest.
        let Some(data) = self.data.take() else { return Controls::default() };
        let (zone, own, pad) = (self.target.zone(&data), &self.target.own, context.pad(self.target.pad));
        let aim = Aim {
            pitch: self.target.pitch(voices, slot),
            is_pitched: self.target.kind != Kind::Slice,
            follows_velocity: true,
            wheel: context.wheel.max(voices.pressure(slot)),
            gain: db_to_gain(own.level_db) * if self.is_inverted { -1.0 } else { 1.0 },
            fader: pad.gain,
            pan: own.pan + pad.pan,
            envelope: own.envelope.map(Into::into),
            levels,
            output: own.output,
        };
        let tuned = own.semitones + pad.semitones;
        let Controlled { key, bend, vibrato, position, own, controls, .. } =
            self.controls.advance(voices, slot, aim, context, output.len());
        let settings = own.as_ref().unwrap_or(&context.settings);
        let interval = if self.target.kind == Kind::Slice { 0.0 } else { key - self.target.root };
        let semitones = interval + settings.pitch.semitones() + bend + vibrato + tuned;
        let is_held = voices.slots()[slot].state >= State::Pedalled;
        let playback = self.motion(zone, (context, own.as_ref()), semitones, position, is_held);
        let mut motion = Motion { playback, grains: settings.grains, vintage: settings.vintage };

        let restart = self.steer(zone, &mut motion, follows, context, work);
        if let Some(distance) = restart {
            if let Some(last) = self.motion {
                self.steal_fade
                    .catch(|frames| _ = self.source.render(zone.sample(), &last, context, work, frames));
            }
            self.source.restart(zone.sample(), self.target.path, Some(distance));
        }
        if restart.is_some() || self.motion.is_none() {
            let falls = self.controls.glide_left().max(0.0) + vibrato.max(0.0);
            self.source.player.expect_lowest_ratio(playback.ratio / tuning::ratio(falls.into()));
        }
        let goes_on =
            self.source.render(zone.sample(), &motion, context, work, output) & self.clock.advance(output);
        if !goes_on && self.life == Life::Playing {
            self.life = Life::RunOut;
        }
        self.steal_fade.mix_into(output);
        self.passed += frames_of(output.len(), &playback, zone.sample(), context);
        (self.motion, self.data) = (Some(motion), Some(data));
        controls
    }

    /// Follows the markers and the song. Returns a distance along the path if the note must start again from there.
    fn steer(
        &mut self,
        zone: &Zone,
        motion: &mut Motion,
        follows: bool,
        context: &Context,
        work: &Workspace,
    ) -> Option<f64> {
        let (sample, time, is_first) = (zone.sample(), &context.settings.time, self.motion.is_none());
        let locks = follows && time.is_locked;
        let path =
            if self.target.kind == Kind::Key { context.settings.region.path(zone) } else { self.target.path };
        let is_refused = path != self.target.path && !self.source.update_path(sample, path);
        if !is_refused || locks {
            self.target.path = path;
        }
        let (path, rate) = (self.target.path, f64::from(sample.audio().rate()));
        let (length, playback) = ((path.end - path.start).max(1) as f64, &mut motion.playback);
        let step = playback.speed.unwrap_or(playback.ratio) * rate / f64::from(context.rate);
        if locks {
            // Position moves the loop against the song.
            let (offset, beat) = (f64::from(std::mem::take(&mut playback.position)), context.song_beat());
            self.clock.set(step, offset * length, beat.map(|beat| beat / f64::from(time.beats) * length));
            self.clock.is_lost = false;
            if is_first || is_refused || !self.source.keep_time(sample, motion, work, self.clock.due()) {
                return Some(self.clock.start(length, rate));
            }
        } else {
            self.clock.set(step, 0.0, None);
            self.clock.is_lost |= !follows || playback.position != 0.0;
            self.clock.is_lost =
                self.clock.is_lost || !self.source.keep_time(sample, motion, work, self.clock.due());
        }
        let origin = if path.reverse { path.end } else { path.start };
        let is_dull = !self.source.is_granular() && self.source.player.is_dull_at(motion.playback.ratio);
        is_dull.then(|| (self.source.playhead() - origin as f64).abs())
    }

    fn motion(
        &self,
        zone: &Zone,
        (context, own): (&Context, Option<&VoiceSettings>),
        semitones: f32,
        position_offset: f32,
        held: bool,
    ) -> PlaybackControls {
        let (settings, target, sample) = (own.unwrap_or(&context.settings), &self.target, zone.sample());
        let (time, pitch) = (&settings.time, &settings.pitch);
        let ratio = tuning::ratio(semitones.into());
        if zone.is_cycle {
            return PlaybackControls { ratio, speed: None, formant: None, position: 0.0 };
        }
        let shift = own.map_or(context.formant, |own| tuning::ratio(own.pitch.formant.into()));
        let formant = Some(if pitch.keep_formants { shift } else { shift * ratio });
        let speed_for = |share: f64, beats: f32| {
            share * sample.audio().seconds() * context.bpm / (60.0 * f64::from(beats))
        };
        let [start, end] = settings.region.span_of(zone);
        let region = f64::from(end - start).abs();
        let speed = match (target.kind, time.length) {
            (Kind::Sketched(beats), _) if target.part == LOADED_PART => speed_for(region, beats),
            // Never speed a sketched note up: a player damps a string for a short note.
            (Kind::Sketched(beats), _) => speed_for(1.0, beats).min(1.0),
            _ if time.turntable => {
                return PlaybackControls { ratio, speed: None, formant: None, position: time.position };
            }
            _ if time.freeze => 0.0,
            (_, Length::Stretch) => 1.0 / f64::from(time.stretch),
            (_, Length::Beats) => speed_for(region, time.beats),
            (_, Length::Held) if held && !self.source.is_looping() => self.braked(sample),
            (_, Length::Held) => 1.0,
        };
        let position = match target.kind {
            Kind::Sketched(_) => 0.0,
            _ => (time.position + position_offset).clamp(0.0, 1.0),
        };
        PlaybackControls { ratio, speed: Some(speed), formant, position }
    }

    /// The speed of a held note, which slows to a stop in the middle of its sound.
    fn braked(&self, sample: &Sample) -> f64 {
        let path = self.target.path;
        let rest = Some(sample.middle()).filter(|middle| (path.start + 1..path.end).contains(middle));
        let rest = rest.unwrap_or(path.start.midpoint(path.end)) as f64;
        let origin = if path.reverse { path.end } else { path.start } as f64;
        let left = (rest - self.source.playhead()) / (rest - origin);
        if left > 0.0 { (left / BRAKING).min(1.0) } else { 0.0 }
    }
}

/// The number of frames of a recording that fill `samples` output samples at the current pitch.
fn frames_of(samples: usize, motion: &PlaybackControls, sample: &Sample, context: &Context) -> f64 {
    samples as f64 * motion.ratio * f64::from(sample.audio().rate()) / f64::from(context.rate)
}

impl Target {
    /// The pitch at which the slot's key plays this target.
    pub fn pitch(&self, voices: &VoiceAllocator, slot: usize) -> f32 {
        if self.is_tuned { voices.pitch(slot) } else { voices.slots()[slot].note.key.into() }
    }

    fn sample<'a>(&self, data: &'a Data) -> &'a Sample {
        self.zone(data).sample()
    }

    pub fn zone<'a>(&self, data: &'a Data) -> &'a Zone {
        &data.parts[self.part][self.zone]
    }
}
