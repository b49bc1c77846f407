//! What real libraries do beyond single notes: bends, glides, chokes, key switches, pedals and kits.

use std::fs;

use quartet_tests::signal::{Spectrum, between};
use quartet_tests::{HostEvent, Plugin, Take, bundle, load, play};

use super::builder::{Builder, INSTRUMENT, SAMPLE, range, zone};
use super::{Files, RATE, TONES_HZ, assert_near, cents_at, db_at, heard, heard_of, sine};

const SWITCHED: &str = "<global> pitch_keytrack=0 lokey=48 sw_lokey=24 sw_hikey=26 sw_default=24
    <region> sample=0.wav sw_last=24 <region> sample=1.wav sw_last=25 <region> sample=2.wav locc20=64";

#[test]
fn each_region_bends_by_its_own_ranges() {
    let files = Files::sfz(
        "<global> sample=0.wav <region> key=60 bend_up=1200 bend_down=-500 <region> key=61 bend_up=0 <region> key=62",
    );
    let bent = |(key, wheel): (u8, [u8; 2])| {
        let take = Take::new(0.4).event(0.0, HostEvent::Midi([0xe0, wheel[0], wheel[1]]));
        cents_at(&files.play(&take.note(key, 127, 0.1, 0.3)), 0.3)
    };
    let (up, down) = ([127; 2], [0; 2]);
    let found = [(60, up), (60, down), (61, up), (61, down), (62, up)].map(bent);
    assert_near(found, [1200.0, -500.0, 0.0, -200.0, 200.0], 1.0);
}

#[test]
fn polyphony_counts_only_the_regions_under_the_header_that_states_it() {
    for (text, wanted) in [
        (
            "<group> <region> sample=0.wav key=60 <group> polyphony=1 <region> sample=1.wav key=62 <region> sample=2.wav key=64",
            "0 01 02",
        ),
        (
            "<group> <region> sample=0.wav key=60 <region> sample=1.wav key=62 polyphony=1 <region> sample=2.wav key=64",
            "0 01 012",
        ),
        (
            "<master> polyphony=2 <group> <region> sample=0.wav key=60 <group> <region> sample=1.wav key=62 <region> sample=2.wav key=64",
            "0 01 12",
        ),
    ] {
        let files = Files::sfz(&format!("<global> loop_mode=one_shot {text}"));
        assert_eq!(heard_of(&files, &[(60, 127), (62, 127), (64, 127)]), wanted, "{text}");
    }
}

#[test]
fn a_numbered_envelope_glides_from_the_previous_note() {
    let files = Files::sfz(
        "<region> sample=0.wav polyphony=1 eg1_sustain=1 eg1_level0=-1 eg1_time1=0.5 eg1_level1=0 eg1_pitch_oncc140=100",
    );
    let output = files.play(&Take::new(1.3).note(54, 127, 0.0, 0.5).note(66, 127, 0.5, 0.8));
    assert_near([0.3, 0.625, 0.75, 1.2].map(|at| cents_at(&output, at)), [-600.0, -300.0, 0.0, 600.0], 6.0);
}

#[test]
fn a_variable_multiplies_or_adds_its_controllers() {
    let cutoff = |mode: &str| {
        let variable = format!("var01_cutoff=2400 var01_mod={mode} var01_oncc20=0.5 var01_oncc21=0.5");
        let text = format!("<control> set_cc20=127 set_cc21=127 <region> sample=0.wav cutoff=110 {variable}");
        db_at(&Files::sfz(&text).note(60), 0.5)
    };
    let fixed = |hz| db_at(&Files::sfz(&format!("<region> sample=0.wav cutoff={hz}")).note(60), 0.5);
    assert_near([cutoff("mult"), cutoff("add")], [fixed(155.56), fixed(440.0)], 0.1);
}

#[test]
fn pitch_and_filter_envelopes_sustain_at_zero_unless_told_otherwise() {
    let output =
        Files::sfz("<region> sample=0.wav pitcheg_depth=1200 pitcheg_hold=0.2 pitcheg_decay=0.05").note(60);
    assert_near([0.1, 0.6].map(|at| cents_at(&output, at)), [1200.0, 0.0], 1.0);
}

#[test]
fn an_inverted_phase_cancels_and_an_oscillator_plays_its_file_as_one_cycle() {
    assert_eq!(
        heard(&Files::sfz("<global> sample=0.wav <region> <region> phase=invert").note(60), &[0.2]),
        "-"
    );
    let cycle = shared_dsp::audio::Audio::new(RATE as u32, vec![sine(80.0, 1.0 / 80.0)]).to_wav();
    let output = Files::sfz("<region> sample=cycle.wav oscillator=on").with("cycle.wav", &cycle).note(69);
    assert_near([cents_at(&output, 0.8)], [0.0], 1.0);
}

#[test]
fn key_pressure_chokes_only_the_cymbal_under_that_key() {
    let files = Files::sfz(
        "<global> loop_mode=one_shot <region> sample=0.wav key=55 off_by=6 <region> sample=1.wav key=57 off_by=8
        <group> sample=*silence on_locc130=127 on_hicc130=127 <region> key=55 group=6 <region> key=57 group=8",
    );
    let take = Take::new(0.8).note(55, 127, 0.0, 0.1).note(57, 127, 0.0, 0.1);
    let take = take.event(0.2, HostEvent::Midi([0xa0, 55, 100])).event(0.5, HostEvent::Midi([0xa0, 55, 127]));
    assert_eq!(heard(&files.play(&take), &[0.3, 0.6]), "01 1");
}

