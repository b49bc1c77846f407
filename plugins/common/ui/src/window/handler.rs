//! The open window: its events, and when and what it draws. On X11 it has a thread of its own.

use std::cell::{Cell, RefCell};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use baseview::*;
use egui::{CursorIcon, OutputCommand, Pos2, RawInput, Rect, ViewportId, vec2};
use nice_plug::prelude::AtomicF32;

use super::canvas::Canvas;
use super::input::{Input, is_command, key_of};
use super::keys::Keys;
use super::system::{self, Keyboard};
use crate::Editable;
use crate::frame::Frame;
use crate::theme::SIZE;
use quartet_runtime::editor_channel::EditorEnd;
use quartet_runtime::fault::{self, Fault, Panic, Work};
use quartet_runtime::state::Saved;

/// How often the window checks whether there is anything new to draw.
const POLL_TIME: Duration = Duration::from_millis(16);
/// A window manager may respond to a click by focusing the host's window, just after a text field took the focus. For
/// this long the field takes the focus back; after that, the user is assumed to be typing elsewhere.
const FOCUS_SECONDS: f32 = 0.6;
/// How often the window checks whether the host has hidden it, or has taken the focus from a text field.
const WATCH_TIME: Duration = Duration::from_millis(100);

/// The editor's frame. It outlives each window, so the editor's state survives closing and reopening.
pub struct SharedFrame<P: Editable>(Arc<Mutex<Frame<P>>>);

impl<P: Editable> SharedFrame<P> {
    pub fn new(saved: Arc<Saved<P>>, end: EditorEnd<P>) -> Self {
        Self(Arc::new(Mutex::new(Frame::new(saved, end))))
    }

    fn lock(&self) -> MutexGuard<'_, Frame<P>> {
        fault::lock(&self.0)
    }
}

impl<P: Editable> Clone for SharedFrame<P> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// State that the host's main thread shares with the window's thread.
pub(super) struct Signals {
    pub closing: AtomicBool,
    pub system_scale: AtomicF32,
}

impl Signals {
    pub fn new(system_scale: f32) -> Self {
        Self { closing: AtomicBool::new(false), system_scale: AtomicF32::new(system_scale) }
    }
}

pub(super) struct Handler<P: Editable> {
    canvas: RefCell<Canvas>,
    keyboard: Option<Keyboard>,
    window: WindowContext,
    parent: usize,
    saved: Arc<Saved<P>>,
    frame: SharedFrame<P>,
    signals: Arc<Signals>,
    context: egui::Context,
    input: RefCell<Input>,
    /// On X11 the timer fires only while this handle is kept.
    _timer: TimerHandle,
    start: Instant,
    /// When egui wants its next frame.
    due: Cell<Option<Instant>>,
    /// Whether a redraw may be requested yet. On X11, baseview never draws a window if a redraw was requested before it
    /// saw the window mapped. It requests the first frame itself.
    may_redraw: Cell<bool>,
    keys: Cell<Keys>,
    /// Whether a field is open, but the keys go to the host. The field then shows no caret.
    has_lost_keyboard: Cell<bool>,
    /// Some hosts hide an editor's window instead of closing it.
    is_hidden: Cell<bool>,
    last_watched: Cell<Instant>,
    #[cfg(target_os = "linux")]
    drag_out: RefCell<system::DragOut>,
    cursor: Cell<MouseCursor>,
    /// Set after a panic in the pages. The window then shows only the fault message.
    broken: Cell<bool>,
}

impl<P: Editable> Handler<P> {
    pub fn new(
        window: WindowContext,
        parent: usize,
        saved: Arc<Saved<P>>,
        frame: SharedFrame<P>,
        signals: Arc<Signals>,
    ) -> Result<Self, HandlerError> {
        let parts =
            saved.store.guard(Work::Editor, || (Canvas::new(&window), Keyboard::new(&window, parent)));
        let (canvas, keyboard) = parts.ok_or_else(|| std::io::Error::other("it panicked"))?;
        let canvas = RefCell::new(canvas?);
        let _timer = window.create_timer(POLL_TIME)?;
        let (context, due, cursor, broken, has_lost_keyboard, is_hidden) = Default::default();
        let (start, keys) = (Instant::now(), Cell::<Keys>::default());
        let handler = Self {
            canvas,
            keyboard,
            window,
            parent,
            saved,
            frame,
            signals,
            context,
            input: RefCell::new(Input::new()),
            _timer,
            start,
            due,
            may_redraw: Cell::new(!cfg!(target_os = "linux")),
            keys,
            has_lost_keyboard,
            is_hidden,
            last_watched: Cell::new(start),
            #[cfg(target_os = "linux")]
            drag_out: RefCell::default(),
            cursor,
            broken,
        };
        handler.guard(|| handler.frame.lock().open(&handler.context));
        handler.follow_scale();
        handler.redraw();
        Ok(handler)
    }

