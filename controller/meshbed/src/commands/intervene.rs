//! `meshbed intervene`.

use std::io::BufRead;

use anyhow::{Context, Result};
use meshbed_api::Client;
use meshbed_orchestrator::{Action, BadRequest, NodeName, Receipt};
use meshbed_store::RunId;

use super::{Output, warn};

#[derive(clap::Args)]
#[command(subcommand_value_name = "ACTION", subcommand_help_heading = "Actions")]
pub(super) struct Intervene {
    /// The run's id
    run: RunId,
    #[command(subcommand)]
    subcommand: ActionArguments,
    /// The address of the running `meshbed serve`
    #[arg(long, global = true, value_name = "URL", default_value = super::serve::DEFAULT_LISTEN)]
    controller: String,
    /// Print JSON
    #[arg(long, global = true)]
    json: bool,
}

#[derive(clap::Subcommand)]
enum ActionArguments {
    /// Stop a node's planned movement, and move it to a position where it stays
    #[command(allow_negative_numbers = true)]
    Move {
        /// The node's name
        node: String,
        /// X, Y and optionally Z
        #[arg(value_name = "METRES", required = true, num_args = 2..=3, value_parser = parse_number)]
        to: Vec<f64>,
        /// Travel at this speed in metres a second, instead of jumping
        #[arg(long, value_parser = parse_number)]
        speed: Option<f64>,
    },
    /// Cut a link
    LinkDown(Link),
    /// Restore a link, so that the radio model decides its state again
    LinkUp {
        #[command(flatten)]
        link: Link,
        /// Open the link regardless of the distance
        #[arg(long)]
        force: bool,
    },
    /// Drop a fraction of a link's packets
    LinkLoss {
        #[command(flatten)]
        link: Link,
        /// Such as 30% or 0.3
        #[arg(value_parser = parse_fraction)]
        loss: f64,
    },
    /// Stop nodes
    NodeDown(Nodes),
    /// Start nodes again, with empty tables
    NodeUp(Nodes),
    /// Set a node's battery charge
    Battery {
        /// The node's name
        node: String,
        /// Such as 20% or 0.2
        #[arg(value_parser = parse_fraction)]
        charge: f64,
    },
    /// Read interventions from standard input, one per line: a JSON action, or a list of actions
    Feed,
}

#[derive(clap::Args)]
struct Link {
    /// The name of the node at one end
    first: String,
    /// The name of the node at the other end
    second: String,
    /// Affect only the direction from the first node to the second
    #[arg(long)]
    one_way: bool,
}

#[derive(clap::Args)]
struct Nodes {
    /// The nodes' names
    #[arg(value_name = "NODE", required = true)]
    names: Vec<String>,
}

impl Intervene {
    pub fn execute(self) -> Result<()> {
        let remote = Client::new(&self.controller);
        let send = |actions: Vec<Action>| -> Result<Receipt> {
            let receipt = remote.intervene(self.run, actions)?;
            warn(&receipt.warnings);
            Ok(receipt)
        };
        let describe =
            |receipt: &Receipt| format!("The intervention takes effect at {} s.", receipt.at_s);
        if let Some(action) = self.subcommand.action() {
            return Output { json: self.json }
                .print(&send(vec![action])?, |receipt| Ok(describe(receipt)));
        }
        for (number, line) in (1..).zip(std::io::stdin().lock().split(b'\n')) {
            let place = || format!("standard input, line {number}");
            let Some(actions) = parse_line(line?.trim_ascii()).with_context(place)? else {
                continue;
            };
            let receipt = send(actions).with_context(place)?;
            let line =
                if self.json { serde_json::to_string(&receipt)? } else { describe(&receipt) };
            Output { json: false }.print(&(), |()| Ok(line))?;
        }
        Ok(())
    }
}

impl ActionArguments {
    /// Returns `None` for `feed`, whose actions come from standard input.
    fn action(&self) -> Option<Action> {
        let name = |name: &String| NodeName::Text(name.clone());
        let ends = |link: &Link| vec![name(&link.first), name(&link.second)];
        let all = |nodes: &Nodes| nodes.names.iter().map(name).collect();
        Some(match self {
            Self::Move { node, to, speed } => {
                Action::Move { node: name(node), to: to.clone(), speed: *speed }
            }
            Self::LinkDown(link) => Action::LinkDown { nodes: ends(link), one_way: link.one_way },
            Self::LinkUp { link, force } => {
                Action::LinkUp { nodes: ends(link), one_way: link.one_way, force: *force }
            }
            Self::LinkLoss { link, loss } => {
                Action::LinkLoss { nodes: ends(link), one_way: link.one_way, loss: *loss }
            }
            Self::NodeDown(nodes) => Action::NodeDown { nodes: all(nodes) },
            Self::NodeUp(nodes) => Action::NodeUp { nodes: all(nodes) },
            Self::Battery { node, charge } => {
                Action::Battery { nodes: vec![name(node)], charge: *charge }
            }
            Self::Feed => return None,
        })
    }
}

/// Returns `None` for an empty line.
fn parse_line(line: &[u8]) -> Result<Option<Vec<Action>>, BadRequest> {
    let line = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(line);
    let actions = match line.first() {
        None => return Ok(None),
        Some(b'[') => serde_json::from_slice(line),
        Some(_) => serde_json::from_slice(line).map(|action| vec![action]),
    };
    actions.map(Some).map_err(|error| {
        let problem = error.to_string().replace(" at line 1 column ", " at column ");
        BadRequest::new(
            problem,
            r#"write a line such as {"action": "move", "node": 3, "to": [120, 80]}"#,
        )
    })
}

fn parse_number(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|number: &f64| number.is_finite()).ok_or("give a number")
}

fn parse_fraction(text: &str) -> Result<f64, &'static str> {
    let (number, whole) = text.strip_suffix('%').map_or((text, 1.0), |percent| (percent, 100.0));
    let fraction = number.trim().parse().ok().map(|number: f64| number / whole);
    fraction
        .filter(|fraction| (0.0..=1.0).contains(fraction))
        .ok_or("give a fraction such as 30% or 0.3")
}
