//! The open window: its events, and when and what it draws. On X11 it has a thread of its own.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use baseview::*;
use egui::Vec2;
use nice_plug::prelude::AtomicF32;

use super::input::{is_command, key_of};
use super::keys::Keys;
use super::surface::Surface;
use super::system::{self, Keyboard};
use crate::Editable;
use crate::dragged::Dragged;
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
    surface: Surface,
    keyboard: Option<Keyboard>,
    window: WindowContext,
    parent: usize,
    saved: Arc<Saved<P>>,
    frame: SharedFrame<P>,
    signals: Arc<Signals>,
    /// On X11 the timer fires only while this handle is kept.
    _timer: TimerHandle,
    /// Whether a redraw may be requested yet. On X11, baseview never draws a window if a redraw was requested before it
    /// saw the window mapped. It requests the first frame itself.
    may_redraw: Cell<bool>,
    keys: Cell<Keys>,
    /// Whether a text field had the focus in the last frame.
    is_typing: Cell<bool>,
    /// Whether a field is open, but the keys go to the host. The field then shows no caret.
    has_lost_keyboard: Cell<bool>,
    /// Some hosts hide an editor's window instead of closing it.
    is_hidden: Cell<bool>,
    last_watched: Cell<Instant>,
    #[cfg(target_os = "linux")]
    drag_out: std::cell::RefCell<system::DragOut>,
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
        let parts = || (Surface::new(&window, P::IDENTITIES[0].name), Keyboard::new(&window, parent));
        let parts = saved.store.guard(Work::Editor, parts);
        let (surface, keyboard) = parts.ok_or_else(|| std::io::Error::other("it panicked"))?;
        let surface = surface?;
        let _timer = window.create_timer(POLL_TIME)?;
        let (keys, is_typing, broken, has_lost_keyboard, is_hidden) = Default::default();
        let handler = Self {
            surface,
            keyboard,
            window,
            parent,
            saved,
            frame,
            signals,
            _timer,
            may_redraw: Cell::new(!cfg!(target_os = "linux")),
            keys,
            is_typing,
            has_lost_keyboard,
            is_hidden,
            last_watched: Cell::new(Instant::now()),
            #[cfg(target_os = "linux")]
            drag_out: Default::default(),
            broken,
        };
        handler.guard(|| handler.frame.lock().open(&handler.surface.context));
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
        self.surface.want_frame();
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
        let has_keys = self.keys.get().all && self.keyboard.as_ref().is_none_or(Keyboard::has_focus);
        self.surface.set_focused(has_keys);
        let has_lost = self.keys.get().all && !has_keys;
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
        if self.surface.is_painting() {
            return Ok(());
        }
        // Round the scale, so that a window that is one pixel off through rounding still gets an even scale.
        let scale = |pixels: Vec2| (400.0 * (pixels / SIZE).min_elem()).round().max(40.0) / 400.0;
        self.surface.paint(scale, !self.has_lost_keyboard.get(), |ui, files| self.show(ui, files))?;
        self.claim_keys();
        Ok(())
    }

    fn show(&self, ui: &mut egui::Ui, files: Option<Dragged>) {
        let mut frame = self.frame.lock();
        frame.drag_files(files);
        if self.broken.get() {
            frame.show_fault(ui);
        } else if self.saved.store.guard(Work::Editor, || frame.show(ui)).is_none() {
            self.broken.set(true);
            frame.abandon();
            ui.ctx().request_repaint();
        }
    }

    fn claim_keys(&self) {
        let (context, is_navigating) = (&self.surface.context, self.frame.lock().memory.navigation.is_on);
        let all = context.egui_wants_keyboard_input() || is_navigating;
        let keys = Keys {
            all,
            tab: is_navigating,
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
        // A key or a screen reader's request can arrive while the host has the focus.
        let is_called = |event: &egui::Event| {
            matches!(event, egui::Event::Key { .. } | egui::Event::AccessKitActionRequest(_))
        };
        let is_called = is_navigating && context.input(|input| input.raw.events.iter().any(is_called));
        // Escape gives the keys back to the host, once it has nothing left to close.
        let was_typing = self.is_typing.replace(context.text_edit_focused());
        let is_escaping = context.input(|input| input.key_pressed(egui::Key::Escape));
        if is_navigating && is_escaping && !(before.dialog || before.list || was_typing) {
            keyboard.give_back();
        }
        let has_focus = all && keyboard.has_focus();
        let takes = all && (!before.all || (clicked || is_called && !is_escaping) && !has_focus);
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
                match self.surface.mouse(event) {
                    // Accept even unsupported files, so that the editor can say why they do not fit.
                    true => EventStatus::AcceptDrop(DropEffect::Copy),
                    false => EventStatus::Captured,
                }
            }
            Event::Keyboard(event) => {
                if self.keys.get().has(key_of(&event), is_command(event.modifiers)) {
                    self.surface.key(&event);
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
                self.surface.key(&key);
                self.redraw();
            }
            if self.last_watched.get().elapsed() >= WATCH_TIME && !self.surface.is_painting() {
                self.last_watched.set(Instant::now());
                self.watch();
            }
        });
        if self.surface.is_due() | self.saved.store.repaint.take() | self.saved.params.take_unseen() {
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
