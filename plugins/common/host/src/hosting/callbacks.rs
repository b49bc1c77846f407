//! The host's callbacks. They grant every request, and record what the plugin reported.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use clack_extensions::context_menu::{
    ContextMenuBuilder, ContextMenuTarget, HostContextMenu, HostContextMenuImpl, Item,
};
use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::note_name::{HostNoteName, HostNoteNameImpl};
use clack_extensions::params::*;
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_extensions::voice_info::{HostVoiceInfo, HostVoiceInfoImpl};
use clack_host::events::event_types::ParamGestureEndEvent;
use clack_host::prelude::*;

use super::Address;

/// The entries that the test hosts add to a parameter's menu: one entry, and a submenu with one entry in it.
pub const MENU_ENTRIES: [&std::ffi::CStr; 3] = [c"Show Automation", c"Modulate", c"Add LFO"];

/// What has come from a plugin's note output, as MIDI with the sample in its block. It never grows, because a VST3 adds to it on the
/// audio thread.
#[derive(Debug)]
pub struct NoteLog(Mutex<Vec<(u32, [u8; 3])>>);

impl Default for NoteLog {
    fn default() -> Self {
        Self(Mutex::new(Vec::with_capacity(8192)))
    }
}

impl NoteLog {
    pub fn push(&self, at: u32, midi: [u8; 3]) {
        let mut messages = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if messages.len() < messages.capacity() {
            messages.push((at, midi));
        }
    }

    /// The messages since the last call.
    pub fn take(&self) -> Vec<(u32, [u8; 3])> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).drain(..).collect()
    }
}

/// A record of the plugin's notifications to its host.
#[derive(Debug, Default)]
pub struct Heard {
    pub gestures_begun: AtomicUsize,
    pub gestures_ended: AtomicUsize,
    /// The last edit: the parameter's number, and its value.
    pub edit: Mutex<Option<(u32, f64)>>,
    /// The notes that have ended, in order.
    pub ended: Mutex<Vec<Address>>,
    pub notes_out: NoteLog,
    /// How often it has asked to be restarted, or told of a new latency.
    pub restarts: AtomicUsize,
    pub rescans: AtomicUsize,
    pub dirty_marks: AtomicUsize,
    pub tail_changes: AtomicUsize,
    /// How often the plugin has reported a change of note names, of parameter names and of the voice count.
    pub renamed_notes: AtomicUsize,
    pub renamed_params: AtomicUsize,
    pub voice_changes: AtomicUsize,
    /// The last of [`MENU_ENTRIES`] that was chosen: the parameter's number, and the entry's index.
    pub menu_choice: Mutex<Option<(u32, u32)>>,
    pub wants_process: AtomicBool,
    /// Calls that belong on the main thread, and came on another.
    pub off_thread: AtomicUsize,
    /// The size that the editor last asked for.
    pub size: Mutex<Option<[u32; 2]>>,
    pub(super) wants_callback: AtomicBool,
    pub(super) wants_flush: AtomicBool,
}

impl Heard {
    pub fn note_edit(&self, number: u32, value: f64) {
        *self.edit.lock().unwrap_or_else(PoisonError::into_inner) = Some((number, value));
    }

    pub fn note_menu_choice(&self, number: u32, entry: u32) {
        *self.menu_choice.lock().unwrap_or_else(PoisonError::into_inner) = Some((number, entry));
    }

    pub fn note_size(&self, size: [u32; 2]) {
        *self.size.lock().unwrap_or_else(PoisonError::into_inner) = Some(size);
    }

    pub(super) fn count_gestures(&self, events: &EventBuffer) {
        let ends = events.iter().filter(|event| event.as_event::<ParamGestureEndEvent>().is_some());
        self.gestures_ended.fetch_add(ends.count(), Relaxed);
    }

