//! What the hosts of both formats can do.

use std::collections::BTreeMap;
use std::sync::Arc;

use xtask::host::{Heard, Layout, ListedParam, Process};

pub const RATE: f64 = 48_000.0;
pub const LONGEST_BLOCK: usize = 4096;

/// The host's main thread. Dropping it removes the plugin; drop its processor first.
pub trait Daw {
    fn load(&mut self, json: &[u8]);
    fn save(&mut self) -> serde_json::Value;
    /// Tells whether the plugin takes these buses, and reports them back.
    fn set_layout(&mut self, layout: Layout) -> bool;
    /// While inactive. The output keeps its buffers.
    fn deactivate_output(&mut self, index: usize);
    /// Say that the next activation is for rendering to a file.
    fn set_offline(&mut self);
    /// Those that a user sees, in the plugin's order.
    fn params(&mut self) -> Vec<ListedParam>;
    /// By key.
    fn note_names(&mut self) -> BTreeMap<i16, String>;
    /// The presets in the host's own browser or list.
    fn presets(&mut self) -> Vec<String>;
    /// The user picks one of them.
    fn pick_preset(&mut self, name: &str);
    /// At [`RATE`]. A plugin that is active is deactivated first.
    fn activate(&mut self) -> Box<dyn Process + Send>;
    /// In samples; `None` is endless.
    fn tail(&mut self) -> Option<u32>;
    /// The number of the parameter that the plugin marks as its bypass.
    fn bypass(&mut self) -> Option<u32>;
    /// A knob's position, as the host reads it.
    fn value(&mut self, id: &str) -> f64;
    /// Gives the size that the plugin asks for. `scale` is the host's, if it has one.
    ///
    /// # Safety
    ///
    /// `parent` must be a window of X11's or of Windows' that lasts until the editor is closed.
    unsafe fn open_editor(&mut self, parent: u32, scale: Option<f32>) -> [u32; 2];
    /// The user drags the host's window to this size. Gives the size that it gets.
    fn drag_editor_to(&mut self, size: [u32; 2]) -> [u32; 2];
    fn close_editor(&mut self);
    /// Do what the plugin has asked of the main thread.
    fn idle(&mut self);
    fn heard(&self) -> Arc<Heard>;
}
