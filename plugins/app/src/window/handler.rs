//! The window's events. Its thread is the plugin's main thread.

use std::cell::{Cell, RefCell};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use baseview::{
    DropEffect, Event, EventStatus, HandlerError, TimerHandle, WindowContext, WindowEvent, WindowHandler,
    WindowSize,
};
use egui::{Color32, Ui, UiBuilder, vec2};
use keyboard_types::{KeyState, KeyboardEvent};
use quartet_host::Plugin;
use quartet_ui::{Dragged, Surface, theme};

use super::bar::{self, Command, View};
use super::editor;
use super::settings_page::SettingsPage;
use crate::midi::ComputerKeys;
use crate::session::Session;
use crate::settings::Settings;

const POLL_TIME: Duration = Duration::from_millis(10);
const ACCENT: Color32 = Color32::from_rgb(0x8f, 0xc1, 0xff);

/// What the user has asked for in a frame. It is done on the next tick of the timer, because it may resize the window.
enum Request {
    Command(Command),
    Settings(Settings),
    File(PathBuf),
}

struct App {
    session: Session,
    keys: ComputerKeys,
    /// While this is open, the editor is closed.
    settings_page: Option<SettingsPage>,
    has_editor: bool,
    sizes: editor::Sizes,
    requests: Vec<Request>,
    view: Option<View>,
}

pub struct Handler {
    /// `None` once the window is closing.
    app: RefCell<Option<App>>,
    surface: Surface,
    window: WindowContext,
    /// On X11, baseview never draws a window if a redraw is requested before its first frame.
    may_redraw: Cell<bool>,
    _timer: TimerHandle,
}

impl Handler {
    pub fn new(
        window: WindowContext,
        plugin: Option<Plugin>,
        file: Option<PathBuf>,
    ) -> Result<Self, HandlerError> {
        let (surface, session) = (Surface::new(&window, "Quartet")?, Session::start());
        theme::install(&surface.context, ACCENT);
        let first = Request::Command(Command::Choose(plugin.unwrap_or(session.settings.plugin())));
        let requests = [first].into_iter().chain(file.map(Request::File)).collect();
        let app = App {
            session,
            keys: ComputerKeys::default(),
            settings_page: None,
            has_editor: false,
            sizes: editor::Sizes::default(),
            requests,
            view: None,
        };
        let _timer = window.create_timer(POLL_TIME)?;
        Ok(Self {
            app: RefCell::new(Some(app)),
            surface,
            window,
            may_redraw: Cell::new(!cfg!(target_os = "linux")),
            _timer,
        })
    }

    /// The system may deliver an event from inside a call that the app makes. Such an event does not reach the app.
    fn with_app(&self, call: impl FnOnce(&mut App)) {
        self.app.try_borrow_mut().ok().and_then(|mut app| app.as_mut().map(call));
    }
}

impl WindowHandler for Handler {
    fn draw(&self) -> Result<(), HandlerError> {
        self.may_redraw.set(true);
        self.surface.paint(editor::scale_in, true, |ui, files| self.with_app(|app| app.show(ui, files)))
    }

    fn resized(&self, _: WindowSize) -> Result<(), HandlerError> {
        self.surface.want_frame();
        Ok(())
    }

    fn on_event(&self, event: Event) -> EventStatus {
        match event {
            Event::Mouse(event) => {
                self.surface.want_frame();
                if self.surface.mouse(event) {
                    return EventStatus::AcceptDrop(DropEffect::Copy);
                }
            }
            Event::Keyboard(event) => {
                self.with_app(|app| app.play_key(&event));
                self.surface.key(&event);
                self.surface.want_frame();
                // The system keeps its own shortcuts, such as the one that closes a window.
                if event.modifiers.alt() {
                    return EventStatus::Ignored;
                }
            }
            Event::Window(WindowEvent::Focused) => self.surface.set_focused(true),
            Event::Window(WindowEvent::Unfocused) => {
                self.surface.set_focused(false);
                self.with_app(|app| app.keys.release(None, Instant::now()));
            }
            Event::Window(WindowEvent::WillClose) => {
                drop(self.app.try_borrow_mut().map(|mut app| app.take()))
            }
            _ => return EventStatus::Ignored,
        }
        EventStatus::Captured
    }

    fn on_timer(&self, _: &TimerHandle) {
        if !self.may_redraw.get() || self.surface.is_painting() {
            return;
        }
        self.with_app(|app| {
            if app.poll(&self.window) {
                self.surface.want_frame();
            }
        });
        if self.surface.is_due() {
            self.window.request_redraw();
        }
    }
}

