//! Writing samples to the tables.

use meshbed_proto::{LinkReport, Sample};
use rusqlite::{Connection, Statement, params};

use super::capped_integer;
use crate::{Result, RunId, counters};

/// A sample, with the run, time and node that it belongs to.
#[derive(Clone, Copy)]
pub(crate) struct NodeSample<'a> {
    pub run: RunId,
    pub at_us: i64,
    pub node: u32,
    pub sample: &'a Sample,
}

/// If a node has two samples with the same time, the first is kept.
pub(super) fn write_all(connection: &Connection, mut samples: Vec<NodeSample<'_>>) -> Result<()> {
    samples.sort_by_key(|node_sample| (node_sample.run, node_sample.at_us, node_sample.node));
    counters::write_all(connection, &samples)?;
    let mut insert = connection.prepare_cached(
        "INSERT OR IGNORE INTO samples
         (run, t_us, node, up, x, y, z, neighbors, heard, mprs, selectors, willingness, status, state, routes,
          control_packets, control_bytes, hello, tc_originated, tc_forwarded, other_messages, hello_bytes, tc_bytes,
          malformed, refused, energy_j, energy_above_idle_j, charge, queued_frames, cpu_us, rss_bytes, host_dropped)
         VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
    )?;
    let mut insert_link = connection.prepare_cached(
        "INSERT OR IGNORE INTO link_samples VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
    )?;
    for node_sample in samples {
        write_sample(&mut insert, node_sample)?;
        // Most samples have no sensor readings, so a separate update keeps the usual insert fast.
        if node_sample.sample.power.is_some() || node_sample.sample.fix.is_some() {
            write_readings(connection, node_sample)?;
        }
        write_links(&mut insert_link, node_sample)?;
    }
    Ok(())
}

fn write_sample(insert: &mut Statement<'_>, node_sample: NodeSample<'_>) -> Result<()> {
    let NodeSample { run, at_us, node, sample } = node_sample;
    let Sample { position, neighborhood, control, energy, host, .. } = sample;
    let (neighborhood, messages) =
        (neighborhood.as_ref(), control.and_then(|control| control.messages));
    insert.execute(params![
        run,
        at_us,
        node,
        sample.up,
        position.map(|position| position.x),
        position.map(|position| position.y),
        position.map(|position| position.z),
        neighborhood.map(|sets| nodes_json(&sets.neighbors)),
        neighborhood.map(|sets| nodes_json(&sets.heard)),
        neighborhood.map(|sets| nodes_json(&sets.mprs)),
        neighborhood.map(|sets| nodes_json(&sets.selectors)),
        neighborhood.and_then(|sets| sets.willingness),
        neighborhood.and_then(|sets| sets.status),
        neighborhood.and_then(|sets| sets.state.as_deref()),
        sample.routes,
        control.map(|control| capped_integer(control.packets)),
        control.map(|control| capped_integer(control.bytes)),
        messages.map(|messages| capped_integer(messages.hello)),
        messages.map(|messages| capped_integer(messages.tc_originated)),
        messages.map(|messages| capped_integer(messages.tc_forwarded)),
        messages.map(|messages| capped_integer(messages.other)),
        messages.map(|messages| capped_integer(messages.hello_bytes)),
        messages.map(|messages| capped_integer(messages.tc_bytes)),
        messages.map(|messages| capped_integer(messages.malformed)),
        messages.map(|messages| capped_integer(messages.refused)),
        energy.map(|energy| energy.total_j),
        energy.filter(|energy| !energy.measured).map(|energy| energy.above_idle_j),
        energy.and_then(|energy| energy.charge),
        sample.queued_frames,
        host.and_then(|host| host.cpu_us).map(capped_integer),
        host.and_then(|host| host.rss_bytes).map(capped_integer),
        host.map(|host| capped_integer(host.dropped)),
    ])?;
    Ok(())
}

fn write_links(insert: &mut Statement<'_>, node_sample: NodeSample<'_>) -> Result<()> {
    let NodeSample { run, at_us, node, sample } = node_sample;
    for LinkReport { peer, packets_heard, willingness, signal_dbm, rate_kbps, retries, failures } in
        &sample.links
    {
        insert.execute((
            run,
            at_us,
            node,
            peer,
            packets_heard,
            willingness,
            signal_dbm,
            rate_kbps,
            retries,
            failures,
        ))?;
    }
    Ok(())
}

fn write_readings(connection: &Connection, node_sample: NodeSample<'_>) -> Result<()> {
    let NodeSample { run, at_us, node, sample } = node_sample;
    let Sample { power, fix, energy, .. } = sample;
    let mut update = connection.prepare_cached(
        "UPDATE samples
         SET (energy_measured, volts, amperes, watts, sensor_gap_us, sensor_overflows, sensor_resets,
              latitude, longitude, altitude_m) = (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
         WHERE run = ? AND t_us = ? AND node = ?",
    )?;
    update.execute(params![
        power.and(*energy).map(|energy| energy.measured),
        power.and_then(|power| power.volts),
        power.and_then(|power| power.amperes),
        power.and_then(|power| power.watts),
        power.map(|power| capped_integer(power.gap_us)),
        power.map(|power| power.overflows),
        power.map(|power| power.resets),
        fix.map(|fix| fix.latitude),
        fix.map(|fix| fix.longitude),
        fix.and_then(|fix| fix.altitude_m),
        run,
        at_us,
        node,
    ])?;
    Ok(())
}

fn nodes_json(nodes: &[u32]) -> String {
    let mut json = String::with_capacity(2 + 4 * nodes.len());
    json.push('[');
    for (position, node) in nodes.iter().enumerate() {
        if position > 0 {
            json.push(',');
        }
        json.push_str(itoa::Buffer::new().format(*node));
    }
    json.push(']');
    json
}
