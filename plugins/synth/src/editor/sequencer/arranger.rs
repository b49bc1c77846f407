//! The song's slots, in three lanes.

use egui::{Align2, Color32, Rect, Role, Stroke, StrokeKind, vec2};
use quartet_ui::layout::{cells, cut_left, cut_right};
use quartet_ui::{Gui, theme};
use shared_dsp::song::{MAX_SLOTS, Slot, Song, TRACKS};

use crate::song::LANE_NAMES;

pub const COLOURS: [Color32; TRACKS] = [
    Color32::from_rgb(0x4c, 0xd0, 0xe8),
    Color32::from_rgb(0xc9, 0x9b, 0xff),
    Color32::from_rgb(0xf0, 0xb4, 0x5a),
];

pub const HEIGHT: f32 = NUMBERS_HEIGHT + TRACKS as f32 * LANE_HEIGHT + SCROLL_HEIGHT;
const NUMBERS_HEIGHT: f32 = 17.0;
const LANE_HEIGHT: f32 = 24.0;
const SCROLL_HEIGHT: f32 = 9.0;
/// The number of slots in view.
const SHOWN: usize = 8;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Cell {
    pub slot: usize,
    pub lane: usize,
}

impl Cell {
    pub fn measure(self, song: &Song) -> Option<usize> {
        song.slots.get(self.slot)?[self.lane].filter(|&index| index < song.measures.len())
    }
}

#[derive(Default)]
pub struct Arranger {
    pub chosen: Cell,
    /// The first slot in view.
    first: f32,
}

impl Arranger {
    /// Draws the arranger, and makes sure that the chosen cell's slot exists. Returns the start tick of a slot whose
    /// number was clicked.
    pub fn show(&mut self, gui: &mut Gui, rect: Rect, song: &mut Song, playhead: Option<u32>) -> Option<u32> {
        song.slots.resize(song.slots.len().clamp(1, MAX_SLOTS), Slot::default());
        self.chosen.slot = self.chosen.slot.min(song.slots.len() - 1);
        let mut area = rect;
        let lanes_of = |column: Rect| {
            column.with_min_y(rect.top() + NUMBERS_HEIGHT).with_max_y(rect.bottom() - SCROLL_HEIGHT)
        };
        self.slot_buttons(gui, lanes_of(cut_right(&mut area, 56.0)), song);
        for (lane, mut head) in cells(lanes_of(cut_left(&mut area, 124.0)), 1, TRACKS, 2.0).enumerate() {
            let (mute, name) = (cut_right(&mut head, 44.0), LANE_NAMES[lane]);
            gui.text(head, Align2::LEFT_CENTER, name, theme::bold(11.5), COLOURS[lane]);
            song.muted[lane] ^= gui.toggle(
                mute,
                "Mute",
                song.muted[lane],
                "Silence this lane. It is left out of exports too.",
            );
        }
        let playing = playhead.and_then(|tick| slot_at(song, tick));
        let first = self.scroll(gui, area, song.slots.len(), playing.map(|playing| playing.0));
        let (ticks, mut sought) = (song.ticks(), None);
        let spans: Vec<_> = song.spans().enumerate().skip(first).take(SHOWN).collect();
        for ((slot, span), column) in spans.into_iter().zip(cells(area, SHOWN, 1, 2.0)) {
            let (number, text) = (column.with_max_y(column.top() + NUMBERS_HEIGHT), (slot + 1).to_string());
            let response = gui.sense(
                number,
                Role::Button,
                &format!("Slot {text}"),
                "Click to play from this slot.",
                false,
            );
            sought = sought.or((response.clicked() && span.start < ticks).then_some(span.start));
            let colour = if span.start < ticks || response.hovered() { theme::TEXT } else { theme::MUTED };
            gui.text(number.shrink2(vec2(7.0, 0.0)), Align2::LEFT_CENTER, &text, theme::tiny(), colour);
            for (lane, rect) in cells(lanes_of(column), 1, TRACKS, 2.0).enumerate() {
                self.cell(gui, rect, song, Cell { slot, lane }, column.width() + 2.0);
            }
            if let Some(tick) = playhead.filter(|tick| span.contains(tick)) {
                let x = column.left() + column.width() * (tick - span.start) as f32 / span.len() as f32;
                gui.painter().vline(
                    x,
                    column.top()..=column.bottom() - SCROLL_HEIGHT,
                    Stroke::new(1.5, theme::TEXT),
                );
            }
        }
        sought
    }

    /// Choose the first cell that has notes, in the chosen lane if that has any.
    pub fn show_notes(&mut self, song: &Song) {
        let has_notes =
            |cell: &Cell| cell.measure(song).is_some_and(|index| !song.measures[index].notes.is_empty());
        let cells = (0..song.slots.len()).flat_map(|slot| (0..TRACKS).map(move |lane| Cell { slot, lane }));
        let first = cells.filter(has_notes).min_by_key(|cell| cell.lane != self.chosen.lane);
        self.chosen = first.unwrap_or(self.chosen);
        self.first = self.chosen.slot.saturating_sub(SHOWN - 1) as f32;
    }

