//! The engine: analyses one voice, and resynthesises it on the notes of melodies or of MIDI, or on its own corrected
//! pitch.

mod chord;
mod follower;
mod freezer;
mod input;
mod keys;
mod lanes;
mod monitor;
mod recorder;
mod settings;
mod view;

use std::sync::Arc;

use quartet_runtime::engine::{Engine, Span};
use shared_dsp::effects::{Limiter, Reverb, Switched};
use shared_dsp::event::{Event, Note};
use shared_dsp::melody::Phrase;
use shared_dsp::psola::{PsolaAnalyser, PsolaSynth};
use shared_dsp::ramp::{Fader, Ramp};
use shared_dsp::simd::{LANES, Level};
use shared_dsp::time::{CONTROL_PERIOD, Transport};
use shared_dsp::tuning::Tuning;

use follower::Follower;
use freezer::Freezer;
pub use freezer::FrozenVoice;
use input::Input;
use keys::Keys;
use lanes::{MelodyContext, MelodyLanes};
use monitor::Monitor;
pub use recorder::CAPTURE_SECONDS;
use recorder::Recorder;
pub use settings::*;
pub use view::{TRACE_LINES, TRACE_POINTS, Trace, View};

/// The limiter's ceiling, just under full scale, for chords of a loud voice.
const CEILING: f32 = 0.97;
/// After this much digital silence the analysis has no more output, and the engine sleeps.
const SLEEP_SECONDS: f32 = 0.4;

pub struct Harmoniser {
    settings: Settings,
    data: Arc<Data>,
    input: Input,
    recorder: Recorder,
    listener: PsolaAnalyser,
    lanes: MelodyLanes,
    keys: Keys,
    follower: Follower,
    freezer: Freezer,
    /// MIDI volume and pan, applied to all the voices.
    fader: Fader,
    limiter: Limiter,
    /// From 0 (dry) through 1 (both in full) to 2 (wet).
    mix: Ramp,
    reverb: Switched<Reverb>,
    host_playing: bool,
    /// Whether the transport or a held key is triggering the capture.
    triggered: bool,
    /// Samples since the last control tick.
    offset: usize,
    /// The control ticks left until the engine sleeps.
    awake: u32,
    monitor: Monitor,
    rate: f32,
}

fn blend(mut mix: Ramp, dry: &mut [f32], wet: &[f32]) {
    if mix.rests_at(2.0) {
        return dry.copy_from_slice(wet);
    }
    for (dry, wet) in dry.iter_mut().zip(wet) {
        let mix = mix.advance();
        *dry = *dry * (2.0 - mix).min(1.0) + wet * mix.min(1.0);
    }
}

impl Harmoniser {
    fn stay_awake(&mut self) {
        self.awake = (SLEEP_SECONDS * self.rate) as u32 / CONTROL_PERIOD as u32;
    }

    fn choirs(&self) -> impl Iterator<Item = &PsolaSynth> {
        self.keys.choirs.iter().chain([&self.lanes.choir])
    }

    /// Wakes the engine, first feeding the analysis the silence that it has missed in this control block.
    fn wake(&mut self) {
        if self.awake == 0 {
            self.listener.push(&[0.0; CONTROL_PERIOD][..self.offset]);
        }
        self.stay_awake();
    }

    fn play_capture(&mut self) {
        if self.data.capture.is_some() && self.recorder.seconds().is_none() {
            self.lanes.phrase.stop();
            self.input.replay.start();
            self.wake();
        }
    }

    /// Resumes a frozen sound that has been resting.
    fn play_frozen(&mut self) {
        let Some(tonic) = self.freezer.resume().filter(|_| self.settings.notes != Notes::Midi) else {
            return;
        };
        if self.settings.notes == Notes::Melody && self.lanes.phrase.step().is_none() {
            self.lanes.phrase.start(tonic);
        }
        self.wake();
    }

    /// Starts or stops the capture when its trigger, the transport or the keys, changes.
    fn follow_trigger(&mut self) {
        let triggered = self.data.capture.is_some()
            && self.recorder.seconds().is_none()
            && match self.settings.trigger {
                Trigger::Button => false,
                Trigger::Transport => self.host_playing,
                Trigger::Midi => self.keys.voices.held_keys() != 0,
            };
        match (std::mem::replace(&mut self.triggered, triggered), triggered) {
            (false, true) => self.play_capture(),
            (true, false) => self.input.replay.stop(),
            _ => {}
        }
    }

