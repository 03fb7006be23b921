//! TOPSIS with entropy weights (section 3.2).

use alloc::vec::Vec;

/// Whether high or low values of a metric are better.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Criterion {
    /// Larger is better.
    Benefit,
    /// Smaller is better.
    Cost,
}

/// The proximity factor of each of `rows`, from 0 (worst in every metric) to 1 (best in every one).
///
/// A metric that is equal in all rows gets no weight. If that is true of every metric, as with a
/// single row, every factor is 0.5.
pub fn closeness<const N: usize>(rows: &[[f64; N]], criteria: [Criterion; N]) -> Vec<f64> {
    let columns: Vec<(Vec<f64>, f64)> = (0..N)
        .filter_map(|metric| normalized(rows.iter().map(|row| row[metric]), criteria[metric]))
        .map(|column| {
            let diversity = 1.0 - entropy(&column);
            (column, diversity)
        })
        .collect();
    let total_diversity: f64 = columns.iter().map(|(_, diversity)| diversity).sum();
    let factor = |row: usize| {
        // Equations 16 to 20. A normalised column spans 0 to 1, so its best weighted value is its
        // weight and its worst is 0.
        let distance_to = |ideal: f64| {
            let gaps = columns
                .iter()
                .map(|(column, diversity)| diversity / total_diversity * (column[row] - ideal));
            libm::sqrt(gaps.map(|gap| gap * gap).sum())
        };
        let (to_best, to_worst) = (distance_to(1.0), distance_to(0.0));
        // Equation 21.
        if to_best + to_worst > 0.0 { to_worst / (to_best + to_worst) } else { 0.5 }
    };
    (0..rows.len()).map(factor).collect()
}

/// Scales a column to the range from 0 to 1 (equation 14). `None` if its values are all equal.
fn normalized(column: impl Iterator<Item = f64> + Clone, criterion: Criterion) -> Option<Vec<f64>> {
    let min = column.clone().fold(f64::INFINITY, f64::min);
    let max = column.clone().fold(f64::NEG_INFINITY, f64::max);
    let span = max - min;
    let scale = |value: f64| match criterion {
        Criterion::Benefit => (value - min) / span,
        Criterion::Cost => (max - value) / span,
    };
    // Values that differ only by rounding error count as equal, or scaling would amplify the error.
    (span.is_finite() && span > 1e-9 * max.abs()).then(|| column.map(scale).collect())
}

/// Equation 15, with 0 ln 0 taken as 0. The column is normalised, so it contains a 0 and a 1, and
/// neither divisor is zero.
fn entropy(column: &[f64]) -> f64 {
    let sum: f64 = column.iter().sum();
    let shares = column.iter().map(|value| value / sum).filter(|share| *share > 0.0);
    -shares.map(|share| share * libm::log(share)).sum::<f64>() / libm::log(column.len() as f64)
}
