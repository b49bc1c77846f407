//! The [`Product`] trait, through which a plugin describes itself to the runtime.

use serde::Serialize;
use serde::de::DeserializeOwned;
use shared_dsp::audio::Audio;

use crate::document_error::DocumentError;
use crate::engine::Engine;
use crate::modulation::{Registry, Routing, SavedRouting};
use crate::params::{Param, Reader};

pub type Settings<P> = <<P as Product>::Engine as Engine>::Settings;
pub type Data<P> = <<P as Product>::Engine as Engine>::Data;
pub type Command<P> = <<P as Product>::Engine as Engine>::Command;
pub type View<P> = <<P as Product>::Engine as Engine>::View;
pub type Change<P> = Box<dyn FnOnce(&mut <P as Product>::Document)>;

/// For [`Product::weigh`].
pub fn weigh_audio(audio: &Audio, count: &mut dyn FnMut(usize, usize)) {
    audio.channels().iter().for_each(|samples| count(samples.as_ptr() as usize, size_of_val(&samples[..])));
}

/// The category under which a host lists the plugin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Effect,
    Instrument,
    Piano,
    Synth,
    Sampler,
}

/// One plugin as hosts know it. Projects refer to it by these IDs, so they never change.
#[derive(Clone, Copy, Debug)]
pub struct Identity {
    pub name: &'static str,
    pub clap_id: &'static str,
    pub vst3_id: [u8; 16],
    pub role: Role,
}

#[derive(Clone, Copy, Debug)]
pub struct FactoryPreset {
    pub category: &'static str,
    pub name: &'static str,
    /// Words for its character, such as "dark, moving". They come from the plugin's `presets/tags.txt`.
    pub tags: &'static str,
    /// A state. Parameters that it leaves out take their defaults.
    pub json: &'static str,
}

/// The name that a host's piano roll shows for a key.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NoteName {
    /// From 0. `None` is every channel.
    pub channel: Option<u8>,
    pub key: u8,
    pub name: String,
}

