use attune_signal::random::{normal, seeded};

#[test]
fn each_points_nearest_neighbour_in_the_plane_is_of_its_own_cluster() {
    let mut random = seeded(0);
    let point =
        |index: usize| (0..10).map(|axis| normal(&mut random) as f32 + 8.0 * f32::from(axis == index % 3)).collect();
    let places = attune_calibrate::tsne::embed(&(0..60).map(point).collect::<Vec<_>>(), 0);
    for (index, place) in places.iter().enumerate() {
        let away = |other: &usize| (place[0] - places[*other][0]).hypot(place[1] - places[*other][1]);
        let nearest = (0..60).filter(|&other| other != index).min_by(|a, b| away(a).total_cmp(&away(b))).unwrap();
        assert_eq!(nearest % 3, index % 3);
    }
}
