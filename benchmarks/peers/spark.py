"""Compile the Scala peers ahead of time, and give the command that submits one."""

import hashlib
import os
import shutil
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from benchmarks import WORK
from benchmarks.measure import Command, CommandError, run
from benchmarks.peers import LABEL_STEPS, PAGERANK_STEPS

CORES = os.cpu_count() or 1
PARTITIONS = CORES  # more copy each node more often, and were slower
HEAP_MB = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") // 2**20 // 2
JARS = WORK / "jars"
GRAPHFRAMES_VERSION = "0.12.3"
GRAPHFRAMES_ARTIFACTS = ("graphframes-spark4_2.13", "graphframes-graphx-spark4_2.13")
SETTINGS = {
    "spark.ui.enabled": "false",
    "spark.driver.host": "127.0.0.1",
    "spark.driver.bindAddress": "127.0.0.1",
    "spark.log.level": "ERROR",
    "spark.serializer": "org.apache.spark.serializer.KryoSerializer",
    "spark.memory.fraction": "0.8",
}
# Nothing crosses a network, so compression would only cost time. GraphFrames keeps it for
# triangles, which write gigabytes to disk for a million edges.
UNCOMPRESSED = {"spark.shuffle.compress": "false", "spark.shuffle.spill.compress": "false"}


def graphx(task: str, edges: Path, output: Path) -> Command:
    return _submit("GraphXPeer", [], task, edges, output)


def graphx_tuned(task: str, edges: Path, output: Path) -> Command:
    return graphx(f"{task}-tuned", edges, output)


def graphframes(task: str, edges: Path, output: Path) -> Command:
    jars = [_fetch(artifact) for artifact in GRAPHFRAMES_ARTIFACTS]
    return _submit("GraphFramesPeer", jars, task, edges, output)


class Yarn(NamedTuple):
    site_files: Path
    executors: int
    container_mb: int


def graphx_on_yarn(yarn: Yarn, jars_uri: str, arguments: Command) -> Command:
    """Its driver runs outside YARN, as ours does, and Spark's jars are on HDFS already."""
    overhead_mb = max(384, yarn.container_mb // 8)
    small = "-XX:CompressedClassSpaceSize=128m"  # YARN counts reserved address space too
    settings = SETTINGS | UNCOMPRESSED
    settings |= {
        "spark.yarn.archive": jars_uri,
        "spark.yarn.maxAppAttempts": "1",
        "spark.yarn.am.memory": "512m",
        "spark.yarn.am.memoryOverhead": "512m",
        "spark.yarn.am.extraJavaOptions": f"{small} -XX:ReservedCodeCacheSize=48m",
        "spark.yarn.appMasterEnv.SPARK_LOCAL_IP": "127.0.0.1",
        "spark.executorEnv.SPARK_LOCAL_IP": "127.0.0.1",
        "spark.executor.instances": str(yarn.executors),
        "spark.executor.memory": f"{yarn.container_mb - overhead_mb}m",
        "spark.executor.memoryOverhead": f"{overhead_mb}m",
        "spark.executor.extraJavaOptions": f"{small} -XX:+UseParallelGC",
        "spark.scheduler.minRegisteredResourcesRatio": "1",
    }
    return [
        *("env", f"SPARK_HOME={_home()}", "SPARK_LOCAL_IP=127.0.0.1"),
        *(f"HADOOP_CONF_DIR={yarn.site_files}", _home() / "bin" / "spark-submit"),
        *("--master", "yarn", "--class", "GraphXPeer"),
        *(word for item in settings.items() for word in ("--conf", "=".join(item))),
        *(_compile("GraphXPeer", []), *arguments),
    ]


def jars_archive() -> Path:
    archive = JARS / f"spark-{version('pyspark')}.tar"
    if not archive.exists():
        JARS.mkdir(parents=True, exist_ok=True)
        os.replace(shutil.make_archive(str(JARS / "partial"), "tar", _home() / "jars"), archive)
    return archive


def _submit(program: str, jars: list[Path], task: str, edges: Path, output: Path) -> Command:
    steps = PAGERANK_STEPS if task == "pagerank" else LABEL_STEPS
    spills = (program, task) == ("GraphFramesPeer", "triangles")
    settings = SETTINGS if spills else SETTINGS | UNCOMPRESSED
    return [
        *("env", f"SPARK_HOME={_home()}", "SPARK_LOCAL_IP=127.0.0.1"),
        *(_home() / "bin" / "spark-submit", "--master", f"local[{CORES}]"),
        *("--driver-memory", f"{HEAP_MB}m"),
        # The throughput collector, and a heap that does not have to grow in small steps.
        *("--driver-java-options", f"-XX:+UseParallelGC -Xms{HEAP_MB // 3}m"),
        *(["--driver-class-path", os.pathsep.join(map(str, jars))] if jars else []),
        *(word for item in settings.items() for word in ("--conf", "=".join(item))),
        *("--conf", f"spark.local.dir={output.parent}"),
        *("--class", program, _compile(program, jars)),
        *(task, edges, output, steps, PARTITIONS),
    ]


def _home() -> Path:
    package = find_spec("pyspark")
    if package is None or package.origin is None:
        raise CommandError("pyspark is missing: pip install -r benchmarks/requirements.txt")
    return Path(package.origin).parent


def _compile(program: str, jars: list[Path]) -> Path:
    """Use the compiler that pyspark ships, so that no run pays for starting a REPL."""
    source = Path(__file__).with_name(f"{program}.scala")
    inputs = [source.read_text(encoding="utf-8"), version("pyspark"), [jar.name for jar in jars]]
    compiled = JARS / f"{program}-{hashlib.sha256(repr(inputs).encode()).hexdigest()[:12]}.jar"
    if not compiled.exists():
        JARS.mkdir(parents=True, exist_ok=True)
        partial = compiled.with_suffix(".partial.jar")
        class_path = os.pathsep.join(map(str, [_home() / "jars" / "*", *jars]))
        compiler = ["java", "-cp", class_path, "scala.tools.nsc.Main", "-usejavacp"]
        run([*compiler, "-d", partial, source])
        partial.replace(compiled)
    return compiled


def _fetch(artifact: str) -> Path:
    """One GraphFrames jar, through Maven. Spark ships everything else that it needs."""
    jar = JARS / f"{artifact}-{GRAPHFRAMES_VERSION}.jar"
    if not jar.exists():
        name = f"io.graphframes:{artifact}:{GRAPHFRAMES_VERSION}"
        copy = ["mvn", "-B", "-q", "dependency:copy"]
        run([*copy, f"-Dartifact={name}", f"-DoutputDirectory={JARS}"])
    return jar
