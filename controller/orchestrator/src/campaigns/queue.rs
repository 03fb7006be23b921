//! The queue of a start's runs, their counts, and the estimate of the time left.

use std::collections::{HashSet, VecDeque};
use std::sync::Mutex;
use std::time::Duration;

use meshbed_campaign::{Campaign, Task};
use meshbed_store::campaigns::StartId;
use meshbed_store::{Backend as BackendKind, Store, StoreError};

use crate::lock::lock;

pub(super) struct TaskQueue {
    pub start: StartId,
    jobs: usize,
    /// Wall seconds per second of experiment time, assumed until the first run has been timed.
    expected_pace: Option<f64>,
    state: Mutex<State>,
}

struct State {
    waiting: VecDeque<Task>,
    planned: usize,
    executed: usize,
    /// A task for each run that failed.
    failed: Vec<Task>,
    points: Vec<PointTimes>,
}

#[derive(Default)]
struct PointTimes {
    duration_s: f64,
    /// Runs that are waiting or running.
    left: u32,
    /// The number of completed runs. `spent_s` is their total wall time.
    timed: u32,
    spent_s: f64,
}

impl TaskQueue {
    pub fn new(start: StartId, campaign: &Campaign, tasks: Vec<Task>, jobs: usize) -> Self {
        let durations = campaign.points().iter().map(|point| point.duration_s);
        let mut points: Vec<PointTimes> =
            durations.map(|duration_s| PointTimes { duration_s, ..Default::default() }).collect();
        tasks.iter().for_each(|task| points[task.point].left += 1);
        let state = State {
            planned: tasks.len(),
            waiting: tasks.into(),
            executed: 0,
            failed: Vec::new(),
            points,
        };
        let expected_pace = (campaign.backend() != BackendKind::Sim).then_some(1.0);
        Self { start, jobs, expected_pace, state: Mutex::new(state) }
    }

    pub fn next(&self) -> Option<Task> {
        lock(&self.state).waiting.pop_front()
    }

    /// Plans one more run, before all that are waiting.
    pub fn add_next(&self, task: Task) {
        let mut state = lock(&self.state);
        state.waiting.push_front(task);
        state.planned += 1;
        state.points[task.point].left += 1;
    }

    pub fn failed_tasks(&self) -> HashSet<Task> {
        lock(&self.state).failed.iter().copied().collect()
    }

    pub fn is_finished(&self) -> bool {
        let state = lock(&self.state);
        state.executed == state.planned
    }

    /// Counts a run that completed in the time `taken`, or that failed if `taken` is `None`.
    pub fn count(&self, task: Task, taken: Option<Duration>) {
        let mut state = lock(&self.state);
        state.executed += 1;
        state.failed.extend(taken.is_none().then_some(task));
        let point = &mut state.points[task.point];
        point.left -= 1;
        point.timed += u32::from(taken.is_some());
        point.spent_s += taken.unwrap_or_default().as_secs_f64();
    }

    /// Stores the counts and the estimate in the database, where other processes can read them.
    pub fn publish(&self, store: &Store) -> Result<(), StoreError> {
        let state = lock(&self.state);
        let State { executed, planned, .. } = *state;
        let failed = state.failed.len();
        let at_once = self.jobs.min(planned - executed).max(1);
        let work_s = work_left_s(&state.points, self.expected_pace);
        drop(state);
        store.extend_start(self.start, planned)?;
        store.advance_start(self.start, executed, failed, work_s.map(|work| work / at_once as f64))
    }
}

/// Estimates a point's runs by its own mean time or, if it has none yet, by all points' mean pace.
fn work_left_s(points: &[PointTimes], expected_pace: Option<f64>) -> Option<f64> {
    let spent_s: f64 = points.iter().map(|point| point.spent_s).sum();
    let covered_s: f64 = points.iter().map(|point| point.duration_s * f64::from(point.timed)).sum();
    let pace = (covered_s > 0.0).then(|| spent_s / covered_s).or(expected_pace)?;
    let each_s = |point: &PointTimes| match point.timed {
        0 => point.duration_s * pace,
        timed => point.spent_s / f64::from(timed),
    };
    Some(points.iter().map(|point| f64::from(point.left) * each_s(point)).sum())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slow_point_is_expected_to_stay_slow() {
        let point = |left, timed, spent_s| PointTimes { duration_s: 10.0, left, timed, spent_s };
        let points = [point(4, 1, 9.0), point(2, 1, 1.0), point(1, 0, 0.0)];
        assert_eq!(work_left_s(&points, None), Some(4.0 * 9.0 + 2.0 * 1.0 + 5.0));
        assert_eq!(work_left_s(&points[2..], None), None);
        assert_eq!(work_left_s(&points[2..], Some(1.0)), Some(10.0));
    }
}
