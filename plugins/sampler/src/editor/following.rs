//! The parameter values that make a loop follow the song, and those that suit newly loaded material.

use quartet_runtime::params::Param;
use quartet_ui::Gui;

use crate::beat_grid::BeatGrid;
use crate::engine::settings::{Length, Looping, Slicing, VoiceSettings};
use crate::ids::ID;
use crate::import::Material;

/// The parameters that are reset to their defaults when a sound stops following the song's tempo.
pub const OF_FOLLOWING: [Param; 3] = [ID.length, ID.r#loop, ID.crossfade];
pub const WHOLE: [f32; 2] = [0.0, 1.0];
/// The Slice parameter's choices.
const BY_ATTACKS: f32 = 1.0;
pub const BY_MARKERS: f32 = 3.0;
/// The maximum of the Beats parameter.
const MAX_BEATS: f64 = 128.0;
/// A recording that ends this near to a beat was cut on it.
const CUT_BEATS: f64 = 0.05;
/// The crossfade for a loop that is cut short. A whole loop gets none: it already joins, and a fade would blur its
/// first beat.
const CUT_FADE_SECONDS: f32 = 0.003;

/// The whole beats that are nearest to a span of the recording: their own span, and their number.
pub fn whole_beats(grid: BeatGrid, [start, end]: [f32; 2]) -> ([f32; 2], f32) {
    let (earliest, last) = (grid.beat_at(0.0).ceil(), (grid.beat_at(1.0) + CUT_BEATS).floor());
    // From the very start of a song, it begins on the first downbeat.
    let from =
        if start == 0.0 { 0.0 } else { grid.beat_at(start.into()).round() }.min(last - 1.0).max(earliest);
    let count = (grid.beat_at(end.into()).round().min(last) - from).clamp(1.0, MAX_BEATS);
    let end =
        if from + count > grid.beat_at(1.0) - CUT_BEATS { 1.0 } else { grid.place_of(from + count) as f32 };
    ([grid.place_of(from) as f32, end], count as f32)
}

/// The parameter values that loop the whole beats nearest to a span in time with the song.
pub fn following(grid: BeatGrid, span: [f32; 2]) -> [(Param, f32); 10] {
    let ([start, end], beats) = whole_beats(grid, span);
    let [keep_length, by_beats, forward] = [0.0, Length::Beats as u8 as f32, Looping::Forward as u8 as f32];
    [
        (ID.mode, keep_length),
        (ID.length, by_beats),
        (ID.beats, beats),
        (ID.freeze, 0.0),
        (ID.r#loop, forward),
        (ID.start, start),
        (ID.end, end),
        (ID.loop_start, start),
        (ID.loop_end, end),
        (ID.crossfade, if [start, end] == WHOLE { 0.0 } else { CUT_FADE_SECONDS }),
    ]
}

pub fn set_all(gui: &mut Gui, values: impl IntoIterator<Item = (Param, f32)>) {
    for (id, value) in values {
        if gui.value(id) != value {
            gui.set(id, value);
        }
    }
}

/// The values for material that replaces all the samples, where `None` is the default. What belonged to the old samples is reset, and
/// the filter, the envelopes and the effects stay.
pub fn suiting(material: Material, old: &VoiceSettings) -> Vec<(Param, Option<f32>)> {
    let (mut reset, mut set) = (vec![ID.root, ID.start, ID.end, ID.loop_start, ID.loop_end], Vec::new());
    reset.extend(ID.pad.into_iter().flat_map(|pad| [pad.level, pad.pan, pad.tune]));
    match material {
        Material::Loop { grid, has_markers } => {
            if old.follows_song() {
                set.extend(following(grid, WHOLE));
            } else if old.time.length == Length::Beats {
                let ([start, end], beats) = whole_beats(grid, WHOLE);
                set.extend([(ID.start, start), (ID.end, end), (ID.beats, beats)]);
            }
            set.extend((old.slicing == Slicing::Markers && !has_markers).then_some((ID.slice, BY_ATTACKS)));
        }
        Material::Kit => {
            reset.extend(OF_FOLLOWING);
            reset.extend([
                ID.slice,
                ID.stretch,
                ID.freeze,
                ID.position,
                ID.reverse,
                ID.grain.on,
                ID.voices,
                ID.glide,
            ]);
        }
        Material::Cycle | Material::Other => {
            reset.push(ID.slice);
            reset.extend(OF_FOLLOWING.into_iter().filter(|_| old.time.length == Length::Beats));
            reset.extend((material == Material::Cycle && !reset.contains(&ID.r#loop)).then_some(ID.r#loop));
        }
    }
    reset.retain(|id| set.iter().all(|(other, _)| other != id));
    reset
        .into_iter()
        .map(|id| (id, None))
        .chain(set.into_iter().map(|(id, value)| (id, Some(value))))
        .collect()
}
