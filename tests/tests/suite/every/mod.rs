//! What must hold for every plugin: no stuck note, no lost project, no dependence on the host's quirks.

mod controllers;
mod endurance;
mod extremes;
mod frozen;
mod hosting;
mod learned;
mod levels;
pub mod notes;
pub mod performer;
mod presets;
mod programs;
mod repeats;
mod state;
pub mod tuning;

use std::path::PathBuf;
use std::sync::LazyLock;

pub use frozen::saved_states;
use quartet_tests::signal::vowel;
use quartet_tests::{Plugin, Recipe, Stereo, Take, bundle, render};

/// Make a module with one test for each plugin, from a function that takes the plugin.
macro_rules! for_every_plugin {
    ($($(#[$attribute:meta])* $test:ident),+ $(,)?) => {
        $(crate::every::for_every_plugin!(@ $test [$(#[$attribute])*] make_me_better MakeMeBetter, piano Piano, synth Synth, sampler Sampler);)+
    };
    (@ $test:ident $attributes:tt $($name:ident $plugin:ident),+) => {
        mod $test {
            $(crate::every::for_every_plugin!(@@ $test $attributes $name $plugin);)+
        }
    };
    (@@ $test:ident [$($attribute:tt)*] $name:ident $plugin:ident) => {
        #[test]
        $($attribute)*
        fn $name() {
            super::$test(quartet_tests::Plugin::$plugin);
        }
    };
}
pub(crate) use for_every_plugin;

/// The pitch of the voice that an effect is fed, and of the sampler's sample.
const SUNG_HZ: f64 = 220.0;

/// Eight seconds of a steady vowel, as a file.
static SAMPLE: LazyLock<PathBuf> = LazyLock::new(|| {
    let audio = shared_dsp::audio::Audio::new(48_000, vec![vowel(SUNG_HZ, 8.0, 48_000.0)]);
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join("vowel.wav");
    quartet_runtime::state::files::write_atomically(&path, &audio.to_wav(), true).unwrap();
    path
});

/// The reference preset: no effects, and a sound that lasts while its key is held.
pub fn reference(plugin: Plugin) -> Recipe {
    match plugin {
        Plugin::MakeMeBetter => Recipe::preset("Natural"),
        Plugin::Piano => Recipe::preset("Dry Grand"),
        Plugin::Synth => Recipe::preset("Init Ladder"),
        Plugin::Sampler => Recipe { sample: Some(SAMPLE.clone()), ..Recipe::preset("Init") },
    }
}

/// Adds a voice that sings throughout the take, if the plugin has an audio input.
pub fn sung(plugin: Plugin, take: Take) -> Take {
    if !bundle(plugin).description.audio_input {
        return take;
    }
    // A second holds whole periods, so it can be repeated.
    let (second, rate) = (vowel(SUNG_HZ, 3.0, take.rate), take.rate as usize);
    let voice: Vec<f32> = second[..rate]
        .iter()
        .chain(second[rate..2 * rate].iter().cycle())
        .copied()
        .take(take.frames)
        .collect();
    take.mono_input(&voice)
}

/// Under this, nothing can be heard.
pub const SILENT_DB: f32 = -80.0;

/// How long the reference preset takes to fall silent: the piano's dampers and undamped top strings are slow.
pub fn release_seconds(plugin: Plugin) -> f64 {
    if plugin == Plugin::Piano { 3.0 } else { 0.25 }
}

/// A take through the reference preset.
pub fn plain(plugin: Plugin, take: Take) -> Stereo {
    render(plugin, &reference(plugin), &sung(plugin, take))
}

/// A short phrase with a chord, a repeated note, the pedal, the wheels and a running transport.
pub fn phrase(plugin: Plugin, seconds: f64) -> Take {
    let notes = [(36, 0.0), (57, 0.0), (64, 0.113), (42, 0.171), (69, 0.2507), (64, 0.43), (38, 0.55)];
    let take = notes
        .into_iter()
        .fold(Take::new(seconds).bpm(131.0), |take, (key, at)| take.note(key, 60 + key, at, 0.29));
    let take = take.control(0.3, 64, 127).control(0.71, 64, 0).control(0.35, 1, 70);
    sung(plugin, take.event(0.47, quartet_tests::HostEvent::Midi([0xe0, 0, 75])))
}
