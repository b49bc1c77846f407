//! The bypass parameter.

use quartet_tests::daw::Format;
use quartet_tests::signal::{between, peak_db};
use quartet_tests::{HostEvent, Plugin, Recipe, Take};

use super::for_both_formats;
use crate::every::{reference, sung};

for_both_formats!(it_passes_the_input_or_silence_and_goes_on_taking_note_offs, it_fades_both_ways);

fn it_passes_the_input_or_silence_and_goes_on_taking_note_offs(format: Format) {
    for plugin in Plugin::ALL {
        let mut daw = format.open(plugin, &reference(plugin).set("output", -6));
        let bypass = daw.bypass().expect("a parameter is marked as the bypass");
        let take = Take::new(4.0).note(57, 100, 0.0, 0.7).event(0.5, HostEvent::Param(bypass, 1.0));
        let mut take = sung(plugin, take.event(3.5, HostEvent::Param(bypass, 0.0)));
        take.input.iter_mut().for_each(|side| side.resize(take.frames, 0.0));
        let [left, _] = daw.bounce(&take);
        // The switch does not wait for the latency.
        let early = f64::from(daw.latency()) / 48_000.0;
        assert!(peak_db(between(&left, 0.4 - early, 0.5 - early)) > -45.0, "{plugin:?}");
        assert!(
            between(&left, 0.52 - early, 3.5 - early) == between(&take.input[0], 0.52 - early, 3.5 - early),
            "{plugin:?}"
        );
        assert!(peak_db(between(&left, 3.52, 4.0)) < -80.0, "{plugin:?} kept its note");
    }
}

fn it_fades_both_ways(format: Format) {
    let mut daw = format.open(Plugin::Synth, &Recipe::preset("Init Saw").set("analog_osc1_wave", "Sine"));
    let switches =
        (0..20).map(|n| (0.2 + 0.0313 * f64::from(n), HostEvent::param("bypass", f64::from(1 - n % 2))));
    let take =
        switches.fold(Take::new(1.0).note(45, 127, 0.0, 2.0), |take, (at, event)| take.event(at, event));
    let [left, _] = take.play(&mut *daw.activate()).unwrap();
    let steepest = |part: &[f32]| part.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
    assert_eq!(between(&left, 0.22, 0.23), [0.0; 480]);
    assert!(steepest(between(&left, 0.2, 1.0)) < 1.1 * steepest(between(&left, 0.1, 0.2)));
}
