//! Parses the metadata chunks that hold a sound's root key, loop, beat count and markers.

use super::chunk_data::ChunkData;
use super::contents::{DEFAULT_ROOT, FileLoop, Tags};

/// Flags of the `acid` chunk.
const ONE_SHOT: u64 = 1;
const ROOT_IS_SET: u64 = 2;
/// A cue point holds six 32-bit fields: ID, playlist position, chunk name, chunk start, block start and frame.
const CUE_BYTES: usize = 24;

#[derive(Default)]
pub(super) struct TagChunks {
    sampler: Option<ChunkData>,
    acid: Option<ChunkData>,
    wave_instrument: Option<ChunkData>,
    cues: Option<ChunkData>,
    aiff_instrument: Option<ChunkData>,
    aiff_markers: Option<ChunkData>,
}

impl TagChunks {
    /// The place for a chunk of this name, if it is one of those that hold metadata.
    pub fn slot(&mut self, name: &[u8], is_aiff: bool) -> Option<&mut Option<ChunkData>> {
        Some(match (name, is_aiff) {
            (b"smpl", _) => &mut self.sampler,
            (b"acid", _) => &mut self.acid,
            (b"cue ", _) => &mut self.cues,
            (b"inst" | b"INST", false) => &mut self.wave_instrument,
            (b"INST", true) => &mut self.aiff_instrument,
            (b"MARK", true) => &mut self.aiff_markers,
            _ => return None,
        })
    }

    pub fn read(&self) -> Tags {
        let marks = self.aiff_markers.as_ref().map(aiff_markers).unwrap_or_default();
        let aiff_loop = self.aiff_instrument.as_ref().and_then(|body| aiff_loop(body, &marks));
        let sustain_loop = self.sampler.as_ref().and_then(sampler_loop).or(aiff_loop);

        // An AIFF loop needs markers at both ends, so those two markers are not slice points.
        let is_loop_end = |at: &usize| aiff_loop.is_some_and(|span| [span.start, span.end].contains(at));
        let mut markers = self.cues.as_ref().map(cues).unwrap_or_default();
        markers.extend(marks.iter().map(|mark| mark.1).filter(|at| !is_loop_end(at)));
        markers.sort_unstable();
        markers.dedup();

        let acid = |at, size| self.acid.as_ref()?.number(at, size);
        let flags = acid(0, 4).unwrap_or(0);
        let instrument = self.wave_instrument.as_ref().or(self.aiff_instrument.as_ref());
        let roots = [
            (self.sampler.as_ref().and_then(sampler_root), false),
            (instrument.and_then(instrument_root), false),
            (key(acid(4, 2)).filter(|_| flags & ROOT_IS_SET != 0), true),
        ];
        // If the chunks disagree, prefer a root that differs from the editors' default.
        let stated = roots.into_iter().filter(|root| root.0.is_some());
        let (root, root_lacks_octave) =
            stated.min_by_key(|root| root.0 == Some(DEFAULT_ROOT)).unwrap_or_default();

        let is_one_shot = flags & ONE_SHOT != 0;
        let beats = acid(12, 4).filter(|&beats| beats > 0 && !is_one_shot).map(|beats| beats as u32);
        let bpm = acid(20, 4).filter(|_| !is_one_shot).map(|bits| f32::from_bits(bits as u32));
        Tags { root, root_lacks_octave, sustain_loop, beats, bpm, is_one_shot, markers }
    }
}

/// Editors that only set a loop leave key 0, which is no root.
fn key(number: Option<u64>) -> Option<f32> {
    number.filter(|key| (1..128).contains(key)).map(|key| key as f32)
}

fn sampler_root(body: &ChunkData) -> Option<f32> {
    Some(key(body.number(12, 4))? + body.number(16, 4).unwrap_or(0) as f32 / 2f32.powi(32))
}

fn sampler_loop(body: &ChunkData) -> Option<FileLoop> {
    body.number(28, 4).filter(|&loops| loops > 0)?;
    let (start, last) = (body.number(44, 4)? as usize, body.number(48, 4)? as usize);
    Some(FileLoop { start, end: last.saturating_add(1), ping_pong: body.number(40, 4)? == 1 })
}

/// WAV's `inst` and AIFF's `INST` both begin with the key, and the correction to apply in cents.
fn instrument_root(body: &ChunkData) -> Option<f32> {
    Some(key(body.number(0, 1))? - f32::from((body.number(1, 1).unwrap_or(0) as i8).clamp(-50, 50)) / 100.0)
}

fn cues(body: &ChunkData) -> Vec<usize> {
    let frame = |index: usize| {
        let at = 4 + index * CUE_BYTES;
        // Some writers fill in only the playlist position.
        let (place, frame) = (body.number(at + 4, 4)?, body.number(at + 20, 4)?);
        Some(if frame == 0 { place } else { frame } as usize)
    };
    (0..body.number(0, 4).unwrap_or(0) as usize).map_while(frame).collect()
}

/// Each marker's ID and frame. Its name follows them, padded to an even length.
fn aiff_markers(body: &ChunkData) -> Vec<(u64, usize)> {
    let mut at = 2;
    let marker = |_| {
        let marker = (body.number(at, 2)?, body.number(at + 2, 4)? as usize);
        at += 6 + (body.number(at + 6, 1).unwrap_or(0) as usize + 1).next_multiple_of(2);
        Some(marker)
    };
    (0..body.number(0, 2).unwrap_or(0)).map_while(marker).collect()
}

/// The sustain loop of an `INST` chunk, which names two markers.
fn aiff_loop(body: &ChunkData, markers: &[(u64, usize)]) -> Option<FileLoop> {
    let marker = |at| Some(markers.iter().find(|marker| Some(marker.0) == body.number(at, 2))?.1);
    let mode = body.number(8, 2).filter(|&mode| mode > 0)?;
    Some(FileLoop { start: marker(10)?, end: marker(12)?, ping_pong: mode == 2 })
}
