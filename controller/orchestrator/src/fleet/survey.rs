//! Measuring the links between devices.

use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

use meshbed_agent::monotonic_us;
use meshbed_proto::controller_message::Body;
use meshbed_proto::{Survey, Surveyed};
use serde::{Deserialize, Serialize};
use tokio::time::Instant;
use utoipa::ToSchema;

use crate::agents::{Lease, Reply};
use crate::error::BadRequest;

/// The time for the request to reach every device before the first of them sends.
const LEAD_TIME: Duration = Duration::from_millis(300);
/// The shortest time between two frames of one device.
const SHORTEST_INTERVAL: Duration = Duration::from_millis(50);
/// All devices together send at most one byte in this time, which is a fifth of the airtime at
/// 1 Mb/s. More would make the survey measure its own collisions instead of the links.
const TIME_PER_BYTE: Duration = Duration::from_micros(40);
const OVERHEAD_BYTES: u32 = 60;
const REPLY_TIMEOUT: Duration = Duration::from_secs(10);
/// The most devices in a survey that lists every pair. The checks before a run have no such limit.
const MAX_LISTED_DEVICES: usize = 256;

/// What each device sends in a survey.
#[derive(Debug, Clone, Copy, Serialize, Deserialize, ToSchema)]
pub struct Probing {
    /// The number of broadcasts.
    pub frames: u32,
    /// The bytes in each broadcast.
    pub size: u32,
}

/// The links between devices, as measured.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct LinkSurvey {
    /// What each device sent.
    #[serde(flatten)]
    pub probing: Probing,
    /// The devices that took part.
    pub devices: Vec<String>,
    /// Both directions of every pair of those devices, even if nothing arrived.
    pub links: Vec<SurveyedLink>,
    /// The devices that could not take part, each with the reason.
    pub errors: BTreeMap<String, String>,
}

/// One direction of a link.
#[derive(Debug, Clone, Serialize, Deserialize, ToSchema)]
#[non_exhaustive]
pub struct SurveyedLink {
    /// The sending device's name.
    pub sender: String,
    /// The receiving device's name.
    pub receiver: String,
    /// Broadcasts that the sender sent.
    pub sent: u32,
    /// Broadcasts that arrived.
    pub received: u32,
    /// `received` divided by `sent`.
    pub delivery: Option<f64>,
    /// Each of the two devices received a unicast reply from the other.
    pub two_way: bool,
    /// The signal strength at the receiver.
    pub signal_dbm: Option<i32>,
}

/// A survey's raw results, with devices numbered in the order of their leases. Only links that
/// delivered something are held, so the size grows with the links and not with all pairs.
pub(super) struct ProbeResults(pub Vec<Result<DeviceResult, String>>);

/// What one device sent and received.
pub(super) struct DeviceResult {
    sent: u32,
    /// Keyed by the sender's number.
    heard: BTreeMap<usize, Reception>,
}

struct Reception {
    broadcasts: u32,
    echoed: bool,
    signal_dbm: Option<i32>,
}

