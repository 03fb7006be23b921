//! The `[[traffic]]` entries.

use std::collections::HashSet;

use meshbed_node::address::Family;
use meshbed_node::{MAX_PAYLOAD_BYTES, MIN_PAYLOAD_BYTES};
use meshbed_proto::Flow;
use rand::RngExt;

use super::Context;
use super::roster::Roster;
use crate::document::{Field, Section, format_seconds};
use crate::plan::micros;
use crate::random::{Random, Stream};
use crate::{Result, limits};

pub(super) fn read(
    entries: Vec<Section<'_>>,
    roster: &Roster,
    context: &mut Context<'_>,
) -> Result<Vec<Flow>> {
    let mut flows: Vec<Flow> = Vec::new();
    let mut packets = 0;
    for mut entry in entries {
        entry.allow(&["from", "to", "count", "rate", "size", "start", "stop"])?;
        let mut random = Stream::Traffic.random(context.seed, flows.len() as u64);
        let pairs = match entry.get("count") {
            Some(count) => draw_pairs(&entry, &count, roster, &mut random)?,
            None => vec![named_pair(&entry, roster)?],
        };
        let Some(pattern) =
            read_pattern(&mut entry, Family::of(&roster.nodes[0].protocol), context)?
        else {
            entry.discard();
            continue;
        };
        for (source, destination) in pairs {
            // Drawn flows start at random within one packet interval, so that they do not send in step.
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

/// A flow without its ends. `None` if it would start after the run.
fn read_pattern(
    entry: &mut Section<'_>,
    family: Family,
    context: &mut Context<'_>,
) -> Result<Option<Flow>> {
    let packets_per_second = entry.or("rate", 4).number(0.000_01..=100_000.0)?;
    let largest = MAX_PAYLOAD_BYTES + Family::V4.header_bytes() - family.header_bytes();
    let payload_bytes = entry.or("size", 512).whole(MIN_PAYLOAD_BYTES..=largest)?;
    let Some(start_s) = context.time_in_run(&entry.or("start", "0s"))? else {
        return Ok(None);
    };
    let stop = entry.or("stop", format_seconds(context.duration_s));
    let stop_s = stop.seconds()?;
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

fn named_pair(entry: &Section<'_>, roster: &Roster) -> Result<(u32, u32)> {
    let source = roster.find(&entry.require("from", "0")?)?;
    let to = entry.require("to", "1")?;
    let destination = roster.find(&to)?;
    if source == destination {
        return Err(to.error("is the same node as `from`", "send to another node"));
    }
    Ok((source, destination))
}

/// Distinct ordered pairs. `from` and `to` narrow the nodes that each end is drawn from.
fn draw_pairs(
    entry: &Section<'_>,
    count: &Field,
    roster: &Roster,
    random: &mut Random,
) -> Result<Vec<(u32, u32)>> {
    let pool = |key: &str| {
        entry.get(key).map_or_else(
            || Ok((0..roster.nodes.len() as u32).collect()),
            |field| roster.find_all(&field),
        )
    };
    let (sources, destinations): (Vec<u32>, Vec<u32>) = (pool("from")?, pool("to")?);
    let in_sources: HashSet<u32> = sources.iter().copied().collect();
    let possible = sources.len() * destinations.len()
        - destinations.iter().filter(|node| in_sources.contains(node)).count();
    let wanted = count.whole(1..=limits::FLOWS)? as usize;
    if wanted > possible {
        return Err(count.error(
            format!("is more than the {possible} pairs of nodes that there are"),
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
