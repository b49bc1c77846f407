//! The interface that the test hosts of both formats implement.

use std::collections::BTreeMap;
use std::sync::Arc;

use quartet_host::{Heard, Layout, ListedParam, Process, Stereo, Take};

pub const RATE: f64 = 48_000.0;
pub const LONGEST_BLOCK: usize = 4096;

/// The host's main thread. Dropping it removes the plugin; drop its processor first.
pub trait Daw {
    fn load(&mut self, json: &[u8]);
    fn save(&mut self) -> serde_json::Value;
    /// Requests a bus layout. Returns whether the plugin accepts it and reports it back.
    fn set_layout(&mut self, layout: Layout) -> bool;
    /// Deactivates an output, while the plugin is inactive. The host still passes buffers for it.
    fn deactivate_output(&mut self, index: usize);
    /// Say that the next activation is for rendering to a file.
    fn set_offline(&mut self);
    /// The parameters that a user sees, in the plugin's order.
    fn params(&mut self) -> Vec<ListedParam>;
    /// The note names, by key.
    fn note_names(&mut self) -> BTreeMap<i16, String>;
    /// The presets in the host's own browser or list.
    fn presets(&mut self) -> Vec<String>;
    /// Picks a preset from the host's list, as a user would.
    fn pick_preset(&mut self, name: &str);
    /// Activates the plugin at [`RATE`]. A plugin that is active is deactivated first.
    fn activate(&mut self) -> Box<dyn Process + Send>;
    /// The tail length in samples, or `None` if it is infinite.
    fn tail(&mut self) -> Option<u32>;

    /// In samples, while the plugin is active.
    fn latency(&mut self) -> u32;

    /// Activates the plugin, and plays a take with the latency taken out.
    fn bounce(&mut self, take: &Take) -> Stereo {
        let mut audio = self.activate();
        take.play_compensated(&mut *audio, self.latency() as usize).unwrap()
    }
    /// The number of the parameter that the plugin marks as its bypass.
    fn bypass(&mut self) -> Option<u32>;
    /// A knob's position, as the host reads it.
    fn value(&mut self, id: &str) -> f64;
    /// Opens the editor, and returns the size that the plugin asks for. `scale` is the host's scale, if it has one.
    ///
    /// # Safety
    ///
    /// `parent` must be an X11 or Win32 window that lasts until the editor is closed.
    unsafe fn open_editor(&mut self, parent: u32, scale: Option<f32>) -> [u32; 2];
    /// Drags the host's window to this size, as a user would. Returns the resulting size.
    fn drag_editor_to(&mut self, size: [u32; 2]) -> [u32; 2];
    fn close_editor(&mut self);
    /// Do what the plugin has asked of the main thread.
    fn idle(&mut self);
    fn heard(&self) -> Arc<Heard>;
}
