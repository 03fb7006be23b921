"""Check that dependencies between crates point the way that docs/architecture.md describes."""

import json
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
PROTOCOL_FAMILIES = {"meshbed-olsr"}
# Every other crate reaches a protocol through the registry.
MAY_DEPEND_ON_A_FAMILY = {"meshbed-protocols"}


def top_folder(path: str) -> str:
    return Path(path).resolve().relative_to(ROOT).parts[0]


def violations(package: dict[str, Any]) -> Iterator[str]:
    crate = package["name"]
    for dependency in package["dependencies"]:
        if "path" not in dependency:
            continue
        name = dependency["name"]
        if top_folder(dependency["path"]) == "controller" and top_folder(package["manifest_path"]) != "controller":
            yield f"{crate} depends on {name}, but only crates in controller/ may: move the shared code to node-agent/"
        # Tests and examples may use any protocol.
        if dependency["kind"] == "dev":
            continue
        if name in PROTOCOL_FAMILIES and crate not in MAY_DEPEND_ON_A_FAMILY:
            yield f"{crate} depends on the protocol family {name}: use the registry in meshbed-protocols"
        if crate == "meshbed-routing" and name == "meshbed-protocols":
            yield f"{crate} depends on {name}, but the protocol interface must not know any protocol"


def main() -> None:
    command = ["cargo", "metadata", "--no-deps", "--format-version", "1"]
    packages = json.loads(subprocess.check_output(command, cwd=ROOT))["packages"]
    if unknown := (PROTOCOL_FAMILIES | MAY_DEPEND_ON_A_FAMILY) - {package["name"] for package in packages}:
        sys.exit(f"{__file__} names crates that are not in the workspace: {', '.join(sorted(unknown))}")
    if found := [violation for package in packages for violation in violations(package)]:
        sys.exit("\n".join(found))
    print(f"The dependencies of all {len(packages)} crates follow the layout.")


if __name__ == "__main__":
    main()
