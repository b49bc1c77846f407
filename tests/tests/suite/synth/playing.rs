use quartet_tests::signal::{Spectrum, between, cents, difference_db, peak_db, rms_db};
use quartet_tests::{Address, HostEvent, NoteExpressionType, Plugin, Recipe, Take, render};

use super::{play, sine};

fn pitch(audio: &[f32], start: f64, end: f64) -> f32 {
    Spectrum::new(between(audio, start, end), 48_000.0).peak(50.0, 5000.0).0
}

/// The highest level above 8 kHz or so: the third difference leaves a low tone out, and keeps a click.
fn roughness_db(audio: &[f32]) -> f32 {
    peak_db(&audio.windows(4).map(|x| (x[0] - 3.0 * x[1] + 3.0 * x[2] - x[3]) / 2.0).collect::<Vec<_>>())
}

#[test]
fn glide_takes_its_time_and_legato_slides_only_between_overlapping_notes() {
    let recipe = sine().set("analog_mode", "Legato").set("analog_glide", 0.4);
    let audio = play(
        &recipe,
        &Take::new(2.0).note(69, 100, 0.0, 0.6).note(81, 100, 0.5, 0.8).note(69, 100, 1.5, 0.5),
    );
    assert!(cents(pitch(&audio, 0.68, 0.72), 622.25).abs() < 15.0, "half way after half the time");
    assert!(cents(pitch(&audio, 0.92, 1.2), 880.0).abs() < 1.0);
    assert!(cents(pitch(&audio, 1.51, 1.6), 440.0).abs() < 1.0);
}

#[test]
fn thirty_two_notes_sound_and_the_next_steals_without_a_click() {
    let chord = (30..62).fold(Take::new(2.0), |take, key| take.note(key, 60, 0.0, 2.0));
    let full = Spectrum::new(&play(&sine(), &Take { frames: 96_000, ..chord.clone() }), 48_000.0);
    assert!((50..62).all(|key| full.level_db(shared_dsp::math::key_to_hz(key as f32)) > -30.0));
    let soft = sine().set("analog_amp_attack", 0.02);
    let stolen = play(
        &soft,
        &(62..70).fold(chord, |take, key| take.note(key, 60, 0.5 + 0.1 * f64::from(key - 62), 1.0)),
    );
    assert!(roughness_db(between(&stolen, 0.2, 1.4)) < -65.0, "{}", roughness_db(between(&stolen, 0.2, 1.4)));
}

#[test]
fn by_channel_gives_each_part_its_own() {
    let all = Recipe::preset("Init Saw").set("fm_on", 1).set("drums_on", 1).set("routing", "By Channel");
    for (channel, part) in [(0, "analog"), (1, "fm"), (9, "drums")] {
        let take = Take::new(0.3)
            .event(0.0, HostEvent::Midi([0x90 | channel, 38, 100]))
            .event(0.0, HostEvent::Midi([0x94, 36, 100]));
        assert!(peak_db(&play(&all, &take)) > -30.0);
        assert!(peak_db(&play(&all.clone().set(&format!("{part}_on"), 0), &take)) < -150.0);
    }
}

#[test]
fn mpe_and_note_expressions_move_one_note_alone() {
    let second = Address { channel: 0, key: 72, id: 7 };
    let mpe = Take::new(0.6)
        .event(0.0, HostEvent::Midi([0x91, 57, 100]))
        .event(0.0, HostEvent::Midi([0x92, 72, 100]));
    let mpe = mpe.event(0.1, HostEvent::Midi([0xe2, 0, 80]));
    let clap = Take::new(0.6).note(57, 100, 0.0, 1.0).event(0.0, HostEvent::NoteOn(second, 0.8));
    let clap = clap.event(0.1, HostEvent::Expression(second, NoteExpressionType::Tuning, 12.0));
    for (recipe, take) in [(sine().set("mpe", 1), mpe), (sine(), clap.clone())] {
        let spectrum = Spectrum::new(between(&play(&recipe, &take), 0.2, 0.6), 48_000.0);
        assert!(cents(spectrum.peak(100.0, 400.0).0, 220.0).abs() < 1.0);
        assert!(cents(spectrum.peak(400.0, 4000.0).0, 1046.5).abs() < 1.0);
    }
    let [left, right] = render(
        Plugin::Synth,
        &sine(),
        &clap.event(0.1, HostEvent::Expression(second, NoteExpressionType::Pan, 1.0)),
    );
    let level = |side: &[f32]| Spectrum::new(between(side, 0.2, 0.6), 48_000.0).level_db(1046.5);
    assert!(level(&right) > level(&left) + 60.0);
}

