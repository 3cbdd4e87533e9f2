version: 1
description: The 192 band features of 3,058 of the UCI database's 11,057 trials, from all 122 subjects
credit: H. Begleiter, SUNY; UCI EEG Database, doi:10.24432/C5TS3D; rows from kennylam8/CCNN-EEG
files: bands.csv
reader: {format: bands, sfreq: 256}  # the rate and duration of the trials behind the table
labels: {from: column, name: label}
epochs: {duration: 1}

download: {}  # it has no public address: set EEGOPS_MIRROR
