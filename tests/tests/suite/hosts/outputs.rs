//! The second identities: the synth's, with an output for each part and each drum, and the sampler's, with outputs for its pads.

use quartet_tests::daw::Format;
use quartet_tests::signal::{corner_db, difference_db, peak_db};
use quartet_tests::{Block, HostEvent, Layout, Plugin, Recipe};

use super::for_both_formats;

for_both_formats!(
    a_part_sent_to_an_inactive_output_stays_on_the_main_one,
    each_part_and_drum_moves_whole_to_its_own_output,
    a_part_changes_its_output_with_no_click,
    a_kits_pads_move_whole_to_their_outputs
);

#[rustfmt::skip]
const OUTPUTS: [(&str, [u8; 2]); 13] = [
    ("analog", [0, 60]), ("fm", [1, 60]), ("drums", [9, 36]), ("kick", [9, 36]), ("snare", [9, 38]), ("clap", [9, 39]),
    ("rim", [9, 37]), ("closed_hat", [9, 42]), ("open_hat", [9, 46]), ("low_tom", [9, 41]), ("mid_tom", [9, 45]),
    ("high_tom", [9, 48]), ("cymbal", [9, 49]),
];
const FRAMES: usize = 4000;

fn recipe() -> Recipe {
    let parts = Recipe::preset("Init Saw").set("routing", "By Channel").set("fm_on", 1).set("drums_on", 1);
    parts.set("analog_osc1_wave", "Sine").set("drums_level", -5).set("drums_pan", 0.3).set("output", -2)
}

/// Renders a block, and returns each output's left and then its right channel.
fn hear(format: Format, identity: usize, recipe: &Recipe, events: &[(usize, HostEvent)]) -> Vec<Vec<f32>> {
    let mut daw = format.open_identity(Plugin::Synth, identity, recipe);
    assert!(daw.set_layout(Layout { output: 2, aux: identity * OUTPUTS.len(), ..Layout::default() }));
    let mut audio = daw.activate();
    audio.process(Block { frames: FRAMES, events, ..Block::default() }).unwrap();
    audio.buffers().outputs.iter().map(|bus| [&bus[0][..FRAMES], &bus[1][..FRAMES]].concat()).collect()
}

fn each_part_and_drum_moves_whole_to_its_own_output(format: Format) {
    for (index, (name, [channel, key])) in OUTPUTS.into_iter().enumerate() {
        let events = [
            (0, HostEvent::Midi([0xb0 | channel, 7, 90])),
            (50, HostEvent::Midi([0x90 | channel, key, 100])),
        ];
        let own = recipe().set(&format!("own_{name}"), 1);
        let plain = hear(format, 0, &recipe(), &events).remove(0);
        assert!(peak_db(&plain) > -45.0 && hear(format, 0, &own, &events) == [plain.clone()], "{name}");
        for (recipe, wanted) in [(recipe(), 0), (own, index + 1)] {
            for (output, heard) in hear(format, 1, &recipe, &events).iter().enumerate() {
                let is_right = if output == wanted {
                    difference_db(&plain, heard) < -100.0
                } else {
                    heard.iter().all(|&x| x == 0.0)
                };
                assert!(is_right, "{name} on output {output}");
            }
        }
    }
}

fn a_part_changes_its_output_with_no_click(format: Format) {
    let events = [(0, HostEvent::Midi([0x90, 48, 100])), (2000, HostEvent::param("own_analog", 1.0))];
    let (heard, plain) = (hear(format, 1, &recipe(), &events), hear(format, 0, &recipe(), &events).remove(0));
    let sum = Vec::from_iter(heard[0].iter().zip(&heard[1]).map(|(main, own)| main + own));
    assert!(difference_db(&plain, &sum) < -100.0 && peak_db(&heard[0][2600..FRAMES]) < -120.0);
    assert!(corner_db(&heard[1][..FRAMES]) < -65.0, "{}", corner_db(&heard[1][..FRAMES]));
}

fn a_part_sent_to_an_inactive_output_stays_on_the_main_one(format: Format) {
    let events = &[(0, HostEvent::Midi([0x90, 48, 100]))];
    let mut daw = format.open_identity(Plugin::Synth, 1, &recipe().set("own_analog", 1));
    (1..=OUTPUTS.len()).for_each(|output| daw.deactivate_output(output));
    let mut audio = daw.activate();
    let main = audio.process(Block { frames: FRAMES, events, ..Block::default() }).unwrap().concat();
    assert!(difference_db(&hear(format, 0, &recipe(), events)[0], &main) < -100.0);
    assert!(audio.buffers().outputs[1][0][..FRAMES] == [0.0; FRAMES]);
}

fn a_kits_pads_move_whole_to_their_outputs(format: Format) {
    let hear = |identity: usize, key: u8| {
        let mut daw = format.open_identity(Plugin::Sampler, identity, &Recipe::preset("Split Kit"));
        assert!(daw.set_layout(Layout { output: 2, aux: identity * 16, ..Layout::default() }));
        let (mut audio, events) = (daw.activate(), &[(0, HostEvent::Midi([0x90, key, 100]))]);
        audio.process(Block { frames: FRAMES, events, ..Block::default() }).unwrap();
        Vec::from_iter(audio.buffers().outputs.iter().map(|bus| bus[1][..FRAMES].to_vec()))
    };
    for (key, wanted) in [(36, 1), (38, 2), (42, 3), (60, 0)] {
        let (plain, split) = (hear(0, key).remove(0), hear(1, key));
        assert!(
            split.len() == 17 && peak_db(&plain) > -40.0 && difference_db(&plain, &split[wanted]) < -100.0,
            "key {key}"
        );
        assert_eq!(split.iter().filter(|audio| peak_db(audio) > -150.0).count(), 1, "key {key}");
    }
}
