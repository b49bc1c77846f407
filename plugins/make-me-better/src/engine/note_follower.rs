//! Follows the notes of the input before it is delayed, and says which note the corrector should aim for.
//!
//! In order, that is a held MIDI key if MIDI Lead is on, a learned note if the voice is still the one that was heard there, and in Studio the
//! note that the look-ahead shows. With none of those the corrector chooses for itself. The same frames feed Listen and the note output.

use quartet_runtime::NoteOutput;
use shared_dsp::correction::{Guide, NoteSet};
use shared_dsp::simd::Level;
use shared_dsp::time::{CONTROL_PERIOD, Transport};
use shared_dsp::transcription::{FRAME_SECONDS, FrameTracker, PitchFrame, Segmenter};
use shared_dsp::tuning::Tuning;

use super::delays::{SongClock, position};
use super::note_sender::NoteSender;
use super::pass_recorder::PassRecorder;
use super::settings::{Data, Lags, Notes, Settings, Timing};
use super::take_check::TakeCheck;
use crate::take::{HeardFrame, NoteEdit};

/// The frames that the segmenter remembers: four seconds.
const HISTORY_FRAMES: usize = 400;
/// The analyser's pitch is that of the sound this long before its input's newest sample.
const PITCH_AGE_SECONDS: f32 = 0.009;
/// A learned note also covers this long before and after itself.
const MARGIN_SECONDS: f64 = 0.04;
/// A position that is further than this from the expected one is a jump.
const JUMP_SECONDS: f64 = 0.03;
/// Once a note is being corrected, its centre must come this much nearer to another note of the scale for that to be taken instead.
const HYSTERESIS_SEMITONES: f32 = 0.2;

/// The note that the corrector should aim for, if that is known, and the user's edit of it.
#[derive(Clone, Copy, Default)]
pub struct Guidance {
    pub guide: Option<Guide>,
    pub edit: NoteEdit,
}

pub struct NoteFollower {
    tracker: FrameTracker,
    segmenter: Segmenter,
    check: TakeCheck,
    pub recorder: PassRecorder,
    sender: NoteSender,
    is_needed: bool,
    is_listening: bool,
    /// The samples that the tracker has been given.
    samples: usize,
    /// The beat that the next control tick should have, and the beats per second.
    expected: Option<(f64, f64)>,
    /// The guidance, and the frame for which it was found.
    cached: Option<(usize, Guidance)>,
    /// The note of the scale that the look-ahead has chosen, and the frame at which it did.
    chosen: Option<(f32, usize)>,
    /// The last place in this run of the transport where the voice differed from the learned notes.
    pub mismatch: Option<f64>,
    rate: f32,
}

impl NoteFollower {
    pub fn new(rate: f32, simd: Level) -> Self {
        Self {
            tracker: FrameTracker::new(rate, simd),
            segmenter: Segmenter::new(HISTORY_FRAMES),
            check: TakeCheck::default(),
            recorder: PassRecorder::new(),
            sender: NoteSender::default(),
            is_needed: false,
            is_listening: false,
            samples: 0,
            expected: None,
            cached: None,
            chosen: None,
            mismatch: None,
            rate,
        }
    }

    pub fn clear(&mut self) {
        self.tracker.clear();
        self.segmenter.clear();
        self.recorder.end_pass();
        self.sender.forget();
        (self.check, self.samples, self.cached, self.chosen) = Default::default();
    }

    /// Takes the settings when the host sends them, since it works on the input before that is delayed.
    pub fn configure(&mut self, settings: &Settings, data: &Data) {
        let is_tuning =
            settings.notes == Notes::Sung && (settings.timing == Timing::Studio || !data.take.is_empty());
        let is_needed = is_tuning || settings.listens || settings.note_output.is_some();
        if std::mem::replace(&mut self.is_needed, is_needed) != is_needed {
            self.clear();
        }
        self.is_listening = settings.listens;
        if !settings.listens {
            self.recorder.end_pass();
        }
        self.tracker.set(&settings.listening, settings.tolerance.ignores_room);
        let frames_ahead =
            Lags::of(settings, self.rate).latency as f32 / self.rate - FrameTracker::DELAY_SECONDS;
        self.sender.set(settings.note_output, (frames_ahead / FRAME_SECONDS) as usize);
        self.cached = None;
    }

    /// Ends the pass when the transport stops or jumps.
    pub fn tick(&mut self, transport: Transport) {
        let now = position(transport);
        match (self.expected, now) {
            (None, None) => {}
            (Some((expected, speed)), Some((beat, _))) if (beat - expected).abs() <= JUMP_SECONDS * speed => {
            }
            (expected, _) => {
                self.recorder.end_pass();
                self.check.restart();
                self.mismatch.take_if(|_| expected.is_none());
            }
        }
        self.expected =
            now.map(|(beat, speed)| (beat + speed * CONTROL_PERIOD as f64 / f64::from(self.rate), speed));
    }

