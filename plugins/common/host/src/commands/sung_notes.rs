//! Make Me Better's notes in `render`: learning them first, and writing them as MIDI files.

use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;

use anyhow::{Context, Result};
use midly::live::LiveEvent;
use midly::{Arena, Format, Header, MetaMessage, Smf, Timing, TrackEvent, TrackEventKind};
use serde::Deserialize;
use serde_json::Value;

use crate::midi::TempoMap;
use crate::whole_file::write_whole;
use crate::{HostEvent, Instance, Take};

/// Files are written at 120 bpm, so that a tick is about half a millisecond.
const TICKS_PER_BEAT: u16 = 960;
const MICROSECONDS_PER_BEAT: u32 = 500_000;

/// Plays the take once with Listen on, and leaves Listen as it was.
pub fn listen(instance: &mut Instance, take: &Take) -> Result<()> {
    let before: Value = serde_json::from_slice(&instance.save()?)?;
    let mut processor = instance.activate(take.rate, take.blocks.longest())?;
    // The last note is known a little after it ends.
    let pass = Take { events: vec![(0, HostEvent::param("listen", 1.0))], ..take.clone() }
        .lengthened(take.rate as usize / 10);
    // Saving makes the plugin collect what it has heard, which a render would otherwise outrun.
    let minute = 60 * take.rate as usize;
    for start in (0..pass.frames).step_by(minute) {
        pass.stream(&mut processor, start..pass.frames.min(start + minute), |_| ControlFlow::Continue(()))?;
        instance.save()?;
    }
    instance.deactivate(processor);
    instance.heard.notes_out.take();
    let mut after: Value = serde_json::from_slice(&instance.save()?)?;
    after["params"] = before["params"].clone();
    instance.load(after.to_string().as_bytes())
}

#[derive(Deserialize)]
struct LearnedNote {
    start: f64,
    end: f64,
    centre: f64,
    velocity: f64,
}

/// The learned notes in a state, each on the key nearest to the pitch that was sung, with its time in seconds.
pub fn learned(state: &[u8], tempo: &TempoMap) -> Result<Vec<(f64, [u8; 3])>> {
    let state: Value = serde_json::from_slice(state)?;
    let mut document: Value =
        serde_json::from_str(state["fields"]["document"].as_str().context("the state has no document")?)?;
    let notes: Option<Vec<LearnedNote>> = serde_json::from_value(document["take"].take())?;
    let messages = notes.into_iter().flatten().flat_map(|note| {
        let (key, velocity) = (note.centre.round() as u8, ((127.0 * note.velocity).round() as u8).max(1));
        [(tempo.seconds(note.start), [0x90, key, velocity]), (tempo.seconds(note.end), [0x80, key, 64])]
    });
    Ok(messages.collect())
}

/// Writes messages, which are in order and have their times in seconds, as a MIDI file of format 0.
pub fn write(path: &Path, messages: &[(f64, [u8; 3])]) -> Result<()> {
    let (arena, mut last) = (Arena::new(), 0);
    let meta = |message| TrackEvent { delta: 0.into(), kind: TrackEventKind::Meta(message) };
    let mut track = vec![meta(MetaMessage::Tempo(MICROSECONDS_PER_BEAT.into()))];
    for (seconds, bytes) in messages {
        let tick = ((seconds * 1e6 / f64::from(MICROSECONDS_PER_BEAT) * f64::from(TICKS_PER_BEAT)).round()
            as u32)
            .max(last);
        let kind = LiveEvent::parse(bytes)?.as_track_event(&arena);
        track.push(TrackEvent { delta: (tick - std::mem::replace(&mut last, tick)).into(), kind });
    }
    track.push(meta(MetaMessage::EndOfTrack));
    let mut bytes = Vec::new();
    Smf {
        header: Header::new(Format::SingleTrack, Timing::Metrical(TICKS_PER_BEAT.into())),
        tracks: vec![track],
    }
    .write_std(&mut bytes)?;
    write_whole(path, |file| Ok(file.write_all(&bytes)?))
}
