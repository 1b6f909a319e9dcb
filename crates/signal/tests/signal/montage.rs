use attune_signal::montage::{self, position, standard_name};
use attune_testdata::reference::assert_close;

fn names(names: &[&str]) -> Vec<String> {
    names.iter().map(ToString::to_string).collect()
}

#[test]
fn names_are_forgiving() {
    let spellings = [
        ("C3..", "C3"),
        ("EEG C3-Ref", "C3"),
        ("T3", "T7"),
        ("Fcz.", "FCz"),
        (" po7 ", "PO7"),
        ("C4:A1", "C4"),
        ("RAW_TP9", "TP9"),
    ];
    for (spelled, standard) in spellings {
        assert_eq!(standard_name(spelled), Some(standard));
    }
    for other in ["", "EEG", "E1", "Fp1-F7", "EOG", "Status", "Müdigkeit"] {
        assert_eq!(standard_name(other), None, "{other}");
    }
}

#[test]
fn a_channel_is_found_by_spelling_first_and_then_by_electrode() {
    let channels = names(&["EEG C3-Ref", "E1", "C3", "T5"]);
    assert_eq!(
        ["C3", "c3..", "e1", "P7", "E2"].map(|name| montage::find(&channels, name)),
        [Some(2), Some(0), Some(1), Some(3), None]
    );
}

#[test]
fn electrodes_sit_where_the_system_puts_them() {
    let degrees = |a: &str, b: &str| position(a).unwrap().distance(position(b).unwrap()).to_degrees();
    let found =
        [degrees("Cz", "C3"), degrees("Cz", "T8"), degrees("Fz", "Pz"), degrees("Nz", "Fpz"), degrees("Cz", "O1")];
    assert_close(&found, &[36.0, 72.0, 72.0, 18.0, 72.0], 1e-6);
    assert_close(&[degrees("Fz", "F3")], &[degrees("F3", "F7")], 1e-6);
    let ((left, _), (_, front)) = (position("C3").unwrap().on_map(), position("AF8").unwrap().on_map());
    assert!(left < 0.0 && front > 0.0);
    assert!(montage::electrodes().iter().all(|(_, place)| (place.0.norm() - 1.0).abs() < 1e-9));
}

#[test]
fn only_a_symmetric_montage_has_a_mirror() {
    assert_eq!(montage::mirror(&names(&["C3", "Cz", "FT8", "C4", "FT7"])), Some(vec![3, 1, 4, 0, 2]));
    assert_eq!(montage::mirror(&names(&["C3", "Cz"])), None);
}