impl App {
    fn play_key(&mut self, event: &KeyboardEvent) {
        let is_shortcut = event.modifiers.ctrl() || event.modifiers.meta() || event.modifiers.alt();
        match event.state {
            KeyState::Down if is_shortcut => {}
            KeyState::Down => self.keys.press(event.code, Instant::now(), &self.session.midi),
            KeyState::Up => self.keys.release(Some(event.code), Instant::now()),
        }
    }

    /// Returns whether there is anything new to draw.
    fn poll(&mut self, window: &WindowContext) -> bool {
        let requests = std::mem::take(&mut self.requests);
        let has_acted = !requests.is_empty();
        for request in requests {
            match request {
                Request::Command(command) => self.obey(command, window),
                Request::Settings(new) => self.session.change_settings(|settings| *settings = new),
                Request::File(path) => self.session.attempt(|session| session.open_file(&path)),
            }
        }
        self.keys.end_released(Instant::now(), &self.session.midi);
        self.session.poll();
        if let Some(instrument) = self.session.instrument.as_mut().filter(|_| self.has_editor) {
            self.sizes.follow(&mut instrument.instance, window);
        }
        let view = View::of(&self.session, &self.keys);
        let before = self.view.replace(view.clone());
        // The terminal gets each status too.
        if before.as_ref().is_none_or(|before| before.status != view.status) {
            eprintln!("{}", view.status.text);
        }
        has_acted || before != Some(view)
    }

    fn obey(&mut self, command: Command, window: &WindowContext) {
        let session = &mut self.session;
        match command {
            Command::Microphone if session.microphone.is_some() => session.mute_microphone(),
            Command::Microphone => session.attempt(Session::open_microphone),
            Command::Play if session.is_playing_file => session.stop_file(),
            Command::Play => session.attempt(Session::play_file),
            Command::Record if session.recorder.is_some() => session.stop_recording(),
            Command::Record => session.attempt(Session::start_recording),
            Command::Settings if self.settings_page.is_none() => {
                session.message = None;
                self.close_editor();
                self.settings_page = Some(SettingsPage::open());
            }
            Command::Settings => self.open_editor(window),
            Command::Choose(plugin) => {
                if session.instrument.as_ref().is_none_or(|instrument| instrument.plugin != plugin) {
                    self.close_editor();
                    self.session.choose(plugin);
                }
                self.open_editor(window);
            }
        }
    }

    fn open_editor(&mut self, window: &WindowContext) {
        self.settings_page = None;
        self.session.attempt(|session| {
            let Some(instrument) = session.instrument.as_mut().filter(|_| !self.has_editor) else {
                return Ok(());
            };
            self.has_editor = true;
            editor::open(&mut instrument.instance, window)
        });
    }

    fn close_editor(&mut self) {
        if let Some(instrument) =
            self.session.instrument.as_mut().filter(|_| std::mem::take(&mut self.has_editor))
        {
            instrument.instance.close_editor().ok();
        }
    }

    fn show(&mut self, ui: &mut Ui, files: Option<Dragged>) {
        let (whole, Some(view)) = (ui.ctx().content_rect(), &self.view) else { return };
        let (page, bar) = whole.split_top_bottom_at_y(whole.bottom() - bar::HEIGHT);
        if let Some(settings_page) = &mut self.settings_page {
            let (session, mut settings) = (&self.session, self.session.settings.clone());
            let is_jack = session.output.as_ref().is_ok_and(|output| output.device.is_jack());
            ui.scope_builder(UiBuilder::new().id_salt("settings").max_rect(page.shrink(40.0)), |ui| {
                settings_page.show(ui, &mut settings, &session.midi_inputs.ports, is_jack);
            });
            self.requests.extend((settings != session.settings).then_some(Request::Settings(settings)));
        }
        ui.painter().rect_filled(bar, 0.0, theme::PANEL);
        let inside = UiBuilder::new().id_salt("bar").max_rect(bar.shrink2(vec2(theme::GAP, 7.0)));
        let command = ui
            .scope_builder(inside, |ui| bar::show(ui, view, self.settings_page.is_some(), files.is_some()))
            .inner;
        self.requests.extend(command.map(Request::Command));
        let dropped = files.filter(|files| files.dropped).and_then(|files| files.paths.into_iter().next());
        self.requests.extend(dropped.map(Request::File));
    }
}

impl Drop for App {
    fn drop(&mut self) {
        self.close_editor();
    }
}
