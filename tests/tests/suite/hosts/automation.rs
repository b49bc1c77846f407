//! VST3's automation points are the ends of ramps.

use quartet_tests::daw::Format;
use quartet_tests::signal::{between, difference_db, rms_db};
use quartet_tests::{Blocks, Habits, HostEvent, Plugin, Recipe, Take, bundle};

fn sine() -> Recipe {
    Recipe::preset("Init Saw").set("analog_osc1_wave", "Sine")
}

fn play(take: &Take) -> Vec<f32> {
    let mut daw = Format::Vst3.open(Plugin::Synth, &sine());
    let mut audio = daw.activate();
    audio.set_habits(Habits { sends_ramps: true, ..Habits::default() });
    let [left, _] = take.play(&mut *audio).unwrap();
    left
}

fn output_at(db: f64) -> f64 {
    let db = format!("{db}dB");
    bundle(Plugin::Synth).sweep("output", &db, &db, 1).unwrap()[0]
}

/// Renders a linear fade of Output's normalised value, for which the host sends only the last sample of each block.
fn fade(block: usize, note_start: f64) -> Vec<f32> {
    let mut take = Take {
        blocks: Blocks::Fixed(block),
        frames: 6 * 4096,
        ..Take::new(0.0).note(93, 100, note_start, 1.0)
    };
    let [from, to] = [0.0, -24.0].map(output_at);
    let point = |end: usize| {
        (end - 1, HostEvent::param("output", from + (to - from) * end as f64 / take.frames as f64))
    };
    let points: Vec<_> = (block..=take.frames).step_by(block).map(point).collect();
    take.events.extend(points);
    play(&take)
}

#[test]
fn a_ramp_sounds_the_same_at_any_block_size_and_is_on_time() {
    // The later note begins in the middle of a block in which nothing sounded before.
    for note_start in [0.0, 0.13] {
        let (fine, coarse) = (fade(16, note_start), fade(4096, note_start));
        assert!(difference_db(&fine, &coarse) < -70.0, "{} dB", difference_db(&fine, &coarse));
    }
    let (faded, [from, to]) = (fade(4096, 0.0), [0.0, -24.0].map(output_at));
    let halfway = play(
        &Take::new(0.6).event(0.0, HostEvent::param("output", (from + to) / 2.0)).note(93, 100, 0.0, 1.0),
    );
    let [heard, wanted] = [&faded, &halfway].map(|audio| rms_db(between(audio, 0.251, 0.261)));
    assert!((heard - wanted).abs() < 0.1, "{heard} dB, not {wanted}");
}

#[test]
fn a_jump_on_a_blocks_first_sample_glides_even_if_a_ramp_follows_it() {
    let held = Take { blocks: Blocks::Fixed(4096), ..Take::new(0.3).note(45, 100, 0.0, 1.0) };
    let mut jumped = held.clone();
    jumped.events.extend(
        [(4096, -20.0), (8191, -20.1)].map(|(at, db)| (at, HostEvent::param("output", output_at(db)))),
    );
    let mut stepped = held;
    stepped.events.push((4096, HostEvent::param("output", output_at(-20.0))));
    let [wanted, _] = quartet_tests::render(Plugin::Synth, &sine(), &stepped);
    let difference = difference_db(&wanted[4096..8192], &play(&jumped)[4096..8192]);
    assert!(difference < -45.0, "{difference} dB from CLAP's glide");
}
