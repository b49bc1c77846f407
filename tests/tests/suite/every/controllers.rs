//! Volume, expression and pan; registered parameters; All Sound Off.

use quartet_tests::daw::Format;
use quartet_tests::signal::{Spectrum, between, cents, corner_db, difference_db, peak_db, rms_db};
use quartet_tests::{HostEvent, Plugin, Recipe, Stereo, Take, bundle, play, render};

use super::frozen::saved_states;
use super::{for_every_plugin, phrase, plain, reference, sung};

for_every_plugin!(
    volume_and_expression_follow_the_curve_of_general_midi,
    pan_keeps_the_power_and_reaches_both_ends,
    volume_and_pan_glide,
    volume_and_pan_are_for_their_own_channel_and_outlast_a_reset_of_controllers,
    volume_and_pan_do_nothing_when_switched_off_or_in_a_project_of_format_1,
    registered_parameters_set_the_bend_range_and_the_tuning,
    an_mpe_keyboard_sets_up_its_zone_and_its_bend_ranges,
    all_sound_off_ends_only_its_own_channel,
);

fn cc(channel: u8, number: u8, value: u8) -> HostEvent {
    HostEvent::Midi([0xb0 | channel, number, value])
}

/// A registered parameter as keyboards send it, with the null one after it.
pub fn rpn(channel: u8, number: u8, coarse: u8, fine: u8) -> Vec<HostEvent> {
    [(101, 0), (100, number), (6, coarse), (38, fine), (101, 127), (100, 127)]
        .map(|(number, value)| cc(channel, number, value))
        .into()
}

fn bend_up(channel: u8) -> Vec<HostEvent> {
    vec![HostEvent::Midi([0xe0 | channel, 127, 127])]
}

/// A take with these events, followed a tenth of a second later by key 57 on a channel.
fn note_after(events: &[HostEvent], channel: u8) -> Take {
    let take = events.iter().fold(Take::new(1.0), |take, &event| take.event(0.0, event));
    take.event(0.1, HostEvent::Midi([0x90 | channel, 57, 100]))
}

fn levels(audio: &Stereo) -> [f32; 2] {
    audio.each_ref().map(|side| rms_db(between(side, 0.5, 1.0)))
}

fn gm_db(value: u8) -> f32 {
    40.0 * (f32::from(value) / 127.0).log10()
}

fn volume_and_expression_follow_the_curve_of_general_midi(plugin: Plugin) {
    let untouched = plain(plugin, note_after(&[], 0));
    assert!(plain(plugin, note_after(&[cc(0, 7, 127), cc(0, 11, 127), cc(0, 10, 64)], 0)) == untouched);
    for (volume, expression) in [(100, 127), (127, 64), (32, 90)] {
        let [level, _] = levels(&plain(plugin, note_after(&[cc(0, 7, volume), cc(0, 11, expression)], 0)));
        let error = level - levels(&untouched)[0] - gm_db(volume) - gm_db(expression);
        assert!(error.abs() < 0.1, "{volume} and {expression}: off by {error} dB");
    }
    assert!(peak_db(&plain(plugin, note_after(&[cc(0, 7, 0)], 0)).concat()) < -120.0);
}

#[test]
fn volume_holds_from_the_first_sample_for_drums_and_through_distortion() {
    let driven =
        Recipe::preset("Init Saw").set("analog_distortion_on", "on").set("analog_compressor_on", "on");
    let drums = Recipe::preset("Init Saw").set("analog_on", "off").set("drums_on", "on");
    for recipe in [driven, drums] {
        let [full, half] = [127, 64].map(|volume| {
            render(Plugin::Synth, &recipe, &Take::new(0.3).control(0.0, 7, volume).note(38, 100, 0.0, 0.2))
                .concat()
        });
        let wanted: Vec<f32> = full.iter().map(|x| x * (64.0f32 / 127.0).powi(2)).collect();
        assert!(peak_db(&full) > -30.0 && difference_db(&wanted, &half) < -60.0);
    }
}

fn pan_keeps_the_power_and_reaches_both_ends(plugin: Plugin) {
    let centre = levels(&plain(plugin, note_after(&[], 0)));
    for value in [0, 1, 32, 100, 127] {
        let angle = std::f32::consts::FRAC_PI_2 * (f32::from(value) - 1.0).max(0.0) / 126.0;
        let found = levels(&plain(plugin, note_after(&[cc(0, 10, value)], 0)));
        for (side, gain) in [angle.cos(), angle.sin()].into_iter().enumerate() {
            let [found, wanted] =
                [found[side] - centre[side], 20.0 * gain.abs().log10() + 3.01].map(|db| db.max(-90.0));
            assert!((found - wanted).abs() < 0.1, "CC10 at {value}, side {side}: {found} dB, not {wanted}");
        }
    }
}

