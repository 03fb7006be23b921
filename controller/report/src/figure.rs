//! The contents of a chart, in the units of its axes and independent of its size in pixels.

use crate::scale::Scale;

pub struct Figure {
    /// The file name, without extension.
    pub name: String,
    pub title: String,
    pub subtitle: String,
    /// Sentences below the subtitle, about what limits the chart.
    pub caveats: Vec<String>,
    pub columns: usize,
    /// In row-major order. All panels have the same kind of body and the same series.
    pub panels: Vec<Panel>,
}

pub struct Panel {
    pub title: String,
    /// The title of the value axis, with the unit.
    pub value_title: String,
    pub scale: Scale,
    pub body: Body,
}

pub enum Body {
    /// Lines over a numeric x axis, with values on the y axis.
    Lines { axis: String, scale: Scale, traces: Vec<Trace> },
    /// A row for each trace, with values on the x axis.
    Dots(Vec<Trace>),
    /// A stacked bar in each row, with values on the x axis.
    Stacks(Vec<Stack>),
}

/// One series in one panel.
pub struct Trace {
    pub label: String,
    /// The index of the series' colour and marker. `None` if there are more series than styles.
    pub style: Option<usize>,
    pub marks: Vec<Mark>,
}

/// One point of the campaign.
#[derive(Debug, Clone)]
pub struct Mark {
    /// The point's value on the x axis of a line chart.
    pub at: f64,
    pub mean: Option<f64>,
    pub ci95: Option<f64>,
    /// An upper bound that no protocol could have exceeded, such as the reachable share.
    pub ceiling: Option<f64>,
    /// Whether every seed contributed a value.
    pub has_all_seeds: bool,
    /// The value as text, or the reason why there is no value.
    pub text: String,
}

pub struct Stack {
    pub label: String,
    /// Each cause of loss, as an index into `LOSS_CAUSES`, with its size.
    pub parts: Vec<(usize, f64)>,
    /// Whether every seed contributed a value.
    pub has_all_seeds: bool,
    /// The text to show if there are no parts.
    pub text: String,
}

impl Body {
    pub fn traces(&self) -> &[Trace] {
        match self {
            Self::Lines { traces, .. } | Self::Dots(traces) => traces,
            Self::Stacks(_) => &[],
        }
    }

    pub fn stacks(&self) -> &[Stack] {
        if let Self::Stacks(stacks) = self { stacks } else { &[] }
    }

    pub fn marks(&self) -> impl Iterator<Item = &Mark> {
        self.traces().iter().flat_map(|trace| &trace.marks)
    }

    pub fn row_labels(&self) -> Vec<&str> {
        match self {
            Self::Lines { .. } => Vec::new(),
            Self::Dots(traces) => traces.iter().map(|trace| trace.label.as_str()).collect(),
            Self::Stacks(stacks) => stacks.iter().map(|stack| stack.label.as_str()).collect(),
        }
    }
}

impl Mark {
    /// The ends of the confidence interval. Without an interval, both are the mean.
    pub fn ends(&self) -> Option<[f64; 2]> {
        let (mean, half) = (self.mean?, self.ci95.unwrap_or(0.0));
        Some([mean - half, mean + half])
    }
}
