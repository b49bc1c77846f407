//! The sampler's engine: the keyboard's voices, the sketch's voices and its backing, into a reverb.

mod backing;
mod context;
mod lanes;
mod library_voices;
pub mod mapping;
pub mod modulation;
mod playback;
pub mod settings;
mod steal_fade;
pub mod tail_length;
mod voice_controls;
mod zone_voices;

use std::sync::Arc;

use quartet_runtime::engine::{Engine, Span};
use quartet_runtime::modulation::{MAX_SOURCES, VoiceMatrix};
use shared_dsp::arpeggiator;
use shared_dsp::dispatch;
use shared_dsp::effects::{Reverb, Switched};
use shared_dsp::envelope::EnvelopeRates;
use shared_dsp::event::{Event, Note};
use shared_dsp::math::one_pole;
use shared_dsp::mixer::VoiceMixer;
use shared_dsp::simd::Level;
use shared_dsp::song::{self, PlayerEvent};
use shared_dsp::time::{CONTROL_PERIOD, DEFAULT_BPM, Transport};
use shared_dsp::time_stretch::Workspace;
use shared_dsp::tuning::{Tuning, ratio};

use crate::analysis::Analysed;
use crate::data::{Data, LOADED_PART};
use backing::Backing;
use context::Context;
pub use lanes::NoteView;
use library_voices::LibraryVoices;
pub use library_voices::NOTES;
use settings::Length;
pub use settings::Settings;
use zone_voices::ZoneVoices;

const VOICES: usize = 32;
/// Smooths the steps of an LFO, the pitch wheel and note expressions.
const SMOOTHING_SECONDS: f32 = 0.002;

/// A full-scale file is auditioned at about the level of a note.
const AUDITION_GAIN: f32 = 0.5;

#[derive(Clone, Copy)]
pub enum Command {
    Song(song::Command),
    /// Play the file that waits in the data's `audition`.
    Audition,
    EndAudition,
}

#[derive(Clone, Default, PartialEq)]
pub struct View {
    /// Each voice's zone, and its position in that zone from 0 to 1.
    pub playheads: [Option<(usize, f32)>; VOICES],
    pub note: Option<NoteView>,
    pub song: song::Status,
    /// The library's key switch that was last pressed.
    pub switch: Option<u8>,
}

pub struct SamplerEngine {
    context: Context,
    work: Workspace,
    keys: ZoneVoices,
    sketch: ZoneVoices,
    song: song::Player,
    library_voices: LibraryVoices,
    backing: Backing<Data>,
    audition: Backing<Analysed>,
    reverb: Switched<Reverb>,
    host_bpm: Option<f64>,
}

impl SamplerEngine {
    fn latest_note(&self) -> Option<NoteView> {
        let note = self.library_voices.view(&self.context).or_else(|| self.keys.view(&self.context));
        note.or_else(|| self.sketch.view(&self.context))
    }

    fn update_tempo(&mut self) {
        let own = self.own_transport().and_then(|transport| transport.bpm);
        self.context.bpm = own.or(self.host_bpm).unwrap_or(self.song.bpm(&self.context.data.timeline));
    }
}

impl Engine for SamplerEngine {
    type Settings = Settings;
    type Data = Data;
    type Command = Command;
    type View = View;

    const ARPEGGIATOR: Option<fn(&Settings) -> arpeggiator::Settings> = Some(|settings| {
        let mut arp = settings.arp;
        arp.mpe = settings.playing.bend.1;
        arp
    });

    fn new(rate: f32, simd: Level) -> Self {
        let data = Arc::default();
        let (settings, amp, sweep) = Default::default();
        Self {
            context: Context {
                rate,
                simd,
                settings,
                matrix: VoiceMatrix::default(),
                data,
                tuning: Tuning::EQUAL,
                amp,
                sweep,
                formant: 1.0,
                smoothing: one_pole(SMOOTHING_SECONDS, rate / CONTROL_PERIOD as f32),
                bpm: DEFAULT_BPM,
                wheel: 0.0,
                offset: 0,
            },
            work: Workspace::new(rate, simd),
            keys: ZoneVoices::new(VOICES, VOICES),
            sketch: ZoneVoices::new(VOICES, VOICES / 4),
            song: song::Player::new(rate),
            library_voices: LibraryVoices::new(rate, simd),
            backing: Backing::new(0.0),
            audition: Backing::new(AUDITION_GAIN),
            reverb: Switched::new(rate, simd),
            host_bpm: None,
        }
    }