#[test]
fn a_closed_hat_chokes_the_open_one() {
    let kit = Recipe::preset("Studio Kit").set("reverb_on", 0);
    let open = Take::new(0.5).note(46, 127, 0.0, 0.01);
    let [rings, choked] = [open.clone(), open.note(42, 30, 0.05, 0.01)]
        .map(|take| rms_db(between(&play(&kit, &take), 0.25, 0.35)));
    assert!(rings > -60.0 && choked < rings - 40.0, "{rings} and {choked} dB");
}

#[test]
fn a_synced_lfo_and_the_delay_follow_the_tempo() {
    let gated = sine()
        .set("analog_lfo1_mode", "Tempo")
        .set("analog_lfo1_shape", "Square")
        .set("analog_slot5_source", "LFO 1");
    let gated = gated.set("analog_slot5_target", "Level").set("analog_slot5_amount", 1);
    let audio = play(&gated, &Take::new(2.0).bpm(100.0).note(69, 100, 0.1, 2.0));
    assert!(rms_db(between(&audio, 1.22, 1.49)) > -25.0 && peak_db(between(&audio, 1.54, 1.79)) < -90.0);
    let echoing = sine().set("analog_delay_on", 1).set("analog_delay_time", "1/4");
    let audio = play(&echoing, &Take::new(1.0).bpm(100.0).note(69, 100, 0.0, 0.1));
    assert!(peak_db(between(&audio, 0.2, 0.599)) < -120.0 && peak_db(between(&audio, 0.6, 0.605)) > -40.0);
}

#[test]
fn switches_and_choices_make_no_click() {
    let effects = super::effect_switches().filter(|id| id.starts_with("analog_"));
    let others = [
        "eq_on",
        "reverb_on",
        "limiter_on",
        "analog_filter_type",
        "analog_osc1_unison",
        "analog_osc1_wave",
        "fm_algorithm",
    ];
    let dull = sine()
        .set("analog_eq_low", 12)
        .set("eq_low", 12)
        .set("analog_distortion_drive", 6)
        .set("analog_crusher_rate", 48_000)
        .set("analog_crusher_bits", 16)
        .set("analog_delay_time", "1/16");
    let dull = dull
        .set("analog_filter_cutoff", 200)
        .set("fm_on", 1)
        .set("fm_brightness", 0.2)
        .set("limiter_ceiling", -12);
    for id in effects.chain(others) {
        // A triangle has corners of its own, so the wave goes to Additive.
        let other = if id.ends_with("wave") { 5.0 } else { 1.0 };
        let take = Take::new(1.5)
            .note(45, 100, 0.0, 2.0)
            .event(0.403, HostEvent::param(id, other))
            .event(0.911, HostEvent::param(id, 0.0));
        let audio = play(&dull, &take);
        assert!(
            roughness_db(between(&audio, 0.2, 1.5)) < -75.0,
            "{id}: {}",
            roughness_db(between(&audio, 0.2, 1.5))
        );
        assert!(difference_db(&audio, &play(&dull, &Take::new(1.5).note(45, 100, 0.0, 2.0))) > -50.0, "{id}");
    }
}

#[test]
fn a_note_that_has_long_been_held_answers_as_one_whose_controls_never_rest() {
    let held =
        Take::new(2.8).note(57, 100, 0.0, 1.5).event(0.3, HostEvent::Midi([0xe0, 0, 80])).control(0.6, 1, 90);
    let held = ["analog_filter_cutoff", "analog_osc1_position", "fm_brightness"]
        .into_iter()
        .fold(held.control(0.8, 1, 0), |take, id| take.event(1.2, HostEvent::param(id, 0.3)));
    let held = held
        .control(1.4, 64, 127)
        .control(1.45, 74, 10)
        .note(57, 100, 1.8, 0.9)
        .note(64, 80, 2.1, 0.1)
        .control(2.4, 64, 0);
    // The arpeggiator is off, so this only has the settings read again.
    let restless = (0..56).fold(held.clone(), |take, n| {
        take.event(0.05 * f64::from(n), HostEvent::param("arp_gate", f64::from(n % 2)))
    });
    for preset in ["Init Saw", "Init Ladder", "Init Table", "Init FM", "Init DX7", "Six Op Keys"] {
        let plain = Recipe::preset(preset);
        let mono = plain.clone().set("analog_mode", "Mono").set("fm_mode", "Mono");
        for recipe in [plain.clone(), mono, plain.set("analog_filter_envelope", -3).set("fm_sweep", 0.5)] {
            let difference = difference_db(&play(&recipe, &restless), &play(&recipe, &held));
            assert!(difference < -100.0, "{preset}: {difference} dB");
        }
    }
}
