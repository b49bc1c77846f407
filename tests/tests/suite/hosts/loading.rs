//! A sound that is loaded during playback takes effect all at once, and an offline render waits for it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use quartet_tests::daw::{Format, wait_for};
use quartet_tests::signal::{between, difference_db, peak_db, vowel};
use quartet_tests::{HostEvent, Plugin, Recipe, Take, bundle};

use super::{for_both_formats, in_own_process};
use crate::sampler::with_sample;

for_both_formats!(
    new_parameters_never_meet_old_samples,
    the_same_state_again_leaves_a_held_note_alone,
    an_offline_render_waits_for_a_large_preset,
    an_offline_render_does_not_wait_for_a_program_once_a_state_has_switched_programs_off,
);

fn state(plugin: Plugin, recipe: &Recipe) -> String {
    bundle(plugin).state(recipe).unwrap().0
}

/// The two sounds are equally loud: one by its sample, and the other by its level.
fn new_parameters_never_meet_old_samples(format: Format) {
    let voice = vowel(220.0, 30.0, 48_000.0);
    let ((loud, _file), (quiet, _other)) =
        (with_sample(voice.clone()), with_sample(voice.iter().map(|x| x / 8.0).collect()));
    let quiet = state(Plugin::Sampler, &quiet.set("preset_level", 0));
    for strikes_again in [false, true] {
        let mut daw =
            format.open(Plugin::Sampler, &loud.clone().set("preset_level", -18).set("loop", "Forward"));
        let (mut audio, is_loaded) = (daw.activate(), AtomicBool::new(false));
        let before = peak_db(&Take::new(0.5).note(57, 127, 0.0, 1.0).play(&mut *audio).unwrap()[0]);
        let take = if strikes_again { Take::new(0.2).note(57, 127, 0.0, 0.05) } else { Take::new(0.2) };
        let peak = std::thread::scope(|scope| {
            let playing = scope.spawn(|| {
                let mut peak = f32::MIN;
                loop {
                    let is_last = is_loaded.load(Relaxed);
                    peak = peak.max(peak_db(&take.play(&mut *audio).unwrap()[0]));
                    if is_last {
                        break peak;
                    }
                }
            });
            daw.load(quiet.as_bytes());
            is_loaded.store(true, Relaxed);
            playing.join().unwrap()
        });
        let after = peak_db(&Take::new(0.5).note(57, 127, 0.0, 1.0).play(&mut *audio).unwrap()[0]);
        assert!(
            (after - before).abs() < 1.0 && peak < before + 3.0,
            "{before}, then {peak}, then {after} dB"
        );
    }
}

fn the_same_state_again_leaves_a_held_note_alone(format: Format) {
    let (recipe, _file) = with_sample(vowel(220.0, 2.0, 48_000.0));
    let [plain, reloaded] = [false, true].map(|reloads| {
        let mut daw = format.open(Plugin::Sampler, &recipe);
        let mut audio = daw.activate();
        Take::new(0.3).note(57, 100, 0.0, 1.0).play(&mut *audio).unwrap();
        if reloads {
            daw.load(state(Plugin::Sampler, &recipe).as_bytes());
        }
        Take::new(0.3).play(&mut *audio).unwrap().concat()
    });
    assert!(peak_db(&plain) > -30.0 && difference_db(&plain, &reloaded) < -100.0);
}

fn an_offline_render_waits_for_a_large_preset(format: Format) {
    in_own_process(|home| {
        let (folder, sound) = (home.join("Quartet Synth/Presets"), Recipe::preset("Init FM"));
        std::fs::create_dir_all(&folder).unwrap();
        // It is too large to be kept ready.
        std::fs::write(folder.join("Big.json"), state(Plugin::Synth, &sound) + &" ".repeat(40 << 20))
            .unwrap();
        let note = Take::new(0.3).note(57, 100, 0.01, 0.2);
        let wanted = note.play(&mut *format.open(Plugin::Synth, &sound).activate()).unwrap().concat();
        let mut daw = format.open(Plugin::Synth, &Recipe::preset("Init Saw").set("program_change", "on"));
        daw.set_offline();
        let mut audio = daw.activate();
        let changed = note.control(0.0, 0, 1).event(0.0, HostEvent::Midi([0xc0, 0, 0]));
        assert!(difference_db(&wanted, &changed.play(&mut *audio).unwrap().concat()) < -80.0);
        // A program that does not exist must not hold the render up.
        let missing = Take::new(0.3).event(0.0, HostEvent::Midi([0xc0, 99, 0])).note(57, 100, 0.01, 0.2);
        assert!(peak_db(between(&missing.play(&mut *audio).unwrap()[0], 0.05, 0.2)) > -40.0);
    });
}

/// The held note must fade before the new state takes effect, so the audio thread still sees Program Change as on.
fn an_offline_render_does_not_wait_for_a_program_once_a_state_has_switched_programs_off(format: Format) {
    in_own_process(|_| {
        let [(on, _file), (off, _other)] = [220.0, 330.0].map(|hz| with_sample(vowel(hz, 2.0, 48_000.0)));
        let mut daw = format.open(Plugin::Sampler, &on.set("program_change", "on"));
        daw.set_offline();
        let mut audio = daw.activate();
        Take::new(0.3).note(57, 100, 0.0, 1.0).play(&mut *audio).unwrap();
        daw.load(state(Plugin::Sampler, &off).as_bytes());
        let loaded = daw.save()["params"].clone();
        let render = std::thread::spawn(move || {
            Take::new(0.1).event(0.0, HostEvent::Midi([0xc0, 1, 0])).play(&mut *audio).unwrap();
            audio
        });
        wait_for(&mut *daw, "the render", |_| render.is_finished());
        drop(render.join().unwrap());
        assert_eq!(daw.save()["params"], loaded);
    });
}
