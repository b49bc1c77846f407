//! The running plugin, as a page sees it.

use std::sync::Arc;

use quartet_runtime::jobs::{Job, Lane};
use quartet_runtime::modulation::Registry;
use quartet_runtime::params::{Division, Period};
use shared_dsp::event::Event;

use quartet_runtime::editor_channel::{EditorEnd, Message, Status};
use quartet_runtime::state::{OpenProject, Patch, Saved, Store};
use quartet_runtime::{Command, Product, Settings, View};

pub struct Live<P: Product> {
    pub(super) saved: Arc<Saved<P>>,
    pub(super) end: EditorEnd<P>,
    pub(super) status: Status<View<P>>,
}

impl<P: Product> Live<P> {
    /// The document, to read or to edit.
    pub fn store(&self) -> &Store<P> {
        &self.saved.store
    }

    /// Applies an edit to the document, and tells the user if it is refused.
    pub fn edit(&self, change: impl FnOnce(&mut P::Document)) {
        if let Err(cause) = self.store().edit(change) {
            self.store().report_error(format!("Nothing was changed: {cause}."));
        }
    }

    /// A handle for background work, whose edits fail if the host loads another project meanwhile.
    pub fn project(&self) -> OpenProject<P> {
        OpenProject::new(self.saved.clone())
    }

    pub fn registry(&self) -> &'static Registry {
        self.saved.registry
    }

    /// The engine's latest snapshot.
    pub fn view(&self) -> &View<P> {
        &self.status.view
    }

    /// Bit `n` is set while key `n` sounds.
    pub fn keys(&self) -> u128 {
        self.status.keys
    }

    /// The length of a bar in the host's present time signature, and where one begins.
    pub fn bar(&self) -> Period {
        self.saved.params.meter().period(Division::Bars(1))
    }

    /// The sample rate; 48 kHz until audio has run.
    pub fn rate(&self) -> f32 {
        if self.status.rate > 0.0 { self.status.rate } else { 48_000.0 }
    }

    /// The settings that the engine has, with the host's modulation.
    pub fn settings(&self) -> Settings<P> {
        self.saved.settings(&self.saved.store.data())
    }

    /// A copy of the present sound, for rendering it offline.
    pub fn patch(&self) -> Patch<P> {
        self.saved.patch()
    }

    /// Whether each parameter is locked against presets, by index.
    pub fn locked(&self) -> Vec<bool> {
        self.saved.setup.prepared().locked.clone()
    }

    /// The folder for this plugin's own files, such as saved songs.
    pub fn folder(&self) -> std::path::PathBuf {
        self.saved.home.join(P::IDENTITIES[0].name)
    }

    /// Do something short that may touch a file, off the editor's thread. Its remarks or its error are shown to the user.
    pub fn in_background(
        &self,
        work: impl FnOnce(&OpenProject<P>) -> Result<Vec<String>, String> + Send + 'static,
    ) {
        let project = self.project();
        self.quick_job(move |saved| saved.store.conclude(work(&project))).detach();
    }

    /// The same for the editor's own pages, which receive the result.
    pub(crate) fn quick_job<T: Send + 'static>(
        &self,
        work: impl FnOnce(&Saved<P>) -> T + Send + 'static,
    ) -> Job<T> {
        let saved = self.saved.clone();
        self.saved.jobs.submit(Lane::Quick, move |_| work(&saved))
    }

    pub fn play(&mut self, event: Event) {
        self.post(Message::Event(event));
    }

    pub fn send(&mut self, command: Command<P>) {
        self.post(Message::Command(command));
    }

    /// Sends a message to the audio thread. The queue fills only while the host is not running the plugin. Note-ons may
    /// use only half of it, which keeps room for note-offs.
    pub(super) fn post(&mut self, message: Message<Command<P>>) {
        let queue = &mut self.end.messages;
        if !matches!(message, Message::Event(Event::NoteOn { .. }))
            || 2 * queue.slots() > queue.buffer().capacity()
        {
            queue.push(message).ok();
        }
        self.store().outbox.post_processing_wanted();
    }
}