fn volume_and_pan_glide(plugin: Plugin) {
    let [steady, _] = plain(plugin, note_after(&[], 0));
    for (number, value) in [(7, 0), (11, 0), (10, 127)] {
        let [left, _] = plain(plugin, note_after(&[], 0).control(0.5, number, value));
        let share = |from, to| rms_db(between(&left, from, to)) - rms_db(between(&steady, from, to));
        assert!(share(0.5, 0.505) > -3.0 && share(0.55, 1.0) < -80.0, "CC{number}: {} dB", share(0.5, 0.505));
        assert!(corner_db(between(&left, 0.49, 0.6)) < corner_db(between(&steady, 0.49, 0.6)) + 0.5);
    }
}

fn volume_and_pan_are_for_their_own_channel_and_outlast_a_reset_of_controllers(plugin: Plugin) {
    let [full, _] = levels(&plain(plugin, note_after(&[], 0)));
    let cases = [
        (vec![cc(1, 7, 0), cc(1, 10, 127)], 0, 0.0),
        (vec![cc(0, 7, 0), cc(4, 7, 64)], 4, gm_db(64)),
        (vec![cc(0, 7, 64), cc(0, 11, 10), cc(0, 121, 0)], 0, gm_db(64)),
        ([rpn(0, 6, 15, 0), vec![cc(0, 7, 64), cc(3, 11, 90)]].concat(), 3, gm_db(64) + gm_db(90)),
    ];
    for (events, channel, wanted) in cases {
        let [level, _] = levels(&plain(plugin, note_after(&events, channel)));
        assert!((level - full - wanted).abs() < 0.1, "{events:?}: {} dB", level - full);
    }
}

#[test]
fn two_channels_keep_their_own_volumes() {
    for plugin in [Plugin::MakeMeBetter, Plugin::Synth, Plugin::Sampler] {
        let [even, uneven] = [[127, 127], [100, 50]].map(|volumes| {
            let take = note_after(&[cc(0, 7, volumes[0]), cc(1, 7, volumes[1])], 0)
                .event(0.2, HostEvent::Midi([0x91, 63, 100]));
            let spectrum = Spectrum::new(between(&plain(plugin, take)[0], 0.5, 1.0), 48_000.0);
            [220.0, 311.1].map(|hz| spectrum.band_db(hz - 20.0, hz + 20.0))
        });
        for (note, volume) in [100, 50].into_iter().enumerate() {
            assert!(
                (uneven[note] - even[note] - gm_db(volume)).abs() < 0.2,
                "{plugin:?}: {even:?}, {uneven:?}"
            );
        }
    }
}

fn volume_and_pan_do_nothing_when_switched_off_or_in_a_project_of_format_1(plugin: Plugin) {
    let mixed = |take: Take| take.control(0.0, 7, 40).control(0.2, 11, 20).control(0.3, 10, 0);
    let states = saved_states(plugin).into_iter().filter(|(_, state)| {
        serde_json::from_slice::<serde_json::Value>(state).unwrap()["fields"]["format"] == "1"
    });
    for (path, state) in states {
        let (mut opened, mut again) =
            (bundle(plugin).instance().unwrap(), bundle(plugin).instance().unwrap());
        opened.load(&state).unwrap();
        again.load(&opened.save().unwrap()).unwrap();
        let was = play(&mut opened, &phrase(plugin, 0.8));
        assert!(play(&mut again, &mixed(phrase(plugin, 0.8))) == was, "{path:?}");
        let rendered = render(plugin, &Recipe::preset(path.to_str().unwrap()), &mixed(phrase(plugin, 0.8)));
        assert!(rendered == was, "{path:?} as a preset file");
    }
    let switched_off = mixed(note_after(&[], 0)).event(0.4, HostEvent::param("midi_mix", 0.0));
    let [was, is] = [note_after(&[], 0), switched_off].map(|take| levels(&plain(plugin, take)));
    assert!((0..2).all(|side| (was[side] - is[side]).abs() < 0.1), "{was:?}, {is:?}");
}

/// Each case is played in both formats: VST3 hands over the controllers of one sample in no order.
fn check_pitches(plugin: Plugin, cases: &[(Vec<Vec<HostEvent>>, u8, f32)]) {
    let pitch = |format: Format, take: Take, near: f32| {
        let recipe = if plugin == Plugin::Synth { Recipe::preset("Init Saw") } else { reference(plugin) };
        let mut daw = format.open(plugin, &recipe);
        let [left, _] = sung(plugin, take).play(&mut *daw.activate()).unwrap();
        Spectrum::new(between(&left, 0.3, 1.0), 48_000.0).pitch_near(near)
    };
    let unmoved = pitch(Format::Clap, note_after(&[], 0), 220.0);
    let limit = if matches!(plugin, Plugin::Piano | Plugin::MakeMeBetter) { 3.0 } else { 1.0 };
    for format in [Format::Clap, Format::Vst3] {
        for (n, (events, channel, semitones)) in cases.iter().enumerate() {
            let hz = pitch(format, note_after(&events.concat(), *channel), 220.0 * (semitones / 12.0).exp2());
            let error = cents(hz, unmoved) - 100.0 * semitones;
            assert!(error.abs() < limit, "{format:?}, case {n}: off by {error} cents");
        }
    }
}

