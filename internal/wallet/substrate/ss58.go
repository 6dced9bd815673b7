package substrate

import (
	"bytes"
	"errors"
	"slices"

	"github.com/mr-tron/base58"
	"golang.org/x/crypto/blake2b"

	"github.com/walletauth/walletauth/internal/wallet"
)

// AccountID is what every spelling of an address stands for: a public key, or
// the hash of an ecdsa one.
type AccountID [32]byte

const (
	checksumSize = 2
	// longPrefix is the first prefix that takes two bytes, and the bit that says so.
	longPrefix = 64
	// maxAddressLength bounds base58 decoding, which takes quadratic time.
	maxAddressLength = 50
)

var (
	errChecksum = errors.New("this Substrate address has a wrong checksum; copy it again from the wallet")
	errPrefix   = errors.New("this Substrate address has a reserved network prefix; copy it again from the wallet")
)

// Address spells the account in SS58, under a network prefix below 16384.
func (id AccountID) Address(prefix uint16) string {
	head := []byte{byte(prefix & 0x3f)}
	if prefix >= longPrefix {
		head = []byte{longPrefix | byte(prefix>>2&0x3f), byte(prefix&3)<<6 | byte(prefix>>8&0x3f)}
	}
	body := slices.Concat(head, id[:])
	return base58.Encode(append(body, checksum(body)...))
}

// parseAddress reads an SS58 address of an account that a wallet can own.
func parseAddress(address string) (id AccountID, prefix uint16, err error) {
	if len(address) > maxAddressLength {
		return id, 0, wallet.ErrNotMine
	}
	raw, err := base58.Decode(address)
	prefixSize := len(raw) - len(id) - checksumSize
	switch {
	case err == nil && prefixSize == 1 && raw[0] < longPrefix:
		prefix = uint16(raw[0])
	case err == nil && prefixSize == 2 && raw[0]&0xc0 == longPrefix:
		prefix = uint16(raw[0]&0x3f)<<2 | uint16(raw[1]>>6) | uint16(raw[1]&0x3f)<<8
	default:
		return id, 0, wallet.ErrNotMine
	}
	body, sum := raw[:len(raw)-checksumSize], raw[len(raw)-checksumSize:]
	id = AccountID(body[prefixSize:])
	switch {
	case !bytes.Equal(sum, checksum(body)):
		return id, 0, errChecksum
	case prefix == 46, prefix == 47, prefixSize == 2 && prefix < longPrefix:
		return id, 0, errPrefix
	case wallet.IsOpenKey(id[:]):
		return id, 0, wallet.ErrOpenKey
	}
	return id, prefix, nil
}

func checksum(body []byte) []byte {
	sum := blake2b.Sum512(append([]byte("SS58PRE"), body...))
	return sum[:checksumSize]
}
