//! The Sequencer page: the song's slots above, and the chosen measure's notes below.

mod arranger;
mod dice;
mod ideas;
#[cfg(test)]
mod tests;
mod variations;

use egui::Rect;
use quartet_ui::layout::{cut_left, cut_right, cut_top};
use quartet_ui::song::{
    Canvas, FolderDialog, GridEvent, NoteDialog, Row, SongEditor, drag_handle, grid_controls,
};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::drums::Drum;
use shared_dsp::song::{self, Measure, Note, Scale, ScaleKind, Song, TRACKS};

use crate::Synth;
use crate::engine::{Command, DRUMS};
use crate::song::LANE_NAMES;
use arranger::{Arranger, COLOURS, Cell, slot_at};
use ideas::Ideas;

/// No two notes of this scale clash.
const FIRST_SCALE: Scale = Scale { tonic: 0, kind: ScaleKind::MinorPentatonic };
const MEASURE_ENTRIES: [&str; 3] = ["Save measure…", "Load measure…", "Delete measure"];

#[derive(Default)]
pub struct Sequencer {
    pub song_editor: SongEditor,
    arranger: Arranger,
    /// The lane and the measure that the grid last showed.
    shown: (usize, Option<usize>),
    /// Whether Play loops only the chosen slot. `began` is the command that Play last sent.
    one_slot: bool,
    began: Option<song::Command>,
    /// The chosen lane, as last sent to the engine.
    focus: Option<usize>,
    /// The measure's name, while it is being typed.
    name: Option<String>,
    ideas: Ideas,
    /// Whether a change of key leaves the other measures alone.
    keeps_to_measure: bool,
    note_dialog: Option<NoteDialog>,
    saved_files: Option<FolderDialog<Measure>>,
}

impl Sequencer {
    pub fn lane(&self) -> usize {
        self.arranger.chosen.lane
    }

    pub fn show(&mut self, gui: &mut Gui, live: &mut Live<Synth>, area: Rect) {
        gui.painter().rect_filled(area, theme::RADIUS, theme::PANEL);
        let (mut area, mut song) = (area.shrink(theme::GAP), self.song_editor.open(live));
        let mut top = cut_top(&mut area, theme::ROW);
        let entry = self.transport(gui, live, &mut top, &mut song);
        if let Some(tick) =
            self.arranger.show(gui, cut_top(&mut area, arranger::HEIGHT), &mut song, live.view().song.tick)
        {
            self.one_slot = false;
            live.send(Command::Song(song::Command::Play(tick)));
        }
        let cell = self.arranger.chosen;
        self.song_editor.recorded(live).into_iter().for_each(|note| record(&mut song, cell.lane, note));
        let mut tools = cut_top(&mut area, theme::ROW);
        self.choose_measure(gui, live, &mut tools, &mut song, entry);
        let now = (cell.lane, cell.measure(&song));
        if std::mem::replace(&mut self.shown, now) != now {
            self.song_editor.grid.turn_page();
        }

        // An empty cell shows a blank measure, which joins the song once it is touched.
        let before = now.1.map_or_else(|| blank(&song, cell), |index| song.measures[index].clone());
        let mut measure = before.clone();
        let alone = || (before.name.clone(), alone(&before, cell.lane, SongEditor::bpm(live, &song)));
        drag_handle(
            gui,
            live,
            cut_right(&mut top, 92.0),
            "measure",
            <Synth as quartet_runtime::song::Composer>::PARTS,
            alone,
        );
        self.song_editor.clipboard(gui, &mut top, &mut measure);
        let is_varied = self.measure_tools(gui, tools, &mut measure);
        if measure.scale != before.scale && !self.keeps_to_measure {
            move_key(&mut song, before.scale, measure.scale);
        }
        self.grid(gui, live, area, &song, &mut measure);
        NoteDialog::show(&mut self.note_dialog, gui, &mut measure, SongEditor::bpm(live, &song), &[]);
        match now.1 {
            Some(_)
                if is_varied
                    && song.slots.as_flattened().iter().filter(|&&other| other == now.1).count() > 1 =>
            {
                self.shown.1 = Some(place_copy(&mut song, cell, measure));
            }
            Some(index) => song.measures[index] = measure,
            None if measure != before
                || self.song_editor.is_starting() && (self.one_slot || song.ticks() == 0) =>
            {
                self.shown.1 = Some(place(&mut song, cell, measure));
            }
            None => {}
        }
        if self.song_editor.close(gui, live, song) {
            self.arranger.show_notes(&live.store().document().song);
        }
    }

