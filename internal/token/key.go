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

// GenerateKey returns a new key.
func GenerateKey() (*Key, error) {
	private, err := rsa.GenerateKey(rand.Reader, keyBits)
	if err != nil {
		return nil, err
	}
	return newKey(private)
}

// ParseKey is the inverse of Key.Bytes.
func ParseKey(der []byte) (*Key, error) {
	private, err := x509.ParsePKCS1PrivateKey(der)
	if err != nil {
		return nil, err
	}
	return newKey(private)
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
