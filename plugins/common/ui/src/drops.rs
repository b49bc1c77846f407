//! Targets for the files that are dragged over the window.
//!
//! Pages offer their drop targets on every frame. The first target that is under the pointer and accepts every file is
//! highlighted, and receives the files when they are dropped. If there is none, the user is told which kinds would fit.

use std::path::PathBuf;

use egui::{Align2, Color32, Id, LayerId, Order, Rect, Role, Sense, Stroke, StrokeKind, WidgetInfo, vec2};

use super::dragged::{Dragged, FileKind};
use super::gui::Gui;
use super::theme::{self, GAP};
use quartet_runtime::state::folders::order;

impl Gui<'_> {
    /// Makes `rect` a drop target for one file of a kind. `action` describes the drop. Returns the file once dropped.
    pub fn file_target(&mut self, rect: Rect, kind: FileKind, action: &str) -> Option<PathBuf> {
        self.offer(rect, kind, action, 1)?.pop()
    }

    /// Like [`file_target`](Self::file_target), for any number of files. They are returned sorted by name.
    pub fn files_target(&mut self, rect: Rect, kind: FileKind, action: &str) -> Option<Vec<PathBuf>> {
        let mut paths = self.offer(rect, kind, action, usize::MAX)?;
        paths.sort_by_cached_key(|path| order(path));
        Some(paths)
    }

    /// The whole window, as a target.
    pub fn anywhere(&self) -> Rect {
        self.ui.ctx().content_rect()
    }

    fn offer(&mut self, rect: Rect, kind: FileKind, action: &str, most: usize) -> Option<Vec<PathBuf>> {
        let drops = &mut self.memory.drops;
        let Dragged { paths, at, dropped } = drops.dragged.as_ref().filter(|_| drops.taker.is_none())?;
        if !drops.offered.contains(&kind) {
            drops.offered.push(kind);
        }
        if !rect.contains(*at) || paths.len() > most || !paths.iter().all(|path| drops.fits(&kind, path)) {
            return None;
        }
        drops.taker = Some((rect, action.into()));
        dropped.then(|| paths.clone())
    }

    /// Highlights the active target, after all have been offered. Returns the message for a drop that no target
    /// accepted.
    pub(super) fn finish_drops(&mut self) -> Option<String> {
        let mut drops = std::mem::take(&mut self.memory.drops);
        let Dragged { paths, dropped, .. } = drops.dragged.take()?;
        match (drops.taker.take(), dropped) {
            (Some((rect, action)), false) => self.light(rect, &action, self.accent),
            (None, false) => self.light(self.anywhere(), &drops.refusal(&paths), theme::ERROR),
            (taker, true) => {
                self.ui.ctx().request_repaint();
                return taker.is_none().then(|| format!("{} Nothing was changed.", drops.refusal(&paths)));
            }
        }
        None
    }

    fn light(&self, rect: Rect, text: &str, colour: Color32) {
        let painter = self.ui.ctx().layer_painter(LayerId::new(Order::Tooltip, Id::unique("drop")));
        painter.rect(
            rect,
            theme::RADIUS,
            colour.gamma_multiply(0.12),
            Stroke::new(3.0, colour),
            StrokeKind::Inside,
        );
        let galley = painter.layout(text.into(), theme::bold(13.0), theme::TEXT, rect.width() - 8.0 * GAP);
        let label = Align2::CENTER_CENTER.align_size_within_rect(galley.size(), rect);
        let plate = label.expand2(vec2(2.0 * GAP, 1.5 * GAP));
        painter.rect(plate, theme::RADIUS, theme::BACKGROUND, Stroke::new(1.5, colour), StrokeKind::Inside);
        painter.galley(label.min, galley, theme::TEXT);
        let status = self.ui.interact(rect, Id::unique("drop"), Sense::hover());
        status.widget_info(|| WidgetInfo::labeled(Role::Status, true, text));
    }
}
