version: 1
description: The whole UCI EEG Database, 122 subjects (a 718 MB download)
credit: H. Begleiter, SUNY; UCI EEG Database, doi:10.24432/C5TS3D
files: "*.rd.*"
subject: (co\d[ac]\d+)\.rd
labels:
  from: annotations  # the reader makes one from the fourth letter of the subject's name
epochs: {duration: 1}

download:
  url: https://archive.ics.uci.edu/ml/machine-learning-databases/eeg-mld/
  files:
    - {path: eeg_full.tar, sha256: f4d92401ad7781b33aad40a3d0c2b666ae040d54ea7252139b637ae8c1c73fe8}