    /// A panic closes the window. On Windows and macOS it would otherwise unwind into the system.
    fn guard<T>(&self, run: impl FnOnce() -> T) -> Option<T> {
        let result = self.saved.store.guard(Work::Editor, run);
        if result.is_none() {
            self.window.request_close();
        }
        result
    }

    /// Requests a redraw. The timer repeats the request until a frame has been drawn.
    fn redraw(&self) {
        self.due.set(Some(Instant::now()));
        if self.may_redraw.get() && !self.is_hidden.get() {
            self.window.request_redraw();
        }
    }

    /// Checks whether the host has hidden the window. A hidden editor draws nothing, and counts as closed.
    fn watch(&self) {
        let is_hidden = system::is_hidden(&self.window);
        if self.is_hidden.replace(is_hidden) != is_hidden {
            if is_hidden {
                self.frame.lock().close();
                self.release_keys();
            } else {
                self.frame.lock().reveal();
                self.redraw();
            }
        }
        let has_lost =
            self.keys.get().all && self.keyboard.as_ref().is_some_and(|keyboard| !keyboard.has_focus());
        if self.has_lost_keyboard.replace(has_lost) != has_lost {
            self.redraw();
        }
    }

    fn release_keys(&self) {
        self.keys.take();
        if let Some(keyboard) = &self.keyboard {
            keyboard.listen(Keys::default());
            keyboard.give_back();
        }
    }

    fn follow_scale(&self) {
        if let Some(scale) = system::scale_of(&self.window)
            && self.signals.system_scale.swap(scale, Relaxed) != scale
        {
            self.saved.store.outbox.call_main_thread();
        }
    }

    fn paint(&self) -> Result<(), HandlerError> {
        // The system may re-enter this function from a call that is made while drawing.
        let Ok(mut canvas) = self.canvas.try_borrow_mut() else { return Ok(()) };
        let size = self.window.size().physical;
        let pixels = vec2(size.width as f32, size.height as f32);
        // Round the scale, so that a window that is one pixel off through rounding still gets an even scale.
        let pixels_per_point = (400.0 * (pixels / SIZE).min_elem()).round().max(40.0) / 400.0;
        let (events, files) = self.input.borrow_mut().take(pixels_per_point);
        let mut input = RawInput {
            screen_rect: Some(Rect::from_min_size(Pos2::ZERO, pixels / pixels_per_point)),
            max_texture_side: Some(canvas.largest_texture()),
            time: Some(self.start.elapsed().as_secs_f64()),
            events,
            focused: !self.has_lost_keyboard.get(),
            ..RawInput::default()
        };
        input.viewports.entry(ViewportId::ROOT).or_default().native_pixels_per_point = Some(pixels_per_point);
        self.frame.lock().drag_files(files);
        let mut output = self.context.run_ui(input, |ui| self.show(ui));
        canvas.paint(&self.context, &mut output, [size.width, size.height])?;

        for command in output.platform_output.commands {
            if let OutputCommand::CopyText(text) = command {
                self.input.borrow_mut().copy(text);
            }
        }
        self.set_cursor(output.platform_output.cursor_icon);
        self.claim_keys();
        let delay = output.viewport_output.get(&ViewportId::ROOT).map(|viewport| viewport.repaint_delay);
        let delay = self.input.borrow().has_more().then_some(std::time::Duration::ZERO).or(delay);
        self.due.set(delay.and_then(|delay| Instant::now().checked_add(delay)));
        Ok(())
    }

