//! A library in the editor: its programs and controllers, and one that has moved or is embedded.

use std::fs;

use super::*;
use crate::document::Document;

const TEXT: &str = "<control> default_path=samples\\ label_cc20=Sharpness
    <global> pitch_keycenter=69 pitch_oncc20=1200 loop_mode=loop_continuous
    <master> master_label=Low loprog=0 hiprog=0 <region> sample=low.wav hikey=71 <region> sample=high.wav lokey=72
    <master> master_label=High loprog=1 hiprog=1 made_up=1 <region> sample=high.wav";

/// Opens an editor with a library loaded from the folder `Here`.
fn with_library() -> (Editor, PathBuf) {
    let mut editor = Editor::open();
    let here = editor.home.path().join("Here");
    fs::create_dir_all(here.join("Samples")).unwrap();
    wav(&editor, "Here/Samples/Low.wav", vowel(200.0, 1.0, 48_000.0));
    wav(&editor, "Here/Samples/High.wav", vowel(300.0, 1.0, 48_000.0));
    fs::write(here.join("Voices.sfz"), TEXT).unwrap();
    drop_files(&mut editor, &[&here.join("Voices.sfz")], Pos2::new(560.0, 300.0));
    (editor, here)
}

/// Plays key 69, and returns the lowest of the test's frequencies that sounds.
fn heard_hz(editor: &mut Editor) -> Option<f32> {
    let spectrum = Spectrum::new(&editor.rig().play(0.3, &[Event::on(69, 1.0)], &[])[0], 48_000.0);
    editor.rig().play(0.3, &[Event::off(69)], &[]);
    [200.0, 300.0, 400.0, 600.0].into_iter().find(|&hz| spectrum.level_db(hz) > -55.0)
}

/// The same project, opened where no instance has its library.
fn reopened(mut editor: Editor, meanwhile: impl FnOnce()) -> (Editor, tempfile::TempDir) {
    let saved = serde_json::to_string(&*editor.rig().store().document()).unwrap();
    meanwhile();
    let files = std::mem::replace(&mut editor.home, tempfile::tempdir().unwrap());
    drop(editor);
    let mut editor = Editor::open();
    editor.rig().project_loader()(&serde_json::from_str::<Document>(&saved).unwrap());
    editor.settle();
    (editor, files)
}

fn relink(editor: &mut Editor, folder: &Path) {
    editor.click("Relink…");
    choose(editor, folder);
    editor.click("Whole folder");
    editor.wait_while_it_shows("Loading ");
}

#[test]
fn programs_are_chosen_controllers_set_and_what_is_ignored_is_listed() {
    let (mut editor, _) = with_library();
    assert_eq!(heard_hz(&mut editor), Some(200.0));
    editor.click("2  High");
    editor.wait_while_it_shows("Loading ");
    assert!(heard_hz(&mut editor) == Some(300.0) && editor.shows("Ignored: made_up"));
    editor.drag(editor.rect("Sharpness").right_center() + vec2(86.0, 0.0), vec2(400.0, 0.0), Modifiers::NONE);
    assert_eq!(heard_hz(&mut editor), Some(600.0));
    for tab in ["Sketch", "Sound", "Zones", "Sample", "Remove"] {
        editor.click(tab);
    }
    assert!(editor.shows("Waveform"));
    (0..3).for_each(|_| editor.click("Undo"));
    assert_eq!(heard_hz(&mut editor), Some(200.0));
}

#[test]
fn a_library_that_has_moved_is_named_and_relinked_from_one_folder() {
    let (editor, here) = with_library();
    let (root, moved) = (editor.home.path().to_owned(), editor.home.path().join("Disk/Deep/There"));
    let (mut editor, _files) = reopened(editor, || {
        fs::create_dir_all(moved.parent().unwrap()).unwrap();
        fs::rename(&here, &moved).unwrap();
        // The library is recognised by its contents, and its samples by their names.
        fs::rename(moved.join("Voices.sfz"), moved.join("Renamed.sfz")).unwrap();
        fs::rename(moved.join("Samples"), root.join("Disk/Audio")).unwrap();
    });
    assert!(editor.shows("Voices.sfz is missing") && heard_hz(&mut editor).is_none());
    relink(&mut editor, &root.join("Disk/Audio"));
    assert!(editor.shows("Voices.sfz is not in Audio"));
    relink(&mut editor, &root.join("Disk"));
    assert!(heard_hz(&mut editor) == Some(200.0) && !editor.shows("issing"));
    let (mut editor, _more) = reopened(editor, || ());
    assert!(heard_hz(&mut editor) == Some(200.0) && !editor.shows("changed"));
}

