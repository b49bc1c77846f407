//! Reads a Standard MIDI File into notes, and reports any content that a song cannot hold.

use std::collections::{BTreeMap, VecDeque};

use midly::{Format, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};

use super::running_status;
use super::signature::SIGNATURE;
use crate::song::{BEAT, Measure, Note};
use crate::time::DEFAULT_BPM;

const MAX_NOTES: usize = 200_000;

/// A summary of one MIDI channel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Channel {
    pub notes: usize,
    /// The first program chosen, from 0.
    pub program: Option<u8>,
}

#[derive(Clone, Debug, Default)]
pub struct Import {
    /// The notes in order of time. Each note's part is its channel, counted from 0.
    pub notes: Vec<Note>,
    pub channels: [Channel; 16],
    pub bpm: Option<f64>,
    /// The length of a bar, and the total length rounded up to whole bars, both in ticks.
    pub bar: u32,
    pub ticks: u32,
    /// Whether [`write`](super::write) made the file.
    pub ours: bool,
    /// Messages for the user about content that a song cannot hold.
    pub notices: Vec<String>,
}

/// Reads a file. The error is a phrase that follows the file's name. It stays a `String` because this signature is
/// released.
pub fn read(bytes: &[u8]) -> Result<Import, String> {
    let bytes = standard_form(bytes)?;
    let file = parse(&bytes)?;
    let scale = match file.header.timing {
        Timing::Metrical(division) => f64::from(BEAT) / f64::from(division.as_int()),
        Timing::Timecode(frames, parts) => {
            f64::from(BEAT) * DEFAULT_BPM / 60.0 / f64::from(frames.as_f32() * f32::from(parts))
        }
    };
    if !scale.is_finite() {
        return Err("is damaged: its header gives no time division".into());
    }
    let mut reader = Reader { scale, ..Reader::default() };
    for track in &file.tracks {
        reader.track(track, if file.header.format == Format::Sequential { reader.end } else { 0 });
    }
    if matches!(file.header.timing, Timing::Timecode(..)) {
        reader.tempos = vec![(0, DEFAULT_BPM)];
    }
    reader.finish()
}

/// Rewrites a file so that a strict parser accepts it. The result starts at the header, and has a status byte before
/// every message.
///
/// The error is a phrase that follows the file's name.
pub fn standard_form(bytes: &[u8]) -> Result<Vec<u8>, String> {
    from_header(bytes).map(running_status::expand)
}

fn from_header(bytes: &[u8]) -> Result<&[u8], String> {
    if bytes.is_empty() {
        return Err("is empty".into());
    }
    let header =
        bytes.windows(4).take(256).position(|name| name == b"MThd").ok_or("is not a standard MIDI file")?;
    Ok(&bytes[header..])
}

/// The parser returns whatever it can read of a damaged file, so this function checks that each track is complete.
fn parse(bytes: &[u8]) -> Result<Smf<'_>, String> {
    // The parser cannot take a frame rate of −128, in the first header or a later one.
    if bytes.windows(13).any(|chunk| chunk.starts_with(b"MThd") && chunk[12] == 0x80) {
        return Err("is damaged: its header gives no time division".into());
    }
    let file = Smf::parse(bytes).map_err(|error| format!("is damaged: {}", error.kind().message()))?;
    let promised = bytes.get(10..12).map_or(0, |count| usize::from(count[0]) << 8 | usize::from(count[1]));
    if file.tracks.len() < promised {
        return Err(format!("is damaged: it has {} of its {promised} tracks", file.tracks.len()));
    }
    let ends = |event: &TrackEvent| event.kind == TrackEventKind::Meta(MetaMessage::EndOfTrack);
    match file.tracks.iter().position(|track| !track.is_empty() && !track.iter().any(ends)) {
        Some(track) => Err(format!("is damaged: track {} breaks off", track + 1)),
        None => Ok(file),
    }
}

#[derive(Default)]
struct Reader {
    import: Import,
    /// The number of our ticks per tick of the file.
    scale: f64,
    /// The end of the longest track, in the file's ticks.
    end: u64,
    /// Where the first track ends, which in our own files is the song's length.
    first_end: Option<u32>,
    tempos: Vec<(u32, f64)>,
    bars: Vec<(u32, u32)>,
    /// How many of each kind of event were left out.
    left_out: BTreeMap<&'static str, usize>,
    unended: usize,
}

impl Reader {
    fn tick(&self, time: u64) -> u32 {
        (time as f64 * self.scale).round() as u32
    }

    fn leave_out(&mut self, what: &'static str) {
        *self.left_out.entry(what).or_default() += 1;
    }

