//! The editor in a host's window.

use std::error::Error;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nice_plug::context::gui::GuiContext;
use nice_plug::editor::dpi::{LogicalSize, NativeSize, Size};
use nice_plug::editor::{Editor, HostCallbacks, HostMethods, ParentWindowHandle, ResizeHint, SpawnedEditor};
use nice_plug::prelude::AtomicF32;
use nice_plug_egui::baseview::{HandlerError, WindowSize};
use nice_plug_egui::{EguiEditorHandle, EguiEditorState, EguiNiceSettings, NiceEguiApp, create_egui_editor};
use std::sync::atomic::Ordering::Relaxed;

use super::frame::Frame;
use super::gui::Host;
use super::theme::SIZE;
use crate::params::{Bank, with_param};
use crate::product::Product;
use crate::shell::link::EditorEnd;
use crate::state::{Saved, files};

const FITTINGS: u8 = 5;
const FITTING_SECONDS: f64 = 0.25;

/// nice-plug-egui fixes its zoom when it is made, before any project is loaded. So this makes a new
/// one for each opening, at the zoom that the project holds by then.
pub struct Window<P: Product> {
    saved: Arc<Saved<P>>,
    frame: Arc<Mutex<Frame<P>>>,
    /// The screen's own scale, as last seen.
    scale: Arc<AtomicF32>,
}

impl<P: Product> Window<P> {
    pub(crate) fn new(saved: Arc<Saved<P>>, end: EditorEnd<P>) -> Self {
        let frame = Arc::new(Mutex::new(Frame::new(saved.clone(), end, files::home())));
        Self { saved, frame, scale: Arc::new(AtomicF32::new(1.0)) }
    }

    fn zoom(&self) -> f32 {
        self.saved.zoom_percent() as f32 / 100.0
    }
}

impl<P: Product> Editor for Window<P> {
    type Handle = EguiEditorHandle;

    fn spawn(
        &self,
        parent: Option<ParentWindowHandle>,
        wait_for_parent: bool,
        fallback_scale: Option<f64>,
        context: GuiContext,
        host: Option<HostMethods>,
    ) -> Result<SpawnedEditor<EguiEditorHandle>, Box<dyn Error>> {
        let state = EguiEditorState::from_size(LogicalSize::new(SIZE.x, SIZE.y), self.zoom());
        // The host is told that the size is fixed, but a window that is so cannot follow the zoom either.
        let settings =
            EguiNiceSettings::new().with_tile(P::IDENTITIES[0].name).with_resize_hint(ResizeHint::RESIZABLE);
        let app = App {
            frame: self.frame.clone(),
            scale: self.scale.clone(),
            zoom: self.zoom(),
            fittings: (0, 0.0),
            context: context.clone(),
        };
        let editor =
            create_egui_editor(state, self.saved.store.repaint.clone(), settings, app).ok_or("no editor")?;
        let host = host.map(|host| {
            let callbacks = Box::new(ZoomOnly { host: host.callbacks, saved: self.saved.clone() });
            HostMethods { callbacks, ..host }
        });
        editor.spawn(parent, wait_for_parent, fallback_scale, context, host)
    }

    fn size(&self) -> NativeSize<u32> {
        let size = SIZE * self.zoom();
        NativeSize::from_size(LogicalSize::new(size.x, size.y).into(), f64::from(self.scale.load(Relaxed)))
    }
}

/// Asks the host for no size but the zoom's. The window reports every size that it is given, and a host that
/// first puts it back to the old one would be chased from one to the other for ever.
struct ZoomOnly<P: Product> {
    host: Box<dyn HostCallbacks>,
    saved: Arc<Saved<P>>,
}

impl<P: Product> HostCallbacks for ZoomOnly<P> {
    fn request_resize(&mut self, size: Size, scale: f64) -> Result<(), Box<dyn Error>> {
        let wanted = SIZE.x * self.saved.zoom_percent() as f32 / 100.0;
        let is_wanted = (size.to_logical::<f32>(scale).width - wanted).abs() < 4.0;
        if is_wanted { self.host.request_resize(size, scale) } else { Ok(()) }
    }

    fn destroyed(&mut self) {
        self.host.destroyed();
    }
}

struct App<P: Product> {
    frame: Arc<Mutex<Frame<P>>>,
    scale: Arc<AtomicF32>,
    zoom: f32,
    /// How often the window may still be told to fit the zoom, and the time before which it is not.
    fittings: (u8, f64),
    context: GuiContext,
}

impl<P: Product> App<P> {
    /// A host may put the old size back before the request for the new one is made, so look again after a zoom.
    fn fit(&mut self, context: &egui::Context) {
        let ((left, next), now) = (&mut self.fittings, context.input(|input| input.time));
        if *left == 0 {
            return;
        }
        if now >= *next {
            (*left, *next) = (*left - 1, now + FITTING_SECONDS);
            if (context.content_rect().size() - SIZE).length() > 4.0 {
                context.send_viewport_cmd(egui::ViewportCommand::InnerSize(SIZE));
            }
        }
        context.request_repaint_after_secs(FITTING_SECONDS as f32);
    }

    fn frame(&self) -> MutexGuard<'_, Frame<P>> {
        self.frame.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<P: Product> NiceEguiApp for App<P> {
    fn build(
        &mut self,
        context: egui::Context,
        _: GuiContext,
        window: &mut nice_plug_egui::Frame,
    ) -> Result<(), HandlerError> {
        self.scale.store(window.baseview_window().scale_factor() as f32, Relaxed);
        self.frame().open(&context);
        Ok(())
    }

    fn ui(&mut self, ui: &mut egui::Ui, _: &mut nice_plug_egui::Frame) {
        self.frame().show(ui, &self.context);
        self.fit(ui.ctx());
    }

    fn resized(&mut self, size: WindowSize) {
        self.scale.store(size.scale_factor as f32 / self.zoom, Relaxed);
    }

    fn zoom_factor_changed(&mut self, zoom: f32) {
        (self.zoom, self.fittings.0) = (zoom, FITTINGS);
    }
}

/// nice-plug-egui never calls `editor_closed`, but it drops the app with the window.
impl<P: Product> Drop for App<P> {
    fn drop(&mut self) {
        self.frame().close(&self.context);
    }
}

impl Host for GuiContext {
    fn begin(&self, bank: &Bank, index: usize) {
        with_param!(bank, index, param => self.param_setter().begin_set_parameter(param));
    }

    fn set(&self, bank: &Bank, index: usize, position: f32) {
        with_param!(bank, index, param => self.param_setter().set_parameter_normalized(param, position));
    }

    fn end(&self, bank: &Bank, index: usize) {
        with_param!(bank, index, param => self.param_setter().end_set_parameter(param));
    }
}
