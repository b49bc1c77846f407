//! Editors in X11 windows that behave as real hosts' do. `.ci/run` runs these under Xvfb, one at a time.

use std::process::Command;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use quartet_tests::daw::{Daw, Format, Screen, Vst3, wait_for};
use quartet_tests::signal::peak_db;
use quartet_tests::{Habits, Plugin, Recipe, Take, param_number};

use super::for_both_formats;
use super::windows::{HARDNESS, OUTPUT_VALUE, PRESET_NAME, SIZE, is_whole, on_screen, while_playing};

pub(super) const SAVE_AS: [i16; 2] = [520, 23];
const POWER: [i16; 2] = [851, 23];
const ZOOM_LIST: [i16; 2] = [1020, 23];
const MIDDLE_KEY: [i16; 2] = [560, 640];
const PLAY_PAGE_CUTOFF: [i16; 2] = [20, 390];

for_both_formats!(
    #[ignore = "needs an X display"]
    a_new_instance_opens_at_the_users_last_size_and_none_is_larger_than_the_screen,
    #[ignore = "needs an X display"]
    a_hidden_editor_draws_nothing_and_comes_back,
    #[ignore = "needs an X display"]
    the_editors_keys_wake_a_suspended_plugin,
    #[ignore = "needs an X display"]
    the_hosts_entries_are_in_a_controls_menu,
);

