//! The adapter for Linux. AccessKit translates the tree into AT-SPI's terms, and a thread of ours serves it over D-Bus.
//!
//! AccessKit's own `accesskit_unix` is not used. It and zbus start threads that can never be stopped, and those would
//! crash a host that unloads the plugin. This thread is joined when the window closes.

mod bus;
mod events;
mod methods;
mod objects;

use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, mpsc};
use std::thread::JoinHandle;

use accesskit_atspi_common::{AdapterCallback, AppContext, Event, FullNodeId, InterfaceSet, WindowBounds};
use baseview::WindowContext;
use egui::accesskit::{ActivationHandler, Rect, Role, TreeUpdate};
use quartet_runtime::fault::{self, lock};
use x11rb::protocol::xproto::ConnectionExt as _;
use zvariant::OwnedValue;

use super::super::x11_window::with_connection;
use super::requests::Requests;
use bus::{Bus, Call};
use objects::{Objects, ROOT_PATH};

type Tree = accesskit_atspi_common::Adapter;

/// Keeps the list of objects up to date, and hands events to the thread.
#[derive(Clone)]
struct Listener {
    objects: Arc<Mutex<Objects>>,
    events: mpsc::Sender<Event>,
}

impl AdapterCallback for Listener {
    fn register_interfaces(&self, tree: &Tree, id: FullNodeId, _: InterfaceSet) {
        lock(&self.objects).insert(tree.platform_node(id));
    }

    fn unregister_interfaces(&self, _: &Tree, id: FullNodeId, interfaces: InterfaceSet) {
        lock(&self.objects).remove(id, interfaces);
    }

    fn emit_event(&self, _: &Tree, event: Event) {
        self.events.send(event).ok();
    }
}

pub(super) struct Adapter {
    window: WindowContext,
    requests: Requests,
    listener: Listener,
    tree: Option<Tree>,
    is_focused: bool,
    is_closing: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl Adapter {
    /// `None` if there is no session bus.
    pub fn new(window: &WindowContext, name: &str, requests: Requests) -> Option<Self> {
        let session = std::env::var("DBUS_SESSION_BUS_ADDRESS").ok()?;
        let objects = Arc::new(Mutex::new(Objects::new(AppContext::new(Some(name.into())))));
        let ((sender, events), is_closing) = (mpsc::channel(), Arc::<AtomicBool>::default());
        let (shared, closing, own_requests) = (objects.clone(), is_closing.clone(), requests.clone());
        let run = move || {
            // Without a working bus there is no screen reader to tell.
            fault::catch(|| serve(&session, &shared, &events, own_requests, closing).ok()).ok();
        };
        let thread = std::thread::Builder::new().name("quartet-atspi".into()).spawn(run).ok()?;
        let listener = Listener { objects, events: sender };
        Some(Self {
            window: window.clone(),
            requests,
            listener,
            tree: None,
            is_focused: false,
            is_closing,
            thread: Some(thread),
        })
    }

    pub fn update(&mut self, mut update: TreeUpdate) {
        // Screen readers take a closed drop-down list's choice from its children, which ours do not have.
        for (_, node) in update.nodes.iter_mut().filter(|(_, node)| node.role() == Role::ComboBox) {
            if let Some((label, choice)) = node.label().zip(node.value()) {
                node.set_label(format!("{label}: {choice}"));
            }
        }
        lock(&self.listener.objects).set_value_texts(&update);
        let bounds = self.bounds().map(|rect| WindowBounds::new(rect, rect)).unwrap_or_default();
        match &mut self.tree {
            Some(tree) => {
                tree.set_root_window_bounds(bounds);
                tree.update(update);
            }
            None => {
                let (listener, requests) = (self.listener.clone(), self.requests.clone());
                let app = lock(&listener.objects).app.clone();
                self.tree = Some(Tree::new(&app, listener, update, false, bounds, requests));
                self.set_focused(self.is_focused);
            }
        }
    }

    pub fn set_focused(&mut self, is_focused: bool) {
        self.is_focused = is_focused;
        if let Some(tree) = self.tree.as_mut().filter(|tree| tree.is_window_focused() != is_focused) {
            tree.update_window_focus_state(is_focused);
        }
    }

    /// The window's place on the screen.
    fn bounds(&self) -> Option<Rect> {
        with_connection(&self.window, |x, window| {
            let size = x.get_geometry(window).ok()?.reply().ok()?;
            let at = x.translate_coordinates(window, size.root, 0, 0).ok()?.reply().ok()?;
            let [left, top] = [at.dst_x, at.dst_y].map(f64::from);
            Some(Rect::new(left, top, left + f64::from(size.width), top + f64::from(size.height)))
        })
    }
}

impl Drop for Adapter {
    fn drop(&mut self) {
        self.is_closing.store(true, Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}

/// Waits until the desktop's accessibility is on, and then answers calls and sends events until the window closes.
fn serve(
    session: &str,
    objects: &Mutex<Objects>,
    events: &mpsc::Receiver<Event>,
    mut requests: Requests,
    is_closing: Arc<AtomicBool>,
) -> io::Result<()> {
    let address = wait_for_accessibility(&mut Bus::connect(session, is_closing.clone())?)?;
    let mut bus = Bus::connect(&address, is_closing)?;
    lock(objects).owner.clone_from(&bus.name);
    let embed =
        Call { to: objects::REGISTRY, path: ROOT_PATH, interface: "org.a11y.atspi.Socket", member: "Embed" };
    bus.send_call(embed, &(objects::reference(&bus.name.clone(), None),))?;
    requests.request_initial_tree();
    loop {
        if let Some(call) = bus.receive()?.filter(|message| message.is_call()) {
            bus.reply(&call, methods::answer(objects, &call))?;
        }
        events.try_iter().try_for_each(|event| events::send(&mut bus, event))?;
    }
}

/// Returns the address of the accessibility bus.
fn wait_for_accessibility(session: &mut Bus) -> io::Result<String> {
    let launcher = |interface, member| Call { to: "org.a11y.Bus", path: "/org/a11y/bus", interface, member };
    session.call(
        Call::daemon("AddMatch"),
        &("type='signal',path='/org/a11y/bus',member='PropertiesChanged'",),
    )?;
    loop {
        let answer = session.call(launcher(bus::PROPERTIES, "Get"), &("org.a11y.Status", "IsEnabled"))?;
        if answer.arguments::<(OwnedValue,)>().is_some_and(|(is_on,)| is_on.downcast_ref() == Ok(true)) {
            break;
        }
        while session.receive()?.is_none() {}
    }
    let answer = session.call(launcher("org.a11y.Bus", "GetAddress"), &())?;
    Ok(answer.arguments::<(String,)>().ok_or(io::ErrorKind::InvalidData)?.0)
}
