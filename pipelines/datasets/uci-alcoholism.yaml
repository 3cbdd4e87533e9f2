version: 1
description: Alcoholic and control subjects viewing pictures; 20 subjects, 1 s trials on 64 channels
credit: H. Begleiter, SUNY; UCI EEG Database, doi:10.24432/C5TS3D
files: "*.rd.*"
subject: (co\d[ac]\d+)\.rd
labels:
  from: annotations  # the reader makes one from the fourth letter of the subject's name
epochs: {duration: 1}

download:
  url: https://archive.ics.uci.edu/ml/machine-learning-databases/eeg-mld/
  files:
    - {path: SMNI_CMI_TRAIN.tar.gz, sha256: 755746fb5137bad3ba3d6734107bd62353426e7201d401154e07233b303df31b}
    - {path: SMNI_CMI_TEST.tar.gz, sha256: 2f73a08d0a96302e9b8faac489a05da98bd70399128e039a031bb90abc96b130}
