//! FieldTrip's trials: `trial{n}` with its `time{n}`, and a row of `trialinfo` for each.

use std::collections::HashMap;

use super::Run;
use super::workspace::Variable;
use crate::error::{Problem, Result};
use crate::{Ask, ImportOptions, Question};

pub const CODES: &str = "trialinfo";

/// Each trial with a marker at its time 0. `None` if these are not FieldTrip's.
pub fn runs(trials: &[&Variable], all: &[Variable], options: &ImportOptions) -> Option<Result<Vec<Run>>> {
    let (owner, _) = trials[0].path.rsplit_once("trial{")?;
    let by_path: HashMap<&str, &Variable> = all.iter().map(|variable| (variable.path.as_str(), variable)).collect();
    let field = |name: &str| by_path.get(format!("{owner}{name}").as_str()).copied();
    field("time{1}")?;
    let about: Vec<&Variable> = ["label", "fsample"].into_iter().filter_map(field).collect();
    let run = |(trial, codes): (&&Variable, &Option<Vec<f64>>)| {
        let number = trial.path.rsplit_once('{').map_or("", |(_, number)| number.trim_end_matches('}'));
        let times_s = field(&format!("time{{{number}}}")).and_then(|times| times.vector(|_| true));
        let times_s = times_s.ok_or_else(|| Problem::Damaged(format!("{} has no times", trial.path)))?;
        let mut run = Run::of(trial, &about)?;
        run.rate_hz =
            run.rate_hz.or(Some(((times_s.len() - 1) as f64 / (times_s[times_s.len() - 1] - times_s[0])).round()));
        let code = codes.as_ref().and_then(|codes| codes.get(number.parse::<usize>().ok()?.checked_sub(1)?));
        let (zero, len) = (times_s.iter().position(|&time_s| time_s >= -1e-9).unwrap_or(0), run.rows[0].len());
        if trials.len() > 1 || code.is_some() {
            (run.events, run.trial_len) = (vec![(zero, code.map_or("trial".into(), f64::to_string))], Some(len));
        }
        Ok(run)
    };
    Some(codes(field(CODES), options).and_then(|codes| trials.iter().zip(std::iter::repeat(&codes)).map(run).collect()))
}

/// The column of `trialinfo` that holds the classes.
fn codes(table: Option<&Variable>, options: &ImportOptions) -> Result<Option<Vec<f64>>> {
    const MOST_COLUMNS: usize = 64;
    let columns = (0..MOST_COLUMNS).map_while(|at| table?.column(at));
    let mut columns: Vec<(String, Vec<f64>)> = (1..).map(|number| format!("{CODES} {number}")).zip(columns).collect();
    if columns.len() > 1 {
        let names = columns.iter().map(|(name, _)| name.clone()).collect();
        columns.retain(|(name, _)| options.marker_column.as_ref() == Some(name));
        if columns.is_empty() && !options.wants_no_marker_column() {
            return Err(Question::only(
                Ask::Markers(names),
                "Any column of trialinfo may hold the classes.",
                options.clone(),
            ));
        }
    }
    Ok(columns.pop().map(|(_, codes)| codes))
}
