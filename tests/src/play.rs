//! Playing the bundles in `target/bundled`. `cargo xtask test` builds them first.

use std::collections::BTreeSet;
use std::sync::{Mutex, OnceLock};

use quartet_host::Plugin;
use quartet_host::{Bundle, Guards, Instance, Recipe, Stereo, Take};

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
    if plugin == Plugin::Sampler && recipe.sample.is_none() {
        keep_prepared(recipe.preset.as_deref());
    }
    instance_of(plugin, recipe)
}

fn instance_of(plugin: Plugin, recipe: &Recipe) -> Instance {
    let mut instance = bundle(plugin).instance().unwrap();
    instance.load(bundle(plugin).state(recipe).unwrap().0.as_bytes()).unwrap();
    instance
}

/// Preparing one of the sampler's factory presets costs far more than playing a few notes of it. So one instance of each is
/// left alive, and all later ones find its analyses in the plugin's cache.
fn keep_prepared(preset: Option<&str>) {
    static KEPT: Mutex<BTreeSet<Option<String>>> = Mutex::new(BTreeSet::new());
    let presets = &bundle(Plugin::Sampler).description.presets;
    let is_factory = preset.is_none_or(|name| presets.iter().any(|factory| factory == name));
    let preset = preset.map(String::from);
    if is_factory && KEPT.lock().unwrap().insert(preset.clone()) {
        std::mem::forget(instance_of(Plugin::Sampler, &Recipe { preset, ..Recipe::default() }));
    }
}

/// Activates, plays with the latency taken out, deactivates, and asserts that no output guard acted.
pub fn play(instance: &mut Instance, take: &Take) -> Stereo {
    let mut processor = instance.activate(take.rate, take.blocks.longest()).unwrap();
    let audio = take.play_compensated(&mut processor, instance.latency().unwrap() as usize).unwrap();
    instance.deactivate(processor);
    assert_unguarded(instance, "a take");
    audio
}

/// Asserts that no output guard has acted. The runtime silences an engine that blows up, so only the counts show it.
#[track_caller]
pub fn assert_unguarded(instance: &Instance, what: &str) {
    let Guards { non_finite, clamp, .. } = instance.guards();
    assert!(
        (non_finite, clamp) == (0, 0),
        "{what}: {non_finite} spans were not finite, {clamp} over +12 dBFS"
    );
}

pub fn render(plugin: Plugin, recipe: &Recipe, take: &Take) -> Stereo {
    play(&mut load(plugin, recipe), take)
}

/// A sampler's state with its library's Load all switch turned on.
pub fn loading_everything(state: &str) -> String {
    let (before, after) = state.split_once("loads_everything").unwrap();
    format!("{before}loads_everything{}", after.replacen("false", "true", 1))
}

/// A temporary file for a sample. The random part of its name is the extension, because the sampler reads notes and drums
/// from the stem, and would take `.tmpBd4x9Q` for a bass drum.
pub fn sample_file() -> tempfile::NamedTempFile {
    tempfile::NamedTempFile::with_prefix("sample.").unwrap()
}
