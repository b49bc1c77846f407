//! Quartet Synth, through its bundle.

mod dc;
mod delay;
mod dx7;
mod modulation;
pub mod parameters;
mod playing;
mod presets;
mod purity;
mod rack;
pub mod routings;
mod wavetables;

use quartet_tests::{Plugin, Recipe, Take, render};

/// The left channel.
fn play(recipe: &Recipe, take: &Take) -> Vec<f32> {
    let [left, _] = render(Plugin::Synth, recipe, take);
    left
}

/// One steady sine for each key.
fn sine() -> Recipe {
    Recipe::preset("Init Saw").set("analog_osc1_wave", "Sine")
}
