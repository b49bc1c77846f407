//! egui in a baseview window: its input, its drawing and its link to screen readers. The editors and the app share it.

use std::cell::{Cell, RefCell};
use std::time::{Duration, Instant};

use baseview::{HandlerError, MouseCursor, MouseEvent, WindowContext};
use egui::{CursorIcon, Event, OutputCommand, Pos2, RawInput, Rect, Ui, Vec2, ViewportId, vec2};
use keyboard_types::KeyboardEvent;

use super::canvas::Canvas;
use super::input::Input;
use super::screen_reader::ScreenReader;
use super::system;
use crate::dragged::Dragged;

pub struct Surface {
    pub context: egui::Context,
    window: WindowContext,
    title: &'static str,
    canvas: RefCell<Canvas>,
    input: RefCell<Input>,
    reader: ScreenReader,
    start: Instant,
    /// When egui wants its next frame.
    due: Cell<Option<Instant>>,
    cursor: Cell<MouseCursor>,
}

impl Surface {
    /// Call it before the window is first shown. `title` is the window's name for screen readers.
    pub fn new(window: &WindowContext, title: &'static str) -> Result<Self, HandlerError> {
        Ok(Self {
            context: egui::Context::default(),
            window: window.clone(),
            title,
            canvas: RefCell::new(Canvas::new(window)?),
            input: RefCell::new(Input::new()),
            reader: ScreenReader::new(window, title),
            start: Instant::now(),
            due: Cell::default(),
            cursor: Cell::default(),
        })
    }

    /// Returns whether files are being dragged over the window.
    pub fn mouse(&self, event: MouseEvent) -> bool {
        self.input.borrow_mut().mouse(event, system::pointer(&self.window))
    }

    pub fn key(&self, event: &KeyboardEvent) {
        self.input.borrow_mut().key(event);
    }

    pub fn want_frame(&self) {
        self.due.set(Some(Instant::now()));
    }

    /// Whether a frame should be drawn now. Call it from a timer.
    pub fn is_due(&self) -> bool {
        let let_go = system::has_lost_mouse()
            && self.input.try_borrow_mut().is_ok_and(|mut input| input.release_all());
        if let_go | self.reader.take_news() {
            self.want_frame();
        }
        self.due.get().is_some_and(|due| due <= Instant::now())
    }

    /// The system may run a timer from a call that is made while drawing.
    pub fn is_painting(&self) -> bool {
        self.canvas.try_borrow_mut().is_err()
    }

    /// Tells screen readers whether the window has the keyboard.
    pub fn set_focused(&self, is_focused: bool) {
        self.reader.set_focused(is_focused);
    }

    /// Draws a frame. `scale` gives the pixels in a point for the window's size in pixels. `show` also gets the files that
    /// are over the window. Without `has_keyboard`, a text field shows no caret.
    pub fn paint(
        &self,
        scale: impl FnOnce(Vec2) -> f32,
        has_keyboard: bool,
        mut show: impl FnMut(&mut Ui, Option<Dragged>),
    ) -> Result<(), HandlerError> {
        // The system may re-enter this function from a call that is made while drawing.
        let Ok(mut canvas) = self.canvas.try_borrow_mut() else { return Ok(()) };
        let size = self.window.size().physical;
        let pixels = vec2(size.width as f32, size.height as f32);
        let pixels_per_point = scale(pixels);
        let (mut events, mut files) = self.input.borrow_mut().take(pixels_per_point);
        events.extend(self.reader.take_actions().into_iter().map(Event::AccessKitActionRequest));
        let mut input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, pixels / pixels_per_point)),
            max_texture_side: Some(canvas.largest_texture()),
            time: Some(self.start.elapsed().as_secs_f64()),
            events,
            focused: has_keyboard,
            ..RawInput::default()
        };
        input.viewports.entry(ViewportId::ROOT).or_default().native_pixels_per_point = Some(pixels_per_point);
        if self.reader.is_listening() {
            self.context.enable_accesskit();
        }
        let mut output = self.context.run_ui(input, |ui| {
            ui.ctx().accesskit_node_builder(egui::accesskit_root_id(), |node| node.set_label(self.title));
            // If egui asks for a second pass, files are dropped only in the first.
            show(ui, files.take_if(|files| files.dropped).or_else(|| files.clone()));
        });
        canvas.paint(&self.context, &mut output, [size.width, size.height])?;

        output.platform_output.accesskit_update.into_iter().for_each(|tree| self.reader.update(tree));
        for command in output.platform_output.commands {
            if let OutputCommand::CopyText(text) = command {
                self.input.borrow_mut().copy(text);
            }
        }
        self.set_cursor(output.platform_output.cursor_icon);
        let delay = output.viewport_output.get(&ViewportId::ROOT).map(|viewport| viewport.repaint_delay);
        let delay = self.input.borrow().has_more().then_some(Duration::ZERO).or(delay);
        self.due.set(delay.and_then(|delay| Instant::now().checked_add(delay)));
        Ok(())
    }

    fn set_cursor(&self, icon: CursorIcon) {
        let cursor = match icon {
            CursorIcon::Text => MouseCursor::Text,
            CursorIcon::ResizeHorizontal => MouseCursor::EwResize,
            CursorIcon::ResizeNwSe => MouseCursor::NwseResize,
            CursorIcon::Grab => MouseCursor::Hand,
            _ => MouseCursor::Default,
        };
        if self.cursor.replace(cursor) != cursor {
            self.window.set_mouse_cursor(cursor).ok();
        }
    }
}
