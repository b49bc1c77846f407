//! What the Sample and Zones pages show of a library: its programs, regions and controllers, and any problems.

use std::collections::BTreeSet;

use egui::{Align2, Rect, Role};
use quartet_runtime::params::PROGRAM_CHANGE;
use quartet_ui::layout::{cells, columns, cut_bottom, cut_left, cut_right, cut_top};
use quartet_ui::{Gui, Live, Number, theme};
use shared_dsp::math::key_name;

use super::key_grid::KeyGrid;
use super::loader::{Aim, Loader};
use crate::Sampler;
use crate::document::LIMIT_SECONDS;
use crate::ids::ID;
use crate::library::{Loaded, Prepared, Reference};
use crate::params::LIBRARY_KNOBS;

#[derive(Default)]
pub struct LibraryPage {
    /// The program that the list was last scrolled to.
    shown: Option<u16>,
}

impl LibraryPage {
    pub fn show(
        &mut self,
        gui: &mut Gui,
        live: &Live<Sampler>,
        mut area: Rect,
        prepared: &Prepared,
        loader: &mut Loader,
    ) {
        let (reference, loaded) = (&prepared.reference, prepared.loaded.as_deref().ok());
        let bar = cut_top(&mut area, theme::ROW + 2.0 * theme::GAP);
        gui.painter().rect_filled(bar, theme::RADIUS, theme::PANEL);
        toolbar(gui, live, bar.shrink(theme::GAP), prepared, loader);
        if let Some(loaded) = loaded.filter(|loaded| !loaded.programs.is_empty()) {
            let mut rect = cut_left(&mut area, 250.0);
            if prepared.is_soundfont {
                gui.latch(cut_bottom(&mut rect, theme::ROW), PROGRAM_CHANGE, "Follow program changes");
            }
            self.programs(gui, live, rect, loaded, loader);
        }
        let with_knobs = loaded.filter(|loaded| !loaded.knobs.is_empty());
        let height = if with_knobs.is_some() { 128.0 } else { 188.0 };
        let [notes_rect, controllers_rect, pitch_rect] =
            columns(cut_bottom(&mut area, height), [3.0, 2.0, 1.1]);
        if let Some(loaded) = with_knobs {
            knobs(gui, cut_bottom(&mut area, 116.0), loaded);
        }
        regions(gui, live, area, loaded, "Regions");
        notes(gui, notes_rect, prepared);
        controllers(gui, live, controllers_rect, prepared);
        let inside = gui.panel(pitch_rect, "Pitch");
        gui.grid(inside.shrink2(egui::vec2(0.0, (height - 128.0) / 2.0)), 2, &[ID.transpose, ID.fine]);
        if reference.embedded.is_none() && loaded.is_none_or(|loaded| !loaded.missing.is_empty()) {
            loader.offer_target(gui, live, gui.anywhere(), Aim::Relink);
        }
    }

    fn programs(
        &mut self,
        gui: &mut Gui,
        live: &Live<Sampler>,
        rect: Rect,
        loaded: &Loaded,
        loader: &mut Loader,
    ) {
        let (inside, mut bar) = gui.panel_with(rect, "Programs", None);
        let (programs, mut chosen) = (&loaded.programs, None);
        let current = programs.iter().position(|program| program.number == loaded.program).unwrap_or(0);
        for (name, direction, step) in [
            ("Next program", egui::Vec2::RIGHT, 1),
            ("Previous program", egui::Vec2::LEFT, programs.len() - 1),
        ] {
            if gui.arrow_button(
                cut_right(&mut bar, 26.0),
                name,
                direction,
                "Step through the library's instruments.",
            ) {
                chosen = Some((current + step) % programs.len());
            }
        }
        let target = (self.shown.replace(loaded.program) != Some(loaded.program)).then_some(current);
        let rows = gui.well(inside);
        gui.list_showing(rows, "Programs", programs.len(), target, |gui, index, row| {
            let (bank, place) = (programs[index].number / 128, programs[index].number % 128 + 1);
            let number = if bank == 0 { place.to_string() } else { format!("{bank}:{place}") };
            if gui.list_item(row, &format!("{number}  {}", programs[index].name), index == current).clicked()
            {
                chosen = Some(index);
            }
        });
        if let Some(index) = chosen.filter(|&index| index != current) {
            loader.choose_program(live, programs[index].number);
        }
    }
}

