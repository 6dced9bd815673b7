package wallet_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/mr-tron/base58"
	"github.com/oasisprotocol/curve25519-voi/curve"
	"github.com/stretchr/testify/require"

	"github.com/walletauth/walletauth/internal/wallet"
	"github.com/walletauth/walletauth/internal/wallet/evm"
	"github.com/walletauth/walletauth/internal/wallet/solana"
	"github.com/walletauth/walletauth/internal/wallet/stacks"
	"github.com/walletauth/walletauth/internal/wallet/substrate"
	"github.com/walletauth/walletauth/internal/wallet/wallettest"
)

var families = wallet.Families{evm.Family{}, substrate.Family{}, solana.Family{}, stacks.Family{}}

func TestKeysThatAnyoneCanSignForAreRefused(t *testing.T) {
	var keys [][]byte
	for _, point := range curve.EIGHT_TORSION {
		key, err := point.MarshalBinary()
		require.NoError(t, err)
		keys = append(keys, key)
	}
	// The same points, spelled with a y beyond the field or a sign for x = 0.
	ones, zeros := strings.Repeat("ff", 30), strings.Repeat("00", 30)
	for _, text := range []string{"ed" + ones + "7f", "ed" + ones + "ff", "ee" + ones + "7f", "ee" + ones + "ff", "ec" + ones + "ff", "01" + zeros + "80"} {
		key, err := wallet.DecodeHex(text)
		require.NoError(t, err)
		keys = append(keys, key)
	}
	for _, key := range keys {
		for _, address := range []string{base58.Encode(key), substrate.AccountID(key).Address(0)} {
			_, _, err := families.Identify(address)
			require.ErrorIs(t, err, wallet.ErrOpenKey, "%x", key)
		}
	}
}

// An address belongs to one family at most, and so does its canonical form,
// which is a fixed point. Whatever is accepted can go into a text.
func FuzzAddress(f *testing.F) {
	for _, address := range []string{
		evm.NewKey().Address(), wallettest.NewSubstrate().Address(), wallettest.NewSolana().Address(), wallettest.NewStacks().Address(),
		"SP000000000000000000002Q6VF78", strings.Repeat("1", 32), "SP" + strings.Repeat("Z", 39), "SP" + strings.Repeat("2", 41), "",
	} {
		f.Add(address)
	}
	f.Fuzz(func(t *testing.T, address string) {
		address = strings.TrimSpace(address)
		claims := 0
		for _, family := range families {
			canonical, err := family.Canonical(address)
			if !errors.Is(err, wallet.ErrNotMine) {
				claims++
			}
			if err != nil {
				continue
			}
			owner, again, err := families.Identify(canonical)
			require.NoError(t, err)
			require.Equal(t, family.Name(), owner.Name())
			require.Equal(t, canonical, again)
			require.Regexp(t, `^[0-9A-Za-z]+$`, strings.Split(family.Text(wallet.Message{Address: address}), "\n")[1])
		}
		require.LessOrEqual(t, claims, 1)
	})
}
