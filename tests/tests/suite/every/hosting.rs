//! The sound does not depend on block size, sample rate, layout, instruction set or other instances.

use std::process::Command;

use quartet_tests::signal::{Spectrum, between, cents, difference_db, peak_db, rms_db};
use quartet_tests::{Blocks, HostEvent, Instance, Plugin, Process, Recipe, Take, bundle, load, play, render};
use shared_dsp::audio::AudioFile;
use shared_dsp::random::Random;

use super::{for_every_plugin, phrase, reference, sung};

for_every_plugin!(
    any_block_size_gives_the_same_audio_live_or_bounced,
    every_preset_is_the_same_in_random_blocks,
    a_note_starts_on_its_sample_and_only_the_effect_has_latency,
    a_reactivated_instance_equals_a_fresh_one_at_every_rate,
    a_reset_instance_equals_a_fresh_one,
    every_layout_plays,
    sixteen_instances_leave_each_other_alone,
    every_instruction_set_gives_the_same_audio,
);

fn any_block_size_gives_the_same_audio_live_or_bounced(plugin: Plugin) {
    let (params, mut random) = (&bundle(plugin).description.params, Random::new(5));
    let mut take = phrase(plugin, 1.0);
    for param in params.iter().filter(|param| param.id != "output" && !param.id.ends_with("_on")) {
        let value = if param.kind == "knob" {
            0.3 + 0.4 * random.unit()
        } else {
            (random.unit() * (param.max - param.min)).round()
        };
        take.events
            .push((12_000 + (random.unit() * 36_000.0) as usize, HostEvent::param(&param.id, value.into())));
    }
    let switched_on = params
        .iter()
        .filter(|param| param.id.ends_with("_on"))
        .fold(Recipe::default(), |recipe, param| recipe.set(&param.id, 1));
    for recipe in [switched_on, reference(plugin)] {
        let wanted = render(plugin, &recipe, &take).concat();
        assert!(peak_db(&wanted) > -40.0);
        for blocks in [
            Blocks::Fixed(1),
            Blocks::Fixed(17),
            Blocks::Fixed(64),
            Blocks::Fixed(4096),
            Blocks::Random(2048),
        ] {
            let mut instance = load(plugin, &recipe);
            if blocks.longest() > 64 {
                instance.set_offline().unwrap();
            }
            let difference =
                difference_db(&wanted, &play(&mut instance, &Take { blocks, ..take.clone() }).concat());
            assert!(difference < -80.0, "{blocks:?}, {:?}: {difference} dB", recipe.preset);
        }
    }
}

fn every_preset_is_the_same_in_random_blocks(plugin: Plugin) {
    let take = phrase(plugin, 1.2);
    for name in &bundle(plugin).description.presets {
        let mut instance = load(plugin, &Recipe::preset(name));
        // The first take leaves a frozen sound in the project, which any later one has from its start.
        if plugin == Plugin::MakeMeBetter {
            play(&mut instance, &take);
            let state = instance.save().unwrap();
            instance.load(&state).unwrap();
        }
        let [steady, random] = [take.blocks, Blocks::Random(1024)]
            .map(|blocks| play(&mut instance, &Take { blocks, ..take.clone() }).concat());
        assert!(difference_db(&steady, &random) < -80.0, "{name}: {} dB", difference_db(&steady, &random));
    }
}

fn a_note_starts_on_its_sample_and_only_the_effect_has_latency(plugin: Plugin) {
    for start in [24_000, 24_013, 24_031] {
        let mut instance = load(plugin, &reference(plugin));
        let mut processor = instance.activate(48_000.0, 256).unwrap();
        let [left, _] = sung(plugin, Take::new(0.6).note(57, 127, start as f64 / 48_000.0, 1.0))
            .play(&mut processor)
            .unwrap();
        let latency = instance.latency().unwrap() as usize;
        let first = left.iter().position(|&x| x != 0.0).unwrap() - latency;
        assert!((start..start + 4).contains(&first), "{first} for {start}");
        assert_eq!(latency > 0, plugin == Plugin::MakeMeBetter);
    }
}

fn a_reactivated_instance_equals_a_fresh_one_at_every_rate(plugin: Plugin) {
    // Pitch, the level while held, and the time at which the release is 20 dB down.
    let readings = |instance: &mut Instance, rate: f64| {
        let [left, _] = play(instance, &sung(plugin, Take::at_rate(rate, 1.6).note(64, 100, 0.2, 0.8)));
        let part = |start: f64, end: f64| &left[(start * rate) as usize..(end * rate) as usize];
        let level = |time: f64| rms_db(part(time - 0.006, time + 0.006));
        let fallen = (0..500)
            .map(|ms| 1.0 + f64::from(ms) / 1000.0)
            .find(|&time| level(time) < level(0.99) - 20.0)
            .unwrap();
        (Spectrum::new(part(0.4, 1.0), rate).pitch_near(329.63), rms_db(part(0.3, 1.0)), fallen, left)
    };
    let mut instance = load(plugin, &reference(plugin));
    let usual = readings(&mut instance, 48_000.0);
    for rate in [22_050.0, 44_100.0, 96_000.0, 192_000.0, 384_000.0] {
        let (again, fresh) =
            (readings(&mut instance, rate), readings(&mut load(plugin, &reference(plugin)), rate));
        assert!(again == fresh, "at {rate} Hz");
        let errors = (cents(again.0, usual.0), again.1 - usual.1, 1000.0 * (again.2 - usual.2));
        assert!(
            errors.0.abs() < 1.0 && errors.1.abs() < 0.5 && errors.2.abs() < 5.0,
            "at {rate} Hz: {errors:?} cents, dB, ms"
        );
    }
}

