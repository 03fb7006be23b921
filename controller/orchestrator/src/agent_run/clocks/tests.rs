//! Runs of three nodes in virtual time, whose clocks the tests control.

use super::*;

const SECOND: i64 = 1_000_000;
const STEP_US: i64 = 100_000;
const NODES: usize = 3;
const ALL: &[usize] = &[0, 1, 2];

struct Bench {
    clocks: RunClocks,
    /// The true experiment time.
    now_us: i64,
    controller_us: i64,
    agents_us: [i64; NODES],
    rates_ppm: [i64; NODES],
    origins_us: [i64; NODES],
    boot_ids: [String; NODES],
    /// How long a reply takes. A probe takes 30 to 90 µs.
    reply_us: i64,
    /// What the database would hold.
    spans: [Vec<ClockSpan>; NODES],
    disturbances: Vec<String>,
    /// Each node's own experiment time at each step.
    times_us: Vec<[i64; NODES]>,
}

impl Bench {
    fn new() -> Self {
        Self::with([7000 * SECOND, 50 * SECOND, 900 * SECOND], ["a", "b", "c"])
    }

    fn with(agents_us: [i64; NODES], boot_ids: [&str; NODES]) -> Self {
        let controller_us = 1000 * SECOND;
        let start_us = controller_us + 3 * STEP_US;
        let boot_ids = boot_ids.map(String::from);
        let offsets = agents_us.map(|agent_us| Offset {
            offset_us: agent_us - controller_us,
            error_us: 50,
            at_us: controller_us as u64,
        });
        let agents = boot_ids.clone().into_iter().zip(offsets);
        Self {
            clocks: RunClocks::starting(start_us as u64, "laptop".into(), agents),
            now_us: -3 * STEP_US,
            controller_us,
            agents_us,
            rates_ppm: [0; NODES],
            origins_us: agents_us.map(|agent_us| agent_us + 3 * STEP_US),
            boot_ids,
            reply_us: 40,
            spans: Default::default(),
            disturbances: Vec::new(),
            times_us: Vec::new(),
        }
    }

    /// Lets time pass, with a measurement of the `reachable` nodes twice a second.
    fn run(&mut self, seconds: i64, reachable: &[usize]) {
        for step in 1..=seconds * SECOND / STEP_US {
            self.now_us += STEP_US;
            self.controller_us += STEP_US;
            for (agent_us, ppm) in self.agents_us.iter_mut().zip(self.rates_ppm) {
                *agent_us += STEP_US + STEP_US * ppm / SECOND;
            }
            self.times_us.push([0, 1, 2].map(|node| self.agents_us[node] - self.origins_us[node]));
            if step % 5 == 0 && self.measure(reachable) == Outcome::Discarded {
                self.measure(reachable);
            }
        }
    }

    fn suspend_controller(&mut self, seconds: i64) {
        self.run(seconds, &[]);
        self.controller_us -= seconds * SECOND;
    }

    fn bounds(&self, node: usize) -> Bounds {
        let out_us = 30 + (self.now_us / STEP_US * 7 + node as i64 * 13).rem_euclid(61);
        let [sent_us, returned_us] = [-out_us, self.reply_us].map(|us| self.controller_us + us);
        Bounds::UNKNOWN.narrow(sent_us as u64, self.agents_us[node] as u64, returned_us as u64)
    }

    fn measure(&mut self, nodes: &[usize]) -> Outcome {
        let measure = |node: &usize| (*node, self.boot_ids[*node].clone(), self.bounds(*node));
        let measured: Vec<_> = nodes.iter().map(measure).collect();
        let outcome = self.clocks.add_measurements(&measured);
        let Changes { spans, disturbances } = self.clocks.take_changes();
        for (node, span) in spans {
            self.spans[node as usize].retain(|earlier| earlier.t_us < span.t_us);
            self.spans[node as usize].push(span);
        }
        self.disturbances.extend(disturbances.into_iter().map(|(_, how)| how));
        outcome
    }

    fn reboot(&mut self, node: usize) {
        self.agents_us[node] = 5 * SECOND;
        self.boot_ids[node].push('+');
        self.origins_us[node] = self.clocks.rejoin(node, &self.boot_ids[node], self.bounds(node));
    }

