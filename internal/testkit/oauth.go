package testkit

import (
	"maps"
	"net/http"
	"net/url"
	"strings"

	"github.com/stretchr/testify/require"
)

// What the tests' OAuth clients use. The PKCE pair is RFC 7636's example.
const (
	Callback      = "http://localhost:3000/callback"
	CodeVerifier  = "dBjftJeZ4CVP-mB92K27uhbUJU1p1r_wW1gFWFOEjXk"
	CodeChallenge = "E9Melhoa2OwvFrEMTJguCHaoeK1t8URWbuGJSstw-cM"
)

// Params is the parameters of a query or form.
type Params map[string]string

// With returns p with some changes. An empty value leaves a parameter out.
func (p Params) With(changes ...Params) Params {
	changed := maps.Clone(p)
	for _, change := range changes {
		maps.Copy(changed, change)
	}
	maps.DeleteFunc(changed, func(_, value string) bool { return value == "" })
	return changed
}

// Encode returns p as a query.
func (p Params) Encode() string {
	values := url.Values{}
	for name, value := range p {
		values.Set(name, value)
	}
	return values.Encode()
}

// PostForm sends a form.
func (c Client) PostForm(path string, form Params) Reply {
	c.T.Helper()
	return c.With("Content-Type", "application/x-www-form-urlencoded").Do(http.MethodPost, path, form.Encode())
}

// Authorize sends a good authorization request for App, with some changes.
func (c Client) Authorize(changes ...Params) Reply {
	c.T.Helper()
	return c.Do(http.MethodGet, "/oauth/authorize?"+Params{
		"response_type": "code", "client_id": App, "redirect_uri": Callback, "scope": "openid",
		"code_challenge": CodeChallenge, "code_challenge_method": "S256",
	}.With(changes...).Encode(), nil)
}

// Redeem sends the token request that goes with Authorize, with some changes.
func (c Client) Redeem(code string, changes ...Params) Reply {
	c.T.Helper()
	return c.PostForm("/oauth/token", Params{
		"grant_type": "authorization_code", "code": code, "client_id": App, "redirect_uri": Callback, "code_verifier": CodeVerifier,
	}.With(changes...))
}

// Page makes the calls that a sign-in page's script makes.
type Page struct {
	Client
	Path string
}

// Follow requires a redirect to the hosted page, and goes there with its cookie.
func (c Client) Follow(reply Reply) Page {
	c.T.Helper()
	require.True(c.T, strings.HasPrefix(reply.Header.Get("Location"), "/sign-in/"), "%v %s", reply.Header, reply.Body)
	cookie, _, _ := strings.Cut(reply.Header.Get("Set-Cookie"), ";")
	return Page{c.With("Cookie", cookie).With("Origin", ""), reply.Header.Get("Location")}
}

// Phone returns the page on which another device answers a short code.
func (c Client) Phone(userCode string) Page { return Page{c.With("Origin", ""), "/device/" + userCode} }

// On returns the same page, served by another replica.
func (p Page) On(replica *Server) Page {
	p.URL, p.HTTP = replica.URL, replica.HTTP
	return p
}

// Show loads the page.
func (p Page) Show() Reply { return p.Do(http.MethodGet, p.Path, nil) }

// Post makes one of the page's calls.
func (p Page) Post(action string, body Object) Reply {
	p.T.Helper()
	return p.Do(http.MethodPost, p.Path+"/"+action, body)
}

// Proof requires a challenge, and returns the wallet's answer. account may be empty.
func (p Page) Proof(wallet Wallet, account string) Object {
	p.T.Helper()
	challenge := p.Post("challenge", Object{"address": wallet.Address(), "account": account})
	require.Equal(p.T, http.StatusOK, challenge.Status, challenge.Body)
	return Object{"id": challenge.Get("id").String(), "signature": wallet.SignText(challenge.Get("text").String())}
}

// Returned requires a reply that sends the browser back to the app, and returns the query.
func (p Page) Returned(reply Reply) url.Values {
	p.T.Helper()
	require.Equal(p.T, http.StatusOK, reply.Status, reply.Body)
	return QueryOf(reply.Get("returnUrl").String())
}

// Code signs in to the wallet's own address, and returns the code.
func (p Page) Code(wallet Wallet) string {
	p.T.Helper()
	return p.Returned(p.Post("approve", p.Proof(wallet, ""))).Get("code")
}

// QueryOf returns the query of a URL.
func QueryOf(rawURL string) url.Values {
	_, query, _ := strings.Cut(rawURL, "?")
	values, _ := url.ParseQuery(query)
	return values
}

// Granted requires a token endpoint's success, and returns the tokens.
func (c Client) Granted(reply Reply) Tokens {
	c.T.Helper()
	require.Equal(c.T, http.StatusOK, reply.Status, reply.Body)
	return Tokens{reply.Get("id_token").String(), reply.Get("access_token").String(), reply.Get("refresh_token").String()}
}

// Refused requires a status, and a body whose "error" is code.
func (c Client) Refused(reply Reply, status int, code string) {
	c.T.Helper()
	require.Equal(c.T, []any{status, code}, []any{reply.Status, reply.Get("error").String()}, reply.Body)
}

// Statuses counts replies by their status.
func Statuses(replies []Reply) map[int]int {
	counts := map[int]int{}
	for _, reply := range replies {
		counts[reply.Status]++
	}
	return counts
}
