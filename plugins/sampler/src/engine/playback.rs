//! One sounding note: its sample player, and the controls that drive it.

use std::sync::Arc;

use shared_dsp::math::db_to_gain;
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::time_stretch::{PlaybackControls, Player, Sample, Workspace};
use shared_dsp::tuning;
use shared_dsp::voices::{State, VoiceAllocator};

use super::context::Context;
use super::lanes::{Controls, Life};
use super::mapping::{Kind, Target};
use super::settings::{Length, Settings};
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
    player: Player,
    steal_fade: StealFade,
    motion: Option<PlaybackControls>,
    pub controls: VoiceControls,
    /// The waveform's phase, in frames of the recording. With time-stretching this differs from the playhead's
    /// movement.
    passed: f64,
    is_inverted: bool,
    pub life: Life,
}

impl Playback {
    pub fn warm(&mut self) {
        self.player.prefault_memory();
    }

    pub fn is_active(&self) -> bool {
        self.data.is_some()
    }

    pub fn clear(&mut self) {
        (self.data, self.motion) = (None, None);
        self.steal_fade.clear();
    }

    /// Starts a note. The voice's previous sound fades out under it.
    pub fn start(&mut self, data: &Arc<Data>, target: Target, work: &mut Workspace) {
        if let (Some(old), Some(motion)) = (self.data.take(), self.motion.take()) {
            self.steal_fade
                .catch(|frames| _ = self.player.render(self.target.sample(&old), &motion, work, frames));
        }
        self.player.start(target.sample(data), target.path);
        (self.data, self.target, self.controls, self.life) =
            (Some(data.clone()), target, VoiceControls::default(), Life::Playing);
        (self.passed, self.is_inverted) = (0.0, false);
    }

    /// Whether a repeat of this note that began now would have to be inverted, so as not to cancel it.
    pub fn opposes(&self, target: &Target, context: &Context) -> bool {
        let is_same = (target.part, target.zone, target.path.start)
            == (self.target.part, self.target.zone, self.target.path.start);
        let data = self.data.as_ref().filter(|_| is_same && !target.path.reverse);
        data.zip(self.motion).is_some_and(|(data, motion)| {
            // The note has already rendered up to the next control tick.
            let sample = self.target.sample(data);
            let ahead = frames_of(CONTROL_PERIOD - context.offset, &motion, sample, context);
            sample.is_out_of_phase(target.path.start, self.passed - ahead) != self.is_inverted
        })
    }

    pub fn invert(&mut self) {
        self.is_inverted = true;
    }

    /// The choke group of its zone, while it sounds.
    pub fn choke(&self) -> Option<u8> {
        Some(self.target.zone(self.data.as_ref()?).own.choke).filter(|&group| group != 0)
    }

    /// Whether a released note must fade, since it would not or should not end by itself.
    pub fn obeys_release(&self, context: &Context) -> bool {
        let (time, lfo) = (&context.settings.time, &context.settings.lfo);
        let stays = !time.turntable && (time.freeze || lfo.moves_position);
        let is_one_shot = self.data.as_ref().is_some_and(|data| self.target.zone(data).own.one_shot);
        !(context.settings.region.one_shot || is_one_shot)
            || stays
            || self.player.is_looping()
            || matches!(self.target.kind, Kind::Sketched(_))
    }

    /// The playhead as a share of the recording.
    pub fn playhead(&self) -> Option<f32> {
        let frames = self.target.sample(self.data.as_ref()?).audio().frames();
        Some((self.player.playhead() / frames.max(1) as f64) as f32)
    }

    /// Work out the controls, and render up to the next control tick.
    pub fn render(
        &mut self,
        voices: &VoiceAllocator,
        slot: usize,
        context: &Context,
        work: &mut Workspace,
        output: &mut [[f32; 2]],
    ) -> Controls {
        let note = &voices.slots()[slot];

        let Some(data) = self.data.as_ref() else { return Controls::default() };
        let zone = self.target.zone(data);
        if self.target.kind == Kind::Key {
            let path = context.settings.region.path(zone);
            if path != self.target.path && self.player.update_path(zone.sample(), path) {
                self.target.path = path;
            }
        }

        let aim = Aim {
            pitch: self.target.pitch(voices, slot),
            is_pitched: self.target.kind != Kind::Slice,
            follows_velocity: true,
            wheel: context.wheel.max(voices.pressure(slot)),
            gain: db_to_gain(zone.own.level_db) * if self.is_inverted { -1.0 } else { 1.0 },
            pan: zone.own.pan,
        };
        let Controlled { key, bend, vibrato, position, own, controls } =
            self.controls.advance(voices, slot, aim, context, output.len());
        let settings = own.as_ref().unwrap_or(&context.settings);
        let interval = if self.target.kind == Kind::Slice { 0.0 } else { key - self.target.root };
        let semitones = interval + settings.pitch.semitones() + bend + vibrato + zone.own.semitones;
        let motion =
            self.motion(zone, (context, own.as_ref()), semitones, position, note.state >= State::Pedalled);
        if !self.player.render(zone.sample(), &motion, work, output) && self.life == Life::Playing {
            self.life = Life::RunOut;
        }
        self.steal_fade.mix_into(output);
        self.passed += frames_of(output.len(), &motion, zone.sample(), context);
        self.motion = Some(motion);
        controls
    }

    fn motion(
        &self,
        zone: &Zone,
        (context, own): (&Context, Option<&Settings>),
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
            (_, Length::Held) if held && !self.player.is_looping() => self.braked(sample),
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
        let left = (rest - self.player.playhead()) / (rest - origin);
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
