//! xtask's CLAP host as a [`Daw`].

use std::collections::BTreeMap;
use std::sync::Arc;

use quartet_host::{Bundle, Heard, Instance, Layout, ListedParam, Process, param_number};

use super::{Daw, LONGEST_BLOCK, RATE};

pub(super) struct Clap(Instance, &'static Bundle);

impl Clap {
    pub fn new(bundle: &'static Bundle, identity: usize) -> Self {
        Self(bundle.instance_of(identity).unwrap(), bundle)
    }
}

impl Daw for Clap {
    fn load(&mut self, json: &[u8]) {
        self.0.load(json).unwrap();
    }

    fn save(&mut self) -> serde_json::Value {
        serde_json::from_slice(&self.0.save().unwrap()).unwrap()
    }

    fn set_layout(&mut self, layout: Layout) -> bool {
        let index = self.0.layouts().unwrap().iter().position(|known| *known == layout);
        index.is_some_and(|index| self.0.select_layout(index).is_ok())
    }

    fn deactivate_output(&mut self, index: usize) {
        self.0.deactivate_output(index as u32);
    }

    fn set_offline(&mut self) {
        self.0.set_offline().unwrap();
    }

    fn params(&mut self) -> Vec<ListedParam> {
        self.0.params().unwrap()
    }

    fn note_names(&mut self) -> BTreeMap<i16, String> {
        self.0.note_names().into_iter().map(|(key, _, name)| (key, name)).collect()
    }

    fn presets(&mut self) -> Vec<String> {
        self.1.discover_presets().into_iter().map(|preset| preset.name).collect()
    }

    fn pick_preset(&mut self, name: &str) {
        let presets = self.1.discover_presets();
        self.0.load_preset(presets.iter().find(|preset| preset.name == name).unwrap()).unwrap();
    }

    fn activate(&mut self) -> Box<dyn Process + Send> {
        self.0.ensure_inactive();
        Box::new(self.0.activate(RATE, LONGEST_BLOCK).unwrap())
    }

    fn tail(&mut self) -> Option<u32> {
        Some(self.0.tail().unwrap()).filter(|&samples| samples < i32::MAX as u32)
    }

    fn latency(&mut self) -> u32 {
        self.0.latency().unwrap()
    }

    fn bypass(&mut self) -> Option<u32> {
        self.0.bypass().unwrap()
    }

    fn value(&mut self, id: &str) -> f64 {
        self.0.value(param_number(id)).unwrap()
    }

    unsafe fn open_editor(&mut self, parent: u32, scale: Option<f32>) -> [u32; 2] {
        // SAFETY: promised by the caller.
        unsafe { self.0.open_editor(parent as usize, scale) }.unwrap()
    }

    fn drag_editor_to(&mut self, size: [u32; 2]) -> [u32; 2] {
        self.0.drag_editor_to(size).unwrap()
    }

    fn close_editor(&mut self) {
        self.0.close_editor().unwrap();
    }

    fn idle(&mut self) {
        #[cfg(windows)]
        super::messages::dispatch();
        self.0.idle();
    }

    fn heard(&self) -> Arc<Heard> {
        self.0.heard.clone()
    }
}
