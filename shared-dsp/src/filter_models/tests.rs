use super::{FilterModel::*, *};
use crate::math::gain_to_db;
use crate::random::Random;
use crate::test_signals::{RATE, amplitude, sine};
use crate::time::CONTROL_PERIOD;

const MODELS: [FilterModel; 5] = [Comb, Vowel, Diode, SallenKey, Morph];

fn filtered(model: FilterModel, mut controls: impl FnMut() -> [f32; 3], input: &[f32]) -> Vec<f32> {
    let (mut filters, mut memory) = (ModelFilters::default(), CombMemory::default());
    memory.line(0).fill([9.0; LANES]);
    let mut audio: Vec<Lanes> = input.iter().map(|&x| [x; LANES]).collect();
    for (index, block) in audio.chunks_mut(CONTROL_PERIOD).enumerate() {
        let (update, controls) = (if index == 0 { Update::Start(u8::MAX) } else { Update::Tick }, controls());
        crate::dispatch!(Level::best(), simd => {
            filters.set(model, controls.map(|x| splat(simd, x)), RATE, update);
            filters.process(simd, &mut memory, 0, block, 0);
        });
    }
    audio.iter().map(|lanes| lanes[0]).collect()
}

#[test]
fn measured_gain_is_within_a_tenth_of_a_decibel_of_the_formula() {
    for (model, hz) in MODELS.into_iter().flat_map(|model| [200.0, 900.0, 3100.0].map(|hz| (model, hz))) {
        for (resonance, morph) in [(0.0, 0.0), (0.6, 0.3), (0.8, 0.9)] {
            let out = filtered(model, || [930.0, resonance, morph], &sine(hz, 0.003, 0.3));
            let error = gain_to_db(
                amplitude(&out[4800..], hz) / 0.003 / model.response(930.0, resonance, morph, hz, RATE),
            );
            assert!(error.abs() < 0.1, "{model:?} at {hz} Hz, {resonance}, {morph}: {error} dB");
        }
    }
}

#[test]
fn each_model_peaks_where_it_says() {
    let peak = |model: FilterModel, cutoff_hz, morph, range: std::ops::Range<u32>| {
        let gain = |hz: &u32| model.response(cutoff_hz, 0.9, morph, *hz as f32, RATE);
        range.max_by(|a, b| gain(a).total_cmp(&gain(b))).unwrap() as f32
    };
    for (found, wanted) in [
        (peak(Diode, 1000.0, 0.0, 100..4000), 1000.0),
        (peak(SallenKey, 1000.0, 0.0, 100..4000), 1000.0),
        (peak(Morph, 1000.0, 0.5, 100..4000), 1000.0),
        (peak(Comb, 400.0, 0.0, 700..1100), 800.0),
        (peak(Comb, 400.0, 1.0, 700..1100), 1000.0),
        (peak(Vowel, 700.0, 0.0, 100..900), 730.0),
        (peak(Vowel, 2800.0, 0.5, 100..900), 540.0),
    ] {
        assert!((found / wanted - 1.0).abs() < 0.025, "{found} is not {wanted}");
    }
}

#[test]
fn leaping_controls_leave_the_output_bounded_and_silence_stays_silent() {
    for model in MODELS {
        let mut random = Random::new(1);
        let mut leap = || [20.0 * (10.0 * random.unit()).exp2(), 1.0, random.unit()];
        assert!(
            filtered(model, &mut leap, &sine(220.0, 1.0, 2.0)).iter().all(|x| x.abs() < 30.0),
            "{model:?}"
        );
        assert!(filtered(model, &mut leap, &[0.0; 9600]).iter().all(|&x| x == 0.0), "{model:?}");
    }
}
