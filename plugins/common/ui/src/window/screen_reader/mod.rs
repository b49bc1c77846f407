//! Connects a window to the system's screen readers, through AccessKit. It costs nothing until one of them asks.

#[cfg(target_os = "linux")]
mod atspi;
mod requests;
#[cfg(not(target_os = "linux"))]
mod subclassing;

use std::cell::RefCell;

use baseview::WindowContext;
use egui::accesskit::{ActionRequest, TreeUpdate};
use quartet_runtime::fault;

#[cfg(target_os = "linux")]
use atspi::Adapter;
use requests::Requests;
#[cfg(not(target_os = "linux"))]
use subclassing::Adapter;

pub(super) struct ScreenReader {
    requests: Requests,
    adapter: RefCell<Option<Adapter>>,
}

impl ScreenReader {
    /// If the system's adapter cannot be made, the window works without it.
    pub fn new(window: &WindowContext, name: &'static str) -> Self {
        let requests = Requests::default();
        let adapter = fault::catch(|| Adapter::new(window, name, requests.clone())).ok().flatten();
        Self { requests, adapter: RefCell::new(adapter) }
    }

    pub fn is_listening(&self) -> bool {
        self.requests.is_listening()
    }

    /// Whether a screen reader has begun to listen or asked for an action, since the last call.
    pub fn take_news(&self) -> bool {
        self.requests.take_news()
    }

    pub fn take_actions(&self) -> Vec<ActionRequest> {
        self.requests.take_actions()
    }

    pub fn update(&self, tree: TreeUpdate) {
        self.with_adapter(|adapter| adapter.update(tree));
    }

    pub fn set_focused(&self, is_focused: bool) {
        self.with_adapter(|adapter| adapter.set_focused(is_focused));
    }

    /// The system may call back into the window while an adapter raises its events. Such a call is skipped.
    fn with_adapter(&self, call: impl FnOnce(&mut Adapter)) {
        if let Ok(mut adapter) = self.adapter.try_borrow_mut() {
            adapter.as_mut().map(call);
        }
    }
}
