//! A SoundFont as a General MIDI module.

use quartet_tests::{HostEvent, Plugin, Take, bundle, load, play};

use super::builder::{Builder, INSTRUMENT, SAMPLE, Zone, zone};
use super::{Files, TONES_HZ, assert_near, cents_at, db_at, heard, sine};

/// The four tones as programs 1 and 6, program 6 of bank 8, and a kit.
fn font(modulators: &[(u16, u16, i16, u16)]) -> Files {
    let numbers = [[0, 0], [0, 5], [8, 5], [128, 0]];
    let font = Builder {
        presets: numbers
            .into_iter()
            .zip(0..)
            .map(|(number, n)| (number, vec![zone(&[(INSTRUMENT, n)])]))
            .collect(),
        instruments: (0..4).map(|n| vec![Zone(vec![(SAMPLE, n)], modulators.into())]).collect(),
        samples: TONES_HZ.map(|hz| (sine(hz.into(), 2.0), [0, 0])).into(),
        ..Builder::default()
    };
    let mut files = Files::new("a.sf2", &font.bytes());
    files.1 = files.1.set("program_change", "on");
    files
}

fn sent(take: Take, at: f64, messages: &[[u8; 3]]) -> Take {
    messages.iter().fold(take, |take, &message| take.event(at, HostEvent::Midi(message)))
}

/// A note on each of these channels in turn, and the tones that are heard of them.
fn heard_on(channels: &[u8], before: &[[u8; 3]], mut render: impl FnMut(&Take) -> Vec<f32>) -> String {
    let times = Vec::from_iter((0..channels.len()).map(|n| 0.2 * n as f64));
    let take = channels.iter().zip(&times).fold(sent(Take::new(1.5), 0.0, before), |take, (channel, &at)| {
        sent(sent(take, at, &[[0x90 + channel, 69, 127]]), at + 0.1, &[[0x80 + channel, 69, 0]])
    });
    heard(&render(&take), &times)
}

#[test]
fn each_channel_has_its_own_program_and_the_project_keeps_them() {
    let files = font(&[]);
    // The fourth channel asks for a bank that is not there.
    let changes = [[0xc1, 5, 0], [0xb2, 0, 8], [0xc2, 5, 0], [0xb3, 0, 3], [0xc3, 5, 0], [0xc9, 25, 0]];
    let (mut instance, channels) = (load(Plugin::Sampler, &files.1), [0, 1, 2, 3, 9]);
    assert_eq!(heard_on(&channels, &changes, |take| play(&mut instance, take)[0].clone()), "0 1 2 1 3");
    let mut reopened = bundle(Plugin::Sampler).instance().unwrap();
    reopened.load(&instance.save().unwrap()).unwrap();
    assert_eq!(heard_on(&channels, &[], |take| play(&mut reopened, take)[0].clone()), "0 1 2 1 3");
}

#[test]
fn with_the_switch_off_every_channel_plays_the_chosen_program() {
    let mut files = font(&[]);
    files.1 = files.1.set("program_change", "off");
    assert_eq!(heard_on(&[0, 9], &[[0xc0, 5, 0]], |take| files.play(take)), "0 0");
}

#[test]
fn a_held_note_keeps_its_program_and_ignores_the_other_channels_controllers() {
    let take = sent(Take::new(1.0), 0.0, &[[0x90, 69, 127]]);
    let take = sent(
        take,
        0.3,
        &[[0xc0, 5, 0], [0xb1, 7, 20], [0xe1, 127, 127], [0x81, 69, 0], [0xb1, 123, 0], [0xb1, 120, 0]],
    );
    let output = font(&[]).play(&take);
    assert_near([db_at(&output, 0.8) - db_at(&output, 0.2), cents_at(&output, 0.8)], [0.0; 2], 0.1);
}

#[test]
fn a_soundfont_can_override_the_default_modulators_of_volume_and_the_pitch_wheel() {
    let take = sent(Take::new(1.0).note(69, 127, 0.0, 1.0), 0.3, &[[0xb0, 7, 20], [0xe0, 127, 127]]);
    let [usual, overridden] =
        [&[][..], &[(0x0587, 48, 0, 0), (0x020e, 52, 6350, 0x0010)]].map(|modulators| {
            let output = font(modulators).play(&take);
            [db_at(&output, 0.8) - db_at(&output, 0.2), cents_at(&output, 0.8)]
        });
    assert!(usual[0] < -20.0, "{usual:?}");
    assert_near([usual[1], overridden[0], overridden[1]], [200.0, 0.0, 100.0], 1.0);
}
