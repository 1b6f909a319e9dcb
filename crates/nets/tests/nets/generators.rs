use attune_calibrate::Job;
use attune_nets::generators::{Generator, TrainingSet};
use attune_signal::random::{normal, seeded};

fn mean(values: impl Iterator<Item = f32> + Clone) -> f32 {
    values.clone().sum::<f32>() / values.count() as f32
}

#[test]
fn a_generator_learns_each_class_and_how_its_examples_vary_together() {
    // The class sets the first two values, and the other four share a cause.
    let (mut random, classes) = (seeded(0), (0..60).map(|at| at % 2).collect::<Vec<usize>>());
    let mut example = |&class: &usize| {
        let (shared, side) = (normal(&mut random) as f32, 2.0 * class as f32 - 1.0);
        [side, -side, shared, shared, shared, shared]
            .map(|value| 0.8 * value + 0.6 * normal(&mut random) as f32)
            .to_vec()
    };
    let examples: Vec<Vec<f32>> = classes.iter().map(&mut example).collect();
    let lesson = TrainingSet { examples: &examples, classes: &classes, seed: 0, quick: false };
    for generator in [Generator::Vae, Generator::Wgan, Generator::Lsgan] {
        let made = pollster::block_on(generator.generate(&lesson, &classes.repeat(5), &Job::default())).unwrap();
        let of_class = |class: usize| made.iter().skip(class).step_by(2);
        let gap = mean(of_class(1).map(|it| it[0] - it[1])) - mean(of_class(0).map(|it| it[0] - it[1]));
        let (power, together) = (mean(made.iter().map(|it| it[2] * it[2])), mean(made.iter().map(|it| it[2] * it[3])));
        assert!((2.4..4.0).contains(&gap), "{generator:?}: {gap}");
        assert!((0.5..1.6).contains(&power) && together > 0.25, "{generator:?}: {power} {together}");
        assert!(made.iter().all(|it| !examples.contains(it)));
    }
}

#[test]
fn convolutions_make_neighbouring_values_go_together() {
    // Two rows of 40, each a slow wave of any phase, raised or lowered by the class.
    let (mut random, classes) = (seeded(0), (0..60).map(|at| at % 2).collect::<Vec<usize>>());
    let mut example = |&class: &usize| -> Vec<f32> {
        let (mut value, side) = (0.0, class as f32 - 0.5);
        let mut next = |_| {
            value = 0.9 * value + 0.4 * normal(&mut random) as f32;
            value + side
        };
        (0..80).map(&mut next).collect()
    };
    let examples: Vec<Vec<f32>> = classes.iter().map(&mut example).collect();
    let lesson = TrainingSet { examples: &examples, classes: &classes, seed: 0, quick: false };
    let generate =
        |rows| pollster::block_on(Generator::Dcgan { rows }.generate(&lesson, &classes.repeat(5), &Job::default()));
    let made = generate(2).unwrap();
    let level = |class: usize| mean(made.iter().skip(class).step_by(2).flatten().copied());
    assert!((0.5..1.5).contains(&(level(1) - level(0))), "{} {}", level(0), level(1));
    // Two made examples of one class differ by what was drawn for them.
    let pairs = made.iter().zip(&made[2..]);
    let together = |lag: usize| {
        mean(pairs.clone().flat_map(|(a, b)| (0..30).map(move |at| (a[at] - b[at]) * (a[at + lag] - b[at + lag]))))
    };
    assert!(together(1) > 0.25 * together(0) && together(10) < 0.6 * together(1), "{:?}", [0, 1, 10].map(together));
    assert!(generate(3).unwrap_err().to_string().contains("3 equal rows"));
}
