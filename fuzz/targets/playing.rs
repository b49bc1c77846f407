//! The check that the targets for libraries share: whatever was read plays without a panic, and its output is
//! finite.

use std::sync::Arc;

use quartet_formats::library::FIRST_KNOB;
use shared_dsp::event::{Event, Note};
use shared_dsp::multisample::{Instrument, Library, Pcm, Player};
use shared_dsp::simd::Level;
use shared_dsp::time::CONTROL_PERIOD;

const KEYS: [u8; 4] = [0, 60, 61, 127];
const KEYLESS_SLOT: usize = KEYS.len();

pub fn play(instrument: Instrument, samples: Vec<Option<Arc<Pcm>>>) {
    let library = Library::new(instrument, samples);
    assert!(library.tail_seconds().is_finite());
    // A low rate gets far into envelopes and loops in few blocks.
    let mut player = Player::new(8000.0, Level::best(), KEYS.len() + 1);
    player.reset(&library);
    for block in 0..24 {
        let slot = block % KEYS.len();
        let note = Note { key: KEYS[slot], ..Note::default() };
        match block / KEYS.len() {
            0 => player.note_on(&library, slot, note, note.key.into(), 1.0 / (slot + 1) as f32),
            2 => {
                let event = Event::Control { channel: 0, number: [1, 7, 64, 74][slot], value: 1.0 };
                player.handle_event(&library, event, KEYLESS_SLOT);
                player.move_controller(&library, FIRST_KNOB + slot as u16, (slot % 2) as f32);
            }
            3 => player.release(&library, slot),
            4 => player.catch(&library, slot),
            _ => {}
        }
        let mut output = [[0.0; 2]; CONTROL_PERIOD];
        for slot in 0..=KEYLESS_SLOT {
            player.add_to(&library, slot, (None, 0.0), f32::from(block > 6), &mut output[block % 3..]);
        }
        assert!(output.as_flattened().iter().all(|x| x.is_finite()));
    }
}
