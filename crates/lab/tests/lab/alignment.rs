use attune_calibrate::classify::lda;
use attune_calibrate::imagery::csp;
use attune_calibrate::imagery::pipeline::{Model, Sample};
use attune_lab::Own;
use attune_lab::alignment::{class_means, label, mdwm, mekt, rpa};
use attune_signal::geometry::{self, Matrix};
use attune_testdata::reference::{assert_close, matrices, numbers};

use crate::support::{clouds, facing, samples};

fn flat(samples: &[Sample]) -> Vec<f64> {
    samples.iter().flat_map(|sample| sample.covariances[0].as_slice().to_vec()).collect()
}

#[test]
fn rpa_matches_pyriemann() {
    let stretched = |person: &[Matrix]| {
        let whitener = geometry::inverse_sqrt(&geometry::mean(&person.iter().collect::<Vec<_>>()).unwrap());
        let mut centred = samples(&person.iter().map(|it| geometry::congruence(&whitener, it)).collect::<Vec<_>>(), 3);
        rpa::stretch(&mut centred, 0, 1.0);
        centred
    };
    let both = matrices("donor_and_user");
    let (mut donor, user) = (stretched(&both[..12]), stretched(&both[12..]));
    assert_close(&[flat(&donor), flat(&user)].concat(), &numbers("rpa_stretched"), 1e-5);
    let rotation = rpa::rotation(&class_means(&donor, 0, 3), &class_means(&user, 0, 3));
    assert!((&rotation - Matrix::identity(3, 3)).norm() > 0.1);
    donor.iter_mut().for_each(|it| it.covariances[0] = geometry::congruence(&rotation, &it.covariances[0]));
    // pyRiemann stops a little short of the minimum.
    assert_close(&[flat(&donor), flat(&user)].concat(), &numbers("rpa_rotated"), 5e-3);
    let misfit = |donor: &[Sample]| -> f64 {
        class_means(donor, 0, 3).iter().zip(class_means(&user, 0, 3)).map(|(a, b)| (a - b).norm_squared()).sum()
    };
    assert!(misfit(&donor) <= misfit(&samples(&matrices("rpa_rotated")[..12], 3)));
}

#[test]
fn mdwm_matches_pyriemann() {
    let both = samples(&matrices("donor_and_user"), 3);
    // pyRiemann's trade-off is the user's share.
    let mut model = mdwm::fit(&both[12..], &class_means(&both[..12], 0, 3), 1.0 - 0.3);
    let found: Vec<f64> = both.iter().flat_map(|sample| model.classify(&sample.covariances)).collect();
    assert_close(&found, &numbers("mdwm_0.3"), 1e-5);
}

#[test]
fn label_alignment_gives_a_donor_with_other_classes_the_users_class_means() {
    let both = matrices("donor_and_user");
    let (donor, user) = (samples(&both[1..10], 3), samples(&both[12..], 3));
    let moved = label::aligned(&donor, &user, 3);
    for (found, wanted) in csp::class_means(&moved, 0, 3).iter().zip(csp::class_means(&user, 0, 3)) {
        assert_close(found.as_slice(), wanted.as_slice(), 1e-8);
    }
}

#[test]
fn mekt_brings_the_classes_together_and_turns_toward_a_user_who_gave_no_label() {
    let (donors_way, users_way) = ([0.5, 0.0, 0.0], [0.35, 0.35, 0.0]);
    let (source, user) = (mekt::Source::new(&clouds(&donors_way, 0.2, 400, 1), 2), clouds(&users_way, 0.2, 100, 2));
    let (own_means, (of_donors, of_user)) = (lda::class_means(&user, 2), source.projections(&user));
    let (theirs, ours) = (of_donors.tr_mul(&source.means), of_user.tr_mul(&own_means));
    let (before, after) =
        ((&source.means - own_means).norm() / source.means.norm(), (&theirs - ours).norm() / theirs.norm());
    assert!(after < 0.8 * before, "{before} {after}");
    let unlabelled = Own::new(user.into_iter().map(|example| (example.features, None)));
    let [before, after] = [Own::default(), unlabelled].map(|own| facing(&source.fit(&own), &users_way));
    assert!(after > before + 0.05, "{before} {after}");
}
