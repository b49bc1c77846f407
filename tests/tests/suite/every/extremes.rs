//! Nothing that a host can send makes the output blow up, or stay broken.

use std::ops::Range;

use quartet_tests::signal::{between, peak_db, rms_db};
use quartet_tests::{
    Address, Blocks, HostEvent, NoteExpressionType, Param, Plugin, Position, Process, Recipe, Take,
    assert_unguarded, bundle, load, play, render,
};
use shared_dsp::random::Random;

use super::{for_every_plugin, phrase, reference, sung};

for_every_plugin!(
    each_parameter_at_each_end_keeps_the_output_bounded,
    all_parameters_jumping_every_block_keep_it_bounded_and_it_recovers,
    #[ignore = "run by `cargo xtask test --long`"]
    all_parameters_jumping_with_hundreds_of_seeds,
    wild_events_and_transports_do_no_harm,
);

/// The highest value that CLAP takes for the parameter.
fn top(param: &Param) -> f64 {
    if param.kind == "knob" { 1.0 } else { f64::from(param.max - param.min) }
}

fn each_parameter_at_each_end_keeps_the_output_bounded(plugin: Plugin) {
    let params = &bundle(plugin).description.params;
    let recipe = params
        .iter()
        .filter(|param| param.id.ends_with("_on"))
        .fold(reference(plugin), |recipe, param| recipe.set(&param.id, 1));
    let (mut instance, state) = (load(plugin, &recipe), bundle(plugin).state(&recipe).unwrap().0);
    let mut processor = instance.activate(48_000.0, 256).unwrap();
    let chord = sung(
        plugin,
        [0, 36, 60, 127].into_iter().fold(Take::new(0.25), |take, key| take.note(key, 127, 0.0, 1.0)),
    );
    for param in params {
        instance.load(state.as_bytes()).unwrap();
        for value in [0.0, top(param)] {
            processor.reset();
            let mut take = chord.clone();
            take.events.insert(0, (0, HostEvent::param(&param.id, value)));
            take.play(&mut processor).unwrap();
            assert_unguarded(&instance, &format!("{} at {value}", param.id));
        }
    }
}

fn all_parameters_jumping_every_block_keep_it_bounded_and_it_recovers(plugin: Plugin) {
    jump_with_seeds(plugin, 0..16);
}

fn all_parameters_jumping_with_hundreds_of_seeds(plugin: Plugin) {
    jump_with_seeds(plugin, 16..400);
}

/// Gains in series multiply: two racks with their equalisers at +18 dB rightly pass any limit. So for arbitrary settings the
/// bound is the output's clamp at +12 dBFS, and no sample is ever infinite or NaN. While the gain controls stay where the preset
/// has them, the engine must keep under that clamp by itself.
fn jump_with_seeds(plugin: Plugin, seeds: Range<u32>) {
    let is_gain = |param: &Param| param.range_text.ends_with(" dB") && param.range_text.contains("to +");
    let after =
        sung(plugin, Take::new(1.2).control(0.1, 120, 0).control(0.1, 121, 0).note(60, 100, 0.5, 1.0));
    let late_level = |audio: &[f32]| rms_db(between(audio, 0.6, 1.2));
    let fresh = late_level(&render(plugin, &reference(plugin), &after)[0]);
    let home = bundle(plugin).state(&reference(plugin)).unwrap().0;
    for seed in seeds {
        let (block, do_gains_jump) = ([32, 700][seed as usize % 2], seed % 4 >= 2);
        let params =
            bundle(plugin).description.params.iter().filter(|param| do_gains_jump || !is_gain(param));
        let (mut take, mut random) =
            (Take { blocks: Blocks::Fixed(block), ..phrase(plugin, 0.8) }, Random::new(seed));
        for start in (0..take.frames).step_by(block) {
            take.events.extend(params.clone().map(|param| {
                (start, HostEvent::param(&param.id, if random.bits() & 1 == 1 { top(param) } else { 0.0 }))
            }));
        }
        let mut instance = bundle(plugin).instance().unwrap();
        instance.load(home.as_bytes()).unwrap();
        let mut processor = instance.activate(48_000.0, 700).unwrap();
        let peak = peak_db(&take.play(&mut processor).unwrap().concat());
        let guards = instance.guards();
        assert!(guards.non_finite == 0 && peak < 12.05, "seed {seed}: {guards:?}, {peak} dBFS");
        assert!(do_gains_jump || guards.clamp == 0, "seed {seed}: the engine passes +12 dBFS");
        instance.load(home.as_bytes()).unwrap();
        let healed = late_level(&after.play(&mut processor).unwrap()[0]);
        assert!((healed - fresh).abs() < 1.5, "seed {seed}: {healed} dB afterwards, for {fresh}");
    }
}

