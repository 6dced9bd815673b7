package token

import (
	"crypto"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"errors"

	"github.com/lestrrat-go/jwx/v2/jwa"
	"github.com/lestrrat-go/jwx/v2/jwk"
	"github.com/lestrrat-go/jwx/v2/jws"
)

const keyBits = 2048

// Key is an RSA signing key.
type Key struct {
	// ID is the "kid": the key's RFC 7638 thumbprint.
	ID      string
	private *rsa.PrivateKey
	public  jwk.Key
	signer  crypto.Signer
}

// SignerFor returns a faster signer for a private key.
type SignerFor func(*rsa.PrivateKey) crypto.Signer

// GenerateKey returns a new key.
func GenerateKey() (*Key, error) {
	private, err := rsa.GenerateKey(rand.Reader, keyBits)
	if err != nil {
		return nil, err
	}
	return newKey(private)
}

// ParseKey is the inverse of Key.Bytes. signerFor may be nil.
func ParseKey(der []byte, signerFor SignerFor) (*Key, error) {
	private, err := x509.ParsePKCS1PrivateKey(der)
	if err != nil {
		return nil, err
	}
	key, err := newKey(private)
	if err == nil && signerFor != nil {
		key.signer = signerFor(private)
	}
	return key, err
}

// Bytes returns the private key in PKCS #1 form.
func (k *Key) Bytes() []byte { return x509.MarshalPKCS1PrivateKey(k.private) }

func newKey(private *rsa.PrivateKey) (*Key, error) {
	public, err := jwk.FromRaw(&private.PublicKey)
	if err != nil {
		return nil, err
	}
	thumbprint, err := public.Thumbprint(crypto.SHA256)
	if err != nil {
		return nil, err
	}
	id := base64.RawURLEncoding.EncodeToString(thumbprint)
	err = errors.Join(
		public.Set(jwk.KeyIDKey, id),
		public.Set(jwk.AlgorithmKey, jwa.RS256),
		public.Set(jwk.KeyUsageKey, jwk.ForSignature),
	)
	return &Key{ID: id, private: private, public: public, signer: private}, err
}

var rs256, _ = jws.NewSigner(jwa.RS256) // fails only for an unknown algorithm

// Sign returns an RS256 JWT. The same claims always give the same bytes.
//
// The parts are joined here because jws.Sign rebuilds the header through
// reflection each time, which was a tenth of the cost of a token.
func (k *Key) Sign(kind Kind, claims Claims) (string, error) {
	payload, err := claims.MarshalJSON()
	if err != nil {
		return "", err
	}
	encode := base64.RawURLEncoding.AppendEncode
	header := `{"alg":"RS256","kid":"` + k.ID + `","typ":"` + string(kind) + `"}`
	jwt := encode(make([]byte, 0, 1280), []byte(header))
	jwt = encode(append(jwt, '.'), payload)
	signature, err := rs256.Sign(jwt, k.signer)
	if err != nil {
		return "", err
	}
	return string(encode(append(jwt, '.'), signature)), nil
}
