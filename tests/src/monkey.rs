//! A seeded monkey tester that clicks and drags anything, and a check that every edit can be undone and redone.

use egui::{Key, Modifiers, Pos2, Rect, Role, pos2, vec2};
use egui_kittest::kittest::{NodeT, Queryable};
use quartet_ui::{Editable, theme};
use shared_dsp::random::Random;

use crate::editor::Editor;

/// The controls to avoid, since they act outside the project or change it without an undo step.
const LEFT_ALONE: [&str; 11] = [
    "Control by keyboard",
    "Save As",
    "Zoom",
    "Normal size",
    "Help",
    "File",
    "Star for",
    "Default",
    "Show in",
    "Record",
    "Drag ",
];
const ROLES: [Role; 8] = [
    Role::Slider,
    Role::Canvas,
    Role::Switch,
    Role::Button,
    Role::RadioButton,
    Role::ComboBox,
    Role::Tab,
    Role::ListItem,
];

struct MonkeyTester<P: Editable> {
    editor: Editor<P>,
    random: Random,
}

impl<P: Editable> MonkeyTester<P> {
    fn below(&mut self, count: usize) -> usize {
        (self.random.unit() * count as f32) as usize
    }

    /// A place on some widget of this role.
    fn pick(&mut self, role: Role) -> Option<Pos2> {
        let is_fair =
            |label: String| !LEFT_ALONE.iter().any(|word| label.contains(word)) && !label.ends_with('…');
        let nodes = self.editor.harness.query_all_by_role(role);
        let rects: Vec<Rect> = nodes
            .filter(|node| is_fair(node.accesskit_node().label().unwrap_or_default()))
            .map(|node| node.rect())
            .collect();
        let rect = rects.get(self.below(rects.len()))?.shrink(2.0);
        Some(rect.min + rect.size() * vec2(self.random.unit(), self.random.unit()))
    }

    fn act(&mut self) {
        let role = ROLES[self.below(ROLES.len())];
        let Some(at) = self.pick(role) else { return };
        if matches!(role, Role::Slider | Role::Canvas) {
            let by = vec2(self.random.bipolar(), self.random.bipolar()) * 60.0;
            return self.editor.drag(at, by, Modifiers::NONE);
        }
        self.editor.click_at(at, 1);
        if let Some(at) = self.pick(Role::ListItem).filter(|_| role == Role::ComboBox) {
            self.editor.click_at(at, 1);
        }
        // A dialog would be in the way of everything else.
        if self.editor.harness.ctx.memory(|memory| memory.top_modal_layer().is_some()) {
            self.editor.press(Key::Escape);
        }
        self.editor.wait_while_it_shows("Analysing ");
    }

    /// Clicks Undo or Redo until there is nothing left, and returns the number of steps.
    fn travel(&mut self, verb: &str) -> usize {
        self.editor.click_at(pos2(2.0, theme::SIZE.y - 2.0), 1);
        let is_at_end = |editor: &mut Editor<P>| {
            editor.rig().dismiss();
            editor.hover(editor.rect(verb).center());
            editor.shows("There is nothing to")
        };
        let mut steps = 0;
        while !is_at_end(&mut self.editor) {
            self.editor.click(verb);
            steps += 1;
            assert!(steps < 1000, "{verb} does not end");
        }
        steps
    }
}

/// Makes random edits, and checks that undo restores the exact first state and redo the last. `own` makes the edits
/// that random clicks would seldom hit on.
pub fn check_undo<P: Editable>(own: impl Fn(&mut Editor<P>, &mut Random)) {
    for seed in 1..=3 {
        let mut monkey = MonkeyTester { editor: Editor::<P>::open(), random: Random::new(seed) };
        let first = monkey.editor.rig().state();
        for round in 0..60 {
            match round % 10 {
                4 | 9 => own(&mut monkey.editor, &mut monkey.random),
                7 => monkey.editor.click("Next preset"),
                _ => monkey.act(),
            }
        }
        monkey.travel("Redo");
        let last = monkey.editor.rig().state();
        let back = monkey.travel("Undo");
        assert!(back > 15 && last != first, "seed {seed} made only {back} steps");
        assert!(
            monkey.editor.rig().state() == first,
            "seed {seed}: undone to\n{}",
            monkey.editor.rig().state()
        );
        assert_eq!(monkey.travel("Redo"), back, "seed {seed}");
        assert!(monkey.editor.rig().state() == last, "seed {seed}: redone to another state");
    }
}
