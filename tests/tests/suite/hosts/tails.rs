//! The tail length that is reported to the host.

use std::sync::atomic::Ordering::Relaxed;

use quartet_tests::daw::{Daw, Format, RATE};
use quartet_tests::signal::peak_db;
use quartet_tests::{HostEvent, Plugin, Recipe, Take, bundle};

use super::for_both_formats;
use crate::every::{for_every_plugin, reference, sung};

for_every_plugin!(every_preset_has_rung_out_within_the_tail_that_it_told_beforehand);
for_both_formats!(
    the_tail_is_told_before_any_audio_and_follows_the_knobs,
    it_is_endless_only_while_a_song_plays_or_waits_for_the_transport
);

/// A tail has ended this far under the loudest moment.
const RANGE_DB: f32 = 60.0;

/// Stops the song from following the host, which would make the tail infinite and hide how long the sound itself rings.
fn ignore_the_transport(daw: &mut dyn Daw) -> &mut dyn Daw {
    let mut state = daw.save();
    let document = state["fields"]["document"]
        .as_str()
        .unwrap()
        .replace(r#""follow_host":true"#, r#""follow_host":false"#);
    state["fields"]["document"] = document.into();
    daw.load(state.to_string().as_bytes());
    daw
}

/// How long the sound lasts after keys that were held for `held` seconds.
fn ring_seconds(plugin: Plugin, recipe: &Recipe, keys: &[u8], held: f64, tail: f64) -> f64 {
    let mut take =
        sung(plugin, keys.iter().fold(Take::new(held), |take, &key| take.note(key, 127, 0.0, held)));
    take.frames += ((1.5 * tail + 1.0).min(120.0) * RATE) as usize;
    let [left, _] = quartet_tests::render(plugin, recipe, &take);
    let floor = 10f32.powf((peak_db(&left) - RANGE_DB) / 20.0);
    left.iter().rposition(|x| x.abs() > floor).unwrap_or(0) as f64 / RATE - held
}

fn every_preset_has_rung_out_within_the_tail_that_it_told_beforehand(plugin: Plugin) {
    let (mut finite, mut misses) = (0, Vec::new());
    for name in &bundle(plugin).description.presets {
        let recipe = Recipe::preset(name);
        let Some(tail) = ignore_the_transport(&mut *Format::Clap.open(plugin, &recipe)).tail() else {
            continue;
        };
        let tail = f64::from(tail) / RATE;
        // Keys 89 and 92 are the lowest with no damper on the two grands.
        let playings: [(&[u8], f64); 4] =
            [(&[21, 36, 46, 49, 60], 0.15), (&[89], 0.15), (&[92], 0.15), (&[48, 60], 2.0)];
        let ring = playings
            .map(|(keys, held)| ring_seconds(plugin, &recipe, keys, held, tail))
            .into_iter()
            .fold(0.0, f64::max);
        misses.extend((ring > tail || tail > 4.0 * ring + 1.0).then_some((name, tail, ring)));
        finite += 1;
    }
    assert!(misses.is_empty(), "told and rang, in seconds: {misses:?}");
    assert!(finite + 2 >= bundle(plugin).description.presets.len());
}

fn the_tail_is_told_before_any_audio_and_follows_the_knobs(format: Format) {
    let mut daw = format.open(Plugin::Piano, &Recipe::preset("Cathedral"));
    let before = daw.tail().unwrap();
    assert!((4.6..20.0).contains(&(f64::from(before) / RATE)));
    let mut audio = daw.activate();
    Take::new(0.2).note(60, 100, 0.0, 1.0).play(&mut *audio).unwrap();
    assert_eq!(daw.tail(), Some(before));
    let changes = daw.heard().tail_changes.load(Relaxed);
    Take::new(0.2).event(0.0, HostEvent::param("room_decay", 1.0)).play(&mut *audio).unwrap();
    assert!(format == Format::Vst3 || daw.heard().tail_changes.load(Relaxed) > changes);
    assert!(daw.tail().unwrap() > before);
}

fn it_is_endless_only_while_a_song_plays_or_waits_for_the_transport(format: Format) {
    let folder = tempfile::tempdir().unwrap();
    let song = folder.path().join("song.mid");
    std::fs::write(&song, crate::commands::midi_file(&[(0, [0x90, 60, 100]), (480, [0x80, 60, 0])], &[]))
        .unwrap();
    for (plugin, has_song) in
        [Plugin::Synth, Plugin::Sampler].into_iter().flat_map(|plugin| [(plugin, true), (plugin, false)])
    {
        let mut daw =
            format.open(plugin, &Recipe { song: has_song.then(|| song.clone()), ..reference(plugin) });
        let mut audio = daw.activate();
        Take::new(0.2).bpm(120.0).play(&mut *audio).unwrap();
        assert_eq!(daw.tail().is_none(), has_song, "{plugin:?}");
        Take::new(0.2).play(&mut *audio).unwrap();
        assert_eq!(daw.tail().is_none(), has_song, "{plugin:?}");
        ignore_the_transport(&mut *daw);
        assert!(daw.tail().is_some(), "{plugin:?}");
    }
}

#[test]
fn the_synths_tail_covers_a_part_that_is_off_only_if_the_song_plays_it() {
    let song = tempfile::NamedTempFile::new().unwrap();
    let recipe = Recipe::preset("Init Saw").set("fm_amp_release", 6).set("fm_op1_release", 6);
    let told = |channel: u8| {
        let notes = [(0, [0x90 + channel, 60, 100]), (90, [0x80 + channel, 60, 0])];
        std::fs::write(&song, crate::commands::midi_file(&notes, &[])).unwrap();
        let recipe = Recipe { song: Some(song.path().into()), ..recipe.clone() };
        (
            f64::from(ignore_the_transport(&mut *Format::Clap.open(Plugin::Synth, &recipe)).tail().unwrap())
                / RATE,
            recipe,
        )
    };
    assert!(told(0).0 < 1.0);

    let (tail, recipe) = told(1);
    let mut daw = Format::Clap.open(Plugin::Synth, &recipe);
    let mut audio = daw.activate();
    let [played, _] = Take::new(0.3).bpm(120.0).play(&mut *audio).unwrap();
    let [rest, _] = Take::new(10.0).play(&mut *audio).unwrap();
    let floor = 10f32.powf((peak_db(&played) - RANGE_DB) / 20.0);
    let ring = rest.iter().rposition(|x| x.abs() > floor).unwrap() as f64 / RATE;
    assert!((2.0..tail).contains(&ring), "told {tail} s, and rang for {ring} s");
}
