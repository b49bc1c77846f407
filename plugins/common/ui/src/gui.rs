//! [`Gui`], the context through which widgets draw, and read and set parameters.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use egui::accesskit::Node;
use egui::text::{LayoutJob, TextWrapping};
use egui::{Align2, Color32, FontId, Id, LayerId, Order, Painter, Pos2, Rect, Response, Role, Sense};
use egui::{Stroke, StrokeKind, Ui, WidgetInfo, vec2};
use quartet_runtime::jobs::{Job, JobQueue};
use shared_dsp::envelope::EnvelopeStage;

use super::dragged::Drops;
use super::navigation::Navigation;
use super::theme;
use quartet_runtime::host_menu::HostEntry;
use quartet_runtime::params::{AdsrIds, Gesture, Kind, Param, ParamTable, Spec};

/// A command from a control's context menu, for the frame to carry out.
#[derive(Clone, Copy)]
pub(super) enum Asked {
    Lock(bool),
    Learn,
    Forget,
    List,
    /// One of the host's own entries, by its action.
    Host(u32),
    /// Route the chosen source to the knob.
    Route,
    Unroute(RoutingHome),
}

/// Where a routing is stored, by its index there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum RoutingHome {
    Slot(usize),
    Document(usize),
}

/// The path of a control's positions: an arc's centre and radius, or a bar and whether it is vertical.
#[derive(Clone, Copy)]
pub(super) enum Track {
    Arc(Pos2, f32),
    Line(Rect, bool),
}

/// Where a knob or a bar is drawn.
#[derive(Clone, Copy)]
pub(crate) struct Ring {
    /// That of its parameter.
    pub index: usize,
    pub area: Rect,
    pub(super) track: Track,
}

/// The widget state that persists between frames.
#[derive(Default)]
pub(super) struct Memory {
    /// Parameters in a gesture, with their unrounded positions.
    drags: Vec<(usize, f32)>,
    /// The control whose value is being typed, and the text.
    pub typing: Option<(egui::Id, String)>,
    /// This frame's help line.
    pub help: Option<String>,
    /// The error for the last typed value, shown until the next click.
    pub complaint: Option<String>,
    /// This frame's modulation: a parameter index, its normalised range, and its current modulated position.
    pub ranges: Vec<(usize, [f32; 2], Option<f32>)>,
    pub rings: Vec<Ring>,
    /// For the knobs' menus: a parameter, and the text and the home of each of its routings.
    pub routings: Vec<(usize, String, RoutingHome)>,
    /// The part and the source that are chosen in the row of sources.
    pub source: (usize, usize),
    /// While this is set the wheel scrolls a list, and so must not change the controls in it.
    pub wheel_scrolls: bool,
    /// Where the top of the list that is being drawn has scrolled to. Its widgets keep their IDs as it moves.
    pub list_top: f32,
    /// The parameters that have learned a controller, with its name; and the one that waits for one.
    pub mapped: Vec<(usize, String)>,
    pub learning: Option<usize>,
    /// For each parameter, whether presets leave it alone.
    pub locked: Vec<bool>,
    /// The values of the preset that the sound came from, where they are not the defaults.
    pub preset: Option<Arc<BTreeMap<String, f32>>>,
    /// The text typed in a control's menu. `asked` is the command chosen there, with the parameter's index.
    pub menu_text: String,
    pub asked: Option<(usize, Asked)>,
    /// The parameter whose menu has just opened, and then the host's entries for it.
    pub opened_menu: Option<usize>,
    pub host_entries: (usize, Vec<HostEntry>),
    /// Whether the field that has the keyboard leaves Space to the host in this frame.
    pub leaves_space: bool,
    /// The parameters that a page has asked to lock.
    pub to_lock: Vec<usize>,
    /// The parameters that have changed in this frame, with their previous values.
    pub moved: Vec<(usize, f32)>,
    /// The sounding note's position on each envelope in this frame. An envelope is identified by its attack parameter.
    pub places: Vec<(usize, EnvelopeStage)>,
    /// The free part of the row of tabs.
    pub beside_tabs: Option<Rect>,
    /// A file that the user has begun to drag out, until the window takes it.
    pub dragged_out: Option<PathBuf>,
    /// The job that is writing that file.
    pub file_to_drag: Option<Job<Option<PathBuf>>>,
    pub drops: Drops,
    /// The tab that a page has asked for.
    pub turn_to: Option<usize>,
    /// The name under which a page has asked to save the sound.
    pub to_save: Option<String>,
    /// The parameters for which a control has been drawn.
    pub shown: BTreeSet<usize>,
    pub navigation: Navigation,
    /// This frame's parameters that have a control of their own, and those that are a part of a larger widget.
    pub controls: BTreeSet<usize>,
    pub parts: Vec<(usize, Rect)>,
    /// This frame's labels, which name the fields under them.
    pub labels: Vec<(Rect, String)>,
    /// The parameter whose menu is open, and the name of the chosen source, if that can be routed to it.
    pub routable: Option<(usize, &'static str)>,
}

impl Memory {
    pub(crate) fn end_drags(&mut self, params: &ParamTable) {
        self.drags.drain(..).for_each(|(index, _)| params.gestures.post(index, Gesture::End));
    }
}

type Draw<'a> = &'a mut dyn FnMut(&mut Gui);

pub struct Gui<'a> {
    /// The egui `Ui`, for anything that the shared widgets do not cover.
    pub ui: &'a mut Ui,
    pub accent: Color32,
    pub(super) params: &'a ParamTable,
    pub(super) jobs: &'a JobQueue,
    pub(super) memory: &'a mut Memory,
}

