//! Compares the link schedule with the hop counts that ns-2's setdest writes into its output, in
//! the `$god_ set-dist` lines.

use std::collections::BTreeMap;
use std::path::PathBuf;

use crate::{links_at, try_plan};

#[test]
#[ignore = "needs the public traces, in the folder that MESHBED_REFERENCE names"]
fn hop_counts_match_the_god_lines_of_setdest() {
    let folder =
        PathBuf::from(std::env::var("MESHBED_REFERENCE").expect("MESHBED_REFERENCE must be set"));
    let trace = std::fs::read_to_string(folder.join("traces/ns2-setdest-50.tcl")).unwrap();
    let plan = try_plan(
        "duration = 900\nmobility = { model = \"trace\", file = \"t\" }",
        &[("t", &trace)],
        &[],
    )
    .unwrap();

    let mut lines: Vec<(f64, Vec<u32>)> = Vec::new();
    for (before, after) in trace.lines().filter_map(|line| line.split_once("set-dist")) {
        let time_s =
            before.split_whitespace().nth(2).and_then(|time| time.parse().ok()).unwrap_or(0.0);
        lines.push((
            time_s,
            after
                .trim_end_matches('"')
                .split_whitespace()
                .map(|number| number.parse().unwrap())
                .collect(),
        ));
    }
    assert_eq!(lines.len(), 3559);
    lines.sort_by(|left, right| left.0.total_cmp(&right.0));

    let moments: Vec<_> = lines.chunk_by(|left, right| right.0 - left.0 < 1e-5).collect();
    let mut expected = BTreeMap::new();
    for (index, moment) in moments.iter().enumerate() {
        expected.extend(
            moment.iter().map(|(_, numbers)| ((numbers[0] - 1, numbers[1] - 1), numbers[2])),
        );
        let time_s =
            f64::midpoint(moment[0].0, moments.get(index + 1).map_or(900.0, |next| next[0].0));
        let mut hops = [[u32::MAX / 2; 50]; 50];
        links_at(&plan, time_s)
            .keys()
            .for_each(|(from, to)| hops[*from as usize][*to as usize] = 1);
        for (via, from, to) in
            (0..50 * 50 * 50).map(|step| (step / 2500, step / 50 % 50, step % 50))
        {
            hops[from][to] = hops[from][to].min(hops[from][via] + hops[via][to]);
        }
        for ((from, to), god) in &expected {
            assert_eq!(
                hops[*from as usize][*to as usize],
                *god,
                "from {} to {} at {time_s} s",
                from + 1,
                to + 1
            );
        }
    }
    assert_eq!(expected.len(), 1225);
}
