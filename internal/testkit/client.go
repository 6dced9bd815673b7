package testkit

import (
	"bytes"
	"encoding/base64"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
)

// Origin is the page that a Client claims to be on.
const Origin = "http://localhost:3000"

// Object is a JSON object.
type Object = map[string]any

// Client calls one server, and follows no redirect.
type Client struct {
	T      testing.TB
	URL    string
	Header http.Header
	HTTP   *http.Client
}

// NewClient returns a client for the server at a URL.
func NewClient(t testing.TB, url string) Client {
	return Client{t, url, http.Header{"Origin": {Origin}}, &http.Client{
		Transport:     &http.Transport{MaxIdleConnsPerHost: 64},
		Timeout:       time.Minute,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}}
}

// With returns a client that also sends a header, or leaves it out if value is empty.
func (c Client) With(name, value string) Client {
	c.Header = c.Header.Clone()
	if c.Header.Del(name); value != "" {
		c.Header.Set(name, value)
	}
	return c
}

// As returns a client that sends an access token.
func (c Client) As(tokens Tokens) Client { return c.With("Authorization", "Bearer "+tokens.Access) }

// Reply is a server's answer.
type Reply struct {
	Status int
	Header http.Header
	Body   string
}

// Get returns the value at a gjson path in the body.
func (r Reply) Get(path string) gjson.Result { return gjson.Get(r.Body, path) }

// Do sends a request. A body that is not a string is sent as JSON.
func (c Client) Do(method, path string, body any) Reply {
	c.T.Helper()
	reply, err := c.Try(method, path, body)
	require.NoError(c.T, err)
	return reply
}

// Try is Do for a server that may be gone.
func (c Client) Try(method, path string, body any) (reply Reply, err error) {
	var content []byte
	if text, isText := body.(string); isText || body == nil {
		content = []byte(text)
	} else if content, err = json.Marshal(body); err != nil {
		return reply, err
	}
	req, err := http.NewRequestWithContext(c.T.Context(), method, c.URL+path, bytes.NewReader(content))
	if err != nil {
		return reply, err
	}
	req.Header = c.Header.Clone()
	if body != nil && req.Header.Get("Content-Type") == "" {
		req.Header.Set("Content-Type", "application/json")
	}
	res, err := c.HTTP.Do(req)
	if err != nil {
		return reply, err
	}
	content, err = io.ReadAll(res.Body)
	return Reply{res.StatusCode, res.Header, string(content)}, errors.Join(err, res.Body.Close())
}

// Header returns the header of a JWT, unverified.
func Header(jwt string) gjson.Result { return jwtPart(jwt, 0) }

// Claims returns the payload of a JWT, unverified.
func Claims(jwt string) gjson.Result { return jwtPart(jwt, 1) }

func jwtPart(jwt string, index int) gjson.Result {
	parts := strings.Split(jwt, ".")
	if len(parts) != 3 {
		return gjson.Result{}
	}
	text, _ := base64.RawURLEncoding.DecodeString(parts[index])
	return gjson.ParseBytes(text)
}

// Together makes n calls at the same moment, and returns their results in order.
func Together[Result any](n int, call func(i int) Result) []Result {
	results, start := make([]Result, n), make(chan struct{})
	var calls sync.WaitGroup
	for i := range n {
		calls.Go(func() {
			<-start
			results[i] = call(i)
		})
	}
	close(start)
	calls.Wait()
	return results
}
