profile: 106a
iar: [7000-7300]
masked: [{start: 300, stop: 320}]