fn a_new_instance_opens_at_the_users_last_size_and_none_is_larger_than_the_screen(format: Format) {
    on_screen(|screen, home| {
        let mut first = format.open(Plugin::Piano, &Recipe::default());
        screen.open(&mut *first, None);
        first.drag_editor_to([1400, 850]);
        first.close_editor();
        wait_for(&mut *first, "the size to be kept", |_| {
            std::fs::read(home.join("editor-size")).is_ok_and(|text| !text.is_empty())
        });
        let mut new = format.open_library(&xtask::build::bundled(Plugin::Synth, format.extension()));
        assert_eq!(screen.open(&mut *new, None), [1400, 850]);
        new.close_editor();
        assert_eq!(
            screen.open(&mut *format.open(Plugin::Synth, &Recipe::default()), None),
            SIZE,
            "a project keeps its own"
        );

        for scale in [2.0, 4.0] {
            new.load(br#"{"params":{},"fields":{"zoom":"200"}}"#);
            let (size, room) = (screen.begin_opening(&mut *new, Some(scale)), screen.size());
            assert!(
                (0..2).all(|axis| (room[axis] * 3 / 4..room[axis]).contains(&size[axis])),
                "{size:?} on {room:?}"
            );
            new.close_editor();
        }
    });
}

/// Ardour never lets the window be smaller than what the editor states just after opening.
#[test]
#[ignore = "needs an X display"]
fn ardour_reads_the_smallest_size_on_opening_and_is_then_asked_for_the_real_one() {
    on_screen(|screen, _| {
        let mut daw = Vst3::open(Plugin::Piano, &Recipe::default(), "Ardour");
        daw.load(br#"{"params":{},"fields":{"zoom":"150"}}"#);
        screen.begin_opening(&mut daw, None);
        assert_eq!(daw.editor_size(), [840, 510]);
        wait_for(&mut daw, "the real size", |daw| *daw.heard().size.lock().unwrap() == Some([1680, 1020]));
        wait_for(&mut daw, "the whole editor", |_| is_whole(screen, [1680, 1020]));
        assert_eq!(daw.save()["fields"]["zoom"], "150");
        daw.close_editor();
    });
}

/// The CPU time in clock ticks that the plugin has used for drawing and jobs, on threads other than the test's `own`.
pub(super) fn busy_ticks(own: &[String]) -> u64 {
    let ticks = |thread: String| {
        let stat = std::fs::read_to_string(format!("/proc/self/task/{thread}/stat")).ok()?;
        Some(
            stat.rsplit(") ")
                .next()?
                .split(' ')
                .skip(11)
                .take(2)
                .filter_map(|field| field.parse::<u64>().ok())
                .sum::<u64>(),
        )
    };
    threads().into_iter().filter(|thread| !own.contains(thread)).filter_map(ticks).sum()
}

pub(super) fn threads() -> Vec<String> {
    std::fs::read_dir("/proc/self/task")
        .unwrap()
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect()
}

fn a_hidden_editor_draws_nothing_and_comes_back(format: Format) {
    on_screen(|screen, _| {
        let mut daw = format.open(Plugin::Synth, &Recipe::default());
        while_playing(Plugin::Synth, daw.activate(), || {
            let own = threads();
            screen.open(&mut *daw, None);
            let [shown, hidden, back] = [false, true, false].map(|is_hidden| {
                screen.set_hidden(is_hidden);
                std::thread::sleep(Duration::from_secs(1));
                let before = busy_ticks(&own);
                std::thread::sleep(Duration::from_secs(2));
                busy_ticks(&own) - before
            });
            assert!(5 * hidden < shown.min(back), "{shown}, {hidden} and {back} ticks");
            assert!(is_whole(screen, SIZE));
            daw.close_editor();
        });
    });
}

fn the_editors_keys_wake_a_suspended_plugin(format: Format) {
    on_screen(|screen, _| {
        let mut daw = format.open(Plugin::Piano, &Recipe::default());
        let (mut audio, [x, y]) = (daw.activate(), MIDDLE_KEY);
        audio.set_habits(Habits { suspends: true, ..Habits::default() });
        screen.open(&mut *daw, None);
        Take::new(30.0).play(&mut *audio).unwrap();
        screen.act(&mut *daw, &format!("mousemove {x} {y} sleep 0.2 mousedown 1"));
        let [left, _] = Take::new(0.3).play(&mut *audio).unwrap();
        screen.act(&mut *daw, "mouseup 1");
        assert!(peak_db(&left) > -40.0 && (format == Format::Vst3 || daw.tail().is_none()));
        daw.close_editor();
        assert!(daw.tail().is_some());
    });
}

fn the_hosts_entries_are_in_a_controls_menu(format: Format) {
    on_screen(|screen, _| {
        let (mut daw, [x, y]) = (format.open(Plugin::Piano, &Recipe::default()), HARDNESS);
        screen.open(&mut *daw, None);
        for (below, entry) in [(176, 0), (200, 2)] {
            screen.act(&mut *daw, &format!("mousemove {x} {y} sleep 0.2 click 3 sleep 0.5"));
            screen.click(&mut *daw, [x + 40, y + below]);
            let wanted = Some((param_number("hardness"), entry));
            wait_for(&mut *daw, "the host's action", |daw| {
                *daw.heard().menu_choice.lock().unwrap() == wanted
            });
        }
        assert_eq!(daw.heard().off_thread.load(Relaxed), 0);
        daw.close_editor();
    });
}

/// Runs a test with the keyboard focus on a sibling window of the editor, as in Ardour.
fn as_in_gtk(plugin: Plugin, recipe: &Recipe, test: impl FnOnce(&Screen, &mut dyn Daw)) {
    on_screen(|screen, _| {
        let mut daw = Format::Vst3.open(plugin, recipe);
        screen.open(&mut *daw, None);
        screen.focus_beside_the_editor();
        test(screen, &mut *daw);
        daw.close_editor();
    });
}

pub(super) fn preset(daw: &mut dyn Daw) -> String {
    daw.save()["fields"]["preset"].as_str().unwrap().into()
}

#[test]
#[ignore = "needs an X display"]
fn escape_closes_a_list_and_undo_works_though_the_focus_lies_beside_the_editor() {
    as_in_gtk(Plugin::Piano, &Recipe::default(), |screen, daw| {
        let under_the_list = || screen.pixels([990, 45], [60, 100]);
        let closed = under_the_list();
        screen.click(daw, ZOOM_LIST);
        wait_for(daw, "the list", |_| under_the_list() != closed);
        screen.act(daw, "key space Escape");
        wait_for(daw, "the list to close", |_| under_the_list() == closed);
        assert_eq!(screen.take_keys(), 1, "only Space is the host's");

        screen.click(daw, POWER);
        wait_for(daw, "the bypass", |daw| daw.value("bypass") == 1.0);
        screen.act(daw, "key ctrl+z");
        wait_for(daw, "the undo", |daw| daw.value("bypass") == 0.0);
        screen.take_keys();
        screen.act(daw, "mousemove 1500 900 sleep 0.5 key ctrl+z");
        assert_eq!(screen.take_keys(), 2, "away from the editor, undo is the host's");
    });
}

#[test]
#[ignore = "needs an X display"]
fn space_is_the_hosts_while_stepping_through_presets_but_not_while_typing() {
    as_in_gtk(Plugin::Piano, &Recipe::default(), |screen, daw| {
        screen.click(daw, PRESET_NAME);
        for _ in 0..2 {
            let before = preset(daw);
            screen.act(daw, "key Down sleep 0.5 key space");
            assert!(screen.take_keys() == 1 && preset(daw) != before);
        }
        screen.act(daw, "key l i d sleep 0.5 key space d Down");
        wait_for(daw, "the found preset", |daw| preset(daw).contains("Lid Down"));
        assert_eq!(screen.take_keys(), 0);
    });
}

#[test]
#[ignore = "needs an X display"]
fn a_field_shows_no_caret_while_the_host_has_the_keys_and_a_click_takes_them_back() {
    as_in_gtk(Plugin::Piano, &Recipe::default(), |screen, daw| {
        // The caret is amber, and the field's text and background are grey.
        let has_caret =
            || screen.pixels([692, 21], [48, 4]).iter().any(|pixel| pixel[0].abs_diff(pixel[2]) > 60);
        screen.click(daw, OUTPUT_VALUE);
        screen.act(daw, "key minus sleep 1");
        assert!(has_caret());
        screen.focus_beside_the_editor();
        screen.act(daw, "sleep 0.5 key a");
        assert!(screen.take_keys() == 1 && !has_caret());
        screen.click(daw, OUTPUT_VALUE);
        screen.act(daw, "key End 6 Return");
        wait_for(daw, "the typed value", |daw| daw.save()["params"]["output"]["f32"] == -6.0);
    });
}

#[test]
#[ignore = "needs an X display"]
fn a_layout_that_is_chosen_after_opening_is_followed_with_its_dead_keys() {
    as_in_gtk(Plugin::Piano, &Recipe::default(), |screen, daw| {
        let set_layout =
            |name: &str| assert!(Command::new("setxkbmap").arg(name).status().unwrap().success());
        // The server takes the layout of each device as it is first used.
        screen.act(daw, "key shift");
        screen.click(daw, SAVE_AS);
        set_layout("fr");
        // By their places: the French A, T, dead circumflex and E.
        screen.act(daw, "key 24 28 34 26 Return");
        set_layout("us");
        wait_for(daw, "the saved preset", |daw| preset(daw).contains(r#""atê""#));
    });
}

#[test]
#[ignore = "needs an X display"]
fn what_has_no_effect_is_dark() {
    let brightest = |screen: &Screen, corner, size| {
        screen.pixels(corner, size).iter().map(|pixel| pixel.iter().max().copied()).max().flatten().unwrap()
    };
    as_in_gtk(Plugin::Synth, &Recipe::preset("Init Ladder"), |screen, daw| {
        let lit = || {
            [
                brightest(screen, [POWER[0] - 10, POWER[1] - 1], [2, 2]),
                brightest(screen, PLAY_PAGE_CUTOFF, [70, 70]),
            ]
            .map(|level| level > 150)
        };
        wait_for(daw, "a lit power button and Cutoff", |_| lit() == [true; 2]);
        let recipe = Recipe::preset("Init Ladder").set("bypass", "on").set("analog_filter_type", "Off");
        daw.load(quartet_tests::bundle(Plugin::Synth).state(&recipe).unwrap().0.as_bytes());
        wait_for(daw, "both to go dark", |_| lit() == [false; 2]);
    });
}

/// Some hosts deactivate and activate a plugin when the transport stops.
#[test]
#[ignore = "needs an X display"]
fn no_key_stays_lit_after_the_host_has_restarted_the_plugin() {
    as_in_gtk(Plugin::Piano, &Recipe::default(), |screen, daw| {
        let keys = || screen.pixels([10, 640], [1100, 2]);
        let idle = keys();
        Take::new(0.2).control(0.0, 64, 127).note(60, 100, 0.0, 0.1).play(&mut *daw.activate()).unwrap();
        wait_for(daw, "a lit key", |_| keys() != idle);
        screen.act(daw, "sleep 1");
        Take::new(0.2).play(&mut *daw.activate()).unwrap();
        wait_for(daw, "the key to go out", |_| keys() == idle);
    });
}
