//! CLAP's polyphonic modulation, and note-end events.

use quartet_tests::signal::{between, difference_db, peak_db, vowel};
use quartet_tests::{
    Address, Blocks, HostEvent, Plugin, Recipe, Take, bundle, load, param_number, play, render,
};

use crate::sampler::with_sample;
use crate::synth::parameters::context;

const LOW: Address = Address { channel: 0, key: 50, id: 7 };
const HIGH: Address = Address { channel: 0, key: 62, id: 8 };

fn by_id(note: Address) -> Address {
    Address { channel: -1, key: -1, ..note }
}

fn held(take: Take, note: Address, start: f64, end: f64) -> Take {
    take.event(start, HostEvent::NoteOn(note, 0.6)).event(end, HostEvent::NoteOff(note))
}

fn polyphonic_params(plugin: Plugin) -> Vec<&'static str> {
    let numbers = bundle(plugin).instance().unwrap().polyphonic_params().unwrap();
    let ids = bundle(plugin).description.params.iter().map(|param| &*param.id);
    ids.filter(|id| numbers.contains(&param_number(id))).collect()
}

/// Checks that a modulated note sounds as if the knob had been moved for all notes, while another note is unaffected.
fn check_each_knob(plugin: Plugin, recipe: impl Fn(&str) -> Recipe) {
    let mut faults = Vec::new();
    for id in polyphonic_params(plugin) {
        let hear = |notes: &[Address], event: Option<HostEvent>| {
            let take = notes
                .iter()
                .fold(Take::new(0.6).control(0.0, 1, 30), |take, &note| held(take, note, 0.0, 0.35));
            render(plugin, &recipe(id), &event.into_iter().fold(take, |take, event| take.event(0.0, event)))
                .concat()
        };
        let number = param_number(id);
        let share = if load(plugin, &recipe(id)).value(number).unwrap() > 0.7 { -0.2 } else { 0.2 };
        let (plain, turned) = (hear(&[LOW], None), hear(&[LOW], Some(HostEvent::Modulation(number, share))));
        let own = hear(&[LOW], Some(HostEvent::NoteModulation(by_id(LOW), number, share)));
        let other = hear(&[LOW], Some(HostEvent::NoteModulation(by_id(HIGH), number, share)));
        let (change, error) = (difference_db(&plain, &turned), difference_db(&turned, &own));
        // A voice is panned along a quarter circle, and the part by square roots.
        let margin = if id.ends_with("_pan") { 3.0 } else { 25.0 };
        if change < -60.0 || error > change - margin || other != plain {
            faults.push((id, change, error));
        }
    }
    assert!(faults.is_empty() && polyphonic_params(plugin).len() >= 20, "{faults:?}");
}

#[test]
fn each_of_the_synths_polyphonic_params_modulates_its_note_alone() {
    check_each_knob(Plugin::Synth, |id| context(id).set("fm_tone_sustain", 0.5));
}

fn sampler() -> (Recipe, tempfile::NamedTempFile) {
    let swell =
        vowel(220.0, 1.0, 48_000.0).into_iter().zip(0..).map(|(x, n)| x * (0.2 + n as f32 / 60_000.0));
    let (recipe, file) = with_sample(swell.collect());
    (recipe.set("filter_type", "Low-pass").set("filter_cutoff", 500).set("filter_amount", 1), file)
}

#[test]
fn each_of_the_samplers_polyphonic_params_modulates_its_note_alone() {
    let (recipe, _file) = sampler();
    check_each_knob(Plugin::Sampler, |id| {
        let switch = ["grain", "vintage"]
            .into_iter()
            .find(|group| id.starts_with(group))
            .map(|group| format!("{group}_on"));
        switch
            .into_iter()
            .fold(recipe.clone(), |recipe, id| recipe.set(&id, "On"))
            .set("amp_sustain", 0.5)
            .set("lfo_level", 0.2)
    });
}

