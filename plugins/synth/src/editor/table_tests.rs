use std::time::{Duration, Instant};

use egui::{Modifiers, vec2};
use quartet_tests::editor::Editor;
use shared_dsp::audio::Audio;
use shared_dsp::wavetable::{FRAME, harmonic_levels};

use crate::Synth;

fn names(editor: &mut Editor<Synth>) -> [String; 2] {
    editor.rig().store().document().tables.clone().map(|choice| choice.name)
}

#[test]
fn a_file_goes_to_the_oscillator_that_it_is_dropped_on_and_a_bad_one_changes_nothing() {
    let (folder, mut editor) = (tempfile::tempdir().unwrap(), Editor::<Synth>::open());
    editor.click("Analog");
    let second = editor.rect("Analog Osc 2 Level").center();
    for (name, level) in [("Ramp.wav", 1e-3), ("Nothing.wav", 0.0)] {
        let (path, cycle) = (folder.path().join(name), (0..600).map(|at| at as f32 * level).collect());
        std::fs::write(&path, Audio::new(44_100, vec![cycle]).to_wav()).unwrap();
        editor.drag_files(&[path], second, true);
        // Only an oscillator that already plays a table shows the progress. Its list comes once the file is read.
        let start = Instant::now();
        while !editor.shows("Wavetable 2") {
            assert!(start.elapsed() < Duration::from_secs(30), "waited in vain for {name}");
            std::thread::sleep(Duration::from_millis(10));
            editor.settle();
        }
        editor.settle();
        assert_eq!(names(&mut editor), ["Basic Shapes", "Ramp"]);
        assert_eq!(["analog_osc1_table", "analog_osc2_table"].map(|id| editor.value(id)), [0.0, 1.0]);
    }
    assert!(editor.shows("Nothing.wav is silent"));
}

#[test]
fn a_factory_table_is_chosen_and_its_picture_is_dragged() {
    let mut editor = Editor::<Synth>::open();
    editor.rig().load_preset("Init Table").unwrap();
    ["Analog", "Wavetable 1", "Pulse Width"].into_iter().for_each(|name| editor.click(name));
    editor.drag(editor.rect("Table 1").center(), vec2(0.0, -60.0), Modifiers::NONE);
    assert!(names(&mut editor)[0] == "Pulse Width" && editor.value("analog_osc1_position") > 0.9);
}

fn choice(editor: &mut Editor<Synth>) -> crate::tables::Choice {
    editor.wait_while_it_shows("Making the wavetable");
    editor.rig().store().document().tables[0].clone()
}

#[test]
fn a_table_is_drawn_morphed_and_undone() {
    let mut editor = Editor::<Synth>::open();
    ["Analog", "Tables", "New Table"].into_iter().for_each(|name| editor.click(name));
    assert_eq!((choice(&mut editor).name, editor.value("analog_osc1_table")), ("My Table".into(), 1.0));
    editor.click("Next Frame");
    let bars = editor.rect("Frame's Harmonics");
    editor.drag(bars.left_top() + vec2(4.5 * bars.width() / 64.0, 30.0), vec2(0.0, -29.0), Modifiers::NONE);
    let levels = |editor: &mut Editor<Synth>, frame: usize| {
        harmonic_levels(&choice(editor).frames.unwrap().samples()[frame * FRAME..][..FRAME])
    };
    let (first, second) = (levels(&mut editor, 0), levels(&mut editor, 1));
    assert!(first[4] < 1e-3 && second[4] > 0.8 * second[0] && second[3] < 1e-3);
    assert_eq!(editor.value("analog_osc1_position"), 1.0);
    editor.drag(editor.rect("Frame's Wave").center(), vec2(100.0, -50.0), Modifiers::NONE);
    assert!(levels(&mut editor, 1)[1] > 0.02);
    editor.click("Undo");
    assert_eq!(levels(&mut editor, 1), second);
    editor.click("Morph");
    assert_eq!(choice(&mut editor).frames.unwrap().count(), 2);
    assert_eq!(editor.rig().store().data().analog.tables[0].frames(), 33);
}

#[test]
fn an_untagged_file_shows_its_frame_length_which_can_be_changed() {
    let (folder, mut editor) = (tempfile::tempdir().unwrap(), Editor::<Synth>::open());
    let (path, bank) =
        (folder.path().join("Bank.wav"), (0..16_384).map(|at| (at % 256) as f32 / 512.0).collect());
    std::fs::write(&path, Audio::new(44_100, vec![bank]).to_wav()).unwrap();
    ["Analog", "Tables"].into_iter().for_each(|name| editor.click(name));
    editor.drag_files(&[path], editor.rect("Frame's Wave").center(), true);
    editor.click("Tables");
    editor.wait_while_it_shows("Reading the wavetable");
    assert!(editor.shows("frames of 256 samples"));
    ["Frame Length", "Frames of 1024 samples"].into_iter().for_each(|name| editor.click(name));
    assert_eq!(choice(&mut editor).frames.unwrap().count(), 16);
}
