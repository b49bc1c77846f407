//! A melody as a row of steps that the mouse can edit, for hosts that do not pass keys to the editor.

use egui::{Align2, Rect, Role, Vec2, vec2};
use quartet_ui::layout::{cells, columns, cut_right, point, rows};
use quartet_ui::{Gui, theme};
use shared_dsp::melody::{MAX_STEPS, Melody, Pitch, Step};

/// The number of steps in view.
const PAGE: usize = 16;
/// The drag distance, in points, that moves a note by one scale degree.
const POINTS_A_DEGREE: f32 = 9.0;
/// The lowest and the highest note that a step can be moved to, in degrees above the tonic.
const HEIGHTS: [i32; 2] = [-14, 21];
const HELP: &str =
    "Drag or scroll to change the note, with Shift for sharps and flats. Click for hold, rest or note.";

#[derive(Default)]
pub struct Steps {
    page: usize,
    /// The step being dragged, its pitch at the start, and the distance dragged so far.
    drag: Option<(usize, Pitch, f32)>,
    /// The page that was last playing. The view follows only when this changes, so it can also be paged by hand.
    playing_page: Option<usize>,
}

/// Degrees above the tonic, over all octaves.
fn height(pitch: Pitch) -> i32 {
    i32::from(pitch.degree) - 1 + 7 * i32::from(pitch.octave)
}

/// `pitch` moved by degrees, or with `fine` by its accidental.
fn moved(pitch: Pitch, by: i32, fine: bool) -> Pitch {
    if fine || by == 0 {
        return Pitch { accidental: (i32::from(pitch.accidental) + by).clamp(-2, 2) as i8, ..pitch };
    }
    match (height(pitch) + by).clamp(HEIGHTS[0], HEIGHTS[1]) {
        7 => Pitch { degree: 8, accidental: 0, octave: 0 },
        height => Pitch {
            degree: 1 + height.rem_euclid(7) as u8,
            accidental: 0,
            octave: height.div_euclid(7) as i8,
        },
    }
}

impl Steps {
    /// Draws the steps. Returns the melody's new text after an edit.
    pub fn show(
        &mut self,
        gui: &mut Gui,
        lane: usize,
        melody: &Melody,
        playing: Option<i64>,
        mut rect: Rect,
    ) -> Option<String> {
        let playing =
            playing.and_then(|step| step.checked_rem_euclid(melody.len() as i64)).map(|step| step as usize);
        let page = playing.map(|step| step / PAGE);
        if std::mem::replace(&mut self.playing_page, page) != page && !gui.ui.rect_contains_pointer(rect) {
            self.page = page.unwrap_or(self.page);
        }
        let mut edited = self.buttons(gui, lane, melody, cut_right(&mut rect, 54.0));
        let heights = || {
            (0..melody.len() as i64).filter_map(|step| melody.note_at(step)).map(|note| height(note.pitch))
        };
        let span = (heights().fold(0, i32::min), heights().fold(7, i32::max));
        for (index, cell) in (self.page * PAGE..).zip(cells(rect, PAGE, 1, 2.0)) {
            let (step, hovered) = self.edit(gui, lane, melody, index, cell);
            edited = step
                .filter(|&step| melody.step(index) != Some(step))
                .map(|step| melody.text_with(index, step))
                .or(edited);
            draw(gui, melody, index, cell, span, playing == Some(index), hovered);
        }
        edited
    }

    /// Turn the page, and lengthen or shorten the melody.
    fn buttons(&mut self, gui: &mut Gui, lane: usize, melody: &Melody, rect: Rect) -> Option<String> {
        let [[back, on], [shorter, longer]] =
            rows(rect, [1.0, 1.0]).map(|row| columns(row, [1.0, 1.0]).map(|cell| cell.expand(2.0)));
        let (steps, last_page) = (melody.len(), melody.len().saturating_sub(1) / PAGE);
        let mut turn = |rect, name: &str, direction, dim| {
            gui.dimmed(dim, |gui| {
                gui.arrow_button(
                    rect,
                    &format!("Lane {lane} {name} steps"),
                    direction,
                    "Shows other steps of a long melody.",
                )
            })
        };
        let (back, on) = (
            turn(back, "earlier", Vec2::LEFT, self.page == 0),
            turn(on, "later", Vec2::RIGHT, self.page >= last_page),
        );
        self.page = (self.page + usize::from(on)).saturating_sub(back.into()).min(last_page);
        let shorter =
            gui.dimmed(steps == 0, |gui| gui.button(shorter, "−", "Removes the melody's last step."));
        if gui.button(longer, "+", "Adds a step at the melody's end.") && steps < MAX_STEPS {
            self.page = steps / PAGE;
            return Some(melody.text_with(steps, Step::Note(nearest_pitch(melody, steps))));
        }
        shorter.then(|| melody.text_of_first(steps.saturating_sub(1)).into())
    }

