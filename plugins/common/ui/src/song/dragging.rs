//! Handing a song to the DAW as a MIDI file.

use std::path::{Path, PathBuf};

use egui::{CursorIcon, Rect, Role};
use shared_dsp::song::{Song, midi};

use crate::{Gui, Live, show_in_folder};
use quartet_runtime::Product;
use quartet_runtime::state::files::{free_path, write_atomically};

/// A button for dragging out the song that `part` returns. `what` is the user's word for it, such as "measure".
pub fn drag_handle<P: Product>(
    gui: &mut Gui,
    live: &Live<P>,
    rect: Rect,
    what: &str,
    parts: &'static [midi::Part],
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
        let ((name, song), what, is_click) = (part(), what.to_owned(), response.clicked());
        let folder = live.folder().join("Dragged MIDI");
        let job = live.quick_job(move |saved| {
            let file = write(&folder, &name, &song, parts, &what);
            let shown = file.clone().and_then(|file| if is_click { show_in_folder(&file) } else { Ok(()) });
            saved.store.conclude(shown.map(|()| Vec::new()));
            file.ok()
        });
        if is_click { job.detach() } else { gui.memory.file_to_drag = Some(job) }
    }
}

/// Some DAWs go on reading the file, so none is ever written over.
fn write(
    folder: &Path,
    name: &str,
    song: &Song,
    parts: &[midi::Part],
    what: &str,
) -> Result<PathBuf, String> {
    let timeline = song.timeline();
    if timeline.notes().is_empty() {
        return Err(format!("The {what} has no notes to give."));
    }
    let bytes = midi::write(&timeline, parts);
    let file = free_path(folder, name, "mid", &bytes);
    write_atomically(&file, &bytes, true)
        .map_err(|error| format!("{} cannot be written: {error}", file.display()))?;
    Ok(file)
}
