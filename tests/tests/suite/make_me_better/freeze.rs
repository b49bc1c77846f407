//! A frozen sound is part of the project.

use quartet_host::Instance;
use quartet_tests::singer::*;
use serde_json::Value;

use super::*;

fn reopened(instance: &mut Instance) -> Instance {
    let mut other = bundle(PLUGIN).instance().unwrap();
    other.load(&instance.save().unwrap()).unwrap();
    other
}

fn frozen(recipe: &Recipe) -> (Instance, Vec<f32>) {
    let mut instance = load(PLUGIN, &recipe.clone().set("reverb_mix", 0));
    let take = Take::new(2.0)
        .mono_input(&note(50.0, 0.9))
        .note(55, 100, 0.0, 2.0)
        .event(0.7, HostEvent::param("freeze", 1.0));
    let [left, _] = quartet_tests::play(&mut instance, &take);
    (instance, left)
}

#[test]
fn it_opens_with_the_project_at_any_rate_and_sounds_as_it_did() {
    let (mut instance, before) = frozen(&natural());
    let before = between(&before, 1.2, 1.9);
    for rate in [48_000.0, 44_100.0, 96_000.0] {
        let [after, _] = quartet_tests::play(
            &mut reopened(&mut instance),
            &Take::at_rate(rate, 1.0).note(55, 100, 0.0, 1.0),
        );
        let after = &after[(0.2 * rate) as usize..];
        let [old, new] = [Spectrum::new(before, 48_000.0), Spectrum::new(after, rate)];
        assert!(
            cents(new.pitch_near(196.0), 196.0).abs() < 3.0 && (rms_db(after) - rms_db(before)).abs() < 0.3,
            "{rate}"
        );
        assert!((new.centroid_hz(5000.0) / old.centroid_hz(5000.0) - 1.0).abs() < 0.02, "{rate}");
    }
    let mut again = reopened(&mut instance);
    quartet_tests::play(&mut again, &Take::new(1.0).mono_input(&note(64.0, 1.0)));
    assert!(again.save().unwrap() == instance.save().unwrap());
}

#[test]
fn a_frozen_melody_or_tuned_note_waits_for_the_transport_and_has_its_key() {
    let melody = Recipe { melody: Some("1-5-".into()), ..Recipe::default() };
    // The tuned lead lets the room through.
    for (recipe, keys, most_db) in
        [(melody, [50.0, 57.0], -100.0), (Recipe::preset("Hard Tune"), [50.0, 50.0], -45.0)]
    {
        let (mut instance, _) = frozen(&recipe);
        let take = Take::new(3.0).bpm(120.0).mono_input(&noise(500.0, 3.0, -60.0));
        let [playing, _] = quartet_tests::play(&mut reopened(&mut instance), &take);
        assert_eq!([2.1, 2.6].map(|time| key_between(&playing, time, time + 0.3).round()), keys);
        let mut stopped = reopened(&mut instance);
        let mut processor = stopped.activate(48_000.0, 256).unwrap();
        let listen = |[left, _]: [&[f32]; 2]| {
            assert!(peak_db(left) < most_db);
            std::ops::ControlFlow::Continue(())
        };
        // Past a take's end its transport has stopped.
        Take { frames: 0, ..take }.stream(&mut processor, 0..48_000, listen).unwrap();
        stopped.deactivate(processor);
    }
}

#[test]
fn thawing_takes_it_out_of_the_project_and_all_sound_off_does_not() {
    let (mut instance, _) = frozen(&natural());
    let is_saved =
        |instance: &mut Instance| String::from_utf8(instance.save().unwrap()).unwrap().contains("frozen");
    let take = Take::new(1.0).control(0.1, 120, 0).note(60, 100, 0.3, 0.6);
    assert!(sings(&quartet_tests::play(&mut instance, &take)[0], 0.4, 0.9, 60.0) && is_saved(&mut instance));
    quartet_tests::play(&mut instance, &Take::new(1.0).event(0.5, HostEvent::param("freeze", 0.0)));
    assert!(!is_saved(&mut instance));
}

#[test]
fn freeze_takes_the_present_sound_though_an_earlier_one_was_louder() {
    let input = sing_with(1.5, |_| 50.0, |time, _| if time < 0.5 { 1.0 } else { 0.3 });
    let take =
        Take::new(2.5).mono_input(&input).note(55, 100, 0.0, 2.5).event(1.2, HostEvent::param("freeze", 1.0));
    let audio = play(&natural(), &take);
    assert!((rms_db(between(&audio, 1.8, 2.4)) - rms_db(between(&audio, 0.8, 1.1))).abs() < 1.0);
}

#[test]
fn one_with_any_number_damaged_is_refused_or_plays_safely() {
    let mut state: Value = serde_json::from_slice(&frozen(&natural()).0.save().unwrap()).unwrap();
    let document: Value = serde_json::from_str(state["fields"]["document"].as_str().unwrap()).unwrap();
    let stretch =
        ["start", "length", "rms", "key", "vibrato_semitones"].map(|name| format!("sound/1/{name}"));
    let marks = ["time", "slip", "period", "rms"].map(|name| format!("sound/1/marks/14/{name}"));
    for path in stretch.into_iter().chain(marks).chain(["tonic".into()]) {
        for value in [0.0, -1.0, 1e-30, 60.0, 5000.0, 1e30] {
            let mut document = document.clone();
            *document.pointer_mut(&format!("/frozen/{path}")).unwrap() = value.into();
            state["fields"]["document"] = document.to_string().into();
            let mut instance = bundle(PLUGIN).instance().unwrap();
            instance.load(state.to_string().as_bytes()).ok();
            let [left, _] = quartet_tests::play(&mut instance, &Take::new(0.9).note(55, 100, 0.0, 0.9));
            assert!(peak_db(&left) < 0.0, "{path}: {value}");
        }
    }
}

#[test]
fn a_project_that_is_loaded_over_a_sounding_frozen_voice_keeps_its_own() {
    let studio = natural().set("timing", "Studio");
    let other = {
        let mut instance = load(PLUGIN, &studio);
        let take = Take::new(2.0).mono_input(&note(62.0, 1.5)).event(0.7, HostEvent::param("freeze", 1.0));
        quartet_tests::play(&mut instance, &take);
        instance.save().unwrap()
    };
    for project in [load(PLUGIN, &studio).save().unwrap(), other] {
        let mut instance = frozen(&studio).0;
        let mut processor = instance.activate(48_000.0, 256).unwrap();
        Take::new(1.0).note(55, 100, 0.0, 9.0).play(&mut processor).unwrap();
        instance.load(&project).unwrap();
        for _ in 0..10 {
            Take::new(0.05).play(&mut processor).unwrap();
            // The worker has time to act on anything that the engine has sent it.
            std::thread::sleep(std::time::Duration::from_millis(50));
            assert!(instance.save().unwrap() == project);
        }
        instance.deactivate(processor);
    }
}
