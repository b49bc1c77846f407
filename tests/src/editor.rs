//! Driving a plugin's editor with egui_kittest. Each plugin's own tests use this, since only they can link it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Role, Vec2};
use egui_kittest::Harness;
use egui_kittest::kittest::{NodeT, Queryable};
use quartet_ui::{Dragged, Editable, Pages, Rig, theme};
use shared_dsp::math::key_to_hz;
use shared_dsp::tuning::Tuning;
use tempfile::TempDir;

use crate::signal::{Spectrum, between, cents};

pub struct Editor<P: Editable> {
    pub harness: Harness<'static, Rig<P>>,
    /// Stands for the user's Quartet folder.
    pub home: TempDir,
}

impl<P: Editable> Editor<P> {
    /// As a new user sees it, with the guide open.
    pub fn first_run() -> Self {
        let home = tempfile::tempdir().unwrap();
        let percent = std::env::var("QUARTET_SHOTS_ZOOM").map_or(100.0, |percent| percent.parse().unwrap());
        let builder = Harness::builder()
            .with_size(theme::SIZE)
            .with_step_dt(0.02)
            .with_pixels_per_point(percent / 100.0);
        let harness = builder.build_ui_state(|ui, rig: &mut Rig<P>| rig.show(ui), Rig::new(home.path()));
        let mut editor = Self { harness, home };
        editor.settle();
        editor
    }

    pub fn open() -> Self {
        let mut editor = Self::first_run();
        editor.click("Skip");
        editor
    }

    pub fn rig(&mut self) -> &mut Rig<P> {
        self.harness.state_mut()
    }

    pub fn value(&mut self, id: &str) -> f32 {
        self.rig().value(id).unwrap_or_else(|| panic!("no parameter {id}"))
    }

    /// Draw one frame.
    pub fn step(&mut self) {
        self.harness.step();
    }

    /// Draw enough frames for dialogs and changes to show.
    pub fn settle(&mut self) {
        self.harness.run_steps(3);
        self.finish_jobs();
    }

    /// Draw frames until the results of the quick jobs are on show.
    fn finish_jobs(&mut self) {
        while self.rig().frames_since_job() < 2 {
            self.harness.step();
        }
    }

    /// Wait for the end of a job with this in its title.
    pub fn wait_while_it_shows(&mut self, text: &str) {
        while self.shows(text) {
            std::thread::sleep(std::time::Duration::from_millis(10));
            self.settle();
        }
        self.settle();
    }

