//! The result of a fit: a list of its recordings, and each one beside the model's note, to see and to hear.

use std::sync::{Arc, mpsc};
use std::time::Duration;

use egui::{Align2, Rect, Role, pos2};
use quartet_runtime::state::files::file_name;
use quartet_ui::layout::{columns, cut_bottom, cut_left, cut_top, point};
use quartet_ui::{Gui, Live, Task, theme};
use shared_dsp::audio::Audio;
use shared_dsp::math::key_name;
use shared_dsp::piano::{BANDS, band_hz};

use crate::QuartetPiano;
use crate::engine::StartAudition;
use crate::fit::{FLOOR_DB, FRAME_EDGES_SECONDS, Fit, Picture};

const SIDES: [(&str, &str); 2] = [
    ("Hear recording", "Plays the recording, as loud as the model's note."),
    ("Hear model", "Plays the same note on the fitted instrument, with no room or effects."),
];

pub struct ComparisonView {
    pub fit: Arc<Fit>,
    selected: usize,
    loading: Option<(Task, mpsc::Receiver<Audio>)>,
}

impl ComparisonView {
    pub fn new(fit: Arc<Fit>) -> Self {
        Self { fit, selected: 0, loading: None }
    }

    pub fn show(&mut self, gui: &mut Gui, live: &mut Live<QuartetPiano>, area: Rect) {
        let ([list, recorded, modelled], fit) = (columns(area, [1.5, 1.0, 1.0]), self.fit.clone());
        let list = gui.well(list);
        gui.list(list, "Recordings", fit.skipped.len() + fit.comparisons.len(), |gui, row, rect| {
            let Some(index) = row.checked_sub(fit.skipped.len()) else {
                let text = fit.skipped[row].to_string();
                gui.sense(rect, Role::ListItem, &text, &text, false);
                return gui.text(
                    rect.shrink2(egui::vec2(8.0, 0.0)),
                    Align2::LEFT_CENTER,
                    &text,
                    theme::small(),
                    theme::ERROR,
                );
            };
            let note = &fit.comparisons[index];
            let (key, name) = (key_name(note.key.into()), file_name(&note.path));
            let text =
                format!("{key} at velocity {}, {:.1} dB apart: {name}", note.velocity, note.distances_db[1]);
            if gui.list_item(rect, &text, index == self.selected).clicked() {
                self.selected = index;
            }
        });
        let note = &fit.comparisons[self.selected];
        for (side, mut rect) in [recorded, modelled].into_iter().enumerate() {
            if gui.button(cut_top(&mut rect, theme::ROW), SIDES[side].0, SIDES[side].1) {
                self.load(live, side == 1);
            }
            draw(gui, rect, &note.pictures[side], note.frames);
        }
        match self.loading.as_ref().map(|loading| loading.1.try_recv()) {
            Some(Ok(sound)) => play(live, sound),
            Some(Err(mpsc::TryRecvError::Empty)) => {
                gui.ui.ctx().request_repaint_after(Duration::from_millis(10))
            }
            _ => {}
        }
    }

    fn load(&mut self, live: &Live<QuartetPiano>, is_model: bool) {
        let (fit, index, rate) = (self.fit.clone(), self.selected, live.rate() as u32);
        let (sender, receiver) = mpsc::channel();
        let task = Task::start("Preparing the note".into(), live, move |_, _| {
            let name = file_name(&fit.comparisons[index].path);
            sender.send(fit.sound(index, is_model, rate).map_err(|why| format!("{name} {why}."))?).ok();
            Ok(Vec::new())
        });
        self.loading = Some((task, receiver));
    }
}

fn play(live: &mut Live<QuartetPiano>, sound: Audio) {
    let (handover, sound) = (live.store().data().audition.clone(), Arc::new(sound));
    // The engine may not have taken the previous sound.
    handover.take();
    handover.collect();
    handover.retire([sound.clone()]);
    handover.post(sound);
    live.send(StartAudition);
}

/// Time runs to the right and frequency upwards. A louder cell is brighter.
fn draw(gui: &mut Gui, rect: Rect, picture: &Picture, frames: usize) {
    let help = "How loud each half octave is as the note dies away. The fit makes the two pictures alike.";
    gui.sense(rect, Role::Image, "Spectrum over time", help, false);
    let mut plot = gui.well(rect);
    let (times, scale) = (cut_bottom(&mut plot, 10.0), cut_left(&mut plot, 42.0));
    let corner = |frame: usize, band: usize| {
        point(plot, frame as f32 / picture.len() as f32, band as f32 / BANDS as f32)
    };
    for (frame, levels) in picture.iter().enumerate().take(frames) {
        for (band, db) in levels.iter().enumerate() {
            let colour = theme::WELL.lerp_to_gamma(gui.accent, (1.0 - db / FLOOR_DB).clamp(0.0, 1.0));
            gui.painter().rect_filled(
                Rect::from_two_pos(corner(frame, band), corner(frame + 1, band + 1)),
                0.0,
                colour,
            );
        }
        let (at, text) =
            (pos2(corner(frame + 1, 0).x, times.center().y), format!("{} s", FRAME_EDGES_SECONDS[frame + 1]));
        gui.painter().text(at, Align2::RIGHT_CENTER, text, theme::tiny(), theme::MUTED);
    }
    for band in (0..BANDS).step_by(2) {
        let (at, text) =
            (pos2(scale.right() + 4.0, corner(0, band).y), format!("{:.0} Hz", band_hz(band as f32)));
        gui.painter().text(at, Align2::RIGHT_BOTTOM, text, theme::tiny(), theme::MUTED);
    }
}
