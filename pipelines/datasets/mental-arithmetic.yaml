version: 1
description: Rest, and then mental arithmetic, always in that order; 36 subjects on 19 channels
credit: Zyma et al. 2019, PhysioNet eegmat; ODC-By 1.0, by a third party's description
files: "*.edf"
subject: (Subject\d+)_
labels:
  from: path
  pattern: _(\d)\.edf
  classes: {1: rest, 2: arithmetic}
epochs: {duration: 60, window: 2}  # rest lasts three minutes, and the task one

download:
  url: https://raw.githubusercontent.com/manel79/EEG-arithmetic-task-Manel-Mestre/4707c0b46c96d3a3cfc71363fb3ced6dc3cbc2da/data/
  files:
    - {path: "Subject00_1.edf", sha256: "ac46d8c9905d6750c8f07235f2e0d96771882cad8af06a8e32d88cfd16c376ed"}
    - {path: "Subject00_2.edf", sha256: "19476db6d5f2bcd40e417a7e1f2f9b276af05cf2c93a52a2be4d7524b4e9885c"}
    - {path: "Subject01_1.edf", sha256: "e8c8bd03146127f6084e36282b20bf9236cd5e5459e8a9129b05963bdbbb461a"}
    - {path: "Subject01_2.edf", sha256: "da7ad48824d5c92a5a12b90495f4ceca98dbc91fca1d3e85f009dbc640b32ca7"}
    - {path: "Subject02_1.edf", sha256: "02da547be13c67b310a020d48be83be6a1faad72b26519e8084038aea1aa30f8"}
    - {path: "Subject02_2.edf", sha256: "2ff3c97cbc6be7c4b3e43df85f42621d2837bd860463747557a6c3a558d802ee"}
    - {path: "Subject03_1.edf", sha256: "8f22c7eb40e2d2b2f61dadd874172f395fed9ca83c843e9d92b492ec2b3d4f41"}
    - {path: "Subject03_2.edf", sha256: "d4792fe50ad51d7ad607caeaf3c24f2d19087cb96311c4c2cbdfdd6418f56cf0"}
    - {path: "Subject04_1.edf", sha256: "0c96ec8a36767673772d35c1c8e8328c6a51f18e83b806f5776d02f388c65a73"}
    - {path: "Subject04_2.edf", sha256: "4455d8e910ac8f5a18a5c050e2b544d147b092458cd135c04e3030f2ee63f90f"}
    - {path: "Subject05_1.edf", sha256: "844f7c4c0868f64003f50d02ecd9db3a7e60cd51df66f9ad2a460e279001eaf8"}
    - {path: "Subject05_2.edf", sha256: "651a9f1cbe3e85605ef6a8e3c13c8d8d130e1c41bb8ac23ac3c2fa9ab63665f7"}
    - {path: "Subject06_1.edf", sha256: "cd5697ace53d4a824b7a89846a0a2e2ca40ec7ee661488551d44d6f2a301b5c1"}
    - {path: "Subject06_2.edf", sha256: "206452b3d030ba9f04b43f2747bcd24ecd0466e7abe27676ad054428286cf24d"}
    - {path: "Subject07_1.edf", sha256: "3991d7b4667065de53f80e5b40b69cee5c819f62c7352dca3b06ca5333fd1308"}
    - {path: "Subject07_2.edf", sha256: "f8381e8f22a118f772e316bfb4c87f2a41581d9590a7c58f3b8c95c62a1789f1"}
    - {path: "Subject08_1.edf", sha256: "02acf02d25d333fd9bc38b9b513b9f72072d5bd36b6ffa5a9a5be6f54fd9b853"}
    - {path: "Subject08_2.edf", sha256: "461c2f9c95b5d1128e32bd1272e44b3d5366493f57d88092278b440a7b30d0df"}
    - {path: "Subject09_1.edf", sha256: "68f2c002f30831ead8fc9418a24fe044419f430686beec62ddb46ab2c731036a"}
    - {path: "Subject09_2.edf", sha256: "05d4449075a6e62d61737a939cf142b27f84b60a9bdad788fd87a9fc9737b3b9"}
    - {path: "Subject10_1.edf", sha256: "25a392a6816c74da10539694e51210030742ced96379761afe02aa05f60bfcc8"}
    - {path: "Subject10_2.edf", sha256: "aa76531d0a6f72ebc163014383a42fdd7252ea310559d270943922607e51a13a"}
    - {path: "Subject11_1.edf", sha256: "8c85e9c32acbb18145bbc29126c19239beeba53c136d3014de285d5d359df9ac"}
    - {path: "Subject11_2.edf", sha256: "df36afd690987a373f0de02b91059760e155a7bf49732d05b7cce42bbe4de354"}
    - {path: "Subject12_1.edf", sha256: "e3e6985558b94bdbec4ec93745b353dbd090b3e160bc9e97546ea9b5e416c37d"}
    - {path: "Subject12_2.edf", sha256: "984c866e886a4c17f0f9196cc0ec072a3b492ef7af92d4dea48a451a433cfd13"}
    - {path: "Subject13_1.edf", sha256: "226fc6946d5b2181f4a219530b7eb642561d3acd8257a224d14c6aecd50e92bb"}
    - {path: "Subject13_2.edf", sha256: "12cb297ce1c1506d07418353900bcea3472b5c8bdb26d73db3c25c07d752ae71"}
    - {path: "Subject14_1.edf", sha256: "e9b5d97eb5dd4778dfb6e279f3e03b27cf4ad5881641f2eaabedeaf2b0475ee5"}
    - {path: "Subject14_2.edf", sha256: "4c0c71fc2f7962efea32593eeadeb96c38c44db6a203e9a6353662cd8b941544"}
    - {path: "Subject15_1.edf", sha256: "3bfa5357e3cf6bb849f0e950be34f14ee10f90348a1d1246c863936ce923e07c"}
    - {path: "Subject15_2.edf", sha256: "b107158d3d23fe53559712db1a13416391dd963038b1c73918de7483343393ad"}
    - {path: "Subject16_1.edf", sha256: "2e59fdf714c36f6c1520f5011aba46dca543e0561e98c3ca509dfe6112709130"}
    - {path: "Subject16_2.edf", sha256: "451eea5902ab279785fa98d474837c97ba2bc389b4b46f914a408555744b1774"}
    - {path: "Subject17_1.edf", sha256: "cc6be6007c4e029ee7d32b754fa07d1f514db9e8dce82a167b99af45caab7610"}
    - {path: "Subject17_2.edf", sha256: "9c9a0cbf89ed1152244b7c3d191c584cd59d3d99ff067e1610010d805cee62af"}
    - {path: "Subject18_1.edf", sha256: "ba4323db350812274637dafd018c5563ad8f46d8fc302ef0e3be0c5b6a4016a8"}
    - {path: "Subject18_2.edf", sha256: "5d8425c622e33be4990c4e1c91bb8411f448a9594393ee46738d96b23dfb7646"}
    - {path: "Subject19_1.edf", sha256: "7cd2b2609e184c777b613b8522ae44f84396d9eedcf857821ba535c701f88a83"}
    - {path: "Subject19_2.edf", sha256: "e9c53b3bb46cbbfef45cfed8d56d67a2d145f16babaa65e6eb0f1284958fc9c2"}
    - {path: "Subject20_1.edf", sha256: "d3f5eea33d1f0fbf6483a38bd9fbd929ef32bd9266a6e9c6c0a883520f9bd5ee"}
    - {path: "Subject20_2.edf", sha256: "f726b0b9bfd3a3300819f111af0f3f28151db03fe84f3b4531d8334b55333fd4"}
    - {path: "Subject21_1.edf", sha256: "77e3e122db2e1d8a302c125c23c63e0fe19f7c9850118f6215213a8e3331b4ad"}
    - {path: "Subject21_2.edf", sha256: "036cf82700fc3a635b390d4e72cb5ab3a93321bf8024d33bae963f4d6ac826dd"}
    - {path: "Subject22_1.edf", sha256: "656b1b96f5aa8118e3412ef816b918a085a38c29379a25fa4ecc862bd481684f"}
    - {path: "Subject22_2.edf", sha256: "814190dabd5a01f6532f9229458acd8e2fe995ae9a6e790109dd638c9eb46d92"}
    - {path: "Subject23_1.edf", sha256: "66204fb1ded55bf94a11f2fc33be3f2e54d2b0cac3663b4b1210a4deeaa97049"}
    - {path: "Subject23_2.edf", sha256: "ff7679c7e2af46a6ba16323c3239b461bbffce0672cfaaca746e721b18bb47bd"}
    - {path: "Subject24_1.edf", sha256: "8fc47eb62b9c3cfbf378996631023a699f1c116dc09d300e45d6e78660d16309"}
    - {path: "Subject24_2.edf", sha256: "06fbe6d6858f20bad550d379f80cea24e4758b4c858c0802e3cb076ecfeb70b6"}
    - {path: "Subject25_1.edf", sha256: "034d43d65ba88c9ae8006ef2f143a0b2e8b9c398b31b3b3d04c50820e385b27f"}
    - {path: "Subject25_2.edf", sha256: "249da1cdf89e86bc94dcc7c7e15327b4be1ec57af101afbe54fc225862362933"}
    - {path: "Subject26_1.edf", sha256: "aea2dbcb71f24ba64abbed986a52911641c464f41b4a0f0ec17f887c5d1e32a2"}
    - {path: "Subject26_2.edf", sha256: "327d6dba1a7a9afbfab376cfd62d0af8f57e875d66020bfcdf67be384376cb1b"}
    - {path: "Subject27_1.edf", sha256: "4da0de4c55117b3471f177ac63a91a40eacc55c954decbe93d1012c60635b7ac"}
    - {path: "Subject27_2.edf", sha256: "0261aa7b798e43d06405349a499c96fb5fe2cdaaa0c150c1e3c0ab3bd70575f9"}
    - {path: "Subject28_1.edf", sha256: "91482e34abc5832a4cee054d83698c87a717d0b2a5b82a18841adc5dc1ca9a24"}
    - {path: "Subject28_2.edf", sha256: "2585a5fa2b1288eb4924aec00d430e7456b3f0dab77363099476d67c8f0d35e1"}
    - {path: "Subject29_1.edf", sha256: "3c89cf82670f3441fb0e9fa8fb67b7861914f28fb9b8cf01d750ff6e8ab70e50"}
    - {path: "Subject29_2.edf", sha256: "6c3817cba4fd98ae1b42b914fcce96796184ac7c3484ad1e9cfeb0ad89bda61f"}
    - {path: "Subject30_1.edf", sha256: "3c0be4bb0770d56ae2f138e733c7d533c6d4de3635c7b8b5ac597f90aa9f5ec1"}
    - {path: "Subject30_2.edf", sha256: "cedd6ea81919a70aabf16da09a9553a0b1c8ea59f844089c3b8c5573936a4321"}
    - {path: "Subject31_1.edf", sha256: "b34b2a26dcb5183b990ccad6d708353713206649733ace6a4f217f62c8fd1672"}
    - {path: "Subject31_2.edf", sha256: "2a1e9617bf8db8205884241f0587adb26e9c3d262be53fc01a561c706f487054"}
    - {path: "Subject32_1.edf", sha256: "f49446c61f98c31e297f5da7fc488989ce1d71285802041c8a4b7bc06dab3489"}
    - {path: "Subject32_2.edf", sha256: "9af326b483841a3a13213c201985bab7acb8ec43964af7cea6a93de68a415b2c"}
    - {path: "Subject33_1.edf", sha256: "e05cf658e1ae91007f82cadfe024575fc13fe4d1f582da8bc8e3390c04c28640"}
    - {path: "Subject33_2.edf", sha256: "7c10fc307530f24c63309b71862916a1254d4e1f33af193fc73311f408475d7c"}
    - {path: "Subject34_1.edf", sha256: "6b1e12c0d21fb3e89d2ec760d33757aa24f042a29edcbf7330a864de0c723316"}
    - {path: "Subject34_2.edf", sha256: "57594e49709a0df6aeef2207d21933a5dcca9272a39040243d7beca4af846ec0"}
    - {path: "Subject35_1.edf", sha256: "1ffc283a017da6597c68cb19245c2138bdab0aa4d0355e323c27ed710d099a29"}
    - {path: "Subject35_2.edf", sha256: "c18fdaaf9ef0faeb49389326a0a383d428e49efe662b1ca4713c61aee8153dcb"}
