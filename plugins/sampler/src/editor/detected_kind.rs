//! The row that shows what a sample was taken for and why, and lets the user correct its kind, its root, its tempo and its key.

use egui::{Align2, Rect, Role};
use quartet_ui::layout::cut_left;
use quartet_ui::{Gui, Live, Number, theme};
use shared_dsp::audio::Audio;
use shared_dsp::inspect::Kind;
use shared_dsp::math::key_name;

use super::description::song_key_name;
use super::following::{OF_FOLLOWING, WHOLE, following, set_all, whole_beats};
use crate::beat_grid::BeatGrid;
use crate::document::{Verdict, Zone};
use crate::kind_override::{choose_root, override_kind};
use crate::loading::SONG_SECONDS;
use crate::{Sampler, data};

const KINDS: [(Kind, &str); 4] =
    [(Kind::Note, "Note"), (Kind::Hit, "Hit"), (Kind::Loop, "Loop"), (Kind::Cycle, "Single cycle")];
const BEATS: [f64; 2] = [1.0, 4096.0];
/// Earlier versions saved a reason that went on with this claim, which the settings can make untrue.
const OLD_CLAIM: &str = " It plays as recorded";

/// A zone from an older project has no detected kind.
pub fn show(
    gui: &mut Gui,
    live: &Live<Sampler>,
    mut bar: Rect,
    index: usize,
    (zone, playing): (&Zone, &data::Zone),
) {
    let (verdict, audio) = (zone.verdict.as_ref(), playing.sample().audio());
    let current = KINDS.iter().position(|kind| verdict.is_some_and(|verdict| verdict.kind == kind.0));
    gui.text(cut_left(&mut bar, 72.0), Align2::RIGHT_CENTER, "Plays as", theme::small(), theme::MUTED);
    let help = "A note is tuned to the keys, a hit or a loop has C4 as its root, and a single cycle repeats.";
    let names = KINDS.map(|kind| kind.1);
    if let Some(chosen) =
        gui.dropdown(cut_left(&mut bar, 100.0), "Plays as", &names, current.unwrap_or(KINDS.len()), help)
    {
        let mut changed = zone.clone();
        match override_kind(&mut changed, audio, KINDS[chosen].0) {
            Ok(()) => live.edit(|document| document.edit_zone(index, |zone| *zone = changed)),
            Err(error) => live.store().report_error(error),
        }
    }
    if let Some(grid) = playing.grid {
        tempo(gui, live, &mut bar, index, (grid, audio));
    }
    follow(gui, live, &mut bar, playing.grid);
    if let Some(verdict) =
        verdict.filter(|verdict| verdict.kind == Kind::Loop && audio.seconds() >= SONG_SECONDS)
    {
        song_key(gui, live, &mut bar, index, verdict.key);
    }
    // A pad's root is its key, whatever its pitch is.
    let others =
        verdict.filter(|verdict| matches!(verdict.kind, Kind::Note | Kind::Hit) && zone.only_key().is_none());
    for &root in others.iter().flat_map(|verdict| &verdict.other_roots).take(3) {
        let name = format!("Root {}?", key_name(root.round() as i32));
        if gui.button(
            cut_left(&mut bar, 76.0),
            &name,
            "Its pitch is not certain. Play it beside another instrument, and try this root.",
        ) {
            live.edit(|document| document.edit_zone(index, |zone| choose_root(zone, root)));
        }
    }
    let why = verdict
        .and_then(|verdict| verdict.why.split(OLD_CLAIM).next())
        .unwrap_or("It keeps the root that it was saved with.");
    gui.sense(bar, Role::Label, why, why, false);
    gui.text(bar, Align2::LEFT_CENTER, why, theme::small(), theme::MUTED);
}

