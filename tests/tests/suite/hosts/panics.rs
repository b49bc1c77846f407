//! A panic on any thread leaves the host running, a line in the log, and a state that can be saved.

use std::path::Path;

use quartet_tests::daw::{Daw, Format, wait_for};
use quartet_tests::{HostEvent, Take};
use serde_json::json;

use super::{for_both_formats, in_own_process};

for_both_formats!(
    on_the_audio_thread_it_falls_silent_until_it_is_activated_again,
    in_a_reset_it_falls_silent,
    in_the_worker_it_plays_on,
    in_reading_a_project_the_knobs_load_and_the_rest_is_kept,
    in_saving_the_knobs_are_saved,
    #[cfg(unix)]
    removing_the_plugin_does_not_wait_for_a_file_that_never_answers,
);

/// Opens the plugin in `tests/examples/faulty.rs`.
pub fn faulty(format: Format) -> Box<dyn Daw> {
    use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
    format.open_library(
        &xtask::build::target().join(format!("release/examples/{DLL_PREFIX}faulty{DLL_SUFFIX}")),
    )
}

pub fn wait_for_log(daw: &mut dyn Daw, home: &Path, place: &str) {
    let log = || std::fs::read_to_string(home.join("Faulty/faults.log")).unwrap_or_default();
    wait_for(daw, place, |_| {
        log()
            .lines()
            .any(|line| line.contains(&format!("planted in {place}, at ")) && line.contains("faulty.rs"))
    });
}

fn load(daw: &mut dyn Daw, step: &str) {
    let state =
        json!({ "params": { "output": { "f32": -3.0 } }, "fields": { "document": json!(step).to_string() } });
    daw.load(state.to_string().as_bytes());
}

fn on_the_audio_thread_it_falls_silent_until_it_is_activated_again(format: Format) {
    in_own_process(|home| {
        crate::allow_heap_on_this_thread();
        let mut daw = faulty(format);
        load(&mut *daw, "nothing");
        let mut audio = daw.activate();
        let take = Take::new(0.5).note(1, 100, 0.1, 0.1).event(0.1001, HostEvent::param("output", 1.0));
        let [left, _] = take.play(&mut *audio).unwrap();
        assert!(left[4000] > 0.1 && left[4800..].iter().all(|&x| x == 0.0));
        wait_for_log(&mut *daw, home, "the engine");
        let saved = daw.save();
        assert_eq!(
            (&saved["params"]["output"]["f32"], &saved["fields"]["document"]),
            (&json!(6.0), &json!("\"nothing\""))
        );
        drop(audio);
        assert!(Take::new(0.1).play(&mut *daw.activate()).unwrap()[0][4000] > 0.4);
    });
}

fn in_a_reset_it_falls_silent(format: Format) {
    in_own_process(|home| {
        crate::allow_heap_on_this_thread();
        let mut daw = faulty(format);
        let mut audio = daw.activate();
        load(&mut *daw, "reset");
        assert!(Take::new(0.1).play(&mut *audio).unwrap()[0][4000] > 0.1);
        audio.reset();
        assert_eq!(Take::new(0.1).play(&mut *audio).unwrap()[0], [0.0; 4800]);
        wait_for_log(&mut *daw, home, "reset");
    });
}

fn in_the_worker_it_plays_on(format: Format) {
    in_own_process(|home| {
        let mut daw = faulty(format);
        let mut audio = daw.activate();
        for round in 1..=2 {
            Take::new(0.01).note(2, 100, 0.0, 1.0).play(&mut *audio).unwrap();
            let lines = || {
                std::fs::read_to_string(home.join("Faulty/faults.log")).unwrap_or_default().lines().count()
            };
            wait_for(&mut *daw, "the worker to come round", |_| lines() == round);
        }
        wait_for_log(&mut *daw, home, "the worker");
        assert_eq!(Take::new(0.1).play(&mut *audio).unwrap()[0], [0.25; 4800]);
    });
}

fn in_reading_a_project_the_knobs_load_and_the_rest_is_kept(format: Format) {
    in_own_process(|home| {
        for step in ["load", "prepare"] {
            let mut daw = faulty(format);
            load(&mut *daw, step);
            wait_for_log(&mut *daw, home, step);
            let saved = daw.save();
            assert_eq!(
                (&saved["params"]["output"]["f32"], &saved["fields"]["document"]),
                (&json!(-3.0), &json!(json!(step).to_string()))
            );
        }
    });
}

fn in_saving_the_knobs_are_saved(format: Format) {
    in_own_process(|home| {
        let mut daw = faulty(format);
        load(&mut *daw, "save");
        assert_eq!(daw.save()["params"]["output"]["f32"], -3.0);
        wait_for_log(&mut *daw, home, "save");
    });
}

/// Opening a pipe that nobody reads blocks, as a file on a dead network share does.
#[cfg(unix)]
fn removing_the_plugin_does_not_wait_for_a_file_that_never_answers(format: Format) {
    in_own_process(|home| {
        let log = home.join("Faulty/faults.log");
        std::fs::create_dir(home.join("Faulty")).unwrap();
        assert!(std::process::Command::new("mkfifo").arg(&log).status().unwrap().success());
        let (removed, is_removed) = std::sync::mpsc::channel();
        std::thread::spawn(move || {
            let mut daw = faulty(format);
            load(&mut *daw, "prepare");
            drop(daw);
            removed.send(())
        });
        assert_eq!(is_removed.recv_timeout(std::time::Duration::from_secs(30)), Ok(()));
        // The job that was left behind still ends properly, once the file answers.
        assert!(std::fs::read_to_string(log).unwrap().contains("planted in prepare"));
    });
}
