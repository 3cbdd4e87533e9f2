version: 1
description: Simulated, in the shape of Montilla-Trochez et al.'s recordings (717 samples at 1,024 Hz), as FIF
labels:
  from: stim
  classes: {1: count, 2: read, 3: rest}
epochs: {duration: 0.7}

simulate:
  format: fif
  seed: 5
  subjects: 6
  trials: 90
  seconds: 0.7
  gap: 0.1
  sfreq: 1024
  channels: [F3, F1, Fz, F2, F4, FC3, FC1, FCz, FC2, FC4, C3, C1, Cz, C2, C4, Pz]
  effect: {size_uv: 4, frequencies: [35, 40, 45], sites: [FCz, FCz, FCz], phase_locked: true}
