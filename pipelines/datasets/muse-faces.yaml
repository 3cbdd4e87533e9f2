version: 1
description: Faces and houses; 3 usable subjects on 4 Muse channels
credit: NeuroTechX, eeg-notebooks; BSD-3-Clause
files: "*.csv"
session: /(session\d+)/
skip:
  subject10/*: the subject has almost no markers
  subject3/session3/recording_2018-05-31-16.03.39*: every channel is saturated
labels:
  from: column
  name: Marker0
  classes: {1: house, 2: face}
epochs: {duration: 1}  # stimuli come about 0.6 s apart, so these epochs overlap
per_subject: true

download:
  url: https://raw.githubusercontent.com/NeuroTechX/eeg-notebooks_v0.1/5ee39e4f91080937ead13c208a65089cbb13b7f6/data/visual/N170/
  files:
    - {path: "subject1/session1/data_2017-09-13-15.30.01.csv", sha256: "f0b0732555601a258f0764f4c3f4d6d8826977893b4fd2a742199f34e2d3ca99"}
    - {path: "subject1/session1/data_2017-09-13-15.32.50.csv", sha256: "77d013eadb1af31e2f8aa07733e4027cf338119ca7bd5af054b10f2b92cf959e"}
    - {path: "subject1/session1/data_2017-09-13-15.35.26.csv", sha256: "ea9c15c8a96e501fbd5a042a97b651c36e73813e09c7d305a26f8e3a5aab5939"}
    - {path: "subject1/session1/data_2017-09-13-15.40.17.csv", sha256: "6fb52e15b0bbbd268147f3950688a1d10cca7532c06997762905617ca8fb0f75"}
    - {path: "subject1/session1/data_2017-09-13-15.42.33.csv", sha256: "b8b2de836288ea2ee0fcff88261cf153fc69389c9780059041471d4f4921d15a"}
    - {path: "subject1/session1/data_2017-09-13-15.45.08.csv", sha256: "e80e5280bff9aef8ea05abff9e394c57623fcaad7685ed6b690766f139dacf11"}
    - {path: "subject10/session1/recording_2018-06-06-14.34.14.csv.csv", sha256: "dafb98d211ae32a81ee42ab2fdc8db1db1d3ecf7b36acfc9c42b1e3d94adca86"}
    - {path: "subject10/session1/recording_2018-06-06-15.06.45.csv.csv", sha256: "3f501a5ca6e719068b165832cf3537cb4631ad6de710336bb406ac78a1887feb"}
    - {path: "subject10/session2/recording_2018-06-06-14.42.27.csv.csv", sha256: "1418f41b8389b85f5b507825adfc302c722bf82189e064449a470b9da71101cd"}
    - {path: "subject10/session3/recording_2018-06-06-14.45.33.csv.csv", sha256: "7abcc9d142496c4bc8a3be83a64886572d4e470c56958daa9e7f3893e35d7f3c"}
    - {path: "subject2/session1/data_2018-04-15-21.18.48.csv", sha256: "d6ce3bc0fe934e42913851df59657810c2a067f6da41340cc19f69f36a0f777c"}
    - {path: "subject2/session1/data_2018-04-15-21.21.20.csv", sha256: "7d419879d62e0837682493507304125857be60c7fadd5ab3b33a1620ab642424"}
    - {path: "subject3/session1/data_2018-05-14-19.14.37.csv", sha256: "7677338159abed08a6815875c817bc3004f434b61d802ec6791b7072d6953397"}
    - {path: "subject3/session1/data_2018-05-14-19.38.10.csv", sha256: "4dfd0d660010f93908bf57a969dce8c01e87a15bcfdca5cdc94ad560f6e0274d"}
    - {path: "subject3/session2/data_2018-05-14-19.35.55.csv", sha256: "dafdc33eed62c5a036ee38c2a96dd59e78ae891687992075c2d9dfc47e7f86e8"}
    - {path: "subject3/session2/data_2018-05-14-19.38.10.csv", sha256: "4dfd0d660010f93908bf57a969dce8c01e87a15bcfdca5cdc94ad560f6e0274d"}
    - {path: "subject3/session3/recording_2018-05-29-20.14.04.csv.csv", sha256: "3c9abd76d5ee6573e52315554e03ebf35245ab26bc4a96569f00761bec99c26e"}
    - {path: "subject3/session3/recording_2018-05-31-16.03.39.csv.csv", sha256: "bc25047aa57a1e2114a27b78d7b425ca794a76db10e9d35c4346fa7418671dcf"}
