use egui::{Modifiers, vec2};
use quartet_tests::editor::Editor;
use quartet_tests::signal::{peak_db, rms_db};
use shared_dsp::event::Event;

use crate::Synth;

fn values(editor: &mut Editor<Synth>) -> Vec<f32> {
    editor.rig().specs().iter().map(|spec| editor.value(&spec.id)).collect()
}

#[test]
fn vary_leaves_locks_alone_stays_audible_and_under_full_scale_and_is_one_undo_step() {
    let mut editor = Editor::<Synth>::open();
    editor.right_click("Analog Filter Cutoff");
    editor.click("Lock");
    editor.drag(editor.rect("Vary Amount").center(), vec2(300.0, 0.0), Modifiers::NONE);
    for preset in ["Night Reese", "Warm Blanket", "Tine Piano", "Club Kit"] {
        editor.rig().load_preset(preset).unwrap();
        editor.settle();
        let (before, tables) = (values(&mut editor), editor.rig().store().document().tables.clone());
        let cutoff = editor.value("analog_filter_cutoff");
        editor.click("Vary");
        editor.wait_while_it_shows("Trying variations");
        let moved = values(&mut editor).iter().zip(&before).filter(|(new, old)| new != old).count();
        assert!(moved > 5 && editor.value("analog_filter_cutoff") == cutoff, "{preset}: {moved}");
        let keys = [36, 38, 48, 55, 64, 72];
        let sound = editor.rig().play(1.5, &keys.map(|key| Event::on(key, 1.0)), &[]).concat();
        assert!(rms_db(&sound) > -45.0 && peak_db(&sound) < 0.0, "{preset}");
        editor.rig().play(8.0, &keys.map(Event::off), &[]);
        editor.click("Undo");
        assert!(
            values(&mut editor) == before && editor.rig().store().document().tables == tables,
            "{preset}"
        );
    }
}
