//! What the runtime asks of an engine. No host or GUI type appears here.

use std::sync::Arc;

use shared_dsp::arpeggiator;
use shared_dsp::event::{Event, Note};
use shared_dsp::simd::Level;
use shared_dsp::time::{GRID, Transport};
use shared_dsp::tuning::Tuning;

use crate::modulation::{MOST_SOURCES, VoiceMatrix};

/// A run of samples that crosses no control tick and no event.
pub struct Span<'a> {
    /// Left and right, 1 to `GRID` samples each. They hold the main input, or zeros; the engine leaves
    /// its output there. Input is finite and within ±16, and a mono input fills both.
    pub audio: [&'a mut [f32]; 2],
    /// Zeros when the host gives none.
    pub sidechain: [&'a [f32]; 2],
    /// Left and right of each of [`Engine::FURTHER_OUTPUTS`] that the host has connected, as zeros to add to.
    /// As many samples count as `audio` has. What would go to one that is `None`, or past the end, belongs in `audio`.
    pub further: &'a mut [Option<[[f32; GRID]; 2]>],
    /// Samples since the last control tick.
    pub offset: usize,
}

/// A sound engine. Only `new` may allocate; all else runs on the audio thread.
///
/// At one sample the order of calls is `load`, `configure`, `transport`, `tick`, `event`, `render`. Where
/// spans begin depends on the host's blocks, so the output must not.
pub trait Engine: Send + 'static {
    /// The parameters, as plain values.
    type Settings: Send;
    /// Big things prepared off the audio thread: samples, songs, melodies.
    type Data: Send + Sync + 'static;
    /// What the editor can ask for beside notes: Play, Stop, Record.
    type Command: Copy + Send + 'static;
    /// What the editor shows. It owns no heap memory, and stays equal while nothing happens.
    type View: Clone + Default + PartialEq + Send + 'static;

    /// The names of its stereo outputs beyond the main one.
    const FURTHER_OUTPUTS: &'static [&'static str] = &[];

    /// If the runtime is to put an arpeggiator before it, what that is to play.
    const ARPEGGIATOR: Option<fn(&Self::Settings) -> arpeggiator::Settings> = None;

    fn new(rate: f32, simd: Level) -> Self;

    /// Drop every voice and tail, lift the pedals, and put seeds and clocks back to their start. The data stays, as do
    /// volume, pan, the wheels, key switches and what a keyboard has set up. A `configure` with `jump` follows.
    fn reset(&mut self);

    /// Drop every voice and tail now. Controllers and clocks stay, and a song goes on. The runtime smooths over
    /// the step.
    fn silence(&mut self);

    /// Stop whatever plays by itself. A `silence` follows.
    fn stop(&mut self) {}

    /// Take new data. Dropping this `Arc` on the audio thread is safe, since the runtime frees it later;
    /// dropping a clone of an `Arc` inside it is not.
    fn load(&mut self, data: Arc<Self::Data>);

    /// Take new settings: on each control tick while a knob glides, on its sample when a switch moves, and after `load`.
    /// Knobs arrive smoothed, so a ramp over `GRID` samples is enough. With `jump` nothing is sounding,
    /// and the engine takes the values at once.
    fn configure(&mut self, settings: &Self::Settings, jump: bool);

    /// Choose whether CC74 is neutral at 64 or at 0. Only for a product with [`HAS_SLIDE`](crate::Product::HAS_SLIDE).
    fn centre_slide(&mut self, _is_centred: bool) {}

    /// Give the keys these pitches from now on. A `reset` is followed by this.
    fn retune(&mut self, tuning: &Tuning);

    /// The transport at the next sample; for each host block, and wherever a parameter changes.
    fn transport(&mut self, _transport: Transport) {}

    /// Its own song's transport at the next sample, while that leads itself.
    fn own_transport(&self) -> Option<Transport> {
        None
    }

    /// The next sample is on a control tick.
    fn tick(&mut self);

    fn event(&mut self, event: Event);

    fn command(&mut self, _command: Self::Command) {}

    fn render(&mut self, span: Span);

    /// Whether no voice, tail or input is sounding.
    fn is_silent(&self) -> bool;

    /// Whether a note from an event sounds, and is not being cut.
    fn has_notes(&self) -> bool;

    /// Whether it would go on making sound if the host sent no more notes or audio: a song, say.
    fn plays_by_itself(&self) -> bool {
        false
    }

    /// The matrix from which its voices read their modulation, if the product registers any.
    fn voice_matrix(&mut self) -> Option<&mut VoiceMatrix> {
        None
    }

    /// Lists the notes that are sounding, so that the host can be told when each has ended.
    fn list_notes(&self, _list: &mut dyn FnMut(Note)) {}

    /// Write the value of each of a part's sources, for the routings to parameters and for the editor. A source that
    /// belongs to a voice is that of the latest note. The runtime smooths the values, and supplies the macros itself.
    fn global_sources(&self, _part: usize, _values: &mut [f32; MOST_SOURCES]) {}

    /// Bit `n` is set while key `n` sounds.
    fn keys(&self) -> u128;

    /// Called about 30 times a second, only while the editor is open.
    fn view(&self, view: &mut Self::View);

    /// Return true once to have [`Product::service`](crate::Product::service) run off the audio thread.
    fn wants_service(&mut self) -> bool {
        false
    }
}
