/** Short names for the types that are generated from the OpenAPI description. */

import type { components } from "./schema";

type Schemas = components["schemas"];

export type Details = Schemas["Details"];
export type NodeState = Schemas["NodeState"];
export type Series = Schemas["Series"];
export type Snapshot = Schemas["Snapshot"];
export type Status = Schemas["Status"];
export type Summary = Schemas["Summary"];
