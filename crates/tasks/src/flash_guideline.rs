//! How large flashing lights may be under WCAG 2.3.1, whatever their rate and contrast.

/// The guideline's estimate of ten degrees of the visual field, in CSS pixels.
const FIELD_PX: [f64; 2] = [341.0, 256.0];
/// The guideline allows a quarter. The rest is for the pixels that a light's edge only touches.
const FLASHING_SHARE: f64 = 0.23;

/// A light's place on the screen, as width and then height, in CSS pixels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Light {
    pub centre: [f64; 2],
    pub size: [f64; 2],
}

/// Which lights flash at one time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Together {
    All,
    RowOrColumn,
}

/// The factor, at most 1, by which every light must shrink about its centre.
pub fn allowed_scale(lights: &[Light], together: Together) -> f64 {
    match together {
        Together::All => scale_of(lights),
        Together::RowOrColumn => {
            let line = |through: &Light, axis: usize| {
                let is_in_line = |light: &&Light| (light.centre[axis] - through.centre[axis]).abs() < 1.0;
                scale_of(&Vec::from_iter(lights.iter().filter(is_in_line).copied()))
            };
            lights.iter().flat_map(|light| [line(light, 0), line(light, 1)]).fold(1.0, f64::min)
        }
    }
}

fn scale_of(lights: &[Light]) -> f64 {
    let fits = |scale| most_in_a_field(lights, scale) <= FLASHING_SHARE * FIELD_PX[0] * FIELD_PX[1];
    if fits(1.0) {
        return 1.0;
    }
    (1..=10).fold(0.0, |scale, bit| Some(scale + 0.5f64.powi(bit)).filter(|&larger| fits(larger)).unwrap_or(scale))
}

/// The field that holds most starts where a light starts, or ends where one ends, on each axis.
fn most_in_a_field(lights: &[Light], scale: f64) -> f64 {
    let [across, down] = [0, 1].map(|axis| {
        let span = |light: &Light| [-0.5, 0.5].map(|side| light.centre[axis] + side * scale * light.size[axis]);
        let spans: Vec<[f64; 2]> = lights.iter().map(span).collect();
        let mut starts: Vec<f64> = spans.iter().flat_map(|&[start, end]| [start, end - FIELD_PX[axis]]).collect();
        starts.sort_by(f64::total_cmp);
        starts.dedup();
        let inside = |from: f64, [start, end]: [f64; 2]| (end.min(from + FIELD_PX[axis]) - start.max(from)).max(0.0);
        Vec::from_iter(starts.into_iter().map(|from| Vec::from_iter(spans.iter().map(|&span| inside(from, span)))))
    });
    let area = |widths: &[f64], heights: &[f64]| widths.iter().zip(heights).map(|(a, b)| a * b).sum();
    across.iter().flat_map(|widths| down.iter().map(|heights| area(widths, heights))).fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use attune_signal::random::seeded;
    use rand::RngExt;

    use super::*;

    const GUIDELINE_PX2: f64 = 21_824.0;

    fn grid([columns, rows]: [usize; 2], pitch: [f64; 2], size: [f64; 2]) -> Vec<Light> {
        let centre = |index: usize| [pitch[0] * (index % columns) as f64, pitch[1] * (index / columns) as f64];
        (0..columns * rows).map(|index| Light { centre: centre(index), size }).collect()
    }

    #[test]
    fn a_light_alone_shrinks_only_if_it_is_too_large() {
        let side_px = |side| side * allowed_scale(&grid([1, 1], [0.0; 2], [side; 2]), Together::All);
        assert_eq!(side_px(140.0), 140.0);
        assert!([150.0, 326.0, 2000.0].map(side_px).iter().all(|side| (139.0..142.0).contains(side)));
    }

    #[test]
    fn no_field_holds_more_than_the_guideline_allows_and_some_field_nearly_does() {
        let mut random = seeded(0);
        for _ in 0..50 {
            let pitch = [(); 2].map(|()| random.random_range(60.0..500.0));
            let lights = grid([8, 4], pitch, pitch.map(|pitch| 0.9 * pitch));
            let scale = allowed_scale(&lights, Together::All);
            let held_from = |corner: [f64; 2]| {
                let inside = |light: &Light, axis: usize| {
                    let (from_corner, half) = (light.centre[axis] - corner[axis], 0.5 * scale * light.size[axis]);
                    (from_corner + half).clamp(0.0, FIELD_PX[axis]) - (from_corner - half).clamp(0.0, FIELD_PX[axis])
                };
                lights.iter().map(|light| inside(light, 0) * inside(light, 1)).sum::<f64>()
            };
            let corners = (0..2000).map(|_| pitch.map(|pitch| random.random_range(-pitch..pitch)));
            let most = corners.map(held_from).fold(0.0, f64::max);
            assert!((0.85 * GUIDELINE_PX2..GUIDELINE_PX2).contains(&most), "{most} at {pitch:?}");
        }
    }

    #[test]
    fn lights_that_flash_by_lines_may_be_larger() {
        let small = grid([6, 6], [60.0; 2], [55.0; 2]);
        assert_eq!(allowed_scale(&small, Together::RowOrColumn), 1.0);
        assert!(allowed_scale(&small, Together::All) < 0.55);
        // Two keys of a row fit in a field, and two of a column.
        let side_px = 150.0 * allowed_scale(&grid([6, 6], [250.0, 150.0], [150.0; 2]), Together::RowOrColumn);
        assert!((99.0..101.0).contains(&side_px), "{side_px}");
    }
}