fn toolbar(gui: &mut Gui, live: &Live<Sampler>, mut bar: Rect, prepared: &Prepared, loader: &mut Loader) {
    let (reference, loaded) = (&prepared.reference, prepared.loaded.as_ref().ok());
    loader.load_button(gui, live, &mut bar);
    loader.step_buttons(gui, live, &mut bar, 0);
    let name = cut_left(&mut bar, 230.0);
    gui.sense(name, Role::Label, reference.name(), &reference.path, false);
    gui.text(name, Align2::LEFT_CENTER, reference.name(), theme::bold(11.5), theme::TEXT);
    if gui.button(
        cut_right(&mut bar, 72.0),
        "Remove",
        "Take the library out. The factory instrument returns.",
    ) {
        live.edit(|document| document.library = None);
    }
    let is_amiss = loaded.is_none_or(|loaded| !loaded.missing.is_empty());
    let help = "Choose one folder. The library and all its samples are looked for in it, however they lie.";
    if gui.toggle(cut_right(&mut bar, 72.0), "Relink…", is_amiss, help) {
        loader.browse(live, Aim::Relink);
    }
    let backing = live.store().document().backing.as_ref().map_or(0.0, |backing| backing.audio.seconds());
    if reference.embedded.is_some() {
        if gui.main_button(
            cut_right(&mut bar, 84.0),
            "Embedded",
            "Its audio is in the project. Click to read it from its files again.",
        ) {
            loader.choose_program(live, reference.program);
        }
    } else if let Some(loaded) =
        loaded.filter(|loaded| !is_amiss && loaded.seconds() + backing < LIMIT_SECONDS)
    {
        let help = "Keep this instrument's audio in the project, so that it opens where the files are not.";
        if gui.button(cut_right(&mut bar, 84.0), "Embed", help) {
            loader.embed(live, loaded.clone());
        }
    }
    let help = "Keep all of its audio in memory, so that a slow disk cannot be late. Otherwise a large library is streamed.";
    if reference.embedded.is_none()
        && gui.toggle(cut_right(&mut bar, 72.0), "Load all", reference.loads_everything, help)
    {
        loader.set_loading(live, !reference.loads_everything);
    }
    if let Some(loaded) = loaded.filter(|_| !loader.progress(gui, bar)) {
        let counted =
            |count: usize, noun: &str| format!("{count} {noun}{}", if count == 1 { "" } else { "s" });
        let (regions, seconds) =
            (counted(loaded.library().instrument().regions.len(), "region"), loaded.seconds().ceil() as u32);
        let (samples, megabytes) = (counted(loaded.samples.len(), "sample"), loaded.bytes as f64 / 1e6);
        let facts = format!(
            "{regions}   ·   {samples}   ·   {}:{:02}   ·   {megabytes:.1} MB",
            seconds / 60,
            seconds % 60
        );
        gui.text(bar, Align2::LEFT_CENTER, &facts, theme::small(), theme::MUTED);
    } else if loaded.is_none() {
        loader.progress(gui, bar);
    }
}

pub fn regions(gui: &mut Gui, live: &Live<Sampler>, rect: Rect, loaded: Option<&Loaded>, title: &str) {
    let (inside, bar) = gui.panel_with(rect, title, None);
    let switches = loaded.map_or(0, |loaded| loaded.library().switches());
    let remark = match live.view().switch.filter(|_| switches != 0) {
        Some(key) => format!("The yellow keys switch articulations; {} is on", key_name(key.into())),
        None if switches != 0 => "The yellow keys switch articulations".into(),
        None => "A library plays as its file says. Its regions are not edited here".into(),
    };
    gui.text(bar, Align2::RIGHT_CENTER, &remark, theme::small(), theme::MUTED);
    let grid = KeyGrid::show(gui, inside, [0, 127], live.keys(), switches);
    let regions = loaded.iter().flat_map(|loaded| &loaded.library().instrument().regions);
    let places: BTreeSet<_> = regions.map(|region| (region.keys, region.velocities)).collect();
    for (keys, velocities) in
        places.into_iter().filter(|(keys, _)| keys[0] <= keys[1]).take(KeyGrid::MAX_BLOCKS)
    {
        grid.block(
            gui,
            keys,
            velocities,
            false,
            (keys[0]..=keys[1].min(127)).any(|key| live.keys() >> key & 1 == 1),
        );
    }
}

