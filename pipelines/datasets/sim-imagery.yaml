version: 1
description: Simulated, in the shape of Liu, Jiang and Lu's recordings (64 channels x 3,000 samples), as Neuroscan .cnt
labels:
  from: annotations
  classes: {1: left, 2: right}
epochs: {duration: 3}

simulate:
  format: cnt
  seed: 4
  subjects: 6
  trials: 24
  seconds: 3
  sfreq: 1000
  channels: [FP1, FPZ, FP2, AF3, AF4, F7, F5, F3, F1, FZ, F2, F4, F6, F8, FT7, FC5, FC3, FC1, FCZ, FC2, FC4,
    FC6, FT8, T7, C5, C3, C1, CZ, C2, C4, C6, T8, M1, TP7, CP5, CP3, CP1, CPZ, CP2, CP4, CP6, TP8,
    M2, P7, P5, P3, P1, PZ, P2, P4, P6, P8, PO7, PO5, PO3, POZ, PO4, PO6, PO8, CB1, O1, OZ, O2, CB2]
  effect: {size_uv: 3, frequencies: [20, 20], sites: [C3, C4]}