#[test]
fn extended_controllers_choose_regions() {
    let files = Files::sfz(
        "<global> pitch_keytrack=0 <region> sample=0.wav locc131=100 <region> sample=1.wav locc140=2 hicc140=4",
    );
    assert_eq!(heard_of(&files, &[(60, 127), (63, 50), (70, 50), (72, 110)]), "0 1 - 01");
}

#[test]
fn the_key_switch_and_the_controllers_survive_a_reset_and_are_saved() {
    let (files, note) = (Files::sfz(SWITCHED), Take::new(0.2).note(60, 99, 0.0, 0.2));
    let mut instance = load(Plugin::Sampler, &files.1);
    let untouched = instance.save().unwrap();
    play(&mut instance, &Take::new(0.1).note(25, 99, 0.0, 0.05).control(0.0, 20, 100));
    let (project, mut other) = (instance.save().unwrap(), bundle(Plugin::Sampler).instance().unwrap());
    assert_eq!(heard(&play(&mut instance, &note)[0], &[0.0]), "12");
    for (project, wanted) in [(project, "12"), (untouched, "0")] {
        other.load(&project).unwrap();
        assert_eq!(heard(&play(&mut other, &note)[0], &[0.0]), wanted);
    }
}

#[test]
fn a_key_switch_is_obeyed_under_the_arpeggiator_and_is_never_a_step() {
    let mut files = Files::sfz(SWITCHED);
    files.1 = files.1.set("arp_on", "on").set("arp_rate", "1/8").set("arp_gate", "100 %");
    let take = [25, 26, 72, 76]
        .into_iter()
        .fold(Take::new(2.0).bpm(120.0), |take, key| take.note(key, 99, 0.0, 2.0));
    assert_eq!(
        heard(&files.play(&take), &[0, 1, 2, 3, 4, 5].map(|step| 0.25 * f64::from(step))),
        "1 1 1 1 1 1"
    );
}

#[test]
fn the_pedal_keeps_what_is_left_of_a_released_note() {
    let take = Take::new(1.8).note(60, 127, 0.0, 0.2).control(0.25, 64, 127).control(1.0, 64, 0);
    let output = Files::sfz("<region> sample=0.wav ampeg_release=1").play(&take);
    assert_near(
        [0.4, 0.9, 1.25].map(|at| db_at(&output, at) - db_at(&output, 0.1)),
        [-3.9, -3.9, -23.4],
        0.5,
    );
}

#[test]
fn a_tuning_moves_no_kit_but_it_moves_an_instrument_that_has_a_sample_on_every_key() {
    let drums = [36, 38, 42, 49];
    let regions = |keys: [u8; 4]| {
        String::from_iter((0..4).map(|n| format!("<region> key={} sample={n}.wav\n", keys[n])))
    };
    let zones =
        (0..4).map(|n| zone(&[(43, range(drums[n], drums[n])), (58, drums[n].into()), (SAMPLE, n as i16)]));
    let font = Builder {
        presets: vec![([0, 0], vec![zone(&[(INSTRUMENT, 0)])])],
        instruments: vec![zones.collect()],
        samples: TONES_HZ.map(|hz| (sine(hz.into(), 0.1), [0, 0])).into(),
        ..Builder::default()
    };
    let tuned = |mut files: Files| {
        files.1.tuning = Some(files.0.path().join("wide.scl"));
        fs::write(files.1.tuning.as_ref().unwrap(), "Steps of 105 cents\n1\n105.0\n").unwrap();
        files
    };
    for files in [Files::sfz(&regions(drums)), Files::new("a.sf2", &font.bytes())] {
        let files = tuned(files);
        assert_eq!(heard_of(&files, &drums.map(|key| (key, 127))), "0 1 2 3");
        assert_near([cents_at(&files.note(36), 0.05)], [0.0], 1.0);
    }
    // These are the keys nearest to the four tones.
    assert_near([cents_at(&tuned(Files::sfz(&regions([69, 77, 85, 92]))).note(69), 0.3)], [45.0], 1.0);
}

#[test]
fn with_256_regions_sounding_the_oldest_give_way() {
    let layers = |regions: &str| regions.repeat(8);
    let text = layers(
        "<region> key=20 sample=0.wav\n<region> lokey=21 hikey=99 sample=1.wav volume=-50\n<region> key=100 sample=2.wav\n",
    );
    let files = Files::sfz(&format!("<global> pitch_keytrack=0 volume=-30 {text}"));
    // The last twenty keys come as one chord.
    let start = |key: u8| 0.008 * f64::from(key.min(81) - 20);
    let take = (20..=100).fold(Take::new(1.0), |take, key| take.note(key, 127, start(key), 1.0));
    let output = files.play(&take);
    let level =
        |tone: usize, at: f64| Spectrum::new(between(&output, at, at + 0.2), RATE).level_db(TONES_HZ[tone]);
    assert_near([level(2, 0.75)], [level(0, 0.0)], 0.1);
    assert!(level(0, 0.75) < level(0, 0.0) - 60.0);
}

#[test]
fn lifting_the_pedal_off_88_keys_starts_every_release_sample_but_not_in_one_block() {
    let flat = shared_dsp::audio::Audio::new(RATE as u32, vec![vec![0.001; 24_000]]).to_wav();
    let text = "<global> sample=flat.wav pitch_keytrack=0 trigger=release <region> <region>";
    let take =
        (21..109).fold(Take::new(0.5).control(0.0, 64, 127), |take, key| take.note(key, 127, 0.0, 0.1));
    let files = Files::sfz(text).with("flat.wav", &flat);
    let (output, one) = (files.play(&take.control(0.2, 64, 0)), files.note(60)[50_000]);
    let [early, late] = [0.201, 0.215].map(|at| output[(at * RATE) as usize] / one);
    assert!((10.0..30.0).contains(&early) && (late - 88.0).abs() < 0.1, "{early}, {late}");
}
