package graph_test

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/walletauth/walletauth/internal/testkit"
	"github.com/walletauth/walletauth/internal/wallet/evm"
	"github.com/walletauth/walletauth/internal/wallet/stacks"
	"github.com/walletauth/walletauth/internal/wallet/wallettest"
)

func TestEveryFamilySignsInOnce(t *testing.T) {
	onEachEngine(t, func(t *testing.T, s *testkit.Server) {
		testnet := wallettest.NewStacks()
		testnet.Network = stacks.Testnet
		for chain, keys := range map[string][2]testkit.Wallet{
			"polkadot:polkadot": {wallettest.NewSubstrate(), wallettest.NewSubstrate()},
			"solana:mainnet":    {wallettest.NewSolana(), wallettest.NewSolana()},
			"stacks:1":          {wallettest.NewStacks(), wallettest.NewStacks()},
			"stacks:2147483648": {testnet, wallettest.NewStacks()},
		} {
			key, other := keys[0], keys[1]
			challenge := s.Call("challenge", testkit.Self(app, key))
			s.Call("authenticate", challenge.SignedBy(other)).Fails("WrongSignerError", key.Address())
			s.Call("authenticate", object{"id": challenge.SignedBy(key)["id"], "signature": "zz"}).Fails("WrongSignerError", "send")

			tokens := s.Call("authenticate", challenge.SignedBy(key)).Tokens()
			s.Call("authenticate", challenge.SignedBy(key)).Fails("ExpiredChallengeError", "already been used")
			claims := testkit.Claims(s.Refresh(tokens).Tokens().ID)
			require.Equal(t, []string{key.Address(), key.Address(), chain}, texts(claims.Get("[sub,act.sub,chain]")))
			require.Equal(t, key.Address(), s.As(tokens).Call("currentSession", nil).Value().Get("signer").String())

			// Its signature also confirms a change, for a manager, which is always an Ethereum wallet.
			s.As(tokens).AddManager(key, evm.NewKey())

			late := s.Call("challenge", testkit.Self(app, key)).SignedBy(key)
			s.Clock.Advance(5 * time.Minute)
			s.Call("authenticate", late).Fails("ExpiredChallengeError", "expired")
		}
	})
}

func TestASubstrateKeyIsOneIdentityUnderEveryPrefix(t *testing.T) {
	s, key := start(t), wallettest.NewSubstrate()
	generic := key.Address()
	var tokens testkit.Tokens
	for _, key.Prefix = range []uint16{0, 2, 42, 1284} {
		challenge := s.Call("challenge", testkit.Self(app, key))
		require.Equal(t, key.Address(), strings.Split(challenge.Value().Get("text").String(), "\n")[1])
		tokens = s.Call("authenticate", challenge.SignedBy(key)).Tokens()
		require.Equal(t, generic, testkit.Claims(tokens.ID).Get("sub").String())
	}
	require.Len(t, s.As(tokens).Call("authenticatedSessions", object{}).Value().Get("items").Array(), 4)
}

func TestAddressesAndNetworksThatCannotSignIn(t *testing.T) {
	s := start(t)
	for _, c := range [][3]string{
		{strings.Repeat("1", 32), "", "anyone can sign"},
		{"5C4hrfjw9DjXZTzV3MwzrrAr9P1MJhSrvWGWqi1eSuyUpnhM", "", "anyone can sign"},
		{"SP36K13ETY3VSM7RSK25W6ABPHAQ0353P2TJF98X8", "", "checksum"},
		{"alice", "", "Ethereum, Substrate, Solana, Stacks"},
		{wallettest.NewStacks().Address(), "testnet", "start with SP"},
		{wallettest.NewSolana().Address(), "kusama", "not a Solana network"},
	} {
		s.Call("challenge", object{"wallet": object{"app": app, "address": c[0], "network": c[1]}}).Fails("BAD_USER_INPUT", c[2])
	}
}