    pub(super) fn note_events(&self, events: &EventBuffer) {
        use clack_host::events::spaces::CoreEventSpace::*;
        for event in events.iter().filter_map(|event| event.as_core_event()) {
            match event {
                ParamGestureBegin(_) => _ = self.gestures_begun.fetch_add(1, Relaxed),
                ParamGestureEnd(_) => _ = self.gestures_ended.fetch_add(1, Relaxed),
                ParamValue(edit) => self.note_edit(edit.param_id().map_or(0, |id| id.get()), edit.value()),
                NoteOn(note) => self.notes_out.push(
                    note.header().time(),
                    [
                        0x90 | note.pckn().raw_channel() as u8,
                        note.pckn().raw_key() as u8,
                        (127.0 * note.velocity()).round() as u8,
                    ],
                ),
                NoteOff(note) => self.notes_out.push(
                    note.header().time(),
                    [0x80 | note.pckn().raw_channel() as u8, note.pckn().raw_key() as u8, 0],
                ),
                Midi(midi) => self.notes_out.push(midi.header().time(), midi.data()),
                NoteEnd(note) => {
                    let note = note.pckn();
                    let address =
                        Address { channel: note.raw_channel(), key: note.raw_key(), id: note.raw_note_id() };
                    self.ended.lock().unwrap_or_else(PoisonError::into_inner).push(address);
                }
                _ => {}
            }
        }
    }
}

#[derive(Clone)]
pub(super) struct Callbacks {
    pub heard: Arc<Heard>,
    pub main_thread: std::thread::ThreadId,
}

impl Callbacks {
    fn count(&self, calls: &AtomicUsize) {
        calls.fetch_add(1, Relaxed);
        self.heard.off_thread.fetch_add((std::thread::current().id() != self.main_thread).into(), Relaxed);
    }
}

impl HostHandlers for Callbacks {
    type Shared<'a> = Self;
    type MainThread<'a> = Self;
    type AudioProcessor<'a> = Self;

    fn declare_extensions(extensions: &mut HostExtensions<Self>, _: &Self) {
        extensions
            .register::<HostContextMenu>()
            .register::<HostNoteName>()
            .register::<HostVoiceInfo>()
            .register::<HostGui>()
            .register::<HostParams>()
            .register::<HostState>()
            .register::<HostTail>();
    }
}

impl SharedHandler<'_> for Callbacks {
    fn request_restart(&self) {
        self.heard.restarts.fetch_add(1, Relaxed);
    }

    fn request_process(&self) {
        self.heard.wants_process.store(true, Relaxed);
    }

    fn request_callback(&self) {
        self.heard.wants_callback.store(true, Relaxed);
    }
}

impl MainThreadHandler<'_> for Callbacks {}
impl AudioProcessorHandler<'_> for Callbacks {}

impl HostParamsImplShared for Callbacks {
    fn request_flush(&self) {
        self.heard.wants_flush.store(true, Relaxed);
    }
}

impl HostParamsImplMainThread for Callbacks {
    fn rescan(&self, flags: ParamRescanFlags) {
        self.count(if flags.contains(ParamRescanFlags::INFO) {
            &self.heard.renamed_params
        } else {
            &self.heard.rescans
        });
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {}
}

impl HostStateImpl for Callbacks {
    fn mark_dirty(&self) {
        self.count(&self.heard.dirty_marks);
    }
}

impl HostNoteNameImpl for Callbacks {
    fn changed(&self) {
        self.count(&self.heard.renamed_notes);
    }
}

impl HostVoiceInfoImpl for Callbacks {
    fn changed(&self) {
        self.count(&self.heard.voice_changes);
    }
}

impl HostContextMenuImpl for Callbacks {
    fn populate(&self, _: ContextMenuTarget, builder: &mut ContextMenuBuilder) -> Result<(), HostError> {
        let entry = |index: u32| Item::Entry {
            label: MENU_ENTRIES[index as usize],
            enabled: true,
            action_id: ClapId::new(index),
        };
        let submenu = Item::BeginSubmenu { label: MENU_ENTRIES[1], enabled: true };
        Ok([entry(0), Item::Separator, submenu, entry(2), Item::EndSubmenu]
            .iter()
            .try_for_each(|item| builder.add_item(item))?)
    }

    fn perform(&self, target: ContextMenuTarget, action: ClapId) -> Result<(), HostError> {
        if let ContextMenuTarget::Param(number) = target {
            self.heard.note_menu_choice(number.get(), action.get());
        }
        Ok(())
    }

    fn can_popup(&self) -> bool {
        false
    }

    fn popup(&self, _: ContextMenuTarget, _: i32, _: i32, _: i32) -> Result<(), HostError> {
        Err(HostError::Message("this host shows no menus"))
    }
}

impl HostTailImpl for Callbacks {
    fn changed(&mut self) {
        self.heard.tail_changes.fetch_add(1, Relaxed);
    }
}

impl HostGuiImpl for Callbacks {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        self.heard.note_size([size.width, size.height]);
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}
