//! The synth's engine: three parts, each through its strip, into the master chain.

pub mod analog;
pub mod drums;
pub mod dx7;
pub mod fm;
mod fm_part;
mod generator;
pub mod modulation;
mod part;
mod rest;
pub mod scope;
mod settings;
pub mod shared;
pub mod strip;
mod table_change;
pub mod targets;
pub mod vector;
pub mod wiring;

use std::ops::Range;
use std::sync::Arc;

use quartet_runtime::NoteKnobs;
use quartet_runtime::engine::{Engine, Span};
use quartet_runtime::params::Sources;
use shared_dsp::arpeggiator;
use shared_dsp::drums::Drum;
use shared_dsp::effects::{Compressor, Limiter};
use shared_dsp::event::{Event, Note, Target, cc};
use shared_dsp::math::{one_pole, pan_gains};
use shared_dsp::simd::Level;
use shared_dsp::song::{self, Cue};
use shared_dsp::time::{DEFAULT_BPM, GRID, Transport};
use shared_dsp::tuning::Tuning;

use analog::{Analog, AnalogView};
use drums::{DrumPart, Output};
use dx7::Dx7View;
use fm::FmView;
use fm_part::FmPart;
pub use modulation::{ANALOG, DRUMS, FM};
use modulation::{Beat, OWN_LFOS, SOURCES};
pub use part::POLYPHONY;
use part::{Part, SMOOTHING_SECONDS};
use scope::{Recent, Scope, Trace};
pub use settings::{CHANNELS, Data, MidiRouting, OUTPUTS, Settings};
use strip::{Master, Strip};
use table_change::TableChange;
use vector::NoteView;

#[derive(Clone, Default, PartialEq)]
pub struct View {
    /// The latest note of each part, while it sounds.
    pub notes: [Option<NoteView>; 2],
    pub analog: Option<AnalogView>,
    pub fm: Option<FmView>,
    pub dx7: Option<Dx7View>,
    pub pad_levels: [f32; Drum::ALL.len()],
    pub compressors_db: [f32; 3],
    pub limiter_db: f32,
    pub scope: Trace,
    pub recent: Recent,
    pub song: song::Status,
    /// Each part's modulation sources, and the phases of the drawn LFOs, while anything sounds.
    pub sources: Option<[[f32; SOURCES]; 3]>,
    pub drawn_cycles: Option<[f64; 2]>,
    /// Whether the host has been offered the auxiliary outputs.
    pub has_outputs: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Command {
    /// Auditions a drum, regardless of the MIDI routing and even if the part is off.
    Strike(Drum),
    Song(song::Command),
    /// The part that the keyboard plays while the sequencer records.
    Focus(usize),
}

pub struct Synth {
    rate: f32,
    routing: MidiRouting,
    analog: Part<Analog>,
    fm: FmPart,
    drums: DrumPart,
    strips: [Strip; 3],
    master: Master,
    scope: Scope,
    /// The tempo and song position at the next sample.
    beat: Beat,
    /// The tempo for which the delay times were last computed.
    delay_bpm: f64,
    song: song::Player,
    data: Arc<Data>,
    table_change: TableChange,
    focus: usize,
    note_knobs: NoteKnobs,
    /// Each part's modulation sources, smoothed for routings to parameters. `smoothing` is the coefficient per control
    /// tick.
    sources: [[f32; SOURCES]; 3],
    smoothing: f32,
    has_outputs: bool,
}

impl Synth {
    /// Sends an event to one part, regardless of the MIDI routing and the part's switch.
    fn play(&mut self, part: usize, event: Event) {
        match part {
            ANALOG => self.analog.event(event),
            FM => self.fm.event(event),
            _ => self.drums.event(event),
        }
    }

    /// Plays the song's notes for this sample. Returns the number of samples until its next event, up to `most`.
    fn run_song(&mut self, most: usize) -> usize {
        let Self { analog, fm, drums, .. } = self;
        self.song.run(&self.data.timeline, most, &mut |cue| match cue {
            Cue::Note { note, event } if usize::from(note.part) == ANALOG => analog.event(event),
            Cue::Note { note, event } if usize::from(note.part) == FM => fm.event(event),
            Cue::Note { event, .. } => drums.event(event),
            Cue::Locate(_) | Cue::Halt => {}
        })
    }

