//! What holds for any library: its voices, blocks, pedals and depth.

use quartet_tests::signal::{Spectrum, between, difference_db, peak_db};
use quartet_tests::{Blocks, Take};
use shared_dsp::audio::Audio;
use shared_dsp::random::Random;

use super::{Files, RATE, heard};

/// A library of looping notes that uses most kinds of modulation and trigger.
const BUSY: &str = "<global> volume=-24 loop_mode=loop_continuous ampeg_attack=0.01 ampeg_release=0.1
    <region> sample=0.wav hirand=0.5 pitch_random=30 pitchlfo_freq=5 pitchlfo_depth_oncc1=80 note_polyphony=2
    <region> sample=1.wav lorand=0.5 cutoff=300 fileg_depth=3000 fileg_attack=0.2 delay=0.003 loop_mode=loop_sustain
    <region> sample=2.wav seq_length=2 group=1 off_by=1 xfin_locc1=0 xfin_hicc1=127
    <region> sample=3.wav trigger=release end=2000 pitch_keytrack=0
    <region> sample=3.wav hikey=-1 on_locc64=64 on_hicc64=127 end=2000";

/// Two seconds of keys, pedals and the wheel. Everything is released by 2.5 s, the pedals last.
fn busy_take(seed: u32) -> Take {
    let (mut random, mut take) = (Random::new(seed), Take::new(3.0));
    for _ in 0..200 {
        let (at, bits) = (2.0 * f64::from(random.unit()), random.bits() as usize);
        take = match bits % 4 {
            0 => take.control(at, [1, 64, 66][bits / 4 % 3], (bits >> 8) as u8 % 128),
            _ => take.note(48 + (bits >> 8) as u8 % 24, 100, at, 0.001 + 0.4 * f64::from(random.unit())),
        };
    }
    take.control(2.5, 64, 0).control(2.5, 66, 0)
}

#[test]
fn all_128_keys_sound_at_once_in_two_layers() {
    let hz = |key: u8, layer: u8| 500.0 + 40.0 * f32::from(key) + 20.0 * f32::from(layer);
    let region =
        |(key, layer)| format!("<region> key={key} tune={}\n", 1200.0 * (hz(key, layer) / 440.0).log2());
    let voices = || (0..128).flat_map(|key| [(key, 0), (key, 1)]);
    let regions: String = voices().map(region).collect();
    let files = Files::sfz(&format!("<global> sample=0.wav volume=-30 loop_mode=loop_continuous {regions}"));
    let take = (0..128).fold(Take::new(1.5), |take, key| take.note(key, 127, 0.001 * f64::from(key), 2.0));
    let spectrum = Spectrum::new(between(&files.play(&take), 0.3, 1.5), RATE);
    for (key, layer) in voices() {
        let db = spectrum.level_db(hz(key, layer));
        assert!((db + 48.1).abs() < 0.5, "key {key}: {db}");
    }
}

#[test]
fn the_output_is_the_same_at_any_block_size() {
    let files = Files::sfz(BUSY);
    let [first, others @ ..] =
        [Blocks::Fixed(256), Blocks::Fixed(1), Blocks::Fixed(4099), Blocks::Random(700)]
            .map(|blocks| files.stereo(&Take { blocks, ..busy_take(0) }));
    assert!(peak_db(&first[0]) > -40.0 && others.iter().all(|other| *other == first));
}

#[test]
fn no_note_outlasts_its_key_and_the_pedals() {
    for (seed, mode) in (1..).zip(["Poly", "Poly", "Mono", "Legato"]) {
        let mut files = Files::sfz(BUSY);
        files.1 = files.1.set("voices", mode);
        let output = files.play(&busy_take(seed));
        assert!(peak_db(&output) > -50.0 && peak_db(between(&output, 2.7, 3.0)) < -150.0, "{mode}");
    }
}

#[test]
fn sustain_holds_every_note_and_sostenuto_those_that_were_down() {
    let regions = "<region> sample=0.wav key=60 <region> sample=1.wav key=62";
    for (opcodes, pedal, wanted) in
        [("", 64, "01 -"), ("", 66, "0 -"), ("sustain_cc=90", 90, "01 -"), ("sustain_cc=90", 64, "- -")]
    {
        let take = Take::new(1.0).note(60, 99, 0.0, 0.2).control(0.1, pedal, 127).note(62, 99, 0.3, 0.1);
        let output = Files::sfz(&format!("<global> {opcodes} {regions}")).play(&take.control(0.7, pedal, 0));
        assert_eq!(heard(&output, &[0.5, 0.7]), wanted, "{opcodes} {pedal}");
    }
}

#[test]
fn a_long_sample_that_gets_deeper_as_it_goes_plays_as_recorded() {
    let mut random = Random::new(3);
    let depths =
        [32_768.0, 8_388_608.0, 1e12].into_iter().flat_map(|full| std::iter::repeat_n(full, 150_000));
    let samples: Vec<f32> = depths.map(|full: f32| (0.5 * random.bipolar() * full).round() / full).collect();
    let wav = Audio::new(RATE as u32, vec![samples.clone()]).to_wav();
    let files = Files::new("a.sfz", b"<control> set_cc7=127 <region> sample=long.wav").with("long.wav", &wav);
    let output: Vec<_> =
        files.play(&Take::new(10.0).note(60, 127, 0.0, 10.0)).iter().map(|x| x / 0.4).collect();
    assert!(difference_db(&samples[480..], &output[480..samples.len()]) < -110.0);
}
