version: 1
description: Rest and three flicker rates; 7 subjects on 8 occipital channels
credit: Kalunga, Chevallier et al., SSVEP exoskeleton dataset; CC0
files: "*_raw.fif"
# The stored numbers are not volts. Read as millivolts they have the size of EEG.
reader: {unit: mV}
labels:
  from: events-file
  file: "{stem}-eve.fif"
  classes: {1: rest, 2: 13Hz, 3: 21Hz, 4: 17Hz}
epochs: {duration: 5}

download:
  url: https://raw.githubusercontent.com/sylvchev/dataset-ssvep-exoskeleton/faf331c1707135a62fcf08db6575d1553c56e196/
  files:
    - {path: "subject01/record-[2012.07.06-19.02.16]-eve.fif", sha256: "b6b48e355dabd4431b1537b3065fd71a5cd1ade70e9c4821f9bde8b11dd08d36"}
    - {path: "subject01/record-[2012.07.06-19.02.16]_raw.fif", sha256: "fd740f19da8667cfde1980b7c0e2ed95ffba9a6cee862f57daade5a8434c1574"}
    - {path: "subject01/record-[2012.07.06-19.06.14]-eve.fif", sha256: "bc5c665779038847c33888ae2641262b52384f072f1549a799fcff307f6f43f2"}
    - {path: "subject01/record-[2012.07.06-19.06.14]_raw.fif", sha256: "3aeeb72f0befb8a823a3a1649a1ee9d012b4e64bd08a0096d88364f412f34965"}
    - {path: "subject02/record-[2012.07.19-17.36.23]-eve.fif", sha256: "99849302d054081cc395966afa49dde208063f0cc5c66ddcacaa07a883d6d1ac"}
    - {path: "subject02/record-[2012.07.19-17.36.23]_raw.fif", sha256: "695ba846cc6488a478b38c52243e0349b8be1ec5abf1a0bb361c15e78c39ccfc"}
    - {path: "subject02/record-[2012.07.19-17.41.14]-eve.fif", sha256: "2a85d7610966013290f4134c10b9e4255164610c24f6f384d4a8c1964eed9f2c"}
    - {path: "subject02/record-[2012.07.19-17.41.14]_raw.fif", sha256: "485edfdb6530d076eda1543b4e3bbcfb0fb0caa8c5993c54036485de287815aa"}
    - {path: "subject03/record-[2012.07.11-15.25.23]-eve.fif", sha256: "64eb4caa25d835e5c9ca354b5db030e3a89a5fb79b7ccf56fb2a1fc8a7a079e7"}
    - {path: "subject03/record-[2012.07.11-15.25.23]_raw.fif", sha256: "3ae6144e0bcd97680bd44a9d87e653bf59b6f1a3099a1af6042c7bd80288f0f0"}
    - {path: "subject03/record-[2012.07.11-15.33.08]-eve.fif", sha256: "7ea8aa825d8e13f9478418e514a8a181675280d97145794e65ed3f147b4ba0a1"}
    - {path: "subject03/record-[2012.07.11-15.33.08]_raw.fif", sha256: "8d5a7a57ba9fd0b8cce8313ada4a430216510efba2e1f718516287f8c7b11416"}
    - {path: "subject04/record-[2012.07.18-17.52.30]-eve.fif", sha256: "7523126c388ff2bb0d4485147fb0099bb0525b1bf67627fc8f9e5138771d3c21"}
    - {path: "subject04/record-[2012.07.18-17.52.30]_raw.fif", sha256: "2622e20f4050cb5c25cede5e64805ac506eea51f21c686b063a841b30df50595"}
    - {path: "subject04/record-[2012.07.18-17.56.53]-eve.fif", sha256: "42f741bc4a6b664031fab2458afeb30a9db51b3cbfdf67a4336e8e252a82f72a"}
    - {path: "subject04/record-[2012.07.18-17.56.53]_raw.fif", sha256: "e10aeca67cef55f666163870ffdbc3370d4be3db4382bca411fd391df34fb22c"}
    - {path: "subject05/record-[2012.07.19-11.24.02]-eve.fif", sha256: "60bedb6ee12948e260e1ab21f97695f2fb21cb8ed8419f04f8e13b63e47d48fb"}
    - {path: "subject05/record-[2012.07.19-11.24.02]_raw.fif", sha256: "87054678295a9a3d8b81783d2beef9a24a07a9628e6dac1c7144d4e0646d67d9"}
    - {path: "subject05/record-[2012.07.19-11.28.18]-eve.fif", sha256: "9c28589fa9c033aa8e4eeac065e80bfa7fc42c0f2aff74bf40602fe6f5d577a0"}
    - {path: "subject05/record-[2012.07.19-11.28.18]_raw.fif", sha256: "46d52c088bfbdafda3a2258c504e88dc0b62ad2b6ab08162583eadbbf5136bed"}
    - {path: "subject06/record-[2012.07.20-12.20.55]-eve.fif", sha256: "7d89b16cea7b387bf4c93d53ea9a458fca62500b27ddb151c33a91f24b1a72d1"}
    - {path: "subject06/record-[2012.07.20-12.20.55]_raw.fif", sha256: "3be5c062127c74cdf758726b5a694ce3e052b6bdd6e75389efb6f8d301eb88d3"}
    - {path: "subject06/record-[2012.07.20-12.26.47]-eve.fif", sha256: "c996925e5895bc212d59ce86a02efa1b73bb962bbbe04d4b4145992f9d922b58"}
    - {path: "subject06/record-[2012.07.20-12.26.47]_raw.fif", sha256: "c49fae4698948ce92c1a4ce6d050cfd7f0f64da1489e2af1a125d3b65ed6b904"}
    - {path: "subject07/record-[2012.07.11-15.33.08]-eve.fif", sha256: "f3da9054cb917175207795f14ce9279abde14bb7332c493e9a25d0db4816bfcf"}
    - {path: "subject07/record-[2012.07.11-15.33.08]_raw.fif", sha256: "213d285072c246663b345a741c47c256dc1f8979c69e8e212eb1c806e0145622"}
    - {path: "subject07/record-[2012.07.18-09.15.30]-eve.fif", sha256: "0fe92565a857fc51c3a2c39c1e5bbefe12eb4c230fdecd37adeddbef3b7be381"}
    - {path: "subject07/record-[2012.07.18-09.15.30]_raw.fif", sha256: "6da556c95dcd9ac0a00357df5d4a27e02584f91d8ab370c9a51c709d22324881"}
    - {path: "subject07/record-[2012.07.18-09.21.13]-eve.fif", sha256: "abae27d388837b9eaf0a4d5f6f3c17be13e28bde15e17711aa3f4cbe1f70133a"}
    - {path: "subject07/record-[2012.07.18-09.21.13]_raw.fif", sha256: "c263fc2726e7868957d42445a889c284cf7c3ce53406d578453731039a513b3d"}