    /// Syncs LFOs and delays to the song while it runs on its own clock, and otherwise to the host.
    fn follow(&mut self, host: Option<Transport>) {
        if let Some(transport) = self.own_transport().or(host) {
            let position = transport.beat.filter(|_| transport.playing);
            self.beat = Beat { bpm: transport.bpm.unwrap_or(DEFAULT_BPM), position };
        }
    }

    /// Each part's current modulation sources. The drums use the analog part's for any that they lack.
    fn present_sources(&self) -> [[f32; SOURCES]; 3] {
        let analog = self.analog.sources();
        let mut sources = [analog, self.fm.sources(), analog];
        self.drums.fill_sources(&mut sources[DRUMS]);
        sources
    }

    /// `range` is the position of `audio` within the auxiliary outputs in `further`.
    fn mix(
        &mut self,
        mut audio: [&mut [f32]; 2],
        offset: usize,
        further: &mut [Output],
        range: Range<usize>,
    ) {
        if let Some(position) = &mut self.beat.position {
            *position += audio[0].len() as f64 * self.beat.bpm / 60.0 / f64::from(self.rate);
        }
        let silent = self.is_silent();
        let [analog, fm, drums] = &mut self.strips;
        analog.volume = self.analog.voices.lead_mix().gain;
        fm.volume = self.fm.voices()[0].lead_mix().gain;
        drums.volume = self.drums.voices.lead_mix().gain;
        let ((parts, own_drums), knobs) = (further.split_at_mut(further.len().min(3)), &self.note_knobs);
        let mut own =
            parts.iter_mut().map(|own| Some(own.as_mut()?.each_mut().map(|side| &mut side[range.clone()])));
        let is_on = [!self.analog.is_silent(), !self.fm.is_silent(), !self.drums.is_silent()];
        let voice = &self.data.voice;
        analog.add(
            is_on[ANALOG],
            |[left, right]| {
                self.analog.render([left, right], offset, self.table_change.tables(), knobs);
                self.table_change.fade([left, right]);
            },
            &mut audio,
            own.next().flatten(),
        );
        fm.add(is_on[FM], |out| self.fm.render(out, offset, voice, knobs), &mut audio, own.next().flatten());
        drums.add(
            is_on[DRUMS],
            |out| self.drums.render(out, offset, own_drums, range.start),
            &mut audio,
            own.next().flatten(),
        );
        if !silent {
            let [left, right] = audio;
            self.master.process(left, right);
            self.scope.record(left, right);
        }
    }

    fn update_strips(&mut self, jump: bool) {
        self.delay_bpm = self.beat.bpm;
        self.strips.iter_mut().for_each(|strip| strip.update(self.delay_bpm, jump));
    }
}

impl Engine for Synth {
    type Settings = Settings;
    type Data = Data;
    type Command = Command;
    type View = View;

    const FURTHER_OUTPUTS: &[&str] = &OUTPUTS;

    const ARPEGGIATOR: Option<fn(&Settings) -> arpeggiator::Settings> = Some(|settings| {
        let (mut arp, is_layered) = (settings.arp, settings.routing == MidiRouting::Layer);
        (arp.mpe, arp.spared_channel) =
            (settings.bend.1 && is_layered, (!is_layered).then_some(CHANNELS[DRUMS]));
        arp
    });

    fn new(rate: f32, simd: Level) -> Self {
        Self {
            rate,
            routing: MidiRouting::Layer,
            analog: Part::new(ANALOG, rate, simd),
            fm: FmPart::new(rate, simd),
            drums: DrumPart::new(rate, simd),
            strips: [(); 3].map(|()| Strip::new(rate, simd)),
            master: Master::new(rate, simd),
            scope: Scope::new(rate),
            beat: Beat { bpm: DEFAULT_BPM, position: None },
            delay_bpm: DEFAULT_BPM,
            song: song::Player::new(rate),
            data: Arc::default(),
            table_change: TableChange::new(rate),
            focus: ANALOG,
            note_knobs: NoteKnobs::default(),
            sources: Default::default(),
            smoothing: one_pole(SMOOTHING_SECONDS, rate / GRID as f32),
            has_outputs: false,
        }
    }

    fn reset(&mut self) {
        self.silence();
        self.analog.reset();
        self.fm.reset();
        self.drums.reset();
        self.song.reset();
        self.sources = Default::default();
    }

