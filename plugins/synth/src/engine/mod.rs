//! The synth's engine: three parts, each through its strip, into the master chain.

pub mod analog;
mod asset_change;
pub mod channel_strip;
pub mod drums;
pub mod dx7;
pub mod fm;
mod fm_part;
mod generator;
mod part;
mod parts;
pub mod scope;
mod settings;
pub mod shared;
pub mod sources;
mod steady_controls;
pub mod targets;
pub mod voice_vector;

use std::ops::Range;
use std::sync::Arc;

use quartet_runtime::engine::{Engine, Span};
use quartet_runtime::modulation::{MAX_SOURCES, VoiceMatrix};
use quartet_runtime::rack::{Rack, RackMeters};
use shared_dsp::arpeggiator;
use shared_dsp::drums::Drum;

use shared_dsp::event::{Event, Note, Target, cc};
use shared_dsp::math::pan_gains;
use shared_dsp::simd::Level;
use shared_dsp::song::{self, PlayerEvent};
use shared_dsp::time::{DEFAULT_BPM, Transport};
use shared_dsp::tuning::Tuning;

use analog::{Analog, AnalogView};
use asset_change::AssetChange;
use channel_strip::Strip;
use drums::{DrumPart, Output};
use dx7::Dx7View;
use fm::FmView;
use fm_part::FmPart;
pub use part::POLYPHONY;
use part::Part;
pub use parts::{ANALOG, DRUMS, FM};
use quartet_runtime::modulation::Beat;
use scope::{Recent, Scope, Trace};
pub use settings::{CHANNELS, Data, MASTER, MidiRouting, OUTPUTS, RACKS, Settings};
use shared::OWN_LFOS;
use sources::SOURCES;
use voice_vector::NoteView;

#[derive(Clone, Default, PartialEq)]
pub struct View {
    /// The latest note of each part, while it sounds.
    pub notes: [Option<NoteView>; 2],
    pub analog: Option<AnalogView>,
    pub fm: Option<FmView>,
    pub dx7: Option<Dx7View>,
    pub pad_levels: [f32; Drum::ALL.len()],
    pub racks: [RackMeters; RACKS.len()],
    pub scope: Trace,
    pub recent: Recent,
    pub song: song::Status,
    /// The cycles of the drawn LFOs, while anything sounds.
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
    master: Rack,
    scope: Scope,
    /// The tempo and song position at the next sample.
    beat: Beat,

    song: song::Player,
    data: Arc<Data>,
    asset_change: AssetChange,
    focus: usize,
    matrix: VoiceMatrix,
    has_outputs: bool,
}

impl Synth {
    /// Sends an event to one part, regardless of the MIDI routing and the part's switch.
    fn play(&mut self, part: usize, event: Event) {
        match part {
            ANALOG => self.analog.event(event),
            FM => self.fm.event(event),
            _ => self.drums.event(event, &self.matrix),
        }
    }

    /// Plays the song's notes for this sample. Returns the number of samples until its next event, up to `most`.
    fn run_song(&mut self, most: usize) -> usize {
        let Self { analog, fm, drums, matrix, .. } = self;
        self.song.run(&self.data.timeline, most, &mut |cue| match cue {
            PlayerEvent::Note { note, event } if usize::from(note.part) == ANALOG => analog.event(event),
            PlayerEvent::Note { note, event } if usize::from(note.part) == FM => fm.event(event),
            PlayerEvent::Note { event, .. } => drums.event(event, matrix),
            PlayerEvent::Locate(_) | PlayerEvent::Halt => {}
        })
    }

    /// Syncs LFOs and delays to the song while it runs on its own clock, and otherwise to the host.
    fn follow(&mut self, host: Option<Transport>) {
        if let Some(transport) = self.own_transport().or(host) {
            let position = transport.beat.filter(|_| transport.playing);
            self.beat = Beat { bpm: transport.bpm.unwrap_or(DEFAULT_BPM), position };
        }
    }

