//! Answers AT-SPI's calls, on the interfaces that our widgets have. The names and arguments are those of at-spi2-core's interface files.

use std::collections::HashMap;
use std::sync::Mutex;

use accesskit_atspi_common::{CoordType, Error, Granularity, InterfaceSet, PlatformNode, PlatformRoot};
use atspi_common::Interface;
use quartet_runtime::fault::lock;
use serde::Serialize;
use serde::de::DeserializeOwned;
use zvariant::{OwnedValue, Type, Value};

use super::bus::{Body, INTERFACE, MEMBER, Message, PATH, PROPERTIES};
use super::objects::{Object, Objects, REGISTRY, Reference, node_or_root, optional_reference, reference};

const INTERFACES: [Interface; 6] = {
    use Interface::*;
    [Accessible, Action, Component, Value, Text, EditableText]
};

/// The name of one of D-Bus's standard errors.
struct Refusal(&'static str);

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self(if let Error::Defunct = error { "UnknownObject" } else { "Failed" })
    }
}

fn all<T: Serialize + Type>(values: T) -> Result<Body, Refusal> {
    Body::of(&values).map_err(|_| Refusal("Failed"))
}

fn one<T: Serialize + Type>(value: T) -> Result<Body, Refusal> {
    all((value,))
}

fn arguments<T: DeserializeOwned + Type>(call: &Message) -> Result<T, Refusal> {
    call.arguments().ok_or(Refusal("InvalidArgs"))
}

fn argument<T: DeserializeOwned + Type>(call: &Message) -> Result<T, Refusal> {
    Ok(arguments::<(T,)>(call)?.0)
}

pub fn answer(objects: &Mutex<Objects>, call: &Message) -> Result<Body, &'static str> {
    // The lock is released before a node is read, because the window's thread takes it while it changes the tree.
    let (object, owner) = {
        let objects = lock(objects);
        (objects.find(call.text(PATH)), objects.owner.clone())
    };
    let result = match (object, call.text(INTERFACE), call.text(MEMBER)) {
        // The cache is always empty.
        (_, "org.a11y.atspi.Cache", "GetItems") => one(Vec::<(
            Reference,
            Reference,
            Reference,
            i32,
            i32,
            Vec<String>,
            String,
            u32,
            String,
            Vec<u32>,
        )>::new()),
        (None, ..) => Err(Refusal("UnknownObject")),
        (Some(object), PROPERTIES, "Get") => get(&object, &owner, call).and_then(one),
        (Some(object), PROPERTIES, "Set") => set(object, call),
        (_, _, "GetApplication") => one(reference(&owner, None)),
        (_, _, "GetRelationSet") => one(Vec::<(u32, Vec<Reference>)>::new()),
        (Some(Object::Application(root)), _, member) => of_application(&root, &owner, member, call),
        (Some(Object::Node(node, _)), "org.a11y.atspi.Text" | "org.a11y.atspi.EditableText", member) => {
            of_text(&node, member, call)
        }
        (Some(Object::Node(node, text)), _, member) => of_node(&node, &text, &owner, member, call),
    };
    result.map_err(|refusal| refusal.0)
}

fn get(object: &Object, owner: &str, call: &Message) -> Result<Value<'static>, Refusal> {
    let (_, property): (String, String) = arguments(call)?;
    Ok(match (object, property.as_str()) {
        (_, "Locale" | "AccessibleId" | "HelpText") => "".into(),
        (Object::Application(root), name) => match name {
            "Name" => root.name()?.into(),
            "Description" => "".into(),
            "Parent" => reference(REGISTRY, None).into(),
            "ChildCount" => root.child_count()?.into(),
            "ToolkitName" => "AccessKit".into(),
            "Version" | "ToolkitVersion" => root.toolkit_version()?.into(),
            "AtspiVersion" => "2.1".into(),
            "Id" => root.id()?.into(),
            _ => return Err(Refusal("UnknownProperty")),
        },
        (Object::Node(node, text), name) => match name {
            "Name" => node.name()?.into(),
            "Description" => node.description()?.into(),
            "Parent" => reference(owner, node_or_root(node.parent()?)).into(),
            "ChildCount" => node.child_count()?.into(),
            "NActions" => node.n_actions()?.into(),
            "CurrentValue" => node.current_value()?.into(),
            "MinimumValue" => node.minimum_value()?.into(),
            "MaximumValue" => node.maximum_value()?.into(),
            "MinimumIncrement" => node.minimum_increment()?.into(),
            "Text" => text.clone().into(),
            "CharacterCount" => node.character_count()?.into(),
            "CaretOffset" => node.caret_offset()?.into(),
            _ => return Err(Refusal("UnknownProperty")),
        },
    })
}

