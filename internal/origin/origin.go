// Package origin reads web origins as people type them, and matches the ones
// that browsers send against an app's list.
package origin

import (
	"fmt"
	"net"
	"net/netip"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/net/idna"
	"golang.org/x/net/publicsuffix"
)

const (
	wildcard  = "*."
	maxLength = 300
)

var (
	// Beside the web's own, the schemes that app shells and extensions send.
	schemes      = []string{"https", "http", "capacitor", "ionic", "tauri", "chrome-extension", "moz-extension"}
	defaultPorts = map[string]int{"https": 443, "http": 80}
	hostForm     = regexp.MustCompile(`^[a-z0-9_-]+(\.[a-z0-9_-]+)*$`)
	toASCII      = idna.New(idna.MapForLookup(), idna.StrictDomainName(false), idna.CheckHyphens(false)).ToASCII
)

// Parse returns the canonical form of one origin, which is the form a browser
// sends: lower case, ASCII, no default port and no trailing slash.
func Parse(text string) (string, error) {
	if !strings.Contains(text, "://") || strings.Contains(text, "*") {
		return "", notAnOrigin(text)
	}
	return ParsePattern(text)
}

// ParsePattern is Parse for an entry in a list of allowed origins. The scheme
// may be left out, and the host may start with "*." to allow every subdomain.
func ParsePattern(text string) (string, error) {
	typed := strings.TrimSpace(text)
	full := typed
	if !strings.Contains(typed, "://") {
		full = "https://" + typed
		if IsLoopback(full) {
			full = "http://" + typed
		}
	}
	u, err := url.Parse(full)
	if err != nil || len(typed) > maxLength || u.User != nil || !slices.Contains(schemes, u.Scheme) {
		return "", notAnOrigin(text)
	}
	name, anySubdomain := strings.CutPrefix(u.Hostname(), wildcard)
	host, ok := canonicalHost(name)
	if !ok {
		return "", notAnOrigin(text)
	}
	if anySubdomain {
		suffix, _ := publicsuffix.PublicSuffix(host)
		if (suffix == host && host != "localhost") || net.ParseIP(name) != nil {
			return "", fmt.Errorf("%q would allow other people's sites; put the * under a domain of your own", typed)
		}
		host = wildcard + host
	}
	if u.Port() != "" {
		port, err := strconv.Atoi(u.Port())
		if err != nil || port < 1 || port > 65535 {
			return "", notAnOrigin(text)
		}
		if port != defaultPorts[u.Scheme] {
			host += ":" + strconv.Itoa(port)
		}
	}
	canonical := u.Scheme + "://" + host
	if strings.Trim(u.Path, "/") != "" || u.RawQuery != "" || u.Fragment != "" {
		return "", fmt.Errorf("%q is more than an origin; write %s", typed, canonical)
	}
	return canonical, nil
}

func canonicalHost(name string) (string, bool) {
	if ip, err := netip.ParseAddr(name); err == nil && ip.Is6() {
		return "[" + ip.String() + "]", ip.Zone() == ""
	}
	host, err := toASCII(name)
	return host, err == nil && hostForm.MatchString(host)
}

func notAnOrigin(text string) error {
	return fmt.Errorf("%.80q is not an origin; write it like https://app.example.com or http://localhost:3000", text)
}

// Match reports whether a canonical origin is allowed by one of the canonical patterns.
func Match(patterns []string, origin string) bool {
	return slices.ContainsFunc(patterns, func(pattern string) bool {
		scheme, domain, anySubdomain := strings.Cut(pattern, "*")
		if !anySubdomain {
			return pattern == origin
		}
		return strings.HasPrefix(origin, scheme) && strings.HasSuffix(origin, domain)
	})
}

// Host returns the host of a canonical origin, with its port.
func Host(origin string) string {
	_, host, _ := strings.Cut(origin, "://")
	return host
}

// IsLoopback reports whether a URL or origin names the machine it is used on.
func IsLoopback(rawURL string) bool {
	u, err := url.Parse(rawURL)
	return err == nil && IsLoopbackHost(u.Hostname())
}

// IsLoopbackHost is IsLoopback for a bare host name or IP address.
func IsLoopbackHost(host string) bool {
	host = strings.ToLower(host)
	return host == "localhost" || strings.HasSuffix(host, ".localhost") || net.ParseIP(host).IsLoopback()
}
