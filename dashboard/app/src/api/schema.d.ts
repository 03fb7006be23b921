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
        /** Every run, oldest first. */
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
}
export type webhooks = Record<string, never>;
export interface components {
    schemas: {
        /** @description An agent that has joined. */
        AgentStatus: {
            /** @description A run has it. */
            busy: boolean;
            /** @description Its stream is open. */
            connected: boolean;
            hardware: string;
            name: string;
            version: string;
        };
        /**
         * @description Where an experiment runs.
         * @enum {string}
         */
        Backend: "sim" | "local" | "fleet";
        /** @description All that `[protocol]` can say. */
        Catalog: {
            mpr_selectors: components["schemas"]["PartEntry"][];
            parameters: components["schemas"]["ParameterEntry"][];
            presets: components["schemas"]["PresetEntry"][];
            willingness_sources: components["schemas"]["PartEntry"][];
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
        };
        /** @description The body of every failure. */
        ErrorBody: {
            /** @description What is wrong, where, and what to do. */
            error: string;
        };
        /** @description A line of a run's log. */
        Event: {
            /** @description More on it. It may be empty. */
            detail: string;
            /** @description An action of the experiment file, `battery-empty` or `warning`. */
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
        /**
         * @description A file format.
         * @enum {string}
         */
        Format: "csv" | "jsonl" | "netjson" | "pcapng";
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
        /**
         * @description Which links a topology is to have. Either way they are those that hold in both directions.
         * @enum {string}
         */
        Links: "scheduled" | "observed";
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
        /** @description One node of a run. The fields on its agent are null in virtual time. */
        NodeDetails: {
            /** @description Its address in the mesh. */
            address: string;
            /** @description The name of the agent that plays it. */
            agent?: string | null;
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
        };
        /** @description One node at one sample. Lists of nodes are null if the protocol's state cannot be seen. */
        NodeState: {
            /**
             * Format: double
             * @description The share of its battery that is left.
             */
            charge?: number | null;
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
             * @description How many routes it has.
             */
            routes: number;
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
             * Format: int32
             * @description The willingness that it advertises.
             */
            willingness?: number | null;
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
        /** @description A value of `protocol.name`. */
        PresetEntry: {
            /** @description Where its defaults differ from the parameters' own. */
            defaults: {
                [key: string]: string;
            };
            name: string;
            summary: string;
        };
        /** @description An experiment to run. It can name no file on the controller, only those sent with it. */
        RunRequest: {
            /** @description Where to run it. The default is `sim`. */
            backend?: components["schemas"]["Backend"];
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
            /** @description The part of that in HELLO messages. */
            hello_bytes_per_s: (number | null)[];
            /** @description Packets that were due in it. */
            offered: number[];
            /** @description Those of them for which the schedule held a path. */
            reachable: number[];
            /** @description The part of that in TC messages. */
            tc_bytes_per_s: (number | null)[];
            /** @description The end of each interval. The first starts at 0. */
            time_s: number[];
        };
        /** @description The whole network at one sample. */
        Snapshot: {
            /** @description The directions that the schedule holds open. */
            links: components["schemas"]["ScheduledLink"][];
            /** @description The nodes that have reported it, in order of number. */
            nodes: components["schemas"]["NodeState"][];
            /**
             * Format: double
             * @description The sample's time.
             */
            time_s: number;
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
            /** @description Where the energy figures come from: `modelled`. */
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
            /** @description Two-way links, as scheduled and as the protocol saw them. */
            links: components["schemas"]["LinkCounts"];
            /** @description The packets that did not arrive, by cause. */
            losses: components["schemas"]["Losses"];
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
             * Format: int64
             * @description The most memory that one agent had resident at the end.
             */
            rss_bytes?: number | null;
            /** @description How long after it was due a packet was sent. */
            send_lateness_ms: components["schemas"]["Lateness"];
        };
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
                /** @description For CSV, where the default is `packets`, and for JSON Lines, where it is all tables. */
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
}
