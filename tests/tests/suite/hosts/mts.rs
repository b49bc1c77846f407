//! MTS-ESP, with the test as the master. `QUARTET_MTS_LIBRARY` names a real libMTS to use in place of the stand-in.

use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::ffi::{c_char, c_int, c_void};
use std::ops::ControlFlow;
use std::path::Path;

use libloading::Library;
use quartet_tests::daw::Format;
use quartet_tests::editor::Editor;
use quartet_tests::signal::{between, difference_db, peak_db};
use quartet_tests::{Blocks, HostEvent, Plugin, Take, load, render};
use shared_dsp::math::key_to_hz;

use super::{for_both_formats, in_own_process};
use crate::common::toy::Toy;
use crate::every::sung;
use crate::every::tuning::{assert_sounds, plain};

const VARIABLE: &str = "QUARTET_MTS_LIBRARY";

fn use_library(path: &Path) {
    // SAFETY: the test has a process of its own, in which no plugin has started a thread yet.
    unsafe { std::env::set_var(VARIABLE, path) };
}

struct Master(Library);

impl Master {
    fn install() -> Self {
        let stand_in = format!("release/examples/{DLL_PREFIX}mts_stand_in{DLL_SUFFIX}");
        let path =
            std::env::var_os(VARIABLE).map_or_else(|| xtask::build::target().join(stand_in), Into::into);
        use_library(&path);
        // SAFETY: the library is ours, or the one that the person running the test has named.
        Self(unsafe { Library::new(&path) }.unwrap())
    }

    fn function<F: Copy>(&self, name: &str) -> F {
        // SAFETY: each caller gives the type that the function has in libMTS, and calls it at once.
        *unsafe { self.0.get(name) }.unwrap()
    }

    /// Seventeen steps to the octave, with key 60 at 250 Hz.
    fn start(&self) {
        self.function::<extern "C" fn(*mut c_void)>("MTS_RegisterMaster")(std::ptr::null_mut());
        (0..128).for_each(|key| self.tune(key, 250.0 * ((f64::from(key) - 60.0) / 17.0).exp2()));
        self.function::<extern "C" fn(*const c_char)>("MTS_SetScaleName")(c"Seventeen".as_ptr());
    }

    fn tune(&self, key: u8, hz: f64) {
        self.function::<extern "C" fn(f64, c_char)>("MTS_SetNoteTuning")(hz, key as c_char);
    }

    fn filter(&self, key: u8, filtered: bool) {
        self.function::<extern "C" fn(bool, c_char, i8)>("MTS_FilterNote")(filtered, key as c_char, -1);
    }

    fn stop(&self) {
        self.function::<extern "C" fn()>("MTS_DeregisterMaster")();
    }

    fn clients(&self) -> c_int {
        self.function::<extern "C" fn() -> c_int>("MTS_GetNumClients")()
    }
}

for_both_formats!(a_held_note_follows_a_master_that_comes_retunes_and_goes);

fn a_held_note_follows_a_master_that_comes_retunes_and_goes(format: Format) {
    in_own_process(|_| {
        let master = Master::install();
        for plugin in Plugin::ALL {
            let mut daw = format.open(plugin, &plain(plugin).set("concert_pitch", 462));
            let (mut processor, own_hz) = (daw.activate(), key_to_hz(60.0) * 1.05);
            assert_eq!(master.clients(), 1);
            let take = sung(plugin, Take::new(4.0).note(60, 110, 0.0, 4.0));
            let changes: [(&dyn Fn(), f32); 5] = [
                (&|| {}, own_hz),
                (&|| master.start(), 250.0),
                (&|| master.tune(60, 290.0), 290.0),
                // A note that has begun is not cut off.
                (&|| master.filter(60, true), 290.0),
                (&|| [master.filter(60, false), master.stop()].into_iter().for_each(drop), own_hz),
            ];
            for (index, (change, hz)) in changes.into_iter().enumerate() {
                change();
                let mut audio = Vec::new();
                let listen = |[left, _]: [&[f32]; 2]| {
                    audio.extend_from_slice(left);
                    ControlFlow::Continue(())
                };
                take.stream(&mut *processor, 38_400 * index..38_400 * (index + 1), listen).unwrap();
                assert_sounds(plugin, between(&audio, 0.15, 0.8), hz);
            }
            drop((processor, daw));
            assert_eq!(master.clients(), 0);
        }
    });
}