    fn show(&self, ui: &mut egui::Ui) {
        let mut frame = self.frame.lock();
        if self.broken.get() {
            frame.show_fault(ui);
        } else if self.saved.store.guard(Work::Editor, || frame.show(ui)).is_none() {
            self.broken.set(true);
            frame.abandon();
            ui.ctx().request_repaint();
        }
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

    fn claim_keys(&self) {
        let context = &self.context;
        let all = context.egui_wants_keyboard_input();
        let keys = Keys {
            all,
            leaves_space: all && self.frame.lock().memory.leaves_space,
            dialog: context.memory(|memory| memory.top_modal_layer().is_some()),
            list: egui::Popup::is_any_open(context),
            undo: !all
                && context.input(|input| input.pointer.has_pointer())
                && self.frame.lock().has_history(),
        };
        let (before, Some(keyboard)) = (self.keys.replace(keys), &self.keyboard) else { return };
        let clicked = context
            .input(|input| input.pointer.any_down() || input.pointer.time_since_last_click() < FOCUS_SECONDS);
        let has_focus = all && keyboard.has_focus();
        let takes = all && (!before.all || clicked && !has_focus);
        keyboard.listen(Keys { all: takes || has_focus, ..keys });
        if takes {
            keyboard.take();
        } else if before.all && !all {
            keyboard.give_back();
        }
    }

    #[cfg(target_os = "linux")]
    fn follow_drag(&self) {
        let begun = self.frame.lock().memory.dragged_out.take();
        if let Some(file) = self.drag_out.borrow_mut().follow(&self.window, begun) {
            self.saved.store.inform("Nothing there took the MIDI file. You can drag it from its folder.");
            self.saved.store.offer_file(Some(file));
        }
    }

    fn take_event(&self, event: Event) -> EventStatus {
        self.redraw();
        match event {
            Event::Mouse(event) => {
                match self.input.borrow_mut().mouse(event, system::pointer(&self.window)) {
                    // Accept even unsupported files, so that the editor can say why they do not fit.
                    true => EventStatus::AcceptDrop(DropEffect::Copy),
                    false => EventStatus::Captured,
                }
            }
            Event::Keyboard(event) => {
                if self.keys.get().has(key_of(&event), is_command(event.modifiers)) {
                    self.input.borrow_mut().key(&event);
                    EventStatus::Captured
                } else {
                    if key_of(&event) == Some(egui::Key::Space) {
                        system::pass_on_space(self.parent, event.state == keyboard_types::KeyState::Down);
                    }
                    EventStatus::Ignored
                }
            }
            _ => EventStatus::Ignored,
        }
    }
}

impl<P: Editable> WindowHandler for Handler<P> {
    fn draw(&self) -> Result<(), HandlerError> {
        self.may_redraw.set(true);
        let draw = || {
            // The system asks for a frame as soon as the window is back.
            if self.is_hidden.get() {
                self.watch();
            }
            if self.is_hidden.get() { Ok(()) } else { self.paint() }
        };
        self.guard(draw).unwrap_or(Ok(()))
    }

    fn poll(&self) {
        if self.signals.closing.load(Relaxed) {
            self.window.request_close();
        }
    }

    fn resized(&self, _: WindowSize) -> Result<(), HandlerError> {
        self.follow_scale();
        self.redraw();
        Ok(())
    }

    fn on_event(&self, event: Event) -> EventStatus {
        self.guard(|| self.take_event(event)).unwrap_or(EventStatus::Ignored)
    }

    fn on_timer(&self, _: &TimerHandle) {
        self.poll();
        #[cfg(target_os = "linux")]
        self.guard(|| self.follow_drag());
        self.guard(|| {
            for key in self.keyboard.iter().flat_map(Keyboard::poll) {
                self.input.borrow_mut().key(&key);
                self.redraw();
            }
            // The system may run the timer from a call that is made while drawing.
            if self.last_watched.get().elapsed() >= WATCH_TIME && self.canvas.try_borrow_mut().is_ok() {
                self.last_watched.set(Instant::now());
                self.watch();
            }
        });
        let is_due = self.due.get().is_some_and(|due| due <= Instant::now());
        let let_go = system::has_lost_mouse()
            && self.input.try_borrow_mut().is_ok_and(|mut input| input.release_all());
        if let_go | self.saved.store.repaint.take() | self.saved.params.take_unseen() | is_due {
            self.redraw();
        }
    }
}

impl<P: Editable> Drop for Handler<P> {
    fn drop(&mut self) {
        let store = &self.saved.store;
        if std::thread::panicking() {
            store.report_fault(Fault {
                work: Work::Editor,
                panic: Panic("the window's thread panicked".into()),
            });
        }
        store.guard(Work::Editor, || {
            self.release_keys();
            if !self.is_hidden.get() {
                self.frame.lock().close();
            }
        });
    }
}
