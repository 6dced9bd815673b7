PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE goose_db_version (
		id INTEGER PRIMARY KEY AUTOINCREMENT,
		version_id INTEGER NOT NULL,
		is_applied INTEGER NOT NULL,
		tstamp TIMESTAMP DEFAULT (datetime('now'))
	);
INSERT INTO goose_db_version VALUES(1,0,1,'2026-12-21 05:27:21');
INSERT INTO goose_db_version VALUES(2,1,1,'2026-12-21 05:27:21');
INSERT INTO goose_db_version VALUES(3,2,1,'2026-12-21 05:27:21');
INSERT INTO goose_db_version VALUES(4,3,1,'2026-12-21 05:27:21');
CREATE TABLE vaults (
    id         integer PRIMARY KEY CHECK (id = 1),
    sealed_key blob NOT NULL
);
INSERT INTO vaults VALUES(1,X'6f8ab0e8a849daf7aba16eb7dbbdc14508234d4dc3a54db74cd4ae88b063c2145a59249580df395b8506f70f850fd0042bb51baa4b4725ba6226952b');
CREATE TABLE signing_keys (
    id            text PRIMARY KEY,
    sealed_key    blob NOT NULL,
    created_at    datetime NOT NULL,
    ready_at      datetime NOT NULL,
    signs_from    datetime,
    signs_until   datetime,
    longest_token integer NOT NULL
);
INSERT INTO signing_keys VALUES('S0Eeqg781_BbOy5PmZeYLpoQuUVFrMVxplrVYrSjFDU',X'e746577f45f60470a7d14341f0daddda1184117adf50d4d72c86e0b92f7b3b81b6d61ab8dc640dd169c7ee2af83aff473c286a54b4b9298e892bc2ac1d817d74ec868b49c97218da96997de3fb68b1d39cb589d0a4023a1a015875fcb5999ddd936300473b9bd7f45e521052ed217412b770df4247d00b9e27bc49f48ae0899afb2d9af163e54b2942b0b030818795e2cb8580a0f610c0b185bb17dc805e8f9f1a96ec5e08d5190afced1b3b18fa52f727137e245443501fa7ce8cdf09ca0e9b7f8f04c896a718e5d1e29b205bc8f5c5e44483fcfdb5eeebcae017f8cfedb561c3cfc4bf87772c0540b310b24e2be330417df699026208a00e6823398dfa291a2ba22c5ff3611656002d850abd597e9d03db7a5ba302ff6195844b9a46a748a16354652178b765f23e185bf966bdbd56ce9bf08aa76d183dce577ed0cbf0b778833f1dd1b48e3b1ba4048bb9dff05fda963f607dc09f81b99b14073b95a949e5a8b1a1fc07701f7ab659def511d869e02aa6a34cdc2dd37cc3b5c5505e7f5b959b3d76f29bb16dcd0cf19577fe6bd529a24e48f64cab5ce61637a84f3533906089b12fe5291a4cee813db5df57704a21f79898309de047efea805a726c05433f7d2aea183c314af31e9899d9de71dd945c9921015fccff605985ed0e1a87b71bcf277eb6041b0b1eb9a098ab07805b8c9cd48563b8f58ceedde1cb4bfbbeb663e26d1834f2ddc568bcdc19bca627df2ae29c871bda9cf73d7d45d9331f20eec56a0da179d359f8d11abdc1cfd962f1001e7bcf4d1a10ce024a1861061c02ebb99493de904f0b7c24b701eb6fc5c25fac6b6146ab1325d9df672c3c37e96f8176c2234d7e3b29b2b12724078927bb48bf592c16f02da8f36496248a55bca6b34c2a842343994007cc204db84118e229a091a7981361b40967b284f862a8091ebc0a95cbfba3c1313f1f6a8e1163f265a426b4ebbb37b8953bad52c436cd45e9bd2adf04c2212fe13289aae071100790db84a2423cea9469b61ab6bfd0f2934c05af7d14b1c24476fed7f1f945e72bd646c5e71bc450be4df458053ae92dcf7b4cfeaed04f79ff132773a993096af6679c18377c58ea6400a08e80588f9b0562cdfd3fe94e254cfea58a786afd3f9f83d9893de9dd56f51b25b4a4f8d51e634c20da1c186e214f825acd209fa5aa106653331ae43dd73d0ab454a441bc13bf09ce0b7232489f4c3bddfd36c3fae265d6a931ab3b3f6e98da5934fe87b90de8d082194a04fb20cbce3032d5e9cdf31948f1cd42f27887b395e94eec131e243297f2013b8fce8d990b2c59637d16137e4abe84e03b7260094e47e294964346ecf7e598dd73eaf90a3a178e63604e26c7188d9c7fd6cdf90dc2e124ba8e9dc008371200623d48ed975c1be90828ca1f14ed3220461d1e02a04fa84f6da20143ac2ba0e8a79a43dd4c1a3fc8575dee3272f506fd1cdfa43b60b1538a2c8099f5577c6fb9d2216832e6a20df0f4f3470cd4525eb061d170253242b6e1d2722bd493dbc4b229105cbfeace1db06317137f76119a3ab29c38edabdd8a3bab0c0cbc03e5f8621d92f292e9fc0daff2ed18702633ac42b7ce6cad497781c67425be87cc65b07349684e7aa0ab935b22fd9bf25463ec3b1df06a249ae210ba8e3d71e022673189c35158a8576d57a5e10253718db098098d3128476348f4b283f47b9a4e364dc38d','2026-12-21 05:27:21+00:00','2026-12-21 05:27:21+00:00','2026-12-21 05:27:21+00:00','2026-12-21 05:27:22.5+00:00',604800000000000);
INSERT INTO signing_keys VALUES('WFsoF612dqoCn74rG7UgvBl7afFuIuNTY3zRJwi8XWY',X'0888bf249f18ef84b90c535d003e452f2b659477ba0344337a2841bf9e06af47939ca3f25a9d1c8748d0a914b4d69dc6e5852dbcf199be60a9879552017ff44cad999e947be522f4ac95ce4aac420acf8f681eb29b6b2074d6b9661022ace3c1e42a6973b6e31252145dd3ee75ea70d7de6e2d6cc401824066840b8ea1e1ca35be1c0e16e651b07e6fddce499bc822db97b81404a7f37269975062894ff475e3391bc33cf8a31acddc0355d33d2d5ccc1983e7c00123394ea9dc7e28704e39f4b39ba1b0890e8118b5ab8345702338b6433ad01fa529a5ac0d3841e4d92b849ede42ed4a7b5406edf2cdf5847205c96d99f1625e66c3371fab5f1264a0f7d125167362163df0265ed035e7d4f3b77accce7e4c4c148daefbc9dc3963de03596662538c866793ca36cce8ed49ec63f7aacad0ed71b6cac2d18407b321971ac4f2b17fd9a9dce89b5bbce300b2e1f7b7e37cd8ec3468597a7e4acde9677db9bd4e5c8542d8fbd6d46a26f0fad669f1b092f4bc053e4fd1c7d77f5bcdf804ae536e286ec19f297bcf7a0fd3c30906e3db4f69199a79b2e74a560f722c735dd9fa45df64135274905bf7293f69e4212d497abf4669fdc1017c1df7704041a69e76bacbb4faf1d135b87235cabe9dff01bf6ae23ee6222f35740ad5605ece635e663e92f87788588e8ad6672aaf3f9eeedd75b33633953e03e18ec30d5d53584e11e471ac1faa12667f0db825a8237dcd9476943a904ab021345fa5abc12d6032db0b6eaa61b37bbf0f3f9ff42ddded279b7ebcf2082ddadd0b4df14f36f08d335fdfc2eef61df8eb487a3864983446e732cf26cbf2a98904d7a46474e819e610ee2c4825fae3a18a5d34aea1a7d5a41f6af37047151f64764fd24f9b2f90791c0d036de2ded299f5d0bded82b16a653a27a63b58a3431f946e538ecb0a84e91f58bf14b6b7757b0b0d1e03c99bfd112524e0d70306302738500d42e4abf5b478ed9581cce1d6da3db4bdeafb2f95e02d813baa15259b155facfea1ed72fcb446828cd3911d2dad62081d692d405269490367ca8651c4e12a5f0daf458f747e4b59f62a8d5f3f2a5b66e8c070f2c55007cd91b021815158ba4f5f2c5f92bcb20cb5456abaadffc0b8493a52ad2de6601376d7209eb5c62282713b379eb84a24e9cb9de74df75d97d510033de13201c3c15b611e31eaa115aaebb2fee284541a3ab1aff61da0dd4aad47a55d26d6a6226760c0f368d217bfe536a80b51d872aec29a7877afbbbf61221719e8d441c2d7ad2e9fa1294080f44c8a245014b4198a8dabc7b43b47e7865b06b951101e9a6691ff86d274ea252853a4d61eefd139be3d70e67c67185905298f48a736cfd5d8609000a59aff4a1d0bb3829e0cfce42e0fc06f09aa1b726cfd574155371886054155dc8d33247a81e31c1c9daf648e10b887f68972b9c6733b7683ca166bb38a6063ddfadb3af17507efed5743554728a9fc40dfd628fb00decc043b9373062db0e2559bc439f480245694eef160a6d21cedb44b195072a3f335a2ac64e464008bd3a367e2669a014bc1f77894a6c8fd6d326fb9313819b5dcbbab8a27372763faced3bab345f97036000fe1941043f2b915fff209968674235d69121b8c2e45d1e984e2d7f15f1460928b71bbee202a81d2455a82fc8e59559494157215034df842bc3f2f6d1a8264217a93e8e5caf3b0bc7c24005d','2026-12-21 05:27:21+00:00','2026-12-21 05:27:21+00:00','2026-12-21 05:27:22.5+00:00',NULL,604800000000000);
INSERT INTO signing_keys VALUES('6yJuHHhJU5AJHIhyOh5ZIAPfOO6YA9Y9XhJA1xutzCw',X'0bf9ff140b2c0977acfe414ee3739df2e30dc0316c8c4ad70d00b250f038b650d9b880403f30f0f4e8f91044313ee272b2a6b997e6c1e1631a23f2d2e2d4e82b10c8591810cea484a928adf0a125c72ded9da2b0b5c22f22af3e55f1adfc3c7e4edae8c5ed724969f18d18c6a7fdf351c3ef83ea5a306c7167cea8fbdf739fe9614eca449da8cbf6b0322b9ff6879ddd9960856d97bf1a57e30beb0b97a681bce68343ddbe1c61758f9a28897eba85e10966f1f20853fb2534181076c123a50e5db970479f182f554ae1aa9293c75d85c541d7d8667691daa11865126396b45c175a45f1ba99077fb02987be46113a633e89171c60ae4c4ff8e50ec2084b14c4027cc697d83cb09be6b6fe4cac8af5ad438c6c726c19e8fb95ddf4d0d3f11f74b3efa756f5f9ff2a3e01ed515ef293995a2b49d00bc93f4497a7269e21c5adf4c4dad2b77e81d5af7df9d233f7324fb00cc3178580f2bfa6a1ba947680798f13d3260f92188b0b3c45221b78ecee5a9a59f0aadfbae4466d885bc6483c31dbb1389945bb620700caaa2ebe5563dc3e1b151c44a5102fa2c7c14fabda0bfe4e435f6e85c4fbfaf8777a8018c4b31227c0ee04a5875700500ba867b5340df425f83754504f488d08be92a5818fcf75a5aa69b308a85bfb68d701ba6a03ec4a286fba6aade2b67d8a208b879eadbc4ecd6d43862c7fdc3035089c97c7c2da3419529f44886c95a8cca35feb5df92563c563770b610fa5fb27c3dfa14d2b5de0d2ddcce0ad3c55ec8bdbcfa2cfc937ac43a26c3d26329eb032676630e1eb6014d6ed17bf4e807ffddc15302d192ca861fb45dac6d086cb9e090ba1347717ade65d82047e56176894c1c2e653bff48a991f2aa2e16e2289b581dd84e03d4e2e41b67cf9b7436c70a9b10667366affb56b41ce877eee916e67d66c965599b72ae185483583959e2ff3e76f1b69ef7f02fe48bb9837ed84951471fa3d026d46f974add17b05da741af5eb8b2a39db633a6878bb63a6fe3d360e84a02596d3c964c881f4bb9ae34f6eb5c22e2df7ac57855ab0b53f786d5ebde06ce5b1cc13a3a7e711ebca095a41500c6955e2d1d061113a695878f153d46814c3390b6830ef86fc88d71aaf338352f97ad2cda9730f9c4f59748e56930e2845d77341000935e6e86bc12ab4d25ce5602ca9187f41912d740e79ade9a1f4bccd6173b8e4ff4327adaca041d5ce6e1f2d8142ce55d4a73f2f67bbad7b1cbc7a28b69a23f3c20207ffcb40ec4cad0033c199ff8cda8e6f1e43f6296dc13151cdc25440acffaa928f4c21577f61586e9de1e153df0f0ae4a5e7a8203316c8c844936788764404c253300a5e097f3c9325e8336f8c9487c00ab37a2e9f57cdc4cd9810ee4b2acaf2f03cd102f6cdb04f5059155aacdb2705146142f4c2a1d8218e0420d40acf45b594d454e7392ab07f50c48a8f25e33d49a1b43960bc04a2d5f7fb7bf16c5d43630a0bc0398d51160c29132cb4deabc3276a96a80be96f402f2d0512d18182d09dca4645df134a59283ed4d988c67f1f326297807ae1c450f1a80cf13a45c8ae4b3126802e6543542889bbe82e64f9fc15d6fdd887fa7532946a0b3c15715fad000ce589cd6040777f8e12d74bb843fba5b5f2c6c5dd83ea764bc80e6866b03da79005cee394f2d829a6845d8a307ba87b15830a0b6713ab94b9d68125b41e38e44afb0ec5e1b3eb9d','2026-12-21 05:27:22.5+00:00','2026-12-21 06:27:22.5+00:00',NULL,NULL,604800000000000);
CREATE TABLE apps (
    address            text PRIMARY KEY,
    name               text NOT NULL,
    folded_name        text NOT NULL UNIQUE,
    owner              text NOT NULL,
    origins            text NOT NULL,
    redirect_uris      text NOT NULL,
    chain_id           integer NOT NULL,
    sponsored          boolean NOT NULL,
    client_id          text NOT NULL UNIQUE,
    client_secret_hash text NOT NULL,
    api_key_hash       text UNIQUE,
    hook_url           text NOT NULL,
    sealed_hook_token  blob,
    issuer_address     text NOT NULL,
    sealed_issuer_key  blob NOT NULL,
    created_at         datetime NOT NULL
);
INSERT INTO apps VALUES('0xc8aEc6B5a830B7b8A9b9A3f6336a6d262A402532','Café','café','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','["http://localhost:3000","https://*.shop.example"]','["http://localhost:3000/cb"]',8453,1,'0xc8aEc6B5a830B7b8A9b9A3f6336a6d262A402532','f1e1038c5f9dd6ae7b388dc7756a40ee379bef079232feba3bd80ed424d172ce','f64dd12c062a49a73645e040efe5a378ffd86bef285190f8506f56a5fa5d0e22','',NULL,'0x91C6147BB4452CbDB7e621D0A50c62264E02997b',X'9191218088ccdea39d980f70e0420d048d67025c6f0117912714733d348a9f57cb5f0c41611109638a3d7af5bab0ec101ff169ecd86218ad2178a908','2026-12-21 05:27:21+00:00');
INSERT INTO apps VALUES('0x1a727171736c185B9716cE3aB8451E7eBd8c2f81','Hooked','hooked','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','["http://localhost:3000","https://*.shop.example"]','["http://localhost:3000/cb"]',8453,1,'0x1a727171736c185B9716cE3aB8451E7eBd8c2f81','',NULL,'http://127.0.0.1:1',X'eb1067f3f76365ea21507f121072396a0b9bab83702147d6019dab02caeaabf0cfc9','0x2b64522a49AcBD945aea473C92C0C851211A9c80',X'52b053490c8971e15a21590f32aafb5b375bf1c086dc872e46eb2f80ff4a3447e72c55e6d5ac3c3380bcee88db69cc37e0e17a361fbb2e57d3f95711','2026-12-21 05:27:21+00:00');
CREATE TABLE accounts (
    address         text PRIMARY KEY,
    owner           text NOT NULL,
    username        text NOT NULL,
    folded_username text UNIQUE,
    created_at      datetime NOT NULL
);
INSERT INTO accounts VALUES('0xF80B113289Bc4ea93d7A8F56D0ef81de7A655b9B','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','Ana','ana','2026-12-21 05:27:21+00:00');
CREATE TABLE members (
    account     text NOT NULL REFERENCES accounts (address),
    wallet      text NOT NULL,
    manager     boolean NOT NULL,
    permissions integer NOT NULL,
    hidden      boolean NOT NULL,
    added_at    datetime NOT NULL,
    PRIMARY KEY (account, wallet)
);
INSERT INTO members VALUES('0xF80B113289Bc4ea93d7A8F56D0ef81de7A655b9B','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77',0,0,0,'2026-12-21 05:27:21+00:00');
INSERT INTO members VALUES('0xF80B113289Bc4ea93d7A8F56D0ef81de7A655b9B','0xE752BDA2c3420DBD458F664A91042EAb9bE22383',1,2,0,'2026-12-21 05:27:22.5+00:00');
CREATE TABLE challenges (
    id         text PRIMARY KEY,
    purpose    text NOT NULL,
    text       text NOT NULL,
    app        text NOT NULL,
    signer     text NOT NULL,
    chain      text NOT NULL,
    role       text NOT NULL,
    account    text NOT NULL,
    origin     text NOT NULL,
    subject    text NOT NULL,
    detail     blob,
    spent      boolean NOT NULL,
    expires_at datetime NOT NULL
);
INSERT INTO challenges VALUES('01a29711-956a-7429-9473-6a190240444d','sign-in graphql',replace('localhost:3000 wants you to sign in with your Ethereum account:\n0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77\n\nSign in as a builder, to manage your apps.\n\nURI: http://localhost:3000\nVersion: 1\nChain ID: 1\nNonce: W6FXIFTW43QUXISPTDFTL5TJ7X\nIssued At: 2026-12-21T05:27:21.000Z\nExpiration Time: 2026-12-21T05:32:21.000Z','\n',char(10)),'0x0000000000000000000000000000000000000000','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','eip155:1','BUILDER','','http://localhost:3000','',NULL,1,'2026-12-21 05:32:21+00:00');
INSERT INTO challenges VALUES('01a29711-957f-7bf6-bd56-7a43784d010f','sign-in graphql',replace('localhost:3000 wants you to sign in with your Ethereum account:\n0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77\n\nSign in as an onboarding user, to create or choose an account.\n\nURI: http://localhost:3000\nVersion: 1\nChain ID: 8453\nNonce: QBS2Y5WU62JSCQ2WKFHRVH2DBT\nIssued At: 2026-12-21T05:27:21.000Z\nExpiration Time: 2026-12-21T05:32:21.000Z','\n',char(10)),'0xc8aEc6B5a830B7b8A9b9A3f6336a6d262A402532','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','eip155:8453','ONBOARDING_USER','','http://localhost:3000','',NULL,1,'2026-12-21 05:32:21+00:00');
INSERT INTO challenges VALUES('01a29711-9615-7559-93a7-d7266444a91a','account change',replace('localhost:3000 wants you to sign in with your Ethereum account:\n0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77\n\nAdd 0xE752BDA2c3420DBD458F664A91042EAb9bE22383 as a manager of account 0xF80B113289Bc4ea93d7A8F56D0ef81de7A655b9B, in every app. It may: sign in to the account, transfer tokens. It may not: execute transactions, transfer the native token, set the metadata URI.\n\nURI: http://localhost:3000\nVersion: 1\nChain ID: 8453\nNonce: XBUQPOD4NU3FV3H4J57Q3XUFG4\nIssued At: 2026-12-21T05:27:22.500Z\nExpiration Time: 2026-12-21T05:32:22.500Z','\n',char(10)),'0xc8aEc6B5a830B7b8A9b9A3f6336a6d262A402532','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','eip155:8453','ACCOUNT_OWNER','0xF80B113289Bc4ea93d7A8F56D0ef81de7A655b9B','http://localhost:3000','0xE752BDA2c3420DBD458F664A91042EAb9bE22383',NULL,1,'2026-12-21 05:32:22.5+00:00');
INSERT INTO challenges VALUES('01a29711-9618-73a6-9a90-0676a4a37e06','sign-in graphql',replace('localhost:3000 wants you to sign in with your Ethereum account:\n0xE752BDA2c3420DBD458F664A91042EAb9bE22383\n\nSign in as a manager of account 0xF80B113289Bc4ea93d7A8F56D0ef81de7A655b9B.\n\nURI: http://localhost:3000\nVersion: 1\nChain ID: 8453\nNonce: 6YSKQVALUFM3GR6TUDR7RBUXKS\nIssued At: 2026-12-21T05:27:22.500Z\nExpiration Time: 2026-12-21T05:32:22.500Z','\n',char(10)),'0xc8aEc6B5a830B7b8A9b9A3f6336a6d262A402532','0xE752BDA2c3420DBD458F664A91042EAb9bE22383','eip155:8453','ACCOUNT_MANAGER','0xF80B113289Bc4ea93d7A8F56D0ef81de7A655b9B','http://localhost:3000','',NULL,1,'2026-12-21 05:32:22.5+00:00');
INSERT INTO challenges VALUES('01a29711-961b-7cb5-a32a-f97057e2710a','sign-in graphql',replace('localhost:3000 wants you to sign in with your Ethereum account:\n0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77\n\nSign in as the owner of account 0xF80B113289Bc4ea93d7A8F56D0ef81de7A655b9B.\n\nURI: http://localhost:3000\nVersion: 1\nChain ID: 8453\nNonce: QMCVNRLKUGWD65SWOHFQAYD6ET\nIssued At: 2026-12-21T05:27:22.500Z\nExpiration Time: 2026-12-21T05:32:22.500Z','\n',char(10)),'0xc8aEc6B5a830B7b8A9b9A3f6336a6d262A402532','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','eip155:8453','ACCOUNT_OWNER','0xF80B113289Bc4ea93d7A8F56D0ef81de7A655b9B','http://localhost:3000','',NULL,0,'2026-12-21 05:32:22.5+00:00');
INSERT INTO challenges VALUES('01a29711-961e-72a9-8bee-b5c53fcc8d6b','authorization 01a29711-961c-7c66-a387-66adfda4029d',replace('localhost wants you to sign in with your Ethereum account:\n0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77\n\nSign in as the owner of account 0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77.\n\nURI: http://localhost\nVersion: 1\nChain ID: 1\nNonce: NVHHDCIMGY3DAKJGUGRZIQC6XO\nIssued At: 2026-12-21T05:27:22.500Z\nExpiration Time: 2026-12-21T05:32:22.500Z','\n',char(10)),'0xC75A89145d765c396fd75CbD16380Eb184Bd2ca7','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','eip155:1','ACCOUNT_OWNER','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','http://localhost','',NULL,1,'2026-12-21 05:32:22.5+00:00');
INSERT INTO challenges VALUES('01a29711-9620-742a-bb5b-07b311f8de31','sign-in verida',replace('Authenticate this application context: "Café"?\n\ndid:vda:polamoy:0x3e0eb7ef118ae6c457eb64b726b9eae4b90b5d77\nA4LYTVXWFBA27VWD3IXAVFCFFJRRHT46V4IYYQP264CQBGVH5S25','\n',char(10)),'0xc8aEc6B5a830B7b8A9b9A3f6336a6d262A402532','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','eip155:8453','ACCOUNT_OWNER','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','http://localhost:3000','did:vda:polamoy:0x3e0eb7ef118ae6c457eb64b726b9eae4b90b5d77',NULL,1,'2026-12-21 05:28:22.5+00:00');
CREATE TABLE sessions (
    id             text PRIMARY KEY,
    door           text NOT NULL,
    app            text NOT NULL,
    signer         text NOT NULL,
    chain          text NOT NULL,
    role           text NOT NULL,
    account        text NOT NULL,
    scope          text NOT NULL,
    origin         text NOT NULL,
    browser        text NOT NULL,
    os             text NOT NULL,
    device         text NOT NULL,
    device_id      text NOT NULL,
    refresh_serial integer NOT NULL,
    parent_serial  integer NOT NULL,
    revoked        boolean NOT NULL,
    created_at     datetime NOT NULL,
    updated_at     datetime NOT NULL,
    expires_at     datetime NOT NULL,
    -- Follows expires_at in steps of a day, so that most refreshes change no index.
    sweep_at       datetime NOT NULL
);
INSERT INTO sessions VALUES('01a29711-956f-7393-b8cc-a055157feb51','graphql','0x0000000000000000000000000000000000000000','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','eip155:1','BUILDER','','','http://localhost:3000','Go-http-client','','','',1,0,0,'2026-12-21 05:27:21+00:00','2026-12-21 05:27:21+00:00','2026-12-28 05:27:21+00:00','2026-12-29 05:27:21+00:00');
INSERT INTO sessions VALUES('01a29711-9581-700b-b33a-e7bb70b03e96','graphql','0xc8aEc6B5a830B7b8A9b9A3f6336a6d262A402532','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','eip155:8453','ONBOARDING_USER','','','http://localhost:3000','Go-http-client','','','',1,0,1,'2026-12-21 05:27:21+00:00','2026-12-21 05:27:21+00:00','2026-12-21 05:27:21+00:00','2026-12-21 05:27:21+00:00');
INSERT INTO sessions VALUES('01a29711-9586-7481-91cf-705358b3de3f','graphql','0xc8aEc6B5a830B7b8A9b9A3f6336a6d262A402532','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','eip155:8453','ACCOUNT_OWNER','0xF80B113289Bc4ea93d7A8F56D0ef81de7A655b9B','','http://localhost:3000','Go-http-client','','','',3,2,0,'2026-12-21 05:27:21+00:00','2026-12-21 05:27:22.5+00:00','2026-12-28 05:27:22.5+00:00','2026-12-29 05:27:21+00:00');
INSERT INTO sessions VALUES('01a29711-9619-756c-b24a-aed04f0bfc06','graphql','0xc8aEc6B5a830B7b8A9b9A3f6336a6d262A402532','0xE752BDA2c3420DBD458F664A91042EAb9bE22383','eip155:8453','ACCOUNT_MANAGER','0xF80B113289Bc4ea93d7A8F56D0ef81de7A655b9B','','http://localhost:3000','Go-http-client','','','',1,0,0,'2026-12-21 05:27:22.5+00:00','2026-12-21 05:27:22.5+00:00','2026-12-28 05:27:22.5+00:00','2026-12-29 05:27:22.5+00:00');
INSERT INTO sessions VALUES('01a29711-9621-79e1-a25f-3689d1d1a18d','verida','0xc8aEc6B5a830B7b8A9b9A3f6336a6d262A402532','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','eip155:8453','ACCOUNT_OWNER','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','','http://localhost:3000','Go-http-client','','','',1,0,0,'2026-12-21 05:27:22.5+00:00','2026-12-21 05:27:22.5+00:00','2026-12-28 05:27:22.5+00:00','2026-12-29 05:27:22.5+00:00');
CREATE TABLE last_logins (
    signer       text NOT NULL,
    app          text NOT NULL,
    account      text NOT NULL,
    chain        text NOT NULL,
    logged_in_at datetime NOT NULL,
    PRIMARY KEY (signer, app)
);
INSERT INTO last_logins VALUES('0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','0xc8aEc6B5a830B7b8A9b9A3f6336a6d262A402532','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','eip155:8453','2026-12-21 05:27:22.5+00:00');
INSERT INTO last_logins VALUES('0xE752BDA2c3420DBD458F664A91042EAb9bE22383','0xc8aEc6B5a830B7b8A9b9A3f6336a6d262A402532','0xF80B113289Bc4ea93d7A8F56D0ef81de7A655b9B','eip155:8453','2026-12-21 05:27:22.5+00:00');
CREATE TABLE authorizations (
    id             text PRIMARY KEY,
    door           text NOT NULL,
    status         text NOT NULL,
    app            text NOT NULL,
    redirect_uri   text NOT NULL,
    scope          text NOT NULL,
    state          text NOT NULL,
    nonce          text NOT NULL,
    code_challenge text NOT NULL,
    holder_hash    text NOT NULL,
    code_hash      text UNIQUE,
    user_code_hash text UNIQUE,
    browser        text NOT NULL,
    os             text NOT NULL,
    device         text NOT NULL,
    device_id      text NOT NULL,
    signer         text NOT NULL,
    chain          text NOT NULL,
    role           text NOT NULL,
    account        text NOT NULL,
    session_id     text NOT NULL,
    signed_at      datetime,
    polled_at      datetime,
    expires_at     datetime NOT NULL
);
INSERT INTO authorizations VALUES('01a29711-961c-7c66-a387-66adfda4029d','oidc','issued','0xC75A89145d765c396fd75CbD16380Eb184Bd2ca7','http://localhost:3000/callback','openid','','','E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM','22f725d9130a7a18139a47a125aba148c261406e32ac62780f8fa83d5d8f3c28','b3cb8b4c696d3c2621600f59ea66a20b4083f5d4e336eedd829a5040c372a4f8',NULL,'Go-http-client','','','','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','eip155:1','ACCOUNT_OWNER','0x3E0EB7Ef118Ae6C457eb64B726B9eAE4B90b5D77','','2026-12-21 05:27:22.5+00:00',NULL,'2026-12-21 05:28:22.5+00:00');
CREATE TABLE verida_logins (
    id             text PRIMARY KEY REFERENCES sessions (id) ON DELETE CASCADE DEFERRABLE INITIALLY DEFERRED,
    did            text NOT NULL,
    context        text NOT NULL,
    folded_context text NOT NULL
);
INSERT INTO verida_logins VALUES('01a29711-9621-79e1-a25f-3689d1d1a18d','did:vda:polamoy:0x3e0eb7ef118ae6c457eb64b726b9eae4b90b5d77','Café','café');
CREATE TABLE relay_requests (
    id             text PRIMARY KEY,
    context        text NOT NULL,
    origin         text NOT NULL,
    sealed_request blob,
    sealed_answer  blob,
    spent          boolean NOT NULL,
    expires_at     datetime NOT NULL
);
INSERT INTO relay_requests VALUES('800acd77a829993f0505113c218427323752663b18df719e4fc73d175078d9e4','Café','http://localhost:3000',NULL,X'54ebc4f22d6e61299a9c5fd01291b2b230cecb6d5562ca2743945d858679dcca8f5251a462176ce0097be71e92924194a3e1f3a6f852deeb964726e54e181aefe72530203158ebdf7d5fd0ae061805f4caf7a5a00e7401d264697dfb',1,'2026-12-21 05:28:22.5+00:00');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('goose_db_version',4);
CREATE INDEX apps_by_owner ON apps (owner, created_at, address);
CREATE INDEX members_by_account ON members (account, added_at, wallet);
CREATE INDEX members_by_wallet ON members (wallet, added_at, account);
CREATE INDEX challenges_by_expiry ON challenges (expires_at);
CREATE INDEX sessions_by_account ON sessions (account, created_at, id) WHERE NOT revoked;
CREATE INDEX sessions_by_signer ON sessions (signer, created_at, id) WHERE NOT revoked;
CREATE INDEX sessions_by_app ON sessions (app) WHERE NOT revoked;
CREATE INDEX sessions_by_sweep ON sessions (sweep_at);
CREATE INDEX authorizations_by_expiry ON authorizations (expires_at);
CREATE INDEX relay_requests_by_expiry ON relay_requests (expires_at);
CREATE INDEX relay_requests_answered ON relay_requests (expires_at) WHERE sealed_answer IS NOT NULL;
COMMIT;
