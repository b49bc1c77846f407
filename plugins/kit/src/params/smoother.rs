//! Glides from one knob value to the next.
//!
//! A glide begins on the sample of the change and runs straight along the knob's travel. It is read on
//! grid lines, so the host's block size does not matter.

use super::{Bank, Kind};

const GLIDE_SECONDS: f32 = 0.02;

struct Glide {
    index: usize,
    /// Knob positions.
    from: f32,
    to: f32,
    start: u64,
}

impl Glide {
    fn position(&self, now: u64, samples: f32) -> f32 {
        self.from + (self.to - self.from) * ((now - self.start) as f32 / samples).min(1.0)
    }
}

pub(crate) struct Smoother {
    /// Plain values, as the engine should have them now.
    pub values: Box<[f32]>,
    targets: Box<[f32]>,
    glides: Vec<Glide>,
    samples: f32,
}

impl Smoother {
    pub fn new(bank: &Bank, rate: f32) -> Self {
        let values: Box<[f32]> = bank.specs.iter().map(|spec| spec.default).collect();
        Self {
            targets: values.clone(),
            glides: Vec::with_capacity(values.len()),
            values,
            samples: GLIDE_SECONDS * rate,
        }
    }

    /// Take every value at once.
    pub fn jump(&mut self, bank: &Bank) {
        self.glides.clear();
        for (index, spec) in bank.specs.iter().enumerate() {
            self.targets[index] = spec.limit(bank.modulated(index));
        }
        self.values.copy_from_slice(&self.targets);
    }

    /// Start a glide for each knob that has moved. Tells whether anything else did, and so holds from now.
    pub fn follow(&mut self, bank: &Bank, now: u64) -> bool {
        let mut stepped = false;
        for (index, spec) in bank.specs.iter().enumerate() {
            let target = spec.limit(bank.modulated(index));
            if target == self.targets[index] {
                continue;
            }
            self.targets[index] = target;
            if matches!(&spec.kind, Kind::Knob(scale) if scale.smooth) {
                let to = spec.normalise(target);
                match self.glides.iter_mut().find(|glide| glide.index == index) {
                    Some(glide) => {
                        *glide = Glide { index, from: glide.position(now, self.samples), to, start: now }
                    }
                    None => self.glides.push(Glide {
                        index,
                        from: spec.normalise(self.values[index]),
                        to,
                        start: now,
                    }),
                }
            } else {
                (self.values[index], stepped) = (target, true);
            }
        }
        stepped
    }

    /// Move the gliding values on to `now`. Tells whether there were any.
    pub fn advance(&mut self, bank: &Bank, now: u64) -> bool {
        let moving = !self.glides.is_empty();
        self.glides.retain(|glide| {
            let running = ((now - glide.start) as f32) < self.samples;
            self.values[glide.index] = match running {
                true => bank.specs[glide.index].plain(glide.position(now, self.samples)),
                false => self.targets[glide.index],
            };
            running
        });
        moving
    }
}
