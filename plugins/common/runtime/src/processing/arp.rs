//! Wraps an engine with an optional arpeggiator. The event stage and the runner reach every engine through this.

use std::sync::Arc;

use shared_dsp::arpeggiator::Arpeggiator;
use shared_dsp::event::{Event, Note};
use shared_dsp::simd::Level;
use shared_dsp::time::Transport;
use shared_dsp::tuning::Tuning;

use crate::engine::{Engine, Span};
use crate::modulation::{MAX_SOURCES, VoiceMatrix};

pub(super) struct Arpeggiated<E> {
    engine: E,
    /// `None` unless the engine sets [`Engine::ARPEGGIATOR`].
    arpeggiator: Option<Arpeggiator>,
    host_bpm: Option<f64>,
    /// Whether the arpeggiator keeps time with the engine's song.
    follows_song: bool,
    /// For an engine that has none of its own: the host must still be told which notes have ended.
    voice_matrix: VoiceMatrix,
}

impl<E: Engine> Arpeggiated<E> {
    /// Plays the arpeggiator's notes for this sample. Returns how many samples to render next, from 1 to `most`.
    pub fn run(&mut self, most: usize) -> usize {
        let Some(arpeggiator) = &mut self.arpeggiator else { return most };
        let own = self.engine.own_transport();
        if std::mem::replace(&mut self.follows_song, own.is_some()) || own.is_some() {
            arpeggiator.transport(own.unwrap_or(Transport { bpm: self.host_bpm, ..Transport::default() }));
        }
        arpeggiator.run(most, &mut |event| self.engine.event(event))
    }

    /// The current step of the pattern, while the pattern has notes.
    pub fn step(&self) -> Option<usize> {
        self.arpeggiator.as_ref()?.step()
    }
}

// Every method must be forwarded: one that was left to its default would never reach the wrapped engine.
#[warn(clippy::missing_trait_methods)]
impl<E: Engine> Engine for Arpeggiated<E> {
    type Settings = E::Settings;
    type Data = E::Data;
    type Command = E::Command;
    type View = E::View;

    const AUX_OUTPUTS: &'static [&'static str] = E::AUX_OUTPUTS;

    fn is_arpeggiator_new(settings: &E::Settings) -> bool {
        E::is_arpeggiator_new(settings)
    }

    fn new(rate: f32, simd: Level) -> Self {
        let arpeggiator = E::ARPEGGIATOR.map(|_| Arpeggiator::new(rate));
        Self {
            engine: E::new(rate, simd),
            arpeggiator,
            host_bpm: None,
            follows_song: false,
            voice_matrix: VoiceMatrix::default(),
        }
    }

    fn reset(&mut self) {
        self.engine.reset();
        self.arpeggiator.iter_mut().for_each(Arpeggiator::reset);
        (self.host_bpm, self.follows_song) = (None, false);
    }

    fn silence(&mut self) {
        self.engine.silence();
        self.arpeggiator.iter_mut().for_each(Arpeggiator::silence);
    }

    fn configure(&mut self, settings: &E::Settings, jump: bool) {
        self.engine.configure(settings, jump);
        if let (Some(arpeggiator), Some(read)) = (&mut self.arpeggiator, E::ARPEGGIATOR)
            && E::is_arpeggiator_new(settings)
        {
            arpeggiator.set(&read(settings), &mut |event| self.engine.event(event));
        }
    }

    fn transport(&mut self, transport: Transport) {
        self.engine.transport(transport);
        self.host_bpm = transport.bpm;
        if let Some(arpeggiator) = &mut self.arpeggiator
            && self.engine.own_transport().is_none()
        {
            arpeggiator.transport(transport);
            self.follows_song = false;
        }
    }

    fn event(&mut self, event: Event) {
        let Some(arpeggiator) = &mut self.arpeggiator else { return self.engine.event(event) };
        match event {
            Event::NoteOn { note, .. } if self.engine.is_control_key(note.key) => self.engine.event(event),
            // The key may have been an ordinary one when it went down, so the arpeggiator must hear of its release too.
            Event::NoteOff { target, .. }
                if target.key.is_some_and(|key| self.engine.is_control_key(key)) =>
            {
                let mut is_passed = false;
                arpeggiator.event(event, &mut |sent| {
                    is_passed |= sent == event;
                    self.engine.event(sent);
                });
                if !is_passed {
                    self.engine.event(event);
                }
            }
            _ => arpeggiator.event(event, &mut |event| self.engine.event(event)),
        }
    }

    fn is_control_key(&self, key: u8) -> bool {
        self.engine.is_control_key(key)
    }

    fn obey_program_changes(&mut self, obeys: bool) {
        self.engine.obey_program_changes(obeys);
    }

    fn take_program_change(&mut self, channel: u8, program: u8) -> bool {
        self.engine.take_program_change(channel, program)
    }

    fn set_offline(&mut self, is_offline: bool) {
        self.engine.set_offline(is_offline);
    }

    /// The gap between two arpeggiator steps does not count as silence.
    fn is_silent(&self) -> bool {
        self.engine.is_silent() && self.step().is_none()
    }

    fn has_notes(&self) -> bool {
        self.engine.has_notes() || self.step().is_some()
    }

    fn plays_by_itself(&self) -> bool {
        self.engine.plays_by_itself() || self.arpeggiator.as_ref().is_some_and(Arpeggiator::is_latched)
    }

    fn early_event(&mut self, event: Event) {
        self.engine.early_event(event);
    }

    fn stop(&mut self) {
        self.engine.stop();
    }

    fn load(&mut self, data: Arc<E::Data>) {
        self.engine.load(data);
    }

    fn centre_slide(&mut self, is_centred: bool) {
        self.engine.centre_slide(is_centred);
    }

    fn retune(&mut self, tuning: &Tuning) {
        self.engine.retune(tuning);
    }

    fn own_transport(&self) -> Option<Transport> {
        self.engine.own_transport()
    }

    fn tick(&mut self) {
        self.engine.tick();
    }

    fn command(&mut self, command: E::Command) {
        self.engine.command(command);
    }

    fn render(&mut self, span: Span) {
        self.engine.render(span);
    }

    fn voice_matrix(&mut self) -> Option<&mut VoiceMatrix> {
        Some(self.engine.voice_matrix().unwrap_or(&mut self.voice_matrix))
    }

    fn list_notes(&self, list: &mut dyn FnMut(Note)) {
        self.engine.list_notes(list);
    }

    fn global_sources(&self, part: usize, values: &mut [f32; MAX_SOURCES]) {
        self.engine.global_sources(part, values);
    }

    fn keys(&self) -> u128 {
        self.engine.keys()
    }

    fn view(&self, view: &mut E::View) {
        self.engine.view(view);
    }

    fn wants_service(&mut self) -> bool {
        self.engine.wants_service()
    }
}
