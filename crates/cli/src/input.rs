//! Files on disk, and the flags that say how to read them.

use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use attune_calibrate::Options;
use attune_engine::registry::START;
use attune_engine::{ClassMap, Plan, Profile};
use attune_formats::intake::{About, Answers, GROUPINGS};
use attune_formats::{ImportOptions, Unit, limits};
use attune_signal::Recording;
use clap::builder::PossibleValuesParser;

/// Enough of a file to tell whether it is a recording.
const HEAD_BYTES: u64 = 1 << 18;

#[derive(Clone, Default, clap::Args)]
#[command(next_help_heading = "What a file may leave unsaid")]
pub struct ImportFlags {
    /// The sampling rate of a text or MATLAB file
    #[arg(long, value_name = "HZ")]
    rate: Option<f64>,
    /// The unit of the EEG, in place of any that the file states: uV, mV, V or nV
    #[arg(long)]
    unit: Option<Unit>,
    /// The columns or channels that hold EEG, by name or by number from 0
    #[arg(long, value_delimiter = ',', value_name = "A,B")]
    columns: Option<Vec<String>>,
    /// The column, channel or stream that holds markers, or none
    #[arg(long, value_name = "COLUMN")]
    marker_column: Option<String>,
    /// A table of markers, with the columns onset, duration and trial_type
    #[arg(long, value_name = "FILE.tsv")]
    pub events: Option<PathBuf>,
    /// The stream of an XDF file, the variable of a MATLAB file, or the file in an archive
    #[arg(long, value_name = "NAME")]
    stream: Option<String>,
    /// Names for the channels of a file that only numbers them, in its order
    #[arg(long, value_delimiter = ',', value_name = "C3,C4")]
    channel_names: Option<Vec<String>>,
    /// Keep trigger, eye, heart and auxiliary channels too
    #[arg(long)]
    all_channels: bool,
    /// Turn the signal over, as an OpenBCI GUI's file needs to match a live Cyton
    #[arg(long)]
    invert: bool,
    /// Move every marker by this many seconds, as where they have another clock than the signal
    #[arg(long, value_name = "S", allow_negative_numbers = true)]
    marker_shift: Option<f64>,
    /// Who is who, where the folders leave it open
    #[arg(long = "people", id = "grouping", value_name = "BY", value_parser = PossibleValuesParser::new(GROUPINGS.map(|(answer, _)| answer)))]
    grouping: Option<String>,
    /// The one task to take of a BIDS data set, or all
    #[arg(long, value_name = "NAME")]
    bids_task: Option<String>,
    #[arg(skip)]
    looked_for: Vec<String>,
}

impl ImportFlags {
    /// The same without what is about the user's own recordings.
    pub fn for_others(&self) -> Self {
        Self { events: None, invert: false, ..self.clone() }
    }

    /// The same for files that are read for this plan.
    pub fn for_plan(&self, plan: &Plan) -> Self {
        self.looking_for(plan.classes.as_ref(), &plan.options)
    }

    pub fn for_profile(&self, profile: &Profile) -> Self {
        self.looking_for(Some(&profile.epoching.markers), &Options(profile.provenance.options.clone()))
    }

    /// A trial's start says where the cue is, as a shift does.
    fn looking_for(&self, classes: Option<&ClassMap>, options: &Options) -> Self {
        let markers = |classes: &ClassMap| classes.0.iter().map(|(_, marker)| marker.clone()).collect();
        let marker_shift = self.marker_shift.or(options.0.contains_key(START).then_some(0.0));
        Self { looked_for: classes.map_or_else(attune_tasks::usual_classes, markers), marker_shift, ..self.clone() }
    }

    /// Whether a zip archive stands for its files, and not for one of them.
    pub fn unpacks(&self) -> bool {
        self.stream.is_none() && self.events.is_none()
    }

    pub fn answers(&self) -> Answers {
        let given = [(About::People, &self.grouping), (About::Task, &self.bids_task)];
        given.into_iter().filter_map(|(about, answer)| Some((about, answer.clone()?))).collect()
    }

    /// What the flags do once a file is read.
    pub fn finish(&self, mut recording: Recording) -> Recording {
        if self.invert {
            recording.samples_uv *= -1.0;
        }
        recording
    }

    pub fn options(&self) -> ImportOptions {
        ImportOptions {
            rate_hz: self.rate,
            unit: self.unit,
            columns: self.columns.clone(),
            marker_column: self.marker_column.clone(),
            stream: self.stream.clone(),
            channel_names: self.channel_names.clone(),
            all_channels: self.all_channels,
            shift_s: self.marker_shift,
            events: None,
            classes: self.looked_for.clone(),
        }
    }
}

pub fn read_profile(path: &Path) -> Result<Profile> {
    Profile::from_bytes(&read(path)?).with_context(|| format!("cannot open the profile {}", path.display()))
}

/// A file's bytes. One that is too large is refused before it is read.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let cannot = || format!("cannot read {}", path.display());
    let metadata = path.metadata().with_context(cannot)?;
    ensure!(!metadata.is_dir(), "{} is a folder; name a recording in it", path.display());
    limits::check_file_size(metadata.len()).with_context(cannot)?;
    // A pipe or a device has no length to check.
    read_up_to(path, limits::MAX_FILE_BYTES + 1)
}

pub fn read_head(path: &Path) -> Result<Vec<u8>> {
    read_up_to(path, HEAD_BYTES)
}

pub fn read_up_to(path: &Path, most: u64) -> Result<Vec<u8>> {
    let read = || {
        let file = std::fs::File::open(path)?;
        let mut bytes = Vec::with_capacity(file.metadata()?.len().min(most) as usize);
        file.take(most).read_to_end(&mut bytes).map(|_| bytes)
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}
