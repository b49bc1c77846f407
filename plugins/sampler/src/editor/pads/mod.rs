//! The Pads page: slices or a kit's drums as pads, the selected pad's settings, and a mixer.

mod mixer;
mod pad;

use egui::{Align2, Rect, Role, Stroke, StrokeKind, vec2};
use quartet_ui::layout::{cells, centred, columns, cut_bottom, cut_left, cut_right};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::event::Event;
use shared_dsp::math::key_name;

use super::loader::{Aim, Loader};
use super::own_fields::titled;
use super::wave::Wave;
use crate::Sampler;
use crate::engine::settings::{FIRST_PAD_KEY, PADS};
use crate::ids::ID;
use pad::{Pad, mute_and_solo};

const SIDE: usize = 4;
/// The first key of each bank of pads.
const BANKS: [u8; 7] = [20, FIRST_PAD_KEY, 52, 68, 84, 100, 112];

pub struct PadsPage {
    /// 0 for the pads, and 1 for the mixer.
    section: usize,
    bank: usize,
    selected: u8,
    /// The key of the pad that the mouse holds down.
    held: Option<u8>,
    wave: Wave,
    /// The key and the cut of the pad that the waveform was last zoomed to.
    zoomed_to: Option<(u8, Option<usize>)>,
}

impl Default for PadsPage {
    fn default() -> Self {
        Self {
            section: 0,
            bank: 1,
            selected: FIRST_PAD_KEY,
            held: None,
            wave: Wave::default(),
            zoomed_to: None,
        }
    }
}

impl PadsPage {
    pub fn show(&mut self, gui: &mut Gui, live: &mut Live<Sampler>, mut area: Rect, loader: &mut Loader) {
        gui.tabs(cut_right(&mut gui.beside_tabs(), 160.0), &["Edit", "Mixer"], &mut self.section);
        if self.section == 1 {
            self.release(live);
            return mixer::show(gui, live, area);
        }
        self.pads(gui, live, cut_left(&mut area, 400.0), loader);
        self.details(gui, live, area, loader);
    }

    /// Lets go of the pad that the mouse holds.
    pub fn release(&mut self, live: &mut Live<Sampler>) {
        if let Some(key) = self.held.take() {
            live.play(Event::off(key));
        }
    }

    fn pads(&mut self, gui: &mut Gui, live: &mut Live<Sampler>, rect: Rect, loader: &mut Loader) {
        let (inside, mut bar) = gui.panel_with(rect, "Keys", None);
        let names = BANKS.map(|first| {
            format!("{} to {}", key_name(first.into()), key_name(i32::from(first) + PADS as i32 - 1))
        });
        self.bank = gui
            .dropdown(
                cut_left(&mut bar, 110.0),
                "Bank of pads",
                &names,
                self.bank,
                "Which sixteen keys are shown.",
            )
            .unwrap_or(self.bank);
        loader.progress(gui, bar);
        let (settings, mut pressed) = (*live.settings().voice, None);
        for (index, cell) in cells(inside, SIDE, SIDE, 6.0).enumerate() {
            // The lowest key is at the bottom left, as on a pad controller.
            let key = BANKS[self.bank] + ((SIDE - 1 - index / SIDE) * SIDE + index % SIDE) as u8;
            if self.pad(gui, live, cell, key, Pad::on_key(live, &settings, key)) {
                (pressed, self.selected) = (Some(key), key);
            }
            if loader.offer_target(gui, live, cell, Aim::Pad(key)) {
                self.selected = key;
            }
        }
        if pressed != self.held {
            self.release(live);
            self.held = pressed.inspect(|&key| live.play(Event::on(key, 0.9)));
        }
    }

