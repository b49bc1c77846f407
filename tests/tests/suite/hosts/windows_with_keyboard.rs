//! Keyboard control and the thread that serves screen readers, in X11 windows. `.ci/run` runs these under Xvfb, in a D-Bus
//! session of their own. `tests/measure/test_screen_reader.py` reads the editors through AT-SPI.

use std::process::Command;

use quartet_tests::daw::{Daw, Format, Screen, wait_for};
use quartet_tests::{Bundle, Plugin, Recipe};

use super::for_both_formats;
use super::windows::on_screen;

for_both_formats!(
    #[ignore = "needs an X display"]
    the_keys_change_a_control_while_space_stays_the_hosts_and_escape_and_tab_move_the_focus,
);

fn the_keys_change_a_control_while_space_stays_the_hosts_and_escape_and_tab_move_the_focus(format: Format) {
    on_screen(|screen, home| {
        std::fs::write(home.join("keyboard-control"), "").unwrap();
        screen.focus_beside_the_editor();
        let mut daw = format.open(Plugin::Piano, &Recipe::default());
        let daw = &mut *daw;
        screen.open(daw, None);
        let output = |daw: &mut dyn Daw| daw.save()["params"]["output"]["f32"].as_f64().unwrap();
        // Output is the eleventh control after the first.
        screen.act(daw, &format!("mousemove 2300 1400 sleep 1 key {}End", "Tab ".repeat(11)));
        wait_for(daw, "the highest output", |daw| output(daw) > 0.0);
        screen.act(daw, "key space");
        assert_eq!(screen.take_keys(), 1);
        screen.act(daw, "key Escape sleep 1 key Delete");
        assert!(screen.take_keys() == 1 && output(daw) > 0.0);
        screen.act(daw, "key Tab sleep 1 key shift+Tab Delete");
        wait_for(daw, "the default output", |daw| output(daw) == 0.0);
        daw.close_editor();
    });
}

fn thread_names() -> Vec<String> {
    let names = std::fs::read_dir("/proc/self/task").unwrap().flatten().map(|task| task.path().join("comm"));
    let mut names = Vec::from_iter(names.filter_map(|path| std::fs::read_to_string(path).ok()));
    names.sort();
    names
}

fn set_accessibility(is_on: bool) {
    let call =
        "--session --print-reply --dest=org.a11y.Bus /org/a11y/bus org.freedesktop.DBus.Properties.Set";
    let property = format!("string:org.a11y.Status string:IsEnabled variant:boolean:{is_on}");
    assert!(
        Command::new("dbus-send")
            .args(call.split(' ').chain(property.split(' ')))
            .output()
            .unwrap()
            .status
            .success()
    );
}

/// Loads a bundle, opens its editor and unloads it again. Returns the threads that there were while it was open.
fn open_and_unload(screen: &Screen, plugin: Plugin) -> Vec<String> {
    let bundle = Bundle::open(&xtask::build::bundled(plugin, "clap")).unwrap();
    let mut instance = bundle.instance().unwrap();
    // SAFETY: the editor is closed below, while the screen's window is still there.
    unsafe { instance.open_editor(screen.window() as usize, None) }.unwrap();
    std::thread::sleep(std::time::Duration::from_secs(2));
    let threads = thread_names();
    instance.close_editor().unwrap();
    threads
}

#[test]
#[ignore = "needs an X display and a D-Bus session"]
fn unloading_a_bundle_leaves_no_thread_behind_while_a_screen_reader_listens() {
    on_screen(|screen, _| {
        // The OpenGL driver starts threads of its own.
        let is_the_drivers =
            |name: &String| name.starts_with("llvmpipe") || name.contains(":disk$") || name.contains(":sh");
        let ours =
            |names: Vec<String>| Vec::from_iter(names.into_iter().filter(|name| !is_the_drivers(name)));
        let before = ours(thread_names());
        for (plugin, is_listening) in Plugin::ALL.into_iter().zip([true, true, true, false]) {
            set_accessibility(is_listening);
            assert!(open_and_unload(screen, plugin).iter().any(|name| name.trim() == "quartet-atspi"));
            assert_eq!(ours(thread_names()), before, "{plugin:?}");
        }
    });
}
