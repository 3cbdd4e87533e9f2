version: 1
description: Simulated, in the shape of Berger and Yao's recordings (14 channels x 128 samples), as EDF+
labels:
  from: annotations
  classes: {face: face, scene: scene}
epochs: {duration: 1}
per_subject: true

simulate:
  format: edf
  seed: 3
  subjects: 2
  trials: 120
  seconds: 1
  sfreq: 128
  channels: [AF3, F7, F3, FC5, T7, P7, O1, O2, P8, T8, FC6, F4, F8, AF4]
  effect: {size_uv: 8, frequencies: [6, 15], sites: [P8, P7], phase_locked: true}
