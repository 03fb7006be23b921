"""Type-check a release's integration tests against today's crates. .ci/compatibility runs this.

    compatibility.py FOLDER_OF_THE_RELEASE FILE_OF_CLIPPYS_JSON_MESSAGES

It calls rustc itself, with the crate metadata that clippy has written. A second cargo workspace would
compile every crate again.
"""

import json
import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

Json = dict[str, Any]
ROOT = Path(__file__).resolve().parent.parent


def cargo_metadata(folder: Path, *flags: str) -> Json:
    command = ["cargo", "metadata", "--format-version", "1", "--manifest-path", str(folder / "Cargo.toml"), *flags]
    metadata: Json = json.loads(subprocess.check_output(command))
    return metadata


def targets(package: Json, kind: str) -> list[Json]:
    return [target for target in package["targets"] if kind in target["kind"]]


class CheckedWorkspace:
    """Today's workspace, as clippy has checked it."""

    def __init__(self, messages: list[Json]) -> None:
        metadata = cargo_metadata(ROOT, "--locked")
        self.names = {package["id"]: package["name"] for package in metadata["packages"]}
        self.members = {self.names[member]: member for member in metadata["workspace_members"]}
        self.dependencies = {node["id"]: node["dependencies"] for node in metadata["resolve"]["nodes"]}
        self.libraries: dict[str, str] = {}
        self.script_variables: dict[str, dict[str, str]] = {}
        for message in messages:
            if message["reason"] == "build-script-executed":
                self.script_variables[message["package_id"]] = dict(message["env"])
            elif message["reason"] == "compiler-artifact" and self.is_usable_library(message):
                self.libraries[message["package_id"]] = message["filenames"][0]

    @staticmethod
    def is_usable_library(artifact: Json) -> bool:
        # A library that build scripts use is compiled a second time for them, into an .rlib.
        is_checked_only = all(name.endswith(".rmeta") for name in artifact["filenames"])
        kinds = artifact["target"]["kind"]
        is_library = "proc-macro" in kinds or (is_checked_only and not {"lib", "rlib"}.isdisjoint(kinds))
        return is_library and not artifact["profile"]["test"]

    def find_library(self, name: str, user: str) -> str | None:
        """The compiled package `name`, in the version that the crate `user` has, or else any other member."""
        members = [self.members[user], *self.members.values()]
        candidates = members + [dependency for member in members for dependency in self.dependencies[member]]
        found = (package for package in candidates if self.names[package] == name and package in self.libraries)
        return next((self.libraries[package] for package in found), None)


def type_check(today: CheckedWorkspace, package: Json, test: Json) -> bool:
    """Check one released test, print the result, and return whether it compiles."""
    crate = package["name"]
    externs = {crate: crate} | {
        dependency["rename"] or dependency["name"]: dependency["name"]
        for dependency in package["dependencies"]
        if dependency["kind"] != "build"
    }
    # Deprecated names are allowed, so no lint is reported.
    command = ["rustc", "--test", "--emit=metadata", "--cap-lints=allow", f"--edition={test['edition']}"]
    for alias, name in externs.items():
        # A dependency that the workspace has dropped matters only if the test uses it, and then rustc says so.
        if library := today.find_library(name, crate):
            command += ["--extern", f"{alias.replace('-', '_')}={library}", f"-Ldependency={Path(library).parent}"]
    variables = {
        **os.environ,
        **today.script_variables.get(today.members[crate], {}),
        **{f"CARGO_BIN_EXE_{binary['name']}": "unused" for binary in targets(package, "bin")},
        "CARGO_MANIFEST_DIR": str(Path(package["manifest_path"]).parent),
        "CARGO_PKG_VERSION": package["version"],
        "CARGO_TARGET_TMPDIR": "unused",
    }
    with tempfile.TemporaryDirectory() as out:
        command += ["--out-dir", out, test["src_path"]]
        result = subprocess.run(command, env=variables, capture_output=True, text=True, check=False)
    verdict = "compiles" if result.returncode == 0 else "DOES NOT COMPILE"
    print(f"{result.stderr}{crate}, test {test['name']}: {verdict}", flush=True)
    return result.returncode == 0


def main(release: str, messages_file: str) -> None:
    today = CheckedWorkspace([json.loads(line) for line in Path(messages_file).read_text().splitlines()])
    packages = cargo_metadata(Path(release), "--no-deps")["packages"]
    libraries = [package for package in packages if targets(package, "lib")]
    if removed := [package["name"] for package in libraries if package["name"] not in today.members]:
        sys.exit(f"these released crates are gone: {', '.join(removed)}")
    tests = [(package, test) for package in libraries for test in targets(package, "test")]
    if not tests:
        sys.exit("the release has no integration test, so nothing was checked")
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        results = list(pool.map(lambda pair: type_check(today, *pair), tests))
    if not all(results):
        sys.exit("a released name has changed: restore it, or keep a deprecated alias (see CONTRIBUTING.md)")
    print(f"All {len(tests)} integration tests of the release compile.")


if __name__ == "__main__":
    main(*sys.argv[1:])
