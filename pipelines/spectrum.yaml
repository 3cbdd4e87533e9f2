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
  public: [physionet-imagery]  # a stand-in: the paper's data is private

defaults:
  representation: {kind: spectrum, low: 2, high: 30, count: 15}
  network: {kind: spectrum-cnn, hidden: 4, dropout: 0.25}
  training: {learning_rate: 0.00002, schedule: cosine, batch_size: 16, epochs: 40, patience: 10}
  protocols: [cross-subject]
  budgets:
    quick: {epochs: 3, folds: 1}
    standard: {epochs: 2}
  search:
    network.hidden: {low: 10, high: 190, step: 10}
    training.learning_rate: {low: 0.00001, high: 1.0, log: true}
    network.dropout: {low: 0.0, high: 0.5}
    training.batch_size: {choices: [16, 32, 64]}
  epochs: {sfreq: 160}  # an order of 16 then spends its poles below 80 Hz, whatever the file's rate

experiments:
  autocorrelation: {representation: {method: autocorrelation}}
  yule-walker: {representation: {method: yule-walker, order: 16}}
  burg: {representation: {method: burg, order: 16}}

  # Beyond the paper
  logistic:
    description: Logistic regression on the autocorrelation spectra
    extends: baselines/logistic
    representation: {kind: spectrum}

  # The cue appears on one side of the screen, and the eyes follow it. These models gain from that,
  # so each also runs without the channels around the eyes.
  slow-potentials:
    description: Logistic regression on left-minus-right slow potentials, each recording aligned
    extends: baselines/slow-potentials
    only: [physionet-imagery]
    epochs: {start: -0.25, duration: 1.25}
    cleaning: {align: true, align_shrinkage: 0.05}
    representation: {baseline: 0.35, bins: 20, lateral: true}
  slow-potentials-no-eyes: {extends: slow-potentials, epochs: {exclude: [eyes]}}

  eegnet:
    description: Four EEGNets on left-minus-right waveforms, each recording aligned
    extends: baselines/eegnet
    only: [physionet-imagery]
    epochs: {sfreq: 128, duration: 1.5}
    cleaning: {highpass: 0.5, align: true, align_shrinkage: 0.02}
    representation: {baseline: null, lateral: true}
    network: {dropout: 0.5}
    ensemble: {members: 4, rotate: true}
  eegnet-no-eyes: {extends: eegnet, epochs: {exclude: [eyes]}}
