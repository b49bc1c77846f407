//! A plugin's latency, as the host hears of it and as bypass and the dry signal follow it.

use std::sync::atomic::Ordering::Relaxed;

use quartet_tests::daw::{Format, wait_for};
use quartet_tests::{Blocks, HostEvent, Take};
use serde_json::json;

use super::for_both_formats;
use super::panics::faulty;

for_both_formats!(the_dry_signal_and_bypass_lag_by_what_is_reported, a_change_makes_the_host_ask_again);

fn the_dry_signal_and_bypass_lag_by_what_is_reported(format: Format) {
    let mut click = vec![0.0; 4800];
    click[1000] = 0.5;
    for (choice, samples) in [(0, 0), (1, 100), (2, 441)] {
        for (is_bypassed, rest) in [(false, 0.25), (true, 0.0)] {
            let mut daw = faulty(format);
            let params = json!({ "lag": { "i32": choice }, "bypass": { "bool": is_bypassed } });
            daw.load(json!({ "params": params, "fields": {} }).to_string().as_bytes());
            let mut audio = daw.activate();
            let take = Take { blocks: Blocks::Fixed(37), ..Take::new(0.1).mono_input(&click) };
            let [left, _] = take.play(&mut *audio).unwrap();
            let clicks = Vec::from_iter((0..left.len()).filter(|&at| (left[at] - rest).abs() > 0.1));
            assert_eq!(
                (daw.latency(), clicks),
                (samples, vec![1000 + samples as usize]),
                "bypass {is_bypassed}"
            );
        }
    }
}

fn a_change_makes_the_host_ask_again(format: Format) {
    if !format.notifies_tests() {
        return;
    }
    let mut daw = faulty(format);
    let (mut audio, heard) = (daw.activate(), daw.heard());
    assert_eq!(daw.latency(), 0);
    Take::new(0.5).event(0.01, HostEvent::param("lag", 2.0)).play(&mut *audio).unwrap();
    wait_for(&mut *daw, "word of the latency", |_| heard.restarts.load(Relaxed) > 0);
    // CLAP's latency may change only during activation.
    assert_eq!(daw.latency(), if format == Format::Clap { 0 } else { 441 });
    drop(audio);
    let mut audio = daw.activate();
    Take::new(0.5).event(0.01, HostEvent::param("output", 0.5)).play(&mut *audio).unwrap();
    daw.idle();
    assert_eq!((daw.latency(), heard.restarts.load(Relaxed)), (441, 1));
}
