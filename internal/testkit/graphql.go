package testkit

import (
	"cmp"
	"fmt"
	"net/http"
	"strings"

	"github.com/stretchr/testify/require"
	"github.com/tidwall/gjson"
	"github.com/vektah/gqlparser/v2/ast"

	"github.com/walletauth/walletauth/graph/generated"
)

// Schema is the server's GraphQL schema.
var Schema = generated.NewExecutableSchema(generated.Config{}).Schema()

// OK is the Outcome of a field that succeeded.
const OK = "OK"

// Result is the reply to one root field.
type Result struct {
	Reply
	client Client
}

// Call runs a root field with every subfield selected. request may be nil.
func (c Client) Call(field string, request Object) Result {
	c.T.Helper()
	return Result{c.Do(http.MethodPost, "/graphql", Operation(field, request)), c}
}

// Operation returns the body that Call sends.
func Operation(field string, request Object) Object {
	kind, definition := "query", Schema.Query.Fields.ForName(field)
	if definition == nil {
		kind, definition = "mutation", Schema.Mutation.Fields.ForName(field)
	}
	if argument := definition.Arguments.ForName("request"); argument != nil && request != nil {
		kind, field = fmt.Sprintf("%s ($request: %s)", kind, argument.Type), field+"(request: $request)"
	}
	query := fmt.Sprintf("%s { result: %s %s }", kind, field, selectAll(Schema.Types[definition.Type.Name()]))
	return Object{"query": query, "variables": Object{"request": request}}
}

func selectAll(of *ast.Definition) string {
	if of.IsLeafType() {
		return ""
	}
	parts := []string{"__typename"}
	for _, member := range of.Types {
		parts = append(parts, "... on "+member+" "+selectAll(Schema.Types[member]))
	}
	for _, field := range of.Fields {
		parts = append(parts, field.Name+" "+selectAll(Schema.Types[field.Type.Name()]))
	}
	return "{ " + strings.Join(parts, " ") + " }"
}

// Outcome is OK, an error's code, or the name of a union's error type.
func (r Result) Outcome() string {
	if r.Get("errors").Exists() {
		return r.Get("errors.0.extensions.code").String()
	}
	if name := r.Get("data.result.__typename").String(); strings.HasSuffix(name, "Error") {
		return name
	}
	return OK
}

// Value requires success, and returns the field's value.
func (r Result) Value() gjson.Result {
	r.client.T.Helper()
	require.Equal(r.client.T, OK, r.Outcome(), r.Body)
	return r.Get("data.result")
}

// Fails requires an outcome, and that its message has each of the phrases.
func (r Result) Fails(outcome string, phrases ...string) {
	r.client.T.Helper()
	require.Equal(r.client.T, outcome, r.Outcome(), r.Body)
	for _, phrase := range phrases {
		require.Contains(r.client.T, cmp.Or(r.Get("errors.0.message").String(), r.Get("data.result.reason").String()), phrase)
	}
}

// Tokens is a session's three tokens.
type Tokens struct{ ID, Access, Refresh string }

// SessionID returns the tokens' "sid".
func (t Tokens) SessionID() string { return Claims(t.ID).Get("sid").String() }

// Tokens requires success, and returns the tokens.
func (r Result) Tokens() Tokens {
	r.client.T.Helper()
	value := r.Value()
	return Tokens{value.Get("idToken").String(), value.Get("accessToken").String(), value.Get("refreshToken").String()}
}

// SignedBy requires a challenge, and returns a wallet's answer to it.
func (r Result) SignedBy(wallet Wallet) Object {
	r.client.T.Helper()
	challenge := r.Value()
	return Object{"id": challenge.Get("id").String(), "signature": wallet.SignText(challenge.Get("text").String())}
}
