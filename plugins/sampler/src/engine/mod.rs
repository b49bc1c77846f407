//! The sampler's engine: the keyboard's voices, the sketch's voices and its backing, into the effects rack.

mod backing;
mod context;
mod lanes;
mod library_effects;
mod library_state;
mod library_voices;
mod loop_clock;
pub mod mapping;
pub mod modulation;
pub mod outputs;
mod playback;
pub mod settings;
mod source;
mod steal_fade;
pub mod tail_length;
mod tapper;
mod vintage;
mod voice_controls;
mod zone_voices;

use std::sync::Arc;

use quartet_runtime::engine::{Engine, Span};
use quartet_runtime::modulation::{MAX_SOURCES, VoiceMatrix};
use quartet_runtime::rack::{Rack, RackMeters};
use shared_dsp::arpeggiator;
use shared_dsp::dispatch;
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
use crate::rack::RACK;
use backing::Backing;
use context::Context;
pub use lanes::NoteView;
use library_effects::LibraryEffects;
use library_voices::LibraryVoices;
pub use library_voices::NOTES;
use modulation::FIRST_DRAWN;
use outputs::Outputs;
pub use settings::Settings;
use settings::{Length, VoiceSettings};
use tapper::Taps;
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
    /// Begin to cut the zone with this index by tapping keys, or with `None` stop.
    Tap(Option<usize>),
}

#[derive(Clone, Default, PartialEq)]
pub struct View {
    /// Each voice's zone, and its position in that zone from 0 to 1.
    pub playheads: [Option<(usize, f32)>; VOICES],
    pub note: Option<NoteView>,
    pub song: song::Status,
    /// The library's key switch that was last pressed.
    pub switch: Option<u8>,
    /// The tempo that loops follow.
    pub bpm: f64,
    pub taps: Taps,
    pub rack: RackMeters,
    /// The cycles of the drawn LFOs, while anything sounds.
    pub drawn_cycles: Option<[f64; 2]>,
    /// Whether the host has been offered the auxiliary outputs.
    pub has_outputs: bool,
}

pub struct SamplerEngine {
    context: Context,
    work: Workspace,
    keys: ZoneVoices,
    sketch: ZoneVoices,
    song: song::Player,
    library_voices: LibraryVoices,
    library_effects: LibraryEffects,
    backing: Backing<Data>,
    audition: Backing<Analysed>,
    rack: Rack,
    host: Transport,
    /// The zone that is being cut by tapping.
    tapped: Option<usize>,
    taps: Taps,
}

impl SamplerEngine {
    fn latest_note(&self) -> Option<NoteView> {
        let note = self.library_voices.view(&self.context).or_else(|| self.keys.view(&self.context));
        note.or_else(|| self.sketch.view(&self.context))
    }

    fn update_tempo(&mut self) {
        self.context.transport = self.own_transport().unwrap_or(self.host);
        self.context.bpm = self
            .context
            .transport
            .bpm
            .or(self.host.bpm)
            .unwrap_or(self.song.bpm(&self.context.data.timeline));
        self.rack.set_tempo(self.context.bpm);
    }

    fn update_library_effects(&mut self, jump: bool) {
        self.library_effects
            .update(&self.context.data, jump, |number| self.library_voices.controller(number));
    }

    fn configure_voices(&mut self, settings: &VoiceSettings) {
        let context = &mut self.context;
        context.settings = *settings;
        context.amp = EnvelopeRates::new(settings.amp, context.rate);
        context.sweep = EnvelopeRates::new(settings.filter.envelope, context.grid_rate());
        context.spare = EnvelopeRates::new(settings.spare, context.grid_rate());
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
    }
}

impl Engine for SamplerEngine {
    type Settings = Settings;
    type Data = Data;
    type Command = Command;
    type View = View;

    const AUX_OUTPUTS: &[&str] = &outputs::NAMES;

    const ARPEGGIATOR: Option<fn(&Settings) -> arpeggiator::Settings> = Some(|settings| {
        let mut arp = *settings.arp;
        arp.mpe = settings.voice.playing.bend.1;
        arp
    });