#[test]
fn a_library_of_another_system_is_named_kept_and_relinked() {
    for path in [r"Q:\Users\Zoë\Music\Voices.sfz", "/Users/zoe\u{308}/Music/Voices.sfz"] {
        let (mut saver, here) = with_library();
        let mut document = Document::clone(&saver.rig().store().document());
        document.library.as_mut().unwrap().path = path.into();
        let mut editor = Editor::open();
        editor.rig().project_loader()(&document);
        editor.settle();
        assert!(heard_hz(&mut editor).is_none() && editor.shows("Voices.sfz is missing"));
        let library = editor.rig().store().document().library.clone().unwrap();
        assert_eq!((library.name(), &*library.path), ("Voices.sfz", path));
        relink(&mut editor, &here);
        assert_eq!(heard_hz(&mut editor), Some(200.0));
    }
}

#[test]
fn drives_are_listed_and_entered_in_the_browser() {
    let mut editor = Editor::open();
    ["Load…", "Drives", if cfg!(windows) { "C: /" } else { " /" }]
        .into_iter()
        .for_each(|name| editor.click(name));
    assert!(editor.shows(if cfg!(windows) { "indows /" } else { "usr /" }) || editor.shows("bin /"));
}

#[test]
fn a_missing_or_a_changed_sample_is_told_of_and_the_rest_plays() {
    for (new, told) in [(None, "Missing, and so silent: samples/high.wav"), (Some(500.0), "have changed")] {
        let (editor, here) = with_library();
        let high = here.join("Samples/High.wav");
        let (mut editor, _files) = reopened(editor, || match new {
            Some(hz) => fs::write(high, Audio::new(48_000, vec![vowel(hz, 0.5, 48_000.0)]).to_wav()).unwrap(),
            None => fs::remove_file(high).unwrap(),
        });
        assert!(editor.shows(told) && heard_hz(&mut editor) == Some(200.0), "{told}");
    }
}

#[test]
fn an_embedded_library_plays_the_same_with_its_files_gone() {
    let (mut editor, here) = with_library();
    let before = editor.rig().play(0.5, &[Event::on(74, 0.8)], &[]);
    editor.click("Embed");
    editor.wait_while_it_shows("Embedding ");
    let (mut editor, _files) = reopened(editor, || fs::remove_dir_all(here).unwrap());
    assert!(editor.shows("It is kept in the project") && peak_db(&before[0]) > -40.0);
    assert!(editor.rig().play(0.5, &[Event::on(74, 0.8)], &[]) == before);
}

#[test]
fn a_library_that_includes_itself_is_refused_and_the_sound_stays() {
    let (mut editor, here) = with_library();
    fs::write(here.join("Round.sfz"), "#include \"round.sfz\"\n<region> sample=*sine").unwrap();
    load(&mut editor, &here.join("Round.sfz"));
    assert!(editor.shows("The sound is unchanged") && heard_hz(&mut editor) == Some(200.0));
}

