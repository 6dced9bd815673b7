package main

import (
	"cmp"
	"crypto/rand"
	"encoding/base64"
	"fmt"
	"io"
	"net/http"
	"strings"
	"time"

	"github.com/tidwall/gjson"

	"github.com/walletauth/walletauth/internal/origin"
	"github.com/walletauth/walletauth/internal/wallet"
	"github.com/walletauth/walletauth/internal/wallet/evm"
)

// page is the site that every user signs in from.
const page = "http://localhost:3000"

// api is one server's HTTP interface. Every server gets the same client.
type api struct {
	url  string
	http *http.Client
}

func newAPI(url string) api {
	transport := &http.Transport{MaxIdleConnsPerHost: 1024, IdleConnTimeout: 2 * time.Second, DisableCompression: true}
	return api{strings.TrimRight(url, "/"), &http.Client{Transport: transport, Timeout: 30 * time.Second}}
}

// call sends a POST if there is a body, and requires a 200.
func (a api) call(path, bearer, body string) (gjson.Result, error) {
	method := http.MethodPost
	if body == "" {
		method = http.MethodGet
	}
	req, err := http.NewRequest(method, a.url+path, strings.NewReader(body))
	if err != nil {
		return gjson.Result{}, err
	}
	req.Header = http.Header{
		"Origin":       {page},
		"Content-Type": {"application/json"},
		"User-Agent":   {"Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/140.0.0.0 Safari/537.36"},
	}
	if bearer != "" {
		req.Header.Set("Authorization", "Bearer "+bearer)
	}
	res, err := a.http.Do(req)
	if err != nil {
		return gjson.Result{}, err
	}
	defer func() { _ = res.Body.Close() }()
	reply, err := io.ReadAll(res.Body)
	if err == nil && res.StatusCode != http.StatusOK {
		err = fmt.Errorf("%s: status %d: %s", path, res.StatusCode, reply)
	}
	return gjson.ParseBytes(reply), err
}

// require turns a check of a reply into an error.
func require(holds bool, reply gjson.Result, err error) error {
	if err == nil && !holds {
		return fmt.Errorf("wrong reply: %.500s", reply.Raw)
	}
	return err
}

// claim returns a claim of a JWT, or "" unless the token says it is RS256 and
// has a signature of 2048 bits.
func claim(jwt, name string) string {
	parts := strings.Split(jwt, ".")
	if len(parts) != 3 || base64.RawURLEncoding.DecodedLen(len(parts[2])) != 256 {
		return ""
	}
	header, _ := base64.RawURLEncoding.DecodeString(parts[0])
	payload, _ := base64.RawURLEncoding.DecodeString(parts[1])
	if gjson.GetBytes(header, "alg").Str != "RS256" {
		return ""
	}
	return gjson.GetBytes(payload, name).Str
}

// signedMessage returns the JSON fields of an EIP-4361 text that the client
// writes itself, as the peers want. An empty nonce is a random one.
func signedMessage(u *user, nonce string) string {
	now := time.Now()
	text := evm.Family{}.Text(wallet.Message{
		Domain: origin.Host(page), URI: page, Address: u.address, Chain: evm.ChainName(1),
		Statement: "Sign in.", Nonce: cmp.Or(nonce, rand.Text()), IssuedAt: now, ExpiresAt: now.Add(5 * time.Minute),
	})
	return fmt.Sprintf(`"message": %q, "signature": %q`, text, u.key.SignText(text))
}
