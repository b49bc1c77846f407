//! What a plugin tells its host on the main thread. On macOS a VST3 does that from the process's main run loop, which no
//! test under the usual harness can turn. So this program has no harness, and runs its checks on the main thread.

use std::sync::atomic::Ordering::Relaxed;

use quartet_tests::daw::{Daw, Format, wait_for};
use quartet_tests::{HostEvent, Plugin, Recipe, Take, bundle};

const NAME: &str = "the_host_hears_of_a_program_change_and_of_a_preset_that_it_picks";

fn main() {
    // Of the harness's arguments it heeds only the filters, and the request for other tests.
    let (flags, filters): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|word| word.starts_with('-'));
    let is_filtered_out = !filters.is_empty() && !filters.iter().any(|filter| NAME.contains(filter));
    if is_filtered_out || flags.iter().any(|flag| flag == "--ignored" || flag == "--list") {
        return;
    }
    let home = tempfile::tempdir().unwrap();
    // SAFETY: no other thread has been started yet.
    unsafe { std::env::set_var("QUARTET_HOME", home.path()) };
    for format in [Format::Clap, Format::Vst3] {
        for plugin in Plugin::ALL {
            let last = bundle(plugin).description.presets.last().unwrap();
            let program_change = Take::new(0.1).event(0.0, HostEvent::Midi([0xc0, 3, 0]));
            expect_rescan(format, plugin, &program_change, |_| {});
            expect_rescan(format, plugin, &Take::new(0.05), |daw| daw.pick_preset(last));
        }
    }
    println!("test {NAME} ... ok");
}

fn expect_rescan(format: Format, plugin: Plugin, take: &Take, act: impl FnOnce(&mut dyn Daw)) {
    let mut daw = format.open(plugin, &Recipe::default().set("program_change", "on"));
    let (mut audio, before) = (daw.activate(), daw.heard().rescans.load(Relaxed));
    act(&mut *daw);
    take.play(&mut *audio).unwrap();
    wait_for(&mut *daw, &format!("a rescan of {plugin:?} as {format:?}"), |daw| {
        daw.heard().rescans.load(Relaxed) > before
    });
}
