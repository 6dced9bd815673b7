package solana_test

import (
	"encoding/base64"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/mr-tron/base58"
	"github.com/stretchr/testify/require"

	"github.com/walletauth/walletauth/internal/wallet"
	"github.com/walletauth/walletauth/internal/wallet/solana"
	"github.com/walletauth/walletauth/internal/wallet/wallettest"
)

var family solana.Family

func TestAddressVectors(t *testing.T) {
	wallettest.EachVector(t, "address", func(t *testing.T, v wallettest.Vector) {
		_, err := family.Canonical(v.Input("address"))
		require.Equal(t, v.Valid(), err == nil, err)
	})
}

func TestSignatureVectors(t *testing.T) {
	wallettest.EachVector(t, "signature", func(t *testing.T, v wallettest.Vector) {
		for _, encoding := range []string{"signature", "signature_base58"} {
			wallettest.RequireVerdict(t, v.Valid(), family, wallet.Proof{Address: v.Input("address"), Text: v.Input("message"), Signature: v.Input(encoding)})
		}
	})
}

// With solana:signIn the wallet writes the text, and it must come out as ours.
func TestSignInVectors(t *testing.T) {
	wallettest.EachVector(t, "sign_in", func(t *testing.T, v wallettest.Vector) {
		request := v.Get("inputs.request")
		address := request.Get("address").String()
		if address == "" {
			address = v.Input("account")
		}
		text := family.Text(wallet.Message{
			Domain: request.Get("domain").String(), URI: request.Get("uri").String(), Address: address, Chain: "solana:mainnet",
			Statement: request.Get("statement").String(), Nonce: request.Get("nonce").String(),
			IssuedAt: request.Get("issuedAt").Time(), ExpiresAt: request.Get("expirationTime").Time(),
		})
		wallettest.RequireVerdict(t, v.Valid(), family, wallet.Proof{Address: address, Text: text, Signature: v.Input("signature")})
	})
}

func TestEveryEncodingOfASignature(t *testing.T) {
	key := wallettest.NewSolana()
	for i := range 200 {
		text := fmt.Sprint("text ", i)
		raw, err := base58.Decode(key.SignText(text))
		require.NoError(t, err)
		for _, signature := range []string{
			" " + base58.Encode(raw) + "\n", "0x" + hex.EncodeToString(raw), strings.ToUpper(hex.EncodeToString(raw)),
			base64.StdEncoding.EncodeToString(raw), base64.RawStdEncoding.EncodeToString(raw), base64.RawURLEncoding.EncodeToString(raw),
		} {
			wallettest.RequireVerdict(t, true, family, wallet.Proof{Address: key.Address(), Text: text, Signature: signature})
		}
	}
}

func TestChain(t *testing.T) {
	wallettest.RequireChains(t, family, wallettest.NewSolana().Address(), map[string]string{
		"": "solana:mainnet", "mainnet-beta": "solana:mainnet", "Devnet": "solana:devnet", "solana:testnet": "solana:testnet",
		"kusama": "", "devnet\nNonce: 1": "",
	})
}

func FuzzSignature(f *testing.F) {
	for _, v := range wallettest.Vectors(f, "signature") {
		f.Add(v.Input("address"), v.Input("signature"))
		f.Add(v.Input("address"), v.Input("signature_base58"))
	}
	f.Fuzz(func(t *testing.T, address, signature string) {
		wallettest.RequireVerdict(t, false, family, wallet.Proof{Address: address, Text: "nobody signed this", Signature: signature})
	})
}
