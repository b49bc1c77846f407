//! The context menu of every control, and the badges that show what has been set through it.

use egui::{
    Align2, Key, Modifiers, Popup, PopupCloseBehavior, Rect, Response, Sense, SetOpenCommand, Stroke,
    StrokeKind, vec2,
};

use crate::gui::{Asked, Gui};
use crate::layout::{cut_left, cut_top};
use crate::theme::{self, GAP};
use quartet_runtime::host_menu::HostEntry;
use quartet_runtime::params::Param;

const ITEM: egui::Vec2 = vec2(230.0, 22.0);
/// More of the host's entries than this are scrolled.
const MAX_HOST_ROWS: usize = 10;

/// A knob's further routings are only in the list of routings.
const MAX_ROUTING_ROWS: usize = 10;

enum Choice {
    Value(f32),
    Ask(Asked),
}

impl Gui<'_> {
    /// Makes one part of a widget that holds several parameters the control of one of them, with its menu.
    pub fn part_menu(&mut self, response: &Response, part: Rect, id: Param) {
        let is_hit = response.interact_pointer_pos().is_some_and(|at| part.expand(1.0).contains(at));
        self.marks(part, self.index(id));
        self.part(part, id);
        self.popup(response, is_hit && response.secondary_clicked(), self.index(id));
    }

    pub(super) fn menu_at(&mut self, response: &Response, index: usize) {
        self.marks(response.rect, index);
        self.menu_only(response, index);
    }

    /// Attaches the menu without drawing badges, for a secondary part of a control.
    pub(super) fn menu_only(&mut self, response: &Response, index: usize) {
        let opens = response.secondary_clicked() || self.takes_key(response, Modifiers::SHIFT, Key::F10);
        self.popup(response, opens, index);
    }

    /// Like [`menu_only`](Self::menu_only), for a control on which Enter has nothing else to do, and so opens the menu.
    pub(super) fn menu_by_keys(&mut self, response: &Response, index: usize) {
        match self.takes_key(response, Modifiers::NONE, Key::Enter) {
            true => self.popup(response, true, index),
            false => self.menu_only(response, index),
        }
    }

    pub(super) fn marks(&self, rect: Rect, index: usize) {
        let painter = self.painter();
        if self.memory.learning == Some(index) {
            painter.rect_stroke(rect, 4.0, Stroke::new(1.5, theme::MODULATION), StrokeKind::Outside);
        } else if self.memory.mapped.iter().any(|mapped| mapped.0 == index) {
            painter.circle_filled(rect.right_top() + vec2(-2.0, 2.0), 2.0, theme::MODULATION);
        }
        if self.memory.locked.get(index) == Some(&true) {
            let centre = rect.left_top() + vec2(1.0, 3.0);
            painter.circle_stroke(centre - vec2(0.0, 2.5), 1.9, Stroke::new(1.0, theme::MUTED));
            painter.rect_filled(Rect::from_center_size(centre, vec2(7.0, 5.0)), 1.0, theme::MUTED);
        }
    }

    fn popup(&mut self, response: &Response, opens: bool, index: usize) {
        let id = response.id.with(index);
        if !opens && !Popup::is_id_open(self.ui.ctx(), id) {
            return;
        }
        if opens {
            self.memory.menu_text.clear();
            (self.memory.opened_menu, self.memory.host_entries) = (Some(index), Default::default());
        }
        let (items, spec) = (self.items(index), &self.params.specs[index]);
        let (owner, hosts) = self.memory.host_entries.clone();
        let hosts = if owner == index { hosts } else { Vec::new() };
        let hosts_height =
            if hosts.is_empty() { 0.0 } else { GAP + theme::ROW * hosts.len().min(MAX_HOST_ROWS) as f32 };
        let popup =
            if self.has_keyboard_control() { Popup::menu(response) } else { Popup::context_menu(response) };
        let popup = popup.id(id).close_behavior(PopupCloseBehavior::CloseOnClickOutside);
        let (_, mut within) = self.split();
        popup.open_memory(opens.then_some(SetOpenCommand::Bool(true))).width(ITEM.x).show(|ui| {
            let size = vec2(ITEM.x, ITEM.y * (items.len() + 2) as f32 + 2.0 * GAP + hosts_height);
            let (mut area, mut done) = (ui.allocate_exact_size(size, Sense::hover()).0, false);
            within(ui, &mut |gui| {
                let mut title = cut_top(&mut area, ITEM.y - GAP / 2.0);
                cut_left(&mut title, 0.0);
                gui.text(title, Align2::LEFT_CENTER, &spec.name, theme::bold(11.5), theme::MUTED);
                done |= gui.typed_value(cut_top(&mut area, ITEM.y + GAP / 2.0), index);
                for (row, (text, choice, help)) in items.iter().enumerate() {
                    let rect = Rect::from_min_size(area.min + vec2(0.0, ITEM.y * row as f32), ITEM);
                    let response = gui.list_item(rect, text, false);
                    gui.explain(&response, help);
                    match choice {
                        _ if !response.clicked() => continue,
                        Choice::Value(value) => gui.set_at(index, *value),
                        Choice::Ask(asked) => gui.memory.asked = Some((index, *asked)),
                    }
                    done = true;
                }
                if !hosts.is_empty() {
                    done |= gui.host_items(area.with_min_y(area.bottom() - hosts_height), index, &hosts);
                }
            });
            if done {
                ui.close();
            }
        });
    }

    /// Draws the host's entries under a separator. Returns whether one was chosen.
    fn host_items(&mut self, area: Rect, index: usize, entries: &[HostEntry]) -> bool {
        self.painter().hline(area.x_range(), area.top() + GAP / 2.0, Stroke::new(1.0, theme::HOVERED));
        let mut is_chosen = false;
        self.list(area.with_min_y(area.top() + GAP), "host's entries", entries.len(), |gui, row, rect| {
            let HostEntry { ref label, is_enabled, action } = entries[row];
            let response = gui.dimmed(!is_enabled, |gui| gui.list_item(rect, label, false));
            gui.explain(&response, &format!("From your DAW: {label}"));
            if response.clicked() && is_enabled {
                (gui.memory.asked, is_chosen) = (Some((index, Asked::Host(action))), true);
            }
        });
        is_chosen
    }

    /// Draws the menu's text field. Returns whether a value was entered.
    fn typed_value(&mut self, rect: Rect, index: usize) -> bool {
        let (mut text, help) = (self.memory.menu_text.clone(), self.params.specs[index].range_text());
        let field =
            self.text_field(rect, "Type a value", &mut text, &format!("It takes {help}. Enter sets it."));
        if !(field.lost_focus()
            || field.has_focus()
            || self.ui.is_sizing_pass()
            || self.has_keyboard_control())
        {
            field.request_focus();
        }
        let is_entered = field.lost_focus() && self.ui.input(|input| input.key_pressed(Key::Enter));
        if is_entered && !text.trim().is_empty() {
            self.set_typed(index, &text);
        }
        self.memory.menu_text = text;
        is_entered
    }

    fn items(&self, index: usize) -> Vec<(String, Choice, &'static str)> {
        let (spec, mut items) = (&self.params.specs[index], Vec::new());
        let mut add = |text: String, choice, help| items.push((text, choice, help));
        if let Some(values) = self.memory.preset.as_ref().filter(|_| !spec.is_of_the_project()) {
            let value = spec.limit(values.get(&spec.id).copied().unwrap_or(spec.default));
            add(
                format!("Preset's value: {}", spec.format(value)),
                Choice::Value(value),
                "As the preset has it.",
            );
        }
        add(
            format!("Default: {}", spec.format(spec.default)),
            Choice::Value(spec.default),
            "As a new instance has it.",
        );
        match self.memory.locked.get(index).filter(|_| !spec.is_of_the_project()) {
            Some(false) => add(
                "Lock".into(),
                Choice::Ask(Asked::Lock(true)),
                "Keep it as it is when a preset is loaded.",
            ),
            Some(true) => add("Unlock".into(), Choice::Ask(Asked::Lock(false)), "Let presets set it."),
            None => {}
        }
        if let Some((_, source)) = self.memory.routable.filter(|routable| routable.0 == index) {
            let help = "Adds a routing from the source that is chosen in the row of sources.";
            add(format!("Modulate with {source}"), Choice::Ask(Asked::Route), help);
        }
        for (_, text, home) in
            self.memory.routings.iter().filter(|routing| routing.0 == index).take(MAX_ROUTING_ROWS)
        {
            add(
                format!("Remove {text}"),
                Choice::Ask(Asked::Unroute(*home)),
                "This source modulates the knob. Click to take it away.",
            );
        }
        add("MIDI learn".into(), Choice::Ask(Asked::Learn), "The next controller that moves will turn this.");
        if let Some((_, source)) = self.memory.mapped.iter().find(|mapped| mapped.0 == index) {
            add(
                format!("Forget {source}"),
                Choice::Ask(Asked::Forget),
                "That controller gets its usual meaning back.",
            );
            add(
                "Range and takeover…".into(),
                Choice::Ask(Asked::List),
                "Open the list of learned controllers.",
            );
        }
        items
    }
}