    /// `range` is the place of `audio` in the `aux` outputs.
    fn mix(&mut self, mut audio: [&mut [f32]; 2], offset: usize, aux: &mut [Output], range: Range<usize>) {
        if let Some(position) = &mut self.beat.position {
            *position += audio[0].len() as f64 * self.beat.bpm / 60.0 / f64::from(self.rate);
        }
        let silent = self.is_silent();
        let [analog, fm, drums] = &mut self.strips;
        analog.volume = self.analog.voices.lead_mix().gain;
        fm.volume = self.fm.voices()[0].lead_mix().gain;
        drums.volume = self.drums.voices.lead_mix().gain;
        let ((parts, own_drums), matrix) = (aux.split_at_mut(aux.len().min(3)), &self.matrix);
        let mut own =
            parts.iter_mut().map(|own| Some(own.as_mut()?.each_mut().map(|side| &mut side[range.clone()])));
        let is_on = [!self.analog.is_silent(), !self.fm.is_silent(), !self.drums.is_silent()];
        let voice = &self.data.voice;
        analog.add(
            is_on[ANALOG],
            |[left, right]| {
                self.analog.render([left, right], offset, self.asset_change.assets(), matrix);
                self.asset_change.fade([left, right]);
            },
            &mut audio,
            own.next().flatten(),
        );
        fm.add(is_on[FM], |out| self.fm.render(out, offset, voice, matrix), &mut audio, own.next().flatten());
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

    /// In the order of [`RACKS`].
    fn racks(&mut self) -> impl Iterator<Item = &mut Rack> {
        self.strips.iter_mut().map(|strip| &mut strip.rack).chain([&mut self.master])
    }
}

impl Engine for Synth {
    type Settings = Settings;
    type Data = Data;
    type Command = Command;
    type View = View;

    const AUX_OUTPUTS: &[&str] = &OUTPUTS;

    const ARPEGGIATOR: Option<fn(&Settings) -> arpeggiator::Settings> = Some(|settings| {
        let (mut arp, is_layered) = (*settings.arp, settings.routing == MidiRouting::Layer);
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
            strips: [ANALOG, FM, DRUMS].map(|part| Strip::new(&RACKS[part], rate, simd)),
            master: Rack::new(&RACKS[MASTER], rate, simd),
            scope: Scope::new(rate),
            beat: Beat { bpm: DEFAULT_BPM, position: None },

            song: song::Player::new(rate),
            data: Arc::default(),
            asset_change: AssetChange::new(rate),
            focus: ANALOG,
            matrix: VoiceMatrix::default(),

            has_outputs: false,
        }
    }

    fn reset(&mut self) {
        self.silence();
        self.analog.reset();
        self.fm.reset();
        self.drums.reset();
        self.song.reset();
    }

    fn silence(&mut self) {
        self.analog.silence();
        self.asset_change.follow(&self.data, true);
        self.fm.silence();
        self.drums.silence();
        self.strips.iter_mut().for_each(Strip::silence);
        self.master.silence();
    }

    fn stop(&mut self) {
        self.song.command(song::Command::Stop);
    }

    fn load(&mut self, data: Arc<Data>) {
        self.racks().zip(data.effect_orders).for_each(|(rack, order)| rack.set_order(order));
        self.data = data;
        self.asset_change.follow(&self.data, self.analog.is_silent());
        self.song.reload();
    }

    fn is_arpeggiator_new(settings: &Settings) -> bool {
        settings.arp.is_new()
    }

