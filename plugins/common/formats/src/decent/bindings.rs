//! Finds a preset's controls, and works out what each binding is aimed at.

use shared_dsp::multisample::{CONTROLLERS, extended};

use crate::library::FIRST_KNOB;
use crate::xml::Element;

/// Of one element. Any further ones are not read.
const MAX_TAGS: usize = 64;

/// The thing that a value belongs to. Numbers are positions in the file, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Owner<'a> {
    Instrument,
    Group(usize),
    Tag(&'a str),
    /// An effect of a group, or of the instrument.
    Effect(Option<usize>, usize),
    Modulator(usize),
    /// An element of the panel, whether or not it is a control.
    Panel(usize),
}

/// What fires a binding: a controller, while its value is in a range.
#[derive(Clone, Copy)]
pub struct Trigger {
    pub controller: u16,
    pub range: [f32; 2],
    /// The source's own values at the two ends of its travel.
    pub values: [f32; 2],
}

pub struct Control<'a> {
    pub name: String,
    pub controller: u16,
    /// Its position among the panel's elements, and the parameter through which a binding sets it.
    pub address: (usize, &'static str),
    pub values: [f32; 2],
    pub initial: f32,
    pub bindings: Vec<(Trigger, &'a Element)>,
}

impl Control<'_> {
    pub fn position_of(&self, value: f32) -> f32 {
        let position = (value - self.values[0]) / (self.values[1] - self.values[0]);
        if position.is_nan() { 0.0 } else { position.clamp(0.0, 1.0) }
    }
}

pub fn tags_in(list: Option<&str>) -> impl Iterator<Item = &str> {
    list.into_iter()
        .flat_map(|list| list.split(','))
        .map(str::trim)
        .filter(|tag| !tag.is_empty())
        .take(MAX_TAGS)
}

fn enabled_bindings(element: &Element) -> impl Iterator<Item = &Element> {
    element.all("binding").filter(|binding| binding.flag("enabled") != Some(false))
}

fn panel(root: &Element) -> impl Iterator<Item = &Element> {
    root.all("ui").flat_map(|ui| ui.inside("tab"))
}

/// The knobs, buttons, menus and pads, as far as there are controller numbers for them. The second result is whether there were more.
pub fn controls(root: &Element) -> (Vec<Control<'_>>, bool) {
    let (mut controls, mut numbers, mut caption) = (Vec::new(), FIRST_KNOB..CONTROLLERS as u16, None);
    for (index, element) in panel(root).enumerate() {
        let axes = match &element.name[..] {
            "labeled-knob" | "labeled_knob" | "control" | "button" | "menu" => {
                vec![(element, "", "value", "VALUE")]
            }
            "xyPad" => {
                let [x, y] = ["x", "y"].map(|name| element.all(name).next());
                x.map(|x| (x, " X", "xValue", "X_VALUE"))
                    .into_iter()
                    .chain(y.map(|y| (y, " Y", "yValue", "Y_VALUE")))
                    .collect()
            }
            name => {
                caption = element.text("text").filter(|_| name == "label");
                continue;
            }
        };
        let (caption, states) =
            (caption.take(), Vec::from_iter(element.all("state").chain(element.all("option"))));
        let stated = ["label", "parameterName"].iter().filter_map(|name| element.text(name)).chain(caption);
        let name = stated
            .map(str::trim)
            .find(|name| !name.is_empty())
            .map_or_else(|| name_by_contents(element, &states), String::from);
        // A menu counts its options from 1.
        let first = f32::from(element.name == "menu");
        let values = match states.len() {
            0 => [element.number("minValue").unwrap_or(0.0), element.number("maxValue").unwrap_or(1.0)],
            count => [first, first + (count - 1) as f32],
        };
        for (holder, suffix, attribute, parameter) in axes {
            let Some(controller) = numbers.next() else { return (controls, true) };
            let trigger = |range| Trigger { controller, range, values };
            let mut bindings =
                Vec::from_iter(enabled_bindings(holder).map(|binding| (trigger([0.0, 1.0]), binding)));
            for (state, place) in states.iter().zip(0u16..u16::MAX) {
                let range =
                    [-0.5, 0.5].map(|side| (f32::from(place) + side) / (states.len() - 1).max(1) as f32);
                bindings.extend(enabled_bindings(state).map(|binding| (trigger(range), binding)));
            }
            let (name, initial) = (
                name.chars().take(48).collect::<String>() + suffix,
                element.number(attribute).unwrap_or(values[0]),
            );
            controls.push(Control {
                name,
                controller,
                address: (index, parameter),
                values,
                initial,
                bindings,
            });
        }
    }
    (controls, false)
}

/// A name for a control that has none: its first two states, or else what its first binding sets.
fn name_by_contents(element: &Element, states: &[&Element]) -> String {
    let names = Vec::from_iter(states.iter().filter_map(|state| state.text("name")).take(2));
    let parameter = element.all("binding").find_map(|binding| binding.text("parameter")).unwrap_or("control");
    let words = parameter.to_lowercase().trim_start_matches("fx_").replace('_', " ");
    let capitalised =
        words.chars().take(1).flat_map(char::to_uppercase).chain(words.chars().skip(1)).collect();
    if names.is_empty() { capitalised } else { names.join(" / ") }
}

