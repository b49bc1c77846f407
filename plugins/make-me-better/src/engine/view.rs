//! What the editor sees of the engine.

use shared_dsp::correction::NoteSet;
use shared_dsp::melody::Mode;
use shared_dsp::psola::InputClass;

use super::settings::Bus;

/// The trace covers six seconds.
pub const TRACE_HZ: f32 = 40.0;
pub const TRACE_POINTS: usize = 240;
/// The sung pitch, then up to eight played ones.
pub const TRACE_LINES: usize = 9;

/// One point of the trace: each line's key in 1/256 of a semitone, or 0 for none.
type TracePoint = [u16; TRACE_LINES];

#[derive(Clone, PartialEq)]
pub struct Trace {
    points: [TracePoint; TRACE_POINTS],
    next: usize,
    /// The number of silent points still needed to clear the whole trace.
    lingering: usize,
}

impl Default for Trace {
    fn default() -> Self {
        Self { points: [TracePoint::default(); TRACE_POINTS], next: 0, lingering: 0 }
    }
}

impl Trace {
    /// Adds a point. Silence does not change an empty trace, so that the editor can stop repainting.
    pub fn push(&mut self, keys: [Option<f32>; TRACE_LINES]) {
        let point = keys.map(|key| key.map_or(0, |key| (256.0 * key) as u16));
        if point != TracePoint::default() {
            self.lingering = TRACE_POINTS + 1;
        }
        if self.lingering > 0 {
            self.points[self.next] = point;
            (self.next, self.lingering) = ((self.next + 1) % TRACE_POINTS, self.lingering - 1);
        }
    }

    /// One line's keys, the oldest first.
    pub fn line(&self, line: usize) -> impl Iterator<Item = Option<f32>> {
        let (newer, older) = self.points.split_at(self.next);
        older.iter().chain(newer).map(move |point| (point[line] > 0).then(|| f32::from(point[line]) / 256.0))
    }
}

#[derive(Clone, Default, PartialEq)]
pub struct View {
    pub trace: Trace,
    pub sung_key: Option<f32>,
    pub input_rms: f32,
    pub heard: InputClass,
    pub is_clipping: bool,
    /// The detected key: its tonic in semitones above C, and its scale.
    pub suggested_key: Option<(i32, Mode)>,
    /// The notes that the voice is corrected to.
    pub notes: NoteSet,
    /// The semitones from equal temperament's C to the tuning's C.
    pub c_offset: f32,
    pub bus: Bus,
    /// Whether there has recently been sound above the gate. `has_notes` is the same for MIDI notes.
    pub has_audio: bool,
    pub has_notes: bool,
    /// Whether the voices sing from kept grains.
    pub holding: bool,
    /// Whether those grains are frozen. `is_droning` is set while they sound with nothing to end them.
    pub is_frozen: bool,
    pub is_droning: bool,
    /// The pitch of one of the synthesised voices. `progress` is the melody's position within its note.
    pub singing: Option<f32>,
    pub progress: Option<f32>,
    pub step: Option<i64>,
    pub tonic: Option<i32>,
    pub host_bpm: Option<f64>,
    pub recorded_seconds: Option<f32>,
    /// The playback position, in samples of the capture.
    pub replay_position: Option<f64>,
    /// The song's position as it is heard, while the song plays and there are notes to show.
    pub playhead: Option<f64>,
    /// The number of frames in the pass that Listen is hearing.
    pub heard_frames: usize,
    /// The last place where the voice differed from the learned notes.
    pub mismatch: Option<f64>,
}
