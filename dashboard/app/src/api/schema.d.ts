// Generated from /api/v1/openapi.json by `npm run types`. Do not edit.

export interface paths {
    "/api/v1/agents": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** The agents that have joined the fleet. */
        get: operations["list_agents"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/campaign-starts/{start}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** One start of a campaign. It is quick to poll, and tells shards that run side by side apart. */
        get: operations["get_campaign_start"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/campaigns": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** Every campaign, oldest first. */
        get: operations["list_campaigns"];
        put?: never;
        /** Checks a campaign and starts it. Sending the same one again resumes it. */
        post: operations["start_campaign"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/campaigns/check": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /** Checks every point of a campaign, without running it. */
        post: operations["check_campaign"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/campaigns/{campaign}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** How far a campaign has come, and the time that is left. */
        get: operations["get_campaign"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/campaigns/{campaign}/cancel": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /** Asks a campaign to stop. Its finished runs stay, so it can be resumed. */
        post: operations["cancel_campaign"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/campaigns/{campaign}/charts": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** A campaign's charts. */
        get: operations["list_charts"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/campaigns/{campaign}/charts/{name}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** One chart, as SVG. */
        get: operations["get_chart"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/campaigns/{campaign}/csv": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** A campaign as CSV, with a row for each run. */
        get: operations["get_csv"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/campaigns/{campaign}/file": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** One of the files that a campaign was made from. */
        get: operations["get_input_file"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/campaigns/{campaign}/report": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** A campaign's report, as one HTML file. */
        get: operations["get_report"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/campaigns/{campaign}/results": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** A campaign's means, intervals and differences, so far as it has come. */
        get: operations["get_results"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/check": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /** Validates an experiment and describes it. */
        post: operations["check_experiment"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/compare": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** Runs side by side, from any backends. */
        get: operations["compare_runs"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/decode": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /** The OLSR and OLSRv2 messages of the pcap or pcapng file in the body. */
        post: operations["decode_capture"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/examples": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** The experiments and campaigns that come with meshbed. */
        get: operations["list_examples"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/fleet/doctor": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /** Checks devices, which takes a few seconds. */
        post: operations["check_fleet"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/fleet/survey": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** The latest survey since the controller started, or null. */
        get: operations["last_survey"];
        put?: never;
        /** Measures the links between devices, and answers when that is done. */
        post: operations["survey_fleet"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/import": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /** Stores the records of a spool file, for a node that never joined again. */
        post: operations["import_records"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/merge": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /** Adds the runs and campaigns of the database file in the body. Sending it again changes nothing. */
        post: operations["merge_database"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/protocols": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** The protocols, their parts and their parameters. */
        get: operations["list_protocols"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** The runs, oldest first. */
        get: operations["list_runs"];
        put?: never;
        /** Checks an experiment and starts it. */
        post: operations["start_run"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** A run's figures, so far as it has come. */
        get: operations["get_run"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}/cancel": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /** Asks a run to end early. A run that has ended stays as it is. */
        post: operations["cancel_run"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}/convergence": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** Each time that the routes came to join every connected pair, or ceased to. */
        get: operations["get_convergence"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}/details": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** A run's experiment, nodes and flows. */
        get: operations["get_details"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}/events": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** A run's log. */
        get: operations["get_events"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}/export": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** A run as one file. */
        get: operations["export_run"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}/extent": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** The box that holds every position of a run, or null if it has none. */
        get: operations["get_extent"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}/flows/{flow}/path": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** Where the routes take a flow's packets at one sample. */
        get: operations["get_flow_path"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}/interventions": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** A run's interventions, in order. */
        get: operations["list_interventions"];
        put?: never;
        /** Changes a run while it goes on, at one experiment time shortly ahead. */
        post: operations["intervene"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}/log": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** The lines of a run's log that the caller has not had. No node that is behind holds them back. */
        get: operations["get_log"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}/nodes/{node}/routes": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** A node's routing table at one sample. */
        get: operations["get_node_routes"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}/nodes/{node}/series": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** A node's power, charge and willingness over time. */
        get: operations["get_node_series"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}/progress": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** How far a run has come. Unlike its summary, this can be asked for many times a second. */
        get: operations["get_progress"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}/series": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** Delivery, delay and overhead over time. */
        get: operations["get_series"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}/snapshot": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** The network at one sample. */
        get: operations["get_snapshot"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/session": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** What the caller may do. */
        get: operations["get_session"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/trace": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /** Says what the mobility or topology file in the body holds. */
        post: operations["describe_trace"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
}
export type webhooks = Record<string, never>;
export interface components {
    schemas: {
        /** @description One thing to do to a run. All but `move` are as in an experiment's `[[event]]`. */
        Action: {
            /** @enum {string} */
            action: "move";
            node: components["schemas"]["NodeName"];
            /**
             * Format: double
             * @description Metres a second. Without it, the node jumps.
             */
            speed?: number | null;
            /** @description x and y in metres, and z unless it is to stay as it is. */
            to: number[];
        } | {
            /** @enum {string} */
            action: "link-down";
            /** @description Its two ends. */
            nodes: components["schemas"]["NodeName"][];
            /** @description Only from the first to the second. */
            one_way?: boolean;
        } | {
            /** @enum {string} */
            action: "link-up";
            /** @description Open it whatever the distance. */
            force?: boolean;
            /** @description Its two ends. */
            nodes: components["schemas"]["NodeName"][];
            /** @description Only from the first to the second. */
            one_way?: boolean;
        } | {
            /** @enum {string} */
            action: "link-loss";
            /**
             * Format: double
             * @description From 0 to 1.
             */
            loss: number;
            /** @description Its two ends. */
            nodes: components["schemas"]["NodeName"][];
            /** @description Only from the first to the second. */
            one_way?: boolean;
        } | {
            /** @enum {string} */
            action: "node-down";
            nodes: components["schemas"]["NodeName"][];
        } | {
            /** @enum {string} */
            action: "node-up";
            nodes: components["schemas"]["NodeName"][];
        } | {
            /** @enum {string} */
            action: "battery";
            /**
             * Format: double
             * @description The share of the capacity, from 0 to 1.
             */
            charge: number;
            nodes: components["schemas"]["NodeName"][];
        };
        /** @description An agent that has joined. What is not known is null. Readings are those of its last contact. */
        AgentStatus: {
            /**
             * Format: int64
             * @description Records that it has yet to get stored.
             */
            backlog_records?: number | null;
            /** @description A run, a checkup or a survey has it. */
            busy: boolean;
            /**
             * Format: double
             * @description The bound on its clock's offset, at the last measurement.
             */
            clock_error_ms?: number | null;
            /** @description Its stream is open. */
            connected: boolean;
            /** @description From its last checkup. */
            findings?: components["schemas"]["Finding"][];
            fix?: components["schemas"]["PositionFix"] | null;
            hardware: string;
            /** @description It has a position sensor, whether or not that has a fix. */
            has_gps?: boolean;
            /**
             * Format: double
             * @description Seconds since it was last heard.
             */
            last_contact_s?: number | null;
            name: string;
            power?: components["schemas"]["PowerReading"] | null;
            radio?: components["schemas"]["Radio"] | null;
            version: string;
        };
        /** @description One thing that a campaign varies: a key of the experiment, or a set of named cases. */
        Axis: {
            /** @description The experiment's key, or the name of the set of cases. */
            key: string;
            /** @description What a chart calls it, with the unit. */
            label: string;
            /** @description At least one. */
            values: components["schemas"]["AxisValue"][];
        };
        /** @description One step along an axis. */
        AxisValue: {
            /** @description The same as one line of text. */
            label: string;
            /**
             * Format: double
             * @description Its place on a scale, if it is a number or a duration. Durations are in seconds.
             */
            number?: number | null;
            /** @description The value as written, or the case's name. */
            value: unknown;
        };
        /**
         * @description Where an experiment runs.
         * @enum {string}
         */
        Backend: "sim" | "local" | "fleet";
        /**
         * @description Which way a metric is better.
         * @enum {string}
         */
        Better: "higher" | "lower" | "neither";
        /**
         * @description An onlooker can only GET.
         * @enum {string}
         */
        Caller: "operator" | "onlooker";
        /** @description A campaign in brief. */
        CampaignProgress: {
            /** @description Where it runs. */
            backend: components["schemas"]["Backend"];
            /**
             * Format: int32
             * @description Its id.
             */
            campaign: number;
            /**
             * Format: int32
             * @description How many of those have a run that completed.
             */
            completed: number;
            /** @description When it was first started, in UTC. */
            created_at: string;
            /**
             * Format: int32
             * @description How many have only runs that failed.
             */
            failed: number;
            /** @description Its name. */
            name: string;
            start?: components["schemas"]["Start"] | null;
            /** @description How far it has come. */
            status: components["schemas"]["CampaignStatus"];
            /**
             * Format: int32
             * @description Its points times its seeds.
             */
            total: number;
        };
        /** @description A campaign. It can name no file on the controller, only those sent with it. */
        CampaignRequest: {
            /** @description Where to run it. The default is `sim`. */
            backend?: components["schemas"]["Backend"];
            /** @description The campaign file's text. */
            campaign: string;
            /** @description For fleet runs: the devices that they may take. The default is any. */
            devices?: string[];
            /** @description What errors call that file. Its stem is the campaign's name, unless the text gives one. */
            file_name?: string | null;
            /** @description Its experiments and the text files that they name, by their paths from its folder. */
            files?: {
                [key: string]: string;
            };
            /** @description The same for files of any kind, in Base64. */
            files_base64?: {
                [key: string]: string;
            };
            /** @description Start fleet runs even if a check of their devices fails. */
            ignore_doctor?: boolean;
            /**
             * Format: int32
             * @description Simulations at once. The default is one for each core.
             */
            jobs?: number | null;
            /**
             * Format: int64
             * @description Use the seeds from 1 to this, in place of the file's.
             */
            seeds?: number | null;
            /** @description `KEY=VALUE` settings for every point. One for an axis narrows the axis to that value. */
            set?: string[];
            /** @description `K/N`: make only that share of the runs. */
            shard?: string | null;
            /** @description `KEY=[VALUE, ...]`: other values for an axis, or a new axis. */
            sweep?: string[];
            telemetry?: components["schemas"]["TelemetryLevel"] | null;
        };
        /**
         * @description How far a campaign has come.
         * @enum {string}
         */
        CampaignStatus: "running" | "completed" | "failed" | "cancelled" | "interrupted" | "partial";
        /** @description All that `[protocol]` can say. */
        Catalog: {
            mpr_selectors: components["schemas"]["PartEntry"][];
            parameters: components["schemas"]["ParameterEntry"][];
            presets: components["schemas"]["PresetEntry"][];
            willingness_sources: components["schemas"]["PartEntry"][];
        };
        /** @description A chart of a campaign. */
        Chart: {
            /** @description Unique in its campaign, and safe in a path. */
            name: string;
            /** @description An SVG document that refers to nothing outside itself. */
            svg: string;
            /** @description What it shows. */
            title: string;
        };
        /** @description An experiment to check. It can name no file on the controller, only those sent with it. */
        CheckRequest: {
            backend?: components["schemas"]["Backend"] | null;
            /** @description The experiment file's text. */
            experiment: string;
            /** @description What errors call that file. */
            file_name?: string | null;
            /** @description The text files that the experiment names, by the path that it gives. */
            files?: {
                [key: string]: string;
            };
            /** @description The same for files of any kind, in Base64. */
            files_base64?: {
                [key: string]: string;
            };
            /** @description Add a preview of the movement and the links, with at most this many frames. */
            preview?: number | null;
            /** @description `KEY=VALUE` settings that replace the experiment's. */
            set?: string[];
        };
        /** @description An experiment that is valid. */
        Checked: components["schemas"]["ExperimentDescription"] & {
            preview?: components["schemas"]["Preview"] | null;
            /** @description The experiment as TOML, with every default written out. */
            resolved: string;
        };
        /** @description What `fleet doctor` finds. */
        Checkup: {
            devices: components["schemas"]["DeviceCheckup"][];
            /** @description No check has failed. */
            passed: boolean;
        };
        /** @description One metric of several runs. */
        ComparedMetric: components["schemas"]["Metric"] & {
            /** @description Each run's value minus the first's. */
            differences: (number | null)[];
            /** @description That over the first's value: 0.1 is 10 % more. */
            relative: (number | null)[];
            /** @description Each run's value. */
            values: (number | null)[];
        };
        /** @description Runs side by side. Every list has one entry for each run, and the first run is the reference. */
        Comparison: {
            /** @description Every metric. */
            metrics: components["schemas"]["ComparedMetric"][];
            /** @description In the order asked for. */
            runs: components["schemas"]["Summary"][];
            /** @description The keys in which their experiments differ, with each one's value as TOML. */
            settings: {
                [key: string]: (string | null)[];
            };
            /** @description What should be known before the figures are used. */
            warnings: string[];
        };
        /** @description Totals over all nodes. */
        Control: {
            /**
             * Format: int64
             * @description Bytes, with IP and UDP headers.
             */
            bytes?: number | null;
            /**
             * Format: int64
             * @description HELLO messages.
             */
            hello?: number | null;
            /**
             * Format: int64
             * @description Bytes of the HELLO messages alone.
             */
            hello_bytes?: number | null;
            /**
             * Format: int64
             * @description Messages of other types.
             */
            other?: number | null;
            /**
             * Format: int64
             * @description Packets.
             */
            packets?: number | null;
            /**
             * Format: int64
             * @description Bytes of the TC messages alone.
             */
            tc_bytes?: number | null;
            /**
             * Format: int64
             * @description TC messages that their sender relayed.
             */
            tc_forwarded?: number | null;
            /**
             * Format: int64
             * @description TC messages that their sender made.
             */
            tc_originated?: number | null;
        };
        /** @description A turn in whether a run's routes join every connected pair. */
        Convergence: {
            /** @description Whether they do from then on. The gap from a `false` to the next `true` is a time to repair. */
            converged: boolean;
            /**
             * Format: double
             * @description When it came.
             */
            time_s: number;
        };
        /** @description Milliseconds. */
        Delay: {
            /**
             * Format: double
             * @description The mean.
             */
            mean?: number | null;
            /**
             * Format: double
             * @description The median.
             */
            p50?: number | null;
            /**
             * Format: double
             * @description The 95th percentile.
             */
            p95?: number | null;
        };
        /** @description What a run is made of. */
        Details: {
            /** @description The experiment as TOML, with overrides applied and every default written out. */
            experiment: string;
            /** @description In order of number. */
            flows: components["schemas"]["FlowDetails"][];
            /** @description In order of number. Elsewhere, nodes are named by their position here. */
            nodes: components["schemas"]["NodeDetails"][];
            /**
             * Format: double
             * @description The distance that the radio model is good for, if there is one.
             */
            range_m?: number | null;
        };
        /** @description What was found of one device. */
        DeviceCheckup: {
            findings: components["schemas"]["Finding"][];
            name: string;
        };
        /** @description A point minus its baseline, over the seeds for which both have a value. */
        Difference: {
            /**
             * Format: double
             * @description Half the width of its 95 % interval.
             */
            ci95?: number | null;
            /**
             * Format: double
             * @description The mean difference, in the metric's unit.
             */
            mean?: number | null;
            /**
             * Format: int32
             * @description How many seeds.
             */
            n: number;
            /**
             * Format: double
             * @description The mean difference over the baseline's mean on those seeds: 0.1 is 10 % more.
             */
            relative?: number | null;
            /**
             * Format: double
             * @description Half the width of its 95 % interval, by the delta method.
             */
            relative_ci95?: number | null;
            /** @description What the interval of `mean` says. */
            verdict: components["schemas"]["DifferenceVerdict"];
        };
        /**
         * @description What a difference's interval says.
         * @enum {string}
         */
        DifferenceVerdict: "better" | "worse" | "higher" | "lower" | "no clear difference" | "too few runs";
        /** @description The body of every failure. */
        ErrorBody: {
            /** @description What is wrong, where, and what to do. */
            error: string;
            fault?: components["schemas"]["Fault"] | null;
        };
        /** @description A metric over the completed runs of one point. */
        Estimate: {
            /**
             * Format: double
             * @description Half the width of its 95 % interval, which is `mean ± ci95`. It takes two values.
             */
            ci95?: number | null;
            /**
             * Format: double
             * @description The mean of the runs that have a value.
             */
            mean?: number | null;
            /**
             * Format: int32
             * @description Runs that have a value.
             */
            n: number;
            /**
             * Format: int32
             * @description Runs that have none, such as the delay when nothing arrived.
             */
            nulls: number;
            /**
             * Format: double
             * @description The sample standard deviation.
             */
            sd?: number | null;
        };
        /** @description A line of a run's log. */
        Event: {
            /** @description More on it. It may be empty. */
            detail: string;
            /** @description A user did it while the run went on. */
            intervention?: boolean;
            /**
             * @description An action of the experiment file, `move`, `cancel`, `battery-empty`, `sensor-lost`,
             *     `sensor-back`, `outage`, `resumed` or `warning`.
             */
            kind: string;
            /**
             * Format: int32
             * @description The node that it happened to.
             */
            node?: number | null;
            /**
             * Format: double
             * @description When it happened.
             */
            time_s: number;
        };
        /** @description An experiment or a campaign that is ready to start. */
        Example: {
            /** @description Its opening comment. */
            description: string;
            /** @description The files that it names, as the request that starts it takes them. */
            files: {
                [key: string]: string;
            };
            /** @description What it is. */
            kind: components["schemas"]["ExampleKind"];
            /** @description The name that it gives itself. */
            name: string;
            /** @description Where `meshbed examples --out` writes it. */
            path: string;
            /** @description The file's text. */
            text: string;
        };
        /**
         * @description What an example is.
         * @enum {string}
         */
        ExampleKind: "experiment" | "campaign";
        /** @description An experiment in figures. */
        ExperimentDescription: {
            /** Format: double */
            duration_s: number;
            flows: number;
            /** @description After time 0, counting each direction. */
            link_changes: number;
            /** @description Pairs that are linked in either direction at time 0. */
            links_at_start: number;
            mobility: string;
            name: string;
            node_names: string[];
            nodes: number;
            /** Format: int64 */
            offered: number;
            protocol: string;
            /** @description Those of the groups too. */
            protocols: string[];
            /** Format: double */
            range_m?: number | null;
            /** Format: double */
            reachable?: number | null;
            /** @description Real radios decide the links, so the schedule holds only those that are not gated off. */
            real_radios: boolean;
            /** Format: int64 */
            seed: number;
            warnings: string[];
        };
        /** @description A box that holds every position, in metres. */
        Extent: {
            /** @description The highest. */
            max: number[];
            /** @description The lowest x, y and z. */
            min: number[];
        };
        /** @description A fault in something that the user wrote. */
        Fault: {
            /** @description In characters, counted from 1. */
            column?: number | null;
            /** @description The file, or `--set` and the setting. */
            file: string;
            /** @description Counted from 1. Null for a fault of the whole. */
            line?: number | null;
            /** @description What is wrong. */
            message: string;
            /** @description What to do about it. */
            remedy: string;
        };
        /**
         * @description What a file is to a campaign.
         * @enum {string}
         */
        FileRole: "campaign" | "experiment" | "data";
        /** @description The result of one check. */
        Finding: {
            /** @description Which check, such as `rfkill`. */
            check: string;
            detail: string;
            /** @description What to do. Empty if the check passed. */
            remedy: string;
            verdict: components["schemas"]["Verdict"];
        };
        /** @description What to check or to survey. */
        FleetRequest: {
            /**
             * @description The devices' names. The default is all.
             * @default []
             */
            devices?: string[];
            /**
             * Format: int32
             * @description For a survey: the broadcasts that each device sends. The default is 50.
             * @default null
             */
            frames?: number | null;
            /**
             * Format: int32
             * @description For a survey: the bytes in each. The default is 200.
             * @default null
             */
            size?: number | null;
        };
        /** @description One flow of a run, and how it has fared. */
        FlowDetails: {
            /**
             * Format: int64
             * @description Those that arrived.
             */
            delivered: number;
            /**
             * Format: int32
             * @description The receiving node.
             */
            destination: number;
            /**
             * Format: int64
             * @description Packets that it was due to send.
             */
            offered: number;
            /**
             * Format: double
             * @description Packets a second.
             */
            rate: number;
            /**
             * Format: int32
             * @description Bytes of UDP payload.
             */
            size: number;
            /**
             * Format: int32
             * @description The sending node.
             */
            source: number;
        };
        /** @description The way that a flow's packets go. */
        FlowPath: {
            /**
             * Format: int32
             * @description Where that node sends it, if it does not arrive.
             */
            next_hop?: number | null;
            /** @description From the source on, as far as a packet gets. */
            nodes: number[];
            /** @description What happens to it at the last of them. */
            outcome: components["schemas"]["PathOutcome"];
            /** @description A shortest path over open links between nodes that are up. Null also if physics decides the links. */
            shortest?: number[] | null;
            /**
             * Format: double
             * @description The sample's time.
             */
            time_s: number;
        };
        /**
         * @description A file format.
         * @enum {string}
         */
        Format: "csv" | "jsonl" | "netjson" | "pcapng" | "replay";
        /** @description The network at one time, as the schedule has it. */
        Frame: {
            /** @description The pairs that are linked in either direction. */
            links: number[][];
            /** @description Each node's x, y and z in metres, or null if it has no position. */
            positions: (number[] | null)[];
            /** Format: double */
            time_s: number;
        };
        /** @description What came of one spool file. */
        Import: {
            /**
             * Format: int64
             * @description Records that the database did not have.
             */
            added: number;
            /** @description The nodes whose last records have still not come. */
            missing_nodes: string[];
            /** @description The node's name. */
            node: string;
            /** Format: int32 */
            run: number;
            /** @description The run's status now. */
            status: components["schemas"]["Status"];
            warnings: string[];
        };
        /** @description A file that a campaign was made from. */
        InputFile: {
            /** @description Its size. */
            bytes: number;
            /** @description Relative to the campaign's file. */
            path: string;
            /** @description What it is to the campaign. */
            role: components["schemas"]["FileRole"];
            /** @description Its SHA-256, in hexadecimal. */
            sha256: string;
            /** @description The text of a campaign or an experiment. */
            text?: string | null;
        };
        /** @description An intervention that was made. */
        Intervention: {
            /** @description What was asked for. */
            actions: components["schemas"]["Action"][];
            /**
             * Format: double
             * @description The experiment time at which it takes effect.
             */
            at_s: number;
        };
        /** @description Things to do to a run, all at one time. */
        InterventionRequest: {
            /** @description They count in order. If one is refused, all are. */
            actions: components["schemas"]["Action"][];
        };
        /** @description Milliseconds. */
        Lateness: {
            /**
             * Format: double
             * @description The worst.
             */
            max?: number | null;
            /**
             * Format: double
             * @description The median.
             */
            p50?: number | null;
            /**
             * Format: double
             * @description The 99th percentile.
             */
            p99?: number | null;
        };
        /** @description Means over the same seconds as `mprs_mean`. */
        LinkCounts: {
            /**
             * Format: double
             * @description Half the number of symmetric neighbours that all nodes had.
             */
            observed_mean?: number | null;
            /**
             * Format: double
             * @description Links that the schedule held open both ways.
             */
            scheduled_mean?: number | null;
        };
        /** @description What a node knows of one peer. What its radio does not tell is null. */
        LinkReport: {
            /**
             * Format: int32
             * @description Frames to it that were given up, in the second before.
             */
            failures?: number | null;
            /**
             * Format: int32
             * @description The node that hears.
             */
            node: number;
            /**
             * Format: int32
             * @description The peer's routing packets that got in, in the second before.
             */
            packets_heard?: number | null;
            /**
             * Format: int32
             * @description The node that it hears.
             */
            peer: number;
            /**
             * Format: int32
             * @description The rate of the last unicast frame to it.
             */
            rate_kbps?: number | null;
            /**
             * Format: int32
             * @description Frames to it that were sent again, in the second before.
             */
            retries?: number | null;
            /**
             * Format: int32
             * @description How strongly it is heard.
             */
            signal_dbm?: number | null;
            /**
             * Format: int32
             * @description The willingness that the peer advertises.
             */
            willingness?: number | null;
        };
        /** @description The links between devices, as measured. */
        LinkSurvey: components["schemas"]["Probing"] & {
            /** @description Those that took part. */
            devices: string[];
            /** @description Those that could not, and why. */
            errors: {
                [key: string]: string;
            };
            /** @description Every direction between two of them, also where nothing arrived. */
            links: components["schemas"]["SurveyedLink"][];
        };
        /**
         * @description Which links a topology is to have. Either way they are those that hold in both directions.
         * @enum {string}
         */
        Links: "scheduled" | "observed";
        /** @description The next lines of a log. */
        LogPage: {
            /** @description What to give as `after` for the lines that follow. */
            cursor: string;
            /** @description In order of time. A later page may have earlier ones, from a node that was out of reach. */
            events: components["schemas"]["Event"][];
            /** @description The limit was reached, so some may follow at once. */
            more: boolean;
        };
        /** @description Packets. They add up to offered minus delivered. */
        Losses: {
            /**
             * Format: int64
             * @description The last attempt to send it met another transmission.
             */
            collision: number;
            /**
             * Format: int64
             * @description The node that held it, or was to get it next, was down.
             */
            dead_node: number;
            /**
             * Format: int64
             * @description The route led over a link that was closed.
             */
            link_gone: number;
            /**
             * Format: int64
             * @description A lossy link dropped it.
             */
            lossy_link: number;
            /**
             * Format: int64
             * @description A node had no route.
             */
            no_route: number;
            /**
             * Format: int64
             * @description A radio's queue was full.
             */
            queue: number;
            /**
             * Format: int64
             * @description It was on its way when the run ended.
             */
            run_ended: number;
            /**
             * Format: int64
             * @description The host had no room for it.
             */
            testbed: number;
            /**
             * Format: int64
             * @description It ran out of hops, in a loop.
             */
            ttl: number;
            /**
             * Format: int64
             * @description It was lost where no agent could see why.
             */
            unknown: number;
        };
        /**
         * @description Devices hear each other only within one of these.
         * @enum {string}
         */
        Medium: "wired" | "ibss" | "mesh" | "esp-now" | "other-wifi";
        /** @description What a merge did. */
        Merged: {
            /**
             * Format: int32
             * @description Runs that were new.
             */
            added: number;
            /** @description The ids that its campaigns have here. */
            campaigns: number[];
            /**
             * Format: int32
             * @description Runs that were there already.
             */
            present: number;
            /**
             * Format: int32
             * @description Runs that were left out, because they are still going on.
             */
            running: number;
            /**
             * Format: int32
             * @description Runs that were there, but have come further since.
             */
            updated: number;
        };
        /** @description One figure of a run. */
        Metric: {
            /** @description Which way is better. */
            better: components["schemas"]["Better"];
            /** @description Its name in JSON and CSV. For a figure of a run's summary, it is the path there. */
            key: string;
            /** @description Its name for people. */
            label: string;
            /** @description Its unit, or what it counts. `share` is a figure from 0 to 1. */
            unit: string;
        };
        /** @description One node of a run. The fields on its agent are null in virtual time. */
        NodeDetails: {
            /** @description Its address in the mesh. */
            address: string;
            /** @description The name of the agent that plays it. */
            agent?: string | null;
            /**
             * Format: double
             * @description How many parts in a million its clock ran fast: 0 if too few to tell, and null if it was
             *     not probed at the end.
             */
            clock_drift_ppm?: number | null;
            /**
             * Format: int64
             * @description The most by which that offset can be wrong.
             */
            clock_error_us?: number | null;
            /**
             * Format: int64
             * @description That agent's monotonic clock minus the controller's.
             */
            clock_offset_us?: number | null;
            /** @description Its last record is stored. */
            finished: boolean;
            /** @description Its group. */
            group?: string | null;
            /** @description That agent's machine. */
            hardware?: string | null;
            /** @description What the experiment calls it. */
            name: string;
            /**
             * Format: int64
             * @description The inode of that agent's network namespace.
             */
            network_namespace?: number | null;
            /**
             * Format: int32
             * @description That agent's process on its machine.
             */
            process_id?: number | null;
            /** @description Its routing protocol, or the name of its daemon. */
            protocol: string;
            radio?: components["schemas"]["Radio"] | null;
        };
        /** @description What the experiment calls a node. A number is a name too, and not a position in a list. */
        NodeName: string | number;
        /** @description A node's routing table. */
        NodeRoutes: {
            /** @description Those to nodes in order of number, and then those to networks. */
            routes: components["schemas"]["Route"][];
            /**
             * Format: double
             * @description The sample's time.
             */
            time_s: number;
        };
        /** @description One node over time. Every list has an entry for each interval, which is null in an outage. */
        NodeSeries: {
            /** @description The share of its battery that is left. */
            charge: (number | null)[];
            /** @description The control bytes a second that it sent in the interval. */
            control_bytes_per_s: (number | null)[];
            /** @description The energy that it has used. */
            energy_j: (number | null)[];
            /** @description How many nodes it believes to be linked both ways. */
            neighbors: (number | null)[];
            /** @description How many routes it has. */
            routes: (number | null)[];
            /** @description Its node status, from 1 (bad) to 4 (best), if its protocol has one. */
            status: (number | null)[];
            /** @description The end of each interval. The first starts at 0. States are those at the end. */
            time_s: number[];
            /** @description It is switched on and has charge. */
            up: (boolean | null)[];
            /** @description What its power sensor reads. */
            volts: (number | null)[];
            /** @description Its mean power in the interval. Null if its sensor missed any of it. */
            watts: (number | null)[];
            /** @description The willingness that it advertises. */
            willingness: (number | null)[];
        };
        /** @description One node at one sample. Lists of nodes are null if the protocol's state cannot be seen. */
        NodeState: {
            /**
             * Format: double
             * @description The same. Charging is negative.
             */
            amperes?: number | null;
            /**
             * Format: double
             * @description The share of its battery that is left.
             */
            charge?: number | null;
            /**
             * Format: double
             * @description The energy that it has used.
             */
            energy_j?: number | null;
            /** @description Those two come from a sensor, and not from the model. */
            energy_measured: boolean;
            /** @description The nodes that it knows of, but not as linked both ways. */
            heard?: number[] | null;
            /** @description The relays that it has chosen. */
            mprs?: number[] | null;
            /** @description The nodes that it believes to be linked both ways. */
            neighbors?: number[] | null;
            /**
             * Format: int32
             * @description Its number.
             */
            node: number;
            /** @description x, y and z in metres. */
            position?: number[] | null;
            /**
             * Format: int32
             * @description Frames that wait for its radio.
             */
            queued_frames?: number | null;
            /**
             * Format: double
             * @description The time of its last sample of all.
             */
            reported_s: number;
            /**
             * Format: int32
             * @description How many routes it has.
             */
            routes: number;
            /**
             * Format: double
             * @description The time of this sample. In a partial snapshot, it may be earlier than the snapshot's.
             */
            sample_s: number;
            /** @description The nodes that have chosen it. */
            selectors?: number[] | null;
            /** @description The state of its message schedule, if that has states. */
            state?: string | null;
            /**
             * Format: int32
             * @description Its node status, from 1 (bad) to 4 (best), if its protocol has one.
             */
            status?: number | null;
            /** @description It is switched on and has charge. */
            up: boolean;
            /**
             * Format: double
             * @description What its power sensor reads.
             */
            volts?: number | null;
            /**
             * Format: double
             * @description Its mean power in the second before.
             */
            watts?: number | null;
            /**
             * Format: int32
             * @description The willingness that it advertises.
             */
            willingness?: number | null;
        };
        /** @description A campaign whose every point is valid. */
        Outline: {
            backend: components["schemas"]["Backend"];
            /**
             * Format: double
             * @description The experiment time of all runs.
             */
            duration_s: number;
            /** @description Its own file and all that it names. */
            files: string[];
            name: string;
            points: number;
            /** @description Points times seeds. */
            runs: number;
            seeds: number;
            telemetry: components["schemas"]["TelemetryLevel"];
            warnings: string[];
        };
        /** @description A key under `[protocol]`. */
        ParameterEntry: {
            default: string;
            help: string;
            name: string;
            /** @description The setting without which it has no effect. */
            only_with?: string | null;
            /** @description The values that it takes, in words. */
            values: string;
        };
        /** @description A value of `protocol.mpr_selector` or `protocol.willingness_source`. */
        PartEntry: {
            name: string;
            summary: string;
        };
        /**
         * @description How a path ends.
         * @enum {string}
         */
        PathOutcome: "arrives" | "no_route" | "loop" | "link_closed" | "node_down" | "unknown_next_hop";
        /** @description One combination of the axes' values, over all seeds. */
        Point: {
            /** @description The position of the point that it is compared with. Null for a baseline, or if there is none. */
            baseline?: number | null;
            /** @description For each axis, the position of that value among the axis's. */
            coordinates: number[];
            /** @description Each metric's paired difference from that point, by key. */
            differences: {
                [key: string]: components["schemas"]["Difference"];
            };
            /**
             * Format: int32
             * @description Runs that failed.
             */
            failed: number;
            /**
             * Format: int32
             * @description Runs that have yet to be made.
             */
            missing: number;
            /** @description Each axis's value, by the axis's key. */
            params: {
                [key: string]: unknown;
            };
            /**
             * Format: int32
             * @description Runs that completed. Only these are in the estimates.
             */
            runs: number;
        } & {
            [key: string]: components["schemas"]["Estimate"];
        };
        /** @description A position on WGS 84. */
        PositionFix: {
            /** Format: double */
            altitude_m?: number | null;
            /** Format: double */
            latitude: number;
            /** Format: double */
            longitude: number;
            /** Format: int32 */
            satellites?: number | null;
        };
        /** @description What a power sensor reads. All is null while the sensor is lost. */
        PowerReading: {
            /**
             * Format: double
             * @description Charging is negative.
             */
            amperes?: number | null;
            /**
             * Format: double
             * @description The share of the battery that is left.
             */
            charge?: number | null;
            /** Format: double */
            volts?: number | null;
            /** Format: double */
            watts?: number | null;
        };
        /** @description A value of `protocol.name`. */
        PresetEntry: {
            /** @description Where its defaults differ from the parameters' own. */
            defaults: {
                [key: string]: string;
            };
            name: string;
            summary: string;
        };
        /** @description Nodes are named by their position in `node_names`. */
        Preview: {
            /** @description Each flow's source and destination. */
            flows: number[][];
            /** @description Evenly spaced from the start to the end. */
            frames: components["schemas"]["Frame"][];
        };
        /** @description What each device sends in a survey. */
        Probing: {
            /**
             * Format: int32
             * @description Broadcasts.
             */
            frames: number;
            /**
             * Format: int32
             * @description Bytes in each.
             */
            size: number;
        };
        /** @description What is needed to repeat a campaign. */
        Provenance: {
            /** @description Where it ran. */
            backend: components["schemas"]["Backend"];
            /** @description A hash of the source code of that meshbed. */
            build: string;
            /** @description The command that repeats it, in a folder that holds the `files`. */
            command: string;
            /** @description When it was first started, in UTC. */
            created_at: string;
            /** @description The campaign's file, then the experiments and the files that they name. */
            files: components["schemas"]["InputFile"][];
            /** @description Each kind of machine that ran a controller or an agent for it. */
            hardware: string[];
            /** @description How much of each run was kept. */
            telemetry: components["schemas"]["TelemetryLevel"];
            /** @description The version of meshbed that ran it. */
            version: string;
        };
        /** @description What a radio really does, as its driver tells it. What that does not tell is null. */
        Radio: {
            /** @description The cell. */
            bssid?: string | null;
            /** @description Two letters, or `00` if none is set. */
            country?: string | null;
            /** @description Its driver. */
            driver?: string | null;
            /**
             * Format: int32
             * @description The channel's centre.
             */
            frequency_mhz?: number | null;
            /** @description How it talks. */
            kind: components["schemas"]["Medium"];
            /** @description Whether it sleeps between frames. */
            power_save?: boolean | null;
            /** @description The SSID, or the mesh ID. */
            ssid?: string | null;
            /**
             * Format: double
             * @description The transmit power.
             */
            tx_power_dbm?: number | null;
        };
        /** @description An intervention that has been stored, and sent to its nodes. */
        Receipt: {
            /**
             * Format: double
             * @description The experiment time at which it takes effect.
             */
            at_s: number;
            /** @description What may not be as it was meant. */
            warnings: string[];
        };
        /** @description A campaign's results, so far as it has come. */
        Results: {
            /** @description What is varied, in the order of the file. */
            axes: components["schemas"]["Axis"][];
            /** @description The value that marks the baseline, for each axis that has one. */
            baseline: {
                [key: string]: unknown;
            };
            /**
             * Format: int32
             * @description Its id.
             */
            campaign: number;
            /** @description What its file says that it is for. */
            description?: string | null;
            /**
             * Format: int32
             * @description Runs that were made, well or not, since it was last started.
             */
            executed: number;
            /**
             * Format: int32
             * @description Runs that failed, over all points.
             */
            failed: number;
            /** @description The keys of the metrics to show and chart, in order. */
            featured: string[];
            /** @description Every metric. */
            metrics: components["schemas"]["Metric"][];
            /**
             * Format: int32
             * @description Runs that have yet to be made, over all points.
             */
            missing: number;
            /** @description Its name. */
            name: string;
            /** @description Every combination of the axes' values. The last axis changes fastest. */
            points: components["schemas"]["Point"][];
            /** @description What is needed to repeat it. */
            provenance: components["schemas"]["Provenance"];
            /**
             * Format: int32
             * @description Runs that were there already when it was last started.
             */
            reused: number;
            /** @description One for each point and seed, by point and then by seed. Absent unless asked for. */
            rows?: components["schemas"]["Row"][];
            /** @description Every point is run with each of these. */
            seeds: number[];
            /** @description How far it has come. */
            status: components["schemas"]["CampaignStatus"];
            /** @description What should be known before the figures are used. */
            warnings: string[];
        };
        /** @description One route. */
        Route: {
            /**
             * Format: int32
             * @description The node that it leads to.
             */
            destination?: number | null;
            /**
             * Format: int32
             * @description Null if a daemon has made it.
             */
            hops?: number | null;
            /** @description Or else the network, such as 192.168.5.0/24. */
            network?: string | null;
            /**
             * Format: int32
             * @description Null if it is not a node of the run.
             */
            next_hop?: number | null;
        };
        /** @description One point with one seed. */
        Row: {
            /** @description Where the energy figures come from. */
            energy_source?: string | null;
            /** @description Why it failed. */
            error?: string | null;
            /**
             * Format: int32
             * @description How many other attempts at it failed.
             */
            failed_attempts: number;
            /** @description The point's position. */
            point: number;
            /**
             * Format: int32
             * @description The run's id. Null if it has yet to be made.
             */
            run?: number | null;
            /**
             * Format: int64
             * @description The seed.
             */
            seed: number;
            status?: components["schemas"]["Status"] | null;
            /** @description Each metric of a completed run, by key. Empty for any other. */
            values: {
                [key: string]: number | null;
            };
        };
        /** @description How far a run has come, and what can be done to it. */
        RunProgress: components["schemas"]["Standing"] & {
            /** @description Why it takes no interventions. */
            refusal?: string | null;
            /** @description It can be intervened in now. */
            takes_interventions: boolean;
            /** @description Its nodes can also be moved. */
            takes_moves: boolean;
        };
        /** @description An experiment to run. It can name no file on the controller, only those sent with it. */
        RunRequest: {
            /** @description Where to run it. The default is `sim`. */
            backend?: components["schemas"]["Backend"];
            /** @description For a fleet run: the devices that it may take. The default is any. */
            devices?: string[];
            /** @description The experiment file's text. */
            experiment: string;
            /** @description What errors call that file. Its stem is the run's name, unless the experiment gives one. */
            file_name?: string | null;
            /** @description The text files that the experiment names, by the path that it gives. */
            files?: {
                [key: string]: string;
            };
            /** @description The same for files of any kind, in Base64. */
            files_base64?: {
                [key: string]: string;
            };
            /** @description Start a fleet run even if a check of its devices fails. */
            ignore_doctor?: boolean;
            /** @description Record every frame. */
            pcap?: boolean;
            /** @description Slow a simulation to real time. */
            real_time?: boolean;
            /** @description `KEY=VALUE` settings that replace the experiment's. */
            set?: string[];
        };
        /** @description One open direction of a link. */
        ScheduledLink: {
            /**
             * Format: double
             * @description The share of broadcast packets that it loses.
             */
            loss: number;
            /**
             * Format: int32
             * @description The receiving node.
             */
            receiver: number;
            /**
             * Format: int32
             * @description The sending node.
             */
            sender: number;
        };
        /** @description Figures for consecutive intervals. Every list has one entry for each. */
        Series: {
            /** @description Control bytes a second, of all nodes, with every header. */
            control_bytes_per_s: (number | null)[];
            /** @description The mean delay of those that arrived. */
            delay_ms: (number | null)[];
            /** @description Those of them that arrived. */
            delivered: number[];
            /** @description The energy that all nodes had used by its end. */
            energy_j: (number | null)[];
            /** @description The part of that in HELLO messages. */
            hello_bytes_per_s: (number | null)[];
            /** @description HELLO messages a second, of all nodes. */
            hello_per_s: (number | null)[];
            /** @description The packets that did not arrive, by the causes of a summary. Only those that occur are here. */
            losses: {
                [key: string]: number[];
            };
            /** @description The nodes that were switched on and had charge at its end. One in an outage is not. */
            nodes_up: number[];
            /** @description Packets that were due in it. */
            offered: number[];
            /** @description Their other messages. */
            other_per_s: (number | null)[];
            /** @description Those of them for which the schedule held a path. Empty if physics decided the links. */
            reachable: number[];
            /** @description The part of that in TC messages. */
            tc_bytes_per_s: (number | null)[];
            /** @description TC messages that they forwarded. */
            tc_forwarded_per_s: (number | null)[];
            /** @description TC messages that they originated. */
            tc_originated_per_s: (number | null)[];
            /** @description The end of each interval. The first starts at 0. */
            time_s: number[];
            /** @description Their mean power, together. Null if a sensor missed any of it. */
            watts: (number | null)[];
        };
        /** @description What a caller may do. */
        Session: {
            role: components["schemas"]["Caller"];
            /** @description The controller's version. */
            version: string;
        };
        /** @description The whole network at one sample. */
        Snapshot: {
            /**
             * Format: double
             * @description The time up to which every node has reported.
             */
            complete_s: number;
            /** @description The sender and the receiver of each direction that a `link-down` holds cut. */
            cuts: number[][];
            /** @description The directions that the schedule holds open. */
            links: components["schemas"]["ScheduledLink"][];
            /** @description The nodes that have reported it, in order of number. */
            nodes: components["schemas"]["NodeState"][];
            /** @description Each flow's path, in order of flow, if they were asked for. */
            paths: components["schemas"]["FlowPath"][];
            /** @description What the nodes know of their links. Only fleet runs have these. */
            reports: components["schemas"]["LinkReport"][];
            /**
             * Format: double
             * @description The sample's time.
             */
            time_s: number;
        };
        /** @description How far a run has come. */
        Standing: {
            /** @description Where it runs. */
            backend: components["schemas"]["Backend"];
            /**
             * Format: double
             * @description The time up to which every node has reported.
             */
            complete_s: number;
            /**
             * Format: double
             * @description The planned length.
             */
            duration_s: number;
            /** @description Why it failed. */
            error?: string | null;
            /**
             * Format: int64
             * @description How many lines its log has.
             */
            events: number;
            /** @description It belongs to a campaign. */
            in_campaign: boolean;
            /**
             * Format: int32
             * @description How many times it was intervened in.
             */
            interventions: number;
            /**
             * Format: double
             * @description The same without the nodes that are more than a second behind the first.
             */
            latest_s: number;
            /** @description The experiment's name. */
            name: string;
            /** @description The protocol's name. */
            protocol: string;
            /** @description Physics decides the links. */
            real_links: boolean;
            /**
             * Format: int64
             * @description How many records are stored.
             */
            records: number;
            /** @description Whether it is going on, or how it ended. */
            status: components["schemas"]["Status"];
        };
        /** @description One process's work on a campaign, or on a shard of it. */
        Start: {
            /** @description Why it could not go on. */
            error?: string | null;
            /**
             * Format: int32
             * @description Those that it has made, well or not.
             */
            executed: number;
            /**
             * Format: int32
             * @description Those that failed.
             */
            failed: number;
            /**
             * Format: int32
             * @description Its id.
             */
            id: number;
            /**
             * Format: int32
             * @description Runs that it set out to make.
             */
            planned: number;
            /**
             * Format: int32
             * @description Runs that it needed and did not have to make.
             */
            reused: number;
            /** @description `K/N`, or null for the whole campaign. */
            shard?: string | null;
            /** @description `completed` once it has tried every run, even if some failed. */
            status: components["schemas"]["Status"];
            /**
             * Format: double
             * @description An estimate of the time that the rest will take, while it is running.
             */
            time_left_s?: number | null;
        };
        /**
         * @description How far a run has come.
         * @enum {string}
         */
        Status: "running" | "completed" | "failed" | "cancelled" | "interrupted";
        /** @description What a run was and how it went. */
        Summary: {
            /** @description Where it ran. */
            backend: components["schemas"]["Backend"];
            /** @description Every transmission of the routing protocol. */
            control: components["schemas"]["Control"];
            /**
             * Format: double
             * @description The first time at which next hops joined every connected pair.
             */
            converged_s?: number | null;
            /** @description When it was created, in UTC. */
            created_at: string;
            /**
             * Format: int32
             * @description Nodes whose battery ran out.
             */
            dead_nodes: number;
            /** @description One-way delay of delivered packets. */
            delay_ms: components["schemas"]["Delay"];
            /**
             * Format: int64
             * @description Distinct packets that arrived.
             */
            delivered: number;
            /**
             * Format: double
             * @description The planned length.
             */
            duration_s: number;
            /**
             * Format: double
             * @description The time up to which every node has reported. The figures cover this much.
             */
            elapsed_s: number;
            /**
             * Format: double
             * @description The part of it that sending and receiving cost beyond idling.
             */
            energy_above_idle_j?: number | null;
            /**
             * Format: double
             * @description Energy of all nodes.
             */
            energy_j?: number | null;
            /** @description Where the energy figures come from: `modelled`, `measured` or `mixed`. */
            energy_source?: string | null;
            /** @description Why it failed. */
            error?: string | null;
            /**
             * Format: double
             * @description When the first did.
             */
            first_death_s?: number | null;
            /**
             * Format: double
             * @description Links that a delivered packet crossed, on average.
             */
            hops_mean?: number | null;
            /**
             * Format: int32
             * @description How many times it was intervened in while it went on. A cancel is not counted.
             */
            interventions?: number;
            /** @description Two-way links, as scheduled and as the protocol saw them. */
            links: components["schemas"]["LinkCounts"];
            /** @description The packets that did not arrive, by cause. */
            losses: components["schemas"]["Losses"];
            /** @description Once the run has ended: the nodes whose last records have not come. */
            missing_nodes?: string[];
            /**
             * Format: double
             * @description Distinct nodes that are someone's MPR, averaged over the seconds from the first flow's start.
             */
            mprs_mean?: number | null;
            /** @description The experiment's name. */
            name: string;
            /**
             * Format: int32
             * @description How many nodes it has.
             */
            nodes: number;
            /**
             * Format: int64
             * @description Packets that the flows were due to send.
             */
            offered: number;
            /**
             * Format: double
             * @description Delivered over offered.
             */
            pdr?: number | null;
            /** @description The protocol's name. */
            protocol: string;
            /**
             * Format: double
             * @description The share of offered packets for which the schedule held a path.
             */
            reachable?: number | null;
            /** @description Physics decided the links, so what needs a schedule is null. */
            real_links?: boolean;
            /**
             * Format: int32
             * @description Its id.
             */
            run: number;
            /**
             * Format: int64
             * @description The experiment's seed.
             */
            seed: number;
            /** @description How far it has come. */
            status: components["schemas"]["Status"];
            /** @description How much of the run's detail was kept. */
            telemetry?: components["schemas"]["TelemetryLevel"];
            testbed?: components["schemas"]["Testbed"] | null;
            /**
             * Format: double
             * @description Delivered payload over the time from the first flow's start to the last one's stop.
             */
            throughput_bps?: number | null;
            /** @description The version of meshbed that ran it. */
            version: string;
            /** @description What should be known before the figures are used. */
            warnings: string[];
        };
        /** @description One direction of a link. */
        SurveyedLink: {
            /**
             * Format: double
             * @description Received over sent.
             */
            delivery?: number | null;
            /** Format: int32 */
            received: number;
            receiver: string;
            sender: string;
            /**
             * Format: int32
             * @description Broadcasts.
             */
            sent: number;
            /**
             * Format: int32
             * @description At the receiver.
             */
            signal_dbm?: number | null;
            /** @description Each of the two got a unicast answer from the other. */
            two_way: boolean;
        };
        /**
         * @description How much of a run's telemetry is kept. Each level holds all that the one before it does, and
         *     the figures are the same at every level.
         * @enum {string}
         */
        TelemetryLevel: "summary" | "packets" | "full";
        /** @description What the machines, and not the protocol, did to a run. */
        Testbed: {
            /**
             * Format: double
             * @description The largest bound on a node's clock error.
             */
            clock_error_ms?: number | null;
            /**
             * Format: double
             * @description CPU time of all agents.
             */
            cpu_s?: number | null;
            /**
             * Format: int64
             * @description Packets that hosts had no room for.
             */
            dropped: number;
            /**
             * Format: int64
             * @description Link changes that gates applied after the start, counting each direction.
             */
            link_changes: number;
            /** @description How long after its scheduled time a link change took effect. */
            link_lateness_ms: components["schemas"]["Lateness"];
            /**
             * Format: double
             * @description Their length together.
             */
            outage_s?: number;
            /**
             * Format: int32
             * @description Times that a node dropped out and came back: its agent was killed, or its device reset.
             */
            outages?: number;
            /**
             * Format: int64
             * @description The most memory that one agent had resident at the end.
             */
            rss_bytes?: number | null;
            /** @description How long after it was due a packet was sent. */
            send_lateness_ms: components["schemas"]["Lateness"];
            /**
             * Format: double
             * @description The time that power sensors missed, all together. Null if there are none.
             */
            sensor_gap_s?: number | null;
        };
        /** @description A trace or a graph in figures. */
        TraceContents: {
            /** Format: double */
            at_s: number;
            /** Format: double */
            duration_s: number;
            format: string;
            ids: string[];
            /** @description How many distinct links a graph has. */
            links?: number | null;
            nodes: number;
            /** @description Those links, by the ids of their ends. */
            pairs?: string[][] | null;
            /** @description Of the nodes that have one and are there at that time, in the file's order. */
            positions: {
                [key: string]: number[];
            };
            warnings: string[];
        };
        /**
         * @description How a check came out. A failure keeps a run from starting.
         * @enum {string}
         */
        Verdict: "passed" | "warning" | "failed";
    };
    responses: never;
    parameters: never;
    requestBodies: never;
    headers: never;
    pathItems: never;
}
export type $defs = Record<string, never>;
export interface operations {
    list_agents: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["AgentStatus"][];
                };
            };
        };
    };
    get_campaign_start: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                start: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Start"];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    list_campaigns: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["CampaignProgress"][];
                };
            };
        };
    };
    start_campaign: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["CampaignRequest"];
            };
        };
        responses: {
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["CampaignProgress"];
                };
            };
            /** @description The campaign is at fault. */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description It is running already. */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    check_campaign: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["CampaignRequest"];
            };
        };
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Outline"];
                };
            };
            /** @description The campaign is at fault. */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_campaign: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                campaign: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["CampaignProgress"];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    cancel_campaign: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                campaign: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["CampaignProgress"];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description Another process is running it. */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    list_charts: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                campaign: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Chart"][];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_chart: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                campaign: number;
                name: string;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "image/svg+xml": string;
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_csv: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                campaign: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "text/csv": string;
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_input_file: {
        parameters: {
            query: {
                /** @description As the results' `provenance` has it. */
                path: string;
            };
            header?: never;
            path: {
                campaign: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The file. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_report: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                campaign: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "text/html": string;
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_results: {
        parameters: {
            query?: {
                /** @description Whether to give a row for each run. The default is true. */
                rows?: boolean | null;
            };
            header?: never;
            path: {
                campaign: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Results"];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    check_experiment: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["CheckRequest"];
            };
        };
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Checked"];
                };
            };
            /** @description The experiment is at fault. */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    compare_runs: {
        parameters: {
            query: {
                /** @description Two or more ids, with commas between. The first is the reference. */
                runs: string;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Comparison"];
                };
            };
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    decode_capture: {
        parameters: {
            query?: {
                /** @description The file's name, for errors. */
                file_name?: string | null;
                /** @description Give each message as `{"text": ...}`, in the words of `meshbed decode`. */
                text?: boolean | null;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/octet-stream": string;
            };
        };
        responses: {
            /** @description An object a line. If the capture breaks off, the last is `{"fault": ...}`. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/jsonl": string;
                };
            };
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    list_examples: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Example"][];
                };
            };
        };
    };
    check_fleet: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["FleetRequest"];
            };
        };
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Checkup"];
                };
            };
            /** @description No device is free. */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    last_survey: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["LinkSurvey"] | null;
                };
            };
        };
    };
    survey_fleet: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["FleetRequest"];
            };
        };
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["LinkSurvey"];
                };
            };
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description No device is free. */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    import_records: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/octet-stream": number[];
            };
        };
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Import"];
                };
            };
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    merge_database: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/vnd.sqlite3": string;
            };
        };
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Merged"];
                };
            };
            /** @description It is not a sound meshbed database. */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    list_protocols: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Catalog"];
                };
            };
        };
    };
    list_runs: {
        parameters: {
            query?: {
                /** @description Only the newest so many. */
                limit?: number | null;
                /** @description Only those with a lower id. */
                before?: number | null;
                /** @description Only those of this campaign. */
                campaign?: number | null;
                /** @description Whether to list the runs of campaigns. The default is true. */
                campaigns?: boolean | null;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Summary"][];
                };
            };
        };
    };
    start_run: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["RunRequest"];
            };
        };
        responses: {
            201: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Summary"];
                };
            };
            /** @description The experiment is at fault. */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description The backend cannot be had. */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_run: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                run: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Summary"];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    cancel_run: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                run: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Summary"];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description Another process is running it. */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_convergence: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                run: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Convergence"][];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_details: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                run: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Details"];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_events: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                run: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Event"][];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    export_run: {
        parameters: {
            query: {
                format: components["schemas"]["Format"];
                /**
                 * @description For CSV, where the default is `packets`, and for JSON Lines, where it is all tables.
                 *     For a replay: `experiment`, which is the default, `tracks` or `links`.
                 */
                table?: string | null;
                /** @description For NetJSON: seconds of experiment time. The default is the end. */
                at?: number | null;
                /** @description For NetJSON. The default is `scheduled`. */
                links?: components["schemas"]["Links"] | null;
            };
            header?: never;
            path: {
                run: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            /** @description The file. */
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content?: never;
            };
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_extent: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                run: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Extent"] | null;
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_flow_path: {
        parameters: {
            query?: {
                /** @description Seconds of experiment time, which are rounded down to a sample. The default is the latest. */
                at?: number | null;
            };
            header?: never;
            path: {
                run: number;
                flow: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["FlowPath"];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    list_interventions: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                run: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Intervention"][];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    intervene: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                run: number;
            };
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/json": components["schemas"]["InterventionRequest"];
            };
        };
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Receipt"];
                };
            };
            /** @description An action makes no sense in this run. */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description The run, or a node that it concerns, cannot take it. Nothing was changed. */
            409: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_log: {
        parameters: {
            query?: {
                /** @description The `cursor` of the page before. */
                after?: string | null;
                /** @description The most lines to return. The default is 1,000. */
                limit?: number | null;
            };
            header?: never;
            path: {
                run: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["LogPage"];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_node_routes: {
        parameters: {
            query?: {
                /** @description Seconds of experiment time, which are rounded down to a sample. The default is the latest. */
                at?: number | null;
            };
            header?: never;
            path: {
                run: number;
                node: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["NodeRoutes"];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_node_series: {
        parameters: {
            query?: {
                /** @description The most intervals to return. The default is 600. */
                points?: number | null;
            };
            header?: never;
            path: {
                run: number;
                node: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["NodeSeries"];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_progress: {
        parameters: {
            query?: never;
            header?: never;
            path: {
                run: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["RunProgress"];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_series: {
        parameters: {
            query?: {
                /** @description The most intervals to return. The default is 600. */
                points?: number | null;
            };
            header?: never;
            path: {
                run: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Series"];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_snapshot: {
        parameters: {
            query?: {
                /** @description Seconds of experiment time. The default is the latest. */
                at?: number | null;
                /** @description Wait for no node that is behind or out, and give its last sample before. */
                partial?: boolean | null;
                /** @description Follow each flow. */
                paths?: boolean | null;
            };
            header?: never;
            path: {
                run: number;
            };
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Snapshot"];
                };
            };
            404: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    get_session: {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody?: never;
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Session"];
                };
            };
            401: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
    describe_trace: {
        parameters: {
            query?: {
                /** @description The file's name, for errors and as a hint of its format. */
                file_name?: string | null;
                /** @description The time of the positions, in seconds. The default is 0. */
                at?: number | null;
                /** @description The time between rows, for a file that has no times. */
                step?: number | null;
                /** @description 2 or 3, for a BonnMotion file that can be read both ways. */
                dimensions?: number | null;
            };
            header?: never;
            path?: never;
            cookie?: never;
        };
        requestBody: {
            content: {
                "application/octet-stream": string;
            };
        };
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["TraceContents"];
                };
            };
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
        };
    };
}
