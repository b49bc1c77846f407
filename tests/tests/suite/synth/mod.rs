//! Quartet Synth, through its bundle.

mod character;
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
mod sound_design;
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

/// The IDs of the switches of every rack's effects.
fn effect_switches() -> impl Iterator<Item = &'static str> {
    let ids = quartet_tests::bundle(Plugin::Synth).description.params.iter().map(|param| &*param.id);
    ids.filter(|id| id.ends_with("_on") && !["analog_on", "fm_on", "drums_on", "arp_on"].contains(id))
}
