# docs/studies/cwt.md explains the method, and each choice made where the paper is silent.
version: 1
paper: Berger and Yao, "Decoding EEG waves for visual attention to faces and scenes"
reported:
  data: private recordings of 38 subjects on 14 channels
  scores:
    raw-cnn: {k-fold: 0.5}
    raw-lstm: {k-fold: 0.5}
    bandpass-cnn3d: {augment-then-split: 0.7619}
    stats-cnn3d: {k-fold: 0.62}
    image-cnn3d: {k-fold: 0.6774}
    image-cnn3d-augmented: {k-fold: 0.685}
data:
  simulated: [sim-faces]
  public: [muse-faces]  # a stand-in: the paper's data is private

protocols:
  k-fold: {kind: k-fold, folds: 10}
  augment-then-split: {kind: shuffled, per_subject: true, folds: 10, augment_first: true, allow_leakage: true}

defaults:
  epochs: {sfreq: 128, duration: 1}
  cleaning: {highpass: 1}
  protocols: [k-fold]
  training: {batch_size: 50, epochs: 100, patience: 10}
  budgets:
    quick: {epochs: 10, folds: 2}
    standard: {epochs: 25}
  search:
    network.hidden: {low: 10, high: 190, step: 10}
    training.learning_rate: {low: 0.00001, high: 1.0, log: true}
    network.dropout: {low: 0.0, high: 0.5}
    training.batch_size: {choices: [25, 50, 100]}

templates:
  raw:
    cleaning: {lowpass: 40}
    representation: {kind: waveform}
    training: {scaling: plane}

experiments:
  raw-cnn: {extends: raw, network: {kind: raw-cnn}}
  raw-lstm:
    extends: raw
    network: {kind: raw-lstm}
    budgets:
      standard: {epochs: 15, folds: 4}

  bandpass-cnn3d:
    representation: {kind: filter-bank-stats}
    network: {kind: bandpass-cnn3d}
    training: {epochs: 55, augment: {segments: 3, per_label: 600}}
    protocols: [k-fold, augment-then-split]
    budgets:
      quick: {epochs: 3, steps: 10}
      standard: {epochs: 4, folds: 4}
    search:
      training.augment.segments: {choices: [1, 2, 3, 6, 7, 9, 14, 18, 21, 42]}
      training.augment.per_label: {choices: [600, 1800]}

  stats-cnn3d:
    epochs: {exclude: [AF3, AF4]}  # the paper drops these two, for their eye movements
    representation: {kind: cwt-stats}
    network: {kind: stats-cnn3d}

  image-cnn3d:
    representation: {kind: cwt-images}
    network: {kind: image-cnn3d}
    training: {batch_size: 180, epochs: 30, scaling: feature}
    budgets:
      quick: {epochs: 4, folds: 1, subjects: 1}
      standard: {epochs: 5, folds: 3}
    datasets:
      muse-faces:  # the response is one evoked wave, whose sign the magnitude would lose
        representation: {part: real}

  image-cnn3d-augmented:
    extends: image-cnn3d
    training: {batch_size: 400, epochs: 23, augment: {segments: 3, per_label: 600}}
    budgets:
      quick: {epochs: 3, steps: 1}
      standard: {epochs: 3}
    search:
      training.augment.segments: {choices: [1, 2, 3, 6, 7, 9, 14, 18, 21, 42]}
      training.augment.per_label: {choices: [600, 1800]}

  # Beyond the paper
  evoked-logistic:
    description: Logistic regression on the waveform, averaged to 32 points a second
    extends: baselines/slow-potentials
    cleaning: {highpass: 1, lowpass: 30, atar: {mode: soft}}
    representation: {baseline: null, bins: 32}
    budgets:
      quick: {folds: 2}
