//! The result of one check of a device.

use meshbed_proto as proto;
use serde::{Deserialize, Serialize};
use utoipa::ToSchema;

/// The result of one check.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct Finding {
    /// The check's name, such as `rfkill`.
    pub check: String,
    /// Whether the check passed.
    pub verdict: Verdict,
    /// What the check found.
    pub detail: String,
    /// What to do. Empty if the check passed.
    pub remedy: String,
}

/// The outcome of a check. A failure prevents a run from starting.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize, ToSchema,
)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Nothing is wrong.
    Passed,
    /// A run can start, and its results carry a warning.
    Warning,
    /// A run is rejected, unless it is told to ignore the checks.
    Failed,
}

impl Verdict {
    pub(crate) fn on(self, check: &str, detail: impl Into<String>, remedy: &str) -> Finding {
        Finding {
            check: check.to_owned(),
            verdict: self,
            detail: detail.into(),
            remedy: remedy.to_owned(),
        }
    }
}

impl From<proto::Finding> for Finding {
    fn from(finding: proto::Finding) -> Self {
        let verdict = match proto::Verdict::try_from(finding.verdict) {
            Ok(proto::Verdict::Passed) => Verdict::Passed,
            Ok(proto::Verdict::Failed) => Verdict::Failed,
            Ok(proto::Verdict::Warning) | Err(_) => Verdict::Warning,
        };
        Self { check: finding.check, verdict, detail: finding.detail, remedy: finding.remedy }
    }
}
