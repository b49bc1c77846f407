//! The interface between a plugin with a sequencer and the song editor.

use shared_dsp::song::{self, Song, midi};

use crate::product::{Command, Product, View};

/// A product that has a song in its document and a [`song::Player`] in its engine.
pub trait Composer: Product {
    /// What the user calls it: "song" or "sketch".
    const NOUN: &'static str;
    /// How each part is written to a MIDI file.
    const PARTS: &'static [midi::Part];

    fn song(document: &Self::Document) -> &Song;
    fn song_mut(document: &mut Self::Document) -> &mut Song;
    fn command(command: song::Command) -> Command<Self>;
    fn status(view: &View<Self>) -> &song::Status;

    /// Replaces the song's notes with all the notes of a MIDI file. Returns sentences about anything that did not fit.
    fn arrange(song: &mut Song, import: &midi::Import) -> Vec<String>;
}