    fn track(&mut self, events: &[TrackEvent], mut time: u64) {
        // For each channel and key, the notes that have begun, the oldest first.
        let mut open: BTreeMap<(u8, u8), VecDeque<Note>> = BTreeMap::new();
        let mut detail = None;
        for event in events {
            time += u64::from(event.delta.as_int());
            let tick = self.tick(time);
            match event.kind {
                TrackEventKind::Midi { channel, message: MidiMessage::NoteOn { key, vel } } if vel > 0 => {
                    let (source, cents) = detail.take().unwrap_or_default();
                    let note = Note {
                        velocity: vel.into(),
                        part: channel.into(),
                        cents,
                        source,
                        ..Note::new(tick, 0, key.into())
                    };
                    open.entry((note.part, note.key)).or_default().push_back(note);
                }
                TrackEventKind::Midi {
                    channel,
                    message: MidiMessage::NoteOn { key, .. } | MidiMessage::NoteOff { key, .. },
                } => {
                    if let Some(note) =
                        open.get_mut(&(channel.into(), key.into())).and_then(VecDeque::pop_front)
                    {
                        self.keep(note, tick - note.start);
                    }
                }
                TrackEventKind::Midi { channel, message } => self.control(channel.into(), message),
                TrackEventKind::Meta(MetaMessage::SequencerSpecific(data)) => {
                    match data.strip_prefix(SIGNATURE) {
                        Some(&[source, a, b, c, d]) => {
                            detail = Some((source.checked_sub(1), f32::from_be_bytes([a, b, c, d])))
                                .filter(|(_, cents)| cents.abs() <= 50.0);
                        }
                        mark => self.import.ours |= mark.is_some(),
                    }
                }
                TrackEventKind::Meta(MetaMessage::Tempo(micros)) if micros > 0 => {
                    self.tempos.push((tick, (60e9 / f64::from(micros.as_int())).round() / 1000.0));
                }
                TrackEventKind::Meta(MetaMessage::TimeSignature(beats @ 1.., power @ 0..=5, ..)) => {
                    self.bars.push((tick, (u32::from(beats) * 4 * BEAT) >> power));
                }
                _ => {}
            }
        }
        let end = self.tick(time);
        for note in open.into_values().flatten() {
            self.unended += 1;
            self.keep(note, (end - note.start).max(BEAT / 4));
        }
        self.end = self.end.max(time);
        self.first_end.get_or_insert(end);
    }

    fn keep(&mut self, note: Note, length: u32) {
        if note.start >= Measure::LONGEST {
            self.leave_out("notes after beat 16,384");
        } else if self.import.notes.len() >= MAX_NOTES {
            self.leave_out("notes beyond the first 200,000");
        } else {
            self.import.channels[usize::from(note.part)].notes += 1;
            self.import.notes.push(Note { length: length.clamp(1, Measure::LONGEST), ..note });
        }
    }

    fn control(&mut self, channel: u8, message: MidiMessage) {
        match message {
            MidiMessage::ProgramChange { program } => {
                self.import.channels[usize::from(channel)].program.get_or_insert(program.into());
            }
            MidiMessage::Controller { controller, .. } if (64..=67).contains(&controller.as_int()) => {
                self.leave_out("pedal moves")
            }
            MidiMessage::Controller { .. } => self.leave_out("controller changes"),
            MidiMessage::PitchBend { .. } => self.leave_out("pitch bends"),
            _ => self.leave_out("aftertouch messages"),
        }
    }

    /// Returns the value in force at the start, given a list of changes and their ticks. Later changes are counted as
    /// left out.
    fn initial<T: Copy + PartialEq>(&mut self, mut changes: Vec<(u32, T)>, what: &'static str) -> Option<T> {
        changes.sort_by_key(|change| change.0);
        let first = changes.partition_point(|change| change.0 == 0).saturating_sub(1);
        changes[first..].windows(2).filter(|pair| pair[0].1 != pair[1].1).for_each(|_| self.leave_out(what));
        changes.get(first).map(|change| change.1)
    }

    fn finish(mut self) -> Result<Import, String> {
        if self.import.notes.is_empty() {
            return Err("holds no notes".into());
        }
        let (tempos, bars) = (std::mem::take(&mut self.tempos), std::mem::take(&mut self.bars));
        let bpm = self.initial(tempos, "tempo changes");
        let bar = self.initial(bars, "changes of time signature").unwrap_or(4 * BEAT);
        let last_start = self.import.notes.iter().map(|note| note.start).max().unwrap_or(0);
        let (bar, end) = match self.first_end.filter(|&end| self.import.ours && end > 0) {
            // A song of odd measures keeps its exact length, in bars that divide it.
            Some(end) => {
                ((1..=16).rev().map(|steps| steps * BEAT / 4).find(|bar| end % bar == 0).unwrap_or(bar), end)
            }
            // A track often ends a moment after its last bar line.
            None => (bar, self.tick(self.end).saturating_sub(BEAT / 4)),
        };
        let ticks = end.clamp(last_start + 1, Measure::LONGEST).next_multiple_of(bar).min(Measure::LONGEST);
        let mut import = Import { bpm, bar, ticks, ..self.import };
        import.notes.sort_by_key(|note| (note.start, note.part, note.key, note.length));
        if self.unended > 0 {
            import.notices.push(format!("Notes with no end were ended with their track: {}.", self.unended));
        }
        if !self.left_out.is_empty() {
            let list: Vec<_> =
                self.left_out.iter().map(|(what, count)| format!("{what} ({count})")).collect();
            import.notices.push(format!("Left out: {}.", list.join(", ")));
        }
        Ok(import)
    }
}
