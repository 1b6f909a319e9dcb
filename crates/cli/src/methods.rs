use anyhow::Result;
use attune_engine::registry::{self, Method};
use serde_json::{Value, json};

use crate::output;

/// Lists the methods
#[derive(clap::Args)]
pub struct Arguments {
    /// As JSON, with each method's summary, paper, needs and options
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    if arguments.json {
        return output::print(format!("{:#}\n", registry::methods().map(as_json).collect::<Value>()));
    }
    let common: String = registry::COMMON_OPTIONS.iter().map(option_line).collect();
    output::print(format!("{}Every method\n{common}", registry::methods().map(as_text).collect::<String>()))
}

fn as_json(method: &Method) -> Value {
    json!({
        "name": method.name,
        "tasks": method.tasks,
        "family": method.family,
        "needs": { "donors": method.needs.donors, "trials": method.needs.trials },
        "summary": method.summary,
        "paper": method.paper,
        "options": method.options.iter().copied().collect::<Value>(),
    })
}

fn as_text(method: &Method) -> String {
    let tasks: Vec<&str> = method.tasks.iter().map(|task| task.name()).collect();
    let options: String = method.options.iter().map(option_line).collect();
    format!("{} ({})\n    {}\n{options}", method.name, tasks.join(", "), method.summary)
}

fn option_line((name, takes): &(&str, &str)) -> String {
    format!("    --option {name}=…  {takes}\n")
}