    /// Takes a span of the input, at whose start the host's transport is `transport`. `scale` has the notes that the output may use.
    pub fn push(
        &mut self,
        mono: &[f32],
        transport: Transport,
        data: &Data,
        scale: (&Tuning, Option<&NoteSet>),
        out: &mut NoteOutput,
    ) {
        let mut done = 0;
        while self.is_needed && done < mono.len() {
            let count = self.tracker.room().min(mono.len() - done);
            let frame = self.tracker.push(&mono[done..done + count]);
            (done, self.samples) = (done + count, self.samples + count);
            if let Some(frame) = frame {
                let seconds = f64::from(done as f32 / self.rate - FrameTracker::DELAY_SECONDS);
                self.push_frame(frame, position(transport).map(|(beat, speed)| beat + seconds * speed), data);
                self.sender.push_frame(&self.segmenter, scale, done - 1, out);
            }
        }
    }

    /// Takes silence after a sleep. Any frame that it completes is silent too.
    pub fn push_silence(&mut self, mut silence: &[f32]) {
        while self.is_needed && !silence.is_empty() {
            let (part, rest) = silence.split_at(self.tracker.room().min(silence.len()));
            if let Some(frame) = self.tracker.push(part) {
                self.segmenter.push(frame);
                self.check.push(None);
            }
            (silence, self.samples) = (rest, self.samples + part.len());
        }
    }

    fn push_frame(&mut self, frame: PitchFrame, beat: Option<f64>, data: &Data) {
        self.segmenter.push(frame);
        let misfit = beat
            .zip(frame.key)
            .and_then(|(beat, key)| data.take.notes()[data.take.index_at(beat, 0.0)?].misfit(beat, key));
        if !self.check.push(misfit) && misfit.is_some() {
            self.mismatch = beat;
        }
        if let Some(beat) = beat.filter(|_| self.is_listening) {
            self.recorder.push(HeardFrame { beat, frame }, &data.passes);
        }
    }

    /// The guidance for the pitch that the analyser reports on this control tick.
    pub fn guidance(
        &mut self,
        settings: &Settings,
        data: &Data,
        notes: &NoteSet,
        clock: &SongClock,
    ) -> Guidance {
        let behind = Lags::of(settings, self.rate).analysis + (PITCH_AGE_SECONDS * self.rate) as usize;
        let (length, delay) =
            (self.tracker.samples_per_frame(), (FrameTracker::DELAY_SECONDS * self.rate) as usize);
        let frame = (self.samples + delay).checked_sub(behind + length / 2).map(|time| time / length);
        let Some(frame) = frame.filter(|_| self.is_needed && settings.notes == Notes::Sung) else {
            return Guidance::default();
        };
        if let Some((_, guidance)) = self.cached.filter(|cached| cached.0 == frame) {
            return guidance;
        }
        let learned = position(clock.earlier(behind).0).filter(|_| self.check.matches(frame)).and_then(
            |(beat, speed)| {
                let note = &data.take.notes()[data.take.index_at(beat, MARGIN_SECONDS * speed)?];
                let edit = note.edit.effective();
                let target = edit.target.or_else(|| notes.nearest(note.centre));
                Some(Guidance {
                    guide: target
                        .map(|target| Guide::new(target).sung(note.centre, note.trend(note.frame_at(beat)))),
                    edit,
                })
            },
        );
        let foreseen = if settings.timing == Timing::Studio { self.foresee(frame, notes) } else { None };
        let guidance = learned.unwrap_or(Guidance { guide: foreseen, edit: NoteEdit::default() });
        self.cached = Some((frame, guidance));
        guidance
    }

    /// The note of the scale for a frame, from all of its sung note that the look-ahead has heard.
    fn foresee(&mut self, frame: usize, notes: &NoteSet) -> Option<Guide> {
        // The analyser can find a voice a little before this tracker does, and lose it a little later.
        let note = [frame, frame + 2, frame.saturating_sub(2)]
            .into_iter()
            .find_map(|frame| self.segmenter.note_at(frame));
        let nearest = note.and_then(|note| notes.nearest(note.centre));
        let Some((note, nearest)) = note.zip(nearest) else {
            self.chosen = None;
            return None;
        };
        let stays = |&(chosen, since): &(f32, usize)| {
            note.start <= since + 2
                && notes.nearest(chosen) == Some(chosen)
                && (note.centre - chosen).abs() < (note.centre - nearest).abs() + HYSTERESIS_SEMITONES
        };
        let (chosen, _) = *self.chosen.insert(self.chosen.filter(stays).unwrap_or((nearest, frame)));
        Some(Guide::new(chosen).sung(note.centre, self.segmenter.trend(&note, frame)))
    }
}
