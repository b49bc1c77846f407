//! Opening, closing and sizing the window, on the host's main thread.
//!
//! Sizes are in the host's units: pixels, or points on macOS. The preferred size is the canvas size times the zoom
//! times the screen's scale, but the whole canvas is drawn into whatever size the window gets.

use std::cell::{Cell, RefCell};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use baseview::WindowSettings;
use baseview::dpi::{LogicalSize, PhysicalSize, Size};
use baseview::gl::GlConfig;

use super::handler::{Handler, SharedFrame, Signals};
use super::parent::Parent;
use super::system;
use crate::Editable;
use crate::theme::SIZE;
use quartet_runtime::fault::{self, Fault, Panic, Work};
use quartet_runtime::state::{Saved, ZOOM_LIMITS};

const SCALE_LIMITS: (f32, f32) = (0.5, 8.0);
/// The height that the desktop's panel, a title bar and the host's own buttons take from the screen.
const FRAME_HEIGHT: u32 = 100;
/// How long closing waits for the window's thread to end by itself.
const CLOSING_TIME: Duration = Duration::from_secs(5);

pub struct Window<P: Editable> {
    saved: Arc<Saved<P>>,
    frame: SharedFrame<P>,
    signals: Arc<Signals>,
    open: RefCell<Option<Rc<baseview::Window>>>,
    host_scale: Cell<Option<f32>>,
    /// How many times the canvas fits on the screen, if that is known.
    room: f32,
    /// The size that the host has been told, or has chosen.
    size: Cell<[u32; 2]>,
    /// The zoom and scale that `size` is for.
    agreed: Cell<(u32, f32)>,
}

fn size_for((zoom, scale): (u32, f32)) -> [u32; 2] {
    [SIZE.x, SIZE.y].map(|side| (side * scale * zoom as f32 / 100.0).round() as u32)
}

fn native([width, height]: [u32; 2]) -> Size {
    if cfg!(target_os = "macos") {
        LogicalSize::new(width, height).into()
    } else {
        PhysicalSize::new(width, height).into()
    }
}

impl<P: Editable> Window<P> {
    pub fn new(saved: Arc<Saved<P>>, frame: SharedFrame<P>) -> Self {
        let (open, host_scale, size, agreed) = Default::default();
        let window = Self {
            saved,
            frame,
            signals: Arc::new(Signals::new(system::scale())),
            open,
            host_scale,
            room: system::screen_size().map_or(f32::MAX, |[width, height]| {
                (width as f32 / SIZE.x).min(height.saturating_sub(FRAME_HEIGHT) as f32 / SIZE.y)
            }),
            size,
            agreed,
        };
        window.size();
        window
    }

    /// The preferred zoom and scale. The window opens no larger than the screen, but the user may enlarge it later.
    fn wanted(&self) -> (u32, f32) {
        let scale = self.host_scale.get().unwrap_or(self.signals.system_scale.load(Relaxed));
        let scale = scale.min(100.0 * self.room / ZOOM_LIMITS.0 as f32).clamp(SCALE_LIMITS.0, SCALE_LIMITS.1);
        let is_opening = !self.is_open() || scale != self.agreed.get().1;
        let largest = if is_opening { (100.0 * self.room / scale) as u32 } else { u32::MAX };
        (self.saved.zoom_percent().min(largest).max(ZOOM_LIMITS.0), scale)
    }

    /// Reports the smallest size for now; the real size is requested from the main thread afterwards. Ardour treats the
    /// size that it reads just after opening as the editor's minimum.
    pub fn state_smallest_size(&self) {
        self.agreed.set((ZOOM_LIMITS.0, self.wanted().1));
        self.size.set(size_for(self.agreed.get()));
    }

    /// The largest zoom that fits a size, whose sides may have been rounded down.
    fn zoom_within(&self, [width, height]: [u32; 2]) -> u32 {
        let fit = ((width as f32 + 0.5) / SIZE.x).min((height as f32 + 0.5) / SIZE.y);
        ((100.0 * fit / self.wanted().1 + 1e-3) as u32).clamp(ZOOM_LIMITS.0, ZOOM_LIMITS.1)
    }

    /// Returns a clone, since the system may call back into the host, and the host into this window.
    fn handle(&self) -> Option<Rc<baseview::Window>> {
        self.open.borrow().clone()
    }

    pub fn is_open(&self) -> bool {
        self.open.borrow().is_some()
    }