    /// Scrolls, and returns the first slot in view. The view follows the playing slot, unless the mouse is over it.
    fn scroll(&mut self, gui: &mut Gui, area: Rect, slots: usize, playing: Option<usize>) -> usize {
        let (total, pointed) = (slots as f32, gui.ui.rect_contains_pointer(area));
        let track = area.with_min_y(area.bottom() - SCROLL_HEIGHT);
        self.first += total
            * gui.scrollbar(
                track,
                "Scroll the song",
                "Scroll to other slots.",
                self.first / total,
                SHOWN as f32 / total,
            );
        let wheeled = |event: &egui::Event| {
            if let egui::Event::MouseWheel { delta, .. } = event {
                (delta.x + delta.y).clamp(-1.0, 1.0)
            } else {
                0.0
            }
        };
        if pointed {
            self.first -= gui.ui.input(|input| input.events.iter().map(wheeled).sum::<f32>());
        } else if let Some(slot) =
            playing.filter(|slot| slot.wrapping_sub(self.first.round() as usize) >= SHOWN)
        {
            self.first = slot as f32;
        }
        self.first = self.first.min(total - SHOWN as f32).max(0.0);
        self.first.round() as usize
    }

    fn cell(&mut self, gui: &mut Gui, rect: Rect, song: &mut Song, cell: Cell, pitch: f32) {
        let help =
            "Click to edit this slot's measure. Drag sideways to repeat it; right-click to empty the slot.";
        let response = gui.sense(
            rect,
            Role::Cell,
            &format!("{} slot {}", LANE_NAMES[cell.lane], cell.slot + 1),
            help,
            true,
        );
        if response.clicked() || response.drag_started() {
            self.chosen = cell;
        }
        if response.secondary_clicked() {
            song.slots[cell.slot][cell.lane] = None;
        }
        if let Some(at) =
            response.interact_pointer_pos().filter(|_| response.dragged() && cell.measure(song).is_some())
        {
            let reached = cell
                .slot
                .saturating_add_signed(((at.x - rect.left()) / pitch).floor() as isize)
                .min(song.slots.len() - 1);
            (reached.min(cell.slot)..=reached.max(cell.slot))
                .for_each(|slot| song.slots[slot][cell.lane] = cell.measure(song));
        }
        let (index, colour) = (cell.measure(song), COLOURS[cell.lane]);
        let strength = match index {
            None => 0.0,
            _ if song.muted[cell.lane] => 0.12,
            _ if index == self.chosen.measure(song) => 0.45,
            _ => 0.25,
        };
        let fill = theme::WELL.lerp_to_gamma(colour, strength + if response.hovered() { 0.08 } else { 0.0 });
        let edge = if cell == self.chosen { Stroke::new(1.5, theme::TEXT) } else { Stroke::NONE };
        gui.painter().rect(rect, 4.0, fill, edge, StrokeKind::Inside);
        let name = index.map_or("", |index| &song.measures[index].name);
        gui.text(rect.shrink2(vec2(7.0, 0.0)), Align2::LEFT_CENTER, name, theme::small(), theme::TEXT);
    }

    fn slot_buttons(&mut self, gui: &mut Gui, rect: Rect, song: &mut Song) {
        let (slot, count) = (self.chosen.slot, song.slots.len());
        let buttons = [
            ("Insert", count < MAX_SLOTS, "Add an empty slot after the chosen one. A song has up to 256."),
            (
                "Repeat",
                count < MAX_SLOTS,
                "Play the chosen slot's measures again after it. An edit changes both.",
            ),
            ("Remove", count > 1, "Take the chosen slot out of the song."),
        ];
        for (index, (rect, (text, enabled, help))) in
            cells(rect, 1, buttons.len(), 2.0).zip(buttons).enumerate()
        {
            if gui.dimmed(!enabled, |gui| gui.button(rect, text, help)) && enabled {
                match index {
                    0 | 1 => song
                        .slots
                        .insert(slot + 1, if index == 0 { Slot::default() } else { song.slots[slot] }),
                    _ => _ = song.slots.remove(slot),
                }
                self.chosen.slot = (slot + usize::from(index < 2)).min(song.slots.len() - 1);
                self.first =
                    self.first.max(self.chosen.slot as f32 + 1.0 - SHOWN as f32).min(self.chosen.slot as f32);
            }
        }
    }
}

/// The slot that holds a tick, and its first tick.
pub fn slot_at(song: &Song, tick: u32) -> Option<(usize, u32)> {
    song.spans().enumerate().find(|(_, span)| span.contains(&tick)).map(|(slot, span)| (slot, span.start))
}
