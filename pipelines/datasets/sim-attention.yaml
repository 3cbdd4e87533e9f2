version: 1
description: Simulated, in the shape and file format of PhyAAt
files: "*_Signals.csv"
reader: {sfreq: 128}
labels:
  from: column
  name: Label_T
  classes: {0: listening, 1: writing, 2: resting}
epochs: {window: 1}

simulate:
  format: phyaat
  seed: 2
  subjects: 3
  trials: 60
  seconds: 2
  sfreq: 128
  channels: [AF3, F7, F3, FC5, T7, P7, O1, O2, P8, T8, FC6, F4, F8, AF4]
  effect: {size_uv: 8, frequencies: [6, 20, 11], sites: [P7, P8, T8]}