    /// Handles the mouse on a step. Returns the edited step, if any, and whether the mouse is on it.
    fn edit(
        &mut self,
        gui: &mut Gui,
        lane: usize,
        melody: &Melody,
        index: usize,
        cell: Rect,
    ) -> (Option<Step>, bool) {
        let response = gui.sense(cell, Role::Slider, &format!("Lane {lane} step {}", index + 1), HELP, true);
        let (pitch, fine) = (|| nearest_pitch(melody, index), gui.ui.input(|input| input.modifiers.shift));
        if response.drag_started() {
            self.drag = Some((index, pitch(), 0.0));
        }
        let text = || melody.step(index).map_or("empty".into(), |step| spoken(melody, step));
        let asked = gui.report_value(&response, height(pitch()) as f32, HEIGHTS.map(|end| end as f32), text);
        let notches = gui.steps(&response);
        let step = match (&mut self.drag, melody.step(index)) {
            (Some((dragged, from, distance)), _) if *dragged == index && response.dragged() => {
                *distance -= response.drag_delta().y;
                Some(Step::Note(moved(*from, (*distance / POINTS_A_DEGREE).round() as i32, fine)))
            }
            _ if notches != 0.0 => Some(Step::Note(moved(pitch(), notches.signum() as i32, fine))),
            _ if let Some(new) = asked => {
                Some(Step::Note(moved(pitch(), new as i32 - height(pitch()), false)))
            }
            _ if response.secondary_clicked() => Some(Step::Rest),
            _ if !response.clicked() => None,
            (_, Some(Step::Note(_))) if index > 0 => Some(Step::Hold),
            (_, Some(Step::Note(_) | Step::Hold)) => Some(Step::Rest),
            _ => Some(Step::Note(pitch())),
        };
        (step, response.hovered())
    }
}

fn spoken(melody: &Melody, step: Step) -> String {
    match step {
        Step::Hold => "hold".into(),
        Step::Rest => "rest".into(),
        note => melody.spell(note),
    }
}

/// The pitch that a step has, or else the last one before it.
fn nearest_pitch(melody: &Melody, index: usize) -> Pitch {
    let note = (0..melody.len().min(index + 1) as i64).rev().find_map(|step| melody.note_at(step));
    note.map_or(Pitch { degree: 1, accidental: 0, octave: 0 }, |note| note.pitch)
}

fn draw(
    gui: &Gui,
    melody: &Melody,
    index: usize,
    cell: Rect,
    (low, high): (i32, i32),
    lit: bool,
    hovered: bool,
) {
    let step = melody.step(index);
    let ground = match step {
        _ if lit => gui.accent.gamma_multiply(0.3),
        _ if hovered => theme::RAISED,
        Some(_) => theme::WELL,
        None => theme::WELL.gamma_multiply(0.4),
    };
    gui.painter().rect_filled(cell, 3.0, ground);
    if index.is_multiple_of(4) && step.is_none() {
        gui.text(cell.shrink(3.0), Align2::LEFT_TOP, &(index + 1).to_string(), theme::tiny(), theme::HOVERED);
    }
    let Some(step) = step else { return };
    let Some(note) = melody.note_at(index as i64) else {
        return gui.text(cell, Align2::CENTER_CENTER, &step.to_string(), theme::small(), theme::MUTED);
    };
    let centre =
        point(cell.shrink2(vec2(0.0, 9.0)), 0.5, (height(note.pitch) - low) as f32 / (high - low) as f32);
    let mut bar = Rect::from_center_size(centre, vec2(cell.width() - 2.0, 14.0));
    let held = note.start < index as i64;
    if held && !index.is_multiple_of(PAGE) {
        bar.min.x -= 8.0;
    }
    gui.painter().rect_filled(bar, 3.0, gui.accent);
    if !held {
        gui.text(
            bar,
            Align2::CENTER_CENTER,
            &melody.spell(Step::Note(note.pitch)),
            theme::bold(11.5),
            theme::BACKGROUND,
        );
    }
}
