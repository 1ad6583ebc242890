analyzer: {address: sim, gate: external, coupling: dc, calibration_due: 2030-03-01}
path: [{loss_db: 10}, {file: balun.csv}]
uncertainty: {name: level, value_db: 0.5, distribution: rectangular}
