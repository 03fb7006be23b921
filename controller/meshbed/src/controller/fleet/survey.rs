//! Measuring the links between devices.

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use meshbed_agent::monotonic_us;
use meshbed_proto::controller_message::Body;
use meshbed_proto::{Survey, Surveyed};
use serde::{Deserialize, Serialize};
use tokio::time::Instant;
use utoipa::ToSchema;

use crate::controller::registry::{Lease, Reply};
use crate::failure::BadRequest;

/// The time for the order to reach every device before the first of them sends.
const LEAD: Duration = Duration::from_millis(300);
/// Each device sends at most this often.
const SHORTEST_INTERVAL: Duration = Duration::from_millis(50);
/// All together send a byte at most this often, which is a fifth of the air at 1 Mb/s. A survey
/// is to measure the links, and not its own collisions.
const AIR_PER_BYTE: Duration = Duration::from_micros(40);
const OVERHEAD_BYTES: u32 = 60;
const PATIENCE: Duration = Duration::from_secs(10);

/// What each device sends in a survey.
#[derive(Debug, Clone, Copy, Serialize, Deserialize, ToSchema)]
pub struct Probing {
    /// Broadcasts.
    pub frames: u32,
    /// Bytes in each.
    pub size: u32,
}

/// The links between devices, as measured.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
pub struct LinkSurvey {
    #[serde(flatten)]
    pub probing: Probing,
    /// Those that took part.
    pub devices: Vec<String>,
    /// Every direction between two of them, also where nothing arrived.
    pub links: Vec<SurveyedLink>,
    /// Those that could not, and why.
    pub errors: BTreeMap<String, String>,
}

/// One direction of a link.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
pub struct SurveyedLink {
    pub sender: String,
    pub receiver: String,
    /// Broadcasts.
    pub sent: u32,
    pub received: u32,
    /// Received over sent.
    pub delivery: Option<f64>,
    /// Each of the two got a unicast answer from the other.
    pub two_way: bool,
    /// At the receiver.
    pub signal_dbm: Option<i32>,
}

impl Probing {
    pub const USUAL: Self = Self { frames: 50, size: 200 };

    pub(super) fn check(self) -> Result<(), BadRequest> {
        if (1..=1000).contains(&self.frames) && (32..=1400).contains(&self.size) {
            return Ok(());
        }
        Err(BadRequest::new(
            format!("a survey cannot have {} frames of {} bytes", self.frames, self.size),
            "give 1 to 1000 frames, of 32 to 1400 bytes",
        ))
    }
}

pub(super) async fn conduct(leases: &mut [Lease], probing: Probing) -> LinkSurvey {
    let interval = (AIR_PER_BYTE * (probing.size + OVERHEAD_BYTES) * leases.len() as u32)
        .max(SHORTEST_INTERVAL);
    let order = Survey {
        request: monotonic_us(),
        frames: probing.frames,
        interval_us: interval.as_micros() as u64,
        lead_us: LEAD.as_micros() as u64,
        frame_bytes: probing.size,
    };
    let deadline = Instant::now() + 2 * LEAD + interval * probing.frames + PATIENCE;
    for lease in leases.iter().filter(|lease| lease.hello.device.is_some()) {
        lease.send(Body::Survey(order));
    }

    let (mut results, mut errors) = (Vec::new(), BTreeMap::new());
    for lease in leases {
        let answer = |reply| match reply {
            Reply::Surveyed(result) if result.request == order.request => Some(result),
            _ => None,
        };
        let error = match lease.hello.device {
            None => format!("its agent is of version {}: upgrade it", lease.hello.version),
            Some(_) => match lease.expect_by(deadline, answer).await {
                None => "it did not answer".to_owned(),
                Some(Surveyed { error: Some(error), .. }) => error,
                Some(result) => {
                    results.push((&lease.hello.name, &lease.hello.hardware_address, result));
                    continue;
                }
            },
        };
        errors.insert(lease.hello.name.clone(), error);
    }

    let heard: HashMap<_, _> = results
        .iter()
        .flat_map(|(_, address, result)| {
            result.peers.iter().map(move |peer| ((&peer.hardware_address, *address), peer))
        })
        .collect();
    let echoed = |pair| heard.get(&pair).is_some_and(|peer| peer.echoes > 0);
    let mut links = Vec::new();
    for (sender, from, Surveyed { sent, .. }) in &results {
        for (receiver, to, _) in results.iter().filter(|(receiver, ..)| receiver != sender) {
            let peer = heard.get(&(*from, *to));
            let received = peer.map_or(0, |peer| peer.broadcasts.min(*sent));
            links.push(SurveyedLink {
                sender: (*sender).clone(),
                receiver: (*receiver).clone(),
                sent: *sent,
                received,
                delivery: (*sent > 0).then(|| f64::from(received) / f64::from(*sent)),
                two_way: echoed((*from, *to)) && echoed((*to, *from)),
                signal_dbm: peer.and_then(|peer| peer.signal_dbm),
            });
        }
    }
    let devices = results.iter().map(|(name, ..)| (*name).clone()).collect();
    LinkSurvey { probing, devices, links, errors }
}
