//! The host's entries in a control's menu. The editor shows them, but only the host's main thread may ask for them.

use std::sync::Mutex;

use crate::fault::lock;

/// Entries beyond this number are left out.
const MAX_ENTRIES: usize = 256;

#[derive(Clone, Debug, PartialEq)]
pub struct HostEntry {
    /// The entry's text, prefixed with the names of the submenus that contain it.
    pub label: String,
    pub is_enabled: bool,
    /// The ID that the wrapper passes to the host to perform this entry.
    pub action: u32,
}

/// Flattens a host's nested menu into one list.
#[derive(Default)]
pub struct MenuBuilder {
    submenus: Vec<String>,
    entries: Vec<HostEntry>,
}

impl MenuBuilder {
    pub fn begin_submenu(&mut self, label: String) {
        self.submenus.push(label);
    }

    pub fn end_submenu(&mut self) {
        self.submenus.pop();
    }

    pub fn add(&mut self, label: &str, is_enabled: bool, is_checked: bool, action: u32) {
        if self.entries.len() < MAX_ENTRIES {
            let path: String = self.submenus.iter().map(|submenu| format!("{submenu} › ")).collect();
            let label = format!("{path}{label}{}", if is_checked { " ✓" } else { "" });
            self.entries.push(HostEntry { label, is_enabled, action });
        }
    }
}

#[derive(Default)]
struct Exchange {
    /// The parameter whose menu was opened last, and whether the host has yet to be asked about it.
    param: usize,
    is_wanted: bool,
    entries: Vec<HostEntry>,
    /// The parameter and the action that the user has chosen, until the main thread performs it.
    chosen: Option<(usize, u32)>,
}

/// Passes menu requests and entries between the editor and the main thread. Parameters are identified by index.
#[derive(Default)]
pub struct HostMenu(Mutex<Exchange>);

impl HostMenu {
    /// Requests the host's entries for a parameter. The editor must then request a main-thread callback, as it must
    /// after [`choose`](Self::choose).
    pub fn open(&self, param: usize) {
        let mut exchange = lock(&self.0);
        *exchange = Exchange { param, is_wanted: true, entries: Vec::new(), chosen: exchange.chosen };
    }

    /// The parameter whose menu was opened last, and the entries that the host has given for it so far.
    pub fn entries(&self) -> (usize, Vec<HostEntry>) {
        let exchange = lock(&self.0);
        (exchange.param, exchange.entries.clone())
    }

    pub fn choose(&self, param: usize, action: u32) {
        lock(&self.0).chosen = Some((param, action));
    }

    /// Performs the chosen action and fetches the requested entries, on the main thread. No lock is held while the host
    /// is called. Returns whether there are new entries to draw.
    pub fn serve(
        &self,
        perform: impl FnOnce(usize, u32),
        populate: impl FnOnce(usize, &mut MenuBuilder),
    ) -> bool {
        let (chosen, wanted) = {
            let mut exchange = lock(&self.0);
            (exchange.chosen.take(), std::mem::take(&mut exchange.is_wanted).then_some(exchange.param))
        };
        if let Some((param, action)) = chosen {
            perform(param, action);
        }
        let Some(param) = wanted else { return false };
        let mut builder = MenuBuilder::default();
        populate(param, &mut builder);
        let mut exchange = lock(&self.0);
        if exchange.param == param {
            exchange.entries = builder.entries;
        }
        true
    }
}
