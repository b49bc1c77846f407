//! Long work on a thread of its own, with a progress bar and a way to cancel it.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::thread::JoinHandle;
use std::time::Duration;

use egui::{Align2, Rect, Role};

use super::layout::{cut_right, point};
use super::{Gui, Live, theme};
use quartet_runtime::Product;
use quartet_runtime::fault::Work;
use quartet_runtime::state::OpenProject;

#[derive(Default)]
struct Shared {
    /// The bits of an `f32` from 0 to 1.
    done: AtomicU32,
    cancelled: AtomicBool,
}

/// It runs on if the window closes. Dropping it cancels the work and waits for its end.
pub struct Job {
    title: String,
    shared: Arc<Shared>,
    thread: Option<JoinHandle<()>>,
}

impl Job {
    /// `work` reports its progress, from 0 to 1, and must stop when that gives false. The remarks or the
    /// error that it ends with are shown to the user.
    pub fn start<P: Product>(
        title: String,
        live: &Live<P>,
        work: impl FnOnce(&OpenProject<P>, &mut dyn FnMut(f32) -> bool) -> Result<Vec<String>, String>
        + Send
        + 'static,
    ) -> Self {
        Self::making(None, title, live, work)
    }

    /// The same for work that writes a file, which the user is then offered to be shown.
    pub(crate) fn making<P: Product>(
        made: Option<PathBuf>,
        title: String,
        live: &Live<P>,
        work: impl FnOnce(&OpenProject<P>, &mut dyn FnMut(f32) -> bool) -> Result<Vec<String>, String>
        + Send
        + 'static,
    ) -> Self {
        let shared = Arc::<Shared>::default();
        let (theirs, project, store) = (shared.clone(), live.project(), live.store());
        let run = move || {
            let mut progress = |done: f32| {
                theirs.done.store(done.to_bits(), Relaxed);
                !theirs.cancelled.load(Relaxed)
            };
            let result = project.store().guard(Work::Background, || work(&project, &mut progress));
            if let Some(result) = result.filter(|_| !theirs.cancelled.load(Relaxed)) {
                project.store().conclude(result);
                project.store().offer_file(made);
            }
        };
        let thread = std::thread::Builder::new().name("quartet-job".into()).spawn(run);
        let thread =
            thread.inspect_err(|error| store.report_error(format!("{title} could not start: {error}")));
        Self { title, shared, thread: thread.ok() }
    }

    /// Draw the job in `slot` while it runs, and clear the slot once it has ended. Tells whether it runs.
    pub fn show(slot: &mut Option<Self>, gui: &mut Gui, mut rect: Rect) -> bool {
        slot.take_if(|job| job.thread.as_ref().is_none_or(JoinHandle::is_finished));
        let Some(job) = slot else { return false };
        if gui.button(cut_right(&mut rect, 64.0), "Cancel", "Stop, and leave everything as it was.") {
            job.shared.cancelled.store(true, Relaxed);
        }
        let done = f32::from_bits(job.shared.done.load(Relaxed)).clamp(0.0, 1.0);
        gui.sense(rect, Role::ProgressIndicator, &job.title, "", false);
        gui.well(rect);
        gui.painter().rect_filled(
            rect.with_max_x(point(rect, done, 0.0).x),
            4.0,
            gui.accent.gamma_multiply(0.35),
        );
        let text = format!("{} … {:.0} %", job.title, 100.0 * done);
        gui.text(rect.shrink(4.0), Align2::CENTER_CENTER, &text, theme::small(), theme::TEXT);
        gui.ui.ctx().request_repaint_after(Duration::from_millis(40));
        true
    }
}

impl Drop for Job {
    fn drop(&mut self) {
        self.shared.cancelled.store(true, Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}
