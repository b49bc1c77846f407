//! A long job of the editor's, with its progress bar and its Cancel button.

use std::path::PathBuf;
use std::time::Duration;

use egui::{Align2, Rect, Role};
use quartet_runtime::jobs::{Job, Lane};
use quartet_runtime::{OpenProject, Product};

use super::layout::{cut_right, point};
use super::{Gui, Live, theme};

/// It runs on if the window closes. Dropping it cancels the work.
pub struct Task {
    title: String,
    job: Job<()>,
}

impl Task {
    /// `work` reports its progress from 0 to 1, and must stop when that returns false. The remarks or the error that it ends
    /// with are shown to the user.
    pub fn start<P: Product>(
        title: String,
        live: &Live<P>,
        work: impl FnOnce(&OpenProject<P>, &mut dyn FnMut(f32) -> bool) -> Result<Vec<String>, String>
        + Send
        + 'static,
    ) -> Self {
        Self::making(None, title, live, work)
    }

    /// The same for work that writes the file `made`. The editor then offers to show that file.
    pub(crate) fn making<P: Product>(
        made: Option<PathBuf>,
        title: String,
        live: &Live<P>,
        work: impl FnOnce(&OpenProject<P>, &mut dyn FnMut(f32) -> bool) -> Result<Vec<String>, String>
        + Send
        + 'static,
    ) -> Self {
        let project = live.project();
        let job = live.saved.jobs.submit(Lane::Long, move |progress| {
            let project = project.for_job(progress);
            let result = work(&project, &mut |done| progress.report(done));
            if !progress.is_cancelled() {
                project.store().conclude(result);
                project.store().offer_file(made);
            }
        });
        Self { title, job }
    }

    /// Draw the task in `slot` while it runs, and clear the slot once it has ended. Returns whether it is running.
    pub fn show(slot: &mut Option<Self>, gui: &mut Gui, mut rect: Rect) -> bool {
        slot.take_if(|task| task.job.poll().is_ready());
        let Some(task) = slot else { return false };
        let is_cancelled =
            gui.button(cut_right(&mut rect, 64.0), "Cancel", "Stop, and leave everything as it was.");
        let done = task.job.progress();
        gui.sense(rect, Role::ProgressIndicator, &task.title, "", false);
        gui.well(rect);
        gui.painter().rect_filled(
            rect.with_max_x(point(rect, done, 0.0).x),
            4.0,
            gui.accent.gamma_multiply(0.35),
        );
        let text = format!("{} … {:.0} %", task.title, 100.0 * done);
        gui.text(rect.shrink(4.0), Align2::CENTER_CENTER, &text, theme::small(), theme::TEXT);
        gui.ui.ctx().request_repaint_after(Duration::from_millis(40));
        slot.take_if(|_| is_cancelled);
        true
    }
}
