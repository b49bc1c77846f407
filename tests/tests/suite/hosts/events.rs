//! Notes, expressions and parameters arrive whole, and on their samples.

use quartet_tests::daw::Format;
use quartet_tests::signal::{Spectrum, between, cents, difference_db, peak_db};
use quartet_tests::{
    Address, Block, Blocks, HostEvent, NoteExpressionType, Plugin, Recipe, Stereo, Take, bundle,
};

use super::for_both_formats;
use crate::every::{phrase, reference, sung};

const A3: Address = Address { channel: 0, key: 57, id: 7 };

for_both_formats!(
    a_note_that_shares_its_sample_with_a_parameter_starts_on_it,
    slide_is_heard_and_the_expression_beside_it_is_not,
    more_events_than_the_agenda_holds_leave_no_note_hanging,
);

fn render(format: Format, plugin: Plugin, recipe: &Recipe, take: &Take) -> Stereo {
    let mut daw = format.open(plugin, recipe);
    take.play(&mut *daw.activate()).unwrap()
}

#[test]
fn both_formats_give_the_same_audio() {
    for plugin in Plugin::ALL {
        let note = Address { key: 60, ..A3 };
        let take = phrase(plugin, 1.2)
            .event(0.2, HostEvent::param("output", 0.7))
            .event(0.21, HostEvent::NoteOn(note, 0.9));
        let take = take
            .event(0.3, HostEvent::Expression(note, NoteExpressionType::Pan, 0.25))
            .event(0.9, HostEvent::NoteOff(note));
        for preset in bundle(plugin).description.presets.iter().step_by(5) {
            let [clap, vst3] = [Format::Clap, Format::Vst3]
                .map(|format| render(format, plugin, &Recipe::preset(preset), &take).concat());
            assert!(difference_db(&clap, &vst3) < -80.0, "{preset}: {} dB", difference_db(&clap, &vst3));
        }
    }
}

fn a_note_that_shares_its_sample_with_a_parameter_starts_on_it(format: Format) {
    let (note, recipe) = (HostEvent::NoteOn(A3, 1.0), reference(Plugin::Synth));
    let param = HostEvent::param("analog_osc1_wave", 0.0);
    let [first, second] = [[param, note], [note, param]].map(|events| {
        let take = Take { events: events.map(|event| (100, event)).into(), ..Take::new(0.05) };
        render(format, Plugin::Synth, &recipe, &take).concat()
    });
    assert!(first[..100] == [0.0; 100] && peak_db(&first[100..104]) > -140.0);
    assert!(first == second);
}

fn slide_is_heard_and_the_expression_beside_it_is_not(format: Format) {
    let recipe =
        Recipe::preset("Init Saw").set("analog_slot1_source", "Slide").set("analog_slot1_target", "Pitch");
    let recipe = recipe.set("analog_slot1_amount", 0.5);
    for (kind, hz) in [(NoteExpressionType::Brightness, 440.0), (NoteExpressionType::Expression, 220.0)] {
        let take = Take::new(0.6)
            .event(0.0, HostEvent::NoteOn(A3, 1.0))
            .event(0.05, HostEvent::Expression(A3, kind, 1.0));
        let [left, _] = render(format, Plugin::Synth, &recipe, &take);
        let (loudest, _) = Spectrum::new(between(&left, 0.2, 0.6), 48_000.0).peak(100.0, 1000.0);
        assert!(cents(loudest, hz).abs() < 1.0, "{kind:?}: {loudest} Hz");
    }
}

#[test]
fn a_vst3_note_starts_at_its_tuning_and_an_expression_adds_to_it() {
    for (plugin, id) in Plugin::ALL.into_iter().flat_map(|plugin| [(plugin, 7), (plugin, -1)]) {
        let recipe = if plugin == Plugin::Synth { Recipe::preset("Init Saw") } else { reference(plugin) };
        let pitches = |tuning: f64| {
            let take = Take::new(1.4).event(0.0, HostEvent::TunedNoteOn(Address { id, ..A3 }, 0.8, tuning));
            let take = take.event(0.7, HostEvent::Expression(A3, NoteExpressionType::Tuning, 0.25));
            let [left, _] = render(Format::Vst3, plugin, &recipe, &sung(plugin, take));
            [0.2, 0.9]
                .map(|start| Spectrum::new(between(&left, start, start + 0.5), 48_000.0).pitch_near(220.0))
        };
        let (plain, tuned) = (pitches(0.0)[0], pitches(40.0));
        let wanted = [40.0, if id == A3.id { 65.0 } else { 40.0 }];
        for (hz, wanted) in tuned.into_iter().zip(wanted) {
            assert!(
                (cents(hz, plain) - wanted).abs() < 2.0,
                "{plugin:?}, ID {id}: {} cents",
                cents(hz, plain)
            );
        }
    }
}

