//! What the nodes recorded, read from their spool files and not from the controller.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use meshbed_proto::record::Body;
use meshbed_uplink::SpoolScanner;

use crate::deployment::{DEVICES, Deployment};
use crate::workdir::Workdir;

/// Each record of the kinds that the metrics rest on, as a line of text.
///
/// Updates that only withdraw routes are left out. The one that begins an outage is dated at the
/// node's last stored record, which may be another route update, or later than the node knew.
pub type Records = BTreeSet<String>;

#[derive(Default)]
pub struct Recordings {
    /// Every spool file by its inode. An open file stays readable after its agent has removed it.
    files: BTreeMap<u64, File>,
    /// The records that the files held just before they were damaged.
    before_damage: Records,
}

impl Recordings {
    /// Opens the spool files that are new since the last call.
    pub fn watch(&mut self, deployment: &Deployment) {
        let paths = (0..DEVICES).flat_map(|host| deployment.spool_files(host));
        for file in paths.filter_map(|path| File::open(path).ok()) {
            self.files.entry(file.metadata().unwrap().ino()).or_insert(file);
        }
    }

    pub fn note_before_damage(&mut self, paths: &[PathBuf]) {
        self.before_damage.extend(paths.iter().flat_map(|path| read(File::open(path).unwrap())));
    }

    /// Returns the records that no damage destroyed, and then all that were ever written.
    pub fn finish(self) -> (Records, Records) {
        let surviving: Records = self.files.into_values().flat_map(read).collect();
        let all = &surviving | &self.before_damage;
        (surviving, all)
    }
}

fn read(file: impl Read) -> Records {
    let mut records = Records::new();
    let Ok(mut reader) = SpoolScanner::new("spool", file) else { return records };
    while let Some(segment) = reader.next_records().unwrap() {
        let batch = segment.telemetry.unwrap();
        for record in batch.records {
            let what = match record.body {
                Some(Body::Sample(_)) => format!("sample of node {}", batch.node),
                Some(Body::PacketSent(packet)) => {
                    format!("sent {}/{}", packet.flow, packet.sequence)
                }
                Some(Body::PacketReceived(packet)) => {
                    format!("received {}/{}", packet.flow, packet.sequence)
                }
                Some(Body::RouteUpdate(update))
                    if update.nodes.iter().any(|change| change.next_hop.is_some()) =>
                {
                    format!("routes of node {}", batch.node)
                }
                _ => continue,
            };
            records.insert(format!("{what} at {}", record.at_us));
        }
    }
    records
}

/// The same records from the database. A record that is stored twice is listed twice.
pub fn stored(workdir: &Workdir) -> Vec<String> {
    workdir.query_column(
        "SELECT format('sample of node %d at %d', node, t_us) FROM samples
         UNION ALL SELECT format('routes of node %d at %d', node, t_us) FROM route_updates
                   WHERE EXISTS (SELECT 1 FROM json_each(changes) WHERE value ->> 1 IS NOT NULL)
         UNION ALL SELECT format('sent %d/%d at %d', flow, sequence, sent_us)
                   FROM planned_packets WHERE sent_us IS NOT NULL
         UNION ALL SELECT format('received %d/%d at %d', flow, sequence, received_us)
                   FROM planned_packets WHERE received_us IS NOT NULL",
    )
}
