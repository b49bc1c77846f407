//! Reads Decent Sampler's `.dspreset` files, following its developer guide.
//!
//! A preset's knobs, buttons and MIDI handlers have bindings, each of which sets a value of a group, a tag, an effect or a modulator.
//! `bindings.rs` collects them. The other modules then ask `settings.rs` for each value that they can play. It is a constant if nothing is bound
//! to it, and otherwise a controller that the bindings are linked to. A binding that nobody has asked for is listed as ignored.

mod bindings;
mod effects;
mod modulators;
mod regions;
mod round_robins;
mod settings;
#[cfg(test)]
mod tests;
mod translation;
mod voice;

use std::collections::BTreeSet;

use shared_dsp::multisample::{Instrument, MAX_REGIONS};

use crate::library::{Description, Tables};
use crate::text::shortened;
use crate::xml::{self, Element, Error};
use regions::RegionReader;
use settings::Settings;

/// The top-level elements that are played. Any other that has contents is listed as ignored.
const SECTIONS: [&str; 6] = ["ui", "groups", "effects", "tags", "midi", "modulators"];

/// `folder` is put before the samples' paths. It is empty, or ends in a slash.
pub fn read(bytes: &[u8], folder: &str) -> Result<Description, Error> {
    let root = xml::parse(bytes, "DecentSampler")?;
    let (mut tables, mut ignored, absent) = (Tables::default(), BTreeSet::new(), Element::default());
    let all_groups = root.all("groups").next().unwrap_or(&absent);
    let groups = Vec::from_iter(all_groups.all("group"));
    let mut settings = Settings::new(&root, &groups)?;
    let (mut instrument, mut places) = (Instrument::default(), Vec::new());
    let mut reader = RegionReader::new(&root, folder, &mut settings, &mut tables, &mut ignored);
    for (index, &group) in groups.iter().enumerate() {
        let sounds =
            group.children.iter().filter(|child| ["sample", "oscillator"].contains(&&child.name[..]));
        for (region, place) in reader.read_group([group, all_groups], index, sounds)? {
            instrument.regions.push(region);
            places.push(place);
        }
        if instrument.regions.len() > MAX_REGIONS {
            return Err(Error::TooLarge(format!("it has over {MAX_REGIONS} samples")));
        }
    }
    round_robins::apply(&mut instrument.regions, &places);
    let effects = effects::on_the_sum(&root, &groups, &mut settings);
    let knobs = settings.finish(&mut instrument, &mut ignored);

    let others =
        root.children.iter().filter(|it| !SECTIONS.contains(&&it.name[..]) && !it.children.is_empty());
    ignored.extend(others.map(|element| format!("<{}>", shortened(&element.name))));
    if !instrument.regions.is_empty() {
        list_unused(all_groups, &mut ignored);
        ["effects", "tags", "modulators"]
            .iter()
            .flat_map(|name| root.inside(name))
            .for_each(|it| list_unused(it, &mut ignored));
    }
    Ok(Description { knobs, effects, ..tables.describe(instrument, ignored) })
}

/// Lists what has not been read of an element and of those in it.
fn list_unused(element: &Element, ignored: &mut BTreeSet<String>) {
    // Names only label things, and tags only let bindings find them.
    element.text("name").into_iter().chain(element.text("tags")).for_each(drop);
    match &element.name[..] {
        "binding" => {}
        "effect" if !element.is_used("type") => {
            ignored.insert(format!("the {} effect", shortened(element.text("type").unwrap_or("unnamed"))));
        }
        "sample" | "oscillator" | "effect" | "groups" | "group" | "effects" | "tag" => {
            element.list_unused(ignored);
            element.children.iter().for_each(|child| list_unused(child, ignored));
        }
        name if modulators::KINDS.contains(&name) => element.list_unused(ignored),
        name => _ = ignored.insert(format!("<{}>", shortened(name))),
    }
}
