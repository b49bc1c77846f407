//! Handing a song to the DAW as a MIDI file.

use std::path::PathBuf;

use egui::{CursorIcon, Rect, Role};
use shared_dsp::song::{Song, midi};

use crate::{Gui, Live, show_in_folder};
use quartet_runtime::song::Composer;
use quartet_runtime::state::files::{free_path, write_atomically};

/// A button for dragging out the song that `part` returns. `what` is the user's word for it, such as "measure".
pub fn drag_handle<P: Composer>(
    gui: &mut Gui,
    live: &Live<P>,
    rect: Rect,
    what: &str,
    part: impl FnOnce() -> (String, Song),
) {
    let (text, help) = match Gui::CAN_DRAG_OUT {
        true => (
            format!("Drag {what}"),
            format!("Drag this into the DAW, as MIDI. A click shows the {what}'s file instead."),
        ),
        false => (
            format!("Show {what}"),
            format!("Show the {what} as a MIDI file, to drag into the DAW from there."),
        ),
    };
    let response =
        gui.sense(rect, Role::Button, &text, &help, Gui::CAN_DRAG_OUT).on_hover_cursor(CursorIcon::Grab);
    gui.button_face(rect, &text, response.dragged(), response.hovered());
    if response.clicked() || response.drag_started_by(egui::PointerButton::Primary) {
        let (name, song) = part();
        let result = write::<P>(live, &name, &song, what).and_then(|file| match response.clicked() {
            true => show_in_folder(&file),
            false => {
                gui.drag_out(file);
                Ok(())
            }
        });
        live.store().conclude(result.map(|()| Vec::new()));
    }
}

/// Writes the MIDI file. A file with other contents is never overwritten, since some DAWs keep reading it.
fn write<P: Composer>(live: &Live<P>, name: &str, song: &Song, what: &str) -> Result<PathBuf, String> {
    let timeline = song.timeline();
    if timeline.notes().is_empty() {
        return Err(format!("The {what} has no notes to give."));
    }
    let bytes = midi::write(&timeline, P::PARTS);
    let file = free_path(&live.folder().join("Dragged MIDI"), name, "mid", &bytes);
    write_atomically(&file, &bytes, true)
        .map_err(|error| format!("{} cannot be written: {error}", file.display()))?;
    Ok(file)
}
