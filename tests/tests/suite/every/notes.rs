//! Notes end when they should, and only then.

use quartet_tests::daw::Format;
use quartet_tests::signal::{Spectrum, between, peak_db};
use quartet_tests::{Blocks, Habits, HostEvent, Plugin, Process, Recipe, Take, bundle, load, render};

use super::performer::Performer;
use super::{SILENT_DB, for_every_plugin, reference, release_seconds, sung};

const KEYS: &[i16] = &[48, 51, 54, 57, 61, 64, 67, 71];

/// Thirty random events within a fifth of a second, on a take of this length.
pub fn burst(performer: &mut Performer, seconds: f64) -> Take {
    let mut take = Take { blocks: Blocks::Random(512), ..Take::new(seconds) };
    let (start, mut at) = (performer.now, 0);
    for _ in 0..30 {
        at += performer.below(2) * performer.below(640);
        performer.now = start + at;
        take.events.extend(performer.play().into_iter().map(|event| (at, event)));
    }
    performer.now = start + take.frames;
    take
}

for_every_plugin!(
    random_playing_sounds_just_while_the_model_holds_a_note,
    loading_presets_and_switching_modes_under_held_notes_leaves_none_stuck,
    all_sound_off_is_silent_at_once_and_the_next_note_plays,
    all_notes_off_respects_the_pedal,
    random_playing_through_vst3_is_the_same_in_a_host_with_habits,
    a_flood_of_notes_on_one_sample_ends_with_one_wildcard,
);

fn random_playing_sounds_just_while_the_model_holds_a_note(plugin: Plugin) {
    let mut instance = load(plugin, &reference(plugin));
    let (mut processor, mut performer) =
        (instance.activate(48_000.0, 512).unwrap(), Performer::new(1, KEYS, true));
    performer.sets_zones = true;
    processor.set_habits(Habits::HARMLESS);
    for round in 0..30 {
        let [left, _] = sung(plugin, burst(&mut performer, 0.6)).play(&mut processor).unwrap();
        assert!(
            performer.sounding().is_empty() || peak_db(between(&left, 0.55, 0.6)) > -60.0,
            "round {round} lost its notes"
        );
        if round % 2 == 1 || performer.sounding().is_empty() {
            let take = performer
                .let_go()
                .into_iter()
                .fold(Take::new(release_seconds(plugin) + 0.1), |take, event| take.event(0.0, event));
            let [left, _] = sung(plugin, take).play(&mut processor).unwrap();
            assert!(
                peak_db(&left[left.len() - 4800..]) < SILENT_DB,
                "round {round} left a note: {} dB",
                peak_db(&left[left.len() - 4800..])
            );
        }
    }
}

#[test]
fn the_synth_sounds_exactly_the_keys_that_the_model_holds() {
    let mut instance = load(Plugin::Synth, &Recipe::preset("Init Saw").set("analog_osc1_wave", "Sine"));
    let (mut processor, mut performer) =
        (instance.activate(48_000.0, 512).unwrap(), Performer::new(2, KEYS, false));
    performer.sets_zones = true;
    processor.set_habits(Habits::HARMLESS);
    for round in 0..300 {
        let [left, _] = burst(&mut performer, 0.9).play(&mut processor).unwrap();
        let spectrum = Spectrum::new(between(&left, 0.5, 0.9), 48_000.0);
        let heard = KEYS
            .iter()
            .copied()
            .filter(|&key| spectrum.level_db(shared_dsp::math::key_to_hz(key.into())) > -90.0);
        assert_eq!(heard.collect::<std::collections::BTreeSet<_>>(), performer.sounding(), "round {round}");
    }
    assert!(performer.late_offs > 50, "{} late note-offs", performer.late_offs);
}

