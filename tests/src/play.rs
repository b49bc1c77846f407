//! Playing the bundles in `target/bundled`. `cargo xtask test` builds them first.

use std::sync::OnceLock;

use xtask::Plugin;
use xtask::host::{Bundle, Instance, Recipe, Stereo, Take};

pub fn bundle(plugin: Plugin) -> &'static Bundle {
    static BUNDLES: [OnceLock<Bundle>; 4] = [const { OnceLock::new() }; 4];
    let open = || {
        Bundle::open(&xtask::build::bundled(plugin, "clap"))
            .expect("run `cargo xtask test`, which bundles first")
    };
    BUNDLES[plugin as usize].get_or_init(open)
}

/// A new, inactive instance with the recipe's state.
pub fn load(plugin: Plugin, recipe: &Recipe) -> Instance {
    let mut instance = bundle(plugin).instance().unwrap();
    instance.load(bundle(plugin).state(recipe).unwrap().0.as_bytes()).unwrap();
    instance
}

/// Activate, play and deactivate.
pub fn play(instance: &mut Instance, take: &Take) -> Stereo {
    let mut processor = instance.activate(take.rate, take.blocks.longest()).unwrap();
    let audio = take.play(&mut processor).unwrap();
    instance.deactivate(processor);
    audio
}

pub fn render(plugin: Plugin, recipe: &Recipe, take: &Take) -> Stereo {
    play(&mut load(plugin, recipe), take)
}