#[test]
fn two_notes_keep_their_own_amounts_whatever_the_blocks_and_the_amount_for_all() {
    let (recipe, _file) = sampler();
    let synth = Recipe::preset("Init Ladder").set("analog_filter_cutoff", 500);
    for (plugin, recipe, id) in
        [(Plugin::Synth, synth, "analog_filter_cutoff"), (Plugin::Sampler, recipe, "filter_cutoff")]
    {
        let chord = held(held(Take::new(0.4), LOW, 0.0, 0.3), HIGH, 0.01, 0.3);
        let turn = |take: Take, note: Address, at, share| {
            take.event(at, HostEvent::NoteModulation(note, param_number(id), share))
        };
        let hear = |take: &Take| render(plugin, &recipe, take).concat();
        let both = turn(turn(chord.clone(), by_id(LOW), 0.0, 0.3), Address { id: -1, ..HIGH }, 0.01, -0.1);
        let [first, second] = [turn(chord.clone(), LOW, 0.0, 0.3), turn(chord.clone(), HIGH, 0.01, -0.1)]
            .map(|take| hear(&take));
        let sum = Vec::from_iter(
            hear(&chord).iter().zip(first).zip(second).map(|((plain, first), second)| first + second - plain),
        );
        assert!(
            difference_db(&hear(&both), &sum) < -80.0 && difference_db(&hear(&both), &hear(&chord)) > -20.0
        );
        // A host sends a note the sum of its own modulation and that of all notes.
        let with_all = both.clone().event(0.0, HostEvent::Modulation(param_number(id), 0.2));
        assert!(difference_db(&hear(&both), &hear(&with_all)) < -70.0, "{plugin:?}");
        let moving =
            (0..90).fold(both, |take, n| turn(take, LOW, 0.003 * f64::from(n), 0.004 * f64::from(n)));
        assert!(hear(&moving) == hear(&Take { blocks: Blocks::Random(700), ..moving.clone() }), "{plugin:?}");
    }
}

#[test]
fn a_note_is_reported_once_when_its_sound_has_ended_and_its_key_is_up() {
    let (recipe, _file) = sampler();
    let synth = Recipe::preset("Init Saw").set("analog_amp_release", 0.2);
    for (plugin, recipe) in [(Plugin::Synth, synth), (Plugin::Sampler, recipe.set("amp_release", 0.2))] {
        let ended_by = |seconds: f64, take: fn(Take) -> Take| {
            let mut instance = load(plugin, &recipe);
            assert!(instance.voice_count().is_some_and(|count| count >= 32));
            play(&mut instance, &take(Take::new(seconds)));
            instance.heard.ended.lock().unwrap().clone()
        };
        let two = |take| held(held(take, LOW, 0.0, 0.1), HIGH, 0.0, 0.4);
        assert_eq!(
            [0.25, 0.45, 0.9].map(|seconds| ended_by(seconds, two)),
            [vec![], vec![LOW], vec![LOW, HIGH]]
        );
        assert_eq!(ended_by(0.6, |take| held(take.control(0.0, 64, 127), LOW, 0.0, 0.1)), []);
        assert_eq!(ended_by(0.2, |take| held(take, LOW, 0.0, 9.0).event(0.1, HostEvent::Choke(LOW))), [LOW]);
        let flood = |take| {
            (0..500)
                .fold(take, |take, id| held(take, Address { key: 40 + id as i16 % 40, id, ..LOW }, 0.0, 0.1))
        };
        let mut ids = Vec::from_iter(ended_by(0.6, flood).iter().map(|note| note.id));
        ids.sort();
        assert_eq!(ids, Vec::from_iter(0..500));
    }
}

#[test]
fn the_arpeggiators_notes_have_the_amounts_of_their_keys() {
    let recipe = Recipe::preset("Init Saw").set("arp_on", 1).set("arp_octaves", 2);
    let take = held(Take::new(0.6), LOW, 0.0, 0.6);
    let quiet =
        take.clone().event(0.0, HostEvent::NoteModulation(by_id(LOW), param_number("analog_level"), -0.4));
    let [loud, quiet] =
        [take, quiet].map(|take| peak_db(between(&render(Plugin::Synth, &recipe, &take)[0], 0.0, 0.6)));
    assert!(loud > -30.0 && quiet < loud - 10.0, "{loud}, {quiet}");
}