    fn reset(&mut self) {
        self.silence();
        self.keys.reset();
        self.sketch.reset();
        self.library_voices.reset(&self.context.data);
        self.song.reset();
        (self.context.offset, self.host_bpm) = (0, None);
    }

    fn silence(&mut self) {
        self.keys.silence();
        self.sketch.silence();
        self.library_voices.silence();
        self.backing.silence();
        self.audition.silence();
        self.reverb.silence();
    }

    fn stop(&mut self) {
        self.song.command(song::Command::Stop);
    }

    fn load(&mut self, data: Arc<Data>) {
        let [new, old] = [&data, &self.context.data].map(|data| data.backing.as_ref().map(Arc::as_ptr));
        if new != old || self.backing.is_silent() {
            self.backing.stop(&mut self.work);
            let status = self.song.status(&data.timeline);
            if let Some(tick) = status.tick {
                self.backing.play_from(
                    f64::from(tick) / f64::from(song::BEAT) * 60.0 / status.bpm,
                    &data,
                    &mut self.work,
                );
            }
        }
        // Stop the audition if the handover is replaced: only the old one keeps its file from being freed on this
        // thread.
        if !Arc::ptr_eq(&data.audition, &self.context.data.audition) {
            self.audition.stop(&mut self.work);
        }
        self.library_voices.load(&data, &self.context.data);
        self.context.data = data;
        self.song.reload();
    }

    fn configure(&mut self, settings: &Settings, jump: bool) {
        let context = &mut self.context;
        context.settings = *settings;
        context.amp = EnvelopeRates::new(settings.amp, context.rate);
        context.sweep = EnvelopeRates::new(settings.filter.envelope, context.grid_rate());
        context.formant = ratio(settings.pitch.formant.into());
        self.keys.set_mode(context);
        self.keys.voices.set_bend(settings.playing.bend.0, settings.playing.bend.1);
        // Tell the allocator the level at which a held note settles, which decides how repeated keys are handled. A
        // recording is assumed to decay unless it is frozen or held, and a closing filter also lowers the level.
        let is_held =
            !settings.time.turntable && (settings.time.freeze || settings.time.length == Length::Held);
        let open = if settings.filter.octaves > 0.0 { settings.filter.envelope.sustain } else { 1.0 };
        self.keys.voices.set_sustain(if is_held { settings.amp.sustain * open } else { 0.0 });
        self.library_voices.configure(context);
        self.sketch.gain = settings.sketch_gain;
        self.backing.gain.ramp_to(settings.backing_gain, if jump { 0 } else { CONTROL_PERIOD });
        self.reverb.set(settings.reverb, jump);
    }

    fn transport(&mut self, transport: Transport) {
        self.song.transport(transport);
        self.host_bpm = transport.bpm;
        self.update_tempo();
    }

    fn own_transport(&self) -> Option<Transport> {
        self.song.own_transport(&self.context.data.timeline)
    }

    fn centre_slide(&mut self, is_centred: bool) {
        self.keys.voices.centre_slide(is_centred);
        self.library_voices.voices.centre_slide(is_centred);
    }

    fn retune(&mut self, tuning: &Tuning) {
        self.context.tuning.clone_from(tuning);
        // The key mapping decides which keys are silent, since the tuning never silences slices or hits.
        let pitches = tuning.clone().with_silent_keys(0);
        self.keys.voices.retune(&pitches);
        self.sketch.voices.retune(&pitches);
        self.library_voices.voices.retune(&pitches);
    }

    fn tick(&mut self) {
        self.context.offset = 0;
        self.work.tick();
        self.keys.tick(&self.context, &mut self.work);
        self.sketch.tick(&self.context, &mut self.work);
        self.library_voices.tick(&self.context);
    }

    fn event(&mut self, event: Event) {
        let context = &self.context;
        self.song.record_event(event);
        let target = |turns: &_, key, velocity| mapping::for_key(context, turns, key, velocity);
        self.keys.handle(event, target, context, &mut self.work);
        self.library_voices.handle(event, context);
        if let Event::Control { .. } = event {
            self.context.wheel = self.keys.voices.wheel();
        }
    }

