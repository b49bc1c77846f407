//! An ADSR envelope whose corners can be dragged.

use egui::Rect;
use shared_dsp::envelope::EnvelopeStage;

use crate::Gui;
use crate::layout::point;
use quartet_runtime::params::AdsrIds;

/// The fraction of the width that a stage takes at its longest. The sustain takes the rest.
const STAGE: f32 = 0.3;
/// A decay this close to the sustain has reached it.
const SETTLED: f32 = 0.005;
const STEPS: usize = 24;

impl Gui<'_> {
    pub fn envelope(&mut self, rect: Rect, ids: AdsrIds) {
        let area = self.well(rect).shrink(2.0);
        let ids = ids.all();
        let [attack, decay, sustain, release] = ids.map(|id| self.index(id));
        let (peak, level) = (STAGE * self.position(attack), self.position(sustain));
        let settled = peak + STAGE * self.position(decay);
        let (let_go, end) = (1.0 - STAGE, 1.0 - STAGE + STAGE * self.position(release));
        let stages =
            [(0.0, peak, 0.0, 1.0, 1.1), (peak, settled, 1.0, level, 5.0), (let_go, end, level, 0.0, 5.0)];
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
                ((let_go, end, level.max(now).max(SETTLED), 0.0, 5.0), "release", now)
            }
            _ => (stages[0], "", 0.0),
        };
        if !name.is_empty() {
            let (start, end, from, to, bow) = stage;
            let t = -((now - from) / (to - from) * (-bow).exp_m1()).ln_1p() / bow;
            let name = format!("{}: the note is in its {name}", self.params.specs[attack].name);
            self.note_dot(point(area, start + (end - start) * t.clamp(0.0, 1.0), now), &name);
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
                self.nudge(time, delta.x / STAGE);
                if time == decay {
                    self.nudge(sustain, -delta.y);
                }
            }
        }
    }
}
