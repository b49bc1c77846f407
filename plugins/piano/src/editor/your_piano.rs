//! The Your Piano page: choosing the acoustic instrument and its stringing, and fitting one to recordings.

use std::path::PathBuf;
use std::sync::{Arc, mpsc};

use egui::{Align2, Rect};
use quartet_runtime::{EditError, OpenProject};
use quartet_ui::layout::{columns, cut_left, cut_right, cut_top};
use quartet_ui::{FileBrowser, FileKind, Gui, Live, Purpose, Task, theme};
use shared_dsp::math::key_name;
use shared_dsp::piano::{HIGHEST_KEY, LOWEST_KEY, StringLayout};

use super::comparison::ComparisonView;
use crate::QuartetPiano;
use crate::acoustic::{Acoustic, FACTORY};
use crate::engine::Instrument;
use crate::fit::{Fit, fit};
use crate::ids::ID;

const RECORDINGS: FileKind = FileKind {
    name: "recordings of single notes: a folder, audio files or an SFZ",
    extensions: &FileKind::audio_folder_and::<{ FileKind::AUDIO.extensions.len() + 2 }>(&["sfz"]),
};
const INVITATION: &str = "Drop a folder of your piano's notes here, or an SFZ library.\n\n\
    Record one note in each file, from all over the keyboard, some soft and some loud. Hold each key for five seconds, \
    without the pedal. A dozen notes from a phone will do.\n\n\
    The fit starts from the instrument that is chosen above, and takes up to three minutes.";

#[derive(Default)]
pub struct YourPianoPage {
    browser: Option<FileBrowser>,
    task: Option<Task>,
    result: Option<mpsc::Receiver<Arc<Fit>>>,
    comparison: Option<ComparisonView>,
    /// The last instrument of the user's own. Its button stays while a factory one is tried.
    own: Option<Acoustic>,
}

/// Plays a fitted instrument as it was fitted: with its own A4, and with every knob of the model at its default.
fn adopt(project: &OpenProject<QuartetPiano>, fit: &Fit) -> Result<(), EditError> {
    let knobs = [
        ID.instrument,
        ID.hardness,
        ID.warmth,
        ID.strike,
        ID.rebound,
        ID.rebound_time,
        ID.thump,
        ID.noise,
        ID.unevenness,
        ID.dynamics,
        ID.decay,
        ID.inharmonicity,
        ID.unison,
        ID.shimmer,
        ID.growl,
        ID.resonance,
        ID.duplex,
        ID.stretch,
        ID.temperament,
        ID.board,
        ID.wood,
        ID.low_cut,
        ID.echo,
        ID.echo_time,
        ID.lid,
        ID.perspective,
        ID.width,
        ID.mic.left_position,
        ID.mic.left_distance,
        ID.mic.right_position,
        ID.mic.right_distance,
    ];
    let mut values = Vec::from(knobs.map(|id| (id, None)));
    values.push((ID.a4, Some(fit.a4_hz)));
    project.edit_and_set(&values, |document| {
        (document.acoustic, document.keys) = (fit.acoustic.clone(), Default::default())
    })
}

impl YourPianoPage {
    pub fn show(&mut self, gui: &mut Gui, live: &mut Live<QuartetPiano>, mut area: Rect) {
        if let Some(fit) = self.result.as_ref().and_then(|result| result.try_recv().ok()) {
            self.comparison = Some(ComparisonView::new(fit));
        }
        let [instruments, strings] = columns(cut_top(&mut area, 70.0), [1.0, 1.0]);
        let inside = gui.panel(instruments, "Acoustic instrument");
        self.instruments(gui, live, inside.with_max_y(inside.top() + theme::ROW));
        let inside = gui.panel(strings, "Stringing");
        stringing(gui, live, inside.with_max_y(inside.top() + theme::ROW));

        let mut inside = gui.panel(area, "Fit to recordings");
        let mut bar = cut_top(&mut inside, theme::ROW);
        let help =
            "Choose a folder of single notes, several audio files, or an SFZ library, to fit the model to.";
        if gui.main_button(cut_left(&mut bar, 110.0), "Recordings…", help) {
            self.browser = Some(FileBrowser::new(
                "Fit to recordings",
                Purpose::OpenSeveral,
                RECORDINGS.extensions,
                &live.folder(),
            ));
        }
        let is_fitting = Task::show(&mut self.task, gui, bar);
        match &mut self.comparison {
            Some(comparison) => comparison.show(gui, live, inside),
            None => gui.paragraph(
                gui.well(inside).shrink2(egui::vec2(220.0, 0.0)),
                Align2::CENTER_CENTER,
                INVITATION,
                theme::body(),
                theme::MUTED,
            ),
        }
        if let Some(ComparisonView { fit, .. }) = self.comparison.as_ref().filter(|_| !is_fitting) {
            let help =
                "Saves the present sound with its instrument. The preset holds none of the recordings.";
            if gui.button(cut_right(&mut bar, 110.0), "Save preset…", help) {
                gui.offer_to_save(&live.store().document().acoustic.name);
            }
            gui.text(bar, Align2::LEFT_CENTER, &fit.summary(), theme::small(), theme::TEXT);
        }
        let chosen = FileBrowser::show(&mut self.browser, gui);
        if let Some(paths) =
            gui.files_target(area, RECORDINGS, "Drop to fit the piano to these notes").or(chosen)
        {
            self.start(live, paths);
        }
    }

