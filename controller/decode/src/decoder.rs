//! Takes each packet of a capture through its layers, and counts the packets that stop on the way.

use std::io::Read;
use std::ops::ControlFlow;

use meshbed_input::InputError;

use crate::capture::{self, Packet};
use crate::datagrams::Datagrams;
use crate::link::{self, Contents, Context, Fragments};
use crate::warnings::{Cause, LINK_TYPES, Warnings, link_type_name};
use crate::{Decoded, message};

/// Not generic, so that it is compiled once, at this crate's optimisation level instead of its
/// caller's.
pub(crate) fn decode_capture(
    file: &str,
    input: &mut dyn Read,
    lines: &mut Vec<String>,
    visit: &mut dyn FnMut(Decoded) -> ControlFlow<()>,
) -> Result<(), InputError> {
    let formats = meshbed_protocols::registry().wire_formats();
    let (mut fragments, mut datagrams) = (Fragments::default(), Datagrams::new());
    let (mut warnings, mut packets) = (Warnings::default(), 0);
    let outcome = capture::read_packets(file, input, |packet| {
        let Packet { number, interface, is_cut, .. } = packet;
        packets = number;
        fragments.report(&mut warnings);
        let context = Context { number, interface, is_cut, fragments: &mut fragments };
        let Contents { payload, aggregated, mut skipped, doubt } =
            link::contents(packet.link, packet.bytes, context)
                .unwrap_or_else(|cause| Contents { skipped: Some(cause), ..Contents::default() });
        for payload in payload.into_iter().chain(aggregated) {
            let received = datagrams.receive(&packet, payload, &mut warnings);
            let Ok(Some(datagram)) = received.inspect_err(|cause| skipped = Some(*cause)) else {
                continue;
            };
            let Some((format, preset)) =
                formats.iter().find(|(known, _)| known.port == datagram.port)
            else {
                continue;
            };
            let cut = datagram.is_cut.then_some(Cause::CutMessages);
            let untimed = packet.time.is_none().then_some(Cause::NoTimestamp);
            for cause in [doubt, cut, untimed].into_iter().flatten() {
                warnings.count(cause, number);
            }
            let decoded = |message| Decoded {
                packet: number,
                time_s: packet.time.unwrap_or_default().as_secs_f64(),
                source: datagram.source,
                protocol: format.name,
                message,
            };
            let messages = message::messages(preset.protocol, format, &datagram);
            messages.map(decoded).try_for_each(&mut *visit)?;
        }
        match skipped {
            Some(Cause::Malformed) if is_cut => warnings.count(Cause::CutHeaders, number),
            Some(cause) => warnings.count(cause, number),
            None => {}
        }
        ControlFlow::Continue(())
    });
    if let Some(link_type) = warnings.only_link_type(packets) {
        return Err(InputError::new(
            file,
            format!(
                "the packets have the link type {}, which is not read",
                link_type_name(link_type)
            ),
            format!("give a capture of {LINK_TYPES}"),
        ));
    }
    fragments.abandon_all();
    fragments.report(&mut warnings);
    datagrams.discard_fragments(u64::MAX, &mut warnings);
    lines.extend(warnings.lines());
    outcome
}
