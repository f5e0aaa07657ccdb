"""Merge Hadoop's jars into one that a short-lived JVM starts from quickly.

A job starts a JVM for the client, the application master and each task. With one uncompressed
jar, none of them opens and searches some 150 jars or inflates a class.
"""

from __future__ import annotations

import re
import shutil
from collections import defaultdict
from pathlib import Path
from zipfile import ZipFile

_UNUSED_JARS = re.compile(
    r"hadoop-yarn-server-(resourcemanager|applicationhistory)|zookeeper|curator|ehcache|mssql"
    r"|HikariCP|jline|jna-|fst-|jsonschema|.*-tests\.jar"
)
# Manifests, signatures and module descriptors describe the jars that they came in.
_UNUSED_ENTRIES = re.compile(r"META-INF/([^/]*$|maven/|versions/)|module-info\.class|.*/$")
_PROSE = re.compile(rb"<!--.*?-->|<description>.*?</description>", re.DOTALL)


def merge(jars: list[Path], target: Path, resources: Path) -> None:
    """Write the merged jar to `target`. As on a class path, the first entry of a name wins.

    Web applications go to the directory `resources`: left in the jar, they would be unpacked
    again by every application master.
    """
    shutil.rmtree(resources, ignore_errors=True)
    resources.mkdir()
    services: defaultdict[str, bytes] = defaultdict(bytes)
    seen: set[str] = set()
    with ZipFile(target, "w") as merged:
        for jar in jars:
            if _UNUSED_JARS.match(jar.name):
                continue
            with ZipFile(jar) as source:
                for name in source.namelist():
                    if name.startswith("webapps/"):
                        source.extract(name, resources)
                    elif name in seen or _UNUSED_ENTRIES.match(name):
                        continue
                    elif name.startswith("META-INF/services/"):
                        services[name] += source.read(name) + b"\n"
                    else:
                        seen.add(name)
                        merged.writestr(name, _without_prose(name, source.read(name)))
        for name, providers in services.items():
            merged.writestr(name, providers)


def _without_prose(name: str, content: bytes) -> bytes:
    """Each JVM parses the default settings several times, and they are mostly descriptions."""
    return _PROSE.sub(b"", content) if name.endswith("-default.xml") else content