/// Changes the verdict of a loop. If it follows the song, it goes on doing so on its new grid.
pub fn correct_grid(gui: &mut Gui, live: &Live<Sampler>, index: usize, change: impl FnOnce(&mut Verdict)) {
    let grid = || live.store().data().zones().get(index).and_then(|zone| zone.grid);
    let (old, settings) = (grid(), *live.settings().voice);
    live.edit(|document| document.edit_zone(index, |zone| _ = zone.verdict.as_mut().map(change)));
    if let Some((old, new)) = old.zip(grid()).filter(|_| settings.follows_song()) {
        let is_whole = whole_beats(old, WHOLE) == whole_beats(old, settings.region.span);
        set_all(gui, following(new, if is_whole { WHOLE } else { settings.region.span }));
    }
}

fn tempo(
    gui: &mut Gui,
    live: &Live<Sampler>,
    bar: &mut Rect,
    index: usize,
    (grid, audio): (BeatGrid, &Audio),
) {
    let (bpm, [least, most]) = (60.0 / audio.seconds(), BEATS);
    let number = Number {
        name: "Loop length",
        range: least..=most,
        speed: 0.1,
        around: ["", " beats"],
        help: "How many beats the whole recording lasts.",
    };
    let mut said = gui.number_field(cut_left(bar, 84.0), grid.beats, number);
    let number = Number {
        name: "Loop tempo",
        range: 20.0..=400.0,
        speed: 0.1,
        around: ["", " BPM"],
        help: "The recording's own tempo. Type it for fractions.",
    };
    said = gui.number_field(cut_left(bar, 84.0), grid.beats * bpm, number).map(|typed| typed / bpm).or(said);
    for (text, factor, help) in [
        ("÷2", 0.5, "Half time: count half as many beats."),
        ("×2", 2.0, "Double time: count twice as many beats."),
    ] {
        said = gui.button(cut_left(bar, 30.0), text, help).then_some(factor * grid.beats).or(said);
    }
    if let Some(beats) = said.map(|beats| beats.clamp(least, most)) {
        let why = format!("A loop of {} beats, as you have said.", (100.0 * beats).round() / 100.0);
        correct_grid(gui, live, index, |verdict| (verdict.why, verdict.beats) = (why, Some(beats as f32)));
    }
}

/// The button is there for any loop, and for anything else while it is on.
fn follow(gui: &mut Gui, live: &Live<Sampler>, bar: &mut Rect, grid: Option<BeatGrid>) {
    let settings = *live.settings().voice;
    let (follows, help) = (
        settings.follows_song(),
        "Play it at the song's tempo and at its own pitch: as a loop while its root key is held, or as slices.",
    );
    if (follows || grid.is_some()) && gui.toggle(cut_left(bar, 100.0), "Follow song", follows, help) {
        match grid.filter(|_| !follows) {
            Some(grid) => set_all(gui, following(grid, settings.region.span)),
            None => {
                let defaults = OF_FOLLOWING.map(|id| (id, gui.spec(id).default));
                set_all(gui, defaults);
            }
        }
    }
}

fn song_key(gui: &mut Gui, live: &Live<Sampler>, bar: &mut Rect, index: usize, key: Option<(u8, bool)>) {
    let keys = Vec::from_iter([None].into_iter().chain(
        [false, true].into_iter().flat_map(|is_minor| (0..12).map(move |tonic| Some((tonic, is_minor)))),
    ));
    let names =
        Vec::from_iter(keys.iter().map(|key| key.map_or("No key".into(), |key| song_key_name(key, 0))));
    let (current, help) = (
        keys.iter().position(|&other| other == key).unwrap_or(0),
        "The recording's key. The line under the waveform says where Transpose takes it.",
    );
    if let Some(chosen) = gui.dropdown(cut_left(bar, 90.0), "Song key", &names, current, help) {
        live.edit(|document| {
            document.edit_zone(index, |zone| {
                zone.verdict.iter_mut().for_each(|verdict| verdict.key = keys[chosen])
            })
        });
    }
}
