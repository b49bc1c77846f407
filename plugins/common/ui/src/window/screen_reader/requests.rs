//! What screen readers have asked of a window. They ask on any thread, and the window's next frame answers.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use egui::accesskit::{ActionHandler, ActionRequest, ActivationHandler, TreeUpdate};
use quartet_runtime::fault::lock;

#[derive(Default)]
struct Shared {
    is_listening: AtomicBool,
    has_news: AtomicBool,
    actions: Mutex<Vec<ActionRequest>>,
}

#[derive(Clone, Default)]
pub(super) struct Requests(Arc<Shared>);

impl Requests {
    pub fn is_listening(&self) -> bool {
        self.0.is_listening.load(Relaxed)
    }

    pub fn take_news(&self) -> bool {
        self.0.has_news.swap(false, Relaxed)
    }

    pub fn take_actions(&self) -> Vec<ActionRequest> {
        std::mem::take(&mut lock(&self.0.actions))
    }
}

impl ActivationHandler for Requests {
    /// The tree comes with the next frame.
    fn request_initial_tree(&mut self) -> Option<TreeUpdate> {
        self.0.is_listening.store(true, Relaxed);
        self.0.has_news.store(true, Relaxed);
        None
    }
}

impl ActionHandler for Requests {
    fn do_action(&mut self, request: ActionRequest) {
        lock(&self.0.actions).push(request);
        self.0.has_news.store(true, Relaxed);
    }
}
