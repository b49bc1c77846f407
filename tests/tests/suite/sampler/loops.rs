//! Loops that follow the song: their position, and their downbeats.

use quartet_tests::{HostEvent, Position, Signature};

use super::*;

/// A bar at 120 bpm, with a pluck at each of these pitches on its beats.
const BEATS_HZ: [f64; 4] = [500.0, 900.0, 1400.0, 2100.0];

fn following(samples: Vec<f32>) -> (Recipe, NamedTempFile) {
    let (recipe, file) = with_sample(samples);
    (
        recipe
            .set("root", 60)
            .set("length", "Beats")
            .set("beats", 4)
            .set("loop", "Forward")
            .set("crossfade", 0),
        file,
    )
}

fn bar() -> (Recipe, NamedTempFile) {
    following(BEATS_HZ.iter().flat_map(|&hz| [plucks(&[hz]), vec![0.0; 12_000]].concat()).collect())
}

fn at_beat(beat: f64, bpm: f64) -> HostEvent {
    HostEvent::Transport(Position {
        playing: true,
        bpm,
        beat,
        loop_beats: None,
        signature: Signature::COMMON,
    })
}

/// One block, so that only the take's own events move the transport.
fn song(seconds: f64) -> Take {
    Take { blocks: Blocks::Fixed(1 << 19), ..Take::new(seconds) }
}

/// Asserts that this beat of the bar begins within a millisecond of a time.
#[track_caller]
fn assert_beat(audio: &[f32], beat: usize, at: f64) {
    let start = (at - 0.03).max(0.0);
    let late = start
        + between(audio, start, at + 0.03).iter().position(|x| x.abs() > 0.1).unwrap_or(0) as f64 / RATE
        - at;
    let hz = f64::from(strongest_hz(between(audio, at, at + 0.1)));
    assert!(
        late.abs() < 0.001 && (hz / BEATS_HZ[beat % 4] - 1.0).abs() < 0.05,
        "beat {beat}: {late} s late, at {hz} Hz"
    );
}

#[test]
fn a_note_in_mid_bar_joins_the_song_unless_it_restarts() {
    let (recipe, _file) = bar();
    for bpm in [96.0, 120.0, 150.0] {
        let (beat, take) = (60.0 / bpm, Take::new(4.0).bpm(bpm).note(60, 127, 1.25 * 60.0 / bpm, 4.0));
        let [locked, restarted] =
            ["Lock", "Restart"].map(|sync| left(&recipe.clone().set("loop_sync", sync), &take));
        (2..6).for_each(|index| assert_beat(&locked, index, index as f64 * beat));
        (0..4).for_each(|index| assert_beat(&restarted, index, (1.25 + index as f64) * beat));
    }
    let moved = left(&recipe.set("position", 0.25), &Take::new(2.0).bpm(120.0).note(60, 127, 0.3, 2.0));
    assert_beat(&moved, 2, 0.5);
}

#[test]
fn an_older_project_restarts() {
    let (recipe, _file) = bar();
    let mut state: serde_json::Value =
        serde_json::from_str(&bundle(Plugin::Sampler).state(&recipe).unwrap().0).unwrap();
    state["fields"]["format"] = "2".into();
    state["params"].as_object_mut().unwrap().remove("loop_sync").unwrap();
    let mut instance = bundle(Plugin::Sampler).instance().unwrap();
    instance.load(state.to_string().as_bytes()).unwrap();
    assert_beat(&play(&mut instance, &Take::new(1.5).bpm(120.0).note(60, 127, 0.7, 1.0))[0], 1, 1.2);
}

#[test]
fn a_held_loop_stays_on_the_beat_after_a_change_of_tempo() {
    let (recipe, _file) = bar();
    for (sync, [before, after]) in
        ["Lock", "Restart"].into_iter().flat_map(|sync| [(sync, [120.0, 80.0]), (sync, [100.0, 160.0])])
    {
        let change = 1.5 * 60.0 / before;
        let take = song(5.0)
            .event(0.0, at_beat(0.0, before))
            .event(change, at_beat(1.5, after))
            .note(60, 127, 0.0, 5.0);
        let audio = left(&recipe.clone().set("loop_sync", sync), &take);
        (2..7).for_each(|index| assert_beat(&audio, index, change + (index as f64 - 1.5) * 60.0 / after));
    }
}

