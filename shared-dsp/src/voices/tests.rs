use super::*;

fn play(voices: &mut VoiceAllocator, events: &[Event]) -> Vec<Action> {
    let mut actions = Vec::new();
    for &event in events {
        voices.handle(event, &mut |_, action| actions.push(action));
    }
    actions
}

fn on(channel: u8, key: u8, id: Option<i32>) -> Event {
    Event::NoteOn { note: Note { channel, key, id }, velocity: 0.8 }
}

fn off(channel: Option<u8>, key: Option<u8>, id: Option<i32>) -> Event {
    Event::NoteOff { target: Target { channel, key, id }, velocity: 0.5 }
}

#[test]
fn the_pedal_holds_notes_on_every_channel_through_all_notes_off() {
    for channel in 0..16 {
        let control = |number, value| Event::Control { channel, number, value };
        let mut voices = VoiceAllocator::new(4);
        play(
            &mut voices,
            &[control(cc::SUSTAIN, 1.0), on(channel, 60, None), control(cc::ALL_NOTES_OFF, 0.0)],
        );
        assert_eq!(voices.held_keys(), 1 << 60);
        play(&mut voices, &[control(cc::SUSTAIN, 63.0 / 127.0)]);
        assert_eq!(voices.held_keys(), 0);
    }
}

#[test]
fn a_key_struck_again_under_the_pedal_replaces_its_note() {
    let mut voices = VoiceAllocator::new(4);
    play(&mut voices, &[Event::control(cc::SUSTAIN, 1.0), Event::on(60, 1.0), Event::off(60)]);
    let actions = play(&mut voices, &[Event::on(60, 1.0)]);
    assert_eq!(actions, [Action::Release { slot: 0, velocity: 0.5 }, Action::Start(1)]);
    play(&mut voices, &[Event::control(cc::SUSTAIN, 0.0)]);
    assert_eq!(voices.held_keys(), 1 << 60);
}

#[test]
fn sostenuto_holds_only_the_keys_that_were_down_even_when_struck_again() {
    let mut voices = VoiceAllocator::new(4);
    play(&mut voices, &[Event::on(48, 1.0), Event::control(cc::SOSTENUTO, 1.0), Event::on(60, 1.0)]);
    play(&mut voices, &[Event::off(48), Event::off(60), Event::on(48, 1.0), Event::off(48)]);
    assert_eq!(voices.held_keys(), 1 << 48);
    play(&mut voices, &[Event::control(cc::SOSTENUTO, 0.0)]);
    assert_eq!(voices.held_keys(), 0);
}

#[test]
fn wildcards_release_what_they_match() {
    let mut voices = VoiceAllocator::new(8);
    play(&mut voices, &[on(0, 60, Some(1)), on(0, 60, Some(2)), on(3, 62, None), on(4, 64, None)]);
    assert_eq!(play(&mut voices, &[off(None, None, Some(2))]), [Action::Release { slot: 1, velocity: 0.5 }]);
    play(&mut voices, &[off(Some(3), None, None)]);
    assert_eq!(voices.held_keys(), 1 << 60 | 1 << 64);
    play(&mut voices, &[off(None, None, None)]);
    assert_eq!(voices.held_keys(), 0);
}

#[test]
fn stealing_fades_a_released_voice_before_a_held_one() {
    let mut voices = VoiceAllocator::new(2);
    play(&mut voices, &[Event::on(60, 1.0), Event::on(62, 1.0), Event::off(62)]);
    assert_eq!(play(&mut voices, &[Event::on(64, 1.0)]), [Action::Cut(1), Action::Start(2)]);
    assert_eq!(play(&mut voices, &[Event::on(65, 1.0)]), [Action::Cut(0), Action::Start(3)]);
}

#[test]
fn legato_returns_to_the_key_still_down_without_retriggering() {
    let mut voices = VoiceAllocator::new(4);
    voices.set_mode(Mode::Legato, &mut |_, _| {});
    let actions = play(&mut voices, &[Event::on(60, 1.0), Event::on(64, 1.0), Event::off(64)]);
    let slide = Action::Move { slot: 0, retrigger: false };
    assert_eq!(actions, [Action::Start(0), slide, slide]);
    assert_eq!(voices.held_keys(), 1 << 60);
}

#[test]
fn bend_and_tuning_add_up_and_mpe_widens_member_channels() {
    let mut voices = VoiceAllocator::new(4);
    let tuning = Event::Expression { target: Target::default(), value: Expression::Tuning(0.25) };
    play(&mut voices, &[on(2, 60, None), tuning, Event::Bend { channel: 2, value: 0.5 }]);
    play(&mut voices, &[Event::Bend { channel: 0, value: -1.0 }]);
    assert_eq!(voices.detune(0), 1.25);
    voices.set_bend(2.0, true);
    assert_eq!(voices.detune(0), 22.25);
}

#[test]
fn another_controller_does_not_make_sostenuto_catch_a_later_key() {
    let mut voices = VoiceAllocator::new(4);
    let wheel = Event::control(cc::MOD_WHEEL, 0.5);
    play(&mut voices, &[Event::control(cc::SOSTENUTO, 1.0), Event::on(60, 1.0), wheel, Event::off(60)]);
    assert_eq!(voices.held_keys(), 0);
}

#[test]
fn soft_repeats_leave_three_louder_notes_ringing_and_a_loud_one_none() {
    for mode in [Mode::Poly, Mode::Mono] {
        let mut voices = VoiceAllocator::new(16);
        voices.set_mode(mode, &mut |_, _| {});
        voices.set_sustain(0.0);
        let held = |voices: &VoiceAllocator| {
            voices.slots().iter().filter(|voice| voice.state >= State::Pedalled).count()
        };
        play(&mut voices, &[Event::control(cc::SUSTAIN, 1.0)]);
        for (velocity, count) in [(1.0, 1), (0.8, 2), (0.6, 3), (0.6, 3), (0.4, 4), (0.2, 4), (0.9, 1)] {
            play(&mut voices, &[Event::on(60, velocity), Event::off(60)]);
            assert_eq!(held(&voices), count, "{mode:?} at {velocity}");
        }
        play(&mut voices, &[Event::on(60, 0.1), Event::on(62, 0.1)]);
        assert_eq!(held(&voices), if mode == Mode::Poly { 3 } else { 1 });
    }
}

#[test]
fn data_entry_steps_up_and_down_and_zones_give_way_to_each_other() {
    let send = |voices: &mut VoiceAllocator, channel, pairs: &[(u8, u8)]| {
        for &(number, byte) in pairs {
            play(voices, &[Event::Control { channel, number, value: f32::from(byte) / 127.0 }]);
        }
    };
    let mut voices = VoiceAllocator::new(4);
    play(&mut voices, &[on(12, 60, None), Event::Bend { channel: 15, value: 1.0 }]);
    send(&mut voices, 12, &[(101, 0), (100, 2), (96, 0), (96, 0), (97, 0), (121, 0), (96, 0)]);
    assert_eq!(voices.detune(0), 1.0);
    send(&mut voices, 15, &[(101, 0), (100, 6), (6, 7)]);
    assert_eq!(voices.detune(0), 3.0);
    send(&mut voices, 0, &[(101, 0), (100, 6), (6, 12)]);
    assert_eq!(voices.detune(0), 1.0);
}
