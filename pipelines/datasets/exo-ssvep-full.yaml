version: 1
description: Rest and three flicker rates; 12 subjects on 8 occipital channels
credit: Kalunga, Chevallier et al., SSVEP exoskeleton dataset; CC0
files: "*_raw.fif"
session: /(record-.*)_raw\.fif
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
    - {path: "subject08/record-[2013.04.06-16.22.32]-eve.fif", sha256: "1891a92c847bb15122ec1e9b60ac8879718ff74207088382770c7318af47edf9"}
    - {path: "subject08/record-[2013.04.06-16.22.32]_raw.fif", sha256: "72ca3e8846543d6dff3805595831a63351a054c4796712e7899d6dcb65a7d494"}
    - {path: "subject08/record-[2013.04.06-16.29.18]-eve.fif", sha256: "fae8bc9f06d40e2c89f9edaa99670e32fa47c16387a0b8e15616b8731db53f88"}
    - {path: "subject08/record-[2013.04.06-16.29.18]_raw.fif", sha256: "3a7750196d97477d6a042eadaf5e5df26f0137aeb6afe257a990599cbf860f52"}
    - {path: "subject08/record-[2013.04.06-16.35.05]-eve.fif", sha256: "77a56f739fa0bca291ce793f25c23068f3877269cd4910725dde6cdd2d04472d"}
    - {path: "subject08/record-[2013.04.06-16.35.05]_raw.fif", sha256: "6e8085d91861bff20b323d09806a6e8ed0427131053be832595331e3598e6b59"}
    - {path: "subject09/record-[2013.04.09-17.32.29]-eve.fif", sha256: "8bf4353803359c5dfc35030b46767a1ca7473c706d5226c6cacd2964fc74656e"}
    - {path: "subject09/record-[2013.04.09-17.32.29]_raw.fif", sha256: "290924d814c94e608651d5734e3bceecaeedb777b1c6e2b630e4f623d78432c8"}
    - {path: "subject09/record-[2013.04.09-17.39.37]-eve.fif", sha256: "810cbd1adec7e482de4829e976d99f43933fa4cbaeb1b2f83be9d3244ebb803a"}
    - {path: "subject09/record-[2013.04.09-17.39.37]_raw.fif", sha256: "816ccd81e2c084102acf5aeb0564efa5af625e110f3f769ebf8f3d6d8886d680"}
    - {path: "subject10/record-[2014.02.26-15.10.48]-eve.fif", sha256: "e46328eded6f48c815b8190f229a2d75b5409849b20ed3944043a808cd3ac400"}
    - {path: "subject10/record-[2014.02.26-15.10.48]_raw.fif", sha256: "9021937ac799bc491df6447404f2a8348fdfaeedc3fbf97e130c71e02994d8cf"}
    - {path: "subject10/record-[2014.02.26-15.32.36]-eve.fif", sha256: "69ebe1168ee079bdf0694c2afa94bf0139dd4893664deb43a41cdd8159de9ad7"}
    - {path: "subject10/record-[2014.02.26-15.32.36]_raw.fif", sha256: "0a75014b85ca3ba0988b051a9f9a91c36a9e5877394291138969838657a1b99d"}
    - {path: "subject10/record-[2014.02.26-15.40.22]-eve.fif", sha256: "f53481628d7cea050c0545198c6e39d5e636e979f81116f662131caed34a7d36"}
    - {path: "subject10/record-[2014.02.26-15.40.22]_raw.fif", sha256: "0409cf8620c15c87933de1b9d5a9756abf44a599e1614daf7d2bf8c3279581ba"}
    - {path: "subject10/record-[2014.02.26-15.50.09]-eve.fif", sha256: "d71cace1856daa188ce8b3078887bc6cc79d6f19866e543841173d4dadb82900"}
    - {path: "subject10/record-[2014.02.26-15.50.09]_raw.fif", sha256: "7f3ce079c60ed57e1c85dfc5abb16200922f1ae87f2a7905cf71f6a80ca0145b"}
    - {path: "subject10/record-[2014.02.26-16.18.11]-eve.fif", sha256: "bb12565645e4788cf8d5f3dd49cdb89ca027533301289b30cc12facc07938d2d"}
    - {path: "subject10/record-[2014.02.26-16.18.11]_raw.fif", sha256: "e88e3b209bc69b3013ecbe7ce4f4d18e226a4157f54903e1484e8cd49f3296c0"}
    - {path: "subject10/record-[2014.02.26-16.25.45]-eve.fif", sha256: "fac89c960215e0e5720d305e49e1cb39effad8d954e4c33f96ffb96c7bd71c06"}
    - {path: "subject10/record-[2014.02.26-16.25.45]_raw.fif", sha256: "ec99729aa488979bc3d48bdbc781904152c83892e9d2f478939ecd0ca289e1a6"}
    - {path: "subject11/record-[2014.02.24-17.56.37]-eve.fif", sha256: "eee4154905a9d4a47b3057ff14e62201d63039eb13f537048297242c334eea55"}
    - {path: "subject11/record-[2014.02.24-17.56.37]_raw.fif", sha256: "9bc44af21435732d93deb92f6defe822f3d9d57b0703247f61a943c60e396a53"}
    - {path: "subject11/record-[2014.02.24-18.02.40]-eve.fif", sha256: "a29d23779f8aaa7ff88cd053ef4f2b4ae64f9a1802f09d2768020f1985519a17"}
    - {path: "subject11/record-[2014.02.24-18.02.40]_raw.fif", sha256: "369755278d666a8f508b5f74aed07c73208f5e191d5978d81c604ceeff0d046f"}
    - {path: "subject11/record-[2014.02.24-18.15.11]-eve.fif", sha256: "77d173ee9bd6ddf13bc54b75a071595dccb5090a0bf15fb5b604496475c8fb94"}
    - {path: "subject11/record-[2014.02.24-18.15.11]_raw.fif", sha256: "67ee6db3dcd5cee2c886dc49d8301211eb304b949846d99823a7b6588a1336c4"}
    - {path: "subject11/record-[2014.02.24-18.23.37]-eve.fif", sha256: "d0786289626cd55ff40b9b98568edf45c50852fb44ce3670cd9b203405fa5b63"}
    - {path: "subject11/record-[2014.02.24-18.23.37]_raw.fif", sha256: "891655c5ba2a820be8b755c32b6125447d6d6bdf81569d531e68692621862d05"}
    - {path: "subject12/record-[2014.03.10-19.47.49]-eve.fif", sha256: "29dafc48c1ba228b5041c7f21923cc4c28f2a6ec669a379c5092fb70b7dd59e5"}
    - {path: "subject12/record-[2014.03.10-19.47.49]_raw.fif", sha256: "7b5c43a9b3e00b131ffc6ea115308db16448bce84c1dba4e9c0949c3bca5c321"}
    - {path: "subject12/record-[2014.03.10-20.26.46]-eve.fif", sha256: "01d534201b79bcc065ff34cb70d5c31ab80b2ae95fa3cf5064c2894df5eb40f2"}
    - {path: "subject12/record-[2014.03.10-20.26.46]_raw.fif", sha256: "44377b2a18afedc4d0d2fc665672413f00f7d499b9823fc3bb3543f872448211"}
    - {path: "subject12/record-[2014.03.10-20.41.35]-eve.fif", sha256: "64a9d2737ab942c96aa83e328baf84b6fc8f81e4eb7c4cb256247f9483097598"}
    - {path: "subject12/record-[2014.03.10-20.41.35]_raw.fif", sha256: "3e259309a9ecd753dbaa2f3e0332acf2fa4bce95eb488cdd0190decfa6f8a6a3"}
