//! The row that shows a sample's detected kind and the reason, lets the user override it, and syncs a loop to the
//! tempo.

use egui::{Align2, Rect, Role};
use quartet_runtime::params::Param;
use quartet_ui::layout::cut_left;
use quartet_ui::{Gui, Live, Number, theme};
use shared_dsp::inspect::Kind;

use super::edit::edit;
use crate::Sampler;
use crate::document::{Verdict, Zone};
use crate::engine::settings::{Length, Looping, VoiceSettings};
use crate::ids::ID;
use crate::kind_override::override_kind;

const KINDS: [(Kind, &str); 4] =
    [(Kind::Note, "Note"), (Kind::Hit, "Hit"), (Kind::Loop, "Loop"), (Kind::Cycle, "Single cycle")];
/// The parameters that are reset to their defaults when a sound stops following the song's tempo.
pub const OF_FOLLOWING: [Param; 3] = [ID.length, ID.r#loop, ID.crossfade];
/// The maximum of the Beats parameter.
const MAX_BEATS: f32 = 128.0;
/// The crossfade for a loop that is cut short. A whole loop gets none: it already joins, and a fade would blur its
/// first beat.
const CUT_FADE_SECONDS: f32 = 0.003;

pub fn is_following(settings: &VoiceSettings) -> bool {
    !settings.time.turntable
        && settings.time.length == Length::Beats
        && settings.region.looping == Looping::Forward
}

/// The parameter values that loop a recording of this many beats in time with the song. Beats is a whole number, so End
/// is moved to cut off any remainder.
pub fn following(beats: f32) -> [(Param, f32); 10] {
    let is_whole = (beats - beats.round()).abs() < 0.05;
    let whole = if is_whole { beats.round() } else { beats.floor() }.clamp(1.0, MAX_BEATS);
    let end = if is_whole && whole == beats.round() { 1.0 } else { (whole / beats).min(1.0) };
    let [keep_length, by_beats, forward] = [0.0, Length::Beats as u8 as f32, Looping::Forward as u8 as f32];
    [
        (ID.mode, keep_length),
        (ID.length, by_beats),
        (ID.beats, whole),
        (ID.freeze, 0.0),
        (ID.r#loop, forward),
        (ID.start, 0.0),
        (ID.end, end),
        (ID.loop_start, 0.0),
        (ID.loop_end, end),
        (ID.crossfade, if end == 1.0 { 0.0 } else { CUT_FADE_SECONDS }),
    ]
}

/// `zone` must be a recording. A zone from an older project has no detected kind.
pub fn show(gui: &mut Gui, live: &Live<Sampler>, mut bar: Rect, index: usize, zone: &Zone) {
    let verdict = zone.verdict.as_ref();
    let current = KINDS.iter().position(|kind| verdict.is_some_and(|verdict| verdict.kind == kind.0));
    gui.text(cut_left(&mut bar, 72.0), Align2::RIGHT_CENTER, "Plays as", theme::small(), theme::MUTED);
    let help =
        "A note is tuned to the keys, a hit or a loop plays as recorded on C4, and a single cycle repeats.";
    let names = KINDS.map(|kind| kind.1);
    if let Some(chosen) =
        gui.dropdown(cut_left(&mut bar, 136.0), "Plays as", &names, current.unwrap_or(KINDS.len()), help)
    {
        let mut changed = zone.clone();
        match override_kind(&mut changed, KINDS[chosen].0) {
            Ok(()) => edit(live, |document| document.edit_zone(index, |zone| *zone = changed)),
            Err(error) => live.store().report_error(error),
        }
    }
    if let Some(beats) =
        verdict.filter(|verdict| verdict.kind == Kind::Loop).and_then(|verdict| verdict.beats)
    {
        follow(gui, live, &mut bar, index, beats);
    }
    let why = verdict.map_or("It keeps the root that it was saved with.", |verdict| &verdict.why);
    gui.sense(bar, Role::Label, why, why, false);
    gui.text(bar, Align2::LEFT_CENTER, why, theme::small(), theme::MUTED);
}

fn follow(gui: &mut Gui, live: &Live<Sampler>, bar: &mut Rect, index: usize, beats: f32) {
    let follows = is_following(&live.settings().voice);
    let number = Number {
        range: 1.0..=1024.0,
        speed: 0.1,
        around: ["", " beats"],
        help: "How many beats the whole recording lasts.",
    };
    let said = gui.number_field(cut_left(bar, 84.0), beats.into(), number).map(|beats| beats as f32);
    if let Some(beats) = said {
        let why = format!("A loop of {beats} beats, as you have said.");
        let verdict = Verdict { kind: Kind::Loop, why, beats: Some(beats) };
        edit(live, |document| document.edit_zone(index, |zone| zone.verdict = Some(verdict)));
    }
    let help = "Loop it at the song's tempo, at its own pitch, for as long as its root key is held.";
    let clicked = gui.toggle(cut_left(bar, 108.0), "Follow song", follows, help);
    let values = match (clicked, follows) {
        (true, true) => OF_FOLLOWING.map(|id| (id, gui.spec(id).default)).to_vec(),
        (true, false) => following(beats).to_vec(),
        (false, _) => said.filter(|_| follows).into_iter().flat_map(following).collect(),
    };
    for (id, value) in values {
        if gui.value(id) != value {
            gui.set(id, value);
        }
    }
}
