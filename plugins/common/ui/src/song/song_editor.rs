//! The controls around a note grid: transport, clipboard, recording and files.
//!
//! Each frame a page takes a copy of the song with [`SongEditor::open`], changes it at will, and hands it to
//! [`SongEditor::close`].

use egui::{Rect, Role};
use shared_dsp::song::{Command, Measure, Note, Song};

use super::NoteGrid;
use super::dragging::drag_handle;
use super::files::Files;
use crate::layout::{cut_left, cut_right};
use crate::theme::GAP;
use crate::{FileKind, Gui, Live, Number, Task};
use quartet_runtime::song::Composer;
use quartet_runtime::state::EditError;

#[derive(Default)]
pub struct SongEditor {
    pub grid: NoteGrid,
    /// The song as this editor last left it. If the document's song differs, a preset or an undo has replaced it.
    known: Option<Song>,
    /// The store's load count when this frame's song was copied, which identifies the project.
    loads: u64,
    /// The number of recorded notes that have been collected.
    collected: Option<usize>,
    /// `audition` and `play` are sent only after this frame's edit has reached the engine, since they may depend on it.
    audition: Option<Note>,
    play: Option<Command>,
    files: Files,
}

impl SongEditor {
    /// A copy of the song, to edit.
    pub fn open<P: Composer>(&mut self, live: &Live<P>) -> Song {
        self.loads = live.store().loads();
        let song = P::song(&live.store().document()).clone();
        if self.known.as_ref() != Some(&song) {
            // Undoing an edit of notes must not scroll them out of view.
            let has_same_pages =
                |known: Song| known.slots == song.slots && known.measures.len() == song.measures.len();
            match self.known.replace(song.clone()).is_some_and(has_same_pages) {
                true => self.grid.deselect(),
                false => self.grid.turn_page(),
            }
        }
        song
    }

    /// Draws the dialogs and stores any changes. Returns whether another song was loaded from a file.
    pub fn close<P: Composer>(&mut self, gui: &mut Gui, live: &mut Live<P>, mut song: Song) -> bool {
        let bpm = Self::bpm(live, &song);
        let is_another = self.files.dialogs(gui, live, &mut song, bpm);
        if is_another {
            self.grid.turn_page();
            gui.ui.ctx().request_repaint();
        }
        if self.known.as_ref() != Some(&song) {
            match live.store().edit_since(
                self.loads,
                |document| *P::song_mut(document) = song.clone(),
                Vec::new,
            ) {
                Err(EditError::Superseded) => {}
                Err(cause) => live.store().report_error(format!("The {} is unchanged: {cause}.", P::NOUN)),
                Ok(()) => self.known = Some(song),
            }
        }
        if let Some(Note { part, key, .. }) =
            self.audition.take().filter(|_| P::status(live.view()).tick.is_none())
        {
            live.send(P::command(Command::Audition { part, key }));
        }
        if let Some(play) = self.play.take() {
            live.send(P::command(play));
        }
        is_another
    }

    /// Makes the whole window a drop target for a MIDI file, on any page. A drop switches to the song's `tab`.
    pub fn offer_target<P: Composer>(&mut self, gui: &mut Gui, tab: usize) {
        let action = format!("Drop to make this the {}", P::NOUN);
        if let Some(path) = gui.file_target(gui.anywhere(), FileKind::MIDI, &action) {
            self.files.dropped = Some(path);
            gui.turn_to(tab);
        }
    }

    /// Previews a note, unless the song is playing.
    pub fn audition(&mut self, note: Note) {
        self.audition = Some(note);
    }

    /// Whether Play or Record was just pressed. A song runs only if it has a measure, however empty.
    pub fn is_starting(&self) -> bool {
        self.play.is_some_and(|play| play != Command::Stop)
    }

    /// The tempo at which the song plays now.
    pub fn bpm<P: Composer>(live: &Live<P>, song: &Song) -> f64 {
        let heard = P::status(live.view()).bpm;
        if song.follow_host && heard > 0.0 { heard } else { song.bpm.clamp(10.0, 999.0) }
    }

    /// The notes that have been recorded since the last call.
    pub fn recorded<P: Composer>(&mut self, live: &Live<P>) -> Vec<Note> {
        let take = &P::status(live.view()).take;
        take.since(self.collected.replace(take.count()).unwrap_or(take.count())).collect()
    }

    /// Stops recording. Call it when the page that collects the recorded notes is not shown.
    pub fn stop_recording<P: Composer>(&mut self, live: &mut Live<P>) {
        if self.collected.take().is_some() && P::status(live.view()).recording {
            live.send(P::command(Command::Record(false)));
        }
    }

    /// Draws Play, Record, Loop, the tempo and the File menu, cutting their space from `bar`. `play` is the Play
    /// button's command. Returns the index of the menu entry in `extras` that was chosen, if any.
    pub fn transport<P: Composer>(
        &mut self,
        gui: &mut Gui,
        live: &mut Live<P>,
        bar: &mut Rect,
        song: &mut Song,
        play: Command,
        extras: &[&str],
    ) -> Option<usize> {
        let status = *P::status(live.view());
        let running = status.tick.is_some();
        let (text, help) = match (status.led_by_host, running) {
            (true, _) => ("Playing", "The host is playing it. Stop the host, or switch Follow host off."),
            (_, true) => ("Stop", "Stop playing."),
            _ => ("Play", "Play without the host."),
        };
        let rect = cut_left(bar, 64.0);
        let button = gui.sense(rect, Role::Button, &format!("{text} {}", P::NOUN), help, false);
        gui.button_face(rect, text, running, button.hovered());
        if button.clicked() {
            self.play = Some(if running { Command::Stop } else { play });
        }
        let help = "Write what you play on the keyboard into the grid, on the nearest step.";
        if gui.toggle(cut_left(bar, 60.0), "Record", status.recording, help) {
            live.send(P::command(Command::Record(!status.recording)));
            self.play = (!status.recording && !running).then_some(play);
        }
        song.looping ^=
            gui.toggle(cut_left(bar, 48.0), "Loop", song.looping, "Start again at the end, or play once.");
        let help =
            "Start, stop and keep time with the host. When off, Play and the tempo here are in charge.";
        song.follow_host ^= gui.toggle(cut_left(bar, 84.0), "Follow host", song.follow_host, help);
        let help = "The tempo. Drag it, or click to type. Setting it stops following the host.";
        let tempo =
            Number { name: "Song tempo", range: 10.0..=999.0, speed: 0.25, around: ["", " bpm"], help };
        if let Some(bpm) = gui.number_field(cut_left(bar, 84.0), Self::bpm(live, song), tempo) {
            (song.bpm, song.follow_host) = (bpm, false);
        }
        bar.min.x += GAP;
        let chosen = self.files.menu(gui, live, cut_right(bar, 56.0), song, extras);
        let whole = || (live.store().origin().name, Song { bpm: Self::bpm(live, song), ..song.clone() });
        drag_handle(gui, live, cut_right(bar, 82.0), P::NOUN, P::PARTS, whole);
        chosen
    }

    /// Copy, Paste, Delete and Clear, for the measure in the grid; or the progress of an export.
    pub fn clipboard(&mut self, gui: &mut Gui, bar: &mut Rect, measure: &mut Measure) {
        if !Task::show(&mut self.files.job, gui, *bar) {
            self.grid.buttons(gui, bar, measure);
        }
    }
}