impl Probing {
    /// What `meshbed fleet survey` sends unless it is told otherwise.
    pub const DEFAULT: Self = Self { frames: 50, size: 200 };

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

pub(super) fn check_size(devices: usize) -> Result<(), BadRequest> {
    if devices <= MAX_LISTED_DEVICES {
        return Ok(());
    }
    Err(BadRequest::new(
        format!("a survey can have at most {MAX_LISTED_DEVICES} devices, and this has {devices}"),
        "pick some with --devices or --fleet",
    ))
}

pub(super) async fn measure(leases: &mut [Lease], probing: Probing) -> ProbeResults {
    let interval = (TIME_PER_BYTE * (probing.size + OVERHEAD_BYTES) * leases.len() as u32)
        .max(SHORTEST_INTERVAL);
    let request = Survey {
        request: monotonic_us(),
        frames: probing.frames,
        interval_us: interval.as_micros() as u64,
        lead_us: LEAD_TIME.as_micros() as u64,
        frame_bytes: probing.size,
    };
    let deadline = Instant::now() + 2 * LEAD_TIME + interval * probing.frames + REPLY_TIMEOUT;
    for lease in leases.iter().filter(|lease| lease.hello.device.is_some()) {
        lease.send(Body::Survey(request));
    }

    let mut owners: HashMap<Vec<u8>, Vec<usize>> = HashMap::new();
    for (device, lease) in leases.iter().enumerate() {
        owners.entry(lease.hello.hardware_address.clone()).or_default().push(device);
    }
    let mut results = Vec::new();
    for lease in leases {
        let answer = |reply| match reply {
            Reply::Surveyed(result) if result.request == request.request => Some(result),
            _ => None,
        };
        results.push(match lease.hello.device {
            None => Err(format!("its agent is of version {}: upgrade it", lease.hello.version)),
            Some(_) => match lease.expect_by(deadline, answer).await {
                None => Err("it did not answer".to_owned()),
                Some(Surveyed { error: Some(error), .. }) => Err(error),
                Some(result) => Ok(DeviceResult::of(&result, &owners)),
            },
        });
    }
    ProbeResults(results)
}

impl DeviceResult {
    fn of(result: &Surveyed, owners: &HashMap<Vec<u8>, Vec<usize>>) -> Self {
        let mut heard = BTreeMap::new();
        for peer in &result.peers {
            for sender in owners.get(&peer.hardware_address).into_iter().flatten() {
                heard.insert(
                    *sender,
                    Reception {
                        broadcasts: peer.broadcasts,
                        echoed: peer.echoes > 0,
                        signal_dbm: peer.signal_dbm,
                    },
                );
            }
        }
        Self { sent: result.sent, heard }
    }
}

impl ProbeResults {
    /// Whether each of the two devices received a unicast reply from the other.
    pub fn is_two_way(&self, one: usize, other: usize) -> bool {
        let echoed =
            |sender, receiver| self.reception(sender, receiver).is_some_and(|at| at.echoed);
        one != other && echoed(one, other) && echoed(other, one)
    }

    /// The devices to which `device` has a bidirectional link.
    pub fn partners(&self, device: usize) -> impl Iterator<Item = usize> {
        let heard = self.0[device].iter().flat_map(|result| result.heard.keys().copied());
        heard.filter(move |peer| self.is_two_way(device, *peer))
    }

    /// Lists both directions of every pair of devices that took part.
    pub fn list(&self, leases: &[Lease], probing: Probing) -> LinkSurvey {
        let name = |device: usize| leases[device].hello.name.clone();
        let all = || self.0.iter().enumerate();
        let present =
            || all().filter_map(|(device, part)| Some((device, part.as_ref().ok()?.sent)));
        let mut links = Vec::new();
        for (sender, sent) in present() {
            for (receiver, _) in present().filter(|(receiver, _)| *receiver != sender) {
                let reception = self.reception(sender, receiver);
                let received = reception.map_or(0, |reception| reception.broadcasts.min(sent));
                links.push(SurveyedLink {
                    sender: name(sender),
                    receiver: name(receiver),
                    sent,
                    received,
                    delivery: (sent > 0).then(|| f64::from(received) / f64::from(sent)),
                    two_way: self.is_two_way(sender, receiver),
                    signal_dbm: reception.and_then(|reception| reception.signal_dbm),
                });
            }
        }
        let errors =
            all().filter_map(|(device, part)| Some((name(device), part.as_ref().err()?.clone())));
        let devices = present().map(|(device, _)| name(device)).collect();
        LinkSurvey { probing, devices, links, errors: errors.collect() }
    }

    fn reception(&self, sender: usize, receiver: usize) -> Option<&Reception> {
        self.0[receiver].as_ref().ok()?.heard.get(&sender)
    }
}
