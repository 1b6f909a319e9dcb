//! Another person's trials, and what methods have made of them.

use std::any::Any;
use std::sync::{Arc, Mutex, PoisonError};

use serde::Serialize;

use crate::Visit;

/// Each under the settings that it was made with.
type Statistics = Vec<(Vec<u8>, Arc<dyn Any + Send + Sync>)>;

/// Another person's visits, already brought to the user's [`crate::Setup`].
pub struct Donor {
    pub name: String,
    /// To change them, make a new donor or a clone.
    pub visits: Vec<Visit>,
    statistics: Arc<Mutex<Statistics>>,
}

impl Donor {
    pub fn new(name: impl Into<String>, visits: Vec<Visit>) -> Self {
        Self { name: name.into(), visits, statistics: Arc::default() }
    }

    /// What `make` gives of the visits, worked out once however many users and methods ask. `settings` names it, and
    /// holds all else that it depends on.
    pub fn statistic<T: Any + Send + Sync>(
        &self,
        settings: &impl Serialize,
        make: impl FnOnce(&[Visit]) -> T,
    ) -> Arc<T> {
        let Ok(key) = postcard::to_stdvec(settings) else { return Arc::new(make(&self.visits)) };
        let mut statistics = self.statistics.lock().unwrap_or_else(PoisonError::into_inner);
        let known = statistics.iter().filter(|(own, _)| *own == key).find_map(|(_, made)| made.clone().downcast().ok());
        known.unwrap_or_else(|| {
            let made = Arc::new(make(&self.visits));
            statistics.push((key, made.clone()));
            made
        })
    }

    /// The same person, with about `count` trials from the starts of the visits. Statistics are still shared.
    pub fn abridged(&self, count: usize) -> Self {
        let start = |Visit { trials, classes }: &Visit| {
            let len = count.div_ceil(self.visits.len()).min(trials.len());
            Visit { trials: trials[..len].to_vec(), classes: classes[..len].to_vec() }
        };
        let visits = self.visits.iter().map(start).collect();
        Self { name: self.name.clone(), visits, statistics: self.statistics.clone() }
    }

    /// A copy for another thread, which shares the statistics.
    pub fn lent(&self) -> Self {
        Self { statistics: self.statistics.clone(), ..self.clone() }
    }
}

/// Without the statistics, since its visits may then be changed.
impl Clone for Donor {
    fn clone(&self) -> Self {
        Self::new(self.name.clone(), self.visits.clone())
    }
}

impl std::fmt::Debug for Donor {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_tuple("Donor").field(&self.name).field(&self.visits).finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_statistic_is_made_once_for_its_settings_and_anew_for_a_clone() {
        let donor = Donor::new("", vec![Visit::default()]);
        let made = |donor: &Donor, settings: u8, value: u8| *donor.statistic(&settings, |_| value);
        assert_eq!([made(&donor, 0, 1), made(&donor, 0, 2), made(&donor, 1, 3)], [1, 1, 3]);
        assert_eq!([made(&donor.lent(), 0, 4), made(&donor.abridged(0), 0, 5), made(&donor.clone(), 0, 6)], [1, 1, 6]);
    }
}
