use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use attune_engine::evaluate::{self, Cohort, Comparison};
use attune_engine::{Note, Source, overview, registry};
use attune_messages::lab::results::{Cell, Line, Outline, Tried};

use crate::input::ImportFlags;
use crate::people::Found;
use crate::plan::PlanFlags;
use crate::{output, progress, threads, wording};

/// Makes each person the new user in turn, and prints learning curves
#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    plan: PlanFlags,
    /// One of `attune methods`, with any options of its own as in rcsp:trust=0.8; repeat it to compare several
    #[arg(long = "method", value_name = "NAME", default_value = registry::DEFAULT_METHOD)]
    methods: Vec<String>,
    /// A method to test the others against, such as tangent-lr:donors=0
    #[arg(long, value_name = "NAME")]
    baseline: Option<String>,
    /// Labelled trials of each class to calibrate on (for P300, targets) [default: up to 20, as the files allow]
    #[arg(long, value_delimiter = ',', value_name = "0,5,10")]
    trials: Option<Vec<usize>>,
    /// One more donor for everyone, who is not tested: a folder, a donor pack or a profile
    #[arg(long = "donor", value_name = "DIR")]
    donors: Vec<PathBuf>,
    /// Print every figure as CSV
    #[arg(long)]
    csv: bool,
    /// How many people to try at once; the figures are the same [default: the processor's cores, up to 8]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// This many made-up people, in place of DIR
    #[arg(long, value_name = "N", conflicts_with = "folder", value_parser = clap::value_parser!(u8).range(1..=50))]
    simulated: Option<u8>,
    #[command(flatten)]
    import: ImportFlags,
    /// A folder with a folder of recordings for each person
    #[arg(value_name = "DIR", required_unless_present = "simulated")]
    folder: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let mut plan = arguments.plan.plan("");
    for plan in arguments.baseline.iter().chain(&arguments.methods).map(|method| plan.trying(method)) {
        registry::find(&plan.method)?.check(plan.task, &plan.options)?;
        if plan.options.get_or(registry::OFFLINE, false)? {
            output::say(format!("note: {} is offline: it sees the test trials before it decodes them.", plan.method));
        }
    }
    let import = arguments.import.for_plan(&plan);
    let users = match &arguments.folder {
        Some(folder) => Found::everyone(folder, &import)?.all()?,
        None => evaluate::simulated_people(plan.task, arguments.simulated.map_or(0, usize::from)),
    };
    let donors = Found::donors(&arguments.donors, &import)?.all()?;
    if arguments.folder.is_some() {
        // Any fault comes up in the evaluation itself.
        overview::describe(&plan, &users, &donors)
            .into_iter()
            .flat_map(|(sentences, _)| sentences)
            .for_each(output::say);
    }
    let mut sources = users.iter().chain(&donors).flat_map(|person| &person.sources);
    plan.simulated = arguments.simulated.is_some() || sources.any(Source::is_simulated);
    let (job, started) = (progress::job(), Instant::now());
    let mut cohort = Cohort::new(&plan, &users, &job)?;
    cohort.add_donors(&donors, &job)?;
    output::print_notes(&Note::all_worded(&cohort.notes, wording::flags));

    let clock = || started.elapsed().as_secs_f64();
    let mut comparison = Comparison::new(&cohort, &plan, arguments.trials.clone(), &clock)?;
    let (outline, mut all) = (comparison.outline(wording::flags), Vec::new());
    let mut keep = |tried: Tried| {
        let text = if arguments.csv { String::new() } else { table(&outline, &tried) };
        all.push(tried);
        output::print(text)
    };
    let attempts =
        |method: &str| threads::attempts(&cohort, &plan.trying(method), &outline.budgets, arguments.threads, &job);
    if let Some(baseline) = &arguments.baseline {
        let attempts = attempts(baseline)?;
        keep(comparison.judge(baseline, &attempts))?;
        comparison.adopt_baseline(attempts);
    }
    for method in &arguments.methods {
        keep(comparison.judge(method, &attempts(method)?))?;
    }
    if arguments.csv { output::print(outline.csv(&all)) } else { Ok(()) }
}

fn table(outline: &Outline, tried: &Tried) -> String {
    let names: Vec<String> = outline.people.iter().map(|name| output::printable(name)).collect();
    let width = names.iter().map(|name| name.chars().count()).max().unwrap_or(0).max("person".len());
    let row = |name: &str, cells: Vec<String>, tail: &str| {
        let cells: String = cells.iter().map(|cell| format!("  {cell:<17}")).collect();
        format!("{}\n", format!("{name:<width$}{cells}  {tail}").trim_end())
    };
    let simulated = if outline.simulated { ", on simulated people" } else { "" };
    let mut text = format!("{}: {} in % (95 % interval){simulated}\n", tried.method, outline.measure());
    text +=
        &row("person", outline.budgets.iter().map(|k| format!("k={k}")).collect(), "chance  tested  70 % at  seconds");
    for (name, line) in names.iter().map(String::as_str).zip(&tried.people).chain([("mean", &tried.mean)]) {
        let blank = if line.is_not_the_brain { "muscle or eyes" } else { "-" };
        text +=
            &row(name, line.cells.iter().map(|cell| cell.map_or(blank.into(), score)).collect(), &tail(outline, line));
    }
    let gains = || tried.mean.cells.iter().map(|cell| cell.and_then(|cell| cell.gain));
    if gains().any(|gain| gain.is_some()) {
        let cells =
            gains().map(|gain| gain.map_or("-".into(), |it| format!("{:+.1} (p={:.3})", 100.0 * it.mean, it.p)));
        text += &row("gain", cells.collect(), "over the baseline; ! marks negative transfer");
    }
    text + "\n"
}

fn score(Cell { score, gain, .. }: Cell) -> String {
    let flag = if gain.is_some_and(|gain| gain.is_negative_transfer()) { " !" } else { "" };
    format!("{:.1} ({:.0}-{:.0}){flag}", 100.0 * score.value, 100.0 * score.low, 100.0 * score.high)
}

fn tail(outline: &Outline, line: &Line) -> String {
    let Some(cell) = line.cells.iter().flatten().next() else { return String::new() };
    let needed = line.trials_to_goal(&outline.budgets).map_or("-".into(), |k| format!("k={k}"));
    format!("{:<6.1}  {:<6}  {needed:<7}  {:.2}", 100.0 * cell.chance, cell.n_trials, line.seconds)
}
