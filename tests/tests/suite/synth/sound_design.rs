//! The analog part's audio-rate modulation, unison, start phase, two filters and quality.

use quartet_tests::signal::{Spectrum, between, difference_db, peak_db, rms_db};
use quartet_tests::{Recipe, Take};
use shared_dsp::math::key_to_hz;

use super::{play, sine};

fn spectrum(recipe: &Recipe, key: u8) -> Spectrum {
    Spectrum::new(between(&play(recipe, &Take::new(1.3).note(key, 100, 0.0, 1.3)), 0.3, 1.3), 48_000.0)
}

fn with(recipe: Recipe, values: &[(&str, &str)]) -> Recipe {
    values.iter().fold(recipe, |recipe, (id, value)| recipe.set(&format!("analog_{id}"), value))
}

#[test]
fn at_high_quality_sync_and_a_driven_ladder_alias_under_minus_85_db() {
    let ladder = [
        ("filter_type", "Ladder 24 dB"),
        ("filter_cutoff", "5000"),
        ("filter_resonance", "0.5"),
        ("filter_drive", "1"),
    ];
    for values in [&[("osc1_sync", "17")][..], &ladder] {
        for key in [60, 72, 84, 90, 96] {
            let recipe = with(Recipe::preset("Init Saw").set("quality", "High"), values);
            let db = spectrum(&recipe, key).alias_db(key_to_hz(key.into()));
            assert!(db < -85.0, "{values:?}, key {key}: {db} dB");
        }
    }
}

#[test]
fn each_kind_of_modulation_puts_sidebands_at_the_modulators_distance() {
    // The carrier is at 1760 Hz, the other oscillator at 220 Hz and the sub at 110 Hz.
    let pair = with(
        sine(),
        &[("osc1_pitch", "36"), ("osc2_wave", "Sine"), ("osc2_fine", "0"), ("osc1_mod_amount", "0.2")],
    );
    for kind in ["PM", "FM", "Ring"] {
        for (source, hz) in [("Other Osc", 220.0), ("Sub", 110.0)] {
            let heard =
                spectrum(&with(pair.clone(), &[("osc1_mod_type", kind), ("osc1_mod_source", source)]), 57);
            let [low, high, off] = [-hz, hz, 0.5 * hz].map(|step| heard.level_db(1760.0 + step));
            assert!(
                (low - high).abs() < 1.0 && low > -55.0 && off < low - 30.0,
                "{kind}, {source}: {low} {high} {off}"
            );
        }
    }
    let ring = spectrum(&with(pair.clone(), &[("osc1_mod_type", "Ring"), ("osc1_mod_amount", "1")]), 57);
    assert!(ring.level_db(1760.0) < ring.level_db(1980.0) - 60.0);
    let noise_db = |recipe: Recipe| spectrum(&recipe, 57).band_db(3000.0, 3050.0);
    assert!(
        noise_db(with(pair.clone(), &[("osc1_mod_source", "Noise")]))
            > noise_db(with(pair, &[("osc1_mod_amount", "0")])) + 30.0
    );
}

#[test]
fn notes_start_alike_unless_their_phase_is_random() {
    let change_db = |values: &[(&str, &str)]| {
        let take = Take::new(1.2).note(36, 100, 0.0, 0.2).note(36, 100, 1.0, 0.2);
        let sound = play(&with(Recipe::preset("Init Saw"), values), &take);
        difference_db(between(&sound, 0.0, 0.1), between(&sound, 1.0, 1.1))
    };
    assert!(change_db(&[("osc1_phase", "90")]) < -60.0 && change_db(&[("osc1_phase_random", "1")]) > -20.0);
    assert!(
        change_db(&[("osc1_unison", "5"), ("osc1_scatter", "0")]) < -60.0
            && change_db(&[("osc1_unison", "5")]) > -20.0
    );
    let at_phase =
        |degrees| play(&sine().set("analog_osc1_phase", degrees), &Take::new(0.3).note(60, 100, 0.0, 0.3));
    let opposite = Vec::from_iter(at_phase(180).iter().map(|x| -x));
    assert!(difference_db(&at_phase(0), &opposite) < -40.0);
}

#[test]
fn unison_has_16_copies_a_blend_and_stacks() {
    let wide = with(
        sine(),
        &[("osc1_unison", "7"), ("osc1_unison_extra", "9"), ("osc1_detune", "100"), ("osc1_spread", "0")],
    );
    let lines = |recipe: &Recipe| {
        let sound = play(recipe, &Take::new(4.2).note(105, 100, 0.0, 4.2));
        let heard = Spectrum::new(between(&sound, 0.2, 4.2), 48_000.0);
        let cells = Vec::from_iter((3200..3850).map(|hz| heard.band_db(hz as f32, hz as f32 + 1.0)));
        let top = cells.iter().copied().fold(f32::MIN, f32::max);
        cells.windows(3).filter(|three| three[1] > three[0].max(three[2]).max(top - 15.0)).count()
    };
    assert_eq!((lines(&wide), lines(&with(wide.clone(), &[("osc1_blend", "0")]))), (16, 2));
    for (stack, hz) in [("Octave", 880.0), ("Fifth", 660.0)] {
        let level =
            |stack| spectrum(&with(wide.clone(), &[("osc1_stack", stack)]), 69).band_db(0.95 * hz, 1.05 * hz);
        assert!(level(stack) > level("Off") + 50.0, "{stack}");
    }
}

#[test]
fn a_source_can_pass_the_filter_by() {
    let closed =
        with(sine(), &[("filter_type", "Ladder 24 dB"), ("filter_cutoff", "30"), ("filter_envelope", "0")]);
    let level =
        |recipe: Recipe| rms_db(between(&play(&recipe, &Take::new(0.6).note(84, 100, 0.0, 0.6)), 0.3, 0.6));
    let routed = |route| level(with(closed.clone(), &[("osc1_route", route)])) - level(sine());
    assert!(routed("Filter 1") < -50.0 && routed("Direct").abs() < 0.1 && routed("Filter 2").abs() < 0.1);
    assert!((routed("Both") + 6.0).abs() < 0.2);
}

#[test]
fn an_envelope_waits_for_its_delay_and_stays_for_its_hold() {
    let shape = [("amp_delay", "0.2"), ("amp_hold", "0.3"), ("amp_decay", "0.05"), ("amp_sustain", "0")];
    let sound = play(&with(sine(), &shape), &Take::new(0.8).note(69, 100, 0.0, 0.8));
    let [early, first, last, late] =
        [0.17, 0.22, 0.47, 0.6].map(|at| peak_db(between(&sound, at, at + 0.02)));
    assert!(
        early < -100.0 && first > -30.0 && (first - last).abs() < 0.2 && late < first - 40.0,
        "{early} {first} {last} {late}"
    );
}
