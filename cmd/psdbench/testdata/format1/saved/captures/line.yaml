profile: 106a
direction: downstream
lpm: standard
duplex: tdd
tdd: {mf: 36, mds: 28, m: 10}