    fn tick_voices(&mut self) {
        // Sustain a capture that has ended for as long as it is triggered, and through a key's release.
        let from_keys = self.settings.trigger == Trigger::Midi && self.data.capture.is_some();
        self.listener.set_hold(self.lanes.phrase.step().is_some() || self.triggered || from_keys);
        self.listener.tick();
        if self.listener.key().is_some() {
            self.freezer.resume();
        }
        if self.settings.notes != Notes::Melody {
            self.lanes.phrase.stop();
        } else if self.lanes.phrase.push_pitch(self.listener.key()) {
            self.listener.clear_hold();
        }
        self.keys.tick(&self.settings);
        self.follower.tick(&self.listener, &self.keys.voices, &self.settings, self.freezer.is_resting());
        let voices = self.choirs().map(PsolaSynth::voices).sum();
        self.keys
            .choirs
            .iter_mut()
            .chain([&mut self.lanes.choir])
            .for_each(|choir| choir.tick(&self.listener, voices));
        self.lanes.direct(MelodyContext::new(&self.data, &self.settings, &self.listener, self.triggered), 0);
        if voices > 0 || self.lanes.phrase.step().is_some() || self.follower.is_singing() {
            self.stay_awake();
        }
    }

    fn is_droning(&self) -> bool {
        self.listener.is_frozen() && (self.lanes.phrase.step().is_some() || self.follower.is_singing())
    }

    fn played(&self) -> [Option<f32>; LANES] {
        let key = |lane| self.choirs().find_map(|choir| choir.key(lane)).or(self.follower.key(lane));
        std::array::from_fn(key)
    }
}

impl Engine for Harmoniser {
    type Settings = Settings;
    type Data = Data;
    type Command = Command;
    type View = View;

    fn new(rate: f32, simd: Level) -> Self {
        Self {
            settings: Settings::default(),
            data: Arc::default(),
            input: Input::new(rate, simd),
            recorder: Recorder::new(rate),
            listener: PsolaAnalyser::new(rate, simd),
            lanes: MelodyLanes::new(rate, simd),
            keys: Keys::new(rate, simd),
            follower: Follower::new(rate, simd),
            freezer: Freezer::new(rate),
            fader: Fader::default(),
            limiter: Limiter::new(rate, CEILING, 0.15),
            mix: Ramp::default(),
            reverb: Switched::new(rate, simd),
            host_playing: false,
            triggered: false,
            offset: 0,
            awake: 0,
            monitor: Monitor::new(rate),
            rate,
        }
    }

    fn reset(&mut self) {
        self.silence();
        self.input.reset();
        self.keys.voices.restart();
        self.lanes.phrase = Phrase::new(self.rate);
        self.monitor.reset();
        self.freezer.reset();
        self.fader.set_target(self.keys.voices.lead_mix().sides(), true);
        (self.host_playing, self.triggered) = Default::default();
    }

    fn silence(&mut self) {
        self.recorder.finish(&self.data.inbox);
        self.input.replay.clear();
        self.listener.clear_all_but_frozen();
        self.freezer.rest();
        self.follower.silence();
        self.lanes.silence();
        self.keys.silence();
        self.limiter.reset();
        self.reverb.silence();
        self.awake = 0;
    }

    fn load(&mut self, data: Arc<Data>) {
        self.freezer.load(self.data.frozen.as_deref(), data.frozen.as_deref());
        self.data = data;
    }

    fn configure(&mut self, settings: &Settings, jump: bool) {
        let thaws = self.listener.is_frozen() && !settings.listening.freeze;
        if thaws && jump {
            self.listener.clear();
        } else if thaws || settings.listening.freeze && !self.settings.listening.freeze && !jump {
            self.wake();
        }
        self.settings = settings.clone();
        self.input.channel = settings.channel;
        self.input.choose(settings.source, jump);
        self.listener.set(&settings.listening);
        self.listener.set_noise_floor_gate(settings.tolerance.ignores_room);
        self.listener.set_rough_pitch_hold(settings.tolerance.waits_for_note);
        self.listener.set_hold_best(settings.tolerance.holds_best);
        self.freezer.restore(self.data.frozen.as_deref(), &mut self.listener);
        self.follower.configure(settings, jump);
        self.lanes.phrase.wait_for_note(settings.tolerance.waits_for_note);
        self.lanes.phrase.set(settings.melody.timing);
        self.lanes.choir.set(&settings.singing);
        self.keys.configure(settings);
        self.mix.ramp_to(2.0 * settings.mix, if jump { 0 } else { CONTROL_PERIOD });
        self.reverb.set(settings.reverb, jump);
    }

    fn transport(&mut self, transport: Transport) {
        self.lanes.phrase.set_transport(transport);
        self.host_playing = transport.playing;
        self.freezer.follow(transport);
    }

    fn retune(&mut self, tuning: &Tuning) {
        self.keys.voices.retune(tuning);
        self.lanes.retune(tuning);
        self.follower.retune(tuning);
    }

    fn tick(&mut self) {
        self.offset = 0;
        self.follow_trigger();
        self.input.replacing = self.triggered || self.input.replay.position().is_some();
        self.input.tick();
        if self.freezer.take_started() {
            self.play_frozen();
        }
        self.awake = self.awake.saturating_sub(1);
        if self.awake > 0 {
            self.tick_voices();
        }
        self.freezer.tick(&self.data.frozen_inbox, &self.listener, self.lanes.phrase.tonic_pitch());
        if self.monitor.tick() {
            self.monitor.update(&self.listener, self.settings.listening.gate, self.played());
        }
    }

