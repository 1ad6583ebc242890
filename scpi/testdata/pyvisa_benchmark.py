"""Repeats a query with pyvisa-py: reads "KIND COUNT" lines, and answers each when it is done."""
import sys

import numpy
import pyvisa

analyzer = pyvisa.ResourceManager("@py").open_resource(
    sys.argv[1], read_termination="\n", write_termination="\n", timeout=20000
)
jobs = {
    "query": lambda: analyzer.query("*IDN?"),
    "trace": lambda: analyzer.query_binary_values("TRAC?", datatype="f", is_big_endian=True, container=numpy.array),
}
for line in sys.stdin:
    kind, count = line.split()
    for _ in range(int(count)):
        result = jobs[kind]()
    print(len(result), flush=True)