fn set(object: Object, call: &Message) -> Result<Body, Refusal> {
    let (_, property, value): (String, String, OwnedValue) = arguments(call)?;
    match (object, property.as_str(), &*value) {
        (Object::Application(mut root), "Id", &Value::I32(id)) => root.set_id(id)?,
        (Object::Node(node, _), "CurrentValue", &Value::F64(number)) => node.set_current_value(number)?,
        _ => return Err(Refusal("UnknownProperty")),
    }
    all(())
}

fn of_application(root: &PlatformRoot, owner: &str, member: &str, call: &Message) -> Result<Body, Refusal> {
    match member {
        "GetChildAtIndex" => {
            let child = root.child_id_at_index(argument::<i32>(call)? as usize)?;
            one(optional_reference(owner, child.map(|child| child.1)))
        }
        "GetChildren" => one(root.map_child_ids::<Vec<_>, _>(|(_, id)| reference(owner, Some(id)))?),
        "GetIndexInParent" => one(root.index_in_parent()),
        "GetRole" => one(root.role()),
        "GetRoleName" | "GetLocalizedRoleName" => one(root.role().name()),
        "GetState" => one(root.state()),
        "GetAttributes" => one(HashMap::<String, String>::new()),
        "GetInterfaces" => one(root.interfaces()),
        // There is no direct connection beside the bus.
        "GetApplicationBusAddress" | "GetLocale" => one(""),
        _ => Err(Refusal("UnknownMethod")),
    }
}

fn of_node(
    node: &PlatformNode,
    value: &str,
    owner: &str,
    member: &str,
    call: &Message,
) -> Result<Body, Refusal> {
    match member {
        "GetChildAtIndex" => {
            one(optional_reference(owner, node.child_at_index(argument::<i32>(call)? as usize)?))
        }
        "GetChildren" => one(node.map_children::<Vec<_>, _>(|id| reference(owner, Some(id)))?),
        "GetIndexInParent" => one(node.index_in_parent()?),
        "GetRole" => one(node.role()?),
        "GetRoleName" | "GetLocalizedRoleName" => one(node.role()?.name()),
        "GetState" => one(node.state()),
        "GetAttributes" => {
            let mut attributes = node.attributes()?;
            attributes.extend((!value.is_empty()).then(|| ("valuetext", value.into())));
            one(attributes)
        }
        "GetInterfaces" => one(InterfaceSet::from_iter(
            node.interfaces()?.iter().filter(|interface| INTERFACES.contains(interface)),
        )),

        "GetName" | "GetLocalizedName" => one(node.action_name(argument(call)?)?),
        "GetDescription" | "GetKeyBinding" => one(""),
        "GetActions" => one(node.actions()?),
        "DoAction" => one(node.do_action(argument(call)?)?),

        "Contains" => {
            let (x, y, origin) = arguments(call)?;
            one(node.contains(x, y, origin)?)
        }
        "GetAccessibleAtPoint" => {
            let (x, y, origin) = arguments(call)?;
            one(optional_reference(owner, node.accessible_at_point(x, y, origin)?))
        }
        "GetExtents" => one(node.extents(argument(call)?)?),
        "GetPosition" => node.extents(argument(call)?).map(|rect| all((rect.x, rect.y)))?,
        "GetSize" => node.extents(CoordType::Window).map(|rect| all((rect.width, rect.height)))?,
        "GetLayer" => one(node.layer()?),
        "GrabFocus" => one(node.grab_focus()?),
        "ScrollTo" => one(node.scroll_to(argument(call)?)?),
        _ => Err(Refusal("UnknownMethod")),
    }
}

fn of_text(node: &PlatformNode, member: &str, call: &Message) -> Result<Body, Refusal> {
    match member {
        "GetText" => {
            let (start, end) = arguments(call)?;
            one(node.text(start, end)?)
        }
        "GetStringAtOffset" => {
            let (offset, granularity) = arguments(call)?;
            all(node.string_at_offset(offset, granularity)?)
        }
        // The older form of that call, which names a boundary. Every field here is one line.
        "GetTextAtOffset" => {
            let (offset, boundary): (i32, u32) = arguments(call)?;
            let granularity = match boundary {
                0 => Granularity::Char,
                1 | 2 => Granularity::Word,
                _ => Granularity::Line,
            };
            all(node.string_at_offset(offset, granularity)?)
        }
        "SetCaretOffset" => one(node.set_caret_offset(argument(call)?)?),
        "GetNSelections" => one(node.n_selections()?),
        "GetSelection" => all(node.selection(argument(call)?)?),
        "GetAttributes" | "GetAttributeRun" => all(node.text_attributes(argument(call)?)?),
        "GetDefaultAttributes" => one(node.default_text_attributes()?),
        "GetRangeExtents" => {
            let (start, end, origin) = arguments(call)?;
            all(node.range_extents(start, end, origin)?)
        }
        "GetCharacterExtents" => {
            let (offset, origin) = arguments(call)?;
            all(node.character_extents(offset, origin)?)
        }
        "SetTextContents" => one(node.set_text_contents(&argument::<String>(call)?)?),
        _ => Err(Refusal("UnknownMethod")),
    }
}