    fn event(&mut self, event: Event) {
        let was_quiet = self.choirs().all(|choir| choir.voices() == 0) && !self.follower.is_singing();
        if let Event::NoteOn { .. } = event {
            self.monitor.note();
            self.wake();
        }
        self.keys.event(event, &self.listener, self.offset, &self.settings);
        self.fader.set_target(self.keys.voices.lead_mix().sides(), was_quiet);
        self.follow_trigger();
    }

    fn command(&mut self, command: Command) {
        if command == Command::ForgetKey {
            return self.monitor.forget_key();
        }
        self.recorder.finish(&self.data.inbox);
        self.input.replay.stop();
        match command {
            Command::Record => self.recorder.start(),
            Command::Play if self.listener.is_frozen() && self.data.capture.is_none() => self.play_frozen(),
            Command::Play => self.play_capture(),
            _ => {
                self.lanes.phrase.stop();
                self.freezer.rest();
            }
        }
    }

    fn render(&mut self, mut span: Span) {
        let count = span.audio[0].len();
        let mono = &mut [0.0; CONTROL_PERIOD][..count];
        self.input.gather(&mut span, self.data.capture.as_deref(), mono);
        self.recorder.push(mono, 4.0 * self.settings.listening.gate, &self.data.inbox);
        let [left, right] = span.audio;
        // Positive floats sort as their bits do, and an integer maximum vectorises.
        let peak = f32::from_bits(left.iter().chain(&*right).fold(0, |top, x| top.max(x.abs().to_bits())));
        if peak > 0.0 {
            self.monitor.input(peak);
            self.wake();
        }
        self.offset += count;
        if self.awake == 0 {
            self.lanes.phrase.advance(count);
        } else {
            let mut wet = [[0.0; CONTROL_PERIOD]; 2];
            let [wet_left, wet_right] = wet.each_mut().map(|side| &mut side[..count]);
            let context = MelodyContext::new(&self.data, &self.settings, &self.listener, self.triggered);
            self.lanes.render(context, span.offset, [wet_left, wet_right]);
            self.keys.render(&self.listener, span.offset, [wet_left, wet_right]);
            self.follower.render(&self.listener, span.offset, [left, right], [wet_left, wet_right]);
            self.fader.process([wet_left, wet_right]);
            self.listener.push(mono);
            blend(self.mix, left, wet_left);
            blend(self.mix, right, wet_right);
        }
        self.mix.skip(count);
        if !self.is_silent() {
            self.reverb.process(left, right);
            // The dry voice alone passes untouched.
            let is_dry = self.mix.rests_at(0.0)
                || self.mix.rests_at(2.0) && self.follower.is_untouched() && self.reverb.is_silent();
            if !is_dry {
                self.limiter.process(left, right);
            }
        }
    }

    fn is_silent(&self) -> bool {
        self.awake == 0 && self.reverb.is_silent()
    }

    fn plays_by_itself(&self) -> bool {
        self.triggered || self.input.replay.position().is_some() || self.is_droning()
    }

    fn has_notes(&self) -> bool {
        self.keys.voices.has_notes()
    }

    fn list_notes(&self, list: &mut dyn FnMut(Note)) {
        self.keys.voices.sounding().for_each(|(_, voice)| list(voice.note));
    }

    fn keys(&self) -> u128 {
        let sung = (0..MELODIES).filter_map(|lane| self.lanes.choir.key(lane));
        let sung = sung.chain((0..LANES).filter_map(|lane| self.follower.key(lane)));
        sung.fold(self.keys.voices.held_keys(), |keys, key| keys | 1 << (key.round() as u8).min(127))
    }

    fn view(&self, view: &mut View) {
        let phrase = &self.lanes.phrase;
        *view = View {
            sung_key: self.listener.key(),
            input_rms: Some(self.listener.rms()).filter(|&rms| rms > 1e-3).unwrap_or(0.0),
            bus: self.input.bus(),
            notes: self.follower.notes().clone(),
            is_frozen: self.listener.is_frozen(),
            is_droning: self.is_droning(),
            holding: self.listener.is_holding(),
            singing: self.played().into_iter().flatten().next(),
            progress: self.lanes.progress(),
            step: phrase.step(),
            tonic: self.lanes.tonic(&self.settings.melody).map(|pitch| pitch.round() as i32),
            host_bpm: phrase.host_bpm(),
            recorded_seconds: self.recorder.seconds(),
            replay_position: self.input.replay.position(),
            ..self.monitor.view(self.keys.voices.held_keys() != 0)
        };
    }

    fn wants_service(&mut self) -> bool {
        self.recorder.take_delivered() | self.freezer.take_delivered()
    }
}
