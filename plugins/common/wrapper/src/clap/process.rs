//! CLAP's `process` and `flush`: audio buffers, and the translation of input and output events.

use std::sync::atomic::Ordering::Relaxed;

use clap_sys::audio_buffer::clap_audio_buffer;
use clap_sys::events::*;
use clap_sys::fixedpoint::{CLAP_BEATTIME_FACTOR, CLAP_SECTIME_FACTOR};
use clap_sys::plugin::clap_plugin;
use clap_sys::process::{CLAP_PROCESS_CONTINUE, CLAP_PROCESS_ERROR, clap_process, clap_process_status};
use quartet_runtime::OutputEvent;
use shared_dsp::event::{Event, Expression, Target};
use shared_dsp::time::Transport;

use super::instance::ClapInstance;
use crate::events::{self, target};
use quartet_runtime::params::{Gesture, Meter};
use quartet_runtime::processing::{Block, Bus, HostEvent, MAX_AUX_OUTPUTS};
use quartet_ui::Editable;

pub(super) unsafe extern "C" fn process<P: Editable>(
    plugin: *const clap_plugin,
    call: *const clap_process,
) -> clap_process_status {
    // SAFETY: the host passes our plugin, and as many buses as it counts, each of that many frames.
    unsafe {
        let (clap, Some(call)) = (ClapInstance::<P>::of(plugin), call.as_ref()) else {
            return CLAP_PROCESS_ERROR;
        };
        let frames = call.frames_count as usize;
        let bus = |buses: *const clap_audio_buffer, count: u32, index: u32| {
            let given = (!buses.is_null() && index < count).then(|| &*buses.add(index as usize));
            given.map_or(Bus::Absent, |bus| Bus::from_raw(bus.data32, bus.channel_count as usize, frames))
        };
        let inputs = if P::AUDIO_INPUT { call.audio_inputs_count } else { 0 };
        let outputs = if call.audio_outputs.is_null() { 0 } else { call.audio_outputs_count };
        let aux: [Bus; MAX_AUX_OUTPUTS] =
            std::array::from_fn(|index| bus(call.audio_outputs, outputs, index as u32 + 1));
        let block = Block {
            frames,
            input: bus(call.audio_inputs, inputs, 0),
            sidechain: bus(call.audio_inputs, inputs, 1),
            output: bus(call.audio_outputs, outputs, 0),
            aux: &aux,
            is_offline: clap.is_offline.load(Relaxed),
        };
        send_gestures(clap, call.out_events);
        clap.instance.process(block, |queue_event| {
            if let Some(position) =
                call.transport.as_ref().and_then(|host| song_position(host, clap.instance.rate()))
            {
                queue_event(0, position);
            }
            queue_event(0, call.transport.as_ref().map_or_else(events::no_transport, transport));
            gather(clap, call.in_events, queue_event);
        });
        send_controller_moves(clap, call.out_events);
        send_notes(clap, call.out_events, frames);
        send_ended(clap, call.out_events, call.frames_count.saturating_sub(1));
        (0..outputs as usize).for_each(|index| (*call.audio_outputs.add(index)).constant_mask = 0);
        let tail = clap.instance.known_tail();
        if clap.told_tail.swap(tail, Relaxed) != tail
            && let Some(changed) = clap.extensions().tail.and_then(|tail| tail.changed)
        {
            changed(clap.host.0);
        }
    }
    // Never ask to sleep: a song, a capture or the editor's keyboard can start without an event from the host.
    CLAP_PROCESS_CONTINUE
}

pub(super) unsafe extern "C" fn flush<P: Editable>(
    plugin: *const clap_plugin,
    input: *const clap_input_events,
    output: *const clap_output_events,
) {
    // SAFETY: the host passes our plugin and its own lists.
    unsafe {
        let clap = ClapInstance::<P>::of(plugin);
        send_gestures(clap, output);
        clap.instance.process(Block::default(), |queue_event| gather(clap, input, queue_event));
        send_controller_moves(clap, output);
    }
}

pub(super) unsafe extern "C" fn tail<P: Editable>(plugin: *const clap_plugin) -> u32 {
    // SAFETY: the host passes our plugin.
    unsafe { ClapInstance::<P>::of(plugin) }.instance.tail()
}

/// # Safety
///
/// `list` must be null or the host's list for this call.
unsafe fn gather<P: Editable>(
    clap: &ClapInstance<P>,
    list: *const clap_input_events,
    queue_event: &mut dyn FnMut(u32, HostEvent),
) {
    // SAFETY: promised by the caller; the list gives null or an event.
    unsafe {
        let Some(clap_input_events { size: Some(size), get: Some(get), .. }) = list.as_ref() else { return };
        for header in (0..size(list)).map(|index| get(list, index)).filter(|header| !header.is_null()) {
            translate(clap, header)
                .into_iter()
                .for_each(|translated| queue_event((*header).time, translated));
        }
    }
}

