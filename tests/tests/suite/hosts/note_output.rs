//! What an engine sends to its note output reaches the host on its sample, and no note is left hanging.

use quartet_tests::daw::Format;
use quartet_tests::{Blocks, HostEvent, Take};

use super::for_both_formats;
use super::panics::faulty;

for_both_formats!(
    notes_and_controllers_arrive_on_their_samples,
    a_note_ends_on_bypass_on_all_sound_off_and_on_reset
);

const BLOCK: usize = 4000;

/// The plugin echoes these, with notes an octave higher.
fn echoes(format: Format, messages: &[(usize, HostEvent)], then_resets: bool) -> Vec<(u32, [u8; 3])> {
    let mut daw = faulty(format);
    let (mut audio, mut take) = (daw.activate(), Take { blocks: Blocks::Fixed(BLOCK), ..Take::new(0.08) });
    take.events.extend(messages);
    take.play(&mut *audio).unwrap();
    if then_resets {
        audio.reset();
        Take::new(0.01).play(&mut *audio).unwrap();
    }
    daw.heard().notes_out.take()
}

fn notes_and_controllers_arrive_on_their_samples(format: Format) {
    let sent = [(7, [0x92, 60, 100]), (333, [0xe2, 0, 96]), (1001, [0xb2, 20, 55]), (3003, [0x82, 60, 0])];
    let wanted = [(7, [0x92, 72, 100]), (333, [0xe2, 1, 96]), (1001, [0xb2, 20, 55]), (3003, [0x82, 72, 0])];
    assert_eq!(echoes(format, &sent.map(|(at, midi)| (at, HostEvent::Midi(midi))), false), wanted);
}

fn a_note_ends_on_bypass_on_all_sound_off_and_on_reset(format: Format) {
    let (on, echo) = ((7, HostEvent::Midi([0x90, 60, 100])), (7, [0x90, 72, 100]));
    let while_bypassed = (900, HostEvent::Midi([0x90, 64, 100]));
    assert_eq!(
        echoes(format, &[on, (500, HostEvent::param("bypass", 1.0)), while_bypassed], false),
        [echo, (500, [0x80, 72, 0]), (900, [0x90, 64, 100])]
    );
    assert_eq!(
        echoes(format, &[on, (600, HostEvent::Midi([0xb0, 120, 0]))], false),
        [echo, (600, [0x80, 72, 0])]
    );
    assert_eq!(echoes(format, &[on], true), [echo, (0, [0x80, 72, 0])]);
}
