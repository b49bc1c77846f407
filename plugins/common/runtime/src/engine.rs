//! The interface between the runtime and a sound engine. No host or GUI type appears here.

use std::sync::Arc;

use shared_dsp::arpeggiator;
use shared_dsp::event::{Event, Note};
use shared_dsp::simd::Level;
use shared_dsp::time::{CONTROL_PERIOD, Transport};
use shared_dsp::tuning::Tuning;

use crate::modulation::{MAX_SOURCES, VoiceMatrix};
use crate::note_output::NoteOutput;

/// A run of samples that crosses no control tick and no event.
pub struct Span<'a> {
    /// Left and right, 1 to `CONTROL_PERIOD` samples each. They hold the main input, or zeros; the engine leaves
    /// its output there. Input is finite and within ±16, and a mono input fills both.
    pub audio: [&'a mut [f32]; 2],
    /// The sidechain input, or zeros if the host supplies none.
    pub sidechain: [&'a [f32]; 2],
    /// The main input, delayed by [`Product::latency`](crate::Product::latency), for a dry/wet mix.
    pub dry: [&'a [f32]; 2],
    /// For a product with [`NOTE_OUTPUT`](crate::Product::NOTE_OUTPUT).
    pub notes_out: &'a mut NoteOutput,
    /// A zeroed stereo buffer to add to, for each of [`Engine::AUX_OUTPUTS`] that the host has connected. Only as
    /// many samples are used as `audio` has. Audio for an output that is `None`, or beyond the end of this slice, must
    /// go to `audio` instead.
    pub aux: &'a mut [Option<[[f32; CONTROL_PERIOD]; 2]>],
    /// Samples since the last control tick.
    pub offset: usize,
}

/// A sound engine. Only `new` may allocate; all else runs on the audio thread.
///
/// On any one sample the order of calls is `load`, `configure`, `transport`, `tick`, `event`, `render`. Span boundaries
/// depend on the host's block size, so the output must not depend on them.
pub trait Engine: Send + 'static {
    /// The parameters, as plain values.
    type Settings: Send;
    /// Big things prepared off the audio thread: samples, songs, melodies.
    type Data: Send + Sync + 'static;
    /// Requests from the editor other than notes, such as Play, Stop and Record.
    type Command: Copy + Send + 'static;
    /// The snapshot that the editor draws. It owns no heap memory, and compares equal while nothing happens.
    type View: Clone + Default + PartialEq + Send + 'static;

    /// The names of the auxiliary stereo outputs.
    const AUX_OUTPUTS: &'static [&'static str] = &[];

    /// Set this to have the runtime put an arpeggiator before the engine. The function extracts its settings.
    const ARPEGGIATOR: Option<fn(&Self::Settings) -> arpeggiator::Settings> = None;

    /// Whether the arpeggiator's settings may have changed since the last [`configure`](Self::configure).
    fn is_arpeggiator_new(_settings: &Self::Settings) -> bool {
        true
    }

    fn new(rate: f32, simd: Level) -> Self;

    /// Drops every voice and tail, releases the pedals, and resets random seeds and clocks. It keeps the data, volume,
    /// pan, wheels, key switches and the settings that a keyboard has sent. A `configure` with `jump` follows.
    fn reset(&mut self);

    /// Drops every voice and tail immediately. Controllers and clocks are kept, and a song keeps playing. The runtime
    /// smooths the resulting discontinuity.
    fn silence(&mut self);

    /// Stops anything that plays without input, such as a song. A `silence` follows.
    fn stop(&mut self) {}

    /// Takes new data. Dropping this `Arc` on the audio thread is safe, since the runtime keeps a reference and frees
    /// it later. Dropping a clone of an `Arc` inside the data is not safe.
    fn load(&mut self, data: Arc<Self::Data>);

    /// Takes new settings. It is called on each control tick while a knob is being smoothed, on the exact sample when a
    /// switch changes, and after `load`. Knob values arrive smoothed, so a ramp over `CONTROL_PERIOD` samples is enough. If
    /// `jump` is set, nothing is sounding and the engine should apply the values without a ramp.
    fn configure(&mut self, settings: &Self::Settings, jump: bool);

    /// Choose whether CC74 is neutral at 64 or at 0. Only for a product with [`HAS_SLIDE`](crate::Product::HAS_SLIDE).
    fn centre_slide(&mut self, _is_centred: bool) {}

    /// Sets the pitch of every key from now on. It is also called after each `reset`.
    fn retune(&mut self, tuning: &Tuning);

    /// Receives the transport at the next sample. It is called for each host block and at each parameter change.
    fn transport(&mut self, _transport: Transport) {}

    /// The transport of the engine's song at the next sample, while the song runs on its own clock.
    fn own_transport(&self) -> Option<Transport> {
        None
    }

    /// The next sample is on a control tick.
    fn tick(&mut self);

    /// The host's events arrive here after [`Product::latency`](crate::Product::latency), so that what they play is on time.
    fn event(&mut self, event: Event);

    /// The same event when the host sends it, for an engine with latency in which notes also start an input.
    fn early_event(&mut self, _event: Event) {}

    /// Whether a key only selects what others play, as a key switch does. The arpeggiator lets it pass.
    fn is_control_key(&self, _key: u8) -> bool {
        false
    }

    /// Receives the state of the Program Change switch.
    fn obey_program_changes(&mut self, _obeys: bool) {}

    /// Offers a MIDI program change. Return true if the engine has programs of its own, so that no preset is loaded.
    fn take_program_change(&mut self, _channel: u8, _program: u8) -> bool {
        false
    }

    /// Tells whether the host is rendering offline, when the engine may wait for data.
    fn set_offline(&mut self, _is_offline: bool) {}

    fn command(&mut self, _command: Self::Command) {}

    fn render(&mut self, span: Span);

    /// Whether no voice, tail or input is sounding.
    fn is_silent(&self) -> bool;

    /// Whether any note that an event started is sounding and is not being cut off.
    fn has_notes(&self) -> bool;

    /// Whether the engine would keep sounding if the host sent no more notes or audio, as when a song plays.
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
    fn global_sources(&self, _part: usize, _values: &mut [f32; MAX_SOURCES]) {}

    /// Bit `n` is set while key `n` sounds.
    fn keys(&self) -> u128;

    /// Called about 30 times a second, only while the editor is open.
    fn view(&self, view: &mut Self::View);

    /// Return true once to have [`Product::service`](crate::Product::service) run off the audio thread.
    fn wants_service(&mut self) -> bool {
        false
    }
}
