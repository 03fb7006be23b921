//! The warnings and notes that follow from a campaign's runs.

use meshbed_store::campaigns::StoredCampaign;
use meshbed_store::{Backend, RunId};

use super::{Aggregator, Cause, LeftOut, PointRuns};
use crate::design::list;
use crate::findings::positions;

/// A run that a warning names.
#[derive(Clone, Copy)]
pub(super) struct NamedRun {
    pub run: RunId,
    pub point: usize,
    pub seed: u64,
}

impl Aggregator<'_> {
    pub(super) fn warnings(&self, stored: &StoredCampaign) -> Vec<String> {
        let mut warnings = self.design.warnings.clone();
        warnings.extend(
            self.run_warnings
                .iter()
                .map(|(text, count)| format!("{}: {text}", counted(*count as usize, "run"))),
        );
        warnings.extend(self.about_runs());
        warnings.extend(self.about_variation());
        warnings.extend(self.about_pooling(stored));
        warnings
    }

    /// Facts about the sample sizes, which are no fault of the campaign.
    pub(super) fn notes(&self, featured: &[String]) -> Vec<String> {
        let mut notes = self.design.notes.clone();
        let design = self.design;
        let sizes = || self.point_runs.iter().map(|runs| runs.values.len());
        let (fewest, most) = (sizes().min().unwrap_or(0), sizes().max().unwrap_or(0));
        let single = positions(&self.point_runs, |runs| runs.values.len() == 1);
        if !single.is_empty() {
            let text = "a mean of one run has no confidence interval, and gives no verdict";
            notes.push(design.at_points(text, &single));
        }
        if fewest < most {
            notes.push(format!(
                "the points have from {fewest} to {most} runs, so their means cover different \
                 seeds. Compare them by the differences, which use only the seeds that both have"
            ));
        }
        for (index, metric) in self.metrics.iter().enumerate() {
            let is_partial = |runs: &PointRuns| {
                let known = runs.values.values().filter(|values| values[index].is_some()).count();
                0 < known && known < runs.values.len()
            };
            let partial = positions(&self.point_runs, is_partial);
            if featured.contains(&metric.key) && !partial.is_empty() {
                let text = format!(
                    "`{}` has no value in some runs, so its mean describes only the other runs",
                    metric.key
                );
                notes.push(design.at_points(&text, &partial));
            }
        }
        notes
    }

    fn about_runs(&self) -> Vec<String> {
        let left_out = |test: &dyn Fn(&LeftOut) -> bool| -> Vec<NamedRun> {
            let runs = self.left_out.iter().filter(|run| test(run));
            runs.map(|&LeftOut { run, point, seed, .. }| NamedRun { run, point, seed }).collect()
        };
        let kinds = [
            (
                self.accepted.clone(),
                "disturbed, but counted at a user's request, so the testbed may have shaped the means",
                "; `meshbed include RUN` without --disturbed leaves a run out again",
            ),
            (
                left_out(&|run| run.cause == Cause::Disturbed && run.replaced_by.is_none()),
                "disturbed and left out, with no undisturbed repeat, so `n` is smaller",
                "; `meshbed redo RUN` tries again, and `meshbed include RUN --disturbed` counts a run as it is",
            ),
            (
                left_out(&|run| run.cause == Cause::Disturbed && run.replaced_by.is_some()),
                "disturbed, left out, and replaced by a repeat",
                "",
            ),
            (
                left_out(&|run| run.cause == Cause::Excluded),
                "excluded by a user, and left out of the means",
                "; `meshbed include RUN` takes that back",
            ),
            (
                left_out(&|run| run.cause == Cause::Redo && run.replaced_by.is_none()),
                "left out at a user's request, and not yet redone",
                "; run the campaign again",
            ),
            (
                left_out(&|run| run.cause == Cause::Redo && run.replaced_by.is_some()),
                "left out at a user's request, and redone",
                "",
            ),
            (
                self.intervened.clone(),
                "changed by interventions and still counted, so the means are not those of the experiment as written",
                "; `meshbed redo RUN` replaces a run",
            ),
        ];
        let present = kinds.into_iter().filter(|(runs, ..)| !runs.is_empty());
        let warning = |(runs, what, remedy): (Vec<NamedRun>, &str, &str)| {
            let name = |NamedRun { run, point, seed }: &NamedRun| match self.design.describe(*point)
            {
                values if values.is_empty() => format!("run {run} (seed {seed})"),
                values => format!("run {run} ({values}, seed {seed})"),
            };
            let verb = if runs.len() == 1 { "was" } else { "were" };
            format!(
                "{} {verb} {what}: {}{remedy}",
                counted(runs.len(), "run"),
                list(&runs, ", ", name)
            )
        };
        present.map(warning).collect()
    }

    /// Seeds and axes that changed the plans, but none of the metrics.
    fn about_variation(&self) -> Vec<String> {
        let (design, mut warnings) = (self.design, Vec::new());
        let constant = positions(&self.point_runs, |runs| {
            let mut all = runs.values.values();
            runs.values.len() > 1 && all.next().is_some_and(|first| all.all(|other| other == first))
        });
        if !constant.is_empty() {
            let text = "every seed gave exactly the same metrics, so the runs are one sample, and \
                        the intervals of width zero say nothing about certainty";
            warnings.push(design.at_points(text, &constant));
        }
        let is_equal = |left: usize, right: usize| {
            let [left, right] = [left, right].map(|point| &self.point_runs[point].values);
            !left.is_empty() && left == right
        };
        for (position, axis) in design.axes.iter().enumerate() {
            let is_known = design.axes_without_effect.contains(&axis.key);
            if !is_known && design.is_without_effect(position, is_equal) {
                warnings.push(format!(
                    "every value of `{}` gave exactly the same metrics with every seed, so the \
                     campaign does not compare them; check that the protocol and the backend use \
                     what this axis sets, and that its values differ enough to matter",
                    axis.key
                ));
            }
        }
        warnings
    }

    /// Differences between the pooled runs that their fingerprints do not cover.
    fn about_pooling(&self, stored: &StoredCampaign) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.energy_sources.len() > 1 {
            let sources = Vec::from_iter(self.energy_sources.iter().cloned()).join(" and ");
            warnings.push(format!("the runs' energy is of different kinds: {sources}"));
        }
        // A simulation gives the same results on every machine.
        if self.backend == Backend::Local && stored.hosts.len() > 1 {
            warnings.push(format!(
                "the runs were made on different machines, which changes delays and losses, so a \
                 difference between points may be one between machines: {}",
                list(&stored.hosts, "; ", String::clone)
            ));
        }
        if stored.agent_versions.len() > 1 {
            warnings.push(format!(
                "the means mix agents of different versions, whose protocols may behave \
                 differently: {}; `meshbed fleet deploy` updates the devices",
                list(&stored.agent_versions, ", ", String::clone)
            ));
        }
        if self.backend == Backend::Fleet && stored.agents.len() > self.most_nodes {
            warnings.push(format!(
                "the runs did not all use the same devices, so a difference between points may be \
                 one between devices: {} took part in runs of at most {}; choose them with --devices",
                counted(stored.agents.len(), "device"),
                counted(self.most_nodes, "node")
            ));
        }
        warnings
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
