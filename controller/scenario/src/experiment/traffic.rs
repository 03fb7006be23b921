//! The `[[traffic]]` entries.

use std::collections::HashSet;

use meshbed_input::document::{Field, Table, format_seconds};
use meshbed_node::address::Family;
use meshbed_node::{MAX_PAYLOAD_BYTES, MIN_PAYLOAD_BYTES};
use meshbed_proto::Flow;
use rand::RngExt;

use super::nodes::NodeSet;
use crate::context::Context;
use crate::random::{Random, Stream};
use crate::time::{micros, read_seconds};
use crate::{Result, limits};

pub(super) fn read(
    entries: Vec<&mut Table>,
    node_set: &NodeSet,
    context: &mut Context<'_>,
) -> Result<Vec<Flow>> {
    let mut flows: Vec<Flow> = Vec::new();
    let mut packets = 0;
    for entry in entries {
        entry.reject_unknown_keys(&["from", "to", "count", "rate", "size", "start", "stop"])?;
        let mut random = Stream::Traffic.random(context.seed, flows.len() as u64);
        let pairs = match entry.get("count") {
            Some(count) => draw_pairs(entry, &count, node_set, &mut random)?,
            None => vec![named_pair(entry, node_set)?],
        };
        let Some(pattern) = read_pattern(entry, Family::of(&node_set.nodes[0].protocol), context)?
        else {
            entry.entries.clear();
            continue;
        };
        for (source, destination) in pairs {
            // Drawn flows start at a random offset within one packet interval, so that they do not
            // all send at the same instant.
            let phase_s = if entry.has("count") {
                random.random::<f64>() / pattern.packets_per_second
            } else {
                0.0
            };
            let flow = Flow {
                flow: flows.len() as u32,
                source,
                destination,
                start_us: pattern.start_us + micros(phase_s),
                ..pattern
            };
            packets += u64::from(flow.packet_count());
            flows.push(flow);
        }
        if packets > limits::PACKETS || flows.len() > limits::FLOWS as usize {
            let message = format!(
                "a run can have at most {} flows and {} packets",
                limits::FLOWS,
                limits::PACKETS
            );
            return Err(entry.error(message, "lower `rate` or `count`, or shorten the flows"));
        }
    }
    Ok(flows)
}

/// Reads a flow's rate, size and times, but not its endpoints. `None` if `--set` shortened the run
/// to end before the flow starts.
fn read_pattern(
    entry: &mut Table,
    family: Family,
    context: &mut Context<'_>,
) -> Result<Option<Flow>> {
    let packets_per_second = entry.get_or_insert("rate", 4).number(0.000_01..=100_000.0)?;
    let largest = MAX_PAYLOAD_BYTES + Family::V4.header_bytes() - family.header_bytes();
    let payload_bytes = entry.get_or_insert("size", 512).integer(MIN_PAYLOAD_BYTES..=largest)?;
    let Some(start_s) = context.time_in_run(&entry.get_or_insert("start", "0s"))? else {
        return Ok(None);
    };
    let stop = entry.get_or_insert("stop", format_seconds(context.duration_s));
    let stop_s = read_seconds(&stop)?;
    if stop_s <= start_s {
        return Err(stop.error(
            format!("is not after `start` ({})", format_seconds(start_s)),
            "give the time at which the flow ends, not its length",
        ));
    }
    if micros(stop_s) > micros(context.duration_s) {
        context.warnings.push(format!(
            "`{}` is {}, so the flow stops with the run",
            stop.name(),
            format_seconds(stop_s)
        ));
    }
    let (start_us, stop_us) = (micros(start_s), micros(stop_s.min(context.duration_s)));
    Ok(Some(Flow { packets_per_second, payload_bytes, start_us, stop_us, ..Flow::default() }))
}

fn named_pair(entry: &Table, node_set: &NodeSet) -> Result<(u32, u32)> {
    let source = node_set.names.find(&entry.require("from", "0")?)?;
    let to = entry.require("to", "1")?;
    let destination = node_set.names.find(&to)?;
    if source == destination {
        return Err(to.error("is the same node as `from`", "send to another node"));
    }
    Ok((source, destination))
}

/// Draws `count` distinct (source, destination) pairs. `from` and `to` restrict the candidates.
fn draw_pairs(
    entry: &Table,
    count: &Field,
    node_set: &NodeSet,
    random: &mut Random,
) -> Result<Vec<(u32, u32)>> {
    let pool = |key: &str| {
        entry.get(key).map_or_else(
            || Ok((0..node_set.nodes.len() as u32).collect()),
            |field| node_set.names.find_all(&field),
        )
    };
    let (sources, destinations): (Vec<u32>, Vec<u32>) = (pool("from")?, pool("to")?);
    let in_sources: HashSet<u32> = sources.iter().copied().collect();
    let possible = sources.len() * destinations.len()
        - destinations.iter().filter(|node| in_sources.contains(node)).count();
    let wanted = count.integer(1..=limits::FLOWS)? as usize;
    if wanted > possible {
        return Err(count.error(
            format!("is more than the {possible} pairs of nodes that exist"),
            "lower it, or add nodes",
        ));
    }
    let mut pairs = Vec::new();
    let mut taken = HashSet::new();
    while pairs.len() < wanted {
        let mut draw = |pool: &[u32]| pool[random.random_range(0..pool.len() as u32) as usize];
        let pair = (draw(&sources), draw(&destinations));
        if pair.0 != pair.1 && taken.insert(pair) {
            pairs.push(pair);
        }
    }
    Ok(pairs)
}
