//! A key that is played again while its last note still sounds.

use quartet_tests::signal::{between, peak_db, rms_db};
use quartet_tests::{Address, HostEvent, Plugin, Recipe, Take, bundle, render};

use super::{SILENT_DB, for_every_plugin, plain, release_seconds};

for_every_plugin!(
    a_late_note_off_leaves_the_next_note_to_its_own,
    two_note_ons_and_one_note_off_end_in_silence,
    a_legato_run_on_one_key_sounds_to_its_end,
);

fn on(id: i32) -> HostEvent {
    HostEvent::NoteOn(Address { channel: 0, key: 57, id }, 0.8)
}

fn off(id: i32) -> HostEvent {
    HostEvent::NoteOff(Address { channel: 0, key: 57, id })
}

/// The level at 1.4 s, and the peak when all should have ended.
fn levels(plugin: Plugin, events: &[(f64, HostEvent)]) -> (f32, f32) {
    let take = Take::new(1.6 + release_seconds(plugin));
    let [left, _] = plain(plugin, events.iter().fold(take, |take, &(at, event)| take.event(at, event)));
    (rms_db(between(&left, 1.3, 1.5)), peak_db(&left[left.len() - 4800..]))
}

fn a_late_note_off_leaves_the_next_note_to_its_own(plugin: Plugin) {
    let (tidy, _) = levels(plugin, &[(0.1, on(-1)), (0.5, off(-1)), (0.5, on(-1)), (1.5, off(-1))]);
    // Hosts number both ends of a note, or one, or neither, or give a key's notes one number.
    let numberings = [[-1; 4], [1, 2, 1, 2], [1, 2, -1, -1], [57; 4]];
    for ([first, second, late, last], overlap) in
        numberings.into_iter().flat_map(|ids| [0.0, 0.01, 0.15].map(|overlap| (ids, overlap)))
    {
        let events = [(0.1, on(first)), (0.5, on(second)), (0.5 + overlap, off(late)), (1.5, off(last))];
        let (level, end) = levels(plugin, &events);
        assert!(
            (level - tidy).abs() < 3.0 && end < SILENT_DB,
            "{events:?}: {level} for {tidy}, then {end} dB"
        );
    }
    let (level, end) = levels(plugin, &[(0.1, on(1)), (0.5, on(2)), (1.0, off(1)), (1.5, off(2))]);
    assert!((level - tidy).abs() < 3.0 && end < SILENT_DB, "by ID: {level} for {tidy}, then {end} dB");
}

fn two_note_ons_and_one_note_off_end_in_silence(plugin: Plugin) {
    // A note-off that was lost; a pad that triggers twice; a keyboard that is routed in twice.
    for (second, lifted) in [(0.5, 1.5), (0.5, 0.75), (0.105, 0.16), (0.1, 0.11)] {
        let (_, end) = levels(plugin, &[(0.1, on(-1)), (second, on(-1)), (lifted, off(-1))]);
        assert!(end < SILENT_DB, "struck at {second}, lifted at {lifted}: {end} dB");
    }
}

fn a_legato_run_on_one_key_sounds_to_its_end(plugin: Plugin) {
    let starts = (0..8).map(|step| 0.1 + 0.125 * f64::from(step));
    let mut events: Vec<_> = starts.flat_map(|at| [(at, on(-1)), (at + 0.17, off(-1))]).collect();
    events[15].0 = 1.5;
    let (level, end) = levels(plugin, &events);
    assert!(level > -45.0 && end < SILENT_DB, "{level} dB, then {end}");
}

/// The power of both channels over a span, in decibels.
fn level(audio: &[Vec<f32>; 2], from: f64, to: f64) -> f32 {
    rms_db(&audio.each_ref().map(|side| between(side, from, to)).concat())
}

#[test]
fn a_soft_repeat_under_the_pedal_leaves_every_decaying_sound_ringing() {
    let (mut decaying, mut fallen) = (0, Vec::new());
    for plugin in [Plugin::Piano, Plugin::Synth, Plugin::Sampler] {
        for (preset, key) in
            bundle(plugin).description.presets.iter().flat_map(|name| [(name, 45), (name, 64)])
        {
            let (recipe, first) =
                (Recipe::preset(preset), Take::new(1.6).control(0.0, 64, 127).note(key, 120, 0.0, 0.2));
            let alone = render(plugin, &recipe, &first);
            let (early, late) = (level(&alone, 0.05, 0.35), level(&alone, 1.3, 1.6));
            if early < -50.0 || late > early - 3.0 {
                continue;
            }
            decaying += 1;
            for at in [0.3, 0.503, 0.7113] {
                let again = render(plugin, &recipe, &first.clone().note(key, 25, at, 0.1));
                let [alone, again] = [&alone, &again].map(|audio| level(audio, at + 0.15, at + 0.6));
                if again < alone - 3.0 && alone > -60.0 {
                    fallen.push(format!("{preset}, key {key} at {at} s: {:.1} dB", again - alone));
                }
            }
        }
    }
    assert!(decaying > 60 && fallen.is_empty(), "{decaying} sounds decay: {fallen:#?}");
}

#[test]
fn a_long_diminuendo_on_one_key_steals_no_other_note() {
    for (plugin, preset) in [(Plugin::Synth, "Tine Piano"), (Plugin::Sampler, "Parlour Piano")] {
        let bass = Take::new(2.5).control(0.0, 64, 127).note(36, 120, 0.0, 0.1);
        let repeats =
            (0..120).fold(bass.clone(), |take, n| take.note(96, 127 - n, 0.2 + 0.015 * f64::from(n), 0.005));
        let [alone, under] = [bass, repeats].map(|take| {
            let [left, _] = render(plugin, &Recipe::preset(preset), &take);
            quartet_tests::signal::Spectrum::new(between(&left, 2.0, 2.5), 48_000.0).band_db(40.0, 400.0)
        });
        assert!((alone - under).abs() < 0.5, "{preset}: {alone} dB alone, {under} under the repeats");
    }
}
