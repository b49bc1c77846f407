//! The tools under the waveform: cutting on beats, cutting by tapping keys, and dragging the groove out.

use egui::Rect;
use quartet_ui::layout::cut_right;
use quartet_ui::song::drag_handle;
use quartet_ui::{Gui, Live};
use shared_dsp::song::midi::Part;
use shared_dsp::time::DEFAULT_BPM;

use super::edit::set_cuts;
use crate::beat_grid::{BAR_BEATS, BeatGrid};
use crate::data::Zone;
use crate::engine::Command;
use crate::engine::mapping::slice_starts;
use crate::engine::settings::{FIRST_PAD_KEY, Length, Slicing, VoiceSettings};
use crate::{Sampler, groove};

const PARTS: &[Part] = &[Part { name: "Groove", channel: 0, program: None }];
const DIVISIONS: [(&str, f64); 5] = [
    ("Every bar", BAR_BEATS),
    ("Every half bar", 2.0),
    ("Every beat", 1.0),
    ("Every eighth", 0.5),
    ("Every sixteenth", 0.25),
];
/// A cut moves to an attack within this time: of a beat, which players do not hit exactly, or of a tap, which is late as well.
const BEAT_REACH_SECONDS: f64 = 0.025;
const TAP_REACH_SECONDS: f64 = 0.06;
const MAX_SLICES: usize = 128 - FIRST_PAD_KEY as usize;

#[derive(Default)]
pub struct Chopping {
    /// While keys are tapped: the zone, and the number of taps that have been dealt with.
    tapping: Option<(usize, usize)>,
}

/// The frame of the attack nearest to a place, if one is within reach, or else of the place itself.
fn on_attack(zone: &Zone, place: f64, reach_seconds: f64) -> usize {
    let audio = zone.sample().audio();
    let (frame, reach) = (
        (place * audio.frames() as f64).round() as usize,
        (reach_seconds * f64::from(audio.rate())) as usize,
    );
    zone.sample()
        .slice_points(1.0)
        .filter(|at| at.abs_diff(frame) <= reach)
        .min_by_key(|at| at.abs_diff(frame))
        .unwrap_or(frame)
}

/// The zone's own grid, or else the one that the Beats parameter gives it.
fn grid_of(zone: &Zone, settings: &VoiceSettings) -> Option<BeatGrid> {
    let [start, end] = settings.region.span_of(zone).map(f64::from);
    let fitted = BeatGrid {
        first: start.min(end),
        beats: f64::from(settings.time.beats) / (end - start).abs().max(1e-6),
    };
    zone.grid.or((settings.time.length == Length::Beats).then_some(fitted))
}

impl Chopping {
    /// Takes its room from the right of `bar`.
    pub fn show(&mut self, gui: &mut Gui, live: &mut Live<Sampler>, bar: &mut Rect, index: usize) {
        let (data, settings) = (live.store().data(), *live.settings().voice);
        let Some(zone) = data.zones().get(index) else { return };
        let rect = cut_right(bar, 96.0);
        gui.dimmed(settings.slicing == Slicing::Off, |gui| {
            drag_handle(gui, live, rect, "groove", PARTS, || {
                let name = live
                    .store()
                    .document()
                    .playing()
                    .get(index)
                    .map_or(String::new(), |zone| zone.name.clone());
                let bpm = Some(live.view().bpm).filter(|&bpm| bpm > 0.0).unwrap_or(DEFAULT_BPM);
                (format!("{name} groove"), groove::song(data.zones(), index, &settings, bpm))
            });
        });
        let help =
            "Cut by ear: the first key that you play starts the sample, and each later key cuts it there.";
        let is_clicked = gui.toggle(cut_right(bar, 84.0), "Tap to cut", self.tapping.is_some(), help);
        match self.tapping {
            Some((tapped, _)) if is_clicked || tapped != index => self.stop(live),
            Some((_, seen)) => self.take_taps(gui, live, (index, seen)),
            None if is_clicked => {
                self.tapping = Some((index, live.view().taps.count));
                live.send(Command::Tap(Some(index)));
            }
            None => {}
        }
        let names = Vec::from_iter(["Cut on beats"].into_iter().chain(DIVISIONS.map(|division| division.0)));
        let (grid, rect) = (grid_of(zone, &settings), cut_right(bar, 116.0));
        let chosen = gui.dimmed(grid.is_none(), |gui| {
            gui.dropdown(
                rect,
                "Cut on beats",
                &names,
                0,
                "Slice a loop at its beats, each moved to the attack that is nearest.",
            )
        });
        match chosen.map(|chosen| (grid, DIVISIONS[chosen - 1].1)) {
            Some((Some(grid), step)) => {
                let ([start, end], first) =
                    (settings.region.span_of(zone).map(f64::from), settings.region.path(zone).start);
                let beats =
                    grid.every(step, [start.min(end), start.max(end)]).map(|beat| grid.place_of(beat));
                // A beat at Start is the first slice, which needs no cut.
                let beats = beats
                    .filter(|place| (place - start.min(end)) * grid.beats > 0.1 * step)
                    .take(MAX_SLICES - 1);
                set_cuts(
                    gui,
                    live,
                    index,
                    [first]
                        .into_iter()
                        .chain(beats.map(|place| on_attack(zone, place, BEAT_REACH_SECONDS)))
                        .collect(),
                    |_| {},
                );
            }
            Some((None, _)) => live
                .store()
                .report_error("This sample has no beats yet. Set Plays as to Loop, and check their number."),
            None => {}
        }
    }

    fn take_taps(&mut self, gui: &mut Gui, live: &Live<Sampler>, (index, seen): (usize, usize)) {
        let (data, taps) = (live.store().data(), live.view().taps);
        self.tapping = Some((index, taps.count));
        if taps.count > seen {
            let zone = &data.zones()[index];
            let tapped = taps.after(seen).map(|place| on_attack(zone, place, TAP_REACH_SECONDS));
            set_cuts(
                gui,
                live,
                index,
                slice_starts(zone, &live.settings().voice).chain(tapped).collect(),
                |_| {},
            );
        }
    }

    pub fn stop(&mut self, live: &mut Live<Sampler>) {
        if self.tapping.take().is_some() {
            live.send(Command::Tap(None));
        }
    }
}