    fn start(&mut self, live: &Live<QuartetPiano>, paths: Vec<PathBuf>) {
        let (sender, receiver) = mpsc::channel();
        self.result = Some(receiver);
        self.task = Some(Task::start("Fitting".into(), live, move |project, progress| {
            let start = project.document().acoustic.description.clone();
            let fit = Arc::new(
                fit(&paths, &start, progress).map_err(|cause| format!("{cause}. The sound is unchanged."))?,
            );
            sender.send(fit.clone()).ok();
            // The user may have gone to another preset meanwhile.
            Ok(vec![match adopt(project, &fit) {
                Ok(()) => {
                    format!(
                        "You are now playing {}. Save it as a preset to use it in other projects.",
                        fit.acoustic.name
                    )
                }
                Err(_) => format!(
                    "{} is fitted. Click its name on the Your Piano page to play it.",
                    fit.acoustic.name
                ),
            }])
        }));
    }

    fn instruments(&mut self, gui: &mut Gui, live: &Live<QuartetPiano>, mut row: Rect) {
        let (document, is_acoustic) =
            (live.store().document(), live.settings().instrument == Instrument::Acoustic);
        let is_playing = |acoustic: &Acoustic| is_acoustic && document.acoustic == *acoustic;
        let choose = |acoustic: &Acoustic| {
            live.project().edit(&[ID.instrument], |document| document.acoustic = acoustic.clone())
        };
        if !FACTORY.contains(&document.acoustic) {
            self.own = Some(document.acoustic.clone());
        }
        let mut outcome = Ok(());
        for factory in &*FACTORY {
            let help = "Changes the piano itself. The knobs stay as they are, and act on top of it.";
            if gui.toggle(cut_left(&mut row, 82.0), &factory.name, is_playing(factory), help) {
                outcome = choose(factory);
            }
        }
        let help = "Your own instrument. Choosing one that was just fitted resets the model's knobs.";
        if let Some(ComparisonView { fit, .. }) = &self.comparison {
            if gui.toggle(row, &fit.acoustic.name, is_playing(&fit.acoustic), help) {
                outcome = adopt(&live.project(), fit);
            }
        } else if let Some(own) = &self.own
            && gui.toggle(row, &own.name, is_playing(own), help)
        {
            outcome = choose(own);
        }
        outcome.unwrap_or_else(|cause| live.store().report_error(format!("Nothing was changed: {cause}.")));
    }
}

fn stringing(gui: &mut Gui, live: &Live<QuartetPiano>, row: Rect) {
    let mut layout = live.store().data().acoustic.strings();
    let (before, none) = (layout, HIGHEST_KEY + 1);
    let fields = [
        (
            "Two from",
            LOWEST_KEY..=before.three_from,
            &mut layout.two_from,
            "The lowest key with two strings.",
        ),
        ("Three from", before.two_from..=none, &mut layout.three_from, "The lowest key with three strings."),
        (
            "Undamped from",
            StringLayout::UNDAMPED_FROM,
            &mut layout.undamped_from,
            "The lowest key that has no damper, and rings on.",
        ),
    ];
    for ((name, keys, key, help), mut rect) in fields.into_iter().zip(columns(row, [1.0, 1.05, 1.25])) {
        let names = Vec::from_iter(
            keys.clone().map(|key| if key >= none { "none".into() } else { key_name(key.into()) }),
        );
        let chosen = gui.dropdown(
            cut_right(&mut rect, 70.0),
            name,
            &names,
            key.saturating_sub(*keys.start()).into(),
            help,
        );
        *key = chosen.map_or(*key, |index| keys.start() + index as u8);
        gui.text(rect, Align2::RIGHT_CENTER, name, theme::small(), theme::MUTED);
    }
    if layout != before {
        live.edit(|document| Arc::make_mut(&mut document.acoustic.description).strings = layout);
    }
}