#[test]
fn a_vst3_call_of_no_samples_ends_its_note_and_moves_its_knob() {
    for plugin in Plugin::ALL {
        let mut daw = Format::Vst3.open(plugin, &reference(plugin));
        let mut audio = daw.activate();
        let [held, _] =
            sung(plugin, Take::new(0.4).event(0.0, HostEvent::NoteOn(A3, 0.8))).play(&mut *audio).unwrap();
        let events = &[(0, HostEvent::NoteOff(A3)), (0, HostEvent::param("output", 0.75))];
        audio.process(Block { events, ..Block::default() }).unwrap();
        assert!((daw.value("output") - 0.75).abs() < 1e-6);
        let [after, _] = sung(plugin, Take::new(3.1)).play(&mut *audio).unwrap();
        assert!(peak_db(&held) > -40.0 && peak_db(between(&after, 3.0, 3.1)) < -80.0, "{plugin:?}");
    }
}

fn more_events_than_the_agenda_holds_leave_no_note_hanging(format: Format) {
    let mut take = Take { blocks: Blocks::Fixed(4096), ..Take::new(0.6) };
    for n in 0..20_000 {
        let key = 30 + (n % 60) as u8;
        take.events
            .extend([(n / 5, HostEvent::Midi([0x90, key, 20])), (n / 5, HostEvent::Midi([0x80, key, 64]))]);
    }
    let [left, _] =
        render(format, Plugin::Synth, &reference(Plugin::Synth), &take.note(100, 100, 0.085, 0.2));
    assert!(peak_db(between(&left, 0.2, 0.28)) > -30.0 && peak_db(between(&left, 0.5, 0.6)) < -80.0);
}

#[test]
fn a_switch_that_shares_its_sample_with_a_note_holds_for_it_in_either_order() {
    let (note, lower) = (HostEvent::NoteOn(A3, 0.8), HostEvent::param("octave", 0.0));
    let [first, second] = [[lower, note], [note, lower]].map(|[first, second]| {
        let take = Take::new(0.2).event(0.01, first).event(0.01, second);
        render(Format::Clap, Plugin::Piano, &reference(Plugin::Piano), &take).concat()
    });
    let unmoved =
        render(Format::Clap, Plugin::Piano, &reference(Plugin::Piano), &Take::new(0.2).event(0.01, note));
    assert!(first == second && first != unmoved.concat());
}

#[test]
fn a_parameter_inside_a_block_leaves_the_songs_position_alone() {
    let recipe =
        Recipe::preset("Init Saw").set("analog_lfo1_mode", "Tempo").set("analog_slot8_source", "LFO 1");
    let recipe = recipe.set("analog_slot8_target", "Level").set("analog_slot8_amount", 0.9);
    let plain = Take { blocks: Blocks::Fixed(4096), ..Take::new(0.6).bpm(120.0).note(57, 100, 0.0, 0.6) };
    let touched = (1..6)
        .fold(plain.clone(), |take, n| take.event(0.1 * f64::from(n), HostEvent::param("drums_tone", 0.5)));
    let [plain, touched] =
        [plain, touched].map(|take| render(Format::Clap, Plugin::Synth, &recipe, &take).concat());
    assert!(difference_db(&plain, &touched) < -80.0, "{} dB", difference_db(&plain, &touched));
}

#[test]
fn cc74_is_neutral_at_64_and_moves_the_sound_both_ways_but_rests_at_0_in_older_projects() {
    let filtered = reference(Plugin::Sampler).set("filter_type", "Low-pass").set("filter_cutoff", 1000);
    for (plugin, recipe) in [(Plugin::Sampler, filtered), (Plugin::Synth, Recipe::default())] {
        let mut state: serde_json::Value =
            serde_json::from_str(&bundle(plugin).state(&recipe).unwrap().0).unwrap();
        let play = |state: &serde_json::Value, value: Option<u8>| {
            let mut daw = Format::Clap.open(plugin, &recipe);
            daw.load(state.to_string().as_bytes());
            let take = value.into_iter().fold(Take::new(0.5), |take, value| take.control(0.0, 74, value));
            let [left, _] = take.note(57, 100, 0.0, 0.5).play(&mut *daw.activate()).unwrap();
            left
        };
        let colour = |audio: &[f32]| Spectrum::new(audio, 48_000.0).centroid_hz(20_000.0);
        let [plain, low, middle, high] =
            [None, Some(0), Some(64), Some(127)].map(|value| play(&state, value));
        assert!(difference_db(&plain, &middle) < -100.0, "{plugin:?}");
        assert!(colour(&low) < 0.95 * colour(&plain) && colour(&high) > 1.05 * colour(&plain), "{plugin:?}");

        state["fields"]["format"] = "2".into();
        state["params"].as_object_mut().unwrap().remove("centred_slide");
        assert!(play(&state, Some(0)) == plain && difference_db(&high, &play(&state, Some(127))) < -100.0);
        assert!(colour(&play(&state, Some(64))) > 1.02 * colour(&plain), "{plugin:?}");
    }
}
