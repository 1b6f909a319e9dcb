//! Values from SciPy, scikit-learn, pyRiemann and MNE, made by `reference.py`.

use nalgebra::DMatrix;
use serde_json::Value;

fn entry(name: &str) -> Value {
    let all: Value = serde_json::from_str(include_str!("../reference.json")).expect("reference.json is JSON");
    all.get(name).unwrap_or_else(|| panic!("reference.json has no {name}")).clone()
}

fn flattened(value: &Value) -> Vec<f64> {
    value
        .as_array()
        .map_or_else(|| value.as_f64().into_iter().collect(), |items| items.iter().flat_map(flattened).collect())
}

fn as_matrix(rows: &Value) -> DMatrix<f64> {
    let (values, n_rows) = (flattened(rows), rows.as_array().map_or(1, Vec::len));
    DMatrix::from_row_slice(n_rows, values.len() / n_rows, &values)
}

/// An entry's numbers, row by row.
pub fn numbers(name: &str) -> Vec<f64> {
    flattened(&entry(name))
}

pub fn matrix(name: &str) -> DMatrix<f64> {
    as_matrix(&entry(name))
}

pub fn matrices(name: &str) -> Vec<DMatrix<f64>> {
    entry(name).as_array().into_iter().flatten().map(as_matrix).collect()
}

/// The plain covariance of each of the entry `epochs`.
pub fn covariances() -> Vec<DMatrix<f64>> {
    matrices("epochs").iter().map(|epoch| epoch * epoch.transpose() / epoch.ncols() as f64).collect()
}

/// By `alpha.py`: the person, when their eyes closed, the alpha ratio and the peak in Hz.
pub fn alpha() -> Vec<(String, f64, f64, f64)> {
    serde_json::from_str(include_str!("../alpha.json")).expect("alpha.json is JSON")
}

#[track_caller]
pub fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (index, (found, expected)) in found.iter().zip(expected).enumerate() {
        assert!((found - expected).abs() <= tolerance, "value {index} is {found}, not {expected}");
    }
}
