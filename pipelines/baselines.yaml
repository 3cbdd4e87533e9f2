# General models. This is the study that your own recordings run by default, and any other study
# can borrow one with `extends: baselines/<name>`.
version: 1
paper: General models for any recordings
data:
  simulated: [sim-faces]
  public: [physionet-imagery]

defaults:
  protocols: [cross-subject]

templates:
  linear:
    training: {scaling: feature}
    ensemble: {members: 4, rotate: true}
    search:
      network.c: {low: 0.0001, high: 10.0, log: true}

experiments:
  majority:
    description: The commonest class of the training rows
    representation: {kind: band-power}
    network: {kind: majority}
    training: {balanced: false}

  logistic:
    description: Logistic regression on log band amplitudes
    extends: linear
    representation: {kind: band-power, log: true}
    network: {kind: logistic}

  slow-potentials:
    description: Logistic regression on the mean voltage of each channel in 16 stretches of the epoch
    extends: linear
    cleaning: {highpass: 0.1, lowpass: 8, order: 2}
    representation: {kind: waveform, baseline: 0.1, bins: 16}
    network: {kind: logistic}

  tangent-space:
    description: Logistic regression in the Riemannian tangent space of the channels' covariance
    extends: linear
    cleaning: {highpass: 8, lowpass: 30, order: 4}
    representation: {kind: covariance}
    network: {kind: tangent-space}
    training: {scaling: none}

  eegnet:
    description: EEGNet on the waveform
    epochs: {sfreq: 128}
    cleaning: {highpass: 0.1, lowpass: 40, order: 2}
    representation: {kind: waveform, baseline: 0.1}
    network: {kind: eegnet}
    training: {scaling: global, batch_size: 32, learning_rate: 0.003, schedule: cosine, epochs: 60, patience: 20}
    budgets:
      quick: {epochs: 10, folds: 2}
      standard: {epochs: 30, steps: 30}
    search:
      training.learning_rate: {low: 0.00001, high: 1.0, log: true}
      network.dropout: {low: 0.0, high: 0.7}
      training.batch_size: {choices: [16, 32, 64]}