    /// For an instant packet from node 0 to node 2 at each step: its corrected delay and the bound on
    /// that, or `None` if it has no delay.
    fn delays_us(&self) -> Vec<Option<(i64, i64)>> {
        let correct = |node: usize, t_us: i64| {
            let span = self.spans[node].iter().rfind(|span| span.t_us <= t_us)?;
            Some((t_us - span.lead_at(t_us)?, span.error_at(t_us)))
        };
        let delay = |times_us: &[i64; NODES]| {
            let (sent, received) = (correct(0, times_us[0])?, correct(2, times_us[2])?);
            Some((received.0 - sent.0, sent.1 + received.1))
        };
        self.times_us.iter().map(delay).collect()
    }

    /// Asserts that every delay is within its bound, and returns the largest delay and bound.
    #[track_caller]
    fn assert_true_bounds(&self) -> (i64, i64) {
        let mut largest = (0, 0);
        for (step, (delay_us, bound_us)) in self.delays_us().into_iter().flatten().enumerate() {
            assert!(delay_us.abs() <= bound_us, "step {step}: {delay_us} ± {bound_us}");
            largest = (largest.0.max(delay_us.abs()), largest.1.max(bound_us));
        }
        largest
    }

    #[track_caller]
    fn assert_knows_the_time(&self) {
        let error_us = self.clocks.elapsed_us(self.controller_us as u64) - self.now_us;
        assert!(error_us.abs() < 1000, "{error_us}");
    }

    fn jumped_nodes(&self) -> Vec<usize> {
        let has_jumped =
            |node: &usize| self.spans[*node].iter().any(|span| span.rate_ppm.is_none());
        (0..NODES).filter(has_jumped).collect()
    }
}

#[test]
fn a_steady_drift_of_any_plausible_size_is_corrected_at_every_moment() {
    for ppm in [0, 20, -100, 1000, -10_000, 50_000] {
        let mut bench = Bench::new();
        bench.rates_ppm[2] = ppm;
        for _ in 0..30 {
            bench.run(1, ALL);
            let (delay_us, _) = bench.assert_true_bounds();
            assert!(delay_us < 150, "{ppm} ppm: {delay_us}");
        }
        assert_eq!(bench.jumped_nodes(), [0; 0], "{ppm} ppm");
        let drift_ppm = bench.clocks.drift_ppm(2);
        assert!((drift_ppm - ppm as f64).abs() <= 5.0 + (ppm as f64 / 20.0).abs(), "{drift_ppm}");
    }
}

#[test]
fn a_drift_that_changes_stays_within_the_bound_even_if_the_node_is_out_of_reach_then() {
    for reachable in [ALL, &[0, 1]] {
        let mut bench = Bench::new();
        bench.rates_ppm[2] = 1000;
        bench.run(5, ALL);
        bench.run(7, reachable);
        bench.rates_ppm[2] = -1000;
        bench.run(3, reachable);
        bench.run(5, ALL);
        bench.assert_true_bounds();
        assert_eq!(bench.jumped_nodes(), [0; 0]);
    }
}

#[test]
fn the_bound_of_a_node_that_is_out_of_reach_grows_and_covers_a_drift_that_ends() {
    let mut bench = Bench::new();
    bench.rates_ppm[2] = 500;
    bench.run(5, ALL);
    bench.run(20, &[0, 1]);
    let (delay_us, early_bound_us) = bench.assert_true_bounds();
    assert!(delay_us < 500, "{delay_us}");
    bench.rates_ppm[2] = 0;
    bench.run(100, &[0, 1]);
    assert!(bench.assert_true_bounds().1 > 5 * early_bound_us);
}

#[test]
fn replies_that_are_held_up_do_not_widen_the_bound() {
    let mut bench = Bench::new();
    bench.run(5, ALL);
    bench.reply_us = 300_000;
    bench.run(3, ALL);
    bench.reply_us = 40;
    bench.run(2, ALL);
    let (_, bound_us) = bench.assert_true_bounds();
    assert!(bound_us < 1000, "{bound_us}");
}

#[test]
fn the_controller_takes_the_time_from_its_nodes_after_a_suspend() {
    for (seconds, counted_s) in [(30, 0), (30, 30), (2, 0), (3600, 3600)] {
        let mut bench = Bench::new();
        bench.rates_ppm[2] = 100;
        bench.run(5, ALL);
        bench.suspend_controller(seconds);
        if counted_s > 0 {
            bench.clocks.add_suspend(counted_s * SECOND);
        }
        // One node reconnects first, and its replies queue behind its backlog.
        bench.reply_us = 400_000;
        bench.run(1, &[1]);
        bench.reply_us = 40;
        bench.run(1, &[1]);
        bench.run(2, ALL);
        bench.assert_knows_the_time();
        let (delay_us, _) = bench.assert_true_bounds();
        assert!(delay_us < 200, "{seconds} s: {delay_us}");
        assert_eq!(bench.jumped_nodes(), [0; 0], "{seconds} s");
        assert_eq!(bench.disturbances, [""; 0], "{seconds} s");
    }
}