fn a_reset_instance_equals_a_fresh_one(plugin: Plugin) {
    let (mut instance, take) = (bundle(plugin).instance().unwrap(), phrase(plugin, 0.6));
    let mut processor = instance.activate(48_000.0, 256).unwrap();
    let first = take.play(&mut processor).unwrap().concat();
    // A reset leaves the wheels where they are.
    Take::new(0.01)
        .control(0.0, 1, 0)
        .event(0.0, HostEvent::Midi([0xe0, 0, 64]))
        .play(&mut processor)
        .unwrap();
    processor.reset();
    assert!(difference_db(&first, &take.play(&mut processor).unwrap().concat()) < -120.0);
}

fn every_layout_plays(plugin: Plugin) {
    let take = sung(plugin, Take::new(0.6).note(60, 100, 0.0, 1.0));
    let [left, right] = render(plugin, &reference(plugin), &take);
    let middle: Vec<f32> = left.iter().zip(right).map(|(left, right)| 0.5 * (left + right)).collect();
    for identity in 0..bundle(plugin).description.identities.len() {
        let mut instance = bundle(plugin).instance_of(identity).unwrap();
        instance.load(bundle(plugin).state(&reference(plugin)).unwrap().0.as_bytes()).unwrap();
        let layouts = instance.layouts().unwrap();
        assert!(
            layouts.iter().any(|layout| layout.output == 1)
                && layouts.iter().any(|layout| layout.sidechain == 0 && layout.output == 2)
        );
        for (index, layout) in layouts.into_iter().enumerate() {
            instance.select_layout(index).unwrap();
            let [heard, _] = play(&mut instance, &take);
            assert!(peak_db(between(&heard, 0.3, 0.6)) > -40.0, "{layout:?}");
            assert!(
                difference_db(if layout.output == 1 { &middle } else { &left }, &heard) < -100.0,
                "{layout:?}"
            );
        }
    }
}

fn sixteen_instances_leave_each_other_alone(plugin: Plugin) {
    let presets = &bundle(plugin).description.presets;
    let recipe = |n: usize| Recipe::preset(&presets[n % 4 * (presets.len() / 4)]);
    let take = |n: usize| {
        sung(plugin, Take::at_rate([48_000.0, 44_100.0][n % 2], 0.4).note(50 + n as u8, 100, 0.01, 0.2))
    };
    let mut instances: Vec<Instance> = (0..16).map(|n| load(plugin, &recipe(n))).collect();
    let processors: Vec<_> = instances
        .iter_mut()
        .enumerate()
        .map(|(n, instance)| {
            (instance.activate(take(n).rate, 256).unwrap(), instance.latency().unwrap() as usize)
        })
        .collect();
    let together: Vec<_> = std::thread::scope(|scope| {
        let spawn = |(n, (mut processor, latency))| {
            scope.spawn(move || take(n).play_compensated(&mut processor, latency).unwrap())
        };
        processors
            .into_iter()
            .enumerate()
            .map(spawn)
            .collect::<Vec<_>>()
            .into_iter()
            .map(|thread| thread.join().unwrap())
            .collect()
    });
    drop(instances);
    for (n, audio) in together.into_iter().enumerate() {
        assert!(audio == render(plugin, &recipe(n), &take(n)), "instance {n}");
    }
}

/// The instruction set is chosen through the environment, so each render runs in its own process.
fn every_instruction_set_gives_the_same_audio(plugin: Plugin) {
    let folder = tempfile::tempdir().unwrap();
    let (midi, input, output) =
        (folder.path().join("in.mid"), &*super::SAMPLE, folder.path().join("out.wav"));
    std::fs::write(
        &midi,
        crate::commands::midi_file(
            &[(0, [0x90, 36, 100]), (0, [0x90, 57, 90]), (50, [0x90, 42, 90]), (99, [0x90, 76, 70])],
            &[],
        ),
    )
    .unwrap();
    for preset in bundle(plugin).description.presets.iter().step_by(2) {
        let [best, baseline] = ["best", "baseline"].map(|level| {
            let mut command = Command::new(crate::commands::xtask());
            command
                .args(["render", plugin.id(), "--preset", preset, "--seconds", "1"])
                .env("QUARTET_SIMD", level);
            command.args(
                ["--input".as_ref(), input.as_os_str()]
                    .iter()
                    .filter(|_| bundle(plugin).description.audio_input),
            );
            assert!(command.arg("--midi").arg(&midi).arg("-o").arg(&output).status().unwrap().success());
            AudioFile::from_bytes(&std::fs::read(&output).unwrap()).unwrap().audio.channels().concat()
        });
        assert!(
            peak_db(&best) > -60.0 && difference_db(&best, &baseline) < -90.0,
            "{preset}: {} dB",
            difference_db(&best, &baseline)
        );
    }
}
