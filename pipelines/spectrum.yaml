# docs/studies/spectrum.md explains the method, and each choice made where the paper is silent.
version: 1
paper: Liu, Jiang and Lu, "Analyze EEG signals with convolutional neural network based on power spectrum feature selection"
reported:
  data: private recordings of 10 subjects, with a split that it does not state
  scores:
    autocorrelation: {cross-subject: 0.82}
    burg: {cross-subject: 0.428}
data:
  simulated: [sim-imagery]
  public: [mental-arithmetic, physionet-imagery-full, physionet-imagery]  # stand-ins: the paper's data is private

defaults:
  protocols: [cross-subject]
  epochs: {sfreq: 160}  # an order of 16 then spends its poles below 80 Hz, whatever the file's rate

templates:
  spectra:
    cleaning: {highpass: 1, atar: {mode: soft}}
    representation: {kind: spectrum, low: 2, high: 30, count: 15}

  cnn:
    extends: spectra
    network: {kind: spectrum-cnn, hidden: 4, dropout: 0.25}
    training:
      initialise: he
      solve_head: true
      rates_by_fan_in: true
      learning_rate: 0.0001
      schedule: cosine
      batch_size: 16
      epochs: 40
      patience: 10
    budgets:
      quick: {epochs: 2, steps: 2, folds: 1}
      standard: {epochs: 3, steps: 8}
    datasets:
      # On 64 channels a step costs nine times as much.
      physionet-imagery-full: {budgets: {standard: {epochs: 2, steps: 4, folds: 1}}}
      physionet-imagery: {budgets: {standard: {epochs: 2, steps: 2, folds: 1}}}
    search:
      network.hidden: {low: 10, high: 190, step: 10}
      training.learning_rate: {low: 0.00001, high: 1.0, log: true}
      network.dropout: {low: 0.0, high: 0.5}
      training.batch_size: {choices: [16, 32, 64]}

  linear:
    description: Logistic regression on the same spectra
    extends: spectra
    network: {kind: logistic}

experiments:
  autocorrelation:
    extends: cnn
    representation: {method: autocorrelation}
    datasets: &three-fits
      mental-arithmetic: {ensemble: {members: 3, rotate: true}}
  yule-walker:
    extends: cnn
    representation: {method: yule-walker, order: 16}
  burg:
    extends: cnn
    representation: {method: burg, order: 16}

  # Beyond the paper
  logistic: {extends: linear, datasets: *three-fits}
  yule-walker-logistic: {extends: linear, representation: {method: yule-walker}}
  burg-logistic: {extends: linear, representation: {method: burg}}

  # The cue appears on one side of the screen, and the eyes follow it. These models gain from that,
  # so each also runs without the channels around the eyes.
  slow-potentials:
    description: Logistic regression on left-minus-right slow potentials, each recording aligned
    extends: baselines/slow-potentials
    only: [physionet-imagery, physionet-imagery-full]
    epochs: {start: -0.25, duration: 1.25}
    cleaning: {align: true, align_shrinkage: 0.05}
    representation: {baseline: 0.35, bins: 20, lateral: true}
  slow-potentials-no-eyes: {extends: slow-potentials, epochs: {exclude: [eyes]}}

  eegnet:
    description: EEGNet on left-minus-right waveforms, each recording aligned
    extends: baselines/plain-eegnet
    only: [physionet-imagery]
    epochs: {sfreq: 128, duration: 1.5}
    cleaning: {highpass: 0.5, align: true, align_shrinkage: 0.02}
    representation: {baseline: null, lateral: true}
    network: {dropout: 0.5}
    budgets:
      standard: {epochs: 20, steps: 10}
  eegnet-no-eyes: {extends: eegnet, epochs: {exclude: [eyes]}}