#[test]
fn a_node_that_reboots_is_given_the_time_of_the_others_and_a_new_drift() {
    let mut bench = Bench::new();
    bench.rates_ppm[2] = 1000;
    bench.run(5, ALL);
    bench.suspend_controller(30);
    bench.run(1, &[0, 1]);
    bench.times_us.clear();
    bench.reboot(2);
    let told_us = bench.agents_us[2] - bench.origins_us[2];
    assert!((told_us - bench.now_us).abs() < 1000, "{told_us}");
    bench.rates_ppm[2] = -300;
    bench.run(5, ALL);
    assert!(bench.assert_true_bounds().0 < 200);
    let again_us = bench.clocks.rejoin(2, &bench.boot_ids[2], bench.bounds(2));
    assert_eq!(again_us, bench.origins_us[2]);
}

#[test]
fn a_node_that_was_told_a_wrong_time_has_no_delays_until_that_is_found() {
    let mut bench = Bench::new();
    bench.run(5, ALL);
    bench.suspend_controller(3);
    bench.times_us.clear();
    bench.reboot(2);
    bench.run(4, &[2]);
    bench.run(2, ALL);
    bench.assert_knows_the_time();
    assert_eq!(bench.jumped_nodes(), [2]);
    assert!(bench.assert_true_bounds().0 < 200);
}

#[test]
fn a_suspended_node_is_found_and_its_later_delays_are_right() {
    let mut bench = Bench::new();
    bench.run(5, ALL);
    bench.rates_ppm[2] = -SECOND;
    bench.run(30, &[0, 1]);
    bench.rates_ppm[2] = 0;
    bench.times_us.clear();
    bench.run(3, ALL);
    bench.assert_knows_the_time();
    assert_eq!(bench.jumped_nodes(), [2]);
    assert!(bench.assert_true_bounds().0 < 200);
    assert_eq!(bench.delays_us().iter().filter(|delay| delay.is_none()).count(), 4);
}

#[test]
fn nodes_on_the_controllers_kernel_have_no_lead_and_their_suspend_is_a_disturbance() {
    let mut bench = Bench::with([1000 * SECOND; NODES], ["laptop"; NODES]);
    bench.run(5, ALL);
    assert_eq!(bench.disturbances, [""; 0]);
    bench.clocks.add_suspend(30 * SECOND);
    bench.run(5, ALL);
    bench.assert_knows_the_time();
    assert_eq!(bench.assert_true_bounds().0, 0);
    assert!(bench.spans.iter().all(|spans| spans.len() == 2), "{:?}", bench.spans);
    assert_eq!(bench.disturbances.len(), 1);
    assert!(
        bench.disturbances[0].contains("suspended for 30.0 s at 5.2 s"),
        "{:?}",
        bench.disturbances
    );
}

#[test]
fn a_restarted_controller_takes_the_time_from_its_nodes_whatever_it_estimated() {
    for wrong_us in [0, 30 * SECOND, -30 * SECOND, 200_000] {
        let mut bench = Bench::new();
        bench.rates_ppm[2] = 1000;
        bench.run(5, ALL);
        bench.run(10, &[]);
        let start_us = bench.controller_us - bench.now_us + wrong_us;
        bench.clocks = RunClocks::recovered(start_us, "laptop".into(), &bench.spans);
        bench.run(2, ALL);
        bench.assert_knows_the_time();
        assert!(bench.assert_true_bounds().0 < 200, "{wrong_us}");
        assert_eq!(bench.jumped_nodes(), [0; 0], "{wrong_us}");
    }
}

#[test]
fn an_agent_that_reports_absurd_times_is_flagged_and_moves_nobody_else() {
    let mut bench = Bench::new();
    bench.run(2, ALL);
    for agent_us in [i64::MAX / 2, i64::MIN / 2, 0] {
        bench.agents_us[1] = agent_us;
        bench.run(2, ALL);
    }
    bench.assert_knows_the_time();
    assert_eq!(bench.jumped_nodes(), [1]);
}
