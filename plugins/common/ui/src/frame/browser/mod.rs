//! Finding and trying presets. The browser takes the page's place, so the keyboard and the header go on working.
//!
//! It is apart from `file_browser`, which walks folders in a modal dialog. This lists one catalogue of factory and user presets by
//! category, and loads each as it is selected.

mod chooser;
mod details;

use std::collections::BTreeSet;
use std::sync::Arc;

use egui::{Align2, Key, Modifiers, Rect, Role, Shape, Stroke, Vec2, vec2};

pub(super) use chooser::Chooser;

use super::menus::edit_setup;
use crate::layout::{cells, cut_bottom, cut_left, cut_right, cut_top};
use crate::theme::{self, ROW};
use crate::{Editable, Gui, Live};
use details::Details;
use quartet_runtime::params::{PRESET_LEVEL, PROGRAM_CHANGE};
use quartet_runtime::state::Sound;
use quartet_runtime::state::presets::{Entry, program_text};

const NUMBER_WIDTH: f32 = 50.0;

#[derive(Clone, Default, PartialEq)]
enum Filter {
    #[default]
    All,
    Favourites,
    Mine,
    Unsaved,
    Category(String),
    Deleted,
}

impl Filter {
    fn name(&self) -> &str {
        match self {
            Self::All => "All",
            Self::Favourites => "Favourites",
            Self::Mine => "My Presets",
            Self::Unsaved => "Unsaved",
            Self::Category(name) => name,
            Self::Deleted => "Deleted",
        }
    }

    fn when_empty(&self) -> &'static str {
        match self {
            Self::Favourites => "Click the star of a preset to have it here.",
            Self::Unsaved => "A sound that you have changed comes here when a preset replaces it.",
            Self::Deleted => "Presets that you delete or replace come here.",
            _ => "Your own presets appear here after Save As.",
        }
    }
}

enum Row<P: Editable> {
    Preset(Entry),
    /// An unsaved sound, with its one-based position in the list of unsaved sounds.
    Unsaved(usize, Sound<P>),
}

#[derive(Default)]
pub(super) struct Browser {
    search: String,
    /// Whether the user has typed since last trying a preset. If not, Space goes to the host.
    is_typing: bool,
    filter: Filter,
    /// Only presets that have all of these tags are listed.
    tags: Vec<&'static str>,
    /// The row that was last scrolled into view, and the number of rows at that time.
    seen: Option<(Option<usize>, usize)>,
    details: Details,
}

impl Browser {
    /// Draws the browser, and returns whether it stays open. `has_keys` is false while a dialog covers it.
    pub fn show<P: Editable>(
        &mut self,
        gui: &mut Gui,
        live: &Live<P>,
        chooser: &mut Chooser,
        mut area: Rect,
        has_keys: bool,
    ) -> bool {
        let [kinds, mut side] = [cut_left(&mut area, 190.0), cut_right(&mut area, 290.0)];
        let kinds = gui.panel(kinds, "Show");
        self.filters(gui, chooser, kinds);
        let mut done = gui.main_button(
            cut_bottom(&mut side, 32.0),
            "Done",
            "Keep this sound, and go back to its controls.",
        );
        let loading = gui.panel(cut_bottom(&mut side, 172.0), "Loading presets");
        self.loading(gui, live, loading);
        let side = gui.panel(side, "This preset");
        self.details.show(gui, live, chooser, side);

        gui.painter().rect_filled(area, theme::RADIUS, theme::PANEL);
        area = area.shrink(theme::GAP);
        let is_free = has_keys && !egui::Popup::is_any_open(gui.ui.ctx());
        let is_searching = is_free && gui.is_typing_in("Search");
        let pressed = |key| is_searching && gui.ui.input_mut(|input| input.consume_key(Modifiers::NONE, key));
        let [up, down, enter] = [Key::ArrowUp, Key::ArrowDown, Key::Enter].map(pressed);
        if up || down {
            gui.ui.memory_mut(|memory| memory.move_focus(egui::FocusDirection::None));
        }
        let help =
            "Finds presets by name, category or tag. The arrow keys step through them, and Enter keeps one.";
        let field = gui.text_field(cut_top(&mut area, 28.0), "Search", &mut self.search, help);
        done |= field.lost_focus() && gui.ui.input(|input| input.key_pressed(Key::Escape));
        let is_unfocused = gui.ui.memory(|memory| memory.focused().is_none());
        if is_free && (is_unfocused && !gui.has_keyboard_control() || self.seen.is_none()) {
            field.request_focus();
        }

        self.is_typing |= field.changed();

        self.tag_buttons(gui, chooser, &mut area);
        let rows = self.rows(live, chooser);
        let current = rows.iter().position(|row| is_playing(live, chooser, row));
        let stepped = match current {
            _ if rows.is_empty() => None,
            Some(at) if up || down => Some((at + if up { rows.len() - 1 } else { 1 }) % rows.len()),
            None if up => Some(rows.len() - 1),
            None if down || enter && !self.search.is_empty() => Some(0),
            _ => None,
        };
        let area = gui.well(area);
        let clicked = self.list(gui, live, chooser, &rows, current, area);
        done |= enter || clicked.is_some_and(|(at, twice)| twice && Some(at) == current);
        if let Some(at) =
            clicked.filter(|&(at, twice)| !twice || Some(at) != current).map(|click| click.0).or(stepped)
        {
            self.is_typing = false;
            match &rows[at] {
                Row::Preset(entry) => chooser.load(live, entry.clone()),
                Row::Unsaved(_, sound) => restore(live, sound),
            }
        }
        gui.memory.leaves_space |= gui.is_typing_in("Search") && (!self.is_typing || self.search.is_empty());
        !done
    }

