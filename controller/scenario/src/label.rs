//! The names under which results show a run's protocols.

use meshbed_proto as proto;

/// A preset's name with the parts that replace its own, such as `etm (mpr_selector = topsis)`, or a
/// daemon's name, such as `babeld (external)`.
pub(crate) fn of_protocol(protocol: &proto::Protocol) -> String {
    if let Some(daemon) = protocol.daemon() {
        return format!("{daemon} ({})", protocol.name);
    }
    let replaced: Vec<String> =
        replaced_parts(protocol).iter().map(|(key, part)| format!("{key} = {part}")).collect();
    if replaced.is_empty() {
        protocol.name.clone()
    } else {
        format!("{} ({})", protocol.name, replaced.join(", "))
    }
}

/// The key and the value of each part that differs from the preset's.
pub(crate) fn replaced_parts(protocol: &proto::Protocol) -> Vec<(&'static str, &str)> {
    let Some(preset) = meshbed_protocols::registry().settings(&protocol.name) else {
        return Vec::new();
    };
    let choosers = preset.protocol().parameters().into_iter().filter(|key| key.chooses_a_part());
    choosers
        .filter_map(|chooser| {
            let part = protocol.setting(chooser.name)?;
            (part != preset.choice(chooser)).then_some((chooser.name, part))
        })
        .collect()
}

/// The label of a whole run, such as `olsr + babeld (external)`. The protocol called `main`, which
/// is the one under `[protocol]`, comes first.
pub(crate) fn of_run<'a>(
    main: &str,
    protocols: impl IntoIterator<Item = &'a proto::Protocol>,
) -> String {
    let mut protocols: Vec<&proto::Protocol> = protocols.into_iter().collect();
    protocols.dedup();
    protocols.sort_by_key(|protocol| protocol.name != main);
    let mut labels: Vec<String> = Vec::new();
    for label in protocols.into_iter().map(of_protocol) {
        if !labels.contains(&label) {
            labels.push(label);
        }
    }
    labels.join(" + ")
}
