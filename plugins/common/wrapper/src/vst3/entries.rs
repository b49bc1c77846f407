//! Puts the controller messages of RPN and NRPN sequences back in order.
//!
//! VST3 keeps a separate queue for each controller, so messages on the same sample arrive in no defined order. A MIDI
//! file or a keyboard often puts a whole sequence on one sample: the parameter number, its data, and then the null
//! number.

use std::cell::RefCell;

use shared_dsp::event::{Event, cc};

/// Room for every channel's bend range and tunings, several times over. Further messages are passed on unsorted.
const CAPACITY: usize = 1024;

#[derive(Clone, Copy)]
struct Point {
    at: i32,
    channel: u8,
    arrival: usize,
    number: u8,
    value: f32,
}

pub(super) struct Entries(RefCell<Vec<Point>>);

impl Default for Entries {
    fn default() -> Self {
        Self(RefCell::new(Vec::with_capacity(CAPACITY)))
    }
}

impl Entries {
    /// Holds back an RPN, NRPN or data-entry message until [`release`](Self::release). Returns whether it was held.
    pub fn hold(&self, at: i32, event: Event) -> bool {
        let mut points = self.0.borrow_mut();
        match event {
            Event::Control {
                channel,
                number: number @ (cc::DATA | cc::DATA_FINE | cc::DATA_UP..=cc::RPN),
                value,
            } if points.len() < CAPACITY => {
                let arrival = points.len();
                points.push(Point { at, channel, arrival, number, value });
                true
            }
            _ => false,
        }
    }

    pub fn release(&self, mut pass: impl FnMut(i32, Event)) {
        let mut points = self.0.borrow_mut();
        points.sort_unstable_by_key(|point| (point.at, point.channel, point.arrival));
        for together in points.chunk_by(|a, b| (a.at, a.channel) == (b.at, b.channel)) {
            order(together, |&Point { at, channel, number, value, .. }| {
                pass(at, Event::Control { channel, number, value });
            });
        }
        points.clear();
    }
}

/// Each non-null RPN is followed by one data value, and the last RPN by all the remaining data.
fn order(points: &[Point], mut pass: impl FnMut(&Point)) {
    let of = |number: u8| points.iter().filter(move |point| point.number == number);
    let numbers = |number: u8, null: bool| of(number).filter(move |point| (point.value == 1.0) == null);
    let (mut uppers, mut data, mut fine_data) = (numbers(cc::RPN, false), of(cc::DATA), of(cc::DATA_FINE));
    for lower in numbers(cc::RPN_FINE, false) {
        uppers.next().into_iter().chain([lower]).for_each(&mut pass);
        // If there is an NRPN on the same sample, the data could belong to either parameter.
        if of(cc::NRPN_FINE).next().is_none() {
            data.next().into_iter().chain(fine_data.next()).for_each(&mut pass);
        }
    }
    let rest = uppers.chain(of(cc::NRPN)).chain(of(cc::NRPN_FINE)).chain(data).chain(fine_data);
    let rest = rest.chain(of(cc::DATA_UP)).chain(of(cc::DATA_DOWN));
    rest.chain(numbers(cc::RPN, true)).chain(numbers(cc::RPN_FINE, true)).for_each(pass);
}