    /// The size for the host's window.
    pub fn size(&self) -> [u32; 2] {
        if !self.is_open() && self.agreed.replace(self.wanted()) != self.agreed.get() {
            self.size.set(size_for(self.agreed.get()));
        }
        self.size.get()
    }

    /// The supported size that results when the user drags the host's window to `size`.
    pub fn nearest_size(&self, size: [u32; 2]) -> [u32; 2] {
        size_for((self.zoom_within(size), self.wanted().1))
    }

    /// Sets the host's scale, which overrides the system's. Returns whether it is used.
    pub fn set_scale(&self, scale: f32) -> bool {
        let usable = scale > 0.0 && scale.is_finite() && !cfg!(target_os = "macos");
        if usable {
            self.host_scale.set(Some(scale));
            self.saved.store.outbox.call_main_thread();
        }
        usable
    }

    /// Applies a size from the host. That also sets the zoom, unless a change of zoom or scale is pending.
    pub fn resize(&self, size: [u32; 2]) -> bool {
        if size.iter().any(|side| !(1..=i16::MAX as u32).contains(side)) {
            return false;
        }
        let (zoom, scale) = self.wanted();
        if self.size.replace(size) != size && self.agreed.get() == (zoom, scale) {
            self.agreed.set((self.zoom_within(size), scale));
            self.saved.choose_zoom_percent(self.agreed.get().0);
        }
        self.handle().is_none_or(|window| window.resize(native(size)).is_ok())
    }

    /// Resizes the window for a new zoom or scale. `ask` requests a size from the host, and returns whether it agreed.
    pub fn fit(&self, ask: impl FnOnce([u32; 2]) -> bool) {
        let (wanted, before) = (self.wanted(), self.size.get());
        if !self.is_open() || wanted == self.agreed.get() {
            return;
        }
        if wanted.1 != self.agreed.get().1 {
            self.saved.set_zoom_percent(wanted.0);
        }
        let size = size_for(wanted);
        if size != before && !ask(size) {
            self.saved.set_zoom_percent(self.agreed.get().0);
            return self.agreed.set(self.wanted());
        }
        // If the host agreed but has not set a size by now, apply the requested size ourselves.
        if self.size.get() == before {
            self.size.set(size);
            self.resize(size);
        }
        self.agreed.set(wanted);
    }

    /// Opens the window inside `parent`. Returns whether that succeeded.
    pub fn open(&self, parent: Parent) -> bool {
        if let Some(window) = self.handle() {
            return window.set_parent(&parent).is_ok();
        }
        self.saved.set_zoom_percent(self.wanted().0);
        let settings = WindowSettings::new()
            .with_title(P::IDENTITIES[0].name)
            .with_size(native(self.size.get()))
            .with_parent(&parent)
            .with_gl_config(GlConfig::default());
        self.signals.closing.store(false, Relaxed);
        let (saved, frame, signals) = (self.saved.clone(), self.frame.clone(), self.signals.clone());
        let parent = parent.number();
        let build = move |window| Handler::new(window, parent, saved, frame, signals);
        let window = match system::obstacle() {
            Some(obstacle) => Err(obstacle.into()),
            None => baseview::Window::create(settings, build).map_err(|error| error.to_string()),
        };
        match window {
            Ok(window) => drop(self.open.replace(Some(Rc::new(window)))),
            Err(error) => {
                let cause = format!("the window could not be opened: {error}");
                self.saved.store.report_fault(Fault { work: Work::Editor, panic: Panic(cause) });
            }
        }
        self.saved.store.outbox.call_main_thread();
        self.set_visible(true);
        self.is_open()
    }

    pub fn set_visible(&self, visible: bool) -> bool {
        self.handle().is_some_and(|window| if visible { window.show() } else { window.hide() }.is_ok())
    }

    /// Closes the window, and returns whether it was open.
    pub fn close(&self) -> bool {
        let Some(window) = self.open.take() else { return false };
        // On X11, dropping baseview's window may return while its thread still draws into the host's window, or hang if
        // that thread has only just started. So wait for the thread to end first; baseview then joins it correctly.
        if cfg!(target_os = "linux") {
            self.signals.closing.store(true, Relaxed);
            window.request_poll().ok();
            let start = Instant::now();
            while window.is_open() && start.elapsed() < CLOSING_TIME {
                std::thread::sleep(Duration::from_millis(1));
            }
        }
        // A panic on the window's thread resurfaces here. The handler has already reported it.
        fault::catch(|| drop(window)).ok();
        true
    }
}

impl<P: Editable> Drop for Window<P> {
    fn drop(&mut self) {
        self.close();
    }
}
