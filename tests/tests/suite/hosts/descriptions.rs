//! What hosts show their users: the names of parameters and notes, lists of choices, and the voice count.

use std::collections::BTreeSet;
use std::sync::atomic::Ordering::Relaxed;

use quartet_tests::daw::{Format, wait_for};
use quartet_tests::{HostEvent, Plugin, Recipe, Take, bundle, load, param_number};
use shared_dsp::audio::Audio;
use shared_dsp::random::Random;

use super::for_both_formats;
use crate::sampler::with_sample;

for_both_formats!(
    choices_and_nothing_else_are_marked_as_lists,
    macros_have_the_names_that_the_preset_gave_them,
    the_synths_drums_are_named_while_they_play,
    a_kits_hits_slices_and_key_switches_are_named,
);

fn choices_and_nothing_else_are_marked_as_lists(format: Format) {
    for plugin in Plugin::ALL {
        let choices = bundle(plugin).description.params.iter().filter(|param| param.kind == "choice");
        let lists =
            format.open(plugin, &Recipe::default()).params().into_iter().filter(|param| param.is_list);
        assert_eq!(
            BTreeSet::from_iter(lists.map(|param| param.number)),
            choices.map(|param| param_number(&param.id)).collect()
        );
    }
}

#[test]
fn short_names_fit_a_lane_header_and_tell_the_parameters_apart() {
    for plugin in Plugin::ALL {
        let mut seen = BTreeSet::new();
        for param in Format::Vst3.open(plugin, &Recipe::default()).params() {
            let short = param.short_name.unwrap();
            assert!(short.chars().count() <= 16 && seen.insert(short.clone()), "{}: {short}", param.name);
        }
    }
}

fn macros_have_the_names_that_the_preset_gave_them(format: Format) {
    let mut daw = format.open(Plugin::Synth, &Recipe::default());
    let second = |daw: &mut dyn quartet_tests::daw::Daw| {
        daw.params().into_iter().find(|param| param.number == param_number("macro2_value")).unwrap().name
    };
    assert_eq!(second(&mut *daw), "Macro 2: Fatten");
    daw.load(bundle(Plugin::Synth).state(&Recipe::preset("Boom 808")).unwrap().0.as_bytes());
    if !format.notifies_tests() {
        return;
    }
    wait_for(&mut *daw, "word of the new names", |daw| daw.heard().renamed_params.load(Relaxed) > 0);
    assert_eq!(second(&mut *daw), "Macro 2: Boom");
}

fn the_synths_drums_are_named_while_they_play(format: Format) {
    let mut daw = format.open(Plugin::Synth, &Recipe::preset("Init Saw"));
    assert!(daw.note_names().is_empty());
    Take::new(0.5).event(0.0, HostEvent::param("drums_on", 1.0)).play(&mut *daw.activate()).unwrap();
    if !format.notifies_tests() {
        return;
    }
    wait_for(&mut *daw, "word of the new names", |daw| daw.heard().renamed_notes.load(Relaxed) > 0);
    let names = daw.note_names();
    assert_eq!([36, 38, 42].map(|key| names[&key].as_str()), ["Kick", "Snare", "Closed Hat"]);
    assert_eq!(daw.heard().off_thread.load(Relaxed), 0);
}

fn a_kits_hits_slices_and_key_switches_are_named(format: Format) {
    let (folder, mut random) = (tempfile::tempdir().unwrap(), Random::new(1));
    let hit: Vec<f32> = (0..9600).map(|n| random.bipolar() * (n as f32 / -900.0).exp()).collect();
    let kit = folder.path().join("kit");
    std::fs::create_dir(&kit).unwrap();
    for name in ["kick.wav", "snare.wav"] {
        std::fs::write(kit.join(name), Audio::new(48_000, vec![hit.clone()]).to_wav()).unwrap();
    }
    let library = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        Recipe { sample: Some(folder.path().join(name)), ..Recipe::preset("Init") }
    };
    let (sliced, _file) = with_sample(hit.clone());
    let cases: [(Recipe, &[(i16, &str)]); 5] = [
        (Recipe::default(), &[]),
        (Recipe { sample: Some(kit), ..Recipe::preset("Init") }, &[(36, "kick"), (38, "snare")]),
        (sliced.set("slice", "Equal").set("slice_count", 2), &[(36, "Slice 1"), (37, "Slice 2")]),
        (
            library(
                "bowed.sfz",
                "<global> sample=*saw lokey=48 <region> sw_last=24 sw_label=Arco <region> sw_last=25",
            ),
            &[(24, "Arco"), (25, "Key switch")],
        ),
        (
            library(
                "kit.sfz",
                "<control> label_key40=Side stick <global> loop_mode=one_shot
                <region> key=35 sample=kit/kick.wav <region> key=40 sample=kit/snare.wav",
            ),
            &[(35, "kick"), (40, "Side stick")],
        ),
    ];
    for (recipe, wanted) in cases {
        let names = format.open(Plugin::Sampler, &recipe).note_names();
        assert_eq!(Vec::from_iter(names.iter().map(|(&key, name)| (key, name.as_str()))), wanted);
    }
}

#[test]
fn the_voice_count_is_one_in_mono_and_legato() {
    for (plugin, mode) in [(Plugin::Synth, "analog_mode"), (Plugin::Sampler, "voices")] {
        let mut instance = load(plugin, &Recipe::default());
        let (mut audio, poly) = (instance.activate(48_000.0, 256).unwrap(), instance.voice_count().unwrap());
        for (choice, wanted) in [(1.0, 1), (0.0, poly), (2.0, 1)] {
            let changes = instance.heard.voice_changes.load(Relaxed);
            Take::new(0.5).event(0.0, HostEvent::param(mode, choice)).play(&mut audio).unwrap();
            let is_told = (0..5000).any(|_| {
                std::thread::sleep(std::time::Duration::from_millis(2));
                instance.idle();
                instance.heard.voice_changes.load(Relaxed) > changes
            });
            assert!(
                is_told && poly > 1 && instance.voice_count() == Some(wanted),
                "{plugin:?}, choice {choice}"
            );
        }
    }
}
