version: 1
description: Relaxing, concentrating and closing the eyes; 6 subjects x 4 sessions on 14 Emotiv channels
credit: A. Albasri, doi:10.17632/8c26dn6c7w.1; CC BY 4.0
files: "*.edf"
session: (E\d+)\.edf
# The files hold no labels. The ranges follow third-party descriptions, less the first 10 s of each.
# Their order is fixed, so class is confounded with time.
labels:
  from: ranges
  ranges:
    - {label: relaxed, start: 10, end: 60}
    - {label: concentrating, start: 70, end: 120}
    - {label: eyes-closed, start: 130, end: 180}
epochs: {window: 2}

download:
  url: https://raw.githubusercontent.com/tvfm22/EEG-Processing-Python/8946d1339c6117e927ff9516ee9c89386a4676d3/Dataset/Emotiv_30s_EDF/
  files:
    - {path: "S001/S001E01.edf", sha256: "128c4cd107b00a587787f267f40b6d20b34118ac62fbd2eb08c3bc3877338d4e"}
    - {path: "S001/S001E02.edf", sha256: "45626f4c7a0984696e2820a10e6be6b9b3c3219ba2689608e4e13880f7f126d5"}
    - {path: "S001/S001E03.edf", sha256: "e38f94627e567e5cbc595191bfc40419b40bc161f24f74cf486e07e3bba23d43"}
    - {path: "S001/S001E04.edf", sha256: "07a30748d2b6ebd4e6865356415cfa834487d5266202f81b0b128df5d215a73e"}
    - {path: "S002/S002E01.edf", sha256: "5de0cab88df0207d8681fdf7f8ba8ad78717b2a73cfc2e858449969b501652e9"}
    - {path: "S002/S002E02.edf", sha256: "d059c9909eb3aea9fa0839a2eb099a111cef9e8fd0effd7bb44617e3899d34c2"}
    - {path: "S002/S002E03.edf", sha256: "a731f1c21c7e02046669934dbb6e6977cf0f49661d65468b3814351759e1db35"}
    - {path: "S002/S002E04.edf", sha256: "9086329c39b70f8da90ad3d725739a878b4581c9c73ec3ef38de3d131805c1b1"}
    - {path: "S003/S003E01.edf", sha256: "1bc95691003211e1a2100e15c678f0fc1cdd39eadcde5a3e12a47a782ba363b0"}
    - {path: "S003/S003E02.edf", sha256: "bc1bbbdb1872b20407260cd698657859028d4e5476684be89b16ac631b3f1241"}
    - {path: "S003/S003E03.edf", sha256: "130bbefabd2c9760070f4ea2fde641ad8dcb34d10953f156b855f29ad275b3e3"}
    - {path: "S003/S003E04.edf", sha256: "c5f73644fc6b337d5ace4761a62883a52a3532952efd5022c3c89ec99e6e4c2e"}
    - {path: "S004/S004E01.edf", sha256: "a26ab659e94d3e3eb7a7efee4a488039f12a8fcc4f30c3c041f477ad0c5cb75d"}
    - {path: "S004/S004E02.edf", sha256: "d7a004f78d58e18ac0d0a9e402510601802a6932cd9df1249529e4d81293168e"}
    - {path: "S004/S004E03.edf", sha256: "41fa5ab1ced6107bd84191f0a4a7d75d0d2704a3fd58b8fc69ce7d7392c74ea7"}
    - {path: "S004/S004E04.edf", sha256: "2e106d0aee4fe8cf99a296ff3e915a79d08de132259a7e99c4556f4bad265a01"}
    - {path: "S005/S005E01.edf", sha256: "c6b0df0c8578b2a833200d448baf3ec2fc912c92c76c125358aa1938c0c607bd"}
    - {path: "S005/S005E02.edf", sha256: "7bc80bfaeecaacea8de8aba7587ba7d55f656b19a49fe177eca27be5edcd5913"}
    - {path: "S005/S005E03.edf", sha256: "466fecf3b4a633bf0c5aa4e953d3725eaf9a94337f9913ee8c83b26ce6437f60"}
    - {path: "S005/S005E04.edf", sha256: "a9a1f52456a8f3f3624c45d3c3748fd8f48d67b7782a9cef10d404a2b4c19b0d"}
    - {path: "S006/S006E01.edf", sha256: "70bfdc22e0ba258e30a3f16959b1f5e90e5ac717c1feb9e679d236d4c95930f4"}
    - {path: "S006/S006E02.edf", sha256: "8a7936aaab549b2ab1081451f2b44c561d4f3e8d4394e6572c2d10dc88401d34"}
    - {path: "S006/S006E03.edf", sha256: "281cb1690201b7302d90ed4d96c48de6b6a28878c3848b193350735ce967d151"}
    - {path: "S006/S006E04.edf", sha256: "7173dd7e86de26a269953ec2333737446c99dc446fb711ae660f57ad979333f1"}
