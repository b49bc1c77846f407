//! A library's controllers, key switch and programs: how knobs, edits and MIDI move them, and how they are saved and restored.

use quartet_formats::sf2::DRUM_BANK;
use shared_dsp::event::{Event, INTERNAL_CHANNEL, cc};
use shared_dsp::multisample::{Library, Player, extended};

use crate::data::Data;
use crate::library::{KNOBS, Loaded, Performance};

/// General MIDI's channel 10.
const DRUM_CHANNEL: u8 = 9;
/// The values of CC0 with which General MIDI 2 and Yamaha's XG choose drums.
const DRUM_SELECTS: [u8; 2] = [120, 127];

fn parts_of(data: &Data) -> Option<(&Loaded, &Performance)> {
    Some((data.loaded()?, &data.library.as_ref()?.reference.performance))
}

#[derive(Default)]
pub struct LibraryState {
    knobs: [f32; KNOBS],
    /// Whether the knobs' positions for the present library have yet to arrive.
    awaits_knobs: bool,
    pub obeys_program_changes: bool,
    pub is_mpe: bool,
    /// Each channel's CC0 and CC32.
    bank_selects: [[u8; 2]; INTERNAL_CHANNEL as usize],
}

impl LibraryState {
    fn follows_programs(&self, data: &Data) -> bool {
        self.obeys_program_changes && data.library.as_ref().is_some_and(|library| library.is_soundfont)
    }

    /// Whether each MIDI channel is an instrument of its own. With MPE, the channels are the notes of one instrument.
    pub fn is_multitimbral(&self, data: &Data) -> bool {
        self.follows_programs(data) && !self.is_mpe
    }

    /// The index among the loaded programs of the one that a channel plays.
    pub fn program_of(&self, channel: u8, data: &Data) -> usize {
        let Some((loaded, performance)) = parts_of(data) else { return 0 };
        if !self.follows_programs(data) || channel == INTERNAL_CHANNEL {
            return loaded.chosen;
        }
        let channel = if self.is_mpe { 0 } else { channel };
        let number = performance.program(channel).or((channel == DRUM_CHANNEL).then_some(128 * DRUM_BANK));
        number.and_then(|number| index_of(loaded, number)).unwrap_or(loaded.chosen)
    }

    /// Returns whether the program change is meant for the library. A bank that lacks the program gives way to the first bank,
    /// and a kit that is missing to the first kit.
    pub fn take_program_change(&mut self, channel: u8, program: u8, data: &Data) -> bool {
        if let Some((loaded, performance)) = parts_of(data).filter(|_| self.follows_programs(data)) {
            let channel = if self.is_mpe { 0 } else { channel & 15 };
            let ([coarse, fine], program) = (self.bank_selects[usize::from(channel)], u16::from(program));
            let choices = match channel == DRUM_CHANNEL || DRUM_SELECTS.contains(&coarse) {
                true => [(DRUM_BANK, program), (DRUM_BANK, 0), (0, program)],
                false if coarse == 0 => [fine.into(), 0, 0].map(|bank| (bank, program)),
                false => [coarse.into(), fine.into(), 0].map(|bank| (bank, program)),
            };
            let mut numbers = choices.into_iter().map(|(bank, program)| 128 * bank + program);
            if let Some(number) = numbers.find(|&number| index_of(loaded, number).is_some()) {
                performance.set_program(channel, number);
            }
        }
        self.follows_programs(data)
    }

    /// Puts the player in the state that the project holds for a library that it has not played before.
    pub fn begin(&mut self, player: &mut Player, data: &Data) {
        self.awaits_knobs = true;
        let Some(((loaded, performance), prepared)) = parts_of(data).zip(data.library.as_ref()) else {
            return;
        };
        let library = loaded.library();
        player.reset(library);
        let knobs = loaded.knobs.iter().map(|knob| knob.controller).zip(self.knobs);
        let played = performance.controllers().map(|(number, value)| (number.into(), value));
        for (number, value) in knobs.chain(prepared.controllers.iter().copied()).chain(played) {
            player.move_controller(library, number, value);
        }
        performance.switch().into_iter().for_each(|key| player.select_switch(library, key));
    }

    /// Applies the controllers that an edit has changed.
    pub fn follow_edit(&self, player: &mut Player, new: &Data, old: &Data) {
        let [values, before] =
            [new, old].map(|data| data.library.iter().flat_map(|prepared| &prepared.controllers));
        for (&(number, value), _) in values.zip(before).filter(|(new, old)| new != old) {
            set_by_hand(player, new, number, value);
        }
    }

    pub fn set_knobs(&mut self, player: &mut Player, knobs: [f32; KNOBS], data: &Data) {
        let before = std::mem::replace(&mut self.knobs, knobs);
        if self.awaits_knobs {
            self.begin(player, data);
            self.awaits_knobs = false;
            return;
        }
        let moved = data.loaded().into_iter().flat_map(|loaded| &loaded.knobs).zip(knobs).zip(before);
        for ((knob, position), _) in moved.filter(|((_, position), before)| position != before) {
            set_by_hand(player, data, knob.controller, position);
        }
    }

    /// Notes what an event has changed, after the player has handled it.
    pub fn record(&mut self, event: Event, player: &Player, data: &Data) {
        if let Event::Control {
            channel: channel @ ..INTERNAL_CHANNEL,
            number: number @ (cc::BANK | cc::BANK_FINE),
            value,
        } = event
        {
            self.bank_selects[usize::from(channel)][usize::from(number == cc::BANK_FINE)] =
                (127.0 * value).round() as u8;
        }
        let Some((loaded, performance)) = parts_of(data) else { return };
        let library = loaded.library();
        match event {
            Event::NoteOn { note, .. } if player.switch() == Some(note.key) => {
                performance.set_switch(Some(note.key))
            }
            Event::Control { number: cc::RESET_CONTROLLERS, .. } => {
                performance.set_controller(cc::MOD_WHEEL.into(), None)
            }
            Event::Control { number, value, .. }
                if number < cc::ALL_SOUND_OFF
                    && library.uses(number)
                    && !is_pedal(library, number)
                    && !self.is_multitimbral(data) =>
            {
                performance.set_controller(number.into(), Some(value));
            }
            _ => {}
        }
    }
}

fn index_of(loaded: &Loaded, number: u16) -> Option<usize> {
    loaded.libraries.binary_search_by_key(&number, |library| library.0).ok()
}

fn is_pedal(library: &Library, number: u8) -> bool {
    [library.instrument().sustain_controller.unwrap_or(cc::SUSTAIN), cc::SOSTENUTO, cc::SOFT]
        .contains(&number)
}

/// Sets a controller, and forgets what MIDI had set it to, so that a project reopens with the later value.
fn set_by_hand(player: &mut Player, data: &Data, number: u16, value: f32) {
    let Some((loaded, performance)) = parts_of(data) else { return };
    let library = loaded.library();
    player.move_controller(library, number, value);
    performance.set_controller(number, None);
    let from_midi = library.instrument().links.iter().take_while(|link| link.from <= extended::KEY);
    for link in from_midi.filter(|link| link.to == number) {
        if link.from == extended::KEY {
            performance.set_switch(None)
        } else {
            performance.set_controller(link.from, None)
        }
    }
}
