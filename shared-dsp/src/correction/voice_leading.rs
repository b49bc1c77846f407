//! Gives the notes of a chord to voices, so that they move as little as they can.
//!
//! It tries every way and takes the least sum of squared moves, which never makes two voices cross.

/// No more of a chord is looked at, which bounds the search.
const MAX_NOTES: usize = 8;

/// The place in `chord` that each voice takes. A voice that is `None` takes none, nor do those that are left over.
pub fn lead_voices<const N: usize>(voices: [Option<f32>; N], chord: &[f32]) -> [Option<usize>; N] {
    let chord = &chord[..chord.len().min(MAX_NOTES)];
    let spare = voices.iter().flatten().count().saturating_sub(chord.len());
    best(&voices, chord, 0, 0, spare).1
}

/// For the voices from `first` on, when the notes in `taken` are gone and `spare` voices may go without.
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
