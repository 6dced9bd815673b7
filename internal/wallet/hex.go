package wallet

import (
	"encoding/hex"
	"strings"
)

// DecodeHex reads hex as clients send it: in any letter case, with or without
// "0x", and with space around it.
func DecodeHex(text string) ([]byte, error) {
	return hex.DecodeString(strings.TrimPrefix(strings.ToLower(strings.TrimSpace(text)), "0x"))
}
