use std::fmt::Write;
use std::path::PathBuf;

use anyhow::Result;
use attune_engine::evaluate::Cohort;
use attune_engine::registry;
use attune_signal::score::{Measure, Score};

use crate::input::ImportFlags;
use crate::plan::PlanFlags;
use crate::{output, people, progress};

/// Makes each person the new user in turn, and prints learning curves
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    plan: PlanFlags,
    /// One of `attune methods`; repeat it to compare several
    #[arg(long = "method", value_name = "NAME", default_value = registry::DEFAULT_METHOD)]
    methods: Vec<String>,
    /// Labelled trials of each class to calibrate on (for P300, targets) [default: up to 20, as the files allow]
    #[arg(long, value_delimiter = ',', value_name = "0,5,10")]
    trials: Option<Vec<usize>>,
    #[command(flatten)]
    import: ImportFlags,
    /// A folder with a folder of recordings for each person
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let plans: Vec<_> = arguments.methods.iter().map(|method| arguments.plan.plan(method)).collect();
    for plan in &plans {
        registry::find(&plan.method)?.check(plan.task, &plan.options)?;
    }
    let job = progress::job();
    let cohort = Cohort::new(&arguments.plan.plan(""), &people::people(&arguments.folder, &arguments.import)?, &job)?;
    output::print_notes(&cohort.notes);
    let budgets = arguments.trials.clone().unwrap_or_else(|| cohort.usual_budgets());
    for plan in &plans {
        let mut rows = Vec::new();
        for (user, (name, _)) in cohort.users.iter().enumerate() {
            let points = pollster::block_on(cohort.curve(plan, user, &budgets, &job))?;
            rows.push((name.as_str(), points.into_iter().map(|point| point.score).collect()));
        }
        output::print(table(&plan.method, &budgets, &rows)?)?;
    }
    Ok(())
}

fn table(method: &str, budgets: &[usize], rows: &[(&str, Vec<Option<Score>>)]) -> Result<String> {
    let is_auc = rows.iter().flat_map(|row| row.1.iter().flatten()).any(|score| score.measure == Measure::Auc);
    let mut text = format!("{method}: {} in % (95 % interval)\n", if is_auc { "ROC AUC" } else { "accuracy" });
    let width = rows.iter().map(|row| row.0.chars().count()).max().unwrap_or(0).max("person".len());
    let mut line = |name: &str, cells: Vec<String>, tail: String| {
        let cells: String = cells.iter().map(|cell| format!("  {cell:<17}")).collect();
        writeln!(text, "{}", format!("{name:<width$}{cells}  {tail}").trim_end())
    };
    line("person", budgets.iter().map(|k| format!("k={k}")).collect(), "chance  tested".into())?;
    for (name, scores) in rows {
        let cell =
            |score: &Score| format!("{:.1} ({:.0}-{:.0})", 100.0 * score.value, 100.0 * score.low, 100.0 * score.high);
        let tail =
            scores.iter().flatten().next().map(|score| format!("{:<6.1}  {}", 100.0 * score.chance, score.n_trials));
        line(
            name,
            scores.iter().map(|score| score.as_ref().map_or("-".into(), cell)).collect(),
            tail.unwrap_or_default(),
        )?;
    }
    let mean = |column: usize| {
        let total: Option<f64> = rows.iter().map(|row| row.1[column].map(|score| score.value)).sum();
        total.map_or("-".into(), |total| format!("{:.1}", 100.0 * total / rows.len() as f64))
    };
    line("mean", (0..budgets.len()).map(mean).collect(), String::new())?;
    Ok(text + "\n")
}
