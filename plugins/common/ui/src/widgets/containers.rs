//! Panels, dialogs and scrolling lists.

use egui::{Align2, Color32, Id, Modal, Rect, Role, ScrollArea, Sense, Stroke, UiBuilder, Vec2, vec2};

use crate::Gui;
use crate::layout::{cut_left, cut_top};
use crate::theme::{self, GAP};
use egui::scroll_area::ScrollBarVisibility;
use quartet_runtime::params::Param;

const TITLE_HEIGHT: f32 = 28.0;

impl Gui<'_> {
    /// A titled panel. Returns the area inside it.
    pub fn panel(&mut self, rect: Rect, title: &str) -> Rect {
        self.panel_with(rect, title, None).0
    }

    /// A titled panel, with an optional switch `on` before its title. Returns the area inside it, and the free part of
    /// its title bar.
    pub fn panel_with(&mut self, rect: Rect, title: &str, on: Option<Param>) -> (Rect, Rect) {
        self.painter().rect_filled(rect, theme::RADIUS, theme::PANEL);
        self.memory.navigation.start_panel();
        let mut bar =
            rect.with_max_y(rect.top() + TITLE_HEIGHT).shrink2(vec2(GAP, 3.0)).translate(vec2(0.0, 1.0));
        match on {
            Some(id) => self.switch(cut_left(&mut bar, 30.0), id),
            None => bar.min.x += 2.0,
        }
        let colour = if on.is_none_or(|id| self.is_on(id)) { theme::TEXT } else { theme::MUTED };
        let width = self.painter().layout_no_wrap(title.into(), theme::bold(11.5), colour).size().x;
        self.text(cut_left(&mut bar, width + GAP), Align2::LEFT_CENTER, title, theme::bold(11.5), colour);
        (rect.shrink(GAP).with_min_y(rect.top() + TITLE_HEIGHT + 2.0), bar)
    }

    /// A modal dialog; call it every frame while it is open. `size` is the size of its content. Returns whether the
    /// user dismissed it, with Escape or a click outside.
    pub fn dialog(&mut self, title: &str, size: Vec2, mut content: impl FnMut(&mut Gui, Rect)) -> bool {
        let frame = egui::Frame::new().fill(theme::PANEL).stroke(Stroke::new(1.0, theme::HOVERED));
        let modal = Modal::new(Id::unique(title)).frame(frame.corner_radius(10).inner_margin(18));
        let (ui, mut within) = self.split();
        let response = modal.backdrop_color(Color32::from_black_alpha(150)).show(ui.ctx(), |ui| {
            let mut area = ui.allocate_exact_size(size + vec2(0.0, TITLE_HEIGHT + GAP), Sense::hover()).0;
            let heading = cut_top(&mut area, TITLE_HEIGHT);
            within(ui, &mut |gui| {
                gui.ui.ctx().accesskit_node_builder(gui.ui.unique_id(), |node| {
                    node.set_role(Role::Dialog);
                    node.set_description(title);
                });
                gui.text(heading, Align2::LEFT_TOP, title, theme::bold(17.0), theme::TEXT);
                content(gui, area);
            });
        });
        response.should_close()
    }

    /// Draw `content` with this height. If that is more than `rect` has, it scrolls.
    pub fn scrolled(&mut self, rect: Rect, name: &str, height: f32, mut content: impl FnMut(&mut Gui, Rect)) {
        if height <= rect.height() {
            return content(self, rect.with_max_y(rect.top() + height));
        }
        let (ui, mut within) = self.split();
        let mut ui = ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect));
        let area = ScrollArea::vertical()
            .auto_shrink(false)
            .scroll_bar_visibility(ScrollBarVisibility::AlwaysVisible);
        area.show(&mut ui, |ui| {
            let area = ui.allocate_space(vec2(ui.available_width() - GAP, height)).1;
            within(ui, &mut |gui| {
                (gui.memory.wheel_scrolls, gui.memory.list_top) = (true, area.top());
                content(gui, area);
                (gui.memory.wheel_scrolls, gui.memory.list_top) = (false, 0.0);
            });
        });
    }

    /// A scrolling list of `count` rows. `row` draws those in view.
    pub fn list(&mut self, rect: Rect, name: &str, count: usize, row: impl FnMut(&mut Gui, usize, Rect)) {
        self.list_showing(rect, name, count, None, row);
    }

    /// Like [`list`](Self::list), scrolled so that row `target` is in view. If that row is just outside the view, the
    /// list scrolls as little as possible.
    pub fn list_showing(
        &mut self,
        rect: Rect,
        name: &str,
        count: usize,
        target: Option<usize>,
        mut row: impl FnMut(&mut Gui, usize, Rect),
    ) {
        self.memory.navigation.start_panel();
        let (ui, mut within) = self.split();
        let mut ui = ui.new_child(UiBuilder::new().id_salt(name).max_rect(rect));
        ui.spacing_mut().item_spacing.y = 0.0;
        let (id, mut area) = (ui.scope_id().with("offset"), ScrollArea::vertical().auto_shrink(false));
        if let Some(top) = target.map(|target| target as f32 * theme::ROW) {
            let now = ui.data(|data| data.get_temp::<f32>(id)).unwrap_or(0.0);
            let near = now.min(top).max(top + theme::ROW - rect.height());
            let offset = if (near - now).abs() > 2.0 * theme::ROW { top - rect.height() / 2.0 } else { near };
            area =
                area.vertical_scroll_offset(offset.min(count as f32 * theme::ROW - rect.height()).max(0.0));
        }
        let shown = area.show_rows(&mut ui, theme::ROW, count, |ui, rows| {
            for index in rows {
                let rect = ui.allocate_space(vec2(ui.available_width(), theme::ROW)).1;
                within(ui, &mut |gui| {
                    gui.memory.list_top = rect.top() - index as f32 * theme::ROW;
                    row(gui, index, rect);
                    gui.memory.list_top = 0.0;
                });
            }
        });
        ui.data_mut(|data| data.insert_temp(id, shown.state.clamped_offset().y));
        drop(within);
        self.memory.navigation.start_panel();
    }
}
