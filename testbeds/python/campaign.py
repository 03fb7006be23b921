#!/usr/bin/env python3
"""Start a campaign on a running `meshbed serve`, wait for it, and load its runs into pandas.

python3 campaign.py [URL]
"""

import io
import json
import sys
import time
import urllib.error
import urllib.request

import pandas

EXPERIMENT = """
duration = "60s"
nodes.count = 20
mobility = { model = "random-waypoint", area = [700, 700], speed = 1 }
traffic = [{ count = 5, start = "20s" }]
"""

CAMPAIGN = """
name = "from-python"
experiment = "walk.toml"
seeds = 5
baseline = { "protocol.name" = "olsr" }

[sweep]
"protocol.name" = ["olsr", "etm"]
"mobility.speed" = [1, 20]
"""


def call(url: str, body: dict[str, object] | None = None) -> bytes:
    """Return the reply to a GET, or to a POST of `body` as JSON."""
    data = None if body is None else json.dumps(body).encode()
    request = urllib.request.Request(url, data, {"Content-Type": "application/json"})
    try:
        with urllib.request.urlopen(request) as reply:
            return bytes(reply.read())
    except urllib.error.HTTPError as rejection:
        sys.exit(json.load(rejection)["error"])
    except urllib.error.URLError as failure:
        sys.exit(f"no controller answers at {url} ({failure.reason}): start `meshbed serve`")


def main(controller: str = "http://127.0.0.1:8077") -> None:
    campaigns = f"{controller.rstrip('/')}/api/v1/campaigns"
    # The controller reads no file from its own disk, so the request includes the experiment.
    state = json.loads(call(campaigns, {"campaign": CAMPAIGN, "files": {"walk.toml": EXPERIMENT}}))
    campaign = f"{campaigns}/{state['campaign']}"
    while state["status"] == "running":
        print(f"{state['completed']} of {state['total']} runs", file=sys.stderr)
        time.sleep(1)
        state = json.loads(call(campaign))
    if state["status"] != "completed":
        sys.exit(f"the campaign is {state['status']}")

    runs = pandas.read_csv(io.BytesIO(call(f"{campaign}/csv")))
    print(runs.pivot_table("pdr", index="mobility.speed", columns="protocol.name"))

    for point in json.loads(call(f"{campaign}/results"))["points"]:
        if change := point["differences"].get("pdr"):
            print(f"{point['params']}: {change['mean']:+.3f} ± {change['ci95']:.3f}, {change['verdict']}")


if __name__ == "__main__":
    main(*sys.argv[1:])
