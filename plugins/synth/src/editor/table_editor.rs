//! The Tables tab: drawing a wavetable's frames or their harmonics, and exporting it.

use std::path::PathBuf;

use egui::{Rect, Role, Vec2};
use quartet_formats::wavetable;
use quartet_runtime::state::files::{file_name, write_atomically};
use quartet_ui::layout::{cells, columns, cut_bottom, cut_left, cut_top, point, rows};
use quartet_ui::theme::{self, ROW};
use quartet_ui::{FileBrowser, Gui, Live, Purpose, Task};
use shared_dsp::wavetable::{FRAME, Frames, MAX_FRAMES, Wavetable, harmonic_levels, with_harmonic_level};

use super::table::Loader;
use crate::Synth;
use crate::ids::ID;
use crate::tables::Choice;

const BARS: usize = 64;
/// The bars show this many decibels under full scale.
const BAR_RANGE_DB: f32 = 60.0;

#[derive(Default)]
pub struct TableEditor {
    oscillator: usize,
    frame: usize,
    /// The frame while it is being drawn, and until the table has taken it.
    draft: Option<Vec<f32>>,
    /// Where the pointer last was in a stroke, from the bottom left of its area, as shares of that.
    pen: Option<Vec2>,
    job: Option<Task>,
    export: Option<FileBrowser>,
}

impl TableEditor {
    pub fn show(&mut self, gui: &mut Gui, live: &Live<Synth>, loader: &mut Loader, mut area: Rect) {
        let side = gui.panel(cut_left(&mut area, 250.0), "Table");
        let is_busy = Task::show(&mut self.job, gui, side.with_min_y(side.bottom() - ROW));
        self.draft.take_if(|_| !is_busy && self.pen.is_none());
        let (choice, data) = (live.store().document().tables[self.oscillator].clone(), live.store().data());
        let table = &*data.analog.tables[self.oscillator];
        let count = choice.frames.as_ref().map_or(table.frames(), Frames::count);
        self.frame = self.frame.min(count - 1);
        let wave = self.draft.clone().unwrap_or_else(|| choice.key_frame(table, self.frame));

        let [top, bottom] = rows(area, [1.2, 1.0]);
        let top = gui.panel(top, &format!("Frame {} of {count}", self.frame + 1));
        let bottom = gui.panel(bottom, "Harmonics");
        let strokes = [self.wave(gui, top, &wave), self.bars(gui, bottom, &wave)];
        if let Some(drawn) = strokes.into_iter().flatten().next() {
            self.draft = Some(drawn);
        } else if self.pen.take().is_some() {
            let start = self.frame * FRAME;
            self.edit(live, &choice, table, |frames| frames[start..][..FRAME].copy_from_slice(&wave));
        }
        self.controls(gui, live, loader, side, (&choice, table, count));
    }

    /// The part of a stroke that this frame adds in `area`, from its earlier end to the pointer.
    fn stroke(&mut self, gui: &mut Gui, area: Rect, name: &str, help: &str) -> Option<[Vec2; 2]> {
        let response = gui.sense(area, Role::Canvas, name, help, true);
        let is_down =
            response.is_pointer_button_down_on() && gui.ui.input(|input| input.pointer.primary_down());
        let at = area.clamp(response.interact_pointer_pos().filter(|_| is_down)?);
        let now = Vec2::new(at.x - area.left(), area.bottom() - at.y) / area.size();
        Some([self.pen.replace(now).unwrap_or(now), now])
    }

    fn wave(&mut self, gui: &mut Gui, rect: Rect, wave: &[f32]) -> Option<Vec<f32>> {
        let area = gui.well(rect);
        gui.waveform(area, wave);
        let [from, to] =
            self.stroke(gui, area, "Frame's Wave", "Draw one cycle of this frame with the mouse.")?;
        let ([start, end], mut wave) =
            ([from, to].map(|at| (at.x * (FRAME - 1) as f32) as usize), wave.to_vec());
        for (index, sample) in wave.iter_mut().enumerate().take(start.max(end) + 1).skip(start.min(end)) {
            let share = index.abs_diff(start) as f32 / end.abs_diff(start).max(1) as f32;
            *sample = 2.0 * egui::lerp(from.y..=to.y, share) - 1.0;
        }
        Some(wave)
    }

    fn bars(&mut self, gui: &mut Gui, rect: Rect, wave: &[f32]) -> Option<Vec<f32>> {
        let area = gui.well(rect);
        for (cell, level) in cells(area, BARS, 1, 1.0).zip(harmonic_levels(wave)) {
            let height = (1.0 + 20.0 * level.log10() / BAR_RANGE_DB).clamp(0.0, 1.0);
            gui.painter().rect_filled(cell, 1.0, theme::LINE);
            gui.painter().rect_filled(cell.with_min_y(point(cell, 0.0, height).y), 1.0, gui.accent);
        }
        let help = "Draw the levels of the first 64 harmonics, over 60 dB. The note itself is at the left.";
        let [from, to] = self.stroke(gui, area, "Frame's Harmonics", help)?;
        let [start, end] = [from, to].map(|at| ((at.x * BARS as f32) as usize).min(BARS - 1));
        let level = if to.y > 0.0 { 10f32.powf((to.y - 1.0) * BAR_RANGE_DB / 20.0) } else { 0.0 };
        Some(with_harmonic_level(wave, start.min(end)..=start.max(end), level))
    }