    fn silence(&mut self) {
        self.analog.silence();
        self.table_change.follow(&self.data, true);
        self.fm.silence();
        self.drums.silence();
        self.strips.iter_mut().for_each(Strip::silence);
        self.master.silence();
    }

    fn stop(&mut self) {
        self.song.command(song::Command::Stop);
    }

    fn load(&mut self, data: Arc<Data>) {
        self.drums.route(&data.wiring.strokes);
        self.data = data;
        self.table_change.follow(&self.data, self.analog.is_silent());
        self.song.reload();
    }

    fn configure(&mut self, settings: &Settings, jump: bool) {
        let rerouted = std::mem::replace(&mut self.routing, settings.routing) != settings.routing;
        for part in 0..3 {
            let was_on = std::mem::replace(&mut self.strips[part].settings, settings.strips[part]).on;
            if was_on && !settings.strips[part].on {
                self.play(part, Event::Choke { target: Target::default() });
            }
            // After a change of routing, a part may never receive the release of a pedal on another channel.
            for channel in (0..16).filter(|&channel| rerouted && channel != CHANNELS[part]) {
                self.play(part, Event::Control { channel, number: cc::RESET_CONTROLLERS, value: 0.0 });
            }
        }
        self.analog.configure(&settings.analog.0, &settings.analog.1, settings.macros, &self.data.wiring);
        self.fm.configure(&settings.fm, settings.macros, &self.data.wiring, &self.data.voice);
        let (range, mpe) = (settings.bend.0, settings.bend.1 && settings.routing == MidiRouting::Layer);
        self.analog.voices.set_bend(range, mpe);
        self.fm.voices_mut().into_iter().for_each(|voices| voices.set_bend(range, mpe));
        self.drums.voices.set_bend(range, mpe);
        // Tell the allocator the level at which a held note settles. A closing filter lowers that level too.
        let open =
            if settings.analog.1.envelope_octaves > 0.0 { settings.analog.0.tone.sustain } else { 1.0 };
        self.analog.voices.set_sustain(settings.analog.0.amp.sustain * open);
        self.drums.pads = settings.pads;
        self.drums.own_outputs.copy_from_slice(&settings.own_outputs[3..]);
        self.drums.own_gains =
            pan_gains(settings.strips[DRUMS].pan).map(|side| side * settings.strips[DRUMS].gain);
        self.strips
            .iter_mut()
            .zip(settings.own_outputs)
            .for_each(|(strip, own)| strip.use_own_output(own, jump));
        self.update_strips(jump);
        self.master.set(&settings.master, jump);
    }

    fn transport(&mut self, transport: Transport) {
        self.song.transport(transport);
        self.follow(Some(transport));
    }

    fn own_transport(&self) -> Option<Transport> {
        self.song.own_transport(&self.data.timeline)
    }

    fn centre_slide(&mut self, is_centred: bool) {
        self.analog.voices.centre_slide(is_centred);
        self.fm.voices_mut().into_iter().for_each(|voices| voices.centre_slide(is_centred));
    }

    fn retune(&mut self, tuning: &Tuning) {
        self.analog.voices.retune(tuning);
        self.fm.voices_mut().into_iter().for_each(|voices| voices.retune(tuning));
    }

    fn tick(&mut self) {
        if self.delay_bpm != self.beat.bpm {
            self.update_strips(false);
        }
        self.table_change.follow(&self.data, self.analog.is_silent());
        self.analog.tick(self.beat, self.table_change.tables(), &self.note_knobs);
        self.fm.tick(self.beat, &self.data.voice, &self.note_knobs);
        self.drums.tick();
        if !self.data.wiring.links.all().is_empty() {
            let goals = self.present_sources();
            for (source, &goal) in self.sources.as_flattened_mut().iter_mut().zip(goals.as_flattened()) {
                // Snap to the goal, or the settings would be read again on every control tick for ever.
                *source = if (goal - *source).abs() < 1e-5 {
                    goal
                } else {
                    *source + (goal - *source) * self.smoothing
                };
            }
        }
    }

