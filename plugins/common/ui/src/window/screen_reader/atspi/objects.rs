//! The objects that a window has on the accessibility bus, and their paths.

use std::collections::HashMap;
use std::sync::{Arc, RwLock};

use accesskit_atspi_common::{
    AppContext, FullNodeId, InterfaceSet, NodeIdOrRoot, PlatformNode, PlatformRoot,
};
use atspi_common::Interface;
use egui::accesskit::TreeUpdate;
use zvariant::ObjectPath;

pub const REGISTRY: &str = "org.a11y.atspi.Registry";
/// The application, whose only child is the window. On the registry it is the desktop.
pub const ROOT_PATH: &str = "/org/a11y/atspi/accessible/root";
const NODE_PREFIX: &str = "/org/a11y/atspi/accessible/n";

/// A connection's name and an object's path.
pub type Reference = (String, ObjectPath<'static>);

/// The path of a node, or with `None` of the application.
pub fn path(id: Option<FullNodeId>) -> String {
    id.map_or(ROOT_PATH.into(), |id| format!("{NODE_PREFIX}{}", u128::from(id)))
}

pub fn reference(owner: &str, id: Option<FullNodeId>) -> Reference {
    (owner.into(), ObjectPath::from_string_unchecked(path(id)))
}

/// A reference to a node, or AT-SPI's null reference.
pub fn optional_reference(owner: &str, id: Option<FullNodeId>) -> Reference {
    let null = || (owner.into(), ObjectPath::from_static_str_unchecked("/org/a11y/atspi/null"));
    id.map_or_else(null, |id| reference(owner, Some(id)))
}

pub fn node_or_root(target: NodeIdOrRoot) -> Option<FullNodeId> {
    match target {
        NodeIdOrRoot::Node(id) => Some(id),
        NodeIdOrRoot::Root => None,
    }
}

pub enum Object {
    Application(PlatformRoot),
    /// A node, and its value as text.
    Node(PlatformNode, String),
}

pub struct Objects {
    pub app: Arc<RwLock<AppContext>>,
    /// The name of our connection.
    pub owner: String,
    nodes: HashMap<u128, PlatformNode>,
    /// AccessKit gives AT-SPI only a control's number, so its text with the unit is kept here, by egui's ID.
    value_texts: HashMap<u64, String>,
}

impl Objects {
    pub fn new(app: Arc<RwLock<AppContext>>) -> Self {
        Self { app, owner: String::new(), nodes: HashMap::new(), value_texts: HashMap::new() }
    }

    pub fn insert(&mut self, node: PlatformNode) {
        self.nodes.insert(node.id().into(), node);
    }

    /// Forgets a node if it loses the interface that every node has.
    pub fn remove(&mut self, id: FullNodeId, lost: InterfaceSet) {
        if lost.contains(Interface::Accessible) {
            self.nodes.remove(&id.into());
        }
    }

    pub fn set_value_texts(&mut self, update: &TreeUpdate) {
        let numeric = update.nodes.iter().filter(|(_, node)| node.numeric_value().is_some());
        self.value_texts = numeric.filter_map(|(id, node)| Some((id.0, node.value()?.into()))).collect();
    }

    pub fn find(&self, path: &str) -> Option<Object> {
        if path == ROOT_PATH {
            return Some(Object::Application(PlatformRoot::new(&self.app)));
        }
        let id: u128 = path.strip_prefix(NODE_PREFIX)?.parse().ok()?;
        // The upper half of a full ID is the node's ID in its tree.
        let text = self.value_texts.get(&((id >> 64) as u64)).cloned().unwrap_or_default();
        Some(Object::Node(self.nodes.get(&id)?.clone(), text))
    }
}
