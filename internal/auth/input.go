package auth

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/google/uuid"

	"github.com/walletauth/walletauth/internal/wallet"
	"github.com/walletauth/walletauth/internal/wallet/evm"
)

// identify returns the family and canonical form of a wallet address.
func (s *Service) identify(address string) (wallet.Family, string, error) {
	family, canonical, err := s.cfg.Wallets.Identify(address)
	if err != nil {
		return nil, "", refuseFor(BadInput, err)
	}
	return family, canonical, nil
}

// canonicalize rewrites each address that is not empty in its canonical form.
func (s *Service) canonicalize(addresses ...*string) (err error) {
	for _, address := range addresses {
		if *address == "" {
			continue
		}
		if _, *address, err = s.identify(*address); err != nil {
			return err
		}
	}
	return nil
}

// cleanLine trims a user's text, and refuses what could break out of a line or
// disguise the text around it.
func cleanLine(what, text string, maxLength int) (string, error) {
	text = strings.TrimSpace(text)
	if !utf8.ValidString(text) || strings.ContainsFunc(text, func(r rune) bool {
		return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control)
	}) {
		return "", Refuse(BadInput, "%s must be one line of text, without control characters", what)
	}
	if utf8.RuneCountInString(text) > maxLength {
		return "", Refuse(BadInput, "%s must be at most %d characters long", what, maxLength)
	}
	return text, nil
}

// newID returns a UUID that sorts by time, which keeps an index's inserts together.
func newID() string { return uuid.Must(uuid.NewV7()).String() }

// parseID returns the canonical form of a UUID.
func parseID(text string) (string, bool) {
	id, err := uuid.Parse(strings.TrimSpace(text))
	return id.String(), err == nil
}

// newAddress returns an address that nobody can sign for: its key is dropped.
func newAddress() string { return evm.NewKey().Address() }

// newSecret returns 256 random bits after a prefix that tells people and
// secret scanners what they are.
func newSecret(prefix string) string { return prefix + rand.Text() + rand.Text() }

// hashSecret needs no salt or stretching, since the secrets are random.
func hashSecret(secret string) string {
	sum := sha256.Sum256([]byte(strings.TrimSpace(secret)))
	return hex.EncodeToString(sum[:])
}