impl Gui<'_> {
    /// Whether dragging a file to another program works on this system.
    pub(crate) const CAN_DRAG_OUT: bool = cfg!(target_os = "linux");

    /// Room for a page's inner tabs, in the row of the editor's own.
    pub fn beside_tabs(&self) -> Rect {
        self.memory.beside_tabs.unwrap_or(Rect::ZERO)
    }

    /// Mark on an envelope, for this frame, where the sounding note is.
    pub fn show_place(&mut self, ids: AdsrIds, place: EnvelopeStage) {
        self.memory.places.push((self.index(ids.attack), place));
    }

    /// Show this part's sources in the row of sources.
    pub fn choose_sources_of(&mut self, part: usize) {
        self.memory.source.0 = part;
    }

    pub fn painter(&self) -> &Painter {
        self.ui.painter()
    }

    /// A parameter's plain value: a choice's is its index, and a switch's is 0 or 1.
    pub fn value(&self, id: Param) -> f32 {
        let index = self.index(id);
        self.params.value(index)
    }

    pub fn is_on(&self, id: Param) -> bool {
        self.value(id) > 0.5
    }

    pub fn spec(&self, id: Param) -> &'static Spec {
        &self.params.specs[self.index(id)]
    }

    /// Set a plain value, as one gesture.
    pub fn set(&mut self, id: Param, value: f32) {
        let index = self.index(id);
        self.set_at(index, value);
    }

    /// Set a plain value as part of a drag. The gesture ends when the mouse button comes up.
    pub fn drag_to(&mut self, id: Param, value: f32) {
        let index = self.index(id);
        let position = self.params.specs[index].normalise(value);
        self.drag(index, |_| position);
    }

    /// Show another of the editor's tabs from the next frame on.
    pub fn turn_to(&mut self, tab: usize) {
        self.memory.turn_to = Some(tab);
        self.ui.ctx().request_repaint();
    }

    /// Opens the Save As dialog with this name in it.
    pub fn offer_to_save(&mut self, name: &str) {
        self.memory.to_save = Some(name.into());
        self.ui.ctx().request_repaint();
    }

    /// Lock a parameter against presets, as its menu does.
    pub fn lock(&mut self, id: Param) {
        self.memory.to_lock.push(self.index(id));
        self.ui.ctx().request_repaint();
    }

    /// Exempts a parameter from the test that each has a control, because its control is not always shown.
    pub fn claim(&mut self, id: Param) {
        self.memory.shown.insert(self.index(id));
    }

    /// An area that senses the mouse, and shows `help` on hover. `name` identifies it to screen readers and tests.
    /// It takes the focus only under keyboard control.
    pub fn sense(&mut self, rect: Rect, role: Role, name: &str, help: &str, drags: bool) -> Response {
        let top = (rect.top() - self.memory.list_top).round();
        let id = self.ui.scope_id().with((name, rect.left() as i32, top as i32));
        self.sense_as(id, rect, (role, name, help), drags)
    }

    /// Like [`sense`](Self::sense), for a widget that keeps its ID while it moves or changes its name.
    pub fn sense_as(
        &mut self,
        id: Id,
        rect: Rect,
        (role, name, help): (Role, &str, &str),
        drags: bool,
    ) -> Response {
        let has_pointer = drags || matches!(role, Role::RowHeader | Role::ColumnHeader);
        let is_display =
            matches!(role, Role::Label | Role::Image | Role::Meter | Role::ProgressIndicator | Role::Alert);
        let mut sense = if drags { Sense::CLICK | Sense::DRAG } else { Sense::CLICK };
        sense.set(Sense::FOCUSABLE, self.has_keyboard_control() && (has_pointer || !is_display));
        let response = self.ui.interact(rect, id, sense);
        response.widget_info(|| WidgetInfo::labeled(role, true, name));
        self.explain(&response, help);
        if role == Role::Label {
            self.memory.labels.push((rect, name.into()));
        }
        if has_pointer && response.has_focus() {
            self.memory.navigation.pointer_area = Some((id, rect));
        }
        response
    }

    /// Whether the user has switched keyboard control on.
    pub fn has_keyboard_control(&self) -> bool {
        self.memory.navigation.is_on
    }

    /// Shows `help` in the help line while the widget has the mouse or the focus, and gives it to screen readers. It also
    /// makes a focusable widget a stop for the Tab key.
    pub fn explain(&mut self, response: &Response, help: &str) {
        let is_stop = self.has_keyboard_control() && response.sense.is_focusable() && response.enabled();
        let is_focused = is_stop && response.has_focus();
        if is_stop {
            self.memory.navigation.add(response);
        }
        if is_focused {
            let outline = Stroke::new(1.5, theme::TEXT);
            let front = self.ui.ctx().layer_painter(LayerId::new(Order::Tooltip, Id::unique("focus")));
            front.with_clip_rect(self.ui.clip_rect()).rect_stroke(
                response.rect,
                4.0,
                outline,
                StrokeKind::Outside,
            );
        }
        // The neighbouring rows come into view too, because a long list has no widgets for rows that are out of view.
        if is_focused && self.memory.navigation.is_new(response.id) {
            let rows = response.rect.expand2(vec2(0.0, theme::ROW));
            self.ui.scroll_to_rect_animation(rows, None, egui::style::ScrollAnimation::none());
        }
        if !help.is_empty() {
            self.describe(response, |node| node.set_description(help));
            if response.hovered() || response.dragged() || is_focused && self.memory.help.is_none() {
                self.memory.help = Some(help.into());
            }
        }
    }

    /// Adds to what screen readers know of a widget. `add` is called only while one is listening.
    pub fn describe(&self, response: &Response, add: impl FnOnce(&mut Node)) {
        self.ui.ctx().accesskit_node_builder(response.id, add);
    }

    /// One line, placed in `rect` and cut short if it does not fit.
    pub fn text(&self, rect: Rect, align: Align2, text: &str, font: FontId, colour: Color32) {
        let mut job = LayoutJob::simple_singleline(text.into(), font, colour);
        job.wrap = TextWrapping::truncate_at_width(rect.width());
        let galley = self.painter().layout_job(job);
        self.painter().galley(align.align_size_within_rect(galley.size(), rect).min, galley, colour);
    }

    /// Text wrapped to the width of `rect`.
    pub fn paragraph(&self, rect: Rect, align: Align2, text: &str, font: FontId, colour: Color32) {
        let mut job = LayoutJob::simple(text.into(), font.clone(), colour, rect.width());
        job.halign = align.x();
        job.sections
            .iter_mut()
            .for_each(|section| section.format.line_height = Some((font.size * 1.45).round()));
        let galley = self.painter().layout_job(job);
        let place = align.align_size_within_rect(galley.size(), rect);
        self.painter().galley(place.min - galley.rect.min.to_vec2(), galley, colour);
    }

    /// Draws controls dimmed, to show that they currently have no effect. They can still be set.
    pub fn dimmed<T>(&mut self, dim: bool, draw: impl FnOnce(&mut Self) -> T) -> T {
        let opacity = self.ui.opacity();
        self.ui.set_opacity(if dim { opacity.min(0.45) } else { opacity });
        let result = draw(self);
        self.ui.set_opacity(opacity);
        result
    }

    /// Returns the `Ui` for opening an egui container, and a function that builds a `Gui` inside that container.
    pub fn split(&mut self) -> (&mut Ui, impl FnMut(&mut Ui, Draw)) {
        let Self { ui, accent, params, jobs, memory } = self;
        let within = |ui: &mut Ui, draw: Draw| {
            draw(&mut Gui { ui, accent: *accent, params, jobs, memory });
        };
        (ui, within)
    }

    /// Every parameter, by its index.
    pub fn specs(&self) -> &'static [Spec] {
        self.params.specs
    }

    pub fn value_at(&self, index: usize) -> f32 {
        self.params.value(index)
    }

    pub fn index(&self, id: Param) -> usize {
        self.params.index_of(id)
    }

    pub(super) fn claim_index(&mut self, id: Param) -> usize {
        let index = self.index(id);
        self.memory.shown.insert(index);
        self.memory.controls.insert(index);
        index
    }

    pub(super) fn position(&self, index: usize) -> f32 {
        self.params.specs[index].normalise(self.params.value(index))
    }

    pub(super) fn set_at(&mut self, index: usize, value: f32) {
        let before = self.params.value(index);
        self.params.edit(index, value);
        if self.params.value(index) != before && self.memory.moved.iter().all(|moved| moved.0 != index) {
            self.memory.moved.push((index, before));
        }
    }

    /// Sets a typed value, or shows an error. A bare whole number means milliseconds if the value is displayed in them.
    pub(super) fn set_typed(&mut self, index: usize, text: &str) {
        let spec = &self.params.specs[index];
        let is_in_ms =
            spec.format(self.params.value(index)).ends_with(" ms") && text.trim().parse::<u32>().is_ok();
        match spec.parse(&format!("{text}{}", if is_in_ms { " ms" } else { "" })) {
            Some(value) => self.set_at(index, value),
            None => {
                let range = spec.range_text();
                self.memory.complaint =
                    Some(format!("“{text}” is not a value for {}, which takes {range}.", spec.name));
            }
        }
    }

    /// The step to which a dragged parameter currently snaps, if any.
    pub(super) fn detent(&self, index: usize) -> Option<f32> {
        match &self.params.specs[index].kind {
            Kind::Knob(scale) => scale.detent.filter(|_| !self.ui.input(|input| input.modifiers.shift)),
            _ => Some(1.0),
        }
    }

    /// Changes a parameter's normalised value within a gesture, beginning one if necessary.
    pub(super) fn drag(&mut self, index: usize, change: impl FnOnce(f32) -> f32) {
        let at = self.memory.drags.iter().position(|drag| drag.0 == index).unwrap_or_else(|| {
            self.params.gestures.post(index, Gesture::Begin);
            self.memory.drags.push((index, self.position(index)));
            self.memory.drags.len() - 1
        });
        let (spec, position) = (&self.params.specs[index], &mut self.memory.drags[at].1);
        let new = change(*position).clamp(0.0, 1.0);
        if new != *position {
            *position = new;
            let value = spec.plain(new);
            let value = self.detent(index).map_or(value, |step| (value / step).round() * step);
            self.set_at(index, value);
        }
    }
}
