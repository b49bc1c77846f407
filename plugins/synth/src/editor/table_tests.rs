use std::time::{Duration, Instant};

use egui::{Modifiers, vec2};
use quartet_tests::editor::Editor;
use shared_dsp::audio::Audio;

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