    /// Whether some widget's name contains `text`. Notices and the help line are named by what they say.
    pub fn shows(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    /// Whether the widget of this name is lit or chosen.
    pub fn is_selected(&self, name: &str) -> bool {
        self.harness.get_by_label(name).accesskit_node().toggled() == Some(egui::accesskit::Toggled::True)
    }

    /// Where the widget of this name is; the topmost, if there are several. A control has its parameter's full name.
    pub fn rect(&self, name: &str) -> Rect {
        self.harness
            .query_all_by_label(name)
            .next_back()
            .unwrap_or_else(|| panic!("nothing is called {name:?}"))
            .rect()
    }

    pub fn click(&mut self, name: &str) {
        self.click_at(self.rect(name).center(), 1);
    }

    pub fn open_browser(&mut self) {
        let name = self.harness.query_all_by_label_contains("Preset: ").next().unwrap().rect();
        self.click_at(name.center(), 1);
    }

    pub fn right_click(&mut self, name: &str) {
        let (pos, button) = (self.rect(name).center(), PointerButton::Secondary);
        self.hover(pos);
        for pressed in [true, false] {
            self.harness.event(Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
            self.harness.step();
        }
        self.settle();
    }

    /// Click once, or twice for a double-click.
    pub fn click_at(&mut self, at: Pos2, times: usize) {
        self.hover(at);
        for _ in 0..times {
            self.button(at, true, Modifiers::NONE);
            self.button(at, false, Modifiers::NONE);
        }
        // Time passes, so that the next click is not taken for a double one.
        self.harness.run_steps(2);
        self.finish_jobs();
        self.wait_a_second();
    }

    pub fn wait_a_second(&mut self) {
        self.harness.input_mut().time = Some(self.harness.ctx.input(|input| input.time) + 1.0);
        self.harness.step();
    }

    pub fn hover(&mut self, at: Pos2) {
        self.harness.event(Event::PointerMoved(at));
        self.harness.run_steps(2);
    }

    pub fn button(&mut self, pos: Pos2, pressed: bool, modifiers: Modifiers) {
        self.harness.event(Event::PointerButton { pos, button: PointerButton::Primary, pressed, modifiers });
        self.harness.step();
    }

    pub fn drag(&mut self, from: Pos2, by: Vec2, modifiers: Modifiers) {
        self.hover(from);
        self.harness.event(Event::ModifiersChanged(modifiers));
        self.button(from, true, modifiers);
        (1..=4).for_each(|step| self.hover(from + by * step as f32 / 4.0));
        self.button(from + by, false, modifiers);
        self.harness.event(Event::ModifiersChanged(Modifiers::NONE));
        self.settle();
    }

    /// Hold files over a place, or drop them there.
    pub fn drag_files(&mut self, paths: &[impl AsRef<Path>], at: Pos2, dropped: bool) {
        let paths = paths.iter().map(|path| path.as_ref().into()).collect();
        self.rig().dragged = Some(Dragged { paths, at, dropped });
        self.settle();
    }

    /// Type into the field that has the keyboard.
    pub fn write(&mut self, text: &str) {
        self.harness.event(Event::Text(text.into()));
        self.settle();
    }

    pub fn press(&mut self, key: Key) {
        self.harness.key_press(key);
        self.settle();
    }

    /// Write `NAME.png` to the folder that `cargo xtask screenshots` names.
    pub fn screenshot(&mut self, name: &str) {
        self.harness.event(Event::PointerGone);
        self.settle();
        let folder = std::env::var_os("QUARTET_SHOTS").map_or_else(std::env::temp_dir, PathBuf::from);
        std::fs::create_dir_all(&folder).unwrap();
        let shapes = self.harness.output().shapes.clone();
        crate::raster::save_png(&self.harness.ctx, shapes, theme::SIZE, &folder.join(format!("{name}.png")));
    }

    /// Click every tab, and every tab that one reveals.
    fn visit_tabs(&mut self, outer: &HashSet<String>) {
        let tabs =
            self.harness.query_all_by_role(Role::Tab).map(|tab| (tab.accesskit_node().label(), tab.rect()));
        let tabs: Vec<_> = tabs.map(|(label, rect)| (format!("{label:?} {rect:?}"), rect.center())).collect();
        let seen: HashSet<String> =
            outer.iter().cloned().chain(tabs.iter().map(|tab| tab.0.clone())).collect();
        // The editor's own tabs come first, and are clicked first; each then shows its inner ones.
        let own =
            if outer.is_empty() && P::Pages::TABS.len() > 1 { P::Pages::TABS.len() } else { tabs.len() };
        let seen =
            if own < tabs.len() { tabs[..own].iter().map(|tab| tab.0.clone()).collect() } else { seen };
        for (_, at) in tabs[..own].iter().filter(|tab| !outer.contains(&tab.0)) {
            self.click_at(*at, 1);
            self.visit_tabs(&seen);
        }
    }
}

/// Checks what every editor must have: a control and a one-line explanation for each parameter, working remote pages
/// and presets, and no repainting while idle.
pub fn check<P: Editable>() {
    let mut editor = Editor::<P>::open();
    editor.rig().play(0.2, &[], &[]);
    assert!(editor.harness.try_run().is_ok(), "an idle editor keeps repainting");
    let specs = editor.rig().specs();
    for spec in specs.iter() {
        assert!(spec.help.len() > 10 && spec.help.ends_with('.'), "{} has no explanation", spec.id);
        assert!(
            spec.name.len() + spec.help.len() < 180 && !spec.help.contains('\n'),
            "{}'s explanation is not one line",
            spec.id
        );
        assert_eq!(
            specs.iter().filter(|other| other.id == spec.id || other.name == spec.name).count(),
            1,
            "{} twice",
            spec.id
        );
        assert_eq!(spec.limit(spec.default), spec.default, "{}'s default is out of range", spec.id);
    }
    // Some controls show only in some modes, so look again with all switches and choices moved.
    for position in [None, Some(1.0), Some(0.0), Some(0.5), Some(0.25), Some(0.75)] {
        for (spec, position) in specs.iter().filter_map(|spec| Some((spec, position?))) {
            editor.rig().automate(&spec.id, spec.plain(position));
        }
        editor.settle();
        editor.visit_tabs(&HashSet::new());
    }
    // A switch can hide what the last choice of a list would show.
    for spec in specs.iter() {
        let is_switch = matches!(spec.kind, quartet_runtime::params::Kind::Switch);
        editor.rig().automate(&spec.id, spec.plain(f32::from(!is_switch)));
    }
    editor.settle();
    editor.visit_tabs(&HashSet::new());
    editor.click("MIDI");
    ["Tuning", "Done"].into_iter().for_each(|name| editor.click(name));
    editor.open_browser();
    assert!(editor.harness.try_run().is_ok(), "an idle browser keeps repainting");
    editor.click("Done");
    assert_eq!(editor.rig().missing(), [""; 0], "parameters with no control");
    assert!(!P::REMOTE_PAGES.is_empty() && P::Pages::GUIDE.len() > 1);
    for id in P::REMOTE_PAGES.iter().flat_map(|page| page.1).map(|param| param.id()) {
        assert!(editor.rig().value(id).is_some(), "a remote page names {id}");
    }
    for preset in P::PRESETS {
        assert_eq!(editor.rig().load_preset(preset.name), Ok(()), "{}", preset.name);
        editor.settle();
        assert!(
            editor.shows(&format!("Preset: {}", preset.name)) && !editor.shows(&format!("{} *", preset.name))
        );
    }
    editor.rig().load_preset(P::DEFAULT_PRESET).unwrap();
    for spec in specs.iter() {
        if editor.rig().is_locked(&spec.id) {
            continue;
        }
        assert_eq!(
            spec.format(editor.value(&spec.id)),
            spec.format(spec.default),
            "the default preset sets {}",
            spec.id
        );
    }
}

/// A preset that holds its note must follow a tuning, to within 3 cents. `input` is a voice, if it needs one.
pub fn check_tuning<P: Editable>(preset: &str, input: &[f32]) {
    // Seventeen steps to the octave, from A4.
    let pitch = |key: u8| 69.0 + (f32::from(key) - 69.0) * 12.0 / 17.0;
    for key in [64, 73] {
        let [equal, tuned] = [Tuning::EQUAL, Tuning::from_fn(pitch)].map(|tuning| {
            let home = tempfile::tempdir().unwrap();
            let (mut rig, hz) = (Rig::<P>::new(home.path()), key_to_hz(tuning.pitch(key.into())));
            rig.load_preset(preset).unwrap();
            rig.retune(tuning);
            let [left, _] = rig.play(1.0, &[shared_dsp::event::Event::on(key, 0.8)], input);
            Spectrum::new(between(&left, 0.2, 1.0), Rig::<P>::RATE.into()).pitch_near(hz)
        });
        let error = cents(tuned, equal) - 100.0 * (pitch(key) - f32::from(key));
        assert!(error.abs() < 3.0, "{preset}, key {key}: {error} cents");
    }
}
