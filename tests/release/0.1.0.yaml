# The interface of this release. Later ones may add to it, and change none of it.
names: [EegopsError, add_epochs, audit_split, load_model]
commands:
  init:
    arguments: [required]
    flags: {}
  add:
    arguments: [required]
    flags: {--name: None, --classes: None, --duration: None, --sfreq: None, --unit: None, --cnt-bits: None}
  inspect:
    arguments: [required]
    flags: {--json: 'False', --sfreq: None, --unit: None, --cnt-bits: None}
  repro:
    arguments: []
    flags: {--data: None, --studies: None, --budget: None, --run: 'True', --no-run: 'True'}
  tune:
    arguments: []
    flags: {--study: None, --experiment: None, --dataset: None, --trials: '20', --minutes: None, --workers: None,
        --only: None}
  apply-best:
    arguments: []
    flags: {--study: None, --experiment: None, --dataset: None}
  audit:
    arguments: []
    flags: {--study: None, --experiment: None, --dataset: None, --protocol: None, --refits: '0', --json: 'False'}
  ui:
    arguments: []
    flags: {--port: '5000'}
  predict:
    arguments: [required, 'required, several']
    flags: {--subject: None, --events: None, --step: None, --per-subject: 'False', --sfreq: None, --unit: None,
        --cnt-bits: None}
  serve:
    arguments: [required]
    flags: {--port: '5001'}
  request:
    arguments: [required, required]
    flags: {--subject: None, --events: None, --step: None, --sfreq: None, --unit: None, --cnt-bits: None}
  card:
    arguments: [required]
    flags: {}
  trace:
    arguments: [required]
    flags: {}
  promote:
    arguments: ['None, several']
    flags: {}
  rollback:
    arguments: [required]
    flags: {}
  stage:
    arguments: [required]
    flags: {}
functions:
  add_epochs:
    positional: [name, epochs]
    defaults: {name: required, epochs: required, subjects: required, labels: None, sfreq: None, channels: None,
        project: None}
  audit_split:
    positional: [rows, train, test]
    defaults: {rows: required, train: required, test: required, unseen_subjects: 'False'}
  load_model:
    positional: [uri]
    defaults: {uri: required}
  model.predict:
    positional: [self, paths]
    defaults: {self: required, paths: required, subject: None, events: None, step: None, per_subject: 'False',
        reader: None}
  model.predict_array:
    positional: [self, data, sfreq, channels]
    defaults: {self: required, data: required, sfreq: required, channels: required, onsets: None, durations: None,
        codes: None, step: None, subject: None}
make: [repro, setup, ui, tune, apply-best, retrain, rollback]
kinds:
  network: [autoencoder, bandpass-cnn3d, eegnet, feedforward, hybrid-cnn, image-cnn3d, logistic, majority, mlp,
      raw-cnn, raw-lstm, spectrum-cnn, ssfi-cnn, stats-cnn3d, tangent-space, vgg16]
  representation: [band-power, cca, covariance, cwt-images, cwt-stats, filter-bank-stats, itpc, scalp-images,
      spectrum, ssfi, waveform]
  protocol: [cross-subject, within-subject, k-fold, serial, inter-subject, shuffled, holdout]
columns:
  reports/leaderboard.csv: [study, dataset, experiment, protocol, simulated, audit, accuracy, balanced_accuracy,
      auroc, ci_low, ci_high, chance, n_test, run_id]
  reports/comparisons.csv: [study, dataset, protocol, simulated, first, second, difference, n_trials, n_units, p,
      p_holm]