    fn new(rate: f32, simd: Level) -> Self {
        let data = Arc::default();
        let (settings, amp, sweep, spare, pads, drawn, transport) = Default::default();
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
                spare,
                pads,
                drawn,
                transport,
                sketch_gain: 1.0,
                // This is not known until the first samples have been rendered.
                has_outputs: true,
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
            library_effects: LibraryEffects::new(rate, simd),
            backing: Backing::new(0.0),
            audition: Backing::new(AUDITION_GAIN),
            rack: Rack::new(&RACK, rate, simd),
            host: Transport::default(),
            tapped: None,
            taps: Taps::default(),
        }
    }

    fn reset(&mut self) {
        self.silence();
        self.keys.reset();
        self.sketch.reset();
        self.library_voices.reset(&self.context.data);
        self.song.reset();
        (self.context.offset, self.context.transport, self.host) = Default::default();
        self.context.drawn.iter_mut().for_each(|(_, lfo)| *lfo = Default::default());
    }

    fn silence(&mut self) {
        self.keys.silence();
        self.sketch.silence();
        self.library_voices.silence();
        self.library_effects.silence();
        self.backing.silence();
        self.audition.silence();
        self.rack.silence();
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
        self.library_effects.load(&data);
        self.rack.set_order(data.effect_order);
        self.context.data = data;
        self.song.reload();
    }

    fn configure(&mut self, settings: &Settings, jump: bool) {
        if settings.voice.is_new() {
            self.configure_voices(&settings.voice);
        }
        if settings.pads.is_new() {
            self.context.pads = *settings.pads;
        }
        self.context.drawn.iter_mut().zip(*settings.drawn).for_each(|(drawn, settings)| drawn.0 = settings);
        self.context.sketch_gain = settings.sketch_gain;
        self.sketch.gain = settings.sketch_gain;
        self.backing.gain.ramp_to(settings.backing_gain, if jump { 0 } else { CONTROL_PERIOD });
        self.library_voices.set_knobs(*settings.knobs, &self.context.data);
        self.update_library_effects(jump);
        self.rack.configure(&settings.rack, self.context.bpm, jump);
    }

    fn transport(&mut self, transport: Transport) {
        self.song.transport(transport);
        self.host = transport;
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
        if let Some(own) = self.own_transport() {
            self.context.transport = own;
        }
        self.context.tick_drawn_lfos();
        self.work.tick();
        self.keys.tick(&self.context, &mut self.work);
        self.sketch.tick(&self.context, &mut self.work);
        self.library_voices.tick(&self.context);
        self.update_library_effects(false);
    }

    fn event(&mut self, event: Event) {
        let context = &self.context;
        if matches!(event, Event::NoteOn { .. })
            && self.tapped.is_some()
            && self.taps.tap(&self.keys, context)
        {
            return;
        }
        self.song.record_event(event);
        let target = |turns: &_, key, velocity| match self.tapped {
            Some(zone) => mapping::for_tapping(context, zone),
            None => mapping::for_key(context, turns, key, velocity),
        };
        self.keys.handle(event, target, context, &mut self.work);
        self.library_voices.handle(event, context);
        if let Event::Control { .. } = event {
            self.context.wheel = self.keys.voices.wheel();
        }
    }

    fn is_control_key(&self, key: u8) -> bool {
        self.context.data.loaded().is_some_and(|loaded| loaded.library().is_control_key(key))
    }

    fn obey_program_changes(&mut self, obeys: bool) {
        self.library_voices.state().obeys_program_changes = obeys;
    }

    fn take_program_change(&mut self, channel: u8, program: u8) -> bool {
        self.library_voices.state().take_program_change(channel, program, &self.context.data)
    }

    fn set_offline(&mut self, is_offline: bool) {
        self.library_voices.set_offline(is_offline);
    }

    fn wants_service(&mut self) -> bool {
        self.library_voices.report_late_notes(&self.context.data)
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
            Command::Tap(zone) => {
                self.tapped = zone;
                self.keys.fade_out();
            }
        }
    }

    fn render(&mut self, Span { audio: [left, right], aux, .. }: Span) {
        self.context.has_outputs = !aux.is_empty();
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
            let mut outputs = Outputs { main: VoiceMixer::new(count), aux, start: done };
            self.keys.add_to(&mut outputs, context);
            sketch.add_to(&mut outputs, context);
            library_voices.add_to(&mut outputs, context);
            dispatch!(context.simd, simd => outputs.main.write(simd, &mut output));
            library_voices.add_direct_to(&mut output, &mut outputs, context);
            let [backing_left, backing_right] = &mut backing;
            let [backing_left, backing_right] = [&mut backing_left[span.clone()], &mut backing_right[span]];
            self.backing.add_to(backing_left, backing_right, work);
            self.audition.add_to(backing_left, backing_right, work);
            context.advance(count);
            done += count;
        }
        self.library_effects.process(left, right);
        self.rack.process(left, right);
        for (output, backing) in [left, right].into_iter().zip(backing) {
            output.iter_mut().zip(backing).for_each(|(output, x)| *output += x);
        }
    }

    fn is_silent(&self) -> bool {
        self.keys.is_silent()
            && self.sketch.is_silent()
            && self.library_voices.is_silent()
            && self.library_effects.is_silent()
            && self.backing.is_silent()
            && self.audition.is_silent()
            && self.rack.is_silent()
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
        match self.latest_note() {
            Some(NoteView { shown, .. }) => values[..shown.sources.len()].copy_from_slice(&shown.sources),
            // The drawn LFOs go on moving the effects between notes.
            None => {
                for (index, (_, lfo)) in self.context.drawn.iter().enumerate() {
                    values[FIRST_DRAWN + index] = self.context.drawn_value(index, lfo.shared);
                }
            }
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
        let mut playheads = loaded.filter_map(|voice| Some((voice.target.zone, voice.playhead()? as f32)));
        view.playheads = std::array::from_fn(|_| playheads.next());
        view.note = self.latest_note();
        (view.taps, view.rack, view.has_outputs) = (self.taps, self.rack.meters(), self.context.has_outputs);
        view.bpm = self.context.bpm;
        view.drawn_cycles =
            (!self.is_silent()).then(|| self.context.drawn.each_ref().map(|(_, lfo)| lfo.shared));
        view.switch = self.library_voices.switch();
        view.song = self.song.status(&self.context.data.timeline);
    }
}
