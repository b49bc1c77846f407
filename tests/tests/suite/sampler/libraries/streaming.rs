//! Libraries that are too large to be held in memory.

use std::fs;

use quartet_host::Instance;
use quartet_tests::signal::{between, corner_db, peak_db};
use quartet_tests::{Plugin, Stereo, Take, bundle, loading_everything, play};
use shared_dsp::audio::Audio;
use zip::CompressionMethod;

use super::builder::{Builder, INSTRUMENT, SAMPLE, zone};
use super::formats::zipped;
use super::{Files, RATE};

/// No two parts of it are alike.
fn sweep(frames: usize) -> Vec<f32> {
    let phase = |seconds: f64| std::f64::consts::TAU * (200.0 + 0.5 * seconds) * seconds;
    (0..frames).map(|n| 0.5 * phase(n as f64 / RATE).sin() as f32).collect()
}

fn long_wav() -> Vec<u8> {
    Audio::new(RATE as u32, vec![sweep(8_500_000)]).to_wav()
}

/// Also returns the bytes of audio that it holds in memory.
fn opened(files: &Files, loads_everything: bool) -> (Instance, u64) {
    let state = bundle(Plugin::Sampler).state(&files.1).unwrap().0;
    let number_after = |text: &str| {
        text.trim_start_matches(['\\', '"', ':', ' ']).split([',', '}']).next()?.trim().parse().ok()
    };
    let held = state.split("bytes").skip(1).find_map(number_after).unwrap();
    let mut instance = bundle(Plugin::Sampler).instance().unwrap();
    let state = if loads_everything { loading_everything(&state) } else { state };
    instance.load(state.as_bytes()).unwrap();
    instance.set_offline().unwrap();
    (instance, held)
}

#[test]
fn a_large_library_of_each_kind_holds_little_and_bounces_exactly_as_from_memory() {
    let (wav, preset) = (long_wav(), b"<DecentSampler><groups><group><sample path='long.wav' start='4000000'/></group></groups></DecentSampler>");
    let sfz = b"<global> sample=long.wav volume=-20 <region> offset_random=3000000 <region> direction=reverse
        <region> offset=1000000 loop_mode=loop_continuous loop_start=900000 loop_end=1040000 loop_crossfade=0.5";
    let font = Builder {
        presets: vec![([0, 0], vec![zone(&[(INSTRUMENT, 0)])])],
        instruments: vec![vec![zone(&[(54, 1), (SAMPLE, 0)])]],
        samples: vec![(sweep(17_000_000), [30_000, 90_000])],
        has_24_bits: true,
    };
    let archive = zipped(CompressionMethod::Deflated, &[("a.dspreset", preset), ("long.wav", &wav)]);
    let take = [48, 60, 67, 110]
        .into_iter()
        .zip(0..)
        .fold(Take::new(2.5), |take, (key, n)| take.note(key, 80, 0.1 * f64::from(n), 2.0));
    for files in [
        Files::new("a.sfz", sfz).with("long.wav", &wav),
        Files::new("a.sf2", &font.bytes()),
        Files::new("a.dslibrary", &archive),
    ] {
        let bounce = |loads_everything| -> (Stereo, u64) {
            let (mut instance, held) = opened(&files, loads_everything);
            (play(&mut instance, &take), held)
        };
        let ((streamed, held), (whole, _)) = (bounce(false), bounce(true));
        assert!(held < 2 << 20 && peak_db(between(&streamed[0], 1.5, 2.0)) > -45.0, "{held}");
        assert!(streamed == whole, "{:?}", files.1.sample);
    }
}

#[test]
fn a_note_whose_file_is_removed_fades_out_unless_everything_was_loaded() {
    for loads_everything in [false, true] {
        let files = Files::new("a.sfz", b"<region> sample=long.wav key=60").with("long.wav", &long_wav());
        let mut instance = opened(&files, loads_everything).0;
        let mut processor = instance.activate(RATE, 256).unwrap();
        let [mut output, _] = Take::new(1.0)
            .event(0.0, quartet_tests::HostEvent::Midi([0x90, 60, 127]))
            .play(&mut processor)
            .unwrap();
        fs::remove_file(files.0.path().join("long.wav")).unwrap();
        output.extend(&Take::new(2.0).play(&mut processor).unwrap()[0]);
        assert_eq!(peak_db(between(&output, 2.5, 3.0)) > -40.0, loads_everything);
        // The corners of a fade over 5 ms are 47.6 dB below the signal.
        assert!(corner_db(between(&output, 0.5, 3.0)) < peak_db(&output) - 45.0);
    }
}