    fn transport(
        &mut self,
        gui: &mut Gui,
        live: &mut Live<Synth>,
        bar: &mut Rect,
        song: &mut Song,
    ) -> Option<usize> {
        let span = song.spans().nth(self.arranger.chosen.slot).filter(|_| self.one_slot);
        let play = span.map_or(song::Command::Play(0), |span| song::Command::Cycle(span.start, span.end));
        let entry = self.song_editor.transport(gui, live, bar, song, play, &MEASURE_ENTRIES);
        let status = live.view().song;
        if self.began.replace(play).is_some_and(|began| began != play)
            && status.tick.is_some()
            && !status.led_by_host
        {
            live.send(Command::Song(play));
        }
        if self.focus.replace(self.lane()) != Some(self.lane()) || self.song_editor.is_starting() {
            live.send(Command::Focus(self.lane()));
        }
        self.one_slot ^= gui.toggle(
            cut_left(bar, 68.0),
            "One slot",
            self.one_slot,
            "Play goes round the chosen slot alone, while you work on it.",
        );
        bar.min.x += theme::GAP;
        entry
    }

    /// Draws the selector for the chosen cell's measure. `entry` is the index of the chosen item of
    /// [`MEASURE_ENTRIES`].
    fn choose_measure(
        &mut self,
        gui: &mut Gui,
        live: &Live<Synth>,
        bar: &mut Rect,
        song: &mut Song,
        entry: Option<usize>,
    ) {
        let cell = self.arranger.chosen;
        let index = cell.measure(song);
        let names: Vec<_> =
            ["Empty"].into_iter().chain(song.measures.iter().map(|measure| &*measure.name)).collect();
        let help = "The measure in the chosen slot. One that is used in several slots changes in them all.";
        if let Some(chosen) =
            gui.dropdown(cut_left(bar, 104.0), "Measure", &names, index.map_or(0, |index| index + 1), help)
        {
            song.slots[cell.slot][cell.lane] = chosen.checked_sub(1);
        }
        if gui.button(cut_left(bar, 44.0), "New", "Put a new, empty measure in this slot.") {
            place(song, cell, blank(song, cell));
        }
        let clicked = gui.dimmed(index.is_none(), |gui| {
            gui.button(cut_left(bar, 72.0), "Duplicate", "Give this slot a copy of its measure, to vary.")
        });
        if let Some(index) = index.filter(|_| clicked) {
            place_copy(song, cell, song.measures[index].clone());
        }
        match (entry, index) {
            (Some(0), Some(index)) => {
                self.saved_files = Some(FolderDialog::save(
                    "measure",
                    &live.folder(),
                    &song.measures[index].name,
                    song.measures[index].clone(),
                ));
            }
            (Some(1), _) => self.saved_files = Some(FolderDialog::load("measure", &live.folder())),
            (Some(_), Some(index)) => song.remove_measure(index),
            (Some(_), None) => live.store().report_error("The chosen slot holds no measure."),
            (None, _) => {}
        }
        if let Some((name, measure)) = FolderDialog::show(&mut self.saved_files, gui) {
            place(song, cell, Measure { name, ..measure });
        }
    }

    /// Draws the measure's tools. Returns whether the measure was varied.
    fn measure_tools(&mut self, gui: &mut Gui, mut bar: Rect, measure: &mut Measure) -> bool {
        let mut name = self.name.take().unwrap_or_else(|| measure.name.clone());
        let field =
            gui.text_field(cut_left(&mut bar, 104.0), "Measure name", &mut name, "The measure's name.");
        if gui.ui.memory(|memory| memory.has_focus(field.id)) {
            self.name = Some(name);
        } else if field.lost_focus() && !name.trim().is_empty() {
            measure.name = name.trim().into();
        }
        grid_controls(gui, &mut bar, measure, self.lane() != DRUMS);
        if self.lane() != DRUMS {
            let help =
                "While this is lit, a change of key or scale moves every measure of both pitched lanes.";
            self.keeps_to_measure ^=
                gui.toggle(cut_left(&mut bar, 82.0), "Whole song", !self.keeps_to_measure, help);
        }
        let (is_empty, rect) = (measure.notes.is_empty(), cut_right(&mut bar, 48.0));
        let help = "Change a few notes, in this slot alone. Click again to stray further.";
        let is_varied = gui.dimmed(is_empty, |gui| gui.button(rect, "Vary", help)) && !is_empty;
        if is_varied {
            measure.notes = self.ideas.vary(self.lane(), measure);
            self.song_editor.grid.deselect();
        }
        if gui.button(
            cut_right(&mut bar, 48.0),
            "Idea",
            "Fill the measure with a new pattern. Click again for another.",
        ) {
            measure.notes = self.ideas.suggest(self.lane(), measure);
            self.song_editor.grid.turn_page();
        }
        is_varied
    }

