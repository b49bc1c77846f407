//! An ADSR envelope whose corners can be dragged, and its curves if it has any.

use egui::Rect;
use shared_dsp::envelope::{EnvelopeShape, EnvelopeStage};

use crate::Gui;
use crate::layout::point;
use quartet_runtime::params::{AdsrIds, Param};

/// The fraction of the width that a stage takes at its longest. The sustain takes the rest.
const STAGE: f32 = 0.3;
/// The same for a delay and for a hold. The stages then shrink to make room.
const WAIT: f32 = 0.15;
/// The fraction of its time after which a stage has its curve handle.
const BEND_AT: f32 = 0.3;
/// A decay this close to the sustain has reached it.
const SETTLED: f32 = 0.005;
const STEPS: usize = 24;

impl Gui<'_> {
    pub fn envelope(&mut self, rect: Rect, ids: AdsrIds) {
        self.shaped_envelope(rect, ids, None);
    }

    /// `shape` has the delay, the hold, and the curves of the attack, the decay and the release.
    pub fn shaped_envelope(&mut self, rect: Rect, ids: AdsrIds, shape: Option<[Param; 5]>) {
        let area = self.well(rect).shrink(2.0);
        let (ids, mut curved) = (ids.all(), EnvelopeShape::default());
        let [attack, decay, sustain, release] = ids.map(|id| self.index(id));
        let [delay, hold] =
            [0, 1].map(|wait| shape.map_or(0.0, |shape| WAIT * self.position(self.index(shape[wait]))));
        curved.curves = [2, 3, 4].map(|curve| shape.map_or(0.0, |shape| self.value(shape[curve])));
        let (longest, bows) = (STAGE * (1.0 - delay - hold), curved.bows());
        let (peak, level) = (delay + longest * self.position(attack), self.position(sustain));
        let settled = peak + hold + longest * self.position(decay);
        let (let_go, end) = (1.0 - longest, 1.0 - longest + longest * self.position(release));
        let stages = [
            (delay, peak, 0.0, 1.0, bows[0]),
            (peak + hold, settled, 1.0, level, bows[1]),
            (let_go, end, level, 0.0, bows[2]),
        ];
        let points = stages.into_iter().flat_map(|(start, end, from, to, bow): (f32, f32, f32, f32, f32)| {
            (0..=STEPS).map(move |step| {
                let t = step as f32 / STEPS as f32;
                point(
                    area,
                    start + (end - start) * t,
                    from + (to - from) * (-bow * t).exp_m1() / (-bow).exp_m1(),
                )
            })
        });
        let mut points: Vec<_> = points.collect();
        points.dedup();
        self.trace(points, area.bottom(), self.accent);
        let place = self.memory.places.iter().find(|place| place.0 == attack).map(|place| place.1);
        let (stage, name, now) = match place {
            Some(EnvelopeStage::Attack(now)) => (stages[0], "attack", now),
            Some(EnvelopeStage::Decay(now)) if now > level + SETTLED => (stages[1], "decay", now),
            Some(EnvelopeStage::Decay(now)) => {
                ((settled.midpoint(let_go), settled.midpoint(let_go), 1.0, 0.0, 1.0), "sustain", now)
            }
            // If the key was released early, the release starts above the drawn curve.
            Some(EnvelopeStage::Release(now)) => {
                ((let_go, end, level.max(now).max(SETTLED), 0.0, bows[2]), "release", now)
            }
            _ => (stages[0], "", 0.0),
        };
        if !name.is_empty() {
            let (start, end, from, to, bow) = stage;
            let t = -((now - from) / (to - from) * (-bow).exp_m1()).ln_1p() / bow;
            let name = format!("{}: the note is in its {name}", self.params.specs[attack].name);
            self.note_dot(point(area, start + (end - start) * t.clamp(0.0, 1.0), now), &name);
        }
        for (&(start, end, from, to, bow), &id) in
            stages.iter().zip(shape.iter().flat_map(|shape| &shape[2..]))
        {
            let done = (-bow * BEND_AT).exp_m1() / (-bow).exp_m1();
            let centre = point(area, start + (end - start) * BEND_AT, from + (to - from) * done);
            let response =
                self.grip(centre, &[id], "Drag up or down to bend this stage. A double-click resets it.");
            if response.dragged_by(egui::PointerButton::Primary) {
                self.nudge(
                    self.index(id),
                    response.drag_delta().y / area.height() * if to > from { -1.0 } else { 1.0 },
                );
            }
        }
        let corners = [
            (peak, 1.0, &ids[..1], attack, "Drag sideways for the attack."),
            (
                settled,
                level,
                &ids[1..3],
                decay,
                "Drag sideways for the decay, and up or down for the sustain.",
            ),
            (end, 0.0, &ids[3..], release, "Drag sideways for the release."),
        ];
        for (x, y, ids, time, help) in corners {
            let response = self.grip(point(area, x, y), ids, help);
            if response.dragged_by(egui::PointerButton::Primary) {
                let delta = response.drag_delta() / area.size();
                self.nudge(time, delta.x / longest);
                if time == decay {
                    self.nudge(sustain, -delta.y);
                }
            }
        }
    }
}