#[test]
fn a_streamed_sample_that_has_gone_is_told_of_and_load_all_does_without_the_files() {
    let (mut editor, here) = with_library();
    let long = wav(&editor, "Here/Long.wav", vowel(200.0, 1.0, 48_000.0).repeat(180));
    fs::write(here.join("Long.sfz"), "<region> sample=Long.wav key=69").unwrap();
    load(&mut editor, &here.join("Long.sfz"));
    assert!(editor.shows("It is streamed from"));
    let is_heard_without_the_file = |editor: &mut Editor| {
        fs::rename(&long, here.join("Away")).unwrap();
        let is_heard = peak_db(&editor.rig().play(1.0, &[Event::on(69, 1.0)], &[])[0][40_000..]) > -40.0;
        editor.rig().play(0.1, &[Event::off(69)], &[]);
        fs::rename(here.join("Away"), &long).unwrap();
        is_heard
    };
    assert!(!is_heard_without_the_file(&mut editor));
    let is_told = |_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        editor.settle();
        editor.shows("otes were faded out")
    };
    assert!((0..1000).any(is_told));
    editor.click("Load all");
    editor.wait_while_it_shows("Loading ");
    assert!(editor.shows("It is read from"));
    assert!(is_heard_without_the_file(&mut editor));
}

const PRESET: &str = "<DecentSampler><ui><tab><labeled-knob label='Octave' maxValue='12' value='12'>
    <binding type='amp' level='instrument' parameter='GLOBAL_TUNING'/></labeled-knob></tab></ui>
    <groups release='0.01'><group><sample path='Samples/Low.wav' rootNote='69'/></group></groups></DecentSampler>";

#[test]
fn a_presets_knob_is_on_the_page_and_starts_where_the_preset_says() {
    let (mut editor, here) = with_library();
    fs::write(here.join("Low.dspreset"), PRESET).unwrap();
    load(&mut editor, &here.join("Low.dspreset"));
    assert_eq!((editor.value("library1_knob"), heard_hz(&mut editor)), (1.0, Some(400.0)));
    editor.drag(editor.rect("Library 1 Knob").center(), vec2(0.0, 400.0), Modifiers::NONE);
    assert_eq!(heard_hz(&mut editor), Some(200.0));
    editor.click("Undo");
    assert_eq!(heard_hz(&mut editor), Some(400.0));
}

#[test]
fn the_browser_lists_the_libraries_in_the_folders_that_were_added() {
    let (mut editor, here) = with_library();
    fs::create_dir(here.join("Deeper")).unwrap();
    fs::write(here.join("Deeper/Bright.sfz"), "<region> sample=../Samples/High.wav key=69").unwrap();
    editor.click("Load…");
    choose(&mut editor, &here);
    ["Library folder", "Cancel", "Load…", "Libraries"].into_iter().for_each(|name| editor.click(name));
    editor.wait_while_it_shows("Searching");
    assert!(editor.shows("Voices.sfz") && !editor.shows("Low.wav"));
    editor.click_at(
        editor.rect(&Path::new("Here").join("Deeper").join("Bright.sfz").display().to_string()).center(),
        2,
    );
    editor.wait_while_it_shows("Loading ");
    assert_eq!(heard_hz(&mut editor), Some(300.0));
}

#[test]
#[ignore = "run by cargo xtask screenshots"]
fn screenshots() {
    let (mut editor, here) = with_library();
    let layers = (0..3).flat_map(|layer| (12..32).map(move |third| (3 * third, 1 + 43 * layer)));
    let regions = layers.map(|(key, soft)| {
        format!("<region> lokey={key} hikey={} lovel={soft} hivel={}\n", key + 2, (soft + 42).min(127))
    });
    let regions: String = regions.collect();
    let programs = ["Choir Aahs", "Choir Oohs", "Solo Soprano", "Solo Bass"].into_iter().zip(0..);
    let programs = programs.map(|(name, number)| {
        format!("<master> master_label={name} loprog={number} hiprog={number}\n{regions}")
    });
    let head = "<control> label_cc1=Vibrato label_cc72=Release set_cc72=40 <global> sample=Samples/Low.wav sw_lokey=24 sw_hikey=26 sw_last=24 sw_default=24\n";
    fs::write(here.join("Choir.sfz"), head.to_owned() + &programs.collect::<String>()).unwrap();
    load(&mut editor, &here.join("Choir.sfz"));
    editor.click("Embed");
    editor.wait_while_it_shows("Embedding ");
    editor.rig().play(0.2, &[55, 59, 62].map(|key| Event::on(key, 0.8)), &[]);
    editor.screenshot("sampler-library");
}
