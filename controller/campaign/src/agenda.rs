//! Which runs one process makes, and in what order.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Campaign;
use crate::fingerprint::Fingerprint;

/// One of several equal shares of a campaign, written `K/N` with K from 1 to N.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    number: usize,
    count: usize,
}

/// A run to make.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Task {
    /// The point's position.
    pub point: usize,
    /// The seed.
    pub seed: u64,
}

/// The work that is left of a campaign, or of a shard.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Agenda {
    /// In the order in which to make them.
    pub tasks: Vec<Task>,
    /// Runs that are needed, and are there already or are the same as one of the tasks.
    pub reused: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parse = |(number, count): (&str, &str)| {
            Some(Self { number: number.parse().ok()?, count: count.parse().ok()? })
        };
        let shard = text.split_once('/').and_then(parse);
        shard
            .filter(|shard| (1..=shard.count).contains(&shard.number))
            .ok_or("write the shard as K/N with K from 1 to N, such as 1/3")
    }
}

impl TryFrom<String> for Shard {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}/{}", self.number, self.count)
    }
}

impl Campaign {
    /// The runs of `shard` that are not among the `completed` points and seeds.
    ///
    /// Runs are dealt to shards in turn, point by point, so each gets its share of the slow points
    /// too. They are made seed by seed, with the points in a new random order for each seed: a
    /// randomised block design, in which drift favours no point and paired runs are close in time.
    /// Both depend on the campaign alone.
    pub fn agenda(&self, shard: Option<Shard>, completed: &HashSet<(usize, u64)>) -> Agenda {
        let Shard { number, count } = shard.unwrap_or(Shard { number: 1, count: 1 });
        let mut agenda = Agenda::default();
        let mut ranks: HashMap<&str, usize> = HashMap::new();
        for (point, checked) in self.points().iter().enumerate() {
            let distinct = ranks.len();
            let rank = *ranks.entry(&checked.fingerprint).or_insert(distinct);
            for (turn, seed) in (rank * self.seeds().len()..).zip(self.seeds().iter().copied()) {
                if turn % count != number - 1 {
                    continue;
                }
                if rank < distinct || completed.contains(&(point, seed)) {
                    agenda.reused += 1;
                } else {
                    agenda.tasks.push(Task { point, seed });
                }
            }
        }
        agenda.tasks.sort_by_cached_key(|Task { point, seed }| {
            let draw = [seed.to_le_bytes(), (*point as u64).to_le_bytes()];
            (*seed, Fingerprint::default().with(self.name()).with_all(draw).finish())
        });
        agenda
    }
}
