version: 1
description: Auditory steady state at 45 and 40.018 Hz; 1 subject on 4 Muse channels
credit: NeuroTechX, eeg-notebooks; BSD-3-Clause
files: "*.csv"
session: /(session\d+)/
labels:
  from: column
  name: Marker0
  classes: {1: 45Hz, 2: 40Hz}
epochs: {duration: 3}
per_subject: true

download:
  url: https://raw.githubusercontent.com/NeuroTechX/eeg-notebooks_v0.1/5ee39e4f91080937ead13c208a65089cbb13b7f6/data/auditory/SSAEP/
  files:
    - {path: "subject1/session1/data_2017-09-27-14.42.41.csv", sha256: "19996a05b530a657062ed1cfabd1d32a2ec98ed5c212b8c405d1602622197d93"}
    - {path: "subject1/session1/data_2017-09-27-14.47.09.csv", sha256: "e1536fdfb9a60d5c20b3cd853700287ac8b9445f8006042c30a3be782c2cd999"}
    - {path: "subject1/session1/data_2017-09-27-14.50.29.csv", sha256: "906cdeb9721aa14baad31d19b941e7da27b96c3e5859eedcb9ac02325ca3c8e2"}
    - {path: "subject1/session1/data_2017-09-27-14.52.59.csv", sha256: "d018bcca72211fdd0dc85c38a14dfc84b9589e812d132949a335392a59a2c168"}
    - {path: "subject1/session1/data_2017-09-27-14.55.37.csv", sha256: "d8e084f4cacdc1a39a4fa8a7741d1b38fe039bd204cf2113b9a595c3c4aeb630"}
    - {path: "subject1/session1/data_2017-09-27-14.57.59.csv", sha256: "7aa979d78493a6750c69aa3912897ff6012d3be77bec7a095887d8a4fedf2b06"}
