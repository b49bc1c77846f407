//! The Sketch page: one canvas of notes for five instruments, over a backing file.

use egui::{Align2, Color32, Rect, vec2};
use quartet_runtime::song::Composer;
use quartet_ui::layout::{cut_left, cut_right, cut_top};
use quartet_ui::song::{Canvas, GridEvent, NoteDialog, Row, SongEditor, grid_controls};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::instrument_models::FactoryInstrument;
use shared_dsp::math::key_name;
use shared_dsp::song::{BEAT, Command, Measure, Note};

use super::loader::{Aim, Loader};
use super::overview::Overview;
use crate::data::LOADED_PART;
use crate::engine;
use crate::ids::ID;
use crate::{Sampler, sketch};

const COLOURS: [Color32; LOADED_PART + 1] = [
    Color32::from_rgb(0xf0, 0xb4, 0x5a),
    Color32::from_rgb(0x6f, 0xa8, 0xff),
    Color32::from_rgb(0xc9, 0x9b, 0xff),
    Color32::from_rgb(0xff, 0x85, 0x8f),
    Color32::from_rgb(0x7d, 0xdc, 0x8c),
];

#[derive(Default)]
pub struct Sketchpad {
    pub song_editor: SongEditor,
    part: u8,
    dialog: Option<NoteDialog>,
    backing: Overview,
}

impl Sketchpad {
    pub fn show(&mut self, gui: &mut Gui, live: &mut Live<Sampler>, area: Rect, loader: &mut Loader) {
        gui.painter().rect_filled(area, theme::RADIUS, theme::PANEL);
        let (mut area, mut song) = (area.shrink(theme::GAP), self.song_editor.open(live));
        let (mut top, mut second) = (cut_top(&mut area, theme::ROW), cut_top(&mut area, theme::ROW));
        self.song_editor.transport(gui, live, &mut top, &mut song, Command::Play(0), &[]);
        let (before, bpm) = (sketch::canvas(&song), SongEditor::bpm(live, &song));
        let mut canvas = before.clone();
        self.song_editor
            .recorded(live)
            .into_iter()
            .for_each(|note| canvas.record(Note { part: self.part, ..note }));
        self.song_editor.clipboard(gui, &mut top, &mut canvas);
        grid_controls(gui, &mut second, &mut canvas, true);
        second.min.x += theme::GAP;
        backing(gui, live, second, bpm, loader);
        self.palette(gui, cut_left(&mut area, 104.0));
        self.grid(gui, live, area, &mut canvas, bpm);
        loader.offer_target(gui, live, area, Aim::Backing(bpm));
        let sources = self.dialog.as_ref().map(|dialog| sources(live, dialog.part())).unwrap_or_default();
        NoteDialog::show(&mut self.dialog, gui, &mut canvas, bpm, &sources);
        if canvas != before || song.measures.is_empty() && self.song_editor.is_starting() {
            sketch::set_canvas(&mut song, canvas);
        }
        self.song_editor.close(gui, live, song);
    }

    fn palette(&mut self, gui: &mut Gui, mut area: Rect) {
        let accent = gui.accent;
        for (part, (known, colour)) in (0..).zip(Sampler::PARTS.iter().zip(COLOURS)) {
            let (rect, chosen) = (cut_top(&mut area, 32.0), part == self.part);
            area.min.y -= 4.0;
            gui.accent = colour;
            if gui.toggle(
                rect,
                known.name,
                chosen,
                "Draw and record with this instrument. Sample is whatever the keyboard plays.",
            ) {
                self.part = part;
            }
            gui.painter().circle_filled(
                rect.left_center() + vec2(13.0, 0.0),
                4.0,
                if chosen { theme::BACKGROUND } else { colour },
            );
        }
        gui.accent = accent;
        area.min.y += theme::GAP;
        let [notes, backing] = quartet_ui::layout::rows(area, [1.0; 2]);
        gui.knob(notes.shrink2(vec2(0.0, 12.0)), ID.sketch.level, "Notes");
        gui.knob(backing.shrink2(vec2(0.0, 12.0)), ID.backing.level, "Backing");
    }

    fn grid(&mut self, gui: &mut Gui, live: &mut Live<Sampler>, rect: Rect, measure: &mut Measure, bpm: f64) {
        let audio = live.store().document().backing.as_ref().map(|backing| backing.audio.clone());
        audio.iter().for_each(|audio| _ = self.backing.update(audio));
        let level = audio.as_ref().map(|audio| {
            let (overview, frames_a_tick) =
                (&self.backing, f64::from(audio.rate()) * 60.0 / bpm / f64::from(BEAT));
            move |from: f32, to: f32| {
                overview
                    .range(audio, 0, f64::from(from) * frames_a_tick..f64::from(to) * frames_a_tick)
                    .1
                    .max(0.0)
            }
        });
        let canvas = Canvas {
            rows: &Row::of_scale(measure),
            colours: &COLOURS,
            part: self.part,
            length: BEAT,
            playhead: live.view().song.tick,
            toggles: false,
            backdrop: level.as_ref().map(|level| level as _),
        };
        match self.song_editor.grid.show(gui, rect, measure, &canvas) {
            Some(GridEvent::Audition(note)) => self.song_editor.audition(note),
            Some(GridEvent::Open(index)) => self.dialog = Some(NoteDialog::new(index, measure.notes[index])),
            Some(GridEvent::Seek(tick)) => live.send(engine::Command::Song(Command::Play(tick))),
            None => {}
        }
    }
}

fn backing(gui: &mut Gui, live: &Live<Sampler>, mut bar: Rect, bpm: f64, loader: &mut Loader) {
    if loader.progress(gui, bar) {
        return;
    }
    let name = live.store().document().backing.as_ref().map(|backing| backing.name.clone());
    if name.is_some() && gui.button(cut_right(&mut bar, 64.0), "Remove", "Take the backing file out.") {
        live.edit(|document| document.backing = None);
    }
    if gui.button(
        cut_right(&mut bar, 80.0),
        "Backing…",
        "Play an audio file under the sketch, from its first beat.",
    ) {
        loader.browse(live, Aim::Backing(bpm));
    }
    gui.text(
        bar,
        Align2::RIGHT_CENTER,
        name.as_deref().unwrap_or("No backing file"),
        theme::small(),
        theme::MUTED,
    );
}

/// The strings or zones that can play a note of this part.
fn sources(live: &Live<Sampler>, part: u8) -> Vec<String> {
    match FactoryInstrument::ALL.get(usize::from(part)) {
        Some(&instrument) => {
            let kind = if instrument == FactoryInstrument::Piano { "key" } else { "string" };
            instrument.keys().iter().map(|&key| format!("{} {kind}", key_name(key.into()))).collect()
        }
        None => live.store().document().playing().into_iter().map(|zone| zone.name).collect(),
    }
}
