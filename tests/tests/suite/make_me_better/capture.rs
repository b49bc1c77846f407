//! Playing a capture that a project holds, with no live input.

use serde_json::{Value, json};
use shared_dsp::audio::Audio;

use super::melody::{melody, play_document};
use super::*;

/// A document whose capture has a different sample rate from the playback.
fn document() -> Value {
    json!({ "lanes": ["1-5-", "", "", ""], "capture": Audio::new(44_100, vec![vowel(220.0, 0.4, 44_100.0)]) })
}

#[test]
fn keys_play_the_capture_for_as_long_as_they_are_held() {
    let take = Take::new(2.6).note(64, 100, 0.2, 1.2).note(55, 100, 1.8, 0.4);
    let [left, _] = play_document(&natural().set("trigger", "MIDI"), document(), &take);
    assert!(peak_db(between(&left, 0.0, 0.2)) < -150.0 && peak_db(between(&left, 0.2, 0.235)) > -25.0);
    assert!(sings(&left, 0.25, 0.55, 64.0) && sings(&left, 1.0, 1.4, 64.0) && sings(&left, 1.85, 2.2, 55.0));
    assert!(peak_db(between(&left, 1.55, 1.8)) < -100.0 && peak_db(between(&left, 2.35, 2.6)) < -100.0);
}

#[test]
fn the_transport_plays_the_melody_round_and_round_from_the_capture() {
    let recipe = melody("1").set("trigger", "Transport");
    let [left, _] = play_document(&recipe, document(), &Take::new(3.0).bpm(120.0));
    assert!(sings(&left, 2.1, 2.5, 57.0) && sings(&left, 2.6, 3.0, 64.0));
    let [stopped, _] = play_document(&recipe, document(), &Take::new(1.0));
    assert!(peak_db(&stopped) < -150.0);
}
