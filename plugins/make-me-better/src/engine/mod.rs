//! The engine: analyses one voice, and resynthesises it on the notes of melodies or of MIDI, or on its own corrected
//! pitch.

mod chord;
mod delays;
mod follower;
mod freezer;
mod input;
mod keys;
mod lanes;
mod lead;
mod monitor;
mod note_follower;
mod note_sender;
mod pass_recorder;
mod recorder;
mod settings;
mod take_check;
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
use shared_dsp::voices::{State, VoiceAllocator};

use delays::{InputDelay, SettingsDelay, SongClock};
use follower::Follower;
use freezer::Freezer;
pub use freezer::FrozenVoice;
use input::Input;
use keys::Keys;
use lanes::{MelodyContext, MelodyLanes};
use monitor::Monitor;
use note_follower::NoteFollower;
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
    lags: Lags,
    input_delay: InputDelay,
    settings_delay: SettingsDelay,
    clock: SongClock,
    note_follower: NoteFollower,
    /// The keys as the host sends them, which start the capture early enough to be heard on time.
    early_keys: VoiceAllocator,
    trigger: Trigger,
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
    /// The same, or whether it was for the sound that reaches the output now.
    lasting: bool,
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
        self.awake =
            ((SLEEP_SECONDS * self.rate) as usize + self.lags.look_ahead) as u32 / CONTROL_PERIOD as u32;
    }

    fn choirs(&self) -> impl Iterator<Item = &PsolaSynth> {
        self.keys.choirs.iter().chain([&self.lanes.choir])
    }

    fn wake(&mut self) {
        let was_asleep = self.awake == 0;
        self.stay_awake();
        if was_asleep {
            self.align_with_tick();
        }
    }

    /// After a sleep or a clear, gives the analysis the silence that it has missed since the last control tick.
    fn align_with_tick(&mut self) {
        if self.awake > 0 {
            let silence = &[0.0; CONTROL_PERIOD][..self.offset % CONTROL_PERIOD];
            self.listener.push(silence);
            self.follower.lead.shifted.push([silence; 2]);
            self.note_follower.push_silence(silence);
        }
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
            && match self.trigger {
                Trigger::Button => false,
                Trigger::Transport => self.host_playing,
                Trigger::Midi if self.lags.latency > 0 => self.early_keys.held_keys() != 0,
                Trigger::Midi => self.keys.voices.held_keys() != 0,
            };
        match (std::mem::replace(&mut self.triggered, triggered), triggered) {
            (false, true) => self.play_capture(),
            (true, false) => self.input.replay.stop(),
            _ => {}
        }
        self.lasting = triggered || self.lags.latency > 0 && self.clock.earlier(self.lags.latency).1;
    }

    fn tick_voices(&mut self) {
        // Sustain a capture that has ended for as long as it is triggered, and through a key's release.
        let from_keys = self.settings.trigger == Trigger::Midi && self.data.capture.is_some();
        self.listener.set_hold(self.lanes.phrase.step().is_some() || self.lasting || from_keys);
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
        let guidance =
            self.note_follower.guidance(&self.settings, &self.data, self.follower.notes(), &self.clock);
        let keys = (&self.keys.voices, self.keys.newest_slot);
        self.follower.tick(&self.listener, keys, guidance, &self.settings, self.freezer.is_resting());
        let voices = self.choirs().map(PsolaSynth::voices).sum();
        self.keys
            .choirs
            .iter_mut()
            .chain([&mut self.lanes.choir])
            .for_each(|choir| choir.tick(&self.listener, voices));
        self.lanes.direct(MelodyContext::new(&self.data, &self.settings, &self.listener, self.lasting), 0);
        if voices > 0 || self.lanes.phrase.step().is_some() || self.follower.is_singing() {
            self.stay_awake();
        }
    }

    /// Takes the settings that act on the sound as it reaches the output.
    fn apply(&mut self, settings: &Settings, jump: bool) {
        let thaws = self.listener.is_frozen() && !settings.listening.freeze;
        if thaws && jump {
            self.listener.clear();
        } else if thaws || settings.listening.freeze && !self.settings.listening.freeze && !jump {
            self.wake();
        }
        self.settings = settings.clone();
        self.listener.set(&settings.listening);
        self.listener.set_noise_floor_gate(settings.tolerance.ignores_room);
        self.listener.set_rough_pitch_hold(settings.tolerance.waits_for_note);
        self.listener.set_hold_best(settings.tolerance.holds_best);
        self.freezer.restore(self.data.frozen.as_deref(), &mut self.listener);
        self.follower.configure(settings, &self.data, jump);
        self.lanes.phrase.wait_for_note(settings.tolerance.waits_for_note);
        self.lanes.phrase.set(settings.melody.timing);
        self.lanes.choir.set(&settings.singing);
        self.keys.configure(settings);
        self.mix.ramp_to(2.0 * settings.mix, if jump { 0 } else { CONTROL_PERIOD });
        self.reverb.set(settings.reverb, jump);
    }

    /// Takes the transport as it is for the sound that reaches the output.
    fn follow_song(&mut self, transport: Transport) {
        self.lanes.phrase.set_transport(transport);
        self.freezer.follow(transport);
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
            lags: Lags::default(),
            input_delay: InputDelay::new(rate),
            settings_delay: SettingsDelay::new(rate),
            clock: SongClock::new(rate),
            note_follower: NoteFollower::new(rate, simd),
            early_keys: VoiceAllocator::new(keys::POLYPHONY),
            trigger: Trigger::default(),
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
            lasting: false,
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
        self.clock.reset();
        self.early_keys.restart();
        (self.host_playing, self.triggered, self.lasting) = Default::default();
    }

    fn silence(&mut self) {
        self.recorder.finish(&self.data.inbox);
        self.input.replay.clear();
        self.listener.clear_all_but_frozen();
        self.input_delay.clear();
        self.note_follower.clear();
        self.early_keys.silence();
        self.freezer.rest();
        self.follower.silence();
        self.lanes.silence();
        self.keys.silence();
        self.limiter.reset();
        self.reverb.silence();
        self.awake = 0;
    }

    fn load(&mut self, data: Arc<Data>) {
        let frozen = [&self.data, &data].map(|data| data.frozen.as_deref());
        self.freezer.load(&self.data.frozen_inbox, frozen, &self.listener);
        if self.note_follower.recorder.frames() > 0 {
            self.note_follower.recorder.post(&data.passes);
        }
        self.data = data;
    }

    fn configure(&mut self, settings: &Settings, jump: bool) {
        let lags = Lags::of(settings, self.rate);
        // The delays cannot change under a sound. A host restarts the plugin for a new latency anyway.
        let is_retimed = std::mem::replace(&mut self.lags, lags) != lags;
        if is_retimed {
            self.listener.set_constant_lag(lags.is_constant);
            self.listener.set_prompt_marks(settings.timing == Timing::Live);
            self.listener.clear_all_but_frozen();
            self.follower.lead.shifted.clear();
            self.input_delay.clear();
            self.note_follower.clear();
            self.align_with_tick();
        }
        (self.input.channel, self.trigger) = (settings.channel, settings.trigger);
        self.input.choose(settings.source, jump);
        self.freezer.set_switch(settings.listening.freeze);
        self.note_follower.configure(settings, &self.data);
        if jump || is_retimed || lags.latency == 0 {
            self.settings_delay.clear();
            self.apply(settings, jump);
        } else {
            self.settings_delay.push(settings, lags.latency);
        }
    }

    fn transport(&mut self, transport: Transport) {
        self.clock.set(transport);
        self.host_playing = transport.playing;
        if self.lags.latency == 0 {
            self.follow_song(transport);
        }
    }

    fn retune(&mut self, tuning: &Tuning) {
        self.keys.voices.retune(tuning);
        self.lanes.retune(tuning);
        self.follower.retune(tuning);
    }

    fn tick(&mut self) {
        self.offset = 0;
        self.clock.tick(self.triggered);
        self.note_follower.tick(self.clock.now());
        if let Some(settings) = self.settings_delay.tick() {
            self.apply(&settings, self.is_silent());
        }
        if self.lags.latency > 0 {
            self.follow_song(self.clock.earlier(self.lags.latency).0);
        }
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

    fn early_event(&mut self, event: Event) {
        self.early_keys.handle(event, &mut |_, _| {});
        // These voices never sound, so each is free as soon as its key is.
        for slot in 0..self.early_keys.slot_limit() {
            if !matches!(self.early_keys.slots()[slot].state, State::Free)
                && self.early_keys.slots()[slot].state < State::Pedalled
            {
                self.early_keys.finish(slot);
            }
        }
        if self.lags.latency > 0 {
            self.follow_trigger();
        }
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
            let scale =
                (self.follower.tuning(), (self.settings.notes == Notes::Sung).then(|| self.follower.notes()));
            self.note_follower.push(mono, self.clock.now(), &self.data, scale, span.notes_out);
            self.input_delay.push([left, right, mono]);
            let input = self.input_delay.read(self.lags.look_ahead, count);
            let [input_left, input_right, mono] = input.each_ref().map(|channel| &channel[..count]);
            let dry = self.input_delay.read(self.lags.latency, count);
            left.copy_from_slice(&dry[0][..count]);
            right.copy_from_slice(&dry[1][..count]);

            let mut wet = [[0.0; CONTROL_PERIOD]; 2];
            let [wet_left, wet_right] = wet.each_mut().map(|side| &mut side[..count]);
            let context = MelodyContext::new(&self.data, &self.settings, &self.listener, self.lasting);
            self.lanes.render(context, span.offset, [wet_left, wet_right]);
            self.keys.render(&self.listener, span.offset, [wet_left, wet_right]);
            self.follower.render(&self.listener, span.offset, [left, right], [wet_left, wet_right]);
            self.fader.process([wet_left, wet_right]);
            self.listener.push(mono);
            // A Channel that picks one side leaves the other out of the lead too.
            let picks_side = self.settings.channel.is_some_and(|[left, right]| left != right);
            self.follower.lead.shifted.push(if picks_side { [mono; 2] } else { [input_left, input_right] });
            blend(self.mix, left, wet_left);
            blend(self.mix, right, wet_right);
        }
        self.mix.skip(count);
        self.clock.advance(count);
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
            c_offset: self.follower.tuning().c_offset(),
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
            playhead: delays::position(self.clock.earlier(self.lags.latency).0)
                .filter(|_| self.settings.listens || !self.data.take.is_empty())
                .map(|(beat, _)| beat),
            heard_frames: self.note_follower.recorder.frames(),
            mismatch: self.note_follower.mismatch,
            ..self.monitor.view(self.keys.voices.held_keys() != 0)
        };
    }

    fn wants_service(&mut self) -> bool {
        self.recorder.take_delivered()
            | self.freezer.take_delivered()
            | self.note_follower.recorder.take_news()
    }
}