    fn configure(&mut self, settings: &Settings, jump: bool) {
        let rerouted = std::mem::replace(&mut self.routing, settings.routing) != settings.routing;
        for part in 0..3 {
            if self.strips[part].settings.on && !settings.strips[part].on {
                self.play(part, Event::Choke { target: Target::default() });
            }
            // After a change of routing, a part may never receive the release of a pedal on another channel.
            for channel in (0..16).filter(|&channel| rerouted && channel != CHANNELS[part]) {
                self.play(part, Event::Control { channel, number: cc::RESET_CONTROLLERS, value: 0.0 });
            }
        }
        let Settings { analog, fm, strips, own_outputs, .. } = settings;
        if analog.0.is_new() || analog.1.is_new() {
            self.analog.configure(&analog.0, &analog.1, &self.data.shapes);
            // A filter that closes takes level with it.
            let open = if analog.1.filters[0].envelope_octaves > 0.0 { analog.0.tone.sustain } else { 1.0 };
            self.analog.voices.set_sustain(analog.0.amp.sustain * open);
        }
        if fm.0.is_new() || fm.1.is_new() {
            self.fm.configure(&fm.0, &fm.1, &self.data.shapes, &self.data.voice);
        }
        let (range, mpe) = (settings.bend.0, settings.bend.1 && settings.routing == MidiRouting::Layer);
        self.analog.voices.set_bend(range, mpe);
        self.fm.voices_mut().into_iter().for_each(|voices| voices.set_bend(range, mpe));
        self.drums.voices.set_bend(range, mpe);
        if settings.pads.is_new() {
            self.drums.pads = *settings.pads;
        }
        if strips[DRUMS].is_new() {
            self.drums.own_gains = pan_gains(strips[DRUMS].pan).map(|side| side * strips[DRUMS].gain);
        }
        for (strip, own) in self.strips.iter_mut().zip(strips).filter(|(_, own)| own.is_new()) {
            strip.configure(**own, jump);
        }
        if own_outputs.is_new() {
            self.drums.own_outputs.copy_from_slice(&own_outputs[3..]);
            self.strips
                .iter_mut()
                .zip(**own_outputs)
                .for_each(|(strip, own)| strip.use_own_output(own, jump));
        }
        let bpm = self.beat.bpm;
        self.racks().zip(&settings.racks).for_each(|(rack, own)| rack.configure(own, bpm, jump));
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
        let bpm = self.beat.bpm;
        self.racks().for_each(|rack| rack.set_tempo(bpm));
        self.asset_change.follow(&self.data, self.analog.is_silent());
        self.analog.tick(self.beat, self.asset_change.assets(), &self.matrix);
        self.fm.tick(self.beat, &self.data.voice, &self.matrix);
        self.drums.tick();
    }

    fn event(&mut self, event: Event) {
        self.song.record_event(event);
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
            Command::Strike(drum) => self.drums.event(Event::on(drum.keys()[0], 0.85), &self.matrix),
            Command::Song(command) => self.song.command(command),
            Command::Focus(part) => self.focus = part,
        }
    }

    fn render(&mut self, Span { audio: [left, right], offset, aux, .. }: Span) {
        self.has_outputs = !aux.is_empty();
        let mut done = 0;
        while done < left.len() {
            let end = done + self.run_song(left.len() - done);
            self.mix([&mut left[done..end], &mut right[done..end]], offset + done, aux, done..end);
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

    fn voice_matrix(&mut self) -> Option<&mut VoiceMatrix> {
        Some(&mut self.matrix)
    }

    fn list_notes(&self, list: &mut dyn FnMut(Note)) {
        for voices in self.fm.voices().into_iter().chain([&self.analog.voices]) {
            voices.sounding().for_each(|(_, voice)| list(voice.note));
        }
    }

    /// The drum part has the analog part's sources, apart from those that it has of its own.
    fn global_sources(&self, part: usize, values: &mut [f32; MAX_SOURCES]) {
        let mut sources = if part == FM { self.fm.sources() } else { self.analog.sources() };
        if part == DRUMS {
            self.drums.fill_sources(&mut sources);
        }
        values[..SOURCES].copy_from_slice(&sources);
    }

    fn keys(&self) -> u128 {
        let struck = Drum::ALL.into_iter().zip(self.drums.levels()).filter(|&(_, level)| level > 0.05);
        let [first, second] = self.fm.voices().map(|voices| voices.held_keys());
        struck.fold(self.analog.voices.held_keys() | first | second, |keys, (drum, _)| {
            keys | 1 << drum.keys()[0]
        })
    }

    fn view(&self, view: &mut View) {
        let ((analog_note, analog), (fm_note, fm)) =
            (self.analog.view().unzip(), self.fm.operators.view().unzip());
        let (dx7_note, dx7) = self.fm.dx7.view().unzip();
        let (notes, is_sounding) = ([analog_note, dx7_note.or(fm_note)], !self.is_silent());
        let cycles =
            |n| notes.iter().flatten().next().map_or(self.analog.lfo_cycles(n), |note| note.lfos[n].0);
        *view = View {
            notes,

            drawn_cycles: is_sounding.then(|| [OWN_LFOS, OWN_LFOS + 1].map(cycles)),
            has_outputs: self.has_outputs,
            analog,
            fm,
            dx7,
            pad_levels: self.drums.levels(),
            racks: [&self.strips[ANALOG].rack, &self.strips[FM].rack, &self.strips[DRUMS].rack, &self.master]
                .map(Rack::meters),
            scope: if self.is_silent() { Trace::default() } else { self.scope.trace() },
            recent: if self.is_silent() { Recent::default() } else { self.scope.recent() },
            song: self.song.status(&self.data.timeline),
        };
    }
}
