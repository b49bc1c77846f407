//! Standard MIDI files as timed messages.

use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use midly::{Format, MetaMessage, Smf, Timing, TrackEventKind};
use shared_dsp::song::midi::standard_form;
use shared_dsp::time::DEFAULT_BPM;

/// A time signature, and the beat from which it holds.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Signature {
    pub numerator: u16,
    pub denominator: u16,
    pub since: f64,
}

impl Signature {
    pub const COMMON: Self = Self { numerator: 4, denominator: 4, since: 0.0 };
}

#[derive(Clone, Copy, Debug)]
struct Tempo {
    beat: f64,
    seconds: f64,
    bpm: f64,
}

/// Tempos in order, the first at beat 0.
#[derive(Clone, Debug)]
pub struct TempoMap(Vec<Tempo>);

impl TempoMap {
    pub fn steady(bpm: f64) -> Self {
        Self(vec![Tempo { beat: 0.0, seconds: 0.0, bpm }])
    }

    /// Adds a change of tempo, at a time after all the others.
    pub fn then(mut self, seconds: f64, bpm: f64) -> Self {
        self.0.push(Tempo { beat: self.at(seconds).0, seconds, bpm });
        self
    }

    pub fn seconds(&self, beat: f64) -> f64 {
        let tempo = self.0[self.0.partition_point(|tempo| tempo.beat <= beat).saturating_sub(1)];
        tempo.seconds + (beat - tempo.beat) * 60.0 / tempo.bpm
    }

    /// The beat and the tempo at a time, and the time of the next change.
    pub fn at(&self, seconds: f64) -> (f64, f64, f64) {
        let next = self.0.partition_point(|tempo| tempo.seconds <= seconds).max(1);
        let tempo = self.0[next - 1];
        let change = self.0.get(next).map_or(f64::INFINITY, |tempo| tempo.seconds);
        (tempo.beat + (seconds - tempo.seconds) * tempo.bpm / 60.0, tempo.bpm, change)
    }
}

pub struct MidiFile {
    /// In order, each with its time in seconds.
    pub messages: Vec<(f64, [u8; 3])>,
    pub tempo: TempoMap,
    pub signatures: Vec<Signature>,
    /// Where the longest track ends.
    pub beats: f64,
}

impl MidiFile {
    pub fn open(path: &Path) -> Result<Self> {
        let read = || Self::parse(&std::fs::read(path)?);
        read().with_context(|| format!("cannot read {}", path.display()))
    }

    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let bytes = standard_form(bytes).map_err(|fault| anyhow!("it {fault}"))?;
        let smf = Smf::parse(&bytes)
            .map_err(|error| anyhow!("it is not a standard MIDI file of format 0 or 1 ({error})"))?;
        ensure!(
            smf.header.format != Format::Sequential,
            "it is a MIDI file of format 2; formats 0 and 1 can be played"
        );
        let ended = |track: &Vec<midly::TrackEvent>| {
            track.iter().any(|event| event.kind == TrackEventKind::Meta(MetaMessage::EndOfTrack))
        };
        ensure!(
            !smf.tracks.is_empty() && smf.tracks.iter().all(ended),
            "the MIDI file is cut short or damaged"
        );
        // A file in timecode has no beats: its ticks count as those of the default tempo.
        let (ticks_per_beat, has_tempo) = match smf.header.timing {
            Timing::Metrical(ticks) => (f64::from(ticks.as_int()), true),
            Timing::Timecode(fps, ticks) => {
                (f64::from(fps.as_f32()) * f64::from(ticks) * 60.0 / DEFAULT_BPM, false)
            }
        };
        ensure!(ticks_per_beat > 0.0, "the MIDI file has no ticks in a beat");
        let timed = smf.tracks.iter().flat_map(|track| {
            track.iter().scan(0u64, |tick, event| {
                *tick += u64::from(event.delta.as_int());
                Some((*tick, event.kind))
            })
        });
        let mut events: Vec<_> = timed.collect();
        events.sort_by_key(|&(tick, _)| tick);
        let mut file = Self {
            messages: Vec::new(),
            tempo: TempoMap::steady(DEFAULT_BPM),
            signatures: Vec::new(),
            beats: 0.0,
        };
        for (tick, kind) in events {
            file.beats = tick as f64 / ticks_per_beat;
            let seconds = file.tempo.seconds(file.beats);
            match (kind, kind.as_live_event()) {
                (TrackEventKind::Meta(MetaMessage::Tempo(microseconds)), _)
                    if has_tempo && microseconds > 0 =>
                {
                    file.tempo.0.push(Tempo {
                        beat: file.beats,
                        seconds,
                        bpm: 6e7 / f64::from(microseconds.as_int()),
                    });
                }
                (TrackEventKind::Meta(MetaMessage::TimeSignature(count @ 1.., power @ ..8, ..)), _) => {
                    let (numerator, denominator) = (count.into(), 1 << power);
                    file.signatures.push(Signature { numerator, denominator, since: file.beats });
                }
                (TrackEventKind::Midi { .. }, Some(message)) => {
                    let mut bytes = [0; 3];
                    message.write_std(&mut bytes[..])?;
                    file.messages.push((seconds, bytes));
                }
                _ => {}
            }
        }
        Ok(file)
    }
}
