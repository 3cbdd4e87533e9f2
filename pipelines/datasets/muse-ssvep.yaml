version: 1
description: Flicker at 30 and 20 Hz; 1 subject, with the auxiliary Muse electrode at POz
credit: NeuroTechX, eeg-notebooks; BSD-3-Clause
files: "*.csv"
session: /(session\d+)/
reader:
  rename: {Right AUX: POz}
labels:
  from: column
  name: Marker0
  classes: {1: 30Hz, 2: 20Hz}
epochs: {duration: 3}
per_subject: true

download:
  url: https://raw.githubusercontent.com/NeuroTechX/eeg-notebooks_v0.1/5ee39e4f91080937ead13c208a65089cbb13b7f6/data/visual/SSVEP/
  files:
    - {path: "subject1/session1/data_2017-09-14-21.20.04.csv", sha256: "16acb49f4125e34e8c8df331777728e74617de0b4e8b523424f7d3e0d91a13bb"}
    - {path: "subject1/session1/data_2017-09-14-21.22.51.csv", sha256: "ece376d21cc4e7bf56fb0665aa02257dc6a6579787dd33398cb7d86f91c122e7"}
    - {path: "subject1/session1/data_2017-09-14-21.25.17.csv", sha256: "71f7c5b8fe1dc68f59124f57abc19473c5b51e8284311548f374432ff3c549bd"}
    - {path: "subject1/session1/data_2017-09-14-21.27.36.csv", sha256: "c900a763dd09cbf2e016440ddd5a92a47d989198fb8cd625114d8db32adbba0c"}
    - {path: "subject1/session1/data_2017-09-14-21.29.57.csv", sha256: "f9839b05e624761e05324f5166c703233bd25018140bcdb2c605cb7931ac38bc"}
    - {path: "subject1/session1/data_2017-09-14-21.32.15.csv", sha256: "c8081062451928fc1104e7c96b0d6d68692803e55035974238498134b9ff5fe7"}
