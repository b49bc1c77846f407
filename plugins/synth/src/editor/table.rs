//! An oscillator's wavetable: choosing or loading one, and its picture.

use std::path::PathBuf;

use egui::{Rect, Role, Stroke, vec2};
use quartet_ui::layout::point;
use quartet_ui::{FileBrowser, FileKind, Gui, Live, Purpose, Task, theme};
use shared_dsp::wavetable::{FACTORY_NAMES, Wavetable};

use crate::Synth;
use crate::ids::ID;
use crate::tables::{self, Choice};

const TABLES: FileKind = FileKind {
    name: "a wavetable (WAV, .wt) or a pitched recording",
    extensions: &[
        "wav", "wt", "wave", "aif", "aiff", "aifc", "caf", "flac", "ogg", "oga", "opus", "mp3", "m4a", "aac",
    ],
};
const LOAD: &str = "Load a file…";
/// The most frames that are drawn behind the sounding one. Each is drawn with `POINTS` points.
const DRAWN_FRAMES: usize = 16;
const POINTS: usize = 96;
/// The fraction of the picture's width and height that one frame takes.
const FRAME_SHARES: [f32; 2] = [0.72, 0.42];

#[derive(Default)]
pub struct Loader {
    /// The open file browser, and the oscillator that it loads for.
    browser: (Option<FileBrowser>, usize),
    jobs: [Option<Task>; 2],
}

impl Loader {
    fn load(&mut self, live: &Live<Synth>, n: usize, path: PathBuf) {
        self.jobs[n] = Some(Task::start("Reading the wavetable".into(), live, move |project, progress| {
            let (choice, remarks) =
                Choice::open(&path).map_err(|cause| format!("No table was loaded: {cause}."))?;
            let _held = choice.prepare();
            if progress(0.5) {
                project.edit_and_set(&tables::from_the_start(n), |document| document.tables[n] = choice)?;
            }
            Ok(remarks)
        }));
    }

    /// Makes `rect` a drop target. Returns whether a file was dropped.
    pub fn offer_target(&mut self, gui: &mut Gui, live: &Live<Synth>, rect: Rect, n: usize) -> bool {
        let dropped =
            gui.file_target(rect, TABLES, &format!("Drop to play this as oscillator {}'s table", n + 1));
        dropped.map(|path| self.load(live, n, path)).is_some()
    }

    /// The list of tables, or the progress of one that is being read.
    pub fn chooser(&mut self, gui: &mut Gui, live: &Live<Synth>, rect: Rect, n: usize) {
        if self.browser.1 == n
            && let Some(path) = FileBrowser::show(&mut self.browser.0, gui).and_then(|mut paths| paths.pop())
        {
            self.load(live, n, path);
        }
        if Task::show(&mut self.jobs[n], gui, rect) {
            return;
        }
        let document = live.store().document();
        let choice = &document.tables[n];
        let own = choice.frames.as_ref().map(|_| choice.name.as_str());
        let names = Vec::from_iter([LOAD].into_iter().chain(FACTORY_NAMES.iter().copied()).chain(own));
        let current = names.iter().rposition(|&name| name == choice.name).unwrap_or(0);
        let help =
            "The row of waves that Position moves through. You can also drop a file on the oscillator.";
        match gui.dropdown(rect, &format!("Wavetable {}", n + 1), &names, current, help) {
            Some(0) => {
                let browser =
                    FileBrowser::new("Load a wavetable", Purpose::Open, TABLES.extensions, &live.folder());
                self.browser = (Some(browser), n);
            }
            Some(chosen @ ..=FACTORY) => {
                if let Err(cause) =
                    live.store().edit(|document| document.tables[n] = Choice::factory(names[chosen]))
                {
                    live.store().report_error(format!("The table is unchanged: {cause}."));
                }
            }
            _ => {}
        }
    }
}

const FACTORY: usize = FACTORY_NAMES.len();

/// The frames from front to back, with the `sounding` wave lit at its `position`. Dragging moves Position.
pub fn picture(gui: &mut Gui, rect: Rect, n: usize, table: &Wavetable, position: f32, sounding: &[f32]) {
    let area = gui.well(rect).shrink(4.0);
    let help =
        format!("The table's {} frames, and the one that sounds. Drag to move through them.", table.frames());
    let response = gui.sense(rect, Role::Canvas, &format!("Table {}", n + 1), &help, true);
    let size = area.size() * vec2(FRAME_SHARES[0], FRAME_SHARES[1]);
    let path = area.shrink2(size / 2.0);
    if let Some(at) =
        response.interact_pointer_pos().filter(|_| response.dragged_by(egui::PointerButton::Primary))
    {
        gui.drag_to(ID.analog.osc[n].position, (path.bottom() - at.y) / path.height());
    }
    let line = |position: f32, wave: &[f32], stroke: Stroke| {
        let frame = Rect::from_center_size(point(path, position, position), size);
        let at =
            |(index, x): (usize, &f32)| point(frame, index as f32 / (wave.len() - 1) as f32, 0.5 + 0.5 * x);
        gui.painter().with_clip_rect(rect).line(wave.iter().enumerate().map(at).collect(), stroke);
    };
    let drawn = table.frames().min(DRAWN_FRAMES);
    for position in (0..drawn).rev().map(|frame| frame as f32 / (drawn - 1).max(1) as f32) {
        line(position, &table.outline(position, POINTS), Stroke::new(1.0, theme::MUTED.gamma_multiply(0.35)));
    }
    line(if drawn > 1 { position.clamp(0.0, 1.0) } else { 0.0 }, sounding, Stroke::new(2.0, gui.accent));
}
