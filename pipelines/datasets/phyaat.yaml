version: 1
description: Listening, writing and resting; 25 subjects on 14 Emotiv channels
credit: N. Bajaj et al., PhyAAt; for non-commercial use
subject: (S\d+)_Signals
files: "*_Signals.csv"
reader: {sfreq: 128}
labels:
  from: column
  name: Label_T
  classes: {0: listening, 1: writing, 2: resting}
epochs: {window: 1}

# No checksums are published. The run records the hashes of what was downloaded.
download:
  url: https://github.com/Nikeshbajaj/PhyaatDataset/raw/master/Signals/
  files:
    - {path: S1.tar.gz}
    - {path: S2.tar.gz}
    - {path: S3.tar.gz}
    - {path: S4.tar.gz}
    - {path: S5.tar.gz}
    - {path: S6.tar.gz}
    - {path: S7.tar.gz}
    - {path: S8.tar.gz}
    - {path: S9.tar.gz}
    - {path: S10.tar.gz}
    - {path: S11.tar.gz}
    - {path: S12.tar.gz}
    - {path: S13.tar.gz}
    - {path: S14.tar.gz}
    - {path: S15.tar.gz}
    - {path: S16.tar.gz}
    - {path: S17.tar.gz}
    - {path: S18.tar.gz}
    - {path: S19.tar.gz}
    - {path: S20.tar.gz}
    - {path: S21.tar.gz}
    - {path: S22.tar.gz}
    - {path: S23.tar.gz}
    - {path: S24.tar.gz}
    - {path: S25.tar.gz}
