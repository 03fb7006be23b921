//! What a chart shows, in the units of its axes and before it has a size.

use crate::scale::Scale;

pub struct Figure {
    /// A file's stem.
    pub name: String,
    pub title: String,
    pub subtitle: String,
    pub columns: usize,
    /// Row by row. All have the same kind of body, and the same series.
    pub panels: Vec<Panel>,
}

pub struct Panel {
    pub title: String,
    /// The title of the axis of values, with the unit.
    pub measure: String,
    pub scale: Scale,
    pub body: Body,
}

pub enum Body {
    /// Values run upwards, over a numeric axis.
    Lines { axis: String, scale: Scale, traces: Vec<Trace> },
    /// Values run across, with a row for each trace.
    Dots(Vec<Trace>),
    /// The same, with a bar of parts in each row.
    Stacks(Vec<Stack>),
}

/// One series in one panel.
pub struct Trace {
    pub label: String,
    /// Which colour and marker it has. `None` among more series than there are of those.
    pub style: Option<usize>,
    pub marks: Vec<Mark>,
}

/// One point of the campaign.
#[derive(Debug, Clone)]
pub struct Mark {
    /// Its number on the axis that lines run along.
    pub at: f64,
    pub mean: Option<f64>,
    pub ci95: Option<f64>,
    /// What no protocol could have exceeded.
    pub ceiling: Option<f64>,
    /// Every seed has gone into it.
    pub is_whole: bool,
    /// Its figures in words, or why it has none.
    pub text: String,
}

pub struct Stack {
    pub label: String,
    /// The position of each cause of loss, with its size.
    pub parts: Vec<(usize, f64)>,
    /// Every seed has gone into it.
    pub is_whole: bool,
    /// Why it has no parts, if it has none.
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
    /// The ends of its interval, or its mean twice.
    pub fn ends(&self) -> Option<[f64; 2]> {
        let (mean, half) = (self.mean?, self.ci95.unwrap_or(0.0));
        Some([mean - half, mean + half])
    }
}