/// # Safety
///
/// `header` must begin an event of the type that it names.
unsafe fn translate<P: Editable>(
    clap: &ClapInstance<P>,
    header: *const clap_event_header,
) -> Option<HostEvent> {
    // CLAP counts a stepped parameter in steps, and a knob from 0 to 1.
    let share = |number: u32, amount: f64| {
        let index = clap.numbers.index(number).filter(|_| amount.is_finite())?;
        Some((index, (amount as f32 / clap.instance.saved.params.specs[index].steps()).clamp(-1.0, 1.0)))
    };
    // SAFETY: promised by the caller.
    let event = unsafe {
        match Some(*header).filter(|header| header.space_id == CLAP_CORE_EVENT_SPACE_ID)?.type_ {
            CLAP_EVENT_PARAM_VALUE => {
                let event = &*header.cast::<clap_event_param_value>();
                return share(event.param_id, event.value)
                    .map(|(index, to)| HostEvent::Value(index, to.max(0.0)));
            }
            CLAP_EVENT_PARAM_MOD => {
                let event = &*header.cast::<clap_event_param_mod>();
                let notes = target(event.channel, event.key, event.note_id);
                return share(event.param_id, event.amount).map(|(index, by)| {
                    match notes == Target::default() {
                        true => HostEvent::Modulation(index, by),
                        false => HostEvent::NoteModulation(notes, index, by),
                    }
                });
            }
            CLAP_EVENT_TRANSPORT => return Some(transport(&*header.cast())),
            kind @ (CLAP_EVENT_NOTE_ON | CLAP_EVENT_NOTE_OFF | CLAP_EVENT_NOTE_CHOKE) => {
                note(kind, &*header.cast())
            }
            CLAP_EVENT_NOTE_EXPRESSION => expression(&*header.cast()),
            CLAP_EVENT_MIDI => return events::midi((*header.cast::<clap_event_midi>()).data),
            _ => None,
        }
    };
    event.map(HostEvent::Event)
}

fn note(kind: clap_event_type, event: &clap_event_note) -> Option<Event> {
    let target = target(event.channel, event.key, event.note_id);
    match kind {
        CLAP_EVENT_NOTE_ON => events::clap_note_on(target, event.velocity as f32),
        CLAP_EVENT_NOTE_OFF => Some(events::note_off(target, event.velocity as f32)),
        _ => Some(Event::Choke { target }),
    }
}

fn expression(event: &clap_event_note_expression) -> Option<Event> {
    let value = event.value as f32;
    let value = match event.expression_id {
        CLAP_NOTE_EXPRESSION_TUNING => Expression::Tuning(value),
        CLAP_NOTE_EXPRESSION_PRESSURE => Expression::Pressure(value),
        CLAP_NOTE_EXPRESSION_BRIGHTNESS => Expression::Brightness(value),
        CLAP_NOTE_EXPRESSION_VOLUME => Expression::Gain(value),
        CLAP_NOTE_EXPRESSION_PAN => Expression::Pan(2.0 * value - 1.0),
        _ => return None,
    };
    events::expression(target(event.channel, event.key, event.note_id), value)
}

fn song_position(host: &clap_event_transport, rate: f32) -> Option<HostEvent> {
    let needed = CLAP_TRANSPORT_IS_PLAYING | CLAP_TRANSPORT_HAS_SECONDS_TIMELINE;
    let seconds = host.song_pos_seconds as f64 / CLAP_SECTIME_FACTOR as f64;
    (host.flags & needed == needed)
        .then(|| HostEvent::SongPosition((seconds * f64::from(rate)).round() as i64))
}

fn transport(host: &clap_event_transport) -> HostEvent {
    let (has, beats) =
        (|flags| host.flags & flags == flags, |time| time as f64 / CLAP_BEATTIME_FACTOR as f64);
    let bar_line = has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE).then(|| beats(host.bar_start));
    let meter = Meter::new(host.tsig_num.into(), host.tsig_denom.into(), bar_line);
    let transport = Transport {
        playing: has(CLAP_TRANSPORT_IS_PLAYING),
        bpm: has(CLAP_TRANSPORT_HAS_TEMPO).then_some(host.tempo),
        beat: has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE).then(|| beats(host.song_pos_beats)),
        loop_beats: has(CLAP_TRANSPORT_HAS_BEATS_TIMELINE | CLAP_TRANSPORT_IS_LOOP_ACTIVE)
            .then(|| (beats(host.loop_start_beats), beats(host.loop_end_beats))),
    };
    events::transport(transport, has(CLAP_TRANSPORT_HAS_TIME_SIGNATURE).then_some(meter))
}

