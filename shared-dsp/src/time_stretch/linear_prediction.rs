//! Extrapolates a sound by linear prediction.
//!
//! Burg's method fits the predictor one order at a time. Each reflection coefficient lies within ±1, so the prediction
//! never grows without bound.

/// Residuals below this fraction of the energy are not fitted. A closer fit to pure tones would amplify the smallest
/// disturbance at their end.
const FLOOR_FRACTION: f64 = 1e-5;

/// `count` samples that continue `past`, with up to `order / 2` partials.
pub(super) fn extrapolate(past: &[f32], order: usize, count: usize) -> Vec<f32> {
    let mut sound: Vec<f64> = past.iter().map(|&x| x.into()).collect();
    let weights = predictor(&sound, order.min(past.len() / 2));
    for _ in 0..count {
        sound.push(weights.iter().zip(sound.iter().rev()).map(|(weight, x)| weight * x).sum());
    }
    sound[past.len()..].iter().map(|&x| x as f32).collect()
}

/// The weights of the samples before the predicted one, nearest first.
fn predictor(sound: &[f64], order: usize) -> Vec<f64> {
    let (mut forward, mut backward) = (sound.to_vec(), sound.to_vec());
    let floor = FLOOR_FRACTION * sound.iter().map(|x| x * x).sum::<f64>() + 1e-30;
    let mut weights = Vec::with_capacity(order);
    for lag in 1..=order {
        let (shared, total) = (forward[lag..].iter().zip(&backward))
            .fold((0.0, floor), |(shared, total), (f, b)| (shared + f * b, total + f * f + b * b));
        let reflection = 2.0 * shared / total;
        for (f, b) in forward[lag..].iter_mut().zip(&mut backward) {
            (*f, *b) = (*f - reflection * *b, *b - reflection * *f);
        }
        let mirrored = weights.iter().zip(weights.iter().rev());
        weights = mirrored.map(|(weight, mirror)| weight - reflection * mirror).chain([reflection]).collect();
    }
    weights
}