    fn filters(&mut self, gui: &mut Gui, chooser: &Chooser, area: Rect) {
        let mut categories: Vec<_> =
            chooser.lists().entries.iter().map(|entry| entry.category.clone()).collect();
        categories.sort_by_key(|name| name.to_lowercase());
        categories.dedup_by_key(|name| name.to_lowercase());
        let own = [Filter::All, Filter::Favourites, Filter::Mine, Filter::Unsaved, Filter::Deleted];
        let rule = own.len();
        let filters: Vec<_> = own.into_iter().chain(categories.into_iter().map(Filter::Category)).collect();
        gui.list(area, "categories", filters.len(), |gui, i, row| {
            if i == rule {
                gui.painter().hline(row.x_range(), row.top(), Stroke::new(1.0, theme::HOVERED));
            }
            if gui.list_item(row, filters[i].name(), filters[i] == self.filter).clicked() {
                (self.filter, self.seen) = (filters[i].clone(), None);
            }
        });
    }

    fn tag_buttons(&mut self, gui: &mut Gui, chooser: &Chooser, area: &mut Rect) {
        let tags = BTreeSet::from_iter(chooser.lists().entries.iter().flat_map(tags_of));
        if tags.is_empty() {
            return;
        }
        for (cell, tag) in cells(cut_top(area, ROW), tags.len(), 1, 2.0).zip(tags) {
            let is_on = self.tags.contains(&tag);
            if gui.toggle(cell, tag, is_on, "List only the factory presets that sound like this.") {
                self.tags.retain(|other| *other != tag);
                self.tags.extend((!is_on).then_some(tag));
            }
        }
    }

    fn loading<P: Editable>(&mut self, gui: &mut Gui, live: &Live<P>, mut area: Rect) {
        let mut row = cut_top(&mut area, ROW);
        gui.text(cut_left(&mut row, 76.0), Align2::LEFT_CENTER, "Preset Level", theme::small(), theme::MUTED);
        gui.bar(row, PRESET_LEVEL);
        if let Some(own) = P::OWN_WORK {
            let (is_kept, help) = (
                live.saved.setup.get().keeps_own,
                format!("Presets change only the knobs, and leave your {own}."),
            );
            if gui.toggle(cut_top(&mut area, ROW), &format!("Keep my {own}"), is_kept, &help) {
                edit_setup(live, |setup| setup.keeps_own = !is_kept);
            }
        }
        let help = "Go back to the last unsaved sound that a preset replaced. Unsaved has the earlier ones.";
        if let Some(sound) = live.saved.unsaved().last()
            && gui.button(cut_top(&mut area, ROW), "My Last Sound", help)
        {
            restore(live, sound);
        }
        let text = "Right-click any control to lock it against presets.";
        gui.paragraph(area, Align2::LEFT_BOTTOM, text, theme::small(), theme::MUTED);
    }

    fn rows<P: Editable>(&self, live: &Live<P>, chooser: &Chooser) -> Vec<Row<P>> {
        let search = self.search.to_lowercase();
        let is_found = |text: &str| search.split_whitespace().all(|word| text.to_lowercase().contains(word));
        let is_shown = |entry: &&Entry| {
            let is_of_kind = match &self.filter {
                Filter::Favourites => chooser.lists().favourites.contains(&entry.label()),
                Filter::Mine => entry.file.is_some(),
                Filter::Category(name) => entry.category.to_lowercase() == name.to_lowercase(),
                _ => true,
            };
            let has_tags = self.tags.iter().all(|tag| tags_of(entry).any(|own| own == *tag));
            is_of_kind && has_tags && is_found(&format!("{} {} {}", entry.category, entry.name, entry.tags))
        };
        let entries = match self.filter {
            Filter::Unsaved => {
                let sounds = live.saved.unsaved().into_iter().enumerate().rev();
                let found = sounds.filter(|(_, sound)| is_found(&sound.origin.name));
                return found.map(|(at, sound)| Row::Unsaved(at + 1, sound)).collect();
            }
            Filter::Deleted => &chooser.lists().deleted,
            _ => &chooser.lists().entries,
        };
        let mut found = Vec::from_iter(entries.iter().filter(is_shown));
        // Presets that are found by their names come before those found by a category or a tag.
        found.sort_by_key(|entry| !is_found(&entry.name));
        found.into_iter().cloned().map(Row::Preset).collect()
    }

