/** Short names for the types generated from the OpenAPI document. */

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

/** The body of a route's successful response. */
export type ResponseBody<
  Path extends Route,
  Method extends "get" | "post" = "get",
> = Routes[Path][Method] extends {
  responses: { 200: Json<infer Body> } | { 201: Json<infer Body> };
}
  ? Body
  : never;

type UnknownIfNever<Declared> = [NonNullable<Declared>] extends [never]
  ? unknown
  : NonNullable<Declared>;

/** A route's path parameters and query parameters, in one object. */
export type RouteParameters<
  Path extends Route,
  Method extends "get" | "post" = "get",
> = Routes[Path][Method] extends { parameters: { path?: infer InPath; query?: infer InQuery } }
  ? object & UnknownIfNever<InPath> & UnknownIfNever<InQuery>
  : never;

/** The body of a POST request to a route. */
export type RequestBody<Path extends Route> = Routes[Path]["post"] extends {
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

export type Action = RequestBody<"runs/{run}/interventions">["actions"][number];
export type Campaign = ResponseBody<"campaigns/{campaign}">;
export type CheckedExperiment = ResponseBody<"check", "post">;
export type Comparison = ResponseBody<"compare">;
export type Example = ResponseBody<"examples">[number];
export type FlowPath = ResponseBody<"runs/{run}/flows/{flow}/path">;
export type MetricDefinition = ResponseBody<"metrics">[number];
export type NodeSeries = ResponseBody<"runs/{run}/nodes/{node}/series">;
export type CampaignOutline = ResponseBody<"campaigns/check", "post">;

export type Results = ResponseBody<"campaigns/{campaign}/results">;
export type Session = ResponseBody<"session">;
export type RunProgress = ResponseBody<"runs/{run}/progress">;
