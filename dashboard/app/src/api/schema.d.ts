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
        /** The progress of one start of a campaign. It is cheap to poll, and each shard has its own. */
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
        /** A campaign's progress, and its estimated time left. */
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
        /** One of a campaign's input files. */
        get: operations["get_input_file"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/campaigns/{campaign}/points-csv": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** A campaign as CSV, with a row for each point and metric. */
        get: operations["get_points_csv"];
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
        /** A campaign's means, confidence intervals and differences so far. */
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
        /** The routing messages of the pcap or pcapng file in the body. */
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
    "/api/v1/metrics": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** The metrics of a run, in display order. */
        get: operations["list_metrics"];
        put?: never;
        post?: never;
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
        /** A run's metrics so far. */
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
        /** Asks a run to stop early. A run that has ended is not changed. */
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
        /** Each time at which the routes came to cover every connected pair of nodes, or stopped doing so. */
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
    "/api/v1/runs/{run}/exclude": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /** Leaves a run out of all its campaigns, without replacing it. */
        post: operations["exclude_run"];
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
        /** The bounding box of a run's positions, or null if it has none. */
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
        /** A flow's path through the routing tables at one sample. */
        get: operations["get_flow_path"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}/include": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /** Takes back the exclusion or redo of a run, or counts a disturbed run. */
        post: operations["include_run"];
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
        /** Changes a running run, at one experiment time shortly ahead. */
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
        /** The lines of a run's log that follow a cursor. It does not wait for nodes that lag. */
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
        /** A run's progress. Unlike its summary, this is cheap enough to poll many times a second. */
        get: operations["get_progress"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}/redo": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        get?: never;
        put?: never;
        /**
         * Leaves a run out of all its campaigns, and executes its point and seed again. If the campaign is
         *     running already, `start` is null, and the campaign redoes the run after its other runs.
         */
        post: operations["redo_run"];
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}/request": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** The request that repeats a run: its user's own text, its files and its backend. */
        get: operations["get_request"];
        put?: never;
        post?: never;
        delete?: never;
        options?: never;
        head?: never;
        patch?: never;
        trace?: never;
    };
    "/api/v1/runs/{run}/review": {
        parameters: {
            query?: never;
            header?: never;
            path?: never;
            cookie?: never;
        };
        /** What a user has decided about a run, and the campaigns that have the run. */
        get: operations["get_review"];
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
        /** The caller's role. */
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
        /** Describes the mobility or topology file in the body. */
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
        /** @description One change to a running run. All but `move` mean the same as in an experiment's `[[event]]`. */
        Action: {
            /** @enum {string} */
            action: "move";
            /** @description The node to move. */
            node: components["schemas"]["NodeName"];
            /**
             * Format: double
             * @description Metres per second. Without a speed, the node jumps.
             */
            speed?: number | null;
            /** @description x, y and optionally z, in metres. Without z, the node keeps its height. */
            to: number[];
        } | {
            /** @enum {string} */
            action: "link-down";
            /** @description The link's two ends. */
            nodes: components["schemas"]["NodeName"][];
            /** @description Affect only the direction from the first node to the second. */
            one_way?: boolean;
        } | {
            /** @enum {string} */
            action: "link-up";
            /** @description Open the link whatever the distance. */
            force?: boolean;
            /** @description The link's two ends. */
            nodes: components["schemas"]["NodeName"][];
            /** @description Affect only the direction from the first node to the second. */
            one_way?: boolean;
        } | {
            /** @enum {string} */
            action: "link-loss";
            /**
             * Format: double
             * @description The share of packets to drop, from 0 to 1.
             */
            loss: number;
            /** @description The link's two ends. */
            nodes: components["schemas"]["NodeName"][];
            /** @description Affect only the direction from the first node to the second. */
            one_way?: boolean;
        } | {
            /** @enum {string} */
            action: "node-down";
            /** @description The nodes to stop. */
            nodes: components["schemas"]["NodeName"][];
        } | {
            /** @enum {string} */
            action: "node-up";
            /** @description The nodes to start. */
            nodes: components["schemas"]["NodeName"][];
        } | {
            /** @enum {string} */
            action: "battery";
            /**
             * Format: double
             * @description The share of the capacity, from 0 to 1.
             */
            charge: number;
            /** @description The nodes whose batteries to set. */
            nodes: components["schemas"]["NodeName"][];
        };
        /** @description An agent that has joined. Unknown values are null. Readings are from its last report. */
        AgentStatus: {
            /**
             * Format: int64
             * @description Records on the device that the controller has not yet acknowledged.
             */
            backlog_records?: number | null;
            /** @description A run, a checkup or a survey is using the agent. */
            busy: boolean;
            /**
             * Format: double
             * @description The bound on the error of its clock offset, at the last measurement.
             */
            clock_error_ms?: number | null;
            /** @description The agent is connected. */
            connected: boolean;
            /**
             * @description The results of its last checkup, and the problems that the controller sees now: a name or a
             *     MAC address that two agents use, a full spool disk, or records that cannot be stored.
             */
            findings?: components["schemas"]["Finding"][];
            fix?: components["schemas"]["PositionFix"] | null;
            /** @description The kind of machine that it runs on. */
            hardware: string;
            /** @description The device has a position sensor, whether or not that has a fix. */
            has_gps?: boolean;
            /**
             * Format: double
             * @description Seconds since the agent's last message.
             */
            last_contact_s?: number | null;
            /** @description The name that the agent joined with. */
            name: string;
            power?: components["schemas"]["PowerReading"] | null;
            radio?: components["schemas"]["Radio"] | null;
            /** @description The agent's version. */
            version: string;
        };
        /** @description One thing that a campaign varies: a key of the experiment, or a set of named cases. */
        Axis: {
            /** @description The experiment's key, or the name of the set of cases. */
            key: string;
            /** @description The axis's label in charts, with the unit. */
            label: string;
            /** @description The axis's values. There is at least one. */
            values: components["schemas"]["AxisValue"][];
        };
        /** @description One value of an axis. */
        AxisValue: {
            /** @description The value as one line of text. For a protocol's name, this is the protocol's label. */
            label: string;
            /**
             * Format: double
             * @description The value on a numeric scale, if it is a number or a duration. Durations are in seconds.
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
         * @description Whether a higher or a lower value of a metric is better.
         * @enum {string}
         */
        Better: "higher" | "lower" | "neither";
        /**
         * @description An operator can use every route. An onlooker has read-only access.
         * @enum {string}
         */
        Caller: "operator" | "onlooker";
        /** @description A campaign's state and run counts. */
        CampaignProgress: {
            /** @description The backend that executes its runs. */
            backend: components["schemas"]["Backend"];
            /**
             * Format: int32
             * @description The campaign's id.
             */
            campaign: number;
            /**
             * Format: int32
             * @description How many of the needed runs have completed, and count in the results.
             */
            completed: number;
            /** @description When the campaign was first started, in UTC. */
            created_at: string;
            /**
             * Format: int32
             * @description How many of the needed runs are left out because every attempt was disturbed.
             */
            disturbed?: number;
            /**
             * Format: int32
             * @description How many of the needed runs a user excluded.
             */
            excluded?: number;
            /**
             * Format: int32
             * @description How many of the needed runs have been attempted, but only with failures.
             */
            failed: number;
            /** @description The campaign's name. */
            name: string;
            start?: components["schemas"]["Start"] | null;
            /** @description The campaign's state. */
            status: components["schemas"]["CampaignStatus"];
            /**
             * Format: int32
             * @description The number of runs needed: points times seeds.
             */
            total: number;
        };
        /** @description A campaign to run or check. It can refer only to files sent with it, not to the controller's. */
        CampaignRequest: {
            /** @description Where to run it. The default is `sim`. */
            backend?: components["schemas"]["Backend"];
            /** @description The campaign file's text. */
            campaign: string;
            /** @description For fleet runs: the devices that they may use. The default is any. */
            devices?: string[];
            /** @description The file's name in error messages. Its stem is the default for the file's `name` key. */
            file_name?: string | null;
            /** @description The text files that the file refers to, directly or not, keyed by path from its folder. */
            files?: {
                [key: string]: string;
            };
            /** @description Like `files`, for files of any kind, in Base64. */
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
             * Format: int32
             * @description Repeat a disturbed run at most this many times, instead of the file's number.
             */
            repeat_disturbed?: number | null;
            /**
             * Format: int64
             * @description Use the seeds from 1 to this number, instead of the file's.
             */
            seeds?: number | null;
            /** @description `KEY=VALUE` settings for every point. Setting an axis's key narrows the axis to that value. */
            set?: string[];
            /** @description `K/N`: execute only share K of N of the runs. */
            shard?: string | null;
            /** @description `KEY=[VALUE, ...]`: other values for an axis, or a new axis. */
            sweep?: string[];
            telemetry?: components["schemas"]["TelemetryLevel"] | null;
        };
        /**
         * @description The state of a campaign.
         * @enum {string}
         */
        CampaignStatus: "running" | "completed" | "failed" | "cancelled" | "interrupted" | "partial";
        /** @description Everything that can be set under `[protocol]`. */
        Catalog: {
            /** @description The algorithms that select MPRs. */
            mpr_selectors: components["schemas"]["PartEntry"][];
            /** @description Parts of any other kind, by the name of the parameter that chooses among them. */
            other_parts: {
                [key: string]: components["schemas"]["PartEntry"][];
            };
            /** @description Every protocol's parameters. */
            parameters: components["schemas"]["ParameterEntry"][];
            /** @description The protocols. */
            presets: components["schemas"]["PresetEntry"][];
            /** @description The ways to set a node's willingness. */
            willingness_sources: components["schemas"]["PartEntry"][];
        };
        /** @description A chart of a campaign. */
        Chart: {
            /** @description A name that is unique in the campaign, and safe to use in a path. */
            name: string;
            /** @description A self-contained SVG document. */
            svg: string;
            /** @description What the chart shows. */
            title: string;
        };
        /** @description An experiment to check. It can refer only to files sent with it, not to the controller's. */
        CheckRequest: {
            backend?: components["schemas"]["Backend"] | null;
            /** @description The experiment file's text. */
            experiment: string;
            /** @description The file's name in error messages. Its stem is the default for the file's `name` key. */
            file_name?: string | null;
            /** @description The text files that the file refers to, directly or not, keyed by path from its folder. */
            files?: {
                [key: string]: string;
            };
            /** @description Like `files`, for files of any kind, in Base64. */
            files_base64?: {
                [key: string]: string;
            };
            /** @description Add a preview of the movement and the links, with at most this many frames. */
            preview?: number | null;
            /** @description `KEY=VALUE` settings that override the experiment's. */
            set?: string[];
        };
        /** @description An experiment that is valid. */
        Checked: components["schemas"]["ExperimentDescription"] & {
            preview?: components["schemas"]["Preview"] | null;
            /** @description The experiment as TOML, with every default shown. One that follows from other values is a comment. */
            resolved: string;
        };
        /** @description The results of `fleet doctor`. */
        Checkup: {
            /** @description One entry for each device. */
            devices: components["schemas"]["DeviceCheckup"][];
            /** @description No check has failed. */
            passed: boolean;
        };
        /** @description One metric of several runs. */
        ComparedMetric: components["schemas"]["Metric"] & {
            /** @description Each run's value minus the first run's. */
            differences: (number | null)[];
            /** @description Each difference divided by the first run's value: 0.1 is 10 % more. */
            relative: (number | null)[];
            /** @description Each run's value. */
            values: (number | null)[];
        };
        /** @description Runs side by side. Every list has one entry for each run, and the first run is the reference. */
        Comparison: {
            /** @description Every built-in metric, followed by the counters that any of the runs' protocols reported. */
            metrics: components["schemas"]["ComparedMetric"][];
            /** @description The runs' summaries, in the order requested. */
            runs: components["schemas"]["Summary"][];
            /** @description The keys in which the runs' experiments differ, with each run's value as TOML. */
            settings: {
                [key: string]: (string | null)[];
            };
            /** @description Problems to know about before using the metrics. */
            warnings: string[];
        };
        /** @description The routing protocol's traffic, summed over all nodes. */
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
             * @description Bytes of HELLO messages, without packet headers.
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
             * @description Bytes of TC messages, without packet headers.
             */
            tc_bytes?: number | null;
            /**
             * Format: int64
             * @description TC messages forwarded.
             */
            tc_forwarded?: number | null;
            /**
             * Format: int64
             * @description TC messages originated.
             */
            tc_originated?: number | null;
        };
        /** @description A change in whether every connected pair of nodes has a working route. */
        Convergence: {
            /**
             * @description Whether the routes are converged from this time on. The time from a `false` to the next `true`
             *     is a repair time.
             */
            converged: boolean;
            /**
             * Format: double
             * @description When the change happened.
             */
            time_s: number;
        };
        /**
         * @description What a user decided about a run.
         * @enum {string}
         */
        Decision: "excluded" | "redo" | "accepted";
        /** @description One-way delay, in milliseconds. */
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
        /** @description A run's experiment, nodes and flows. */
        Details: {
            /**
             * @description The experiment as TOML, with overrides applied and every default shown. A default that follows
             *     from other values is a comment.
             */
            experiment: string;
            /** @description In order of flow number. */
            flows: components["schemas"]["FlowDetails"][];
            /** @description In order of node number. Other responses refer to a node by its index in this list. */
            nodes: components["schemas"]["NodeDetails"][];
            /**
             * Format: double
             * @description The range of the radio model, if it has one.
             */
            range_m?: number | null;
            /**
             * @description The text to edit and run again: the user's own, with the overrides written into it. A run of
             *     release 0.2.0 has none, and gets its resolved experiment in today's form.
             */
            source?: string;
        };
        /** @description The results of checking one device. */
        DeviceCheckup: {
            /** @description One entry for each check. */
            findings: components["schemas"]["Finding"][];
            /** @description The device's name. */
            name: string;
        };
        /** @description A point minus its baseline, over the seeds for which both have a value. */
        Difference: {
            /**
             * Format: double
             * @description Half the width of the 95 % confidence interval of `mean`.
             */
            ci95?: number | null;
            /**
             * Format: double
             * @description The mean difference, in the metric's unit.
             */
            mean?: number | null;
            /**
             * Format: int32
             * @description The number of seeds for which both have a value.
             */
            n: number;
            /**
             * Format: double
             * @description The mean difference divided by the baseline's mean on those seeds: 0.1 is 10 % more.
             */
            relative?: number | null;
            /**
             * Format: double
             * @description Half the width of the 95 % confidence interval of `relative`, by the delta method.
             */
            relative_ci95?: number | null;
            /** @description The conclusion from the confidence interval of `mean`. */
            verdict: components["schemas"]["DifferenceVerdict"];
        };
        /**
         * @description The conclusion from a difference's confidence interval.
         * @enum {string}
         */
        DifferenceVerdict: "better" | "worse" | "higher" | "lower" | "no clear difference" | "too few runs";
        /** @description The body of every error response. */
        ErrorBody: {
            /** @description What is wrong, where, and what to do. */
            error: string;
            fault?: components["schemas"]["Fault"] | null;
        };
        /** @description A metric over the completed runs of one point. */
        Estimate: {
            /**
             * Format: double
             * @description Half the width of the 95 % confidence interval, which is `mean ± ci95`. Null with fewer than
             *     two values.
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
             * @description Runs without a value, such as the delay when no packet arrived.
             */
            nulls: number;
            /**
             * Format: double
             * @description The sample standard deviation.
             */
            sd?: number | null;
        };
        /** @description An event in a run's log. */
        Event: {
            /** @description Further details. May be empty. */
            detail: string;
            /** @description Whether a user caused the event while the run was in progress. */
            intervention?: boolean;
            /**
             * @description An action of the experiment file, `move`, `cancel`, `battery-empty`, `sensor-lost`,
             *     `sensor-back`, `outage`, `resumed`, `stall`, `routes-hidden`, `warning` or `disturbance`.
             */
            kind: string;
            /**
             * Format: int32
             * @description The node concerned.
             */
            node?: number | null;
            /**
             * Format: double
             * @description When the event happened.
             */
            time_s: number;
        };
        /** @description An experiment or a campaign that is ready to start. */
        Example: {
            /** @description The comment at the top of the file. */
            description: string;
            /** @description The files that it refers to, ready for the `files` of the request that starts it. */
            files: {
                [key: string]: string;
            };
            /** @description Whether it is an experiment or a campaign. */
            kind: components["schemas"]["ExampleKind"];
            /** @description The `name` in the file, or else its path. */
            name: string;
            /** @description Its path below the folder of `meshbed examples --out`. */
            path: string;
            /** @description The file's text. */
            text: string;
        };
        /**
         * @description The kind of an example.
         * @enum {string}
         */
        ExampleKind: "experiment" | "campaign";
        /** @description Leaves a run out of its campaigns, without replacing it. */
        ExcludeRequest: {
            /** @description Why. Reports show this. */
            reason: string;
        };
        /** @description The key facts of an experiment. */
        ExperimentDescription: {
            /**
             * Format: double
             * @description The experiment time of a run.
             */
            duration_s: number;
            /** @description The number of traffic flows. */
            flows: number;
            /** @description The number of link changes after time 0, counting each direction separately. */
            link_changes: number;
            /** @description The number of node pairs that are linked in either direction at time 0. */
            links_at_start: number;
            /** @description The mobility model's name. */
            mobility: string;
            /** @description The experiment's name. */
            name: string;
            /** @description The nodes' names, in node order. */
            node_names: string[];
            /** @description The number of nodes. */
            nodes: number;
            /**
             * Format: int64
             * @description The number of packets that the flows send.
             */
            offered: number;
            /** @description The protocol of the nodes whose group sets no other. */
            protocol: string;
            /** @description What the nodes really run, such as `etm (mpr_selector = topsis)` or `babeld (external)`. */
            protocol_label?: string;
            /** @description Every protocol that a node runs, including those that groups set. */
            protocols: string[];
            /**
             * Format: double
             * @description The radio range, if the radio model has one.
             */
            range_m?: number | null;
            /**
             * Format: double
             * @description The share of those packets that have a path when sent. Null with real radios or no traffic.
             */
            reachable?: number | null;
            /** @description Real radios decide the links, so the schedule says only which links are not blocked. */
            real_radios: boolean;
            /**
             * Format: int64
             * @description The seed of all random choices.
             */
            seed: number;
            /** @description Settings that are valid, but probably not intended. */
            warnings: string[];
        };
        /** @description A box that contains every position, in metres. */
        Extent: {
            /** @description The highest x, y and z. */
            max: number[];
            /** @description The lowest x, y and z. */
            min: number[];
        };
        /** @description An error in a file or a setting. */
        Fault: {
            /** @description In characters, counted from 1. */
            column?: number | null;
            /** @description The file, or `--set` and the setting. */
            file: string;
            /** @description Counted from 1. Null if the error concerns the whole file. */
            line?: number | null;
            /** @description What is wrong. */
            message: string;
            /** @description What to do about it. */
            remedy: string;
        };
        /**
         * @description The role of a file in a campaign.
         * @enum {string}
         */
        FileRole: "campaign" | "experiment" | "data";
        /** @description The result of one check. */
        Finding: {
            /** @description The check's name, such as `rfkill`. */
            check: string;
            /** @description What the check found. */
            detail: string;
            /** @description What to do. Empty if the check passed. */
            remedy: string;
            /** @description Whether the check passed. */
            verdict: components["schemas"]["Verdict"];
        };
        /** @description The devices to check or to survey. */
        FleetRequest: {
            /**
             * @description The devices' names. The default is all.
             * @default []
             */
            devices?: string[];
            /**
             * Format: int32
             * @description For a survey: the number of broadcasts that each device sends. The default is 50.
             * @default null
             */
            frames?: number | null;
            /**
             * Format: int32
             * @description For a survey: the bytes in each broadcast. The default is 200.
             * @default null
             */
            size?: number | null;
        };
        /** @description One flow of a run, with its packet counts. */
        FlowDetails: {
            /**
             * Format: int64
             * @description Packets that reached the destination.
             */
            delivered: number;
            /**
             * Format: int32
             * @description The receiving node.
             */
            destination: number;
            /**
             * Format: int64
             * @description Packets that the flow was scheduled to send.
             */
            offered: number;
            /**
             * Format: double
             * @description Packets per second.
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
        /** @description The path that a flow's packets follow. */
        FlowPath: {
            /**
             * Format: int32
             * @description The last node's next hop, if the packet does not arrive.
             */
            next_hop?: number | null;
            /** @description The nodes that a packet reaches, starting with the source. */
            nodes: number[];
            /** @description What happens to the packet at the last node. */
            outcome: components["schemas"]["PathOutcome"];
            /**
             * @description A shortest path over open links between nodes that are up. Null if there is none, or if the
             *     run uses real links.
             */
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
        /** @description The scheduled state of the network at one time. */
        Frame: {
            /** @description The pairs that are linked in either direction. */
            links: number[][];
            /** @description Each node's x, y and z in metres, or null if it has no position. */
            positions: (number[] | null)[];
            /**
             * Format: double
             * @description The frame's experiment time.
             */
            time_s: number;
        };
        /** @description The result of importing one spool file. */
        Import: {
            /**
             * Format: int64
             * @description The number of records that were new to the database.
             */
            added: number;
            /** @description The nodes whose last records are still missing. */
            missing_nodes: string[];
            /** @description The node's name. */
            node: string;
            /**
             * Format: int32
             * @description The run that the records belong to.
             */
            run: number;
            /** @description The run's status after the import. */
            status: components["schemas"]["Status"];
            /** @description What is damaged or missing in the file. */
            warnings: string[];
        };
        /** @description Takes back the last decision about a run. */
        IncludeRequest: {
            /** @description Count the run even if it is disturbed. */
            disturbed?: boolean;
        };
        /** @description An input file of a campaign. */
        InputFile: {
            /** @description The file's size. */
            bytes: number;
            /** @description The path, relative to the campaign's file. */
            path: string;
            /** @description The file's role in the campaign. */
            role: components["schemas"]["FileRole"];
            /** @description The file's SHA-256, in hexadecimal. */
            sha256: string;
            /** @description The text of a campaign or an experiment. */
            text?: string | null;
        };
        /** @description An intervention that was applied. */
        Intervention: {
            /** @description The actions as they were requested. */
            actions: components["schemas"]["Action"][];
            /**
             * Format: double
             * @description The experiment time at which it takes effect.
             */
            at_s: number;
        };
        /** @description Actions to apply to a run, all at one experiment time. */
        InterventionRequest: {
            /** @description They are applied in order. If one is rejected, all are. */
            actions: components["schemas"]["Action"][];
        };
        /** @description The distribution of lateness, in milliseconds. */
        Lateness: {
            /**
             * Format: double
             * @description The maximum.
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
        /** @description A run that is in no mean and no difference. */
        LeftOut: {
            /** @description Why the run is left out. */
            cause: components["schemas"]["LeftOutCause"];
            /** @description The index of the run's point. */
            point: number;
            /** @description The user's reason and the disturbances, or the error. May be empty. */
            reason: string;
            /**
             * Format: int32
             * @description The run that counts for this point and seed instead. Null if none does.
             */
            replaced_by?: number | null;
            /**
             * Format: int32
             * @description The run's id.
             */
            run: number;
            /**
             * Format: int64
             * @description The run's seed.
             */
            seed: number;
        };
        /**
         * @description Why a run is left out of a campaign's results.
         * @enum {string}
         */
        LeftOutCause: "excluded" | "redo" | "disturbed" | "failed" | "unfinished" | "duplicate";
        /** @description Mean link counts, over the same seconds as `mprs_mean`. */
        LinkCounts: {
            /**
             * Format: double
             * @description Half the sum of all nodes' symmetric neighbours.
             */
            observed_mean?: number | null;
            /**
             * Format: double
             * @description Links that the schedule had open in both directions.
             */
            scheduled_mean?: number | null;
        };
        /** @description A node's report on its link to one peer. Values that the radio does not provide are null. */
        LinkReport: {
            /**
             * Format: int32
             * @description Frames to the peer that failed after all retries, in the preceding second.
             */
            failures?: number | null;
            /**
             * Format: int32
             * @description The reporting node.
             */
            node: number;
            /**
             * Format: int32
             * @description Routing packets received from the peer in the preceding second.
             */
            packets_heard?: number | null;
            /**
             * Format: int32
             * @description The node at the other end of the link.
             */
            peer: number;
            /**
             * Format: int32
             * @description The bit rate of the last unicast frame to the peer.
             */
            rate_kbps?: number | null;
            /**
             * Format: int32
             * @description Retransmissions to the peer in the preceding second.
             */
            retries?: number | null;
            /**
             * Format: int32
             * @description The peer's signal strength.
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
            /** @description The devices that took part. */
            devices: string[];
            /** @description The devices that could not take part, each with the reason. */
            errors: {
                [key: string]: string;
            };
            /** @description Both directions of every pair of those devices, even if nothing arrived. */
            links: components["schemas"]["SurveyedLink"][];
        };
        /**
         * @description Which links an exported topology has. In both cases only bidirectional links are included.
         * @enum {string}
         */
        Links: "scheduled" | "observed";
        /** @description One page of a run's log. */
        LogPage: {
            /** @description Pass this as `after` to get the next page. */
            cursor: string;
            /** @description In time order. A later page can contain earlier events, from a node that was disconnected. */
            events: components["schemas"]["Event"][];
            /** @description Whether the page is full, so that more events may already be available. */
            more: boolean;
        };
        /** @description Lost packets by cause. The counts add up to `offered` minus `delivered`. */
        Losses: {
            /**
             * Format: int64
             * @description The last transmission attempt collided with another transmission.
             */
            collision: number;
            /**
             * Format: int64
             * @description The node that held the packet, or its next hop, was down.
             */
            dead_node: number;
            /**
             * Format: int64
             * @description The route led over a link that was closed.
             */
            link_gone: number;
            /**
             * Format: int64
             * @description A lossy link dropped the packet.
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
             * @description The packet was still in transit when the run ended.
             */
            run_ended: number;
            /**
             * Format: int64
             * @description The host dropped the packet because a buffer was full, or the packet's source was stalled.
             */
            testbed: number;
            /**
             * Format: int64
             * @description The packet's TTL expired, in a routing loop.
             */
            ttl: number;
            /**
             * Format: int64
             * @description No agent could observe the cause.
             */
            unknown: number;
        };
        /**
         * @description A link technology. Two devices can hear each other only if they use the same one.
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
            /** @description The ids of the source's campaigns in the target database. */
            campaigns: number[];
            /**
             * Format: int32
             * @description Runs that were there already.
             */
            present: number;
            /**
             * Format: int32
             * @description Runs that were skipped because they are still running.
             */
            running: number;
            /**
             * Format: int32
             * @description Runs that were already there, and gained records, a disturbance or a user's later decision.
             */
            updated: number;
        };
        /** @description A metric, as comparisons and campaign results describe it. */
        Metric: {
            /** @description Whether a higher or a lower value is better. */
            better: components["schemas"]["Better"];
            /** @description The metric's name in JSON and CSV. For a field of a run's summary, this is the dotted path. */
            key: string;
            /** @description The name to display. */
            label: string;
            /** @description The unit, or the thing counted. `share` is a fraction, where 1 is 100 %. */
            unit: string;
        };
        /** @description The declaration of a metric. */
        MetricDefinition: {
            /** @description Whether a higher or a lower value is better. */
            better: components["schemas"]["Better"];
            /** @description The key of a metric that is this one's upper bound in a run. Charts draw the two together. */
            ceiling: string | null;
            /** @description Whether comparisons and campaigns contain the metric. If not, only summaries do. */
            compared: boolean;
            /**
             * Format: int32
             * @description The decimal places to display for one run's value.
             */
            decimals: number;
            /** @description What the metric measures, as one or two sentences. */
            description: string;
            /** @description Whether a campaign that lists no `metrics` tabulates and charts this one. */
            featured: boolean;
            /** @description Whether the top of a run's page in the dashboard shows the metric. */
            headline: boolean;
            /** @description The metric's name in JSON, CSV and campaign files. */
            key: string;
            /** @description The name to display. */
            label: string;
            /** @description Whether the dashboard shows the metric by default, on a run's page and in a comparison. */
            main: boolean;
            /**
             * Format: double
             * @description The largest possible value, if there is one.
             */
            maximum: number | null;
            /**
             * @description Whether only some protocols have the metric. Null then means "does not apply" rather than
             *     "unknown", so a display can leave the metric out.
             */
            protocol_specific: boolean;
            /**
             * @description The keys that lead to the value in a run's summary, such as `["delay_ms", "mean"]`. Null for
             *     a metric derived from others, which only comparisons and campaigns contain.
             */
            summary_path: string[] | null;
            /** @description The unit, or the thing counted. `share` is a fraction, where 1 is 100 %. */
            unit: string;
        };
        /** @description One node of a run. The fields about its agent are null in the simulator. */
        NodeDetails: {
            /** @description The node's IP address in the mesh. */
            address: string;
            /** @description The name of the agent that runs the node. */
            agent?: string | null;
            /**
             * Format: double
             * @description How fast the agent's clock ran, in parts per million: 0 if the drift was too small to measure,
             *     and null if the clock was not probed at the end.
             */
            clock_drift_ppm?: number | null;
            /**
             * Format: int64
             * @description The upper bound on the error of that offset.
             */
            clock_error_us?: number | null;
            /**
             * Format: int64
             * @description The agent's monotonic clock minus the controller's.
             */
            clock_offset_us?: number | null;
            /** @description Whether the node's last record is stored. */
            finished: boolean;
            /** @description The node's group. */
            group?: string | null;
            /** @description The agent's hardware. */
            hardware?: string | null;
            /** @description The node's name in the experiment. */
            name: string;
            /**
             * Format: int64
             * @description The inode of the agent's network namespace.
             */
            network_namespace?: number | null;
            /**
             * Format: int32
             * @description The agent's process id on its machine.
             */
            process_id?: number | null;
            /** @description The node's routing protocol, or the name of its routing daemon. */
            protocol: string;
            /** @description The protocol with any parts that differ from its preset, such as `etm (mpr_selector = topsis)`. */
            protocol_label?: string;
            radio?: components["schemas"]["Radio"] | null;
        };
        /** @description A node's name in the experiment. A number is also a name, and not an index. */
        NodeName: string | number;
        /** @description A node's routing table. */
        NodeRoutes: {
            /** @description Routes to nodes, in order of node number, and then routes to networks. */
            routes: components["schemas"]["Route"][];
            /**
             * Format: double
             * @description The sample's time.
             */
            time_s: number;
        };
        /**
         * @description One node over time. Every list has an entry for each interval, which is null during an outage
         *     or a stall.
         */
        NodeSeries: {
            /** @description The remaining share of the battery. */
            charge: (number | null)[];
            /** @description The control bytes per second that the node sent in the interval. */
            control_bytes_per_s: (number | null)[];
            /** @description The energy used since the start. */
            energy_j: (number | null)[];
            /** @description The number of symmetric neighbours. */
            neighbors: (number | null)[];
            /** @description The number of routes. */
            routes: (number | null)[];
            /** @description The node status, from 1 (bad) to 4 (best), if the protocol has one. */
            status: (number | null)[];
            /** @description The end of each interval. The first starts at 0. The other lists give the state at this time. */
            time_s: number[];
            /** @description Whether the node is switched on and has charge. */
            up: (boolean | null)[];
            /** @description The voltage that the power sensor reads. */
            volts: (number | null)[];
            /** @description The mean power in the interval. Null if the node's sensor missed any part of the interval. */
            watts: (number | null)[];
            /** @description The willingness that the node advertises. */
            willingness: (number | null)[];
        };
        /**
         * @description One node at one sample. The lists of nodes are null if the protocol's state is not visible, as
         *     with a routing daemon.
         */
        NodeState: {
            /**
             * Format: double
             * @description The current that the power sensor reads. It is negative while charging.
             */
            amperes?: number | null;
            /**
             * Format: double
             * @description The remaining share of the battery.
             */
            charge?: number | null;
            /**
             * Format: double
             * @description The energy used since the start.
             */
            energy_j?: number | null;
            /** @description Whether `watts` and `energy_j` come from a sensor rather than from the model. */
            energy_measured: boolean;
            /** @description Neighbours that the node knows of, but whose link is not symmetric. */
            heard?: number[] | null;
            /** @description The MPRs that the node has selected. */
            mprs?: number[] | null;
            /** @description The node's symmetric neighbours. */
            neighbors?: number[] | null;
            /**
             * Format: int32
             * @description The node's number.
             */
            node: number;
            /** @description x, y and z in metres. */
            position?: number[] | null;
            /**
             * Format: int32
             * @description Frames queued for the radio.
             */
            queued_frames?: number | null;
            /**
             * Format: double
             * @description The time of the node's latest sample.
             */
            reported_s: number;
            /**
             * Format: int32
             * @description The number of routes.
             */
            routes: number;
            /**
             * Format: double
             * @description The time of this sample. In a partial snapshot, it may be earlier than the snapshot's.
             */
            sample_s: number;
            /** @description The neighbours that have selected this node as an MPR. */
            selectors?: number[] | null;
            /** @description The state of the protocol's message schedule, if the schedule has states. */
            state?: string | null;
            /**
             * Format: int32
             * @description The node status, from 1 (bad) to 4 (best), if the protocol has one.
             */
            status?: number | null;
            /** @description Whether the node is switched on and has charge. */
            up: boolean;
            /**
             * Format: double
             * @description The voltage that the power sensor reads.
             */
            volts?: number | null;
            /**
             * Format: double
             * @description The mean power in the preceding second.
             */
            watts?: number | null;
            /**
             * Format: int32
             * @description The willingness that the node advertises.
             */
            willingness?: number | null;
        };
        /** @description A summary of a campaign whose points are all valid. */
        Outline: {
            /** @description Where it runs. */
            backend: components["schemas"]["Backend"];
            /**
             * Format: double
             * @description The total experiment time of all runs.
             */
            duration_s: number;
            /** @description The campaign's file, and every file that it refers to. */
            files: string[];
            /** @description The campaign's name. */
            name: string;
            /** @description Facts that limit what the results will show. */
            notes?: string[];
            /** @description The number of parameter combinations. */
            points: number;
            /** @description The number of runs: points times seeds. */
            runs: number;
            /** @description The number of seeds at each point. */
            seeds: number;
            /** @description How much of each run is kept. */
            telemetry: components["schemas"]["TelemetryLevel"];
            /** @description Settings that are valid, but probably not intended. */
            warnings: string[];
        };
        /** @description A key under `[protocol]`. */
        ParameterEntry: {
            /** @description The default value, as text. */
            default: string;
            /** @description One line of help. */
            help: string;
            /** @description The key. */
            name: string;
            /** @description The setting without which the parameter has no effect. */
            only_with?: string | null;
            /** @description The protocols that have this parameter. */
            presets: string[];
            /** @description The values that the parameter accepts, in words. */
            values: string;
        };
        /** @description An exchangeable part of a protocol, such as a value of `protocol.mpr_selector`. */
        PartEntry: {
            /** @description The part's name. */
            name: string;
            /** @description One line of help. */
            summary: string;
        };
        /**
         * @description How a path ends.
         * @enum {string}
         */
        PathOutcome: "arrives" | "no_route" | "loop" | "link_closed" | "node_down" | "unknown_next_hop";
        /** @description One combination of the axes' values, over all seeds. */
        Point: {
            /**
             * @description The index of the point that this one is compared with. Null for a baseline point, or if the
             *     campaign has no baseline.
             */
            baseline?: number | null;
            /** @description For each axis, the index of this point's value among the axis's values. */
            coordinates: number[];
            /** @description Each metric's paired difference from the baseline point, by key. */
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
             * @description Runs that have not been executed yet.
             */
            missing: number;
            /** @description Each axis's value, by the axis's key. */
            params: {
                [key: string]: unknown;
            };
            /**
             * Format: int32
             * @description Runs that completed and are not left out. Only these are in the estimates.
             */
            runs: number;
        } & {
            [key: string]: components["schemas"]["Estimate"];
        };
        /**
         * @description The excluded and disturbed runs of one point.
         *
         *     These are not fields of [`Point`], because clients of release 0.2.0 read every field of a point
         *     that they do not know as a metric.
         */
        PointCounts: {
            /**
             * Format: int32
             * @description Seeds without a result because every attempt was disturbed.
             */
            disturbed: number;
            /**
             * Format: int32
             * @description Disturbed runs that are in the estimates because a user accepted them.
             */
            disturbed_counted: number;
            /**
             * Format: int32
             * @description Disturbed runs that a repeat has replaced.
             */
            disturbed_replaced: number;
            /**
             * Format: int32
             * @description Seeds without a result because a user excluded their run.
             */
            excluded: number;
        };
        /** @description A position on WGS 84. */
        PositionFix: {
            /**
             * Format: double
             * @description Null without a 3D fix.
             */
            altitude_m?: number | null;
            /**
             * Format: double
             * @description Degrees north.
             */
            latitude: number;
            /**
             * Format: double
             * @description Degrees east.
             */
            longitude: number;
            /**
             * Format: int32
             * @description Satellites in use, if the receiver reports them.
             */
            satellites?: number | null;
        };
        /** @description A power sensor's reading. All fields are null while the sensor does not respond. */
        PowerReading: {
            /**
             * Format: double
             * @description The current drawn. It is negative while the battery charges.
             */
            amperes?: number | null;
            /**
             * Format: double
             * @description The remaining battery charge, from 0 to 1.
             */
            charge?: number | null;
            /**
             * Format: double
             * @description The supply voltage.
             */
            volts?: number | null;
            /**
             * Format: double
             * @description The power drawn.
             */
            watts?: number | null;
        };
        /** @description A value of `protocol.name`. */
        PresetEntry: {
            /** @description The defaults that this protocol overrides. */
            defaults: {
                [key: string]: string;
            };
            /** @description The protocol's name. */
            name: string;
            /** @description One line of help. */
            summary: string;
        };
        /** @description An experiment's movement and links. Nodes are given by their index in `node_names`. */
        Preview: {
            /** @description Each flow's source and destination. */
            flows: number[][];
            /** @description Evenly spaced from the start of the run to its end. */
            frames: components["schemas"]["Frame"][];
        };
        /** @description What each device sends in a survey. */
        Probing: {
            /**
             * Format: int32
             * @description The number of broadcasts.
             */
            frames: number;
            /**
             * Format: int32
             * @description The bytes in each broadcast.
             */
            size: number;
        };
        /** @description What is needed to repeat a campaign. */
        Provenance: {
            /** @description The backend that executed the runs. */
            backend: components["schemas"]["Backend"];
            /** @description A hash of the source code of that meshbed. */
            build: string;
            /** @description The command that repeats the campaign, in a folder that contains the `files`. */
            command: string;
            /** @description When the campaign was first started, in UTC. */
            created_at: string;
            /** @description The campaign's file, then the experiments and the files that they refer to. */
            files: components["schemas"]["InputFile"][];
            /** @description The distinct hardware descriptions of the controllers and agents in the runs. */
            hardware: string[];
            /** @description How much of each run's telemetry was kept. */
            telemetry: components["schemas"]["TelemetryLevel"];
            /** @description The version of meshbed that ran the campaign. */
            version: string;
        };
        /** @description A radio's actual settings, as its driver reports them. Settings that it does not report are null. */
        Radio: {
            /** @description The BSSID of the cell. */
            bssid?: string | null;
            /** @description The regulatory domain: two letters, or `00` if none is set. */
            country?: string | null;
            /** @description The driver's name. */
            driver?: string | null;
            /**
             * Format: int32
             * @description The channel's centre frequency.
             */
            frequency_mhz?: number | null;
            /** @description The link technology. */
            kind: components["schemas"]["Medium"];
            /** @description Whether power saving is on. */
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
            /** @description The actions that have no effect. */
            warnings: string[];
        };
        /** @description Leaves a run out of its campaigns, and executes its point and seed again. */
        RedoRequest: {
            /** @description For a fleet run: the devices that it may use. The default is those that the campaign has used. */
            devices?: string[];
            /** @description Start a fleet run even if a check of its devices fails. */
            ignore_doctor?: boolean;
            /** @description Why. Reports show this. */
            reason?: string | null;
            /**
             * Format: int32
             * @description Repeat the new run at most this many times while it is disturbed, instead of the file's number.
             */
            repeat_disturbed?: number | null;
        };
        /** @description A campaign's results so far. */
        Results: {
            /** @description What is varied, in the order of the file. */
            axes: components["schemas"]["Axis"][];
            /** @description The value that marks the baseline, for each axis that has one. */
            baseline: {
                [key: string]: unknown;
            };
            /**
             * Format: int32
             * @description The campaign's id.
             */
            campaign: number;
            /** @description The description in the campaign's file. */
            description?: string | null;
            /**
             * Format: int32
             * @description Points and seeds without a result because every attempt was disturbed.
             */
            disturbed?: number;
            /**
             * Format: int32
             * @description Points and seeds without a result because a user excluded their run.
             */
            excluded?: number;
            /**
             * Format: int32
             * @description Runs executed since the campaign was last started, successfully or not.
             */
            executed: number;
            /**
             * Format: int32
             * @description Runs that failed, over all points.
             */
            failed: number;
            /** @description The keys of the metrics to show and chart, in order. */
            featured: string[];
            /** @description The indices of the points whose seeds share one trace, list of waypoints or recording of links. */
            fixed_movement?: number[];
            /** @description Every run that is in no mean, with the reason, by point and then by seed. */
            left_out?: components["schemas"]["LeftOut"][];
            /** @description Every built-in metric, followed by the counters that the runs' protocols reported. */
            metrics: components["schemas"]["Metric"][];
            /**
             * Format: int32
             * @description Runs that have not been executed yet, over all points.
             */
            missing: number;
            /** @description The campaign's name. */
            name: string;
            /** @description Facts that limit what the results show, but that are no problem of the campaign. */
            notes?: string[];
            /** @description For each point, its excluded and disturbed runs. */
            point_counts?: components["schemas"]["PointCounts"][];
            /** @description Every combination of the axes' values. The last axis changes fastest. */
            points: components["schemas"]["Point"][];
            /** @description For each point, the protocol as it runs, with any parts that differ from its preset. */
            protocol_labels?: string[];
            /** @description What is needed to repeat the campaign. */
            provenance: components["schemas"]["Provenance"];
            /**
             * Format: int32
             * @description Runs that already existed when the campaign was last started.
             */
            reused: number;
            /** @description One for each point and seed, by point and then by seed. Absent unless asked for. */
            rows?: components["schemas"]["Row"][];
            /** @description Every point is run once with each seed. */
            seeds: number[];
            /** @description The campaign's state. */
            status: components["schemas"]["CampaignStatus"];
            /** @description Problems to know about before using the results. */
            warnings: string[];
        };
        /** @description The current decision about a run. */
        Review: {
            /** @description The campaigns that have the run's point and seed, oldest first. */
            campaigns: number[];
            decision?: components["schemas"]["Decision"] | null;
            /** @description The user's reason for the decision. */
            reason?: string | null;
            /**
             * Format: int32
             * @description The run's id.
             */
            run: number;
        };
        /** @description One route. */
        Route: {
            /**
             * Format: int32
             * @description The destination node, for a route to a node.
             */
            destination?: number | null;
            /**
             * Format: int32
             * @description The hop count. Null if it is unknown, as for a routing daemon's routes.
             */
            hops?: number | null;
            /** @description The destination prefix, such as 192.168.5.0/24, for a route to a network. */
            network?: string | null;
            /**
             * Format: int32
             * @description Null if the next hop is not a node of the run.
             */
            next_hop?: number | null;
        };
        /** @description One point with one seed. */
        Row: {
            /** @description Whether the testbed may have shaped the run's metrics. */
            disturbed?: boolean;
            /** @description Whether the energy is `modelled`, `measured` or `mixed`. */
            energy_source?: string | null;
            /** @description Why the run failed. */
            error?: string | null;
            /**
             * Format: int32
             * @description How many other runs of this point and seed failed.
             */
            failed_attempts: number;
            /** @description The point's index. */
            point: number;
            /**
             * Format: int32
             * @description The run's id. Null if the run has not been executed yet.
             */
            run?: number | null;
            /**
             * Format: int64
             * @description The seed.
             */
            seed: number;
            status?: components["schemas"]["Status"] | null;
            /** @description Each metric's value, by key. Empty unless the run completed and is not left out. */
            values: {
                [key: string]: number | null;
            };
            /** @description The run's warnings. */
            warnings?: string[];
        };
        /** @description A run's progress, and whether it accepts interventions. */
        RunProgress: components["schemas"]["Standing"] & {
            /** @description Why the run accepts no interventions. */
            refusal?: string | null;
            /** @description The run accepts interventions now. */
            takes_interventions: boolean;
            /** @description The run also accepts `move` actions. */
            takes_moves: boolean;
        };
        /** @description An experiment to run. It can refer only to files sent with it, not to the controller's. */
        RunRequest: {
            /** @description Where to run it. The default is `sim`. */
            backend?: components["schemas"]["Backend"];
            /** @description For a fleet run: the devices that it may use. The default is any. */
            devices?: string[];
            /** @description The experiment file's text. */
            experiment: string;
            /** @description The file's name in error messages. Its stem is the default for the file's `name` key. */
            file_name?: string | null;
            /** @description The text files that the file refers to, directly or not, keyed by path from its folder. */
            files?: {
                [key: string]: string;
            };
            /** @description Like `files`, for files of any kind, in Base64. */
            files_base64?: {
                [key: string]: string;
            };
            /** @description Start a fleet run even if a check of its devices fails. */
            ignore_doctor?: boolean;
            /** @description Record every frame. */
            pcap?: boolean;
            /** @description Slow a simulation to real time. */
            real_time?: boolean;
            /** @description `KEY=VALUE` settings that override the experiment's. */
            set?: string[];
        };
        /** @description One open direction of a link. */
        ScheduledLink: {
            /**
             * Format: double
             * @description The share of broadcast packets that the link loses.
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
        /** @description Metrics for consecutive intervals. Every list has one entry for each interval. */
        Series: {
            /** @description Control bytes per second, summed over all nodes, including headers. */
            control_bytes_per_s: (number | null)[];
            /** @description The mean delay of the delivered packets. */
            delay_ms: (number | null)[];
            /** @description Offered packets that were delivered. */
            delivered: number[];
            /** @description The energy that all nodes had used by the end of the interval. */
            energy_j: (number | null)[];
            /** @description Bytes of HELLO messages per second. */
            hello_bytes_per_s: (number | null)[];
            /** @description HELLO messages per second, summed over all nodes. */
            hello_per_s: (number | null)[];
            /** @description Lost packets by cause, named as in a summary's `losses`. Causes that never occur are left out. */
            losses: {
                [key: string]: number[];
            };
            /**
             * @description Nodes that were switched on and had charge at the end of the interval. A node in an outage
             *     or a stall does not count.
             */
            nodes_up: number[];
            /** @description Packets that were due in the interval. */
            offered: number[];
            /** @description Other routing messages per second. */
            other_per_s: (number | null)[];
            /** @description Offered packets for which the schedule had a path. Empty if the run uses real links. */
            reachable: number[];
            /** @description Bytes of TC messages per second. */
            tc_bytes_per_s: (number | null)[];
            /** @description TC messages forwarded per second. */
            tc_forwarded_per_s: (number | null)[];
            /** @description TC messages originated per second. */
            tc_originated_per_s: (number | null)[];
            /** @description The end of each interval. The first starts at 0. */
            time_s: number[];
            /** @description The mean power of all nodes together. Null if a sensor missed any part of the interval. */
            watts: (number | null)[];
        };
        /** @description The caller's role, and the controller's version. */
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
            /** @description The sender and the receiver of each link direction that a `link-down` has cut. */
            cuts: number[][];
            /** @description The link directions that are open in the schedule. */
            links: components["schemas"]["ScheduledLink"][];
            /** @description The nodes that have reported this sample, in order of node number. */
            nodes: components["schemas"]["NodeState"][];
            /** @description Each flow's path, in flow order. Empty unless requested. */
            paths: components["schemas"]["FlowPath"][];
            /** @description The nodes' reports on their links. Only fleet runs have these. */
            reports: components["schemas"]["LinkReport"][];
            /**
             * Format: double
             * @description The sample's time.
             */
            time_s: number;
        };
        /** @description A run's current state and progress. */
        Standing: {
            /** @description The backend that executes the run. */
            backend: components["schemas"]["Backend"];
            /**
             * Format: double
             * @description The time up to which every node has reported.
             */
            complete_s: number;
            /**
             * Format: double
             * @description The planned duration.
             */
            duration_s: number;
            /** @description Why the run failed. */
            error?: string | null;
            /**
             * Format: int64
             * @description How many events the run's log has.
             */
            events: number;
            /** @description Whether the run belongs to a campaign. */
            in_campaign: boolean;
            /**
             * Format: int32
             * @description How many interventions users have made.
             */
            interventions: number;
            /**
             * Format: double
             * @description Like `complete_s`, but ignoring nodes that are more than a second behind the most advanced one.
             */
            latest_s: number;
            /** @description The experiment's name. */
            name: string;
            /** @description The protocol's name. */
            protocol: string;
            /** @description What the nodes really run, such as `etm (mpr_selector = topsis)` or `babeld (external)`. */
            protocol_label?: string;
            /** @description Whether real radio propagation decides the links, so that there is no link schedule. */
            real_links: boolean;
            /**
             * Format: int64
             * @description How many records are stored.
             */
            records: number;
            /** @description Whether the run is in progress, or how it ended. */
            status: components["schemas"]["Status"];
        };
        /** @description One process's execution of a campaign, or of one shard. */
        Start: {
            /** @description Why the process could not continue. */
            error?: string | null;
            /**
             * Format: int32
             * @description Planned runs that have ended, successfully or not.
             */
            executed: number;
            /**
             * Format: int32
             * @description Planned runs that failed.
             */
            failed: number;
            /**
             * Format: int32
             * @description The start's id.
             */
            id: number;
            /**
             * Format: int32
             * @description Runs that this start has to execute. Each repeat of a disturbed run adds one.
             */
            planned: number;
            /**
             * Format: int32
             * @description Runs that were needed and already existed.
             */
            reused: number;
            /** @description `K/N`, or null for the whole campaign. */
            shard?: string | null;
            /** @description `completed` once every planned run has been attempted, even if some failed. */
            status: components["schemas"]["Status"];
            /**
             * Format: double
             * @description The estimated time for the remaining runs. Null unless the start is running.
             */
            time_left_s?: number | null;
        };
        /**
         * @description The state of a run.
         * @enum {string}
         */
        Status: "running" | "completed" | "failed" | "cancelled" | "interrupted";
        /** @description A run's description and metrics. */
        Summary: {
            /** @description The backend that executed the run. */
            backend: components["schemas"]["Backend"];
            /** @description The routing protocol's traffic. */
            control: components["schemas"]["Control"];
            /**
             * Format: double
             * @description The first time at which every connected pair of nodes had a working route.
             */
            converged_s?: number | null;
            /**
             * @description The counters that the routing protocol reports under its own names, each summed over all
             *     nodes. Left out of the JSON if there are none.
             */
            counters?: {
                [key: string]: number;
            };
            /** @description When the run was created, in UTC. */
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
             * @description Distinct packets that reached their destination.
             */
            delivered: number;
            /** @description How the testbed disturbed the run. Each of these is also in `warnings`. */
            disturbances?: string[];
            /** @description Whether the testbed, and not the experiment, may have shaped the metrics. */
            disturbed?: boolean;
            /**
             * Format: double
             * @description The planned duration.
             */
            duration_s: number;
            /**
             * Format: double
             * @description The time up to which every node has reported. The metrics cover the run up to this time.
             */
            elapsed_s: number;
            /**
             * Format: double
             * @description The part of `energy_j` that sending and receiving used beyond idling.
             */
            energy_above_idle_j?: number | null;
            /**
             * Format: double
             * @description The energy that all nodes used.
             */
            energy_j?: number | null;
            /** @description Whether the energy is `modelled`, `measured` or `mixed`. */
            energy_source?: string | null;
            /** @description Why the run failed. */
            error?: string | null;
            /**
             * Format: double
             * @description When the first battery ran out.
             */
            first_death_s?: number | null;
            /**
             * Format: double
             * @description The mean number of links that a delivered packet crossed.
             */
            hops_mean?: number | null;
            /**
             * Format: int32
             * @description How many interventions users made during the run. Cancelling does not count.
             */
            interventions?: number;
            /** @description Bidirectional links, as scheduled and as the protocol saw them. */
            links: components["schemas"]["LinkCounts"];
            /** @description The packets that did not arrive, by cause. */
            losses: components["schemas"]["Losses"];
            /** @description The nodes whose last records have not arrived. Empty until the run has ended. */
            missing_nodes?: string[];
            /**
             * Format: double
             * @description Nodes that at least one neighbour selected as an MPR, averaged over the seconds from the first
             *     flow's start. Null for a protocol without MPRs.
             */
            mprs_mean?: number | null;
            /** @description The experiment's name. */
            name: string;
            /**
             * Format: int32
             * @description The number of nodes.
             */
            nodes: number;
            /**
             * Format: int64
             * @description Packets that the flows were scheduled to send.
             */
            offered: number;
            /**
             * Format: double
             * @description The packet delivery ratio: `delivered` divided by `offered`.
             */
            pdr?: number | null;
            /** @description The protocol's name. */
            protocol: string;
            /**
             * @description The protocol as it ran: its name, followed by the parts that differ from its preset, the
             *     routing daemon, and the protocols of groups. Show this wherever the protocol is named.
             */
            protocol_label?: string;
            /**
             * Format: double
             * @description The share of offered packets for which the link schedule had a path.
             */
            reachable?: number | null;
            /** @description Whether real radio propagation decided the links. Metrics that need a link schedule are then null. */
            real_links?: boolean;
            /**
             * @description Whether some node's routes could not be observed. A null `converged_s` then means unknown,
             *     and not never.
             */
            routes_hidden?: boolean;
            /**
             * Format: int32
             * @description The run's id.
             */
            run: number;
            /**
             * Format: int64
             * @description The experiment's seed.
             */
            seed: number;
            /** @description Whether the run is in progress, or how it ended. */
            status: components["schemas"]["Status"];
            /** @description How much of the run's telemetry was kept. */
            telemetry?: components["schemas"]["TelemetryLevel"];
            testbed?: components["schemas"]["Testbed"] | null;
            /**
             * Format: double
             * @description Delivered payload, divided by the time from the first flow's start to the last flow's stop.
             */
            throughput_bps?: number | null;
            /** @description The version of meshbed that executed the run. */
            version: string;
            /** @description Problems to know about before using the metrics. */
            warnings: string[];
        };
        /** @description One direction of a link. */
        SurveyedLink: {
            /**
             * Format: double
             * @description `received` divided by `sent`.
             */
            delivery?: number | null;
            /**
             * Format: int32
             * @description Broadcasts that arrived.
             */
            received: number;
            /** @description The receiving device's name. */
            receiver: string;
            /** @description The sending device's name. */
            sender: string;
            /**
             * Format: int32
             * @description Broadcasts that the sender sent.
             */
            sent: number;
            /**
             * Format: int32
             * @description The signal strength at the receiver.
             */
            signal_dbm?: number | null;
            /** @description Each of the two devices received a unicast reply from the other. */
            two_way: boolean;
        };
        /**
         * @description How much of a run's telemetry is kept. Each level includes the levels below it, and the metrics
         *     are the same at every level.
         * @enum {string}
         */
        TelemetryLevel: "summary" | "packets" | "full";
        /** @description How the testbed's hosts, as opposed to the protocol, affected a run. */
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
             * @description Packets that the hosts dropped because a socket or interface buffer was full.
             */
            dropped: number;
            /**
             * Format: int64
             * @description Link changes that the link gates applied after the start, counting each direction.
             */
            link_changes: number;
            /** @description How long after its scheduled time a link change took effect. */
            link_lateness_ms: components["schemas"]["Lateness"];
            /**
             * Format: double
             * @description The total duration of the outages.
             */
            outage_s?: number;
            /**
             * Format: int32
             * @description Times that a node dropped out and came back: its agent was killed, or its device reset.
             */
            outages?: number;
            /**
             * Format: int64
             * @description The resident memory of the largest agent at the end of the run.
             */
            rss_bytes?: number | null;
            /** @description How long after its scheduled time a packet was sent. */
            send_lateness_ms: components["schemas"]["Lateness"];
            /**
             * Format: double
             * @description The total time for which power sensors had no reading. Null if there are no sensors.
             */
            sensor_gap_s?: number | null;
            /**
             * Format: double
             * @description The total duration of the stalls.
             */
            stall_s?: number;
            /**
             * Format: int32
             * @description Times that a node's agent or daemon did not run for a while, as on a suspended host.
             */
            stalls?: number;
        };
        /** @description The key facts of a trace or a graph. */
        TraceContents: {
            /**
             * Format: double
             * @description The time of `positions`.
             */
            at_s: number;
            /**
             * Format: double
             * @description The time that the trace covers.
             */
            duration_s: number;
            /** @description The file format's name. */
            format: string;
            /** @description The nodes' ids, in the file's order. */
            ids: string[];
            /** @description How many distinct links a graph has. */
            links?: number | null;
            /** @description The number of nodes. */
            nodes: number;
            /** @description A graph's links, each as the ids of its two ends. */
            pairs?: string[][] | null;
            /** @description The position of each node that has one and is present at `at_s`, in the file's order. */
            positions: {
                [key: string]: number[];
            };
            /** @description What the reader skipped or had to assume. */
            warnings: string[];
        };
        /**
         * @description The outcome of a check. A failure prevents a run from starting.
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
            /** @description The campaign is invalid. */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description The campaign is already running. */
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
            /** @description The campaign is invalid. */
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
                /** @description The file's path, as listed in the results' `provenance`. */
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
    get_points_csv: {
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
                /** @description Whether to include a row for each run. The default is true. */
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
            /** @description The experiment is invalid. */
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
                /** @description Run ids, separated by commas. The first is the reference. */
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
                /** @description The file's name in error messages. */
                file_name?: string | null;
                /** @description Return each message as `{"text": ...}`, with the line that `meshbed decode` prints. */
                text?: boolean | null;
                /**
                 * @description After the messages, return `{"warning": ...}` for each kind of packet that was skipped or is
                 *     in doubt.
                 */
                warnings?: boolean | null;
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
            /** @description One object per line. If the capture is damaged, the last is `{"fault": ...}`. */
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
            /** @description The file is not a valid meshbed database. */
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
    list_metrics: {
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
                    "application/json": components["schemas"]["MetricDefinition"][];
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
                /** @description Return only this many runs, the newest. */
                limit?: number | null;
                /** @description Return only runs with a lower id. */
                before?: number | null;
                /** @description Return only the runs of this campaign. */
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
            /** @description The experiment is invalid. */
            400: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["ErrorBody"];
                };
            };
            /** @description The backend is unavailable. */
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
    exclude_run: {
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
                "application/json": components["schemas"]["ExcludeRequest"];
            };
        };
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Review"];
                };
            };
            /** @description The run belongs to no campaign, or the reason is empty. */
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
    export_run: {
        parameters: {
            query: {
                /** @description The file's format. */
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
    include_run: {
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
                "application/json": components["schemas"]["IncludeRequest"];
            };
        };
        responses: {
            200: {
                headers: {
                    [name: string]: unknown;
                };
                content: {
                    "application/json": components["schemas"]["Review"];
                };
            };
            /** @description The run belongs to no campaign, or cannot count. */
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
            /** @description An action is invalid for this run. */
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
            /** @description The run, or an affected node, cannot accept the intervention. Nothing was changed. */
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
                /** @description The `cursor` of the previous page. */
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
    redo_run: {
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
                "application/json": components["schemas"]["RedoRequest"];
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
            /** @description The run belongs to no campaign, or to one of another build. */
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
    get_request: {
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
                    "application/json": components["schemas"]["RunRequest"];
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
    get_review: {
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
                    "application/json": components["schemas"]["Review"];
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
                /** @description Do not wait for nodes that lag or are down, and use their latest earlier sample instead. */
                partial?: boolean | null;
                /** @description Include each flow's path. */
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
                /** @description The file's name, for error messages and as a hint of its format. */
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
