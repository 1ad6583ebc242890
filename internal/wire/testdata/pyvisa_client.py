"""Sweeps an analyzer with pyvisa-py, and prints what it read as JSON."""
import json
import re
import sys

import pyvisa
from pyvisa_py.protocols import rpc

address = sys.argv[1]
portmapper = re.search(r"^TCPIP::[^:]+(,(\d+))::", address)
if portmapper:
    # Port 111 needs root, and older versions cannot name a port, so move their portmapper.
    rpc.PMAP_PORT = int(portmapper[2])
    address = address.replace(portmapper[1], "")

analyzer = pyvisa.ResourceManager("@py").open_resource(address, read_termination="\n", write_termination="\n", timeout=20000)
if portmapper:
    analyzer.clear()
for command in sys.argv[2:]:
    analyzer.write(command)
json.dump(
    {
        "identity": analyzer.query("*IDN?"),
        "done": analyzer.query("INIT;*OPC?"),
        "trace": analyzer.query_binary_values("TRAC? TRACE1", datatype="f", is_big_endian=True),
        "error": analyzer.query("SYST:ERR?"),
    },
    sys.stdout,
)
analyzer.close()
