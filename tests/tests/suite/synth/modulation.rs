//! Modulation of any knob by any source, and the drawn LFOs.

use quartet_tests::signal::{Spectrum, between, cents, corner_db, difference_db, peak_db, rms_db};
use quartet_tests::{Blocks, HostEvent, Instance, Plugin, Recipe, Take, bundle, play};
use serde_json::{Value, json};

use super::parameters::context;
use super::routings::with_document;
use super::sine;

fn routed(source: &str, target: &str, amount: f64) -> Value {
    json!({ "routings": [{ "source": source, "target": target, "amount": amount }] })
}

fn open(recipe: &Recipe, document: &Value) -> Instance {
    let mut instance = bundle(Plugin::Synth).instance().unwrap();
    instance.load(&with_document(recipe, document)).unwrap();
    instance
}

fn left(recipe: &Recipe, document: &Value, take: &Take) -> Vec<f32> {
    let [left, _] = play(&mut open(recipe, document), take);
    left
}

#[test]
fn a_source_turns_every_knob_as_the_hosts_modulation_does() {
    // The drawn LFO rests at 1. By the first note the knob has long arrived.
    let take = Take::new(0.3).note(36, 100, 0.1, 0.1).note(45, 70, 0.12, 0.1);
    let knobs = bundle(Plugin::Synth).description.params.iter().filter(|param| param.kind == "knob");
    let is_unlike = |id: &&str| {
        let mut document = routed("drawn1", id, 0.125);
        document["drawn"] = json!([[[0.0, 1.0, 0.0]], []]);
        let turned = take.clone().event(0.0, HostEvent::Modulation(quartet_tests::param_number(id), 0.125));
        let recipe = ["analog_lfo1", "analog_lfo2", "fm_lfo1", "fm_lfo2"]
            .iter()
            .fold(context(id), |recipe, lfo| recipe.set(&format!("{lfo}_restart"), 1));
        let [wanted, plain] = [&turned, &take].map(|take| left(&recipe, &json!({}), take));
        let error = difference_db(&wanted, &left(&recipe, &document, &take));
        error > (difference_db(&wanted, &plain) - 15.0).max(-70.0)
    };
    let unlike = Vec::from_iter(knobs.map(|param| &*param.id).filter(is_unlike));
    assert!(unlike.is_empty(), "{unlike:?}");
}

#[test]
fn an_lfo_on_an_effect_is_smooth_and_the_same_in_any_blocks() {
    let recipe = sine().set("eq_on", 1).set("eq_low_frequency", 1000).set("analog_lfo1_rate", 4);
    let (document, take) = (routed("lfo1", "eq_low", 1.0 / 6.0), Take::new(1.0).note(45, 100, 0.0, 1.0));
    let heard = left(&recipe, &document, &take);
    let [crest, trough] = [0.5625, 0.6875].map(|at| peak_db(between(&heard, at - 0.002, at + 0.01)));
    assert!((crest - trough - 12.0).abs() < 0.5, "{crest}, {trough}");
    assert!(corner_db(between(&heard, 0.1, 1.0)) < crest - 70.0);
    let late = Take::new(0.5).note(45, 100, 0.2113, 0.1);
    assert!(
        left(&recipe, &document, &late)
            == left(&recipe, &document, &Take { blocks: Blocks::Random(900), ..late.clone() })
    );
}