fn wild_events_and_transports_do_no_harm(plugin: Plugin) {
    let mut take = Take::new(1.5);
    let kinds = [
        NoteExpressionType::Tuning,
        NoteExpressionType::Volume,
        NoteExpressionType::Pan,
        NoteExpressionType::Pressure,
    ];
    for (n, wild) in [f64::NAN, f64::INFINITY, -1e30, 1e30, 0.0, 120.0, -120.0].into_iter().enumerate() {
        let (at, address) = (0.1 * n as f64, Address { channel: 0, key: 127 - 21 * n as i16, id: n as i32 });
        let signature = quartet_tests::Signature { numerator: wild as u16, denominator: 1, since: wild };
        let position =
            Position { playing: true, bpm: wild, beat: wild, loop_beats: Some((wild, 1.0)), signature };
        let events = [
            HostEvent::NoteOn(address, wild),
            HostEvent::NoteOn(address, 1.0),
            HostEvent::NoteOn(Address { channel: 99, key: 300, id: -7 }, 1.0),
            HostEvent::Transport(position),
        ];
        let events = events.into_iter().chain(kinds.map(|kind| HostEvent::Expression(address, kind, wild)));
        take = events
            .chain([HostEvent::param("output", wild), HostEvent::Midi([0xff, 0xff, 0xff])])
            .fold(take, |take, event| take.event(at, event));
    }
    let take = sung(
        plugin,
        take.control(0.8, 120, 0).event(0.8, HostEvent::param("output", 0.8)).note(60, 100, 0.9, 1.0),
    );
    let last = Recipe::preset(bundle(plugin).description.presets.last().unwrap());
    let song = (plugin == Plugin::Synth).then(|| Recipe::preset("Demo Tram Lines"));
    for recipe in [Recipe::default(), reference(plugin), last].into_iter().chain(song) {
        let [left, _] = render(plugin, &recipe, &take);
        assert!(peak_db(between(&left, 1.0, 1.5)) > -50.0);
    }
}

#[test]
fn broken_input_does_not_reach_the_output_and_the_effect_recovers() {
    let plugin = Plugin::MakeMeBetter;
    let clean = sung(plugin, Take::new(2.0).note(64, 100, 0.0, 2.0));
    for name in &bundle(plugin).description.presets {
        let wanted = render(plugin, &Recipe::preset(name), &clean).concat();
        for bad in [f32::NAN, f32::INFINITY, f32::MIN, 1e6] {
            let mut take = Take { sidechain: [vec![bad; 30_000], vec![bad; 10]], ..clean.clone() };
            take.input.iter_mut().for_each(|side| side[20_000..20_300].fill(bad));
            let mut instance = load(plugin, &Recipe::preset(name));
            let heard = play(&mut instance, &take).concat();
            assert!(instance.guards().input > 0);
            assert!(peak_db(&heard) < peak_db(&wanted) + 6.0, "{name}, {bad}");
            assert!(
                (rms_db(between(&heard, 1.0, 2.0)) - rms_db(between(&wanted, 1.0, 2.0))).abs() < 2.0,
                "{name}, {bad}"
            );
        }
    }
}
