//! The status line, which shows help or a message. A message never covers the page, and a long one opens on request.

use egui::{Align2, Id, LayerId, Order, Rect, Role, Sense, WidgetInfo, vec2};

use crate::layout::{cut_bottom, cut_right};
use crate::{Editable, Gui, Live, show_in_folder, theme};
use quartet_runtime::state::Notice;

const IDLE_HELP: &str =
    "Drag a knob, with Shift for fine steps. Double-click resets it. Right-click it for more.";
/// After this time, the next click dismisses a message that is not an error.
const READING_SECONDS: f64 = 4.0;

#[derive(Default)]
pub(super) struct StatusLine {
    /// The message on show, and since when.
    shown: Option<(Notice, f64)>,
    is_open: bool,
}

impl StatusLine {
    pub fn show<P: Editable>(&mut self, gui: &mut Gui, live: &Live<P>, rect: Rect) {
        let (notice, help) = (live.store().notice(), gui.memory.help.take());
        let (time, pressed) = gui.ui.input(|input| (input.time, input.pointer.any_pressed()));
        if self.shown.as_ref().map(|shown| &shown.0) != notice.as_ref() {
            (self.shown, self.is_open) = (notice.map(|notice| (notice, time)), false);
        }
        let learning = gui.memory.learning.map(|index| {
            let name = &gui.params.specs[index].name;
            format!("Move a knob, fader or pedal on your keyboard: it will turn {name}. A click cancels.")
        });
        let is_news = learning.is_some() || gui.memory.complaint.is_some();
        let (text, colour) = match (learning, gui.memory.complaint.clone(), self.shown.clone(), help) {
            (Some(text), ..) => (text, theme::MODULATION),
            (_, Some(complaint), ..) => (complaint, theme::ERROR),
            (_, _, Some((notice, since)), _) => {
                let is_read = !notice.is_error && pressed && time - since > READING_SECONDS;
                if self.message(gui, live, &notice, rect)
                    || is_read && !self.is_open && !gui.ui.rect_contains_pointer(rect)
                {
                    live.store().set_notice(None);
                }
                return;
            }
            (.., Some(help)) => (help, theme::TEXT),
            (.., None) => (IDLE_HELP.into(), theme::MUTED),
        };
        let line = gui.ui.interact(rect, gui.ui.scope_id().with("help"), Sense::hover());
        line.widget_info(|| WidgetInfo::labeled(Role::Status, true, &text));
        if is_news {
            gui.announce(&line);
        }
        // Draw above a dialog's backdrop, since the help also explains the dialog's controls.
        let painter = gui.ui.ctx().layer_painter(LayerId::new(Order::Tooltip, Id::unique("help")));
        painter.with_clip_rect(rect).text(
            rect.left_center() + vec2(2.0, 0.0),
            Align2::LEFT_CENTER,
            text,
            theme::small(),
            colour,
        );
    }

    /// Draws a message, and returns whether it was dismissed.
    fn message<P: Editable>(
        &mut self,
        gui: &mut Gui,
        live: &Live<P>,
        notice: &Notice,
        mut rect: Rect,
    ) -> bool {
        let mut dismissed = gui.button(cut_right(&mut rect, 64.0), "Dismiss", "");
        if let Some(file) = &notice.file
            && gui.button(cut_right(&mut rect, 100.0), "Show in Folder", "")
            && let Err(failure) = show_in_folder(file)
        {
            live.store().report_error(failure);
        }
        let (line, font) = (notice.text.replace('\n', " "), theme::bold(11.5));
        if gui.painter().layout_no_wrap(line.clone(), font.clone(), theme::TEXT).size().x
            > rect.width() - 16.0
        {
            self.is_open |= gui.button(cut_right(&mut rect, 64.0), "Read All", "");
        }
        let alert = gui.sense(rect, Role::Alert, &notice.text, "", false);
        gui.announce(&alert);
        gui.painter().rect_filled(rect, 4.0, if notice.is_error { theme::ERROR } else { gui.accent });
        gui.text(rect.shrink2(vec2(8.0, 0.0)), Align2::LEFT_CENTER, &line, font, theme::BACKGROUND);
        if self.is_open {
            let rows =
                gui.painter().layout(notice.text.clone(), theme::body(), theme::TEXT, 720.0).rows.len();
            let size = vec2(720.0, 19.0 * rows.min(26) as f32 + 2.0 * theme::ROW);
            self.is_open = !gui.dialog("Message", size, |gui, mut area| {
                let mut foot = cut_bottom(&mut area, theme::ROW);
                gui.paragraph(area, Align2::LEFT_TOP, &notice.text, theme::body(), theme::TEXT);
                dismissed |= gui.main_button(cut_right(&mut foot, 80.0), "Close", "");
            });
        }
        dismissed
    }
}