    /// Draws the list. Returns the row that was clicked, and whether it was a double-click.
    fn list<P: Editable>(
        &mut self,
        gui: &mut Gui,
        live: &Live<P>,
        chooser: &mut Chooser,
        rows: &[Row<P>],
        current: Option<usize>,
        area: Rect,
    ) -> Option<(usize, bool)> {
        if rows.is_empty() {
            let text = if self.search.is_empty() && self.tags.is_empty() {
                self.filter.when_empty()
            } else {
                "No preset matches."
            };
            gui.text(area, Align2::CENTER_CENTER, text, theme::body(), theme::MUTED);
        }
        let has_moved = self.seen.replace((current, rows.len())) != Some((current, rows.len()));
        let (mut clicked, target) = (None, has_moved.then_some(current.unwrap_or(0)));
        gui.list_showing(area, "presets", rows.len(), target, |gui, i, mut rect| {
            let (star, number) =
                (cut_left(&mut rect, 16.0).expand2(vec2(4.0, 0.0)), cut_left(&mut rect, NUMBER_WIDTH));
            let (name, note) = match &rows[i] {
                Row::Unsaved(place, sound) => {
                    (format!("Unsaved {place}"), format!("from {}", sound.origin.name))
                }
                Row::Preset(entry) => {
                    entry.program.into_iter().for_each(|program| program_number(gui, number, program));
                    if self.filter != Filter::Deleted {
                        favourite(gui, live, chooser, entry, star);
                    }
                    let kind = if entry.file.is_some() { "mine" } else { entry.tags };
                    let dot = if kind.is_empty() { "" } else { "  ·  " };
                    (entry.name.clone(), format!("{kind}{dot}{}", entry.category))
                }
            };
            let response = gui.list_item(rect, &name, current == Some(i));
            gui.explain(&response, "Click to try it, and play the keyboard. Double-click to keep it.");
            gui.text(
                rect.shrink2(vec2(14.0, 0.0)),
                Align2::RIGHT_CENTER,
                &note,
                theme::small(),
                theme::MUTED,
            );
            if response.clicked() {
                clicked = Some((i, response.double_clicked()));
            }
        });
        clicked
    }
}

fn tags_of(entry: &Entry) -> impl Iterator<Item = &'static str> + use<> {
    entry.tags.split_terminator(", ")
}

fn is_playing<P: Editable>(live: &Live<P>, chooser: &Chooser, row: &Row<P>) -> bool {
    match row {
        Row::Preset(entry) => chooser.current(live) == Some(entry),
        Row::Unsaved(_, sound) => {
            Arc::ptr_eq(&sound.document, &live.store().document())
                && sound.values == live.saved.params.sound()
        }
    }
}

fn restore<P: Editable>(live: &Live<P>, sound: &Sound<P>) {
    let failed = |cause| format!("That sound was not brought back: {cause}.");
    let sound = sound.clone();
    live.quick_job(move |saved| {
        saved.store.conclude(saved.restore(sound).map(|()| Vec::new()).map_err(failed))
    })
    .detach();
}

fn favourite<P: Editable>(gui: &mut Gui, live: &Live<P>, chooser: &mut Chooser, entry: &Entry, rect: Rect) {
    let is_one = chooser.lists().favourites.contains(&entry.label());
    let help = if is_one { "Take it out of Favourites." } else { "Put it among Favourites." };
    let response = gui.sense(rect, Role::Button, &format!("Star for {}", entry.name), help, false);
    let corner = |n: u8| {
        let direction = Vec2::angled(std::f32::consts::TAU * (f32::from(n) / 10.0 - 0.25));
        rect.center() + vec2(3.0, 0.0) + direction * if n.is_multiple_of(2) { 6.5 } else { 2.8 }
    };
    gui.report_on(&response, is_one);
    let colour = match (is_one, response.hovered()) {
        (true, _) => gui.accent,
        (false, hovered) => {
            if hovered {
                theme::TEXT
            } else {
                theme::HOVERED
            }
        }
    };
    // egui fills only convex shapes, so draw the star as five triangles, each from a tip to the two inner corners
    // opposite.
    for point in (0..10).step_by(2).filter(|_| is_one) {
        let triangle = [point, point + 3, point + 7].map(corner).into();
        gui.painter().add(Shape::convex_polygon(triangle, colour, Stroke::NONE));
    }
    gui.painter().add(Shape::closed_line((0..10).map(corner).collect(), Stroke::new(1.0, colour)));
    if response.clicked() {
        let entry = entry.clone();
        chooser.change_files(live, move |saved, presets| {
            if let Err(cause) = presets.set_favourite(&entry, !is_one) {
                saved.store.report_error(format!("The star was not kept: {cause}."));
            }
        });
    }
}

fn program_number(gui: &mut Gui, rect: Rect, program: u16) {
    let (text, is_on) = (program_text(program), gui.is_on(PROGRAM_CHANGE));
    let help = format!(
        "Its bank, counted from 0, and its program, from 1. {}",
        if is_on { "A program change loads it." } else { "Turn on Program Change under MIDI to use them." }
    );
    gui.sense(rect, Role::Label, &text, &help, false);
    gui.text(
        rect,
        Align2::RIGHT_CENTER,
        &text,
        theme::small(),
        if is_on { theme::TEXT } else { theme::MUTED },
    );
}
