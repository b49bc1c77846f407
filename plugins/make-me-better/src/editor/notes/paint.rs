//! Draws the piano roll.

use egui::{Align2, Painter, Rect, Role, Shape, Stroke, StrokeKind, WidgetInfo, pos2};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::correction::NoteSet;
use shared_dsp::math::key_name;

use super::selection::Selection;
use super::viewport::{Roll, bar_number};
use crate::MakeMeBetter;
use crate::engine::Settings;
use crate::take::{NoteEdit, SungNote, Take};

/// The least distance between the bars' numbers, and between the beats' lines, in points.
const NUMBER_SPACING: f32 = 36.0;
const LINE_SPACING: f32 = 10.0;
/// With more notes than this in view, screen readers are not told of each.
const MAX_NAMED_NOTES: usize = 200;

/// The pitch that a note is moved to.
pub fn target_of(note: &SungNote, scale: &NoteSet) -> f32 {
    let target = note.edit.target.or_else(|| scale.nearest(note.centre));
    target.filter(|_| !note.edit.untouched).unwrap_or(note.centre)
}

pub fn roll(
    gui: &mut Gui,
    live: &Live<MakeMeBetter>,
    roll: &Roll,
    take: &Take,
    selection: &Selection,
    band: Option<Rect>,
) {
    let (view, settings, painter) = (live.view(), live.settings(), gui.painter().with_clip_rect(roll.body));
    painter.rect_filled(roll.body, 0.0, theme::WELL);
    rows(gui, &painter, roll, &view.notes);
    bars(gui, &painter, roll);
    let shown = take.within(roll.shown(0));
    for (index, note) in shown.clone().zip(&take.notes()[shown.clone()]) {
        let (target, is_selected) = (target_of(note, &view.notes), selection.contains(note));
        let (block, is_edited) = (roll.block(note.beats(), target), note.edit != NoteEdit::default());
        let colour = if note.edit.untouched { theme::MUTED } else { gui.accent };
        let edge = if is_selected {
            Stroke::new(1.5, theme::TEXT)
        } else {
            Stroke::new(1.0, colour.gamma_multiply(0.8))
        };
        painter.rect(
            block,
            3.0,
            colour.gamma_multiply(if is_edited { 0.6 } else { 0.25 }),
            edge,
            StrokeKind::Inside,
        );
        curves(&painter, roll, note, (target, &settings), gui.accent.lerp_to_gamma(theme::TEXT, 0.3));
        if shown.len() <= MAX_NAMED_NOTES {
            let name = format!("Note {}", index + 1);
            let response = gui.ui.interact(
                block.intersect(roll.body),
                gui.ui.scope_id().with(&name),
                egui::Sense::hover(),
            );
            response.widget_info(|| WidgetInfo::selected(Role::Image, true, is_selected, &name));
        }
    }
    let line = |beat: f64, colour| painter.vline(roll.x(beat), roll.body.y_range(), Stroke::new(1.5, colour));
    view.mismatch.filter(|_| !settings.listens).map(|beat| line(beat, theme::MODULATION));
    view.playhead.map(|beat| line(beat, theme::TEXT));
    if let Some(band) = band {
        painter.rect(
            band,
            0.0,
            theme::TEXT.gamma_multiply(0.08),
            Stroke::new(1.0, theme::MUTED),
            StrokeKind::Inside,
        );
    }
}

/// A lighter row for each note of the scale, with its name.
fn rows(gui: &Gui, painter: &Painter, roll: &Roll, scale: &NoteSet) {
    let mut labelled = f32::MAX;
    for &key in scale.pitches().iter().filter(|&&key| roll.shown(1).contains(&key.into())) {
        let (y, half) = (roll.y(key), (0.5 * roll.semitone_height() - 0.5).max(0.5));
        let is_black = [1, 3, 6, 8, 10].contains(&(key.round() as i32 % 12));
        let colour = theme::PANEL.gamma_multiply(if is_black { 0.45 } else { 1.0 });
        painter.rect_filled(Rect::from_x_y_ranges(roll.body.x_range(), y - half..=y + half), 0.0, colour);
        if labelled - y >= 10.0 && roll.body.y_range().shrink(4.0).contains(y) {
            gui.painter().text(
                pos2(roll.labels.left(), y),
                Align2::LEFT_CENTER,
                key_name(key.round() as i32),
                theme::tiny(),
                theme::MUTED,
            );
            labelled = y;
        }
    }
}

fn bars(gui: &Gui, painter: &Painter, roll: &Roll) {
    let (shown, length, origin) = (roll.shown(0), f64::from(roll.bar.beats), f64::from(roll.bar.origin));
    let beat_width = roll.x(1.0) - roll.x(0.0);
    let step = length
        * f64::from(((NUMBER_SPACING / (beat_width * roll.bar.beats)).ceil() as u32).next_power_of_two());
    let first = origin + ((shown.start - origin) / step).floor() * step;
    for start in (0..).map(|index| first + f64::from(index) * step).take_while(|&start| start < shown.end) {
        for beat in (1..step.ceil() as u32).take_while(|_| beat_width >= LINE_SPACING) {
            painter.vline(
                roll.x(start + f64::from(beat)),
                roll.body.y_range(),
                Stroke::new(1.0, theme::LINE),
            );
        }
        painter.vline(roll.x(start), roll.body.y_range(), Stroke::new(1.0, theme::HOVERED));
        let (place, number) = (pos2(roll.x(start) + 2.0, roll.ruler.center().y), bar_number(roll.bar, start));
        gui.painter().with_clip_rect(roll.ruler).text(
            place,
            Align2::LEFT_CENTER,
            number,
            theme::tiny(),
            theme::MUTED,
        );
    }
}

/// The sung pitch, and the pitch that it will have once the retune has settled.
fn curves(
    painter: &Painter,
    roll: &Roll,
    note: &SungNote,
    (target, settings): (f32, &Settings),
    colour: egui::Color32,
) {
    let (edit, width) = (note.edit.effective(), roll.x(note.end) - roll.x(note.start));
    let amount = edit.amount.unwrap_or(settings.tune.amount);
    let (drift, vibrato) =
        (edit.drift.unwrap_or(settings.tune.drift), edit.vibrato.unwrap_or(settings.singing.vibrato));
    let step = (2.0 * note.curve.len() as f32 / width.max(1.0)).ceil() as usize;
    let (mut sung, mut tuned) = (Vec::new(), Vec::new());
    for (frame, key) in
        (0..note.curve.len()).step_by(step).filter_map(|frame| Some((frame, note.key(frame)?)))
    {
        let (x, trend) = (roll.x(note.beat_of(frame)), note.trend(frame));
        let corrected = target + drift * (trend - note.centre) + vibrato * (key - trend);
        sung.push(pos2(x, roll.y(key)));
        tuned.push(pos2(x, roll.y(key + amount * (corrected - key))));
    }
    painter.add(Shape::line(sung, Stroke::new(1.0, theme::TEXT.gamma_multiply(0.7))));
    painter.add(Shape::line(tuned, Stroke::new(1.8, colour)));
}