    fn event(&mut self, event: Event) {
        self.song.listen(event);
        let starts = matches!(event, Event::NoteOn { .. });
        if starts && self.song.is_recording() {
            return self.play(self.focus, event);
        }
        let channel = match event {
            Event::NoteOn { note, .. } => Some(note.channel),
            Event::Bend { channel, .. } | Event::Pressure { channel, .. } => Some(channel),
            Event::Control { channel, number, .. } if number < cc::ALL_SOUND_OFF => Some(channel),
            // Events that end notes reach every part, so that no note sticks when the routing changes.
            _ => None,
        };
        for part in 0..3 {
            let reaches =
                self.routing == MidiRouting::Layer || channel.is_none_or(|channel| channel == CHANNELS[part]);
            if reaches && (!starts || self.strips[part].settings.on) {
                self.play(part, event);
            }
        }
    }

    fn command(&mut self, command: Command) {
        match command {
            Command::Strike(drum) => self.drums.event(Event::on(drum.keys()[0], 0.85)),
            Command::Song(command) => self.song.command(command),
            Command::Focus(part) => self.focus = part,
        }
    }

    fn render(&mut self, Span { audio: [left, right], offset, further, .. }: Span) {
        self.has_outputs = !further.is_empty();
        let mut done = 0;
        while done < left.len() {
            let end = done + self.run_song(left.len() - done);
            self.mix([&mut left[done..end], &mut right[done..end]], offset + done, further, done..end);
            done = end;
        }
        self.follow(None);
    }

    fn is_silent(&self) -> bool {
        let voices = self.analog.is_silent() && self.fm.is_silent() && self.drums.is_silent();
        voices && self.strips.iter().all(|strip| strip.rack.is_silent()) && self.master.is_silent()
    }

    fn plays_by_itself(&self) -> bool {
        self.song.status(&self.data.timeline).tick.is_some() && !self.data.timeline.notes().is_empty()
    }

    fn has_notes(&self) -> bool {
        [&self.analog.voices, &self.drums.voices]
            .into_iter()
            .chain(self.fm.voices())
            .any(|voices| voices.has_notes())
    }

    fn note_knobs(&mut self) -> Option<&mut NoteKnobs> {
        Some(&mut self.note_knobs)
    }

    fn list_notes(&self, list: &mut dyn FnMut(Note)) {
        for voices in self.fm.voices().into_iter().chain([&self.analog.voices]) {
            voices.sounding().for_each(|(_, voice)| list(voice.note));
        }
    }

    fn sources(&self, sources: &mut Sources) {
        sources[..3 * SOURCES].copy_from_slice(self.sources.as_flattened());
    }

    fn keys(&self) -> u128 {
        let struck = Drum::ALL.into_iter().zip(self.drums.levels()).filter(|&(_, level)| level > 0.05);
        let [first, second] = self.fm.voices().map(|voices| voices.held_keys());
        struck.fold(self.analog.voices.held_keys() | first | second, |keys, (drum, _)| {
            keys | 1 << drum.keys()[0]
        })
    }

    fn view(&self, view: &mut View) {
        let tenths = |db: Option<f32>| (10.0 * db.unwrap_or(0.0)).round() / 10.0;
        let ((analog_note, analog), (fm_note, fm)) =
            (self.analog.view().unzip(), self.fm.operators.view().unzip());
        let (dx7_note, dx7) = self.fm.dx7.view().unzip();
        let (notes, is_sounding) = ([analog_note, dx7_note.or(fm_note)], !self.is_silent());
        let cycles =
            |n| notes.iter().flatten().next().map_or(self.analog.lfo_cycles(n), |note| note.lfos[n].0);
        *view = View {
            notes,
            sources: is_sounding.then(|| self.present_sources()),
            drawn_cycles: is_sounding.then(|| [OWN_LFOS, OWN_LFOS + 1].map(cycles)),
            has_outputs: self.has_outputs,
            analog,
            fm,
            dx7,
            pad_levels: self.drums.levels(),
            compressors_db: self
                .strips
                .each_ref()
                .map(|strip| tenths(strip.rack.compressor.running().map(Compressor::reduction_db))),
            limiter_db: tenths(self.master.limiter.running().map(Limiter::reduction_db)),
            scope: if self.is_silent() { Trace::default() } else { self.scope.trace() },
            recent: if self.is_silent() { Recent::default() } else { self.scope.recent() },
            song: self.song.status(&self.data.timeline),
        };
    }
}