fn notes(gui: &mut Gui, rect: Rect, prepared: &Prepared) {
    let inside = gui.panel(rect, "Files");
    let Reference { path, embedded, .. } = &prepared.reference;
    let (trouble, remark) = match &prepared.loaded {
        Err(error) => {
            (Some(format!("{error}.")), Some("The project keeps its place. Relink finds it again.".into()))
        }
        Ok(loaded) => {
            let changed =
                prepared.has_changed().then(|| "Its files have changed since the project was saved.".into());
            (loaded.missing_text(5).or(changed), loaded.ignored_text(40))
        }
    };
    let whereabouts = if embedded.is_some() {
        "It is kept in the project.".into()
    } else {
        let is_streamed = prepared.loaded.as_ref().is_ok_and(|loaded| loaded.streamer.is_some());
        format!(
            "It is {} from {}",
            if is_streamed { "streamed" } else { "read" },
            prepared.new_path().unwrap_or(path)
        )
    };
    let text = [trouble.clone(), remark, prepared.loaded.is_ok().then_some(whereabouts)]
        .into_iter()
        .flatten()
        .collect::<Vec<_>>()
        .join("\n");
    gui.sense(inside, Role::Label, &text, "", false);
    let clip = gui.ui.clip_rect();
    gui.ui.set_clip_rect(inside.intersect(clip));
    gui.paragraph(
        inside,
        Align2::LEFT_TOP,
        &text,
        theme::small(),
        if trouble.is_some() { theme::ERROR } else { theme::MUTED },
    );
    gui.ui.set_clip_rect(clip);
}

fn knobs(gui: &mut Gui, rect: Rect, loaded: &Loaded) {
    let inside = gui.panel(rect, "Knobs");
    let cells = cells(inside, loaded.knobs.len().max(8), 1, 2.0);
    cells
        .zip(LIBRARY_KNOBS)
        .zip(&loaded.knobs)
        .for_each(|((cell, id), knob)| gui.named_knob(cell, id, &knob.name));
}

fn controllers(gui: &mut Gui, live: &Live<Sampler>, rect: Rect, prepared: &Prepared) {
    let inside = gui.panel(rect, "Controllers");
    let (rows, labels) =
        (gui.well(inside), prepared.loaded.as_ref().map_or(&[][..], |loaded| &loaded.labels));
    if labels.is_empty() {
        gui.text(rows, Align2::CENTER_CENTER, "It names none.", theme::small(), theme::MUTED);
    }
    gui.list(rows, "Controllers", labels.len(), |gui, index, mut row| {
        let ((number, label), (_, value)) = (&labels[index], prepared.controllers[index]);
        let performance = &prepared.reference.performance;
        let (value, is_midi) = (performance.controller(*number).unwrap_or(value), *number < 128);
        let help = if is_midi {
            format!("The value of {label}. CC {number} moves it too.")
        } else {
            format!("The value of {label}.")
        };
        row.max.x -= theme::GAP;
        let field = Number { name: label, range: 0.0..=127.0, speed: 0.5, around: ["", ""], help: &help };
        if let Some(new) =
            gui.number_field(cut_right(&mut row, 52.0).shrink(2.0), (127.0 * f64::from(value)).round(), field)
        {
            live.edit(|document| {
                _ = document
                    .library
                    .as_mut()
                    .map(|library| library.controllers.insert(*number, new as f32 / 127.0))
            });
        }
        gui.text(
            cut_right(&mut row, 44.0),
            Align2::RIGHT_CENTER,
            &if is_midi { format!("CC {number}") } else { String::new() },
            theme::tiny(),
            theme::MUTED,
        );
        gui.sense(row, Role::Label, label, &help, false);
        gui.text(row.with_min_x(row.left() + 4.0), Align2::LEFT_CENTER, label, theme::small(), theme::TEXT);
    });
}
