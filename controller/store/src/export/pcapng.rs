//! Captured frames as pcapng.

use std::io::Write;
use std::time::Duration;

use pcap_file::DataLink;
use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::EnhancedPacketBlock;
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption,
};

use super::node_names;
use crate::database::for_each_row;
use crate::metrics::Span;
use crate::{Result, RunId, Store, StoreError};

impl Store {
    /// Writes every transmitted frame once. Each frame's interface is named after the sending node,
    /// and its timestamp is in experiment time.
    pub fn export_pcapng(&self, run: RunId, out: impl Write) -> Result<()> {
        self.require_table(run, "frames")?;
        self.read(|connection| {
            let names = node_names(Span::of(connection, run)?)?;
            if !connection.prepare("SELECT 1 FROM frames WHERE run = ?")?.exists([run])? {
                return Err(StoreError::NoFrames(run));
            }
            let mut writer = PcapNgWriter::new(out).map_err(std::io::Error::other)?;
            for name in names {
                let options = vec![InterfaceDescriptionOption::IfName(name.into())];
                let interface =
                    InterfaceDescriptionBlock { linktype: DataLink::ETHERNET, snaplen: 0, options };
                writer.write_pcapng_block(interface).map_err(std::io::Error::other)?;
            }
            for_each_row(
                connection,
                "SELECT t_us, node, bytes FROM frames WHERE run = ? ORDER BY t_us, rowid",
                [run],
                |row| {
                    let (at_us, node, bytes): (u64, u32, Vec<u8>) = row.try_into()?;
                    let packet = EnhancedPacketBlock {
                        interface_id: node,
                        timestamp: Duration::from_micros(at_us),
                        original_len: bytes.len() as u32,
                        data: bytes.into(),
                        options: Vec::new(),
                    };
                    writer.write_pcapng_block(packet).map_err(std::io::Error::other)?;
                    Ok(())
                },
            )?;
            Ok(writer.into_inner().flush()?)
        })
    }
}
