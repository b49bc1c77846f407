//! Voice leading: assigns the notes of a chord to voices so that the voices move as little as possible.
//!
//! It tries every assignment and takes the one with the least sum of squared intervals, which never makes two voices
//! cross.

/// Only this many notes of a chord are considered, which bounds the search.
const MAX_NOTES: usize = 8;

/// Returns the index in `chord` of each voice's note. A voice that is `None` gets no note, and neither do surplus
/// voices.
pub fn lead_voices<const N: usize>(voices: [Option<f32>; N], chord: &[f32]) -> [Option<usize>; N] {
    let chord = &chord[..chord.len().min(MAX_NOTES)];
    let spare = voices.iter().flatten().count().saturating_sub(chord.len());
    best(&voices, chord, 0, 0, spare).1
}

/// Returns the best cost and assignment for the voices from `first` on. The notes in `taken` are already assigned, and
/// `spare` voices may be left without one.
fn best<const N: usize>(
    voices: &[Option<f32>; N],
    chord: &[f32],
    first: usize,
    taken: u8,
    spare: usize,
) -> (f32, [Option<usize>; N]) {
    let Some((voice, pitch)) = (first..N).find_map(|voice| Some((voice, voices[voice]?))) else {
        return (0.0, [None; N]);
    };
    let takes = |note: usize| {
        let (cost, mut notes) = best(voices, chord, voice + 1, taken | 1 << note, spare);
        notes[voice] = Some(note);
        (cost + (chord[note] - pitch).powi(2), notes)
    };
    let rests = spare.checked_sub(1).map(|spare| best(voices, chord, voice + 1, taken, spare));
    let ways = (0..chord.len()).filter(|note| taken >> note & 1 == 0).map(takes).chain(rests);
    ways.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, [None; N]))
}
