//! Parameters that mean the same in every protocol. A protocol lists those that it implements in
//! [`Protocol::parameters`](crate::Protocol::parameters); setting any other gives a warning.

use super::{Fallback, Kind, Parameter};

/// Whether nodes have IPv6 addresses. The host reads this too.
pub static IPV6: Parameter = Parameter::new(
    "ipv6",
    Kind::Flag,
    Fallback::Flag(false),
    "Give nodes IPv6 addresses, and send all packets over IPv6.",
);

/// The largest control packet, with its IP and UDP headers.
pub static MTU: Parameter = Parameter::new(
    "mtu",
    Kind::Integer(160, 1500),
    Fallback::Number(1500.0),
    "Largest IP packet that is sent, in bytes. Longer messages are split.",
);

/// Whether the router acts on [`Router::handle_link_failure`](crate::Router::handle_link_failure).
pub static LINK_FEEDBACK: Parameter = Parameter::new(
    "link_feedback",
    Kind::Flag,
    Fallback::Flag(false),
    "Drop a link as soon as the link layer reports an unacknowledged frame.",
);

/// The networks for which the node is a gateway.
pub static NETWORKS: Parameter = Parameter::new(
    "networks",
    Kind::Networks,
    Fallback::Text(""),
    "Attached networks that the node announces.",
);