fn loading_presets_and_switching_modes_under_held_notes_leaves_none_stuck(plugin: Plugin) {
    let (description, home) =
        (&bundle(plugin).description, bundle(plugin).state(&reference(plugin)).unwrap().0);
    let switches: Vec<_> = description.params.iter().filter(|param| param.kind != "knob").collect();
    let mut instance = load(plugin, &reference(plugin));
    let (mut processor, mut performer) =
        (instance.activate(48_000.0, 512).unwrap(), Performer::new(3, KEYS, true));
    processor.set_habits(Habits::HARMLESS);
    for round in 0..8 {
        for step in 0..4 {
            let mut take = sung(plugin, burst(&mut performer, 0.45));
            for _ in 0..switches.len() / 2 {
                let param = switches[performer.below(switches.len())];
                let value = performer.below((param.max - param.min) as usize + 1) as f64;
                take.events.push((performer.below(take.frames), HostEvent::param(&param.id, value)));
            }
            take.play(&mut processor).unwrap();
            quartet_tests::assert_unguarded(&instance, &format!("round {round}, step {step}"));
            let preset = Recipe::preset(&description.presets[performer.below(description.presets.len())]);
            instance
                .load(
                    if step == 3 { home.clone() } else { bundle(plugin).state(&preset).unwrap().0 }
                        .as_bytes(),
                )
                .unwrap();
        }
        // A drum or a one-shot that was struck under another preset rings out by itself.
        let take = performer
            .let_go()
            .into_iter()
            .fold(Take::new(release_seconds(plugin) + 3.0), |take, event| take.event(0.01, event));
        let [left, _] = sung(plugin, take).play(&mut processor).unwrap();
        assert!(
            peak_db(&left[left.len() - 4800..]) < SILENT_DB,
            "round {round}: {} dB",
            peak_db(&left[left.len() - 4800..])
        );
    }
}

fn random_playing_through_vst3_is_the_same_in_a_host_with_habits(plugin: Plugin) {
    let [plain, habitual] = [Habits::default(), Habits::HARMLESS].map(|habits| {
        let mut daw = Format::Vst3.open(plugin, &reference(plugin));
        let (mut audio, mut performer) = (daw.activate(), Performer::new(5, KEYS, true));
        performer.sets_zones = true;
        audio.set_habits(habits);
        Vec::from_iter(
            (0..8).flat_map(|_| sung(plugin, burst(&mut performer, 0.3)).play(&mut *audio).unwrap().concat()),
        )
    });
    assert!(peak_db(&plain) > -40.0 && plain == habitual);
}

fn all_sound_off_is_silent_at_once_and_the_next_note_plays(plugin: Plugin) {
    let take = Take::new(1.0).control(0.0, 64, 127).note(57, 110, 0.0, 2.0).note(64, 110, 0.0, 0.1);
    let take = (0..16)
        .fold(take, |take, channel| take.event(0.5, HostEvent::Midi([0xb0 | channel, 120, 0])))
        .note(60, 110, 0.7, 1.0);
    let recipes = [Some(reference(plugin)), (plugin != Plugin::MakeMeBetter).then(Recipe::default)];
    for recipe in recipes.into_iter().flatten() {
        let [left, _] = render(plugin, &recipe, &sung(plugin, take.clone()));
        assert!(peak_db(between(&left, 0.45, 0.5)) > -50.0 && peak_db(between(&left, 0.75, 0.8)) > -50.0);
        assert!(peak_db(between(&left, 0.504, 0.7)) < -120.0);
    }
}

fn all_notes_off_respects_the_pedal(plugin: Plugin) {
    for channel in [0, 7, 15] {
        let events =
            [(0.0, [0xb0, 64, 127]), (0.0, [0x90, 57, 110]), (0.2, [0xb0, 123, 0]), (1.0, [0xb0, 64, 0])];
        let take = Take::new(1.1 + release_seconds(plugin));
        let take = events.into_iter().fold(take, |take, (at, [status, a, b])| {
            take.event(at, HostEvent::Midi([status | channel, a, b]))
        });
        let [left, _] = render(plugin, &reference(plugin), &sung(plugin, take));
        assert!(peak_db(between(&left, 0.9, 1.0)) > -45.0 && peak_db(&left[left.len() - 4800..]) < SILENT_DB);
    }
}

fn a_flood_of_notes_on_one_sample_ends_with_one_wildcard(plugin: Plugin) {
    let notes =
        (0..16).flat_map(|channel| (21..85).map(move |key| HostEvent::Midi([0x90 | channel, key, 50])));
    let take =
        notes.fold(Take::new(0.5 + 2.0 * release_seconds(plugin)), |take, event| take.event(0.1, event));
    let take = take.event(0.3, HostEvent::NoteOff(quartet_tests::Address { channel: -1, key: -1, id: -1 }));
    let [left, _] = render(plugin, &reference(plugin), &sung(plugin, take));
    assert!(peak_db(between(&left, 0.2, 0.3)) > -45.0 && peak_db(&left[left.len() - 4800..]) < SILENT_DB);
}
