//! One melody's row: its text, its mixer and its steps.

use egui::text::{LayoutJob, TextFormat};
use egui::{Align2, FontId, Rect, Role, TextBuffer, TextEdit, Ui, vec2};
use quartet_ui::layout::{columns, cut_bottom, cut_left};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::melody::Melody;

use super::steps::Steps;
use crate::MakeMeBetter;
use crate::ids::ID;

const HELP: &str = "Notes are 1 to 8, do re mi, or C4 E G. x rests, - holds. #4 and b7 are sharp and flat; 2' is an octave up, 5_ one down.";

#[derive(Default)]
pub struct LaneEditor {
    /// The text in the field, which may have a mistake. `based_on` is the document's text when that was typed.
    typed: String,
    based_on: String,
    steps: Steps,
}

impl LaneEditor {
    pub fn show(&mut self, gui: &mut Gui, live: &Live<MakeMeBetter>, index: usize, mut row: Rect) {
        let (document, data, number) = (live.store().document(), live.store().data(), index + 1);
        if document.lanes[index] != self.based_on {
            (self.typed, self.based_on) = (document.lanes[index].clone(), document.lanes[index].clone());
        }
        let mut left = cut_left(&mut row, 440.0);
        let name = cut_left(&mut left, 14.0);
        gui.text(name, Align2::CENTER_CENTER, &number.to_string(), theme::bold(13.0), theme::MUTED);
        let [mute, octave, level, pan] = columns(cut_bottom(&mut left, 20.0), [1.0, 1.4, 2.7, 2.3]);
        gui.latch(mute, ID.lane[index].mute, "Mute");
        gui.selector(octave, ID.lane[index].octave);
        gui.bar(level, ID.lane[index].level);
        gui.bar(pan, ID.lane[index].pan);

        let mut edited =
            self.text_field(gui, number, left.with_max_y(left.bottom() + 4.0)).then(|| self.typed.clone());
        let settings = live.settings().melody;
        let playing = live.view().step.filter(|_| !settings.lanes[index].muted);
        match Melody::parse(&self.typed) {
            Ok(_) => {
                let steps = |gui: &mut Gui| self.steps.show(gui, number, &data.melodies[index], playing, row);
                edited = gui.dimmed(settings.lanes[index].muted, steps).or(edited);
            }
            Err(mistake) => {
                let (message, area) =
                    (format!("{mistake}. The last good melody still plays."), gui.well(row));
                let response = gui.sense(area, Role::Label, &message, "", false);
                gui.announce(&response);
                gui.paragraph(area, Align2::LEFT_CENTER, &message, theme::body(), theme::ERROR);
                edited = None;
            }
        }
        if let Some(Err(reason)) =
            edited.map(|text| live.store().edit(|document| document.lanes[index] = text))
        {
            live.store().report_error(format!("The melody was not changed: {reason}."));
        }
    }

    /// Draws the text field, marking any mistake. Returns whether the text has changed.
    fn text_field(&mut self, gui: &mut Gui, number: usize, rect: Rect) -> bool {
        let mut layout = |ui: &Ui, text: &dyn TextBuffer, _: f32| {
            let (text, font) = (text.as_str(), FontId::monospace(13.0));
            let wrong = Melody::parse(text).err().map_or(0..0, |mistake| mistake.span);
            let plain = TextFormat { extra_letter_spacing: 1.0, ..TextFormat::simple(font, theme::TEXT) };
            let mut job = LayoutJob { break_on_newline: false, ..LayoutJob::default() };
            job.append(&text[..wrong.start], 0.0, plain.clone());
            job.append(
                &text[wrong.clone()],
                0.0,
                TextFormat { background: theme::ERROR, color: theme::BACKGROUND, ..plain.clone() },
            );
            job.append(&text[wrong.end..], 0.0, plain);
            ui.painter().layout_job(job)
        };
        let field = TextEdit::singleline(&mut self.typed).id(gui.ui.scope_id().with(("melody", number)));
        let field =
            field.hint_text("Type a melody, such as 1 3 5 - x, do re mi or C4 E G").layouter(&mut layout);
        let response = gui.ui.place(rect, field.align(Align2::LEFT_CENTER).margin(vec2(7.0, 2.0)));
        gui.describe(&response, |node| node.set_label(format!("Lane {number} text")));
        gui.explain(&response, HELP);
        response.changed()
    }
}
