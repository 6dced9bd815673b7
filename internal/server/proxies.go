package server

import (
	"fmt"
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// trustedProxies are the peers whose X-Forwarded-For counts.
type trustedProxies []netip.Prefix

func parseProxies(typed []string) (trustedProxies, error) {
	proxies := make(trustedProxies, len(typed))
	for i, text := range typed {
		text = strings.TrimSpace(text)
		prefix, err := netip.ParsePrefix(text)
		if address, addressErr := netip.ParseAddr(text); addressErr == nil {
			prefix, err = address.Prefix(address.BitLen())
		}
		if err != nil {
			return nil, fmt.Errorf("--trusted-proxy: %.50q is not an address or a CIDR such as 10.0.0.0/8", text)
		}
		proxies[i] = prefix
	}
	return proxies, nil
}

func (p trustedProxies) trust(address netip.Addr) bool {
	return slices.ContainsFunc(p, func(prefix netip.Prefix) bool { return prefix.Contains(address) })
}

// clientAddress walks X-Forwarded-For from the right, and stops at the first
// hop that is not a trusted proxy: anything further left is the client's own claim.
func (p trustedProxies) clientAddress(r *http.Request) netip.Addr {
	client := parseHop(r.RemoteAddr)
	if !p.trust(client) {
		return client
	}
	for _, hop := range slices.Backward(strings.Split(strings.Join(r.Header.Values("X-Forwarded-For"), ","), ",")) {
		address := parseHop(hop)
		if !address.IsValid() {
			break
		}
		if client = address; !p.trust(client) {
			break
		}
	}
	return client
}

// parseHop reads an address with or without a port, as proxies differ.
func parseHop(hop string) netip.Addr {
	hop = strings.TrimSpace(hop)
	withPort, err := netip.ParseAddrPort(hop)
	address := withPort.Addr()
	if err != nil {
		address, _ = netip.ParseAddr(strings.Trim(hop, "[]"))
	}
	return address.Unmap().WithZone("")
}
