version: 1
description: Children with and without ADHD; 97 of the 121, on 19 channels
credit: Nasrabadi et al., doi:10.21227/rzfh-zn36; CC Attribution, by a third party's description
files: "*.mat"
subject: ([^/]+)\.mat$
# The files have no names and no unit. This order fits the channels' correlations; the often quoted one does not.
reader:
  sfreq: 128
  names: [Fp1, Fp2, F3, F4, C3, C4, P3, P4, O1, O2, F7, F8, T7, T8, P7, P8, Fz, Cz, Pz]
labels:
  from: path
  pattern: ^([^/]+)/
  classes: {ADHD: adhd, Control: control}
epochs: {window: 2}

download:
  url: https://raw.githubusercontent.com/TomaszPazdziora/ADHD-EEG-classifier/21ecf9f79268c96c6765d2301afbba2021e8a1cc/children_db/
  files:
    - {path: "ADHD/v10p.mat", sha256: "42001a69475ac2e9562aed5bfd927790bdf9e395bc9945ec93dc83d64967ea11"}
    - {path: "ADHD/v12p.mat", sha256: "34211805b7de9d7c670fdedd786be18727204b3ba2cde2d5f968781fad764909"}
    - {path: "ADHD/v15p.mat", sha256: "e0c243c5f5a3d848573ed96f8bdfbe50f87f810e290f36a2d4d5081dfbb63a45"}
    - {path: "ADHD/v173.mat", sha256: "2764e6cabda83203c5bd7c2d9e07b8313e4abaaadc189fb30796136dc4d4e066"}
    - {path: "ADHD/v177.mat", sha256: "29b1cb4f644fd1207fd69bc3edb016148d4296933607e7efee4f9533b34e5929"}
    - {path: "ADHD/v179.mat", sha256: "70aefcf69032ba36643f9750e79253d40ea495fae448e2e43e5743dd622d1133"}
    - {path: "ADHD/v183.mat", sha256: "1680e1495c6fb3e39e8921c5051ab2c54be6d1601c09ca25848c463fcb6fd3db"}
    - {path: "ADHD/v18p.mat", sha256: "b1aa91b5ec5d61a95184ef424865b70d0493e949fb861cae2814957ded1ab60a"}
    - {path: "ADHD/v190.mat", sha256: "691f616a4722780c5af7bcb2fd360c8bee8c63e34ea39b29b5a2edc2253326c1"}
    - {path: "ADHD/v196.mat", sha256: "d975092467a61c0cb3a213555adf5cae0ff41c8941c5127ecd1499fd5e8558a1"}
    - {path: "ADHD/v19p.mat", sha256: "3a8f0a8a27527c60bff85cba34b3f526dc1b3244c3ffc131f45b6cf0da1b88e5"}
    - {path: "ADHD/v1p.mat", sha256: "3e99506404079734a50d11577b963ca84885cbc718a334edc2a9aa3e642febb4"}
    - {path: "ADHD/v200.mat", sha256: "a61ee81972185836ecfddbc8737209bce3e09e556e8a088db59f5d7fe0c3f677"}
    - {path: "ADHD/v204.mat", sha256: "c387ac92ad0e56695ce327a7046ad7e39b8abd8add61382e4f86622d1629eb80"}
    - {path: "ADHD/v209.mat", sha256: "eed562a62d1444f4f4e75783525c3a1d223cf70ddb9d77bae9388fb472799df0"}
    - {path: "ADHD/v20p.mat", sha256: "d2d4e264d612afd15c8f90a707449a5a825128b0f6518976b2f101d9b3ef03de"}
    - {path: "ADHD/v213.mat", sha256: "0d460963526edde017dcc489f251d8b2d4372755c840e4b465f92eff848d385c"}
    - {path: "ADHD/v215.mat", sha256: "ba7bdd1ce1f7ddb3493be438c6ca8faabdd823b9958d2bb976b730444d3cc66f"}
    - {path: "ADHD/v21p.mat", sha256: "3fe945282904edda369215b351857b67414cf987eae30541a4f4800c42aefad1"}
    - {path: "ADHD/v227.mat", sha256: "1726fe8ffceede7831de6cba99a72bec26431a2a848cadd5dc8027cbaae1bcf0"}
    - {path: "ADHD/v22p.mat", sha256: "b04f8b52d1cc830d710783323c08a1da924fa109757db6a24ecf3a69674514fe"}
    - {path: "ADHD/v231.mat", sha256: "663cbde2e9f2c56f3117313b91017a0cf2f34a72a5aab1c05bd6c29000b4a9a6"}
    - {path: "ADHD/v236.mat", sha256: "f5d3faf47a4cf2ed08ef25485bbaf1cbc7bf9b924ef927e488a73a4bcf47906a"}
    - {path: "ADHD/v238.mat", sha256: "d3dbff7a6b86314e6e639043b3663520ffd7892dbee6f2e75dbb0697ecd4863d"}
    - {path: "ADHD/v244.mat", sha256: "b29235ab5c2aea43accdbab69f8566913574ce67f3a8a41e5e94f03cce7496f0"}
    - {path: "ADHD/v246.mat", sha256: "da0a5aa784a55e016dfe0f73a8e0b393523509547d27a6d5d86c132512c5b637"}
    - {path: "ADHD/v250.mat", sha256: "13ee5637c876b72453a2e4bc19286d20f34f3fb3e752b3b7e8f9fc0f5ec551a8"}
    - {path: "ADHD/v254.mat", sha256: "bbf179ab10117abbc31340cb3ad7654f9c8046d6bca2937d631a50ebccf35493"}
    - {path: "ADHD/v25p.mat", sha256: "73579a95a5ad6a288133ec6ca9fb4769b1f051f9e7b0108e5f967f801fa49837"}
    - {path: "ADHD/v263.mat", sha256: "f96c4282b0b2021e6b73407899939b462c81cbcb66189cd8dae9ec7b90b25b66"}
    - {path: "ADHD/v270.mat", sha256: "fef1b8acffc4673dc1413341c22de1328bc4004136636bb3d8e29f66d7d0d4e1"}
    - {path: "ADHD/v274.mat", sha256: "ffa340ada35c92b281d4ab475ec981492939c428549ce0b3f166a9fede0ecf3f"}
    - {path: "ADHD/v279.mat", sha256: "05be5e57036837d780b2b6c4312934aa8830700dc7adbf06aeb030f2fe89bf59"}
    - {path: "ADHD/v27p.mat", sha256: "c39ebf94208200b141a03f6ed27ab8870b026d22f1b2167ded2939deb4e95651"}
    - {path: "ADHD/v286.mat", sha256: "e587925da83d2a8643fe117d57434461d1a3abe98ec6dff0940abed801ee22e1"}
    - {path: "ADHD/v288.mat", sha256: "904f9bddad6c3fc28175697467601395ac6b1933798dd20f08595a5168ed860c"}
    - {path: "ADHD/v28p.mat", sha256: "71ac7dd22f04e6627972b5147148bbb0827b0ef8daacba956aa67df08bb06403"}
    - {path: "ADHD/v29p.mat", sha256: "e0da4ce7c86506687f2cde78096022560955a3c5c3038d56bdb739aa265425ab"}
    - {path: "ADHD/v31p.mat", sha256: "b99eabecb8113c28d566ce7c8d4d16ffc5d747ce45b8e726599b8758a0ccf3a3"}
    - {path: "ADHD/v32p.mat", sha256: "09109dc4bb4cd52316dc84f101c6d885fc3cba6fe38e0934ffcf7612671e60bd"}
    - {path: "ADHD/v33p.mat", sha256: "379428fbdf849e3d494abec4c4d3913e1071c4934a8da526da6b5b2647c60992"}
    - {path: "ADHD/v34p.mat", sha256: "56a02c8f1c027a4b0c4cac81e2a6884152b1b52f9a2a8885651a98b807a6c3db"}
    - {path: "ADHD/v36p.mat", sha256: "9ae4fd8ff6bf98c902424110274a9dd9753c132ff4675c350ff5bb3825bc1aea"}
    - {path: "ADHD/v37p.mat", sha256: "d2e6a4ead0cc25cb9806342d4e19fbd8f41b1c627c277f52a1c4d2ecd5a7ba28"}
    - {path: "ADHD/v38p.mat", sha256: "31551c1099d46e81431ea897fd3f96c62c1844152d8609e137ab08c571c126c1"}
    - {path: "ADHD/v39p.mat", sha256: "13e20873c36795b8026443dd3ab4bac6f19ec7c60abb24c37ce9afacbd042da9"}
    - {path: "ADHD/v40p.mat", sha256: "b5c205de885aef9a8461496e5dec10f480fa0dcd664ebcc0cce61555ef2522b4"}
    - {path: "ADHD/v6p.mat", sha256: "6f3cf2c81e59c249454e53b402573689a6abc912663b65efea15a3163857c3af"}
    - {path: "ADHD/v8p.mat", sha256: "a7fd291baaa4f078d8598422a9f77e38d23e7bfc5872ef62bf891439955a557e"}
    - {path: "Control/v107.mat", sha256: "bf2d678d1fb5cafe9c468dcc712ac3ebe77bf6fe8cf6403906a1ec5f699af35b"}
    - {path: "Control/v108.mat", sha256: "5ca3dd7c0938cdce2d6a8a11aca79a7f2d1f74b0a0f811addfa788ddfd618f4c"}
    - {path: "Control/v110.mat", sha256: "a4fcf3b530989da26336a68410efdf688aeb7c3b24095eec31ddc525c3680841"}
    - {path: "Control/v111.mat", sha256: "4b940b49ddcd043617fa0c739189d9232e250db35f858c1222025fb49ac4ca45"}
    - {path: "Control/v112.mat", sha256: "a75e8b778e8b0e3b7f85af4a65ee03dbf0781074ce00fcf001c152e421817207"}
    - {path: "Control/v113.mat", sha256: "db03954a46d60cab840d853592fcaa064d6b4cf095ff9d3d7bfa14612cf10564"}
    - {path: "Control/v115.mat", sha256: "3f09be041c94f154199ba3f396bd0f1c5763d5b428f814b5d1213e120589d1b3"}
    - {path: "Control/v116.mat", sha256: "02f1eab78bee6cafe0a4a34cc82048fb04afc5fc2490698b7b5e954be54fdf8f"}
    - {path: "Control/v117.mat", sha256: "9337ea5abef5b25ab9f3d13b0cbaaa05e2b8b158bf4ef76896c0fec98200d4dc"}
    - {path: "Control/v118.mat", sha256: "3dbdfc653e896e8c09ea8d4d192d0b343c20b21a25530810bc5a9a9f7f6b413d"}
    - {path: "Control/v121.mat", sha256: "3de8fb5fb5b80b5df9518b9a4b442ce5b067abed43de258e0c343c42555f7086"}
    - {path: "Control/v123.mat", sha256: "d4556ad5a6d264ff71a21dee334b0f81e1ddbaf1e744fde23c6ea266a9514fc3"}
    - {path: "Control/v125.mat", sha256: "166703aaf66cfc33d0243403209870d2016bda204ebb9ebbf038089c005e56cc"}
    - {path: "Control/v127.mat", sha256: "913e3cd7cfae94d9e0dafc95a266b718f57c02dca6433be62fea9c48d3217464"}
    - {path: "Control/v131.mat", sha256: "9546b97e5caf50f2b1f965b82ee2ec25e1bbe4f0fe774cc49092ef22092f1e23"}
    - {path: "Control/v133.mat", sha256: "129fd270e8a2a3690e7a7c72c583c317699f6ccfddc8ca887a31575b09224403"}
    - {path: "Control/v134.mat", sha256: "3b751d423b66c516de08a5d43ac73a1ac2d0e9d5f9434186ee43232196868eda"}
    - {path: "Control/v138.mat", sha256: "4f94937e3aa6dbded07f9f4863464c08fc76f45191aa176e9530c3e51d59af61"}
    - {path: "Control/v143.mat", sha256: "7a969fd849a6ba6ded11a8bedeea8e97525a6eef058238cd06e8f698e72be8b5"}
    - {path: "Control/v147.mat", sha256: "6d8fee09b3db00a129b5eba9dbea1db3fa91cbaf6b711c9e21b94e71b59b9f2d"}
    - {path: "Control/v149.mat", sha256: "5de124f39e9e7a23dbfb4ed2e304f14797f51cdef5f888e869032abbe84da953"}
    - {path: "Control/v151.mat", sha256: "0563ec463ffea30a362ad61963a133044ac2fa20a3551e3520d4ad3800893e22"}
    - {path: "Control/v298.mat", sha256: "7003d4c6cebd83309b38c00b14ff09af46e509ea624e4fe7c04f6031e1fb7257"}
    - {path: "Control/v299.mat", sha256: "4723f60154086b410eec0c04d311a5275f0ccd97e8aeb747bcd1486d33a98aee"}
    - {path: "Control/v300.mat", sha256: "965ab4d555bea64f9fcbbe5e92ee16cc5745e3ebbc366626cb2e141b40fedc08"}
    - {path: "Control/v302.mat", sha256: "32203198d41baf1206a3788d5df589499f5a9e06c2a18adbe6d66f6938e53de4"}
    - {path: "Control/v304.mat", sha256: "6a0728d1925dc9be02406b12f4622d5dee50ebf18e35ec217abc554473b760f1"}
    - {path: "Control/v305.mat", sha256: "70cb5e2b8f0f1367961775fd4886f4f43b0f39ac2735bab484761ac4fe707d97"}
    - {path: "Control/v306.mat", sha256: "d8561c3db66ab9eb8437cbab21fbdb44c816a9a3a04d5794b50ec87c1badff1e"}
    - {path: "Control/v307.mat", sha256: "3ff58cb4707b710bf5eefbff61697b27627a4005cb5c4d4e6161d32284661e49"}
    - {path: "Control/v309.mat", sha256: "2d57cdc2c7bc68fea45180c55bb61a85c631ca217531c1aa70595f16f0c80345"}
    - {path: "Control/v310.mat", sha256: "2610a0da91c11d06ffb00c5040a4d8910833210c40511babb588039f47bcbd76"}
    - {path: "Control/v41p.mat", sha256: "45fbf82526c1704588e1a22c660c3a9c4b971f68aadda7173502070e323c3d6e"}
    - {path: "Control/v42p.mat", sha256: "404de05937fb7ef7ddf38eb5b84109a0e2862253bd15fdeb53e717bb359c5115"}
    - {path: "Control/v44p.mat", sha256: "fe344a90dd53b967410c489cfa790b2cf4e4b91cf0f1175cc898dd68cced195b"}
    - {path: "Control/v45p.mat", sha256: "0d065d55b2dd31b9f63335bb41d3252b85471c6b0132ffdcae1839e0a50ac22e"}
    - {path: "Control/v46p.mat", sha256: "d3e2cae5768f89f8ab703a685eed378c4b61b94b3cd7c7133f5fb62b3f07e07f"}
    - {path: "Control/v47p.mat", sha256: "0601a1fcf97e2fa1dc634915e9598dc08225b01f9a4143afbd4fe20149dcf713"}
    - {path: "Control/v49p.mat", sha256: "4524aa149735082b1f871b83749f17f1fb6385d6d842e33c2632e6a6056c1739"}
    - {path: "Control/v50p.mat", sha256: "578e935907b8df6d5da7ed0ae3a1e73bfeb9eb82d69e4a793dd8607073c3c26b"}
    - {path: "Control/v51p.mat", sha256: "9dd22adc0fca63aa139864f7f0af958282c581799e0f7c64a9b9787cffcf6be4"}
    - {path: "Control/v52p.mat", sha256: "f6319d1109f2b9081e316bd70f764a6cf8aed85b8f00ddbfc5a4494aedb5f6ae"}
    - {path: "Control/v54p.mat", sha256: "6827a4599167dc7beeffe7f417122ab2dab28e69ac91bb2794b960eefef25678"}
    - {path: "Control/v55p.mat", sha256: "0bd41b9bc1db657f8ced49d5e4aa601efd702e810cb25bb9a178378ddb81d262"}
    - {path: "Control/v56p.mat", sha256: "2eee99724c24ae219106566bb75531f14487fbda4948387974e4e94d2f6cbfdb"}
    - {path: "Control/v57p.mat", sha256: "52e05d365db38c4d6dc012f49d100532dc552d5d6ea13a50dbd7400dcb1069d9"}
    - {path: "Control/v59p.mat", sha256: "7ffbf3e8490f901fbd73e73d48d5ae83a0e3d244e4c4aea3984e6e95f8678873"}
    - {path: "Control/v60p.mat", sha256: "445273b42adc6db02212a8d727c371e8e870d32e4952fb3bf74d62e2a1f85466"}