    fn controls(
        &mut self,
        gui: &mut Gui,
        live: &Live<Synth>,
        loader: &mut Loader,
        mut area: Rect,
        (choice, table, count): (&Choice, &Wavetable, usize),
    ) {
        let (n, start) = (self.oscillator, self.frame * FRAME);
        cut_bottom(&mut area, ROW);
        for (which, cell) in columns(cut_top(&mut area, ROW), [1.0; 2]).into_iter().enumerate() {
            if gui.toggle(
                cell,
                &format!("Oscillator {}", which + 1),
                which == n,
                "Edit this oscillator's table.",
            ) {
                self.oscillator = which;
            }
        }
        loader.chooser(gui, live, cut_top(&mut area, ROW), n);
        if let Some(uncut) = &choice.uncut {
            let lengths = Vec::from_iter(wavetable::possible_lengths(uncut.audio.frames()));
            let mut names =
                Vec::from_iter(lengths.iter().map(|length| format!("Frames of {length} samples")));
            let current =
                lengths.iter().position(|&length| Some(length) == uncut.frame_length).unwrap_or_else(|| {
                    names.push("As it was read".into());
                    lengths.len()
                });
            let help = "The file does not say how long its frames are. Change this if the table plays in the wrong octave.";
            let names = Vec::from_iter(names.iter().map(String::as_str));
            let chosen = gui.dropdown(cut_top(&mut area, ROW), "Frame Length", &names, current, help);
            if let Some(&length) = chosen.and_then(|chosen| lengths.get(chosen)) {
                let choice = choice.clone();
                self.replace(live, move || choice.cut_at(length));
            }
        }
        let [previous, next] = columns(cut_top(&mut area, ROW), [1.0; 2]);
        for (rect, text, step) in [(previous, "Previous Frame", count - 1), (next, "Next Frame", 1)] {
            if gui.button(rect, text, "Choose the frame to draw. Position moves to it, so that you hear it.")
            {
                self.frame = (self.frame + step) % count;
                gui.drag_to(ID.analog.osc[n].position, self.frame as f32 / (count - 1).max(1) as f32);
            }
        }
        let [add, remove] = columns(cut_top(&mut area, ROW), [1.0; 2]);
        let help = "Put a copy of this frame after it.";
        if gui.dimmed(count == MAX_FRAMES, |gui| gui.button(add, "Add Frame", help)) && count < MAX_FRAMES {
            let copy = choice.key_frame(table, self.frame);
            self.edit(live, choice, table, |frames| drop(frames.splice(start..start, copy)));
        }
        if gui.dimmed(count == 1, |gui| gui.button(remove, "Remove Frame", "Take this frame out."))
            && count > 1
        {
            self.edit(live, choice, table, |frames| drop(frames.drain(start..start + FRAME)));
        }
        let [new, morph] = columns(cut_top(&mut area, ROW), [1.0; 2]);
        if gui.button(new, "New Table", "Start again from two frames of a sine.") {
            let sines = with_harmonic_level(&[0.0; FRAME], 0..=0, 1.0).repeat(2);
            self.replace(live, move || Choice::factory("Table").edited(&sines));
        }
        let help =
            "Treat these as key frames, and morph each harmonic between them. Otherwise Position crossfades.";
        if gui.toggle(morph, "Morph", choice.morphs, help) {
            self.edit(live, &Choice { morphs: !choice.morphs, ..choice.clone() }, table, |_| {});
        }
        if gui.button(
            cut_top(&mut area, ROW),
            "Export WAV…",
            "Write the table as a file for other wavetable synths.",
        ) {
            self.export =
                Some(FileBrowser::new("Export the wavetable", Purpose::Save, &["wav"], &live.folder()));
        }
        if let Some(path) = FileBrowser::show(&mut self.export, gui).and_then(|mut paths| paths.pop()) {
            export(live, path, choice.edited(&choice.key_frames(table)));
        }
        gui.row(area, &[ID.analog.osc[n].position, ID.analog.osc[n].level]);
    }

    fn edit(
        &mut self,
        live: &Live<Synth>,
        choice: &Choice,
        table: &Wavetable,
        change: impl FnOnce(&mut Vec<f32>),
    ) {
        let (choice, mut frames) = (choice.clone(), choice.key_frames(table));
        change(&mut frames);
        self.replace(live, move || choice.edited(&frames));
    }

    /// Makes a table in the background, and lets the oscillator play it.
    fn replace(&mut self, live: &Live<Synth>, make: impl FnOnce() -> Option<Choice> + Send + 'static) {
        let n = self.oscillator;
        self.job = Some(Task::start("Making the wavetable".into(), live, move |project, _| {
            let choice = make().ok_or("The table is unchanged, because it would be silent.")?;
            let _held = choice.prepare();
            project.edit_and_set(&[(ID.analog.osc[n].table, Some(1.0))], |document| {
                document.tables[n] = choice
            })?;
            Ok(Vec::new())
        }));
    }
}

fn export(live: &Live<Synth>, path: PathBuf, choice: Option<Choice>) {
    live.in_background(move |_| {
        let frames = choice.and_then(|choice| choice.played_frames()).ok_or("The table is silent.")?;
        write_atomically(&path, &wavetable::write(&frames), true)
            .map_err(|error| format!("{} could not be written: {error}.", file_name(&path)))?;
        Ok(vec![format!("{} has been written, with {} frames.", file_name(&path), frames.count())])
    });
}
