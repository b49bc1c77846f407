//! Random playing, against the model of keys and pedals.

use std::collections::BTreeSet;

use quartet_tests::signal::{Spectrum, between};
use quartet_tests::{Position, Signature, assert_unguarded, bundle, load};
use shared_dsp::math::key_to_hz;

use super::*;
use crate::every::notes::burst;
use crate::every::performer::Performer;

const KEYS: &[i16] = &[84, 88, 92, 95, 98, 101, 104, 107];

#[test]
fn the_pattern_has_exactly_the_keys_that_the_model_holds() {
    let mut instance =
        load(Plugin::Synth, &arp(Plugin::Synth, &[("arp_gate", "0.9"), ("analog_velocity", "0")]));
    let (mut processor, mut performer) =
        (instance.activate(48_000.0, 512).unwrap(), Performer::new(5, KEYS, false));
    performer.sets_zones = true;
    for round in 0..120 {
        // Any order but Random has been through seven keys within thirteen steps.
        let order = HostEvent::param("arp_order", [0.0, 1.0, 2.0, 3.0, 5.0][performer.below(5)]);
        let [left, _] = burst(&mut performer, 2.3).event(0.1, order).play(&mut processor).unwrap();
        let windows = between(&left, 0.55, 2.3).windows(4800).step_by(1200);
        let spectra: Vec<_> = windows.map(|window| Spectrum::new(window, 48_000.0)).collect();
        let is_heard =
            |key: &i16| spectra.iter().any(|spectrum| spectrum.level_db(key_to_hz((*key).into())) > -36.0);
        let heard: BTreeSet<_> = KEYS.iter().copied().filter(is_heard).collect();
        assert_eq!(heard, performer.sounding(), "round {round}");
    }
}

#[test]
fn random_keys_settings_and_jumps_leave_no_note_and_are_the_same_at_any_block_size() {
    for plugin in PLUGINS {
        let params = bundle(plugin).description.params.iter();
        let params: Vec<_> =
            params.filter(|param| param.id.starts_with("arp_") || param.id == "routing").collect();
        let mut performer = Performer::new(6, &[36, 48, 55, 60, 64, 67, 72, 120], true);
        for round in 0..24 {
            let mut take = Take { frames: 76_800, ..burst(&mut performer, 1.25) };
            for _ in 0..40 {
                // Half of the changes are to the first few, which are not steps.
                let among = [9, params.len()][performer.below(2)];
                let param = params[performer.below(among)];
                let value = match &*param.kind {
                    "knob" => performer.below(11) as f64 / 10.0,
                    _ => performer.below((param.max - param.min) as usize + 1) as f64,
                };
                let latest = [9600, 48_000][performer.below(2)];
                take.events.push((performer.below(latest), HostEvent::param(&param.id, value)));
            }
            let ends = performer.let_go().into_iter().chain([HostEvent::param("arp_latch", 0.0)]);
            let mut take = ends.fold(take, |take, event| take.event(1.25, event));
            take.tempo = (round % 2 == 0).then(|| quartet_host::midi::TempoMap::steady(173.0));
            let [uneven, _] = render(plugin, &arp(plugin, &[]), &take);
            let [steady, _] =
                render(plugin, &arp(plugin, &[]), &Take { blocks: Blocks::Fixed(64), ..take.clone() });
            assert!(difference_db(&steady, &uneven) < -80.0, "{plugin:?}, round {round}");

            for _ in 0..12 {
                let (beat, length) =
                    (performer.below(4000) as f64 / 100.0 - 4.0, performer.below(200) as f64 / 100.0);
                let position = Position {
                    playing: performer.below(4) > 0,
                    bpm: 1.0 + performer.below(999) as f64,
                    beat: [beat, 1e9 * beat][performer.below(8) / 7],
                    loop_beats: (performer.below(2) == 0).then_some((beat - 0.1, beat + length - 0.1)),
                    signature: Signature::COMMON,
                };
                take.events.push((performer.below(56_000), HostEvent::Transport(position)));
            }
            let mut instance = load(plugin, &arp(plugin, &[]));
            let [jumpy, _] = quartet_tests::play(&mut instance, &take);
            assert_unguarded(&instance, "jumps");
            for audio in [uneven, jumpy] {
                assert!(peak_db(between(&audio, 1.5, 1.6)) < -120.0, "{plugin:?}, round {round}");
            }
        }
    }
}
