//! Composing inside a plugin: the note grid, and the song editor around it with its transport and files.

mod dragging;
mod files;
mod folder_dialog;
mod grid;
mod note_dialog;
mod song_editor;

pub use dragging::drag_handle;
pub use folder_dialog::FolderDialog;
pub use grid::{Canvas, GridEvent, NoteGrid, Row, grid_controls};
pub use note_dialog::NoteDialog;
pub use song_editor::SongEditor;
