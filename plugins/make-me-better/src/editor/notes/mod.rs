//! The Notes page: the learned notes on a piano roll, with their tools and the selected notes' values.

mod inspector;
mod mouse;
mod paint;
mod selection;
mod stepping;
#[cfg(test)]
mod tests;
mod viewport;

use egui::{Align2, Rect, Role};
use quartet_ui::layout::{cut_bottom, cut_left, cut_right};
use quartet_ui::song::drag_handle;
use quartet_ui::{Gui, Live, theme};
use shared_dsp::song::midi::Part;
use shared_dsp::time::DEFAULT_BPM;

use crate::MakeMeBetter;
use crate::engine::{Notes, Settings};
use crate::ids::ID;
use crate::take::{NoteEdit, SungNote, Take, notes_of_pass};
use selection::{Selection, edit_take};
use viewport::{Roll, Viewport};

const PARTS: &[Part] = &[Part { name: "Vocal", channel: 0, program: None }];
/// The notes of the pass that is being heard are found again after this many new frames.
const PREVIEW_FRAMES: usize = 20;

#[derive(Default)]
pub struct NotesPage {
    viewport: Viewport,
    selection: Selection,
    drag: Option<mouse::Drag>,
    /// The notes that Listen has found in the present pass, and the number of frames that they were found in.
    preview: (Vec<SungNote>, usize),
}

impl NotesPage {
    pub fn show(&mut self, gui: &mut Gui, live: &mut Live<MakeMeBetter>, mut area: Rect) {
        let (settings, data) = (live.settings(), live.store().data());
        let frames = live.view().heard_frames;
        if frames < self.preview.1 || frames >= self.preview.1 + PREVIEW_FRAMES {
            self.preview = (notes_of_pass(&data.passes.open_pass()), frames);
        }
        let take =
            if self.preview.0.is_empty() { data.take.clone() } else { data.take.with_pass(&self.preview.0) };
        self.selection.keep_existing(&data.take);

        inspector::show(gui, live, &settings, &self.selection, cut_bottom(&mut area, inspector::HEIGHT));
        let (mut inside, bar) = gui.panel_with(area, "Take", None);
        self.tools(gui, live, &data.take, bar);
        let mut foot = cut_bottom(&mut inside, 18.0);
        if gui.has_keyboard_control() {
            stepping::show(gui, live, &data.take, &mut self.selection, cut_right(&mut foot, stepping::WIDTH));
        }
        status(gui, live, &settings, &take, foot);
        let mut roll = Roll::new(inside, &mut self.viewport, &take, live.view().playhead, live.bar());
        let band = mouse::handle(gui, live, &mut roll, &mut self.selection, &mut self.drag);
        roll.scrollbars(gui);
        paint::roll(gui, live, &roll, &take, &self.selection, band);
    }

    fn tools(&mut self, gui: &mut Gui, live: &Live<MakeMeBetter>, take: &Take, mut bar: Rect) {
        gui.latch(cut_left(&mut bar, 70.0), ID.listen, "Listen");
        let (selection, scale) = (self.selection.clone(), &live.view().notes);
        let is_meant = |note: &SungNote| selection.is_empty() || selection.contains(note);
        gui.dimmed(take.is_empty(), |gui| {
            let text = if selection.is_empty() { "Correct All" } else { "Correct Selection" };
            if gui.button(
                cut_left(&mut bar, 116.0),
                text,
                "Moves each note whole to the nearest note of the scale, whatever the knobs say.",
            ) {
                let correct = |note: &SungNote| {
                    let nearest = scale.nearest(note.edit.target.unwrap_or(note.centre));
                    nearest.map_or(note.edit, |target| NoteEdit {
                        amount: Some(1.0),
                        ..note.edit.moved_to(target)
                    })
                };
                // Correct All respects the notes that the user has left untouched.
                let is_chosen = |note: &SungNote| {
                    selection.contains(note) || selection.is_empty() && !note.edit.untouched
                };
                edit_take(live, |take| take.edit(is_chosen, correct));
                gui.set(ID.tune.on, 1.0);
            }
            let text = if selection.is_empty() { "Reset All" } else { "Reset" };
            if gui.button(
                cut_left(&mut bar, 70.0),
                text,
                "Takes the edits away, so that the notes follow the knobs again.",
            ) {
                edit_take(live, |take| take.edit(is_meant, |_| NoteEdit::default()));
            }
            let text = if selection.is_empty() { "Forget All" } else { "Forget" };
            if gui.button(
                cut_left(&mut bar, 76.0),
                text,
                "Removes the notes. The voice there is then tuned automatically.",
            ) {
                edit_take(live, |take| take.remove(is_meant));
            }
        });
        gui.dimmed(selection.len() < 2, |gui| {
            if gui.button(
                cut_left(&mut bar, 50.0),
                "Join",
                "Makes one note of the selected neighbours. A double-click on a note splits it.",
            ) {
                edit_take(live, |take| take.join(|note| selection.contains(note)));
            }
        });
        if gui.button(cut_left(&mut bar, 60.0), "Show All", "Zooms out to the whole take.") {
            self.viewport.show_all(take);
        }
        gui.dimmed(!gui.is_on(ID.send_notes), |gui| {
            gui.latch(cut_right(&mut bar, 84.0), ID.send_bend, "Send Bend")
        });
        gui.latch(cut_right(&mut bar, 90.0), ID.send_notes, "Send Notes");
        let (bpm, offset) = (live.view().host_bpm.unwrap_or(DEFAULT_BPM), live.view().c_offset);
        let key = |note: &SungNote| (paint::target_of(note, scale) - offset).round().clamp(0.0, 127.0) as u8;
        drag_handle(gui, live, cut_right(&mut bar, 90.0), "notes", PARTS, || {
            ("Vocal".into(), take.to_song(bpm, key))
        });
    }
}

fn status(gui: &mut Gui, live: &Live<MakeMeBetter>, settings: &Settings, take: &Take, rect: Rect) {
    let (view, advice) = (live.view(), |text: &str| (text.to_owned(), theme::MUTED));
    let (text, colour) = match view.mismatch {
        Some(beat) if settings.notes == Notes::Sung && !settings.listens && !take.is_empty() => {
            let bar = viewport::bar_number(live.bar(), beat);
            let text = format!(
                "The voice in bar {bar} is not the one that was heard, so it was tuned automatically. Listen to it again."
            );
            (text, theme::MODULATION)
        }
        _ if view.heard_frames > 0 => advice("Listening. The notes can be edited once the song stops."),
        _ if settings.listens && take.is_empty() => {
            advice("Play the song in your DAW, and its notes appear here.")
        }
        _ if take.is_empty() => advice("Turn Listen on, and play the song in your DAW."),
        _ if settings.notes != Notes::Sung => (
            "Tune is off, so these notes do nothing. Choose Tune on the Sing page.".into(),
            theme::MODULATION,
        ),
        _ => advice(
            "Drag a note up or down; with Shift it moves by cents. Double-click to split it. Drag on the background to select several.",
        ),
    };
    gui.sense(rect, Role::Label, &text, "", false);
    gui.text(rect, Align2::LEFT_CENTER, &text, theme::small(), colour);
}