    /// Returns whether the mouse presses it.
    fn pad(&self, gui: &mut Gui, live: &Live<Sampler>, rect: Rect, key: u8, pad: Option<Pad>) -> bool {
        let name = key_name(key.into());
        let response = gui.sense(
            rect,
            Role::Button,
            &format!("Pad {name}"),
            "Click to play and edit this pad, or drop a sample on it.",
            true,
        );
        let (is_lit, is_silent) =
            (pad.is_some() && live.keys() >> key & 1 == 1, live.store().data().silent_pads >> key & 1 == 1);
        let fill = match &pad {
            Some(_) if is_lit => gui.accent,
            Some(_) if response.hovered() => theme::HOVERED,
            Some(_) => theme::RAISED.lerp_to_gamma(gui.accent, if is_silent { 0.0 } else { 0.15 }),
            None => theme::WELL,
        };
        gui.painter().rect(
            rect,
            theme::RADIUS,
            fill,
            Stroke::new(1.5, if key == self.selected { theme::TEXT } else { fill }),
            StrokeKind::Inside,
        );
        let (mut inside, colour) = (
            rect.shrink(6.0),
            if is_lit {
                theme::BACKGROUND
            } else if is_silent {
                theme::MUTED
            } else {
                theme::TEXT
            },
        );
        gui.text(inside, Align2::LEFT_TOP, &name, theme::tiny(), if is_lit { colour } else { theme::MUTED });
        if let Some(pad) = &pad {
            gui.text(
                inside.translate(vec2(0.0, -5.0)),
                Align2::CENTER_CENTER,
                &pad.name,
                theme::bold(11.5),
                colour,
            );
        }
        // A solo that its pad has left behind must still be in reach.
        if pad.is_some() || live.store().document().soloed.contains(&key) {
            mute_and_solo(gui, live, cut_bottom(&mut inside, 18.0), key);
        }
        response.is_pointer_button_down_on() || response.clicked()
    }

    fn details(&mut self, gui: &mut Gui, live: &Live<Sampler>, rect: Rect, loader: &mut Loader) {
        let (key, pad) = (self.selected, Pad::on_key(live, &live.settings().voice, self.selected));
        let title = format!(
            "{}   {}",
            key_name(key.into()),
            pad.as_ref().map_or("Empty", |pad| &pad.name).chars().take(50).collect::<String>()
        );
        let (mut inside, mut bar) = gui.panel_with(rect, &title, None);
        if !pad.as_ref().is_some_and(Pad::is_slice)
            && gui.button(cut_right(&mut bar, 104.0), "Load sample…", "Choose a file for this pad.")
        {
            loader.browse(live, Aim::Pad(key));
        }
        let Some(pad) = pad else {
            let text = "Drop a sample on a pad to build a kit, or a folder of drums anywhere.\nTo put a loop on the pads, choose Slices on the Sample page.";
            return gui.paragraph(inside, Align2::CENTER_CENTER, text, theme::small(), theme::MUTED);
        };
        let (text, help) = if pad.is_slice() {
            ("Reset", "Take this slice's edits away.")
        } else {
            ("Clear", "Take this pad's samples out.")
        };
        if gui.button(cut_right(&mut bar, 60.0), text, help) {
            return pad.clear(live);
        }
        if !pad.is_slice() {
            loader.step_buttons(gui, live, &mut cut_right(&mut bar, 54.0), pad.zone);
        }
        pad.with_fields(live, |own| {
            own.shaping(gui, cut_bottom(&mut inside, 42.0));
            let [mix, rest] = columns(cut_bottom(&mut inside, 80.0), [1.0; 2]);
            match key.checked_sub(FIRST_PAD_KEY).and_then(|pad| ID.pad.get(usize::from(pad))) {
                Some(ids) => gui.row(mix, &[ids.level, ids.pan, ids.tune]),
                None => {
                    let fields = titled(gui, centred(mix, mix.width(), 42.0), ["Level", "Pan", "Tune"]);
                    own.mix(gui, fields);
                }
            }
            let [direction, trigger, choke] =
                titled(gui, centred(rest, rest.width(), 42.0), ["Direction", "Trigger", "Choke"]);
            own.playing(gui, [direction, trigger]);
            own.choke(gui, choke);
        });
        let is_new = self.zoomed_to.replace((key, pad.cut())) != Some((key, pad.cut()));
        if let Some((side, frame)) = self.wave.show_part(gui, live, inside, (pad.zone, pad.path), is_new) {
            pad.trim(live, side, frame);
        }
    }
}
