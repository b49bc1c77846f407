//! Patterns to start from: a bass line, chords or a beat. Any of them goes with any other in one key.

use shared_dsp::drums::Drum;
use shared_dsp::random::Random;
use shared_dsp::song::{BEAT, Measure, Note, ScaleKind};

use crate::engine::{ANALOG, DRUMS};

const STEP: u32 = BEAT / 4;
/// A bar of sixteenths: `X` is a hard note, `x` a softer one, and `-` holds the note before it.
const BASS: [&str; 5] =
    ["X-.x..x.X-.x.x..", "X.x.x.x.X.x.x.x.", "X--x--x-X-.x-.x.", "..X-..x-..X-..xx", "X--...x.X-..x.x."];
const CHORDS: [&str; 4] = ["X-----x-----x---", "..X-..x-...X-.x.", "X-------x-------", "X-.x-.x-..X-.x-."];
const BEATS: [[(Drum, &str); 4]; 4] = [
    [
        (Drum::Kick, "X...X...X...X..."),
        (Drum::Clap, "....X.......X..."),
        (Drum::ClosedHat, "x..xx..xx..xx..x"),
        (Drum::OpenHat, "..x...x...x...x."),
    ],
    [
        (Drum::Kick, "X......xX.x....."),
        (Drum::Snare, "....X.......X..."),
        (Drum::ClosedHat, "X.x.X.x.X.x.X..."),
        (Drum::OpenHat, "..............x."),
    ],
    [
        (Drum::Kick, "X.....x...X....."),
        (Drum::Snare, "....X..x....X..x"),
        (Drum::ClosedHat, "XxxxXxxxXxxxXxxx"),
        (Drum::Rim, ".........x......"),
    ],
    [
        (Drum::Kick, "X..x..x.X......."),
        (Drum::Rim, "...X..x....x..X."),
        (Drum::ClosedHat, "x.X.x.X.x.X.x.X."),
        (Drum::LowTom, "..........x..x.."),
    ],
];

/// The notes of a rhythm, repeated through the measure, on no key yet.
fn hits(rhythm: &str, measure: &Measure) -> impl Iterator<Item = Note> {
    let steps = rhythm.as_bytes();
    (0..measure.ticks().div_ceil(STEP).min(1024)).filter_map(|step| {
        let (at, rest) = steps[step as usize % steps.len()..].split_first()?;
        let length = STEP * (1 + rest.iter().take_while(|&&mark| mark == b'-').count() as u32);
        let velocity = [(b'X', 108), (b'x', 78)].into_iter().find(|mark| mark.0 == *at)?.1;
        Some(Note { velocity, ..Note::new(step * STEP, length.min(measure.ticks() - step * STEP), 0) })
    })
}

/// Each `number` gives another.
pub fn suggest(lane: usize, measure: &Measure, number: u32) -> Vec<Note> {
    if lane == DRUMS {
        let part = |(drum, rhythm): (Drum, &'static str)| {
            hits(rhythm, measure).map(move |note| Note { key: drum.keys()[0], ..note })
        };
        return BEATS[number as usize % BEATS.len()].into_iter().flat_map(part).collect();
    }
    let major =
        matches!(measure.scale.kind, ScaleKind::Major | ScaleKind::MajorPentatonic | ScaleKind::MajorBlues);
    let (degrees, tonic) =
        (if major { [0, 4, 7, 9, 12, 14] } else { [0, 3, 7, 10, 12, 17] }, measure.scale.tonic % 12);
    let mut random = Random::new(number);
    let mut pick = |count: usize| (random.unit() * count as f32) as usize;
    if lane == ANALOG {
        let mut degree = |note: &Note| if note.velocity > 100 { 0 } else { degrees[pick(5)] };
        return hits(BASS[number as usize % BASS.len()], measure)
            .map(|note| Note { key: 36 + tonic + degree(&note), ..note })
            .collect();
    }
    let low = if tonic < 6 { 60 } else { 48 } + tonic;
    let chord = |note: Note| {
        let voices = if note.velocity > 100 { [0, 1, 2] } else { [[1, 2, 3], [1, 2, 4], [2, 3, 5]][pick(3)] };
        voices.map(|voice| Note { key: low + degrees[voice], velocity: note.velocity - 15, ..note })
    };
    hits(CHORDS[number as usize % CHORDS.len()], measure).flat_map(chord).collect()
}
