//! The output of olsrd's jsoninfo plugin, from version 0.6 to 0.9.

use std::collections::HashMap;

use meshbed_input::InputError;
use serde_json::value::RawValue;

use super::json::{self, Object};
use super::links::{Link, Properties};
use super::listing::Listing;
use crate::Format;
use crate::source::Source;
use crate::warnings::Warnings;

/// The cost that every version writes for a broken link, olsrd's `LINK_COST_BROKEN`.
const BROKEN_COST: f64 = (1 << 22) as f64;
/// The cost of a perfect link. Older versions write it multiplied by 1,024.
const PERFECT_COSTS: [f64; 2] = [1.0, 1024.0];
/// More tables than any version writes. It bounds the work on a `data` list of another kind.
const MAX_TABLES: usize = 32;

/// The parts of the output that describe the topology.
pub(super) struct Tables<'a> {
    source: Source<'a>,
    /// The links that TCs advertise, between main addresses.
    topology: Vec<&'a RawValue>,
    /// The router's own links, between interface addresses.
    links: Vec<&'a RawValue>,
    /// The interface addresses of other routers. `None` if the output lacks this table.
    mid: Option<Vec<&'a RawValue>>,
    main_address: Option<&'a RawValue>,
}

impl<'a> Tables<'a> {
    /// Returns `None` if `output` is not olsrd's.
    pub fn find(output: &Object<'a>) -> Result<Option<Self>, InputError> {
        let source = output.source;
        let mut parts = vec![output.clone()];
        // Early versions wrap each table in an object of its own, in a list called `data`.
        let wrapped = output.get("data")?.and_then(json::items).unwrap_or_default();
        for part in wrapped.into_iter().take(MAX_TABLES).filter(|part| json::is_object(part)) {
            parts.push(Object::parse(source, part.get(), "a table")?);
        }
        let has = |table, member| {
            parts.iter().any(|part| part.first_item(table).is_some_and(|row| row.has(member)))
        };
        if !has("topology", "lastHopIP") && !has("links", "remoteIP") {
            if !output.has("timeSinceStartup") {
                return Ok(None);
            }
            return Err(source.error(
                "this output of olsrd's jsoninfo lists no links",
                "ask for /all or /topology, on a router that has neighbours",
            ));
        }
        let table = |name| parts.iter().find_map(|part| part.list(name).transpose()).transpose();
        let config = parts.iter().find_map(|part| part.object("config").transpose()).transpose()?;
        let main_address = config.map(|config| config.get_any(&["mainIp", "mainIpAddress"]));
        Ok(Some(Self {
            source,
            topology: table("topology")?.unwrap_or_default(),
            links: table("links")?.unwrap_or_default(),
            mid: table("mid")?,
            main_address: main_address.transpose()?.flatten(),
        }))
    }

    pub fn read(&self, warnings: &mut Warnings) -> Result<Listing<'a>, InputError> {
        let main_addresses = self.main_addresses()?;
        let node = |row: &Object<'a>, name| {
            let address = json::id(self.source, row.require(name, "link")?)?;
            Ok::<_, InputError>(main_addresses.get(&address).cloned().unwrap_or(address))
        };
        let mut listing = Listing::new(self.source, Format::OlsrdJsoninfo);
        listing.listed.omits_down_links = true;
        for row in &self.topology {
            let row = Object::parse(self.source, row.get(), "a link")?;
            let from = listing.find_or_add(&node(&row, "lastHopIP")?, row.place)?;
            let to = listing.find_or_add(&node(&row, "destinationIP")?, row.place)?;
            let properties = properties(&row, "tcEdgeCost");
            listing.links.push(Link { ends: [from, to], properties });
        }

        // Every `localIP` is an interface of the one router that wrote the output.
        let mut own_addresses: Vec<String> = self
            .main_address
            .map(|address| json::id(self.source, address))
            .into_iter()
            .collect::<Result<_, _>>()?;
        let mut neighbors = Vec::new();
        for row in &self.links {
            let row = Object::parse(self.source, row.get(), "a link")?;
            own_addresses.push(node(&row, "localIP")?);
            neighbors.push((node(&row, "remoteIP")?, row.place, properties(&row, "linkCost")));
        }
        let known = own_addresses.iter().find(|address| listing.find(address).is_some());
        let Some(own) = known.or(own_addresses.first()) else { return Ok(listing) };
        let is_own_certain = known.is_some() || self.main_address.is_some();
        let mut unmatched = Vec::new();
        for (neighbor, place, properties) in neighbors {
            // An unknown address could be another interface of a node that `topology` has already.
            let is_certain =
                is_own_certain && (self.mid.is_some() || listing.find(&neighbor).is_some());
            if !is_certain && !self.topology.is_empty() {
                unmatched.push(neighbor);
                continue;
            }
            let [from, to] =
                [listing.find_or_add(own, place)?, listing.find_or_add(&neighbor, place)?];
            // A link of the Link Set that works at all works both ways.
            listing.links.extend([[from, to], [to, from]].map(|ends| Link { ends, properties }));
        }
        warnings.list(
            "neighbours under `links` that cannot be matched with `topology`, and whose links may \
             be missing; ask olsrd for /all, which has every router's addresses",
            &unmatched,
        );
        if self.topology.is_empty() {
            warnings.push(
                "the file has no `topology`, so the graph has only one router and the links to \
                 its neighbours; ask olsrd for /all to get the whole network",
            );
        }
        Ok(listing)
    }

    /// The main address for each interface address of the `mid` table.
    fn main_addresses(&self) -> Result<HashMap<String, String>, InputError> {
        let address =
            |object: &Object<'_>| json::id(self.source, object.require("ipAddress", "entry")?);
        let mut main_addresses = HashMap::new();
        for row in self.mid.iter().flatten() {
            let row = Object::parse(self.source, row.get(), "an entry of `mid`")?;
            // Newer versions put the main address in an object of its own.
            let main = address(row.object("main")?.as_ref().unwrap_or(&row))?;
            for alias in row.list("aliases")?.unwrap_or_default() {
                let alias = Object::parse(self.source, alias.get(), "an alias")?;
                main_addresses.insert(address(&alias)?, main.clone());
            }
        }
        Ok(main_addresses)
    }
}

/// The properties of a row whose cost is the member called `cost_name`.
fn properties(row: &Object<'_>, cost_name: &str) -> Properties {
    let cost = row.number(cost_name);
    let qualities = ["linkQuality", "neighborLinkQuality"].map(|name| row.number(name));
    let is_broken = match cost {
        Some(cost) => !(0.0..BROKEN_COST).contains(&cost),
        None => row.is(cost_name, &["INFINITE"]) || qualities.contains(&Some(0.0)),
    };
    let is_asymmetric =
        row.has("currentLinkStatus") && !row.is("currentLinkStatus", &["SYMMETRIC"]);
    Properties {
        is_rated: qualities.iter().flatten().any(|quality| *quality != 1.0)
            || cost.is_some_and(|cost| !PERFECT_COSTS.contains(&cost)),
        is_down: is_broken || is_asymmetric,
        is_wired: false,
        is_directed: false,
    }
}