    fn command(&mut self, command: Command) {
        match command {
            Command::Song(command) => self.song.command(command),
            Command::Audition => {
                if let Some(file) = self.context.data.audition.take() {
                    self.audition.play_from(0.0, &file, &mut self.work);
                }
            }
            Command::EndAudition => self.audition.stop(&mut self.work),
        }
    }

    fn render(&mut self, Span { audio: [left, right], .. }: Span) {
        let mut backing = [[0.0; CONTROL_PERIOD]; 2];
        let mut done = 0;
        while done < left.len() {
            let Self { context, work, sketch, library_voices, .. } = self;
            let bpm = self.song.bpm(&context.data.timeline);
            let count = self.song.run(&context.data.timeline, left.len() - done, &mut |cue| match cue {
                PlayerEvent::Note { note, event } => {
                    sketch.handle(
                        event,
                        |turns, _, _| mapping::for_sketch(context, turns, &note),
                        context,
                        work,
                    );
                    if usize::from(note.part) >= LOADED_PART || !matches!(event, Event::NoteOn { .. }) {
                        library_voices.handle(event, context);
                    }
                }
                PlayerEvent::Locate(beats) => self.backing.play_from(beats * 60.0 / bpm, &context.data, work),
                PlayerEvent::Halt => self.backing.stop(work),
            });
            let span = done..done + count;
            let mut output = [&mut left[span.clone()], &mut right[span.clone()]];
            let mut mix = VoiceMixer::new(count);
            self.keys.add_to(&mut mix, context);
            sketch.add_to(&mut mix, context);
            library_voices.add_to(&mut mix, context);
            dispatch!(context.simd, simd => mix.write(simd, &mut output));
            library_voices.add_keyless(&mut output, context);
            let [backing_left, backing_right] = &mut backing;
            let [backing_left, backing_right] = [&mut backing_left[span.clone()], &mut backing_right[span]];
            self.backing.add_to(backing_left, backing_right, work);
            self.audition.add_to(backing_left, backing_right, work);
            (context.offset, done) = (context.offset + count, done + count);
        }
        self.reverb.process(left, right);
        for (output, backing) in [left, right].into_iter().zip(backing) {
            output.iter_mut().zip(backing).for_each(|(output, x)| *output += x);
        }
    }

    fn is_silent(&self) -> bool {
        self.keys.is_silent()
            && self.sketch.is_silent()
            && self.library_voices.is_silent()
            && self.backing.is_silent()
            && self.audition.is_silent()
            && self.reverb.is_silent()
    }

    fn plays_by_itself(&self) -> bool {
        let Data { timeline, backing, .. } = &*self.context.data;
        self.song.status(timeline).tick.is_some() && (!timeline.notes().is_empty() || backing.is_some())
            || !self.audition.is_silent()
    }

    fn has_notes(&self) -> bool {
        self.keys.voices.has_notes() || self.library_voices.voices.has_notes()
    }

    fn voice_matrix(&mut self) -> Option<&mut VoiceMatrix> {
        Some(&mut self.context.matrix)
    }

    fn global_sources(&self, _: usize, values: &mut [f32; MAX_SOURCES]) {
        if let Some(NoteView { shown, .. }) = self.latest_note() {
            values[..shown.sources.len()].copy_from_slice(&shown.sources);
        }
    }

    fn list_notes(&self, list: &mut dyn FnMut(Note)) {
        self.keys
            .voices
            .sounding()
            .chain(self.library_voices.voices.sounding())
            .for_each(|(_, voice)| list(voice.note));
    }

    fn keys(&self) -> u128 {
        self.keys.voices.held_keys() | self.sketch.voices.held_keys() | self.library_voices.voices.held_keys()
    }

    fn view(&self, view: &mut View) {
        let loaded = self
            .keys
            .sounding()
            .chain(self.sketch.sounding())
            .filter(|voice| voice.target.part == LOADED_PART);
        let mut playheads = loaded.filter_map(|voice| Some((voice.target.zone, voice.playhead()?)));
        view.playheads = std::array::from_fn(|_| playheads.next());
        view.note = self.latest_note();
        view.switch = self.library_voices.switch();
        view.song = self.song.status(&self.context.data.timeline);
    }
}
