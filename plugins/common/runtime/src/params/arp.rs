//! The arpeggiator's parameters, for each plugin that has one.

use shared_dsp::arpeggiator::{MAX_OCTAVES, MAX_STEPS, Order, Settings, StepKind};

use super::meter::{DIVISIONS, Division, Meter};
use super::{Param, Reader, Scale, Unit};

const ORDERS: [(Order, &str); 6] = [
    (Order::Up, "Up"),
    (Order::Down, "Down"),
    (Order::UpDown, "Up-Down"),
    (Order::AsPlayed, "As Played"),
    (Order::Random, "Random"),
    (Order::Chord, "Chord"),
];
pub const STEP_KINDS: [(StepKind, &str); 3] =
    [(StepKind::Note, "Note"), (StepKind::Tie, "Tie"), (StepKind::Rest, "Rest")];

pub const ON: Param = Param::new("arp_on");
pub const ORDER: Param = Param::new("arp_order");
pub const RATE: Param = Param::new("arp_rate");
pub const OCTAVES: Param = Param::new("arp_octaves");
pub const GATE: Param = Param::new("arp_gate");
pub const SWING: Param = Param::new("arp_swing");
pub const LATCH: Param = Param::new("arp_latch");
pub const LENGTH: Param = Param::new("arp_length");

#[derive(Clone, Copy)]
pub struct StepIds {
    pub kind: Param,
    pub velocity: Param,
}

macro_rules! steps {
    ($($n:literal)*) => {
        [$(StepIds {
            kind: Param::new(concat!("arp_step", $n, "_type")),
            velocity: Param::new(concat!("arp_step", $n, "_velocity")),
        }),*]
    };
}
pub const STEPS: [StepIds; MAX_STEPS] = steps!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16);

/// For [`Product::REMOTE_PAGES`](crate::Product::REMOTE_PAGES).
pub const ARP_PAGE: (&str, [Param; 8]) = ("Arp", [ON, ORDER, RATE, OCTAVES, GATE, SWING, LATCH, LENGTH]);

impl Reader<'_> {
    /// Declares and reads the `arp_` parameters, for [`Engine::ARPEGGIATOR`](crate::engine::Engine::ARPEGGIATOR).
    pub fn arpeggiator(&mut self) -> Settings {
        self.group("arp", "Arp", declare)
    }
}

fn declare(p: &mut Reader) -> Settings {
    let count = |most: usize| Scale::linear(Unit::Other(""), 1.0, most as f32);
    let share = |min: f32, max: f32| Scale::linear(Unit::Percent, min, max).instant();
    let mut arp = Settings::default();
    arp.on = p.switch(
        "on",
        "On",
        arp.on,
        "Plays the keys that you hold one after another, in time with the song.",
    );
    arp.order = p.choice(
        "order",
        "Order",
        &ORDERS,
        arp.order,
        "The order of the notes. Chord plays them all on each step.",
    );
    let rate =
        p.choice("rate", "Rate", &DIVISIONS[4..], Division::Beats(arp.beats), "The length of one step.");
    arp.beats = Meter::default().period(rate).beats;
    arp.octaves = p.steps(
        "octaves",
        "Octaves",
        count(MAX_OCTAVES),
        1,
        "Repeats the keys in this many octaves, upwards.",
    ) as usize;
    arp.gate = p.knob(
        "gate",
        "Gate",
        share(0.05, 1.0),
        arp.gate,
        "How much of its step a note lasts. At 100 % the notes are legato.",
    );
    arp.swing = p.knob(
        "swing",
        "Swing",
        share(0.5, 0.75),
        arp.swing,
        "Makes every second step late. 50 % is straight, and 67 % a shuffle.",
    );
    arp.latch = p.switch(
        "latch",
        "Latch",
        arp.latch,
        "Keeps playing after you let go, until you play another chord.",
    );
    arp.length = p.steps(
        "length",
        "Length",
        count(MAX_STEPS),
        MAX_STEPS as i32,
        "How many steps are played before the pattern repeats.",
    ) as usize;
    arp.steps = p.numbered("step", "Step", |p, n| {
        let mut step = arp.steps[n];
        step.kind = p.choice(
            "type",
            "Type",
            &STEP_KINDS,
            step.kind,
            "Note plays the next key, Tie holds the last one on, and Rest is silent.",
        );
        step.velocity = p.knob(
            "velocity",
            "Velocity",
            share(0.0, 1.0),
            step.velocity,
            "How hard this step is played, as a share of how hard you struck the key.",
        );
        step
    });
    arp
}