#[test]
fn a_master_tunes_and_filters_keys_until_the_switch_is_off() {
    in_own_process(|_| {
        let master = Master::install();
        master.start();
        master.filter(62, true);
        [(63, f64::NAN), (64, 0.0), (65, -1.0), (66, 1e300)]
            .into_iter()
            .for_each(|(key, hz)| master.tune(key, hz));
        for plugin in Plugin::ALL {
            let take = (62..=66).fold(Take::new(3.0), |take, key| take.note(key, 100, 0.0, 0.4));
            let take = take
                .note(77, 100, 0.5, 1.0)
                .event(1.8, HostEvent::param("mts_esp", 0.0))
                .note(62, 100, 1.8, 1.2);
            let take = sung(plugin, take);
            let [left, _] = render(plugin, &plain(plugin), &take);
            assert!(peak_db(between(&left, 0.0, 0.5)) < -150.0, "{plugin:?}");
            assert_sounds(plugin, between(&left, 0.7, 1.5), 500.0);
            assert_sounds(plugin, between(&left, 2.2, 3.0), key_to_hz(62.0));
            let [other, _] = render(plugin, &plain(plugin), &Take { blocks: Blocks::Random(700), ..take });
            assert!(difference_db(&left, &other) < -80.0, "{plugin:?}");
        }
        master.filter(62, false);
        master.stop();
    });
}

#[test]
fn a_note_at_the_start_of_a_block_has_what_the_master_set_just_before() {
    in_own_process(|_| {
        let master = Master::install();
        master.start();
        let mut instance = load(Plugin::Synth, &plain(Plugin::Synth));
        let mut processor = instance.activate(48_000.0, 256).unwrap();
        // The second block begins between two control ticks.
        let take = Take::new(0.1).note(60, 100, 0.005, 0.1);
        take.stream(&mut processor, 0..240, |_| ControlFlow::Continue(())).unwrap();
        master.filter(60, true);
        let listen = |[left, _]: [&[f32]; 2]| {
            assert!(left.iter().all(|&x| x == 0.0));
            ControlFlow::Continue(())
        };
        take.stream(&mut processor, 240..take.frames, listen).unwrap();
        instance.deactivate(processor);
        master.filter(60, false);
        master.stop();
    });
}

fn tuning_page() -> Editor<Toy> {
    let mut editor = Editor::open();
    editor.click("MIDI");
    editor.click("Tuning");
    editor
}

#[test]
fn the_editor_names_the_masters_scale() {
    in_own_process(|_| {
        let (master, mut editor) = (Master::install(), tuning_page());
        assert!(editor.shows("No MTS-ESP master") && master.clients() == 1);
        master.start();
        editor.settle();
        assert!(editor.shows("Following the master's \"Seventeen\""));
        editor.rig().automate("mts_esp", 0.0);
        editor.settle();
        assert!(editor.shows("\"Seventeen\" is not followed"));
        master.stop();
    });
}

#[test]
fn a_missing_or_damaged_library_is_named_and_changes_nothing() {
    in_own_process(|home| {
        let path = home.join("libMTS.so");
        use_library(&path);
        assert!(tuning_page().shows("MTS-ESP is not installed"));
        std::fs::write(&path, "no library").unwrap();
        assert!(tuning_page().shows("libMTS.so is damaged"));
        let [left, _] = render(Plugin::Synth, &plain(Plugin::Synth), &Take::new(1.0).note(69, 100, 0.0, 1.0));
        assert_sounds(Plugin::Synth, &left, 440.0);
    });
}
