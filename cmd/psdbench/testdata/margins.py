"""Print the worst margins of a trace against profile 106a as JSON, using numpy alone.

usage: margins.py TRACE.csv RBW_HZ

This is the peer of `psdbench check`: what an engineer would write to load
"frequency_hz,level_dbm" on an even grid and judge it. It writes no reports.
"""
import json
import sys

import numpy as np

f, dbm = np.loadtxt(sys.argv[1], delimiter=",", skiprows=1, unpack=True)
rbw = float(sys.argv[2])
step = (f[-1] - f[0]) / (len(f) - 1)
psd = np.exp(dbm * (np.log(10) / 10)) / (1.06 * rbw)
edges = np.append(f - step / 2, f[-1] + step / 2)
total = np.concatenate(([0.0], np.cumsum(psd * step)))


def milliwatts(low, high):
    return np.interp(high, edges, total) - np.interp(low, edges, total)


def line(x, megahertz, levels):
    return np.interp(x, np.array(megahertz) * 1e6, levels)


# Each piece of the mask only rises or only falls, so its highest level in a window is at one end.
def lowest(x, half):
    return np.interp(np.log(x - half), np.log([4e3, 20e3]), [-92.5, -100])


def low(x, half):
    top = x + half
    return np.where(top > 2e6, -65, line(top, [1.825, 2], [-100, -80]))


def flat(x, half):
    return -65


def falling(x, half):
    return line(x - half, [30, 106, 126], [-73, -76, -100])


margins = {}
for name, mbw, first, last, limit in [
    ("low-band 4-20 kHz", 1e3, 4e3, 20e3, lowest),
    ("low-band 0.02-2 MHz", 10e3, 20e3, 2e6, low),
    ("in-band 2.5-29.5 MHz", 1e6, 2.5e6, 29.5e6, flat),
    ("in-band 30.5-105.5 MHz", 1e6, 30.5e6, 105.5e6, falling),
    ("high-band 106-300 MHz", 100e3, 106e6, 300e6, falling),
]:
    if rbw > mbw:
        continue
    inside = slice(np.searchsorted(f, first), np.searchsorted(f, last, "right"))
    x = f[inside]
    mean = psd[inside] if rbw == mbw else milliwatts(x - mbw / 2, x + mbw / 2) / mbw
    margins[name] = float(np.min(limit(x, mbw / 2) - 10 * np.log10(mean)))
margins["power"] = float(4 - 10 * np.log10(milliwatts(2e6, 106e6)))
print(json.dumps(margins))
