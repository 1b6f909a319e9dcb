//! The flags that say what is decoded.

use attune_calibrate::{Crowd, Options};
use attune_engine::registry::{SPLIT_BLOCKS, START};
use attune_engine::{ClassMap, Plan};
use attune_signal::{Task, code};

#[derive(clap::Args)]
pub struct PlanFlags {
    /// mi, p300, ssvep, cvep or states
    #[arg(long)]
    task: Task,
    /// The classes, as A,B or with their markers, as left=T1,right=T2; write \, for a comma in a name [default: what the files say]
    #[arg(long, value_name = "A,B", allow_hyphen_values = true)]
    classes: Option<ClassMap>,
    /// The channels to use [default: what the files say]
    #[arg(long, value_delimiter = ',', value_name = "C3,Cz,C4")]
    channels: Option<Vec<String>>,
    /// The length of a trial [default: that of its marker]
    #[arg(long, value_name = "S")]
    seconds: Option<f64>,
    /// How long after its marker a trial starts; the profile keeps this
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    start: Option<f64>,
    /// Cut each long marker into several trials; the profile keeps this
    #[arg(long)]
    split_blocks: bool,
    /// Leave out the crowd, and so all that was fitted on data; the priors from physiology stay
    #[arg(long)]
    no_builtin: bool,
    /// A folder from `attune crowd`, in place of the built-in crowd
    #[arg(long, value_name = "CROWD", env = "ATTUNE_CROWD", value_parser = parse_crowd)]
    crowd: Option<Crowd>,
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// A setting of the method; `attune methods` lists them
    #[arg(long = "option", value_name = "NAME=VALUE", value_parser = parse_option)]
    options: Vec<(String, String)>,
}

impl PlanFlags {
    pub fn plan(&self, method: &str) -> Plan {
        let start = self.start.map(|start_s| (START.to_owned(), start_s.to_string()));
        let split = self.split_blocks.then(|| (SPLIT_BLOCKS.to_owned(), "true".to_owned()));
        Plan {
            classes: self.classes.clone(),
            channels: self.channels.as_ref().map(|names| names.iter().map(|name| name.trim().to_owned()).collect()),
            trial_s: self.seconds,
            crowd: if self.no_builtin { Crowd::Absent } else { self.crowd.clone().unwrap_or_default() },
            seed: self.seed,
            options: Options(self.options.iter().cloned().chain(start).chain(split).collect()),
            ..Plan::new(self.task)
        }
        .trying(method)
    }
}

fn parse_option(text: &str) -> Result<(String, String), String> {
    let (name, value) = text.split_once('=').ok_or("write it as NAME=VALUE")?;
    let (name, value) = (name.trim(), value.trim());
    Ok((name.to_owned(), if name == code::TABLE_OPTION { read_codes(value)? } else { value.to_owned() }))
}

/// The table itself takes the place of its file's name, so that the profile keeps it.
fn read_codes(path: &str) -> Result<String, String> {
    let bytes = crate::input::read(path.as_ref()).map_err(|error| format!("{error:#}"))?;
    let rows = attune_formats::headed::codes(&bytes).ok_or("the table needs the columns class, frame_rate and bits")?;
    Ok(code::table(rows.iter().map(|row| row.each_ref().map(String::as_str))))
}

fn parse_crowd(folder: &str) -> Result<Crowd, String> {
    crate::crowd::read(folder.as_ref()).map_err(|error| format!("{error:#}"))
}