fn registered_parameters_set_the_bend_range_and_the_tuning(plugin: Plugin) {
    let unregistered = vec![cc(0, 99, 0), cc(0, 98, 0), cc(0, 6, 9)];
    check_pitches(
        plugin,
        &[
            (vec![rpn(0, 0, 7, 50), bend_up(0)], 0, 7.5),
            (vec![rpn(1, 0, 7, 0), bend_up(0)], 0, 2.0),
            (vec![rpn(0, 0, 5, 0), vec![cc(0, 121, 0)], bend_up(0)], 0, 5.0),
            (vec![rpn(2, 1, 96, 64)], 2, 0.5 + 64.0 / 8192.0),
            (vec![rpn(0, 2, 61, 0), rpn(0, 1, 48, 0)], 0, -3.25),
            (vec![vec![cc(0, 6, 9)], unregistered, bend_up(0)], 0, 2.0),
        ],
    );
}

fn an_mpe_keyboard_sets_up_its_zone_and_its_bend_ranges(plugin: Plugin) {
    let eighth = |channel: u8| vec![HostEvent::Midi([0xe0 | channel, 0, 72])];
    check_pitches(
        plugin,
        &[
            (vec![rpn(0, 6, 15, 0), eighth(3), bend_up(0)], 3, 8.0),
            (vec![rpn(0, 6, 15, 0), rpn(1, 0, 24, 0), rpn(0, 0, 4, 0), eighth(3), bend_up(0)], 3, 7.0),
            (vec![rpn(0, 6, 2, 0), bend_up(3), bend_up(0)], 3, 2.0),
            (vec![rpn(15, 6, 4, 0), eighth(12), bend_up(15), bend_up(0)], 12, 8.0),
            (vec![rpn(0, 6, 15, 0), rpn(0, 6, 0, 0), bend_up(3)], 3, 2.0),
            (vec![rpn(0, 6, 15, 0), rpn(0, 2, 65, 0)], 5, 1.0),
        ],
    );
}

#[test]
fn the_bend_range_knob_takes_over_from_the_keyboard_and_a_reset_does_not() {
    let mut daw = Format::Clap.open(Plugin::Synth, &Recipe::preset("Init Saw"));
    let mut audio = daw.activate();
    note_after(&rpn(0, 0, 7, 0), 0).play(&mut *audio).unwrap();
    for (knob, semitones) in [(vec![], 7.0), (vec![HostEvent::param("bend_range", 3.0)], 3.0)] {
        audio.reset();
        let [left, _] = note_after(&[knob, bend_up(0)].concat(), 0).play(&mut *audio).unwrap();
        let (hz, _) = Spectrum::new(between(&left, 0.3, 1.0), 48_000.0).peak(200.0, 400.0);
        assert!((cents(hz, 220.0) - 100.0 * semitones).abs() < 1.0, "{hz} Hz");
    }
}

fn all_sound_off_ends_only_its_own_channel(plugin: Plugin) {
    let both = note_after(&[], 0)
        .event(0.15, cc(2, 66, 127))
        .event(0.1, HostEvent::Midi([0x92, 63, 100]))
        .event(0.2, HostEvent::Midi([0x82, 63, 64]));
    let [untouched, unused, first, third] = [vec![], vec![7], vec![0], vec![2]].map(|channels: Vec<u8>| {
        let take = channels.iter().fold(both.clone(), |take, &channel| take.event(0.4, cc(channel, 120, 0)));
        let spectrum = Spectrum::new(between(&plain(plugin, take)[0], 0.6, 1.0), 48_000.0);
        [220.0, 311.1].map(|hz| spectrum.band_db(hz - 10.0, hz + 10.0))
    });
    assert_eq!(unused, untouched);
    for (levels, ended) in [(first, 0), (third, 1)] {
        let [gone, kept] = [ended, 1 - ended].map(|note| levels[note] - untouched[note]);
        assert!(gone < -30.0 && kept.abs() < 2.0, "note {ended}: {gone} dB, and the other {kept}");
    }
    let [left, _] = plain(plugin, both.event(0.4, cc(0, 120, 0)).event(0.5, cc(2, 120, 0)));
    assert!(peak_db(between(&left, 0.504, 1.0)) < -120.0);
}

#[test]
fn all_sound_off_on_an_unused_channel_leaves_a_tail_and_on_an_mpe_zone_ends_it_all() {
    let (recipe, take) = (Recipe::default(), note_after(&[], 2).event(0.3, HostEvent::Midi([0x82, 57, 64])));
    let [alone, other] =
        [take.clone(), take.event(0.6, cc(7, 120, 0))].map(|take| render(Plugin::Piano, &recipe, &take));
    assert!(alone == other && peak_db(between(&alone[0], 0.7, 1.0)) > -70.0);
    let [left, _] =
        render(Plugin::Synth, &recipe, &note_after(&rpn(0, 6, 15, 0), 4).event(0.5, cc(0, 120, 0)));
    assert!(peak_db(between(&left, 0.4, 0.5)) > -40.0 && peak_db(between(&left, 0.504, 1.0)) < -120.0);
}