    fn grid(
        &mut self,
        gui: &mut Gui,
        live: &mut Live<Synth>,
        rect: Rect,
        song: &Song,
        measure: &mut Measure,
    ) {
        let Cell { slot, lane } = self.arranger.chosen;
        let index = self.arranger.chosen.measure(song);
        let shows = |other: usize| other == slot || index.is_some() && song.slots[other][lane] == index;
        let playing = live.view().song.tick.and_then(|tick| Some((tick, slot_at(song, tick)?)));
        let canvas = Canvas {
            rows: &if lane == DRUMS { drum_rows(measure) } else { Row::of_scale(measure) },
            colours: &COLOURS[lane..=lane],
            part: 0,
            length: measure.step_ticks(),
            playhead: playing
                .filter(|(_, (slot, _))| shows(*slot))
                .map(|(tick, (_, start))| (tick - start) % measure.ticks()),
            toggles: lane == DRUMS,
            backdrop: None,
        };
        match self.song_editor.grid.show(gui, rect, measure, &canvas) {
            Some(GridEvent::Audition(note)) => self.song_editor.audition(Note { part: lane as u8, ..note }),
            Some(GridEvent::Open(index)) => {
                self.note_dialog = Some(NoteDialog::new(index, measure.notes[index]))
            }
            Some(GridEvent::Seek(tick)) => {
                live.send(Command::Song(song::Command::Play(
                    song.spans().nth(slot).map_or(0, |span| span.start) + tick,
                )));
            }
            None => {}
        }
    }
}

/// A song of one measure, in its lane.
fn alone(measure: &Measure, lane: usize, bpm: f64) -> Song {
    let slot = std::array::from_fn(|track| (track == lane).then_some(0));
    Song { measures: vec![measure.clone()], slots: vec![slot], bpm, ..Song::default() }
}

/// Transposes every measure of the pitched lanes by the interval from `from` to `to`. Only measures with the same kind
/// of scale as `from` take the new kind.
fn move_key(song: &mut Song, from: Scale, to: Scale) {
    for (index, measure) in song.measures.iter_mut().enumerate() {
        let is_in = |lane: usize| song.slots.iter().any(|slot| slot[lane] == Some(index));
        if (0..DRUMS).any(is_in) && !is_in(DRUMS) {
            let Scale { tonic, kind } = measure.scale;
            let tonic = (tonic % 12 + to.tonic % 12 + 12 - from.tonic % 12) % 12;
            measure.set_scale(Scale { tonic, kind: if kind == from.kind { to.kind } else { kind } });
        }
    }
}

fn unused_name(song: &Song, stem: &str) -> String {
    let is_free = |name: &String| song.measures.iter().all(|measure| measure.name != *name);
    (1..).map(|number| format!("{stem} {number}")).find(is_free).unwrap_or_default()
}

/// An empty measure with the length and swing of the others in its slot, in the key of the latest pitched measure.
fn blank(song: &Song, cell: Cell) -> Measure {
    let beside = (0..TRACKS).find_map(|lane| song.measure_at(cell.slot, lane));
    let pitched =
        (0..=cell.slot).rev().find_map(|slot| (0..DRUMS).find_map(|lane| song.measure_at(slot, lane)));
    Measure {
        name: unused_name(song, LANE_NAMES[cell.lane]),
        scale: pitched.map_or(FIRST_SCALE, |measure| measure.scale),
        ..beside.map_or_else(Measure::default, |beside| Measure {
            length: beside.length,
            swing: beside.swing,
            ..Measure::default()
        })
    }
}

fn place_copy(song: &mut Song, cell: Cell, measure: Measure) -> usize {
    let name = unused_name(song, measure.name.trim_end_matches(|c: char| c.is_ascii_digit() || c == ' '));
    place(song, cell, Measure { name, ..measure })
}

fn place(song: &mut Song, cell: Cell, measure: Measure) -> usize {
    song.slots[cell.slot][cell.lane] = Some(song.measures.len());
    song.measures.push(measure);
    song.measures.len() - 1
}

/// Records a note into the song. A note that is played just before a slot begins goes to that slot.
fn record(song: &mut Song, lane: usize, note: Note) {
    let Some((slot, _)) = slot_at(song, note.start) else { return };
    let early = song.measure_at(slot, lane).map_or(song::BEAT / 4, Measure::step_ticks) / 2;
    let next = slot_at(song, (note.start + early) % song.ticks().max(1)).filter(|next| next.0 != slot);
    let Some((slot, start)) = next.or(slot_at(song, note.start)) else { return };
    let cell = Cell { slot, lane };
    let index = cell.measure(song).unwrap_or_else(|| place(song, cell, blank(song, cell)));
    song.measures[index].record(Note {
        start: if next.is_some() { 0 } else { note.start - start },
        part: 0,
        ..note
    });
}

/// A row for each drum, the kick lowest, and one for any other key that the measure uses.
fn drum_rows(measure: &Measure) -> Vec<Row> {
    let usual = Drum::ALL.map(|drum| drum.keys()[0]);
    let others =
        (0..128).filter(|key| !usual.contains(key) && measure.notes.iter().any(|note| note.key == *key));
    let row = |(index, key): (usize, u8)| {
        let label = match Drum::on_key(key) {
            Some(drum) if usual.contains(&key) => drum.name().into(),
            drum => format!("{} {key}", drum.map_or("Key", Drum::name)),
        };
        Row { key, label, marked: false, shaded: index % 2 == 1 }
    };
    let mut rows: Vec<_> = usual.into_iter().chain(others).enumerate().map(row).collect();
    rows.reverse();
    rows
}