/// # Safety
///
/// `list` must be null or the host's list for this call.
unsafe fn send_gestures<P: Editable>(clap: &ClapInstance<P>, list: *const clap_output_events) {
    // SAFETY: promised by the caller.
    let Some(push) = unsafe { list.as_ref() }.and_then(|list| list.try_push) else { return };
    clap.instance.saved.params.gestures.deliver(|index, gesture| {
        let edge = |kind| clap_event_param_gesture {
            header: header::<clap_event_param_gesture>(kind, CLAP_EVENT_IS_LIVE),
            param_id: clap.numbers.by_index[index],
        };
        // SAFETY: each event begins with its header, and the host copies it during the call.
        unsafe {
            match gesture {
                Gesture::Begin => {
                    push(list, std::ptr::from_ref(&edge(CLAP_EVENT_PARAM_GESTURE_BEGIN)).cast())
                }
                Gesture::Move(position) => {
                    push(list, std::ptr::from_ref(&value(clap, index, position, CLAP_EVENT_IS_LIVE)).cast())
                }
                Gesture::End => push(list, std::ptr::from_ref(&edge(CLAP_EVENT_PARAM_GESTURE_END)).cast()),
            }
        }
    });
}

/// Reports to the host the parameters that MIDI-learned controllers have moved.
///
/// # Safety
///
/// `list` must be null or the host's list for this call.
unsafe fn send_controller_moves<P: Editable>(clap: &ClapInstance<P>, list: *const clap_output_events) {
    // SAFETY: promised by the caller.
    let Some(push) = unsafe { list.as_ref() }.and_then(|list| list.try_push) else { return };
    let saved = &clap.instance.saved;
    saved.params.report_controller_moves(|index, position| {
        // SAFETY: the event begins with its header, and the host copies it during the call.
        if !unsafe {
            push(list, std::ptr::from_ref(&value(clap, index, position, CLAP_EVENT_DONT_RECORD)).cast())
        } {
            saved.store.outbox.post_values_changed();
        }
    });
}

/// Tell the host which of its notes have ended by the sample `time`, so that it can stop their modulators.
///
/// # Safety
///
/// `list` must be null or the host's list for this call.
unsafe fn send_ended<P: Editable>(clap: &ClapInstance<P>, list: *const clap_output_events, time: u32) {
    // SAFETY: promised by the caller.
    let Some(push) = unsafe { list.as_ref() }.and_then(|list| list.try_push) else { return };
    clap.instance.report_ended(|note| {
        let event = clap_event_note {
            header: clap_event_header { time, ..header::<clap_event_note>(CLAP_EVENT_NOTE_END, 0) },
            note_id: note.id.unwrap_or(-1),
            port_index: 0,
            channel: note.channel.into(),
            key: note.key.into(),
            velocity: 0.0,
        };
        // SAFETY: the event begins with its header, and the host copies it during the call.
        unsafe { push(list, std::ptr::from_ref(&event).cast()) }
    });
}

/// Notes go out as CLAP's own events, and controllers as MIDI.
///
/// # Safety
///
/// `list` must be null or the host's list for this call.
unsafe fn send_notes<P: Editable>(clap: &ClapInstance<P>, list: *const clap_output_events, frames: usize) {
    // SAFETY: promised by the caller.
    let push = unsafe { list.as_ref() }.and_then(|list| list.try_push);
    clap.instance.drain_notes(frames, |time, event| {
        let Some(push) = push else { return true };
        let note = |kind, channel: u8, key: u8, velocity: f32| clap_event_note {
            header: clap_event_header { time, ..header::<clap_event_note>(kind, 0) },
            note_id: -1,
            port_index: 0,
            channel: channel.into(),
            key: key.into(),
            velocity: velocity.into(),
        };
        // SAFETY: each event begins with its header, and the host copies it during the call.
        unsafe {
            match event {
                OutputEvent::NoteOn { channel, key, velocity } => {
                    push(list, std::ptr::from_ref(&note(CLAP_EVENT_NOTE_ON, channel, key, velocity)).cast())
                }
                OutputEvent::NoteOff { channel, key } => {
                    push(list, std::ptr::from_ref(&note(CLAP_EVENT_NOTE_OFF, channel, key, 0.5)).cast())
                }
                _ => {
                    let header = clap_event_header { time, ..header::<clap_event_midi>(CLAP_EVENT_MIDI, 0) };
                    push(
                        list,
                        std::ptr::from_ref(&clap_event_midi { header, port_index: 0, data: event.to_midi() })
                            .cast(),
                    )
                }
            }
        }
    });
}

fn header<E>(type_: clap_event_type, flags: clap_event_flags) -> clap_event_header {
    clap_event_header {
        size: size_of::<E>() as u32,
        time: 0,
        space_id: CLAP_CORE_EVENT_SPACE_ID,
        type_,
        flags,
    }
}

fn value<P: Editable>(
    clap: &ClapInstance<P>,
    index: usize,
    position: f32,
    flags: clap_event_flags,
) -> clap_event_param_value {
    clap_event_param_value {
        header: header::<clap_event_param_value>(CLAP_EVENT_PARAM_VALUE, flags),
        param_id: clap.numbers.by_index[index],
        cookie: std::ptr::null_mut(),
        note_id: -1,
        port_index: -1,
        channel: -1,
        key: -1,
        value: (position * clap.instance.saved.params.specs[index].steps()).into(),
    }
}
