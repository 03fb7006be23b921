//! Which runs one process executes, and in what order.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Campaign;
use crate::fingerprint::Fingerprint;

/// One of several equal parts of a campaign, written `K/N` with K from 1 to N.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    number: usize,
    count: usize,
}

/// A run to execute.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Task {
    /// The point's index.
    pub point: usize,
    /// The seed.
    pub seed: u64,
}

/// The remaining work of a campaign, or of a shard.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct WorkList {
    /// The runs to execute, in order.
    pub tasks: Vec<Task>,
    /// Runs that need no execution, because they already exist or are identical to one of the tasks.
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
    /// Runs are assigned to shards round-robin, point by point, so that every shard also gets its
    /// share of the slow points. They are ordered seed by seed, with the points in a new random order
    /// for each seed. This is a randomised block design: drift favours no point, and paired runs are
    /// close in time. The assignment and the order depend only on the campaign.
    pub fn work_list(&self, shard: Option<Shard>, completed: &HashSet<(usize, u64)>) -> WorkList {
        let Shard { number, count } = shard.unwrap_or(Shard { number: 1, count: 1 });
        let mut work_list = WorkList::default();
        // Points with the same fingerprint share a rank, and only the first of them is executed.
        let mut ranks: HashMap<&str, usize> = HashMap::new();
        for (point, checked) in self.points().iter().enumerate() {
            let distinct = ranks.len();
            let rank = *ranks.entry(&checked.fingerprint).or_insert(distinct);
            for (turn, seed) in (rank * self.seeds().len()..).zip(self.seeds().iter().copied()) {
                if turn % count != number - 1 {
                    continue;
                }
                if rank < distinct || completed.contains(&(point, seed)) {
                    work_list.reused += 1;
                } else {
                    work_list.tasks.push(Task { point, seed });
                }
            }
        }
        work_list.tasks.sort_by_cached_key(|Task { point, seed }| {
            let draw = [seed.to_le_bytes(), (*point as u64).to_le_bytes()];
            (*seed, Fingerprint::default().with(self.name()).with_all(draw).finish())
        });
        work_list
    }
}
