version: 1
description: Imagined left or right fist; 12 subjects x 45 trials on 64 channels
credit: Schalk et al., PhysioNet EEG Motor Movement/Imagery Dataset; ODC-By 1.0
files: "*.edf"
labels:
  from: annotations
  classes: {T1: left, T2: right}
epochs: {duration: 4}

download:
  url: https://physionet.org/files/eegmmidb/1.0.0/
  files:
    - {path: "S001/S001R04.edf", sha256: "3d161f88e1c00632585287d2ce584c2bc0f08862438eb255ea8723e00fac693d"}
    - {path: "S001/S001R08.edf", sha256: "358fb5189220725141968ae285fbe9e3f36210b834ffba71d940af308e3aca68"}
    - {path: "S001/S001R12.edf", sha256: "2b281c9b687b4c4176e83251d74743721f2d6ebd76656a972a3b9c44d9d88cd5"}
    - {path: "S002/S002R04.edf", sha256: "fcd37831378c411d50c223d97ffbc00949be2271d093f1d8e56bbe7c02bd1539"}
    - {path: "S002/S002R08.edf", sha256: "02d64941f6bcd1635bc7dd187a9553331b73933e9771f4e7c59249dfc5632c5a"}
    - {path: "S002/S002R12.edf", sha256: "a3d166b23375942a5ccf352924f7766f0ca9cfd1bac7951175e710d978f5239f"}
    - {path: "S003/S003R04.edf", sha256: "7d0732eea963488a53153835524e55c2b68220b0a0c7c5be99e535a9f5367e7f"}
    - {path: "S003/S003R08.edf", sha256: "0f50978bb972e693b8c758a9223a2d9fa35c7f117226391090bcc32a83ce765d"}
    - {path: "S003/S003R12.edf", sha256: "bbf7137bfa7905724741e95359fa090439d4422c07bdba16c792acb09ebd6421"}
    - {path: "S004/S004R04.edf", sha256: "c9ddf0294961f0b877192a2479802b9c6c88403682a17b5ad679fd6485aa6f59"}
    - {path: "S004/S004R08.edf", sha256: "1ab5909b183413283a7ea76e35311a68a4688558f0044b9faab3987291cbdb92"}
    - {path: "S004/S004R12.edf", sha256: "c44b7be0464d86be4d460ec66432869b7b3e8dcaa2067af02d6e772abf5c11de"}
    - {path: "S005/S005R04.edf", sha256: "956d0857b17b040955fee9b2384f818f85bfb02248c387d9aa7930c42934ca0c"}
    - {path: "S005/S005R08.edf", sha256: "eeed6c328ee256dd2c20d1808e05819bed4ce56b8de1c57914ded00565b6b7bc"}
    - {path: "S005/S005R12.edf", sha256: "dfaf07c8ecc583b07363485596258e66a75fb33169496c62918c6dd0803814ce"}
    - {path: "S006/S006R04.edf", sha256: "4bd532bb728e1f2ed2afc0a5c162830a07465b6a4a58e105d1316c6ff1921f3b"}
    - {path: "S006/S006R08.edf", sha256: "006e55ec16590f5f5b9230ac53a2f8fd0660960fa7b4b512ff61f8f7e2f8714e"}
    - {path: "S006/S006R12.edf", sha256: "296b5cb14549098dc55ee047cc9ff63faccf480e432b94797ff73cc7209b7353"}
    - {path: "S007/S007R04.edf", sha256: "3b31e50c4a5ebbb25459b1ebdf802b7ca86010857637580aacd53067350553a6"}
    - {path: "S007/S007R08.edf", sha256: "fa8cfc38727e908be4626cf82b19533f7a761f102319696e53e4ee2d61b1092b"}
    - {path: "S007/S007R12.edf", sha256: "70cd3287d6b4821661521954206f86dde9f5e62904edd76cc0cf1d03fe112df3"}
    - {path: "S008/S008R04.edf", sha256: "034a26131e1425e6374a459e5887b1f831f7bfdb101a3658d2cd07620cf2c06b"}
    - {path: "S008/S008R08.edf", sha256: "534c25b65a4fa68afe29a5c0272a686ac474e638c86521b177660d888401f374"}
    - {path: "S008/S008R12.edf", sha256: "ddced4ba4dc801313554039823fa1826d0dd52648f87a5ee5ada8e9cdd0678c8"}
    - {path: "S009/S009R04.edf", sha256: "705f53460954e465e7a6ef45bd1f64e675548c08e9238dfb1f448713f9e559f8"}
    - {path: "S009/S009R08.edf", sha256: "a8121c688ffca3db1d3b1f61dd53d6636ac91763cd2269b39636c65dfc6e4fe2"}
    - {path: "S009/S009R12.edf", sha256: "0c3f9700d6bfd8a8dd797803d61b80852688709011e5863f4e13e9ec3948191f"}
    - {path: "S010/S010R04.edf", sha256: "8e68b22936cbcb7f84ed8ff037cb4a99f01064589d181c8056dbef06c1c7159b"}
    - {path: "S010/S010R08.edf", sha256: "b468e77d0c8a73377b4510220c6be95bdefd572f6ed5c4b5f539c9dc0bdef485"}
    - {path: "S010/S010R12.edf", sha256: "0983609a12e6fd9b3ae99fd6968938ec5a3b012948894602233a65b720ac3975"}
    - {path: "S011/S011R04.edf", sha256: "072b75496dd935be460bc8ac9c3bf2d1fdcdb62f32ffb552955319abcb24cfe9"}
    - {path: "S011/S011R08.edf", sha256: "70b05e696e9faff6566cabda58b9144e1cd8ca3b16e04178309b22ef7bb612b7"}
    - {path: "S011/S011R12.edf", sha256: "9034d085bc01c1c738d80a48fdc43059f88c13d587b5de1c59d4a85ecd194ccb"}
    - {path: "S012/S012R04.edf", sha256: "974d6c7558c8d8ee48449bf9a1f40cda596febb6365e69e8e65c2d952644017e"}
    - {path: "S012/S012R08.edf", sha256: "5d7d13ad211f615a21db64c3a4dbc8ff4ef10dc3f777b8e6441d8942e8d40336"}
    - {path: "S012/S012R12.edf", sha256: "2b76c97a6cbc894a85a4f54385997b6aa07d3e9ec040ec1adf61a310b26f5caa"}