pub trait Product: Sized + 'static {
    /// The name on xtask's command line, and in every state.
    const ID: &'static str;
    /// The plugins that hosts see in this bundle. The first gives the bundle its name.
    const IDENTITIES: &'static [Identity];
    const DESCRIPTION: &'static str;
    /// Whether it has a main input and a sidechain.
    const AUDIO_INPUT: bool = false;
    /// Whether it has a note output, to which the engine sends through its `Span`.
    const NOTE_OUTPUT: bool = false;
    /// The most that [`latency`](Self::latency) can be.
    const LONGEST_LATENCY_SECONDS: f32 = 0.0;
    /// The factory presets, in the order of their program numbers.
    const PRESETS: &'static [FactoryPreset];
    /// The factory preset that holds nothing but defaults.
    const DEFAULT_PRESET: &'static str;
    /// The default preset's Preset Level.
    const DEFAULT_LEVEL_DB: f32 = 0.0;
    /// Titles and parameters of CLAP's remote-control pages, the best eight first.
    const REMOTE_PAGES: &'static [(&'static str, [Param; 8])];

    /// Parameters that depend on the player and their keyboard. They are locked against presets by default.
    const LOCKED: &'static [Param] = &[];
    /// Parameters that belong to the project, as Output does. No preset changes them.
    const OF_THE_PROJECT: &'static [Param] = &[];
    /// The user's word for the content that [`keep_own`](Self::keep_own) keeps, such as "samples".
    const OWN_WORK: Option<&'static str> = None;
    /// The parameters that belong to that content, and so are kept with it.
    const OWN_PARAMS: &'static [Param] = &[];

    /// The plain values that a state of format 1 needs, for parameters that it lacks, to sound as it did.
    const FORMAT_1: &'static [(Param, f32)] = &[];
    /// The same for a state of format 1 or 2.
    const FORMAT_2: &'static [(Param, f32)] = &[];

    /// The document, as JSON, that a state of format 1 or 2 needs to sound as it did, if it has none.
    const FORMAT_2_DOCUMENT: Option<&'static str> = None;

    /// The index of the identity that offers hosts the engine's [`AUX_OUTPUTS`](Engine::AUX_OUTPUTS). The other
    /// identities have only the main output.
    const MULTI_OUTPUT_IDENTITY: Option<usize> = None;
    /// How many notes it plays at once, if a host can modulate single notes. As many again can be fading.
    const POLYPHONY: Option<u32> = None;

    /// Whether its documents can refer to files outside the project, so that it wants to know where the project is.
    const REFERS_TO_FILES: bool = false;

    /// Whether CC74 and the brightness expression affect the sound. If so, the plugin gets a switch that centres them.
    const HAS_SLIDE: bool = false;

    type Engine: Engine;
    /// The state that is saved beside the parameters. Factory presets may leave fields out, so use `#[serde(default)]`.
    type Document: Clone + Default + Serialize + DeserializeOwned + Send + Sync + 'static;

    /// Declare every parameter and read it. See [`Reader`].
    fn settings(reader: &mut Reader) -> Settings<Self>;

    /// Read the same parameters into the settings of the last reading. A plugin with many parameters overrides this to use
    /// [`Reader::update`], which skips the sections that have not changed.
    fn update_settings(reader: &mut Reader, settings: &mut Settings<Self>) {
        *settings = Self::settings(reader);
    }

    /// Check a document, which may come from a damaged file, and build what the engine plays, for any
    /// sample rate. Runs off the audio thread on every edit, so reuse what is costly from `previous`.
    /// The default document must succeed.
    fn prepare(document: &Self::Document, previous: Option<&Data<Self>>)
    -> Result<Data<Self>, DocumentError>;

    /// The samples by which the output lags the input, as the host is told. Bypass, the engine's dry signal and the host's
    /// notes are delayed to match.
    /// It should depend only on switches, since a host restarts the plugin when it changes. Runs on the audio thread too.
    fn latency(_settings: &Settings<Self>, _rate: f32) -> u32 {
        0
    }

    /// Whether the engine makes notes of its own. While it does not, or is bypassed, the host's MIDI passes through to the note output.
    fn sends_notes(_settings: &Settings<Self>) -> bool {
        true
    }

    /// The longest that the sound can take to fall by [`TAIL_DB`](crate::TAIL_DB) once keys, pedals and input have let go, in
    /// seconds; it may be infinite. `bpm` is the host's tempo. Runs on the audio thread too.
    fn tail(settings: &Settings<Self>, data: &Data<Self>, bpm: Option<f64>) -> f32;

    /// Whether the host's transport alone can make it sound, so that the host must not suspend it. Runs on the audio
    /// thread too.
    fn starts_with_transport(_settings: &Settings<Self>, _data: &Data<Self>) -> bool {
        false
    }

    /// Whether notes that began with the `old` data can continue under the parameters of a sound with the `new` data.
    /// If not, they fade out before the new sound takes over.
    fn notes_carry_over(_old: &Data<Self>, _new: &Data<Self>) -> bool {
        true
    }

    /// Whether they also fade out for an edit of the document, or its undoing. Otherwise the engine must cope with one.
    const FADES_FOR_EDITS: bool = false;

    /// Whether it plays one note at a time.
    fn is_monophonic(_settings: &Settings<Self>) -> bool {
        false
    }

    /// The keys that stand for something other than a pitch: drums, slices and key switches.
    fn note_names(
        _settings: &Settings<Self>,
        _document: &Self::Document,
        _data: &Data<Self>,
    ) -> Vec<NoteName> {
        Vec::new()
    }

    /// The parameters that the document has named, such as macros. Each has a name for the host's lists, and a short one.
    fn param_names(_document: &Self::Document) -> Vec<(Param, [String; 2])> {
        Vec::new()
    }

    /// Register the modulation sources, voice targets and slots. The engine must then have a [`voice_matrix`](Engine::voice_matrix).
    fn modulation(_registry: &mut Registry) {}

    /// The document's routings, as [`Registry::resolve`] gave them to [`prepare`](Self::prepare). Runs on the audio thread.
    fn routings(_data: &Data<Self>) -> &[Routing] {
        &[]
    }

    /// Where the document stores its routings. Without that, the plugin has only its slots.
    fn saved_routings(_document: &mut Self::Document) -> Option<&mut Vec<SavedRouting>> {
        None
    }

    /// Copies into a preset that is being loaded any work that the user would not expect to lose, such as a song.
    fn keep(_current: &Self::Document, _preset: &mut Self::Document) {}

    /// Copies into a preset the parts of the sound that the user has asked to keep. [`keep`](Self::keep) runs
    /// afterwards.
    fn keep_own(_current: &Self::Document, _preset: &mut Self::Document) {}

    /// The name of any content in the document other than the sound, such as "song". Save As asks whether to include
    /// it.
    fn extra(_document: &Self::Document) -> Option<&'static str> {
        None
    }

    fn drop_extra(_document: &mut Self::Document) {}

    /// Reports the address and size in bytes of each large allocation in a document. The address lets shared
    /// allocations be counted once.
    fn weigh(_document: &Self::Document, _count: &mut dyn FnMut(usize, usize)) {}

    /// The same for prepared data. Program changes keep presets ready within a budget of these bytes.
    fn weigh_data(_data: &Data<Self>, _count: &mut dyn FnMut(usize, usize)) {}

    /// The bytes that preparing it reads from files outside the project, and then holds.
    fn outside_bytes(_document: &Self::Document) -> u64 {
        0
    }

    /// A sentence for the user about external files that could not be found, if there are any.
    fn lacking(_data: &Data<Self>) -> Option<String> {
        None
    }

    /// Collects something that the engine has produced, such as a recording. Returns a change to the document, or a
    /// sentence on why it was lost. Runs on a worker thread after [`Engine::wants_service`], and before every save.
    fn service(_data: &Data<Self>) -> Result<Option<Change<Self>>, String> {
        Ok(None)
    }

    /// For a document that shares atomic values with the engine: whether the engine has changed them since the last call. The
    /// document is then serialised again when the host saves.
    fn take_live_changes(_document: &Self::Document) -> bool {
        false
    }

    /// Like [`service`](Self::service), for engine state that the document only mirrors, such as a frozen sound. The
    /// change does not count as an edit and adds no undo step.
    fn mirror(_data: &Data<Self>) -> Option<Change<Self>> {
        None
    }
}
