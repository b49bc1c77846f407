//! The arpeggiator of the synth and the sampler. Most tests write out by hand what it should play, play that with
//! it switched off, and expect the same samples.

mod clock;
mod hands;
mod patterns;
mod presets;
mod random;

use quartet_tests::signal::{difference_db, peak_db};
use quartet_tests::{Address, Blocks, HostEvent, Plugin, Recipe, Take, render};

const PLUGINS: [Plugin; 2] = [Plugin::Synth, Plugin::Sampler];
/// A sixteenth at 120 bpm, in seconds. `GATE` is the gate length that the tests use.
const STEP: f64 = 0.125;
const GATE: f64 = 0.5;
const VELOCITY: f64 = 0.75;

type Values<'a> = &'a [(&'a str, &'a str)];

fn plain(plugin: Plugin) -> Recipe {
    match plugin {
        Plugin::Synth => Recipe::preset("Init Saw").set("analog_osc1_wave", "Sine").set("analog_velocity", 1),
        _ => Recipe::preset("Init").set("mode", "Turntable").set("amp_release", 0.02),
    }
}

fn with(recipe: Recipe, values: Values) -> Recipe {
    values.iter().fold(recipe, |recipe, (id, value)| recipe.set(id, value))
}

fn arp(plugin: Plugin, values: Values) -> Recipe {
    with(plain(plugin).set("arp_on", 1).set("arp_gate", GATE), values)
}

fn address(key: u8) -> Address {
    Address { channel: 0, key: key.into(), id: -1 }
}

/// Adds notes to a take, with times in seconds.
trait Playing: Sized {
    fn struck(self, address: Address, velocity: f64, from: f64, to: f64) -> Self;

    fn key(self, key: u8, from: f64, to: f64) -> Self {
        self.struck(address(key), VELOCITY, from, to)
    }

    fn chord(self, keys: &[u8], from: f64, to: f64) -> Self {
        keys.iter().fold(self, |take, &key| take.key(key, from, to))
    }

    /// One key on each sixteenth.
    fn steps(self, keys: &[u8], from: f64) -> Self {
        keys.iter().zip(0..).fold(self, |take, (&key, n)| {
            let at = from + f64::from(n) * STEP;
            take.key(key, at, at + GATE * STEP)
        })
    }
}

impl Playing for Take {
    /// Like the arpeggiator's notes, these begin and end on the first sample at or after their time.
    fn struck(mut self, address: Address, velocity: f64, from: f64, to: f64) -> Self {
        let sample = |seconds: f64| (seconds * self.rate - 0.01).ceil() as usize;
        let events =
            [(sample(from), HostEvent::NoteOn(address, velocity)), (sample(to), HostEvent::NoteOff(address))];
        self.events.extend(events);
        self
    }
}

#[track_caller]
fn assert_same(found: &[f32], wanted: &[f32], what: &str) {
    let first = found.iter().zip(wanted).position(|(a, b)| (a - b).abs() > 1e-5);
    let seconds = first.map(|at| at as f64 / 48_000.0);
    assert!(peak_db(wanted) > -50.0 && difference_db(wanted, found) < -80.0, "{what}: from {seconds:?} s");
}

/// Asserts, at two block sizes, that `played` with the arpeggiator on sounds like `wanted` with it off.
#[track_caller]
fn assert_plays_in(plugin: Plugin, values: Values, played: &Take, wanted: &Take) {
    let wanted = render(plugin, &with(plain(plugin), values).set("arp_on", 0), wanted).concat();
    for blocks in [Blocks::Fixed(512), Blocks::Random(300)] {
        let found = render(plugin, &arp(plugin, values), &Take { blocks, ..played.clone() }).concat();
        assert_same(&found, &wanted, &format!("{plugin:?}, {values:?}, {blocks:?}"));
    }
}

#[track_caller]
fn assert_plays(values: Values, played: &Take, wanted: &Take) {
    for plugin in PLUGINS {
        assert_plays_in(plugin, values, played, wanted);
    }
}

/// The host plays from beat 0 at 120 bpm.
fn running(seconds: f64) -> Take {
    Take::new(seconds).bpm(120.0)
}
