//! Long random playing, all of it under the allocation check.
#![cfg(target_os = "linux")]

use quartet_tests::{Habits, HostEvent, Plugin, Process, Recipe, Take, assert_unguarded, bundle, load};

use super::performer::Performer;
use super::{for_every_plugin, sung};

const KEYS: &[i16] = &[21, 28, 36, 38, 42, 46, 53, 60, 64, 67, 72, 79, 88, 96, 108];

for_every_plugin!(
    #[ignore = "run by `cargo xtask test --long`, alone in its process"]
    an_hour_of_random_playing_takes_no_more_memory,
);

/// Each minute has another preset, and a knob moves every second.
fn an_hour_of_random_playing_takes_no_more_memory(plugin: Plugin) {
    let (description, mut instance) = (&bundle(plugin).description, load(plugin, &Recipe::default()));
    let knobs: Vec<_> = description.params.iter().filter(|param| param.kind == "knob").collect();
    let (mut processor, mut performer) =
        (instance.activate(48_000.0, 256).unwrap(), Performer::new(4, KEYS, true));
    processor.set_habits(Habits::HARMLESS);
    let (mut take, mut sizes) = (sung(plugin, Take::new(10.0).bpm(110.0)), Vec::new());
    for minute in 0..60 {
        // The same twenty presets three times over, so that the thirds can be compared.
        let preset = Recipe::preset(&description.presets[minute % 20 * description.presets.len() / 20]);
        instance.load(bundle(plugin).state(&preset).unwrap().0.as_bytes()).unwrap();
        for _ in 0..6 {
            take.events.clear();
            let start = performer.now.next_multiple_of(take.frames);
            for n in 0..200 {
                let at = n * 2400 + performer.below(2400);
                performer.now = start + at;
                take.events.extend(performer.play().into_iter().map(|event| (at, event)));
            }
            let moves = (0..10).map(|n| {
                (
                    n * 48_000,
                    HostEvent::param(
                        &knobs[performer.below(knobs.len())].id,
                        performer.below(90) as f64 / 100.0,
                    ),
                )
            });
            take.events.extend(moves);
            take.play(&mut processor).unwrap();
            assert_unguarded(&instance, &format!("minute {minute}"));
        }
        sizes.push(xtask::speed::resident_megabytes().unwrap());
    }
    let [second, third] = [20, 40].map(|start| sizes[start..start + 20].iter().copied().fold(0.0, f64::max));
    println!(
        "{}: at most {second:.1} MB in the second twenty minutes, and {third:.1} MB in the third",
        plugin.id()
    );
    assert!(third < second + 2.0, "{sizes:?}");
}
