"""The suites, by the name that --suite and --peer use, in the order of the report."""

from bench.suites import cliques, cores, crowd, daemon, maximum, memory, spark, static, stream

SUITES = {
    "stream": stream.SUITE,
    "static": static.SUITE,
    "cores": cores.SUITE,
    "maximum": maximum.SUITE,
    "cliques": cliques.STREAM_SUITE,
    "static-cliques": cliques.STATIC_SUITE,
    "memory": memory.SUITE,
    "daemon": daemon.SUITE,
    "crowd": crowd.SUITE,
    "spark": spark.SUITE,
}