#[test]
fn a_held_loop_follows_a_seek_and_the_hosts_own_loop() {
    let (recipe, _file) = bar();
    let take =
        song(2.5).event(0.0, at_beat(0.0, 100.0)).event(0.9, at_beat(18.5, 100.0)).note(60, 127, 0.0, 3.0);
    let audio = left(&recipe, &take);
    [(1, 0.6), (19, 1.2), (20, 1.8)].into_iter().for_each(|(beat, at)| assert_beat(&audio, beat, at));
    // This host does not cut its block where its loop of three beats ends.
    let looping = Position {
        playing: true,
        bpm: 100.0,
        beat: 0.0,
        loop_beats: Some((0.0, 3.0)),
        signature: Signature::COMMON,
    };
    let audio = left(&recipe, &song(3.5).event(0.0, HostEvent::Transport(looping)).note(60, 127, 0.0, 4.0));
    [(2, 1.2), (1, 2.4), (2, 3.0)].into_iter().for_each(|(beat, at)| assert_beat(&audio, beat, at));
}

#[test]
fn bar_long_notes_have_even_downbeats_and_leave_none_behind() {
    let kick = |n: u32| {
        let time = f64::from(n) / RATE;
        (0.5 * (TAU * (50.0 * time + 3.0 * (1.0 - (-40.0 * time).exp()))).sin() * (-20.0 * time).exp()) as f32
    };
    let ((recipe, _file), bar) = (following(Vec::from_iter((0..24_000).map(kick)).repeat(4)), 240.0 / 133.0);
    for (sync, voices, gap) in [
        ("Lock", "Poly", 0.0),
        ("Lock", "Mono", 0.0),
        ("Restart", "Poly", 0.0),
        ("Restart", "Poly", 0.02),
        ("Lock", "Poly", -0.002),
    ] {
        let take = (0..3).fold(Take::new(3.2 * bar).bpm(133.0), |take, n| {
            take.note(60, 127, f64::from(n) * bar, bar - gap)
        });
        // An overlapping note's end would be that of the next note too.
        let take = if gap < 0.0 {
            Take::new(3.2 * bar).bpm(133.0).note(60, 127, 0.0, 3.0 * bar - gap)
        } else {
            take
        };
        let audio =
            left(&recipe.clone().set("loop_sync", sync).set("voices", voices).set("amp_release", 0.3), &take);
        let [first, second, third, after] = [0.0, 1.0, 2.0, 3.0]
            .map(|n| peak_db(between(&audio, n * bar + if n < 3.0 { 0.0 } else { 0.004 }, n * bar + 0.05)));
        assert!(
            (second.max(third) - first).abs() < 1.0 && after < first - 40.0,
            "{sync}, {voices}, {gap}: {first}, {second}, {third}, {after}"
        );
    }
}

#[test]
fn a_second_note_does_not_double_a_locked_loop() {
    let (recipe, _file) = bar();
    let take = Take::new(2.0).bpm(120.0).control(0.0, 64, 127).note(60, 127, 0.0, 0.1).note(60, 90, 0.7, 0.1);
    let audio = left(&recipe.set("velocity", 0), &take);
    assert!((peak_db(between(&audio, 1.0, 1.2)) - peak_db(between(&audio, 0.5, 0.65))).abs() < 0.5);
}

#[test]
fn a_held_slice_of_a_following_loop_plays_once_at_the_songs_tempo() {
    let (recipe, _file) = following(sine(440.0, 2.0));
    let audio = left(
        &recipe.set("slice", "Equal").set("slice_count", 4),
        &Take::new(2.0).bpm(80.0).note(37, 127, 0.0, 2.0),
    );
    assert!(
        (duration(&audio) - 0.75).abs() < 0.02
            && cents(strongest_hz(between(&audio, 0.1, 0.7)), 440.0).abs() < 2.0,
        "{}",
        duration(&audio)
    );
}

#[test]
fn a_locked_loop_is_the_same_at_any_block_size() {
    let (recipe, _file) = bar();
    let take = Take::new(3.0).bpm(97.0).note(60, 127, 0.4137, 2.0).note(65, 127, 1.0, 1.4742);
    let [usual, random] = [Blocks::Fixed(256), Blocks::Random(700)]
        .map(|blocks| left(&recipe, &Take { blocks, ..take.clone() }));
    assert!(difference_db(&usual, &random) < -80.0, "{} dB", difference_db(&usual, &random));
}
