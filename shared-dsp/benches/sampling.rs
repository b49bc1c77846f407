//! The sampler's kernels. An item is one frame of audio.

use std::sync::Arc;

use divan::Bencher;
use shared_dsp::audio::Audio;
use shared_dsp::instrument_models::FactoryInstrument;
use shared_dsp::simd::Level;
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::time_stretch::{Loop, PlaybackControls, PlaybackPath, Player, Sample, Window, Workspace};

const FRAMES: usize = 48_000;

fn main() {
    divan::main();
}

fn violins() -> Arc<Audio> {
    let strings = [62, 69].map(|key| FactoryInstrument::Violin.render(key).audio.mono());
    Arc::new(Audio::new(48_000, strings.into()))
}

fn analysed(audio: &Arc<Audio>) -> Sample {
    Sample::new(audio.clone(), None, Window::Auto, &mut |_| true).expect("nothing cancels it")
}

/// One stereo voice, a fifth up.
fn voice(bencher: Bencher, level: &str, speed: Option<f64>, formant: Option<f64>) {
    let (sample, controls) =
        (analysed(&violins()), PlaybackControls { ratio: 1.5, speed, formant, position: 0.0 });
    let mut work = Workspace::new(48_000.0, if level == "best" { Level::best() } else { Level::baseline() });
    let repeat = Some(Loop { start: FRAMES, end: 3 * FRAMES, crossfade: 1000, ping_pong: false });
    let (mut player, mut block) = (Player::default(), [[0.0; 2]; CONTROL_PERIOD]);
    player.start(&sample, PlaybackPath { end: usize::MAX, repeat, ..PlaybackPath::default() });
    bencher.counter(FRAMES).bench_local(|| {
        for _ in 0..FRAMES / CONTROL_PERIOD {
            work.tick();
            player.render(&sample, &controls, &mut work, divan::black_box(&mut block));
        }
    });
}

#[divan::bench(args = ["best", "baseline"])]
fn turntable(bencher: Bencher, level: &str) {
    voice(bencher, level, None, None);
}

#[divan::bench(args = ["best", "baseline"])]
fn vocoder(bencher: Bencher, level: &str) {
    voice(bencher, level, Some(1.0), None);
}

#[divan::bench(args = ["best", "baseline"])]
fn vocoder_keeping_formants(bencher: Bencher, level: &str) {
    voice(bencher, level, Some(1.0), Some(1.0));
}

#[divan::bench(sample_count = 20)]
fn analysis(bencher: Bencher) {
    let audio = violins();
    bencher.counter(audio.frames()).bench_local(|| analysed(&audio));
}