#[test]
fn a_drawn_lfo_plays_its_shape_on_each_clock() {
    let mut document = routed("drawn2", "analog.pitch", 0.5);
    document["drawn"] = json!([[], [[0.0, 1.0, 0.0], [0.25, 1.0, 0.0], [0.25, -0.5, 0.0], [1.0, -0.5, 0.0]]]);
    let take = Take::new(1.6).note(69, 100, 0.3, 1.3).bpm(120.0);
    let free = sine().set("drawn2_mode", "Free").set("drawn2_rate", 1);
    for (recipe, starts, semitones) in [
        (sine().set("drawn2_division", "1/2"), [1.0, 1.25], [12.0, -6.0]),
        (free.clone().set("drawn2_depth", 0.5), [1.0, 0.5], [6.0, -3.0]),
        (free.set("drawn2_restart", 1), [0.3, 1.0], [12.0, -6.0]),
    ] {
        let heard = left(&recipe, &document, &take);
        for (start, semitones) in starts.into_iter().zip(semitones) {
            let hz =
                Spectrum::new(between(&heard, start + 0.03, start + 0.24), 48_000.0).peak(100.0, 2000.0).0;
            assert!((cents(hz, 440.0) - 100.0 * semitones).abs() < 3.0, "{hz} Hz at {start} s");
        }
    }
    let path = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&path, with_document(&sine(), &json!({ "drawn": [vec![[0.0; 3]; 33], []] }))).unwrap();
    let error = bundle(Plugin::Synth).state(&Recipe::preset(path.path().to_str().unwrap())).unwrap_err();
    assert!(error.to_string().contains("33 corners, and the limit is 32"), "{error}");
}

#[test]
fn each_note_of_a_chord_has_its_own_envelope_and_the_tail_allows_for_it() {
    let recipe = sine().set("analog_amp_release", 0.05).set("analog_velocity", 0);
    let document = routed("velocity", "analog.amp_release", 0.6);
    let take = Take::new(1.0).note(57, 127, 0.0, 0.2).note(69, 10, 0.05, 0.15);
    let heard = left(&recipe, &document, &take);
    let [held, later] = [0.1, 0.8].map(|at| Spectrum::new(between(&heard, at, at + 0.1), 48_000.0));
    // Six doublings make the hard note's release 3.2 s.
    assert!(
        (held.level_db(220.0) - later.level_db(220.0) - 12.2).abs() < 1.0 && later.level_db(440.0) < -90.0
    );
    assert!(open(&recipe, &document).tail().unwrap() > 3 * 48_000);
    let reverb = sine().set("reverb_on", 1).set("reverb_decay", 0.2);
    assert!(open(&reverb, &routed("lfo1", "reverb_decay", -0.5)).tail().unwrap() > 2 * 48_000);
}

#[test]
fn the_drums_duck_another_part_and_each_stroke_hears_its_own_velocity() {
    let kit = sine().set("routing", "By Channel").set("drums_on", 1);
    let kick = |take: Take, at, velocity| take.event(at, HostEvent::Midi([0x99, 36, velocity]));
    let take = kick(Take::new(1.5).note(93, 100, 0.0, 1.5), 0.3, 127);
    let heard = left(
        &kit.clone().set("drums_level", -60),
        &routed("drums.amp_envelope", "analog_level", -0.6),
        &take,
    );
    let [before, under, after] = [0.2, 0.32, 1.4].map(|at| rms_db(between(&heard, at, at + 0.02)));
    assert!(under < before - 12.0 && (after - before).abs() < 0.5, "{before}, {under}, {after}");

    let document = routed("velocity", "drums.kick_tune", 0.5);
    for velocity in [127, 40] {
        let (take, semitones) = (kick(Take::new(0.3), 0.0, velocity), 12.0 * f64::from(velocity) / 127.0);
        let tuned = left(&kit.clone().set("drums_kick_tune", semitones), &json!({}), &take);
        assert!(difference_db(&tuned, &left(&kit, &document, &take)) < -60.0);
    }
    let snare = Take::new(0.2).event(0.0, HostEvent::Midi([0x99, 38, 100]));
    assert!(left(&kit, &document, &snare) == left(&kit, &json!({}), &snare));
}

#[test]
fn a_source_on_a_macro_reaches_all_that_the_macro_turns() {
    let routings = [("wheel", "macro1_value", 1.0), ("macro1", "analog_pan", 0.6)];
    let routings = routings
        .map(|(source, target, amount)| json!({ "source": source, "target": target, "amount": amount }));
    let take = Take::new(0.4).note(60, 100, 0.0, 0.4).control(0.2, 1, 127);
    let heard = left(&sine(), &json!({ "routings": routings }), &take);
    assert!(peak_db(between(&heard, 0.1, 0.2)) > -30.0 && peak_db(between(&heard, 0.3, 0.4)) < -90.0);
}
