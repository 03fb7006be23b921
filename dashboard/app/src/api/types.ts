/** Short names for the types that are generated from the OpenAPI description. */

import type { components, paths } from "./schema";

type Schemas = components["schemas"];

type Routes = {
  [Path in keyof paths as Path extends `/api/v1/${infer Rest}` ? Rest : never]: paths[Path];
};

/** A path under `/api/v1/`, with its `{parameters}`. */
export type Route = keyof Routes;

interface Json<Body> {
  content: { "application/json": Body };
}

/** The body with which a route answers when all is well. */
export type Answer<
  Path extends Route,
  Method extends "get" | "post" = "get",
> = Routes[Path][Method] extends {
  responses: { 200: Json<infer Body> } | { 201: Json<infer Body> };
}
  ? Body
  : never;

type Part<Declared> = [NonNullable<Declared>] extends [never] ? unknown : NonNullable<Declared>;

/** Those of a route's path and of its query, together. */
export type Parameters<
  Path extends Route,
  Method extends "get" | "post" = "get",
> = Routes[Path][Method] extends { parameters: { path?: infer InPath; query?: infer InQuery } }
  ? object & Part<InPath> & Part<InQuery>
  : never;

/** The body that a route is sent. */
export type Sent<Path extends Route> = Routes[Path]["post"] extends {
  requestBody: Json<infer Body>;
}
  ? Body
  : undefined;

export type Agent = Schemas["AgentStatus"];
export type Backend = Schemas["Backend"];
export type Details = Schemas["Details"];
export type Estimate = Schemas["Estimate"];
export type Fault = Schemas["Fault"];
export type Finding = Schemas["Finding"];
export type Metric = Schemas["Metric"];
export type NodeState = Schemas["NodeState"];
export type RunEvent = Schemas["Event"];
export type Series = Schemas["Series"];
export type Snapshot = Schemas["Snapshot"];
export type Status = Schemas["Status"];
export type Summary = Schemas["Summary"];
export type Survey = Schemas["LinkSurvey"];

export type Action = Sent<"runs/{run}/interventions">["actions"][number];
export type Campaign = Answer<"campaigns/{campaign}">;
export type Checked = Answer<"check", "post">;
export type Comparison = Answer<"compare">;
export type Example = Answer<"examples">[number];
export type FlowPath = Answer<"runs/{run}/flows/{flow}/path">;
export type NodeSeries = Answer<"runs/{run}/nodes/{node}/series">;
export type Outline = Answer<"campaigns/check", "post">;

export type Results = Answer<"campaigns/{campaign}/results">;
export type Session = Answer<"session">;
export type Standing = Answer<"runs/{run}/progress">;
