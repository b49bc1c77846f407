//! The plugins work with whatever buses a host supplies.

use quartet_tests::daw::Format;
use quartet_tests::signal::{Spectrum, between, cents, difference_db, peak_db, vowel};
use quartet_tests::{Block, Habits, HostEvent, Layout, Plugin, Recipe, Take};

use super::{for_both_formats, in_own_process};
use crate::every::reference;

for_both_formats!(
    a_sidechain_that_is_left_out_is_not_read,
    a_mono_voice_takes_a_mono_sidechain,
    an_instrument_takes_either_output
);

fn from_sidechain() -> Recipe {
    Recipe::preset("Natural").set("source", "Sidechain")
}

/// The host's array still holds the bus just past its count, so reading beyond the count would be audible.
fn a_sidechain_that_is_left_out_is_not_read(format: Format) {
    in_own_process(|_| {
        let mut daw =
            format.open(Plugin::MakeMeBetter, &from_sidechain().set("mix", 0).set("report_latency", "Off"));
        let (mut audio, voice) = (daw.activate(), vowel(220.0, 0.05, 48_000.0));
        let block = Block { frames: 2048, sidechain: [&voice; 2], ..Block::default() };
        assert!(peak_db(audio.process(block).unwrap()[0]) > -20.0);
        assert_eq!(audio.process(Block { omits_sidechain: true, ..block }).unwrap(), [[0.0; 2048]; 2]);
    });
}

fn a_mono_voice_takes_a_mono_sidechain(format: Format) {
    let mut layouts = vec![[1, 1, 1], [1, 1, 2]];
    // A CLAP host chooses from a list, and a VST3 host asks for what its tracks have.
    layouts.extend([[2, 1, 2], [1, 2, 2]].into_iter().filter(|_| format == Format::Vst3));
    for [input, sidechain, output] in layouts {
        let (mut daw, layout) = (
            format.open(Plugin::MakeMeBetter, &from_sidechain()),
            Layout { input, sidechain, output, aux: 0 },
        );
        assert!(daw.set_layout(layout), "{layout:?}");
        let voice = vowel(220.0, 1.0, 48_000.0);
        let take = Take {
            sidechain: [voice.clone(), voice],
            ..Take::new(1.0).event(0.0, HostEvent::Midi([0x90, 64, 100]))
        };
        for side in take.play(&mut *daw.activate()).unwrap() {
            let sung = between(&side, 0.3, 0.9);
            let error = cents(Spectrum::new(sung, 48_000.0).pitch_near(329.63), 329.63);
            assert!(peak_db(sung) > -25.0 && error.abs() < 3.0, "{layout:?}");
        }
    }
}

fn an_instrument_takes_either_output(format: Format) {
    for output in [1, 2] {
        let mut daw = format.open(Plugin::Synth, &reference(Plugin::Synth));
        assert!(daw.set_layout(Layout { output, ..Layout::default() }));
        assert!(
            peak_db(&Take::new(0.1).note(60, 100, 0.0, 0.1).play(&mut *daw.activate()).unwrap()[1]) > -30.0
        );
    }
}

/// Ardour asks for a mono output on a mono track, and still passes two output buffers.
#[test]
fn a_mono_track_gets_both_sides_of_a_vst3() {
    let recipe = Recipe::preset("Third Above").set("harmony1_pan", 1);
    let take = Take::new(1.0).mono_input(&vowel(220.0, 1.0, 48_000.0));
    let [left, right] = take.play(&mut *Format::Vst3.open(Plugin::MakeMeBetter, &recipe).activate()).unwrap();
    let wanted = Vec::from_iter(left.iter().zip(&right).map(|(left, right)| 0.5 * (left + right)));
    for input in [1, 2] {
        let mut daw = Format::Vst3.open(Plugin::MakeMeBetter, &recipe);
        assert!(daw.set_layout(Layout { input, sidechain: 2, output: 1, aux: 0 }));
        let mut audio = daw.activate();
        audio.set_habits(Habits::HARMLESS);
        let [heard, _] = take.play(&mut *audio).unwrap();
        assert!(difference_db(&left, &right) > -20.0 && difference_db(&wanted, &heard) < -100.0);
    }
}
