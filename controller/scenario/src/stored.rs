//! The resolved experiment of a stored run, read without the files that it names.

use meshbed_input::document::{Field, Item, Table, Unit};
use meshbed_proto as proto;

use crate::parameters::{has_default_value, may_read_radio_range, settings_of};
use crate::time::read_seconds;
use crate::{Result, label, pin_defaults, resolved};

/// The units of the keys that a group's battery inherits.
const BATTERY_UNITS: [Unit; 4] =
    [Unit("A", 1.0), Unit("mA", 1e-3), Unit("uA", 1e-6), Unit("V", 1.0)];

/// A run's resolved experiment, as any release has stored it.
#[derive(Debug, Clone)]
pub struct StoredExperiment {
    text: String,
    /// Every value that the run used.
    root: Table,
}

impl StoredExperiment {
    /// Parses the text of [`Plan::resolved`](crate::Plan::resolved).
    pub fn parse(resolved: &str) -> Result<Self> {
        let root = Table::parse("the stored experiment", &pin_defaults(resolved))?;
        Ok(Self { text: resolved.to_owned(), root })
    }

    /// The [label](crate::PlannedNode::protocol_label) of the nodes in `group`, or in no group.
    pub fn node_label(&self, group: Option<&str>) -> Option<String> {
        Some(label::of_protocol(&protocol_in(self.protocol_table(group)?)?))
    }

    /// The [label](crate::Plan::protocol_label) of the run, given each node's group in node order.
    pub fn run_label<'a>(
        &self,
        groups: impl IntoIterator<Item = Option<&'a str>>,
    ) -> Option<String> {
        let protocol_of = |group| protocol_in(self.protocol_table(group)?);
        let protocols: Vec<proto::Protocol> =
            groups.into_iter().map(protocol_of).collect::<Option<_>>()?;
        Some(label::of_run(&protocol_of(None)?.name, &protocols)).filter(|label| !label.is_empty())
    }

    /// Whether any of the protocols may read the radio's range.
    pub fn reads_radio_range(&self) -> bool {
        let owners = groups(&self.root).chain([&self.root]);
        let mut settings = owners.filter_map(|owner| settings_of(child(owner, "protocol")?));
        settings.any(|settings| may_read_radio_range(&settings))
    }

    /// The text in today's form, which is safe to edit. Release 0.2.0 wrote every default as a
    /// setting, so each value that equals a default which depends on other values becomes a comment.
    pub fn editable(&self) -> String {
        if self.text.starts_with(resolved::HEADING) {
            return self.text.clone();
        }
        let mut root = self.root.clone();
        match mark_defaults(&mut root) {
            Ok(()) => resolved::write(&root),
            Err(_) => self.text.clone(),
        }
    }

    fn protocol_table(&self, group: Option<&str>) -> Option<&Table> {
        let is_named = |table: &&Table| {
            table.get("name").and_then(|name| name.label().ok()).as_deref() == group
        };
        let own = groups(&self.root).find(is_named).and_then(|group| child(group, "protocol"));
        own.or_else(|| child(&self.root, "protocol"))
    }
}

fn child<'a>(owner: &'a Table, key: &str) -> Option<&'a Table> {
    owner.item(key)?.as_table()
}

fn groups(root: &Table) -> impl Iterator<Item = &Table> {
    root.item("group").and_then(Item::as_list).unwrap_or_default().iter().filter_map(Item::as_table)
}

/// The protocol's name, and those of its settings that are names too, such as its parts.
fn protocol_in(table: &Table) -> Option<proto::Protocol> {
    let settings = table
        .fields()
        .into_iter()
        .filter_map(|(name, field)| Some(proto::Setting { name, value: field.label().ok()? }));
    Some(proto::Protocol { name: table.get("name")?.text().ok()?, settings: settings.collect() })
}

/// Marks each value that the experiment would have even without its key.
fn mark_defaults(root: &mut Table) -> Result<()> {
    let duration_s = read_seconds(&root.require("duration", "")?)?;
    for flow in root.tables_mut("traffic")? {
        mark(flow, |key, field| key == "stop" && read_seconds(field) == Ok(duration_s));
    }
    mark_radio(root.table_mut("radio")?);
    mark_mobility(root.table_mut("mobility")?);

    let protocol = root.table_mut("protocol")?;
    let (settings, presets) = (settings_of(protocol), resolved::presets());
    // A constant default stays a setting, which groups then inherit.
    mark(protocol, |key, field| {
        settings.as_ref().is_some_and(|settings| has_default_value(settings, key, field))
            && resolved::dependency("protocol", key, &presets).is_some()
    });

    let protocol = protocol.clone();
    let battery = root.table_mut("battery")?.clone();
    let nodes = root.table_mut("nodes")?.clone();
    let quantity = |field: &Field| field.quantity(&BATTERY_UNITS, 0.0..=f64::MAX).ok();
    for group in root.tables_mut("group")? {
        mark(group, |key, field| key == "base_station" && equals(nodes.get(key), field));
        if group.has("battery") {
            mark(group.table_mut("battery")?, |key, field| {
                let inherited = battery.get(key).as_ref().and_then(quantity);
                !["capacity", "charge"].contains(&key)
                    && inherited.is_some()
                    && inherited == quantity(field)
            });
        }
        if group.has("mobility") {
            mark_mobility(group.table_mut("mobility")?);
        }
        if group.has("protocol") {
            mark_group_protocol(group.table_mut("protocol")?, &protocol);
        }
    }
    Ok(())
}

fn mark_radio(radio: &mut Table) {
    let model = radio.get("model").and_then(|model| model.text().ok()).unwrap_or_default();
    let rate = radio.get("rate");
    mark(radio, |key, field| match (key, model.as_str()) {
        ("broadcast_rate", _) => equals(rate.clone(), field),
        ("range", "disk") => field.as_number() == Some(250.0),
        ("tx_power", "free-space" | "log-distance") => field.as_number() == Some(16.0),
        ("sensitivity", _) => field.as_number() == Some(-82.0),
        ("frequency", _) => field.as_number() == Some(2412.0),
        _ => false,
    });
}

fn mark_mobility(mobility: &mut Table) {
    let is_gauss_markov = mobility.has("alpha");
    mark(mobility, |key, field| is_gauss_markov && key == "step" && read_seconds(field) == Ok(1.0));
}

fn mark_group_protocol(own: &mut Table, top_level: &Table) {
    let settings = settings_of(own);
    mark(own, |key, field| {
        if top_level.entries.iter().any(|entry| entry.key == key && !entry.is_default) {
            return equals(top_level.get(key), field);
        }
        settings.as_ref().is_some_and(|settings| has_default_value(settings, key, field))
    });
}

fn mark(table: &mut Table, is_default: impl Fn(&str, &Field) -> bool) {
    let fields = table.fields();
    for (entry, (key, field)) in table.entries.iter_mut().zip(fields) {
        entry.is_default = is_default(&key, &field);
    }
}

fn equals(inherited: Option<Field>, own: &Field) -> bool {
    inherited.is_some_and(|inherited| inherited.item().to_toml() == own.item().to_toml())
}
