//! Presets in the host's own browser and program list.

use quartet_tests::daw::{Daw, Format, Vst3};
use quartet_tests::{Plugin, Recipe, Take, bundle};
use serde_json::Value;

use super::{for_both_formats, in_own_process};

for_both_formats!(the_host_lists_every_factory_preset_and_loads_the_one_that_is_picked);

fn preset_name(daw: &mut dyn Daw) -> String {
    let origin: Value = serde_json::from_str(daw.save()["fields"]["preset"].as_str().unwrap()).unwrap();
    origin["name"].as_str().unwrap().into()
}

fn the_host_lists_every_factory_preset_and_loads_the_one_that_is_picked(format: Format) {
    in_own_process(|_| {
        for plugin in Plugin::ALL {
            let (mut daw, names) = (
                format.open(plugin, &Recipe::default().set("output", -3)),
                &bundle(plugin).description.presets,
            );
            let mut listed = daw.presets();
            // A CLAP host finds files, in no order.
            if format == Format::Clap {
                listed.sort_by_key(|name| names.iter().position(|known| known == name));
            }
            assert_eq!(listed, *names);
            let (mut audio, last) = (daw.activate(), names.last().unwrap());
            daw.pick_preset(last);
            Take::new(0.05).play(&mut *audio).unwrap();
            let wanted = format.open(plugin, &Recipe::preset(last).set("output", -3)).save();
            assert!(daw.save()["params"] == wanted["params"] && preset_name(&mut *daw) == *last, "{last}");
        }
    });
}

#[test]
fn a_clap_host_finds_the_users_presets_for_both_identities_and_is_told_of_a_damaged_one() {
    in_own_process(|home| {
        let (folder, bundle) = (home.join("Quartet Synth/Presets/Bass"), bundle(Plugin::Synth));
        std::fs::create_dir_all(&folder).unwrap();
        std::fs::write(
            folder.join("Zoë.json"),
            bundle.state(&Recipe::default().set("analog_pan", 1)).unwrap().0,
        )
        .unwrap();
        std::fs::write(folder.join("Torn.json"), "{").unwrap();
        let (listed, mut instance) = (bundle.discover_presets(), bundle.instance().unwrap());
        let [good, torn] =
            ["Zoë", "Torn"].map(|name| listed.iter().find(|preset| preset.name == name).unwrap());
        assert_eq!(good.plugin_ids, ["org.quartet.synth", "org.quartet.synth-multi"]);
        instance.load_preset(good).unwrap();
        assert!(instance.load_preset(torn).is_err());
        assert_eq!(instance.value(quartet_tests::param_number("analog_pan")).unwrap(), 1.0);
    });
}

#[test]
fn the_copies_of_factory_presets_are_repaired_and_one_from_another_release_is_not_listed() {
    in_own_process(|home| {
        let (folder, bundle) = (home.join("Quartet Piano/Factory Presets/Grand"), bundle(Plugin::Piano));
        let count = bundle.discover_presets().len();
        let copy = std::fs::read(folder.join("Cathedral.json")).unwrap();
        for name in ["Cathedral.json", "Unknown.json"] {
            std::fs::write(folder.join(name), "{}").unwrap();
        }
        assert_eq!(bundle.discover_presets().len(), count);
        assert_eq!(std::fs::read(folder.join("Cathedral.json")).unwrap(), copy);
    });
}

#[test]
fn a_midi_program_change_through_vst3s_list_obeys_the_switch() {
    let names = &bundle(Plugin::Piano).description.presets;
    for (switch, wanted) in [("on", names[3].as_str()), ("off", "Cathedral")] {
        let mut daw =
            Vst3::open(Plugin::Piano, &Recipe::preset("Cathedral").set("program_change", switch), "Test");
        let mut audio = daw.activate();
        daw.send_program(3);
        Take::new(0.05).play(&mut *audio).unwrap();
        assert_eq!(preset_name(&mut daw), wanted);
    }
}

/// Some hosts save the program that they read, and set it again before or after the state.
#[test]
fn a_vst3_host_that_restores_its_program_leaves_the_users_own_sound() {
    let folder = tempfile::tempdir().unwrap();
    let (file, own) =
        (folder.path().join("Mine.json"), Recipe::preset("Cathedral").set("program_change", "on"));
    std::fs::write(&file, bundle(Plugin::Piano).state(&own).unwrap().0).unwrap();
    let state = bundle(Plugin::Piano).state(&Recipe::preset(file.to_str().unwrap())).unwrap().0;
    for is_before in [true, false] {
        let mut daw = Vst3::open(Plugin::Piano, &Recipe::default(), "Test");
        let shown = preset_name(&mut daw);
        if is_before {
            daw.pick_preset(&shown);
        }
        daw.load(state.as_bytes());
        if !is_before {
            daw.pick_preset(&shown);
        }
        Take::new(0.05).play(&mut *daw.activate()).unwrap();
        assert_eq!(preset_name(&mut daw), "Mine");
    }
}
