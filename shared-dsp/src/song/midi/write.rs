//! Writes a song's notes as a Standard MIDI File.

use midly::num::{u4, u7, u15, u24, u28};
use midly::{Format, Header, MetaMessage, MidiMessage, Smf, Timing, TrackEvent, TrackEventKind};

use super::signature::SIGNATURE;
use crate::song::{BEAT, Note, Timeline};

/// The name, channel and program with which one part of a song is written.
#[derive(Clone, Copy, Debug)]
pub struct Part {
    pub name: &'static str,
    /// From 0.
    pub channel: u8,
    /// A General MIDI program, from 0.
    pub program: Option<u8>,
}

/// A format 1 file with a track for each part. Notes of a part beyond `parts` go with the last.
pub fn write(timeline: &Timeline, parts: &[Part]) -> Vec<u8> {
    let detail = |note: &Note| {
        [SIGNATURE, &[note.source.map_or(0, |source| source.saturating_add(1))], &note.cents.to_be_bytes()]
            .concat()
    };
    let notes: Vec<(Note, Vec<u8>)> = timeline.notes.iter().map(|note| (*note, detail(note))).collect();
    let tempo = MetaMessage::Tempo(u24::new((60e6 / timeline.bpm).round() as u32));
    let heading =
        [tempo, MetaMessage::SequencerSpecific(SIGNATURE)].map(|meta| (0, TrackEventKind::Meta(meta)));
    let mut file = Smf::new(Header::new(Format::Parallel, Timing::Metrical(u15::new(BEAT as u16))));
    file.tracks.push(track(heading.to_vec(), timeline.ticks));
    for (index, part) in parts.iter().enumerate() {
        let own = notes.iter().filter(|(note, _)| usize::from(note.part).min(parts.len() - 1) == index);
        file.tracks.extend(layers(own).iter().map(|layer| track(events(part, layer), 0)));
    }
    let mut bytes = Vec::new();
    file.write_std(&mut bytes).expect("memory takes any write");
    bytes
}

/// A track cannot tell two overlapping notes of one key apart, so such notes go on further tracks.
fn layers<'a>(notes: impl Iterator<Item = &'a (Note, Vec<u8>)>) -> Vec<Vec<&'a (Note, Vec<u8>)>> {
    const MAX: usize = 1000;
    let (mut layers, mut busy_until) = (Vec::new(), Vec::<[u32; 128]>::new());
    for entry @ (note, _) in notes {
        let key = usize::from(note.key);
        let free =
            busy_until.iter().position(|ends| ends[key] <= note.start).unwrap_or(layers.len().min(MAX));
        if free == layers.len() {
            layers.push(Vec::new());
            busy_until.push([0; 128]);
        }
        layers[free].push(entry);
        busy_until[free][key] = note.end();
    }
    layers
}

fn events<'a>(part: &Part, notes: &[&'a (Note, Vec<u8>)]) -> Vec<(u32, TrackEventKind<'a>)> {
    let midi = |message| TrackEventKind::Midi { channel: u4::new(part.channel), message };
    let mut events = vec![(0, TrackEventKind::Meta(MetaMessage::TrackName(part.name.as_bytes())))];
    events.extend(
        part.program.map(|program| (0, midi(MidiMessage::ProgramChange { program: u7::new(program) }))),
    );
    for (note, detail) in notes {
        if note.cents != 0.0 || note.source.is_some() {
            events.push((note.start, TrackEventKind::Meta(MetaMessage::SequencerSpecific(detail))));
        }
        let key = u7::new(note.key);
        events.push((note.start, midi(MidiMessage::NoteOn { key, vel: u7::new(note.velocity) })));
        events.push((note.end(), midi(MidiMessage::NoteOff { key, vel: u7::new(64) })));
    }
    events
}

/// The sort is stable, so at one tick earlier notes end before later ones begin.
fn track(mut events: Vec<(u32, TrackEventKind)>, length: u32) -> Vec<TrackEvent> {
    events.sort_by_key(|event| event.0);
    events.push((
        events.last().map_or(0, |event| event.0).max(length),
        TrackEventKind::Meta(MetaMessage::EndOfTrack),
    ));
    let mut last = 0;
    let delta = |(tick, kind): (u32, _)| TrackEvent {
        delta: u28::new((tick - std::mem::replace(&mut last, tick)).min(u28::max_value().as_int())),
        kind,
    };
    events.into_iter().map(delta).collect()
}
