//! AccessKit's events as AT-SPI's signals.

use std::collections::HashMap;
use std::io;

use accesskit_atspi_common::{Event, ObjectEvent, Property, WindowEvent};
use zvariant::Value;

use super::bus::{Body, Bus};
use super::objects::{node_or_root, path, reference};

/// A signal's name and its arguments: a detail, two numbers and a value.
type Signal = (&'static str, &'static str, [i32; 2], Value<'static>);

pub fn send(bus: &mut Bus, event: Event) -> io::Result<()> {
    let (target, interface, (member, detail, [first, second], value)) = match event {
        Event::Object { target, event } => (node_or_root(target), "Object", of_object(&bus.name, event)),
        Event::Window { target, name, event } => {
            let member = if let WindowEvent::Activated = event { "Activate" } else { "Deactivate" };
            (Some(target), "Window", (member, "", [0; 2], name.into()))
        }
        // There are no documents, and a screen reader fills its cache as it asks.
        Event::Document { .. } | Event::Cache(_) => return Ok(()),
    };
    let body = Body::of(&(detail, first, second, value, HashMap::<String, Value>::new()))?;
    bus.signal(&path(target), &format!("org.a11y.atspi.Event.{interface}"), member, body)
}

fn of_object(owner: &str, event: ObjectEvent) -> Signal {
    let (node, nothing) = (|id| Value::from(reference(owner, id)), Value::I32(0));
    match event {
        ObjectEvent::ActiveDescendantChanged(id) => ("ActiveDescendantChanged", "", [0; 2], node(Some(id))),
        ObjectEvent::Announcement(text, politeness) => {
            ("Announcement", "", [politeness as i32, 0], text.into())
        }
        ObjectEvent::BoundsChanged(rect) => ("BoundsChanged", "", [0; 2], rect.into()),
        ObjectEvent::CaretMoved(offset) => ("TextCaretMoved", "", [offset, 0], nothing),
        ObjectEvent::ChildAdded(index, id) => ("ChildrenChanged", "add", [index as i32, 0], node(Some(id))),
        ObjectEvent::ChildRemoved(id) => ("ChildrenChanged", "remove", [-1, 0], node(Some(id))),
        ObjectEvent::PropertyChanged(property) => {
            let (name, value) = match property {
                Property::Name(text) => ("accessible-name", text.into()),
                Property::Description(text) => ("accessible-description", text.into()),
                Property::Parent(parent) => ("accessible-parent", node(node_or_root(parent))),
                Property::Role(role) => ("accessible-role", (role as u32).into()),
                Property::Value(number) => ("accessible-value", number.into()),
            };
            ("PropertyChange", name, [0; 2], value)
        }
        ObjectEvent::SelectionChanged => ("SelectionChanged", "", [0; 2], nothing),
        ObjectEvent::StateChanged(state, is_set) => {
            ("StateChanged", state.to_static_str(), [is_set.into(), 0], nothing)
        }
        ObjectEvent::TextInserted { start_index, length, content } => {
            ("TextChanged", "insert", [start_index, length], content.into())
        }
        ObjectEvent::TextRemoved { start_index, length, content } => {
            ("TextChanged", "delete", [start_index, length], content.into())
        }
        ObjectEvent::TextSelectionChanged => ("TextSelectionChanged", "", [0; 2], nothing),
    }
}