/// The bindings of one element in `<midi>`, or `None` if that kind of handler is not supported.
pub fn of_midi_handler(handler: &Element) -> Option<Vec<(Trigger, &Element)>> {
    let trigger = match &handler.name[..] {
        _ if handler.flag("enabled") == Some(false) => return Some(Vec::new()),
        "cc" => {
            let number = handler.number("number").filter(|number| (0.0..128.0).contains(number))?;
            Trigger { controller: number as u16, range: [0.0, 1.0], values: [0.0, 1.0] }
        }
        "note" if handler.text("eventType") != Some("note_off") => {
            let keys = handler.text("note")?;
            let (low, high) = keys.split_once('-').unwrap_or((keys, keys));
            let [low, high] = [low, high].map(|key| key.trim().parse::<u8>().ok().filter(|&key| key < 128));
            Trigger { controller: extended::KEY, range: [low?.into(), high?.into()], values: [1.0; 2] }
        }
        _ => return None,
    };
    Some(enabled_bindings(handler).map(|binding| (trigger, binding)).collect())
}

/// The elements that bindings can be aimed at.
pub struct Addresses<'a> {
    groups: Vec<&'a Element>,
    effects: Vec<&'a Element>,
    modulators: Vec<&'a Element>,
    panel: Vec<&'a Element>,
}

impl<'a> Addresses<'a> {
    pub fn new(root: &'a Element, groups: &[&'a Element]) -> Self {
        let [effects, modulators] = ["effects", "modulators"].map(|name| root.inside(name).collect());
        Self { groups: groups.into(), effects, modulators, panel: panel(root).collect() }
    }

    /// The number of elements that one binding may have to look through.
    pub fn count(&self) -> usize {
        let of_groups: usize = self.groups.iter().map(|group| 1 + group.inside("effects").count()).sum();
        of_groups + self.effects.len() + self.modulators.len() + self.panel.len()
    }

    /// What a binding sets, and the name of the parameter in upper case.
    pub fn resolve(&self, binding: &'a Element) -> (Vec<Owner<'a>>, String) {
        let index =
            |names: &[&str]| names.iter().find_map(|name| binding.number(name)).map(|index| index as usize);
        let chosen = |elements: &[&Element], tag_names: &[&str], index: Option<usize>| -> Vec<usize> {
            match Vec::from_iter(tags_in(tag_names.iter().find_map(|name| binding.text(name)))) {
                wanted if wanted.is_empty() => vec![index.unwrap_or(0)],
                wanted => {
                    let is_wanted = |&index: &usize| {
                        tags_in(elements[index].peek("tags")).any(|tag| wanted.contains(&tag))
                    };
                    (0..elements.len()).filter(is_wanted).collect()
                }
            }
        };
        let groups = |names: &[&str]| chosen(&self.groups, &["groupTags", "tags"], index(names)).into_iter();
        let owners =
            match (binding.text("type").unwrap_or_default(), binding.text("level").unwrap_or_default()) {
                (_, "ui") => {
                    chosen(&self.panel, &["controlTags", "tags"], index(&["controlIndex", "position"]))
                        .into_iter()
                        .map(Owner::Panel)
                        .collect()
                }
                ("effect", "instrument") => {
                    let found =
                        chosen(&self.effects, &["effectTags", "tags"], index(&["effectIndex", "position"]));
                    found.into_iter().map(|effect| Owner::Effect(None, effect)).collect()
                }
                ("effect", "group") => {
                    let of_group = |group: usize| {
                        let effects = Vec::from_iter(
                            self.groups.get(group).into_iter().flat_map(|it| it.inside("effects")),
                        );
                        let found = chosen(&effects, &["effectTags"], index(&["effectIndex"]));
                        found.into_iter().map(move |effect| Owner::Effect(Some(group), effect))
                    };
                    groups(&["groupIndex", "controlIndex", "position"]).flat_map(of_group).collect()
                }
                ("modulator", _) => {
                    let found = chosen(
                        &self.modulators,
                        &["modulatorTags", "tags"],
                        index(&["modulatorIndex", "position"]),
                    );
                    found.into_iter().map(Owner::Modulator).collect()
                }
                (_, "instrument") => vec![Owner::Instrument],
                (_, "group") => groups(&["groupIndex", "position"]).map(Owner::Group).collect(),
                (_, "tag") => {
                    tags_in(binding.text("identifier").or(binding.text("tags"))).map(Owner::Tag).collect()
                }
                _ => Vec::new(),
            };
        let parameter = binding.text("parameter").unwrap_or_default().trim().to_ascii_uppercase();
        let parameter = match &parameter[..] {
            "TAG_VOLUME" | "GROUP_VOLUME" => "AMP_VOLUME",
            other => other.strip_prefix("TAG_").unwrap_or(other),
        };
        (owners, parameter.into())
    }
}
